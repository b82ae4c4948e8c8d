//! Groups of options that several commands share.

mod choices;
pub(super) mod detail;
pub(super) mod extrema;
pub(super) mod input;
pub(super) mod job;
pub(super) mod levels;
pub(super) mod map;
pub(super) mod numbers;
pub(super) mod output;
pub(super) mod points;
pub(super) mod surface;
