//! The result of one strategy on one graph, and the facts that can be read off it.

use std::collections::BTreeMap;
use std::sync::Arc;

use holds_domains::{Constraint, Domain, Interval, Meter, State, Var};
use holds_program::{Action, Binary, Cancel, Cancelled, CheckId, Comparison, Cond, Expr, NodeId};

use crate::graph::plan::{Liveness, Plan};
use crate::infer::cases::{Case, hull, without_subsumed};
use crate::infer::fixpoint::{self, Known, Solution};
use crate::infer::space::{Space, array_of, is_wide, position};
use crate::infer::store::Store;
use crate::infer::strategy::Strategy;
use crate::infer::transfer::Transfer;
use crate::polynomial::Polynomial;

/// Invariants at loop heads that come from induction or a backward analysis, not from one domain's states.
pub(crate) type Lemmas = BTreeMap<NodeId, Vec<Cond>>;

#[derive(Debug)]
pub(crate) struct Layer {
    pub plan: Arc<Plan>,
    pub liveness: Arc<Liveness>,
    pub space: Space,
    pub strategy: Strategy,
    pub states: Vec<Vec<Case>>,
    pub out_of_budget: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Verdict {
    Unreachable,
    Proved,
    Open,
}

/// The linear facts that the layers have at the nodes, over the variables that `liveness` has there.
pub(crate) fn known_from(
    layers: &[Arc<Layer>],
    nodes: impl Iterator<Item = NodeId>,
    liveness: &Liveness,
    strategy: &Strategy,
) -> Known {
    let mut known = Known::new();
    for node in nodes.filter(|_| !layers.is_empty()) {
        known.entry(node).or_insert_with(|| {
            let mut facts: Vec<Constraint> =
                layers.iter().flat_map(|layer| layer.linear_facts(node, liveness)).collect();
            facts.retain(|fact| strategy.learns_from_overflow || !is_wide(fact.form().constant()));
            facts.sort();
            facts.dedup();
            facts
        });
    }
    known
}

impl Layer {
    pub fn compute(
        plan: Arc<Plan>,
        liveness: Arc<Liveness>,
        strategy: Strategy,
        known: &Known,
        cancel: &Cancel,
    ) -> Result<Layer, Cancelled> {
        let space = Space::new(&plan, &liveness, &strategy);
        let transfer = Transfer::new(&plan, &liveness, &space, &strategy);
        let Solution { states, out_of_budget } = fixpoint::solve(&transfer, known, cancel)?;
        Ok(Layer { plan, liveness, space, strategy, states, out_of_budget })
    }

    pub fn transfer(&self) -> Transfer<'_> {
        Transfer::new(&self.plan, &self.liveness, &self.space, &self.strategy)
    }

    pub fn stores(&self, node: NodeId) -> impl Iterator<Item = &Store> {
        self.states[node.index()].iter().map(|case| &case.store)
    }

    pub fn is_reachable(&self, node: NodeId) -> bool {
        !self.states[node.index()].is_empty()
    }

    pub fn hull(&self, node: NodeId) -> Option<Store> {
        hull(self.stores(node), &self.space)
    }

    /// The constraints at a node, in all its cases, over the variables that `liveness` has there.
    fn linear_facts(&self, node: NodeId, liveness: &Liveness) -> Vec<Constraint> {
        let Some(mut store) = self.hull(node) else { return vec![Constraint::truth(false)] };
        let is_dropped = |var: &Var| self.liveness.contains(node, *var) && !liveness.contains(node, *var);
        let dropped = self.plan.graph.vars().filter(is_dropped);
        let ends = self.space.ends.iter().map(|(dimension, _)| *dimension);
        dropped
            .chain(self.space.views.dimensions())
            .chain(ends)
            .for_each(|dimension| store.scalars.forget(dimension));
        store.scalars.constraints()
    }

    /// The verdict on each of `checks`.
    pub fn verdicts(&self, checks: &[CheckId], cancel: &Cancel) -> Result<Vec<Verdict>, Cancelled> {
        let mut verdicts = vec![None; self.plan.graph.checks.len()];
        checks.iter().for_each(|check| verdicts[check.index()] = Some(Verdict::Unreachable));
        let meter = Meter::start();
        for edge in &self.plan.graph.edges {
            let Action::Check(id, condition) = &edge.action else { continue };
            if let Some(verdict @ (Verdict::Unreachable | Verdict::Proved)) = &mut verdicts[id.index()]
                && self.is_reachable(edge.from)
            {
                cancel.check()?;
                let holds = *condition == Cond::Const(true)
                    || (meter.spent() < 2 * self.strategy.budget && self.proves(edge.from, condition));
                *verdict = if holds { Verdict::Proved } else { Verdict::Open };
            }
        }
        Ok(checks.iter().map(|check| verdicts[check.index()].unwrap_or(Verdict::Open)).collect())
    }

