//! The search of a gridded surface: tiles on many threads, then one flood over what they keep.

use std::collections::{BTreeMap, HashMap};

use super::domain::{Domain, Key, pixels_of};
use super::flood::{self, Gauge, Pass, Relief, SIGNS, Spot};
use super::plateau::Centres;
use super::slopes::Id;
use super::tile::{Rim, TileGraph, top_side, upside_down};
use super::{ExtremaOptions, Extremum};
use crate::error::{Error, Result};
use crate::grid::Window;
use crate::levels::Levels;
use crate::parallel;
use crate::report::Report;
use crate::surface::{Patch, Scaling, Surface};

/// The search keeps 9 bytes for each pixel, so this many take 2.4 GB.
const MAX_PIXELS: usize = 1 << 28;

/// The side of a tile in quarters. Its graphs fit a core's cache.
const TILE: usize = 128;

/// A point that a tile shares with another, and the summit it lies under.
struct Joint {
    key: Key,
    summit: Id,
    spot: Spot,
}

/// What is kept of one tile.
struct Part {
    relief: Relief,
    joints: Vec<Joint>,
}

/// The tiles so far, as one relief.
#[derive(Default)]
struct Whole {
    relief: Relief,
    /// Joints that wait for a tile yet to come.
    waiting: HashMap<Key, Joint>,
    /// Joints where more than two tiles may meet: their corners, and the poles.
    shared: Vec<Joint>,
}

/// The features of a surface in pixel coordinates: highs, lows, then saddles, each by falling
/// prominence.
pub(crate) fn on_surface(
    surface: &Surface,
    domain: &Domain,
    levels: &Levels,
    options: &ExtremaOptions,
    threads: usize,
    report: &dyn Report,
) -> Result<Vec<Extremum>> {
    let Window { width, height, .. } = pixels_of(domain.quarters);
    if width.saturating_mul(height) > MAX_PIXELS {
        return Err(Error::limit(format!(
            "{width} × {height} pixels are over the limit of {MAX_PIXELS} for finding highs and \
             lows: use --step or --bbox"
        )));
    }
    let ends = [levels.range.low, levels.range.high].map(|end| surface.to_own(end));
    let to_data = |value| surface.to_data(value);
    let gauge = options.gauge(levels, ends, &to_data);

    let tiles = domain.quarters.tiles(TILE, TILE);
    let mut centres = Centres::new(domain, gauge.tie);
    let mut whole = <[Whole; 2]>::default();
    parallel::in_order(
        threads,
        tiles.count(),
        |(patch, graphs): &mut (Patch, [TileGraph; 2]), index| {
            let tile = tiles.get(index);
            patch.load(surface, pixels_of(tile), Scaling::NONE)?;
            let values = build(patch, tile, domain, &gauge, graphs);
            let reduced = |side: usize| reduce(&mut graphs[side], domain, &gauge, SIGNS[side]);
            Ok(([0, 1].map(reduced), values))
        },
        |index, (parts, values)| {
            centres.fill(pixels_of(tiles.get(index)), &values);
            for (whole, part) in whole.iter_mut().zip(parts) {
                whole.append(part, domain);
            }
            report.progress("searching", (index + 1) as f64 / tiles.count() as f64);
            Ok(())
        },
    )?;
    let mut found = flood::features(whole.map(Whole::joined), &gauge);
    centres.settle(&mut found);
    Ok(options.select(found, &gauge, domain.period()))
}

/// Fills the graphs of highs and lows, and returns the surface's value at each pixel's centre.
fn build(
    patch: &Patch,
    tile: Window,
    domain: &Domain,
    gauge: &Gauge,
    graphs: &mut [TileGraph; 2],
) -> Vec<f64> {
    let (pixels, rim) = (pixels_of(tile), Rim::new(patch, tile, domain));
    let mut centres = vec![f64::NAN; pixels.area()];
    let [mut highs, mut lows] = graphs
        .each_mut()
        .map(|graph| graph.start(tile, &rim, gauge));
    for y in tile.rows() {
        for x in tile.cols().filter(|x| patch.is_valid(x >> 1, y >> 1)) {
            let quarter = patch.quarter(x, y);
            let top = top_side(&quarter);
            highs.add(x, y, &quarter, top);
            lows.add(x, y, &upside_down(&quarter), top.map(|top| (top + 2) % 4));
            let at_centre = [[2, 3], [1, 0]][(y & 1) as usize][(x & 1) as usize];
            centres[pixels.index(x >> 1, y >> 1)] = quarter.corners[at_centre];
        }
    }
    centres
}

fn reduce(graph: &mut TileGraph, domain: &Domain, gauge: &Gauge, sign: f64) -> Part {
    let (mut relief, basins) = graph.slopes.relief();
    let mut edge = graph.edge();
    edge.sort_unstable();
    edge.dedup();
    for &id in &edge {
        relief.summits[basins[id as usize] as usize].open = true;
    }
    let numbers = relief.prune(gauge, sign);
    let joint = |id: Id| Joint {
        key: domain.key(graph.slopes.position(id)),
        summit: numbers[basins[id as usize] as usize],
        spot: graph.slopes.spot(id),
    };
    let joints = edge.into_iter().map(joint).collect();
    Part { relief, joints }
}

impl Whole {
    fn append(&mut self, part: Part, domain: &Domain) {
        let offset = self.relief.append(part.relief);
        // Of the passes from a summit to the same neighbour, only the highest can matter.
        let mut highest: BTreeMap<[Id; 2], Spot> = BTreeMap::new();
        for mut joint in part.joints {
            joint.summit += offset;
            let on_lattice = |at: i64| at % (2 * TILE as i64) == 0;
            let at_pole = domain.pole_near(joint.spot.position.y, 0.0).is_some();
            if at_pole || on_lattice(joint.key.0) && on_lattice(joint.key.1) {
                self.shared.push(joint);
            } else if let Some(twin) = self.waiting.remove(&joint.key) {
                let spot = (highest.entry([twin.summit, joint.summit])).or_insert(joint.spot);
                if joint.spot.height > spot.height {
                    *spot = joint.spot;
                }
            } else {
                self.waiting.insert(joint.key, joint);
            }
        }
        let passes = (highest.into_iter()).map(|(summits, spot)| Pass { summits, spot });
        self.relief.passes.extend(passes);
    }

    /// The relief, with a pass wherever tiles share a point.
    fn joined(mut self) -> Relief {
        // A pole may have a different height on each meridian. All join the highest.
        (self.shared).sort_by(|a, b| {
            (a.key.cmp(&b.key)).then_with(|| b.spot.height.total_cmp(&a.spot.height))
        });
        for same in self.shared.chunk_by(|a, b| a.key == b.key) {
            self.relief
                .passes
                .extend(same[1..].iter().map(|joint| Pass {
                    summits: [joint.summit, same[0].summit],
                    spot: joint.spot,
                }));
        }
        self.relief
    }
}
