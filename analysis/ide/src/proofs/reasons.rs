//! For hovers: the chain of reasons for a proved check, and what an unproved one lacks.

use holds_engine::Origin;
use holds_engine::slice::{self, Cause, Gap, Loss};
use holds_frontend::print;
use holds_program::{Cancel, CheckId, CheckKind, Cond, EdgeId, Function, source_name};

use crate::bracketed;
use crate::document::Placed;
use crate::markup::Markup;

/// The nearest ones are listed.
const LISTED_REASONS: usize = 10;
/// About half a second of work. Past it, the hover gives the verdict alone.
const MOST_WORK: u64 = 12_000_000;

impl Placed<'_> {
    pub(crate) fn describe_reasons(self, check: CheckId, page: &mut Markup, cancel: &Cancel) {
        // Facts that one step establishes make one entry.
        let mut entries: Vec<(usize, Cause, Vec<String>)> = Vec::new();
        let slices = cancel.within(MOST_WORK, |cancel| self.slices(&[check], cancel));
        for sliced in slices.ok().flatten().unwrap_or_default() {
            let mut groups: Vec<(Origin<EdgeId>, Cause, Vec<Cond>)> = Vec::new();
            for reason in sliced.reasons() {
                match groups.iter_mut().find(|(own, cause, _)| *own == reason.edge && *cause == reason.cause)
                {
                    Some((.., facts)) if facts.contains(&reason.fact) => {}
                    Some((.., facts)) => facts.push(reason.fact),
                    None => groups.push((reason.edge, reason.cause, vec![reason.fact])),
                }
            }
            for (edge, cause, facts) in groups {
                let Some(line) = self.edge_line(&edge) else { continue };
                let entry = (line, cause, self.print_over(&sliced.proof.graph, &facts));
                if !entry.2.is_empty() && !entries.contains(&entry) {
                    entries.push(entry);
                }
            }
        }
        if entries.is_empty() {
            return;
        }
        page.paragraph().text("Because:");
        for (line, cause, facts) in entries.iter().take(LISTED_REASONS) {
            page.item().code(&facts.join(" && ")).text(because(*cause)).line_link(*line);
        }
        if entries.len() > LISTED_REASONS {
            page.item().message("… and more, which `holds explain` lists");
        }
    }

    pub(crate) fn describe_gap(self, check: CheckId, page: &mut Markup, cancel: &Cancel) {
        for loss in self.losses_behind(check) {
            self.describe_loss(loss, page);
        }
        let gap =
            |analysis| cancel.within(MOST_WORK, |cancel| slice::gap(analysis, check, cancel)).ok()??;
        let gap = self.analysis().and_then(gap);
        let Some(Gap { graph, missing, wanted, edge, loss }) = gap else { return };
        let words =
            |facts: &[Cond]| Some(self.print_over(&graph, facts).join(" && ")).filter(|s| !s.is_empty());
        let (missing, wanted) = (words(&[missing]), words(&wanted));
        page.paragraph();
        if let Some(missing) = &missing {
            page.text("Missing: ").code(missing).text(". ");
        }
        let line =
            edge.and_then(|edge| self.edge_line(&edge)).unwrap_or(self.line(self.check_span(check).start));
        let (before, after) = whereabouts(&loss);
        match &wanted {
            Some(wanted) if missing.as_ref() != Some(wanted) => {
                page.text("That takes ").code(wanted).text(", which ")
            }
            _ => page.text("It "),
        };
        page.message(&before);
        if loss != Loss::Entry {
            page.line_link(line);
        }
        page.text(after).text(".");
        page.paragraph().message(&self.advice(&loss, wanted.as_deref()));
    }

    fn advice(self, loss: &Loss, wanted: Option<&str>) -> String {
        let clause =
            |keyword: &str| wanted.map_or(format!("`{keyword}`"), |fact| format!("`{keyword} {fact}`"));
        let is_auto = self.snapshot.settings().to_string().starts_with("auto");
        let invariant = match self.snapshot.language() {
            crate::Language::Toy => "invariant",
            crate::Language::C => "loop invariant",
        };
        match loss {
            Loss::Entry => format!("Try adding {}.", clause("requires")),
            Loss::Widening => format!("Try adding {} to the loop.", clause(invariant)),
            Loss::Call(callee) => format!("Try an `ensures` on `{}` that promises it.", source_name(callee)),
            Loss::UnknownValue => {
                "Try testing the value, or an `assume` of what you know about it.".to_owned()
            }
            _ if !is_auto => "Try the domain `auto`, which has more techniques.".to_owned(),
            Loss::Iteration => format!("Try a stronger `{invariant}` that says why iterations keep it."),
            Loss::Join => "Try moving the check into the branches.".to_owned(),
            Loss::Step => "Try splitting the step, with an `assert` for each part.".to_owned(),
        }
    }

    /// For facts over a proof's graph, which may hold copies of callees.
    fn print_over(self, graph: &Function, facts: &[Cond]) -> Vec<String> {
        bracketed(&print::facts(facts, graph, self.snapshot.notation()))
    }

    fn edge_line(self, edge: &Origin<EdgeId>) -> Option<usize> {
        let placed = self.snapshot.named(&edge.function)?;
        Some(placed.line(placed.map().edges.get(edge.id.index())?.start))
    }
}

/// The words between a fact and its line.
fn because(cause: Cause) -> &'static str {
    match cause {
        Cause::Contract => ", required on ",
        Cause::Test => ", by the condition on ",
        Cause::Check(CheckKind::Assert) => ", asserted on ",
        Cause::Check(CheckKind::Invariant) => ", by the invariant written on ",
        Cause::Check(_) => ", by the check on ",
        Cause::Assignment => ", after the assignment on ",
        Cause::Call => ", after the call on ",
        Cause::Invariant => ", an invariant of the loop on ",
    }
}

/// What is said of a missing fact, before and after its line.
fn whereabouts(loss: &Loss) -> (String, &'static str) {
    let (before, after) = match loss {
        Loss::Join => ("holds in each branch, but is lost where they join, before ", ""),
        Loss::Widening => ("is an invariant of the loop on ", ", but widening missed it"),
        Loss::Iteration => ("holds on entry to the loop on ", ", but an iteration may break it"),
        Loss::Call(callee) => {
            return (format!("is not promised by the call of `{}` on ", source_name(callee)), "");
        }
        Loss::UnknownValue => ("depends on a value that is unknown on ", ""),
        Loss::Step => ("is more than the analysis can derive on ", ""),
        Loss::Entry => ("can come only from the caller", ""),
    };
    (before.to_owned(), after)
}
