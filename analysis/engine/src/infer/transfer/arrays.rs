//! Reading, writing and testing arrays through their segments (Gopan et al., "Numeric domains with
//! summarized dimensions", with the moving segments of its section 7).
//!
//! Their four operations need nothing from a domain: *add* and *drop* are `forget`, *fold* is a join
//! of states that name one summary dimension, and *expand* copies a segment's facts to a fresh dimension.

use holds_domains::{Constraint, Domain, Linear, Num, State, Var};
use holds_program::{ArrayId, Comparison, Cond, Expr, Slice};

use super::values::Values;
use super::{Branch, Transfer};
use crate::infer::space::{POSITION, Segment, element, position};
use crate::infer::store::Store;

/// How many cases the position of an element is split into, at most.
const MOST_PIECES: usize = 6;

impl Transfer<'_> {
    /// The segments whose bounds are live on the current edge.
    fn segments(&self) -> impl Iterator<Item = (usize, &Segment)> {
        let segments = self.space.segments.iter().enumerate();
        segments.filter(|(_, segment)| segment.vars().all(|var| self.is_tracked(var)))
    }

    fn segments_of(&self, array: ArrayId) -> impl Iterator<Item = (usize, &Segment)> {
        self.segments().filter(move |(_, segment)| segment.array == array)
    }

    /// What is known of the elements in `part`, in cases that together cover it.
    fn pieces(&self, store: &Store, part: &Segment) -> Vec<State> {
        let mut start = store.scalars.clone();
        start.assume_all(&part.contains_position());
        let mut pieces: Vec<State> = [start].into_iter().filter(|state| !state.is_bottom()).collect();
        for (segment, known) in self.space.segments.iter().zip(&store.segments) {
            let is_same_cell = segment.is_cell() && (&segment.low, &segment.high) == (&part.low, &part.high);
            let Some(known) = known.as_ref().filter(|_| segment.array == part.array || is_same_cell) else {
                continue;
            };
            let mut ways_out =
                if is_same_cell || segment.is_whole() { Vec::new() } else { segment.misses_position() };
            if segment.array != part.array {
                ways_out.push(Constraint::le(&segment.length.into(), &position()));
            }
            let room = MOST_PIECES.saturating_sub(pieces.len());
            pieces = pieces.iter().flat_map(|piece| split(piece, segment, known, &ways_out, room)).collect();
        }
        pieces
    }

    /// The join of `pieces`.
    fn summary(&self, store: &Store, part: &Segment) -> State {
        self.pieces(store, part)
            .into_iter()
            .reduce(|all, piece| all.join(&piece))
            .unwrap_or_else(|| self.bottom())
    }

    fn bottom(&self) -> State {
        let mut bottom = self.space.top.clone();
        bottom.assume(&Constraint::truth(false));
        bottom
    }

    fn cell(&self, array: ArrayId, index: &Linear) -> Segment {
        let length = self.graph().array(array).length;
        Segment { array, length, low: index.clone(), high: index.offset(&Num::ONE) }
    }

    /// The index is inside the array: a check, or a guard in the same condition, came first.
    pub(super) fn read(&self, mut branch: Branch, array: ArrayId, index: &Linear) -> Values {
        let value = self.temporary(array.integer);
        branch.assume_within(&value.into(), &self.graph().array(array).element.range());
        let cells = self.segments().filter(|(_, segment)| segment.is_cell() && segment.low == *index);
        let same_cells: Vec<usize> = cells.map(|(at, _)| at).collect();
        if same_cells.is_empty() && self.segments_of(array).all(|(at, _)| branch.store.segments[at].is_none())
        {
            return vec![(branch, value.into())];
        }
        let expand = |mut piece: State| {
            let mut branch = branch.clone();
            piece.assume(&Constraint::equal(&value.into(), &element(array).into()));
            for &at in &same_cells {
                branch.store.segments[at] = Some(branch.store.segment(at, self.space).meet(&piece));
            }
            let dimensions = self.graph().array_ids().map(element).chain([POSITION]);
            dimensions.for_each(|dimension| piece.forget(dimension));
            branch.store.segments.iter_mut().flatten().for_each(|known| *known = known.meet(&piece));
            branch.store.scalars = piece;
            (branch, Linear::from(value))
        };
        let pieces = self.pieces(&branch.store, &self.cell(array, index));
        pieces.into_iter().map(expand).filter(|(branch, _)| !branch.is_bottom()).collect()
    }

    pub(super) fn write(&self, branch: Branch, array: ArrayId, index: &Expr, value: &Expr) -> Vec<Branch> {
        let is_plain = self
            .segments_of(array)
            .all(|(at, segment)| segment.is_whole() && branch.store.segments[at].is_none());
        if is_plain && branch.store.segments.iter().all(Option::is_none) && !self.is_string(array) {
            return vec![branch];
        }
        let update = |(mut branch, index, value): (Branch, Linear, Linear)| {
            for (at, segment) in self.space.segments.iter().enumerate() {
                let is_own = segment.array == array && segment.vars().all(|var| self.is_tracked(var));
                if branch.store.segments[at].is_some() || (is_own && segment.is_cell()) {
                    let state = updated(&branch.store.segment(at, self.space), array, &index, &value);
                    branch.store.set_segment(at, state);
                }
            }
            self.write_in_string(branch, array, &index, &value)
        };
        self.pairs(index, value, branch).into_iter().flat_map(update).collect()
    }

    pub(super) fn create(
        &self,
        branch: Branch,
        array: ArrayId,
        length: &Expr,
        fill: Option<&Expr>,
    ) -> Vec<Branch> {
        let create = |(mut branch, length, value): (Branch, Linear, Linear)| {
            let value = self.detached(&mut branch, array, &value);
            self.forget_elements(&mut branch.store, array);
            self.assign(&mut branch, self.graph().array(array).length, &length);
            for (at, _) in self.segments_of(array).filter(|_| fill.is_some()) {
                let mut state = branch.store.segment(at, self.space);
                state.assume(&Constraint::equal(&element(array).into(), &value));
                branch.store.set_segment(at, state);
            }
            if fill.is_some() { self.fill_string(branch, array, &value) } else { vec![branch] }
        };
        self.pairs(length, fill.unwrap_or(&Expr::int(0)), branch).into_iter().flat_map(create).collect()
    }

    pub(super) fn forget_elements(&self, store: &mut Store, array: ArrayId) {
        for (segment, known) in self.space.segments.iter().zip(&mut store.segments) {
            match known {
                Some(state) if segment.array != array => state.forget(element(array)),
                _ => *known = None,
            }
        }
    }

    /// Before `target = value`: describes each segment whose bounds are about to move.
    pub(super) fn move_segments(&self, store: &mut Store, target: Var, value: &Linear) {
        if !value.mentions(target) {
            self.fold_segments(store, &[target]);
        }
        let segments = self.space.segments.iter().enumerate();
        let moving = segments.filter(|(_, segment)| segment.vars().any(|var| var == target));
        let moved: Vec<(usize, Option<State>)> = moving
            .map(|(at, segment)| {
                let is_meaningful =
                    target != segment.length && segment.vars().all(|var| self.is_tracked(var));
                (at, is_meaningful.then(|| self.summary(store, &segment.substitute(target, value))))
            })
            .collect();
        for (at, state) in moved {
            store.segments[at] = None;
            state.into_iter().for_each(|state| store.set_segment(at, state));
        }
    }

    /// Before `vars` lose their values: passes what the segments that they bound know to the others.
    fn fold_segments(&self, store: &mut Store, vars: &[Var]) {
        let is_lost = |segment: &Segment| segment.vars().any(|var| vars.contains(&var));
        let has_facts =
            |array| self.segments_of(array).any(|(at, own)| is_lost(own) && store.segments[at].is_some());
        let remaining = self.segments().filter(|(_, segment)| !is_lost(segment) && has_facts(segment.array));
        let remaining: Vec<(usize, State)> =
            remaining.map(|(at, segment)| (at, self.summary(store, segment))).collect();
        remaining.into_iter().for_each(|(at, state)| store.set_segment(at, state));
    }

    /// Before `vars` are forgotten: drops the segments that they bound, and saves what it can in the others.
    pub(super) fn drop_segments(&self, store: &mut Store, vars: &[Var]) {
        if store.segments.iter().all(Option::is_none) {
            return;
        }
        self.fold_segments(store, vars);
        for (segment, known) in self.space.segments.iter().zip(&mut store.segments) {
            known.take_if(|_| segment.vars().any(|var| vars.contains(&var)));
        }
        for array in
            self.graph().array_ids().filter(|array| vars.contains(&self.graph().array(*array).length))
        {
            self.forget_elements(store, array);
        }
    }

    fn slice_bounds(&self, branch: Branch, slice: &Slice) -> Vec<(Branch, Segment)> {
        let length = self.graph().array(slice.array).length;
        let (start, end) = (Expr::int(0), Expr::Var(length));
        let pairs =
            self.pairs(slice.low.as_ref().unwrap_or(&start), slice.high.as_ref().unwrap_or(&end), branch);
        pairs
            .into_iter()
            .map(|(branch, low, high)| (branch, Segment { array: slice.array, length, low, high }))
            .collect()
    }

    /// Each segment learns the condition for the part that it shares with the slice.
    pub(super) fn assume_everywhere(&self, branch: Branch, slice: &Slice, body: &Cond) -> Vec<Branch> {
        if !self.positions.borrow().is_empty() {
            return vec![branch];
        }
        let body = at_position(body);
        let assume = |(mut branch, part): (Branch, Segment)| {
            for (at, _) in self.segments_of(slice.array) {
                let state = branch.store.segment(at, self.space);
                let inside = restricted(&state, &part.contains_position());
                let inside =
                    Branch::new(Store { scalars: inside, segments: vec![None; self.space.segments.len()] });
                let satisfying = self.test_at_position(&body, inside);
                let outside = part.misses_position().into_iter().map(|way| restricted(&state, &[way]));
                let all =
                    satisfying.into_iter().chain(outside).fold(self.bottom(), |all, piece| all.join(&piece));
                if all.is_bottom() {
                    self.empty_segment(&mut branch, at);
                }
                branch.store.set_segment(at, all);
            }
            branch
        };
        self.slice_bounds(branch, slice)
            .into_iter()
            .map(assume)
            .filter(|branch| !branch.is_bottom())
            .collect()
    }

    /// Tests the body of a quantifier. Its temporaries are forgotten at once, as they differ from index to index.
    fn test_at_position(&self, body: &Cond, branch: Branch) -> Vec<State> {
        let earlier = self.temporaries.borrow().len();
        let mut states: Vec<State> =
            self.test(body, branch).into_iter().map(|branch| branch.store.scalars).collect();
        for temporary in self.temporaries.borrow_mut().drain(earlier..) {
            states.iter_mut().for_each(|state| state.forget(temporary));
        }
        states
    }

    /// A whole array that can have no element has length zero.
    fn empty_segment(&self, branch: &mut Branch, at: usize) {
        let segment = &self.space.segments[at];
        if segment.is_whole() {
            branch.assume(Constraint::le(&segment.length.into(), &Linear::from(0)));
        }
    }

    /// Tests the condition at a fresh position in the slice.
    pub(super) fn assume_somewhere(&self, branch: Branch, slice: &Slice, body: &Cond) -> Vec<Branch> {
        let witness = self.temporary(true);
        let mut branches = Vec::new();
        for (branch, part) in self.slice_bounds(branch, slice) {
            let inside =
                part.contains_position().into_iter().map(|bound| bound.substitute(POSITION, &witness.into()));
            self.positions.borrow_mut().push(witness);
            branches.extend(branch.restricted(inside).into_iter().flat_map(|branch| self.test(body, branch)));
            self.positions.borrow_mut().pop();
        }
        branches
    }
}

