//! A pointer as five numbers, and its arithmetic, comparisons and validity over them.

use holds_domains::Num;
use holds_program::{Binary, CheckKind, Comparison, Cond, Expr};

use super::Lowerer;
use super::arithmetic::Int;
use super::expression::Value;
use crate::c::ast::{self, Form};
use crate::c::types::{Rank, Type};

/// In the order of [`Part`](crate::c::types::Part). The null pointer is all zeros.
#[derive(Clone, PartialEq)]
pub(super) struct Pointer {
    /// Tells its block of memory from every other. It is positive unless the pointer is null.
    pub block: Expr,
    /// In bytes, from the start of the block.
    pub offset: Expr,
    /// The size of the block.
    pub extent: Expr,
    pub kind: Expr,
    /// 1 if it comes from an allocation that failed. Tests see it as null; accesses assume that the allocation succeeded.
    pub failed: Expr,
}

/// What a block allows. Each allows no more than those before it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Heap,
    Variable,
    Constant,
    /// A string literal, whose last byte is a NUL.
    Literal,
    /// Freed or out of scope; or the pointer has never been set.
    Dead,
}

impl From<Kind> for Expr {
    fn from(kind: Kind) -> Expr {
        Expr::int(kind as i64)
    }
}

pub(super) fn add(left: Expr, right: Expr) -> Expr {
    match (left, right) {
        (zero, other) | (other, zero) if zero == Expr::int(0) => other,
        (left, right) => Expr::binary(Binary::Add, left, right),
    }
}

pub(super) fn subtract(left: Expr, right: Expr) -> Expr {
    if right == Expr::int(0) { left } else { Expr::binary(Binary::Sub, left, right) }
}

pub(super) fn multiply(left: Expr, right: Expr) -> Expr {
    match (left, right) {
        (one, other) | (other, one) if one == Expr::int(1) => other,
        (left, right) => Expr::binary(Binary::Mul, left, right),
    }
}

/// Leaves no division where each term is seen to be a multiple of the unit.
pub(super) fn divide(bytes: Expr, unit: &Expr) -> Expr {
    fn exactly(bytes: &Expr, unit: &Expr) -> Option<Expr> {
        match bytes {
            _ if bytes == unit => Some(Expr::int(1)),
            Expr::Const(value) => Some(value / unit.as_const()?).filter(Num::is_integer).map(Expr::from),
            Expr::Binary(Binary::Add, left, right) => Some(add(exactly(left, unit)?, exactly(right, unit)?)),
            Expr::Binary(Binary::Sub, left, right) => {
                Some(subtract(exactly(left, unit)?, exactly(right, unit)?))
            }
            Expr::Binary(Binary::Mul, left, right) => [(right, left), (left, right)]
                .into_iter()
                .find_map(|(own, other)| Some(multiply((**other).clone(), exactly(own, unit)?))),
            _ => None,
        }
    }
    match () {
        () if *unit == Expr::int(1) || *unit == Expr::int(0) => bytes,
        () => exactly(&bytes, unit).unwrap_or_else(|| Expr::binary(Binary::Quotient, bytes, unit.clone())),
    }
}

pub(super) fn at_most(left: Expr, right: Expr) -> Cond {
    if left == right { Cond::Const(true) } else { Cond::compare(Comparison::Le, left, right) }
}

pub(super) fn equal(left: Expr, right: Expr) -> Cond {
    if left == right { Cond::Const(true) } else { Cond::compare(Comparison::Eq, left, right) }
}

impl Pointer {
    pub fn null() -> Pointer {
        Pointer::to_start(Expr::int(0), Expr::int(0), Kind::Heap)
    }

    pub fn to_start(block: Expr, extent: Expr, kind: Kind) -> Pointer {
        Pointer { block, offset: Expr::int(0), extent, kind: kind.into(), failed: Expr::int(0) }
    }

    pub fn from_cells(cells: impl IntoIterator<Item = Option<Expr>>) -> Option<Pointer> {
        let [block, offset, extent, kind, failed] =
            cells.into_iter().collect::<Option<Vec<_>>>()?.try_into().ok()?;
        Some(Pointer { block, offset, extent, kind, failed })
    }

