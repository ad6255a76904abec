//! Initialisers, with their designators and omitted braces, as lists of values for cells.

use std::collections::BTreeSet;

use holds_domains::Num;

use super::Resolver;
use super::operators::{convert, decay};
use crate::c::ast::{Expr, Form, Initial};
use crate::c::pattern::matches_any;
use crate::c::problem::{Attempt, Refusal};
use crate::c::syntax::Table;
use crate::c::syntax::tree::{self, Designator, Entry, Initializer};
use crate::c::syntax::words::is_name;
use crate::c::token::Extent;
use crate::c::types::{Length, Type};
use crate::c::{limits, literal};

/// A part of the object that is being initialised.
#[derive(Clone)]
struct Part {
    ty: Type,
    cell: Option<usize>,
    index: Option<u64>,
    /// The positions that lead to it.
    path: Vec<u64>,
}

/// The aggregates that are being filled, outermost first, each with its next position.
type Way = Vec<(Part, u64)>;

#[derive(Default)]
struct Values {
    list: Vec<(Vec<u64>, Initial)>,
    /// The greatest path so far.
    furthest: Vec<u64>,
    /// The paths of the structs that are given a whole value.
    copies: BTreeSet<Vec<u64>>,
    /// It is not certain which parts get which values.
    uncertain: bool,
    /// Some part is given a second value, so that the first may not be evaluated.
    overrides: bool,
}

impl Values {
    fn add(&mut self, part: Part, value: Expr) {
        self.overrides |= !self.list.is_empty()
            && part.path <= self.furthest
            && self.list.iter().any(|(path, _)| *path == part.path);
        self.furthest = std::mem::take(&mut self.furthest).max(part.path.clone());
        self.note_override(&part);
        if matches!(part.ty, Type::Record(_)) {
            self.copies.insert(part.path.clone());
        }
        let value = convert(value, &part.ty);
        self.list.push((part.path, Initial { cell: part.cell, index: part.index, value }));
    }

    /// A value that is evaluated, but of which it is not known where it goes.
    fn add_stray(&mut self, value: Expr) {
        self.uncertain = true;
        self.list.push((Vec::new(), Initial { cell: None, index: None, value: decay(value) }));
    }

    /// Compilers disagree on what is left of a copied struct when one of its fields is given again.
    fn note_override(&mut self, part: &Part) {
        self.uncertain |= (0..part.path.len()).any(|length| self.copies.contains(&part.path[..length]));
    }

    /// A part that is given a second list or string starts afresh.
    fn clear(&mut self, part: &Part) {
        self.note_override(part);
        if part.path <= self.furthest {
            let before = self.list.len();
            self.list.retain(|(path, _)| !path.starts_with(&part.path));
            self.overrides |= self.list.len() < before;
        }
    }
}

