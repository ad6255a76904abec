//! Leaping exactly over the iterations of a loop that all take one path and add the same amounts.
//!
//! A first walk around the loop measures what each variable gains. A second walks iteration `k`, for every
//! `k` at once, from the state plus `k` times those gains. If it ends one gain further on, then by induction
//! so does every iteration up to the first at which some test could come out otherwise.

mod line;

use std::rc::Rc;

use holds_domains::Num;

use super::Interpreter;
use super::code::{Code, Library, Step};
use super::memory::{Place, Slot, View};
use crate::{Action, Argument, Call, EdgeId, NodeId, Parameter, Role};
use line::{Horizon, Line, Scope};

pub(super) enum Leap {
    Far,
    /// No iteration was saved, or too few to pay for the try.
    Futile,
    /// The loop never ends, and never fails.
    Endless,
}

/// The numbers of iterations that are tried as one: a loop may alternate between paths.
const PERIODS: [usize; 4] = [1, 2, 3, 4];
/// What a step on lines costs, in plain steps.
const STEP_COST: u64 = 4;
const DEEPEST_CALL: usize = 4;

struct Walker<'w, 'a> {
    library: &'w mut Library<'a>,
    horizon: Horizon,
    /// The steps left.
    fuel: u64,
    /// The calls that may still be nested.
    calls: usize,
}

/// Leaps from the loop head `head`, if it can, in work proportional to `allowance`. Returns the work done.
pub(super) fn leap(
    interpreter: &mut Interpreter,
    code: &Rc<Code>,
    place: Place,
    head: NodeId,
    depth: usize,
    allowance: u64,
) -> (Leap, u64) {
    let fuel = 64 + allowance / 8;
    let calls = DEEPEST_CALL.min(interpreter.limits.depth.saturating_sub(depth));
    let mut walker = Walker { library: &mut interpreter.library, horizon: Horizon::default(), fuel, calls };
    let found = walker.find_translation(code, interpreter.memory.view(place), head);
    let work = (fuel - walker.fuel) * STEP_COST + code.function.variables.len() as u64;
    let Some(lines) = found else { return (Leap::Futile, work) };
    let Some(count) = walker.horizon.count() else { return (Leap::Endless, work) };
    let ends: Vec<_> = lines.iter().map(|line| line.as_ref().map(|line| line.at(count))).collect();
    if ends.iter().flatten().any(|end| end.bits() > interpreter.limits.bits()) {
        return (Leap::Futile, work);
    }
    for (slot, end) in interpreter.memory.slots[place.slots..].iter_mut().zip(ends) {
        *slot = Slot::from(end);
    }
    (if *count > Num::int(16) { Leap::Far } else { Leap::Futile }, work)
}

impl Walker<'_, '_> {
    /// The value of each variable after `k` periods, for every `k` up to the horizon.
    fn find_translation(&mut self, code: &Code, view: View, head: NodeId) -> Option<Vec<Option<Line>>> {
        let slots = &view.slots[..code.function.variables.len()];
        let start: Vec<_> = slots.iter().map(|slot| slot.known().cloned().map(Line::constant)).collect();
        let mut measured = Scope { lines: start.clone(), arrays: Some(view) };
        for period in PERIODS {
            self.walk(code, &mut measured, head, head)?;
            let gain = |(from, to): (&Option<Line>, &Option<Line>)| {
                from.as_ref().zip(to.as_ref()).map(|(from, to)| Line::through(from, to))
            };
            if start.iter().zip(&measured.lines).any(|(from, to)| from.is_some() != to.is_some()) {
                return None;
            }
            let lines: Vec<_> = start.iter().zip(&measured.lines).map(gain).collect();
            let mut scope = Scope { lines: lines.clone(), arrays: Some(view) };
            self.horizon = Horizon::default();
            let closed = (0..period).all(|_| self.walk(code, &mut scope, head, head).is_some());
            let advanced = lines.iter().map(|line| line.as_ref().map(Line::advanced));
            if closed
                && advanced.eq(scope.lines)
                && self.horizon.count().is_none_or(|count| *count > Num::ONE)
            {
                return Some(lines);
            }
        }
        None
    }

    /// Follows the path of iteration 0, for one step at least. `None` if it does anything but compute on lines.
    fn walk(&mut self, code: &Code, scope: &mut Scope, from: NodeId, until: NodeId) -> Option<()> {
        let function = &*code.function;
        let mut node = from;
        loop {
            self.fuel = self.fuel.checked_sub(1)?;
            let mut passes =
                |edge: EdgeId| scope.test(function.edge(edge).action.condition()?, &mut self.horizon);
            node = match &code.steps[node.index()] {
                Step::Return => return None,
                Step::Branch(edge, _) if passes(*edge)? => function.edge(*edge).to,
                Step::Branch(_, otherwise) => *otherwise,
                Step::Switch(edges) => {
                    function.edge(*edges.iter().find(|edge| passes(**edge) == Some(true))?).to
                }
                Step::Take(edge) => {
                    self.act(code, *edge, scope)?;
                    function.edge(*edge).to
                }
            };
            if node == until {
                return Some(());
            }
        }
    }

    fn act(&mut self, code: &Code, edge: EdgeId, scope: &mut Scope) -> Option<()> {
        match &code.function.edge(edge).action {
            Action::Skip => {}
            Action::Assign(target, value) => {
                scope.lines[target.index()] = Some(scope.line(value, &mut self.horizon)?)
            }
            Action::Forget(target) if code.function.variable(*target).role != Role::Presumed => {
                scope.lines[target.index()] = None
            }
            Action::Check(_, condition) => scope.test(condition, &mut self.horizon)?.then_some(())?,
            Action::Call(call) => self.call(code, edge, call, scope)?,
            _ => return None,
        }
        Some(())
    }

    fn call(&mut self, caller: &Code, edge: EdgeId, call: &Call, scope: &mut Scope) -> Option<()> {
        let code = self.library.callee(caller, edge, call)?;
        let callee = &*code.function;
        let mut inner = Scope { lines: vec![None; callee.variables.len()], arrays: None };
        for (parameter, argument) in callee.parameters.iter().zip(&call.arguments) {
            match (parameter, argument) {
                (Parameter::Scalar(var), Argument::Scalar(value)) => {
                    inner.lines[var.index()] = Some(scope.line(value, &mut self.horizon)?);
                }
                _ => return None,
            }
        }
        self.calls = self.calls.checked_sub(1)?;
        let returned = self.walk(&code, &mut inner, callee.entry, callee.exit);
        self.calls += 1;
        returned?;
        for (target, result) in call.results.iter().zip(&callee.results) {
            if let Some(target) = target {
                scope.lines[target.index()] = inner.lines[result.index()].clone();
            }
        }
        Some(())
    }
}
