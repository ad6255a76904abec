//! Calls of `malloc` and its like, and the objects that hold what they give.

use holds_domains::Num;
use holds_program::{Action, Binary, Expr, IntType};

use super::Lowerer;
use super::arithmetic::Int;
use super::bindings::Slot;
use super::expression::Value;
use super::object::Values;
use super::pointer::{Kind, divide, multiply};
use crate::c::ast::{self, Form, ObjectId, Storage};
use crate::c::library::Builtin;
use crate::c::types::{Length, Type};

/// The product of values of `size_t`.
fn bytes(factors: &[Int], word: IntType) -> Expr {
    factors.iter().map(|factor| factor.clone().fitted(word).expr).reduce(multiply).unwrap_or(Expr::int(0))
}

/// How many elements that is, if it is seen to be a whole number of them.
fn elements(factors: &[Int], word: IntType, element: u8) -> Option<Expr> {
    let size = Expr::int(element.into());
    match factors {
        [count, each] | [each, count] if each.expr == size => Some(count.clone().fitted(word).expr),
        [Int { expr: Expr::Binary(Binary::Mul, left, right), range }]
            if **left == size || **right == size =>
        {
            let count = Expr::clone(if **left == size { right } else { left });
            let range = range.scaled(&Num::ratio(1, element.into()));
            Some(
                Int::new(count, range)
                    .fitted(IntType { bits: word.bits - element.ilog2() as u8, ..word })
                    .expr,
            )
        }
        _ => (element == 1).then(|| bytes(factors, word)),
    }
}

impl<'a> Lowerer<'a> {
    /// Gives the objects that `malloc` makes for followed pointers their cells, for use before any allocation.
    pub(super) fn prepare_allocations(&mut self) {
        let (objects, memory) = (&self.context.program.objects, self.context.memory);
        let is_owner = |id: &ObjectId| {
            objects[*id].storage == Storage::Local && memory.target(*id) == Some(objects.pointee(*id))
        };
        for object in objects.of(Some(self.routine)).filter(is_owner).map(|id| objects.pointee(id)) {
            self.bindings.add_local(&mut self.graph.function, self.context, object);
            self.set_to(object, Values::new());
            self.allocations.push(object);
        }
    }

    /// A call of `malloc` or its like, with the object that holds the contents if there is one.
    pub(super) fn allocate(&mut self, call: &'a ast::Expr, object: Option<ObjectId>) -> Value {
        let Form::Builtin(Builtin::Allocates { zeroed, on_stack }, sizes) = &call.form else {
            unreachable!("the caller has seen the form")
        };
        let (program, factors) =
            (self.context.program, Vec::from_iter(sizes.iter().map(|size| self.residue(size))));
        let word = program.types.machine(program.types.abi.size, false);
        let bytes = match object
            .map(|object| (object, self.bindings.slots.get(&(object, 0)), &program.objects[object].ty))
        {
            Some((_, Some(&Slot::Array(array)), ty @ Type::Array(_, Length::Unknown))) => {
                let unit = program.types.cells(ty)[0].ty.bits.div_ceil(8);
                let (count, size) = (elements(&factors, word, unit), Expr::int(unit.into()));
                let length = count.clone().unwrap_or_else(|| divide(bytes(&factors, word), &size));
                let bytes =
                    count.is_none().then(|| self.keep(bytes(&factors, word), holds_program::Type::Int));
                self.emit(Action::NewArray { array, length, fill: zeroed.then(|| Expr::int(0)) });
                bytes.unwrap_or_else(|| multiply(self.graph.function.array(array).length.into(), size))
            }
            Some((object, ..)) => {
                if *zeroed {
                    self.set_to(object, Values::new())
                } else {
                    self.set_to_any(object)
                };
                bytes(&factors, word)
            }
            None => bytes(&factors, word),
        };
        if let Some(object) = object {
            self.clear_memos();
            self.reveal(object, false);
        }
        Some(self.allocation(bytes, if *on_stack { Kind::Variable } else { Kind::Heap }, call.at).0).into()
    }
}