impl Resolver<'_> {
    /// Also returns the type, which may have got its length.
    pub(super) fn initializer(&mut self, ty: Type, syntax: &Initializer) -> Attempt<(Type, Vec<Initial>)> {
        let cell = (self.program.types.cell_count(&ty) > 0).then_some(0);
        if let Initializer::List(at, entries) = syntax
            && let Some(table) = self.code.table(at.first).filter(|_| entries.is_empty())
        {
            return Ok(self.unread_table(ty, table, cell, *at));
        }
        let whole = Part { ty: ty.unqualified().clone(), cell, index: None, path: Vec::new() };
        let mut values = Values::default();
        let length = match syntax {
            Initializer::List(_, entries) => self.list(whole, entries, &mut values)?,
            Initializer::Value(value) => {
                let value = self.expression(value)?;
                self.single(whole, value, &mut values)?
            }
        };
        if values.overrides
            && self.body.result.is_some()
            && syntax.at().range().any(|index| self.steps_or_calls(index))
        {
            return Err(Refusal::unsupported(
                syntax.at(),
                "a side effect in an initialiser that overrides a value",
            ));
        }
        if values.uncertain {
            values.list.iter_mut().for_each(|(_, initial)| initial.cell = None);
        }
        let ty = match ty {
            ty if values.uncertain => ty.volatile(),
            Type::Array(element, Length::Unknown) => Type::Array(element, Length::Fixed(length)),
            ty => ty,
        };
        Ok((ty, values.list.into_iter().map(|(_, initial)| initial).collect()))
    }

    /// It has too many values to be modelled, so only its length and the names in it matter.
    fn unread_table(
        &mut self,
        ty: Type,
        table: Table,
        cell: Option<usize>,
        at: Extent,
    ) -> (Type, Vec<Initial>) {
        self.expose(at);
        let ty = match ty {
            Type::Array(element, Length::Unknown) if table.braced || is_scalar(&element) => {
                Type::Array(element, Length::Fixed(table.length))
            }
            ty => ty,
        };
        let value = Expr::new(Form::Unknown("an initialiser with this many values"), Type::Unknown, at);
        (ty, vec![Initial { cell, index: None, value }])
    }

    /// The part at a position within an aggregate, if there is one.
    fn within(&self, outer: &Part, position: u64) -> Option<Part> {
        let (ty, cell, index) = match &outer.ty {
            Type::Array(element, Length::Fixed(length)) if position < *length => (
                &**element,
                outer.cell,
                Some(outer.index.unwrap_or(0).checked_mul(*length)?.checked_add(position)?),
            ),
            Type::Array(element, Length::Unknown) => (&**element, outer.cell, Some(position)),
            Type::Record(record) => {
                let field = self.program.types.records[*record].fields.get(position as usize)?;
                (&field.ty, outer.cell.zip(field.cell).map(|(outer, own)| outer + own), outer.index)
            }
            _ => return None,
        };
        Some(Part {
            ty: ty.unqualified().clone(),
            cell,
            index,
            path: [&outer.path[..], &[position]].concat(),
        })
    }

    /// The position after this one. A union takes one value only.
    fn following(&self, outer: &Part, position: u64) -> u64 {
        match outer.ty {
            Type::Record(record) if self.program.types.records[record].is_union => u64::MAX,
            _ => position.saturating_add(1),
        }
    }

    /// Returns how many elements it gives an array.
    fn list(&mut self, whole: Part, entries: &[Entry], values: &mut Values) -> Attempt<u64> {
        values.clear(&whole);
        if !matches!(whole.ty, Type::Array(..) | Type::Record(_)) {
            return self.loose_list(whole, entries, values).map(|()| 0);
        }
        // Its length is a constant that is not known, as a variable-length array takes no values.
        if matches!(whole.ty, Type::Array(_, Length::Variable(_))) && !entries.is_empty() {
            return self.stray_entries(entries, values).map(|()| 0);
        }
        let (mut open, mut length) = (vec![(whole.clone(), 0)], 0);
        for (number, entry) in entries.iter().enumerate() {
            let (rest, Some(ways)) = (&entries[number + 1..], self.designated(&whole, entry)?) else {
                return self.stray_entries(&entries[number..], values).map(|()| 0);
            };
            for way in ways {
                if !way.is_empty() {
                    open = way;
                }
                if entry.designators.is_empty() && self.may_be_list(&entry.value) {
                    return self.stray_entries(&entries[number..], values).map(|()| 0);
                }
                let (mut value, inner) = match &entry.value {
                    Initializer::Value(value) => (Some(self.expression(value)?), &[][..]),
                    Initializer::List(_, inner) => (None, &inner[..]),
                };
                if let Some(text) = value.take_if(|value| entries.len() == 1 && is_text_for(value, &whole.ty))
                {
                    return self.single(whole, text, values);
                }
                let Some(part) = self.next_part(&mut open, value.as_ref()) else { continue };
                let is_followed = rest.first().is_some_and(|next| next.designators.is_empty());
                if let Some(value) =
                    value.take_if(|value| self.is_ambiguous(&open, &part, value, is_followed))
                {
                    values.add_stray(value);
                    return self.stray_entries(rest, values).map(|()| 0);
                }
                length = length.max(open[0].1.saturating_add(1));
                match value {
                    Some(value) => self.single(part, value, values)?,
                    None => self.list(part, inner, values)?,
                };
                if let Some((outer, position)) = open.last_mut() {
                    *position = self.following(outer, *position);
                }
            }
        }
        Ok(length)
    }

    /// Whether it may be a macro of a missing header that stands for several values, or for none.
    fn may_be_list(&self, value: &Initializer) -> bool {
        let first = &self.code.tokens[value.at().first];
        self.gaps.missing_header
            && is_name(first)
            && self.scopes.find(&first.text).is_none()
            && !matches_any("NULL true false __builtin_*", &first.text)
    }

    /// Whether it is unknown how much a value without braces fills, and so where the value after it goes.
    fn is_ambiguous(&self, open: &[(Part, u64)], part: &Part, value: &Expr, is_followed: bool) -> bool {
        let is_endless = |(outer, _): &(Part, u64)| matches!(outer.ty, Type::Array(_, Length::Unknown));
        let is_whole = part.ty == value.ty && part.ty != Type::Unknown
            || is_text_for(value, &part.ty)
            || self.code.text(value.at.first).ends_with("_INITIALIZER");
        let is_bit_field = matches!(open.last(), Some((Part { ty: Type::Record(record), .. }, position))
            if self.program.types.records[*record].fields[*position as usize].is_bit_field);
        let is_unread_array = matches!(part.ty, Type::Array(..)) && !is_text_for(value, &part.ty);
        is_unread_array
            || is_followed
                && (!is_whole && !is_bit_field && !is_scalar(&part.ty) || open.iter().skip(1).any(is_endless))
    }

    fn stray_entries(&mut self, entries: &[Entry], values: &mut Values) -> Attempt<()> {
        values.uncertain = true;
        for entry in entries {
            match &entry.value {
                Initializer::List(_, inner) => self.stray_entries(inner, values)?,
                Initializer::Value(value) => values.add_stray(self.expression(value)?),
            }
        }
        Ok(())
    }

    /// Braces around a scalar, or around the values of a type that is not known.
    fn loose_list(&mut self, part: Part, entries: &[Entry], values: &mut Values) -> Attempt<()> {
        for entry in entries.iter().take(if part.ty == Type::Unknown { usize::MAX } else { 1 }) {
            match &entry.value {
                Initializer::List(_, inner) => self.loose_list(part.clone(), inner, values)?,
                Initializer::Value(value) => values.add(part.clone(), self.value(value)?),
            }
        }
        Ok(())
    }

    /// The part that takes the next value: braces may be left out on the way to it.
    fn next_part(&self, open: &mut Way, value: Option<&Expr>) -> Option<Part> {
        loop {
            let (outer, position) = open.last()?;
            let Some(part) = self.within(outer, *position) else {
                (open.len() > 1).then(|| open.pop())?;
                let (outer, position) = open.last_mut()?;
                *position = self.following(outer, *position);
                continue;
            };
            let takes = |value: &Expr| {
                value.ty == Type::Unknown || part.ty == value.ty || is_text_for(value, &part.ty)
            };
            if value.is_none_or(takes) || self.within(&part, 0).is_none() {
                return Some(part);
            }
            open.push((part, 0));
        }
    }

    /// The way to each part that the entry gives a value: an empty one if it has no designator, and several for
    /// a range. `None` if they are not known.
    fn designated(&mut self, whole: &Part, entry: &Entry) -> Attempt<Option<Vec<Way>>> {
        let mut ways = vec![(Way::new(), Some(whole.clone()))];
        for designator in &entry.designators {
            let choices: Option<Vec<Vec<u64>>> = match designator {
                Designator::Field(name) => {
                    let path = ways[0]
                        .1
                        .as_ref()
                        .and_then(|outer| self.types().member(&outer.ty, &self.text(*name)));
                    path.map(|path| vec![path.into_iter().map(|position| position as u64).collect()])
                }
                Designator::Index(first, last) => {
                    let ends = self.position(first)?.zip(self.position(last.as_ref().unwrap_or(first))?);
                    // The value of a range is evaluated once, so only a plain one may be repeated.
                    let is_plain = |index| {
                        !matches!(self.code.text(index), "(" | "..." | "++" | "--")
                            && !self.code.text(index).ends_with('=')
                    };
                    let repeats = last.is_none() || entry.value.at().range().all(is_plain);
                    let most = (limits::INITIAL_VALUES / ways.len()) as u64;
                    let ends = ends.filter(|(first, last)| first <= last && repeats && last - first < most);
                    ends.map(|(first, last)| (first..=last).map(|position| vec![position]).collect())
                }
            };
            let Some(choices) = choices else { return Ok(None) };
            let follow = |(way, choice): (&(Way, Option<Part>), &Vec<u64>)| {
                choice.iter().try_fold(way.clone(), |(mut open, outer), position| {
                    let inner = self.within(outer.as_ref()?, *position);
                    open.push((outer?, *position));
                    Some((open, inner))
                })
            };
            let pairs = ways.iter().flat_map(|way| choices.iter().map(move |choice| (way, choice)));
            let Some(longer) = pairs.map(follow).collect() else { return Ok(None) };
            ways = longer;
        }
        Ok(Some(ways.into_iter().map(|(open, _)| open).collect()))
    }

    fn position(&mut self, index: &tree::Expr) -> Attempt<Option<u64>> {
        Ok(self.value(index)?.constant().and_then(|position| position.to_i64()?.try_into().ok()))
    }

    /// Returns how many elements it gives an array.
    fn single(&mut self, part: Part, value: Expr, values: &mut Values) -> Attempt<u64> {
        if is_text_for(&value, &part.ty) {
            values.clear(&part);
            let units = literal::string(&self.code.tokens[value.at.range()], self.types()).1;
            let Some(units) = units.filter(|_| !matches!(part.ty, Type::Array(_, Length::Variable(_))))
            else {
                values.add_stray(value);
                return Ok(0);
            };
            for (position, unit) in units.iter().enumerate() {
                if let Some(element) = self.within(&part, position as u64) {
                    values.add(
                        element,
                        Expr::implied(Num::int((*unit).into()), self.types().with_bits(32, false)),
                    );
                }
            }
            return Ok(units.len() as u64 + 1);
        }
        if matches!(part.ty, Type::Array(..)) {
            return Err(Refusal::unsupported(value.at, "this way to initialise an array"));
        }
        values.add(part, decay(value));
        Ok(0)
    }

    /// String literals in a row.
    pub(super) fn string(&self, at: Extent) -> Expr {
        let (unit, units) = literal::string(&self.code.tokens[at.range()], self.types());
        let length = units.map_or(Length::Unknown, |units| Length::Fixed(units.len() as u64 + 1));
        Expr::new(Form::Text, Type::Array(unit.into(), length), at)
    }
}

fn is_scalar(ty: &Type) -> bool {
    matches!(ty.unqualified(), Type::Bool | Type::Int(_) | Type::Float(_) | Type::Pointer(_))
}

fn is_text_for(value: &Expr, ty: &Type) -> bool {
    matches!((&value.form, &value.ty, ty), (Form::Text, Type::Array(..), Type::Array(element, _))
        if element.unqualified().is_integer())
}
