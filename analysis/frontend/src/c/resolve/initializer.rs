//! Initialisers, with their designators and omitted braces, as lists of values for cells.

use holds_domains::Num;
use holds_program::IntType;

use super::Resolver;
use super::operators::{convert, decay};
use crate::c::ast::{Expr, Form, Initial};
use crate::c::literal;
use crate::c::problem::{Attempt, Refusal};
use crate::c::syntax::Node;
use crate::c::token::{Extent, Kind};
use crate::c::types::{Length, Type};

/// A part of the object that is being initialised.
#[derive(Clone)]
struct Part {
    ty: Type,
    cell: Option<usize>,
    index: Option<u64>,
    /// The positions that lead to it.
    path: Vec<u64>,
}

#[derive(Default)]
struct Values {
    list: Vec<(Vec<u64>, Initial)>,
    /// The greatest path so far.
    furthest: Vec<u64>,
}

impl Values {
    fn add(&mut self, part: Part, value: Expr) {
        self.furthest = std::mem::take(&mut self.furthest).max(part.path.clone());
        let value = convert(value, &part.ty);
        self.list.push((part.path, Initial { cell: part.cell, index: part.index, value }));
    }

    /// A part that is given a second list or string starts afresh.
    fn clear(&mut self, part: &Part) {
        if part.path <= self.furthest {
            self.list.retain(|(path, _)| !path.starts_with(&part.path));
        }
    }
}

impl Resolver<'_> {
    /// Also returns the type, which may have got its length.
    pub(super) fn initializer(&mut self, ty: Type, node: &Node) -> Attempt<(Type, Vec<Initial>)> {
        let cell = (self.program.types.cell_count(&ty) > 0).then_some(0);
        let whole = Part { ty: ty.unqualified().clone(), cell, index: None, path: Vec::new() };
        let mut values = Values::default();
        let length = if node.kind == "initializer_list" {
            self.list(whole, node, &mut values)?
        } else {
            let value = self.expression(node)?;
            self.single(whole, value, &mut values)?
        };
        let ty = match ty {
            Type::Array(element, Length::Unknown) => Type::Array(element, Length::Fixed(length)),
            ty => ty,
        };
        Ok((ty, values.list.into_iter().map(|(_, initial)| initial).collect()))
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
    fn list(&mut self, whole: Part, node: &Node, values: &mut Values) -> Attempt<u64> {
        values.clear(&whole);
        if !matches!(whole.ty, Type::Array(..) | Type::Record(_)) {
            return self.loose_list(whole, node, values).map(|()| 0);
        }
        // The aggregates that are being filled, outermost first, each with its next position.
        let (mut open, mut length) = (vec![(whole.clone(), 0)], 0);
        for item in &node.children {
            let given = match item.kind {
                "initializer_pair" => self.designate(item, &mut open)?,
                _ => item,
            };
            let mut value = (given.kind != "initializer_list").then(|| self.expression(given)).transpose()?;
            if let Some(text) =
                value.take_if(|value| node.children.len() == 1 && is_text_for(value, &whole.ty))
            {
                return self.single(whole, text, values);
            }
            let Some(part) = self.next_part(&mut open, value.as_ref()) else { continue };
            length = length.max(open[0].1.saturating_add(1));
            match value {
                Some(value) => self.single(part, value, values)?,
                None => self.list(part, given, values)?,
            };
            if let Some((outer, position)) = open.last_mut() {
                *position = self.following(outer, *position);
            }
        }
        Ok(length)
    }

    /// Braces around a scalar, or around the values of a type that is not known.
    fn loose_list(&mut self, part: Part, node: &Node, values: &mut Values) -> Attempt<()> {
        for item in node.children.iter().take(if part.ty == Type::Unknown { usize::MAX } else { 1 }) {
            let item = item.field("value").filter(|_| item.kind == "initializer_pair").unwrap_or(item);
            if item.kind == "initializer_list" {
                self.loose_list(part.clone(), item, values)?;
            } else {
                values.add(part.clone(), self.value(item)?);
            }
        }
        Ok(())
    }

    /// The part that takes the next value: braces may be left out on the way to it.
    fn next_part(&self, open: &mut Vec<(Part, u64)>, value: Option<&Expr>) -> Option<Part> {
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

    /// Moves to the part that the designators name, and returns the value.
    fn designate<'n>(&mut self, pair: &'n Node, open: &mut Vec<(Part, u64)>) -> Attempt<&'n Node> {
        let mut outer = open.drain(..).next().map(|(whole, _)| whole);
        for designator in pair.children.iter().filter(|child| child.role == "designator") {
            let name = self.text(designator.at.end - 1);
            let path = match designator.kind {
                "subscript_designator" => {
                    let position = self.value(designator.first()?)?.constant();
                    position.and_then(|position| Some(vec![usize::try_from(position.to_i64()?).ok()?]))
                }
                _ => outer.as_ref().and_then(|outer| self.program.types.member(&outer.ty, &name)),
            };
            for position in path.ok_or_else(|| designator.unsupported())? {
                let part = outer.ok_or_else(|| designator.unsupported())?;
                outer = self.within(&part, position as u64);
                open.push((part, position as u64));
            }
        }
        pair.part("value")
    }

    /// Returns how many elements it gives an array.
    fn single(&mut self, part: Part, value: Expr, values: &mut Values) -> Attempt<u64> {
        if is_text_for(&value, &part.ty) {
            values.clear(&part);
            let units = self.string_units(value.at);
            for (position, unit) in units.iter().enumerate() {
                if let Some(element) = self.within(&part, position as u64) {
                    values.add(element, Expr::implied(Num::int((*unit).into()), Type::INT));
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

    fn string_units(&self, at: Extent) -> Vec<u32> {
        self.code.tokens[at.range()].iter().flat_map(|token| literal::units(&token.text)).collect()
    }

    /// String literals in a row.
    pub(super) fn string(&self, at: Extent) -> Expr {
        let plain =
            self.code.tokens[at.range()].iter().all(|t| t.kind == Kind::String && t.text.starts_with('"'));
        let ty = if plain {
            let length = Length::Fixed(self.string_units(at).len() as u64 + 1);
            Type::Array(Type::Int(IntType { bits: 8, signed: true }).into(), length)
        } else {
            Type::Unknown.pointer()
        };
        Expr::new(Form::Text, ty, at)
    }
}

fn is_text_for(value: &Expr, ty: &Type) -> bool {
    matches!((&value.form, &value.ty, ty), (Form::Text, Type::Array(..), Type::Array(element, _))
        if element.unqualified().is_integer())
}
