//! Integrating a surface over the ground.

use geo_types::{Coord, Polygon};

use super::region::{Cover, Region};
use super::slabs::{Facet, Slabs};
use super::units::{Units, plane};
use crate::error::Result;
use crate::feature::{bounds, signed_area};
use crate::georef::{Georef, Ground, Placement};
use crate::grid::{Range, Window};
use crate::parallel;
use crate::report::Report;
use crate::surface::{Patch, Quarter, Scaling, Surface, Triangle, origin};
use crate::trace::MeshTracer;

/// What one thread takes at a time, in pixels.
const TILE: (usize, usize) = (256, 64);

/// What is asked of a surface.
#[derive(Clone, Copy)]
pub(crate) struct Measurer<'a> {
    /// Ascending.
    pub levels: &'a [f64],
    pub range: Range,
    pub georef: &'a Georef,
    /// The pixels to measure, as polygons that do not overlap. `None` is all of them.
    pub region: Option<&'a [Polygon]>,
}

impl Measurer<'_> {
    pub fn grid(self, surface: &Surface, threads: usize, report: &dyn Report) -> Result<Slabs> {
        let empty = Slabs::new(self.levels, self.range, Units::of(surface));
        let (areas, cover) = (Areas::new(self.georef)?, self.cover());
        let tiles = self.window(surface).tiles(TILE.0, TILE.1);
        let work = |patch: &mut Patch, index: usize| {
            let (tile, mut slabs) = (tiles.get(index), empty.clone());
            let cover = cover.within(tile.to_rect());
            if !matches!(cover, Cover::Nothing) {
                patch.load(surface, tile, Scaling::NONE)?;
                add_window(patch, &areas, tile, &cover, &mut slabs);
            }
            Ok(slabs)
        };
        let mut all = empty.clone();
        parallel::in_order(threads, tiles.count(), work, |index, slabs| {
            all.merge(&slabs);
            report.progress("measuring", (index + 1) as f64 / tiles.count() as f64);
            Ok(())
        })?;
        Ok(all)
    }

    pub fn mesh(self, mesh: &MeshTracer) -> Result<Slabs> {
        let mut slabs = Slabs::new(self.levels, self.range, Units::of_mesh(mesh));
        let scale = Ground::new(self.georef)?.area_scale(Coord::zero());
        let mut add = |numbers: [u32; 3], cover: &Cover| {
            add_triangle(plane(mesh, numbers), scale, cover, &mut slabs);
        };
        each_covered(
            mesh.vertices(),
            &mut mesh.triangles().to_vec(),
            &self.cover(),
            &mut add,
        );
        Ok(slabs)
    }

    fn cover(self) -> Cover {
        self.region
            .map_or(Cover::Whole, |polygons| Cover::Part(Region::new(polygons)))
    }

    /// The pixels that the region reaches, which may run past a wrapped axis.
    fn window(self, surface: &Surface) -> Window {
        let (whole, wrap) = (Window::whole(surface.field.size()), surface.field.wrap());
        match self.region {
            None => whole,
            Some([]) => Window::default(),
            Some(polygons) => {
                let corners = polygons.iter().flat_map(Polygon::exterior);
                let area = bounds(&Vec::from_iter(corners.copied()));
                let (low, high) = (area.min(), area.max());
                let span = |low: f64, high: f64, wraps: bool, size: usize| {
                    let limit = |at: f64| if wraps { at } else { at.clamp(0.0, size as f64) } as i64;
                    limit(low.floor())..limit(high.ceil())
                };
                Window::spanning(
                    span(low.x, high.x, wrap.x, whole.width),
                    span(low.y, high.y, wrap.y, whole.height),
                )
            }
        }
    }
}

/// The ground's square metres to a square pixel.
struct Areas {
    ground: Ground,
    is_same_along_rows: bool,
}

impl Areas {
    fn new(georef: &Georef) -> Result<Self> {
        let is_geographic = georef.crs.as_ref().is_some_and(|crs| crs.is_geographic());
        let is_same_along_rows =
            matches!(georef.placement, Placement::Affine(t) if t[4] == 0.0 || !is_geographic);
        Ok(Self {
            ground: Ground::new(georef)?,
            is_same_along_rows,
        })
    }

