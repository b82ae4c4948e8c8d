use std::f64::consts::PI;
use std::sync::Arc;

use geo_types::{Coord, Rect};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::grid::{MemoryField, Range, Window, Wrap};
use crate::levels::LevelOptions;
use crate::report::Silent;
use crate::surface::{Diagonal, Gradients, Method, Surface};

/// A field from a function of the position of each pixel's centre.
fn field(width: usize, height: usize, value: impl Fn(f64, f64) -> f64) -> MemoryField {
    let at = |i: usize| value((i % width) as f64 + 0.5, (i / width) as f64 + 0.5);
    MemoryField::new((0..width * height).map(at).collect(), width)
}

fn surface(field: MemoryField) -> Surface {
    Surface::new(Arc::new(field))
}

fn round_the_world(field: MemoryField) -> Surface {
    surface(field.with_wrap(Wrap { x: true, y: false }))
}

fn bump(x: f64, y: f64) -> f64 {
    (-(x * x + y * y) / 18.0).exp()
}

fn at_least(prominence: f64) -> ExtremaOptions {
    ExtremaOptions {
        min_prominence: Some(prominence),
        ..ExtremaOptions::default()
    }
}

fn search(surface: &Surface, domain: &Domain, options: &ExtremaOptions) -> Vec<Extremum> {
    let range = Range {
        low: 0.0,
        high: 10.0,
    };
    let levels = LevelOptions::default().resolve(range).unwrap();
    on_surface(surface, domain, &levels, options, 2, &Silent).unwrap()
}

fn find(surface: &Surface, prominence: f64) -> Vec<Extremum> {
    let domain = Domain::new(&*surface.field, None, [false; 2]);
    search(surface, &domain, &at_least(prominence))
}

#[track_caller]
fn assert_features(found: &[Extremum], expected: &[(Kind, f64, f64)], tolerance: f64) {
    assert_eq!(found.len(), expected.len(), "{found:?}");
    for (feature, &(kind, x, y)) in found.iter().zip(expected) {
        let miss = (feature.position.x - x).hypot(feature.position.y - y);
        assert!(feature.kind == kind && miss <= tolerance, "{found:?}");
    }
}

#[test]
fn two_bumps_give_one_high_and_one_low_between_the_pixels() {
    let bumps = |x, y| bump(x - 12.3, y - 14.8) - bump(x - 31.65, y - 11.1);
    let found = find(&surface(field(44, 28, bumps)), 0.1);
    let expected = [(Kind::High, 12.3, 14.8), (Kind::Low, 31.65, 11.1)];
    assert_features(&found, &expected, 0.02);
    assert!((found[0].value - 1.0).abs() < 1e-3 && (found[0].prominence - 2.0).abs() < 2e-3);
}

#[test]
fn a_summit_on_any_seam_comes_once() {
    // 64 is also the corner of four tiles.
    for (x, y) in [
        (64.0, 64.0),
        (64.5, 63.5),
        (64.25, 64.25),
        (64.0, 63.7),
        (63.6, 63.6),
    ] {
        let hill = field(80, 80, |col, row| bump(col - x, row - y));
        assert_features(&find(&surface(hill), 1e-6), &[(Kind::High, x, y)], 0.1);
    }
}

#[test]
fn a_saddle_is_exact_and_comes_once() {
    for (x, y) in [(4.3, 5.1), (4.5, 4.5), (5.0, 4.2)] {
        let saddle = Surface {
            gradients: Gradients::Parabolic,
            ..surface(field(9, 10, |c, r| (c - x).powi(2) - (r - y).powi(2)))
        };
        assert_features(&find(&saddle, 0.0), &[(Kind::Saddle, x, y)], 1e-5);
    }
}

#[test]
fn slopes_ridges_and_flats_that_reach_the_border_have_no_features() {
    let shapes: [fn(f64, f64) -> f64; 5] = [
        |_, _| 3.7,
        |x, y| 0.1 * x + 0.3 * y,
        |x, _| bump(x - 7.2, 0.0),
        |x, y| bump(x + 1.0, y - 6.0),
        |x, y| f64::from(x < 9.0 && (4.0..9.0).contains(&y)),
    ];
    for shape in shapes {
        assert_eq!(find(&surface(field(15, 13, shape)), 0.01), []);
    }
}

