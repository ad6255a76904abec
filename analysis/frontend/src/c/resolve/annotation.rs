//! ACSL comments: contracts, loop invariants and assertions. Their terms are mathematical integers.

use holds_program::{Binary, Comparison};

use super::Resolver;
use super::operators::{self, decay};
use super::scope::Symbol;
use crate::ClauseKind;
use crate::c::ast::{Clause, Expr, Form, ObjectId, RoutineId, Statement, Step};
use crate::c::library::Builtin;
use crate::c::limits;
use crate::c::problem::Refusal;
use crate::c::syntax::stray;
use crate::c::syntax::words::{Keyword, keyword};
use crate::c::term::{self, Dialect, Form as Shape, Term};
use crate::c::token::{Extent, Kind, text_at};
use crate::c::types::Type;

/// A clause as it is written.
struct Written<'a> {
    /// Such as `requires` or, for `loop invariant`, `invariant`.
    word: &'a str,
    at: Extent,
    condition: Extent,
}

impl<'a> Resolver<'a> {
    pub(super) fn contract(&mut self, routine: RoutineId, parameters: &[ObjectId]) -> Vec<Clause> {
        let mut contract = Vec::new();
        for (annotation, names) in std::mem::take(&mut self.drafts[routine].contracts) {
            self.enter(&names, parameters);
            for written in self.split_clauses(annotation) {
                match written.word {
                    "requires" => contract.push(self.clause(ClauseKind::Requires, &written)),
                    "ensures" => contract.push(self.clause(ClauseKind::Ensures, &written)),
                    "behavior" => contract.extend(self.behavior(routine, &written)),
                    _ => self.pass_over(&written),
                }
            }
            self.scopes.close();
        }
        contract
    }

    /// A behavior is not read. What it may demand of callers, or promise without a body, is an unknown clause.
    fn behavior(&mut self, routine: RoutineId, written: &Written) -> Vec<Clause> {
        let has = |word| self.code.tokens[written.at.range()].iter().any(|token| token.is(word));
        let trusted = self.drafts[routine].source.is_some_and(|source| source.body.is_none());
        let kinds =
            [(ClauseKind::Requires, has("requires")), (ClauseKind::Ensures, trusted && has("ensures"))];
        let clause = |(kind, wanted): (_, bool)| {
            wanted.then(|| Clause { kind, at: written.at, condition: unknown(written.at) })
        };
        let clauses: Vec<_> = kinds.into_iter().filter_map(clause).collect();
        if clauses.is_empty() {
            self.pass_over(written);
        }
        clauses
    }

    /// Those that stand before the token. An annotation with loop clauses is left for `invariants`.
    pub(super) fn assertions(&mut self, before: usize) -> Vec<Statement> {
        let Some(annotation) = self.annotations.remove(&before) else { return Vec::new() };
        let mut statements = Vec::new();
        for written in self.split_clauses(annotation) {
            if self.code.tokens[written.at.first].is("loop") {
                self.annotations.insert(before, Extent::new(written.at.first - 1, annotation.end));
                break;
            } else if let "assert" | "check" = written.word {
                statements.push(Statement { step: Step::Assert(self.condition(&written)), at: written.at });
            } else {
                self.pass_over(&written);
            }
        }
        statements
    }

    /// Those that stand before the token.
    pub(super) fn invariants(&mut self, before: usize) -> Vec<Clause> {
        let annotation = self.annotations.get(&before).copied();
        let clauses = annotation.map_or(Vec::new(), |annotation| self.split_clauses(annotation));
        let mut invariants = Vec::new();
        if clauses.first().is_some_and(|first| self.code.tokens[first.at.first].is("loop")) {
            self.annotations.remove(&before);
            for written in clauses {
                match written.word {
                    "invariant" => invariants.push(self.clause(ClauseKind::Invariant, &written)),
                    _ => self.pass_over(&written),
                }
            }
        }
        invariants
    }

    fn pass_over(&mut self, written: &Written) {
        let harmless = matches!(written.word, "assigns" | "variant" | "decreases" | "terminates");
        if !harmless && !self.code.tokens[written.at.first].origin.included {
            let message = format!("this `{}` annotation has no effect here", written.word);
            self.refusals.push(Refusal::note("unsupported", written.at, message));
        }
    }

