//! What views cost: each function of the view cases, with them and with the bare domain.

use std::time::Duration;

use holds_program::Function;
use holds_properties::Program;

use crate::{fastest, header, outcomes, with_checks};

const FILES: [&str; 2] =
    [include_str!("../../../cases/views/views.toy"), include_str!("../../../cases/views/polynomials.toy")];
const DOMAINS: [&str; 4] = ["interval", "octagon", "affine", "polyhedra"];

/// The bare run has no checks at all. The other pays for those that it proves.
fn times(function: &Function, domain: &str) -> [Duration; 2] {
    let flags = format!("--domain {domain} --with views");
    let outcomes = outcomes(function, &flags);
    let bare = Function { views: Vec::new(), ..with_checks(function, |_| false) };
    [
        fastest(bare, &format!("--domain {domain}")),
        fastest(with_checks(function, |id| outcomes[id.index()].is_safe()), &flags),
    ]
}

pub fn print_table() {
    let programs = FILES.map(Program::toy);
    let mut totals = [[Duration::ZERO; 2]; DOMAINS.len()];
    header(&[&["function"], &DOMAINS[..]].concat());
    for function in programs.iter().flat_map(Program::functions) {
        print!("| `{}` |", function.name);
        for (domain, total) in DOMAINS.iter().zip(&mut totals) {
            let [without, with] = times(function, domain);
            *total = [total[0] + without, total[1] + with];
            print!(" {:.1} |", with.div_duration_f64(without));
        }
        println!();
    }
    let ratios = totals.map(|[without, with]| format!("{:.1}", with.div_duration_f64(without)));
    println!("| all | {} |", ratios.join(" | "));
}
