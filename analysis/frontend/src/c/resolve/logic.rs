//! The terms and predicates of ACSL. Their numbers are mathematical integers.

use std::sync::Arc;

use holds_domains::Num;
use holds_program::{Binary, Comparison, IntType};
use rustc_hash::FxHashMap;

use super::Resolver;
use super::operators::{self, decay};
use super::scope::Symbol;
use crate::c::acsl::Written;
use crate::c::ast::{Expr, Form};
use crate::c::library::Builtin;
use crate::c::limits;
use crate::c::pattern::matches_any;
use crate::c::problem::Refusal;
use crate::c::syntax::stray;
use crate::c::syntax::words::{Keyword, keyword};
use crate::c::term::{self, Dialect, Form as Shape, Term};
use crate::c::token::{Extent, Kind, skip_group, text_at};
use crate::c::types::Type;

/// The predicates and logic functions of the file. A use of one is replaced by its body.
#[derive(Default)]
pub(super) struct Logic {
    /// By name and number of parameters; `None` where only the types tell several apart.
    definitions: FxHashMap<(Arc<str>, usize), Option<Arc<Definition>>>,
    /// Those whose bodies are being read.
    active: Vec<Arc<str>>,
    within_old: bool,
    /// The terms that the current clause has been expanded to.
    size: usize,
}

/// What a parameter, a `\let` or a quantifier makes a name stand for.
pub(super) struct Bound {
    pub value: Expr,
    within_old: bool,
    size: usize,
}

struct Definition {
    /// Each with whether it is a `boolean`.
    parameters: Vec<(Arc<str>, bool)>,
    is_truth: bool,
    body: Extent,
}

