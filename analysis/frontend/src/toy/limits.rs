//! The sizes past which Toy text is refused. They bound every recursion over a tree or an expression.

use super::problem::{error, with_help};
use super::tokens::{CLAUSE_KEYWORDS, INFIX_OPERATORS, Kind, Token};
use crate::Problem;

/// Open braces, brackets and parentheses together.
pub(super) const NESTING: usize = 256;
/// In one statement or clause.
pub(super) const OPERATORS: usize = 2_000;
/// In a number as written.
pub(super) const DIGITS: usize = 10_000;
/// In the value of a constant: enough for any number that can be written.
pub(super) const CONSTANT_BITS: u64 = 7 * DIGITS as u64;
/// In one function.
pub(super) const VARIABLES: usize = 2_000;
/// Operands and operators in a function's graph, where a contract is repeated at each call or return.
pub(super) const GRAPH_SIZE: usize = 1_000_000;
/// In one item. A function within `GRAPH_SIZE` has a few for each operation, and a larger tree takes gigabytes.
const TOKENS: usize = 8 * GRAPH_SIZE;

/// The first place where the tokens pass a limit.
pub(super) fn exceeded(tokens: &[Token]) -> Option<Problem> {
    let (mut depth, mut operators, mut variables, mut statements) = (0usize, 0, 0, 0);
    let mut previous = "";
    for (count, token) in (1..).zip(tokens) {
        match token.text {
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" => depth = depth.saturating_sub(1),
            ";" => statements += 1,
            "var" | "for" => variables += 1,
            // A parameter: in a declaration, `var` stands where this has `(` or `,`.
            ":" if matches!(previous, "(" | ",") => variables += 1,
            _ if token.text == "!" || token.is_any(&INFIX_OPERATORS) => operators += 1,
            _ => {}
        }
        if token.kind != Kind::Name {
            previous = token.text;
        }
        if token.is_any(&[";", "{", "}"]) || token.is_any(&CLAUSE_KEYWORDS) {
            operators = 0;
        }
        let (message, help) = if depth > NESTING {
            (format!("this is nested more than {NESTING} levels deep"), "move a part into a function")
        } else if operators > OPERATORS {
            (format!("this expression has more than {OPERATORS} operators"), "keep a part in a variable")
        } else if variables > VARIABLES {
            (format!("this function has more than {VARIABLES} variables"), "split the function")
        } else if statements > GRAPH_SIZE {
            // Each is at least one operation, and the tree of so many would take gigabytes.
            (format!("this function has more than {GRAPH_SIZE} statements"), "split the function")
        } else if count > TOKENS {
            (format!("this function has more than {TOKENS} tokens"), "split the function")
        } else if token.kind == Kind::Number && token.text.bytes().filter(u8::is_ascii_digit).count() > DIGITS
        {
            (format!("this number has more than {DIGITS} digits"), "use a smaller number")
        } else {
            continue;
        };
        return Some(with_help(error("limit", token.span(), message), help));
    }
    None
}
