//! Colours, and mixing them.

use std::fmt;
use std::str::FromStr;

/// sRGB with opacity.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Colour([u8; 4]);

impl Colour {
    pub const WHITE: Self = Self::hex(0xffffff);
    pub const BLACK: Self = Self::hex(0x000000);
    /// Lettering and lines.
    pub const INK: Self = Self::hex(0x20242a);
    /// Lettering that should not draw the eye.
    pub const PALE_INK: Self = Self::hex(0x4d545c);

    pub const fn hex(rgb: u32) -> Self {
        let [_, red, green, blue] = rgb.to_be_bytes();
        Self([red, green, blue, u8::MAX])
    }

    pub const fn with_opacity(mut self, opacity: f64) -> Self {
        self.0[3] = (255.0 * opacity + 0.5) as u8;
        self
    }

    pub fn opacity(self) -> f64 {
        f64::from(self.0[3]) / 255.0
    }

    /// Whether dark lines would be lost on it.
    pub fn is_dark(self) -> bool {
        let [red, green, blue, _] = self.0.map(f64::from);
        (255.0 - (0.299 * red + 0.587 * green + 0.114 * blue)) * self.opacity() > 185.0
    }

    /// The colour a share of the way through evenly spaced stops, of which there is at least one.
    pub fn along(stops: &[Self], share: f64) -> Self {
        let position = share.clamp(0.0, 1.0) * (stops.len() - 1) as f64;
        let [from, to] = [position.floor(), position.ceil()].map(|i| stops[i as usize].0);
        Self([0, 1, 2, 3].map(|k| {
            let (from, to) = (f64::from(from[k]), f64::from(to[k]));
            (from + (to - from) * position.fract()).round() as u8
        }))
    }
}

impl From<colorous::Color> for Colour {
    fn from(colour: colorous::Color) -> Self {
        Self([colour.r, colour.g, colour.b, u8::MAX])
    }
}

/// `#rrggbb`, without the opacity.
impl fmt::Display for Colour {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let [red, green, blue, _] = self.0;
        write!(out, "#{red:02x}{green:02x}{blue:02x}")
    }
}

impl FromStr for Colour {
    type Err = String;

    /// A CSS colour. The `#` may be left out, since shells take it for a comment.
    fn from_str(text: &str) -> Result<Self, String> {
        let css = |text: &str| text.parse::<svgtypes::Color>().ok();
        // The parser cuts its text at byte positions.
        Some(text.trim())
            .filter(|text| text.is_ascii())
            .and_then(|text| css(text).or_else(|| css(&format!("#{text}"))))
            .map(|colour| Self([colour.red, colour.green, colour.blue, colour.alpha]))
            .ok_or_else(|| {
                "give a colour's name, such as navy, or its code, such as #1f77b4".to_owned()
            })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_names_and_codes_and_nothing_else() {
        for text in ["red", " Red", "#f00", "ff0000"] {
            assert_eq!(text.parse(), Ok(Colour::hex(0xff0000)), "{text}");
        }
        assert_eq!("transparent".parse::<Colour>().unwrap().opacity(), 0.0);
        for text in ["", "reddish", "red\" onload=\"", "#é0"] {
            assert!(text.parse::<Colour>().is_err(), "{text}");
        }
    }
}
