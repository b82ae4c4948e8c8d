//! Readings as rows and as curves.

use super::course::Station;
use crate::measure::table::{Cell, write_csv};
use crate::measure::{Curve, Reading};
use crate::pipeline::Job;
use crate::pipeline::volume::{source_cells, source_names};
use crate::raster::Slice;
use crate::wording::significant;

/// The heading comes from a difference of positions, which leaves a slope no more digits.
const SLOPE_DIGITS: usize = 7;

pub(super) fn write_table(
    out: &mut dyn std::io::Write,
    slices: &[Slice],
    stations: &[Station],
    readings: &[Vec<Reading>],
) -> std::io::Result<()> {
    let names = [
        &["line", "distance", "x", "y", "value", "slope"],
        &source_names(slices)[..],
    ]
    .concat();
    let rows = slices.iter().zip(readings).flat_map(|(slice, readings)| {
        let source = source_cells(slices, slice);
        stations
            .iter()
            .zip(readings)
            .map(move |(station, reading)| {
                let (x, y) = station.position.x_y();
                let numbers = [
                    station.distance,
                    x,
                    y,
                    reading.value,
                    significant(reading.slope, SLOPE_DIGITS),
                ];
                [
                    &[Cell::Count(station.line)][..],
                    &numbers.map(Cell::Number),
                    &source,
                ]
                .concat()
            })
    });
    write_csv(out, &names, rows)
}

pub(super) fn curves(
    slices: &[Slice],
    stations: &[Station],
    readings: &[Vec<Reading>],
) -> Vec<Curve> {
    let has_lines = stations.last().is_some_and(|last| last.line > 1);
    let mut curves: Vec<Curve> = Vec::new();
    for (slice, readings) in slices.iter().zip(readings) {
        let band = match [&slice.level, &slice.valid_time]
            .into_iter()
            .flatten()
            .cloned()
            .collect::<Vec<_>>()
        {
            _ if slices.len() == 1 => None,
            known if known.is_empty() => Some(format!("band {}", slice.band)),
            known => Some(known.join(", ")),
        };
        let all: Vec<_> = stations.iter().zip(readings).collect();
        for run in all.chunk_by(|a, b| a.0.line == b.0.line) {
            let line = has_lines.then(|| format!("line {}", run[0].0.line));
            curves.push(Curve {
                name: line
                    .into_iter()
                    .chain(band.clone())
                    .collect::<Vec<_>>()
                    .join(", "),
                points: run
                    .iter()
                    .map(|(station, reading)| (station.distance, reading.value).into())
                    .collect(),
            });
        }
    }
    curves
}

/// The name of the vertical axis.
pub(super) fn quantity(job: &Job, slices: &[Slice]) -> String {
    let first = &slices[0];
    let is_alike =
        |slice: &Slice| (&slice.long_name, &slice.units) == (&first.long_name, &first.units);
    let name = first.long_name.as_deref().unwrap_or("Value");
    match &first.units {
        _ if job.surface.steepness => "Steepness".into(),
        _ if !slices.iter().all(is_alike) => "Value".into(),
        Some(units) => format!("{name} ({units})"),
        None => name.into(),
    }
}
