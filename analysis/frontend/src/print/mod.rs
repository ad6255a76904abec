//! Conditions and expressions as source text that means what they mean. `None` is for what cannot be written.

mod c;
mod chain;
mod condition;
mod expression;
mod text;
mod toy;

use holds_domains::{Interval, Var};
use holds_program::{Cond, Expr, Function};
use rustc_hash::FxHashMap;

use crate::Language;

/// The condition as it would stand in code.
pub fn cond(condition: &Cond, function: &Function, language: Language) -> Option<String> {
    Some(Printer::new(function, language.into()).condition(condition)?.text)
}

/// The condition as it would stand in a contract. For C that is ACSL, whose arithmetic cannot overflow.
pub fn contract(condition: &Cond, function: &Function, language: Language) -> Option<String> {
    let dialect = if language == Language::C { Dialect::Acsl } else { Dialect::Toy };
    if language == Language::C && names_hidden_input(condition, function) {
        return None;
    }
    let text = Printer::new(function, dialect).condition(condition)?.text;
    (language != Language::C || !names_clause(&text)).then_some(text)
}

/// In C these words may be names, but in an annotation they start the next clause.
fn names_clause(text: &str) -> bool {
    text.split(|own: char| !own.is_alphanumeric() && own != '_')
        .any(|word| matches!(word, "requires" | "ensures"))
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
pub fn facts(facts: &[Cond], function: &Function, language: Language) -> Vec<String> {
    let facts: Vec<&Cond> = facts.iter().flat_map(Cond::conjuncts).collect();
    let mut printer = Printer::new(function, language.into());
    facts.iter().for_each(|fact| printer.learn(fact));
    let parts = facts.iter().filter_map(|fact| printer.conjuncts(fact, true)).flatten();
    printer.chained(parts).into_iter().map(|fact| fact.text).collect()
}

pub fn expr(value: &Expr, function: &Function, language: Language) -> Option<String> {
    let printer = Printer::new(function, language.into());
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

impl From<Language> for Dialect {
    fn from(language: Language) -> Dialect {
        match language {
            Language::Toy => Dialect::Toy,
            Language::C => Dialect::C,
        }
    }
}

struct Printer<'a> {
    function: &'a Function,
    dialect: Dialect,
    /// Bounds that are known to hold where the text will stand.
    known: FxHashMap<Var, Interval>,
}

impl<'a> Printer<'a> {
    fn new(function: &'a Function, dialect: Dialect) -> Printer<'a> {
        Printer { function, dialect, known: FxHashMap::default() }
    }
}
