//! The isoseam program.

fn main() -> std::process::ExitCode {
    isoseam::program()
}
