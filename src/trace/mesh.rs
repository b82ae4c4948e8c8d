//! Exact contours of a surface that is linear on each triangle of a mesh.

use geo_types::Coord;

use super::border::BorderPen;
use super::crossing::rising_share;
use super::thresholds::Thresholds;
use super::{Batch, End, EndKind, Piece, Tracer};
use crate::error::Result;
use crate::levels::Levels;
use crate::report::Report;

/// Stands for the side beyond the border.
const NONE: u32 = u32::MAX;

/// Traces a triangulation without holes. Side `3·t + k` runs from corner `k` of triangle `t` to the next.
pub(crate) struct MeshTracer {
    vertices: Vec<Coord>,
    values: Vec<f64>,
    /// The vertex at the start of each side.
    starts: Vec<u32>,
    /// The same side in the triangle beyond it.
    twins: Vec<u32>,
    logarithmic: bool,
}

impl MeshTracer {
    /// Triangles run anticlockwise. Coordinates count as pixels: rings under a tenth are dropped.
    pub fn new(vertices: Vec<Coord>, values: Vec<f64>, triangles: Vec<[u32; 3]>) -> Self {
        let starts = triangles.into_flattened();
        let ends_of = |side: u32| (starts[side as usize], starts[next(side) as usize]);
        let undirected = |(a, b): (u32, u32)| u64::from(a.min(b)) << 32 | u64::from(a.max(b));
        let mut sides: Vec<_> = (0..starts.len() as u32)
            .map(|side| (undirected(ends_of(side)), side))
            .collect();
        sides.sort_unstable();
        let mut twins = vec![NONE; starts.len()];
        for pair in sides.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
            (twins[pair[0].1 as usize], twins[pair[1].1 as usize]) = (pair[1].1, pair[0].1);
        }
        Self {
            vertices,
            values,
            starts,
            twins,
            logarithmic: false,
        }
    }

    /// Interpolates the logarithm of the values, which must all be positive.
    pub fn logarithmic(self) -> Self {
        Self {
            logarithmic: true,
            ..self
        }
    }

    pub fn is_logarithmic(&self) -> bool {
        self.logarithmic
    }

    pub fn vertices(&self) -> &[Coord] {
        &self.vertices
    }

    pub fn values(&self) -> &[f64] {
        &self.values
    }

    pub fn triangles(&self) -> &[[u32; 3]] {
        self.starts.as_chunks().0
    }
}

fn next(side: u32) -> u32 {
    if side % 3 == 2 { side - 2 } else { side + 1 }
}

/// One run over a mesh.
struct MeshRun<'a> {
    mesh: &'a MeshTracer,
    thresholds: Thresholds,
    values: Vec<f64>,
}

impl MeshRun<'_> {
    fn ends(&self, side: u32) -> [usize; 2] {
        [side, next(side)].map(|side| self.mesh.starts[side as usize] as usize)
    }

    /// The Bézier values along a side.
    fn values(&self, side: u32) -> [f64; 3] {
        let [a, c] = self.ends(side).map(|vertex| self.values[vertex]);
        [a, (a + c) / 2.0, c]
    }

    /// The place and the point at which a level enters a triangle by a side, or leaves the mesh.
    fn crossing(&self, side: u32, threshold: f64, entering: bool) -> (u64, Coord) {
        let [mut from, mut to] = self.ends(side).map(|vertex| self.mesh.vertices[vertex]);
        let [mut a, b, mut c] = self.values(side).map(|value| value - threshold);
        if !entering {
            (from, to, a, c) = (to, from, c, a);
        }
        (
            2 * u64::from(side) + u64::from(!entering),
            from + (to - from) * rising_share(a, b, c),
        )
    }

    fn walk(&self, start: u32, level: usize, passed: &mut [u32]) -> Piece {
        let (threshold, twins) = (self.thresholds.of(level), &self.mesh.twins);
        let (place, point) = self.crossing(start, threshold, true);
        let kind = if twins[start as usize] == NONE {
            EndKind::Cut
        } else {
            EndKind::Joint
        };
        let mut piece = Piece {
            level,
            start: End { place, kind },
            end: End { place, kind },
            points: vec![point],
        };
        let mut side = start;
        loop {
            passed[side as usize / 3] = level as u32;
            let far_is_above = self.values(next(side))[2] >= threshold;
            let exit = if far_is_above {
                next(next(side))
            } else {
                next(side)
            };
            let point;
            (piece.end.place, point) = match twins[exit as usize] {
                NONE => self.crossing(exit, threshold, false),
                twin => self.crossing(twin, threshold, true),
            };
            piece.points.push(point);
            side = twins[exit as usize];
            if side == NONE || side == start {
                return piece;
            }
        }
    }

    fn border(&self, batch: &mut Batch) {
        for side in
            (0..self.mesh.twins.len() as u32).filter(|&side| self.mesh.twins[side as usize] == NONE)
        {
            let ([from, to], values) = (self.ends(side), self.values(side));
            let vertices = &self.mesh.vertices;
            let mut pen = BorderPen::new(
                &self.thresholds,
                &mut batch.border,
                from as u64,
                vertices[from],
                values[0],
            );
            pen.follow(values, |threshold, rising| {
                self.crossing(side, threshold, rising)
            });
            pen.finish(to as u64, vertices[to]);
        }
    }
}

impl Tracer for MeshTracer {
    fn trace(
        &self,
        levels: &Levels,
        with_border: bool,
        report: &dyn Report,
        emit: &mut dyn FnMut(Batch) -> Result<()>,
    ) -> Result<()> {
        let thresholds = if self.logarithmic {
            Thresholds::logarithmic(levels)
        } else {
            Thresholds::plain(levels)
        };
        let values: Vec<f64> = self
            .values
            .iter()
            .map(|&value| {
                thresholds
                    .scaling
                    .apply(if self.logarithmic { value.ln() } else { value })
            })
            .collect();
        let bands: Vec<u32> = values
            .iter()
            .map(|&value| thresholds.band(value) as u32)
            .collect();
        let run = MeshRun {
            mesh: self,
            thresholds,
            values,
        };

        // The sides along which each level rises, those on the border first.
        let mut seeds = vec![Vec::new(); levels.drawn.len()];
        for on_border in [true, false] {
            for side in (0..self.twins.len() as u32)
                .filter(|&side| (self.twins[side as usize] == NONE) == on_border)
            {
                let [from, to] = run.ends(side).map(|vertex| bands[vertex]);
                (from..to).for_each(|level| seeds[level as usize].push(side));
            }
        }
        // One batch: level by level, a ring could otherwise come after the ring round it.
        let (mut batch, mut passed) = (Batch::default(), vec![NONE; self.twins.len() / 3]);
        for (level, seeds) in seeds.into_iter().enumerate() {
            for side in seeds {
                if passed[side as usize / 3] != level as u32 {
                    batch.pieces.push(run.walk(side, level, &mut passed));
                }
            }
            report.progress("tracing", (level + 1) as f64 / levels.drawn.len() as f64);
        }
        if with_border {
            run.border(&mut batch);
        }
        emit(batch)
    }
}
