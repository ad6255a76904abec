//! Choosing the parts of arrays to summarise (Gopan et al., "Numeric domains with summarized dimensions").
//!
//! Segments may overlap, and each is described on its own, so any choice is sound.

use holds_domains::{Constraint, Linear, Num, Relation, Var};
use holds_program::{Action, ArrayId, Cond, Expr, NodeId, Slice};

use super::{atoms, position, unwrapped};
use crate::Technique;
use crate::graph::plan::{Liveness, Plan};
use crate::infer::strategy::Strategy;

const MOST_PER_ARRAY: usize = 16;
const MOST_IN_ALL: usize = 40;
/// Each segment is one more state at each edge. A large graph gets few, so that the product stays below this.
const MOST_STATES: usize = 16_000;

/// The indices `low <= index < high` that exist in an array.
#[derive(Clone, PartialEq, Eq, Debug)]
pub(crate) struct Segment {
    pub array: ArrayId,
    pub length: Var,
    pub low: Linear,
    pub high: Linear,
}

impl Segment {
    /// Constraints that put the index dimension, `POSITION`, inside the segment.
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

    /// Alternatives that put `POSITION` outside the segment.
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

/// Each array as a whole, and under `Segments` also the slices that are written in the function, the elements
/// that it touches, and the stretches that its loops have covered.
pub(crate) fn choose(plan: &Plan, liveness: &Liveness, strategy: &Strategy) -> Vec<Segment> {
    let (mut all, most) = (Vec::new(), 1 + MOST_STATES / (1 + plan.graph.edges.len()));
    for array in plan.graph.array_ids().filter(|array| liveness.is_ever_live(plan.graph.array(*array).length))
    {
        if all.len() >= most {
            break;
        }
        let length = plan.graph.array(array).length;
        let mut bounds = vec![(Linear::from(0), Linear::from(length))];
        if strategy.uses(Technique::Segments) {
            let slices = written_slices(plan, array);
            let mut uses: Vec<&Action> = plan.actions().collect();
            if strategy.has_few_segments && slices.is_empty() {
                uses.retain(|action| matches!(action, Action::Store { array: own, .. } if *own == array));
            }
            bounds.extend(slices);
            bounds.extend(around_accesses(plan, &uses, array, strategy.has_few_segments));
        }
        let mut own: Vec<Segment> = Vec::new();
        for (low, high) in bounds {
            let is_empty = (&high - &low).as_constant().is_some_and(|size| !size.is_positive());
            let segment = Segment { array, length, low, high };
            if !is_empty && segment.vars().all(|var| liveness.is_ever_live(var)) && !own.contains(&segment) {
                own.push(segment);
            }
        }
        own.truncate(if all.len() < MOST_IN_ALL { MOST_PER_ARRAY.min(most) } else { 1 });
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

/// The elements that are touched, and the stretches that their indices have passed. Unless `few` is set,
/// also the stretches ahead of an index, and those between two.
fn around_accesses(plan: &Plan, uses: &[&Action], array: ArrayId, few: bool) -> Vec<(Linear, Linear)> {
    let (zero, length) = (Linear::from(0), Linear::from(plan.graph.array(array).length));
    let mut indices: Vec<Linear> = Vec::new();
    for action in uses {
        indices.extend(
            accesses(action, array).into_iter().filter(|index| !indices.contains(index)).collect::<Vec<_>>(),
        );
    }
    let (mut behind, mut ahead, mut moving) = (Vec::new(), Vec::new(), Vec::new());
    for index in &indices {
        let next = index.offset(&Num::ONE);
        behind.push((index.clone(), next.clone()));
        for (counter, weight) in index.terms() {
            let Some(step) = step_of(plan, *counter) else { continue };
            let is_rising = (step * weight).is_positive();
            let front = if is_rising { index } else { &next };
            let covered = |start: &Linear, now: &Linear| {
                if is_rising { (start.clone(), now.clone()) } else { (now.clone(), start.clone()) }
            };
            behind.push(covered(if is_rising { &zero } else { &length }, front));
            for start in starts_of(plan, *counter).map(|start| front.substitute(*counter, &start)) {
                behind.push(covered(&start, front));
                behind.extend(
                    ends_of(plan, *counter).map(|end| covered(&start, &front.substitute(*counter, &end))),
                );
            }
            // A write blurs the segment that it lies in, so the part beyond it is kept as well.
            ahead.extend([index, &next].map(|from| covered(from, if is_rising { &length } else { &zero })));
            moving.push(index);
        }
    }
    let pairs = moving.iter().flat_map(|a| moving.iter().map(move |b| (*a, *b)));
    let pairs = pairs
        .filter(|(a, b)| (*a - *b).as_constant().is_none() && b.vars().all(|var| share_a_loop(plan, a, var)));
    let between = pairs.flat_map(|(a, b)| [(a.clone(), b.clone()), (a.offset(&Num::ONE), b.clone())]);
    if few { behind } else { behind.into_iter().chain(between).chain(ahead).collect() }
}

fn share_a_loop(plan: &Plan, form: &Linear, var: Var) -> bool {
    plan.order.heads.iter().any(|head| {
        let written = plan.loop_writes(*head);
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

/// The values at which a test on the counter first lets it out of a loop that moves it.
fn ends_of(plan: &Plan, counter: Var) -> impl Iterator<Item = Linear> {
    let moves = move |head: &&NodeId| plan.loop_writes(**head).contains(&counter);
    let exits = plan.order.heads.iter().filter(moves).flat_map(|head| {
        plan.loop_edges(*head).filter(|edge| !plan.order.is_inside(plan.graph.edge(*edge).to, *head))
    });
    exits.flat_map(|edge| atoms(plan, &plan.graph.edge(edge).action)).filter_map(move |atom| {
        let weight = atom.form().coefficient(counter);
        let is_bound = matches!(atom.relation(), Relation::Le | Relation::Eq) && weight.abs().is_one();
        is_bound.then(|| atom.form().without(counter).scaled(&-weight)).filter(Linear::is_integral)
    })
}
