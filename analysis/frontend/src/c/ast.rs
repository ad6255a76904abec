//! A file with its names resolved, its expressions typed and its conversions spelled out.

use std::collections::BTreeSet;
use std::sync::Arc;

use holds_domains::Num;
use holds_program::{Binary, Comparison, Unary};

use super::library::Builtin;
use super::memory::Effects;
pub(super) use super::objects::ObjectId;
use super::objects::Objects;
use super::token::Extent;
use super::types::{Type, Types};
use crate::ClauseKind;

/// A place in `Program::routines`.
pub(super) type RoutineId = usize;

pub(super) struct Program {
    pub types: Types,
    pub objects: Objects,
    pub routines: Vec<Routine>,
    /// Threads or signal handlers may run.
    pub concurrent: bool,
    /// It defines `main`, and not only on a guess, so that its functions are not a library's.
    pub has_main: bool,
    /// The globals that another file of its project names.
    pub named_elsewhere: BTreeSet<ObjectId>,
    /// Code may run before `main`.
    pub constructors: bool,
    /// The same for code of its project's other files.
    pub others_run_first: bool,
    /// A pointer may hold a function that has no body here and may end the run, such as `exit`.
    pub points_to_exit: bool,
    /// Signed `+`, `-` and `*` wrap around.
    pub wraps: bool,
    /// `<<` may move a bit into the sign, or out of it.
    pub shifts_wrap: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Storage {
    Local,
    Parameter,
    /// The value that a function returns.
    Result,
    /// Has no name: the length of a variable-length array, or a compound literal.
    Hidden,
    /// What a pointer parameter points to, where the function can reach it in no other way.
    Referent,
    /// The same, where it may overlap whatever else is outside the function.
    Open,
    /// The latest block that a local pointer has been given by `malloc` or its like.
    Allocated,
    /// Lasts for the whole run, and only this file can name it.
    Static,
    Global,
}

#[derive(Clone)]
pub(super) struct Object {
    pub name: Arc<str>,
    pub ty: Type,
    pub storage: Storage,
    pub at: Extent,
    pub constant: bool,
    /// Only annotations know it.
    pub is_ghost: bool,
    /// For one that lasts: its first value, if this file defines it.
    pub initial: Option<Vec<Initial>>,
    /// It is declared outside all functions.
    pub file_scope: bool,
    /// Code that is not modelled names it.
    pub escaped: bool,
    pub mentions: usize,
    /// How many constructs may change it.
    pub changes: usize,
}

/// One value of an initialiser. Whatever has none starts as zero.
#[derive(Clone)]
pub(super) struct Initial {
    /// The first cell that it sets, if it sets any.
    pub cell: Option<usize>,
    /// Its place in the flattened arrays around it.
    pub index: Option<u64>,
    pub value: Expr,
}

/// A function of C.
pub(super) struct Routine {
    pub name: Arc<str>,
    pub returns: Type,
    pub is_static: bool,
    pub never_returns: bool,
    pub address_taken: bool,
    /// Code that is not modelled names it, and may call it or take its address.
    pub is_named_unseen: bool,
    /// Another file of the project names it.
    pub is_named_elsewhere: bool,
    /// A header of the system declares it.
    pub is_system: bool,
    /// Hardware or another file calls it, whatever this file does.
    pub is_entry: bool,
    /// The linker may put another definition in its place.
    pub replaceable: bool,
    pub callers: BTreeSet<RoutineId>,
    pub definition: Option<Definition>,
    /// The parameters of its last prototype that has any.
    pub prototype: Vec<ObjectId>,
    /// What it does with this file's objects, if another file of the project defines it.
    pub imported: Option<Effects>,
}

pub(super) struct Definition {
    pub name: Extent,
    pub head: Extent,
    /// The annotation before it, or else its first token.
    pub start: usize,
    pub braces: Extent,
    pub parameters: Vec<ObjectId>,
    pub result: ObjectId,
    pub contract: Vec<Clause>,
    /// That its behaviors are complete or disjoint.
    pub on_entry: Vec<Clause>,
    pub body: Body,
    /// All of them, in order.
    pub labels: Vec<Arc<str>>,
    /// The labels whose addresses are taken.
    pub addressed: Vec<Arc<str>>,
    /// A label, a `setjmp` or a cleanup may take control to earlier text.
    pub jumps_back: bool,
    /// A `goto` or a `setjmp` does.
    pub revisits: bool,
}

pub(super) enum Body {
    Known(Statement),
    /// It is read on a guess, so it tells which checks there are and no more.
    Guessed(Statement),
    /// It has an error, or a construct that cannot be lowered.
    Refused,
    /// Only a prototype with a contract is there.
    Absent,
}

pub(super) struct Clause {
    pub kind: ClauseKind,
    pub at: Extent,
    pub condition: Expr,
    pub usage: Usage,
}

/// What is done with an ACSL condition.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Usage {
    /// It is checked, and then assumed.
    Plain,
    /// `check`: it is never assumed.
    Check,
    /// `admit`: it is never checked.
    Admit,
}

