//! The log that `HOLDS_LOG` turns on. It goes to standard error, which editors show as the server's log.

use std::io::stderr;

use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt::format::FmtSpan;
use tracing_subscriber::layer::SubscriberExt;
use tracing_subscriber::util::SubscriberInitExt;

/// A wrong value is reported, and leaves the log off.
pub fn start() {
    let Some(value) = std::env::var_os("HOLDS_LOG").filter(|value| !value.is_empty()) else { return };
    let Some(level) = value.to_str().and_then(|value| value.parse::<LevelFilter>().ok()) else {
        return eprintln!("warning: HOLDS_LOG is {value:?}; expected off, info, debug or trace");
    };
    let lines = tracing_subscriber::fmt::layer().with_writer(stderr).with_target(false);
    let lines = lines.with_span_events(FmtSpan::CLOSE).with_timer(tracing_subscriber::fmt::time::uptime());
    tracing_subscriber::registry().with(lines).with(Targets::new().with_target("holds", level)).init();
    tracing::info!(version = env!("CARGO_PKG_VERSION"), "started");
}
