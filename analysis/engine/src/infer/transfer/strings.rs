//! Keeping the ends of strings up to date, and relating them to the elements that are read.
//!
//! No convex state says "not zero". So an element of a string is taken in three cases, by its sign, and each
//! case learns where the string can end. A later test of the element, or of a copy, picks among the cases.

use holds_domains::{Constraint, Domain, Linear, Var};
use holds_program::{ArrayId, Comparison};

use super::{Branch, Transfer};
use crate::graph::strings::StringEnd;
use crate::infer::store::Store;

/// Where the search for a zero starts, and where it stops.
type Search = (Linear, Linear);

impl Branch {
    fn knows(&self, constraint: &Constraint) -> bool {
        self.store.scalars.entails(constraint)
    }

    fn learn(&mut self, constraint: Constraint) {
        if !self.knows(&constraint) {
            self.assume(constraint);
        }
    }

    /// The parts in which the value is negative, positive and zero, each with whether it is zero.
    fn by_sign(&self, value: &Linear) -> Vec<(Branch, bool)> {
        let part = |sign: Comparison| {
            Some((self.restricted([sign.constraint(value, &0.into())])?, sign == Comparison::Eq))
        };
        [Comparison::Lt, Comparison::Gt, Comparison::Eq].into_iter().filter_map(part).collect()
    }

    /// Assumes what holds of the first zeros of one array, whatever its elements.
    fn relate(&mut self, length: &Linear, searches: &[Search]) {
        for (from, end) in searches {
            self.learn(Constraint::le(&0.into(), end));
            self.learn(Constraint::le(end, length));
            if self.knows(&Constraint::le(from, length)) || self.knows(&Constraint::lt(end, length)) {
                self.learn(Constraint::le(from, end));
            } else if self.knows(&Constraint::le(length, from)) {
                self.learn(Constraint::le(length, end));
            }
        }
        // A search does not run past the place where another one stops.
        for (from, end) in searches {
            for other in searches.iter().filter(|(_, other)| other != end) {
                if [&other.0, &other.1].into_iter().any(|later| self.knows(&Constraint::le(from, later))) {
                    self.learn(Constraint::le(end, &other.1));
                }
            }
        }
    }
}

