//! Inlay hints, and the same facts in full for `holds annotate`.

mod annotations;
pub(crate) mod sites;

use std::str::FromStr;

use holds_engine::Outcome;
use holds_program::{Cancel, Cancelled, CheckKind};

pub use self::annotations::{Annotation, Comparison};
use self::sites::{Role, Site};
use crate::document::Placed;
use crate::markup::Markup;
use crate::{Snapshot, Span};

/// In characters. What does not fit goes in the tooltip.
const LABEL_WIDTH: usize = 60;

/// How much to show.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Density {
    Off,
    /// Loop invariants.
    Loops,
    /// Loop invariants, and on other lines what has changed.
    #[default]
    Changes,
    /// Everything, on every line.
    All,
    /// Only what the proofs of the checks rest on.
    Needed,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum HintKind {
    /// A proved `assert`, `invariant` or `ensures`.
    Tick,
    Invariant,
    Fact,
    /// From one concrete run.
    Value,
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Hint {
    pub offset: usize,
    pub kind: HintKind,
    pub label: String,
    /// Markdown.
    pub tooltip: Option<String>,
    /// All that the label stands for, each valid source.
    pub facts: Vec<String>,
}

/// The facts for a site, as source text.
#[derive(Default)]
pub(crate) struct Statement {
    /// What the reader came for.
    pub(crate) main: Vec<String>,
    /// What also holds.
    pub(crate) rest: Vec<String>,
}

impl FromStr for Density {
    type Err = String;

    fn from_str(name: &str) -> Result<Density, String> {
        match name {
            "off" => Ok(Density::Off),
            "loops" => Ok(Density::Loops),
            "changes" => Ok(Density::Changes),
            "all" => Ok(Density::All),
            "needed" => Ok(Density::Needed),
            _ => Err(format!(
                "unknown hint density `{name}`; expected one of off, loops, changes, all, needed"
            )),
        }
    }
}

impl Snapshot {
    /// Those whose offset lies in the span or at its end, in order. After a cancel, some are missing.
    pub fn hints(&self, span: Span, density: Density, cancel: &Cancel) -> Vec<Hint> {
        let mut hints = Vec::new();
        for placed in self.parts_in(span.clone()).filter(|_| density != Density::Off) {
            let wanted = |offset: usize| (span.start..=span.end).contains(&(placed.start + offset));
            let Ok(facts) = placed.fact_hints(&wanted, density, cancel) else { break };
            let own = facts.into_iter().chain(placed.ticks()).filter(|hint| wanted(hint.offset));
            hints.extend(own.map(|hint| Hint { offset: placed.start + hint.offset, ..hint }));
        }
        hints.sort_by_key(|hint| (hint.offset, hint.kind));
        hints
    }
}

impl Placed<'_> {
    fn fact_hints(
        self,
        wanted: &dyn Fn(usize) -> bool,
        density: Density,
        cancel: &Cancel,
    ) -> Result<Vec<Hint>, Cancelled> {
        let (source, moves) = self.last_good().map_or((self, None), |(good, moves)| (good, Some(moves)));
        let mut hints = Vec::new();
        for site in source.sites().iter().filter(|_| source.analysis().is_some()) {
            let offset = moves.map_or(Some(site.offset), |moves| moves.end(site.offset));
            let Some(offset) = offset.filter(|at| *at <= self.part.lowered.length && wanted(*at)) else {
                continue;
            };
            let statement = source.statement(site, density, cancel)?;
            hints.extend(self.hint(offset, site, statement, moves.is_some()));
        }
        Ok(hints)
    }

    /// Empty where the density shows nothing.
    pub(crate) fn statement(
        self,
        site: &Site,
        density: Density,
        cancel: &Cancel,
    ) -> Result<Statement, Cancelled> {
        cancel.check()?;
        let Some(analysis) = self.analysis().filter(|analysis| analysis.is_reachable(site.node)) else {
            return Ok(Statement::default());
        };
        let main = match (density, site.role) {
            (Density::Off, _) => Vec::new(),
            (Density::Needed, _) => return self.needed_statement(site, cancel),
            (_, Role::Loop(site)) => {
                let Statement { mut main, mut rest } = self.invariant(site);
                if density == Density::All {
                    main.append(&mut rest);
                }
                return Ok(Statement { main, rest });
            }
            (Density::All, _) => self.print_all(site.node),
            (Density::Loops, _) | (_, Role::Branch(_, 0)) => Vec::new(),
            // The contract says what holds on entry, unless the callers do.
            (_, Role::Entry) if !analysis.function.internal => Vec::new(),
            (_, Role::Entry) => self.print_all(site.node),
            (_, Role::After(statement)) if self.is_assertion(statement) => Vec::new(),
            (_, Role::After(statement) | Role::Branch(statement, _)) => self.new_facts(statement, site.node),
        };
        Ok(Statement { main, rest: Vec::new() })
    }

    fn hint(self, offset: usize, site: &Site, statement: Statement, is_stale: bool) -> Option<Hint> {
        let Statement { main, rest } = statement;
        let (label, is_whole) = label(&main, " && ")?;
        let kind = if matches!(site.role, Role::Loop(_)) { HintKind::Invariant } else { HintKind::Fact };
        let mut tooltip = Markup::new(self.snapshot.language());
        if is_stale {
            tooltip.strong("Stale:").text(" this is from before the latest edits.");
        }
        if !is_whole || kind == HintKind::Invariant {
            let title = if kind == HintKind::Invariant { "Loop invariant" } else { "Holds here" };
            tooltip.paragraph().strong(title).block(&main);
        }
        if !rest.is_empty() {
            tooltip.paragraph().text("Also:").block(&rest);
        }
        let tooltip = (!tooltip.is_empty()).then_some(tooltip.markdown);
        Some(Hint { offset, kind, label, tooltip, facts: [main, rest].concat() })
    }

    /// One after each written condition all of whose checks are safe.
    fn ticks(self) -> Vec<Hint> {
        let is_written = |check: &_| {
            matches!(self.part.kind(*check), CheckKind::Assert | CheckKind::Invariant | CheckKind::Ensures)
        };
        let tick = |check| {
            let Outcome::Proved { by } = self.part.outcome(check) else { return None };
            let span = self.check_span(check);
            let is_alone = |other| self.check_span(other) != span || self.verdict(other).is_safe();
            let mut tooltip = Markup::new(self.snapshot.language());
            tooltip.text("Proved by ").text(by).text(".");
            let (offset, tooltip) = (self.past_closers(span.end), Some(tooltip.markdown));
            let hint =
                Hint { offset, kind: HintKind::Tick, label: "✓".to_owned(), tooltip, facts: Vec::new() };
            self.part.checks().all(is_alone).then_some(hint)
        };
        let written = self.own_checks().filter(|_| self.is_written_here()).filter(is_written);
        let mut ticks: Vec<Hint> = written.filter_map(tick).collect();
        ticks.dedup_by_key(|hint| hint.offset);
        ticks
    }
}

/// As many whole facts as fit, and whether that is all of them. `None` without facts.
pub(crate) fn label(facts: &[String], separator: &str) -> Option<(String, bool)> {
    let fitting = (1..=facts.len()).map(|count| bracketed(&facts[..count]).join(separator));
    let fitting: Vec<String> = fitting.take_while(|label| label.chars().count() <= LABEL_WIDTH).collect();
    Some(match fitting.last() {
        Some(label) if fitting.len() == facts.len() => (label.clone(), true),
        Some(label) => (format!("{label} …"), false),
        None => (facts.first()?.chars().take(LABEL_WIDTH).chain(['…']).collect(), false),
    })
}

/// The facts, ready to be joined with `&&`.
pub fn bracketed(facts: &[String]) -> Vec<String> {
    let is_loose = |fact: &str| {
        let mut depth = 0;
        fact.char_indices().any(|(at, c)| {
            depth += i32::from(c == '(') - i32::from(c == ')');
            depth == 0 && ["||", "==>", "?"].iter().any(|operator| fact[at..].starts_with(operator))
        })
    };
    let part =
        |fact: &String| if facts.len() > 1 && is_loose(fact) { format!("({fact})") } else { fact.clone() };
    facts.iter().map(part).collect()
}
