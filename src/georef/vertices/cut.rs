//! Cuts features at the antimeridian, or wherever else a turn ends.
//!
//! Every x is in the turn, with the cut itself as the west end, and no segment is half a turn long.

use geo_types::{Coord, LineString, Polygon};

use crate::clip::{assemble, join};
use crate::error::Result;
use crate::feature::rings;
use crate::georef::turn::Turn;

pub(super) fn line(line: LineString, turn: Turn) -> Vec<LineString> {
    if !jumps(&line, turn) {
        return vec![line];
    }
    // Joining mends a ring's start, and a line that only touches the cut.
    join(
        pieces(&line, turn)
            .into_iter()
            .filter(|piece| piece.len() > 1)
            .map(LineString)
            .collect(),
    )
}

pub(super) fn polygon(polygon: Polygon, turn: Turn) -> Result<Vec<Polygon>> {
    if !rings(&polygon).any(|ring| jumps(ring, turn)) {
        return Ok(vec![polygon]);
    }
    let mut chains: Vec<_> = rings(&polygon)
        .flat_map(|ring| pieces(ring, turn))
        .collect();
    // Going north along the cut, the inside starts where a ring passes eastward and ends where
    // one passes westward. Vertices on the cut change nothing, but the new edges must share them.
    let mut events = Vec::new();
    for chain in &chains {
        for (end, change) in [(chain[0], -1), (chain[chain.len() - 1], 1)] {
            events.extend((end.x == turn.east).then_some((end.y, change)));
        }
        events.extend(
            chain
                .iter()
                .filter(|point| point.x == turn.west)
                .map(|point| (point.y, 0)),
        );
    }
    events.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut depth = 0;
    for pair in events.windows(2) {
        let [(south, change), (north, _)] = [pair[0], pair[1]];
        depth += change;
        if depth > 0 && south < north {
            chains.push(vec![(turn.east, south).into(), (turn.east, north).into()]);
            chains.push(vec![(turn.west, north).into(), (turn.west, south).into()]);
        }
    }
    assemble(&chains.iter().map(Vec::as_slice).collect::<Vec<_>>())
}

fn jumps(path: &LineString, turn: Turn) -> bool {
    path.lines()
        .any(|segment| segment.dx().abs() > turn.period() / 2.0)
}

/// A piece is a single point where the path only touches the cut.
fn pieces(path: &LineString, turn: Turn) -> Vec<Vec<Coord>> {
    let (mut pieces, mut piece) = (Vec::new(), Vec::from_iter(path.0.first().copied()));
    for segment in path.lines() {
        if segment.dx().abs() > turn.period() / 2.0 {
            let (before, beyond, sides) = match segment.dx() < 0.0 {
                true => (segment.start, segment.end, [turn.east, turn.west]),
                false => (segment.end, segment.start, [turn.west, turn.east]),
            };
            let share = (beyond.x - turn.west) / ((beyond.x - turn.west) + (turn.east - before.x));
            let y = beyond.y + (before.y - beyond.y) * share;
            piece.push(Coord { x: sides[0], y });
            pieces.push(std::mem::replace(
                &mut piece,
                vec![Coord { x: sides[1], y }],
            ));
        }
        piece.push(segment.end);
    }
    pieces.push(piece);
    pieces.iter_mut().for_each(Vec::dedup);
    pieces
}
