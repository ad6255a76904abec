//! Random statements other than loops.

use super::{Type, Writer};

/// Blocks nest no deeper than this.
const DEEPEST: usize = 4;

impl Writer {
    pub(super) fn statements(&mut self, most: usize) {
        for _ in 0..self.random.usize(1..=most) {
            if self.room > 0 { self.statement() } else { self.assignment() }
        }
    }

    pub(super) fn statement(&mut self) {
        self.room = self.room.saturating_sub(1);
        let nests = self.indent < DEEPEST;
        match self.random.u8(..100) {
            0..12 => {
                let ty = self.pick(&[Type::Int, Type::Int, Type::Int, Type::Int, Type::Real, Type::Bool]);
                self.declaration(ty);
            }
            12..25 if nests => self.branch(),
            25..39 if nests && self.loops < 3 => self.any_loop(),
            39..47 if nests => self.array_loop(),
            47..58 => self.assertion(),
            58..60 => self.assumption(),
            60..62 => self.view(),
            62..68 => self.access(),
            68..72 => match self.call(None) {
                Some(call) => self.line(format!("{call};")),
                None => self.assignment(),
            },
            72..74 => self.escape(),
            74..80 if self.loops > 0 => self.escape(),
            80 if nests => {
                self.line("{");
                self.block(|writer| writer.statements(2));
                self.line("}");
            }
            _ => self.assignment(),
        }
    }

    pub(super) fn declaration(&mut self, ty: Type) {
        let name = self.fresh(ty);
        match self.random.u8(..20) {
            0 => self.line(format!("var {name}: {};", ty.name())),
            1 => self.line(format!("var {name}: {} = any;", ty.name())),
            2 if ty == Type::Real => {
                let value = self.term(Type::Int, 1);
                self.line(format!("var {name}: real = {value};"));
            }
            kind => {
                let value = match ty {
                    Type::Bool => format!("({}) || false", self.condition(1)),
                    _ if kind < 9 => self.constant(ty),
                    _ => self.term(ty, 2),
                };
                self.line(format!("var {name} = {value};"));
                self.note_value(&name, ty, value);
            }
        }
        self.declare(&name, ty, true);
    }

    fn note_value(&mut self, name: &str, ty: Type, value: String) {
        // Of all that an expression can hold, only calls and choices may not be repeated in a specification.
        let repeatable = !["rand", "any", "f0", "f1", "f2", name].iter().any(|word| value.contains(word));
        if ty != Type::Bool && repeatable {
            self.note(name, "==", value);
        }
    }

    pub(super) fn assignment(&mut self) {
        let Some(target) = self.variable(|variable| variable.writable && variable.ty.element().is_none())
        else {
            return self.declaration(Type::Int);
        };
        let (name, ty) = (target.name, target.ty);
        let (operator, value) = match self.random.u8(..100) {
            0..3 => ("=", "any".to_owned()),
            _ if ty == Type::Bool => ("=", self.condition(1)),
            3..33 => ("+=", self.random.i32(1..=3).to_string()),
            33..43 => ("-=", self.random.i32(1..=3).to_string()),
            43..56 => (self.pick(&["+=", "+=", "-="]), self.term(ty, 1)),
            56..60 => ("*=", self.pick(&[2, -1, 3]).to_string()),
            60..64 => ("/=", self.divisor()),
            64..67 if ty == Type::Int => ("%=", self.divisor()),
            _ => ("=", self.term(ty, 2)),
        };
        self.line(format!("{name} {operator} {value};"));
        let grows = matches!(operator, "+=" | "-=") && value.parse::<u8>().is_ok();
        let survivor = if operator == "+=" { ">=" } else { "<=" };
        let lasting =
            |fact: &&super::Fact| grows && fact.left == name && ["==", survivor].contains(&fact.operator);
        let bound = self.facts.iter().rfind(lasting).map(|fact| fact.right.clone());
        self.forget(&name);
        match bound {
            Some(bound) => self.note(&name, survivor, bound),
            None if operator == "=" => self.note_value(&name, ty, value),
            None => {}
        }
    }

