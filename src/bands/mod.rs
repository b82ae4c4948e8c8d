//! Filled bands, built from the very lines that are drawn and from stretches of the border.
//!
//! A band has its inside on the left: it follows the line above it forward, the line below it
//! backward, and the border in between.

mod nesting;
mod rings;

pub(crate) use nesting::Nester;
pub(crate) use rings::{along_border, split_at_repeats};

use crate::error::Result;
use crate::feature::Isoband;
use crate::levels::Levels;
use crate::report::Report;
use crate::trace::{LineJoiner, Tracer};
use rings::RingJoiner;

/// Streams the bands of a surface, in pixel coordinates. Rings of less than `min_area` are filled in.
pub(crate) fn isobands(
    tracer: &dyn Tracer,
    levels: &Levels,
    min_area: f64,
    report: &dyn Report,
    sink: &mut dyn FnMut(Vec<Isoband>) -> Result<()>,
) -> Result<()> {
    let (mut lines, mut rings, mut nester) = (
        LineJoiner::new(min_area),
        RingJoiner::new(levels),
        Nester::default(),
    );
    tracer.trace(levels, true, report, &mut |mut batch| {
        lines.add(&mut batch).for_each(|line| rings.add_line(line));
        batch
            .border
            .into_iter()
            .for_each(|stretch| rings.add_stretch(stretch));
        let polygons = nester.add(rings.take_finished()).into_iter();
        let bands: Vec<_> = polygons
            .map(|(band, polygon)| Isoband {
                min_level: levels.band(band).low,
                max_level: levels.band(band).high,
                polygon,
            })
            .collect();
        if bands.is_empty() {
            Ok(())
        } else {
            sink(bands)
        }
    })?;
    debug_assert!(rings.is_empty() && nester.is_empty());
    Ok(())
}