    pub fn into_cells(self) -> [Expr; 5] {
        [self.block, self.offset, self.extent, self.kind, self.failed]
    }

    pub fn shifted(self, bytes: Expr) -> Pointer {
        Pointer { offset: add(self.offset, bytes), ..self }
    }

    /// `None` for the constant null pointer, on which only `offsetof` does arithmetic.
    pub fn moved(self, bytes: Expr) -> Option<Pointer> {
        (self.block != Expr::int(0) || bytes == Expr::int(0)).then(|| self.shifted(bytes))
    }

    pub fn has_block(&self) -> Cond {
        at_most(Expr::int(1), self.block.clone())
    }

    pub fn is_not_null(&self) -> Cond {
        Cond::and([self.has_block(), at_most(self.failed.clone(), Expr::int(0))])
    }

    /// Whether its block is there to be read, or written.
    pub fn is_usable(&self, writes: bool) -> Cond {
        let kind = if writes { Kind::Variable } else { Kind::Literal };
        Cond::and([self.has_block(), at_most(self.kind.clone(), kind.into())])
    }

    /// The bytes from it to the end of its block.
    pub fn room(&self) -> Expr {
        subtract(self.extent.clone(), self.offset.clone())
    }

    pub fn is_valid(&self, bytes: Expr, writes: bool) -> Cond {
        let ends =
            [(Expr::int(0), self.offset.clone()), (add(self.offset.clone(), bytes), self.extent.clone())];
        Cond::and([self.is_usable(writes)].into_iter().chain(ends.map(|(low, high)| at_most(low, high))))
    }

    pub fn is_freeable(&self) -> Cond {
        let is_heap = at_most(self.kind.clone(), Kind::Heap.into());
        Cond::and([self.has_block(), is_heap, equal(self.offset.clone(), Expr::int(0))])
    }

    /// For pointers into two blocks: whether their addresses must differ. One past the end of a block may be the start of
    /// the next, a dead block's address may be used again, and constants may be merged.
    pub fn differs_from(&self, other: &Pointer) -> Cond {
        let is_inside = |own: &Pointer| Cond::and([own.is_not_null(), own.is_valid(Expr::int(1), false)]);
        let [one, two] = [self, other].map(Pointer::is_not_null);
        Cond::or([
            Cond::and([one.clone(), two.negated()]),
            Cond::and([one.negated(), two]),
            Cond::and([
                is_inside(self),
                is_inside(other),
                Cond::or([self.is_usable(true), other.is_usable(true)]),
            ]),
        ])
    }
}

impl From<Option<Pointer>> for Value {
    fn from(pointer: Option<Pointer>) -> Value {
        Value::Cells(pointer.map_or(vec![None; 5], |own| own.into_cells().map(Some).into()))
    }
}

impl<'a> Lowerer<'a> {
    /// `None` if nothing is known of it, or if it is no pointer to data.
    pub(super) fn pointer(&mut self, expr: &'a ast::Expr) -> Option<Pointer> {
        if expr.ty.pointee().is_none() {
            self.discard(expr);
            return expr.is_null().then(Pointer::null);
        }
        Pointer::from_cells(self.settled(expr).into_cells())
    }

    /// Of as many of the elements as `count` says.
    pub(super) fn bytes_of(&self, count: Expr, element: &Type) -> Option<Expr> {
        let size = || self.bindings.size_of(&self.context.program.types, element);
        Some(if count == Expr::int(0) { count } else { multiply(count, size()?) })
    }

    /// `pointer + position`, where the position may be of any type.
    pub(super) fn indexed(
        &mut self,
        pointer: Option<Pointer>,
        position: &'a ast::Expr,
        element: &Type,
    ) -> Option<Pointer> {
        if !position.ty.is_integer() {
            self.discard(position);
            return None;
        }
        let count = self.integer(position).expr;
        pointer?.moved(self.bytes_of(count, element)?)
    }

