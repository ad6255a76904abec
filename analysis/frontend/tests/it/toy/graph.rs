//! Graphs keep the promises of `Function`, and maps fit their graphs.

use expect_test::{Expect, expect};
use holds_frontend::{Language, print, toy};
use holds_program::Action;

use super::{Program, cases};
use crate::promises::check_promises;

#[test]
fn cases_and_generated_programs_lower_without_problems() {
    for text in cases().into_iter().chain((0..100).map(holds_generator::toy_program)) {
        Program::new(&text).0.iter().for_each(|item| check_promises(&item.lowered, &text[item.start..]));
    }
}

/// The edges that do something, in order.
fn check_edges(text: &str, expected: Expect) {
    let function = toy::lower(text).pop().unwrap().lowered.function.clone().unwrap();
    let cond = |condition| print::cond(condition, &function, Language::Toy).unwrap_or("_".into());
    let name = |var| &function.variable(var).name;
    let lines = function.edges.iter().filter_map(|edge| {
        Some(match &edge.action {
            Action::Skip => return None,
            Action::Assume(condition) => format!("assume {}\n", cond(condition)),
            Action::Check(id, condition) => format!("check {} {}\n", id.0, cond(condition)),
            Action::Assign(var, _) => format!("assign {}\n", name(*var)),
            Action::Choose { target, .. } => format!("choose {}\n", name(*target)),
            Action::Forget(var) => format!("forget {}\n", name(*var)),
            Action::Call(call) => format!("call {}\n", call.callee),
            action => format!("{action:?}\n"),
        })
    });
    expected.assert_eq(&lines.collect::<String>());
}

#[test]
fn conditions_stay_whole_and_temporaries_few() {
    check_edges(
        "fn g() -> int { return 0; }
         fn f(a: [int], n: int) {
             var x = g();
             x = rand(0, n);
             for i in 0..n + 1 invariant i <= x { assert i < len(a) && a[i] > 0; }
             if x > 0 && x % 2 == 0 {}
         }",
        expect![[r#"
            call g
            check 0 0 <= n
            choose x
            assign i
            check 1 i <= x
            assume i <= x
            assume i < n + 1
            assume i >= n + 1
            assume i < len(a)
            assume i >= len(a)
            check 3 0 <= i < len(a)
            check 2 i < len(a) && a[i] > 0
            assign i
            check 1 i <= x
            check 4 true
            assume x > 0 && x % 2 == 0
            assume x <= 0 || x % 2 != 0
        "#]],
    );
}

#[test]
fn a_body_with_an_error_keeps_the_contract() {
    check_edges(
        "fn f(a: [int], n: int) -> int requires n > 0 ensures result > n { var x = ",
        expect![[r#"
        assume n > 0
        forget %3
        assume _
        forget result
        ForgetArray(ArrayId { index: 0, integer: true })
        assume result > n
    "#]],
    );
}

#[test]
fn a_broken_requires_takes_the_whole_contract_with_it() {
    let contract = |clauses: &str| {
        let items = toy::lower(&format!("fn f(n: int) -> int {clauses} {{ return n; }}"));
        let function = items[0].lowered.function.as_ref().unwrap();
        (function.requires.len(), function.ensures.len())
    };
    assert_eq!(contract("requires n > 0 ensures result > 0 ensures result <"), (1, 1));
    assert_eq!(contract("requires n > 0 ensures result > m"), (1, 0));
    assert_eq!(contract("ensures result > 0 requires n >"), (0, 0));
    assert_eq!(contract("ensures result > 0 requires n > m"), (0, 0));
}

#[test]
fn layout_and_comments_leave_no_trace() {
    let plain = Program::new("fn f(x: int) requires x > 0 { assert 1 / x >= 0; }");
    let padded = Program::new("// f\nfn f ( x : int, )\n requires (x > 0); { assert 1 / /* x */ x >= 0 ; }");
    assert_eq!(plain.f(), padded.f());
}

#[test]
fn sites_see_the_variables_that_the_source_sees() {
    let text = "fn f(n: int) { n += 1; for i in 0..n { var x = i; } { var y = 0; } return; }";
    let lowered = &toy::lower(text)[0].lowered;
    let function = lowered.function.as_ref().unwrap();
    let sees = |node: holds_program::NodeId| -> String {
        function.nodes[node.index()].visible.iter().map(|var| &*function.variable(*var).name).collect()
    };
    let sites = lowered
        .map
        .statements
        .iter()
        .map(|site| (sees(site.before), site.after.map(sees).unwrap_or_default()));
    let sites: Vec<String> = sites.map(|(before, after)| format!("{before}>{after}")).collect();
    assert_eq!(sites, ["n>n", "n>n", "ni>nix", "n>n", "n>ny", "n>"]);
    assert_eq!(sees(lowered.map.loops[0].head), "ni");
    assert_eq!(sees(function.exit), "n");
}
