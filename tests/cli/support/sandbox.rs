//! A temporary folder in which the program runs.

use std::path::PathBuf;
use std::process::Command;

use super::Layer;

pub struct Sandbox(tempfile::TempDir);

/// How a run ended.
#[derive(Debug)]
pub struct Outcome {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    /// The names in the folder, sorted.
    pub fn files(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> = entries
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    /// The program with these arguments, split at spaces outside 'single quotes'.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_isoseam"));
        command.current_dir(self.0.path());
        for (index, part) in arguments.split('\'').enumerate() {
            match index % 2 {
                0 => command.args(part.split_whitespace()),
                _ => command.arg(part),
            };
        }
        command
    }

    pub fn run(&self, arguments: &str) -> Outcome {
        let output = self.command(arguments).output().unwrap();
        Outcome {
            status: output.status.code(),
            stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }

    #[track_caller]
    pub fn succeeds(&self, arguments: &str) -> Outcome {
        let outcome = self.run(arguments);
        assert_eq!(
            outcome.status,
            Some(0),
            "isoseam {arguments}\n{}",
            outcome.stderr
        );
        outcome
    }

    /// Asserts the exit status, and that the error holds each of `words`.
    #[track_caller]
    pub fn fails(&self, arguments: &str, status: i32, words: &[&str]) -> Outcome {
        let outcome = self.run(arguments);
        assert_eq!(
            outcome.status,
            Some(status),
            "isoseam {arguments}\n{}",
            outcome.stderr
        );
        for word in words {
            assert!(
                outcome.stderr.contains(word),
                "no '{word}' in: {}",
                outcome.stderr
            );
        }
        outcome
    }

    /// Runs `isoseam lines INPUT lines.gpkg OPTIONS` and returns the layer, once its geometry has passed.
    #[track_caller]
    pub fn lines(&self, input: &str, options: &str) -> Layer {
        self.succeeds(&format!("lines '{input}' lines.gpkg --overwrite {options}"));
        let layer = Layer::read(self.path("lines.gpkg"));
        layer.assert_sound_lines();
        layer
    }

    /// As [`Sandbox::lines`], for bands.
    #[track_caller]
    pub fn bands(&self, input: &str, options: &str) -> Layer {
        self.succeeds(&format!("bands '{input}' bands.gpkg --overwrite {options}"));
        let layer = Layer::read(self.path("bands.gpkg"));
        layer.assert_sound_bands();
        layer
    }
}
