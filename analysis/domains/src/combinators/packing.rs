//! Variable packing (Blanchet et al., "A static analyzer for large safety-critical software").
//!
//! An element is the conjunction of one small element for each pack and of intervals for all variables.
//! A variable in no pack, such as a temporary, is *unpacked*: it joins the packs that it gets related to, until it
//! is forgotten. Only packs that constrain a variable are stored, so an element grows with what is live.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Knowledge, distinct, packs};
use crate::values::Intervals;
use crate::{Constraint, Domain, Interval, Linear, Num, Operation, State, Stride, Thresholds, Var};
use holds_numbers::spend;

const MAX_UNPACKED: usize = 8;
/// A longer statement is left to the intervals.
const MAX_TERMS: usize = 16;
/// The pack without members, for unpacked variables that are related to no member of another.
const SPARE: usize = 0;

type Indices = SmallVec<[usize; 4]>;

/// What all elements of one analysis share.
#[derive(Debug)]
struct Layout {
    /// The packs of which each variable is a member.
    packs_of: FxHashMap<Var, Indices>,
    /// For each pack.
    tops: Vec<State>,
}

#[derive(Clone, Debug)]
struct Pack {
    index: usize,
    state: State,
    /// The variables that it may say something of.
    constrained: SmallVec<[Var; 8]>,
}

#[derive(Clone, Debug)]
pub(crate) struct Packed {
    layout: Arc<Layout>,
    /// Sorted by index.
    packs: Vec<Pack>,
    /// Bottom whenever a pack is.
    intervals: State,
}

impl Pack {
    fn add(&mut self, var: Var) {
        if !self.constrained.contains(&var) {
            self.constrained.push(var);
        }
    }
}

impl Packed {
    pub(crate) fn new(top: State) -> Packed {
        let layout = Arc::new(Layout { packs_of: FxHashMap::default(), tops: vec![top] });
        Packed { layout, packs: Vec::new(), intervals: State::new(Intervals::TOP) }
    }

    fn pack(&self, index: usize) -> Option<&Pack> {
        self.packs.binary_search_by_key(&index, |pack| pack.index).ok().map(|at| &self.packs[at])
    }

    fn pack_mut(&mut self, index: usize) -> &mut Pack {
        let at = self.packs.binary_search_by_key(&index, |pack| pack.index).unwrap_or_else(|at| {
            let state = self.layout.tops[index].clone();
            self.packs.insert(at, Pack { index, state, constrained: SmallVec::new() });
            at
        });
        &mut self.packs[at]
    }

    fn state(&self, index: usize) -> &State {
        self.pack(index).map_or(&self.layout.tops[index], |pack| &pack.state)
    }

    fn is_unpacked(&self, var: Var) -> bool {
        !self.layout.packs_of.contains_key(&var)
    }

    fn constraining(&self, var: Var) -> impl Iterator<Item = &Pack> {
        spend(self.packs.len() / 4);
        self.packs.iter().filter(move |pack| pack.constrained.contains(&var))
    }

    fn packs_holding(&self, var: Var) -> Indices {
        let placed = || self.constraining(var).map(|pack| pack.index).collect();
        self.layout.packs_of.get(&var).cloned().unwrap_or_else(placed)
    }

    fn holds(&self, index: usize, var: Var) -> bool {
        match self.layout.packs_of.get(&var) {
            Some(packs) => packs.binary_search(&index).is_ok(),
            None => self.pack(index).is_some_and(|pack| pack.constrained.contains(&var)),
        }
    }

    /// The packs that hold some of `vars`, each with how many.
    fn involved(&self, vars: impl Iterator<Item = Var>) -> Vec<(usize, usize)> {
        let mut all: Vec<usize> = vars.flat_map(|var| self.packs_holding(var)).collect();
        spend(all.len());
        all.sort_unstable();
        all.chunk_by(|a, b| a == b).map(|same| (same[0], same.len())).collect()
    }

    fn about(&self, var: Var) -> Knowledge {
        let states = self.constraining(var).map(|pack| &pack.state);
        Knowledge::of(&var.into(), states.chain([&self.intervals]))
    }

    /// Adds the unpacked ones of `vars` to the packs that hold most of the others.
    fn place_unpacked(&mut self, vars: &[Var]) {
        let unpacked: SmallVec<[Var; 4]> =
            vars.iter().copied().filter(|var| self.is_unpacked(*var)).collect();
        if unpacked.is_empty() {
            return;
        }
        let has_room = |pack: &Pack| {
            pack.constrained.iter().filter(|var| self.is_unpacked(**var)).count() < MAX_UNPACKED
        };
        let mut involved = self.involved(vars.iter().copied());
        involved.retain(|(index, _)| *index != SPARE && self.pack(*index).is_none_or(has_room));
        let most = involved.iter().map(|(_, count)| *count).max();
        let best = involved.iter().filter(|(_, count)| Some(*count) == most).map(|(index, _)| *index);
        let best: Indices = best.chain(most.is_none().then_some(SPARE)).collect();
        for var in unpacked {
            let known = self.about(var);
            for &index in &best {
                if !self.holds(index, var) {
                    let pack = self.pack_mut(index);
                    known.refine(&var.into(), &mut pack.state, &Interval::ALL);
                    pack.add(var);
                }
            }
        }
    }