    pub(super) fn pointer_arithmetic(
        &mut self,
        operator: Binary,
        [left, right]: [&'a ast::Expr; 2],
        element: &Type,
    ) -> Option<Pointer> {
        let (base, count) = if left.ty.is_integer() { (right, left) } else { (left, right) };
        let pointer = self.pointer(base);
        let count = self.integer(count).expr;
        let count =
            if operator == Binary::Sub { Expr::binary(Binary::Sub, Expr::int(0), count) } else { count };
        pointer?.moved(self.bytes_of(count, element)?)
    }

    /// It makes no check: C allows the address one past the end, and any other is caught where it is used.
    pub(super) fn address(&mut self, place: &'a ast::Expr) -> Option<Pointer> {
        match &place.form {
            Form::Object(object) => self.address_of(*object, place.at),
            Form::Text => {
                let extent = self.bindings.size_of(&self.context.program.types, &place.ty)?;
                Some(Pointer::to_start(self.block_at(place.at.first), extent, Kind::Literal))
            }
            Form::Field(base, _, offset) => {
                self.address(base)?.moved(Expr::Const(i128::from((*offset)?).into()))
            }
            Form::Index(base, position) => {
                let start =
                    if matches!(base.ty, Type::Array(..)) { self.address(base) } else { self.pointer(base) };
                self.indexed(start, position, &place.ty)
            }
            _ => {
                self.discard(place);
                None
            }
        }
    }

    /// Between two blocks, it is unknown.
    pub(super) fn difference(&mut self, whole: &ast::Expr, [left, right]: [&'a ast::Expr; 2]) -> Option<Int> {
        let (one, other) = (self.pointer(left), self.pointer(right));
        let size = self.bindings.size_of(&self.context.program.types, left.ty.pointee()?)?;
        let (one, other, ty) = (one?, other?, whole.ty.machine()?);
        size.as_const().filter(|size| !size.is_zero())?;
        let count = divide(subtract(one.offset, other.offset), &size);
        let count = match equal(one.block, other.block) {
            Cond::Const(true) => count,
            same => Expr::select(
                same,
                count,
                self.unknown_integer(ty, whole.at, "pointers into two objects").expr,
            ),
        };
        Some(Int::new(count, self.context.program.types.machine(Rank::Exact, true).range()))
    }

    pub(super) fn compare_pointers(
        &mut self,
        comparison: Comparison,
        sides: [&'a ast::Expr; 2],
    ) -> Option<Cond> {
        let [one, other] = sides.map(|side| self.pointer(side));
        let (one, other) = (one?, other?);
        let is_equality = matches!(comparison, Comparison::Eq | Comparison::Ne);
        let holds = match (&one, &other) {
            (null, own) | (own, null) if *null == Pointer::null() && is_equality => {
                own.is_not_null().negated()
            }
            _ => {
                let within = Cond::compare(
                    if is_equality { Comparison::Eq } else { comparison },
                    one.offset.clone(),
                    other.offset.clone(),
                );
                let same = equal(one.block.clone(), other.block.clone());
                let may_hold =
                    if is_equality { one.differs_from(&other).negated() } else { Cond::Const(true) };
                let across = Cond::and([same.negated(), self.doubt(), may_hold]);
                Cond::or([Cond::and([same, within]), across])
            }
        };
        Some(if comparison == Comparison::Ne { holds.negated() } else { holds })
    }

    /// Checks an access through `base[position]`. Without a condition, the check can never be proved.
    pub(super) fn check_pointer(&mut self, access: &ast::Expr, writes: bool, valid: Option<Cond>) {
        let Form::Index(base, position) = &access.form else {
            unreachable!("only indexing follows a pointer")
        };
        let [name, offset] = [base, position].map(|part| self.context.positions.operand(part));
        let pointer = if position.is_zero() { name } else { format!("{name} + {offset}") };
        let valid = valid.unwrap_or_else(|| self.doubt());
        let check = self.check(CheckKind::Pointer, access.at, format!("\\valid({pointer})"), valid);
        self.note_access(check, base, position.constant(), writes);
    }
}
