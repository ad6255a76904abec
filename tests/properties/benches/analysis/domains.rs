//! What each domain proves of the examples, and what it costs beside intervals.

use std::collections::BTreeMap;
use std::time::Duration;

use holds_engine::{Outcome, Settings};
use holds_properties::Program;

use crate::{fastest, header, outcomes, with_checks};

pub fn print_table() {
    let program = Program::toy(include_str!("../../../../examples/domains.toy"));
    let time = |flags: &str| -> Duration {
        program.functions().map(|function| fastest(with_checks(function, |_| false), flags)).sum()
    };
    let times: BTreeMap<&str, Duration> = Settings::domain_names()
        .into_iter()
        .map(|domain| (domain, time(&format!("--domain {domain}"))))
        .collect();
    header(&["domain", "cost", "proves"]);
    for domain in Settings::domain_names() {
        let flags = format!("--domain {domain}");
        let proved =
            program.functions().filter(|function| outcomes(function, &flags).iter().all(Outcome::is_safe));
        let names: Vec<&str> = proved.map(|function| &*function.name).collect();
        println!(
            "| `{domain}` | {:.1} | {} |",
            times[domain].div_duration_f64(times["interval"]),
            names.join(", ")
        );
    }
}
