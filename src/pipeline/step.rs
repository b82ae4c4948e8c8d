//! Where the larger pixels of `--step` lie.

use std::sync::Arc;

use geo_types::{Coord, LineString, Polygon};

use crate::error::{Error, Result};
use crate::georef::{Clip, Georef, Placement};
use crate::grid::{Window, Wrap};
use crate::surface::Stepped;

/// The grid of the surface that is traced.
pub(super) struct SteppedGrid {
    pub georef: Georef,
    pub size: (usize, usize),
    /// The data's own outline, which the larger pixels overhang.
    pub outline: Option<Clip>,
}

impl SteppedGrid {
    pub fn new(georef: &Georef, size: (usize, usize), wrap: Wrap, step: usize) -> Result<Self> {
        if step == 1 {
            return Ok(Self {
                georef: georef.clone(),
                size,
                outline: None,
            });
        }
        if step >= size.0.min(size.1) {
            return Err(Error::input(format!(
                "--step {step} leaves too little of a grid of {} by {} pixels: use a smaller step",
                size.0, size.1
            )));
        }
        for (length, _) in [(size.0, wrap.x), (size.1, wrap.y)]
            .into_iter()
            .filter(|&(_, wraps)| wraps)
        {
            if length % step != 0 {
                return Err(Error::input(format!(
                    "--step {step} does not divide the {length} pixels of a wrapped axis: choose one that does, or add --wrap none"
                )));
            }
        }
        let coarse = Stepped::size_for(size, wrap, step);
        let fine = &georef.placement;
        let node = |col: i64, row: i64| {
            fine.to_world(
                Coord {
                    x: col as f64,
                    y: row as f64,
                } * step as f64
                    + (0.5, 0.5).into(),
            )
        };
        let nodes = Window::whole(coarse);
        let placement = match *fine {
            Placement::Affine([_, xx, xy, _, yx, yy]) => {
                let (scale, corner) = (step as f64, 0.5 - step as f64 / 2.0);
                let Coord { x, y } = fine.to_world((corner, corner).into());
                Placement::Affine([x, xx * scale, xy * scale, y, yx * scale, yy * scale])
            }
            Placement::Axes { .. } => Placement::Axes {
                x: nodes.cols().map(|col| node(col, 0).x).collect(),
                y: nodes.rows().map(|row| node(0, row).y).collect(),
            },
            Placement::Arrays { .. } => {
                let (x, y): (Vec<_>, Vec<_>) = nodes
                    .pixels()
                    .map(|(col, row)| node(col, row).x_y())
                    .unzip();
                Placement::Arrays {
                    width: coarse.0,
                    longitudes: Arc::from(x),
                    latitudes: Arc::from(y),
                }
            }
        };
        Ok(Self {
            georef: Georef {
                placement,
                crs: georef.crs.clone(),
            },
            size: coarse,
            outline: (!wrap.x && !wrap.y).then(|| Clip {
                polygons: vec![outline(fine, size)],
                crs: None,
            }),
        })
    }
}

fn outline(placement: &Placement, (width, height): (usize, usize)) -> Polygon {
    let corners = [(0, 0), (width, 0), (width, height), (0, height), (0, 0)].map(|(x, y)| Coord {
        x: x as f64,
        y: y as f64,
    });
    let parts = if matches!(placement, Placement::Arrays { .. }) {
        width.max(height)
    } else {
        1
    };
    let along = |pair: &[Coord]| {
        let (start, way) = (pair[0], pair[1] - pair[0]);
        (0..parts).map(move |part| placement.to_world(start + way * (part as f64 / parts as f64)))
    };
    Polygon::new(
        corners.windows(2).flat_map(along).collect::<LineString>(),
        Vec::new(),
    )
}
