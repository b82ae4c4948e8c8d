//! Points made fit to interpolate: each with a value, at its own position on a plane.

use super::mesh::Mesh;
use super::samples::{average_repeats, lie_in_a_row};
use super::{Points, plane};
use crate::error::{Error, Result};
use crate::georef::Crs;
use crate::grid::{self, MemoryField, Survey, Window};
use crate::report::{Report, Silent};
use crate::wording::counted;

const ON_A_LINE: &str =
    "the points all lie on one line, so they span no surface: check --x and --y";

pub(crate) struct Scatter {
    /// The file, for messages.
    pub label: String,
    /// With `logarithmic`, its values are the logarithms of the data.
    pub mesh: Mesh,
    pub logarithmic: bool,
    /// Of the data's own values.
    pub survey: Survey,
    /// The file's CRS.
    pub crs: Option<Crs>,
    /// The mesh's CRS: the file's, unless that is longitude and latitude.
    pub plane: Option<Crs>,
}

impl Scatter {
    pub fn new(points: Points, logarithmic: bool, report: &dyn Report) -> Result<Self> {
        let Points {
            label,
            mut samples,
            crs,
            sources,
            ..
        } = points;
        let fault = |cause: &str| Error::input(format!("{label}: {cause}"));
        let mut note = format!("{label}: values from {sources}");
        let mut skip = |why: &str, is_kept: fn(f64) -> bool| {
            let rows = samples.len();
            samples.retain(|sample| is_kept(sample.value));
            if samples.len() < rows {
                note += &format!(
                    "; skipped {} {why}",
                    counted((rows - samples.len()) as u64, "row")
                );
            }
        };
        skip("with no value", |value| !value.is_nan());
        if logarithmic {
            skip("of zero or less, for --log", |value| value > 0.0);
        }
        report.note(&note);
        let too_few = |count: usize| {
            if count == 0 {
                return fault("no row has a value to interpolate: check --z");
            }
            let count = counted(count as u64, "position");
            fault(&format!(
                "there are values at {count}, and a surface needs three or more"
            ))
        };
        if samples.len() < 3 {
            return Err(too_few(samples.len()));
        }

        let mut plane = crs.clone();
        if let Some(crs) = crs.as_ref().filter(|crs| crs.is_geographic()) {
            // A row in degrees bends once it is projected, but spans no more for that.
            if lie_in_a_row(&samples) {
                return Err(fault(ON_A_LINE));
            }
            let (projected, is_fair) =
                plane::project(&mut samples, crs).map_err(|error| fault(&error.to_string()))?;
            report.note("longitude and latitude are interpolated in an equal-area projection round the points");
            if !is_fair {
                report.warn(&format!("{label}: the points span more than a hemisphere, so the surface is stretched far from their middle, and has a gap opposite it"));
            }
            plane = Some(projected);
        }
        let rows = samples.len();
        let mut samples = average_repeats(samples);
        if samples.len() < rows {
            let (repeats, left) = (
                counted((rows - samples.len()) as u64, "repeated position"),
                samples.len(),
            );
            report.note(&format!(
                "{label}: averaged the values at {repeats}, which leaves {left}"
            ));
        }
        let count = samples.len();
        let values = MemoryField::new(
            samples
                .iter()
                .map(|sample| sample.value)
                .collect::<Vec<_>>(),
            count,
        );
        let survey = grid::survey(&values, Window::whole((count, 1)), 1, &Silent)?;
        let survey = survey
            .filter(|_| count >= 3)
            .ok_or_else(|| too_few(count))?;
        if logarithmic {
            samples
                .iter_mut()
                .for_each(|sample| sample.value = sample.value.ln());
        }
        let mesh = Mesh::delaunay(samples).ok_or_else(|| fault(ON_A_LINE))?;
        Ok(Self {
            label,
            mesh,
            logarithmic,
            survey,
            crs,
            plane,
        })
    }

    /// A value of the mesh, in the data's units.
    pub fn to_data(&self, value: f64) -> f64 {
        if self.logarithmic { value.exp() } else { value }
    }

    /// A value of the data, in the mesh's units.
    pub fn to_own(&self, value: f64) -> f64 {
        if self.logarithmic { value.ln() } else { value }
    }
}
