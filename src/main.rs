//! The isoseam program.

fn main() {}
