//! Finding files that are cut short, in the formats where GDAL would not: it reads zeros from
//! netCDF classic and ENVI, too few messages from GRIB, and for hours from ESRI ASCII.

use std::io::{self, BufReader, Read, Seek, SeekFrom};

use gdal::Metadata;

use super::ascii;
use super::catalog::split_netcdf_name;
use super::source::Source;
use super::vsi::VsiFile;
use crate::error::Result;
use crate::gdal_messages;

pub(super) fn check(source: &Source) -> Result<()> {
    let (size, envi) =
        source.inspect(|dataset| Ok((dataset.raster_size(), envi_length(dataset))))?;
    let open = || VsiFile::open(split_netcdf_name(&source.address.name).0);
    let short_of = |needed: u64| {
        let length = open()?.seek(SeekFrom::End(0))?;
        Ok((length < needed)
            .then(|| format!("its header calls for {needed} bytes, and it has {length}")))
    };
    let (fault, _) = gdal_messages::capture(|| match (source.driver.as_str(), envi) {
        ("netCDF", _) => short_of(ClassicHeader::length_of_file(open()?)?),
        ("ENVI", Some(needed)) => short_of(needed),
        ("GRIB", _) => grib_fault(open()?),
        ("AAIGrid", _) => ascii_fault(open()?, size),
        _ => Ok(None),
    });
    // What cannot be checked is left to GDAL.
    fault
        .ok()
        .flatten()
        .map_or(Ok(()), |fault| Err(source.damaged(&fault)))
}

/// A message ends with `7777`, which padding or a bulletin's trailer may follow.
fn grib_fault(mut file: VsiFile) -> io::Result<Option<String>> {
    let mut tail = Vec::new();
    file.seek(SeekFrom::End(-(1 << 16)))?;
    file.read_to_end(&mut tail)?;
    let last = |mark: &[u8]| tail.windows(4).rposition(|bytes| bytes == mark);
    let is_whole = last(b"7777") > last(b"GRIB") || tail.iter().all(|&byte| byte == 0);
    Ok((!is_whole).then(|| "its last message has no end".to_owned()))
}

/// A stray word or two at the end does no harm, but a further row or column would shear the grid.
fn ascii_fault(file: VsiFile, (width, height): (usize, usize)) -> io::Result<Option<String>> {
    let (count, needed) = (ascii::count_values(file)?, width as u64 * height as u64);
    let fits = (needed..needed + width.min(height) as u64).contains(&count);
    Ok((!fits)
        .then(|| format!("its header calls for {width} x {height} values, and it has {count}")))
}

fn envi_length(dataset: &gdal::Dataset) -> Option<u64> {
    let item = |key| {
        dataset
            .metadata_item(key, "ENVI")?
            .trim()
            .parse::<u64>()
            .ok()
    };
    let bytes = match item("data_type")? {
        _ if item("file_compression").is_some_and(|kind| kind != 0) => return None,
        2 | 12 => 2,
        3 | 4 | 13 => 4,
        5 | 14 | 15 => 8,
        _ => 1,
    };
    let (width, height) = dataset.raster_size();
    let data = [width, height, dataset.raster_count()]
        .iter()
        .fold(bytes, |all: u64, &n| all.saturating_mul(n as u64));
    Some(data.saturating_add(item("header_offset").unwrap_or(0)))
}

/// The header of a netCDF file in one of the classic formats, CDF-1, CDF-2 and CDF-5.
struct ClassicHeader {
    file: BufReader<VsiFile>,
    version: u8,
}

impl ClassicHeader {
    /// Where the last value ends. An error if the file is in another format.
    fn length_of_file(file: VsiFile) -> io::Result<u64> {
        let mut file = BufReader::new(file);
        let mut magic = [0; 4];
        file.read_exact(&mut magic)?;
        let [b'C', b'D', b'F', version] = magic else {
            return Err(io::ErrorKind::InvalidData.into());
        };
        let mut header = Self { file, version };
        let records = header.count()?;
        let dimensions = header.list(Self::count)?;
        header.attributes()?;
        // Each variable's start, its size (in one record, if it has records), and whether it has.
        let variables = header.list(|header| {
            let ids: io::Result<Vec<_>> = (0..header.count()?).map(|_| header.count()).collect();
            let sizes = Vec::from_iter(
                ids?.into_iter()
                    .filter_map(|id| dimensions.get(id as usize).copied()),
            );
            header.attributes()?;
            let bytes = sizes.iter().fold(header.type_size()?, |all, &size| {
                all.saturating_mul(size.max(1))
            });
            header.count()?;
            let start = header.number(if version == 1 { 4 } else { 8 })?;
            Ok((start, bytes, sizes.first() == Some(&0)))
        })?;
        // Sizes within a record are padded to four bytes, unless there is only one.
        let in_a_record = Vec::from_iter(
            variables
                .iter()
                .filter(|own| own.2)
                .map(|own| u128::from(own.1)),
        );
        let record = match in_a_record[..] {
            [only] => only,
            _ => in_a_record
                .iter()
                .map(|bytes| bytes.next_multiple_of(4))
                .sum(),
        };
        let streaming = records == u64::from(u32::MAX) || records == u64::MAX;
        let end = |&(start, bytes, has_records): &(u64, u64, bool)| {
            let first = u128::from(start) + u128::from(bytes);
            match (has_records, records) {
                (false, _) => first,
                (true, 1..) if !streaming => record
                    .saturating_mul(u128::from(records - 1))
                    .saturating_add(first),
                (true, _) => 0,
            }
        };
        Ok(variables
            .iter()
            .map(end)
            .max()
            .unwrap_or(0)
            .try_into()
            .unwrap_or(u64::MAX))
    }

    /// A tagged list of named items.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> io::Result<T>) -> io::Result<Vec<T>> {
        self.number(4)?;
        let count = self.count()?;
        (0..count)
            .map(|_| self.skip_array(1).and_then(|()| item(self)))
            .collect()
    }

    fn attributes(&mut self) -> io::Result<Vec<()>> {
        self.list(|header| header.type_size().and_then(|size| header.skip_array(size)))
    }

    fn skip_array(&mut self, item_size: u64) -> io::Result<()> {
        let bytes = self.count()?.saturating_mul(item_size).min(1 << 40);
        self.file.seek_relative(bytes.next_multiple_of(4) as i64)
    }

    fn type_size(&mut self) -> io::Result<u64> {
        Ok(match self.number(4)? {
            3 | 8 => 2,
            4 | 5 | 9 => 4,
            6 | 10 | 11 => 8,
            _ => 1,
        })
    }

    fn count(&mut self) -> io::Result<u64> {
        self.number(if self.version == 5 { 8 } else { 4 })
    }

    fn number(&mut self, size: usize) -> io::Result<u64> {
        let mut bytes = [0; 8];
        self.file.read_exact(&mut bytes[8 - size..])?;
        Ok(u64::from_be_bytes(bytes))
    }
}
