//! A bounded cache whose entries are each loaded by one thread, while others load the rest.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

type Slot<T> = Arc<OnceLock<T>>;

/// Keeps the most recently used values.
pub(super) struct Cache<T> {
    capacity: usize,
    state: Mutex<State<T>>,
}

struct State<T> {
    clock: u64,
    /// Each slot with the time of its last use.
    slots: HashMap<(i64, i64), (u64, Slot<T>)>,
    by_last_use: BTreeMap<u64, (i64, i64)>,
}

impl<T> Cache<T> {
    pub fn new(capacity: usize) -> Self {
        let state = State {
            clock: 0,
            slots: HashMap::new(),
            by_last_use: BTreeMap::new(),
        };
        Self {
            capacity,
            state: Mutex::new(state),
        }
    }

    /// The slot for a key, and whether it is new, so that no other thread is filling it yet.
    pub fn slot(&self, key: (i64, i64)) -> (Slot<T>, bool) {
        let mut guard = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        let state = &mut *guard;
        state.clock += 1;
        let (last_use, slot) = state.slots.entry(key).or_default();
        let is_new = state.by_last_use.remove(last_use).is_none();
        *last_use = state.clock;
        let slot = Arc::clone(slot);
        state.by_last_use.insert(state.clock, key);
        if state.slots.len() > self.capacity
            && let Some((_, oldest)) = state.by_last_use.pop_first()
        {
            state.slots.remove(&oldest);
        }
        (slot, is_new)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn forgets_the_least_recently_used() {
        let cache = Cache::<()>::new(2);
        let is_new = [1, 2, 1, 3, 1, 2].map(|key| cache.slot((key, 0)).1);
        assert_eq!(is_new, [true, true, false, true, false, true]);
    }
}
