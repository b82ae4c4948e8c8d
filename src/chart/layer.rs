//! One field's bands, lines and marks, gathered in page units.

use geo::Simplify;
use geo_types::{Coord, LineString};

use super::layout::View;
use super::lines::Contour;
use super::scale::{Fill, Scale};
use super::track::Track;
use super::{Depressions, Part, Style, crowding};
use crate::error::{Error, Result};
use crate::extrema::Extremum;
use crate::feature::{Isoband, Isoline, signed_area};
use crate::levels::{LevelOptions, Levels};

/// Drawing takes about 100 bytes for each vertex.
const MAX_VERTICES: usize = 10_000_000;

/// A shorter line would be a blot.
const SHORTEST_LINE: f64 = 9.0;

pub(crate) struct Layer {
    pub(super) style: Style,
    pub(super) levels: Levels,
    pub(super) scale: Scale,
    pub(super) view: View,
    /// The rings of each class of the scale.
    pub(super) bands: Vec<Vec<Vec<Coord>>>,
    /// The rings of the bands that `--extend` leaves out, which are not missing data.
    pub(super) blank: Vec<Vec<Coord>>,
    /// Of all the bands, with the sign of their winding on the page.
    pub(super) band_area: f64,
    pub(super) contours: Vec<Contour>,
    /// A factor on the width of lines.
    pub(super) line_weight: f64,
    pub(super) extrema: Vec<Extremum>,
    /// Of each level: see [`Contour::rank`].
    ranks: Vec<u32>,
    /// The user has fixed neither the classes nor their colours.
    follows_data: bool,
    vertices: usize,
}

impl Layer {
    /// Empty. It can be filled once a [`super::Chart`] has given it a place on the page.
    pub fn new(style: Style, levels: &Levels, asked: &LevelOptions) -> Self {
        let scale = Scale::new(levels, asked, &style);
        Self {
            bands: vec![Vec::new(); scale.fills.len()],
            follows_data: asked.fixed.is_empty()
                && asked.range.is_none()
                && style.colours.is_empty(),
            style,
            levels: levels.clone(),
            scale,
            view: View::default(),
            blank: Vec::new(),
            band_area: 0.0,
            contours: Vec::new(),
            line_weight: 1.0,
            extrema: Vec::new(),
            ranks: crowding::ranks(&levels.drawn),
            vertices: 0,
        }
    }

    pub fn style(&self) -> &Style {
        &self.style
    }

    /// Takes every band, wanted or not.
    pub fn add_bands(&mut self, batch: Vec<Isoband>) -> Result<()> {
        for band in batch {
            let class = self.scale.class_of(band.min_level);
            let index = (self.levels.drawn).partition_point(|level| level.value <= band.min_level);
            let (shell, holes) = band.polygon.into_inner();
            for ring in holes.into_iter().chain([shell]) {
                let ring = self.place(ring)?;
                self.band_area += signed_area(&ring);
                match self.levels.wants_band(index) {
                    true => self.bands[class].push(ring),
                    false => self.blank.push(ring),
                }
            }
        }
        Ok(())
    }

    pub fn add_lines(&mut self, batch: Vec<Isoline>) -> Result<()> {
        for line in batch {
            let ticked = self.style.depressions == Depressions::Ticked && line.is_depression();
            let Some(track) = Track::new(self.place(line.line)?) else {
                continue;
            };
            if track.length() >= SHORTEST_LINE {
                self.contours.push(Contour {
                    level: line.level,
                    major: line.major,
                    rank: self.ranks[self.index_of(line.level)],
                    downhill: ticked.then(|| -signed_area(&track.points).signum()),
                    track,
                });
            }
        }
        Ok(())
    }

    pub fn add_extrema(&mut self, extrema: &[Extremum]) {
        self.extrema.extend(extrema.iter().map(|extremum| Extremum {
            position: self.view.to_page(extremum.position),
            ..*extremum
        }));
    }

    fn index_of(&self, level: f64) -> usize {
        (self.levels.drawn).partition_point(|other| other.value < level)
    }

    fn place(&mut self, line: LineString) -> Result<Vec<Coord>> {
        let points = self.view.line_to_page(line).simplify(self.view.tolerance).0;
        self.vertices += points.len();
        if self.vertices > MAX_VERTICES {
            return Err(Error::limit(format!(
                "the chart would pass the limit of {MAX_VERTICES} vertices: use fewer levels, \
                 --smooth, --step or --bbox"
            )));
        }
        Ok(points)
    }

    /// What fills the band just above a level, if the layer has bands.
    pub(super) fn fill_at(&self, level: f64) -> Option<Fill> {
        (self.style.draws(Part::Bands)).then(|| self.scale.fills[self.scale.class_of(level)])
    }

    /// Drops the classes at each end that are not on the map, as when a clip leaves out the extremes.
    pub(super) fn trim_scale(&mut self) {
        let is_used = |rings: &Vec<Vec<Coord>>| self.follows_data && !rings.is_empty();
        let used = (self.bands.iter().position(is_used)).zip(self.bands.iter().rposition(is_used));
        if let Some((first, last)) = used {
            self.scale = Scale::between(self.scale.limits[first..last + 2].to_vec(), &self.style);
            self.bands = self.bands.drain(first..=last).collect();
        }
    }

    /// Drops lines where they crowd, and makes the rest finer if they are still dense.
    pub(super) fn thin(&mut self, map_size: Coord, corner: Coord) {
        self.contours = crowding::thin(std::mem::take(&mut self.contours), corner);
        let length: f64 = self.contours.iter().map(|line| line.track.length()).sum();
        let spacing = map_size.x * map_size.y / length.max(1.0);
        self.line_weight = (spacing / 13.0).clamp(0.55, 1.0);
    }
}
