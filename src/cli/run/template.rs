//! Names and titles with placeholders, such as `{variable}_{valid_time}.png`.

use std::path::Path;

use super::file::nearest;
use crate::raster::Slice;

const PLACEHOLDERS: [&str; 5] = ["input", "variable", "level", "valid_time", "band"];
/// Starts a placeholder for any dimension, as in `{select.member}`.
const DIMENSION: &str = "select.";

#[derive(Debug, Clone)]
pub(super) struct Template(Vec<Part>);

#[derive(Debug, Clone)]
enum Part {
    Text(char),
    Placeholder(String),
}

/// What a filled template is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    /// Values are made safe as part of a file's name.
    Name,
    Title,
}

impl Template {
    /// `{{` and `}}` stand for braces.
    pub fn parse(text: &str) -> Result<Self, String> {
        let (mut parts, mut rest) = (Vec::new(), text);
        while let Some(next) = rest.chars().next() {
            let is_doubled = rest.starts_with("{{") || rest.starts_with("}}");
            if next != '{' || is_doubled {
                parts.push(Part::Text(next));
                rest = &rest[next.len_utf8() + usize::from(is_doubled)..];
                continue;
            }
            let (name, after) = (rest[1..].split_once('}')).ok_or_else(|| {
                format!("a '{{' in '{text}' is never closed; write '{{{{' for a brace")
            })?;
            if !PLACEHOLDERS.contains(&name) && !name.starts_with(DIMENSION) {
                let (nearest, all) = (nearest(name, PLACEHOLDERS), PLACEHOLDERS.join(", "));
                return Err(format!(
                    "unknown placeholder '{{{name}}}'; the nearest is '{{{nearest}}}'. There are {all} and {DIMENSION}DIMENSION"
                ));
            }
            parts.push(Part::Placeholder(name.to_owned()));
            rest = after;
        }
        Ok(Self(parts))
    }

    pub fn placeholders(&self) -> impl Iterator<Item = &str> {
        self.0.iter().filter_map(|part| match part {
            Part::Placeholder(name) => Some(name.as_str()),
            Part::Text(_) => None,
        })
    }

    /// Whether filling it takes more than the input's name.
    pub fn needs_band(&self) -> bool {
        self.placeholders().any(|name| name != "input")
    }

    pub fn fill(&self, purpose: Purpose, input: &Path, slice: &Slice) -> Result<String, String> {
        let mut filled = String::new();
        for part in &self.0 {
            match part {
                Part::Text(character) => filled.push(*character),
                Part::Placeholder(name) => {
                    filled += &value(name, purpose, input, slice).ok_or_else(|| {
                        format!(
                            "band {} of '{}' has nothing to put for {{{name}}}",
                            slice.band,
                            input.display()
                        )
                    })?;
                }
            }
        }
        Ok(filled)
    }
}

fn value(name: &str, purpose: Purpose, input: &Path, slice: &Slice) -> Option<String> {
    let text = match (name, purpose) {
        ("input", _) => return Some(stem(input)),
        ("band", _) => slice.band.to_string(),
        ("variable", _) => slice.variable.clone()?,
        ("level", Purpose::Title) => slice.level.clone()?,
        ("level", Purpose::Name) => slice.coordinate("level")?.to_owned(),
        ("valid_time", _) => {
            let time = slice.valid_time.as_ref()?.replace(":00Z", "Z");
            match purpose {
                Purpose::Name => time.replace(['-', ':'], ""),
                Purpose::Title => time.replace('T', " ").replace('Z', " UTC"),
            }
        }
        _ => slice.coordinate(name.strip_prefix(DIMENSION)?)?.to_owned(),
    };
    // The text comes from the input, and must not lead out of the output's folder.
    let safe = |c: char| {
        if c.is_alphanumeric() || "-+.".contains(c) {
            c
        } else {
            '_'
        }
    };
    Some(match purpose {
        Purpose::Name if text.starts_with('.') => {
            text.replace('.', "_").chars().map(safe).collect()
        }
        Purpose::Name => text.chars().map(safe).collect(),
        Purpose::Title => text,
    })
}

/// The file's name without its extension. A last part such as `.f024` counts the hours, and stays.
fn stem(input: &Path) -> String {
    let extension = input.extension().unwrap_or_default().to_string_lossy();
    let is_counter = extension.chars().filter(char::is_ascii_digit).count() >= 2;
    let stem = if is_counter {
        input.file_name()
    } else {
        input.file_stem()
    };
    stem.unwrap_or_default().to_string_lossy().into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_safe_and_titles_readable() {
        let slice = Slice {
            variable: Some("../a b".into()),
            valid_time: Some("2024-01-15T12:00:00Z".into()),
            ..Slice::default()
        };
        let template = Template::parse("{input} {{{variable}}} {valid_time}").unwrap();
        let fill = |purpose, input| template.fill(purpose, Path::new(input), &slice).unwrap();
        assert_eq!(
            fill(Purpose::Name, "in/gfs.f024"),
            "gfs.f024 {___a_b} 20240115T1200Z"
        );
        assert_eq!(
            fill(Purpose::Title, "gfs.grib2"),
            "gfs {../a b} 2024-01-15 12:00 UTC"
        );
    }
}
