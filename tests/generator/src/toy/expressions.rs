//! Random expressions and conditions.

use super::{Signature, Type, Writer};

const HUGE: [&str; 6] = [
    "2147483647",
    "4294967296",
    "4611686018427387904",
    "9_223_372_036_854_775_807",
    "9223372036854775808",
    "340282366920938463463374607431768211456",
];

impl Writer {
    pub(super) fn constant(&mut self, ty: Type) -> String {
        match self.random.u8(..100) {
            _ if ty == Type::Real => {
                self.pick(&["0.0", "0.5", "1.0", "0.25", "1.5", "-0.5", "0.1", "3.0"]).to_owned()
            }
            0..2 => self.pick(&HUGE).to_owned(),
            2..8 if self.has_constant => "LIMIT".to_owned(),
            2..12 => self.pick(&[16, 50, 100, 255, 1000]).to_string(),
            12..24 => self.random.i32(-6..0).to_string(),
            24..60 => self.random.i32(0..=1).to_string(),
            _ => self.random.i32(2..=10).to_string(),
        }
    }

    /// A variable, a length or a constant.
    pub(super) fn atom(&mut self, ty: Type) -> String {
        if ty == Type::Int
            && self.chance(10)
            && let Some((array, _)) = self.array()
        {
            return format!("len({array})");
        }
        match self.variable(|variable| variable.ty == ty) {
            Some(variable) if self.chance(80) => variable.name,
            _ => self.constant(ty),
        }
    }

    /// A value of a scalar type.
    pub(super) fn value(&mut self, ty: Type, depth: u8) -> String {
        if ty == Type::Bool { self.condition(depth.min(1)) } else { self.term(ty, depth) }
    }

