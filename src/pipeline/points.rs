//! points

pub(super) fn prepare(
    _: &super::Job,
    _: &dyn crate::report::Report,
) -> crate::Result<Option<super::Prepared>> {
    Ok(None)
}