    /// The mean over a quarter, by Gauss's rule down it, since latitude is what it changes with.
    fn in_quarter(&self, x: i64, y: i64) -> f64 {
        let at = |down: f64| {
            self.ground.area_scale(
                origin(x, y)
                    + Coord {
                        x: 0.25,
                        y: 0.25 + down,
                    },
            )
        };
        let node = 0.25 / 3f64.sqrt();
        (at(-node) + at(node)) / 2.0
    }
}

/// Halves a window until each part is wholly in or out, or is one pixel.
fn add_window(patch: &Patch, areas: &Areas, window: Window, cover: &Cover, slabs: &mut Slabs) {
    let (cols, rows) = (window.cols(), window.rows());
    match cover {
        Cover::Nothing => {}
        Cover::Part(_) if window.area() > 1 => {
            let (col, row) = (
                (cols.start + cols.end).div_euclid(2),
                (rows.start + rows.end).div_euclid(2),
            );
            let halves = match window.width > window.height {
                true => [cols.start..col, col..cols.end]
                    .map(|cols| Window::spanning(cols, rows.clone())),
                false => [rows.start..row, row..rows.end]
                    .map(|rows| Window::spanning(cols.clone(), rows)),
            };
            for half in halves {
                add_window(patch, areas, half, &cover.within(half.to_rect()), slabs);
            }
        }
        _ => {
            for y in 2 * rows.start..2 * rows.end {
                let shared = areas.is_same_along_rows.then(|| areas.in_quarter(0, y));
                for x in (2 * cols.start..2 * cols.end).filter(|x| patch.is_valid(x >> 1, y >> 1)) {
                    let scale = shared.unwrap_or_else(|| areas.in_quarter(x, y));
                    add_quarter(&patch.quarter(x, y), origin(x, y), scale, cover, slabs);
                }
            }
        }
    }
}

fn add_quarter(quarter: &Quarter, origin: Coord, scale: f64, cover: &Cover, slabs: &mut Slabs) {
    let Quarter {
        corners,
        sides,
        spokes,
        centre,
    } = *quarter;
    let holding = || slabs.holding([corners, sides, spokes, [centre; 4]].into_iter().flatten());
    match matches!(cover, Cover::Whole).then(holding).flatten() {
        Some(slab) => {
            let on_sides = [0, 1, 2, 3].map(|k| middle(corners[k], sides[k], corners[(k + 1) % 4]));
            let on_spokes = [0, 1, 2, 3].map(|k| middle(corners[k], spokes[k], centre));
            // Each spoke is a side of two triangles.
            slabs.add_whole(slab, scale / 12.0, &on_sides);
            slabs.add_whole(slab, scale / 6.0, &on_spokes);
        }
        None => (0..4).for_each(|k| add_triangle(quarter.triangle(origin, k), scale, cover, slabs)),
    }
}

/// The value halfway along a side, from its Bézier values.
fn middle(start: f64, control: f64, end: f64) -> f64 {
    ((start + end) / 2.0 + control) / 2.0
}

fn add_triangle(triangle: Triangle, scale: f64, cover: &Cover, slabs: &mut Slabs) {
    let area = |[a, b, c]: [Coord; 3]| signed_area(&[a, b, c, a]) * scale;
    let Triangle {
        corners,
        values,
        middles,
    } = triangle;
    match cover {
        Cover::Nothing => {}
        Cover::Whole => slabs.add(Facet {
            corners: values,
            middles: [0, 1, 2].map(|k| middle(values[k], middles[k], values[(k + 1) % 3])),
            area: area(corners),
        }),
        Cover::Part(region) => {
            let quadratic = triangle.quadratic();
            for part in region.triangles_in(&corners) {
                slabs.add(Facet {
                    corners: part.map(|corner| quadratic.value_at(corner)),
                    middles: [0, 1, 2]
                        .map(|k| quadratic.value_at((part[k] + part[(k + 1) % 3]) / 2.0)),
                    area: area(part),
                });
            }
        }
    }
}

