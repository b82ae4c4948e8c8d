//! A line, walked by distance on the ground.

use geo_types::Coord;

/// A line whose sides bend on the ground is measured in about so many pieces.
const PIECES: usize = 4096;

/// A multiple of the spacing this near a vertex, as a share of the spacing, gives way to it.
const CROWDED: f64 = 1e-6;

/// Its sides are straight in its own coordinates.
pub(crate) struct Route {
    /// The distance from the start and the position, at each vertex and between them.
    knots: Vec<(f64, Coord)>,
    pieces_to_a_side: usize,
    /// Whether longitudes run on past ±180°.
    is_unwrapped: bool,
}

impl Route {
    /// `None` if the line has no length. Between longitudes from −180° to 180° it takes the shorter
    /// way round.
    pub fn new(
        line: &[Coord],
        is_geographic: bool,
        distance: &dyn Fn(Coord, Coord) -> f64,
    ) -> Option<Self> {
        let may_turn = is_geographic && line.iter().all(|vertex| vertex.x.abs() <= 180.0);
        let pieces_to_a_side = (PIECES / line.len().max(1)).max(1);
        let (mut knots, mut turns) = (vec![(0.0, *line.first()?)], 0.0);
        for side in line.windows(2) {
            let (east, (_, from)) = (side[1].x - side[0].x, *knots.last()?);
            if may_turn && east.abs() > 180.0 && east.abs() < 360.0 {
                turns -= 360f64.copysign(east);
            }
            let to = side[1] + Coord { x: turns, y: 0.0 };
            for piece in (0..pieces_to_a_side).rev() {
                let position = to + (from - to) * (piece as f64 / pieces_to_a_side as f64);
                let (so_far, before) = *knots.last()?;
                knots.push((so_far + distance(before, position), position));
            }
        }
        let route = Self {
            knots,
            pieces_to_a_side,
            is_unwrapped: may_turn,
        };
        (route.length() > 0.0 && route.length().is_finite()).then_some(route)
    }

    pub fn length(&self) -> f64 {
        self.knots.last().map_or(0.0, |knot| knot.0)
    }

    /// The distance of each vertex, and of each multiple of the spacing.
    pub fn stations(&self, spacing: f64) -> Vec<f64> {
        let mut stations = vec![0.0];
        for &(vertex, _) in self.knots.iter().step_by(self.pieces_to_a_side) {
            let last = stations[stations.len() - 1];
            let (first, end) = (
                (last / spacing + CROWDED).ceil(),
                (vertex / spacing - CROWDED).ceil(),
            );
            stations.extend((first as u64..end as u64).map(|k| k as f64 * spacing));
            stations.extend((vertex > last).then_some(vertex));
        }
        stations
    }

    /// The position at a distance from 0 to the length.
    pub fn at(&self, distance: f64) -> Coord {
        let next = self.knots.partition_point(|knot| knot.0 <= distance).max(1);
        let (start, from) = self.knots[next - 1];
        let between =
            |&(end, to): &(f64, Coord)| from + (to - from) * ((distance - start) / (end - start));
        let mut position = self.knots.get(next).map_or(from, between);
        if self.is_unwrapped && position.x.abs() > 180.0 {
            position.x = (position.x + 180.0).rem_euclid(360.0) - 180.0;
        }
        position
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn route(line: &[(f64, f64)], is_geographic: bool) -> Option<Route> {
        let line: Vec<Coord> = line.iter().map(|&vertex| vertex.into()).collect();
        Route::new(&line, is_geographic, &|a, b| (a.x - b.x).hypot(a.y - b.y))
    }

    #[test]
    fn stations_are_at_multiples_and_at_vertices() {
        let bent = route(&[(0.0, 0.0), (3.0, 0.0), (3.0, 0.0), (3.0, 3.0)], false).unwrap();
        assert_eq!(bent.stations(2.0), [0.0, 2.0, 3.0, 4.0, 6.0]);
        assert_eq!(bent.at(4.0), (3.0, 1.0).into());
        assert!(route(&[(1.0, 1.0), (1.0, 1.0)], false).is_none());
    }

    #[test]
    fn longitudes_take_the_shorter_way() {
        let across = route(&[(170.0, 0.0), (-170.0, 0.0)], true).unwrap();
        assert_eq!((across.length(), across.at(15.0).x), (20.0, -175.0));
        assert_eq!(
            route(&[(-180.0, 0.0), (180.0, 0.0)], true)
                .unwrap()
                .length(),
            360.0
        );
    }
}