#[test]
fn a_hill_whose_top_is_masked_has_no_high() {
    let masked = |x: f64, y: f64| match (x - 10.0).hypot(y - 10.2) < 2.5 {
        true => f64::NAN,
        false => bump(x - 10.0, y - 10.2),
    };
    let found = find(&surface(field(20, 20, masked)), 0.0);
    assert!(found.iter().all(|f| f.kind != Kind::High), "{found:?}");
}

#[test]
fn a_plateau_has_one_point_in_its_middle_and_a_floor_has_no_saddle() {
    let mesas = |x: f64, y: f64| match (4.0..10.0).contains(&y) {
        true if (60.0..69.0).contains(&x) => 10.0,
        true if (10.0..14.0).contains(&x) => 6.0,
        _ => 0.0,
    };
    let found = find(&surface(field(80, 14, mesas)), 0.0);
    let expected = [(Kind::High, 64.5, 7.0), (Kind::High, 12.0, 7.0)];
    assert_features(&found, &expected, 1e-9);
    assert_eq!([found[0].prominence, found[1].prominence], [10.0, 6.0]);
}

#[test]
fn a_ring_shaped_plateau_has_its_point_on_the_ring() {
    let ring = |x: f64, y: f64| f64::from((5.0..10.0).contains(&(x - 15.0).hypot(y - 15.0)));
    let found = find(&surface(field(30, 30, ring)), 0.5);
    assert_eq!((found.len(), found[1].kind), (2, Kind::Low), "{found:?}");
    assert_eq!(ring(found[0].position.x, found[0].position.y), 1.0);
}

#[test]
fn a_high_on_the_wrap_comes_once() {
    let hill = field(40, 20, |x, y| bump(x.min(40.0 - x), y - 9.3));
    let mut found = find(&round_the_world(hill), 0.1);
    found[0].position.x = (found[0].position.x + 1.0) % 40.0;
    assert_features(&found, &[(Kind::High, 1.0, 9.3)], 0.02);
}

#[test]
fn a_pole_is_one_point_and_no_border() {
    // With a row of pixels on each pole, and with the poles at the pixels' edges.
    for (rows, top) in [(19, 0.5), (18, 0.0)] {
        let search_globe = |value: fn(f64, f64) -> f64| {
            let globe = round_the_world(field(144, rows, |x, y| {
                value(x * PI / 72.0, (y - top) * PI / 18.0)
            }));
            let extent = Rect::new((0.0, top), (144.0, top + 18.0));
            let domain = Domain::new(&*globe.field, Some(extent), [true; 2]);
            search(&globe, &domain, &at_least(0.05))
        };
        let poles = [(Kind::High, 72.0, top), (Kind::Low, 72.0, top + 18.0)];
        assert_features(&search_globe(|_, down| down.cos()), &poles, 0.0);
        let across = search_globe(|east, down| down.sin() * east.sin());
        let equator = [(Kind::High, 36.0, top + 9.0), (Kind::Low, 108.0, top + 9.0)];
        assert_features(&across, &equator, 0.01);
    }
}

#[test]
fn the_nearer_of_two_highs_gives_way_across_the_wrap() {
    let hills = field(60, 20, |x, y| {
        let east = |of: f64| (x - of + 30.0).rem_euclid(60.0) - 30.0;
        2.0 * bump(east(6.0), y - 10.0) + bump(east(53.0), y - 10.0)
    });
    let hills = round_the_world(hills);
    let domain = Domain::new(&*hills.field, None, [false; 2]);
    for (min_distance, count) in [(12.0, 2), (14.0, 1)] {
        let options = ExtremaOptions {
            min_distance,
            kinds: Some(vec![Kind::High]),
            ..at_least(0.1)
        };
        let found = search(&hills, &domain, &options);
        assert_eq!((found.len(), found[0].value.round()), (count, 2.0));
    }
}

