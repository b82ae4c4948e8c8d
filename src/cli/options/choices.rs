//! The command line's words for the library's choices. They stand here so that clap stays out of
//! the library's public types.

use clap::ValueEnum;

use crate::{Diagonal, Extend, Gradients};

macro_rules! choice {
    ($(#[$doc:meta])* $name:ident for $target:ident { $($(#[$attribute:meta])* $variant:ident),* $(,)? }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, Default, ValueEnum)]
        pub(super) enum $name { $($(#[$attribute])* $variant),* }

        impl From<$name> for $target {
            fn from(choice: $name) -> Self {
                match choice { $($name::$variant => Self::$variant),* }
            }
        }
    };
}

choice!(GradientsChoice for Gradients {
    /// Fourth order on smooth data, and flats stay flat
    #[default]
    Limited,
    /// A parabola through three pixels; ripples beside flats and cliffs
    Parabolic,
    /// Never overshoots between pixels; flattens true peaks
    Monotone,
});

choice!(DiagonalChoice for Diagonal {
    /// Lower left to upper right, with the first row at the top
    Rising,
    /// Upper left to lower right
    Falling,
    /// Whichever follows the contours better, by Lee's measure
    Best,
    /// Four triangles round the mean of the corners
    #[default]
    #[value(alias = "center")]
    Centre,
});

choice!(ExtendChoice for Extend {
    /// Below the first level and above the last
    #[default]
    Both,
    /// Below the first level
    Min,
    /// Above the last level
    Max,
    /// Only between the levels
    Neither,
});
