//! Which variables an analysis has to track at each node.

use fixedbitset::FixedBitSet;
use holds_domains::Var;
use holds_program::{Action, CheckId, CheckKind, EdgeId, NodeId, Role};

use super::Plan;

#[derive(Debug)]
pub(crate) struct Liveness {
    sets: Vec<FixedBitSet>,
    anywhere: FixedBitSet,
    widest: usize,
    /// For each edge, the variables to forget at its end.
    dying: Vec<Vec<Var>>,
    /// There are too many to relate, and no reader sees them.
    pub lacks_ghosts: bool,
}

/// The most ghosts that are live at once, times the edges.
const MOST_GHOST_STEPS: usize = 800;

impl Liveness {
    /// All that a reader can name, that is read later, or that the summary speaks of.
    pub fn everything(plan: &Plan) -> Liveness {
        let graph = &plan.graph;
        let mut sets = vec![FixedBitSet::with_capacity(graph.variables.len()); graph.nodes.len()];
        sets[graph.exit.index()].extend(graph.results.iter().map(|var| var.index()));
        let shown = |node: usize| graph.nodes[node].visible.iter().copied().chain(graph.inputs());
        let mut sets = live(plan, sets, |_| true, true);
        for (node, set) in sets.iter_mut().enumerate() {
            set.extend(shown(node).map(Var::index));
        }
        let mut ghosts = FixedBitSet::with_capacity(graph.variables.len());
        ghosts.extend(graph.vars().filter(|var| graph.variable(*var).role == Role::Ghost).map(Var::index));
        let most = sets.iter().map(|set| set.intersection_count(&ghosts)).max().unwrap_or(0);
        let lacks_ghosts = most * graph.edges.len() > MOST_GHOST_STEPS;
        sets.iter_mut().filter(|_| lacks_ghosts).for_each(|set| set.difference_with(&ghosts));
        Liveness { lacks_ghosts, ..Liveness::new(plan, sets) }
    }

    /// What the checks depend on, through assignments and through the tests on the way to them.
    pub fn for_checks(plan: &Plan, checks: &[CheckId]) -> Liveness {
        let graph = &plan.graph;
        let checks: FixedBitSet = checks.iter().map(|check| check.index()).collect();
        let is_target = |edge: EdgeId| matches!(&graph.edge(edge).action, Action::Check(id, _) if checks.contains(id.index()));
        let mut leads_there = FixedBitSet::with_capacity(graph.nodes.len());
        let mut pending: Vec<EdgeId> = plan.edges().filter(|edge| is_target(*edge)).collect();
        while let Some(edge) = pending.pop() {
            let from = graph.edge(edge).from.index();
            if !leads_there.put(from) {
                pending.extend(&plan.incoming[from]);
            }
        }
        let matters = |edge: EdgeId| {
            let is_range_check = matches!(&graph.edge(edge).action,
                Action::Check(id, _) if matches!(graph.checks[id.index()], CheckKind::Overflow | CheckKind::Pointer));
            is_target(edge) || (leads_there[graph.edge(edge).to.index()] && !is_range_check)
        };
        let sets = vec![FixedBitSet::with_capacity(graph.variables.len()); graph.nodes.len()];
        Liveness::new(plan, live(plan, sets, matters, false))
    }

    /// The same variables at the same nodes of a reversed plan.
    pub fn along(&self, reversed: &Plan) -> Liveness {
        let mut sets = self.sets.clone();
        sets.resize(reversed.graph.nodes.len(), FixedBitSet::new());
        Liveness::new(reversed, sets)
    }

    fn new(plan: &Plan, sets: Vec<FixedBitSet>) -> Liveness {
        let graph = &plan.graph;
        let vars: Vec<Var> = graph.vars().collect();
        let dying = |(index, edge): (usize, &holds_program::Edge)| {
            let after = &sets[edge.to.index()];
            let mut dying: Vec<Var> =
                sets[edge.from.index()].difference(after).map(|index| vars[index]).collect();
            for step in plan.steps(EdgeId::new(index)) {
                let touched = plan.uses(step).into_iter().chain(step.writes(graph));
                dying.extend(touched.filter(|var| !after.contains(var.index())));
            }
            dying.sort();
            dying.dedup();
            dying
        };
        let mut anywhere = FixedBitSet::new();
        sets.iter().for_each(|set| anywhere.union_with(set));
        let widest = sets.iter().map(|set| set.count_ones(..)).max().unwrap_or(0);
        Liveness {
            dying: graph.edges.iter().enumerate().map(dying).collect(),
            sets,
            anywhere,
            widest,
            lacks_ghosts: false,
        }
    }

    pub fn contains(&self, node: NodeId, var: Var) -> bool {
        self.sets[node.index()].contains(var.index())
    }

    /// The most variables that are live at one node.
    pub fn widest(&self) -> usize {
        self.widest
    }

    pub fn is_ever_live(&self, var: Var) -> bool {
        self.anywhere.contains(var.index())
    }

    pub fn dying(&self, edge: EdgeId) -> &[Var] {
        &self.dying[edge.index()]
    }
}

/// Liveness. The operands of an assignment count only if its target is live, or `every_assignment` is set.
fn live(
    plan: &Plan,
    mut sets: Vec<FixedBitSet>,
    matters: impl Fn(EdgeId) -> bool,
    every_assignment: bool,
) -> Vec<FixedBitSet> {
    let graph = &plan.graph;
    let mut pending = plan.order.nodes.clone();
    let mut is_pending = FixedBitSet::with_capacity(graph.nodes.len());
    is_pending.extend(pending.iter().map(|node| node.index()));
    while let Some(node) = pending.pop() {
        is_pending.remove(node.index());
        for &edge in &plan.incoming[node.index()] {
            let mut set = sets[node.index()].clone();
            for step in plan.steps(edge).iter().rev() {
                let writes = step.writes(graph);
                let is_live = |var: &Var| var.index() >= set.len() || set[var.index()];
                let counts = match step {
                    Action::Assume(_) | Action::Check(..) => matters(edge),
                    Action::Store { array, .. } => every_assignment || is_live(&graph.array(*array).length),
                    Action::Skip
                    | Action::Assign(..)
                    | Action::Choose { .. }
                    | Action::Forget(..)
                    | Action::NewArray { .. }
                    | Action::ForgetArray(..)
                    | Action::Call(..) => every_assignment || writes.iter().any(is_live),
                };
                let in_graph = |var: &Var| var.index() < graph.variables.len();
                writes.into_iter().filter(in_graph).for_each(|var| set.remove(var.index()));
                if counts {
                    set.extend(plan.uses(step).into_iter().filter(in_graph).map(Var::index));
                }
            }
            let from = graph.edge(edge).from;
            if !set.is_subset(&sets[from.index()]) {
                sets[from.index()].union_with(&set);
                if !is_pending.put(from.index()) {
                    pending.push(from);
                }
            }
        }
    }
    sets
}
