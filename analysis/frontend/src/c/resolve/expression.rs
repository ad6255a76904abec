//! Expressions, from their syntax.

use holds_domains::Num;
use holds_program::{Binary, Comparison};

use super::Resolver;
use super::operators::{arithmetic, compare, conditional, convert, decay, dereference, index};
use super::scope::Symbol;
use crate::c::ast::{Assignment, Expr, Form, Object, Statement, Step, Storage};
use crate::c::literal::{self, Number};
use crate::c::problem::{Attempt, Refusal};
use crate::c::syntax::Node;
use crate::c::token::{Extent, Kind};
use crate::c::types::{CHAR, INT, Length, Type};
use crate::c::{library, term};

impl Resolver<'_> {
    pub(super) fn value(&mut self, node: &Node) -> Attempt<Expr> {
        self.expression(node).map(decay)
    }

    /// An expression that is used as a truth value.
    pub(super) fn test(&mut self, node: &Node) -> Attempt<Expr> {
        let value = self.value(node)?;
        Ok(match (&value.form, &value.ty) {
            (_, Type::Unknown) => convert(value, &Type::Bool),
            // As a comparison, it does not let the pointer escape.
            (Form::Object(_), Type::Pointer(_)) => {
                let (null, at) = (Expr::implied(0, value.ty.clone()), value.at);
                compare(Comparison::Ne, value, null, at)
            }
            _ => value,
        })
    }

    /// An array stays an array.
    pub(super) fn expression(&mut self, node: &Node) -> Attempt<Expr> {
        let at = node.at;
        Ok(match node.kind {
            "identifier" | "number_literal" => self.atom(at.first)?,
            "string_literal" | "concatenated_string" => self.string(at),
            "parenthesized_expression" => self.expression(node.first()?)?,
            "compound_statement" => self.statement_expression(node)?,
            "binary_expression" => self.binary(node)?,
            "unary_expression" | "pointer_expression" => {
                let operand = self.expression(node.part("argument")?)?;
                self.prefix(operand, at)
            }
            "update_expression" => self.increment(node, node.part("argument")?)?,
            "assignment_expression" => self.assignment(node)?,
            "conditional_expression" => self.ternary(node)?,
            "comma_expression" => {
                let (left, right) = (self.value(node.part("left")?)?, self.value(node.part("right")?)?);
                let ty = right.ty.clone();
                Expr::new(Form::Comma(left.into(), right.into()), ty, at)
            }
            "cast_expression" => {
                let ty = self.type_name(node.part("type")?)?;
                Expr { at, ..convert(self.value(node.part("value")?)?, &ty) }
            }
            "subscript_expression" => {
                index(self.value(node.part("argument")?)?, self.value(node.part("index")?)?, at)
            }
            "field_expression" => {
                let base = self.expression(node.part("argument")?)?;
                self.member(base, at)
            }
            "call_expression" => self.call(node)?,
            "sizeof_expression" => self.size(node)?,
            "compound_literal_expression" => self.compound_literal(node)?,
            _ => return Err(node.unsupported()),
        })
    }

    /// A name, a number or a character.
    pub(super) fn atom(&mut self, index: usize) -> Attempt<Expr> {
        let (token, at) = (&self.code.tokens[index], Extent::token(index));
        let (form, ty) = match token.kind {
            Kind::Number => {
                match literal::number(&token.text, INT.bits, self.program.types.word(true).bits) {
                    Some(Number::Integer(value, ty)) => {
                        (Form::Const(i128::from(value).into()), Type::Int(ty))
                    }
                    Some(Number::Floating) => (Form::Unknown("a floating-point value"), Type::Float(None)),
                    None if literal::is_too_large(&token.text) => {
                        let message = "this number is too large for any type, so its value is unknown";
                        self.refusals.push(Refusal::note("type", at, message));
                        (Form::Unknown("a number too large for any type"), Type::Unknown)
                    }
                    None => return Err(Refusal::error("syntax", at, "this is not a valid number")),
                }
            }
            Kind::Character => match literal::character(&token.text) {
                Some((value, ty)) => (Form::Const(value), Type::Int(ty)),
                None => (Form::Unknown("a constant of several characters"), Type::Unknown),
            },
            _ if matches!(self.scopes.find(&token.text), Some(Symbol::Type(_))) => {
                return Err(Refusal::unsupported(at, "this use of a type's name"));
            }
            _ => return Ok(self.identifier(index)),
        };
        Ok(Expr::new(form, ty, at))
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
                self.program.concurrent |= library::starts_concurrency(&name);
                let routine = &mut self.program.routines[id];
                routine.address_taken = true;
                (
                    Form::Unknown("a function's address"),
                    Type::Function(routine.returns.clone().into()).pointer(),
                )
            }
            (Some(Symbol::Constant(value, ty)), _) => {
                (value.map_or(Form::Unknown("this enumerator"), Form::Const), ty)
            }
            (Some(Symbol::Position), _) => (Form::Position, Type::Mathematical),
            (_, "true" | "false") => (Form::Const((&*name == "true").into()), Type::INT),
            (_, "NULL" | "nullptr") => (Form::Const(Num::ZERO), Type::Void.pointer()),
            (_, "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__") => {
                let length = Length::Fixed(self.body.name.len() as u64 + 1);
                (Form::Text, Type::Array(Type::Int(CHAR).into(), length))
            }
            _ => {
                self.undeclared(at);
                self.program.concurrent |= library::starts_concurrency(&name);
                self.program.points_to_exit |= self.may_end_run(&name);
                (Form::Unknown("a name that is not declared"), Type::Unknown)
            }
        };
        Expr::new(form, ty, at)
    }

    /// Says so, unless a header may be to blame.
    pub(super) fn undeclared(&mut self, at: Extent) {
        if !self.gaps.missing_header && !self.gaps.abridged_header {
            let message = format!("`{}` is not declared, so nothing is known of it", self.text(at.first));
            self.refusals.push(Refusal::note("name", at, message));
        }
    }

    fn binary(&mut self, node: &Node) -> Attempt<Expr> {
        let (left, right, at) = (node.part("left")?, node.part("right")?, node.at);
        let operator = self.text(left.at.end);
        if let "&&" | "||" = &*operator {
            let connect = if &*operator == "&&" { Form::And } else { Form::Or };
            return Ok(Expr::new(connect(self.test(left)?.into(), self.test(right)?.into()), Type::INT, at));
        }
        let (left, right) = (self.value(left)?, self.value(right)?);
        let pointers = matches!((&left.ty, &right.ty), (Type::Pointer(_), Type::Pointer(_)));
        match (Comparison::from_symbol(&operator), term::arithmetic(&operator)) {
            (Some(comparison), _) => Ok(compare(comparison, left, right, at)),
            (_, Some(operator)) if pointers => Ok(Expr {
                ty: Type::Int(self.program.types.word(true)),
                ..arithmetic(operator, left, right, at)
            }),
            (_, Some(operator)) => Ok(arithmetic(operator, left, right, at)),
            _ => Err(node.unsupported()),
        }
    }

    /// The operator is the first token.
    pub(super) fn prefix(&mut self, operand: Expr, at: Extent) -> Expr {
        let ty = operand.ty.promoted();
        let from = |constant: Num, operand| {
            arithmetic(Binary::Sub, Expr::implied(constant, ty.clone()), operand, at)
        };
        match &*self.text(at.first) {
            "&" => self.address(operand, at),
            "*" => dereference(decay(operand), at),
            "!" if ty == Type::Unknown => {
                Expr::new(Form::Not(convert(operand, &Type::Bool).into()), Type::INT, at)
            }
            "!" => Expr::new(Form::Not(decay(operand).into()), Type::INT, at),
            "-" => from(Num::ZERO, operand),
            "~" => from(ty.machine().filter(|ty| !ty.signed).map_or(-Num::ONE, |ty| ty.max()), operand),
            _ => Expr::new(Form::Convert(operand.into()), ty, at),
        }
    }

    fn increment(&mut self, node: &Node, operand: &Node) -> Attempt<Expr> {
        let postfix = operand.at.end < node.at.end;
        let at = if postfix { Extent::new(operand.at.first, node.at.end) } else { node.at };
        // The grammar reads `-x++` as `(-x)++`.
        if postfix && matches!(operand.kind, "unary_expression" | "pointer_expression") {
            let inner = self.increment(node, operand.part("argument")?)?;
            return Ok(self.prefix(inner, at));
        }
        let (kind, sign) =
            if postfix { (Assignment::Postfix, at.end - 1) } else { (Assignment::Compound, at.first) };
        let operator = if self.code.text(sign) == "++" { Binary::Add } else { Binary::Sub };
        let target = self.expression(operand)?;
        self.update(kind, operator, [target, Expr::implied(1, Type::INT)], at)
    }

    fn assignment(&mut self, node: &Node) -> Attempt<Expr> {
        let left = node.part("left")?;
        let (target, value) = (self.expression(left)?, self.value(node.part("right")?)?);
        match term::arithmetic(self.code.text(left.at.end).trim_end_matches('=')) {
            Some(operator) => self.update(Assignment::Compound, operator, [target, value], node.at),
            None => self.assign(Assignment::Plain, target, value, node.at),
        }
    }

    fn ternary(&mut self, node: &Node) -> Attempt<Expr> {
        let (test, at) = (node.part("condition")?, node.at);
        if let Some(then) = node.field("consequence") {
            return Ok(conditional(
                self.test(test)?,
                self.value(then)?,
                self.value(node.part("alternative")?)?,
                at,
            ));
        }
        // GNU: `a ?: b` evaluates `a` once.
        let value = self.value(test)?;
        let kept = self.unnamed(value.ty.clone(), at);
        let test = self.assign(Assignment::Plain, kept.clone(), value, at)?;
        Ok(conditional(test, kept, self.value(node.part("alternative")?)?, at))
    }

    fn unnamed(&mut self, ty: Type, at: Extent) -> Expr {
        let object = self.program.add_object(Object::new("value".into(), ty.clone(), Storage::Hidden, at));
        Expr::new(Form::Object(object), ty.unqualified().clone(), at)
    }

    fn compound_literal(&mut self, node: &Node) -> Attempt<Expr> {
        let ty = self.type_name(node.part("type")?)?;
        let (ty, values) = self.initializer(ty, node.part("value")?)?;
        let object = self.unnamed(ty, node.at);
        let declare =
            Statement { step: Step::Declare(self.program.objects.len() - 1, Some(values)), at: node.at };
        let ty = object.ty.clone();
        Ok(Expr::new(Form::Block([declare].into(), object.into()), ty, node.at))
    }

    /// The type that `sizeof` or `typeof` is applied to.
    pub(super) fn measured(&mut self, node: &Node) -> Attempt<Type> {
        if let Some(ty) = node.field("type") {
            return self.type_name(ty);
        }
        let outer = std::mem::replace(&mut self.body.unevaluated, true);
        let operand = self.expression(node.part("value")?)?;
        self.body.unevaluated = outer;
        if matches!(operand.ty, Type::Array(..)) && has_variable_length(&operand.ty) {
            self.refuse_effects(operand.at)?;
        }
        Ok(match operand.form {
            Form::Object(object) => self.program.objects[object].ty.clone(),
            _ => operand.ty,
        })
    }

    fn size(&mut self, node: &Node) -> Attempt<Expr> {
        let ty = self.measured(node)?;
        let types = &self.program.types;
        let alignment = match self.code.text(node.at.first) {
            "sizeof" => return Ok(self.size_of(&ty, node.at)),
            // An object or a field may have an alignment of its own.
            _ if node.field("type").is_none() => None,
            "_Alignof" | "alignof" => types.alignment(&ty),
            _ => types.preferred_alignment(&ty),
        };
        let form =
            alignment.map_or(Form::Unknown("this alignment"), |own| Form::Const(i128::from(own).into()));
        Ok(Expr::new(form, Type::Int(types.word(false)), node.at))
    }

    fn size_of(&self, ty: &Type, at: Extent) -> Expr {
        let size = Type::Int(self.program.types.word(false));
        let form = match (ty.unqualified(), self.program.types.layout(ty)) {
            (_, Some(layout)) => Form::Const(i128::from(layout.size).into()),
            (Type::Array(element, Length::Variable(hidden)), _) => {
                let length = Expr::new(Form::Object(*hidden), self.program.objects[*hidden].ty.clone(), at);
                return arithmetic(Binary::Mul, convert(length, &size), self.size_of(element, at), at);
            }
            _ => Form::Unknown("the size of this type"),
        };
        Expr::new(form, size, at)
    }
}

fn has_variable_length(ty: &Type) -> bool {
    matches!(ty.unqualified(), Type::Array(element, length)
        if !matches!(length, Length::Fixed(_)) || has_variable_length(element))
}
