//! Pairing what one tile has on its edge with what its neighbour has there.

use std::collections::BTreeMap;

use geo_types::Coord;

/// The bits of a point on a seam, which both tiles have alike.
pub(super) type Spot = [u64; 2];

pub(super) fn spot(point: Coord) -> Spot {
    [point.x.to_bits(), point.y.to_bits()]
}

/// Holds what waits for a tile that is still to come. Tiles come in the order of their numbers.
pub(super) struct Seams<Place, Item> {
    waiting: BTreeMap<usize, BTreeMap<Place, Item>>,
    /// What found no partner in an earlier tile.
    alone: Vec<Item>,
}

impl<Place: Ord, Item> Seams<Place, Item> {
    pub fn new() -> Self {
        Self {
            waiting: BTreeMap::new(),
            alone: Vec::new(),
        }
    }

    /// Offers an item of `tile` to the tile `across`. Returns it with its partner, if that has come.
    pub fn offer(
        &mut self,
        tile: usize,
        across: usize,
        place: Place,
        item: Item,
    ) -> Option<[Item; 2]> {
        if across > tile {
            self.alone
                .extend(self.waiting.entry(across).or_default().insert(place, item));
            return None;
        }
        match self
            .waiting
            .get_mut(&tile)
            .and_then(|waiting| waiting.remove(&place))
        {
            Some(partner) => return Some([item, partner]),
            None => self.alone.push(item),
        }
        None
    }

    /// What has no partner, now that a tile has offered everything: the data ends there.
    pub fn close(&mut self, tile: usize) -> Vec<Item> {
        self.alone
            .extend(self.waiting.remove(&tile).unwrap_or_default().into_values());
        std::mem::take(&mut self.alone)
    }
}
