//! Expressions and conditions in SMT-LIB, with their exact meaning.

use std::collections::{BTreeMap, BTreeSet};

use holds_domains::{Interval, Num, Var};
use holds_program::{ArrayId, Binary, Comparison, Cond, Expr, Slice, Unary};

use super::script::{Script, Symbol, Term};

/// The widest machine integer. Bit operations on operands beyond it are left open.
const WIDTH: u32 = 64;

/// A function that the script defines once, if it uses it. Each may use those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Helper {
    Quotient,
    RealQuotient,
    PowerOfTwo,
    BitAnd,
    FirstZero,
}

/// The first zero from index `i` on among the `n` elements of `a`. Exactly one function meets these axioms.
/// The last two are instances of the second, at indices that nothing may read: a prover would not find them.
const FIRST_ZERO: &str = "\
(declare-fun first-zero ((Array Int Int) Int Int) Int)
(assert (forall ((a (Array Int Int)) (n Int) (i Int)) (! (let ((z (first-zero a n i)))
  (or (= z n) (and (<= 0 z) (<= i z) (< z n) (= (select a z) 0)))) :pattern ((first-zero a n i)))))
(assert (forall ((a (Array Int Int)) (n Int) (i Int) (k Int)) (!
  (=> (and (<= 0 k) (<= i k) (< k (first-zero a n i))) (distinct (select a k) 0))
  :pattern ((first-zero a n i) (select a k)))))
(assert (forall ((a (Array Int Int)) (b (Array Int Int)) (n Int) (i Int) (j Int)) (! (let ((k (first-zero b n j)))
  (=> (and (<= 0 k) (<= i k) (< k (first-zero a n i))) (distinct (select a k) 0)))
  :pattern ((first-zero a n i) (first-zero b n j)))))
(assert (forall ((a (Array Int Int)) (n Int) (i Int)) (! (let ((k (ite (< i 0) 0 i)))
  (=> (< k (first-zero a n i)) (distinct (select a k) 0))) :pattern ((first-zero a n i)))))
";

/// The constants that variables and arrays stand for.
#[derive(Clone, Default)]
pub(super) struct Scope {
    pub vars: BTreeMap<Var, Symbol>,
    /// The contents, and the variable for the length.
    pub arrays: BTreeMap<ArrayId, (Symbol, Var)>,
}

pub(super) struct Translator<'a> {
    pub script: &'a Script,
    pub scope: &'a Scope,
    pub helpers: &'a mut BTreeSet<Helper>,
    /// How many quantifiers enclose the expression.
    pub depth: u8,
}

pub(super) fn definitions(helpers: &BTreeSet<Helper>) -> String {
    let definition = |helper: &Helper| match helper {
        Helper::Quotient => {
            "(define-fun quot ((a Int) (b Int)) Int (ite (>= a 0) (div a b) (- (div (- a) b))))\n\
             (define-fun rest ((a Int) (b Int)) Int (ite (>= a 0) (mod a b) (- (mod (- a) b))))\n"
                .to_owned()
        }
        Helper::RealQuotient => {
            "(define-fun trunc ((x Real)) Int (ite (>= x 0.0) (to_int x) (- (to_int (- x)))))\n".to_owned()
        }
        Helper::PowerOfTwo => {
            let cases: String =
                (0..128).map(|n| format!("(ite (<= n {n}) {} ", Num::power_of_two(n))).collect();
            format!("(define-fun pow2 ((n Int)) Int {cases}{}{})\n", Num::power_of_two(128), ")".repeat(128))
        }
        Helper::BitAnd => bit_and_definition(),
        Helper::FirstZero => FIRST_ZERO.to_owned(),
    };
    helpers.iter().map(definition).collect()
}

/// Through bit vectors that are wide enough for every machine integer and a sign.
fn bit_and_definition() -> String {
    let (limit, bits) = (Num::power_of_two(WIDTH), format!("(_ int2bv {WIDTH})"));
    format!(
        "(declare-fun wide-and (Int Int) Int)\n\
         (define-fun fits ((a Int)) Bool (and (<= (- {limit}) a) (< a {limit})))\n\
         (define-fun bit-and ((a Int) (b Int)) Int (ite (and (fits a) (fits b))\n  \
         (- (bv2nat (bvand ({bits} a) ({bits} b))) (ite (and (< a 0) (< b 0)) {limit} 0)) (wide-and a b)))\n"
    )
}

