//! What each domain proves of the examples, and what it costs beside intervals.

use std::time::Duration;

use holds_engine::{Outcome, Settings};
use holds_properties::Program;

use crate::{fastest, header, outcomes, with_checks};

pub fn print_table() {
    let program = Program::toy(include_str!("../../../../examples/domains.toy"));
    let time = |flags: &str| -> Duration {
        program.functions().map(|function| fastest(with_checks(function, |_| false), flags)).sum()
    };
    let intervals = time("--domain interval");
    header(&["domain", "cost", "proves"]);
    for domain in Settings::domain_names() {
        let flags = format!("--domain {domain}");
        let proved =
            program.functions().filter(|function| outcomes(function, &flags).iter().all(Outcome::is_safe));
        let names: Vec<&str> = proved.map(|function| &*function.name).collect();
        println!("| `{domain}` | {:.1} | {} |", time(&flags).div_duration_f64(intervals), names.join(", "));
    }
}
