//! Choosing the parts of arrays to summarise (Gopan et al., "Numeric domains with summarized dimensions").
//!
//! Segments may overlap, and each is described on its own, so any choice is sound.

use holds_domains::{Constraint, Linear, Num, Relation, Var};
use holds_program::{Action, ArrayId, Cond, Expr, Slice};

use super::{atoms, position, unwrapped};
use crate::plan::{Kept, Plan};

const MOST_PER_ARRAY: usize = 14;
const MOST_IN_ALL: usize = 40;

/// The indices `low <= index < high` that exist in an array.
#[derive(Clone, PartialEq, Eq, Debug)]
pub(crate) struct Segment {
    pub array: ArrayId,
    pub length: Var,
    pub low: Linear,
    pub high: Linear,
}

impl Segment {
    /// The position lies in the segment.
    pub fn contains_position(&self) -> Vec<Constraint> {
        let mut inside = vec![
            Constraint::le(&self.low, &position()),
            Constraint::lt(&position(), &self.high),
            Constraint::le(&Linear::from(0), &position()),
            Constraint::lt(&position(), &self.length.into()),
        ];
        inside.sort();
        inside.dedup();
        if self.is_cell() {
            inside.insert(0, Constraint::equal(&self.low, &position()));
        }
        inside
    }

    /// The ways for the position to lie outside.
    pub fn misses_position(&self) -> Vec<Constraint> {
        let before = Constraint::lt(&position(), &self.low);
        let after = Constraint::le(&self.high, &position());
        vec![before, after]
    }

    pub fn is_cell(&self) -> bool {
        self.high == self.low.offset(&Num::ONE)
    }

    pub fn is_whole(&self) -> bool {
        self.low == Linear::from(0) && self.high.as_var() == Some(self.length)
    }

    pub fn vars(&self) -> impl Iterator<Item = Var> + '_ {
        self.low.vars().chain(self.high.vars()).chain([self.length])
    }

    pub fn substitute(&self, var: Var, value: &Linear) -> Segment {
        Segment { low: self.low.substitute(var, value), high: self.high.substitute(var, value), ..*self }
    }

    pub fn slice(&self) -> Slice {
        let bound = |form: &Linear, end: Linear| (*form != end).then(|| Expr::from_linear(form, Expr::Var));
        Slice {
            array: self.array,
            low: bound(&self.low, 0.into()),
            high: bound(&self.high, self.length.into()),
        }
    }
}

/// Each array as a whole, and with `moving` also the slices that are written in the function, the elements
/// that it touches, and the stretches that its loops have covered.
pub(super) fn choose(plan: &Plan, kept: &Kept, moving: bool) -> Vec<Segment> {
    let mut all = Vec::new();
    for array in plan.graph.array_ids().filter(|array| kept.is_ever_kept(plan.graph.array(*array).length)) {
        let length = plan.graph.array(array).length;
        let mut bounds = vec![(Linear::from(0), Linear::from(length))];
        if moving {
            bounds.extend(written_slices(plan, array));
            bounds.extend(around_accesses(plan, array));
        }
        let mut own: Vec<Segment> = Vec::new();
        for (low, high) in bounds {
            let is_empty = (&high - &low).as_constant().is_some_and(|size| !size.is_positive());
            let segment = Segment { array, length, low, high };
            if !is_empty && segment.vars().all(|var| kept.is_ever_kept(var)) && !own.contains(&segment) {
                own.push(segment);
            }
        }
        own.truncate(if all.len() < MOST_IN_ALL { MOST_PER_ARRAY } else { 1 });
        all.extend(own);
    }
    all
}

fn linear(expr: &Expr) -> Option<Linear> {
    unwrapped(expr).as_linear().filter(Linear::is_integral)
}

fn written_slices(plan: &Plan, array: ArrayId) -> Vec<(Linear, Linear)> {
    let length = plan.graph.array(array).length;
    let mut slices = Vec::new();
    for condition in plan.actions().filter_map(Action::condition) {
        condition.walk_parts(&mut |part| {
            if let Cond::All(slice, _) = part
                && slice.array == array
            {
                let low = slice.low.as_ref().map_or(Some(0.into()), linear);
                slices.extend(low.zip(slice.high.as_ref().map_or(Some(length.into()), linear)));
            }
        });
    }
    slices
}

