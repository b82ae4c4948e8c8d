//! GDAL's messages, caught before they reach standard error.

use std::cell::RefCell;
use std::ffi::{CStr, c_char};

use gdal_sys::{CPLErr, CPLErrorNum};

/// Messages kept of each kind. A damaged file can raise one for every row.
const KEPT: usize = 16;

/// What GDAL said during a call, earliest first.
#[derive(Debug, Default)]
pub(crate) struct Messages {
    pub failures: Vec<String>,
    pub warnings: Vec<String>,
}

thread_local! {
    static HEARD: RefCell<Messages> = RefCell::default();
}

/// Runs `call`, and returns with its result what GDAL said on this thread meanwhile.
pub(crate) fn capture<T>(call: impl FnOnce() -> T) -> (T, Messages) {
    let outer = HEARD.take();
    let listening = Listening::start();
    let result = call();
    drop(listening);
    (result, HEARD.replace(outer))
}

struct Listening;

impl Listening {
    fn start() -> Self {
        // SAFETY: the handler is a plain function, and both calls touch only this thread's stack
        // of handlers. Debug output, which the user asks for with CPL_DEBUG, passes by.
        unsafe {
            gdal_sys::CPLPushErrorHandler(Some(hear));
            gdal_sys::CPLSetCurrentErrorHandlerCatchDebug(0);
        }
        Self
    }
}

impl Drop for Listening {
    fn drop(&mut self) {
        // SAFETY: pops the handler that `start` pushed on this thread.
        unsafe { gdal_sys::CPLPopErrorHandler() }
    }
}

unsafe extern "C" fn hear(class: CPLErr::Type, _: CPLErrorNum, text: *const c_char) {
    // SAFETY: GDAL passes a terminated string that outlives the call.
    let text = unsafe { CStr::from_ptr(text) }.to_string_lossy();
    HEARD.with_borrow_mut(|heard| {
        let list = match class {
            CPLErr::CE_Failure | CPLErr::CE_Fatal => &mut heard.failures,
            _ => &mut heard.warnings,
        };
        if list.len() < KEPT {
            let words: Vec<_> = text.split_whitespace().collect();
            list.push(words.join(" ").trim_end_matches('.').to_owned());
        }
    });
}
