//! Random Toy programs: their functions and contracts, and the state of the writer.

mod expressions;
mod loops;
mod statements;

use std::ops::RangeInclusive;

/// A valid Toy program with one statement on each line, and one to three functions `f0`, `f1`, `f2`.
///
/// Most runs get far: loops tend to end, indices and divisors tend to be guarded, and assertions restate
/// what an earlier line established, sometimes off by one.
pub fn toy_program(seed: u64) -> String {
    let mut writer = Writer::new(seed);
    if writer.chance(25) {
        let value = writer.random.i32(2..=20);
        writer.line(format!("const LIMIT = {value};"));
        writer.has_constant = true;
    }
    for index in 0..writer.pick(&[1, 1, 2, 2, 3]) {
        writer.function(format!("f{index}"), 5..=14);
    }
    writer.text
}

/// Like [`toy_program`], with one function of a few statements, so that many can be tried.
pub fn small_toy_program(seed: u64) -> String {
    let mut writer = Writer::new(seed);
    writer.function("f0".to_owned(), 2..=5);
    writer.text
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Type {
    Int,
    Real,
    Bool,
    Ints,
    Reals,
}

#[derive(Clone)]
struct Variable {
    name: String,
    ty: Type,
    writable: bool,
}

#[derive(Clone)]
struct Signature {
    name: String,
    parameters: Vec<Type>,
    result: Option<Type>,
}

/// A comparison that was true when it was noted, and probably still is.
#[derive(Clone)]
struct Fact {
    left: String,
    operator: &'static str,
    right: String,
}

struct Writer {
    random: fastrand::Rng,
    text: String,
    indent: usize,
    has_constant: bool,
    /// The functions written so far.
    functions: Vec<Signature>,
    result: Option<Type>,
    scope: Vec<Variable>,
    facts: Vec<Fact>,
    names: usize,
    /// Loops around the current line.
    loops: usize,
    /// Statements that the function may still get.
    room: usize,
    /// In a contract or invariant, where calls and choices are not allowed.
    pure: bool,
}

impl Type {
    fn name(self) -> &'static str {
        match self {
            Type::Int => "int",
            Type::Real => "real",
            Type::Bool => "bool",
            Type::Ints => "[int]",
            Type::Reals => "[real]",
        }
    }

    fn element(self) -> Option<Type> {
        match self {
            Type::Ints => Some(Type::Int),
            Type::Reals => Some(Type::Real),
            _ => None,
        }
    }
}

impl Fact {
    fn mentions(&self, name: &str) -> bool {
        [&self.left, &self.right]
            .iter()
            .any(|side| side.split(|c: char| !c.is_alphanumeric()).any(|word| word == name))
    }
}

