//! The concrete interpreter, which defines what a program does.
//!
//! A run is fixed by its arguments and its choices. A value that is not modelled is unknown, and so is all
//! that is computed from it; a run that would depend on one stops without a verdict.

mod choices;
mod code;
mod evaluate;
mod frame;
mod leap;
mod machine;
mod memo;
mod memory;
#[cfg(test)]
mod tests;
mod value;

use std::sync::Arc;

use crate::{Cancel, Cancelled, CheckId, EdgeId, Expr, Function, Functions, Name, NodeId};
pub use choices::{Choice, Chooser, Random, Recorded};
use code::Library;
pub use code::loop_heads;
pub use frame::Frame;
use machine::Machine;
use memory::Memory;
pub use value::{List, Value, parse_arguments};

/// Runs functions. Keep one for many runs: it compiles each function once, and reuses its memory.
pub struct Interpreter<'a> {
    pub limits: Limits,
    library: Library<'a>,
    memory: Memory,
    has_presumed: bool,
    cancel: &'a Cancel,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Limits {
    /// Work: one for each edge, and more for big numbers. Iterations that are leapt over are free.
    pub steps: u64,
    /// Calls in progress.
    pub depth: usize,
    /// Decimal digits in one number.
    pub digits: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Limit {
    Steps,
    Depth,
    Digits,
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Run {
    pub ending: Ending,
    /// Every choice made, in order. [`Recorded`] repeats the run from them.
    pub choices: Vec<Value>,
    pub steps: u64,
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Ending {
    Returned {
        results: Vec<Value>,
        /// The contents of each array parameter.
        arrays: Vec<Value>,
    },
    Failed(Failure),
    /// There was no edge to take.
    AssumptionFalse {
        function: Name,
        node: NodeId,
        /// The arguments break the `requires` of the function that the run starts in.
        in_requires: bool,
    },
    LimitReached(Limit),
    /// The next step depends on an unknown value, or calls a function that has no body.
    NotModelled {
        function: Name,
        node: NodeId,
    },
    /// The chooser gave a value that the program does not allow there. `index` counts from 0.
    InvalidChoice {
        index: usize,
        expected: Choice,
    },
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Failure {
    pub function: Name,
    pub check: CheckId,
    /// The calls in progress, outermost first: the caller and its call edge.
    pub stack: Vec<(Name, EdgeId)>,
    /// The variables, elements and compared expressions that make the condition false, over the variables
    /// of `function`.
    pub operands: Vec<(Expr, Value)>,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { steps: 100_000_000, depth: 100_000, digits: 10_000 }
    }
}

impl Limits {
    fn bits(self) -> u64 {
        self.digits.saturating_mul(10) / 3
    }
}

impl<'a> Interpreter<'a> {
    pub fn new(functions: &'a dyn Functions, cancel: &'a Cancel) -> Interpreter<'a> {
        let library = Library::new(functions);
        Interpreter {
            limits: Limits::default(),
            library,
            memory: Memory::default(),
            has_presumed: false,
            cancel,
        }
    }

    /// Whether the last run took something unknown to be true, so that it is not the only run on its inputs.
    pub fn has_presumed(&self) -> bool {
        self.has_presumed
    }

    /// `arguments` has one value for each parameter, of its type, as [`parse_arguments`] gives.
    pub fn run(
        &mut self,
        entry: &Arc<Function>,
        arguments: &[Value],
        chooser: &mut dyn Chooser,
    ) -> Result<Run, Cancelled> {
        Machine::start(self, entry, arguments, chooser).run(None)
    }

    /// Like `run`, but shows `observer` every node that is reached, in callees too, and so never leaps.
    pub fn observe(
        &mut self,
        entry: &Arc<Function>,
        arguments: &[Value],
        chooser: &mut dyn Chooser,
        observer: &mut dyn FnMut(&Frame),
    ) -> Result<Run, Cancelled> {
        Machine::start(self, entry, arguments, chooser).run(Some(observer))
    }

    /// The frame in which a run on these arguments would start.
    pub fn at_entry<'s>(&'s mut self, entry: &'s Function, arguments: &[Value]) -> Frame<'s> {
        let place = self.memory.load(entry, arguments);
        Frame::new(entry, entry.entry, 0, self.memory.view(place), self.limits)
    }
}
