//! The variables and arrays of the calls in progress.

use std::collections::BTreeMap;

use holds_domains::{Num, Var};

use super::Limits;
use super::evaluate::Evaluator;
use super::{List, Value};
use crate::{ArrayId, Function, Parameter, Type};

#[derive(Clone, PartialEq, Debug)]
pub(super) enum Slot {
    Known(Num),
    Unknown,
    /// An element that becomes a choice when it is first read.
    Unchosen,
}

/// An array whose size in memory follows what was written, not its length.
#[derive(Default)]
pub(super) struct Elements {
    pub length: Num,
    /// How many arrays the run made without a fill before this one.
    pub serial: u64,
    /// The first elements.
    dense: Vec<Slot>,
    /// Elements that were written further on.
    sparse: BTreeMap<Num, Slot>,
    /// All the others, as stretches: the index at which each ends, and its value.
    background: Vec<(Num, Slot)>,
}

/// How far past its end the dense part grows to take in a write.
const DENSE_REACH: usize = 32;

#[derive(Default)]
pub(super) struct Memory {
    pub slots: Vec<Slot>,
    /// For each array of each call, its place in `arrays`: its own, or that of the argument.
    pub handles: Vec<usize>,
    pub arrays: Vec<Elements>,
}

/// Where a call's part of the memory starts.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub slots: usize,
    pub arrays: usize,
}

/// The memory as one call sees it.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub slots: &'a [Slot],
    handles: &'a [usize],
    arrays: &'a [Elements],
}

impl Slot {
    pub fn known(&self) -> Option<&Num> {
        match self {
            Slot::Known(number) => Some(number),
            _ => None,
        }
    }

    pub fn value(&self, ty: Type) -> Value {
        self.known().map_or(Value::Unknown, |number| Value::typed(number.clone(), ty))
    }
}

impl From<Option<Num>> for Slot {
    fn from(number: Option<Num>) -> Slot {
        number.map_or(Slot::Unknown, Slot::Known)
    }
}

impl Elements {
    pub fn reset(&mut self, length: Num, fill: Slot) {
        self.dense.clear();
        self.sparse.clear();
        self.background.clear();
        self.background.push((length.clone(), fill));
        self.length = length;
    }

    fn load(&mut self, list: &List) {
        for (value, count) in list.stretches() {
            self.length += count;
            self.background.push((self.length.clone(), value.number().into()));
        }
    }

    pub fn contains(&self, index: &Num) -> bool {
        index.is_integer() && !index.is_negative() && *index < self.length
    }

    fn dense_place(index: &Num) -> Option<usize> {
        usize::try_from(index.to_i64()?).ok()
    }

    fn stretch(&self, index: &Num) -> &(Num, Slot) {
        &self.background[self.background.partition_point(|(end, _)| end <= index)]
    }

    /// `None` outside the array.
    #[inline]
    pub fn get(&self, index: &Num) -> Option<&Slot> {
        let dense = Elements::dense_place(index).and_then(|place| self.dense.get(place));
        dense.or_else(|| {
            self.contains(index).then(|| self.sparse.get(index).unwrap_or_else(|| &self.stretch(index).1))
        })
    }

    /// The index must lie in the array.
    pub fn set(&mut self, index: Num, value: Slot) {
        match Elements::dense_place(&index).filter(|place| *place < self.dense.len() + DENSE_REACH) {
            Some(place) => {
                while self.dense.len() <= place {
                    let next = Num::int(self.dense.len() as i64);
                    let old = self.sparse.remove(&next).unwrap_or_else(|| self.stretch(&next).1.clone());
                    self.dense.push(old);
                }
                self.dense[place] = value;
            }
            None => drop(self.sparse.insert(index, value)),
        }
    }

    /// The next index at which the slot may differ from the one at `index`, which must lie in the array.
    pub fn next_change(&self, index: &Num) -> Num {
        let written = self.sparse.range(index..).next().map(|(at, _)| at);
        if *index < Num::int(self.dense.len() as i64) || written == Some(index) {
            return index + Num::ONE;
        }
        let end = &self.stretch(index).0;
        written.map_or(end, |written| written.min(end)).clone()
    }

    pub fn value(&self, element: Type) -> Value {
        let (mut list, mut index) = (List::default(), Num::ZERO);
        while let Some(slot) = self.get(&index) {
            let next = self.next_change(&index);
            list.push(slot.value(element), &next - index);
            index = next;
        }
        Value::Array(list)
    }
}

impl Memory {
    /// Starts afresh with one call.
    pub fn load(&mut self, function: &Function, arguments: &[Value]) -> Place {
        self.release(Place { slots: 0, arrays: 0 });
        let place = self.reserve(function);
        for (parameter, argument) in function.parameters.iter().zip(arguments) {
            match (parameter, argument) {
                (Parameter::Array(array), Value::Array(list)) => {
                    let elements = &mut self.arrays[array.index as usize];
                    elements.load(list);
                    self.slots[function.array(*array).length.index()] = Slot::Known(elements.length.clone());
                }
                (Parameter::Array(_), _) => {}
                (Parameter::Scalar(var), _) => self.slots[var.index()] = argument.number().into(),
            }
        }
        let left_out = function.parameters.len().saturating_sub(arguments.len());
        for (var, value) in function.implied_inputs().skip(function.implied.len().saturating_sub(left_out)) {
            let limits = Limits::default();
            let mut evaluator = Evaluator::new(self.view(place), limits.bits(), limits.steps);
            self.slots[var.index()] = value.as_ref().and_then(|value| evaluator.number(value).ok()?).into();
        }
        place
    }

    pub fn reserve(&mut self, function: &Function) -> Place {
        let place = Place { slots: self.slots.len(), arrays: self.arrays.len() };
        self.slots.resize(place.slots + function.variables.len(), Slot::Unknown);
        self.arrays.resize_with(place.arrays + function.arrays.len(), Elements::default);
        self.handles.extend(place.arrays..self.arrays.len());
        place
    }

    pub fn release(&mut self, place: Place) {
        self.slots.truncate(place.slots);
        self.arrays.truncate(place.arrays);
        self.handles.truncate(place.arrays);
    }

    #[inline]
    pub fn view(&self, place: Place) -> View<'_> {
        View {
            slots: &self.slots[place.slots..],
            handles: &self.handles[place.arrays..],
            arrays: &self.arrays,
        }
    }

    pub fn handle(&self, place: Place, array: ArrayId) -> usize {
        self.handles[place.arrays + array.index as usize]
    }

    pub fn array_mut(&mut self, place: Place, array: ArrayId) -> &mut Elements {
        let handle = self.handle(place, array);
        &mut self.arrays[handle]
    }
}

impl<'a> View<'a> {
    #[inline]
    pub fn slot(self, var: Var) -> &'a Slot {
        &self.slots[var.index()]
    }

    #[inline]
    pub fn array(self, array: ArrayId) -> &'a Elements {
        &self.arrays[self.handles[array.index as usize]]
    }
}
