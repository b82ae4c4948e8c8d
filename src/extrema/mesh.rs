//! The search of a triangulation that is linear on each triangle, whose features are vertices.

use std::collections::HashSet;

use geo_types::Coord;

use super::flood::{self, SIGNS};
use super::select::by_rank;
use super::slopes::Slopes;
use super::{ExtremaOptions, Extremum, Kind};
use crate::levels::Levels;
use crate::trace::MeshTracer;

/// As [`super::on_surface`].
pub(crate) fn on_mesh(
    mesh: &MeshTracer,
    levels: &Levels,
    options: &ExtremaOptions,
) -> Vec<Extremum> {
    let ends = [levels.range.low, levels.range.high];
    let gauge = options.gauge(levels, ends, &|value| value);
    let (vertices, values) = (mesh.vertices(), mesh.values());
    let sides = (mesh.triangles().iter()).flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
    let mut sides: Vec<_> = sides.map(|[a, b]| [a.min(b), a.max(b)]).collect();
    sides.sort_unstable();
    let mut on_hull = vec![false; vertices.len()];
    // Whether each vertex has a lower neighbour, and a higher.
    let mut beside = vec![[false; 2]; vertices.len()];
    for same in sides.chunk_by(|a, b| a == b) {
        let [a, b] = same[0].map(|end| end as usize);
        for (from, to) in [(a, b), (b, a)] {
            on_hull[from] |= same.len() == 1;
            beside[from][0] |= values[to] < values[from];
            beside[from][1] |= values[to] > values[from];
        }
    }
    sides.dedup();
    let reliefs = SIGNS.map(|sign| {
        let mut slopes = Slopes::default();
        for ((&position, value), &on_rim) in vertices.iter().zip(values).zip(&on_hull) {
            slopes.add(gauge.spot(position, sign * value, on_rim));
        }
        sides.iter().for_each(|&[a, b]| slopes.climb(a, b));
        slopes.relief().0
    });
    let mut found = flood::features(reliefs, &gauge);
    found.sort_by(by_rank);

    // A pass over a flat floor or roof is no saddle, and each of the others comes once.
    let key = |position: Coord| [position.x, position.y].map(f64::to_bits);
    let mut passes: HashSet<_> = (vertices.iter().zip(beside))
        .filter(|(_, beside)| *beside == [true; 2])
        .map(|(vertex, _)| key(*vertex))
        .collect();
    found.retain(|feature| feature.kind != Kind::Saddle || passes.remove(&key(feature.position)));
    options.select(found, &gauge, Coord::from([f64::INFINITY; 2]))
}
