//! Reading a surface at one position after another.

use geo_types::Coord;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::units::{Units, plane};
use crate::error::Result;
use crate::feature::bounds;
use crate::grid::Window;
use crate::surface::{Patch, Scaling, Surface, Triangle, dot};
use crate::trace::MeshTracer;

/// How many pixels to each side of a position are loaded with it.
const REACH: usize = 12;

/// A position this far outside a triangle of a mesh, in its weights, is on its side.
const ON_SIDE: f64 = 1e-9;

/// In the data's units.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Reading {
    pub value: f64,
    /// The rise over one step of the heading.
    pub slope: f64,
}

impl Reading {
    pub const NONE: Self = Self {
        value: f64::NAN,
        slope: f64::NAN,
    };
}

pub(crate) enum Probe<'a> {
    Grid(&'a Surface, Box<Patch>, Window),
    Mesh(
        &'a MeshTracer,
        RTree<GeomWithData<Rectangle<[f64; 2]>, [u32; 3]>>,
    ),
}

impl<'a> Probe<'a> {
    pub fn of_grid(surface: &'a Surface) -> Self {
        Self::Grid(surface, Box::default(), Window::default())
    }

    pub fn of_mesh(mesh: &'a MeshTracer) -> Self {
        let entry = |&numbers: &[u32; 3]| {
            let area = bounds(&numbers.map(|number| mesh.vertices()[number as usize]));
            let slack = Coord::from([ON_SIDE * (area.width() + area.height()); 2]);
            let corners = [area.min() - slack, area.max() + slack].map(Into::into);
            GeomWithData::new(Rectangle::from_corners(corners[0], corners[1]), numbers)
        };
        Self::Mesh(
            mesh,
            RTree::bulk_load(mesh.triangles().iter().map(entry).collect()),
        )
    }

    /// Both the position and the heading are in pixels. `None` where there is no surface.
    pub fn read(&mut self, pixel: Coord, heading: Coord) -> Result<Option<Reading>> {
        let (triangle, units) = match self {
            Self::Grid(surface, patch, loaded) => {
                let (col, row) = (
                    pixel.x.clamp(-1e15, 1e15).floor() as i64,
                    pixel.y.clamp(-1e15, 1e15).floor() as i64,
                );
                let own = Window::spanning(col..col + 1, row..row + 1);
                if loaded.intersection(own.grown(1)) != own.grown(1) {
                    *loaded = own.grown(REACH);
                    patch.load(surface, *loaded, Scaling::NONE)?;
                }
                (patch.triangle_at(pixel), Units::of(surface))
            }
            Self::Mesh(mesh, index) => {
                let holds = |triangle: &Triangle| {
                    triangle
                        .weights(pixel)
                        .iter()
                        .all(|&weight| weight >= -ON_SIDE)
                };
                let mut near = index
                    .locate_all_at_point(&pixel.into())
                    .map(|entry| plane(mesh, entry.data));
                (near.find(holds), Units::of_mesh(mesh))
            }
        };
        Ok(triangle.map(|triangle| {
            let quadratic = triangle.quadratic();
            let own = quadratic.value_at(pixel);
            Reading {
                value: units.to_data(own),
                slope: units.rate(own) * dot(quadratic.gradient_at(pixel), heading),
            }
        }))
    }
}
