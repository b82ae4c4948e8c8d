//! Whole lines from pieces, and the rules for which are too small to keep.

use std::collections::BTreeMap;

use geo_types::{Coord, LineString, Rect};

use super::{Batch, End, EndKind, Joiner, Key, Piece, Tracer};
use crate::error::Result;
use crate::feature::{Isoline, signed_area};
use crate::levels::Levels;
use crate::report::Report;

/// A line that fits in a square of this side, in pixels, is dropped. A peak exactly on a level
/// leaves such a speck.
pub(crate) const SPECK: f64 = 0.1;

/// Streams the whole lines of a surface, in pixel coordinates. Rings of less than `min_area` are dropped.
pub(crate) fn isolines(
    tracer: &dyn Tracer,
    levels: &Levels,
    min_area: f64,
    report: &dyn Report,
    sink: &mut dyn FnMut(Vec<Isoline>) -> Result<()>,
) -> Result<()> {
    let mut joiner = LineJoiner::new(min_area);
    tracer.trace(levels, false, report, &mut |mut batch| {
        let kept = joiner.add(&mut batch).filter(|line| !line.dropped);
        let lines: Vec<_> = kept
            .map(|line| Isoline {
                level: levels.drawn[line.level].value,
                major: levels.drawn[line.level].major,
                line: LineString(line.points),
            })
            .collect();
        if lines.is_empty() {
            Ok(())
        } else {
            sink(lines)
        }
    })?;
    debug_assert!(joiner.joiner.is_empty());
    Ok(())
}

/// A whole line.
pub(crate) struct Line {
    pub level: usize,
    /// Its start and end on the border, or `None` for a ring.
    pub ends: Option<[End; 2]>,
    pub points: Vec<Coord>,
    /// Too small to be written.
    pub dropped: bool,
}

pub(crate) struct LineJoiner {
    joiner: Joiner<Piece>,
    min_area: f64,
    /// The border's inner corners so far, by row.
    inner_corners: BTreeMap<i64, Vec<Coord>>,
}

impl LineJoiner {
    pub fn new(min_area: f64) -> Self {
        Self {
            joiner: Joiner::default(),
            min_area,
            inner_corners: BTreeMap::new(),
        }
    }

    /// Takes the batch's pieces, and gives the lines that they complete.
    pub fn add(&mut self, batch: &mut Batch) -> impl Iterator<Item = Line> {
        if self.min_area > 0.0 {
            for &corner in &batch.inner_corners {
                self.inner_corners
                    .entry(corner.y as i64)
                    .or_default()
                    .push(corner);
            }
        }
        batch
            .pieces
            .drain(..)
            .filter_map(|piece| self.add_piece(piece))
    }

    fn add_piece(&mut self, piece: Piece) -> Option<Line> {
        let level = piece.level;
        let (start, end) = (
            Key::below(piece.start.place, level),
            Key::below(piece.end.place, level),
        );
        let is_open = |first: &Piece, last: &Piece| {
            first.start.kind != EndKind::Joint && last.end.kind != EndKind::Joint
        };
        let mut pieces = self.joiner.add(start, end, piece, is_open)?;
        let (first, last) = (pieces.front()?, pieces.back()?);
        let ends = is_open(first, last).then_some([first.start, last.end]);

        let mut points = pieces.pop_front()?.points;
        points.reserve_exact(pieces.iter().map(|piece| piece.points.len() - 1).sum());
        for piece in pieces {
            points.extend_from_slice(&piece.points[1..]);
        }
        let dropped = match ends {
            None => is_speck(&points) || self.is_below_min_area(&points),
            Some(ends) => ends.iter().all(|end| end.kind == EndKind::Border) && is_speck(&points),
        };
        Some(Line {
            level,
            ends,
            points,
            dropped,
        })
    }

    /// A ring round a hole in the data stays, because lines that end on the hole depend on it.
    fn is_below_min_area(&self, ring: &[Coord]) -> bool {
        if self.min_area <= 0.0 || signed_area(ring).abs() >= self.min_area {
            return false;
        }
        let (min, max) = (bounds(ring).min(), bounds(ring).max());
        let rows = self.inner_corners.range(min.y as i64..=max.y as i64);
        let mut near = rows
            .flat_map(|(_, row)| row)
            .filter(|corner| (min.x..max.x).contains(&corner.x));
        !near.any(|&corner| encloses(ring, corner))
    }
}

fn is_speck(points: &[Coord]) -> bool {
    let is_near = |point: &Coord| {
        (point.x - points[0].x).abs() < SPECK && (point.y - points[0].y).abs() < SPECK
    };
    points.iter().all(is_near) && bounds(points).width().max(bounds(points).height()) < SPECK
}

/// The bounding box of at least one point.
pub(crate) fn bounds(points: &[Coord]) -> Rect {
    let least = |a: f64, b: f64| if b < a { b } else { a };
    let greatest = |a: f64, b: f64| if b > a { b } else { a };
    let (mut min, mut max) = (points[0], points[0]);
    for point in points {
        min = Coord {
            x: least(min.x, point.x),
            y: least(min.y, point.y),
        };
        max = Coord {
            x: greatest(max.x, point.x),
            y: greatest(max.y, point.y),
        };
    }
    Rect::new(min, max)
}

/// Where a segment crosses a horizontal line that it spans.
pub(crate) fn x_at(a: Coord, b: Coord, y: f64) -> f64 {
    a.x + (y - a.y) / (b.y - a.y) * (b.x - a.x)
}

fn encloses(ring: &[Coord], point: Coord) -> bool {
    let spanning = ring
        .windows(2)
        .filter(|pair| (pair[0].y > point.y) != (pair[1].y > point.y));
    spanning
        .filter(|pair| x_at(pair[0], pair[1], point.y) < point.x)
        .count()
        % 2
        == 1
}
