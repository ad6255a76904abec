//! The tokens of a file, with annotations and attributes set aside and brackets paired.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::rc::Rc;

use super::words::is_name;
use crate::c::library;
use crate::c::token::{Extent, Kind, Token, skip_group, text_at};

#[derive(Default)]
pub(in crate::c) struct Code {
    /// The program's tokens, then those of the annotations.
    pub tokens: Vec<Token>,
    /// How many are the program's.
    pub length: usize,
    /// By the index of the token that follows them. Comments in a row are one annotation, which
    /// starts with the first one's mark.
    pub annotations: BTreeMap<usize, Extent>,
    /// The words of GNU and C23 attributes, by the index of the token that follows them.
    attributes: BTreeMap<usize, Vec<Rc<str>>>,
    /// The functions and objects that attributes and `asm` labels give another name or another caller.
    pub referred: Vec<Rc<str>>,
    partners: Vec<Option<u32>>,
}

impl Code {
    pub fn new(input: &[Token]) -> Code {
        let (mut code, mut logic, mut next) = (Code::default(), Vec::new(), 0);
        while let Some(token) = input.get(next) {
            next = if token.kind == Kind::AnnotationStart {
                let length =
                    input[next..].iter().take_while(|token| token.kind != Kind::AnnotationEnd).count();
                let annotation = code.annotations.entry(code.tokens.len());
                let extent = annotation.or_insert(Extent::new(logic.len(), 0));
                let continues = extent.end > 0;
                logic.extend_from_slice(&input[next + usize::from(continues)..next + length]);
                extent.end = logic.len();
                next + length + 1
            } else {
                code.take(input, next)
            };
        }
        code.length = code.tokens.len();
        code.pair_brackets();
        for extent in code.annotations.values_mut() {
            *extent = Extent::new(extent.first + code.length, extent.end + code.length);
        }
        code.tokens.append(&mut logic);
        code
    }

    pub fn text(&self, index: usize) -> &str {
        text_at(&self.tokens[..self.length], index)
    }

    pub fn partner(&self, bracket: usize) -> Option<usize> {
        Some((*self.partners.get(bracket)?)? as usize)
    }

    /// Whether one of the attributes stands before one of the tokens.
    pub fn has_attribute(&self, before: RangeInclusive<usize>, names: &[&str]) -> bool {
        let named = |word: &Rc<str>| names.contains(&word.trim_matches('_'));
        !before.is_empty() && self.attributes.range(before).any(|(_, words)| words.iter().any(named))
    }

    /// Copies or sets aside what starts at `next`, and returns where it ends.
    fn take(&mut self, input: &[Token], next: usize) -> usize {
        let token = &input[next];
        let open = match (&*token.text, text_at(input, next + 1)) {
            ("__extension__" | "__cdecl" | "__stdcall" | "_Nonnull" | "_Nullable", _) => return next + 1,

            ("asm" | "__asm" | "__asm__", _) => return self.assembly(input, next),
            ("__attribute__" | "__attribute" | "__declspec" | "_Alignas" | "alignas", "(")
            | ("_Static_assert" | "static_assert" | "_Pragma", "(") => Some(next + 1),
            ("[", "[") if text_at(input, next + 2) != "[" => Some(next),
            _ => None,
        };
        let Some(end) = open.and_then(|open| group_end(input, open)) else {
            self.tokens.push(token.clone());
            return next + 1;
        };
        if token.text.ends_with("_assert") {
            return end;
        }
        for (position, word) in input[next..end].iter().enumerate() {
            if matches!(word.text.trim_matches('_'), "cleanup" | "alias" | "weakref" | "ifunc") {
                self.refer(&input[next + position + 1..end]);
            }
        }
        let words = input[next..end].iter().filter(|token| token.kind == Kind::Word);
        self.attributes.entry(self.tokens.len()).or_default().extend(words.map(|word| word.text.clone()));
        end
    }

    /// Notes the name in the parentheses that the tokens start with. It may be in quotes, and in pieces.
    fn refer(&mut self, tokens: &[Token]) {
        let pieces =
            tokens.iter().skip(1).take_while(|token| matches!(token.kind, Kind::Word | Kind::String));
        self.referred.push(pieces.map(|token| token.text.trim_matches('"')).collect::<String>().into());
    }

    /// Turns assembly into a call with the names in it as arguments, and a declarator's `asm` label into an attribute.
    fn assembly(&mut self, input: &[Token], start: usize) -> usize {
        let open = start + 1 + input[start + 1..].iter().take(3).take_while(|t| t.kind == Kind::Word).count();
        let Some(end) = group_end(input, open).filter(|_| input[open].is("(")) else {
            self.tokens.push(input[start].clone());
            return start + 1;
        };
        let plain = open == start + 1 && input[open..end].iter().all(|token| !token.is(":"));
        if plain
            && self.tokens.last().is_some_and(|last| is_name(last) || last.is(")") || last.is("]"))
            && !self.after_test()
        {
            self.refer(&input[open..end]);
            self.attributes.entry(self.tokens.len()).or_default().push("asm".into());
            return end;
        }
        let origin = input[start].origin.through(input[end - 1].origin);
        let mark = |text: &str| Token::new(Kind::Punctuation, text, origin);
        let jumps = input[start..open].iter().any(|token| token.is("goto"));
        let name = if jumps { library::ASSEMBLY_GOTO } else { library::ASSEMBLY };
        self.tokens.extend([Token::new(Kind::Word, name, origin), mark("(")]);
        for name in input[open..end].iter().filter(|token| is_name(token)) {
            self.tokens.extend([name.clone(), mark(",")]);
        }
        self.tokens.extend([Token::new(Kind::Number, "0", origin), mark(")")]);
        end
    }

    /// Whether the last tokens are the parenthesis of an `if` or a loop.
    fn after_test(&self) -> bool {
        let mut depth = 0;
        let mut before = self.tokens.iter().rev().skip_while(|token| {
            depth += i32::from(token.is(")")) - i32::from(token.is("("));
            depth > 0
        });
        before.nth(1).is_some_and(|word| matches!(&*word.text, "if" | "while" | "for"))
    }

    /// A brace closes the parentheses left open within it, so that they harm nothing outside.
    fn pair_brackets(&mut self) {
        self.partners = vec![None; self.length];
        let mut open: Vec<usize> = Vec::new();
        for (index, token) in self.tokens.iter().enumerate() {
            let opener = match &*token.text {
                "(" | "[" | "{" => {
                    open.push(index);
                    continue;
                }
                ")" => "(",
                "]" => "[",
                "}" => "{",
                _ => continue,
            };
            while opener == "{" && open.pop_if(|top| !self.tokens[*top].is("{")).is_some() {}
            if let Some(partner) = open.pop_if(|top| self.tokens[*top].is(opener)) {
                self.partners[partner] = Some(index as u32);
                self.partners[index] = Some(partner as u32);
            }
        }
    }
}

/// Where a group ends that is to be set aside. One that is not closed soon is left for the parser to report.
fn group_end(input: &[Token], open: usize) -> Option<usize> {
    const LONGEST: usize = 1000;
    let near = input.get(..open + LONGEST).unwrap_or(input);
    Some(skip_group(near, open)).filter(|end| *end < near.len())
}
