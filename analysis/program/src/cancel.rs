//! Stopping work that is no longer wanted.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use holds_domains::Meter;

/// A flag that its clones share.
#[derive(Clone, Debug, Default)]
pub struct Cancel {
    flag: Arc<AtomicBool>,
    allowance: Option<(Meter, u64)>,
}

/// The work was stopped, and has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cancelled;

impl Cancel {
    pub fn cancel(&self) {
        self.flag.store(true, Ordering::Relaxed);
    }

    /// Runs work on this thread, and gives `None` if it had to be stopped after so many units of [`Meter`].
    pub fn within<T>(
        &self,
        units: u64,
        work: impl FnOnce(&Cancel) -> Result<T, Cancelled>,
    ) -> Result<Option<T>, Cancelled> {
        let left = self.allowance.map_or(u64::MAX, |(meter, all)| all.saturating_sub(meter.spent()));
        let limited = Cancel { flag: self.flag.clone(), allowance: Some((Meter::start(), units.min(left))) };
        let result = work(&limited).ok();
        // Work that was cut short for an outer reason may look finished, and must not be kept.
        self.check().map(|()| result)
    }

    pub fn check(&self) -> Result<(), Cancelled> {
        let is_spent = self.allowance.is_some_and(|(meter, units)| meter.spent() > units);
        if is_spent || self.flag.load(Ordering::Relaxed) { Err(Cancelled) } else { Ok(()) }
    }
}
