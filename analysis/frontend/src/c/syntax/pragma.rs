//! The pragmas that change what a program means.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::c::token::{Kind, Token, text_at, tokenize};

/// The most that a field is aligned to, if there is a limit.
#[derive(Clone, Copy, Default)]
pub(in crate::c) enum Pack {
    #[default]
    Natural,
    AtMost(u64),
    Unknown,
}

/// Each place is the index of the token that follows the pragma.
#[derive(Default)]
pub(in crate::c) struct Pragmas {
    packs: BTreeMap<usize, Pack>,
    default: Pack,
    /// Each with its label.
    pushed: Vec<(Option<Arc<str>>, Pack)>,
    /// Another file may replace their definitions.
    pub weak: Vec<Arc<str>>,
    /// Those that get another name, or are one.
    pub aliased: Vec<Arc<str>>,
    /// The function that follows handles an interrupt.
    pub interrupts: Vec<usize>,
    pub openmp: Vec<usize>,
}

impl Pragmas {
    pub(super) fn new(pack: Option<u64>) -> Pragmas {
        Pragmas { default: pack.map_or(Pack::Natural, Pack::AtMost), ..Pragmas::default() }
    }

    pub fn pack_at(&self, index: usize) -> Pack {
        self.packs.range(..=index).next_back().map_or(self.default, |(_, pack)| *pack)
    }

    pub(super) fn pack_from(&mut self, index: usize, pack: Pack) {
        self.packs.insert(index, pack);
    }

    pub(super) fn read(&mut self, text: &str, index: usize) {
        let tokens = tokenize(text);
        let names =
            || tokens.iter().skip(1).filter(|token| token.kind == Kind::Word).map(|own| own.text.clone());
        match text_at(&tokens, 0) {
            "pack" if text_at(&tokens, 1) == "(" => self.pack(&tokens, index),
            "pack" | "ms_struct" | "options" | "align" => drop(self.packs.insert(index, Pack::Unknown)),
            "weak" if tokens.len() == 2 => self.weak.extend(names()),
            "weak" | "redefine_extname" => self.aliased.extend(names()),
            "vector" | "interrupt" | "INTERRUPT" => self.interrupts.push(index),
            "omp" => self.openmp.push(index),
            _ => {}
        }
    }

    fn pack(&mut self, tokens: &[Token], index: usize) {
        let arguments: Vec<&Token> =
            tokens.iter().skip(1).filter(|own| !"(,)".contains(&*own.text)).collect();
        let (action, rest) = match arguments.split_first() {
            Some((first, rest)) if first.is("push") || first.is("pop") || first.is("show") => {
                (&*first.text, rest)
            }
            _ => ("", &arguments[..]),
        };
        let label = rest.first().filter(|own| own.kind == Kind::Word).map(|own| own.text.clone());
        let mut pack = self.pack_at(index);
        match action {
            "push" => self.pushed.push((label.clone(), pack)),
            "pop" => {
                let found = self.pushed.iter().rposition(|(own, _)| label.is_none() || *own == label);
                pack = found.map_or(Pack::Unknown, |found| self.pushed.split_off(found)[0].1);
            }
            "" if rest.is_empty() => pack = self.default,
            _ => {}
        }
        match rest.last().map(|last| last.text.parse::<u64>()) {
            Some(Ok(_)) if action == "pop" => pack = Pack::Unknown,
            Some(Ok(most @ (1 | 2 | 4 | 8 | 16))) => pack = Pack::AtMost(most),
            // Some compilers replace a macro here, and others take it for a label.
            Some(_) if action != "pop" => pack = Pack::Unknown,
            _ => {}
        }
        self.packs.insert(index, pack);
    }
}
