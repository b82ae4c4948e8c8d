//! Which fields of a GRIB file have a bitmap of missing points.
//!
//! GDAL fills those points with [`FILL`], but often reports no nodata value for them: in 3.6 for
//! most messages of a file, and also later when a field reuses an earlier bitmap. Without a bitmap,
//! the same number is data.

use std::io::{self, BufReader, Read, Seek};

pub(super) const FILL: f64 = 9999.0;

const BITMAP_SECTION: u8 = 6;
const NO_BITMAP: u8 = 255;

/// One answer for each field, in order. Those of GRIB 1 are false, as GDAL is right about them.
pub(super) fn fields_with_bitmaps(file: impl Read + Seek) -> io::Result<Vec<bool>> {
    let (mut file, mut fields) = (BufReader::with_capacity(512, file), Vec::new());
    while find_message(&mut file)? {
        let [high, middle, low, edition] = next(&mut file)?;
        if edition == 1 {
            fields.push(false);
            // The top bit marks a longer message, whose end is then found by searching.
            let length = u32::from_be_bytes([0, high & 0x7f, middle, low]);
            file.seek_relative(i64::from(length.max(8)) - 8)?;
            continue;
        }
        file.seek_relative(8)?;
        loop {
            let length = next(&mut file)?;
            if &length == b"7777" {
                break;
            }
            let [section, indicator] = next(&mut file)?;
            if section == BITMAP_SECTION {
                fields.push(indicator != NO_BITMAP);
            }
            file.seek_relative(i64::from(u32::from_be_bytes(length).max(5)) - 6)?;
        }
    }
    Ok(fields)
}

/// Moves past the next `GRIB`, over any bulletin header or padding.
fn find_message(file: &mut BufReader<impl Read>) -> io::Result<bool> {
    let mut last = 0u32;
    for byte in file.bytes() {
        last = last << 8 | u32::from(byte?);
        if &last.to_be_bytes() == b"GRIB" {
            return Ok(true);
        }
    }
    Ok(false)
}

fn next<const N: usize>(file: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    file.read_exact(&mut bytes).map(|()| bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn own_and_reused_bitmaps_are_found_in_messages_of_both_editions() {
        let field = |indicator| [0, 0, 0, 6, 6, indicator, 0, 0, 0, 5, 7];
        let second = |fields: &[u8]| [b"GRIB\0\0\0\x02........", fields, b"7777"].concat();
        let file = [
            second(&[field(0), field(254)].concat()),
            b"\r\r\nGRIB\0\0\x10\x01GRIB7777".to_vec(),
            second(&field(255)),
        ];
        let found = fields_with_bitmaps(io::Cursor::new(file.concat())).unwrap();
        assert_eq!(found, [true, true, false, false]);
    }
}
