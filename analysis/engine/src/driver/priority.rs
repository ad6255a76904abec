//! How much work an open check deserves.

use holds_domains::Var;
use holds_program::{Action, CheckId, CheckKind, Function, Role, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::plan::Plan;

const MANY_EDGES: usize = 150;
const MANY_UNMODELLED: usize = 8;
const MOST_VARS_TRACED: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Priority {
    High,
    Low,
    Hopeless,
}

/// Whether the graph is big and has many values that are not modelled, as systems code often has.
pub(crate) fn has_many_unknowns(graph: &Function) -> bool {
    let is_plain = |var: &Var| !matches!(graph.variable(*var).role, Role::Ghost | Role::Presumed);
    let actions =
        graph.edges.iter().map(|edge| &edge.action).filter(|own| own.writes(graph).iter().all(is_plain));
    let unmodelled = actions.clone().filter(|action| matches!(action, Action::Forget(_))).count();
    actions.count() > MANY_EDGES && unmodelled > MANY_UNMODELLED
}

/// Where the values in one graph's checks come from.
pub(crate) struct Priorities<'a> {
    graph: &'a Function,
    has_many_unknowns: bool,
    unmodelled: FxHashSet<Var>,
    /// What the assignments to each variable read.
    sources: FxHashMap<Var, Vec<Var>>,
    /// By check.
    operands: Vec<Vec<Var>>,
}

impl<'a> Priorities<'a> {
    pub fn new(plan: &'a Plan) -> Priorities<'a> {
        let graph = &*plan.graph;
        let (mut unmodelled, mut sources) = (FxHashSet::default(), FxHashMap::<_, Vec<_>>::default());
        let mut operands = vec![Vec::new(); graph.checks.len()];
        for action in graph.edges.iter().map(|edge| &edge.action) {
            match action {
                Action::Forget(target) if graph.variable(*target).role != Role::Presumed => {
                    _ = unmodelled.insert(*target)
                }
                Action::Assign(target, _) => sources.entry(*target).or_default().extend(plan.uses(action)),
                Action::Check(id, _) => operands[id.index()].extend(plan.uses(action)),
                _ => {}
            }
        }
        let unknown = graph.implied_inputs().filter(|(_, value)| value.is_none() && !graph.internal);
        unmodelled.extend(unknown.map(|(var, _)| var));
        Priorities { graph, has_many_unknowns: has_many_unknowns(graph), unmodelled, sources, operands }
    }

    /// An open overflow check can usually fail, on values too large for a search to find. A check among values
    /// that are not modelled can seldom be proved, and least of all a `pointer` check.
    pub fn priority(&self, check: CheckId) -> Priority {
        let kind = self.graph.checks[check.index()];
        let obstacles = [self.has_many_unknowns, kind == CheckKind::Overflow, self.is_unmodelled(check)];
        match obstacles.into_iter().filter(|obstacle| *obstacle).count() {
            _ if kind == CheckKind::Pointer && (self.has_many_unknowns || self.is_never_known(check)) => {
                Priority::Hopeless
            }
            0 => Priority::High,
            1 => Priority::Low,
            _ => Priority::Hopeless,
        }
    }

    /// Whether one of its ghosts, or its very truth, is nowhere given a value.
    fn is_never_known(&self, check: CheckId) -> bool {
        let is_ghost = |var: Var| {
            self.graph.variable(var).role == Role::Ghost || self.graph.variable(var).ty == Type::Bool
        };
        let is_unknown =
            |var: &Var| self.unmodelled.contains(var) && !self.sources.contains_key(var) && is_ghost(*var);
        self.operands[check.index()].iter().any(is_unknown)
    }

    /// Whether a value that is not modelled flows into the check.
    pub fn is_unmodelled(&self, check: CheckId) -> bool {
        let mut vars = self.operands[check.index()].clone();
        for done in 0..MOST_VARS_TRACED {
            let Some(var) = vars.get(done) else { break };
            if self.unmodelled.contains(var) {
                return true;
            }
            for source in self.sources.get(var).into_iter().flatten() {
                if vars.len() < MOST_VARS_TRACED && !vars.contains(source) {
                    vars.push(*source);
                }
            }
        }
        false
    }
}
