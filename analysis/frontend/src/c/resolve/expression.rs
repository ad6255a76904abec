//! Expressions, from their syntax.

use holds_domains::Num;
use holds_program::{Binary, Comparison};

use super::Resolver;
use super::operators::{convert, decay, index, sequence};
use super::scope::Symbol;
use super::uses::Use;
use crate::c::ast::{Assignment, Expr, Form, Object, Statement, Step, Storage};
use crate::c::build::{Family, Standard};
use crate::c::literal::{self, Number};
use crate::c::problem::{Attempt, Refusal};
use crate::c::syntax::tree::{self, Form as Syntax, Initializer, TypeName};
use crate::c::token::{Extent, Kind};
use crate::c::types::{Flavour, Floating, Length, Precision, Type};
use crate::c::{library, term};

impl Resolver<'_> {
    pub(super) fn value(&mut self, syntax: &tree::Expr) -> Attempt<Expr> {
        self.expression(syntax).map(decay)
    }

    /// An expression that is used as a truth value.
    pub(super) fn test(&mut self, syntax: &tree::Expr) -> Attempt<Expr> {
        self.value(syntax).map(|value| self.as_test(value))
    }

    pub(super) fn as_test(&self, value: Expr) -> Expr {
        match &value.ty {
            Type::Unknown => convert(value, &Type::Bool),
            // As a comparison, it does not let the pointer escape.
            Type::Pointer(_) if !matches!(value.form, Form::Address(_)) => {
                let (null, at) = (Expr::implied(0, value.ty.clone()), value.at);
                self.compare(Comparison::Ne, value, null, at)
            }
            _ => value,
        }
    }

    /// An array stays an array.
    pub(super) fn expression(&mut self, syntax: &tree::Expr) -> Attempt<Expr> {
        let at = syntax.at;
        Ok(match &syntax.form {
            Syntax::Atom => self.atom(at.first)?,
            Syntax::Text => self.string(at),
            Syntax::Group(inner) => self.expression(inner)?,
            Syntax::Block(block) => self.statement_expression(block)?,
            Syntax::Prefix(operand) => {
                let operand = self.expression(operand)?;
                self.prefix(operand, at)
            }
            Syntax::Increment(operand) => self.increment(operand, at)?,
            Syntax::Infix(left, right) => self.infix(left, right, at)?,
            Syntax::Conditional(test, then, otherwise) => {
                self.ternary(test, then.as_deref(), otherwise, at)?
            }
            Syntax::Cast(ty, operand) => self.after_lengths(|this| this.cast(ty, operand, at))?,
            Syntax::Index(base, position) => index(self.value(base)?, self.value(position)?, at),
            Syntax::Member(base) => {
                let base = self.expression(base)?;
                self.member(base, at)
            }
            Syntax::Call(callee, arguments) => self.call(callee, arguments, at)?,
            Syntax::Measure(operand) => self.after_lengths(|this| this.measure(operand, at))?,
            Syntax::OffsetOf(ty, path) => self.offset_of(ty, path, at)?,
            Syntax::CompoundLiteral(ty, values) => self.compound_literal(ty, values, at)?,
            Syntax::Generic(control, associations) => self.generic(control, associations, at)?,
            Syntax::LabelAddress => {
                self.body.addressed.push(at.first + 1);
                Expr::new(Form::Unknown("the address of a label"), Type::Void.pointer(), at)
            }
        })
    }

    /// A name, a number or a character.
    pub(super) fn atom(&mut self, index: usize) -> Attempt<Expr> {
        let (token, at) = (&self.code.tokens[index], Extent::token(index));
        let (form, ty) = match token.kind {
            Kind::Number => self.number(at)?,
            Kind::Character => match literal::character(&token.text, self.types()) {
                Some((value, ty)) => (Form::Const(value), ty),
                None => (Form::Unknown("a constant of several characters"), Type::Unknown),
            },
            _ if matches!(self.scopes.find(&token.text), Some(Symbol::Type(_))) => {
                return Err(Refusal::unsupported(at, "this use of a type's name"));
            }
            _ => return Ok(self.identifier(index)),
        };
        Ok(Expr::new(form, ty, at))
    }

    fn number(&mut self, at: Extent) -> Attempt<(Form, Type)> {
        let is_c89 = self.build.standard() < Standard::C99;
        Ok(match literal::number(&self.text(at.first)) {
            Some(Number::Integer(own)) if own.may_wrap() && self.build.switches.microsoft_extensions => {
                (Form::Unknown("a number that compilers disagree on"), Type::Unknown)
            }
            Some(Number::Integer(own)) if let Some(ty) = own.ty(self.types(), is_c89) => {
                (Form::Const(i128::from(own.value).into()), ty)
            }
            Some(Number::Floating(mut own)) => {
                if own.precision == Precision::Double && self.build.switches.single_precision_constants {
                    own.precision = Precision::Float;
                }
                (Form::Unknown("a floating-point value"), Type::Float(own))
            }
            Some(Number::Other) => (Form::Unknown("a number of this type"), Type::Unknown),
            Some(Number::Integer(_) | Number::TooLarge) => {
                let message = "this number is too large for any type, so its value is unknown";
                self.notes().refusals.push(Refusal::note("type", at, message));
                (Form::Unknown("a number too large for any type"), Type::Unknown)
            }
            None => return Err(Refusal::error("syntax", at, "this is not a valid number")),
        })
    }

    pub(super) fn identifier(&mut self, index: usize) -> Expr {
        let (name, at) = (self.text(index), Extent::token(index));
        let (form, ty) = match (self.scopes.find(&name).cloned(), &*name) {
            (Some(Symbol::Object(id)), _) => {
                let object = &mut self.program.objects[id];
                object.mentions += usize::from(!self.body.unevaluated);
                (Form::Object(id), object.ty.unqualified().clone())
            }
            (Some(Symbol::Routine(id)), _) => {
                self.reach(id);
                self.note_if(library::starts_concurrency(&name), Use::StartsConcurrency);
                self.note(Use::TakesAddress(id));
                let routine = &self.program.routines[id];
                (
                    Form::Unknown("a function's address"),
                    Type::Function(routine.returns.clone().into()).pointer(),
                )
            }
            (Some(Symbol::Constant(value, ty)), _) => {
                (value.map_or(Form::Unknown("this constant"), Form::Const), ty)
            }
            (Some(Symbol::Term(bound)), _) => return bound.value.clone(),
            (_, "true" | "false") => {
                let ty = if self.build.standard() >= Standard::C23 { Type::Bool } else { self.types().int() };
                (Form::Const((&*name == "true").into()), ty)
            }
            (_, "NULL" | "nullptr") => (Form::Const(Num::ZERO), Type::Void.pointer()),
            (_, "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__") => {
                let is_name = &*name != "__PRETTY_FUNCTION__" || self.build.compiler.family == Family::Gcc;
                let length =
                    if is_name { Length::Fixed(self.body.name.len() as u64 + 1) } else { Length::Unknown };
                (Form::Text, Type::Array(self.types().char().into(), length))
            }
            (_, "errno") => {
                let errno = Object::new(name.clone(), self.types().int().volatile(), Storage::Global, at);
                (Form::Object(self.add_object(errno)), self.types().int())
            }
            (_, library::UNKNOWN_INT) => (Form::Unknown("this constant"), self.types().int()),
            (_, library::UNKNOWN_VALUE) => (Form::Unknown("this constant"), Type::Unknown),
            _ => {
                self.undeclared(at);
                self.note_if(library::starts_concurrency(&name), Use::StartsConcurrency);
                self.note_if(self.may_end_run(&name), Use::PointsToExit);
                (Form::Unknown("a name that is not declared"), Type::Unknown)
            }
        };
        Expr::new(form, ty, at)
    }

    /// Says so, unless a header may be to blame.
    pub(super) fn undeclared(&mut self, at: Extent) {
        if !self.gaps.missing_header
            && !self.gaps.abridged_header
            && !self.code.tokens[at.first].origin.system
        {
            let message = format!("`{}` is not declared, so nothing is known of it", self.text(at.first));
            self.notes().refusals.push(Refusal::note("name", at, message));
        }
    }

    fn infix(&mut self, left: &tree::Expr, right: &tree::Expr, at: Extent) -> Attempt<Expr> {
        let operator = self.text(left.at.end);
        if let "&&" | "||" = &*operator {
            let connect = if &*operator == "&&" { Form::And } else { Form::Or };
            return Ok(Expr::new(
                connect(self.test(left)?.into(), self.test(right)?.into()),
                self.types().int(),
                at,
            ));
        }
        let (left, right) = (self.expression(left)?, self.value(right)?);
        let (comparison, arithmetic) =
            (Comparison::from_symbol(&operator), term::arithmetic(operator.trim_end_matches('=')));
        Ok(match (comparison, arithmetic) {
            (Some(comparison), _) => self.compare(comparison, decay(left), right, at),
            (_, Some(own)) if operator.ends_with('=') => {
                self.update(Assignment::Compound, own, [left, right], at)?
            }
            (_, Some(own)) => self.arithmetic(own, decay(left), right, at),
            _ if &*operator == "=" => self.assign(Assignment::Plain, left, right, at)?,
            _ => sequence(decay(left), right, at),
        })
    }

    /// The operator is the first token.
    pub(super) fn prefix(&mut self, operand: Expr, at: Extent) -> Expr {
        let (ty, int) = (self.types().promoted(&operand.ty), self.types().int());
        let from = |this: &Self, constant: Num, operand| {
            this.arithmetic(Binary::Sub, Expr::implied(constant, ty.clone()), operand, at)
        };
        match (&*self.text(at.first), &ty) {
            ("&", _) => self.address(operand, at),
            ("*", _) => self.dereference(decay(operand), at),
            ("!", Type::Unknown) => Expr::new(Form::Not(convert(operand, &Type::Bool).into()), int, at),
            ("!", _) => Expr::new(Form::Not(decay(operand).into()), int, at),
            ("-", _) => from(self, Num::ZERO, operand),
            ("~", Type::Unknown) | ("+", _) => Expr::new(Form::Convert(operand.into()), ty, at),
            ("~", _) => {
                from(self, ty.machine().filter(|ty| !ty.signed).map_or(-Num::ONE, |ty| ty.max()), operand)
            }
            // What is left is `__real__` and `__imag__`, whose result is a place like a field.
            (_, Type::Float(own)) => Expr::new(
                Form::Field(operand.into(), None, None),
                Type::Float(Floating { complex: false, ..*own }),
                at,
            ),
            (part, _) if part.contains("real") => operand,
            _ => sequence(operand, Expr::implied(0, ty), at),
        }
    }

    fn increment(&mut self, operand: &tree::Expr, at: Extent) -> Attempt<Expr> {
        let (kind, sign) = if operand.at.end < at.end {
            (Assignment::Postfix, at.end - 1)
        } else {
            (Assignment::Compound, at.first)
        };
        let operator = if self.code.tokens[sign].is("++") { Binary::Add } else { Binary::Sub };
        let target = self.expression(operand)?;
        let value = self.update(kind, operator, [target, Expr::implied(1, self.types().int())], at)?;
        Ok(if kind == Assignment::Postfix { self.apart_from_field(value) } else { value })
    }

    /// For a bit-field's value that only GCC still promotes as it would the field.
    pub(super) fn apart_from_field(&self, value: Expr) -> Expr {
        let is_disputed = matches!(value.ty, Type::Int(own) if own.flavour == Flavour::BitField);
        if is_disputed && self.build.compiler.family != Family::Gcc {
            convert(value, &Type::Unknown)
        } else {
            value
        }
    }

    fn cast(&mut self, ty: &TypeName, operand: &tree::Expr, at: Extent) -> Attempt<Expr> {
        let ty = self.type_name(ty)?;
        Ok(Expr { at, ..convert(self.value(operand)?, &ty) })
    }

    fn ternary(
        &mut self,
        test: &tree::Expr,
        then: Option<&tree::Expr>,
        otherwise: &tree::Expr,
        at: Extent,
    ) -> Attempt<Expr> {
        let (test, then) = match then {
            Some(then) => (self.test(test)?, self.value(then)?),
            // GNU: `a ?: b` evaluates `a` once.
            None => {
                let value = self.value(test)?;
                let kept = self.unnamed(value.ty.clone(), at);
                (self.assign(Assignment::Plain, kept.clone(), value, at)?, kept)
            }
        };
        let otherwise = self.value(otherwise)?;
        Ok(self.conditional(test, then, otherwise, at))
    }

    pub(super) fn unnamed(&mut self, ty: Type, at: Extent) -> Expr {
        let object = Object {
            is_ghost: self.body.in_ghost_code,
            ..Object::new("value".into(), ty.clone(), Storage::Hidden, at)
        };
        Expr::new(Form::Object(self.add_object(object)), ty.unqualified().clone(), at)
    }

    fn compound_literal(&mut self, ty: &TypeName, values: &Initializer, at: Extent) -> Attempt<Expr> {
        let ty = self.type_name(ty)?;
        let (ty, values) = self.initializer(ty, values)?;
        let object = self.unnamed(ty, at);
        let Form::Object(id) = object.form else { unreachable!("an unnamed object is an object") };
        let declare = Statement { step: Step::Declare(id, Some(values)), at };
        let ty = object.ty.clone();
        Ok(Expr::new(Form::Block([declare].into(), object.into()), ty, at))
    }
}
