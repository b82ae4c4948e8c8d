//! A whole chart, from its layout to its SVG.

use geo::{BoundingRect, Simplify};
use geo_types::{Coord, LineString};

use super::frame::Frame;
use super::graticule::{self, GridLine};
use super::labels::Labeller;
use super::layout::{Contents, Layout};
use super::legend::{Legend, NO_DATA};
use super::plate::Plates;
use super::scale::Fill;
use super::svg::{Path, Pen, Svg, Text};
use super::track::Track;
use super::{Colour, Heading, Layer, Part, Size, bands, lines, marks};
use crate::error::{Error, Result};
use crate::feature::signed_area;

const OVERLAY_PEN: Pen = Pen::solid(Colour::hex(0x735a3c), 0.8);
const FRAME_PEN: Pen = Pen::solid(Colour::INK, 1.1);

/// Missing data has a key once it covers this share of the map.
const LEAST_GAP: f64 = 0.002;

/// All of a chart but its layers, in map coordinates.
pub(crate) struct Sheet {
    pub size: Option<Size>,
    pub heading: Heading,
    /// The closed line round the map.
    pub frame: LineString,
    /// The length on the page of a step along each axis of the map, to any scale, with y down.
    pub stretch: Coord,
    pub graticule: Vec<GridLine>,
    pub overlay: Vec<LineString>,
}

pub(crate) struct Chart {
    /// From the bottom up.
    pub layers: Vec<Layer>,
    title: String,
    layout: Layout,
    legends: Vec<Legend>,
    frame: Frame,
    graticule: Vec<GridLine>,
    overlay: Vec<Track>,
}

impl Chart {
    /// Lays the page out. The layers are then ready to be filled.
    pub fn new(mut sheet: Sheet, mut layers: Vec<Layer>) -> Result<Self> {
        let bounds = (sheet.frame.bounding_rect())
            .filter(|bounds| bounds.width().is_normal() && bounds.height().is_normal())
            .ok_or_else(|| Error::input("the map has no area: check --bbox and --clip"))?;
        let filled = layers.iter().filter(|layer| layer.style.draws(Part::Bands));
        let legends: Vec<_> = filled.map(Legend::new).collect();
        let contents = Contents {
            bounds,
            stretch: sheet.stretch,
            heading: &sheet.heading,
            legends: &legends,
            edge: graticule::edge(&sheet.graticule),
        };
        let layout = Layout::new(sheet.size, &contents);
        let view = layout.view;
        layers.iter_mut().for_each(|layer| layer.view = view);
        let place = |line| view.line_to_page(line).simplify(view.tolerance);
        let frame = Frame::new(place(sheet.frame));
        for line in &mut sheet.graticule {
            line.pieces = line.pieces.drain(..).map(place).collect();
            line.keep_inside(&frame);
        }
        let overlay = sheet.overlay.into_iter().map(place);
        Ok(Self {
            layers,
            title: sheet.heading.title,
            layout,
            legends,
            frame,
            graticule: sheet.graticule,
            overlay: overlay.filter_map(|line| Track::new(line.0)).collect(),
        })
    }

    /// The width and height of the picture.
    pub fn pixels(&self) -> [u32; 2] {
        self.layout.pixels
    }

    /// How far a traced line may stray without it showing, in the map's units.
    pub fn tolerance(&self) -> f64 {
        let view = self.layout.view;
        view.tolerance / view.factors.x.abs().max(view.factors.y.abs())
    }