/// The linear indices at which an action reads or writes the array.
fn accesses(action: &Action, array: ArrayId) -> Vec<Linear> {
    let mut indices = Vec::new();
    if let Action::Store { array: own, index, .. } = action
        && *own == array
    {
        indices.extend(linear(index));
    }
    action.walk(&mut |part| {
        if let Expr::Element(own, index) = part
            && *own == array
        {
            indices.extend(linear(index));
        }
    });
    indices
}

fn around_accesses(plan: &Plan, array: ArrayId) -> Vec<(Linear, Linear)> {
    let length = Linear::from(plan.graph.array(array).length);
    let mut indices: Vec<Linear> = Vec::new();
    for index in plan.actions().flat_map(|action| accesses(action, array)) {
        if !indices.contains(&index) {
            indices.push(index);
        }
    }
    let (mut bounds, mut fronts) = (Vec::new(), Vec::new());
    for index in &indices {
        bounds.push((index.clone(), index.offset(&Num::ONE)));
        for (counter, weight) in index.terms() {
            let Some(step) = step_of(plan, *counter) else { continue };
            let is_rising = (step * weight).is_positive();
            let front = if is_rising { index.clone() } else { index.offset(&Num::ONE) };
            let covered = |start: Linear, now: Linear| if is_rising { (start, now) } else { (now, start) };
            let starts: Vec<Linear> =
                starts_of(plan, *counter).map(|start| front.substitute(*counter, &start)).collect();
            bounds.push(covered(if is_rising { 0.into() } else { length.clone() }, front.clone()));
            bounds.push(covered(front.clone(), if is_rising { length.clone() } else { 0.into() }));
            for start in starts {
                bounds.push(covered(start.clone(), front.clone()));
                let ends = ends_of(plan, *counter).map(|end| front.substitute(*counter, &end));
                bounds.extend(ends.map(|end| covered(start.clone(), end)));
            }
            fronts.push(front);
        }
    }
    for (a, b) in fronts.iter().flat_map(|a| fronts.iter().map(move |b| (a, b))) {
        if (a - b).as_constant().is_none() && a.vars().chain(b.vars()).all(|var| share_a_loop(plan, a, var)) {
            bounds.push((a.clone(), b.clone()));
        }
    }
    bounds
}

fn share_a_loop(plan: &Plan, form: &Linear, var: Var) -> bool {
    plan.order.heads.iter().any(|head| {
        let written: Vec<Var> =
            plan.loop_actions(*head).flat_map(|action| action.writes(&plan.graph)).collect();
        form.vars().any(|own| written.contains(&own))
            && (written.contains(&var) || step_of(plan, var).is_none())
    })
}

fn values_of(plan: &Plan, var: Var) -> impl Iterator<Item = Linear> {
    plan.actions().filter_map(move |action| match action {
        Action::Assign(target, value) if *target == var => linear(value),
        _ => None,
    })
}

fn step_of(plan: &Plan, counter: Var) -> Option<Num> {
    values_of(plan, counter).find_map(|value| (&value - &counter.into()).as_constant().cloned())
}

fn starts_of(plan: &Plan, counter: Var) -> impl Iterator<Item = Linear> {
    values_of(plan, counter).filter(move |value| !value.mentions(counter))
}

/// The values at which a test on the counter first lets it out of a loop.
fn ends_of(plan: &Plan, counter: Var) -> impl Iterator<Item = Linear> {
    let exits = plan.order.heads.iter().flat_map(|head| {
        plan.loop_edges(*head).filter(|edge| !plan.order.is_inside(plan.graph.edge(*edge).to, *head))
    });
    exits.flat_map(|edge| atoms(plan, &plan.graph.edge(edge).action)).filter_map(move |atom| {
        let weight = atom.form().coefficient(counter);
        let is_bound = matches!(atom.relation(), Relation::Le | Relation::Eq) && weight.abs().is_one();
        is_bound.then(|| atom.form().without(counter).scaled(&-weight)).filter(Linear::is_integral)
    })
}
