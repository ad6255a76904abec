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

    /// The same flag, for work on this thread that also stops after so many units of [`Meter`].
    pub fn or_after(&self, units: u64) -> Cancel {
        Cancel { flag: self.flag.clone(), allowance: Some((Meter::start(), units)) }
    }

    pub fn check(&self) -> Result<(), Cancelled> {
        let is_spent = self.allowance.is_some_and(|(meter, units)| meter.spent() > units);
        if is_spent || self.flag.load(Ordering::Relaxed) { Err(Cancelled) } else { Ok(()) }
    }
}
