//! One step of a path: an edge, a call or a return.

use std::rc::Rc;

use holds_domains::{Interval, Linear, Num, Var};
use holds_program::interpreter::{Ending, Recorded, Value};
use holds_program::{
    Action, Argument, Call, CheckId, Comparison, Cond, Edge, EdgeId, Expr, Function, NodeId, Parameter, Role,
    Type,
};

use super::arrays::Array;
use super::state::{Activation, Event, Slot};
use super::{Executor, Flow, Stop};
use crate::Origin;
use crate::refute::search::SEARCH_LIMITS;

/// The most steps of a call that is handed to the interpreter.
const CONCRETE_STEPS: u64 = 1_000_000;

impl Executor<'_> {
    /// Gives each parameter a symbol: the first parameter gets symbol 1, and so on.
    pub(super) fn start(&mut self, entry: &Function) {
        self.state.call = Activation::new(0, entry, None);
        // A proof must cover every value of the ghosts.
        let parameters = if self.refutes { entry.explicit_parameters() } else { &entry.parameters };
        for (parameter, var) in parameters.iter().zip(entry.inputs()) {
            let symbol = Linear::from(self.input(entry.variable(var).ty));
            match parameter {
                Parameter::Scalar(_) => self.set(var, Some(symbol)),
                Parameter::Array(array) => {
                    self.state.path.confine(&symbol, &Interval::at_least(Num::ZERO));
                    self.add_array(*array, var, Array::new(symbol, entry.array(*array).element, None, None));
                }
            }
        }
    }

    /// A new symbol for any value of the type.
    pub(super) fn input(&mut self, ty: Type) -> Var {
        self.budget.spend(30);
        let symbol = self.fresh(ty != Type::Real);
        self.state.path.confine(&symbol.into(), &ty.range());
        symbol
    }

    fn set(&mut self, var: Var, value: Option<Linear>) {
        self.state.call.slots[var.index()] = value.map(Rc::new);
    }

    pub(super) fn step(&mut self) -> Flow<()> {
        self.budget.spend(4);
        self.distance().ok_or(Stop::Ended)?;
        self.step_start = self.state.mark;
        let graph = self.graphs.get(self.state.call.graph);
        let (function, node) = (&*graph.function, self.state.call.node);
        if self.refutes && node == function.entry && self.state.callers.is_empty() {
            for (var, value) in function.implied_inputs() {
                let value = value.as_ref().map(|value| self.evaluate(value)).transpose()?;
                self.set(var, value.flatten());
            }
        }
        match graph.outgoing[node.index()][..] {
            _ if node == function.exit => self.finish(function),
            [edge] => self.take(function, function.edge(edge)),
            ref edges => {
                let to = self.branch(function, edges)?;
                self.arrive(to, false)
            }
        }
    }

    fn branch(&mut self, function: &Function, edges: &[EdgeId]) -> Flow<NodeId> {
        let mut stop = Stop::Ended;
        for edge in edges.iter().map(|edge| function.edge(*edge)) {
            match self.test(edge.action.condition().ok_or(Stop::Incomplete)?)? {
                Some(true) => return Ok(edge.to),
                Some(false) => {}
                None => stop = Stop::Incomplete,
            }
        }
        Err(stop)
    }

    fn take(&mut self, function: &Function, edge: &Edge) -> Flow<()> {
        match &edge.action {
            Action::Skip => {}
            Action::Assign(target, value) => {
                let value = self.evaluate(value)?;
                self.set(*target, value);
            }
            Action::Forget(target) if function.variable(*target).role == Role::Presumed => {
                let value = if self.refutes { Num::ONE.into() } else { self.input(Type::Bool).into() };
                self.set(*target, Some(value));
            }
            Action::Forget(target) => self.set(*target, None),
            Action::Choose { target, low, high } => {
                self.choose(*target, function.variable(*target).ty, [low, high])?
            }
            Action::Assume(condition) => {
                let is_met = self.require(condition)? || function.is_ghost_clause(condition);
                is_met.then_some(()).ok_or(Stop::Incomplete)?
            }
            Action::Check(check, condition) => self.check(function, *check, condition)?,
            Action::NewArray { array, length, fill } => {
                let length = self.known(length)?;
                let fill =
                    fill.as_ref().map(|fill| self.evaluate(fill)).transpose()?.map(|fill| fill.map(Rc::new));
                self.require_comparison(length.clone(), Comparison::Ge)?;
                let serial = fill.is_none().then_some(self.state.unfilled);
                self.state.unfilled += u64::from(fill.is_none());
                let declared = function.array(*array);
                self.add_array(*array, declared.length, Array::new(length, declared.element, fill, serial));
            }
            Action::Store { array, index, value } => self.store(*array, index, value)?,
            Action::ForgetArray(array) => self.forget_array(*array)?,
            Action::Call(call) => return self.call(function, call, edge.to),
        }
        self.arrive(edge.to, matches!(edge.action, Action::Choose { .. }))
    }

    fn choose(&mut self, target: Var, ty: Type, bounds: [&Option<Expr>; 2]) -> Flow<()> {
        let mut sides = Vec::new();
        for (bound, comparison) in bounds.into_iter().zip([Comparison::Ge, Comparison::Le]) {
            if let Some(bound) = bound {
                sides.push((self.known(bound)?, comparison));
            }
        }
        let symbol = self.input(ty);
        self.record(Event::Choice(symbol));
        for (bound, comparison) in sides {
            self.require_comparison(&Linear::from(symbol) - &bound, comparison)?;
        }
        self.set(target, Some(symbol.into()));
        Ok(())
    }

    fn check(&mut self, function: &Function, check: CheckId, condition: &Cond) -> Flow<()> {
        let known = match self.graphs.is_target(self.state.call.graph, check) {
            true => match self.test(condition)? {
                Some(false) => {
                    return Err(Stop::Failed(Origin::new(function, check)));
                }
                truth => truth.is_some(),
            },
            false => self.require(condition)?,
        };
        // After an extrapolation some values are unknown. The path may go on, as its run is replayed anyway.
        let is_presumed = self.refutes && function.presumed.contains(&check);
        if known || is_presumed || self.state.guesses > 0 { Ok(()) } else { Err(Stop::Incomplete) }
    }

    fn call(&mut self, caller: &Function, call: &Call, after: NodeId) -> Flow<()> {
        let place = self.graphs.callee(call).ok_or(Stop::Incomplete)?;
        let graph = self.graphs.get(place);
        let callee = &*graph.function;
        if callee.parameters.len() != call.arguments.len() || self.state.callers.len() >= SEARCH_LIMITS.depth
        {
            return Err(Stop::Incomplete);
        }
        let distance_after =
            self.graphs.distance(self.state.call.graph, after).or(self.state.call.distance_after);
        let mut inner = Activation::new(place, callee, distance_after);
        self.budget.spend(20 + inner.slots.len() / 4);
        for (parameter, argument) in callee.parameters.iter().zip(&call.arguments) {
            match (parameter, argument) {
                (Parameter::Scalar(var), Argument::Scalar(value)) => {
                    inner.slots[var.index()] = self.evaluate(value)?.map(Rc::new)
                }
                (Parameter::Array(own), Argument::Array(passed)) => {
                    inner.handles[own.index as usize] = self.state.call.handles[passed.index as usize];
                    let length = self.state.call.slots[caller.array(*passed).length.index()].clone();
                    inner.slots[callee.array(*own).length.index()] = length;
                }
                _ => return Err(Stop::Incomplete),
            }
        }
        if let Some(results) = self.run_concretely(&inner)? {
            return self.receive(call, results, after);
        }
        self.state.callers.push(Rc::new(std::mem::replace(&mut self.state.call, inner)));
        Ok(())
    }

    /// The results of a call that depends on no symbol, if the interpreter sees it return. It is much quicker,
    /// leaps over loops, and remembers the results of recursive calls.
    fn run_concretely(&mut self, call: &Activation) -> Flow<Option<Vec<Slot>>> {
        let callee = self.graphs.get(call.graph).function.clone();
        let constant = |parameter: &Parameter| match parameter {
            Parameter::Scalar(var) => {
                let value = self.state.path.simplified(call.slots[var.index()].as_deref()?);
                value.as_constant().cloned().map(Value::Number)
            }
            Parameter::Array(_) => None,
        };
        // Inside a loop that may be extrapolated, the callee's tests have to be seen.
        let wanted =
            self.graphs.is_deterministic(call.graph) && (!self.refutes || self.state.call.loops.is_empty());
        let arguments = wanted.then(|| callee.parameters.iter().map(constant).collect::<Option<Vec<_>>>());
        let Some(arguments) = arguments.flatten() else { return Ok(None) };
        self.interpreter.limits.steps = CONCRETE_STEPS.min(self.budget.left());
        let run = self.interpreter.run(&callee, &arguments, &mut Recorded::new(&[]))?;
        self.budget.spend(20 + run.steps as usize / 2);
        let is_only_run = self.refutes || !self.interpreter.has_presumed();
        let (Ending::Returned { results, .. }, true) = (run.ending, is_only_run) else {
            self.graphs.run_symbolically(call.graph);
            return Ok(None);
        };
        Ok(Some(results.iter().map(|result| result.number().map(|number| Rc::new(number.into()))).collect()))
    }

    fn finish(&mut self, function: &Function) -> Flow<()> {
        let caller = self.state.callers.pop().ok_or(Stop::Ended)?;
        let results =
            function.results.iter().map(|result| self.state.call.slots[result.index()].clone()).collect();
        self.state.call = Rc::unwrap_or_clone(caller);
        self.budget.spend(10 + self.state.call.slots.len() / 4);
        let graph = self.graphs.get(self.state.call.graph);
        match graph.function.edge(graph.outgoing[self.state.call.node.index()][0]) {
            Edge { action: Action::Call(call), to, .. } => self.receive(call, results, *to),
            _ => Err(Stop::Incomplete),
        }
    }

    fn receive(&mut self, call: &Call, results: Vec<Slot>, after: NodeId) -> Flow<()> {
        for (target, result) in call.results.iter().zip(results) {
            if let Some(target) = target {
                self.state.call.slots[target.index()] = result;
            }
        }
        self.arrive(after, false)
    }

    fn arrive(&mut self, node: NodeId, chose: bool) -> Flow<()> {
        self.state.call.node = node;
        let graph = self.graphs.get(self.state.call.graph);
        let is_head = graph.loop_heads[node.index()];
        if self.state.callers.is_empty() && (chose || is_head || node == graph.function.body) {
            self.follow_guide(node)?;
        }
        if is_head && self.refutes { self.visit_loop(node) } else { Ok(()) }
    }

    /// Keeps only the runs that meet the linear part of what the guide says about the node.
    fn follow_guide(&mut self, node: NodeId) -> Flow<()> {
        let Some(guide) = self.guide else { return Ok(()) };
        self.guidance.entry(node).or_insert_with(|| {
            guide(node).iter().flat_map(Cond::conjuncts).filter_map(Cond::as_constraint).collect()
        });
        let needed: Vec<_> =
            self.guidance[&node].iter().filter_map(|needed| self.instantiate(needed, None)).collect();
        self.state.path.assume(&needed, &mut self.budget)
    }
}
