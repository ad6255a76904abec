//! Attributes in all their spellings, and the undeclared macros that stand where attributes do.

use super::tree::{Attribute, UNKNOWN_MACRO};
use super::words::{Keyword, looks_like_macro, vendor_attribute};
use super::{Meaning, Parser};
use crate::c::problem::Attempt;
use crate::c::token::{Extent, Kind};

impl Parser<'_> {
    /// Where the attribute that starts at the index ends, if one does.
    pub(super) fn attribute_end(&self, index: usize) -> Option<usize> {
        let (text, has_arguments) = (self.text(index), self.text(index + 1) == "(");
        if text == "[" {
            return (self.text(index + 1) == "[").then(|| self.after_group(index));
        }
        if has_arguments && self.keyword(index) == Some(Keyword::Attribute) {
            return Some(self.after_group(index + 1));
        }
        vendor_attribute(text).filter(|_| self.meaning(index).is_none())?;
        let takes_number = matches!(text, "__interrupt" | "__using" | "__at" | "__align");
        Some(match self.kind(index + 1) {
            _ if takes_number && has_arguments => self.after_group(index + 1),
            Some(Kind::Number) if takes_number => index + 2,
            // The headers of Linux use it as a name.
            _ if text == "__align" => return None,
            _ => index + 1,
        })
    }

    pub(super) fn after_attributes(&self, mut index: usize) -> usize {
        while let Some(end) = self.attribute_end(index) {
            index = end;
        }
        index
    }

    pub(super) fn attributes(&mut self, found: &mut Vec<Attribute>) {
        while let Some(end) = self.attribute_end(self.next) {
            let first = std::mem::replace(&mut self.next, end);
            let within =
                |before: usize, after: usize| Extent::new((first + before).min(end - after), end - after);
            match self.text(first) {
                "[" => self.attribute_list(within(1, 1), found),
                "__attribute__" | "__attribute" | "__declspec" => self.attribute_list(within(2, 1), found),
                "_Alignas" | "alignas" => {
                    found.push(Attribute { name: "alignas".into(), arguments: within(2, 1) })
                }
                word => found.extend(vendor_attribute(word).map(bare)),
            }
        }
    }

    fn attribute_list(&self, list: Extent, found: &mut Vec<Attribute>) {
        let is_standard = self.text(list.first) == "[";
        let (mut index, mut vendor) = (list.first, "");
        while index < list.end {
            let (first, name) = (index, self.text(index).trim_matches('_'));
            index += 1;
            if self.kind(first) != Some(Kind::Word) {
                continue;
            }
            if self.text(index) == ":" {
                vendor = name;
                continue;
            }
            if self.text(index) == "(" {
                index = self.after_group(index).min(list.end);
            }
            let arguments =
                if index > first + 2 { Extent::new(first + 2, index - 1) } else { Extent::default() };
            found.push(match (is_standard, std::mem::take(&mut vendor), name) {
                _ if self.lenient && !name.contains(char::is_lowercase) => {
                    Attribute { name: UNKNOWN_MACRO.into(), arguments: Extent::new(first, index) }
                }
                // In brackets, it may belong to the type, and then can lower the alignment.
                (true, "gnu", "aligned") => bare("align"),
                (false, ..)
                | (_, "gnu", _)
                | (_, "", "noreturn" | "Noreturn")
                | (_, "clang", "overloadable") => Attribute { name: name.into(), arguments },
                _ => continue,
            });
        }
    }

    /// What may follow a declarator: attributes, an `asm` label, an address, or a macro.
    pub(super) fn trailing_attributes(&mut self, found: &mut Vec<Attribute>) -> Attempt<()> {
        loop {
            self.attributes(found);
            if self.keyword(self.next) == Some(Keyword::Assembly) {
                self.next += 1;
                found.push(Attribute { name: "asm".into(), arguments: self.group()? });
            } else if self.eat("@") {
                self.conditional()?;
                found.push(bare("at"));
            } else if matches!(self.peek(), "interrupt" | "using")
                && self.kind(self.next + 1) == Some(Kind::Number)
            {
                self.next += 2;
                found.push(bare("interrupt"));
            } else if let Some(end) = self.macro_end(self.next).filter(|end| self.ends_declarator(*end)) {
                found.push(self.unknown_macro(end));
            } else {
                return Ok(());
            }
        }
    }

    fn ends_declarator(&self, index: usize) -> bool {
        let index = self.after_attributes(index);
        let next = self.macro_end(index).map_or(index, |end| self.after_attributes(end));
        // In `f(A) TYPE A; {`, two such names are the declaration of a parameter.
        matches!(self.text(next), ";" | "," | "=" | "{" | ")")
            && (next == index || self.text(next + 1) != "{")
    }

    /// Where the use of a macro ends, if the name at the index is not declared and looks like one.
    pub(super) fn macro_end(&self, index: usize) -> Option<usize> {
        (looks_like_macro(self.text(index)) && self.is_undeclared(index)).then_some(())?;
        Some(if self.text(index + 1) == "(" { self.after_group(index + 1) } else { index + 1 })
    }

    pub(super) fn unknown_macro(&mut self, end: usize) -> Attribute {
        let first = std::mem::replace(&mut self.next, end);
        Attribute { name: UNKNOWN_MACRO.into(), arguments: self.since(first) }
    }

    /// Where an undeclared name ends that stands among specifiers, and can be neither the type nor the declared name.
    pub(super) fn specifier_macro_end(&self, index: usize, has_type: bool) -> Option<usize> {
        let may_be_any = self.lenient && !has_type && self.is_undeclared(index);
        let end = self.macro_end(index).or(may_be_any.then_some(index + 1))?;
        let mut next = self.after_attributes(end);
        while matches!(self.keyword(next), Some(Keyword::Modifier(_))) {
            next = self.after_attributes(next + 1);
        }
        let names_type =
            matches!(self.keyword(next), Some(Keyword::Type(_) | Keyword::Tag | Keyword::TypeOf))
                || self.meaning(next) == Some(Meaning::Type)
                    && !matches!(self.text(next + 1), ";" | "=" | ",");
        let (is_plain, is_macro) = (end == index + 1, looks_like_macro(self.text(index)));
        let is_decoration = match self.is_name(next) {
            // In `F(a) int a; {`, the name is that of a function.
            _ if names_type => !has_type && (is_plain || !self.is_name(index + 2) || self.lenient),
            true if has_type => is_plain && self.macro_end(next) != Some(next + 1),
            true => is_macro && (self.is_name(next + 1) || self.text(next + 1) == "*"),
            false => has_type && is_plain && self.text(next) == "*",
        };
        is_decoration.then_some(end)
    }
}

fn bare(name: &str) -> Attribute {
    Attribute { name: name.into(), arguments: Extent::default() }
}
