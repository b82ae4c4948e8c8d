use geo_types::{Coord, Rect};

use super::element::{Element, MARGIN, Node};
use super::{AdaptiveGrid, ErrorGoal};
use crate::feature::signed_area;
use crate::grid::Window;
use crate::surface::CORNERS;
use crate::tests::known_values::{f1, f2, gradient};
use crate::{ErrorKind, Options};

type Function = fn(f64, f64) -> f64;

fn bumps(goal: ErrorGoal) -> AdaptiveGrid {
    AdaptiveGrid::new(Rect::new((0.0, 0.0), (3.0, 2.0)), (15, 10), goal, |x, y| {
        (f1(x, y), gradient(f1, x, y))
    })
    .unwrap()
}

fn samples() -> impl Iterator<Item = (f64, f64)> {
    Window::whole((151, 101))
        .pixels()
        .map(|(i, j)| (i as f64 / 50.0, j as f64 / 50.0))
}

#[test]
fn the_greatest_estimated_third_derivatives_are_the_known_ones() {
    let cases: [(Function, _, _, _, _); 2] = [
        (f1, 0.0, 0.1, (30, 20), 42.4435),
        (f2, 0.25, 0.5, (24, 24), 7.7306),
    ];
    for (f, first, spacing, cells, expected) in cases {
        let node = |col: i64, row: i64| {
            let (x, y) = (first + col as f64 * spacing, first + row as f64 * spacing);
            Node {
                value: f(x, y),
                gradient: Coord::from(gradient(f, x, y)) * spacing,
            }
        };
        let elements = Window::whole(cells)
            .pixels()
            .map(|(col, row)| Element(CORNERS.map(|(right, down)| node(col + right, row + down))));
        let greatest = elements
            .map(|element| element.third_order() / (spacing / 2.0f64).powi(3))
            .fold(0.0, f64::max);
        assert!((greatest - expected).abs() < 2e-4, "{greatest}");
    }
}

#[test]
fn thomsons_own_criterion_gives_about_as_many_cells_as_he_used() {
    let cells = bumps(ErrorGoal::Vertical(8e-4 * MARGIN)).cells();
    assert!((550..750).contains(&cells), "{cells}");
}

#[test]
fn the_two_bumps_meet_the_goal() {
    let sampled = bumps(ErrorGoal::Vertical(8e-4));
    let error = samples()
        .map(|(x, y)| (sampled.sample(x, y).unwrap().0 - f1(x, y)).abs())
        .fold(0.0, f64::max);
    assert!(error < 8e-4, "{error}");
}

#[test]
fn value_and_gradient_are_continuous_across_cell_sizes() {
    let sampled = bumps(ErrorGoal::Horizontal {
        distance: 0.0002,
        flat: 0.05,
    });
    assert!(sampled.tree.tiers.len() > 3);
    for (edge, along) in Window::spanning(1..40, 1..200)
        .pixels()
        .map(|(i, j)| (i as f64 / 20.0, j as f64 / 100.3))
    {
        let across = |step: f64| {
            [
                sampled.sample(edge + step, along).unwrap(),
                sampled.sample(along, edge + step).unwrap(),
            ]
        };
        for (a, b) in across(-1e-9).into_iter().zip(across(1e-9)) {
            assert!(
                (a.0 - b.0).abs() < 1e-8
                    && (a.1[0] - b.1[0]).abs() < 1e-7
                    && (a.1[1] - b.1[1]).abs() < 1e-7
            );
        }
    }
}

#[test]
fn contours_follow_the_function_and_bands_cover_the_area() {
    let (grid, options) = (
        bumps(ErrorGoal::Vertical(2e-3)).grid(),
        Options::new().interval(0.2),
    );
    let lines = grid.isolines(&options).unwrap();
    assert!(lines.len() >= 5);
    assert!(lines.iter().all(|isoline| {
        isoline
            .line
            .coords()
            .all(|at| (f1(at.x, at.y) - isoline.level).abs() < 2e-3)
    }));
    let bands = grid.isobands(&options).unwrap();
    let rings = bands
        .iter()
        .flat_map(|band| crate::feature::rings(&band.polygon));
    assert!((rings.map(|ring| signed_area(&ring.0)).sum::<f64>() - 6.0).abs() < 1e-9);
}

#[test]
fn what_cannot_be_done_is_refused() {
    let area = Rect::new((0.0, 0.0), (1.0, 1.0));
    let kind = |start, error, function: fn(f64, f64) -> (f64, [f64; 2])| {
        AdaptiveGrid::new(area, start, ErrorGoal::Vertical(error), function)
            .unwrap_err()
            .kind()
    };
    assert_eq!(kind((0, 1), 0.1, |_, _| (0.0, [0.0; 2])), ErrorKind::Usage);
    assert_eq!(
        kind((1, 1), f64::NAN, |_, _| (0.0, [0.0; 2])),
        ErrorKind::Usage
    );
    assert_eq!(
        kind((1, 1), 0.1, |x, _| (x.ln(), [0.0; 2])),
        ErrorKind::Input
    );
    assert_eq!(
        kind((1, 1), 0.01, |x, y| (f64::from(x + y == 0.0), [0.0; 2])),
        ErrorKind::Limit
    );
}
