//! Arrays of symbolic length: a history of writes, over elements that become symbols when first read.

use std::collections::BTreeMap;
use std::rc::Rc;

use holds_domains::{Constraint, Linear, Num, Relation, Var};
use holds_numbers::var_ranges;
use holds_program::{ArrayId, Binary, Comparison, Cond, Expr, Slice, Type};

use super::state::{Event, Slot};
use super::{Executor, Flow, Stop};

#[derive(Clone)]
pub(super) struct Array {
    pub length: Linear,
    /// The value of the elements that were never written; `None` if each is an input or a choice.
    fill: Option<Slot>,
    /// Oldest first.
    writes: Vec<Write>,
    /// Writes at constant indices, newer than all others.
    recent: BTreeMap<Num, Slot>,
    pub inputs: Inputs,
}

/// The elements that a run has to be given.
#[derive(Clone)]
pub(super) struct Inputs {
    pub ty: Type,
    /// For an array that the run makes without a fill, how many such came before.
    pub serial: Option<u64>,
    /// The index and the symbol of each element that was read.
    pub read: Vec<(Linear, Var)>,
    /// A value that suits the elements that were not read.
    pub typical: Option<Var>,
    assumed: Option<Assumed>,
}

/// What was assumed of each element with `start <= index < end`, stated of the typical one.
#[derive(Clone)]
struct Assumed {
    start: Linear,
    end: Linear,
    constraints: Vec<Constraint>,
}

/// The element at `index` is `value`. With `span`, a range of elements is written, linear in the index.
#[derive(Clone)]
pub(super) struct Write {
    pub index: Linear,
    pub value: Slot,
    pub span: Option<Rc<Span>>,
}

pub(super) struct Span {
    /// Both included.
    pub ends: [Linear; 2],
    pub slope: Num,
}

impl Array {
    pub fn new(length: Linear, ty: Type, fill: Option<Slot>, serial: Option<u64>) -> Array {
        let inputs = Inputs { ty, serial, read: Vec::new(), typical: None, assumed: None };
        Array { length, fill, writes: Vec::new(), recent: BTreeMap::new(), inputs }
    }

    pub fn write(&mut self, write: Write) {
        if let (Some(index), None) = (write.index.as_constant(), &write.span) {
            self.recent.insert(index.clone(), write.value);
            return;
        }
        let recent = std::mem::take(&mut self.recent).into_iter();
        self.writes.extend(recent.map(|(index, value)| Write { index: index.into(), value, span: None }));
        self.writes.retain(|old| old.span.is_some() || old.index != write.index);
        self.writes.push(write);
    }

    fn size(&self) -> usize {
        self.writes.len() + self.recent.len() + self.inputs.read.len()
    }
}

