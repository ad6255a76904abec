//! From a tree-sitter tree without errors to abstract syntax. `None` means that the tree has another shape.

use holds_domains::Num;
use holds_program::{Binary, Comparison, Type};
use tree_sitter::Node;

use super::ast::{
    Block, Clause, Connective, Definition, Expression, Header, Loop, LoopTest, Shape, Statement,
    StatementKind, WrittenType,
};
use crate::{ClauseKind, ClauseSite};

pub(super) fn definition(root: Node, text: &str) -> Option<Definition> {
    let [item] = operands(root)[..] else { return None };
    let converter = Converter { text };
    match item.kind() {
        "constant_definition" => Some(Definition::Constant(converter.field(item, "value")?)),
        _ => converter.function(item),
    }
}

/// The children, without comments.
fn children(node: Node) -> Vec<Node> {
    node.children(&mut node.walk()).filter(|child| !child.is_extra()).collect()
}

/// The children, without comments, keywords and punctuation.
fn operands(node: Node) -> Vec<Node> {
    node.named_children(&mut node.walk()).filter(|child| !child.is_extra()).collect()
}

fn arithmetic(operator: &str) -> Option<Binary> {
    Some(match operator.chars().next()? {
        '+' => Binary::Add,
        '-' => Binary::Sub,
        '*' => Binary::Mul,
        '/' => Binary::Divide,
        '%' => Binary::Remainder,
        _ => return None,
    })
}

struct Converter<'a> {
    text: &'a str,
}

