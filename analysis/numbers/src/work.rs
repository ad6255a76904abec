//! A meter of the work that this thread has done in domains, in the solver and in the interpreter.
//!
//! Budgets are read off it rather than off a clock, so that the same input gives the same answer. A unit
//! is roughly 30 ns.

use std::cell::Cell;

thread_local! {
    static SPENT: Cell<u64> = const { Cell::new(0) };
}

/// Counts the work done on this thread since it was started.
#[derive(Clone, Copy, Debug)]
pub struct Meter(u64);

impl Meter {
    pub fn start() -> Meter {
        Meter(SPENT.get())
    }

    /// For work that no domain does.
    pub fn charge(units: usize) {
        spend(units);
    }

    pub fn spent(self) -> u64 {
        SPENT.get().saturating_sub(self.0)
    }
}

#[inline]
pub fn spend(units: usize) {
    SPENT.set(SPENT.get() + units as u64);
}
