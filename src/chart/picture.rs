//! The file formats of a picture.

use std::path::Path;

use resvg::{tiny_skia, usvg};

use super::font;
use crate::error::{Error, Result};

/// The pixels to an inch of SVG, and so of a PDF made from it.
const DPI: f32 = 96.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    Svg,
    Png,
    Pdf,
}

impl Format {
    /// By the extension, in any letter case.
    pub fn of(path: &Path) -> Option<Self> {
        clap::ValueEnum::from_str(path.extension()?.to_str()?, true).ok()
    }

    /// The bytes of a file that shows `svg`.
    pub fn encode(self, svg: String) -> Result<Vec<u8>> {
        match self {
            Self::Svg => Ok(svg.into_bytes()),
            Self::Png => png(&parse(&svg)?),
            Self::Pdf => {
                let page = svg2pdf::PageOptions { dpi: DPI };
                svg2pdf::to_pdf(&parse(&svg)?, Default::default(), page).map_err(failure)
            }
        }
    }
}

fn parse(svg: &str) -> Result<usvg::Tree> {
    let mut options = usvg::Options::default();
    for file in font::files() {
        let source = usvg::fontdb::Source::Binary(std::sync::Arc::new(file));
        options.fontdb_mut().load_font_source(source);
    }
    usvg::Tree::from_str(svg, &options).map_err(failure)
}

fn png(tree: &usvg::Tree) -> Result<Vec<u8>> {
    let size = tree.size().to_int_size();
    let mut pixmap = tiny_skia::Pixmap::new(size.width(), size.height())
        .ok_or_else(|| failure("it is too large"))?;
    pixmap.fill(tiny_skia::Color::WHITE);
    resvg::render(tree, tiny_skia::Transform::identity(), &mut pixmap.as_mut());
    let pixels = pixmap.data().as_chunks::<4>().0;
    let opaque: Vec<[u8; 3]> = pixels.iter().map(|&[r, g, b, _]| [r, g, b]).collect();

    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, size.width(), size.height());
    encoder.set_color(png::ColorType::Rgb);
    // Flat colours pack smaller, and sooner, with no filter.
    encoder.set_filter(png::FilterType::NoFilter);
    encoder.set_compression(png::Compression::Default);
    let mut writer = encoder.write_header().map_err(failure)?;
    writer
        .write_image_data(opaque.as_flattened())
        .map_err(failure)?;
    writer.finish().map_err(failure)?;
    Ok(bytes)
}

fn failure(cause: impl std::fmt::Display) -> Error {
    Error::output(format!("cannot draw the picture: {cause}"))
}