    pub(super) fn assertion(&mut self) {
        let claim = if self.chance(6) { self.condition(2) } else { self.claim() };
        self.line(format!("assert {claim};"));
    }

    fn assumption(&mut self) {
        let (value, bound) = (self.atom(Type::Int), self.pick(&[0, 5, 50]));
        self.line(format!("assume {value} >= -{bound};"));
        self.note(value, ">=", format!("-{bound}"));
    }

    fn view(&mut self) {
        let (left, operator, right) =
            (self.atom(Type::Int), self.pick(&["+", "-", "*", "+ 2 *"]), self.atom(Type::Int));
        self.line(format!("view {left} {operator} {right};"));
    }

    fn branch(&mut self) {
        let (left, operator, right) = self.comparison();
        let plain = self.chance(55);
        let condition = if plain { format!("{left} {operator} {right}") } else { self.condition(2) };
        self.line(format!("if {condition} {{"));
        self.block(|writer| {
            if plain {
                writer.note(left, operator, right);
            }
            writer.statements(3);
        });
        if self.chance(15) {
            let condition = self.condition(1);
            self.line(format!("}} else if {condition} {{"));
            self.block(|writer| writer.statements(1));
        }
        if self.chance(45) {
            self.line("} else {");
            self.block(|writer| writer.statements(2));
        }
        self.line("}");
    }

    fn escape(&mut self) {
        let condition = self.condition(1);
        self.line(format!("if {condition} {{"));
        self.block(|writer| match writer.random.u8(..5) {
            0 | 1 if writer.loops > 0 => writer.line("break;"),
            2 | 3 if writer.loops > 0 => writer.line("continue;"),
            _ => writer.leave(),
        });
        self.line("}");
    }

    pub(super) fn leave(&mut self) {
        let value = self.result.map_or(String::new(), |ty| format!(" {}", self.value(ty, 1)));
        self.line(format!("return{value};"));
    }

    pub(super) fn new_array(&mut self) -> (String, Type) {
        let (ty, element) = if self.chance(85) { (Type::Ints, Type::Int) } else { (Type::Reals, Type::Real) };
        let length = match self.random.u8(..10) {
            0 => self.atom(Type::Int),
            1..4 => format!("max({}, 0)", self.atom(Type::Int)),
            _ => self.pick(&[0, 1, 2, 3, 4, 5, 8, 10]).to_string(),
        };
        let (name, fill) = (self.fresh(ty), self.atom(element));
        self.line(format!("var {name} = array({length}, {fill});"));
        self.declare(&name, ty, true);
        self.note(format!("{name}[..]"), "==", fill);
        (name, element)
    }

    /// A read or write of one element, mostly under a guard.
    fn access(&mut self) {
        let (array, element) = self.array().unwrap_or_else(|| self.new_array());
        let index = if self.chance(40) { self.random.i32(0..=2).to_string() } else { self.atom(Type::Int) };
        let below = if self.chance(6) { "<=" } else { "<" };
        self.line(format!("if 0 <= {index} {below} len({array}) {{"));
        self.block(|writer| {
            let place = format!("{array}[{index}]");
            match writer.variable(|variable| variable.writable && variable.ty == element) {
                Some(target) if writer.chance(45) => {
                    writer.line(format!("{} = {place};", target.name));
                    writer.forget(&target.name);
                }
                _ => {
                    let (operator, value) = (writer.pick(&["=", "=", "=", "+="]), writer.term(element, 1));
                    writer.line(format!("{place} {operator} {value};"));
                    writer.forget(&array);
                    if operator == "=" {
                        writer.note_value(&place, element, value);
                    }
                }
            }
            if writer.chance(30) {
                writer.assertion();
            }
        });
        self.line("}");
    }
}
