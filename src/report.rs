//! How running work speaks to whoever started it.

/// Receives notes, warnings and progress. Every method may be called from any thread.
pub(crate) trait Report: Sync {
    /// Something the user would want to know, such as a choice made for them.
    fn note(&self, _message: &str) {}

    /// Something that probably makes the result other than the user meant.
    fn warn(&self, _message: &str) {}

    /// The share of the named stage that is done, from 0 to 1.
    fn progress(&self, _stage: &'static str, _share: f64) {}
}

/// Reports nothing.
pub(crate) struct Silent;

impl Report for Silent {}

/// Passes on notes and warnings, for a part of the work whose own progress would mislead.
pub(crate) struct WithoutProgress<'a>(pub &'a dyn Report);

impl Report for WithoutProgress<'_> {
    fn note(&self, message: &str) {
        self.0.note(message);
    }

    fn warn(&self, message: &str) {
        self.0.warn(message);
    }
}
