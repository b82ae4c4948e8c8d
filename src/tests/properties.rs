//! The guarantees, on seeded random cases. `PROPTEST_CASES` and `PROPTEST_RNG_SEED` ask for more.

use geo::{Distance, Euclidean, Intersects};
use geo_types::{Coord, Point};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::cases::{Case, Setup, Treatment, cases};
use super::referee::Referee;
use crate::feature::{Isoband, Isoline, bounds};
use crate::georef::Placement;
use crate::grid::{Range, Window};
use crate::surface::{Diagonal, Method};
use crate::tiles::{BandMerger, Layout, LineMerger};

fn config(quick_cases: u32) -> ProptestConfig {
    let asked = ProptestConfig::default();
    ProptestConfig {
        cases: if std::env::var_os("PROPTEST_CASES").is_some() {
            asked.cases
        } else {
            quick_cases
        },
        rng_seed: if asked.rng_seed == RngSeed::Random {
            RngSeed::Fixed(1984)
        } else {
            asked.rng_seed
        },
        failure_persistence: None,
        max_shrink_iters: 400,
        ..asked
    }
}

proptest! {
    #![proptest_config(config(1500))]

    #[test]
    fn small_grids_keep_every_guarantee(case in cases(5)) {
        check(&case);
    }
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn larger_grids_keep_every_guarantee(case in cases(12)) {
        check(&case);
    }

    #[test]
    fn threads_change_nothing(case in cases(8)) {
        if let Some(setup) = case.setup(0) {
            assert_eq!(setup.lines(setup.window, 1).unwrap(), setup.lines(setup.window, 3).unwrap());
            assert_eq!(setup.bands(setup.window, 1).unwrap(), setup.bands(setup.window, 3).unwrap());
        }
    }

    #[test]
    fn merged_tiles_are_a_single_run(case in cases(9), width in 1..6usize, height in 1..6usize) {
        if let Some(setup) = case.setup(0).filter(|_| case.treatment != Treatment::Wrap) {
            check_tiles(&case, &setup, (width, height));
        }
    }
}

fn referee(case: &Case, setup: &Setup) -> Referee {
    let patch = setup.surface.patch(setup.window).unwrap();
    Referee {
        patch,
        window: setup.window,
        placement: Placement::Affine(case.transform),
    }
}

fn check(case: &Case) {
    let Some(setup) = case.setup(0) else { return };
    let (lines, bands) = (
        setup.lines(setup.window, 1).unwrap(),
        setup.bands(setup.window, 1).unwrap(),
    );
    let referee = referee(case, &setup);
    referee.check_lines(&lines);
    referee.check_bands(&bands, &lines);
    check_vertices_are_on_the_surface(&setup, &referee, &lines);
    if setup.min_area == 0.0 {
        check_nodes_are_in_their_bands(&setup, &referee, &lines, &bands);
    }
    // Where values differ only in their last bits, the rounding of a filter or a slope moves the lines.
    let Range { low, high } = setup.levels.range;
    let is_rounding = matches!(case.treatment, Treatment::Smooth(_) | Treatment::Steepness)
        && (case.shift > 1e9 || high - low < 1e-9 * high.abs());
    if setup.min_area == 0.0 && !is_rounding {
        let has_direction = matches!(case.method, Method::Triangles(cut) if cut != Diagonal::Centre)
            || case.treatment == Treatment::Step;
        let symmetry = if has_direction { 0 } else { case.symmetry };
        let turned = case.setup(symmetry).unwrap();
        let mut others = turned.lines(turned.window, 1).unwrap();
        others
            .iter_mut()
            .flat_map(|other| &mut other.line.0)
            .for_each(|point| *point = case.original(point.x_y(), symmetry).into());
        check_near(&others, &lines, case.tolerance);
        check_near(&lines, &others, case.tolerance);
    }
}

/// How far from a level a value may be and still count as on it, in the surface's own units.
fn tie(setup: &Setup, level: f64) -> f64 {
    let (own, range) = (|value| setup.surface.to_own(value), setup.levels.range);
    let rounding = 1e-14
        * own(range.high)
            .abs()
            .max(own(range.low).abs())
            .max(f64::from(setup.surface.logarithmic));
    let span = if setup.surface.logarithmic {
        own(range.high) - own(range.low) + 1.0
    } else {
        let low = if setup.surface.steepness.is_some() {
            0.0
        } else {
            range.low
        };
        own(level + range.high - low) - own(level)
    };
    2e-6 * span + rounding
}

