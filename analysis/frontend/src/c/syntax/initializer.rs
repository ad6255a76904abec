//! Initialisers and their designators.

use super::Parser;
use super::tree::{Designator, Entry, Initializer};
use crate::c::problem::Attempt;

impl Parser<'_> {
    pub(super) fn initializer(&mut self, may_be_table: bool) -> Attempt<Initializer> {
        let (first, mut entries) = (self.next, Vec::new());
        if !self.eat("{") {
            return self.assignment().map(Initializer::Value);
        }
        if may_be_table && let Some(table) = self.code.table(first) {
            self.next = table.close;
        }
        while !self.eat("}") {
            let mut designators = self.designators()?;
            // GCC's old spellings are `field: value` and `[index] value`.
            if self.is_name(self.next) && self.text(self.next + 1) == ":" {
                designators.push(Designator::Field(self.next));
                self.next += 2;
            } else if !designators.is_empty() {
                self.eat("=");
            }
            entries.push(Entry { designators, value: self.nested(|this| this.initializer(false))? });
            if self.peek() != "}" {
                self.expect(",")?;
            }
        }
        Ok(Initializer::List(self.since(first), entries))
    }

    pub(super) fn designators(&mut self) -> Attempt<Vec<Designator>> {
        let mut designators = Vec::new();
        loop {
            if self.eat(".") {
                designators.push(Designator::Field(self.name()?));
            } else if self.eat("[") {
                let first = self.conditional()?;
                designators
                    .push(Designator::Index(first, self.eat("...").then(|| self.conditional()).transpose()?));
                self.expect("]")?;
            } else {
                return Ok(designators);
            }
        }
    }
}
