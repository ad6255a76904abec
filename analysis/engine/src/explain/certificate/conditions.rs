//! The verification conditions of one proof, in single-assignment form (Flanagan and Saxe, "Avoiding
//! Exponential Explosion").
//!
//! At a loop head, all that the loop may change becomes unknown, and the invariant is assumed. Where paths
//! meet, a free choice picks one, so the text is as long as the graph. The facts at other nodes, where they are
//! stated, are conditions too, and serve as lemmas for those after them.

use std::collections::{BTreeMap, BTreeSet};

use holds_domains::Var;
use holds_program::{
    Action, Argument, ArrayId, Call, Cancelled, Cond, EdgeId, Expr, Function, NodeId, Parameter, Role,
    source_name,
};

use super::expressions::{Helper, Scope, Translator, within};
use super::script::{Script, Symbol, Term, comment};
use super::{Options, Site, Task, label, promises};
use crate::Summary;
use crate::explain::weakening::has_plain_loops;

/// A path condition with more parts gets a name.
const LONGEST_PATH: usize = 3;

/// With more joins in a graph, the facts at each are stated, lest a prover try every path.
const FEW_JOINS: usize = 12;

/// The runs at one node.
#[derive(Clone)]
struct Runs {
    /// The path condition, as a conjunction.
    path: Vec<Symbol>,
    scope: Scope,
}

struct Writer<'a> {
    task: &'a Task<'a>,
    graph: &'a Function,
    options: Options<'a>,
    script: Script,
    helpers: &'a mut BTreeSet<Helper>,
}

pub(super) fn write(
    task: &Task,
    facts: &dyn Fn(NodeId) -> Vec<Cond>,
    options: Options,
    helpers: &mut BTreeSet<Helper>,
) -> Result<String, Cancelled> {
    let (graph, plan) = (&*task.proof.graph, task.proof.plan());
    let mut writer = Writer { task, graph, options, script: Script::default(), helpers };
    let (initial, is_plain) = (writer.initial(), has_plain_loops(plan));
    let is_join = |node: NodeId| plan.incoming[node.index()].len() > 1;
    let has_many_joins = plan.order.nodes.iter().filter(|node| is_join(**node)).count() > FEW_JOINS;
    let place = |node: NodeId| plan.outgoing[node.index()].first().copied();
    let mut arrivals: BTreeMap<NodeId, Runs> = BTreeMap::from([(graph.entry, initial.clone())]);
    for &node in &plan.order.nodes {
        options.cancel.check()?;
        let mut runs = arrivals.remove(&node).unwrap_or_else(|| initial.clone());
        if plan.order.is_head(node) {
            // With jumps into loops, nothing is known about how a run came to a head.
            let repeated: Vec<EdgeId> =
                if is_plain { plan.loop_edges(node).collect() } else { plan.edges().collect() };
            runs = writer.forget_changes(if is_plain { runs } else { initial.clone() }, &repeated);
            writer.assume(&mut runs, "inv", &facts(node));
        } else if options.every_point || has_many_joins && is_join(node) {
            writer.lemma(&mut runs, place(node), &facts(node));
        }
        if node == graph.exit {
            task.summaries.iter().for_each(|summary| writer.show_summary(&runs, summary, &initial.scope));
        }
        for &edge in &plan.outgoing[node.index()] {
            let (mut after, to) = (runs.clone(), graph.edge(edge).to);
            writer.perform(&mut after, edge);
            let is_back = plan.order.is_inside(node, to);
            if plan.order.is_head(to) {
                writer.show_invariant(&after, place(to), is_back, &facts(to));
            }
            if !is_back {
                let merged = arrivals.remove(&to).map_or(after.clone(), |other| writer.merge(other, after));
                arrivals.insert(to, merged);
            }
        }
    }
    Ok(format!(
        "\n{}(push 1)\n{}(pop 1)\n",
        comment(&format!("function {}", source_name(&graph.name))),
        writer.script.text
    ))
}

fn sort(integer: bool) -> &'static str {
    if integer { "Int" } else { "Real" }
}

fn array_sort(array: ArrayId) -> String {
    format!("(Array Int {})", sort(array.integer))
}

