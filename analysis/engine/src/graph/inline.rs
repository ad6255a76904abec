//! Copying callees into a caller's graph, so that each is analysed with the arguments that it really gets.
//!
//! An internal function that cannot be copied at each call, being recursive or too large, gets one shared
//! copy. A call then branches: one arm goes on by the summary, the other jumps into that copy and never
//! returns. So the ordinary fixpoint finds all contexts of a recursion.

use std::sync::Arc;

use holds_domains::Var;
use holds_program::{
    Action, Argument, ArrayId, Call, CheckId, Comparison, Cond, EdgeId, Expr, Function, Functions, Name,
    NodeId, Parameter, Role, Substitution, Type,
};

use crate::graph::strings::{bytes_read, tests_for_zero};

/// A node, edge or check of a function as it was written, before any inlining.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Origin<T> {
    pub function: Name,
    pub id: T,
}

impl<T> Origin<T> {
    pub(crate) fn new(function: &Function, id: T) -> Origin<T> {
        Origin { function: function.name.clone(), id }
    }
}

const MOST_NODES: usize = 1_200;
const MOST_DEPTH: usize = 8;

/// A graph, and where the functions in it lie. The first placement is the caller's own.
#[derive(Clone, Debug)]
pub(crate) struct Inlined {
    pub graph: Arc<Function>,
    pub placements: Vec<Placement>,
}

/// Where one copy of a function lies in a graph.
#[derive(Clone, Debug)]
pub(crate) struct Placement {
    pub function: Arc<Function>,
    pub first_node: usize,
    pub first_check: usize,
    /// What each of the function's variables and arrays became.
    pub vars: Vec<Var>,
    pub arrays: Vec<ArrayId>,
    /// What each of the function's edges became; the first edge, for a call that was replaced.
    pub edges: Vec<EdgeId>,
}

impl Placement {
    pub fn node(&self, own: NodeId) -> NodeId {
        NodeId::new(self.first_node + own.index())
    }

    pub fn check(&self, own: CheckId) -> CheckId {
        CheckId::new(self.first_check + own.index())
    }

    fn var(&self, own: Var) -> Var {
        self.vars[own.index()]
    }

    fn array(&self, own: ArrayId) -> ArrayId {
        self.arrays[own.index as usize]
    }

    pub fn expr(&self, own: &Expr) -> Expr {
        own.substitute(Substitution { var: &|var| self.var(var).into(), array: &|array| self.array(array) })
    }

    fn cond(&self, own: &Cond) -> Cond {
        own.substitute(Substitution { var: &|var| self.var(var).into(), array: &|array| self.array(array) })
    }

    /// A condition over this placement's variables, in the function's own.
    pub fn restored(&self, placed: &Cond) -> Cond {
        let var = |placed: Var| {
            let at = self.vars.iter().position(|own| *own == placed).expect("a variable of this placement");
            Expr::Var(Var::new(at as u32, placed.is_integer()))
        };
        let array = |placed: ArrayId| {
            let at = self.arrays.iter().position(|own| *own == placed).expect("an array of this placement");
            ArrayId { index: at as u32, ..placed }
        };
        placed.substitute(Substitution { var: &var, array: &array })
    }

    fn action(&self, own: &Action) -> Action {
        let optional = |expr: &Option<Expr>| expr.as_ref().map(|expr| self.expr(expr));
        match own {
            Action::Skip => Action::Skip,
            Action::Assign(target, value) => Action::Assign(self.var(*target), self.expr(value)),
            Action::Choose { target, low, high } => {
                Action::Choose { target: self.var(*target), low: optional(low), high: optional(high) }
            }
            Action::Forget(target) => Action::Forget(self.var(*target)),
            Action::Assume(condition) => Action::Assume(self.cond(condition)),
            Action::Check(id, condition) => Action::Check(self.check(*id), self.cond(condition)),
            Action::NewArray { array, length, fill } => Action::NewArray {
                array: self.array(*array),
                length: self.expr(length),
                fill: optional(fill),
            },
            Action::Store { array, index, value } => {
                Action::Store { array: self.array(*array), index: self.expr(index), value: self.expr(value) }
            }
            Action::ForgetArray(array) => Action::ForgetArray(self.array(*array)),
            Action::Call(call) => {
                let argument = |argument: &Argument| match argument {
                    Argument::Scalar(value) => Argument::Scalar(self.expr(value)),
                    Argument::Array(array) => Argument::Array(self.array(*array)),
                };
                let results = call.results.iter().map(|result| result.map(|var| self.var(var))).collect();
                Action::Call(Call {
                    callee: call.callee.clone(),
                    arguments: call.arguments.iter().map(argument).collect(),
                    results,
                })
            }
        }
    }
}

