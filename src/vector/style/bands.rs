//! The classes in a legend of filled bands.

use crate::wording::short;

/// With more bands than this, neighbours share a class: no eye tells more colours apart.
const MOST_CLASSES: usize = 100;

/// A limit longer than this is an extreme of the data, not a level that someone chose.
const LONGEST_LABEL: usize = 9;

/// The bands whose `min_level` is from `lower` to `upper`, both included.
#[derive(Debug, PartialEq)]
pub(super) struct Class {
    pub lower: f64,
    pub upper: f64,
    pub label: String,
    pub colour: [u8; 3],
}

/// Ascending classes for bands with these limits, coloured by viridis, which is safe for every
/// kind of colour blindness.
pub(super) fn classes(limits: impl Iterator<Item = [f64; 2]>) -> Vec<Class> {
    let mut spans: Vec<_> = limits.collect();
    spans.sort_by(|a, b| a[0].total_cmp(&b[0]));
    // The outer bands of several raster bands overlap, as each ends at its own data's extreme.
    spans.dedup_by(|next, kept| {
        let overlaps = next[0] < kept[1] || next[0] == kept[0];
        if overlaps {
            kept[1] = kept[1].max(next[1]);
        }
        overlaps
    });
    let groups = spans.chunks(spans.len().div_ceil(MOST_CLASSES).max(1));
    let last = groups.len().saturating_sub(1);
    let class = |(index, group): (usize, &[[f64; 2]])| {
        let (lower, [last_min, max]) = (group[0][0], group[group.len() - 1]);
        let share = if last == 0 {
            0.5
        } else {
            index as f64 / last as f64
        };
        let [from, to] = [lower, max].map(|limit| label(limit, max - lower));
        Class {
            lower,
            upper: max.next_down().max(last_min),
            label: if lower == max {
                from
            } else {
                format!("{from} – {to}")
            },
            colour: colorous::VIRIDIS.eval_continuous(share).into_array(),
        }
    };
    groups.enumerate().map(class).collect()
}

fn label(limit: f64, span: f64) -> String {
    let exact = short(limit);
    let rounded = format!("{limit:.*}", super::decimals_to_resolve(span));
    match exact.len() > LONGEST_LABEL && rounded.len() < exact.len() && span > 1e-15 {
        true => rounded,
        false => exact,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_band_falls_in_one_class() {
        let limits = [[10.0, 20.0], [3.123456789, 10.0], [4.0, 10.0], [20.0, 20.0]];
        let classes = classes(limits.into_iter());
        let labels: Vec<_> = classes.iter().map(|class| &class.label).collect();
        assert_eq!(labels, ["3.12 – 10", "10 – 20", "20"]);
        for [min, _] in limits {
            assert_eq!(
                classes
                    .iter()
                    .filter(|it| (it.lower..=it.upper).contains(&min))
                    .count(),
                1
            );
        }
    }

    #[test]
    fn a_thousand_bands_share_a_hundred_classes() {
        let classes = classes((0..1000).map(|k| [f64::from(k), f64::from(k + 1)]));
        assert_eq!(classes.len(), MOST_CLASSES);
        assert_eq!(classes[99].label, "990 – 1000");
    }
}