/// Samples for each pixel's side in the brute-force flood.
const FINE: usize = 24;

/// The lowest height on the best way from a point to higher ground, found on a fine lattice.
fn brute_force_base(heights: &[f64], width: usize, start: Coord, top: f64) -> f64 {
    let [x, y] = [start.x, start.y].map(|at| (at * FINE as f64).round() as usize);
    let mut seen = vec![false; heights.len()];
    let key = |index: usize| ((heights[index] * 1e9) as i64, index);
    let mut shore = std::collections::BinaryHeap::from([key(y * width + x)]);
    let mut base = f64::INFINITY;
    while let Some((_, index)) = shore.pop() {
        if heights[index] > top + 1e-9 {
            break;
        }
        base = base.min(heights[index]);
        let step = |dx, dy| {
            let x = (index % width)
                .checked_add_signed(dx)
                .filter(|&x| x < width)?;
            let next = (index / width).checked_add_signed(dy)? * width + x;
            (!heights.get(next)?.is_nan()).then_some(next)
        };
        for (dx, dy) in (-1..=1).flat_map(|dx| (-1..=1).map(move |dy| (dx, dy))) {
            // A diagonal step must not cut the corner of a missing pixel.
            if let Some(next) = step(dx, 0).and(step(0, dy)).and(step(dx, dy))
                && !std::mem::replace(&mut seen[next], true)
            {
                shore.push(key(next));
            }
        }
    }
    base
}

proptest! {
    #![proptest_config(Config {
        cases: 24,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..Config::default()
    })]

    /// The data straddles the edge between two tiles.
    #[test]
    fn prominence_agrees_with_a_brute_force_flood(
        values in prop::collection::vec(prop::option::weighted(0.97, 0.0..10.0), 80),
        method in prop::sample::select(vec![
            Method::Seamed, Method::Seamed, Method::Bilinear, Method::Triangles(Diagonal::Best),
        ]),
    ) {
        let value = |x: f64, y: f64| match x > 59.0 {
            true => values[y as usize * 10 + x as usize - 59].unwrap_or(f64::NAN),
            false => f64::NAN,
        };
        let surface = Surface { method, ..surface(field(69, 8, value)) };
        let patch = surface.patch(Window::whole((69, 8))).unwrap();
        let (width, corner) = (10 * FINE + 1, Coord { x: 59.0, y: 0.0 });
        let heights: Vec<f64> = (0..width * (8 * FINE + 1))
            .map(|i| corner + Coord::from(((i % width) as f64, (i / width) as f64)) / FINE as f64)
            .map(|point| patch.sample(point).map_or(f64::NAN, |(value, _)| value))
            .collect();
        let all = find(&surface, 0.0);
        for feature in &all {
            let (value, gradient) = patch.sample(feature.position).unwrap();
            prop_assert!((value - feature.value).abs() < 1e-9);
            prop_assert!(!patch.is_smooth() || gradient.x.hypot(gradient.y) < 1e-4, "{feature:?}");
            let sign = match feature.kind {
                // The lattice cannot see so slight a feature.
                _ if feature.prominence < 0.03 => continue,
                Kind::High => 1.0,
                Kind::Low => -1.0,
                Kind::Saddle => continue,
            };
            let turned: Vec<f64> = heights.iter().map(|height| sign * height).collect();
            let base = brute_force_base(&turned, width, feature.position - corner, sign * value);
            let tolerance = if patch.is_smooth() { 0.03 } else { 0.2 };
            let miss = sign * value - base - feature.prominence;
            prop_assert!(miss.abs() < tolerance, "{feature:?} is out by {miss}");
        }
        // Pruning within tiles changes nothing that is kept.
        let prominent: Vec<_> = all.into_iter().filter(|f| f.prominence >= 2.0).collect();
        prop_assert_eq!(find(&surface, 2.0), prominent);
    }
}
