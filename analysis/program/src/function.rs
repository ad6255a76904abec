//! A function as a graph: any shape of loop, with every check an explicit edge.

use std::sync::Arc;

use holds_domains::{Interval, Num, Var};

use crate::expr::vars_of;
use crate::{ArrayId, Cond, Expr, IntType, Substitution};

pub type Name = Arc<str>;

/// A function's name as the source spells it. After an `@`, a front end may add what tells it from its namesakes.
pub fn source_name(name: &str) -> &str {
    name.split_once('@').map_or(name, |(own, _)| own)
}

macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug, Default)]
        pub struct $name(pub u32);

        impl $name {
            pub fn new(index: usize) -> $name {
                $name(index as u32)
            }

            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

index_type!(
    /// A place in [`Function::nodes`].
    NodeId
);
index_type!(
    /// A place in [`Function::edges`].
    EdgeId
);
index_type!(
    /// A place in [`Function::checks`].
    CheckId
);

/// The bodies that calls refer to.
pub trait Functions {
    fn function(&self, name: &str) -> Option<Arc<Function>>;
}

/// What a front end promises:
///
/// - A node has one outgoing edge, or only `Assume` edges that exclude each other. So the arguments and
///   the choices fix the run. A run with no edge to take ends without fault.
/// - Parameters are never assigned: one that the source assigns gets a local copy.
/// - A variable is set before it is read, and only to values of its type.
/// - Parameters, their lengths and the results come first in `variables`, and array parameters first in
///   `arrays`, so that an edit of the body does not renumber them.
/// - No edge enters `entry` or leaves `exit`.
#[derive(Clone, PartialEq, Eq, Hash, Debug, Default)]
pub struct Function {
    pub name: Name,
    /// Indexed by [`Var::index`].
    pub variables: Vec<Variable>,
    pub arrays: Vec<Array>,
    pub parameters: Vec<Parameter>,
    /// One for each of the last parameters, which are ghosts. A run that starts in this function is not given them: each
    /// has this value over the other parameters, or is unknown.
    pub implied: Vec<Option<Expr>>,
    /// How many of the parameters before those a run may be given or not: what a C function's pointers point to.
    pub optional: usize,
    /// What a call hands back: the returned value, and in C the globals that the function may write.
    pub results: Vec<Var>,
    /// Over the parameters. The graph assumes them between `entry` and `body`; callers check them.
    pub requires: Vec<Cond>,
    /// Over parameters and results. The graph checks them at each return; callers rely on them.
    pub ensures: Vec<Cond>,
    /// Expressions whose values the source asks to have tracked.
    pub views: Vec<Expr>,
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    pub checks: Vec<CheckKind>,
    /// The checks that a run takes to hold where their truth is unknown. A proof does not.
    pub presumed: Vec<CheckId>,
    pub entry: NodeId,
    /// Where the contract has been assumed and the first statement is next. No loop passes through it.
    pub body: NodeId,
    pub exit: NodeId,
    /// Judged for the calls that reach it from other functions, not for all arguments.
    pub internal: bool,
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Variable {
    /// As the source spells it, such as `p.x`; for a length, the array's name.
    pub name: Name,
    pub ty: Type,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Role {
    Source,
    /// The returned value.
    Result,
    Length(ArrayId),
    /// Made by the front end, and never shown.
    Temporary,
    /// A number that describes a value of the source, such as a pointer's offset. The source has no name for it.
    Ghost,
    /// An unknown truth that a run takes to be true, such as that an allocation succeeds. A proof covers both values.
    Presumed,
}

impl Role {
    /// Whether the source cannot name it.
    pub fn is_hidden(self) -> bool {
        matches!(self, Role::Temporary | Role::Ghost | Role::Presumed)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Type {
    Int,
    Real,
    Bool,
    Machine(IntType),
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Array {
    pub name: Name,
    pub element: Type,
    /// Never negative, and set by [`Action::NewArray`] alone.
    pub length: Var,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Parameter {
    Scalar(Var),
    /// Passed by reference. Two parameters never denote one array.
    Array(ArrayId),
}

#[derive(Clone, PartialEq, Eq, Hash, Debug, Default)]
pub struct Node {
    /// The variables that the source can name here; an array is visible when its length is. Facts about
    /// any other variable are dropped once it is dead.
    pub visible: Arc<[Var]>,
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Edge {
    pub from: NodeId,
    pub to: NodeId,
    pub action: Action,
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Action {
    Skip,
    Assign(Var, Expr),
    /// Any value of the variable's type between the bounds, both included: one of a run's choices.
    Choose {
        target: Var,
        low: Option<Expr>,
        high: Option<Expr>,
    },
    /// A value that is not modelled. Unlike a choice, it may be one that no real run has, so no
    /// counterexample may depend on it.
    Forget(Var),
    Assume(Cond),
    /// The run fails unless the condition holds. One check may stand on several edges.
    Check(CheckId, Cond),
    /// Without `fill`, each element is a choice, made when it is first read.
    NewArray {
        array: ArrayId,
        length: Expr,
        fill: Option<Expr>,
    },
    Store {
        array: ArrayId,
        index: Expr,
        value: Expr,
    },
    /// `Forget` for every element.
    ForgetArray(ArrayId),
    /// The callee's `requires` has been checked on the edge before.
    Call(Call),
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Call {
    pub callee: Name,
    /// One for each of the callee's parameters, and of its type.
    pub arguments: Vec<Argument>,
    /// Where each of the callee's results goes.
    pub results: Vec<Option<Var>>,
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Argument {
    Scalar(Expr),
    Array(ArrayId),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum CheckKind {
    Assert,
    Division,
    Index,
    Requires,
    Ensures,
    Invariant,
    Overflow,
    Shift,
    Pointer,
}

impl CheckKind {
    pub fn name(self) -> &'static str {
        match self {
            CheckKind::Assert => "assert",
            CheckKind::Division => "division",
            CheckKind::Index => "index",
            CheckKind::Requires => "requires",
            CheckKind::Ensures => "ensures",
            CheckKind::Invariant => "invariant",
            CheckKind::Overflow => "overflow",
            CheckKind::Shift => "shift",
            CheckKind::Pointer => "pointer",
        }
    }
}

impl Type {
    pub fn range(self) -> Interval {
        match self {
            Type::Int | Type::Real => Interval::ALL,
            Type::Bool => Interval::closed(Num::ZERO, Num::ONE),
            Type::Machine(machine) => machine.range(),
        }
    }
}

impl Action {
    /// Visits every expression, outermost first.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        match self {
            Action::Skip | Action::Forget(_) | Action::ForgetArray(_) => {}
            Action::Assign(_, value) => value.walk(visit),
            Action::Choose { low, high, .. } => low.iter().chain(high).for_each(|bound| bound.walk(visit)),
            Action::Assume(condition) | Action::Check(_, condition) => condition.walk(visit),
            Action::NewArray { length, fill, .. } => {
                [length].into_iter().chain(fill).for_each(|part| part.walk(visit))
            }
            Action::Store { index, value, .. } => {
                [index, value].into_iter().for_each(|part| part.walk(visit))
            }
            Action::Call(call) => {
                for argument in &call.arguments {
                    if let Argument::Scalar(value) = argument {
                        value.walk(visit);
                    }
                }
            }
        }
    }

    /// The variables in the action's expressions: sorted, each once.
    pub fn reads(&self) -> Vec<Var> {
        vars_of(|visit| self.walk(visit))
    }

    /// The variables that get a new value.
    pub fn writes(&self, function: &Function) -> Vec<Var> {
        match self {
            Action::Assign(target, _) | Action::Choose { target, .. } | Action::Forget(target) => {
                vec![*target]
            }
            Action::NewArray { array, .. } => vec![function.array(*array).length],
            Action::Call(call) => call.results.iter().flatten().copied().collect(),
            Action::Skip
            | Action::Assume(..)
            | Action::Check(..)
            | Action::Store { .. }
            | Action::ForgetArray(..) => Vec::new(),
        }
    }

    pub fn condition(&self) -> Option<&Cond> {
        match self {
            Action::Assume(condition) | Action::Check(_, condition) => Some(condition),
            _ => None,
        }
    }
}

impl Function {
    pub fn variable(&self, var: Var) -> &Variable {
        &self.variables[var.index()]
    }

    pub fn array(&self, array: ArrayId) -> &Array {
        &self.arrays[array.index as usize]
    }

    pub fn edge(&self, edge: EdgeId) -> &Edge {
        &self.edges[edge.index()]
    }

    pub fn vars(&self) -> impl Iterator<Item = Var> + '_ {
        self.variables
            .iter()
            .enumerate()
            .map(|(index, variable)| Var::new(index as u32, variable.ty != Type::Real))
    }

    pub fn array_ids(&self) -> impl Iterator<Item = ArrayId> + '_ {
        let id = |(index, array): (usize, &Array)| ArrayId {
            index: index as u32,
            integer: array.element != Type::Real,
        };
        self.arrays.iter().enumerate().map(id)
    }

    /// The values that the variable can ever take.
    pub fn range(&self, var: Var) -> Interval {
        let variable = self.variable(var);
        match variable.role {
            Role::Length(_) => variable.ty.range().meet(&Interval::at_least(Num::ZERO)),
            _ => variable.ty.range(),
        }
    }

    /// For each parameter, itself or its length.
    pub fn inputs(&self) -> Vec<Var> {
        let input = |parameter: &Parameter| match *parameter {
            Parameter::Scalar(var) => var,
            Parameter::Array(array) => self.array(array).length,
        };
        self.parameters.iter().map(input).collect()
    }

    /// The parameters that a run takes arguments for.
    pub fn explicit_parameters(&self) -> &[Parameter] {
        &self.parameters[..self.parameters.len() - self.implied.len()]
    }

    /// The same, as in [`Function::inputs`].
    pub fn explicit_inputs(&self) -> Vec<Var> {
        self.inputs().into_iter().take(self.explicit_parameters().len()).collect()
    }

    /// Each parameter after those, with its value.
    pub fn implied_inputs(&self) -> impl Iterator<Item = (Var, &Option<Expr>)> {
        self.inputs().into_iter().skip(self.explicit_parameters().len()).zip(&self.implied)
    }

    /// Whether it is a part of the contract that speaks of ghosts alone. Unknown ghosts may be taken to meet it.
    pub fn is_ghost_clause(&self, condition: &Cond) -> bool {
        let vars = condition.vars();
        !vars.is_empty()
            && vars.into_iter().all(|var| self.variable(var).role == Role::Ghost)
            && self.requires.iter().chain(&self.ensures).any(|own| own == condition)
    }

    pub fn calls(&self) -> impl Iterator<Item = &Call> {
        self.edges.iter().filter_map(|edge| match &edge.action {
            Action::Call(call) => Some(call),
            _ => None,
        })
    }

    /// The edges on which a check stands, with its condition there.
    pub fn check_edges(&self, check: CheckId) -> impl Iterator<Item = (EdgeId, &Cond)> {
        self.edges.iter().enumerate().filter_map(move |(index, edge)| match &edge.action {
            Action::Check(own, condition) if *own == check => Some((EdgeId::new(index), condition)),
            _ => None,
        })
    }

    /// For each node, the edges that leave it.
    pub fn outgoing(&self) -> Vec<Vec<EdgeId>> {
        self.edges_by(|edge| edge.from)
    }

    /// For each node, the edges that enter it.
    pub fn incoming(&self) -> Vec<Vec<EdgeId>> {
        self.edges_by(|edge| edge.to)
    }

    fn edges_by(&self, end: fn(&Edge) -> NodeId) -> Vec<Vec<EdgeId>> {
        let mut lists = vec![Vec::new(); self.nodes.len()];
        for (index, edge) in self.edges.iter().enumerate() {
            lists[end(edge).index()].push(EdgeId::new(index));
        }
        lists
    }

    /// A condition over this function's parameters, restated over the arguments of a call in `caller`.
    pub fn at_call(&self, condition: &Cond, caller: &Function, arguments: &[Argument]) -> Cond {
        let inputs = self.inputs();
        let var = |var: Var| match inputs.iter().position(|input| *input == var).map(|at| &arguments[at]) {
            Some(Argument::Scalar(value)) => value.clone(),
            Some(Argument::Array(array)) => caller.array(*array).length.into(),
            None => panic!("`{}` is not a parameter of `{}`", self.variable(var).name, self.name),
        };
        let array = |array: ArrayId| match self
            .parameters
            .iter()
            .position(|own| *own == Parameter::Array(array))
            .map(|at| &arguments[at])
        {
            Some(Argument::Array(passed)) => *passed,
            _ => panic!("`{}` is not a parameter of `{}`", self.array(array).name, self.name),
        };
        condition.substitute(Substitution { var: &var, array: &array })
    }

    pub fn add_variable(&mut self, name: impl Into<Name>, ty: Type, role: Role) -> Var {
        self.variables.push(Variable { name: name.into(), ty, role });
        Var::new(self.variables.len() as u32 - 1, ty != Type::Real)
    }

    /// Adds the array and its length.
    pub fn add_array(&mut self, name: impl Into<Name>, element: Type) -> ArrayId {
        let name = name.into();
        let id = ArrayId { index: self.arrays.len() as u32, integer: element != Type::Real };
        let length = self.add_variable(name.clone(), Type::Int, Role::Length(id));
        self.arrays.push(Array { name, element, length });
        id
    }

    pub fn add_node(&mut self, visible: Arc<[Var]>) -> NodeId {
        self.nodes.push(Node { visible });
        NodeId::new(self.nodes.len() - 1)
    }

    pub fn add_edge(&mut self, from: NodeId, to: NodeId, action: Action) -> EdgeId {
        self.edges.push(Edge { from, to, action });
        EdgeId::new(self.edges.len() - 1)
    }

    pub fn add_check(&mut self, kind: CheckKind) -> CheckId {
        self.checks.push(kind);
        CheckId::new(self.checks.len() - 1)
    }
}
