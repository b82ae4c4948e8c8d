//! What the values of a grid's surface or of a mesh stand for.

use crate::surface::{Surface, Triangle};
use crate::trace::MeshTracer;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Units {
    Data,
    Logarithm,
    Square,
}

impl Units {
    pub fn of(surface: &Surface) -> Self {
        match (&surface.steepness, surface.logarithmic) {
            (Some(_), _) => Self::Square,
            (None, true) => Self::Logarithm,
            (None, false) => Self::Data,
        }
    }

    pub fn of_mesh(mesh: &MeshTracer) -> Self {
        if mesh.is_logarithmic() {
            Self::Logarithm
        } else {
            Self::Data
        }
    }

    pub fn to_own(self, value: f64) -> f64 {
        match self {
            Self::Data => value,
            _ if value <= 0.0 => f64::NEG_INFINITY,
            Self::Logarithm => value.ln(),
            Self::Square => value * value,
        }
    }

    pub fn to_data(self, own: f64) -> f64 {
        match self {
            Self::Data => own,
            Self::Logarithm => own.exp(),
            Self::Square => own.max(0.0).sqrt(),
        }
    }

    /// The derivative of [`Units::to_data`].
    pub fn rate(self, own: f64) -> f64 {
        match self {
            Self::Data => 1.0,
            Self::Logarithm => own.exp(),
            Self::Square if own > 0.0 => 0.5 / own.sqrt(),
            Self::Square => 0.0,
        }
    }
}

/// One triangle of a mesh, in its own units.
pub(super) fn plane(mesh: &MeshTracer, numbers: [u32; 3]) -> Triangle {
    let values = numbers.map(|number| Units::of_mesh(mesh).to_own(mesh.values()[number as usize]));
    Triangle {
        corners: numbers.map(|number| mesh.vertices()[number as usize]),
        values,
        middles: [0, 1, 2].map(|k| (values[k] + values[(k + 1) % 3]) / 2.0),
    }
}
