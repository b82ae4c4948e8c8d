//! Joining paths end to start, by the identity of their ends.

use std::collections::LinkedList;

use rustc_hash::FxHashMap;

use super::Key;

/// Holds the chains that still wait for a neighbour.
pub(crate) struct Joiner<Part> {
    by_start: FxHashMap<Key, Chain<Part>>,
    start_of_end: FxHashMap<Key, Key>,
}

struct Chain<Part> {
    end: Key,
    parts: LinkedList<Part>,
}

impl<Part> Default for Joiner<Part> {
    fn default() -> Self {
        Self {
            by_start: FxHashMap::default(),
            start_of_end: FxHashMap::default(),
        }
    }
}

impl<Part> Joiner<Part> {
    /// Adds a part, and returns its chain if that is now a ring or if `is_whole` says so of its
    /// first and last part.
    pub fn add(
        &mut self,
        mut start: Key,
        end: Key,
        part: Part,
        is_whole: impl Fn(&Part, &Part) -> bool,
    ) -> Option<LinkedList<Part>> {
        let mut chain = Chain {
            end,
            parts: LinkedList::from([part]),
        };
        if start != end
            && let Some(first) = self.start_of_end.remove(&start)
            && let Some(mut before) = self.by_start.remove(&first)
        {
            before.parts.append(&mut chain.parts);
            (start, chain.parts) = (first, before.parts);
        }
        if start != end
            && let Some(mut after) = self.by_start.remove(&end)
        {
            self.start_of_end.remove(&after.end);
            chain.parts.append(&mut after.parts);
            chain.end = after.end;
        }
        if start == chain.end || is_whole(chain.parts.front()?, chain.parts.back()?) {
            return Some(chain.parts);
        }
        self.start_of_end.insert(chain.end, start);
        self.by_start.insert(start, chain);
        None
    }

    pub fn is_empty(&self) -> bool {
        self.by_start.is_empty()
    }
}
