//! Files as GDAL sees them, by names that may lead into an archive.

use std::ffi::{CStr, CString};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::PathBuf;

/// The files that make up a dataset, a VRT's sources last.
pub(super) fn file_list(dataset: &gdal::Dataset) -> Vec<PathBuf> {
    let mut files = Vec::new();
    // SAFETY: the handle is live. GDAL returns a list of terminated strings, or null for an empty
    // one, which is ours to free.
    unsafe {
        let list = gdal_sys::GDALGetFileList(dataset.c_dataset());
        for index in 0..gdal_sys::CSLCount(list.cast()) {
            let name = CStr::from_ptr(*list.add(index as usize));
            files.push(name.to_string_lossy().into_owned().into());
        }
        gdal_sys::CSLDestroy(list);
    }
    files
}

pub(super) struct VsiFile(*mut gdal_sys::VSILFILE);

impl VsiFile {
    pub fn open(name: &str) -> io::Result<Self> {
        let name = CString::new(name)?;
        // SAFETY: both strings are terminated and outlive the call.
        let handle = unsafe { gdal_sys::VSIFOpenL(name.as_ptr(), c"rb".as_ptr()) };
        match handle.is_null() {
            true => Err(io::ErrorKind::NotFound.into()),
            false => Ok(Self(handle)),
        }
    }
}

impl Read for VsiFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // SAFETY: the handle is open, and at most `buffer.len()` bytes are written.
        Ok(unsafe { gdal_sys::VSIFReadL(buffer.as_mut_ptr().cast(), 1, buffer.len(), self.0) })
    }
}

impl Seek for VsiFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let (origin, whence, offset) = match to {
            SeekFrom::Start(place) => (place, libc::SEEK_SET, 0),
            SeekFrom::Current(offset) => (0, libc::SEEK_CUR, offset),
            SeekFrom::End(offset) => (0, libc::SEEK_END, offset),
        };
        // SAFETY: the handle is open. GDAL's offsets have no sign, so this takes two steps.
        unsafe {
            gdal_sys::VSIFSeekL(self.0, origin as _, whence);
            let place = gdal_sys::VSIFTellL(self.0).saturating_add_signed(offset);
            match gdal_sys::VSIFSeekL(self.0, place, libc::SEEK_SET) {
                0 => Ok(place),
                _ => Err(io::ErrorKind::InvalidInput.into()),
            }
        }
    }
}

impl Drop for VsiFile {
    fn drop(&mut self) {
        // SAFETY: the handle is open, and is not used again.
        unsafe { gdal_sys::VSIFCloseL(self.0) };
    }
}