impl Inlined {
    /// The function as it is.
    pub fn alone(function: &Arc<Function>) -> Inlined {
        let placement = Placement {
            function: function.clone(),
            first_node: 0,
            first_check: 0,
            vars: function.vars().collect(),
            arrays: function.array_ids().collect(),
            edges: (0..function.edges.len()).map(EdgeId::new).collect(),
        };
        Inlined { graph: function.clone(), placements: vec![placement] }
    }

    /// With the internal functions that it reaches, and with `every_callee` also the others that fit.
    pub fn new(root: &Arc<Function>, functions: &dyn Functions, every_callee: bool) -> Inlined {
        let mut builder = Builder {
            graph: (**root).clone(),
            placements: Inlined::alone(root).placements,
            callers: vec![None],
            shared: Vec::new(),
            functions,
            every_callee,
        };
        let mut done = 0;
        while let Some(placement) = builder.placements.get(done) {
            placement.edges.clone().into_iter().for_each(|edge| builder.expand(done, edge));
            done += 1;
        }
        Inlined { graph: Arc::new(builder.graph), placements: builder.placements }
    }
}

struct Builder<'a> {
    graph: Function,
    placements: Vec<Placement>,
    /// For each placement, the one whose call it stands for.
    callers: Vec<Option<usize>>,
    shared: Vec<usize>,
    functions: &'a dyn Functions,
    every_callee: bool,
}