impl Writer {
    fn new(seed: u64) -> Writer {
        Writer {
            random: fastrand::Rng::with_seed(seed),
            text: String::new(),
            indent: 0,
            has_constant: false,
            functions: Vec::new(),
            result: None,
            scope: Vec::new(),
            facts: Vec::new(),
            names: 0,
            loops: 0,
            room: 0,
            pure: false,
        }
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.random.u8(..100) < percent
    }

    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.random.usize(..options.len())].clone()
    }

    fn line(&mut self, text: impl AsRef<str>) {
        self.text += &format!("{}{}\n", "    ".repeat(self.indent), text.as_ref());
    }

    fn fresh(&mut self, ty: Type) -> String {
        self.names += 1;
        let letter = match ty {
            Type::Int => 'x',
            Type::Real => 'r',
            Type::Bool => 'b',
            Type::Ints | Type::Reals => 'a',
        };
        format!("{letter}{}", self.names)
    }

    fn declare(&mut self, name: &str, ty: Type, writable: bool) {
        self.scope.push(Variable { name: name.to_owned(), ty, writable });
    }

    fn variable(&mut self, fits: impl Fn(&Variable) -> bool) -> Option<Variable> {
        let fitting: Vec<_> = self.scope.iter().filter(|variable| fits(variable)).collect();
        self.random.choice(fitting).cloned()
    }

    fn array(&mut self) -> Option<(String, Type)> {
        let array = self.variable(|variable| variable.ty.element().is_some())?;
        Some((array.name, array.ty.element()?))
    }

    fn note(&mut self, left: impl Into<String>, operator: &'static str, right: impl Into<String>) {
        self.facts.push(Fact { left: left.into(), operator, right: right.into() });
    }

    fn forget(&mut self, name: &str) {
        self.facts.retain(|fact| !fact.mentions(name));
    }

    fn purely<T>(&mut self, write: impl FnOnce(&mut Writer) -> T) -> T {
        let before = std::mem::replace(&mut self.pure, true);
        let written = write(self);
        self.pure = before;
        written
    }

    /// The inside of a block. Its names and the facts that it noted end with it.
    fn block(&mut self, write: impl FnOnce(&mut Writer)) {
        let (names, before) = (self.scope.len(), self.facts.clone());
        self.indent += 1;
        write(self);
        self.indent -= 1;
        self.scope.truncate(names);
        self.facts.retain(|fact| before.iter().any(|old| old.left == fact.left && old.right == fact.right));
    }

    fn function(&mut self, name: String, statements: RangeInclusive<usize>) {
        use Type::{Bool, Int, Ints, Real, Reals};
        (self.scope, self.facts, self.names) = (Vec::new(), Vec::new(), 0);
        self.room = self.random.usize(statements);
        let recursive = self.chance(12);
        let mut parameters = if recursive { vec![Int] } else { Vec::new() };
        for _ in 0..self.random.usize(..=3) {
            parameters.push(self.pick(&[Int, Int, Int, Int, Int, Int, Real, Bool, Ints, Ints, Ints, Reals]));
        }
        self.result = if recursive {
            Some(Int)
        } else {
            self.pick(&[None, None, Some(Int), Some(Int), Some(Real), Some(Bool)])
        };
        let signature = Signature { name, parameters, result: self.result };
        self.header(&signature);
        self.line("{");
        self.block(|writer| {
            if recursive {
                writer.recursion(&signature);
            }
            writer.declaration(Int);
            while writer.room > 0 {
                writer.statement();
            }
            writer.assertion();
            if writer.result.is_some() {
                writer.leave();
            }
        });
        self.line("}\n");
        self.functions.push(signature);
    }

    fn header(&mut self, signature: &Signature) {
        let mut parameters = Vec::new();
        for ty in &signature.parameters {
            let name = self.fresh(*ty);
            let writable = self.chance(40);
            self.declare(&name, *ty, writable);
            parameters.push(format!("{name}: {}", ty.name()));
        }
        let result = signature.result.map_or(String::new(), |ty| format!(" -> {}", ty.name()));
        self.line(format!("fn {}({}){result}", signature.name, parameters.join(", ")));
        for parameter in self.scope.clone() {
            if self.chance(55) {
                let clause = self.purely(|writer| writer.requirement(&parameter));
                self.line(format!("    requires {clause}"));
            }
        }
        if self.chance(25)
            && let Some(clause) = self.purely(Writer::promise)
        {
            self.line(format!("    ensures {clause}"));
        }
    }

    fn requirement(&mut self, parameter: &Variable) -> String {
        let name = &parameter.name;
        let (low, high) = (self.pick(&[0, 0, 0, 1, -5]), self.random.i32(4..=20));
        let other =
            self.variable(|other| other.ty == Type::Int && other.name < *name).map(|other| other.name);
        let operator = self.pick(&["<=", "<", ">=", ">=", "=="]);
        match (parameter.ty, self.random.u8(..4), other) {
            (Type::Bool, ..) => format!("{name} || {}", self.condition(0)),
            (Type::Ints | Type::Reals, 0, Some(other)) => format!("len({name}) {operator} {other}"),
            (Type::Ints | Type::Reals, 0 | 1, _) => format!("len({name}) > {}", low.max(0)),
            (Type::Ints | Type::Reals, ..) => {
                self.note(format!("{name}[..]"), "<=", high.to_string());
                format!("{low} <= {name}[..] <= {high}")
            }
            (_, 0, Some(other)) => {
                self.note(name, operator, &other);
                format!("{name} {operator} {other}")
            }
            (_, kind, _) => {
                self.note(name, ">=", low.to_string());
                if kind == 1 { format!("{name} >= {low}") } else { format!("{low} <= {name} <= {high}") }
            }
        }
    }

    fn promise(&mut self) -> Option<String> {
        let bound = self.pick(&[0, 10, 100, 1000]);
        Some(match (self.result, self.array()) {
            (Some(Type::Bool), _) => format!("result ==> {}", self.condition(0)),
            (Some(_), _) if self.chance(60) => format!("result >= -{bound}"),
            (Some(_), _) => format!("result <= {} + {bound}", self.term(Type::Int, 1)),
            (None, array) => format!("{}[..] >= -{bound}", array?.0),
        })
    }

    /// A base case, and a call of the function itself with a smaller first argument.
    fn recursion(&mut self, signature: &Signature) {
        let mut arguments: Vec<_> = self.scope.iter().map(|parameter| parameter.name.clone()).collect();
        let counter = arguments[0].clone();
        let base = self.pick(&[0, 1]);
        self.line(format!("if {counter} <= {base} {{"));
        self.block(Writer::leave);
        self.line("}");
        arguments[0] = format!("{counter} {}", self.pick(&["- 1", "- 1", "- 2", "/ 2"]));
        let name = self.fresh(Type::Int);
        self.line(format!("var {name} = {}({}) + {base};", signature.name, arguments.join(", ")));
        self.declare(&name, Type::Int, true);
    }
}
