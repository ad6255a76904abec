//! The concrete run that a state's model describes.

use std::collections::BTreeMap;

use holds_domains::{Num, Var};
use holds_program::interpreter::{Choice, Chooser, List, Value};
use holds_program::{Parameter, Type};

use super::Executor;
use super::arrays::Array;
use super::state::{Event, Mark};

/// A run with more choices than this is not tried.
const MOST_CHOICES: usize = 200_000;

/// The choices of a model. Elements go by their index, since the interpreter may read them in another order.
pub(super) struct Answers {
    choices: std::vec::IntoIter<Num>,
    /// By the array's serial number: the elements that were read, and a value for the others.
    elements: BTreeMap<u64, (BTreeMap<Num, Num>, Num)>,
}

impl Chooser for Answers {
    fn choose(&mut self, choice: &Choice) -> Num {
        let value = match &choice.element {
            Some((serial, index)) => {
                self.elements.get(serial).map(|(read, typical)| read.get(index).unwrap_or(typical).clone())
            }
            None => self.choices.next(),
        };
        choice.nearest(value.unwrap_or_default())
    }
}

impl Executor<'_> {
    pub(super) fn witness(&mut self) -> Option<(Vec<Value>, Answers)> {
        let choices = self.choices()?.into_iter();
        let entry = self.graphs.get(0).function.clone();
        let mut arrays = self.state.arrays.iter();
        let argument = |(parameter, symbol): (&Parameter, u32)| match parameter {
            Parameter::Scalar(var) => {
                let value = self.state.path.symbol_value(Var::new(symbol, var.is_integer()));
                Some(Value::typed(value, entry.variable(*var).ty))
            }
            Parameter::Array(array) => {
                Some(Value::Array(self.contents(arrays.next()?, entry.array(*array).element)))
            }
        };
        let arguments = entry.explicit_parameters().iter().zip(1..).map(argument).collect::<Option<_>>()?;
        let elements =
            self.state.arrays.iter().filter_map(|array| Some((array.inputs.serial?, self.elements(array))));
        Some((arguments, Answers { choices, elements: elements.collect() }))
    }

    fn elements(&self, array: &Array) -> (BTreeMap<Num, Num>, Num) {
        let path = &self.state.path;
        let read =
            array.inputs.read.iter().map(|(index, symbol)| (path.value(index), path.symbol_value(*symbol)));
        (read.collect(), array.inputs.typical.map_or(Num::ZERO, |typical| path.symbol_value(typical)))
    }

    fn contents(&self, array: &Array, ty: Type) -> List {
        let (read, typical) = self.elements(array);
        let (mut list, mut next) = (List::default(), Num::ZERO);
        for (index, value) in read {
            list.push(Value::typed(typical.clone(), ty), &index - next);
            list.push(Value::typed(value, ty), Num::ONE);
            next = index + Num::ONE;
        }
        list.push(Value::typed(typical, ty), self.state.path.value(&array.length) - next);
        list
    }

    fn choices(&mut self) -> Option<Vec<Num>> {
        let events = self.trail.between(Mark::default(), self.state.mark);
        self.budget.spend(events.len());
        let mut choices = Vec::new();
        // The number of choices before each event.
        let mut counts = Vec::new();
        for (_, event) in &events {
            counts.push(choices.len());
            match event {
                Event::Choice(symbol) => choices.push(self.state.path.symbol_value(*symbol)),
                Event::Repeat(since, count) => {
                    let period = counts[events.partition_point(|(mark, _)| mark <= since)]..choices.len();
                    let count =
                        if period.is_empty() { 0 } else { self.state.path.symbol_value(*count).to_i64()? };
                    let total = period.len().checked_mul(usize::try_from(count).ok()?)?;
                    (total <= MOST_CHOICES.saturating_sub(choices.len())).then_some(())?;
                    self.budget.spend(total);
                    (0..count).for_each(|_| choices.extend_from_within(period.clone()));
                }
                _ => {}
            }
        }
        Some(choices)
    }
}