impl Resolver<'_> {
    /// Reads `predicate p(integer x) = ...` or `logic integer f(integer x) = ...`. `None` if it has no such form.
    pub(super) fn define_logic(&mut self, written: &Written) -> Option<()> {
        let tokens = &self.code.tokens[..written.condition.end];
        let starts_rest = |index: &usize| matches!(text_at(tokens, *index), "(" | "{" | "=");
        let mut next = written.condition.range().find(starts_rest)?;
        let (name, mut parameters) = (self.text(next - 1), Vec::new());
        // With one label, it speaks of the place where it is used.
        if text_at(tokens, next) == "{" && text_at(tokens, next + 2) == "}" {
            next += 3;
        }
        if text_at(tokens, next) == "(" {
            let open = next;
            next = skip_group(tokens, open);
            for parameter in tokens.get(open + 1..next - 1)?.split(|token| token.is(",")) {
                let outside_brackets = parameter.iter().take_while(|token| !token.is("["));
                parameters.extend(
                    outside_brackets.last().map(|last| (last.text.clone(), parameter[0].is("boolean"))),
                );
            }
        }
        let (key, body) = ((name.clone(), parameters.len()), Extent::new(next + 1, tokens.len()));
        let is_truth = written.word == "predicate" || text_at(tokens, written.condition.first) == "boolean";
        // An integer that is passed for one of these would be divided as a real is.
        let has_reals = tokens.get(written.condition.first..next)?.iter().any(|token| {
            matches_any("real float double", &token.text)
                || matches!(self.named_type(&token.text), Some(Type::Float(_)))
        });
        let definition = (text_at(tokens, next) == "=" && !has_reals)
            .then(|| Definition { parameters, is_truth, body }.into());
        let is_read = definition.is_some() && !self.file.logic.definitions.contains_key(&key);
        self.file.logic.definitions.insert(key, definition.filter(|_| is_read));
        self.scopes.note_global(name);
        is_read.then_some(())
    }

    pub(super) fn condition(&mut self, written: &Written) -> Expr {
        self.note_unreadable(written.condition);
        self.file.logic.size = 0;
        let outer = self.scopes.see_ghosts(true);
        let at = if written.condition.range().is_empty() { written.at } else { written.condition };
        let condition = Expr { at, ..self.formula(written.condition) };
        self.scopes.see_ghosts(outer);
        condition
    }

    fn formula(&mut self, extent: Extent) -> Expr {
        let is_type = |word: &str| {
            matches!(keyword(word), Some(Keyword::Type(_) | Keyword::Modifier(_) | Keyword::Tag))
                || self.logic_type(word).is_some()
        };
        match term::parse(&self.code.tokens, extent, Dialect::Logic(&is_type)) {
            Some(term) => self.term(&term),
            None => unknown(extent),
        }
    }

    /// `None` if no such predicate or function is defined, or if it is recursive.
    fn apply(&mut self, name: &Arc<str>, arguments: &[Term]) -> Option<Expr> {
        let definition = self.file.logic.definitions.get(&(name.clone(), arguments.len()))?.clone()?;
        (!self.file.logic.active.contains(name) && self.file.logic.active.len() < limits::LOGIC_DEPTH)
            .then_some(())?;
        let given = arguments.iter().zip(&definition.parameters);
        let values: Vec<Symbol> =
            given.map(|(argument, (_, is_truth))| self.bound(argument, *is_truth)).collect();
        let locals = self.scopes.set_locals_aside();
        self.scopes.open();
        definition
            .parameters
            .iter()
            .zip(values)
            .for_each(|((name, _), value)| self.scopes.declare(name.clone(), value));
        self.file.logic.active.push(name.clone());
        let value = self.formula(definition.body);
        self.file.logic.active.pop();
        self.scopes.bring_back(locals);
        Some(if definition.is_truth { self.as_truth(value) } else { value })
    }

    /// Whether it is a predicate or a `boolean`.
    fn is_truth(&self, value: &Expr) -> bool {
        match &value.form {
            Form::Compare(..) | Form::And(..) | Form::Or(..) | Form::Not(_) | Form::ForAll(_) => true,
            Form::Const(_) => value.at.range().any(|index| matches_any("\\true \\false", &self.text(index))),
            Form::Conditional(parts) => self.is_truth(&parts[1]) || self.is_truth(&parts[2]),
            Form::Old(inner) => self.is_truth(inner),
            _ => false,
        }
    }

    fn as_truth(&self, value: Expr) -> Expr {
        let at = value.at;
        let not = |operand: Expr| Expr::new(Form::Not(operand.into()), Type::Mathematical, at);
        if self.is_truth(&value) || !value.ty.is_integer() { value } else { not(not(value)) }
    }

    fn bound(&mut self, value: &Term, is_truth: bool) -> Symbol {
        let (before, value) = (self.file.logic.size, self.term(value));
        let value = if is_truth { self.as_truth(value) } else { value };
        Symbol::Term(
            Bound { value, within_old: self.file.logic.within_old, size: self.file.logic.size - before }
                .into(),
        )
    }

    fn with_name(&mut self, name: usize, value: Symbol, body: &Term) -> Expr {
        self.scopes.open();
        self.scopes.declare(self.text(name), value);
        let body = self.term(body);
        self.scopes.close();
        body
    }

    fn name(&mut self, at: Extent) -> Expr {
        let name = self.text(at.first);
        match self.scopes.find(&name).cloned() {
            // Within `\old`, a name that was bound outside would come to mean the old value.
            Some(Symbol::Term(bound)) if self.file.logic.within_old && !bound.within_old => unknown(at),
            Some(Symbol::Term(bound)) => {
                self.file.logic.size += bound.size;
                bound.value.clone()
            }
            None if let Some(value) = self.apply(&name, &[]) => value,
            // C may have no type for it, but ACSL needs none.
            None if let Some(value) = name.parse::<i128>().ok().filter(|_| !name.starts_with('0')) => {
                Expr::new(Form::Const(value.into()), Type::Mathematical, at)
            }
            _ => self.atom(at.first).unwrap_or_else(|_| unknown(at)),
        }
    }

    fn old(&mut self, operand: &Term) -> Form {
        let outer = std::mem::replace(&mut self.file.logic.within_old, true);
        let value = self.term(operand);
        self.file.logic.within_old = outer;
        Form::Old(value.into())
    }

    fn note_unreadable(&mut self, condition: Extent) {
        let tokens = &self.code.tokens;
        if condition.range().len() > limits::TERM_TOKENS {
            let message = format!("this condition has more than {} tokens", limits::TERM_TOKENS);
            self.notes().refusals.push(Refusal::note("limit", Extent::token(condition.first), message));
        } else if let Some(index) = condition.range().find(|index| tokens[*index].kind == Kind::Stray) {
            self.notes().refusals.push(Refusal::note(
                "syntax",
                Extent::token(index),
                stray(&tokens[index], "an annotation"),
            ));
        }
    }

    fn logic_type(&self, name: &str) -> Option<Type> {
        let unbounded = name == "integer" && self.scopes.find(name).is_none();
        if unbounded { Some(Type::Mathematical) } else { self.named_type(name) }
    }

    /// `None` unless it is from one integer type to another.
    fn logic_cast(&mut self, ty: Extent, operand: &Term, at: Extent) -> Option<Expr> {
        let ty = match &self.code.tokens[ty.range()] {
            [name] if name.is("integer") => self.logic_type(&name.text)?,
            _ => self.parse(ty, |parser| parser.type_name()).and_then(|name| self.type_name(&name)).ok()?,
        };
        let operand = self.term(operand);
        (ty.is_integer() && operand.ty.is_integer()).then(|| Expr::new(Form::Convert(operand.into()), ty, at))
    }

    fn term(&mut self, term: &Term) -> Expr {
        let (at, first) = (term.at, self.text(term.at.first));
        let integer = |form| Expr::new(form, Type::Mathematical, at);
        self.file.logic.size += 1;
        match (&term.form, &*first) {
            _ if self.file.logic.size > limits::LOGIC_TERMS => unknown(at),
            (Shape::Atom, "\\true" | "\\false") => integer(Form::Const((&*first == "\\true").into())),
            (Shape::Atom, "\\null") => Expr::implied(0, Type::Void.pointer()),
            (Shape::Atom, "\\result") => self.body.result.map_or(unknown(at), |result| {
                Expr::new(Form::Object(result), self.program.objects[result].ty.clone(), at)
            }),
            (Shape::Atom, _) if first.starts_with('\\') => unknown(at),
            (Shape::Atom, _) => self.name(at),
            // A bound name stands for a value, which need not have the name's type.
            (Shape::SizeOf, _)
                if at
                    .range()
                    .any(|index| matches!(self.scopes.find(&self.text(index)), Some(Symbol::Term(_)))) =>
            {
                unknown(at)
            }
            (Shape::SizeOf, _) => {
                let size = self.parse(at, |parser| parser.expression()).and_then(|size| self.value(&size));
                size.ok()
                    .and_then(|size| size.constant())
                    .map_or(unknown(at), |size| integer(Form::Const(size)))
            }
            (Shape::Let(name, value, body), _) => {
                let value = self.bound(value, false);
                self.with_name(*name, value, body)
            }
            (Shape::Group(inner), _) => self.term(inner),
            (Shape::Cast(ty, operand), _) => self.logic_cast(*ty, operand, at).unwrap_or_else(|| unknown(at)),
            (Shape::Prefix(_), "&") => unknown(at),
            (Shape::Prefix(operand), _) => {
                let operand = mathematical(self.term(operand));
                self.prefix(operand, at)
            }
            (Shape::Infix(left, operator, right), _) => self.logic_infix(left, *operator, right, at),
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
            (Shape::Call(arguments), _) => self.logic_call(&first, arguments, at),
            (Shape::ForAll(name, body), _) => self.for_all(*name, body, at).unwrap_or_else(|| unknown(at)),
        }
    }

    fn logic_infix(&mut self, left: &Term, operator: usize, right: &Term, at: Extent) -> Expr {
        let operator = self.text(operator);
        let truth = |form| Expr::new(form, Type::Mathematical, at);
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
                // An integer that is compared with a truth value becomes one.
                _ if self.is_truth(&first) || self.is_truth(&second) => truth(Form::Compare(
                    comparison,
                    self.as_truth(first).into(),
                    self.as_truth(second).into(),
                )),
                _ => truth(Form::Compare(comparison, first.into(), second.into())),
            };
        }
        match (&*operator, term::arithmetic(&operator)) {
            (_, Some(operator)) => self.arithmetic(operator, mathematical(decay(first)), decay(second), at),
            ("&&", _) => truth(Form::And(first.into(), second.into())),
            ("||", _) => truth(Form::Or(first.into(), second.into())),
            ("==>", _) => truth(Form::Or(not(first), second.into())),
            ("<==>", _) => truth(Form::Compare(Comparison::Eq, not(first), not(second))),
            ("^^", _) => truth(Form::Compare(Comparison::Ne, not(first), not(second))),
            _ => unknown(at),
        }
    }

    fn logic_call(&mut self, name: &Arc<str>, arguments: &[Term], at: Extent) -> Expr {
        let mut binary = |operator, left: &Term, right: &Term| {
            Expr::new(
                Form::Arithmetic(operator, self.term(left).into(), self.term(right).into()),
                Type::Mathematical,
                at,
            )
        };
        let form = match (&**name, arguments) {
            ("\\min", [left, right]) => return binary(Binary::Min, left, right),
            ("\\max", [left, right]) => return binary(Binary::Max, left, right),
            ("\\abs", [operand]) => Form::Builtin(Builtin::Abs, vec![self.term(operand)]),
            ("\\old", [operand]) => self.old(operand),
            ("\\at", [operand, label]) => match &*self.text(label.at.first) {
                "Pre" | "Old" if self.file.logic.active.is_empty() => self.old(operand),
                "Here" if !self.file.logic.within_old => return self.term(operand),
                _ => return unknown(at),
            },
            ("\\valid" | "\\valid_read", [cells]) if let Some(range) = self.range(cells) => {
                let valid = Builtin::Valid { writes: &**name == "\\valid" };
                return Expr::new(Form::Builtin(valid, range.into()), Type::Void.pointer(), at);
            }
            ("\\separated", [one, other])
                if let Some([one, other]) = self.range(one).zip(self.range(other)).map(<[_; 2]>::from) =>
            {
                let ranges = one.into_iter().chain(other).collect();
                return Expr::new(Form::Builtin(Builtin::Separated, ranges), Type::Void.pointer(), at);
            }
            ("\\freeable", [pointer]) => {
                let pointer = vec![decay(self.term(pointer))];
                return Expr::new(Form::Builtin(Builtin::Freeable, pointer), Type::Void.pointer(), at);
            }
            ("\\valid" | "\\valid_read" | "\\separated", _) => {
                return Expr { ty: Type::Void.pointer(), ..unknown(at) };
            }
            _ if let Some(value) = self.apply(name, arguments) => return value,
            ("valid_string" | "valid_read_string" | "strlen", [text])
                if !self.file.logic.definitions.contains_key(&(name.clone(), 1)) =>
            {
                let (builtin, ty) = match &**name {
                    "strlen" => (Builtin::TextLength, Type::Mathematical),
                    _ => (Builtin::ValidText { writes: &**name == "valid_string" }, Type::Void.pointer()),
                };
                return Expr::new(Form::Builtin(builtin, vec![decay(self.term(text))]), ty, at);
            }
            _ => return unknown(at),
        };
        Expr::new(form, Type::Mathematical, at)
    }

    /// For `p + (low .. high)`, `&p[low .. high]` or `p`: the pointer and the two ends.
    fn range(&mut self, cells: &Term) -> Option<[Expr; 3]> {
        fn bare(term: &Term) -> &Term {
            if let Shape::Group(inner) = &term.form { bare(inner) } else { term }
        }
        let cells = bare(cells);
        let (base, positions) = match &cells.form {
            Shape::Infix(base, operator, positions) if self.code.tokens[*operator].is("+") => {
                (&**base, Some(bare(positions)))
            }
            Shape::Prefix(place) if self.code.tokens[cells.at.first].is("&") => match &bare(place).form {
                Shape::Index(base, positions) => (&**base, Some(bare(positions))),
                _ => return None,
            },
            _ => (cells, None),
        };
        let pointer = decay(self.term(base));
        let [low, high] = match positions {
            Some(Term { form: Shape::Infix(low, operator, high), .. })
                if self.code.tokens[*operator].is("..") =>
            {
                [self.term(low), self.term(high)]
            }
            Some(position) => [self.term(position), self.term(position)],
            None => [0, 0].map(|end| Expr::implied(end, Type::Mathematical)),
        };
        pointer.ty.pointee().is_some().then_some([pointer, low, high])
    }

    /// `\forall integer k; low <= k < high ==> body`, where either `<` may be `<=`.
    fn for_all(&mut self, name: usize, body: &Term, at: Extent) -> Option<Expr> {
        (self.code.tokens[name].kind == Kind::Word).then_some(())?;
        let position =
            Bound { value: Expr::new(Form::Position, Type::Mathematical, at), within_old: true, size: 1 };
        let implication = self.with_name(name, Symbol::Term(position.into()), body);
        let Form::Or(premise, body) = implication.form else { return None };
        let Form::Not(range) = premise.form else { return None };
        let Form::And(above, below) = range.form else { return None };
        let (Form::Compare(from, low, left), Form::Compare(to, right, high)) = (above.form, below.form)
        else {
            return None;
        };
        matches!((left.form, right.form), (Form::Position, Form::Position)).then_some(())?;
        let int = self.types().int().machine().filter(|_| self.code.tokens[name - 1].is("int"));
        let (low, high) = match int {
            Some(int) => (within(*low, Binary::Max, int), within(*high, Binary::Min, int)),
            None => (*low, *high),
        };
        let bound = |end: Expr, comparison, exact| match comparison {
            _ if comparison == exact => Some(end),
            Comparison::Lt | Comparison::Le => {
                Some(self.arithmetic(Binary::Add, end, Expr::implied(1, Type::Mathematical), at))
            }
            _ => None,
        };
        let parts = [bound(low, from, Comparison::Le)?, bound(high, to, Comparison::Lt)?, *body];
        Some(Expr::new(Form::ForAll(parts.into()), Type::Mathematical, at))
    }
}

