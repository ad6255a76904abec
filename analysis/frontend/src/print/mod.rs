//! Conditions and expressions as source text that means what they mean. `None` is for what cannot be written.

mod c;
mod chain;
mod condition;
mod expression;
mod text;
mod toy;

use holds_domains::{Interval, Var};
use holds_program::{Cond, Expr, Function, IntType};
use rustc_hash::FxHashMap;

use crate::Language;
use crate::c::Build;

/// A language, with the width of `int` if that is C.
#[derive(Clone, Copy)]
pub struct Notation {
    dialect: Dialect,
    int_bits: u8,
}

/// The condition as it would stand in code.
pub fn cond(condition: &Cond, function: &Function, notation: impl Into<Notation>) -> Option<String> {
    Some(Printer::new(function, notation.into()).condition(condition)?.text)
}

/// The condition as it would stand in a contract. For C that is ACSL, whose arithmetic cannot overflow.
pub fn contract(condition: &Cond, function: &Function, notation: impl Into<Notation>) -> Option<String> {
    let notation = notation.into();
    if notation.dialect == Dialect::Toy {
        return cond(condition, function, notation);
    }
    let text = cond(condition, function, Notation { dialect: Dialect::Acsl, ..notation })?;
    (!names_hidden_input(condition, function) && !names_keyword(condition, function)).then_some(text)
}

/// In C these words may be names, but in an annotation they are keywords.
fn names_keyword(condition: &Cond, function: &Function) -> bool {
    let arrays = condition.arrays().into_iter().map(|array| &function.array(array).name);
    let names = condition.vars().into_iter().map(|var| &function.variable(var).name).chain(arrays);
    let mut words = names.flat_map(|name| name.split(|own: char| !own.is_alphanumeric() && own != '_'));
    words.any(|word| matches!(word, "requires" | "ensures" | "integer" | "real" | "boolean"))
}

/// A C function may use a global that has no name where its contract stands, or whose name a parameter has.
fn names_hidden_input(condition: &Cond, function: &Function) -> bool {
    let Some(entry) = function.nodes.get(function.entry.index()) else { return false };
    let lengths = condition.arrays().into_iter().map(|array| function.array(array).length);
    let inputs = function.inputs();
    condition
        .vars()
        .into_iter()
        .chain(lengths)
        .any(|var| inputs.contains(&var) && !entry.visible.contains(&var))
}

/// Facts that all hold at one place, less those that cannot be written. In Toy, neighbours form chains. In C,
/// a cast is left out where the facts rule out the overflow. A disjunction has no parentheses around it.
pub fn facts(facts: &[Cond], function: &Function, notation: impl Into<Notation>) -> Vec<String> {
    let facts: Vec<&Cond> = facts.iter().flat_map(Cond::conjuncts).collect();
    let mut printer = Printer::new(function, notation.into());
    facts.iter().for_each(|fact| printer.learn(fact));
    let parts = facts.iter().filter_map(|fact| printer.conjuncts(fact, true)).flatten();
    printer.chained(parts).into_iter().map(|fact| fact.text).collect()
}

pub fn expr(value: &Expr, function: &Function, notation: impl Into<Notation>) -> Option<String> {
    let printer = Printer::new(function, notation.into());
    match printer.as_truth(value) {
        Some(truth) => Some(printer.condition(&truth)?.text),
        None => Some(printer.number(value)?.written.text),
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Dialect {
    Toy,
    C,
    Acsl,
}

impl From<Language> for Notation {
    fn from(language: Language) -> Notation {
        match language {
            Language::Toy => Notation { dialect: Dialect::Toy, int_bits: 32 },
            Language::C => (&Build::default()).into(),
        }
    }
}

impl From<&Build> for Notation {
    fn from(build: &Build) -> Notation {
        Notation { dialect: Dialect::C, int_bits: build.int_bits() }
    }
}

struct Printer<'a> {
    function: &'a Function,
    dialect: Dialect,
    int: IntType,
    /// Bounds that are known to hold where the text will stand.
    known: FxHashMap<Var, Interval>,
}

impl<'a> Printer<'a> {
    fn new(function: &'a Function, Notation { dialect, int_bits }: Notation) -> Printer<'a> {
        Printer {
            function,
            dialect,
            int: IntType { bits: int_bits, signed: true },
            known: FxHashMap::default(),
        }
    }
}
