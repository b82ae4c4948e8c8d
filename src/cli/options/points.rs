//! points

#[derive(Debug, Clone, clap::Args)]
pub(in crate::cli) struct PointArgs {}

impl PointArgs {
    pub fn options(&self) -> crate::Result<crate::points::PointOptions> {
        Ok(crate::points::PointOptions {})
    }
}