    pub fn proves(&self, node: NodeId, condition: &Cond) -> bool {
        let transfer = self.transfer();
        self.stores(node).all(|store| transfer.proves(node, condition, store))
    }

    pub fn range(&self, node: NodeId, expr: &Expr) -> Interval {
        let transfer = self.transfer();
        self.stores(node)
            .fold(Interval::empty(), |range, store| range.join(&transfer.range_at(node, expr, store)))
    }

    /// Exactly what the layer says at a node.
    pub fn facts(&self, node: NodeId) -> Vec<Cond> {
        either(self.stores(node).map(|store| self.facts_of(store)).collect())
    }

    /// The cases at a node, with all but some variables forgotten.
    pub fn cases_about(&self, node: NodeId, vars: &[Var]) -> Vec<Store> {
        let hidden =
            self.plan.graph.vars().filter(|var| self.liveness.contains(node, *var) && !vars.contains(var));
        let hidden: Vec<Var> = hidden.collect();
        let transfer = self.transfer();
        let mut stores: Vec<Store> = self.stores(node).cloned().collect();
        stores.iter_mut().for_each(|store| transfer.discard_at(node, store, &hidden));
        without_subsumed(stores, &self.space)
    }

    /// What the layer says of some variables alone: the join of the cases, and up to `most_cases` of them.
    pub fn facts_about(&self, node: NodeId, vars: &[Var], most_cases: usize) -> Vec<Cond> {
        let stores = self.cases_about(node, vars);
        let Some(all) = hull(&stores, &self.space) else { return vec![Cond::Const(false)] };
        let mut facts = self.facts_of(&all);
        if (2..=most_cases).contains(&stores.len()) {
            let own = |store: &Store| {
                self.facts_of(store).into_iter().filter(|fact| !facts.contains(fact)).collect()
            };
            let cases = either(stores.iter().map(own).collect());
            facts.extend(cases);
        }
        facts
    }

    pub fn facts_of(&self, store: &Store) -> Vec<Cond> {
        let mut facts: Vec<Cond> = store.scalars.clauses().iter().map(|clause| self.clause(clause)).collect();
        for (segment, known) in self.space.segments.iter().zip(&store.segments) {
            let Some(known) = known else { continue };
            let mut given: State = store.scalars.clone();
            given.assume_all(&segment.contains_position());
            let is_informative = |clause: &&Vec<Constraint>| {
                !given.is_bottom() && !clause.iter().any(|part| given.entails(part))
            };
            for clause in known.clauses().iter().filter(is_informative) {
                // Another array's element at this position may not exist.
                let arrays = clause.iter().flat_map(Constraint::vars).filter_map(array_of);
                let others = arrays.filter(|array| *array != segment.array);
                let lengths = others.map(|array| self.plan.graph.array(array).length);
                let past_end = lengths
                    .filter(|length| !given.entails(&Constraint::lt(&position(), &(*length).into())))
                    .map(|length| Cond::compare(Comparison::Ge, Expr::Position(0), length.into()));
                facts.push(Cond::all(segment.slice(), Cond::or(past_end.chain([self.clause(clause)]))));
            }
        }
        facts.retain(|fact| self.space.views.sums.is_empty() || !is_definition(fact));
        facts
    }

    fn clause(&self, clause: &[Constraint]) -> Cond {
        Cond::or(
            clause.iter().map(|constraint| Cond::from_constraint(constraint, |var| self.space.meaning(var))),
        )
    }
}

/// A fact that only ties a view to the expression it stands for.
fn is_definition(fact: &Cond) -> bool {
    let Cond::Compare(comparison, left, right) = fact else { return *fact == Cond::Const(true) };
    let difference = Expr::binary(Binary::Sub, left.clone(), right.clone());
    let constant = Polynomial::from_expr(&difference).filter(|polynomial| polynomial.degree() == 0);
    let value = constant.and_then(|polynomial| polynomial.linearised(|_| None));
    value.is_some_and(|value| comparison.holds(value.constant().signum().cmp(&0)))
}

/// A disjunction of conjunctions, as a conjunction.
fn either(cases: Vec<Vec<Cond>>) -> Vec<Cond> {
    Cond::or(cases.into_iter().map(Cond::and)).conjuncts().to_vec()
}
