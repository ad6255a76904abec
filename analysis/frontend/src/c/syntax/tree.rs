//! Syntax trees. Names and operators are indices of tokens.

use std::sync::Arc;

use crate::c::token::Extent;

pub(in crate::c) struct Declaration {
    pub at: Extent,
    pub specifiers: Specifiers,
    pub items: Vec<Item>,
}

/// One name of a declaration.
pub(in crate::c) struct Item {
    pub at: Extent,
    pub declarator: Declarator,
    /// Of a bit-field.
    pub width: Option<Expr>,
    pub value: Option<Initializer>,
}

#[derive(Default)]
pub(in crate::c) struct Specifiers {
    /// The keywords, each in its plain spelling.
    pub words: Vec<&'static str>,
    /// The type, unless keywords make it.
    pub base: Option<Base>,
    pub attributes: Vec<Attribute>,
}

pub(in crate::c) enum Base {
    Name(usize),
    Record(Box<Tagged<Declaration>>),
    /// With its underlying type, if that is written.
    Enum(Box<Tagged<Enumerator>>, Option<Box<Specifiers>>),
    TypeOf {
        operand: Box<Operand>,
        unqualified: bool,
    },
    Atomic(Box<TypeName>),
    /// One that is not modelled, such as `_BitInt(7)`.
    Opaque,
}

/// A struct, union or enum.
pub(in crate::c) struct Tagged<Member> {
    pub at: Extent,
    pub name: Option<usize>,
    pub members: Option<Vec<Member>>,
    pub attributes: Vec<Attribute>,
}

pub(in crate::c) struct Enumerator {
    pub name: usize,
    pub value: Option<Expr>,
}

/// Of GNU C, C23 or MSVC, or a keyword of some other compiler that says the same.
#[derive(Clone)]
pub(in crate::c) struct Attribute {
    /// Without underscores around it.
    pub name: Arc<str>,
    /// What stands between its parentheses.
    pub arguments: Extent,
}

/// The name of the attribute that stands for a macro which is not declared. Its arguments are the macro's tokens.
pub(in crate::c) const UNKNOWN_MACRO: &str = "#macro";

#[derive(Default)]
pub(in crate::c) struct Declarator {
    pub name: Option<usize>,
    /// In the order in which they apply to the specifiers' type.
    pub layers: Vec<Layer>,
    pub attributes: Vec<Attribute>,
}

pub(in crate::c) enum Layer {
    /// A keyword such as `__far` may give it another size.
    Pointer {
        volatile: bool,
        sized: bool,
    },
    Array(Option<Expr>),
    Function(Vec<TypeName>),
}

/// A type as in a cast, or a parameter.
pub(in crate::c) struct TypeName {
    pub at: Extent,
    pub specifiers: Specifiers,
    pub declarator: Declarator,
}

/// Of `sizeof`, `typeof` and their like.
pub(in crate::c) enum Operand {
    Type(TypeName),
    Value(Expr),
}

pub(in crate::c) enum Initializer {
    Value(Expr),
    /// It has no entries if it is a table that is too large to be read.
    List(Extent, Vec<Entry>),
}

pub(in crate::c) struct Entry {
    pub designators: Vec<Designator>,
    pub value: Initializer,
}

pub(in crate::c) enum Designator {
    Field(usize),
    /// With the last index, for a range.
    Index(Expr, Option<Expr>),
}

pub(in crate::c) struct Expr {
    pub form: Form,
    pub at: Extent,
    /// The operators on its longest branch.
    pub(super) height: usize,
}

pub(in crate::c) enum Form {
    /// A name, a number or a character.
    Atom,
    /// String literals in a row.
    Text,
    Group(Box<Expr>),
    /// GNU: `({ ...; value; })`.
    Block(Box<Statement>),
    /// The operator is the first token.
    Prefix(Box<Expr>),
    /// `++` or `--`, on either side.
    Increment(Box<Expr>),
    /// The operator, which may be an assignment or a comma, follows the left operand.
    Infix(Box<Expr>, Box<Expr>),
    Conditional(Box<Expr>, Option<Box<Expr>>, Box<Expr>),
    Cast(Box<TypeName>, Box<Expr>),
    Index(Box<Expr>, Box<Expr>),
    /// The last two tokens are the operator and the field.
    Member(Box<Expr>),
    /// A built-in function or a macro may take types.
    Call(Box<Expr>, Vec<Operand>),
    /// `sizeof` or `_Alignof`, as the first token says.
    Measure(Box<Operand>),
    OffsetOf(Box<TypeName>, Vec<Designator>),
    CompoundLiteral(Box<TypeName>, Box<Initializer>),
    /// An association with no type is the default.
    Generic(Box<Operand>, Vec<(Option<TypeName>, Expr)>),
    /// GNU: `&&label`.
    LabelAddress,
}

pub(in crate::c) struct Statement {
    pub step: Step,
    pub at: Extent,
}

pub(in crate::c) enum Step {
    Block(Vec<Statement>),
    /// Labels and then their statement, where the grammar wants one statement.
    Labelled(Vec<Statement>),
    Declaration(Box<Declaration>),
    StaticAssert(Expr),
    Expression(Option<Expr>),
    If(Expr, Box<Statement>, Option<Box<Statement>>),
    Loop(Box<Loop>),
    Switch(Expr, Box<Statement>),
    Label,
    /// With the last value, for a range.
    Case(Expr, Option<Expr>),
    Default,
    Goto,
    /// GNU: `goto *address`.
    ComputedGoto(Expr),
    Break,
    Continue,
    Return(Option<Expr>),
    Assembly(Box<Assembly>),
}

pub(in crate::c) struct Loop {
    pub start: Option<Statement>,
    pub test: Option<Expr>,
    pub advance: Option<Expr>,
    pub body: Statement,
    /// False for `do`.
    pub tests_first: bool,
}

#[derive(Default)]
pub(in crate::c) struct Assembly {
    pub template: Extent,
    pub outputs: Vec<Expr>,
    pub inputs: Vec<Expr>,
    pub labels: Vec<usize>,
}

/// What stands outside functions.
pub(in crate::c) enum External {
    /// A declaration, an assertion, or assembly.
    Statement(Statement),
    Function(Box<Head>),
}

/// A function's definition up to its body, which is parsed only if it is needed.
pub(in crate::c) struct Head {
    pub specifiers: Specifiers,
    pub declarator: Declarator,
    /// The declarations of its parameters, in a definition like `f(a) long a; {`.
    pub old_style: Vec<Declaration>,
}

impl Specifiers {
    pub fn has(&self, word: &str) -> bool {
        self.words.contains(&word)
    }
}

impl Initializer {
    pub fn at(&self) -> Extent {
        match self {
            Initializer::Value(value) => value.at,
            Initializer::List(at, _) => *at,
        }
    }
}
