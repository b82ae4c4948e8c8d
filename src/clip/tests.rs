//! Random mosaics are cut by random regions on the same lattice, where edges coincide and pass
//! through vertices all the time, and again after a turn that leaves those ties to rounding.

use std::collections::HashSet;

use gdal::vector::ToGdal;
use geo::{Area, BooleanOps, Euclidean, Length, MapCoords};
use geo_types::{Coord, LineString, MultiLineString, MultiPolygon, Polygon, Rect, line_string};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::plane::key;
use super::*;
use crate::feature::rings;

const SIDE: usize = 6;

/// The squares of a lattice, cut into triangles and dissolved by colour.
fn mosaic(colours: &[u8]) -> Vec<Polygon> {
    let triangle = |index: usize| {
        let (x, y) = ((index / 2 % SIDE) as f64, (index / 2 / SIDE) as f64);
        let corners = match index % 2 {
            0 => vec![(x, y), (x + 1.0, y), (x + 1.0, y + 1.0)],
            _ => vec![(x, y), (x + 1.0, y + 1.0), (x, y + 1.0)],
        };
        Polygon::new(corners.into(), Vec::new())
    };
    let of_colour = |colour: u8| {
        let mine = (0..colours.len()).filter(|&index| colours[index].min(2) == colour);
        dissolve(&mine.map(triangle).collect::<Vec<_>>()).unwrap()
    };
    (0..3).flat_map(of_colour).collect()
}

fn colours() -> impl Strategy<Value = Vec<u8>> {
    prop::collection::vec(0..6u8, 2 * SIDE * SIDE)
}

/// Polygons that overlap and cross themselves, with vertices on half steps of the lattice.
fn shapes() -> impl Strategy<Value = Vec<Polygon>> {
    let position = || (-1..=2 * SIDE as i32 + 1).prop_map(|half| f64::from(half) / 2.0);
    let ring = prop::collection::vec((position(), position()), 3..7);
    prop::collection::vec(
        ring.prop_map(|ring| Polygon::new(ring.into(), Vec::new())),
        1..4,
    )
}

fn motions() -> impl Strategy<Value = (f64, f64)> {
    prop_oneof![
        Just((0.0, 0.0)),
        (0.0..6.3, Just(0.0)),
        (0.0..6.3, Just(5_500_000.25))
    ]
}

fn moved(polygons: &[Polygon], (angle, shift): (f64, f64)) -> Vec<Polygon> {
    let (sin, cos) = angle.sin_cos();
    let motion = |Coord { x, y }| Coord {
        x: shift + (x * cos - y * sin),
        y: shift + (x * sin + y * cos),
    };
    polygons
        .iter()
        .map(|polygon| polygon.map_coords(motion))
        .collect()
}

fn reach(shift: f64) -> Rect {
    Rect::new((shift - 10.0, shift - 10.0), (shift + 10.0, shift + 10.0))
}

fn check(bands: &[Polygon], shapes: &[Polygon], motion: (f64, f64)) {
    let (bands, area) = (moved(bands, motion), union(&moved(shapes, motion)));
    let region = Region::new(&area, reach(motion.1));
    let area = MultiPolygon(area);
    let mut edges = HashSet::new();
    for band in &bands {
        let parts = MultiPolygon(region.cut_polygon(band.clone()).unwrap());
        assert!(parts.to_gdal().unwrap().is_valid(), "{parts:?}");
        assert!((parts.signed_area() - band.intersection(&area).unsigned_area()).abs() < 1e-6);
        for edge in parts.iter().flat_map(rings).flat_map(LineString::lines) {
            assert!(edges.insert([key(edge.start), key(edge.end)]));
        }
    }
    // Were a shared edge cut differently on its two sides, both would be left over.
    let outer = edges
        .iter()
        .filter(|&&[start, end]| !edges.contains(&[end, start]));
    let point = |key: [u64; 2]| Coord::from(key.map(f64::from_bits));
    let outline: MultiLineString = outer
        .map(|edge| LineString(edge.map(point).to_vec()))
        .collect();
    let outline = outline.to_gdal().unwrap();
    // SAFETY: `outline` owns the handle and outlives the call.
    assert!(edges.is_empty() || unsafe { gdal_sys::OGR_G_IsSimple(outline.c_geometry()) != 0 });
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_dissolved_mosaic_is_valid_and_whole(colours in colours()) {
        let bands = mosaic(&colours);
        prop_assert!(bands.iter().all(|band| band.to_gdal().unwrap().is_valid()));
        prop_assert_eq!(MultiPolygon(bands).signed_area(), (SIDE * SIDE) as f64);
    }

    #[test]
    fn bands_are_cut_by_any_polygons(colours in colours(), shapes in shapes(), motion in motions()) {
        check(&mosaic(&colours), &shapes, motion);
    }

    #[test]
    fn bands_are_cut_by_another_mosaic(colours in colours(), other in colours(), motion in motions()) {
        let shapes: Vec<_> = mosaic(&other).into_iter().step_by(2).collect();
        check(&mosaic(&colours), &shapes, motion);
    }

    #[test]
    fn lines_are_cut_as_an_overlay_cuts_them(colours in colours(), shapes in shapes()) {
        // Off the lattice, since the overlay has its own rule for lines along the boundary.
        let area = union(&moved(&shapes, (0.1, 0.01)));
        let region = Region::new(&area, reach(0.0));
        for ring in mosaic(&colours).iter().flat_map(rings) {
            let parts = MultiLineString(region.cut_line(ring.clone()));
            let expected = MultiPolygon(area.clone()).clip(&MultiLineString(vec![ring.clone()]), false);
            prop_assert!((Euclidean.length(&parts) - Euclidean.length(&expected)).abs() < 1e-4);
            prop_assert_eq!(join(parts.0.clone()).len(), parts.0.len());
        }
    }
}

fn square() -> Region {
    Region::new(
        &[Rect::new((0.0, 0.0), (2.0, 2.0)).to_polygon()],
        reach(0.0),
    )
}

#[test]
fn a_line_that_only_touches_stays_whole_or_goes() {
    let inside = line_string![(x: 1.0, y: 1.0), (x: 2.0, y: 1.5), (x: 1.0, y: 1.8)];
    assert_eq!(square().cut_line(inside.clone()), [inside]);
    assert_eq!(
        square().cut_line(line_string![(x: 1.0, y: 3.0), (x: 3.0, y: 1.0)]),
        []
    );
}

#[test]
fn a_cut_ring_keeps_its_direction_and_is_not_split_at_its_start() {
    let ring = LineString::from(vec![
        (1.0, 1.0),
        (3.0, 1.0),
        (3.0, 3.0),
        (1.0, 3.0),
        (1.0, 1.0),
    ]);
    let expected = LineString::from(vec![(1.0, 2.0), (1.0, 1.0), (2.0, 1.0)]);
    assert_eq!(square().cut_line(ring), [expected]);
}

#[test]
fn a_union_keeps_the_given_coordinates() {
    let boxes = [((0.1, 0.1), (0.7, 0.7)), ((0.3, 0.3), (1.1, 1.1))];
    let area = union(&boxes.map(|(low, high)| Rect::new(low, high).to_polygon()));
    assert_eq!(area[0].exterior().0.len(), 9);
    let is_given = |value: f64| [0.1, 0.3, 0.7, 1.1].contains(&value);
    assert!(
        area[0]
            .exterior()
            .coords()
            .all(|point| is_given(point.x) && is_given(point.y))
    );
}
