//! A graph of points on a surface, and its reduction to summits and the passes between them.

use geo_types::Coord;

use super::flood::{Pass, Relief, Spot, Summit};

/// The number of a point in a [`Slopes`].
pub(super) type Id = u32;

/// Points joined by paths along the surface. Each point follows the first path found that leads
/// uphill, so the points form one tree, or basin, under each summit.
#[derive(Default)]
pub(super) struct Slopes {
    spots: Vec<Spot>,
    /// The next point uphill; a summit's is itself.
    uphill: Vec<Id>,
    /// The other paths that never fall below their lower end, which comes first.
    climbs: Vec<[Id; 2]>,
    /// The paths that sag between their ends, and where they are lowest.
    sags: Vec<([Id; 2], Spot)>,
}

impl Slopes {
    pub fn clear(&mut self) {
        self.spots.clear();
        self.uphill.clear();
        self.climbs.clear();
        self.sags.clear();
    }

    #[inline(always)]
    pub fn add(&mut self, spot: Spot) -> Id {
        let id = self.spots.len() as Id;
        self.spots.push(spot);
        self.uphill.push(id);
        id
    }

    #[inline(always)]
    pub fn spot(&self, id: Id) -> Spot {
        self.spots[id as usize]
    }

    #[inline(always)]
    pub fn position(&self, id: Id) -> Coord {
        self.spots[id as usize].position
    }

    /// Joins two points by a path that is nowhere lower than both.
    #[inline(always)]
    pub fn climb(&mut self, a: Id, b: Id) {
        let (first, second) = (a.min(b), a.max(b));
        let rises = self.spots[first as usize].height <= self.spots[second as usize].height;
        let (lower, upper) = if rises {
            (first, second)
        } else {
            (second, first)
        };
        match &mut self.uphill[lower as usize] {
            next if *next == lower => *next = upper,
            _ => self.climbs.push([lower, upper]),
        }
    }

    /// Joins two points by a path whose lowest point lies between them.
    pub fn sag(&mut self, a: Id, b: Id, lowest: Spot) {
        self.sags.push(([a, b], lowest));
    }

    /// The summits with the highest pass between each two, and the summit that each point is under.
    pub fn relief(&mut self) -> (Relief, Vec<Id>) {
        let mut relief = Relief::default();
        let mut basins = vec![Id::MAX; self.spots.len()];
        let mut path = Vec::new();
        for start in 0..self.spots.len() {
            let mut at = start;
            while basins[at] == Id::MAX && self.uphill[at] as usize != at {
                path.push(at);
                at = self.uphill[at] as usize;
            }
            if basins[at] == Id::MAX {
                basins[at] = relief.summits.len() as Id;
                relief.summits.push(Summit::new(self.spots[at]));
            }
            let basin = basins[at];
            relief.summits[basin as usize].include(self.spots[start].position);
            path.drain(..).for_each(|below| basins[below] = basin);
        }

        // Each pass is listed under its lower summit, which has few higher neighbours.
        let mut listed: Vec<Vec<(Id, usize)>> = vec![Vec::new(); relief.summits.len()];
        let mut offer = |a: Id, b: Id, spot: Spot| {
            let summits = relief.lower_first(a, b);
            let known = &mut listed[summits[0] as usize];
            match known.iter().find(|(other, _)| *other == summits[1]) {
                Some(&(_, index)) if relief.passes[index].spot.height >= spot.height => {}
                Some(&(_, index)) => relief.passes[index].spot = spot,
                None => {
                    known.push((summits[1], relief.passes.len()));
                    relief.passes.push(Pass { summits, spot });
                }
            }
        };
        let climbs = (self.climbs.iter()).map(|ends| (ends, &self.spots[ends[0] as usize]));
        let paths = climbs.chain(self.sags.iter().map(|(ends, lowest)| (ends, lowest)));
        paths.for_each(|(ends, lowest)| {
            let (a, b) = (basins[ends[0] as usize], basins[ends[1] as usize]);
            if a != b {
                offer(a, b, *lowest);
            }
        });
        (relief, basins)
    }
}