    /// A number of exactly this type.
    pub(super) fn term(&mut self, ty: Type, depth: u8) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.atom(ty) };
        let other = if self.chance(30) { Type::Int } else { ty };
        match self.random.u8(..100) {
            0..18 => format!("{} + {}", self.term(ty, depth), self.operand(other, depth)),
            18..30 => format!("{} - {}", self.term(ty, depth), self.operand(other, depth)),
            30..42 => format!("{} + {}", self.atom(ty), self.random.i32(1..=4)),
            42..50 => format!("{} * {}", self.pick(&[2, 2, 3, -1, -2, 10]), self.operand(ty, depth)),
            50..55 => format!("{} * {}", self.operand(ty, depth), self.atom(other)),
            55..61 => format!("{} / {}", self.operand(ty, depth), self.divisor()),
            61..66 if ty == Type::Int => format!("{} % {}", self.operand(ty, depth), self.divisor()),
            66..68 => format!("-({})", self.term(ty, depth)),
            68..71 => format!("abs({})", self.term(ty, depth)),
            71..76 => format!("{}({}, {})", self.pick(&["min", "max"]), self.term(ty, depth), self.atom(ty)),
            76..78 if ty == Type::Int => format!("floor({})", self.term(Type::Real, depth)),
            78..84 if !self.pure => self.rand(ty),
            84..88 if !self.pure => self.call(Some(ty)).unwrap_or_else(|| self.atom(ty)),
            88 if !self.pure => match self.array() {
                Some((array, element)) if element == ty => format!("{array}[{}]", self.atom(Type::Int)),
                _ => self.atom(ty),
            },
            _ => self.atom(ty),
        }
    }

    fn operand(&mut self, ty: Type, depth: u8) -> String {
        let term = self.term(ty, depth);
        if term.contains(' ') { format!("({term})") } else { term }
    }

    pub(super) fn divisor(&mut self) -> String {
        match self.random.u8(..12) {
            0 => self.atom(Type::Int),
            1 | 2 => format!("(abs({}) + 1)", self.atom(Type::Int)),
            _ => self.pick(&[2, 2, 2, 3, 4, 7, -2, -3]).to_string(),
        }
    }

    pub(super) fn rand(&mut self, ty: Type) -> String {
        let (low, width) = (self.pick(&[0, 0, 1, -1, -5]), self.pick(&[0, 1, 2, 5, 10, 100]));
        if ty == Type::Real {
            format!("rand({low}.0, {})", low + width)
        } else if self.chance(25) {
            let base = self.atom(ty);
            format!("rand({base}, {base} + {width})")
        } else {
            format!("rand({low}, {})", low + width)
        }
    }

    /// A call of an earlier function; with `result`, of one that returns that type.
    pub(super) fn call(&mut self, result: Option<Type>) -> Option<String> {
        let fitting: Vec<_> =
            self.functions.iter().filter(|callee| result.is_none() || callee.result == result).collect();
        let Signature { name, parameters, .. } = self.random.choice(fitting)?.clone();
        let mut arguments: Vec<String> = Vec::new();
        for ty in parameters {
            let argument = match ty {
                Type::Ints | Type::Reals => {
                    self.variable(|array| array.ty == ty && !arguments.contains(&array.name))?.name
                }
                Type::Bool => self.condition(0),
                _ if self.chance(50) => self.random.i32(1..=4).to_string(),
                _ => self.atom(ty),
            };
            arguments.push(argument);
        }
        Some(format!("{name}({})", arguments.join(", ")))
    }

    /// The sides and the operator of a comparison without calls or choices.
    pub(super) fn comparison(&mut self) -> (String, &'static str, String) {
        let is_number = |ty| matches!(ty, Type::Int | Type::Real);
        let (left, ty) = match self.variable(|variable| is_number(variable.ty)) {
            Some(variable) if self.chance(75) => (variable.name, variable.ty),
            _ => (self.purely(|writer| writer.term(Type::Int, 1)), Type::Int),
        };
        let depth = self.random.u8(..=1);
        let right = self.purely(|writer| writer.term(ty, depth));
        let right = if right == left { self.constant(ty) } else { right };
        (left, self.pick(&["<", "<", "<=", "<=", ">", ">", ">=", ">=", "==", "!="]), right)
    }

    pub(super) fn condition(&mut self, depth: u8) -> String {
        let inner = depth.saturating_sub(1);
        let flag = self.variable(|variable| variable.ty == Type::Bool);
        match (self.random.u8(..100), flag) {
            (0..12, _) if depth > 0 => format!("({} && {})", self.condition(inner), self.condition(inner)),
            (12..22, _) if depth > 0 => format!("({} || {})", self.condition(inner), self.condition(inner)),
            (22..25, _) if depth > 0 => format!("({} ==> {})", self.condition(inner), self.condition(inner)),
            (25..30, _) if depth > 0 => format!("!({})", self.condition(inner)),
            (30..42, _) if !self.pure => "any".to_owned(),
            (42..45, _) if !self.pure => self.call(Some(Type::Bool)).unwrap_or_else(|| "any".to_owned()),
            (45..60, Some(flag)) => flag.name,
            (60..66, _) => {
                format!("{} % {} == {}", self.atom(Type::Int), self.pick(&[2, 2, 3]), self.pick(&[0, 1]))
            }
            (66..72, _) => {
                format!("{} <= {} < {}", self.pick(&[0, -3]), self.atom(Type::Int), self.random.i32(2..=20))
            }
            _ => {
                let (left, operator, right) = self.comparison();
                format!("{left} {operator} {right}")
            }
        }
    }

    /// A condition that is likely to hold here, without calls or choices.
    pub(super) fn claim(&mut self) -> String {
        // Later facts are likelier to say something about what the program computed.
        let recent = self.facts.len().saturating_sub(4);
        let Some(fact) = self.random.choice(&self.facts[recent..]).cloned().filter(|_| self.chance(85))
        else {
            let (value, bound) = (self.atom(Type::Int), self.pick(&[10, 100, 1000]));
            return match self.random.u8(..4) {
                0 => format!("{value} <= {bound}"),
                1 => format!("{value} != {}", self.random.i32(5..=40)),
                2 => format!("{value} * {value} >= 0"),
                _ => format!("{value} >= -{bound}"),
            };
        };
        let (left, right) = (fact.left, fact.right);
        match (self.random.u8(..20), fact.operator) {
            (0, "<=") => format!("{left} < {right}"),
            (0, ">=") => format!("{left} > {right}"),
            (1..5, "<" | "<=" | "==") if !right.contains("..") => {
                format!("{left} <= {right} + {}", self.pick(&[0, 1, 5]))
            }
            (5..7, ">" | ">=" | "==") if !right.contains("..") => format!("{left} > {right} - 1"),
            (7, operator) => {
                format!("{} ==> {left} {operator} {right}", self.purely(|writer| writer.condition(0)))
            }
            (8, operator) => format!("{left} {operator} {right} && ({})", self.claim()),
            (_, operator) => format!("{left} {operator} {right}"),
        }
    }
}
