//! The built-in palettes. All but viridis stay light enough to carry dark lines.

use super::Colour;

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Palette {
    /// Pale yellow through green to blue
    Sequential,
    /// Blue through white to red, with white at zero if the levels span it
    Diverging,
    /// Blue through white to orange, with white at 1013 hPa if the levels span it
    Pressure,
    /// Blue through yellow to red
    Temperature,
    /// Clear for the band at zero, then blue, green, yellow, red and violet
    Rain,
    /// Green through brown to white, and blue below zero
    Terrain,
    /// Dark violet through green to yellow
    Viridis,
    /// White to grey
    #[value(alias = "gray")]
    Grey,
}

const RAIN: [u32; 9] = [
    0xc4e3f3, 0x7db8e8, 0x3d86d1, 0x35b07a, 0xa6d84f, 0xfbdf3f, 0xf7902b, 0xdd2f2f, 0x9c1fa8,
];
const LAND: [u32; 7] = [
    0x9cc497, 0xbdd6a0, 0xe4e7b4, 0xecd7a0, 0xd6b083, 0xbf9a80, 0xf1ebe6,
];
const PRESSURE: [u32; 7] = [
    0x7f86c9, 0x86b2df, 0xc0dcee, 0xfafaf3, 0xfbe9b0, 0xf6c37c, 0xea9a5e,
];
const SEA: [u32; 3] = [0x5f9bcb, 0x9cc8e6, 0xd8ecf7];

/// The standard atmosphere in Pa, hPa and kPa.
const STANDARD_PRESSURES: [f64; 3] = [101_325.0, 1013.25, 101.325];

impl Palette {
    /// A colour for each band between ascending limits.
    pub(super) fn colours(self, limits: &[f64]) -> Vec<Colour> {
        let count = limits.len() - 1;
        let below = limits[1..].iter().filter(|&&top| top <= 0.0).count();
        let dry = below.max(usize::from(limits[0] <= 0.0));
        let share = |index: usize, count: usize| match count {
            1 => 0.5,
            _ => index as f64 / (count - 1) as f64,
        };
        let part = |gradient: colorous::Gradient, from: f64, to: f64, share: f64| {
            Colour::from(gradient.eval_continuous(from + (to - from) * share))
        };
        let colour = |index: usize| {
            let along = share(index, count);
            match self {
                Self::Sequential => part(colorous::YELLOW_GREEN_BLUE, 0.02, 0.58, along),
                Self::Diverging => part(
                    colorous::RED_BLUE,
                    0.88,
                    0.12,
                    about(&[0.0], limits, index).unwrap_or(along),
                ),
                Self::Pressure => {
                    let along = about(&STANDARD_PRESSURES, limits, index).unwrap_or(along);
                    Colour::along(&PRESSURE.map(Colour::hex), along)
                }
                Self::Temperature => part(colorous::RED_YELLOW_BLUE, 0.86, 0.2, along),
                Self::Rain if index < dry => Colour::WHITE.with_opacity(0.0),
                Self::Rain => {
                    Colour::along(&RAIN.map(Colour::hex), share(index - dry, count - dry))
                }
                Self::Terrain if index < below => {
                    Colour::along(&SEA.map(Colour::hex), share(index + 1, below + 1))
                }
                Self::Terrain => {
                    Colour::along(&LAND.map(Colour::hex), share(index - below, count - below))
                }
                Self::Viridis => part(colorous::VIRIDIS, 0.0, 1.0, along),
                Self::Grey => part(colorous::GREYS, 0.04, 0.6, along),
            }
        };
        (0..count).map(colour).collect()
    }
}

/// How far along a palette a band is if the middle stands at whichever of `middles` the limits
/// span, with equal steps to either side.
fn about(middles: &[f64], limits: &[f64], index: usize) -> Option<f64> {
    let count = limits.len() - 1;
    middles.iter().find_map(|&middle| {
        let below = limits[1..].iter().filter(|&&top| top <= middle).count();
        let above = limits[..count]
            .iter()
            .filter(|&&foot| foot >= middle)
            .count();
        let centre = (below + count - above) as f64 / 2.0;
        let reach = centre.max(count as f64 - centre);
        (below > 0 && above > 0).then(|| 0.5 + 0.5 * (index as f64 + 0.5 - centre) / reach)
    })
}