pub(super) fn unknown(at: Extent) -> Expr {
    Expr::new(Form::Unknown("this part of an annotation"), Type::Unknown, at)
}

/// The lower bound of a quantifier (`Max`), or its upper bound (`Min`), kept within the type of its variable.
fn within(bound: Expr, operator: Binary, ty: IntType) -> Expr {
    let fits = |own: &Expr| match &own.without_conversions().form {
        Form::Const(value) => ty.range().contains(value),
        _ => own.without_conversions().ty.machine().is_some_and(|own| own.range().is_subset(&ty.range())),
    };
    let (inwards, end) =
        if operator == Binary::Max { (Binary::Add, ty.min()) } else { (Binary::Sub, ty.max() + Num::ONE) };
    let is_within = match &bound.form {
        Form::Arithmetic(step, base, by) if *step == inwards => {
            fits(base) && matches!(by.without_conversions().form, Form::Const(_))
        }
        _ => fits(&bound),
    };
    let at = bound.at;
    match is_within {
        true => bound,
        false => Expr::new(
            Form::Arithmetic(operator, bound.into(), Expr::implied(end, Type::Mathematical).into()),
            Type::Mathematical,
            at,
        ),
    }
}

fn mathematical(value: Expr) -> Expr {
    if value.ty.is_integer() { operators::convert(value, &Type::Mathematical) } else { value }
}
