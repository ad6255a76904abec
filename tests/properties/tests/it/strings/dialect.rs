//! Graphs with C strings, written in Toy. Toy has no words for them, so marked expressions are rewritten.
//!
//! - Every array holds bytes: unsigned ones if its name starts with `u`. A value that is stored wraps.
//! - `first_zero(a, from)` is [`Expr::FirstZero`]; `signed(x)` and `unsigned(x)` wrap to a byte.
//! - `array(n, UNSET)` has no fill, and `a[0] = UNSET` forgets all elements.
//! - A function whose name starts with `inner_` is internal.

use std::sync::Arc;

use holds_program::{Action, Argument, Binary, Expr, Function, IntType, Role, Type, Unary};
use holds_properties::Program;

const SIGNED: i64 = 7001;
const UNSIGNED: i64 = 7002;
const FIRST_ZERO: i64 = 7003;
const UNSET: i64 = 7004;

pub fn program(text: &str) -> Program {
    let mut pieces = text.split("first_zero(");
    let mut marked = pieces.next().unwrap().to_owned();
    for (array, rest) in pieces.map(|piece| piece.split_once(',').unwrap()) {
        marked += &format!("min(max({FIRST_ZERO}, len({array})),{rest}");
    }
    let marked = (marked.replace("unsigned(", &format!("min({UNSIGNED}, ")))
        .replace("signed(", &format!("min({SIGNED}, "))
        .replace("UNSET", &UNSET.to_string());
    let mut program = Program::toy(&marked);
    for item in &mut program.items {
        let function = Arc::make_mut(&mut item.lowered).function.as_mut().unwrap();
        *function = Arc::new(converted(function));
    }
    program
}

fn byte(signed: bool) -> IntType {
    IntType { bits: 8, signed }
}

fn unmarked(part: &Expr, function: &Function) -> Option<Expr> {
    let Expr::Binary(Binary::Min, marker, operand) = part else { return None };
    let operand = operand.rewrite(&mut |part| unmarked(part, function));
    match &**marker {
        Expr::Binary(Binary::Max, marker, length) if **marker == Expr::int(FIRST_ZERO) => {
            let Role::Length(array) = function.variable(length.vars()[0]).role else { return None };
            Some(Expr::first_zero(array, operand))
        }
        marker => [(SIGNED, true), (UNSIGNED, false)]
            .into_iter()
            .find(|(own, _)| *marker == Expr::int(*own))
            .map(|(_, signed)| Expr::unary(Unary::Wrap(byte(signed)), operand)),
    }
}

fn converted(original: &Function) -> Function {
    let mut function = Function { internal: original.name.starts_with("inner_"), ..original.clone() };
    let type_of = |name: &str| byte(!name.starts_with('u'));
    function.arrays.iter_mut().for_each(|array| array.element = Type::Machine(type_of(&array.name)));
    let replace = &mut |part: &Expr| unmarked(part, original);
    let convert = |expr: &mut Expr| *expr = expr.rewrite(&mut |part| unmarked(part, original));
    let store = |array, value: &mut Expr| {
        convert(value);
        *value = Expr::unary(Unary::Wrap(type_of(&original.array(array).name)), value.clone());
    };
    for clause in function.requires.iter_mut().chain(&mut function.ensures) {
        *clause = clause.rewrite(replace);
    }
    for edge in &mut function.edges {
        match &mut edge.action {
            Action::Assign(_, value) => convert(value),
            Action::Choose { low, high, .. } => low.iter_mut().chain(high).for_each(convert),
            Action::Assume(condition) | Action::Check(_, condition) => {
                *condition = condition.rewrite(replace)
            }
            Action::NewArray { array, length, fill } => {
                convert(length);
                fill.take_if(|fill| *fill == Expr::int(UNSET));
                fill.iter_mut().for_each(|fill| store(*array, fill));
            }
            Action::Store { array, value, .. } if *value == Expr::int(UNSET) => {
                edge.action = Action::ForgetArray(*array);
            }
            Action::Store { array, index, value } => {
                convert(index);
                store(*array, value);
            }
            Action::Call(call) => {
                for argument in &mut call.arguments {
                    if let Argument::Scalar(value) = argument {
                        convert(value);
                    }
                }
            }
            Action::Skip | Action::Forget(_) | Action::ForgetArray(_) => {}
        }
    }
    function
}
