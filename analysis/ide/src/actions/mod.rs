//! Code actions, as edits of the text.

mod clauses;
mod fix_all;
mod footprint;
mod precondition;

use holds_domains::Meter;
use holds_engine::readable;
use holds_frontend::{ClauseKind, LoopSite};
use holds_program::{Cancel, Cancelled, CheckId, CheckKind, Cond};

pub use self::fix_all::{FixScope, Fixed};
pub use self::precondition::Precondition;
use crate::document::Placed;
use crate::hints::sites::within;
use crate::{Snapshot, Span, TextEdit};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum ActionKind {
    QuickFix,
    FixAll,
    /// Writes down something that the analysis found.
    Insert,
    /// Changes no text.
    Show,
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Effect {
    Edits(Vec<TextEdit>),
    /// Too slow to work out unasked: see [`Snapshot::resolve`].
    Resolve(FixScope),
    /// The offset for [`Snapshot::run_hints`].
    ShowRun(usize),
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Action {
    pub title: String,
    pub kind: ActionKind,
    pub preferred: bool,
    /// The span of the diagnostic that it answers.
    pub fixes: Option<Span>,
    pub effect: Effect,
}

impl Action {
    pub fn fix_file() -> Action {
        Action::new(
            "Add all missing preconditions in this file",
            ActionKind::FixAll,
            Effect::Resolve(FixScope::File),
        )
    }

    fn new(title: impl Into<String>, kind: ActionKind, effect: Effect) -> Action {
        Action { title: title.into(), kind, preferred: false, fixes: None, effect }
    }
}

/// An editor asks at each change of the selection, and nobody reads a longer menu.
const MOST_FUNCTIONS: usize = 8;

impl Snapshot {
    /// For everything on the lines that the span touches, or for the first few functions of many.
    pub fn actions(&self, span: Span, cancel: &Cancel) -> Result<Vec<Action>, Cancelled> {
        let line = |offset| self.text().line_span(self.text().line_of(offset));
        let lines = line(span.start).start..line(span.end).end;
        let mut actions: Vec<Action> = Vec::new();
        for (index, placed) in self.parts_in(lines.clone()).enumerate() {
            let touches =
                |own: &Span| placed.start + own.start <= lines.end && lines.start <= placed.start + own.end;
            actions.extend(placed.replacements(&touches));
            if index < MOST_FUNCTIONS && placed.analysis().is_some() && placed.is_written_here() {
                actions.extend(placed.fixes(&touches, span.start, cancel)?);
                actions.extend(placed.insertions(&touches, cancel)?);
            }
        }
        let mut distinct: Vec<Action> = Vec::new();
        for action in actions {
            if distinct.iter().all(|earlier| earlier.effect != action.effect) {
                distinct.push(action);
            }
        }
        Ok(distinct)
    }
}

impl Placed<'_> {
    fn replacements(self, touches: &dyn Fn(&Span) -> bool) -> Vec<Action> {
        let problems = self.part.lowered.problems.iter().filter(|problem| touches(&problem.span));
        let replacement = |problem: &holds_frontend::Problem| {
            let (text, span) = (problem.replacement.clone()?, self.absolute(&problem.span));
            let title = match (span.is_empty(), text.trim().is_empty()) {
                (true, _) => format!("Insert `{}`", text.trim()),
                (false, true) if text.is_empty() => "Remove this".to_owned(),
                (false, true) => "Change to a plain space".to_owned(),
                (false, false) => format!("Change to `{text}`"),
            };
            let effect = Effect::Edits(vec![TextEdit { span: span.clone(), text }]);
            Some(Action {
                preferred: true,
                fixes: Some(span),
                ..Action::new(title, ActionKind::QuickFix, effect)
            })
        };
        problems.filter_map(replacement).collect()
    }

    /// The check under the cursor comes first.
    fn fixes(
        self,
        touches: &dyn Fn(&Span) -> bool,
        cursor: usize,
        cancel: &Cancel,
    ) -> Result<Vec<Action>, Cancelled> {
        let mut here: Vec<CheckId> =
            self.mendable().filter(|check| touches(&self.check_span(*check))).collect();
        here.sort_by_key(|check| {
            let span = self.absolute(&self.check_span(*check));
            (!within(&(cursor..cursor), &span), span.start)
        });
        let mut actions = Vec::new();
        let meter = Meter::start();
        for &check in here.iter().take_while(|_| meter.spent() < precondition::WORK_PER_FUNCTION) {
            let Some(offer) = self.precondition(check, cancel)? else { continue };
            let action = Action::new(offer.title(), ActionKind::QuickFix, Effect::Edits(vec![offer.edit]));
            let fixes = Some(self.absolute(&self.check_span(check)));
            actions.push(Action { preferred: actions.is_empty(), fixes, ..action });
        }
        if !actions.is_empty() {
            if self.mendable().count() > 1 {
                let scope = FixScope::Function(self.start + self.map().name.start);
                let title = format!("Add all missing preconditions to `{}`", self.plain_name());
                actions.push(Action::new(title, ActionKind::QuickFix, Effect::Resolve(scope)));
            }
            actions.push(Action::fix_file());
        }
        for &check in &here {
            let Some(run) = self.invocation(check) else { continue };
            let span = self.absolute(&self.check_span(check));
            // The end tells a check from the ones that start with it.
            let action = Action::new(
                format!("Show the run of {}", run.phrase()),
                ActionKind::Show,
                Effect::ShowRun(span.end),
            );
            actions.push(Action { fixes: Some(span), ..action });
        }
        Ok(actions)
    }

    /// The open checks that a precondition is sought for.
    fn mendable(self) -> impl Iterator<Item = CheckId> {
        let open = self.part.checks().filter(move |check| self.part.verdict(*check).is_alarm());
        open.filter(move |check| !self.part.is_quiet(*check) || self.footprint(*check).is_some())
    }

    /// The checks that the editor warns of.
    pub(crate) fn alarms(self) -> impl Iterator<Item = CheckId> {
        self.part
            .checks()
            .filter(move |check| self.part.verdict(*check).is_alarm() && !self.part.is_quiet(*check))
    }

    fn insertions(self, touches: &dyn Fn(&Span) -> bool, cancel: &Cancel) -> Result<Vec<Action>, Cancelled> {
        let insert = |title: &str, edit| Action::new(title, ActionKind::Insert, Effect::Edits(vec![edit]));
        let (map, mut actions) = (self.map(), Vec::new());
        // What holds in one build need not in another.
        if self.part.last_good.is_some() || self.variants().next().is_some() {
            return Ok(actions);
        }
        for site in map.loops.iter().filter(|site| touches(&site.header)) {
            let facts = self.print_contract(&self.unwritten_invariant(site, cancel)?);
            if !facts.is_empty() {
                actions.push(insert("Insert the loop invariant", self.add_to_loop(site, &facts)));
            }
        }
        // An internal function's summary may rest on its callers, and a contract would cut it off from them.
        if touches(&(map.signature.start..map.body.start)) && !self.graph().internal {
            let mut summary = self.inferred_postcondition();
            summary.retain(|fact| *fact != Cond::Const(false));
            let summary = self.print_contract(&summary);
            if !summary.is_empty() {
                let edit = self.add_to_contract(ClauseKind::Ensures, &summary);
                actions.push(insert("Insert the inferred summary as `ensures`", edit));
            }
        }
        Ok(actions)
    }

    /// The facts that proofs need or, if they need none, those about what the loop changes.
    fn unwritten_invariant(self, site: &LoopSite, cancel: &Cancel) -> Result<Vec<Cond>, Cancelled> {
        if !self.analysis().is_some_and(|analysis| analysis.is_reachable(site.head)) {
            return Ok(Vec::new());
        }
        let changed = self.written_in(&site.span);
        let about_loop =
            |facts: &[Cond]| facts.iter().filter(|fact| self.is_about(fact, &changed)).cloned().collect();
        let mut facts: Vec<Cond> = about_loop(&self.needed(site.head, cancel)?);
        if facts.is_empty() {
            facts = about_loop(&self.facts(site.head));
        }
        let is_written = |check: &CheckId| {
            self.part.kind(*check) == CheckKind::Invariant
                && site.clauses.iter().any(|clause| within(&self.check_span(*check), &clause.span))
        };
        let written = self.part.checks().filter(is_written).flat_map(|check| self.graph().check_edges(check));
        let written: Vec<Cond> = written.map(|(_, condition)| condition.clone()).collect();
        Ok(readable::simplify_given(self.graph(), &written, &facts))
    }
}
