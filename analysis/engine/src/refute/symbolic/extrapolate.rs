//! Guessing the effect of many iterations from two that went alike.
//!
//! If each variable gained the same in both, a new state gets `count` more such gains, with `count` a symbol,
//! and with each test of the iteration carried on to the last one (after Godefroid and Luchaup, "Automatic
//! partial loop summarization in dynamic test generation", 2011). The guess may be wrong; the replay decides.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use holds_domains::{Constraint, Linear, Num, Var};
use holds_program::{Comparison, NodeId};
use rustc_hash::FxHasher;

use super::arrays::{Span, Write};
use super::frontier::Reason;
use super::state::{Event, Mark, Slot, State};
use super::{Executor, Flow, Stop};

/// The numbers of iterations that are tried as one: a loop may alternate between paths.
const PERIODS: [usize; 3] = [1, 2, 3];
/// A loop is watched for so many iterations after it is entered or extrapolated.
const WATCHED: usize = 9;
const MOST_GUESSES: u32 = 16;

/// What a path has seen of a loop.
#[derive(Clone)]
pub(super) struct Loop {
    head: NodeId,
    visits: Vec<Rc<Visit>>,
    /// Hashes of the paths through the loop that were extrapolated, by this state or by a copy of it.
    tried: Vec<u64>,
    /// If this state came from extrapolating the loop, the number of iterations that were taken as one.
    period: Option<usize>,
}

struct Visit {
    slots: Vec<Slot>,
    mark: Mark,
}

/// A state under construction, `count` periods further on.
struct Guess {
    state: State,
    count: Var,
    constraints: Vec<Constraint>,
    events: Vec<Event>,
}

impl Executor<'_> {
    pub(super) fn visit_loop(&mut self, head: NodeId) -> Flow<()> {
        let call = &mut self.state.call;
        match call.loops.iter().position(|known| known.head == head) {
            Some(at) => call.loops.truncate(at + 1),
            None => {
                call.loops.push(Rc::new(Loop { head, visits: Vec::new(), tried: Vec::new(), period: None }))
            }
        }
        let Some(watched) = call.loops.last().filter(|watched| watched.visits.len() <= WATCHED) else {
            return Ok(());
        };
        let mut watched = Loop::clone(watched);
        watched.visits.push(Rc::new(Visit { slots: call.slots.clone(), mark: self.state.mark }));
        self.budget.spend(20 + call.slots.len() / 4);
        // One more iteration of the extrapolated kind is what a larger count already stands for.
        if let Some(period) = watched.period.filter(|period| watched.visits.len() == period + 1)
            && watched.tried.last() == Some(&self.shape(&watched.visits[0], &watched.visits[period]))
        {
            return Err(Stop::Ended);
        }
        if self.state.guesses < MOST_GUESSES {
            self.try_periods(&mut watched);
        }
        self.state.call.loops.pop();
        self.state.call.loops.push(Rc::new(watched));
        Ok(())
    }

    fn try_periods(&mut self, watched: &mut Loop) {
        let last = watched.visits.len() - 1;
        for period in PERIODS.into_iter().filter(|period| 2 * period <= last) {
            let visits = [last - 2 * period, last - period, last].map(|at| watched.visits[at].clone());
            let shape = self.shape(&visits[1], &visits[2]);
            if shape != self.shape(&visits[0], &visits[1]) {
                continue;
            }
            if watched.tried.contains(&shape) {
                return;
            }
            if let Some(Guess { mut state, constraints, events, .. }) = self.guess(&visits) {
                watched.tried.push(shape);
                events.into_iter().for_each(|event| self.trail.extend(&mut state.mark, event));
                let visits = vec![Rc::new(Visit { slots: state.call.slots.clone(), mark: state.mark })];
                state.call.loops.pop();
                let after = Loop { head: watched.head, visits, tried: vec![shape], period: Some(period) };
                state.call.loops.push(Rc::new(after));
                return self.enqueue(Reason::Extrapolated, state, constraints);
            }
        }
    }

    /// A hash of the way taken between two visits.
    fn shape(&mut self, from: &Visit, to: &Visit) -> u64 {
        let mut hasher = FxHasher::default();
        let events = self.trail.between(from.mark, to.mark);
        self.budget.spend(4 + events.len() / 2);
        for (_, event) in events {
            std::mem::discriminant(event).hash(&mut hasher);
            if let Event::Guard(node, _, comparison) = event {
                (node, comparison).hash(&mut hasher);
            }
        }
        hasher.finish()
    }

    /// `None` if nothing grows evenly, or the two periods chose differently.
    fn guess(&mut self, [first, second, third]: &[Rc<Visit>; 3]) -> Option<Guess> {
        let count = self.fresh(true);
        let constraints = vec![Constraint::le(&1.into(), &count.into())];
        let mut guess = Guess {
            state: self.state.clone(),
            count,
            constraints,
            events: vec![Event::Repeat(second.mark, count)],
        };
        guess.state.guesses += 1;
        let (earlier, later) =
            (self.trail.between(first.mark, second.mark), self.trail.between(second.mark, third.mark));
        self.budget.spend(self.state.size() + 10 * third.slots.len() + 40 * later.len());
        let mut grows = false;
        for (at, slot) in third.slots.iter().enumerate() {
            let Some((before, now)) = second.slots[at].as_deref().zip(slot.as_deref()) else { continue };
            let gain = guess.gain(before, now);
            let steady = first.slots[at].as_deref().is_some_and(|oldest| guess.gain(oldest, before) == gain);
            if !gain.is_zero() {
                grows |= steady;
                guess.state.call.slots[at] = steady.then(|| Rc::new(guess.carried_on(before, now)));
            }
        }
        for ((_, before), (_, now)) in earlier.into_iter().zip(later) {
            guess.repeat(before, now)?;
        }
        grows.then_some(guess)
    }
}

