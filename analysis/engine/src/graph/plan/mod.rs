//! A graph made ready for analysis: ordered, and with each call replaced by what its summary says.

mod liveness;
mod reverse;

use std::sync::Arc;

use holds_domains::{Meter, Var};
use holds_numbers::var_ranges;
use holds_program::{
    Action, Argument, Call, Cond, EdgeId, Expr, Function, Name, NodeId, Parameter, Substitution,
};

pub(crate) use liveness::Liveness;

use crate::graph::order::Order;
use crate::graph::strings::{StringEnds, holds_bytes};
use crate::{Callees, Summary};

#[derive(Debug)]
pub(crate) struct Plan {
    pub graph: Arc<Function>,
    pub order: Order,
    pub incoming: Vec<Vec<EdgeId>>,
    pub outgoing: Vec<Vec<EdgeId>>,
    pub summaries: Vec<(Name, Arc<Summary>)>,
    pub string_ends: StringEnds,
    /// For the edges that take several steps, such as calls, in order.
    expansions: Vec<(EdgeId, Vec<Action>)>,
}

impl Plan {
    pub fn new(graph: Arc<Function>, callees: &dyn Callees) -> Plan {
        let mut summaries: Vec<(Name, Arc<Summary>)> = Vec::new();
        let mut expansions = Vec::new();
        for (index, edge) in graph.edges.iter().enumerate() {
            let Action::Call(call) = &edge.action else { continue };
            let summary = callees.summary(&call.callee).filter(|summary| summary.fits(call));
            expansions.push((EdgeId::new(index), expand(call, summary.as_deref(), &graph)));
            if let Some(summary) = summary.filter(|_| summaries.iter().all(|(name, _)| *name != call.callee))
            {
                summaries.push((call.callee.clone(), summary));
            }
        }
        let (incoming, outgoing) = (graph.incoming(), graph.outgoing());
        let (order, string_ends) = (Order::new(&graph), StringEnds::default());
        let mut plan = Plan { order, incoming, outgoing, summaries, string_ends, expansions, graph };
        if plan.graph.array_ids().any(|array| holds_bytes(&plan.graph, array)) {
            plan.string_ends = plan.choose_string_ends();
        }
        plan
    }

    fn choose_string_ends(&self) -> StringEnds {
        let (mut looping, mut end) = (Vec::new(), 0);
        for head in &self.order.heads {
            // An inner loop has been read with the one around it.
            if let Some(places) = self.order.loop_of(*head).filter(|places| places.end > end) {
                looping.extend(self.loop_actions(*head));
                end = places.end;
            }
        }
        StringEnds::choose(&self.graph, &self.actions().collect::<Vec<_>>(), &looping)
    }

    /// What an edge does, in actions that are never calls.
    pub fn steps(&self, edge: EdgeId) -> &[Action] {
        match self.expansions.binary_search_by_key(&edge, |(own, _)| *own) {
            Ok(at) => &self.expansions[at].1,
            Err(_) => std::slice::from_ref(&self.graph.edge(edge).action),
        }
    }

    /// The edges that can be reached, in order.
    pub fn edges(&self) -> impl Iterator<Item = EdgeId> + '_ {
        self.edges_from(&self.order.nodes)
    }

    /// The edges that start in the loop of `head`, in order.
    pub fn loop_edges(&self, head: NodeId) -> impl Iterator<Item = EdgeId> + '_ {
        self.edges_from(&self.order.nodes[self.order.loop_of(head).unwrap_or_default()])
    }

    fn edges_from<'a>(&'a self, nodes: &'a [NodeId]) -> impl Iterator<Item = EdgeId> + 'a {
        Meter::charge(nodes.len() / 8);
        nodes.iter().flat_map(|node| &self.outgoing[node.index()]).copied()
    }

    pub fn actions(&self) -> impl Iterator<Item = &Action> {
        self.edges().flat_map(|edge| self.steps(edge))
    }

    pub fn loop_actions(&self, head: NodeId) -> impl Iterator<Item = &Action> {
        self.loop_edges(head).flat_map(|edge| self.steps(edge))
    }

    pub fn loop_writes(&self, head: NodeId) -> Vec<Var> {
        self.loop_actions(head).flat_map(|action| action.writes(&self.graph)).collect()
    }

    pub fn starts_in_loop(&self, edge: EdgeId, head: NodeId) -> bool {
        self.order.is_inside(self.graph.edge(edge).from, head)
    }

    /// The variables that an action depends on. An array is represented by its length.
    pub fn uses(&self, action: &Action) -> Vec<Var> {
        let mut arrays = action.condition().map(Cond::arrays).unwrap_or_default();
        action.walk(&mut |part| arrays.extend(part.array_read()));
        let mut vars = action.reads();
        // What is known of a string's end would be lost with the variables that say where it starts.
        let ends = self.string_ends.stated.iter().filter(|end| arrays.contains(&end.array));
        vars.extend(ends.flat_map(|end| end.from.vars()));
        vars.extend(arrays.into_iter().map(|array| self.graph.array(array).length));
        vars
    }
}

/// Forgets what the call may write, then assumes the summary.
fn expand(call: &Call, summary: Option<&Summary>, caller: &Function) -> Vec<Action> {
    let is_written = |at: usize| {
        summary.is_none_or(|summary| matches!(summary.parameters[at], Parameter::Array(own) if summary.writes.contains(&own)))
    };
    let forget_arrays: Vec<Action> = (call.arguments.iter().enumerate())
        .filter_map(|(at, argument)| match argument {
            Argument::Array(array) if is_written(at) => Some(Action::ForgetArray(*array)),
            _ => None,
        })
        .collect();
    let mut steps = Vec::new();
    let mut saved = (var_ranges::SAVED..).map(|index| move |integer| Var::new(index, integer));
    let mut fresh = |integer: bool| saved.next().expect("the range is endless")(integer);
    let mut input = |argument: &Argument| match argument {
        Argument::Array(array) => caller.array(*array).length.into(),
        Argument::Scalar(value) => {
            let is_overwritten = value.vars().into_iter().any(|var| call.results.contains(&Some(var)));
            if !is_overwritten && value.as_linear().is_some() {
                return value.clone();
            }
            let copy = fresh(value.is_integer());
            steps.push(Action::Assign(copy, value.clone()));
            Expr::Var(copy)
        }
    };
    let inputs: Vec<Expr> = call.arguments.iter().map(&mut input).collect();
    steps.extend(forget_arrays);
    steps.extend(call.results.iter().flatten().map(|result| Action::Forget(*result)));
    let Some(summary) = summary else { return steps };
    let outputs = summary.results.iter().zip(&call.results);
    let outputs: Vec<Var> =
        outputs.map(|(own, target)| target.unwrap_or_else(|| fresh(own.is_integer()))).collect();
    let var = |var: Var| match summary.inputs.iter().position(|own| *own == var) {
        Some(at) => inputs[at].clone(),
        None => {
            outputs[summary.results.iter().position(|own| *own == var).expect("an input or a result")].into()
        }
    };
    let place = |array| summary.parameters.iter().position(|own| *own == Parameter::Array(array));
    let array = |array| match place(array).map(|at| &call.arguments[at]) {
        Some(Argument::Array(passed)) => *passed,
        _ => panic!("a summary speaks of array parameters alone"),
    };
    let facts = summary.inferred.iter().chain(&summary.ensures);
    steps.push(Action::Assume(Cond::and(
        facts.map(|fact| fact.substitute(Substitution { var: &var, array: &array })),
    )));
    steps
}