/// The body of a slice condition over a segment's own dimensions. Parts that range over a second slice
/// are dropped, which only weakens it.
fn at_position(body: &Cond) -> Cond {
    match body {
        Cond::And(parts) => Cond::and(parts.iter().map(at_position)),
        Cond::Or(parts) => Cond::or(parts.iter().map(at_position)),
        Cond::All(..) | Cond::Some(..) => Cond::Const(true),
        _ => body.rewrite(&mut |part| match part {
            Expr::Element(other, index) if **index == Expr::Position(0) => Some(element(*other).into()),
            Expr::Position(0) => Some(POSITION.into()),
            _ => None,
        }),
    }
}

fn restricted(state: &State, constraints: &[Constraint]) -> State {
    let mut part = state.clone();
    part.assume_all(constraints);
    part
}

/// Splits a piece into the part inside a segment, which gains what is `known` there, and the parts outside.
/// With no `room` for more pieces, they are joined again.
fn split(
    piece: &State,
    segment: &Segment,
    known: &State,
    ways_out: &[Constraint],
    room: usize,
) -> Vec<State> {
    let inside = restricted(piece, &segment.contains_position());
    if inside.is_bottom() {
        return vec![piece.clone()];
    }
    let outside = ways_out.iter().map(|way| restricted(piece, std::slice::from_ref(way)));
    let parts = outside.chain([inside.meet(known)]).filter(|part| !part.is_bottom());
    if room > 0 { parts.collect() } else { parts.reduce(|all, part| all.join(&part)).into_iter().collect() }
}

/// A weak update, which is a strong one where the segment is just that element.
fn updated(state: &State, array: ArrayId, index: &Linear, value: &Linear) -> State {
    let [mut hit, before, after] = [Comparison::Eq, Comparison::Lt, Comparison::Gt]
        .map(|comparison| restricted(state, &[comparison.constraint(&position(), index)]));
    if hit.is_bottom() {
        return state.clone();
    }
    hit.assign(element(array), value);
    before.join(&after).join(&hit)
}
