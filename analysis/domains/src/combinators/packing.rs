//! Variable packing (Blanchet et al., "A static analyzer for large safety-critical software").
//!
//! An element is the conjunction of one small element for each pack and of intervals for all variables.
//! A variable in no pack, such as a temporary, is a guest of the packs that it gets related to, until it is
//! forgotten.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Knowledge, distinct, packs};
use crate::values::Intervals;
use crate::{Constraint, Domain, Interval, Linear, Num, Operation, State, Stride, Thresholds, Var};

const MAX_GUESTS: usize = 8;
/// A longer statement is left to the intervals.
const MAX_TERMS: usize = 16;
/// The pack without members, for guests that are related to no member of another.
const SPARE: usize = 0;

type Indices = SmallVec<[usize; 4]>;

#[derive(Clone, Debug)]
struct Pack {
    state: State,
    guests: SmallVec<[Var; 4]>,
}

#[derive(Clone, Debug)]
pub(crate) struct Packed {
    /// The packs of which each variable is a member.
    homes: Arc<FxHashMap<Var, Indices>>,
    packs: Vec<Pack>,
    intervals: State,
}

impl Packed {
    pub(crate) fn new(top: State) -> Packed {
        let spare = Pack { state: top, guests: SmallVec::new() };
        Packed { homes: Arc::default(), packs: vec![spare], intervals: State::new(Intervals::TOP) }
    }

    fn hosts(&self, var: Var) -> Indices {
        let visited =
            || (0..self.packs.len()).filter(|index| self.packs[*index].guests.contains(&var)).collect();
        self.homes.get(&var).cloned().unwrap_or_else(visited)
    }

    fn holds(&self, index: usize, var: Var) -> bool {
        self.homes
            .get(&var)
            .map_or_else(|| self.packs[index].guests.contains(&var), |homes| homes.contains(&index))
    }

    /// The packs that hold some of `vars`, each with how many.
    fn involved(&self, vars: impl Iterator<Item = Var>) -> Vec<(usize, usize)> {
        let mut all: Vec<usize> = vars.flat_map(|var| self.hosts(var)).collect();
        all.sort_unstable();
        all.chunk_by(|a, b| a == b).map(|same| (same[0], same.len())).collect()
    }

    fn about(&self, var: Var) -> Knowledge {
        let form = var.into();
        let mut known =
            Knowledge::of(&form, self.hosts(var).into_iter().map(|index| &self.packs[index].state));
        known.learn(&self.intervals.bounds(&form), self.intervals.stride(&form));
        known
    }

    /// Makes those of `vars` that are in no pack guests of the packs that hold most of the others.
    fn invite(&mut self, vars: &[Var]) {
        let mut involved = self.involved(vars.iter().copied());
        involved.retain(|(index, _)| *index != SPARE && self.packs[*index].guests.len() < MAX_GUESTS);
        let most = involved.iter().map(|(_, count)| *count).max();
        let best = involved.iter().filter(|(_, count)| Some(*count) == most).map(|(index, _)| *index);
        for index in best.chain(most.is_none().then_some(SPARE)) {
            for &var in vars {
                if !self.homes.contains_key(&var) && !self.holds(index, var) {
                    let known = self.about(var);
                    known.teach(&var.into(), &mut self.packs[index].state, &Interval::ALL);
                    self.packs[index].guests.push(var);
                }
            }
        }
    }

    /// Runs a statement on `vars` in some packs. Each sees the bounds of the variables that it does not
    /// hold, for that time only. What they find out about `changed` goes to the intervals.
    fn run(&mut self, indices: &[usize], vars: &[Var], changed: &[Var], statement: impl Fn(&mut State)) {
        let strangers = |index: &usize| {
            vars.iter().filter(|var| !self.holds(*index, **var)).map(|var| (*var, self.about(*var))).collect()
        };
        let visits: Vec<Vec<(Var, Knowledge)>> = indices.iter().map(strangers).collect();
        let mut found = Vec::new();
        for (index, strangers) in indices.iter().zip(visits) {
            let state = &mut self.packs[*index].state;
            strangers.iter().for_each(|(var, known)| known.teach(&(*var).into(), state, &Interval::ALL));
            statement(state);
            found.extend(
                changed.iter().flat_map(|&var| Constraint::within(&var.into(), &state.bounds(&var.into()))),
            );
            strangers.iter().for_each(|(var, _)| state.forget(*var));
        }
        statement(&mut self.intervals);
        self.intervals.assume_all(&found);
    }

