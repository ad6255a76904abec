//! The text of one proof. A constant is written out when a condition first depends on it.

use std::collections::BTreeMap;

/// A constant of the script.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Symbol(usize);

/// A term, and the constants in it.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Term {
    pub text: String,
    uses: Vec<Symbol>,
}

struct Constant {
    name: String,
    /// Its declaration, until that has been written.
    pending: Option<Term>,
}

#[derive(Default)]
pub(super) struct Script {
    pub text: String,
    constants: Vec<Constant>,
    versions: BTreeMap<String, usize>,
}

/// One line, whatever the text.
pub(super) fn comment(text: &str) -> String {
    let is_safe = |letter: char| !letter.is_control() && !matches!(letter, '\u{2028}' | '\u{2029}');
    format!(
        "; {}\n",
        text.chars().map(|letter| if is_safe(letter) { letter } else { ' ' }).collect::<String>()
    )
}

impl Term {
    pub fn word(text: impl Into<String>) -> Term {
        Term { text: text.into(), uses: Vec::new() }
    }

    pub fn apply(function: &str, operands: impl IntoIterator<Item = Term>) -> Term {
        let mut term = Term::word(format!("({function}"));
        for operand in operands {
            term.text.extend([" ", &operand.text]);
            term.uses.extend(operand.uses);
        }
        term.text.push(')');
        term
    }

    /// `and` or `or`, of any number of operands.
    pub fn connect(is_and: bool, operands: impl IntoIterator<Item = Term>) -> Term {
        let mut operands: Vec<Term> = operands.into_iter().collect();
        match operands.len() {
            0 | 1 => operands.pop().unwrap_or_else(|| Term::word(is_and.to_string())),
            _ => Term::apply(if is_and { "and" } else { "or" }, operands),
        }
    }
}

impl Script {
    /// A name from the source. The suffix keeps it apart from the words of SMT-LIB and from other names.
    pub fn versioned(&mut self, name: &str) -> String {
        let name: String = name
            .chars()
            .filter(|letter| !letter.is_control() && !matches!(letter, '|' | '\\' | '@'))
            .collect();
        let is_plain = name.starts_with(|letter: char| letter.is_ascii_alphabetic())
            && name.chars().all(|letter| letter.is_ascii_alphanumeric() || matches!(letter, '_' | '.'));
        let name = if name.is_empty() || name.starts_with('.') { format!("_{name}") } else { name };
        let numbered = self.numbered(&name, '@');
        if is_plain { numbered } else { format!("|{numbered}|") }
    }

    /// A name of the script's own.
    pub fn own(&mut self, stem: &str) -> String {
        self.numbered(stem, '!')
    }

    fn numbered(&mut self, stem: &str, mark: char) -> String {
        let stem = format!("{stem}{mark}");
        let count = self.versions.entry(stem.clone()).or_default();
        *count += 1;
        format!("{stem}{}", *count - 1)
    }

    /// Any value of the sort that `restriction` allows.
    pub fn declare(
        &mut self,
        name: String,
        sort: &str,
        restriction: impl FnOnce(Term) -> Option<Term>,
    ) -> Symbol {
        let mut text = format!("(declare-const {name} {sort})");
        text.extend(restriction(Term::word(&name)).map(|claim| format!(" (assert {})", claim.text)));
        self.add(name, Term::word(text))
    }

    pub fn define(&mut self, name: String, sort: &str, value: Term) -> Symbol {
        let definition = Term::apply(&format!("define-fun {name} () {sort}"), [value]);
        self.add(name, definition)
    }

    fn add(&mut self, name: String, declaration: Term) -> Symbol {
        self.constants.push(Constant { name, pending: Some(declaration) });
        Symbol(self.constants.len() - 1)
    }

    pub fn term(&self, symbol: Symbol) -> Term {
        Term { text: self.constants[symbol.0].name.clone(), uses: vec![symbol] }
    }

    /// Writes the condition that no run meets `counterexample`, after the constants that it needs.
    pub fn refute(&mut self, label: &str, counterexample: Term) {
        let (mut needed, mut pending) = (BTreeMap::new(), counterexample.uses);
        while let Some(symbol) = pending.pop() {
            if let Some(declaration) = self.constants[symbol.0].pending.take() {
                pending.extend(declaration.uses);
                needed.insert(symbol, declaration.text);
            }
        }
        self.text += &comment(label);
        self.text.extend(needed.values().flat_map(|declaration| [declaration, "\n"]));
        self.text += &format!("(push 1)(assert {})(check-sat)(pop 1)\n", counterexample.text);
    }
}
