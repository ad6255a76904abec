//! Functions prepared for running: what to do at each node, and which body each call means.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;

use crate::{Action, Call, Cond, EdgeId, Function, Functions, NodeId};

const PARTS_PER_STEP: u32 = 16;

pub(super) enum Step {
    Return,
    Take(EdgeId),
    /// The edge's condition, and where to go when it is false.
    Branch(EdgeId, NodeId),
    /// The first of these `Assume` edges that holds.
    Switch(Vec<EdgeId>),
}

pub(super) struct Code {
    pub function: Arc<Function>,
    pub steps: Vec<Step>,
    /// For each node, how many steps leaving it counts as: more than one for very long expressions.
    pub weights: Vec<u32>,
    pub loop_heads: Vec<bool>,
    /// The nodes that come after the contract has been assumed.
    pub in_body: Vec<bool>,
    /// For each call edge that has been taken, the callee's place in the library.
    callees: Vec<Cell<Option<u32>>>,
}

pub(super) struct Library<'a> {
    functions: &'a dyn Functions,
    codes: Vec<Rc<Code>>,
}

impl<'a> Library<'a> {
    pub fn new(functions: &'a dyn Functions) -> Library<'a> {
        Library { functions, codes: Vec::new() }
    }

    pub fn code(&mut self, function: &Arc<Function>) -> Rc<Code> {
        let place = self.place(function);
        self.codes[place].clone()
    }

    fn place(&mut self, function: &Arc<Function>) -> usize {
        let same = |code: &Rc<Code>| Arc::ptr_eq(&code.function, function) || code.function == *function;
        self.codes.iter().position(same).unwrap_or_else(|| {
            self.codes.push(Rc::new(Code::new(function.clone())));
            self.codes.len() - 1
        })
    }

    /// `None` if the callee has no body, or one that does not fit the call.
    pub fn callee(&mut self, caller: &Code, edge: EdgeId, call: &Call) -> Option<Rc<Code>> {
        let known = &caller.callees[edge.index()];
        if known.get().is_none() {
            let function = self.functions.function(&call.callee).filter(|callee| {
                callee.parameters.len() == call.arguments.len() && callee.results.len() >= call.results.len()
            })?;
            known.set(Some(self.place(&function) as u32));
        }
        Some(self.codes[known.get()? as usize].clone())
    }
}

impl Code {
    fn new(function: Arc<Function>) -> Code {
        let outgoing = function.outgoing();
        let (in_body, loop_heads) = explore(&function, &outgoing);
        let mut steps: Vec<_> = outgoing.into_iter().map(|edges| step(&function, edges)).collect();
        steps[function.exit.index()] = Step::Return;
        let callees = vec![Cell::new(None); function.edges.len()];
        let mut weights = vec![1; function.nodes.len()];
        for edge in &function.edges {
            let mut size = 0;
            edge.action.walk(&mut |_| size += 1);
            weights[edge.from.index()] += size / PARTS_PER_STEP;
        }
        Code { function, steps, weights, loop_heads, in_body, callees }
    }
}

fn step(function: &Function, edges: Vec<EdgeId>) -> Step {
    let test = |edge: EdgeId| match &function.edge(edge).action {
        Action::Assume(condition) => Some(condition),
        _ => None,
    };
    match edges[..] {
        [edge] if test(edge).is_none() => Step::Take(edge),
        [yes, no] if test(yes).zip(test(no)).is_some_and(|(yes, no)| opposite(yes, no)) => {
            Step::Branch(yes, function.edge(no).to)
        }
        _ => Step::Switch(edges),
    }
}

fn opposite(yes: &Cond, no: &Cond) -> bool {
    match (yes, no) {
        (Cond::Compare(first, a, b), Cond::Compare(second, c, d)) => {
            first.negated() == *second && a == c && b == d
        }
        _ => yes.negated() == *no,
    }
}

/// For each node, whether it is a loop head. Every cycle of the body passes through one.
pub fn loop_heads(function: &Function) -> Vec<bool> {
    explore(function, &function.outgoing()).1
}

/// The nodes that a depth-first walk from the body reaches, and the targets of its back edges.
fn explore(function: &Function, outgoing: &[Vec<EdgeId>]) -> (Vec<bool>, Vec<bool>) {
    let mut seen = vec![false; outgoing.len()];
    let (mut open, mut heads) = (seen.clone(), seen.clone());
    let mut stack = vec![(function.body.index(), 0)];
    while let Some((node, next)) = stack.pop() {
        seen[node] = true;
        open[node] = next < outgoing[node].len();
        if let Some(edge) = outgoing[node].get(next) {
            stack.push((node, next + 1));
            let to = function.edge(*edge).to.index();
            heads[to] |= open[to];
            if !seen[to] {
                stack.push((to, 0));
            }
        }
    }
    (seen, heads)
}
