//! Which way a contour leaves a triangle that its level crosses more than twice.
//!
//! The crossings cut the outline into stretches, by turns above and below the level. One side of
//! each branch of a conic is convex, so the stretches on that side of one branch all connect.
//! Any answer of that form pairs the crossings without a crossover, whatever the rounding.

use super::crossing::{rises, rising_share};

#[derive(Clone, Copy, Default)]
struct Crossing {
    side: usize,
    rising: bool,
    /// Barycentric weights.
    at: [f64; 3],
}

/// The side by which the contour that enters through side 0 leaves. `values` and `middles` are the
/// triangle's Bézier values less the level.
pub(super) fn exit_side(values: [f64; 3], middles: [f64; 3]) -> usize {
    let falls = [0, 1, 2].map(|side| rises(values[(side + 1) % 3], middles[side], values[side]));
    match falls {
        [true, false, false] => return 0,
        [false, true, false] => return 1,
        [false, false, _] => return 2,
        _ => {}
    }
    let (crossings, count) = crossings(values, middles);
    let first = usize::from(!crossings[0].rising);
    let nth = |steps: usize| crossings[(first + steps) % count];
    // Stretch k runs from the kth crossing after the entry to the next; the even ones are above.
    let conic = Conic::new(values, middles);
    let branch = |k: usize| conic.branch(nth(k).at, nth(k + 1).at);
    let steps = match conic.convex_side_is_above() {
        // Back to the end of the nearest earlier stretch on this branch.
        true => (0..count)
            .step_by(2)
            .rev()
            .find(|&k| branch(k) == branch(0))
            .map_or(1, |k| k + 1),
        // On to the start of the next stretch on the branch that the entry ends.
        false => (1..count)
            .step_by(2)
            .find(|&k| branch(k) == branch(count - 1))
            .unwrap_or(count - 1),
    };
    nth(steps).side
}

/// The crossings, anticlockwise.
fn crossings(values: [f64; 3], middles: [f64; 3]) -> ([Crossing; 6], usize) {
    let (mut all, mut count) = ([Crossing::default(); 6], 0);
    for side in 0..3 {
        let (a, b, c) = (values[side], middles[side], values[(side + 1) % 3]);
        for rising in [a < 0.0, a >= 0.0] {
            let share = match rising {
                true if rises(a, b, c) => rising_share(a, b, c),
                false if rises(c, b, a) => 1.0 - rising_share(c, b, a),
                _ => continue,
            };
            all[count] = Crossing {
                side,
                rising,
                at: [0.0; 3],
            };
            (all[count].at[side], all[count].at[(side + 1) % 3]) = (1.0 - share, share);
            count += 1;
        }
    }
    (all, count)
}

/// The quadratic as `bend·u² + 2·(slope + twist·s)·u + …`, with `u` along the side that bends most
/// and `s` toward the opposite corner. In this frame two parallel lines are no special case.
struct Conic {
    side: usize,
    bend: f64,
    slope: f64,
    twist: f64,
    shape: Shape,
}

#[derive(PartialEq)]
enum Shape {
    /// An ellipse or a parabola: one branch.
    Single,
    /// A hyperbola with a branch to each side of this value of `s`.
    Stacked(f64),
    /// A hyperbola whose branches both cross every line along the side.
    Abreast,
}

impl Conic {
    fn new(values: [f64; 3], middles: [f64; 3]) -> Self {
        let bend_of = |k: usize| (values[(k + 1) % 3] - middles[k]) - (middles[k] - values[k]);
        let side = (0..3)
            .max_by(|&a, &b| bend_of(a).abs().total_cmp(&bend_of(b).abs()))
            .unwrap_or(0);
        let (value, bend, other_bend) = (values[side], bend_of(side), bend_of((side + 2) % 3));
        let (slope, other_slope) = (middles[side] - value, middles[(side + 2) % 3] - value);
        let twist = (middles[(side + 1) % 3] - middles[side]) - other_slope;
        // The discriminant of the roots in u is a·s² + 2·b·s + c.
        let a = twist * twist - bend * other_bend;
        let b = slope * twist - bend * other_slope;
        let c = slope * slope - bend * value;
        let shape = match (a > 0.0, b * b > a * c) {
            (false, _) => Shape::Single,
            (true, true) => Shape::Stacked(-b / a),
            (true, false) => Shape::Abreast,
        };
        Self {
            side,
            bend,
            slope,
            twist,
            shape,
        }
    }

    fn convex_side_is_above(&self) -> bool {
        (self.bend > 0.0) == (self.shape == Shape::Abreast)
    }

    /// Which branch holds a stretch on the convex side, from its two ends.
    fn branch(&self, start: [f64; 3], end: [f64; 3]) -> bool {
        let [u, s] = [1, 2].map(|k| (start[(self.side + k) % 3] + end[(self.side + k) % 3]) / 2.0);
        match self.shape {
            Shape::Single => true,
            Shape::Stacked(between) => s > between,
            Shape::Abreast => self.bend * u + self.slope + self.twist * s > 0.0,
        }
    }
}
