//! Builds valid polygons, and whole lines, from pieces that meet at common vertices.

use std::collections::HashMap;

use geo_types::{Coord, LineString, Polygon};

use super::plane::{Key, first_clockwise, key};
use crate::bands::Nester;
use crate::error::{Error, Result};
use crate::feature::rings;

/// Removes the edges that polygons share. They wind as bands do, and wherever two meet each has
/// the same vertices.
pub(crate) fn dissolve(polygons: &[Polygon]) -> Result<Vec<Polygon>> {
    let chains: Vec<_> = polygons
        .iter()
        .flat_map(rings)
        .map(|ring| &ring.0[..])
        .collect();
    assemble(&chains)
}

/// Joins lines wherever one ends and another starts.
pub(crate) fn join(lines: Vec<LineString>) -> Vec<LineString> {
    let end_keys = |line: &LineString| Some((key(*line.0.first()?), key(*line.0.last()?)));
    let ends: Vec<_> = lines.iter().map(end_keys).collect();
    let mut starting: HashMap<Key, Vec<usize>> = HashMap::new();
    for (index, ends) in ends.iter().enumerate() {
        if let Some((start, _)) = ends {
            starting.entry(*start).or_default().push(index);
        }
    }
    let next: Vec<_> = (ends.iter())
        .map(|&ends| starting.get_mut(&ends?.1)?.pop())
        .collect();
    // Open lines start where no other leads. What is left after them is rings.
    let mut heads: Vec<usize> = starting.into_values().flatten().collect();
    heads.sort_unstable();
    let mut lines: Vec<_> = lines.into_iter().map(Some).collect();
    let mut joined = Vec::new();
    for mut index in heads.into_iter().chain(0..lines.len()) {
        let Some(mut whole) = lines[index].take() else {
            continue;
        };
        while let Some((following, line)) =
            next[index].and_then(|next| Some((next, lines[next].take()?)))
        {
            whole.0.extend(&line.0[1..]);
            index = following;
        }
        joined.push(whole);
    }
    joined
}

/// A run of edges between two junctions, with none on the way.
struct Link<'a> {
    points: &'a [Coord],
    from: usize,
    to: usize,
}

/// The polygons that have these chains on their outline, with the inside on the left.
pub(crate) fn assemble(chains: &[&[Coord]]) -> Result<Vec<Polygon>> {
    let mut links = links(chains)?;
    let is_edge = |link: &&Link| link.points.len() == 2;
    let mut balance: HashMap<(usize, usize), i32> = HashMap::new();
    for link in links.iter().filter(is_edge) {
        *balance.entry((link.from, link.to)).or_default() += 1;
        *balance.entry((link.to, link.from)).or_default() -= 1;
    }
    // An edge that is run both ways has the same area on both sides.
    links.retain(|link| match link.points.len() {
        2 => balance.get_mut(&(link.from, link.to)).is_some_and(|left| {
            *left -= 1;
            *left >= 0
        }),
        3 => link.from != link.to,
        _ => true,
    });
    links.sort_by_key(|link| link.from);
    let mut nester = Nester::default();
    let polygons = nester.add(walk(&links)?.into_iter().map(|ring| (0, ring)).collect());
    match nester.is_empty() {
        true => Ok(polygons.into_iter().map(|(_, polygon)| polygon).collect()),
        false => Err(broken()),
    }
}

/// Cuts the chains at every point that occurs more than once.
fn links<'a>(chains: &[&'a [Coord]]) -> Result<Vec<Link<'a>>> {
    let mut suspects = repeat_suspects(chains);
    suspects.sort_unstable();
    let junctions = suspects
        .chunk_by(|a, b| a.0 == b.0)
        .filter(|same| same.len() > 1);
    let mut cuts: Vec<_> = (junctions.enumerate())
        .flat_map(|(junction, same)| {
            same.iter()
                .map(move |&(_, chain, index)| (chain, index, junction))
        })
        .collect();
    cuts.sort_unstable();
    let links: Vec<_> = (cuts.windows(2).filter(|pair| pair[0].0 == pair[1].0))
        .map(|pair| Link {
            points: &chains[pair[0].0][pair[0].1..=pair[1].1],
            from: pair[0].2,
            to: pair[1].2,
        })
        .collect();
    let linked: usize = links.iter().map(|link| link.points.len() - 1).sum();
    let given: usize = chains
        .iter()
        .map(|chain| chain.len().saturating_sub(1))
        .sum();
    if linked == given {
        Ok(links)
    } else {
        Err(broken())
    }
}

/// Every repeated point, and a few others, with its chain and its place there. Two tables of bits
/// sift them much faster than a hash map of all the points would.
fn repeat_suspects(chains: &[&[Coord]]) -> Vec<(Key, usize, usize)> {
    let count: usize = chains.iter().map(|chain| chain.len()).sum();
    let bits = (32 * count).next_power_of_two().max(64);
    let slot = |point: Coord| {
        const MIX: u64 = 0x9E37_79B9_7F4A_7C15;
        let [x, y] = key(point);
        let hash = (x.wrapping_mul(MIX).rotate_left(32) ^ y ^ (y >> 32)).wrapping_mul(MIX);
        let slot = (hash >> (64 - bits.ilog2())) as usize;
        (slot / 64, 1u64 << (slot % 64))
    };
    let mut table = vec![(0u64, 0u64); bits / 64];
    for (word, bit) in chains.iter().copied().flatten().copied().map(slot) {
        let (once, twice) = &mut table[word];
        *twice |= *once & bit;
        *once |= bit;
    }
    let mut suspects = Vec::new();
    for (chain, points) in chains.iter().enumerate() {
        for (index, &point) in points.iter().enumerate() {
            let (word, bit) = slot(point);
            if table[word].1 & bit != 0 {
                suspects.push((key(point), chain, index));
            }
        }
    }
    suspects
}

/// Follows the links, which are in order of their first junction, round each connected piece of
/// the inside. A ring is split off whenever the walk returns to a junction, so each is simple.
fn walk(links: &[Link]) -> Result<Vec<Vec<Coord>>> {
    let mut used = vec![false; links.len()];
    let mut rings = Vec::new();
    let mut path: Vec<&Link> = Vec::new();
    let mut place_in_path = HashMap::new();
    for mut current in 0..links.len() {
        while !std::mem::replace(&mut used[current], true) {
            let link = &links[current];
            place_in_path.insert(link.from, path.len());
            path.push(link);
            if let Some(&start) = place_in_path.get(&link.to) {
                let mut ring = vec![path[start].points[0]];
                for link in path.drain(start..) {
                    place_in_path.remove(&link.from);
                    ring.extend_from_slice(&link.points[1..]);
                }
                rings.push(ring);
            }
            let first = links.partition_point(|next| next.from < link.to);
            let leaving = (first..links.len()).take_while(|&next| links[next].from == link.to);
            let last = link.points.len() - 1;
            let rays = leaving.map(|next| (links[next].points[1], next));
            current = first_clockwise(link.points[last], link.points[last - 1], rays)
                .ok_or_else(broken)?;
        }
        if !path.is_empty() {
            return Err(broken());
        }
    }
    Ok(rings)
}

fn broken() -> Error {
    Error::input(
        "the pieces of a cut polygon do not close: an outline crosses itself, or is finer than \
         its coordinates can hold; move the edge of --clip or --bbox slightly",
    )
}
