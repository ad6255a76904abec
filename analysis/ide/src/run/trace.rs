//! The values of a counterexample's run, as hints beside the lines that it passes.

use std::collections::BTreeMap;

use holds_domains::Var;
use holds_program::interpreter::{Ending, Frame, Interpreter, Recorded, Value};
use holds_program::{Cancel, Name, NodeId, Role as VariableRole};

use super::{Invocation, example::shortened};
use crate::document::Placed;
use crate::hints::label;
use crate::hints::sites::Role;
use crate::markup::{Markup, plural};
use crate::{Hint, HintKind, Snapshot};

/// A longer run shows only where it starts and where it fails.
const TRACED_STEPS: u64 = 2_000_000;

/// A place for a hint, with the values that the run last had there.
struct Probe {
    offset: usize,
    /// Where the run must have been for the values to be this line's doing.
    after: Option<NodeId>,
    is_entry: bool,
    vars: Vec<Var>,
    values: Vec<Value>,
    visits: usize,
}

struct Probes {
    by_node: BTreeMap<NodeId, Vec<Probe>>,
    visited: Vec<bool>,
}

impl Snapshot {
    /// For the innermost failing check at the offset, in order. Empty if there is none.
    pub fn run_hints(&self, offset: usize, cancel: &Cancel) -> Vec<Hint> {
        self.parts_in(offset..offset)
            .find_map(|placed| {
                let checks = placed.checks_at(offset - placed.start);
                placed.trace(&checks.into_iter().find_map(|check| placed.invocation(check))?, cancel)
            })
            .unwrap_or_default()
    }
}

impl Placed<'_> {
    fn trace(self, invocation: &Invocation, cancel: &Cancel) -> Option<Vec<Hint>> {
        let (snapshot, example) = (self.snapshot, &invocation.0);
        let entry = snapshot.named(&example.entry)?.function()?;
        let arguments: Vec<Value> = example.arguments.iter().map(|(_, value)| value.clone()).collect();
        let mut traces: BTreeMap<Name, Option<Probes>> = BTreeMap::new();
        let mut interpreter = Interpreter::new(snapshot, cancel);
        interpreter.limits.steps = TRACED_STEPS;
        let mut observe = |frame: &Frame| {
            let name = &frame.function.name;
            if let Some(probes) = traces.entry(name.clone()).or_insert_with(|| snapshot.named(name)?.probes())
            {
                probes.record(frame);
            }
        };
        let run = interpreter
            .observe(entry, &arguments, &mut Recorded::new(&example.choices), &mut observe)
            .ok()?;
        let is_complete = matches!(run.ending, Ending::Failed(_));
        let mut hints = vec![self.failure_hint(invocation)];
        for (name, probes) in traces {
            let Some(placed) = snapshot.named(&name) else { continue };
            let probes = probes.into_iter().flat_map(|probes| probes.by_node.into_values().flatten());
            let shown = probes.filter(|probe| is_complete || probe.is_entry && probe.visits == 1);
            hints.extend(shown.filter_map(|probe| placed.probe_hint(&probe)));
        }
        hints.sort_by_key(|hint| hint.offset);
        Some(hints)
    }

    fn probes(self) -> Option<Probes> {
        let function = self.function()?;
        let mut by_node: BTreeMap<NodeId, Vec<Probe>> = BTreeMap::new();
        for site in self.sites() {
            let (mut vars, after) = match site.role {
                Role::Entry => (function.nodes[site.node.index()].visible.to_vec(), None),
                Role::Loop(site) => (self.written_in(&site.span), None),
                Role::After(statement) => (self.written_in(&statement.span), Some(statement.before)),
                Role::Branch(..) => continue,
            };
            vars.retain(|var| function.nodes[site.node.index()].visible.contains(var));
            let is_entry = matches!(site.role, Role::Entry);
            let probe = Probe { offset: site.offset, after, is_entry, vars, values: Vec::new(), visits: 0 };
            by_node.entry(site.node).or_default().push(probe);
        }
        Some(Probes { by_node, visited: vec![false; function.nodes.len()] })
    }

    fn probe_hint(self, probe: &Probe) -> Option<Hint> {
        let function = self.function()?;
        let known = probe.vars.iter().zip(&probe.values).filter(|(_, value)| **value != Value::Unknown);
        let values: Vec<String> = known
            .map(|(var, value)| {
                format!("{} = {}", function.variable(*var).name, shortened(&value.to_string()))
            })
            .collect();
        let (mut label, _) = label(&values, ", ")?;
        let mut tooltip = Markup::new(self.snapshot.language());
        match probe.visits {
            1 => tooltip.text("In the failing run:"),
            visits => {
                label += &format!(" ({visits}×)");
                tooltip.text(&format!("The last of {} in the failing run:", plural(visits, "visit")))
            }
        };
        tooltip.block(&values);
        let tooltip = Some(tooltip.markdown);
        Some(Hint {
            offset: self.start + probe.offset,
            kind: HintKind::Value,
            label,
            tooltip,
            facts: Vec::new(),
        })
    }

    fn failure_hint(self, invocation: &Invocation) -> Hint {
        let failure = &invocation.0.failure;
        let values = label(&self.values_at_failure(failure), ", ");
        let mut tooltip = Markup::new(self.snapshot.language());
        tooltip.message(&self.verdict_message(failure.check));
        Hint {
            offset: self.start + self.past_closers(self.check_span(failure.check).end),
            kind: HintKind::Value,
            label: format!("✗ {}", values.map_or("fails here".to_owned(), |(label, _)| label)),
            tooltip: Some(tooltip.markdown),
            facts: Vec::new(),
        }
    }
}

impl Probes {
    fn record(&mut self, frame: &Frame) {
        self.visited[frame.node.index()] = true;
        let value = |var: &Var| match frame.function.variable(*var).role {
            VariableRole::Length(array) => frame.array(array),
            _ => frame.value(*var),
        };
        for probe in self.by_node.get_mut(&frame.node).into_iter().flatten() {
            if probe.after.is_none_or(|node| self.visited[node.index()]) {
                probe.values = probe.vars.iter().map(value).collect();
                probe.visits += 1;
            }
        }
    }
}
