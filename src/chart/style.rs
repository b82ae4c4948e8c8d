//! How one layer looks: what was asked for, and the conventions that fill in the rest.

use super::{Colour, Palette};
use crate::extrema::Kind;
use crate::grid::Range;
use crate::raster::Slice;

/// Something that a layer can draw.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Part {
    /// Filled bands and their colour bar
    Bands,
    /// Contour lines
    Lines,
    /// Levels written in the lines
    Labels,
    /// Highs and lows
    Marks,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Marks {
    /// H and L, with the value below
    Letters,
    /// Small triangles, with the value beside
    Spots,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Depressions {
    /// With ticks that point downhill
    Ticked,
    /// Like any other line
    Plain,
}

/// What the user asked for. `None` is left to convention.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct StyleOptions {
    pub draw: Option<Vec<Part>>,
    pub palette: Option<Palette>,
    pub colours: Vec<Colour>,
    pub hatch: bool,
    pub line_colour: Option<Colour>,
    pub dash_negative: bool,
    pub depressions: Option<Depressions>,
    pub marks: Option<Marks>,
    pub units: Option<String>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Style {
    parts: Vec<Part>,
    pub palette: Palette,
    /// If there are any, they stand in for the palette.
    pub colours: Vec<Colour>,
    pub hatch: bool,
    pub line_colour: Option<Colour>,
    pub dash_negative: bool,
    pub depressions: Depressions,
    pub marks: Marks,
    pub units: Option<String>,
}

impl StyleOptions {
    /// The style of layer `index` of `count`, counted from the bottom.
    pub fn resolve(&self, slice: &Slice, range: Range, index: usize, count: usize) -> Style {
        let palette = self.palette.unwrap_or_else(|| usual_palette(slice, range));
        let asks_for_fill = self.palette.is_some() || !self.colours.is_empty() || self.hatch;
        let is_rain = palette == Palette::Rain && !self.hatch;
        let usual_parts = match (index == 0 || asks_for_fill, count == 1) {
            (true, true) if is_rain => vec![Part::Bands, Part::Marks],
            (true, true) => vec![Part::Bands, Part::Lines, Part::Labels, Part::Marks],
            (true, false) => vec![Part::Bands],
            (false, _) => vec![Part::Lines, Part::Labels, Part::Marks],
        };
        let is_weather = match palette {
            Palette::Terrain => false,
            Palette::Pressure | Palette::Temperature | Palette::Rain => true,
            _ => slice.valid_time.is_some() || slice.level.is_some(),
        };
        Style {
            parts: self.draw.clone().unwrap_or(usual_parts),
            palette,
            colours: self.colours.clone(),
            hatch: self.hatch,
            line_colour: self.line_colour,
            dash_negative: self.dash_negative,
            depressions: self.depressions.unwrap_or(match is_weather {
                true => Depressions::Plain,
                false => Depressions::Ticked,
            }),
            marks: self.marks.unwrap_or(match palette {
                Palette::Terrain | Palette::Rain => Marks::Spots,
                _ => Marks::Letters,
            }),
            units: (self
                .units
                .clone()
                .or_else(|| slice.units.as_deref().map(typeset)))
            .filter(|units| !units.is_empty()),
        }
    }
}

impl Style {
    /// The kinds that are marked unless others are asked for. Rain has no lows worth a mark.
    pub fn usual_kinds(&self) -> Vec<Kind> {
        match self.palette {
            Palette::Rain => vec![Kind::High],
            _ => vec![Kind::High, Kind::Low],
        }
    }

    pub fn draws(&self, part: Part) -> bool {
        self.parts.contains(&part)
    }
}

fn usual_palette(slice: &Slice, range: Range) -> Palette {
    let names = [&slice.long_name, &slice.variable].map(|name| name.as_deref().unwrap_or(""));
    let name = names.join(" ").to_lowercase();
    let mentions = |stems: &[&str]| {
        (name.split(|letter: char| !letter.is_alphabetic()))
            .any(|word| stems.iter().any(|stem| word.starts_with(stem)))
    };
    // A field that only dips below zero is not one of two signs.
    let has_two_signs = (-range.low).min(range.high) > 0.1 * (range.high - range.low);
    if mentions(&["anomal"]) {
        Palette::Diverging
    } else if mentions(&["precipitation", "rain", "snowfall"]) && !has_two_signs {
        Palette::Rain
    } else if mentions(&["temperature"]) {
        Palette::Temperature
    } else if mentions(&["pressure", "mslp"]) && !has_two_signs {
        Palette::Pressure
    } else if mentions(&["elevation", "topo", "orograph", "bathymetr", "terrain"]) {
        Palette::Terrain
    } else if has_two_signs {
        Palette::Diverging
    } else {
        Palette::Sequential
    }
}

/// Units as they are printed: `kg/m^2` is kg/m², and `m s-1` is m s⁻¹.
fn typeset(units: &str) -> String {
    if let "C" | "degC" | "degree_Celsius" | "degrees_Celsius" = units {
        return "°C".to_owned();
    }
    let mut printed = String::new();
    let units = units.replace("**", "^");
    let mut letters = units.chars().peekable();
    // Digits are a power after a letter or a caret, and otherwise a factor.
    let mut in_power = false;
    while let Some(letter) = letters.next() {
        let raised = letter
            .to_digit(10)
            .and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize));
        let is_sign = letter == '-' && letters.peek().is_some_and(char::is_ascii_digit);
        match raised.or(is_sign.then_some('⁻')).filter(|_| in_power) {
            Some(raised) => printed.push(raised),
            None => {
                in_power = letter == '^' || letter.is_ascii_lowercase() && letter != 'e';
                printed.extend(Some(letter).filter(|&letter| letter != '^'));
            }
        }
    }
    printed
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn powers_in_units_are_raised() {
        let units = [
            "kg/m^2",
            "m s-1",
            "m**2 s**-2",
            "1/s",
            "0.1 mm",
            "kg CO2",
            "1e-3",
            "degC",
        ];
        let printed = [
            "kg/m²",
            "m s⁻¹",
            "m² s⁻²",
            "1/s",
            "0.1 mm",
            "kg CO2",
            "1e-3",
            "°C",
        ];
        assert_eq!(units.map(typeset), printed);
    }
}