/// Halves a list of triangles until each part is wholly in or out, or is one triangle.
fn each_covered(
    vertices: &[Coord],
    triangles: &mut [[u32; 3]],
    cover: &Cover,
    add: &mut dyn FnMut([u32; 3], &Cover),
) {
    let corners = triangles.as_flattened().iter();
    let area = bounds(&Vec::from_iter(
        corners.map(|&number| vertices[number as usize]),
    ));
    match cover.within(area) {
        Cover::Nothing => {}
        cover @ Cover::Part(_) if triangles.len() > 1 => {
            let axis = usize::from(area.height() > area.width());
            let place =
                |triangle: &[u32; 3]| <[f64; 2]>::from(vertices[triangle[0] as usize])[axis];
            let half = triangles.len() / 2;
            triangles.select_nth_unstable_by(half, |a, b| place(a).total_cmp(&place(b)));
            let (first, second) = triangles.split_at_mut(half);
            each_covered(vertices, first, &cover, add);
            each_covered(vertices, second, &cover, add);
        }
        cover => triangles.iter().for_each(|&triangle| add(triangle, &cover)),
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;
    use std::sync::Arc;

    use geo_types::polygon;

    use super::*;
    use crate::grid::MemoryField;
    use crate::report::Silent;
    use crate::surface::CORNERS;

    fn measure(
        values: Vec<f64>,
        width: usize,
        levels: &[f64],
        region: Option<&[Polygon]>,
    ) -> Slabs {
        let georef = &Georef {
            placement: Placement::Affine([0.0, 2.0, 0.0, 0.0, 0.0, -3.0]),
            crs: None,
        };
        let surface = Surface::new(Arc::new(MemoryField::new(values, width)));
        let measurer = Measurer {
            levels,
            range: Range {
                low: -500.0,
                high: 100.0,
            },
            georef,
            region,
        };
        measurer.grid(&surface, 2, &Silent).unwrap()
    }

    fn dome() -> Vec<f64> {
        let height = |k: u32| {
            100.0 - (f64::from(k % 30) - 14.3).powi(2) - (f64::from(k / 30) - 15.1).powi(2)
        };
        (0..900).map(height).collect()
    }

    #[track_caller]
    fn assert_close(actual: f64, expected: f64, share: f64) {
        assert!(
            (actual / expected - 1.0).abs() <= share,
            "{actual} is not {expected}"
        );
    }

    #[test]
    fn a_paraboloid() {
        for amounts in measure(dome(), 30, &[0.0, 64.0, 99.0], None).amounts() {
            let depth = 100.0 - amounts.level;
            assert_close(amounts.area_above, 6.0 * PI * depth, 2e-5);
            assert_close(amounts.volume_above, 6.0 * PI * depth * depth / 2.0, 2e-5);
            assert_close(amounts.area_above + amounts.area_below, 5400.0, 1e-12);
        }
    }

    #[test]
    fn a_cell_has_the_mean_of_its_corners_plus_a_24th_of_their_inward_slopes() {
        let values: Vec<f64> = (0..64).map(|k| f64::from(k * k % 17)).collect();
        let surface = Surface::new(Arc::new(MemoryField::new(values.clone(), 8)));
        let patch = surface.patch(Window::whole((8, 8))).unwrap();
        let term = |(right, down): (i64, i64)| {
            let [x, y] = patch.nodes().slopes(3 + right, 3 + down);
            let inward = x * (1 - 2 * right) as f64 + y * (1 - 2 * down) as f64;
            patch.nodes().value(3 + right, 3 + down) / 4.0 + inward / 24.0
        };
        let cell = [geo_types::Rect::new((3.5, 3.5), (4.5, 4.5)).to_polygon()];
        let slabs = measure(values, 8, &[5.0, 9.0], Some(&cell));
        assert_close(slabs.mean(), CORNERS.map(term).iter().sum(), 1e-12);
        assert_close(slabs.area(), 6.0, 1e-12);
    }

    #[test]
    fn a_region_cuts_through_pixels_and_has_holes() {
        let half = polygon!(
            exterior: [(x: 2.8, y: 3.6), (x: 26.8, y: 27.6), (x: 26.8, y: 3.6)],
            interiors: [[(x: 24.1, y: 5.0), (x: 26.1, y: 5.0), (x: 26.1, y: 6.3)]],
        );
        let slabs = measure(dome(), 30, &[64.0], Some(&[half]));
        assert_close(slabs.area(), 6.0 * (288.0 - 1.3), 1e-12);
        assert_close(
            slabs.amounts()[0].volume_above,
            6.0 * PI * 36.0 * 36.0 / 4.0,
            1e-5,
        );
    }

    #[test]
    fn a_flat_on_a_level_is_above_it_and_missing_pixels_are_nowhere() {
        let amounts = measure(
            vec![0.7 - 0.4, 0.7 - 0.4, f64::NAN, 0.7 - 0.4],
            2,
            &[0.3],
            None,
        )
        .amounts()[0];
        assert_eq!((amounts.area_above, amounts.area_below), (18.0, 0.0));
    }
}
