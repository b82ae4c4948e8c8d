//! Text in whatever encoding it was saved.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Decodes a file and ends its lines with line feeds. Digits and separators are the same in every
/// code page, so taking them all for the Western one can at worst garble a column's name.
pub(super) fn decode(bytes: Vec<u8>) -> String {
    let mut text = match bytes.as_slice() {
        [0xFF, 0xFE, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, rest @ ..] => utf32(rest, u32::from_be_bytes),
        _ => match Encoding::for_bom(&bytes).map_or_else(|| unmarked(&bytes), |found| found.0) {
            encoding if encoding == UTF_8 => String::from_utf8(bytes)
                .unwrap_or_else(|error| WINDOWS_1252.decode(error.as_bytes()).0.into_owned()),
            encoding => encoding.decode(&bytes).0.into_owned(),
        },
    };
    text.truncate(text.trim_end_matches(['\0', '\x1a']).len());
    if text.contains('\u{feff}') {
        text = text.replace('\u{feff}', "");
    }
    if !text.trim_end().contains('\n') {
        text = text.replace('\r', "\n");
    }
    text
}

/// UTF-16 shows in the zero half of each digit.
fn unmarked(bytes: &[u8]) -> &'static Encoding {
    let start = &bytes[..bytes.len().min(1024)];
    let zeros = |half: usize| {
        (start.iter().skip(half).step_by(2))
            .filter(|&&byte| byte == 0)
            .count()
    };
    match [0, 1].map(|half| zeros(half) > start.len() / 4) {
        [true, false] => UTF_16BE,
        [false, true] => UTF_16LE,
        _ => UTF_8,
    }
}

fn utf32(bytes: &[u8], number: fn([u8; 4]) -> u32) -> String {
    let letter = |&bytes| char::from_u32(number(bytes)).unwrap_or(char::REPLACEMENT_CHARACTER);
    bytes.as_chunks().0.iter().map(letter).collect()
}
