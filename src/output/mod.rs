//! Files that appear whole or not at all.

mod claim;
mod destination;
mod signals;
mod staged;

pub(crate) use destination::{Destination, Existing, is_same_file};
pub(crate) use signals::clean_up_on_signals;
pub(crate) use staged::Staged;