impl Guess {
    fn gain(&self, before: &Linear, now: &Linear) -> Num {
        self.state.path.value(&(now - before))
    }

    /// The value `count` periods after `now`. The gain is held at what it is in the model.
    fn carried_on(&mut self, before: &Linear, now: &Linear) -> Linear {
        let gain = self.gain(before, now);
        let held = Constraint::equal(&(now - before), &gain.clone().into());
        self.constraints.extend(Some(held).filter(|held| held.as_truth().is_none()));
        let mut last = now.clone();
        last.add_term(self.count, &gain);
        last
    }

    /// Carries on an event that happened in both periods.
    fn repeat(&mut self, before: &Event, now: &Event) -> Option<()> {
        match (before, now) {
            (Event::Guard(_, before, _), Event::Guard(node, now, comparison)) => {
                self.guard(*node, before, now, *comparison)
            }
            (Event::Choice(before), Event::Choice(now))
            | (Event::Repeat(_, before), Event::Repeat(_, now)) => {
                self.gain(&(*before).into(), &(*now).into()).is_zero().then_some(())?;
            }
            (_, Event::Read(place, symbol)) => {
                Rc::make_mut(&mut self.state.arrays[*place]).inputs.typical.get_or_insert(*symbol);
            }
            (
                Event::Store { index: old_index, value: old_value, .. },
                Event::Store { place, index, value },
            ) => {
                let stride = self.gain(old_index, index);
                let last = self.carried_on(old_index, index);
                let values = old_value.as_deref().zip(value.as_deref());
                let write = if stride.is_zero() {
                    Write {
                        index: last,
                        value: values.map(|(old, new)| Rc::new(self.carried_on(old, new))),
                        span: None,
                    }
                } else {
                    let slope = values.map_or(Num::ZERO, |(old, new)| self.gain(old, new) / &stride);
                    let ends = if stride.is_positive() {
                        [Linear::clone(index), last]
                    } else {
                        [last, Linear::clone(index)]
                    };
                    Write {
                        index: Linear::clone(index),
                        value: value.clone(),
                        span: Some(Rc::new(Span { ends, slope })),
                    }
                };
                Rc::make_mut(&mut self.state.arrays[*place]).write(write);
            }
            _ => return None,
        }
        Some(())
    }

    /// A linear test that holds in the first and the last period holds in between. For `!=` that takes staying
    /// on one side: the one that leads to the root, if possible.
    fn guard(&mut self, node: NodeId, before: &Linear, now: &Linear, mut comparison: Comparison) {
        let gain = self.gain(before, now);
        if gain.is_zero() {
            return;
        }
        let zero = Linear::default();
        if comparison == Comparison::Ne {
            let toward = if gain.is_positive() { Comparison::Lt } else { Comparison::Gt };
            let passed = self.state.path.settles(&toward.constraint(now, &zero)) == Some(false);
            comparison = if passed { toward.flipped() } else { toward };
        }
        let last = self.carried_on(before, now);
        self.constraints.push(comparison.constraint(&last, &zero));
        self.events.push(Event::Guard(node, Rc::new(last), comparison));
    }
}
