//! Symbolic execution (King, "Symbolic execution and program testing", 1976).
//!
//! Values are linear forms over symbols. Each state carries a model of its path condition and follows it, as
//! in concolic testing (Godefroid, Klarlund and Sen, "DART", 2005). At each open test a copy is put aside with
//! the opposite outcome, and is solved for only when its turn comes. A path is dropped only if its condition
//! is unsatisfiable or it can reach no target, so a search that ends by itself has covered every run.

mod arithmetic;
mod arrays;
mod evaluate;
mod extrapolate;
mod frontier;
mod graphs;
mod path;
mod products;
mod solve;
mod state;
mod step;
mod witness;

use std::sync::Arc;

use holds_domains::{Constraint, Linear, Var};
use holds_program::interpreter::Interpreter;
use holds_program::{Cancel, Cancelled, CheckId, Function, Functions, NodeId};
use holds_solver::Budget;
use rustc_hash::FxHashMap;

use crate::Origin;
use crate::budgets;
use crate::refute::search::{Guide, Harness, SEARCH_LIMITS};
use frontier::{Frontier, Pending, Reason};
use graphs::Graphs;
use state::{Mark, State, Trail};

/// The most steps of a replay.
const REPLAY_STEPS: u64 = 3_000_000;

/// Why a path stops.
enum Stop {
    /// It returned, is infeasible, or can reach no target.
    Ended,
    /// It cannot be followed further, so the search is not complete.
    Incomplete,
    /// The state's model breaks this target.
    Failed(Origin<CheckId>),
    Cancelled,
}

type Flow<T> = Result<T, Stop>;

/// A symbol that is a function of others. Equal terms share one.
#[derive(PartialEq, Eq, Hash)]
enum Term {
    /// The first over the second, which is positive, rounded down.
    Floor(Linear, Linear),
    Ratio(Linear, Linear),
    Product(Var, Var),
}

struct Executor<'a> {
    graphs: Graphs,
    state: State,
    trail: Trail,
    /// The end of the state's trail when the current step began.
    step_start: Mark,
    frontier: Frontier,
    budget: Budget,
    symbols: u32,
    terms: FxHashMap<Term, Var>,
    /// The values of the enclosing quantifiers' positions, innermost last.
    positions: Vec<Linear>,
    /// Runs the calls that depend on no symbol.
    interpreter: Interpreter<'a>,
    /// It seeks one run, and need not cover all. So it may presume, and guess the effect of many iterations.
    refutes: bool,
    guide: Option<Guide<'a>>,
    guidance: FxHashMap<NodeId, Vec<Constraint>>,
    cancel: &'a Cancel,
}

impl From<Cancelled> for Stop {
    fn from(_: Cancelled) -> Stop {
        Stop::Cancelled
    }
}

/// Proposes to `harness` a run for each path that breaks one of its open targets.
pub(crate) fn refute<'a>(
    harness: &mut Harness,
    entry: &Arc<Function>,
    functions: &'a dyn Functions,
    guide: Option<Guide<'a>>,
    cancel: &'a Cancel,
) -> Result<(), Cancelled> {
    let mut executor = Executor::new(entry, functions, true, cancel);
    executor.guide = guide;
    executor.graphs.aim_at(harness.open());
    while !harness.open().is_empty()
        && let Some(stop) = executor.next_path()
    {
        match stop {
            Stop::Ended | Stop::Incomplete => {}
            Stop::Cancelled => return Err(Cancelled),
            Stop::Failed(_) => {
                let Some((arguments, mut chooser)) = executor.witness() else { continue };
                let open = harness.open().len();
                let run = harness.attempt(&arguments, &mut chooser, REPLAY_STEPS)?;
                if harness.open().len() < open {
                    executor.graphs.aim_at(harness.open());
                } else {
                    executor.frontier.charge(run.steps / 2);
                    executor.budget.spend(run.steps as usize / 2);
                }
            }
        }
    }
    Ok(())
}

/// Those of `checks` that no run breaks, if every path can be followed to its end. Otherwise none.
pub(crate) fn never_failing(
    entry: &Arc<Function>,
    mut checks: Vec<Origin<CheckId>>,
    functions: &dyn Functions,
    cancel: &Cancel,
) -> Result<Vec<Origin<CheckId>>, Cancelled> {
    let mut executor = Executor::new(entry, functions, false, cancel);
    executor.graphs.aim_at(&checks);
    while let Some(stop) = executor.next_path() {
        match stop {
            Stop::Ended => {}
            Stop::Incomplete => return Ok(Vec::new()),
            Stop::Cancelled => return Err(Cancelled),
            Stop::Failed(failed) => {
                checks.retain(|check| *check != failed);
                executor.graphs.aim_at(&checks);
            }
        }
    }
    Ok(if executor.frontier.is_empty() { checks } else { Vec::new() })
}

impl<'a> Executor<'a> {
    fn new(
        entry: &Arc<Function>,
        functions: &'a dyn Functions,
        refutes: bool,
        cancel: &'a Cancel,
    ) -> Executor<'a> {
        let mut interpreter = Interpreter::new(functions, cancel);
        interpreter.limits = SEARCH_LIMITS;
        let mut executor = Executor {
            graphs: Graphs::new(entry, functions),
            state: State::default(),
            trail: Trail::default(),
            step_start: Mark::default(),
            frontier: Frontier::default(),
            budget: Budget::new(if refutes { budgets::SYMBOLIC_SEARCH } else { budgets::EVERY_PATH }),
            symbols: 0,
            terms: FxHashMap::default(),
            positions: Vec::new(),
            interpreter,
            refutes,
            guide: None,
            guidance: FxHashMap::default(),
            cancel,
        };
        executor.start(entry);
        executor.enqueue(Reason::Paused, executor.state.clone(), Vec::new());
        executor
    }

    /// Follows the next path for one turn. `None` when there is none, or no budget.
    fn next_path(&mut self) -> Option<Stop> {
        let before = self.budget.left();
        let pending = if self.budget.is_spent() { None } else { self.frontier.pop() }?;
        let stop = self.follow(pending).err().unwrap_or(Stop::Ended);
        self.frontier.charge(before - self.budget.left());
        Some(stop)
    }

    fn follow(&mut self, Pending { state, constraints }: Pending) -> Flow<()> {
        self.cancel.check()?;
        self.state = state;
        self.positions.clear();
        self.budget.spend(20);
        self.distance().ok_or(Stop::Ended)?;
        self.state.path.assume(&constraints, &mut self.budget)?;
        let pause = self.budget.left().saturating_sub(budgets::SYMBOLIC_TURN);
        while self.budget.left() > pause {
            self.step()?;
        }
        self.enqueue(Reason::Paused, self.state.clone(), Vec::new());
        Ok(())
    }

    /// Edges from here to a target, roughly. `None` if there is no way to one.
    fn distance(&self) -> Option<u32> {
        let call = &self.state.call;
        self.graphs.distance(call.graph, call.node).or(call.distance_after)
    }

    fn enqueue(&mut self, reason: Reason, mut state: State, constraints: Vec<Constraint>) {
        self.budget.spend(40 + state.size());
        let site = (state.call.graph, state.call.node, reason);
        if reason != Reason::Paused {
            state.streak = self.state.streak.take_if(|streak| *streak == site);
        }
        self.frontier.push(site, self.distance().unwrap_or(u32::MAX), Pending { state, constraints });
    }

    fn fresh(&mut self, integer: bool) -> Var {
        self.symbols += 1;
        Var::new(self.symbols, integer)
    }
}