fn check_vertices_are_on_the_surface(setup: &Setup, referee: &Referee, lines: &[Isoline]) {
    for isoline in lines {
        for &point in isoline.line.0.iter().step_by(3) {
            let (value, _) = referee
                .patch
                .sample(point)
                .expect("a vertex is outside the data");
            let (own, (low, high)) = (
                setup.surface.to_own(isoline.level),
                referee.patch.triangle_at(point).unwrap().bounds(),
            );
            let spread = if referee.patch.is_smooth() {
                high - low
            } else {
                setup.surface.to_own(setup.levels.range.high).abs() + high - low
            };
            assert!(
                (value - own).abs() <= tie(setup, isoline.level) + 1e-4 * spread,
                "{point:?} is at {value}, not {own}"
            );
        }
    }
}

fn check_nodes_are_in_their_bands(
    setup: &Setup,
    referee: &Referee,
    lines: &[Isoline],
    bands: &[Isoband],
) {
    for (col, row) in setup
        .window
        .pixels()
        .filter(|&(col, row)| referee.patch.is_valid(col, row))
    {
        let node = Coord {
            x: col as f64 + 0.5,
            y: row as f64 + 0.5,
        };
        let band = bands
            .iter()
            .find(|band| band.polygon.intersects(&node))
            .expect("a node is in no band");
        let is_drawn = |level: f64| setup.levels.values().contains(&level);
        let is_too_low = |value: f64| {
            is_drawn(band.min_level)
                && value < setup.surface.to_own(band.min_level) - tie(setup, band.min_level)
        };
        let is_too_high = |value: f64| {
            band.min_level < band.max_level
                && is_drawn(band.max_level)
                && value > setup.surface.to_own(band.max_level) + tie(setup, band.max_level)
        };
        // A dropped speck lies within this circle.
        let circle = || {
            (0..24).map(|k| {
                Coord::from((f64::from(k) * std::f64::consts::TAU / 24.0).sin_cos()) * 0.15
            })
        };
        let values = || {
            [Coord::zero()]
                .into_iter()
                .chain(circle())
                .map(|step| referee.patch.sample(node + step).unwrap().0)
        };
        if values().all(is_too_low) || values().all(is_too_high) {
            let distance = lines
                .iter()
                .map(|isoline| Euclidean.distance(&Point(node), &isoline.line))
                .fold(f64::INFINITY, f64::min);
            assert!(
                distance <= setup.tolerance,
                "the node at {node:?} is in {}..{}",
                band.min_level,
                band.max_level
            );
        }
    }
}

/// Vertices lie on the true curve, so each is within the tolerance of any other tracing of it.
fn check_near(lines: &[Isoline], others: &[Isoline], tolerance: f64) {
    let is_surely_kept = |isoline: &&Isoline| {
        bounds(&isoline.line.0)
            .width()
            .max(bounds(&isoline.line.0).height())
            > 0.16
    };
    for isoline in lines.iter().filter(is_surely_kept) {
        for &point in isoline
            .line
            .0
            .iter()
            .step_by(isoline.line.0.len().div_ceil(4))
        {
            let mut same_level = others.iter().filter(|other| other.level == isoline.level);
            let is_near = same_level
                .any(|other| Euclidean.distance(&Point(point), &other.line) <= tolerance + 1e-5);
            assert!(is_near, "{point:?} at {} has no counterpart", isoline.level);
        }
    }
}

fn check_tiles(case: &Case, setup: &Setup, (width, height): (usize, usize)) {
    let windows: Vec<(String, Window)> = setup
        .window
        .tiles(width, height)
        .iter()
        .map(|window| (String::new(), window))
        .collect();
    let layout = Layout::new(&windows).unwrap();
    let mut line_merger = LineMerger::new(&layout, setup.window, setup.min_area);
    let mut band_merger = BandMerger::new(&layout, setup.window, setup.min_area);
    let (mut lines, mut bands) = (Vec::new(), Vec::new());
    for (tile, &(_, window)) in windows.iter().enumerate() {
        lines.extend(
            setup
                .lines(window, 1)
                .unwrap()
                .into_iter()
                .filter_map(|line| line_merger.add(tile, line)),
        );
        lines.extend(line_merger.close(tile));
        bands.extend(
            setup
                .bands(window, 1)
                .unwrap()
                .into_iter()
                .filter_map(|band| band_merger.add(tile, band)),
        );
        bands.extend(band_merger.close(tile));
    }
    let referee = referee(case, setup);
    referee.check_lines(&lines);
    // A tile of lines does not show which rings go round missing pixels.
    if setup.min_area == 0.0 || case.missing == 0 && case.treatment != Treatment::Log {
        referee.check_bands(&bands, &lines);
    }
    if setup.min_area == 0.0 {
        let single = setup.lines(setup.window, 1).unwrap();
        check_near(&single, &lines, case.tolerance);
        check_near(&lines, &single, case.tolerance);
    }
}
