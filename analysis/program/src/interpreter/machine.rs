//! One run, edge by edge, with its calls on a stack of its own.

use std::rc::Rc;
use std::sync::Arc;

use holds_domains::{Meter, Num, Var};

use super::code::{Code, Step};
use super::evaluate::{Evaluated, Evaluator, Interruption};
use super::leap::{Leap, leap};
use super::memo::Memo;
use super::memory::{Place, Slot};
use super::{Choice, Chooser, Ending, Failure, Frame, Interpreter, Limit, Run, Value};
use crate::{
    Action, Argument, ArrayId, Call, Cancelled, CheckId, Cond, EdgeId, Expr, Function, NodeId, Parameter,
    Role,
};

/// Steps between two looks at the cancellation flag.
const PATIENCE: u64 = 4096;
/// Steps before the first try at a leap, and after one that worked.
const RUN_UP: u64 = 48;
/// The steps from which a call's results are kept.
const WORTH_REMEMBERING: u64 = 100;
/// The most variables that the calls in progress may have between them.
const MOST_SLOTS: usize = 1 << 23;

/// Boxed, to keep the result of a step in a register.
type Flow<T> = Result<T, Box<Ending>>;

struct Caller {
    code: Rc<Code>,
    place: Place,
    edge: EdgeId,
    /// The run's steps and its [`Machine::effects`] when the call began.
    steps: u64,
    effects: u64,
}

pub(super) struct Machine<'r, 'a> {
    interpreter: &'r mut Interpreter<'a>,
    chooser: &'r mut dyn Chooser,
    code: Rc<Code>,
    place: Place,
    node: NodeId,
    callers: Vec<Caller>,
    choices: Vec<Value>,
    steps: u64,
    /// How many arrays were made without a fill.
    unfilled: u64,
    /// `None` while an observer has to see every call.
    memo: Option<Memo>,
    next_leap: u64,
    /// The wait after the next leap that does not work. It grows, so that tries stay a small part of a run.
    leap_delay: u64,
}

fn limit(limit: Limit) -> Box<Ending> {
    Box::new(Ending::LimitReached(limit))
}

impl<'r, 'a> Machine<'r, 'a> {
    pub fn start(
        interpreter: &'r mut Interpreter<'a>,
        entry: &Arc<Function>,
        arguments: &[Value],
        chooser: &'r mut dyn Chooser,
    ) -> Self {
        interpreter.has_presumed = false;
        Machine {
            code: interpreter.library.code(entry),
            place: interpreter.memory.load(entry, arguments),
            node: entry.entry,
            interpreter,
            chooser,
            callers: Vec::new(),
            choices: Vec::new(),
            steps: 0,
            unfilled: 0,
            memo: None,
            next_leap: RUN_UP,
            leap_delay: RUN_UP,
        }
    }

