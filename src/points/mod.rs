//! points

#[derive(Debug, Clone, Default)]
pub(crate) struct PointOptions {}
