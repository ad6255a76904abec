//! What each action does to an abstract state, written once for every domain.
//!
//! Domains see linear constraints and assignments only. Anything else is given a temporary dimension and
//! described by linear facts, and where the facts come in cases, each case is a [`Branch`].

mod arithmetic;
mod arrays;
mod checks;
mod conditions;
mod products;
mod strings;
mod values;
mod views;

use std::cell::{Cell, RefCell};

use holds_domains::{Constraint, Domain, Interval, Linear, Var};
use holds_numbers::var_ranges;
use holds_program::{Action, CheckKind, Comparison, Cond, EdgeId, Expr, Function, NodeId};

use crate::graph::plan::{Liveness, Plan};
use crate::infer::space::{Space, declared, narrow};
use crate::infer::store::Store;
use crate::infer::strategy::Strategy;
use crate::polynomial::Polynomial;

/// A state in the middle of an action.
#[derive(Clone, Debug)]
pub(crate) struct Branch {
    pub store: Store,
    /// What was assumed during the action, exactly: the domain may have kept less.
    assumed: Vec<Constraint>,
    /// The temporaries that stand for products.
    products: Vec<(Var, Polynomial)>,
}

pub(crate) struct Transfer<'a> {
    pub plan: &'a Plan,
    pub liveness: &'a Liveness,
    pub space: &'a Space,
    pub strategy: &'a Strategy,
    /// The ends of the edge that is being followed.
    ends: Cell<(NodeId, NodeId)>,
    /// The temporary dimensions made during the current action.
    temporaries: RefCell<Vec<Var>>,
    /// What `Expr::Position` stands for, innermost last.
    positions: RefCell<Vec<Var>>,
}

impl Branch {
    fn new(store: Store) -> Branch {
        Branch { store, assumed: Vec::new(), products: Vec::new() }
    }

    fn is_bottom(&self) -> bool {
        self.store.is_bottom()
    }

    fn assume(&mut self, constraint: Constraint) {
        self.store.assume(&constraint);
        self.assumed.push(constraint);
    }

    fn assume_all(&mut self, constraints: impl IntoIterator<Item = Constraint>) {
        constraints.into_iter().for_each(|constraint| self.assume(constraint));
    }

    fn assume_within(&mut self, form: &Linear, range: &Interval) {
        self.assume_all(Constraint::within(form, range));
    }

    /// The part that satisfies the constraints, unless there is none.
    fn restricted(&self, constraints: impl IntoIterator<Item = Constraint>) -> Option<Branch> {
        let mut part = self.clone();
        part.assume_all(constraints);
        (!part.is_bottom()).then_some(part)
    }

    fn join(&self, other: &Branch, space: &Space) -> Branch {
        let mut joined = Branch::new(self.store.join(&other.store, space));
        joined.assumed.extend(self.assumed.iter().filter(|own| other.assumed.contains(own)).cloned());
        joined.products.extend(self.products.iter().filter(|own| other.products.contains(own)).cloned());
        joined
    }
}