#[derive(Clone)]
pub(super) struct Expr {
    pub form: Form,
    pub ty: Type,
    /// Empty for a part that the source does not spell.
    pub at: Extent,
}

#[derive(Clone)]
pub(super) enum Form {
    Const(Num),
    /// A value that is not modelled, with the cause.
    Unknown(&'static str),
    /// A string literal.
    Text,
    Object(ObjectId),
    /// Of an array or a pointer; `*p` is `p[0]`.
    Index(Box<Expr>, Box<Expr>),
    /// With the field's first cell, and its offset in bytes.
    Field(Box<Expr>, Option<usize>, Option<u64>),
    Address(Box<Expr>),
    Convert(Box<Expr>),
    Not(Box<Expr>),
    /// `-x` is `0 - x`, and `~x` is all ones minus `x`.
    Arithmetic(Binary, Box<Expr>, Box<Expr>),
    Compare(Comparison, Box<Expr>, Box<Expr>),
    And(Box<Expr>, Box<Expr>),
    Or(Box<Expr>, Box<Expr>),
    Conditional(Box<[Expr; 3]>),
    Comma(Box<Expr>, Box<Expr>),
    Assign(Assignment, Box<Expr>, Box<Expr>),
    /// What the target of the compound assignment around it holds.
    Current,
    Call(RoutineId, Vec<Expr>),
    Builtin(Builtin, Vec<Expr>),
    /// Statements, then a value.
    Block(Arc<[Statement]>, Box<Expr>),
    /// ACSL: the value on entry.
    Old(Box<Expr>),
    /// ACSL: the last holds for `low <= Position < high`, which are the first two.
    ForAll(Box<[Expr; 3]>),
    Position,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Assignment {
    Plain,
    Compound,
    /// Its value is the one from before.
    Postfix,
}

pub(super) struct Statement {
    pub step: Step,
    pub at: Extent,
}

pub(super) enum Step {
    Block(Vec<Statement>),
    /// The parts of one statement, which open no scope.
    Parts(Vec<Statement>),
    Declare(ObjectId, Option<Vec<Initial>>),
    /// Sets the hidden length of an array.
    Size(ObjectId, Expr),
    Evaluate(Expr),
    /// The call that `cleanup` makes when the scope of the object declared before it is left.
    Defer(Expr),
    Assert(Expr, Usage),
    If(Expr, Box<Statement>, Option<Box<Statement>>),
    Loop(Box<Loop>),
    Switch(Expr, Box<Statement>),
    Case(Case),
    Label(Arc<str>),
    Goto(Arc<str>),
    /// It may go to one of the labels, or go on.
    MayGoto(Vec<Arc<str>>),
    /// It goes to a label whose address is taken.
    ComputedGoto,
    Break,
    Continue,
    Return(Option<Expr>),
}

#[derive(Clone)]
pub(super) enum Case {
    /// Both ends are included.
    Between(Num, Num),
    /// Its value comes from a header that is not known.
    Unknown,
    Default,
}

pub(super) struct Loop {
    pub header: Extent,
    pub invariants: Vec<Clause>,
    pub start: Option<Statement>,
    pub test: Option<Expr>,
    pub advance: Option<Expr>,
    pub body: Statement,
    /// False for `do`.
    pub tests_first: bool,
}

impl Object {
    pub fn new(name: Arc<str>, ty: Type, storage: Storage, at: Extent) -> Object {
        Object {
            name,
            ty,
            storage,
            at,
            constant: false,
            is_ghost: false,
            initial: None,
            file_scope: false,
            escaped: false,
            mentions: 0,
            changes: 0,
        }
    }

    /// Its value may change, or may have been set, in ways that are not seen.
    pub fn stop_modelling(&mut self) {
        self.ty = self.ty.clone().volatile();
    }

    pub fn lasts(&self) -> bool {
        matches!(self.storage, Storage::Static | Storage::Global)
    }
}

impl Routine {
    pub fn new(name: Arc<str>, returns: Type) -> Routine {
        let (is_static, never_returns, address_taken, is_entry, replaceable, callers, definition) =
            Default::default();
        Routine {
            name,
            returns,
            is_static,
            never_returns,
            address_taken,
            is_named_unseen: false,
            is_named_elsewhere: false,
            is_system: false,
            is_entry,
            replaceable,
            callers,
            definition,
            prototype: Vec::new(),
            imported: None,
        }
    }

    /// The definition of another file takes the place of a prototype with a contract.
    pub fn own_definition(&self) -> Option<&Definition> {
        self.definition.as_ref().filter(|_| self.imported.is_none())
    }

    /// Whether nothing is known of what it does.
    pub fn is_unknown(&self) -> bool {
        self.definition.is_none() && self.imported.is_none()
    }

    /// Whether it may be called in ways that are not seen.
    pub fn has_unseen_callers(&self) -> bool {
        self.may_be_pointed_to() || self.is_entry || self.replaceable
    }

    pub fn may_be_pointed_to(&self) -> bool {
        self.address_taken || self.is_named_out_of_sight()
    }

    pub fn is_named_out_of_sight(&self) -> bool {
        self.is_named_unseen || self.is_named_elsewhere
    }
}

impl Definition {
    /// The clauses that annotations give it, and not the types of its parameters.
    pub fn written_contract(&self) -> impl Iterator<Item = &Clause> {
        self.contract.iter().take_while(|clause| !clause.at.range().is_empty())
    }

    pub fn has_contract(&self) -> bool {
        self.written_contract().next().is_some()
    }
}

impl Program {
    pub fn runs_code_before_main(&self) -> bool {
        self.constructors || self.others_run_first
    }

    pub fn definitions(&self) -> impl Iterator<Item = (RoutineId, &Definition)> {
        self.routines.iter().enumerate().filter_map(|(id, routine)| Some((id, routine.own_definition()?)))
    }
}

impl Expr {
    pub fn new(form: Form, ty: Type, at: Extent) -> Expr {
        Expr { form, ty, at }
    }

    /// A constant that the source does not spell.
    pub fn implied(value: impl Into<Num>, ty: Type) -> Expr {
        Expr::new(Form::Const(value.into()), ty, Extent::default())
    }

    pub fn is_zero(&self) -> bool {
        matches!(&self.form, Form::Const(value) if value.is_zero())
    }

    /// Whether it is the `x + y` of an `x += y`.
    pub fn is_update(&self) -> bool {
        matches!(&self.form, Form::Arithmetic(_, left, _) if matches!(left.without_conversions().form, Form::Current))
    }

    pub fn is_null(&self) -> bool {
        self.without_conversions().is_zero() || self.constant().is_some_and(|value| value.is_zero())
    }

    /// Whether its conversions are all between pointers, so that none can change the address.
    pub fn keeps_pointer(&self) -> bool {
        self.ty.pointee().is_some() && !matches!(&self.form, Form::Convert(inner) if !inner.keeps_pointer())
    }

    /// Whether it is a pointer that is computed with no check and from no variable's value.
    pub fn is_address_constant(&self) -> bool {
        let is_fixed = |part: &Expr| matches!(part.without_conversions().form, Form::Const(_));
        match &self.form {
            Form::Const(_) | Form::Text => true,
            Form::Address(place) if matches!(place.form, Form::Object(_)) => true,
            Form::Object(_) => matches!(self.ty, Type::Array(..) | Type::Record(_)),
            Form::Address(inner) | Form::Convert(inner) => inner.is_address_constant(),
            Form::Field(base, ..) => base.is_address_constant(),
            Form::Index(base, by) | Form::Arithmetic(_, base, by) => {
                base.is_address_constant() && is_fixed(by)
            }
            _ => false,
        }
    }

    /// Whether it is a place that a pointer leads to.
    pub fn is_behind_pointer(&self) -> bool {
        match &self.form {
            Form::Index(base, _) if !matches!(base.ty, Type::Array(..)) => true,
            Form::Index(base, _) | Form::Field(base, ..) => base.is_behind_pointer(),
            _ => false,
        }
    }

    /// Apart from those within the statements of a block.
    pub fn operands(&self) -> Vec<&Expr> {
        match &self.form {
            Form::Const(_)
            | Form::Unknown(_)
            | Form::Text
            | Form::Object(_)
            | Form::Current
            | Form::Position => Vec::new(),
            Form::Field(inner, ..)
            | Form::Address(inner)
            | Form::Convert(inner)
            | Form::Not(inner)
            | Form::Block(_, inner)
            | Form::Old(inner) => vec![inner],
            Form::Index(left, right)
            | Form::Arithmetic(_, left, right)
            | Form::Compare(_, left, right)
            | Form::And(left, right)
            | Form::Or(left, right)
            | Form::Comma(left, right)
            | Form::Assign(_, left, right) => vec![left, right],
            Form::Conditional(parts) | Form::ForAll(parts) => parts.iter().collect(),
            Form::Call(_, arguments) | Form::Builtin(_, arguments) => arguments.iter().collect(),
        }
    }

    pub fn without_conversions(&self) -> &Expr {
        match &self.form {
            Form::Convert(inner) => inner.without_conversions(),
            _ => self,
        }
    }

    /// The value of an integer constant expression. Overflow wraps, as it does in the compiler.
    pub fn constant(&self) -> Option<Num> {
        let ty = self.ty.machine()?;
        let holds = |part: &Expr| Some(!part.constant()?.is_zero());
        let value = match &self.form {
            Form::Const(value) => value.clone(),
            Form::Convert(inner) if self.ty == Type::Bool => holds(inner)?.into(),
            Form::Convert(inner) => inner.constant()?,
            Form::Not(inner) => (!holds(inner)?).into(),
            Form::Arithmetic(operator, left, right) => {
                operator.apply(&left.constant()?, &right.constant()?)?
            }
            Form::Compare(comparison, left, right) => {
                comparison.holds(left.constant()?.cmp(&right.constant()?)).into()
            }
            Form::And(left, right) => (holds(left)? && holds(right)?).into(),
            Form::Or(left, right) => (holds(left)? || holds(right)?).into(),
            Form::Conditional(parts) => parts[if holds(&parts[0])? { 1 } else { 2 }].constant()?,
            _ => return None,
        };
        Some(Unary::Wrap(ty).apply(&value))
    }
}

impl Statement {
    pub fn evaluating(value: Expr) -> Statement {
        Statement { at: value.at, step: Step::Evaluate(value) }
    }

    /// The outermost expressions that belong to none of its parts.
    pub fn own_expressions(&self) -> impl Iterator<Item = &Expr> {
        let expressions: Vec<&Expr> = match &self.step {
            Step::Declare(_, values) => values.iter().flatten().map(|initial| &initial.value).collect(),
            Step::Size(_, value)
            | Step::Evaluate(value)
            | Step::Defer(value)
            | Step::Assert(value, _)
            | Step::Return(Some(value))
            | Step::If(value, ..)
            | Step::Switch(value, _) => vec![value],
            Step::Loop(cycle) => {
                let invariants = cycle.invariants.iter().map(|clause| &clause.condition);
                invariants.chain(&cycle.test).chain(&cycle.advance).collect()
            }
            Step::Block(_)
            | Step::Parts(_)
            | Step::Case(_)
            | Step::Label(_)
            | Step::Goto(_)
            | Step::MayGoto(_)
            | Step::ComputedGoto
            | Step::Break
            | Step::Continue
            | Step::Return(None) => Vec::new(),
        };
        expressions.into_iter()
    }

    pub fn parts(&self) -> impl Iterator<Item = &Statement> {
        let (list, others): (&[Statement], _) = match &self.step {
            Step::Block(parts) | Step::Parts(parts) => (parts, [None, None]),
            Step::If(_, then, otherwise) => (&[], [Some(&**then), otherwise.as_deref()]),
            Step::Switch(_, body) => (&[], [Some(&**body), None]),
            Step::Loop(cycle) => (&[], [cycle.start.as_ref(), Some(&cycle.body)]),
            _ => (&[], [None, None]),
        };
        list.iter().chain(others.into_iter().flatten())
    }

    /// Visits each outermost expression, with its statement and the first token of the code that may run before it again:
    /// that of the outermost loop around it, or else its own statement's.
    pub fn expressions<'a>(
        &'a self,
        repeats_from: Option<usize>,
        visit: &mut dyn FnMut(&'a Expr, &'a Step, usize),
    ) {
        let from = repeats_from.unwrap_or(self.at.first);
        self.own_expressions().for_each(|expr| visit(expr, &self.step, from));
        let repeats_from = if matches!(self.step, Step::Loop(_)) { Some(from) } else { repeats_from };
        self.parts().for_each(|part| part.expressions(repeats_from, visit));
    }
}
