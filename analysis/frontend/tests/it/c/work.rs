//! Which steps the front end takes, as its log tells them.

use std::cell::RefCell;
use std::fmt::{Debug, Write};
use std::sync::Once;

use tracing::Subscriber;
use tracing::field::Field;
use tracing::span::{Attributes, Id};
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

thread_local!(static STEPS: RefCell<Vec<String>> = RefCell::default());

struct Steps;

impl<S: Subscriber> Layer<S> for Steps {
    fn on_new_span(&self, span: &Attributes, _: &Id, _: Context<S>) {
        let mut step = span.metadata().name().to_owned();
        span.record(&mut |field: &Field, value: &dyn Debug| {
            if field.name() == "function" {
                write!(step, " {}", format!("{value:?}").trim_matches('"')).unwrap();
            }
        });
        STEPS.with_borrow_mut(|steps| steps.push(step));
    }
}

/// Each step is its name, and that of its function if it has one.
pub(super) fn work_of<T>(work: impl FnOnce() -> T) -> (T, Vec<String>) {
    // One subscriber for each thread would race with the other tests over which spans are on.
    static START: Once = Once::new();
    START.call_once(|| {
        tracing::subscriber::set_global_default(tracing_subscriber::registry().with(Steps)).unwrap()
    });
    STEPS.take();
    (work(), STEPS.take())
}