pub(super) fn number(value: &Num, integer: bool) -> Term {
    let digits = |whole: Num| Term::word(format!("{}{}", whole.abs(), if integer { "" } else { ".0" }));
    let size = if value.is_integer() {
        digits(value.clone())
    } else {
        Term::apply("/", [digits(value.numerator()), digits(value.denominator())])
    };
    if value.is_negative() { Term::apply("-", [size]) } else { size }
}

/// That an integer lies in the range of its type; `None` if every integer does.
pub(super) fn within(value: Term, range: &Interval) -> Option<Term> {
    let [low, high] = [range.low_value(), range.high_value()].map(|end| end.map(|end| number(end, true)));
    (!range.is_all()).then(|| Term::apply("<=", low.into_iter().chain([value]).chain(high)))
}

impl Translator<'_> {
    pub fn condition(&mut self, condition: &Cond) -> Term {
        match condition {
            Cond::Const(truth) => Term::word(truth.to_string()),
            Cond::Compare(comparison, left, right) => self.comparison(*comparison, left, right),
            Cond::And(parts) => Term::connect(true, parts.iter().map(|part| self.condition(part))),
            Cond::Or(parts) => Term::connect(false, parts.iter().map(|part| self.condition(part))),
            Cond::All(slice, body) => self.quantified("forall", "=>", slice, body),
            Cond::Some(slice, body) => self.quantified("exists", "and", slice, body),
        }
    }

    fn comparison(&mut self, comparison: Comparison, left: &Expr, right: &Expr) -> Term {
        let integer = left.is_integer() && right.is_integer();
        let operator = match comparison {
            Comparison::Eq => "=",
            Comparison::Ne => "distinct",
            Comparison::Lt => "<",
            Comparison::Le => "<=",
            Comparison::Gt => ">",
            Comparison::Ge => ">=",
        };
        Term::apply(operator, [self.value(left, integer), self.value(right, integer)])
    }

    fn quantified(&mut self, quantifier: &str, connective: &str, slice: &Slice, body: &Cond) -> Term {
        let index = Term::word(format!("k!{}", self.depth));
        let length = Expr::Var(self.scope.arrays[&slice.array].1);
        let mut limits = Vec::new();
        for low in [&Expr::int(0)].into_iter().chain(&slice.low) {
            limits.push(Term::apply("<=", [self.value(low, true), index.clone()]));
        }
        for high in [&length].into_iter().chain(&slice.high) {
            limits.push(Term::apply("<", [index.clone(), self.value(high, true)]));
        }
        self.depth += 1;
        let claim = Term::apply(connective, [Term::connect(true, limits), self.condition(body)]);
        self.depth -= 1;
        Term::apply(&format!("{quantifier} (({} Int))", index.text), [claim])
    }

    /// The value in the sort asked for.
    pub fn value(&mut self, expression: &Expr, integer: bool) -> Term {
        match (expression, expression.is_integer(), integer) {
            (Expr::Const(value), ..) if value.is_integer() || !integer => number(value, integer),
            (_, true, false) => Term::apply("to_real", [self.value(expression, true)]),
            (_, false, true) => Term::apply("to_int", [self.value(expression, false)]),
            _ => self.in_own_sort(expression, integer),
        }
    }

    fn in_own_sort(&mut self, expression: &Expr, integer: bool) -> Term {
        match expression {
            Expr::Const(value) => number(value, integer),
            Expr::Var(var) => self.script.term(self.scope.vars[var]),
            Expr::Position(outward) => Term::word(format!("k!{}", self.depth - 1 - outward)),
            Expr::Element(array, index) => {
                Term::apply("select", [self.script.term(self.scope.arrays[array].0), self.value(index, true)])
            }
            Expr::FirstZero(array, from) => {
                self.helpers.insert(Helper::FirstZero);
                let (contents, length) = self.scope.arrays[array];
                let operands =
                    [self.script.term(contents), self.value(&length.into(), true), self.value(from, true)];
                Term::apply("first-zero", operands)
            }
            Expr::Unary(Unary::Neg, operand) => Term::apply("-", [self.value(operand, integer)]),
            Expr::Unary(Unary::Floor, operand) => self.value(operand, true),
            Expr::Unary(Unary::Abs, operand) => {
                bind([self.value(operand, integer)], "(ite (< l! (- l!)) (- l!) l!)")
            }
            Expr::Unary(Unary::Wrap(target), operand) => {
                let [least, modulus] = [(*target).min(), target.modulus()].map(|value| number(&value, true));
                let shifted = Term::apply("-", [self.value(operand, true), least.clone()]);
                Term::apply("+", [Term::apply("mod", [shifted, modulus]), least])
            }
            Expr::Binary(operator, left, right) => self.binary(*operator, left, right, integer),
            Expr::Select(test, then, otherwise) => Term::apply(
                "ite",
                [self.condition(test), self.value(then, integer), self.value(otherwise, integer)],
            ),
        }
    }

    fn binary(&mut self, operator: Binary, left: &Expr, right: &Expr, integer: bool) -> Term {
        let integer = integer && (operator != Binary::Quotient || left.is_integer() && right.is_integer());
        let operands = [self.value(left, integer), self.value(right, integer)];
        match operator {
            Binary::Add => Term::apply("+", operands),
            Binary::Sub => Term::apply("-", operands),
            Binary::Mul => Term::apply("*", operands),
            Binary::Divide => Term::apply("/", operands),
            Binary::Min => bind(operands, "(ite (<= l! r!) l! r!)"),
            Binary::Max => bind(operands, "(ite (<= l! r!) r! l!)"),
            Binary::Quotient | Binary::Remainder => {
                self.helpers.insert(if integer { Helper::Quotient } else { Helper::RealQuotient });
                match (operator, integer) {
                    (Binary::Quotient, true) => Term::apply("quot", operands),
                    (_, true) => Term::apply("rest", operands),
                    (Binary::Quotient, false) => Term::apply("trunc", [Term::apply("/", operands)]),
                    (_, false) => bind(operands, "(- l! (* r! (to_real (trunc (/ l! r!)))))"),
                }
            }
            Binary::BitAnd => bind(operands, &self.bit_and(left, right)),
            Binary::BitOr => bind(operands, &format!("(- (+ l! r!) {})", self.bit_and(left, right))),
            Binary::BitXor => bind(operands, &format!("(- (+ l! r!) (* 2 {}))", self.bit_and(left, right))),
            Binary::ShiftLeft | Binary::ShiftRight => {
                let [value, exponent] = operands;
                let power = match right.as_const().and_then(|by| Binary::ShiftLeft.apply(&Num::ONE, by)) {
                    Some(power) => number(&power, true),
                    None => {
                        self.helpers.insert(Helper::PowerOfTwo);
                        Term::apply("pow2", [exponent])
                    }
                };
                Term::apply(if operator == Binary::ShiftLeft { "*" } else { "div" }, [value, power])
            }
        }
    }

    /// The bits that `l!` and `r!` share.
    fn bit_and(&mut self, left: &Expr, right: &Expr) -> String {
        match (left.as_const(), right.as_const()) {
            (_, Some(mask)) => masked("l!", mask),
            (Some(mask), _) => masked("r!", mask),
            _ => {
                self.helpers.insert(Helper::BitAnd);
                "(bit-and l! r!)".to_owned()
            }
        }
    }
}

/// `body` with the operands as `l!` and `r!`, so that they are written once.
fn bind<const N: usize>(operands: [Term; N], body: &str) -> Term {
    let bindings = ["l!", "r!"].into_iter().zip(operands).map(|(name, operand)| Term::apply(name, [operand]));
    Term::apply("let", [Term::apply("", bindings), Term::word(body)])
}

/// The sum of the fields of `value` that the runs of ones in the mask pick out.
fn masked(value: &str, mask: &Num) -> String {
    if mask.is_negative() {
        return format!("(- {value} {})", masked(value, &(-mask - Num::ONE)));
    }
    let mask = mask.to_bigint();
    let starts = (0..mask.bits()).filter(|at| mask.bit(*at) && (*at == 0 || !mask.bit(at - 1)));
    let field = |start: u64| {
        let width = (start..).take_while(|at| mask.bit(*at)).count();
        let [unit, size] = [start as u32, width as u32].map(Num::power_of_two);
        format!(" (* {unit} (mod (div {value} {unit}) {size}))")
    };
    format!("(+ 0 0{})", starts.map(field).collect::<String>())
}