    pub fn into_svg(mut self) -> String {
        let bounds = self.frame.bounds;
        for layer in &mut self.layers {
            layer.trim_scale();
            layer.thin(bounds.max() - bounds.min(), bounds.max());
        }
        let filled = self.layers.iter().filter(|l| l.style.draws(Part::Bands));
        for (layer, legend) in filled.zip(&mut self.legends) {
            *legend = Legend::new(layer);
            layer
                .extrema
                .iter()
                .for_each(|mark| legend.admit(mark.value));
        }
        let (lettering, plates) = self.lettering();
        let mut svg = Svg::new(self.layout.pixels, self.layout.scale, &self.title);
        svg.group("bands", |svg| self.draw_bands(svg, &plates));
        svg.group("graticule", |svg| {
            let pieces = self.graticule.iter().flat_map(|line| &line.pieces);
            let path = Path::of(pieces.flat_map(|piece| plates.cut(&piece.0)));
            svg.stroke(&path, Pen::solid(Colour::INK.with_opacity(0.3), 0.45));
        });
        svg.group("overlay", |svg| {
            let pieces = self
                .overlay
                .iter()
                .flat_map(|line| plates.cut(&line.points));
            let in_print = self.filled().any(|layer| layer.style.hatch);
            let colour = if in_print {
                Colour::PALE_INK
            } else {
                OVERLAY_PEN.colour
            };
            svg.stroke(
                &Path::of(pieces),
                Pen {
                    colour,
                    ..OVERLAY_PEN
                },
            );
        });
        for layer in self.layers.iter().filter(|l| l.style.draws(Part::Lines)) {
            svg.group("lines", |svg| lines::draw(svg, layer, &plates));
        }
        let halo = self.halo();
        for (class, texts) in lettering {
            svg.group(class, |svg| svg.texts(&texts, halo));
        }
        self.draw_surround(&mut svg);
        svg.finish()
    }

    /// The lettering on the map by class, and the room that it takes. Marks choose first, and upper
    /// layers before lower.
    fn lettering(&self) -> (Vec<(&'static str, Vec<Text>)>, Plates) {
        let (mut lettering, mut plates) = (Vec::new(), Plates::default());
        for layer in self.layers.iter().rev() {
            lettering.push(("marks", marks::place(layer, &self.frame, &mut plates)));
        }
        let parallels = graticule::inner_labels(&self.graticule, &self.frame, &mut plates);
        lettering.push(("parallels", parallels));
        let mut labeller = Labeller::new(&self.frame, &self.layers, &self.overlay);
        for (index, layer) in self.layers.iter().enumerate().rev() {
            if layer.style.draws(Part::Labels) {
                lettering.push(("labels", labeller.place(index, layer, &mut plates)));
            }
        }
        lettering.retain(|(_, texts)| !texts.is_empty());
        (lettering, plates)
    }

    fn filled(&self) -> impl Iterator<Item = &Layer> {
        (self.layers.iter()).filter(|layer| layer.style.draws(Part::Bands))
    }

    /// What sets lettering off from the colours under it.
    fn halo(&self) -> Option<Pen> {
        let fills = self.filled().flat_map(|layer| &layer.scale.fills);
        let opacities = fills.filter_map(|fill| match fill {
            Fill::Colour(colour) => Some(if colour.is_dark() { 0.9 } else { 0.6 }),
            Fill::Hatch(_) => None,
        });
        Some(Pen::solid(
            Colour::WHITE.with_opacity(opacities.reduce(f64::max)?),
            2.2,
        ))
    }

    fn draw_bands(&self, svg: &mut Svg, plates: &Plates) {
        for (index, layer) in self.filled().enumerate() {
            if index == 0 {
                svg.fill(&Path::of([self.frame.ring()]), NO_DATA);
                bands::fill(svg, &layer.blank, Fill::Colour(Colour::WHITE), true, plates);
            }
            for (rings, &fill) in layer.bands.iter().zip(&layer.scale.fills) {
                bands::fill(svg, rings, fill, index == 0, plates);
            }
        }
    }

    fn draw_surround(&self, svg: &mut Svg) {
        let layout = &self.layout;
        svg.group("frame", |svg| {
            let labels = graticule::edge_labels(&self.graticule, &self.frame, layout.surround);
            svg.stroke(&Path::of([self.frame.ring()]), FRAME_PEN);
            svg.stroke(
                &Path::of(&labels.ticks),
                Pen {
                    width: 0.7,
                    ..FRAME_PEN
                },
            );
            labels.texts.iter().for_each(|text| svg.text(text));
        });
        let gap = |base: &Layer| 1.0 - base.band_area.abs() / signed_area(self.frame.ring());
        let mut has_gaps = self
            .filled()
            .next()
            .is_some_and(|base| gap(base) > LEAST_GAP);
        for (legend, &corner) in self.legends.iter().zip(&layout.legend_corners) {
            svg.group("legend", |svg| {
                let (corner, room) = match std::mem::take(&mut has_gaps) {
                    true => legend.draw_no_data(svg, corner, layout.legend_length, layout.upright),
                    false => (corner, layout.legend_length),
                };
                legend.draw(svg, corner, room, layout.upright);
            });
        }
        svg.group("heading", |svg| {
            layout.heading.draw(svg, layout.heading_corner)
        });
    }
}
