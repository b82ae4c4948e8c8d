//! Small grids and options that are built to hurt.

use std::sync::Arc;

use proptest::prelude::*;
use proptest::sample::select;

use crate::bands::isobands;
use crate::error::Result;
use crate::feature::{Isoband, Isoline, collect};
use crate::grid::{self, Field, Logarithm, MemoryField, Positive, Smoothed, Window, Wrap};
use crate::levels::{LevelOptions, Levels};
use crate::report::Silent;
use crate::surface::{Diagonal, Gradients, Method, NodeSteepness, Stepped, Surface};
use crate::trace::{GridTracer, isolines};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Pattern {
    WholeNumbers,
    Flats,
    Cliffs,
    Checkerboard,
    OneUlpFromLevels,
    /// Half a millionth of the range under the levels, a hair from where they are traced.
    JustUnderLevels,
    Noise,
    Waves,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Treatment {
    None,
    Smooth(f64),
    MinArea(f64),
    Log,
    Steepness,
    Step,
    Wrap,
}

#[derive(Debug, Clone)]
pub struct Case {
    pub size: (usize, usize),
    /// For each pixel, one number that sets its value and one that sets whether it is missing.
    pub dice: Vec<(u8, u8)>,
    pub pattern: Pattern,
    /// In 256.
    pub missing: u8,
    pub scale: f64,
    pub shift: f64,
    pub interval: f64,
    pub gradients: Gradients,
    pub method: Method,
    pub treatment: Treatment,
    pub tolerance: f64,
    pub transform: [f64; 6],
    /// Missing pixels before the grid, which move it across the edges of the tracer's blocks.
    pub margin: usize,
    /// Bits that flip the columns, flip the rows, and transpose.
    pub symmetry: u8,
}

pub fn cases(largest: usize) -> impl Strategy<Value = Case> {
    use {Diagonal::*, Pattern::*};
    let patterns = vec![
        WholeNumbers,
        WholeNumbers,
        Flats,
        Cliffs,
        Checkerboard,
        OneUlpFromLevels,
        JustUnderLevels,
        Noise,
        Waves,
    ];
    let mut methods = vec![Method::Seamed; 15];
    methods.extend(
        [Rising, Falling, Best, Centre]
            .map(Method::Triangles)
            .into_iter()
            .chain([Method::Bilinear]),
    );
    let mut treatments = vec![Treatment::None; 12];
    treatments.extend([
        Treatment::Smooth(0.7),
        Treatment::MinArea(0.5),
        Treatment::MinArea(6.0),
        Treatment::Log,
    ]);
    treatments.extend([Treatment::Steepness, Treatment::Step, Treatment::Wrap]);
    let transforms = vec![
        [0.0, 1.0, 0.0, 0.0, 0.0, 1.0],
        [500_000.25, 0.01, 0.0, 5_500_000.25, 0.0, -0.01],
        [500_000.25, 0.008, 0.006, 5_500_000.25, 0.006, -0.008],
        [-179.9, 1.0 / 3600.0, 0.0, 60.1, 0.0, -1.0 / 3600.0],
    ];
    let data = (
        (1..=largest, 1..=largest),
        prop::collection::vec(any::<(u8, u8)>(), largest * largest),
        select(patterns),
        select(vec![0, 0, 25, 25, 100]),
        select(vec![1.0, 1.0, 1.0, 0.1, 1e-30, 1e30]),
        select(vec![0.0, 0.0, 0.0, -2.0, -2.0, 1000.0, 1e15]),
        select(vec![1.0, 1.0, 1.0, 2.0, 0.5]),
    );
    let options = (
        select(vec![
            Gradients::Limited,
            Gradients::Parabolic,
            Gradients::Monotone,
        ]),
        select(methods),
        select(treatments),
        select(vec![0.001, 0.02, 0.02, 0.02, 0.1, 0.1, 0.5, 0.5, 2.0, 2.0]),
        select(transforms),
        select(vec![0, 29, 30, 31]),
        0..8u8,
    );
    (data, options).prop_map(|(data, options)| {
        let (size, mut dice, pattern, missing, scale, shift, interval) = data;
        let (gradients, method, treatment, tolerance, transform, margin, symmetry) = options;
        dice.truncate(size.0 * size.1);
        let method = if treatment == Treatment::Steepness {
            Method::Seamed
        } else {
            method
        };
        // The logarithms of such values would all be equal.
        let shift = if treatment == Treatment::Log {
            f64::min(shift, 1000.0)
        } else {
            shift
        };
        let margin = if treatment == Treatment::Wrap {
            0
        } else {
            margin
        };
        Case {
            size,
            dice,
            pattern,
            missing,
            scale,
            shift,
            interval,
            gradients,
            method,
            treatment,
            tolerance,
            transform,
            margin,
            symmetry,
        }
    })
}

/// A case, ready to trace.
pub struct Setup {
    pub surface: Surface,
    pub levels: Levels,
    /// The pixels that can be valid.
    pub window: Window,
    pub min_area: f64,
    pub tolerance: f64,
}

impl Case {
    fn value(&self, col: usize, row: usize) -> f64 {
        let (die, mask) = self.dice[row * self.size.0 + col];
        let (whole, first) = (f64::from(die % 5), f64::from(self.dice[0].0));
        let plain = match self.pattern {
            Pattern::WholeNumbers | Pattern::OneUlpFromLevels => whole,
            Pattern::Flats => {
                if die < 190 {
                    2.0
                } else {
                    whole
                }
            }
            Pattern::Cliffs => f64::from(self.dice[row / 2 * self.size.0 + col / 2].0 % 2) * 6.0,
            Pattern::Checkerboard => ((col + row) % 2 * 2) as f64,
            Pattern::JustUnderLevels => whole - if whole % 4.0 == 0.0 { 0.0 } else { 2e-6 },
            Pattern::Noise => f64::from(die) / 61.3,
            Pattern::Waves => {
                2.0 + 2.0
                    * (first + 0.9 * col as f64).sin()
                    * (0.7 * row as f64 + 0.3 * col as f64).cos()
            }
        };
        let value = (plain + self.shift) * self.scale;
        match (mask < self.missing, self.pattern, die / 5 % 3) {
            (true, ..) => f64::NAN,
            (_, Pattern::OneUlpFromLevels, 1) if value != 0.0 => value.next_up(),
            (_, Pattern::OneUlpFromLevels, 2) if value != 0.0 => value.next_down(),
            _ => value,
        }
    }

    /// The grid under a symmetry. `None` if it has no values.
    pub fn setup(&self, symmetry: u8) -> Option<Setup> {
        let (width, height) = if symmetry & 4 == 0 {
            self.size
        } else {
            (self.size.1, self.size.0)
        };
        let padded = Window::whole((width + self.margin, height + self.margin));
        let mut window = Window {
            col: self.margin as i64,
            row: self.margin as i64,
            width,
            height,
        };
        let value = |(col, row): (i64, i64)| match window.contains(col, row) {
            true => {
                let (x, y) = self.original((col as f64 + 0.5, row as f64 + 0.5), symmetry);
                self.value(x as usize - self.margin, y as usize - self.margin)
            }
            false => f64::NAN,
        };
        let wraps = self.treatment == Treatment::Wrap;
        let values: Vec<f64> = padded.pixels().map(value).collect();
        let source: Arc<dyn Field> =
            Arc::new(MemoryField::new(values, padded.width).with_wrap(Wrap { x: wraps, y: wraps }));

        let mut surface = Surface {
            gradients: self.gradients,
            method: self.method,
            ..Surface::new(source.clone())
        };
        let (mut surveyed, gradients) = (source.clone(), self.gradients);
        match self.treatment {
            Treatment::Smooth(sigma) => surface.field = Arc::new(Smoothed::new(source, sigma)),
            Treatment::Log => {
                surveyed = Arc::new(Positive(source.clone()));
                (surface.field, surface.logarithmic) =
                    (Arc::new(Logarithm(Positive(source))), true);
            }
            Treatment::Steepness => {
                let metric: crate::surface::Metric = Arc::new(|_, gradient| gradient);
                surface.steepness = Some(metric.clone());
                surveyed = Arc::new(NodeSteepness {
                    source,
                    gradients,
                    metric,
                });
            }
            Treatment::Step => {
                surface.field = Arc::new(Stepped {
                    source,
                    gradients,
                    step: 2,
                })
            }
            _ => {}
        }
        let range = grid::survey(&*surveyed, window, 1, &Silent).unwrap()?.range;
        if self.treatment == Treatment::Step {
            window = Window::spanning(
                window.col / 2..surface.field.size().0 as i64,
                window.row / 2..surface.field.size().1 as i64,
            );
        }
        let options = LevelOptions {
            interval: Some(self.interval * self.scale),
            ..LevelOptions::default()
        };
        let min_area = if let Treatment::MinArea(area) = self.treatment {
            area
        } else {
            0.0
        };
        Some(Setup {
            surface,
            levels: options.resolve(range).unwrap(),
            window,
            min_area,
            tolerance: self.tolerance,
        })
    }

    /// Where a position in the grid under a symmetry lies in the grid itself.
    pub fn original(&self, (x, y): (f64, f64), symmetry: u8) -> (f64, f64) {
        let (x, y) = if symmetry & 4 == 0 { (x, y) } else { (y, x) };
        let flip = |at: f64, size: usize, bit: u8| {
            if symmetry & bit == 0 {
                at
            } else {
                (size + 2 * self.margin) as f64 - at
            }
        };
        (flip(x, self.size.0, 1), flip(y, self.size.1, 2))
    }
}

impl Setup {
    fn tracer(&self, window: Window, threads: usize) -> GridTracer {
        GridTracer::new(
            self.surface.clone(),
            Some(window.to_rect()),
            self.tolerance,
            threads,
        )
    }

    pub fn lines(&self, window: Window, threads: usize) -> Result<Vec<Isoline>> {
        collect(|sink| {
            isolines(
                &self.tracer(window, threads),
                &self.levels,
                self.min_area,
                &Silent,
                sink,
            )
        })
    }

    pub fn bands(&self, window: Window, threads: usize) -> Result<Vec<Isoband>> {
        collect(|sink| {
            isobands(
                &self.tracer(window, threads),
                &self.levels,
                self.min_area,
                &Silent,
                sink,
            )
        })
    }
}
