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

    #[inline]
    pub fn add(&mut self, spot: Spot) -> Id {
        let id = self.spots.len() as Id;
        self.spots.push(spot);
        self.uphill.push(id);
        id
    }

    #[inline]
    pub fn spot(&self, id: Id) -> Spot {
        self.spots[id as usize]
    }

    #[inline]
    pub fn position(&self, id: Id) -> Coord {
        self.spots[id as usize].position
    }

    /// Joins two points by a path that is nowhere lower than both.
    #[inline]
    pub fn climb(&mut self, a: Id, b: Id) {
        let rank = |id: Id| (self.spots[id as usize].height, id);
        let [lower, upper] = if rank(a) < rank(b) { [a, b] } else { [b, a] };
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
                relief
                    .summits
                    .push(Summit::new(self.spots[at], self.position(start as Id)));
            }
            let basin = basins[at];
            path.drain(..).for_each(|below| basins[below] = basin);
        }

        // Each pass is listed under its lower summit, which has few higher neighbours.
        let mut listed: Vec<Vec<(Id, usize)>> = vec![Vec::new(); relief.summits.len()];
        let mut offer = |ends: [Id; 2], spot: &Spot| {
            let [a, b] = ends.map(|end| basins[end as usize]);
            if a == b {
                return;
            }
            let (summits, spot) = (relief.lower_first(a, b), *spot);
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
        for &ends in &self.climbs {
            offer(ends, &self.spots[ends[0] as usize]);
        }
        for (ends, lowest) in &self.sags {
            offer(*ends, lowest);
        }
        (relief, basins)
    }
}
