//! Which of a grid's pixels a map needs.

use geo_types::{Coord, Rect};

use super::lerp;
use super::locator::{Locator, snapped};
use super::passage::Passage;
use super::projection::Projection;
use super::turn::{Turn, near};
use crate::feature::bounds;

/// Steps along each side of a sampled rectangle: inside it, and round its edge.
pub(super) const STEPS: usize = 32;
const EDGE_STEPS: usize = 256;

/// A lattice over a rectangle, and more points round its edge.
pub(super) fn samples(area: Rect) -> impl Iterator<Item = Coord> {
    let at = move |across: f64, down: f64| Coord {
        x: lerp(area.min(), area.max(), across).x,
        y: lerp(area.min(), area.max(), down).y,
    };
    let shares = |steps: usize| (0..=steps).map(move |step| step as f64 / steps as f64);
    let inside =
        shares(STEPS).flat_map(move |down| shares(STEPS).map(move |across| at(across, down)));
    inside.chain(
        shares(EDGE_STEPS).flat_map(move |t| [at(t, 0.0), at(t, 1.0), at(0.0, t), at(1.0, t)]),
    )
}

/// The bounds of points, the short way round where x comes round again, and with a margin that
/// is a share of their size.
pub(super) fn surround(points: &[Coord], turn: Option<Turn>, margin: f64) -> Option<Rect> {
    let plain = (!points.is_empty()).then(|| bounds(points))?;
    let span = turn.map_or(Some((plain.min().x, plain.max().x)), |turn| {
        turn.span(points.iter().map(|point| point.x))
    });
    let grow =
        |(low, high): (f64, f64)| (low - margin * (high - low), high + margin * (high - low));
    let (west, east) = span.map(grow).or(turn.map(|turn| (turn.west, turn.east)))?;
    let (south, north) = grow((plain.min().y, plain.max().y));
    Some(Rect::new((west, south), (east, north)))
}

/// The rectangle that both hold, if it has any area.
pub(super) fn overlap(a: Rect, b: Rect) -> Option<Rect> {
    let low = (a.min().x.max(b.min().x), a.min().y.max(b.min().y));
    let high = (a.max().x.min(b.max().x), a.max().y.min(b.max().y));
    (low.0 < high.0 && low.1 < high.1).then(|| Rect::new(low, high))
}

/// As [`overlap`], where x comes round again. The result may hold more if they meet twice.
pub(super) fn overlap_round(a: Rect, b: Rect, turn: Option<Turn>) -> Option<Rect> {
    let with_x =
        |of: Rect, rect: Rect| Rect::new((of.min().x, rect.min().y), (of.max().x, rect.max().y));
    match turn {
        Some(turn) if a.width() + b.width() > turn.period() && a.width() <= b.width() => {
            overlap(a, with_x(a, b))
        }
        Some(turn) if a.width() + b.width() > turn.period() => overlap(with_x(b, a), b),
        _ => {
            let step = near(turn, b.center(), a.center()) - b.center();
            overlap(a, Rect::new(b.min() + step, b.max() + step))
        }
    }
}

/// The pixels that cover a rectangle of a map, and one more all round. They may run past a wrapped
/// axis. `None` if there are none.
pub(super) fn covering(passage: &Passage, wanted: Rect) -> Option<Rect> {
    let (source, domain) = (passage.source, passage.source.domain);
    let slack = 1e-3 * wanted.width().max(wanted.height());
    let found: Vec<_> = samples(wanted)
        .map(|point| passage.inverse(point, slack))
        .collect();
    let is_wanted = |&pixel: &Coord| {
        passage.forward(pixel).is_some_and(|point| {
            let point = near(passage.map.turn, point, wanted.center());
            (wanted.min().x..=wanted.max().x).contains(&point.x)
                && (wanted.min().y..=wanted.max().y).contains(&point.y)
        })
    };
    // The grid's own samples find a pole within the rectangle, and stand in for what is off the map.
    let pixels: Vec<_> = (found.iter().flatten().copied())
        .chain(samples(domain).filter(is_wanted))
        .collect();
    let bend = if passage.transform.is_identity() {
        0.0
    } else {
        0.005
    };
    let rough = surround(&pixels, source.column_turn(), bend)?;
    let mut margin = Coord { x: 1.0, y: 1.0 };
    if found.contains(&None) {
        margin = margin + (domain.max() - domain.min()) * (2.0 / STEPS as f64);
    }
    let (low, high) = (rough.min() - margin, rough.max() + margin);
    let grown = Rect::new(
        (low.x.floor(), low.y.floor()),
        (high.x.ceil(), high.y.ceil()),
    );
    overlap_round(domain, grown, source.column_turn())
}

/// The grid's pixels, less those at latitudes that the projection is not meant for.
pub(super) fn usual(source: &Locator, map: &Projection) -> Rect {
    let domain = source.domain;
    let limited = || {
        let (south, north) = map.usual_latitudes?;
        let degree = source.turn.filter(|_| source.is_graticule)?.period() / 360.0;
        let [first, last] = [domain.min(), domain.max()].map(|corner| source.to_world(corner));
        let is_rotated = source
            .crs
            .as_ref()?
            .spatial_ref()
            .ok()?
            .is_derived_geographic();
        let is_global = source.is_periodic && first.y * last.y < 0.0;
        if is_rotated || (map.square.is_none() && !is_global) {
            return None;
        }
        let row = |latitude: f64| {
            Some(snapped(
                source
                    .to_pixel(Coord {
                        y: latitude * degree,
                        ..first
                    })?
                    .y,
            ))
        };
        overlap(
            domain,
            Rect::new((domain.min().x, row(south)?), (domain.max().x, row(north)?)),
        )
    };
    limited().unwrap_or(domain)
}