impl Executor<'_> {
    fn place(&self, array: ArrayId) -> Flow<usize> {
        self.state.call.handles[array.index as usize].ok_or(Stop::Incomplete)
    }

    fn array_mut(&mut self, place: usize) -> &mut Array {
        let array = &mut self.state.arrays[place];
        self.budget
            .spend(array.writes.len() / 2 + if Rc::strong_count(array) > 1 { 3 * array.size() } else { 8 });
        Rc::make_mut(array)
    }

    pub(super) fn add_array(&mut self, array: ArrayId, length: Var, contents: Array) {
        self.state.call.slots[length.index()] = Some(Rc::new(contents.length.clone()));
        self.state.call.handles[array.index as usize] = Some(self.state.arrays.len());
        self.state.arrays.push(Rc::new(contents));
    }

    /// Whether `start <= index < end`.
    fn between(&mut self, start: &Linear, index: &Linear, end: &Linear) -> Flow<bool> {
        Ok(self.decide(index - start, Comparison::Ge)? && self.decide(index - end, Comparison::Lt)?)
    }

    /// `None` if the element is unknown, or there is none.
    pub(super) fn read(&mut self, array: ArrayId, index: Linear) -> Flow<Option<Linear>> {
        let place = self.place(array)?;
        let (array, index) = (self.state.arrays[place].clone(), self.state.path.simplified(&index));
        if !self.between(&0.into(), &index, &array.length)? {
            return Ok(None);
        }
        // The tests that found the write are not recorded: they differ between iterations, and would stop a loop
        // from being extrapolated.
        let mark = self.state.mark;
        let written = self.last_write(&array, &index)?;
        let open = array.fill.is_none();
        let value = match written.or_else(|| Some(array.fill.as_ref()?.as_deref().cloned())) {
            Some(value) => value,
            None => {
                let symbol = self.new_element(&array.inputs, &index)?;
                drop(array);
                let array = self.array_mut(place);
                array.inputs.read.push((index.clone(), symbol));
                array.write(Write { index, value: Some(Rc::new(symbol.into())), span: None });
                Some(symbol.into())
            }
        };
        self.state.mark = mark;
        if let Some(symbol) = value.as_ref().and_then(Linear::as_var).filter(|_| open) {
            self.record(Event::Read(place, symbol));
        }
        Ok(value)
    }

    /// The value of the newest write at the index, if there is one.
    fn last_write(&mut self, array: &Array, index: &Linear) -> Flow<Option<Option<Linear>>> {
        if let Some(value) = index.as_constant().and_then(|index| array.recent.get(index)) {
            return Ok(Some(value.as_deref().cloned()));
        }
        for (at, value) in array.recent.iter().take_while(|_| index.as_constant().is_none()) {
            if self.decide(index.offset(&-at), Comparison::Eq)? {
                return Ok(Some(value.as_deref().cloned()));
            }
        }
        for write in array.writes.iter().rev() {
            let away = index - &write.index;
            let (hit, slope) = match write.span.as_deref() {
                Some(Span { ends: [first, last], slope }) => {
                    (self.between(first, index, &last.offset(&Num::ONE))?, slope.clone())
                }
                None => (self.decide(away.clone(), Comparison::Eq)?, Num::ZERO),
            };
            if hit {
                return Ok(Some(write.value.as_deref().map(|value| value + &away.scaled(&slope))));
            }
        }
        Ok(None)
    }

    fn new_element(&mut self, inputs: &Inputs, index: &Linear) -> Flow<Var> {
        let Some((assumed, typical)) = inputs.assumed.as_ref().zip(inputs.typical) else {
            return Ok(self.input(inputs.ty));
        };
        let covered = self.between(&assumed.start, index, &assumed.end)?;
        let symbol = self.input(inputs.ty);
        if covered {
            self.state.path.set(symbol, self.state.path.symbol_value(typical));
            let own: Vec<_> =
                assumed.constraints.iter().map(|each| each.substitute(typical, &symbol.into())).collect();
            self.state.path.assume(&own, &mut self.budget)?;
        }
        Ok(symbol)
    }

    pub(super) fn store(&mut self, array: ArrayId, index: &Expr, value: &Expr) -> Flow<()> {
        let (index, value) = (self.evaluate(index)?, self.evaluate(value)?.map(Rc::new));
        let Some(index) = index.map(|index| self.state.path.simplified(&index)) else {
            return self.forget_array(array);
        };
        let place = self.place(array)?;
        if !self.between(&0.into(), &index, &self.state.arrays[place].length.clone())? {
            return Err(Stop::Incomplete);
        }
        self.record(Event::Store { place, index: Rc::new(index.clone()), value: value.clone() });
        self.array_mut(place).write(Write { index, value, span: None });
        Ok(())
    }

    pub(super) fn forget_array(&mut self, array: ArrayId) -> Flow<()> {
        let array = self.array_mut(self.place(array)?);
        (array.fill, array.writes, array.recent) = (Some(None), Vec::new(), BTreeMap::new());
        Ok(())
    }

    /// The first index of the slice and its end, cut to the array.
    pub(super) fn bounds(&mut self, slice: &Slice) -> Flow<(Linear, Linear)> {
        let length = self.state.arrays[self.place(slice.array)?].length.clone();
        let mut cut = |bound: &Option<Expr>, operator, limit: Linear| match bound {
            Some(bound) => {
                let bound = Some(self.known(bound)?).filter(Linear::is_integral).ok_or(Stop::Incomplete)?;
                self.binary(operator, bound, limit)?.ok_or(Stop::Incomplete)
            }
            None => Ok(limit),
        };
        Ok((cut(&slice.low, Binary::Max, 0.into())?, cut(&slice.high, Binary::Min, length)?))
    }

    /// Assumes linear bounds on the elements of an untouched array, to be applied as each is read. Returns
    /// false if the condition or the array is not of that kind.
    pub(super) fn require_lazily(&mut self, slice: &Slice, body: &Cond) -> Flow<bool> {
        let (start, end) = self.bounds(slice)?;
        let place = self.place(slice.array)?;
        let array = self.state.arrays[place].clone();
        let same_slice = array.inputs.assumed.as_ref().is_none_or(|old| old.start == start && old.end == end);
        let bounds = self
            .element_bounds(slice.array, body)
            .filter(|_| array.fill.is_none() && array.size() == 0 && same_slice);
        let Some(bounds) = bounds else { return Ok(false) };
        if !self.decide(&start - &end, Comparison::Lt)? {
            return Ok(true);
        }
        let typical = array.inputs.typical.unwrap_or_else(|| self.input(array.inputs.ty));
        let element = Var::new(var_ranges::SYMBOLIC_ELEMENT, slice.array.integer);
        let bounds: Vec<_> = bounds.iter().map(|bound| bound.substitute(element, &typical.into())).collect();
        self.state.path.assume(&bounds, &mut self.budget)?;
        let inputs = &mut self.array_mut(place).inputs;
        inputs.typical = Some(typical);
        inputs
            .assumed
            .get_or_insert(Assumed { start, end, constraints: Vec::new() })
            .constraints
            .extend(bounds);
        Ok(true)
    }

    /// The body of a quantifier as constraints on [`var_ranges::SYMBOLIC_ELEMENT`] and symbols.
    fn element_bounds(&self, array: ArrayId, body: &Cond) -> Option<Vec<Constraint>> {
        let (read, element) =
            (Expr::element(array, Expr::Position(0)), Var::new(var_ranges::SYMBOLIC_ELEMENT, array.integer));
        let body = body.rewrite(&mut |part| (*part == read).then_some(element.into()));
        body.conjuncts().iter().map(|part| self.instantiate(&part.as_constraint()?, Some(element))).collect()
    }

    /// A constraint on the call's variables as one on symbols, except for the variable `unchanged`.
    pub(super) fn instantiate(&self, constraint: &Constraint, unchanged: Option<Var>) -> Option<Constraint> {
        let value = |var: Var| match Some(var) == unchanged {
            true => Some(var.into()),
            false => self.state.call.slots.get(var.index())?.as_deref().cloned(),
        };
        let usable = !matches!(constraint.relation(), Relation::Multiple(_))
            && constraint.vars().all(|var| value(var).is_some());
        usable.then(|| constraint.map(|var| value(var).unwrap_or_default()))
    }
}
