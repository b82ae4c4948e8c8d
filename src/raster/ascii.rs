//! What GDAL needs help with in an ESRI ASCII grid.

use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use super::vsi::VsiFile;

/// The header lies within this many bytes, as GDAL also assumes.
const HEADER_BYTES: usize = 1024;
const KEYWORD_STARTS: [&str; 8] = [
    "ncols", "nrows", "xll", "yll", "cellsize", "dx", "dy", "nodata",
];

/// GDAL's name for a copy in memory, with the `.prj` beside it, of a grid that starts with a
/// byte-order mark or blank lines. `None` for any other file.
pub(super) fn tidied(name: &str) -> Option<String> {
    let mut bytes = Vec::new();
    is_grid(name)
        .then(|| VsiFile::open(name)?.read_to_end(&mut bytes))?
        .ok()?;
    let copy = Path::new("/vsimem/isoseam").join(name.replace(['/', '\\'], "_"));
    gdal::vsi::create_mem_file(&copy, decode(&bytes).into_bytes()).ok()?;
    if let Ok(crs) = std::fs::read(Path::new(name).with_extension("prj")) {
        gdal::vsi::create_mem_file(copy.with_extension("prj"), decode(&crs).into_bytes()).ok()?;
    }
    Some(copy.display().to_string())
}

/// Whether a file starts with the header of a grid, in any encoding that a byte-order mark names.
pub(super) fn is_grid(name: &str) -> bool {
    let mut bytes = Vec::new();
    let read =
        VsiFile::open(name).and_then(|file| file.take(HEADER_BYTES as u64).read_to_end(&mut bytes));
    let start = decode(&bytes).to_lowercase();
    read.is_ok() && is_keyword(&start) && start.contains("ncols") && start.contains("nrows")
}

fn decode(bytes: &[u8]) -> String {
    encoding_rs::UTF_8.decode(bytes).0.trim_start().to_owned()
}

fn is_keyword(word: &str) -> bool {
    let starts = |start: &&str| {
        word.get(..start.len())
            .is_some_and(|own| own.eq_ignore_ascii_case(start))
    };
    KEYWORD_STARTS.iter().any(starts)
}

/// The number of values after the header.
pub(super) fn count_values(file: impl Read) -> io::Result<u64> {
    let mut file = BufReader::with_capacity(1 << 16, file);
    let start = file.fill_buf()?;
    let header = String::from_utf8_lossy(&start[..start.len().min(HEADER_BYTES)]);
    let keywords = header
        .split_whitespace()
        .filter(|word| is_keyword(word))
        .count();
    let (mut words, mut before) = (0, b' ');
    while let block @ [first, ..] = file.fill_buf()? {
        let starts_word =
            |(&before, &byte): (&u8, &u8)| usize::from((before <= b' ') & (byte > b' '));
        words += starts_word((&before, first))
            + block
                .iter()
                .zip(&block[1..])
                .map(starts_word)
                .sum::<usize>();
        let length = block.len();
        before = block[length - 1];
        file.consume(length);
    }
    Ok(words.saturating_sub(2 * keywords) as u64)
}