    fn knowledge(&self, form: &Linear) -> Knowledge {
        let mut known = self.term_by_term(form);
        for (index, _) in self.involved(form.vars()).into_iter().filter(|(_, count)| *count > 1) {
            let held = form.terms().iter().filter(|(var, _)| self.holds(index, *var));
            let inside = Linear::new(held.cloned(), Num::ZERO);
            let (state, outside) = (&self.packs[index].state, self.term_by_term(&(form - &inside)));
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

    fn pairwise(&self, other: &Packed, combine: impl Fn(&State, &State) -> State) -> Packed {
        let packs = self.packs.iter().zip(&other.packs).map(|(ours, theirs)| Pack {
            state: combine(&ours.state, &theirs.state),
            guests: ours
                .guests
                .iter()
                .chain(theirs.guests.iter().filter(|var| !ours.guests.contains(var)))
                .copied()
                .collect(),
        });
        Packed {
            homes: self.homes.clone(),
            packs: packs.collect(),
            intervals: combine(&self.intervals, &other.intervals),
        }
    }

    fn states(&self) -> impl Iterator<Item = &State> {
        std::iter::once(&self.intervals).chain(self.packs.iter().map(|pack| &pack.state))
    }
}

impl Domain for Packed {
    fn is_bottom(&self) -> bool {
        self.states().any(State::is_bottom)
    }

    fn leq(&self, other: &Packed) -> bool {
        self.states().zip(other.states()).all(|(ours, theirs)| ours.leq(theirs))
    }

    fn join(&self, other: &Packed) -> Packed {
        self.pairwise(other, State::join)
    }

    fn meet(&self, other: &Packed) -> Packed {
        self.pairwise(other, State::meet)
    }

    fn widen(&self, next: &Packed, thresholds: &Thresholds) -> Packed {
        self.pairwise(next, |ours, theirs| ours.widen(theirs, thresholds))
    }

    fn assume(&mut self, constraint: &Constraint) {
        let vars: Vec<Var> = constraint.vars().collect();
        if vars.len() > MAX_TERMS {
            return self.intervals.assume(constraint);
        }
        self.invite(&vars);
        let indices: Indices = self.involved(constraint.vars()).into_iter().map(|(index, _)| index).collect();
        self.run(&indices, &vars, &vars, |state| state.assume(constraint));
    }

    fn assign(&mut self, var: Var, value: &Linear) {
        let vars: Vec<Var> = value.vars().filter(|own| *own != var).chain([var]).collect();
        if vars.len() > MAX_TERMS {
            let range = self.bounds(value);
            self.forget(var);
            return self.assume_all(&Constraint::within(&var.into(), &range));
        } else if !value.mentions(var) && !self.homes.contains_key(&var) {
            self.forget(var);
        }
        self.invite(&vars);
        self.run(&self.hosts(var), &vars, &[var], |state| state.assign(var, value));
    }

    fn forget(&mut self, var: Var) {
        for index in self.hosts(var) {
            self.packs[index].state.forget(var);
            self.packs[index].guests.retain(|guest| *guest != var);
        }
        self.intervals.forget(var);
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
        self.invite(&vars);
        self.run(&self.hosts(target), &vars, &[target], |state| {
            state.refine_by(target, operation, left, right)
        });
    }

    fn fitted(&self, conditions: &[Constraint], groups: &[Vec<Var>]) -> Packed {
        let (top, chosen) = (&self.packs[SPARE].state, packs::choose(groups));
        let mut homes: FxHashMap<Var, Indices> = FxHashMap::default();
        for (index, members) in chosen.iter().enumerate() {
            members.iter().for_each(|var| homes.entry(*var).or_default().push(index + 1));
        }
        let pack = |is_member: &dyn Fn(Var) -> bool| {
            let own: Vec<_> = conditions.iter().filter(|test| test.vars().all(is_member)).cloned().collect();
            let groups: Vec<_> =
                groups.iter().filter(|group| group.iter().copied().all(is_member)).cloned().collect();
            Pack { state: top.fitted(&own, &groups), guests: SmallVec::new() }
        };
        let mut packs = vec![pack(&|var| !homes.contains_key(&var))];
        packs.extend(chosen.iter().map(|members| pack(&|var| members.contains(&var))));
        Packed { homes: Arc::new(homes), packs, intervals: self.intervals.clone() }
    }
}
