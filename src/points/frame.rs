//! The north-up grid that a surface is sampled on.

use geo_types::{Coord, Rect};

use super::Interpolant;
use crate::error::{Error, Result};
use crate::grid::Window;
use crate::parallel;
use crate::report::Report;
use crate::wording::short;

/// By default there are at least so many pixels along the points' longer side, to the usual
/// distance between points, and to the greatest distance.
const TO_A_SIDE: f64 = 400.0;
const TO_A_SPACING: f64 = 4.0;

/// But the default grid has no more pixels than this, or than so many for each point.
const USUAL_PIXELS: f64 = 4e6;
const USUAL_TO_A_POINT: f64 = 4.0;

/// The grid is held in memory, at up to 32 bytes a pixel.
const MOST_PIXELS: f64 = 2e8;

/// The side in pixels of what one thread takes at a time.
const TILE: usize = 128;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Frame {
    /// The upper left corner.
    pub origin: Coord,
    pub pixel: f64,
    pub size: (usize, usize),
}

impl Frame {
    /// The side of a pixel that shows what the points hold, on their plane.
    pub fn fitting_pixel(interpolant: &Interpolant) -> f64 {
        let mesh = &interpolant.scatter.mesh;
        let (width, height) = (mesh.bounds.width(), mesh.bounds.height());
        let spacing = mesh
            .spacing()
            .min(interpolant.max_distance().unwrap_or(f64::INFINITY));
        let wanted = (width.max(height) / TO_A_SIDE).min(spacing / TO_A_SPACING);
        let most = USUAL_PIXELS.max(USUAL_TO_A_POINT * mesh.samples.len() as f64);
        wanted
            .max((width * height / most).sqrt())
            .max(width.max(height) * 10.0 / most)
    }

    /// The nearest of 1, 2, 2.5 and 5 times a power of ten.
    pub fn rounded(pixel: f64) -> f64 {
        let power = pixel.log10().floor();
        let candidates = [1.0, 2.0, 2.5, 5.0, 10.0]
            .map(|step| format!("{step}e{power}").parse().unwrap_or(pixel));
        let misfit = |candidate: &f64| (candidate / pixel).ln().abs();
        candidates
            .into_iter()
            .min_by(|a, b| misfit(a).total_cmp(&misfit(b)))
            .unwrap_or(pixel)
    }

    /// Covers an area and a margin of so many pixels, with edges at multiples of the pixel.
    pub fn aligned(area: Rect, pixel: f64, margin: f64) -> Result<Self> {
        let (low, high) = (area.min() / pixel, area.max() / pixel);
        let corner = |at: Coord, round: fn(f64) -> f64, grow: f64| {
            // An edge that is on a multiple but for rounding stays there.
            let along = |at: f64| round(at - 1e-6 * grow) + margin * grow;
            Coord::from((along(at.x), along(at.y))) * pixel
        };
        Self::over(
            Rect::new(corner(low, f64::floor, -1.0), corner(high, f64::ceil, 1.0)),
            pixel,
        )
    }

    /// Covers an area from its upper left corner.
    pub fn over(area: Rect, pixel: f64) -> Result<Self> {
        let [width, height] =
            [area.width(), area.height()].map(|side| (side / pixel - 1e-3).ceil().max(1.0));
        if width * height > MOST_PIXELS || !(area.width() + area.height()).is_finite() {
            return Err(Error::limit(format!(
                "a grid of {} by {} pixels is over the limit of {MOST_PIXELS:e}: give a larger --resolution",
                short(width),
                short(height),
            )));
        }
        let origin = Coord::from((area.min().x, area.max().y));
        Ok(Self {
            origin,
            pixel,
            size: (width as usize, height as usize),
        })
    }

    pub fn transform(self) -> [f64; 6] {
        [
            self.origin.x,
            self.pixel,
            0.0,
            self.origin.y,
            0.0,
            -self.pixel,
        ]
    }

    pub fn to_world(self, pixel: Coord) -> Coord {
        self.origin + Coord::from((pixel.x, -pixel.y)) * self.pixel
    }

    pub fn to_pixel(self, world: Coord) -> Coord {
        Coord::from((world.x - self.origin.x, self.origin.y - world.y)) / self.pixel
    }

    /// A gradient as value per column and per row.
    pub fn slopes(self, gradient: Coord) -> [f64; 2] {
        [gradient.x * self.pixel, -gradient.y * self.pixel]
    }

    pub fn area(self) -> usize {
        self.size.0 * self.size.1
    }

    /// Runs `work` on the centres of one tile's pixels after another, and gives `store` each result
    /// with its pixel's number, row by row.
    pub fn fill<State: Default, T: Send>(
        self,
        threads: usize,
        report: &dyn Report,
        work: impl Fn(&mut State, Vec<Coord>) -> Result<Vec<T>> + Sync,
        mut store: impl FnMut(usize, T),
    ) -> Result<()> {
        let whole = Window::whole(self.size);
        let tiles = whole.tiles(TILE, TILE);
        // Back and forth, so that each pixel is beside the one before.
        let pixels = |tile: Window| {
            tile.rows().flat_map(move |row| {
                let mirrored = move |col| 2 * tile.col + tile.width as i64 - 1 - col;
                tile.cols()
                    .map(move |col| (if row % 2 == 0 { col } else { mirrored(col) }, row))
            })
        };
        let centre = |(col, row)| self.to_world((col as f64 + 0.5, row as f64 + 0.5).into());
        let work_tile =
            |state: &mut State, index| work(state, pixels(tiles.get(index)).map(centre).collect());
        parallel::in_order(threads, tiles.count(), work_tile, |index, results| {
            for ((col, row), result) in pixels(tiles.get(index)).zip(results) {
                store(whole.index(col, row), result);
            }
            report.progress("interpolating", (index + 1) as f64 / tiles.count() as f64);
            Ok(())
        })
    }
}