impl Converter<'_> {
    fn function(&self, node: Node) -> Option<Definition> {
        let (list, result) = (node.child_by_field_name("parameters")?, node.child_by_field_name("result"));
        let parameter = |parameter| match operands(parameter)[..] {
            [name, ty] => Some((name.byte_range(), self.written_type(ty))),
            _ => None,
        };
        let header = Header {
            signature: node.start_byte()..result.unwrap_or(list).end_byte(),
            parameters: operands(list).into_iter().map(parameter).collect::<Option<_>>()?,
            result: result.map(|ty| self.scalar(ty)),
            clauses: self.clauses(node)?,
        };
        Some(Definition::Function(header, self.block(node.child_by_field_name("body")?)?))
    }

    fn scalar(&self, node: Node) -> Type {
        match &self.text[node.byte_range()] {
            "int" => Type::Int,
            "real" => Type::Real,
            _ => Type::Bool,
        }
    }

    fn written_type(&self, node: Node) -> WrittenType {
        match operands(node).first() {
            Some(element) => WrittenType::Array(self.scalar(*element)),
            None => WrittenType::Scalar(self.scalar(node)),
        }
    }

    fn clauses(&self, owner: Node) -> Option<Vec<Clause>> {
        let mut clauses = Vec::new();
        for node in operands(owner) {
            let kind = match node.kind() {
                "requires_clause" => ClauseKind::Requires,
                "ensures_clause" => ClauseKind::Ensures,
                "invariant_clause" => ClauseKind::Invariant,
                _ => continue,
            };
            let condition = node.child_by_field_name("condition")?;
            let site = ClauseSite { kind, span: node.byte_range(), condition: condition.byte_range() };
            clauses.push(Clause { site, condition: self.expression(condition)? });
        }
        Some(clauses)
    }

    fn block(&self, node: Node) -> Option<Block> {
        let statements = operands(node).into_iter().map(|child| self.statement(child));
        Some(Block { span: node.byte_range(), statements: statements.collect::<Option<_>>()? })
    }

    fn statement(&self, node: Node) -> Option<Statement> {
        let kind = match node.kind() {
            "variable_declaration" => StatementKind::Var {
                name: node.child_by_field_name("name")?.byte_range(),
                ty: node.child_by_field_name("type").map(|ty| self.written_type(ty)),
                value: self.optional(node, "value")?,
            },
            "assignment" => self.assignment(node)?,
            "call_statement" => StatementKind::Call(self.expression(node.child(0)?)?),
            "if_statement" => self.conditional(node)?,
            "while_statement" | "for_statement" => StatementKind::Loop(Box::new(self.repetition(node)?)),
            "block" => StatementKind::Block(self.block(node)?),
            "break_statement" => StatementKind::Break,
            "continue_statement" => StatementKind::Continue,
            "return_statement" => StatementKind::Return(self.optional(node, "value")?),
            "assert_statement" => StatementKind::Assert(self.field(node, "condition")?),
            "assume_statement" => StatementKind::Assume(self.field(node, "condition")?),
            "view_statement" => StatementKind::View(self.field(node, "value")?),
            _ => return None,
        };
        Some(Statement { span: node.byte_range(), kind })
    }

    fn assignment(&self, node: Node) -> Option<StatementKind> {
        let [target, operator, value, _] = children(node)[..] else { return None };
        let (name, index) = match self.expression(target)?.kind {
            Shape::Index(name, index) => (name, Some((target.byte_range(), *index))),
            _ => (target.byte_range(), None),
        };
        let (operator, value) = (arithmetic(operator.kind()), self.expression(value)?);
        Some(StatementKind::Assign { name, index, operator, value })
    }

    /// A chain of `else if` may be long, so it is not followed by recursion.
    fn conditional(&self, first: Node) -> Option<StatementKind> {
        let mut arms = Vec::new();
        let mut next = Some(first);
        while let Some(node) = next.filter(|node| node.kind() == "if_statement") {
            arms.push((
                self.field(node, "condition")?,
                self.block(node.child_by_field_name("consequence")?)?,
            ));
            next = node.child_by_field_name("alternative");
        }
        let otherwise = next.map_or(Some(None), |block| self.block(block).map(Some))?;
        Some(StatementKind::If { arms, otherwise })
    }

    fn repetition(&self, node: Node) -> Option<Loop> {
        let last = node.child_by_field_name("high").or(node.child_by_field_name("condition"))?;
        let test = match node.child_by_field_name("name") {
            Some(name) => LoopTest::For {
                counter: name.byte_range(),
                low: self.field(node, "low")?,
                high: self.expression(last)?,
            },
            None => LoopTest::While(self.expression(last)?),
        };
        let body = self.block(node.child_by_field_name("body")?)?;
        Some(Loop { header: node.start_byte()..last.end_byte(), test, invariants: self.clauses(node)?, body })
    }

    fn field(&self, node: Node, name: &str) -> Option<Expression> {
        self.expression(node.child_by_field_name(name)?)
    }

    fn optional(&self, node: Node, name: &str) -> Option<Option<Expression>> {
        node.child_by_field_name(name).map_or(Some(None), |child| self.expression(child).map(Some))
    }

    fn expression(&self, node: Node) -> Option<Expression> {
        let text = &self.text[node.byte_range()];
        let kind = match node.kind() {
            "identifier" => Shape::Name,
            "any" => Shape::Any,
            "boolean" => Shape::Literal(Type::Bool, (text == "true").into()),
            "number" => {
                Shape::Literal(if text.contains('.') { Type::Real } else { Type::Int }, Num::parse(text)?)
            }
            "parenthesized_expression" => return self.expression(*operands(node).first()?),
            _ => self.compound(node)?,
        };
        Some(Expression { span: node.byte_range(), kind })
    }

    fn compound(&self, node: Node) -> Option<Shape> {
        let boxed = |node: Node| self.expression(node).map(Box::new);
        Some(match (node.kind(), &children(node)[..]) {
            ("unary_expression", &[sign, operand]) if sign.kind() == "-" => Shape::Negate(boxed(operand)?),
            ("unary_expression", &[_, operand]) => Shape::Not(boxed(operand)?),
            ("binary_expression", &[left, operator, right]) => {
                Shape::Arithmetic(arithmetic(operator.kind())?, boxed(left)?, boxed(right)?)
            }
            ("logical_expression", &[left, operator, right]) => {
                let connective = match operator.kind() {
                    "&&" => Connective::And,
                    "||" => Connective::Or,
                    _ => Connective::Implies,
                };
                Shape::Logical(connective, boxed(left)?, boxed(right)?)
            }
            ("comparison", [first, rest @ ..]) => {
                let link = |pair: &[Node]| {
                    Some((Comparison::from_symbol(pair[0].kind())?, self.expression(*pair.get(1)?)?))
                };
                Shape::Chain(boxed(*first)?, rest.chunks(2).map(link).collect::<Option<_>>()?)
            }
            ("call_expression", &[name, list]) => {
                let arguments = operands(list).into_iter().map(|argument| self.expression(argument));
                Shape::Call(name.byte_range(), arguments.collect::<Option<_>>()?)
            }
            ("index_expression", &[name, _, index, _]) => Shape::Index(name.byte_range(), boxed(index)?),
            ("slice_expression", [name, ..]) => {
                let bound = |field| Some(self.optional(node, field)?.map(Box::new));
                Shape::Slice(name.byte_range(), bound("low")?, bound("high")?)
            }
            _ => return None,
        })
    }
}
