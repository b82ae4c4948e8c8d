//! What GDAL says while it works on one thread.
//!
//! Some failures, such as a full disk when a file is closed, show in no return value.

use std::cell::RefCell;
use std::ffi::{CStr, c_char, c_int};
use std::marker::PhantomData;

use gdal::errors::GdalError;
use gdal_sys::CPLErr;

#[derive(Default)]
struct Said {
    first_failure: Option<String>,
    warnings: Vec<String>,
}

/// A driver that warns of every feature must not fill the memory or the screen.
const MOST_WARNINGS: usize = 10;

thread_local! {
    static SAID: RefCell<Said> = RefCell::default();
}

/// Keeps this thread's GDAL messages off the terminal for as long as it lives.
pub(super) struct Messages(PhantomData<*const ()>);

impl Messages {
    pub fn capture() -> Self {
        SAID.take();
        // SAFETY: the handler is a plain function, and `drop` pops it on this same thread.
        unsafe { gdal_sys::CPLPushErrorHandler(Some(keep)) };
        Self(PhantomData)
    }

    /// The first failure since the last call: later ones tend to be its consequences.
    pub fn failure(&self) -> Option<String> {
        SAID.with_borrow_mut(|said| said.first_failure.take())
    }

    pub fn warnings(&self) -> Vec<String> {
        SAID.with_borrow_mut(|said| std::mem::take(&mut said.warnings))
    }

    /// GDAL's own words for an error, which the `gdal` crate often leaves out.
    pub fn explain(&self, error: GdalError) -> String {
        self.failure().unwrap_or_else(|| match error {
            GdalError::CplError { msg, .. } | GdalError::NullPointer { msg, .. }
                if !msg.is_empty() =>
            {
                msg
            }
            other => other.to_string(),
        })
    }
}

impl Drop for Messages {
    fn drop(&mut self) {
        // SAFETY: pops the handler that `capture` pushed; the type cannot leave its thread.
        unsafe { gdal_sys::CPLPopErrorHandler() };
    }
}

unsafe extern "C" fn keep(class: CPLErr::Type, _number: c_int, message: *const c_char) {
    // SAFETY: GDAL passes a NUL-terminated string that outlives the call.
    let message = unsafe { CStr::from_ptr(message) }
        .to_string_lossy()
        .into_owned();
    SAID.with_borrow_mut(|said| match class {
        CPLErr::CE_Failure | CPLErr::CE_Fatal => drop(said.first_failure.get_or_insert(message)),
        CPLErr::CE_Warning
            if said.warnings.len() < MOST_WARNINGS && !said.warnings.contains(&message) =>
        {
            said.warnings.push(message);
        }
        _ => {}
    });
}