impl Transfer<'_> {
    /// The ends whose variables are live on the current edge. Nothing is known of the others.
    fn live_ends(&self) -> impl Iterator<Item = &(Var, StringEnd)> {
        self.space.ends.iter().filter(|(_, end)| end.vars().all(|var| self.is_tracked(var)))
    }

    fn ends_of(&self, array: ArrayId) -> impl Iterator<Item = (Var, &Linear)> {
        self.live_ends()
            .filter(move |(_, end)| end.array == array)
            .map(|(dimension, end)| (*dimension, &end.from))
    }

    pub(super) fn is_string(&self, array: ArrayId) -> bool {
        self.ends_of(array).next().is_some()
    }

    fn length(&self, array: ArrayId) -> Linear {
        self.graph().array(array).length.into()
    }

    fn relate_ends(&self, branch: &mut Branch, array: ArrayId, another: Option<Search>) {
        let own = self.ends_of(array).map(|(end, from)| (from.clone(), end.into()));
        branch.relate(&self.length(array), &own.chain(another).collect::<Vec<_>>());
    }

    /// Draws the consequences for the ends of strings, now that more is known of some dimensions.
    pub(super) fn revisit_ends(&self, branch: &mut Branch, changed: &[Var]) {
        let touched =
            self.live_ends().filter(|(own, end)| end.vars().chain([*own]).any(|var| changed.contains(&var)));
        let mut arrays: Vec<ArrayId> = touched.map(|(_, end)| end.array).collect();
        arrays.sort();
        arrays.dedup();
        arrays.into_iter().for_each(|array| self.relate_ends(branch, array, None));
    }

    pub(super) fn first_zero(&self, branch: &mut Branch, array: ArrayId, from: &Linear) -> Linear {
        let own = self.ends_of(array).find(|(_, own)| *own == from).map(|(end, _)| end);
        let end = Linear::from(own.unwrap_or_else(|| self.temporary(true)));
        self.relate_ends(branch, array, own.is_none().then(|| (from.clone(), end.clone())));
        end
    }

    /// The cases for an element that has been read. The index is inside the array.
    pub(super) fn read_in_string(
        &self,
        branch: Branch,
        array: ArrayId,
        index: &Linear,
        value: &Linear,
    ) -> Vec<Branch> {
        if !self.is_string(array) {
            return vec![branch];
        }
        let locate = |(mut branch, is_zero): (Branch, bool)| {
            for (end, from) in self.ends_of(array) {
                let end = &Linear::from(end);
                // The state is in one of these two cases, so ruling one out leaves the other.
                let [first, second] = match is_zero {
                    true => [Constraint::lt(index, from), Constraint::le(end, index)],
                    false => [Constraint::lt(index, end), Constraint::lt(end, index)],
                };
                for (one, other) in [(&first, &second), (&second, &first)] {
                    if one.negated().is_some_and(|opposite| branch.knows(&opposite)) {
                        branch.learn(other.clone());
                        break;
                    }
                }
            }
            self.relate_ends(&mut branch, array, None);
            branch
        };
        branch.by_sign(value).into_iter().map(locate).filter(|branch| !branch.is_bottom()).collect()
    }

    /// Moves the ends for a write. The index is inside the array.
    pub(super) fn write_in_string(
        &self,
        mut branch: Branch,
        array: ArrayId,
        index: &Linear,
        value: &Linear,
    ) -> Vec<Branch> {
        if !self.is_string(array) {
            return vec![branch];
        }
        let index = self.detached(&mut branch, array, index);
        let update = |(branch, is_zero): (Branch, bool)| {
            let mut branch = self
                .ends_of(array)
                .try_fold(branch, |branch, end| self.end_after_write(&branch, end, &index, is_zero))?;
            branch.assumed.clear();
            self.relate_ends(&mut branch, array, None);
            Some(branch)
        };
        branch.by_sign(value).into_iter().filter_map(update).collect()
    }

    /// A zero cuts the string short if it lands inside it. Anything else extends it if it lands on its end.
    fn end_after_write(
        &self,
        branch: &Branch,
        (dimension, from): (Var, &Linear),
        index: &Linear,
        is_zero: bool,
    ) -> Option<Branch> {
        let end = &Linear::from(dimension);
        let first = if is_zero { from } else { end };
        let mut hit = branch.restricted([Constraint::le(first, index), Constraint::le(index, end)]);
        let Some(Branch { store, .. }) = &mut hit else { return Some(branch.clone()) };
        store.forget(dimension);
        store.assume(&if is_zero { Constraint::equal(index, end) } else { Constraint::lt(index, end) });
        let missed = [Constraint::lt(index, first), Constraint::lt(end, index)];
        let missed = missed.into_iter().filter_map(|way| branch.restricted([way]));
        missed.chain(hit).reduce(|all, part| all.join(&part, self.space))
    }

    /// Sets the ends of a new array, all of whose elements are `fill`.
    pub(super) fn fill_string(&self, branch: Branch, array: ArrayId, fill: &Linear) -> Vec<Branch> {
        if !self.is_string(array) {
            return vec![branch];
        }
        let (zero, length) = (Linear::from(0), self.length(array));
        let set = |(mut branch, is_zero): (Branch, bool)| {
            for (end, from) in self.ends_of(array) {
                let end = Linear::from(end);
                if !is_zero {
                    branch.learn(Constraint::equal(&end, &length));
                } else if branch.knows(&Constraint::le(&zero, from)) {
                    branch.learn(Constraint::le(&end, from));
                } else if branch.knows(&Constraint::le(from, &zero)) {
                    branch.learn(Constraint::le(&end, &zero));
                }
            }
            self.relate_ends(&mut branch, array, None);
            branch
        };
        branch.by_sign(fill).into_iter().map(set).collect()
    }

    /// Before `target = value`: the new value of each end that depends on the target, if it has one.
    pub(super) fn moved_ends(
        &self,
        branch: &mut Branch,
        target: Var,
        value: &Linear,
    ) -> Vec<(Var, Option<Linear>)> {
        let moved = |(dimension, end): &(Var, StringEnd)| {
            let future = (target != end.length).then(|| {
                let future = self.first_zero(branch, end.array, &end.from.substitute(target, value));
                self.detached(branch, end.array, &future)
            });
            (*dimension, future)
        };
        self.live_ends().filter(|(_, end)| end.vars().any(|var| var == target)).map(moved).collect()
    }

    /// The value in a form that stays right when the array is replaced or its ends move.
    pub(super) fn detached(&self, branch: &mut Branch, array: ArrayId, value: &Linear) -> Linear {
        let ends = self.space.ends.iter().map(|(dimension, _)| *dimension);
        let length = self.is_string(array).then(|| self.graph().array(array).length);
        if !ends.chain(length).any(|dimension| value.mentions(dimension)) {
            return value.clone();
        }
        let copy = self.temporary(value.is_integral());
        branch.store.assign(copy, value);
        copy.into()
    }

    /// Forgets the ends that depend on the variables. An array is represented by its length.
    pub(super) fn forget_ends(&self, store: &mut Store, vars: &[Var]) {
        let stale = self.space.ends.iter().filter(|(_, end)| end.vars().any(|var| vars.contains(&var)));
        stale.for_each(|(dimension, _)| store.forget(*dimension));
    }
}