    /// Runs a statement on `vars` in some packs. Each sees the bounds of the variables that it does not
    /// hold, for that time only. What they find out about `changed` goes to the intervals.
    fn run(&mut self, indices: &[usize], vars: &[Var], changed: &[Var], statement: impl Fn(&mut State)) {
        let is_outside = |var: Var| indices.iter().any(|index| !self.holds(*index, var));
        let known: SmallVec<[Option<Knowledge>; 4]> =
            vars.iter().map(|var| is_outside(*var).then(|| self.about(*var))).collect();
        let mut found = Vec::new();
        for &index in indices {
            let (held, outside): (SmallVec<[usize; 4]>, SmallVec<[usize; 4]>) =
                (0..vars.len()).partition(|at| self.holds(index, vars[*at]));
            let pack = self.pack_mut(index);
            held.into_iter().for_each(|at| pack.add(vars[at]));
            let state = &mut pack.state;
            for &at in &outside {
                known[at].iter().for_each(|known| known.refine(&vars[at].into(), state, &Interval::ALL));
            }
            statement(state);
            found.extend(
                changed.iter().flat_map(|&var| Constraint::within(&var.into(), &state.bounds(&var.into()))),
            );
            outside.into_iter().for_each(|at| state.forget(vars[at]));
        }
        statement(&mut self.intervals);
        self.intervals.assume_all(&distinct(found.into_iter()));
        self.notice_bottom();
    }

    fn notice_bottom(&mut self) {
        spend(self.packs.len());
        if self.packs.iter().any(|pack| pack.state.is_bottom()) {
            self.intervals.assume(&Constraint::truth(false));
        }
    }

    fn knowledge(&self, form: &Linear) -> Knowledge {
        let mut known = self.term_by_term(form);
        if form.terms().len() > MAX_TERMS {
            return known;
        }
        for (index, _) in self.involved(form.vars()).into_iter().filter(|(_, count)| *count > 1) {
            let held = form.terms().iter().filter(|(var, _)| self.holds(index, *var));
            let inside = Linear::new(held.cloned(), Num::ZERO);
            let (state, outside) = (self.state(index), self.term_by_term(&(form - &inside)));
            let stride =
                state.stride(&inside).zip(outside.stride).map(|(inside, outside)| inside.plus(&outside));
            known.learn(&state.bounds(&inside).plus(&outside.range), stride);
        }
        known
    }

    fn term_by_term(&self, form: &Linear) -> Knowledge {
        let constant = form.constant();
        let start = Knowledge {
            range: Interval::point(constant.clone()),
            stride: Some(Stride::point(constant.clone())),
        };
        form.terms().iter().fold(start, |sum, (var, factor)| {
            let term = self.about(*var);
            Knowledge {
                range: sum.range.plus(&term.range.scaled(factor)),
                stride: sum.stride.zip(term.into_stride()).map(|(sum, term)| sum.plus(&term.scaled(factor))),
            }
        })
    }

    /// An upper bound of both: a pack that one of them lacks says nothing.
    fn merged(&self, other: &Packed, merge: impl Fn(&State, &State) -> State) -> Packed {
        if self.is_bottom() || other.is_bottom() {
            return if self.is_bottom() { other.clone() } else { self.clone() };
        }
        spend(2 * self.packs.len());
        let shared = |ours: &Pack| {
            let theirs = other.pack(ours.index)?;
            let mut pack = Pack { state: merge(&ours.state, &theirs.state), ..ours.clone() };
            theirs.constrained.iter().for_each(|var| pack.add(*var));
            Some(pack)
        };
        Packed {
            layout: self.layout.clone(),
            packs: self.packs.iter().filter_map(shared).collect(),
            intervals: merge(&self.intervals, &other.intervals),
        }
    }

    fn states(&self) -> impl Iterator<Item = &State> {
        std::iter::once(&self.intervals).chain(self.packs.iter().map(|pack| &pack.state))
    }
}

impl Domain for Packed {
    fn is_bottom(&self) -> bool {
        self.intervals.is_bottom()
    }

