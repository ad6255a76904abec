//! Initialisers that are too large to be modelled, and so not worth parsing.

use super::Code;
use crate::c::limits;
use crate::c::literal::{self, Number};

#[derive(Clone, Copy)]
pub(in crate::c) struct Table {
    /// Its closing brace.
    pub close: usize,
    /// If its declaration states none, and each item is one element.
    pub length: u64,
    /// Each item has braces of its own.
    pub braced: bool,
}

impl Code {
    /// The table that starts at this token, if one does.
    pub fn table(&self, open: usize) -> Option<Table> {
        let close = self.partner(open).filter(|close| *close > open + limits::TABLE_TOKENS)?;
        (self.text(open) == "{" && self.text(open.checked_sub(1)?) == "=").then_some(())?;
        let commas = self.tokens[open..close].iter().filter(|token| token.is(",")).count();
        (commas > limits::INITIAL_VALUES).then_some(())?;
        let (mut table, mut next, mut position) = (Table { close, length: 0, braced: true }, open + 1, 0_u64);
        while next < close {
            if next == open + 1 || self.text(next - 1) == "," {
                match self.designated(next) {
                    Some(index) => (position, next) = (index, next + 4),
                    None if self.text(next) == "[" => return self.states_length(open - 1).then_some(table),
                    None => {}
                }
                position = position.saturating_add(1);
                table.length = table.length.max(position);
                table.braced &= self.text(next) == "{";
            }
            next = self.partner(next).unwrap_or(next).max(next) + 1;
        }
        Some(table)
    }

    /// The number in `[7] =`.
    fn designated(&self, first: usize) -> Option<u64> {
        ([0, 2, 3].map(|offset| self.text(first + offset)) == ["[", "]", "="]).then_some(())?;
        let Number::Integer(index) = literal::number(self.text(first + 1))? else { return None };
        Some(index.value)
    }

    /// Whether the declarator before this `=` ends in dimensions, of which the first is not empty.
    fn states_length(&self, equals: usize) -> bool {
        let (mut first, mut stated) = (equals, false);
        while let Some(close) = first.checked_sub(1).filter(|close| self.text(*close) == "]")
            && let Some(open) = self.partner(close)
        {
            (first, stated) = (open, close > open + 1);
        }
        stated && self.text(first.saturating_sub(1)) != ")"
    }
}