impl<'a> Transfer<'a> {
    pub fn new(
        plan: &'a Plan,
        liveness: &'a Liveness,
        space: &'a Space,
        strategy: &'a Strategy,
    ) -> Transfer<'a> {
        let entry = plan.graph.entry;
        Transfer {
            plan,
            liveness,
            space,
            strategy,
            ends: Cell::new((entry, entry)),
            temporaries: RefCell::default(),
            positions: RefCell::default(),
        }
    }

    fn graph(&self) -> &'a Function {
        &self.plan.graph
    }

    /// The state on entry.
    pub fn start(&self) -> Store {
        let entry = self.graph().entry;
        self.ends.set((entry, entry));
        let mut branch = Branch::new(Store::top(self.space));
        let inputs: Vec<Var> =
            self.graph().inputs().into_iter().filter(|var| self.liveness.contains(entry, *var)).collect();
        for input in &inputs {
            self.assume_type(&mut branch, *input);
        }
        self.coerce(&mut branch, &inputs);
        self.revisit_ends(&mut branch, &inputs);
        branch.store
    }

    /// The states after an edge, none of them bottom.
    pub fn follow(&self, edge: EdgeId, store: &Store) -> Vec<Store> {
        let ends = self.graph().edge(edge);
        self.ends.set((ends.from, ends.to));
        let mut stores = vec![store.clone()];
        for step in self.plan.steps(edge) {
            stores = stores.into_iter().flat_map(|store| self.perform(step, store)).collect();
        }
        for store in &mut stores {
            self.discard(store, self.liveness.dying(edge));
        }
        stores
    }

    /// The states after an action at a node, which is not a call.
    pub fn perform_at(&self, node: NodeId, action: &Action, store: Store) -> Vec<Store> {
        self.ends.set((node, node));
        self.perform(action, store)
    }

    /// Contains every value of the expression.
    pub fn range_at(&self, node: NodeId, expr: &Expr, store: &Store) -> Interval {
        self.ends.set((node, node));
        let values = self.values(expr, Branch::new(store.clone()));
        self.temporaries.take();
        values.iter().fold(Interval::empty(), |range, (branch, form)| range.join(&self.bounds(branch, form)))
    }

    fn perform(&self, action: &Action, store: Store) -> Vec<Store> {
        let branches = self.branches_after(action, Branch::new(store));
        let temporaries = self.temporaries.take();
        let finish = |mut branch: Branch| {
            temporaries.iter().for_each(|temporary| branch.store.forget(*temporary));
            branch.store
        };
        branches.into_iter().filter(|branch| !branch.is_bottom()).map(finish).collect()
    }

    fn branches_after(&self, action: &Action, mut branch: Branch) -> Vec<Branch> {
        match action {
            Action::Skip => vec![branch],
            Action::Assign(target, _) | Action::Choose { target, .. } if !self.is_tracked(*target) => {
                vec![branch]
            }
            Action::Store { array, .. } | Action::NewArray { array, .. }
                if !self.is_tracked(self.graph().array(*array).length) =>
            {
                vec![branch]
            }
            Action::Assign(target, value) => {
                let assign = |(mut branch, form): (Branch, Linear)| {
                    self.assign(&mut branch, *target, &form);
                    branch
                };
                self.values(value, branch).into_iter().map(assign).collect()
            }
            Action::Choose { target, low, high } => self.choose(branch, *target, low.as_ref(), high.as_ref()),
            Action::Forget(target) => self.choose(branch, *target, None, None),
            Action::Check(id, condition)
                if self.graph().checks[id.index()] == CheckKind::Overflow
                    && !self.strategy.learns_from_overflow =>
            {
                let may_pass = condition.conjuncts().iter().all(|part| self.may_hold(&branch, part));
                if may_pass { vec![branch] } else { Vec::new() }
            }
            Action::Assume(condition) | Action::Check(_, condition) => self.test(condition, branch),
            Action::NewArray { array, length, fill } => self.create(branch, *array, length, fill.as_ref()),
            Action::Store { array, index, value } => self.write(branch, *array, index, value),
            Action::ForgetArray(array) => {
                self.forget_elements(&mut branch.store, *array);
                let length = [self.graph().array(*array).length];
                self.forget_ends(&mut branch.store, &length);
                self.revisit_ends(&mut branch, &length);
                vec![branch]
            }
            Action::Call(_) => unreachable!("a plan has no calls"),
        }
    }

    fn choose(
        &self,
        mut branch: Branch,
        target: Var,
        low: Option<&Expr>,
        high: Option<&Expr>,
    ) -> Vec<Branch> {
        let bounds = [(Comparison::Ge, low), (Comparison::Le, high)];
        let depends_on_itself = [low, high].into_iter().flatten().any(|bound| bound.vars().contains(&target));
        let chosen = if depends_on_itself { self.temporary(target.is_integer()) } else { target };
        if !depends_on_itself {
            self.discard(&mut branch.store, &[target]);
            branch.assume_within(&target.into(), &narrow(&declared(self.graph(), target)));
            self.coerce(&mut branch, &[target]);
        }
        let within = bounds
            .into_iter()
            .filter_map(|(comparison, bound)| Some(Cond::compare(comparison, chosen.into(), bound?.clone())));
        let mut branches = self.test(&Cond::and(within), branch);
        for branch in branches.iter_mut().filter(|_| depends_on_itself) {
            self.assign(branch, target, &chosen.into());
        }
        branches
    }

    fn assign(&self, branch: &mut Branch, target: Var, value: &Linear) {
        let ends = self.moved_ends(branch, target, value);
        self.move_segments(&mut branch.store, target, value);
        if self.space.views.is_empty() {
            branch.store.assign(target, value);
        } else {
            self.assign_with_views(branch, target, value);
        }
        for (dimension, future) in ends {
            match future {
                Some(future) => branch.store.assign(dimension, &future),
                None => branch.store.forget(dimension),
            }
        }
        branch.assumed.clear();
        branch.products.clear();
        self.assume_type(branch, target);
        self.revisit_ends(branch, &[target]);
    }

    pub fn discard_at(&self, node: NodeId, store: &mut Store, vars: &[Var]) {
        self.ends.set((node, node));
        self.discard(store, vars);
    }

    /// Forgets variables, with the views, segments and ends of strings that depend on them.
    fn discard(&self, store: &mut Store, vars: &[Var]) {
        if vars.is_empty() {
            return;
        }
        self.drop_segments(store, vars);
        self.forget_ends(store, vars);
        let views = &self.space.views;
        let stale =
            views.dimensions().filter(|view| views.vars_of(*view).iter().any(|var| vars.contains(var)));
        stale.chain(vars.iter().copied()).for_each(|dimension| store.forget(dimension));
    }

    fn assume_type(&self, branch: &mut Branch, var: Var) {
        let range = narrow(&declared(self.graph(), var));
        if !range.is_all() && !branch.store.scalars.bounds(&var.into()).is_subset(&range) {
            branch.assume_within(&var.into(), &range);
        }
    }

    /// Whether facts about the variable matter on the current edge.
    fn is_tracked(&self, var: Var) -> bool {
        let (from, to) = self.ends.get();
        var.index() >= self.graph().variables.len()
            || self.liveness.contains(from, var)
            || self.liveness.contains(to, var)
    }

    /// The values of a form, by the domain and by the types of its variables.
    fn bounds(&self, branch: &Branch, form: &Linear) -> Interval {
        let state = &branch.store.scalars;
        let mut range = state.bounds(form);
        if self.space.has_machine_types && (range.low.is_none() || range.high.is_none()) {
            range =
                range.meet(&form.range(|var| state.bounds(&var.into()).meet(&declared(self.graph(), var))));
        }
        if let Some(shorter) = self.space.views.reformulated(form) {
            range = range.meet(&state.bounds(&shorter));
        }
        if form.is_integral() { range.integers() } else { range }
    }

    fn temporary(&self, integer: bool) -> Var {
        let mut temporaries = self.temporaries.borrow_mut();
        let temporary = Var::new(var_ranges::TEMPORARIES + temporaries.len() as u32, integer);
        temporaries.push(temporary);
        temporary
    }

    /// How many branches an action may have before some are joined.
    fn width(&self) -> usize {
        if self.strategy.is_disjunctive() { 16 } else { 8 }
    }

    /// Joins neighbours until the branches are few enough.
    fn limited(&self, mut branches: Vec<Branch>) -> Vec<Branch> {
        while branches.len() > self.width() {
            branches =
                branches.chunks(2).map(|pair| pair[0].join(&pair[pair.len() - 1], self.space)).collect();
        }
        branches
    }
}