    pub fn run(mut self, mut observer: Option<&mut dyn FnMut(&Frame)>) -> Result<Run, Cancelled> {
        let most = self.interpreter.limits.steps;
        self.memo = observer.is_none().then(Memo::default);
        let mut charged = 0;
        let ending = 'run: loop {
            Meter::charge((self.steps - std::mem::replace(&mut charged, self.steps)) as usize);
            self.interpreter.cancel.check()?;
            if self.steps >= most {
                break limit(Limit::Steps);
            }
            let pause = most.min(self.steps + PATIENCE);
            while self.steps < pause {
                let code = self.code.clone();
                let flow = match &mut observer {
                    Some(observer) => {
                        observer(&self.frame());
                        self.step(&code).map(drop)
                    }
                    None => self.hurry(&code, pause),
                };
                if let Err(ending) = flow {
                    break 'run ending;
                }
            }
        };
        Meter::charge((self.steps - charged) as usize);
        Ok(Run { ending: *ending, choices: self.choices, steps: self.steps })
    }

    /// Steps and leaps until `pause`, a call or a return.
    fn hurry(&mut self, code: &Rc<Code>, pause: u64) -> Flow<()> {
        while self.steps < pause && self.step(code)? {
            if self.steps >= self.next_leap && code.loop_heads[self.node.index()] {
                self.try_leap(code)?;
            }
        }
        Ok(())
    }

    #[cold]
    fn try_leap(&mut self, code: &Rc<Code>) -> Flow<()> {
        let (outcome, work) =
            leap(self.interpreter, code, self.place, self.node, self.callers.len(), self.leap_delay);
        self.steps += work;
        self.leap_delay = match outcome {
            Leap::Endless => return Err(limit(Limit::Steps)),
            Leap::Far => RUN_UP,
            Leap::Futile => self.leap_delay + self.leap_delay / 2 + work,
        };
        self.next_leap = self.steps + self.leap_delay;
        Ok(())
    }

    fn frame(&self) -> Frame<'_> {
        let view = self.interpreter.memory.view(self.place);
        Frame::new(&self.code.function, self.node, self.callers.len(), view, self.interpreter.limits)
    }

    /// Returns whether the run is still in the same call.
    #[inline]
    fn step(&mut self, code: &Code) -> Flow<bool> {
        self.steps += u64::from(code.weights[self.node.index()]);
        let function = &*code.function;
        self.node = match &code.steps[self.node.index()] {
            Step::Take(id) => {
                let edge = function.edge(*id);
                if let Action::Call(call) = &edge.action {
                    return self.call(code, *id, call).map(|()| false);
                }
                self.act(function, &edge.action)?;
                edge.to
            }
            Step::Branch(edge, otherwise) => match self.passes(function, *edge)? {
                Some(true) => function.edge(*edge).to,
                Some(false) => *otherwise,
                None => return Err(self.not_modelled()),
            },
            Step::Switch(edges) => self.switch(function, edges)?,
            Step::Return => return self.finish(function).map(|()| false),
        };
        Ok(true)
    }

    #[inline]
    fn passes(&mut self, function: &Function, edge: EdgeId) -> Flow<Option<bool>> {
        function.edge(edge).action.condition().map_or(Ok(Some(true)), |condition| self.test(condition))
    }

    fn switch(&mut self, function: &Function, edges: &[EdgeId]) -> Flow<NodeId> {
        let mut known = true;
        for edge in edges {
            match self.passes(function, *edge)? {
                Some(true) => return Ok(function.edge(*edge).to),
                None if function
                    .edge(*edge)
                    .action
                    .condition()
                    .is_some_and(|own| function.is_ghost_clause(own))
                    && edges.len() == 1 =>
                {
                    return Ok(function.edge(*edge).to);
                }
                truth => known &= truth.is_some(),
            }
        }
        Err(if known { self.assumption_false() } else { self.not_modelled() })
    }

    #[inline]
    fn act(&mut self, function: &Function, action: &Action) -> Flow<()> {
        match action {
            Action::Skip | Action::Assume(_) | Action::Call(_) => {}
            Action::Assign(target, value) => {
                let value = self.evaluate(value)?;
                self.set(*target, value);
            }
            Action::Check(check, condition) => match self.test(condition)? {
                Some(true) => {}
                Some(false) => return Err(self.failure(*check, condition)),
                None if function.presumed.contains(check) => self.interpreter.has_presumed = true,
                None => return Err(self.not_modelled()),
            },
            Action::Choose { target, low, high } => {
                let low = low.as_ref().map(|low| self.known(low)).transpose()?;
                let high = high.as_ref().map(|high| self.known(high)).transpose()?;
                let choice = Choice::between(function.variable(*target).ty, low, high);
                let value = self.choose(choice.ok_or_else(|| self.assumption_false())?)?;
                self.set(*target, value);
            }
            Action::Forget(target) if function.variable(*target).role == Role::Presumed => {
                self.interpreter.has_presumed = true;
                self.set(*target, Slot::Known(Num::ONE));
            }
            Action::Forget(target) => self.set(*target, Slot::Unknown),
            Action::NewArray { array, length, fill } => {
                self.new_array(function, *array, length, fill.as_ref())?
            }
            Action::Store { array, index, value } => self.store(*array, index, value)?,
            Action::ForgetArray(array) => self.forget_array(*array),
        }
        Ok(())
    }

    #[inline]
    fn set(&mut self, var: Var, value: Slot) {
        self.interpreter.memory.slots[self.place.slots + var.index()] = value;
    }

    fn choose(&mut self, choice: Choice) -> Flow<Slot> {
        self.steps += 2;
        let value = self.chooser.choose(&choice);
        if !choice.allows(&value) {
            return Err(Box::new(Ending::InvalidChoice { index: self.choices.len(), expected: choice }));
        }
        self.choices.push(Value::typed(value.clone(), choice.ty));
        Ok(Slot::Known(value))
    }

    fn new_array(
        &mut self,
        function: &Function,
        array: ArrayId,
        length: &Expr,
        fill: Option<&Expr>,
    ) -> Flow<()> {
        let length = self.known(length)?;
        if length.is_negative() {
            return Err(self.assumption_false());
        }
        let fill = fill.map_or(Ok(Slot::Unchosen), |fill| self.evaluate(fill))?;
        self.set(function.array(array).length, Slot::Known(length.clone()));
        let elements = self.interpreter.memory.array_mut(self.place, array);
        elements.serial = self.unfilled;
        self.unfilled += u64::from(fill == Slot::Unchosen);
        elements.reset(length, fill);
        Ok(())
    }

    fn store(&mut self, array: ArrayId, index: &Expr, value: &Expr) -> Flow<()> {
        self.steps += 1;
        let (index, value) = (self.evaluate(index)?, self.evaluate(value)?);
        let elements = self.interpreter.memory.array_mut(self.place, array);
        match index {
            Slot::Known(index) if elements.contains(&index) => elements.set(index, value),
            Slot::Known(_) => return Err(self.not_modelled()),
            _ => self.forget_array(array),
        }
        Ok(())
    }

    fn forget_array(&mut self, array: ArrayId) {
        let elements = self.interpreter.memory.array_mut(self.place, array);
        elements.reset(elements.length.clone(), Slot::Unknown);
    }

    fn call(&mut self, caller: &Code, edge: EdgeId, call: &Call) -> Flow<()> {
        let code = self.interpreter.library.callee(caller, edge, call).ok_or_else(|| self.not_modelled())?;
        if self.callers.len() >= self.interpreter.limits.depth || self.place.slots > MOST_SLOTS {
            return Err(limit(Limit::Depth));
        }
        let callee = &*code.function;
        self.steps += 1 + callee.variables.len() as u64 / 8;
        let place = self.interpreter.memory.reserve(callee);
        for (parameter, argument) in callee.parameters.iter().zip(&call.arguments) {
            let (var, value) = match (parameter, argument) {
                (Parameter::Scalar(var), Argument::Scalar(value)) => (*var, self.evaluate(value)?),
                (Parameter::Array(own), Argument::Array(passed)) => {
                    let memory = &mut self.interpreter.memory;
                    memory.handles[place.arrays + own.index as usize] = memory.handle(self.place, *passed);
                    let length = memory.view(self.place).slot(caller.function.array(*passed).length);
                    (callee.array(*own).length, length.clone())
                }
                _ => return Err(self.not_modelled()),
            };
            self.interpreter.memory.slots[place.slots + var.index()] = value;
        }
        let slots = &mut self.interpreter.memory.slots[place.slots..];
        let known = self.memo.as_ref().is_some_and(|memo| memo.recall(callee, slots));
        self.node = if known { callee.exit } else { callee.entry };
        let (code, place) =
            (std::mem::replace(&mut self.code, code), std::mem::replace(&mut self.place, place));
        self.callers.push(Caller { code, place, edge, steps: self.steps, effects: self.effects() });
        Ok(())
    }

    /// Grows with each thing that a call does besides computing its results.
    fn effects(&self) -> u64 {
        self.choices.len() as u64 + self.unfilled
    }

    fn finish(&mut self, function: &Function) -> Flow<()> {
        let Some(caller) = self.callers.pop() else { return Err(self.returned(function)) };
        if self.steps - caller.steps >= WORTH_REMEMBERING
            && self.effects() == caller.effects
            && let Some(memo) = &mut self.memo
        {
            memo.remember(function, self.interpreter.memory.view(self.place).slots);
            self.steps += 8;
        }
        let edge = caller.code.function.edge(caller.edge);
        let memory = &mut self.interpreter.memory;
        if let Action::Call(call) = &edge.action {
            for (target, result) in call.results.iter().zip(&function.results) {
                if let Some(target) = target {
                    memory.slots[caller.place.slots + target.index()] =
                        memory.view(self.place).slot(*result).clone();
                }
            }
        }
        memory.release(self.place);
        (self.node, self.place) = (edge.to, caller.place);
        self.code = caller.code;
        Ok(())
    }

    #[inline]
    fn evaluate(&mut self, expr: &Expr) -> Flow<Slot> {
        match self.interpreter.memory.view(self.place).word(expr) {
            Some(word) => Ok(Slot::Known(Num::int(word))),
            None => self.exactly(|evaluator| evaluator.number(expr)).map(Slot::from),
        }
    }

    fn known(&mut self, expr: &Expr) -> Flow<Num> {
        self.evaluate(expr)?.known().cloned().ok_or_else(|| self.not_modelled())
    }

    #[inline]
    fn test(&mut self, condition: &Cond) -> Flow<Option<bool>> {
        match self.interpreter.memory.view(self.place).word_test(condition) {
            Some(truth) => Ok(Some(truth)),
            None => self.exactly(|evaluator| evaluator.test(condition)),
        }
    }

    /// Evaluates, and starts again after each element that has to be chosen first.
    #[inline(never)]
    fn exactly<T>(&mut self, evaluate: impl Fn(&mut Evaluator) -> Evaluated<T>) -> Flow<Option<T>> {
        let limits = self.interpreter.limits;
        loop {
            let fuel = limits.steps.saturating_sub(self.steps);
            let mut evaluator = Evaluator::new(self.interpreter.memory.view(self.place), limits.bits(), fuel);
            let outcome = evaluate(&mut evaluator);
            self.steps += 1 + (fuel - evaluator.fuel);
            match outcome {
                Ok(value) => return Ok(value),
                Err(Interruption::Limit(which)) => return Err(limit(which)),
                Err(Interruption::Unchosen(array, index)) => {
                    let element =
                        Some((self.interpreter.memory.view(self.place).array(array).serial, index.clone()));
                    let value = self
                        .choose(Choice { element, ..Choice::of(self.code.function.array(array).element) })?;
                    self.interpreter.memory.array_mut(self.place, array).set(index, value);
                }
            }
        }
    }

    #[cold]
    fn returned(&self, function: &Function) -> Box<Ending> {
        let frame = self.frame();
        let results = function.results.iter().map(|result| frame.value(*result)).collect();
        let arrays = function.parameters.iter().filter_map(|parameter| match parameter {
            Parameter::Array(array) => Some(frame.array(*array)),
            Parameter::Scalar(_) => None,
        });
        Box::new(Ending::Returned { results, arrays: arrays.collect() })
    }

    #[cold]
    fn failure(&self, check: CheckId, condition: &Cond) -> Box<Ending> {
        Box::new(Ending::Failed(Failure {
            function: self.code.function.name.clone(),
            check,
            stack: self
                .callers
                .iter()
                .map(|caller| (caller.code.function.name.clone(), caller.edge))
                .collect(),
            operands: self.frame().operands(condition),
        }))
    }

    #[cold]
    fn assumption_false(&self) -> Box<Ending> {
        let in_requires = self.callers.is_empty() && !self.code.in_body[self.node.index()];
        Box::new(Ending::AssumptionFalse {
            function: self.code.function.name.clone(),
            node: self.node,
            in_requires,
        })
    }

    #[cold]
    fn not_modelled(&self) -> Box<Ending> {
        Box::new(Ending::NotModelled { function: self.code.function.name.clone(), node: self.node })
    }
}
