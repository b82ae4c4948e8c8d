//! The built-in font, DejaVu Sans, and the room that text takes in it.

use std::sync::LazyLock;

use ttf_parser::Face;

/// Viewers without the font fall back to one that is no wider.
pub(super) const FAMILIES: &str = "'DejaVu Sans', Verdana, Arial, sans-serif";

/// The height of digits and capitals, as a share of the size.
const CAP_HEIGHT: f64 = 0.73;

static FACES: LazyLock<[Option<Face>; 2]> =
    LazyLock::new(|| files().map(|file| Face::parse(file, 0).ok()));

/// The regular font and the bold.
pub(super) fn files() -> [&'static [u8]; 2] {
    [dejavu::sans::regular(), dejavu::sans::bold()]
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Font {
    pub size: f64,
    pub bold: bool,
}

impl Font {
    pub const fn regular(size: f64) -> Self {
        Self { size, bold: false }
    }

    pub const fn bold(size: f64) -> Self {
        Self { size, bold: true }
    }

    pub fn width(self, text: &str) -> f64 {
        let ems = text
            .chars()
            .map(|letter| self.advance(letter).unwrap_or(1.0));
        ems.sum::<f64>() * self.size
    }

    /// The height of digits and capitals.
    pub fn height(self) -> f64 {
        CAP_HEIGHT * self.size
    }

    pub fn has(self, letter: char) -> bool {
        self.advance(letter).is_some()
    }

    fn advance(self, letter: char) -> Option<f64> {
        let face = FACES[usize::from(self.bold)].as_ref()?;
        let advance = face.glyph_hor_advance(face.glyph_index(letter)?)?;
        Some(f64::from(advance) / f64::from(face.units_per_em()))
    }

    /// The text in lines no wider than `width`, at most `most` of them. An ellipsis marks a cut.
    pub fn wrap(self, text: &str, width: f64, most: usize) -> Vec<String> {
        let mut lines = Vec::new();
        for paragraph in text.lines() {
            let mut line = String::new();
            for word in paragraph.split_whitespace() {
                if !line.is_empty() && self.width(&line) + self.width(word) + self.size > width {
                    lines.push(std::mem::take(&mut line));
                }
                line.push_str(if line.is_empty() { "" } else { " " });
                line.push_str(word);
            }
            lines.extend(Some(line).filter(|line| !line.is_empty()));
        }
        if lines.len() > most {
            lines.truncate(most);
            lines[most - 1].push('…');
        }
        lines.iter().map(|line| self.cut(line, width)).collect()
    }

    /// The text, or as much as fits with an ellipsis.
    pub fn cut(self, text: &str, width: f64) -> String {
        if self.width(text) <= width {
            return text.to_owned();
        }
        let mut room = width - self.width("…");
        let fits = |letter: &char| {
            room -= self.width(letter.encode_utf8(&mut [0; 4]));
            room >= 0.0
        };
        text.chars().take_while(fits).chain(['…']).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wrapped_text_fits_its_width() {
        let font = Font::bold(10.0);
        let lines = font.wrap("Mean sea level pressure\nx", 100.0, 3);
        assert_eq!(lines, ["Mean sea level", "pressure", "x"]);
        let lines = font.wrap(&"w".repeat(500), 100.0, 3);
        assert!(lines[0].ends_with('…') && font.width(&lines[0]) <= 100.0);
    }
}
