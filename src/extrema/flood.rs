//! A falling flood: islands appear at summits and join at passes.

use std::collections::HashMap;

use geo_types::Coord;

use super::slopes::Id;
use super::{Extremum, Kind};

/// A point on the surface, or on the surface upside down.
#[derive(Debug, Clone, Copy)]
pub(super) struct Spot {
    pub position: Coord,
    pub height: f64,
    /// It lies where the data ends, so nothing is known of the ground to one side.
    pub on_rim: bool,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Summit {
    pub spot: Spot,
    /// The y and x of the first point of its island, row by row. Once the flood has gone, this names a connected
    /// part of the data, whichever way up the surface is.
    first: [f64; 2],
    /// Its island may go on in another tile.
    pub open: bool,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Pass {
    pub summits: [Id; 2],
    pub spot: Spot,
}

#[derive(Debug, Default)]
pub(super) struct Relief {
    pub summits: Vec<Summit>,
    pub passes: Vec<Pass>,
}

/// Turns heights into the data's values, and says which differences matter.
pub(super) struct Gauge<'a> {
    pub to_data: &'a (dyn Fn(f64) -> f64 + Sync),
    /// Heights this close differ only by rounding.
    pub tie: f64,
    pub min_prominence: f64,
}

/// The sign of the surface in the relief of highs, and in that of lows.
pub(super) const SIGNS: [f64; 2] = [1.0, -1.0];

impl Gauge<'_> {
    /// A point of a relief. The rim is raised a hair, so that level ground which reaches the rim
    /// has its summit there, and is not reported.
    #[inline]
    pub fn spot(&self, position: Coord, height: f64, on_rim: bool) -> Spot {
        Spot {
            position,
            height: if on_rim { height + self.tie } else { height },
            on_rim,
        }
    }

    /// The surface's own value at a point of the relief with this sign.
    fn own_value(&self, spot: Spot, sign: f64) -> f64 {
        sign * (spot.height - if spot.on_rim { self.tie } else { 0.0 })
    }

    /// The prominence of one of the surface's own values over another, if it is enough.
    fn prominence(&self, top: f64, base: f64) -> Option<f64> {
        let prominence = ((self.to_data)(top) - (self.to_data)(base)).abs();
        ((top - base).abs() > 2.0 * self.tie && prominence >= self.min_prominence)
            .then_some(prominence)
    }

    fn prominence_over(&self, top: Spot, pass: Spot, sign: f64) -> Option<f64> {
        self.prominence(self.own_value(top, sign), self.own_value(pass, sign))
    }
}

impl Summit {
    pub fn new(spot: Spot) -> Self {
        Self {
            spot,
            first: [f64::INFINITY; 2],
            open: false,
        }
    }

    /// Notes a point of its island.
    pub fn include(&mut self, point: Coord) {
        if [point.y, point.x] < self.first {
            self.first = [point.y, point.x];
        }
    }
}

impl Relief {
    pub fn lower_first(&self, a: Id, b: Id) -> [Id; 2] {
        let rank = |id: Id| (self.summits[id as usize].spot.height, id);
        if rank(a) < rank(b) { [a, b] } else { [b, a] }
    }

    /// Keeps only the passes where two islands join, highest first. Each then leads from the top
    /// of the lower island to the top of the higher. Returns the summits that never join a higher.
    fn flood(&mut self) -> Vec<Id> {
        let mut passes = std::mem::take(&mut self.passes);
        passes.sort_by(|a, b| b.spot.height.total_cmp(&a.spot.height));
        let mut tops: Vec<Id> = (0..self.summits.len() as Id).collect();
        passes.retain_mut(|pass| {
            let [a, b] = pass.summits.map(|summit| top_of(&mut tops, summit));
            pass.summits = self.lower_first(a, b);
            let [lower, upper] = pass.summits;
            tops[lower as usize] = upper;
            let joined = self.summits[lower as usize];
            let top = &mut self.summits[upper as usize];
            top.include((joined.first[1], joined.first[0]).into());
            top.open |= joined.open;
            a != b
        });
        self.passes = passes;
        tops.into_iter()
            .zip(0..)
            .filter_map(|(top, id)| (top == id).then_some(id))
            .collect()
    }

    /// Forgets the summits that are too slight whatever other tiles hold, and returns the new
    /// number of each that is left.
    pub fn prune(&mut self, gauge: &Gauge, sign: f64) -> Vec<Id> {
        self.flood();
        let mut kept = vec![true; self.summits.len()];
        let mut leaned_on = vec![false; self.summits.len()];
        self.passes.retain(|pass| {
            let [lower, upper] = pass.summits.map(|id| id as usize);
            let Summit { spot, open, .. } = self.summits[lower];
            kept[lower] =
                open || leaned_on[lower] || gauge.prominence_over(spot, pass.spot, sign).is_some();
            leaned_on[upper] |= kept[lower];
            kept[lower]
        });
        let mut numbers = vec![Id::MAX; kept.len()];
        let all = std::mem::take(&mut self.summits);
        for (old, summit) in all.into_iter().enumerate().filter(|(old, _)| kept[*old]) {
            numbers[old] = self.summits.len() as Id;
            self.summits.push(summit);
        }
        for pass in &mut self.passes {
            pass.summits = pass.summits.map(|id| numbers[id as usize]);
        }
        numbers
    }

    /// Adds another relief, and returns the number that its first summit now has.
    pub fn append(&mut self, other: Self) -> Id {
        let offset = self.summits.len() as Id;
        self.summits.extend(other.summits);
        self.passes.extend(other.passes.iter().map(|pass| Pass {
            summits: pass.summits.map(|id| id + offset),
            ..*pass
        }));
        offset
    }
}

fn top_of(tops: &mut [Id], mut summit: Id) -> Id {
    while tops[summit as usize] != summit {
        tops[summit as usize] = tops[tops[summit as usize] as usize];
        summit = tops[summit as usize];
    }
    summit
}

/// The prominent features of the reliefs of highs and of lows, with the surface's own values.
/// A saddle that serves several features comes once for each.
pub(super) fn features(mut reliefs: [Relief; 2], gauge: &Gauge) -> Vec<Extremum> {
    let tops = reliefs.each_mut().map(Relief::flood);
    let mut found = Vec::new();
    for (side, kind) in [Kind::High, Kind::Low].into_iter().enumerate() {
        let (relief, sign) = (&reliefs[side], SIGNS[side]);
        let mut report = |kind, spot: Spot, prominence: Option<f64>| {
            found.extend(
                prominence
                    .filter(|_| !spot.on_rim)
                    .map(|prominence| Extremum {
                        kind,
                        position: spot.position,
                        value: gauge.own_value(spot, sign),
                        prominence,
                    }),
            );
        };
        for pass in &relief.passes {
            let top = relief.summits[pass.summits[0] as usize].spot;
            let prominence = gauge.prominence_over(top, pass.spot, sign);
            report(kind, top, prominence);
            report(Kind::Saddle, pass.spot, prominence);
        }
        let bases: HashMap<_, _> = (tops[1 - side].iter())
            .map(|&id| reliefs[1 - side].summits[id as usize])
            .map(|base| {
                (
                    base.first.map(f64::to_bits),
                    gauge.own_value(base.spot, -sign),
                )
            })
            .collect();
        for top in tops[side].iter().map(|&id| relief.summits[id as usize]) {
            let value = gauge.own_value(top.spot, sign);
            let base = bases.get(&top.first.map(f64::to_bits));
            let prominence = base.and_then(|&base| gauge.prominence(value, base));
            report(kind, top.spot, prominence);
        }
    }
    found
}
