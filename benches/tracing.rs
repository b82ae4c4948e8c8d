//! Tracing alone, with nothing read or written: how it gains from threads.

use std::time::Instant;

use isoseam::{Grid, Options};

/// The program's own.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const SIDE: usize = 3000;

/// Waves of many lengths, about as rough as mountains at 30 m.
fn terrain(x: f64, y: f64) -> f64 {
    let wave = |octave: i32| {
        let (length, turn) = (300.0 / 1.6f64.powi(octave), 2.4 * f64::from(octave));
        1.3 * length * ((x * turn.cos() + y * turn.sin()) * 6.0 / length + turn).sin()
    };
    (0..10).map(wave).sum()
}

fn main() -> isoseam::Result<()> {
    let values: Vec<f32> = (0..SIDE * SIDE)
        .map(|i| terrain((i % SIDE) as f64, (i / SIDE) as f64) as f32)
        .collect();
    let grid = Grid::new(&values, SIDE)?;
    let fastest = |threads: usize| -> isoseam::Result<f64> {
        let options = Options::new().interval(20.0).threads(threads);
        (0..3).try_fold(f64::INFINITY, |best, _| {
            let start = Instant::now();
            let _lines = grid.isolines(&options)?;
            Ok(start.elapsed().as_secs_f64().min(best))
        })
    };
    let single = fastest(1)?;
    println!("1 thread: {single:.2} s");
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    for threads in (1..)
        .map(|power| 1 << power)
        .take_while(|&threads| threads <= cores)
    {
        let seconds = fastest(threads)?;
        println!(
            "{threads} threads: {seconds:.2} s, {:.2}× faster",
            single / seconds
        );
    }
    Ok(())
}
