//! The abstract syntax of Toy. A name is its span.

use holds_domains::Num;
use holds_program::{Binary, Comparison, Type};

use crate::{ClauseSite, Span};

pub(crate) enum Definition {
    Constant(Expression),
    Function(Header, Block),
}

pub(crate) struct Header {
    pub(crate) signature: Span,
    pub(crate) parameters: Vec<(Span, WrittenType)>,
    pub(crate) result: Option<Type>,
    pub(crate) clauses: Vec<Clause>,
}

#[derive(Clone, Copy)]
pub(crate) enum WrittenType {
    Scalar(Type),
    Array(Type),
}

pub(crate) struct Clause {
    pub(crate) site: ClauseSite,
    pub(crate) condition: Expression,
}

pub(crate) struct Block {
    pub(crate) span: Span,
    pub(crate) statements: Vec<Statement>,
}

pub(crate) struct Statement {
    pub(crate) span: Span,
    pub(crate) kind: StatementKind,
}

pub(crate) enum StatementKind {
    Var { name: Span, ty: Option<WrittenType>, value: Option<Expression> },
    Assign { name: Span, index: Option<(Span, Expression)>, operator: Option<Binary>, value: Expression },
    Call(Expression),
    If { arms: Vec<(Expression, Block)>, otherwise: Option<Block> },
    Loop(Box<Loop>),
    Block(Block),
    Break,
    Continue,
    Return(Option<Expression>),
    Assert(Expression),
    Assume(Expression),
    View(Expression),
}

pub(crate) struct Loop {
    pub(crate) header: Span,
    pub(crate) test: LoopTest,
    pub(crate) invariants: Vec<Clause>,
    pub(crate) body: Block,
}

pub(crate) enum LoopTest {
    While(Expression),
    For { counter: Span, low: Expression, high: Expression },
}

/// Parentheses leave no trace.
pub(crate) struct Expression {
    pub(crate) span: Span,
    pub(crate) kind: Shape,
}

pub(crate) enum Shape {
    Literal(Type, Num),
    Any,
    Name,
    Call(Span, Vec<Expression>),
    Index(Span, Box<Expression>),
    Slice(Span, Option<Box<Expression>>, Option<Box<Expression>>),
    Negate(Box<Expression>),
    Not(Box<Expression>),
    /// `/` is `Divide` until the types are known.
    Arithmetic(Binary, Box<Expression>, Box<Expression>),
    Chain(Box<Expression>, Vec<(Comparison, Expression)>),
    Logical(Connective, Box<Expression>, Box<Expression>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Connective {
    And,
    Or,
    Implies,
}

impl Expression {
    /// Visits this expression and all inside it.
    pub(crate) fn walk(&self, visit: &mut dyn FnMut(&Expression)) {
        visit(self);
        match &self.kind {
            Shape::Literal(..) | Shape::Any | Shape::Name => {}
            Shape::Call(_, arguments) => arguments.iter().for_each(|argument| argument.walk(visit)),
            Shape::Index(_, operand) | Shape::Negate(operand) | Shape::Not(operand) => operand.walk(visit),
            Shape::Slice(_, low, high) => low.iter().chain(high).for_each(|bound| bound.walk(visit)),
            Shape::Arithmetic(_, left, right) | Shape::Logical(_, left, right) => {
                left.walk(visit);
                right.walk(visit);
            }
            Shape::Chain(first, links) => {
                first.walk(visit);
                links.iter().for_each(|(_, operand)| operand.walk(visit));
            }
        }
    }
}