impl Writer<'_> {
    fn translator<'t>(&'t mut self, scope: &'t Scope) -> Translator<'t> {
        Translator { script: &self.script, scope, helpers: self.helpers, depth: 0 }
    }

    fn name(&mut self, var: Var) -> String {
        let variable = self.graph.variable(var);
        let prefix = if matches!(variable.role, Role::Length(_)) { "len." } else { "" };
        self.script.versioned(&format!("{prefix}{}", variable.name))
    }

    fn any_value(&mut self, var: Var) -> Symbol {
        let (name, range) = (self.name(var), self.graph.range(var));
        self.script.declare(name, sort(var.is_integer()), |value| within(value, &range))
    }

    fn any_contents(&mut self, scope: &mut Scope, array: ArrayId) {
        let (name, range) =
            (self.script.versioned(&self.graph.array(array).name), self.graph.array(array).element.range());
        let contents = self.script.declare(name, &array_sort(array), |contents| {
            let element = within(Term::apply("select", [contents, Term::word("k!")]), &range)?;
            Some(Term::apply("forall ((k! Int))", [element]))
        });
        scope.arrays.insert(array, (contents, self.graph.array(array).length));
    }

    fn set(&mut self, scope: &mut Scope, var: Var, value: Term) {
        let name = self.name(var);
        scope.vars.insert(var, self.script.define(name, sort(var.is_integer()), value));
    }

    fn set_contents(&mut self, scope: &mut Scope, array: ArrayId, value: Term) {
        let name = self.script.versioned(&self.graph.array(array).name);
        scope.arrays.insert(
            array,
            (self.script.define(name, &array_sort(array), value), self.graph.array(array).length),
        );
    }

    fn initial(&mut self) -> Runs {
        let mut scope = Scope {
            vars: self.graph.vars().map(|var| (var, self.any_value(var))).collect(),
            ..Scope::default()
        };
        self.graph.array_ids().for_each(|array| self.any_contents(&mut scope, array));
        Runs { path: Vec::new(), scope }
    }

    fn forget_changes(&mut self, mut runs: Runs, edges: &[EdgeId]) -> Runs {
        let actions = edges.iter().map(|edge| &self.graph.edge(*edge).action);
        for var in actions.clone().flat_map(|action| action.writes(self.graph)).collect::<BTreeSet<_>>() {
            runs.scope.vars.insert(var, self.any_value(var));
        }
        for array in actions.flat_map(|action| self.written_arrays(action)).collect::<BTreeSet<_>>() {
            self.any_contents(&mut runs.scope, array);
        }
        runs
    }

    fn summary(&self, call: &Call) -> Option<&'_ Summary> {
        let summaries = self.task.proof.summaries.iter();
        summaries
            .filter(|(name, _)| *name == call.callee)
            .map(|(_, summary)| &**summary)
            .find(|own| own.fits(call))
    }

    fn written_arrays(&self, action: &Action) -> Vec<ArrayId> {
        match action {
            Action::Store { array, .. } | Action::NewArray { array, .. } | Action::ForgetArray(array) => {
                vec![*array]
            }
            Action::Call(call) => {
                let is_written = |at: usize| {
                    self.summary(call).is_none_or(|own| {
                        own.writes.iter().any(|array| own.parameters[at] == Parameter::Array(*array))
                    })
                };
                let passed = call.arguments.iter().enumerate().filter(|(at, _)| is_written(*at));
                passed
                    .filter_map(
                        |(_, argument)| {
                            if let Argument::Array(array) = argument { Some(*array) } else { None }
                        },
                    )
                    .collect()
            }
            Action::Skip
            | Action::Assign(..)
            | Action::Choose { .. }
            | Action::Forget(..)
            | Action::Assume(..)
            | Action::Check(..) => Vec::new(),
        }
    }

    fn path(&self, runs: &Runs) -> Vec<Term> {
        runs.path.iter().map(|part| self.script.term(*part)).collect()
    }

    fn define_truth(&mut self, stem: &str, value: Term) -> Symbol {
        let name = self.script.own(stem);
        self.script.define(name, "Bool", value)
    }

    fn restrict(&mut self, runs: &mut Runs, part: Symbol) {
        runs.path.push(part);
        if runs.path.len() > LONGEST_PATH {
            runs.path = vec![self.define_truth("at", Term::connect(true, self.path(runs)))];
        }
    }

    fn terms(&mut self, scope: &Scope, facts: &[Cond]) -> Vec<Term> {
        let (mut translator, mut seen) = (self.translator(scope), BTreeSet::new());
        let terms = facts.iter().flat_map(Cond::conjuncts).map(|fact| translator.condition(fact));
        terms.filter(|term| seen.insert(term.text.clone())).collect()
    }

    fn assume(&mut self, runs: &mut Runs, stem: &str, facts: &[Cond]) {
        let terms = self.terms(&runs.scope, facts);
        if !terms.is_empty() {
            let part = self.define_truth(stem, Term::connect(true, terms));
            self.restrict(runs, part);
        }
    }

    /// Shows the facts, and assumes them from here on.
    fn lemma(&mut self, runs: &mut Runs, place: Option<EdgeId>, facts: &[Cond]) {
        let terms = self.terms(&runs.scope, facts);
        if !terms.is_empty() {
            let lemma = self.define_truth("facts", Term::connect(true, terms));
            self.prove(runs, &(self.label(place) + "facts"), vec![self.script.term(lemma)]);
            self.restrict(runs, lemma);
        }
    }

    fn show_invariant(&mut self, runs: &Runs, place: Option<EdgeId>, is_back: bool, facts: &[Cond]) {
        let claims = self.terms(&runs.scope, facts);
        if !claims.is_empty() {
            let what = if is_back { "invariant preserved" } else { "invariant on entry" };
            self.prove(runs, &(self.label(place) + what), claims);
        }
    }

    /// The line of an edge, or else of the last step into the exit.
    fn label(&self, place: Option<EdgeId>) -> String {
        let line = |edge: &EdgeId| {
            (self.options.line)(Site::Edge(self.task.proof.edge_origins[edge.index()].as_ref()?))
        };
        let last = || self.graph.incoming()[self.graph.exit.index()].iter().filter_map(line).max();
        label(place.as_ref().and_then(line).or_else(last))
    }

    fn prove(&mut self, runs: &Runs, label: &str, claims: Vec<Term>) {
        let violation = Term::apply("not", [Term::connect(true, claims)]);
        self.script.refute(label, Term::connect(true, self.path(runs).into_iter().chain([violation])));
    }

    /// Shows that the summary holds at the exit, and that the arrays it does not list as written are unchanged.
    fn show_summary(&mut self, runs: &Runs, summary: &Summary, initial: &Scope) {
        let mut claims = self.terms(&runs.scope, &promises(summary).cloned().collect::<Vec<_>>());
        for (array, (before, _)) in &initial.arrays {
            let after = runs.scope.arrays[array].0;
            if after != *before
                && summary.parameters.contains(&Parameter::Array(*array))
                && !summary.writes.contains(array)
            {
                claims.push(Term::apply("=", [*before, after].map(|contents| self.script.term(contents))));
            }
        }
        if !claims.is_empty() {
            self.prove(runs, &(self.label(None) + "the summary that callers use"), claims);
        }
    }

    fn merge(&mut self, mut first: Runs, second: Runs) -> Runs {
        let name = self.script.own("via");
        let via = self.script.declare(name, "Bool", |_| None);
        let paths = [&first, &second].map(|runs| Term::connect(true, self.path(runs)));
        let either = |script: &Script, options: [Term; 2]| {
            Term::apply("ite", [script.term(via)].into_iter().chain(options))
        };
        first.path = vec![self.define_truth("at", either(&self.script, paths))];
        for (var, other) in second.scope.vars {
            if first.scope.vars[&var] != other {
                let value =
                    either(&self.script, [first.scope.vars[&var], other].map(|own| self.script.term(own)));
                self.set(&mut first.scope, var, value);
            }
        }
        for (array, (other, _)) in second.scope.arrays {
            if first.scope.arrays[&array].0 != other {
                let value = either(
                    &self.script,
                    [first.scope.arrays[&array].0, other].map(|own| self.script.term(own)),
                );
                self.set_contents(&mut first.scope, array, value);
            }
        }
        first
    }

    fn perform(&mut self, runs: &mut Runs, edge: EdgeId) {
        let before = runs.scope.clone();
        let value =
            |writer: &mut Self, value: &Expr, integer| writer.translator(&before).value(value, integer);
        match &self.graph.edge(edge).action {
            Action::Skip => {}
            Action::Check(id, condition) if self.task.checks.contains(id) => {
                let line = (self.options.line)(Site::Check(&self.task.proof.check_origins[id.index()]));
                let claims = self.terms(&before, std::slice::from_ref(condition));
                self.prove(runs, &(label(line) + self.graph.checks[id.index()].name()), claims);
            }
            Action::Assume(condition) | Action::Check(_, condition) => {
                self.assume(runs, "test", std::slice::from_ref(condition))
            }
            Action::Assign(target, source) => {
                let source = value(self, source, target.is_integer());
                self.set(&mut runs.scope, *target, source);
            }
            Action::Forget(target) => _ = runs.scope.vars.insert(*target, self.any_value(*target)),
            Action::Choose { target, low, high } => {
                let chosen = self.any_value(*target);
                runs.scope.vars.insert(*target, chosen);
                for (comparison, end) in [(">=", low), ("<=", high)] {
                    let Some(end) = end else { continue };
                    let integer = target.is_integer() && end.is_integer();
                    let sides = [
                        self.translator(&runs.scope).value(&(*target).into(), integer),
                        value(self, end, integer),
                    ];
                    let limit = self.define_truth("test", Term::apply(comparison, sides));
                    self.restrict(runs, limit);
                }
            }
            Action::NewArray { array, length, fill } => {
                let length = value(self, length, true);
                self.set(&mut runs.scope, self.graph.array(*array).length, length);
                let Some(fill) = fill else { return self.any_contents(&mut runs.scope, *array) };
                let filled = Term::apply(
                    &format!("(as const {})", array_sort(*array)),
                    [value(self, fill, array.integer)],
                );
                self.set_contents(&mut runs.scope, *array, filled);
            }
            Action::Store { array, index, value: stored } => {
                let operands = [
                    self.script.term(before.arrays[array].0),
                    value(self, index, true),
                    value(self, stored, array.integer),
                ];
                self.set_contents(&mut runs.scope, *array, Term::apply("store", operands));
            }
            Action::ForgetArray(array) => self.any_contents(&mut runs.scope, *array),
            action @ Action::Call(call) => {
                self.written_arrays(action)
                    .into_iter()
                    .for_each(|array| self.any_contents(&mut runs.scope, array));
                runs.scope
                    .vars
                    .extend(call.results.iter().flatten().map(|target| (*target, self.any_value(*target))));
                if let Some(summary) = self.summary(call).cloned() {
                    self.assume_summary(runs, &before, call, &summary);
                }
            }
        }
    }

    /// Binds the callee's variables to the arguments before the call and the results after it.
    fn assume_summary(&mut self, runs: &mut Runs, before: &Scope, call: &Call, summary: &Summary) {
        let mut callee = Scope::default();
        for ((input, parameter), argument) in
            summary.inputs.iter().zip(&summary.parameters).zip(&call.arguments)
        {
            let value = match argument {
                Argument::Scalar(value) => value.clone(),
                Argument::Array(passed) => self.graph.array(*passed).length.into(),
            };
            if let (Parameter::Array(own), Argument::Array(passed)) = (parameter, argument) {
                callee.arrays.insert(*own, (runs.scope.arrays[passed].0, *input));
            }
            let (name, value) =
                (self.script.own("argument"), self.translator(before).value(&value, input.is_integer()));
            callee.vars.insert(*input, self.script.define(name, sort(input.is_integer()), value));
        }
        for (result, target) in summary.results.iter().zip(&call.results) {
            let name = self.script.own("result");
            let symbol = match target {
                Some(target) => {
                    let value = self.translator(&runs.scope).value(&(*target).into(), result.is_integer());
                    self.script.define(name, sort(result.is_integer()), value)
                }
                None => self.script.declare(name, sort(result.is_integer()), |_| None),
            };
            callee.vars.insert(*result, symbol);
        }
        let caller = std::mem::replace(&mut runs.scope, callee);
        self.assume(runs, "returned", &promises(summary).cloned().collect::<Vec<_>>());
        runs.scope = caller;
    }
}