impl Builder<'_> {
    fn expand(&mut self, caller: usize, edge: EdgeId) {
        let Action::Call(call) = self.graph.edge(edge).action.clone() else { return };
        let Some(callee) =
            self.functions.function(&call.callee).filter(|callee| callee.internal || self.every_callee)
        else {
            return;
        };
        let depth = std::iter::successors(Some(caller), |placement| self.callers[*placement]).count();
        if depth <= MOST_DEPTH
            && self.graph.nodes.len() + callee.nodes.len() <= MOST_NODES
            && !self.is_recursive(&callee)
        {
            self.copy_in(caller, edge, &call, &callee);
        } else if callee.internal {
            self.branch_into_shared(edge, &call, &callee);
        }
    }

    fn is_recursive(&self, function: &Arc<Function>) -> bool {
        let mut reached = vec![function.clone()];
        let mut done = 0;
        while let Some(next) = reached.get(done).cloned() {
            for call in next.calls() {
                if call.callee == function.name || reached.len() > MOST_NODES / 10 {
                    return true;
                }
                if reached.iter().all(|seen| seen.name != call.callee) {
                    reached.extend(self.functions.function(&call.callee));
                }
            }
            done += 1;
        }
        false
    }

    fn copy_in(&mut self, caller: usize, edge: EdgeId, call: &Call, callee: &Arc<Function>) {
        let (from, to) = (self.graph.edge(edge).from, self.graph.edge(edge).to);
        let outer = self.graph.nodes[from.index()].visible.clone();
        let placement = self.place(callee, Some(call), &outer, Some(caller));
        let passed = callee.parameters.iter().zip(&call.arguments).filter_map(|pair| match pair {
            (Parameter::Scalar(var), Argument::Scalar(value)) => {
                Some(Action::Assign(placement.var(*var), value.clone()))
            }
            _ => None,
        });
        let start = self.redirect(edge);
        self.chain(start, placement.node(callee.entry), passed.collect());
        let results = callee.results.iter().zip(&call.results);
        let returned =
            results.filter_map(|(own, target)| Some(Action::Assign((*target)?, placement.var(*own).into())));
        self.chain(placement.node(callee.exit), to, returned.collect());
    }

    fn branch_into_shared(&mut self, edge: EdgeId, call: &Call, callee: &Arc<Function>) {
        let placement = match self.shared.iter().find(|at| self.placements[**at].function.name == callee.name)
        {
            Some(at) => self.placements[*at].clone(),
            None => {
                self.shared.push(self.placements.len());
                self.place(callee, None, &[], None)
            }
        };
        let to = self.graph.edge(edge).to;
        let start = self.redirect(edge);
        let descends = self.graph.add_variable("descends", Type::Bool, Role::Temporary);
        let fork = self.graph.add_node(self.graph.nodes[start.index()].visible.clone());
        self.graph.add_edge(start, fork, Action::Choose { target: descends, low: None, high: None });
        let down = Cond::nonzero(descends.into());
        self.chain(fork, to, vec![Action::Assume(down.negated()), Action::Call(call.clone())]);
        // Arguments may read the parameters that they replace, so all are saved first.
        let (mut saving, mut passing) = (vec![Action::Assume(down)], Vec::new());
        for (parameter, argument) in callee.parameters.iter().zip(&call.arguments) {
            let value = match argument {
                Argument::Scalar(value) => value.clone(),
                Argument::Array(array) => self.graph.array(*array).length.into(),
            };
            let saved = self.graph.add_variable(
                "argument",
                if value.is_integer() { Type::Int } else { Type::Real },
                Role::Temporary,
            );
            saving.push(Action::Assign(saved, value));
            passing.push(match *parameter {
                Parameter::Scalar(var) => Action::Assign(placement.var(var), saved.into()),
                Parameter::Array(array) => {
                    Action::NewArray { array: placement.array(array), length: saved.into(), fill: None }
                }
            });
            // The copy has an array of its own. Of the argument's contents, it learns where the string ends.
            if let (Parameter::Array(own), Argument::Array(passed)) = (parameter, argument)
                && reads_as_string(callee, *own)
            {
                let end = self.graph.add_variable("end", Type::Int, Role::Temporary);
                let [before, after] =
                    [*passed, placement.array(*own)].map(|array| Expr::first_zero(array, Expr::int(0)));
                saving.push(Action::Assign(end, before));
                passing.push(Action::Assume(Cond::compare(Comparison::Eq, after, end.into())));
            }
        }
        self.chain(fork, placement.node(callee.entry), [saving, passing].concat());
    }

    /// Turns a call's edge into a step to a new node.
    fn redirect(&mut self, edge: EdgeId) -> NodeId {
        let start = self.graph.add_node(self.graph.nodes[self.graph.edge(edge).from.index()].visible.clone());
        let edge = &mut self.graph.edges[edge.index()];
        (edge.to, edge.action) = (start, Action::Skip);
        start
    }

    fn chain(&mut self, mut from: NodeId, to: NodeId, actions: Vec<Action>) {
        for action in actions {
            let next = self.graph.add_node(self.graph.nodes[from.index()].visible.clone());
            self.graph.add_edge(from, next, action);
            from = next;
        }
        self.graph.add_edge(from, to, Action::Skip);
    }

    /// Copies a function in. With a `call`, its array parameters are the arrays passed.
    fn place(
        &mut self,
        function: &Arc<Function>,
        call: Option<&Call>,
        outer: &[Var],
        caller: Option<usize>,
    ) -> Placement {
        let passed = |array: ArrayId| {
            let at = function.parameters.iter().position(|own| *own == Parameter::Array(array))?;
            if let Argument::Array(passed) = call?.arguments[at] { Some(passed) } else { None }
        };
        let graph = &mut self.graph;
        let array = |id: ArrayId| {
            passed(id).unwrap_or_else(|| {
                graph.add_array(function.array(id).name.clone(), function.array(id).element)
            })
        };
        let arrays: Vec<ArrayId> = function.array_ids().map(array).collect();
        let var = |variable: &holds_program::Variable| match variable.role {
            Role::Length(array) => graph.array(arrays[array.index as usize]).length,
            role => graph.add_variable(variable.name.clone(), variable.ty, role),
        };
        let vars = function.variables.iter().map(var).collect();
        let (first_node, first_check) = (graph.nodes.len(), graph.checks.len());
        let mut placement = Placement {
            function: function.clone(),
            first_node,
            first_check,
            vars,
            arrays,
            edges: Vec::new(),
        };
        graph.checks.extend(&function.checks);
        graph.views.extend(function.views.iter().map(|view| placement.expr(view)));
        for node in &function.nodes {
            graph.add_node(
                outer.iter().copied().chain(node.visible.iter().map(|var| placement.var(*var))).collect(),
            );
        }
        for edge in &function.edges {
            let placed = graph.add_edge(
                placement.node(edge.from),
                placement.node(edge.to),
                placement.action(&edge.action),
            );
            placement.edges.push(placed);
        }
        self.placements.push(placement.clone());
        self.callers.push(caller);
        placement
    }
}

fn reads_as_string(function: &Function, array: ArrayId) -> bool {
    let actions = || function.edges.iter().map(|edge| &edge.action);
    actions().flat_map(|action| bytes_read(function, action)).any(|(own, _)| own == array)
        && actions().any(tests_for_zero)
}
