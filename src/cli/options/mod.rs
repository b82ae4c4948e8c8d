//! Groups of options that several commands share.

pub(super) mod extrema;
pub(super) mod input;
pub(super) mod map;
pub(super) mod output;
pub(super) mod points;