    fn leq(&self, other: &Packed) -> bool {
        spend(other.packs.len());
        self.is_bottom()
            || (self.intervals.leq(&other.intervals)
                && other.packs.iter().all(|theirs| self.state(theirs.index).leq(&theirs.state)))
    }

    fn join(&self, other: &Packed) -> Packed {
        self.merged(other, State::join)
    }

    fn meet(&self, other: &Packed) -> Packed {
        let mut both = Packed { intervals: self.intervals.meet(&other.intervals), ..self.clone() };
        for theirs in &other.packs {
            let pack = both.pack_mut(theirs.index);
            pack.state = pack.state.meet(&theirs.state);
            theirs.constrained.iter().for_each(|var| pack.add(*var));
        }
        both.notice_bottom();
        both
    }

    fn widen(&self, next: &Packed, thresholds: &Thresholds) -> Packed {
        self.merged(next, |ours, theirs| ours.widen(theirs, thresholds))
    }

    fn assume(&mut self, constraint: &Constraint) {
        let vars: Vec<Var> = constraint.vars().collect();
        if vars.len() > MAX_TERMS {
            return self.intervals.assume(constraint);
        }
        self.place_unpacked(&vars);
        let indices: Indices = self.involved(constraint.vars()).into_iter().map(|(index, _)| index).collect();
        self.run(&indices, &vars, &vars, |state| state.assume(constraint));
    }

    fn assign(&mut self, var: Var, value: &Linear) {
        let vars: Vec<Var> = value.vars().filter(|own| *own != var).chain([var]).collect();
        if vars.len() > MAX_TERMS {
            let range = self.bounds(value);
            self.forget(var);
            return self.assume_all(&Constraint::within(&var.into(), &range));
        } else if !value.mentions(var) && self.is_unpacked(var) {
            self.forget(var);
        }
        self.place_unpacked(&vars);
        self.run(&self.packs_holding(var), &vars, &[var], |state| state.assign(var, value));
    }

    fn forget(&mut self, var: Var) {
        spend(self.packs.len());
        self.packs.retain_mut(|pack| {
            let Some(at) = pack.constrained.iter().position(|own| *own == var) else { return true };
            pack.constrained.swap_remove(at);
            pack.state.forget(var);
            !pack.constrained.is_empty()
        });
        self.intervals.forget(var);
        self.notice_bottom();
    }

    fn bounds(&self, form: &Linear) -> Interval {
        self.knowledge(form).range
    }

    fn stride(&self, form: &Linear) -> Option<Stride> {
        self.knowledge(form).into_stride()
    }

    fn constraints(&self) -> Vec<Constraint> {
        distinct(self.states().flat_map(State::constraints))
    }

    fn clauses(&self) -> Vec<Vec<Constraint>> {
        distinct(self.states().flat_map(State::clauses))
    }

    fn refine_by(&mut self, target: Var, operation: Operation, left: &Linear, right: &Linear) {
        let vars = distinct(left.vars().chain(right.vars()).chain([target]));
        self.place_unpacked(&vars);
        self.run(&self.packs_holding(target), &vars, &[target], |state| {
            state.refine_by(target, operation, left, right)
        });
    }

    fn fitted(&self, conditions: &[Constraint], groups: &[Vec<Var>]) -> Packed {
        let chosen = packs::choose(groups);
        let mut packs_of: FxHashMap<Var, Indices> = FxHashMap::default();
        for (index, members) in chosen.iter().enumerate() {
            members.iter().for_each(|var| packs_of.entry(*var).or_default().push(index + 1));
        }
        // The packs that hold all of some variables.
        let shared_by = |vars: &[Var]| {
            let own = |var: &Var| packs_of.get(var).map_or(&[SPARE][..], |packs| packs);
            let fewest = vars.iter().map(own).min_by_key(|packs| packs.len()).unwrap_or_default();
            let is_shared = |index: &usize| vars.iter().all(|var| own(var).binary_search(index).is_ok());
            fewest.iter().copied().filter(is_shared).collect::<Indices>()
        };
        let mut shares = vec![(Vec::new(), Vec::new()); chosen.len() + 1];
        for test in distinct(conditions.iter()) {
            let indices = shared_by(&test.vars().collect::<Vec<_>>());
            indices.into_iter().for_each(|index| shares[index].0.push(test.clone()));
        }
        for group in distinct(groups.iter()) {
            shared_by(group).into_iter().for_each(|index| shares[index].1.push(group.clone()));
        }
        let top = &self.layout.tops[SPARE];
        let tops = shares.iter().map(|(conditions, groups)| top.fitted(conditions, groups)).collect();
        Packed {
            layout: Arc::new(Layout { packs_of, tops }),
            packs: Vec::new(),
            intervals: self.intervals.clone(),
        }
    }
}
