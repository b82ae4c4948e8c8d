//! The linear methods, written as quadratics on the same triangles as the seamed surface.

use super::nodes::Nodes;
use super::patch::origin;
use super::quarter::CORNERS;
use super::{Method, Quarter};

/// How [`Method::Triangles`] cuts the square between four pixel centres.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Diagonal {
    /// From lower left to upper right, with the first row at the top.
    Rising,
    /// From upper left to lower right, with the first row at the top.
    Falling,
    /// Along whichever diagonal follows the contours better, by the measure of Lee (1982).
    Best,
    /// Into four triangles round the mean of the corners.
    #[default]
    Centre,
}

pub(super) fn quarter(nodes: &Nodes, method: Method, x: i64, y: i64) -> Quarter {
    let corners = CORNERS.map(|(right, down)| half_pixel_value(nodes, method, x + right, y + down));
    let Method::Triangles(diagonal) = method else {
        return Quarter::bilinear(corners);
    };
    // The quarter lies in the cell round its pixel's nearest corner.
    let first = match cut(cell(nodes, (x + 1) >> 1, (y + 1) >> 1), diagonal) {
        Diagonal::Falling => 0,
        Diagonal::Rising => 1,
        _ => ((x ^ y) & 1) as usize,
    };
    Quarter::folded(corners, first)
}

/// The values of the four pixels round a pixel corner, in the order of [`CORNERS`].
fn cell(nodes: &Nodes, col: i64, row: i64) -> [f64; 4] {
    CORNERS.map(|(right, down)| nodes.value(col - 1 + right, row - 1 + down))
}

/// The value at a corner of a quarter: a pixel's centre, the middle of its side, or its corner.
fn half_pixel_value(nodes: &Nodes, method: Method, x: i64, y: i64) -> f64 {
    let pixels = CORNERS.map(|(right, down)| ((x - 1 + right) >> 1, (y - 1 + down) >> 1));
    let z = pixels.map(|(col, row)| nodes.value(col, row));
    if z.iter().any(|value| value.is_nan()) {
        let point = origin(x, y);
        return nodes.mean_plane(&pixels, point.x, point.y);
    }
    let (falling, rising) = ((z[0] + z[2]) / 2.0, (z[1] + z[3]) / 2.0);
    match method {
        Method::Triangles(diagonal) => match cut(z, diagonal) {
            Diagonal::Falling => falling,
            Diagonal::Rising => rising,
            _ => (falling + rising) / 2.0,
        },
        _ => (falling + rising) / 2.0,
    }
}

/// Settles [`Diagonal::Best`] for one cell. A cell with a missing corner is cut round its centre.
fn cut(z: [f64; 4], diagonal: Diagonal) -> Diagonal {
    if z.iter().any(|value| value.is_nan()) {
        return Diagonal::Centre;
    }
    if diagonal != Diagonal::Best {
        return diagonal;
    }
    // Lee's measure for the half of the cell whose right angle is at corner k. The variances of its
    // vertices along the hypotenuse and across it are as 3 to 1.
    let measure = |k: usize| {
        let (a, b) = (z[(k + 1) % 4] - z[k], z[(k + 3) % 4] - z[k]);
        if a == 0.0 && b == 0.0 {
            0.0
        } else {
            (3.0 * (a - b).abs() + (a + b).abs()) / a.hypot(b)
        }
    };
    // Ties are common, and rounding must not be what settles them.
    if measure(1) + measure(3) < measure(0) + measure(2) - 1e-9 {
        Diagonal::Falling
    } else {
        Diagonal::Rising
    }
}
