//! Initialisers that are too large to be modelled, and so not worth parsing.

use super::Code;
use crate::c::limits;

#[derive(Clone, Copy)]
pub(in crate::c) struct Table {
    /// Its closing brace.
    pub close: usize,
    pub items: u64,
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
        let (mut table, mut next, mut designated) =
            (Table { close, items: 0, braced: true }, open + 1, false);
        while next < close {
            if next == open + 1 || self.text(next - 1) == "," {
                table.items += 1;
                table.braced &= self.text(next) == "{";
                designated |= self.text(next) == "[";
            }
            next = self.partner(next).unwrap_or(next).max(next) + 1;
        }
        (!designated || self.states_length(open - 1)).then_some(table)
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
