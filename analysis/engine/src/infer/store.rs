//! An abstract state of a whole function: its scalars, and the segments of its arrays.

use holds_domains::{Constraint, Domain, Linear, State, Thresholds, Var};

use crate::infer::space::{Space, array_of};

/// A segment is a range of an array. It has a state of its own, over the scalars, an index and the elements
/// there, which holds for every index in the range. So the state of an empty segment says nothing of the scalars.
#[derive(Clone, Debug)]
pub(crate) struct Store {
    pub scalars: State,
    /// One for each of `Space::segments`; `None` where nothing is known.
    pub segments: Vec<Option<State>>,
}

impl Store {
    pub fn top(space: &Space) -> Store {
        Store { scalars: space.top.clone(), segments: vec![None; space.segments.len()] }
    }

    pub fn is_bottom(&self) -> bool {
        self.scalars.is_bottom()
    }

    fn states(&mut self) -> impl Iterator<Item = &mut State> {
        [&mut self.scalars].into_iter().chain(self.segments.iter_mut().flatten())
    }

    pub fn assume(&mut self, constraint: &Constraint) {
        self.states().for_each(|state| state.assume(constraint));
    }

    pub fn assume_all(&mut self, constraints: &[Constraint]) {
        self.states().for_each(|state| state.assume_all(constraints));
    }

    /// Changes one dimension alone: views and segment bounds that depend on it are the caller's business.
    pub fn assign(&mut self, dimension: Var, value: &Linear) {
        self.states().for_each(|state| state.assign(dimension, value));
    }

    /// Forgets one dimension alone, not the views and segments that depend on it.
    pub fn forget(&mut self, dimension: Var) {
        self.states().for_each(|state| state.forget(dimension));
    }

    /// The state of a segment, with all that the scalars add to it.
    pub fn segment(&self, index: usize, space: &Space) -> State {
        let mut state = match &self.segments[index] {
            Some(state) => state.meet(&self.scalars),
            None => self.scalars.clone(),
        };
        state.assume_all(&space.segments[index].contains_position());
        state
    }

    /// Drops a segment's state if it says nothing of any element.
    pub fn set_segment(&mut self, index: usize, state: State) {
        let speaks_of_elements =
            || state.clauses().iter().flatten().flat_map(Constraint::vars).any(|var| array_of(var).is_some());
        self.segments[index] = (state.is_bottom() || speaks_of_elements()).then_some(state);
    }

    pub fn leq(&self, other: &Store, space: &Space) -> bool {
        let segment_fits = |(index, theirs): (usize, &Option<State>)| {
            theirs.as_ref().is_none_or(|theirs| {
                self.segments[index].as_ref().is_some_and(|ours| ours.leq(theirs))
                    || self.segment(index, space).leq(theirs)
            })
        };
        self.is_bottom()
            || (self.scalars.leq(&other.scalars) && other.segments.iter().enumerate().all(segment_fits))
    }

    pub fn join(&self, other: &Store, space: &Space) -> Store {
        if self.is_bottom() || other.is_bottom() {
            return if self.is_bottom() { other.clone() } else { self.clone() };
        }
        let mut joined =
            Store { scalars: self.scalars.join(&other.scalars), segments: vec![None; self.segments.len()] };
        for index in 0..self.segments.len() {
            if self.segments[index].is_some() || other.segments[index].is_some() {
                joined.set_segment(index, self.segment(index, space).join(&other.segment(index, space)));
            }
        }
        joined
    }

    /// Keeps those of `limits` that both operands satisfy ("widening up to").
    pub fn widen(
        &self,
        next: &Store,
        space: &Space,
        thresholds: &Thresholds,
        limits: &[Constraint],
    ) -> Store {
        let widen = |old: &State, new: &State| {
            let both = old.join(new);
            let mut widened = old.widen(&both, thresholds);
            let lost = limits
                .iter()
                .filter(|limit| old.entails(limit) && new.entails(limit) && !widened.entails(limit));
            widened.assume_all(&lost.cloned().collect::<Vec<_>>());
            widened
        };
        let mut widened =
            Store { scalars: widen(&self.scalars, &next.scalars), segments: vec![None; self.segments.len()] };
        for (index, old) in self.segments.iter().enumerate() {
            if let Some(old) = old {
                widened.set_segment(index, widen(old, &next.segment(index, space)));
            }
        }
        widened
    }
}