    /// The annotation's first token is a mark. What follows a `behavior` belongs to it.
    fn split_clauses(&self, annotation: Extent) -> Vec<Written<'a>> {
        let tokens = &self.code.tokens[..annotation.end];
        let (mut clauses, mut first) = (Vec::new(), annotation.first + 1);
        while first < annotation.end {
            let keyword = first + usize::from(tokens[first].is("loop"));
            let (word, mut binders) = (text_at(tokens, keyword), 0);
            let ends = |index: &usize| match text_at(tokens, *index) {
                _ if matches!(word, "behavior" | "axiomatic" | "ghost") => false,
                "\\forall" | "\\exists" | "\\let" | "\\lambda" => {
                    binders += 1;
                    false
                }
                ";" => {
                    binders -= 1;
                    binders < 0
                }
                word => {
                    matches!(word, "requires" | "ensures")
                        || word == "loop" && text_at(tokens, index + 1) == "invariant"
                }
            };
            let end = (keyword + 1..annotation.end).find(ends).unwrap_or(annotation.end);
            let start = keyword + if text_at(tokens, keyword + 2) == ":" { 3 } else { 1 };
            let at = Extent::new(first, end + usize::from(text_at(tokens, end) == ";"));
            clauses.push(Written { word, at, condition: Extent::new(start.min(end), end) });
            first = at.end;
        }
        clauses
    }

    fn clause(&mut self, kind: ClauseKind, written: &Written) -> Clause {
        Clause { kind, at: written.at, condition: self.condition(written) }
    }

    fn condition(&mut self, written: &Written) -> Expr {
        self.note_unreadable(written.condition);
        let is_type = |word: &str| {
            matches!(keyword(word), Some(Keyword::Type | Keyword::Modifier | Keyword::Tag))
                || self.logic_type(word).is_some()
        };
        match term::parse(&self.code.tokens, written.condition, Dialect::Logic(&is_type)) {
            Some(term) => Expr { at: written.condition, ..self.term(&term) },
            None => {
                unknown(if written.condition.range().is_empty() { written.at } else { written.condition })
            }
        }
    }

    fn note_unreadable(&mut self, condition: Extent) {
        let tokens = &self.code.tokens;
        if condition.range().len() > limits::TERM_TOKENS {
            let message = format!("this condition has more than {} tokens", limits::TERM_TOKENS);
            self.refusals.push(Refusal::note("limit", Extent::token(condition.first), message));
        } else if let Some(index) = condition.range().find(|index| tokens[*index].kind == Kind::Stray) {
            self.refusals.push(Refusal::note(
                "syntax",
                Extent::token(index),
                stray(&tokens[index], "an annotation"),
            ));
        }
    }

    fn logic_type(&self, name: &str) -> Option<Type> {
        let unbounded = name == "integer" && self.scopes.find(name).is_none();
        if unbounded { Some(Type::Mathematical) } else { self.scopes.named_type(name, &self.program.types) }
    }

    /// `None` unless it is from one integer type to another.
    fn cast(&mut self, ty: Extent, operand: &Term, at: Extent) -> Option<Expr> {
        let words = &self.code.tokens[ty.range()];
        let ty = match words {
            _ if words.iter().all(|word| keyword(&word.text) == Some(Keyword::Type)) => self.basic_type(ty),
            [name] => self.logic_type(&name.text)?,
            _ => return None,
        };
        let operand = self.term(operand);
        (ty.is_integer() && operand.ty.is_integer()).then(|| Expr::new(Form::Convert(operand.into()), ty, at))
    }

    fn term(&mut self, term: &Term) -> Expr {
        let (at, first) = (term.at, self.text(term.at.first));
        let integer = |form| Expr::new(form, Type::Mathematical, at);
        match (&term.form, &*first) {
            (Shape::Atom, "\\true" | "\\false") => integer(Form::Const((&*first == "\\true").into())),
            (Shape::Atom, "\\null") => Expr::implied(0, Type::Void.pointer()),
            (Shape::Atom, "\\result") => self.body.result.map_or(unknown(at), |result| {
                Expr::new(Form::Object(result), self.program.objects[result].ty.clone(), at)
            }),
            (Shape::Atom, _) if first.starts_with('\\') => unknown(at),
            (Shape::Atom, _) => self.atom(at.first).unwrap_or_else(|_| unknown(at)),
            (Shape::Group(inner), _) => self.term(inner),
            (Shape::Cast(ty, operand), _) => self.cast(*ty, operand, at).unwrap_or_else(|| unknown(at)),
            (Shape::Prefix(_), "&") => unknown(at),
            (Shape::Prefix(operand), _) => {
                let operand = mathematical(self.term(operand));
                self.prefix(operand, at)
            }
            (Shape::Infix(left, operator, right), _) => self.infix(left, *operator, right, at),
            (Shape::Conditional(parts), _) => {
                integer(Form::Conditional(parts.each_ref().map(|part| self.term(part)).into()))
            }
            (Shape::Index(base, position), _) => {
                operators::index(decay(self.term(base)), self.term(position), at)
            }
            (Shape::Member(base), _) => {
                let base = self.term(base);
                self.member(base, at)
            }
            (Shape::Call(arguments), name) => self.logic_call(name, arguments, at),
            (Shape::ForAll(name, body), _) => self.for_all(*name, body, at).unwrap_or_else(|| unknown(at)),
        }
    }

    fn infix(&mut self, left: &Term, operator: usize, right: &Term, at: Extent) -> Expr {
        let operator = self.text(operator);
        let truth = |form| Expr::new(form, Type::INT, at);
        let not = |operand: Expr| Box::new(truth(Form::Not(operand.into())));
        let (first, second) = (self.term(left), self.term(right));
        if let Some(comparison) = Comparison::from_symbol(&operator) {
            return match &left.form {
                Shape::Infix(_, earlier, middle)
                    if Comparison::from_symbol(&self.text(*earlier)).is_some() =>
                {
                    // The middle is used twice, so a chain within it would double the work at each level.
                    if middle.at.range().any(|index| Comparison::from_symbol(&self.text(index)).is_some()) {
                        return unknown(at);
                    }
                    let link = Form::Compare(comparison, self.term(middle).into(), second.into());
                    truth(Form::And(first.into(), truth(link).into()))
                }
                _ => truth(Form::Compare(comparison, first.into(), second.into())),
            };
        }
        match (&*operator, term::arithmetic(&operator)) {
            (_, Some(operator)) => operators::arithmetic(operator, mathematical(decay(first)), second, at),
            ("&&", _) => truth(Form::And(first.into(), second.into())),
            ("||", _) => truth(Form::Or(first.into(), second.into())),
            ("==>", _) => truth(Form::Or(not(first), second.into())),
            ("<==>", _) => truth(Form::Compare(Comparison::Eq, not(first), not(second))),
            _ => unknown(at),
        }
    }

    fn logic_call(&mut self, name: &str, arguments: &[Term], at: Extent) -> Expr {
        let mut binary = |operator, left: &Term, right: &Term| {
            Expr::new(
                Form::Arithmetic(operator, self.term(left).into(), self.term(right).into()),
                Type::Mathematical,
                at,
            )
        };
        let form = match (name, arguments) {
            ("\\min", [left, right]) => return binary(Binary::Min, left, right),
            ("\\max", [left, right]) => return binary(Binary::Max, left, right),
            ("\\abs", [operand]) => Form::Builtin(Builtin::Abs, vec![self.term(operand)]),
            ("\\old", [operand]) => Form::Old(self.term(operand).into()),
            ("\\at", [operand, label]) if matches!(&*self.text(label.at.first), "Pre" | "Old") => {
                Form::Old(self.term(operand).into())
            }
            ("\\valid" | "\\valid_read" | "\\separated", _) => {
                return Expr { ty: Type::Void.pointer(), ..unknown(at) };
            }
            _ => return unknown(at),
        };
        Expr::new(form, Type::Mathematical, at)
    }

    /// `\forall integer k; low <= k < high ==> body`, where either `<` may be `<=`.
    fn for_all(&mut self, name: usize, body: &Term, at: Extent) -> Option<Expr> {
        (self.code.tokens[name].kind == Kind::Word).then_some(())?;
        self.scopes.open();
        self.scopes.declare(self.text(name), Symbol::Position);
        let implication = self.term(body);
        self.scopes.close();
        let Form::Or(premise, body) = implication.form else { return None };
        let Form::Not(range) = premise.form else { return None };
        let Form::And(above, below) = range.form else { return None };
        let (Form::Compare(from, low, left), Form::Compare(to, right, high)) = (above.form, below.form)
        else {
            return None;
        };
        matches!((left.form, right.form), (Form::Position, Form::Position)).then_some(())?;
        let bound = |end: Expr, comparison, exact| match comparison {
            _ if comparison == exact => Some(end),
            Comparison::Lt | Comparison::Le => {
                Some(operators::arithmetic(Binary::Add, end, Expr::implied(1, Type::Mathematical), at))
            }
            _ => None,
        };
        let parts = [bound(*low, from, Comparison::Le)?, bound(*high, to, Comparison::Lt)?, *body];
        Some(Expr::new(Form::ForAll(parts.into()), Type::INT, at))
    }
}

fn unknown(at: Extent) -> Expr {
    Expr::new(Form::Unknown("this part of an annotation"), Type::Unknown, at)
}

fn mathematical(value: Expr) -> Expr {
    if value.ty.is_integer() { operators::convert(value, &Type::Mathematical) } else { value }
}
