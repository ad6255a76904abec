//! Random C programs whose every run is fixed by its choices, unless it fails a check.
//!
//! Operands are not always put in parentheses, so precedence is tested too. Nothing is left uninitialised, and
//! no result depends on the order of evaluation. Names outside functions end in the seed, so that many
//! programs can share one file once `main` is renamed.

use std::fmt::Write;

use fastrand::Rng;

const TYPES: [&str; 14] = [
    "int",
    "int",
    "unsigned",
    "unsigned int",
    "signed char",
    "unsigned char",
    "char",
    "short",
    "unsigned short",
    "long",
    "long unsigned",
    "long long",
    "unsigned long long",
    "_Bool",
];
const CONSTANTS: [&str; 19] = [
    "sizeof(L\"ab\")",
    "L'\\xffff'",
    "_Alignof(long long)",
    "-2147483647 - 1",
    "sizeof(struct { char a; long long b : 9; short c; double d; })",
    "255",
    "256",
    "0x7f",
    "017",
    "65535",
    "'a'",
    "'\\377'",
    "2147483647",
    "0x80000000",
    "4294967295u",
    "1ul",
    "2147483648",
    "sizeof(long)",
    "0xffffffffffffffff",
];
const BIT_FUNCTIONS: [&str; 7] = ["popcount", "parityll", "ffs", "clrsbl", "bswap16", "bswap32", "bswap64"];
/// Programs take turns to risk an index, a division, a shift, a built-in function, an overflow, and nothing.
const RISKS: u64 = 6;
const INPUTS: [&str; 5] = ["int", "uint", "char", "uchar", "bool"];
const OPERATORS: [&str; 16] =
    ["+", "+", "-", "-", "*", "&", "|", "^", "<", "<=", ">", ">=", "==", "!=", "&&", "||"];

/// A whole program. Its inputs come from `__VERIFIER_nondet_*`, and `main` returns a hash of its variables.
pub fn c_program(seed: u64) -> String {
    let mut writer = Writer {
        random: Rng::with_seed(seed),
        seed,
        text: String::new(),
        places: Vec::new(),
        helpers: 0,
        names: 0,
    };
    writer.globals();
    for _ in 0..writer.random.usize(..3) {
        writer.helper();
    }
    writer.main();
    writer.text
}

struct Writer {
    random: Rng,
    seed: u64,
    text: String,
    /// What can be read and written here. A `#` stands for an index below 3.
    places: Vec<String>,
    helpers: usize,
    names: usize,
}

impl Writer {
    fn line(&mut self, line: String) {
        _ = writeln!(self.text, "{line}");
    }

    fn pick(&mut self, words: &[&'static str]) -> &'static str {
        words[self.random.usize(..words.len())]
    }

    fn fresh(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn globals(&mut self) {
        let (n, [a, b, c, d]) = (self.seed, [(); 4].map(|()| self.pick(&TYPES)));
        let [first, second, third] = [(); 3].map(|()| self.constant());
        self.line(format!("typedef {a} word{n};\nenum {{ LOW{n} = -2, NEXT{n}, HIGH{n} = 1 << 4 }};"));
        self.line(format!(
            "static enum kind{n} {{ FEW{n} = {}, MANY{n} = 200 }} kind{n};",
            self.seed as i64 % 3 - 1
        ));
        self.line(format!("struct __attribute__((packed)) wire{n} {{ char tag; {a} body; {b} tail; }};"));
        self.line(format!("static unsigned closed{n};\nstatic void close{n}(int *own) {{ closed{n} = closed{n} * 3 + *own; }}"));
        self.line(format!("#define MAX{n}(a, b) ((a) > (b) ? (a) : (b))"));
        self.line(format!("struct item{n} {{ {b} x; word{n} row[3]; unsigned low : 3; int small : 5; }};"));
        self.line(format!(
            "static {c} total{n} = {first};\n{d} grid{n}[3][3] = {{ {{1, {second}}}, 3, [2][1] = 4 }};"
        ));
        self.line(format!("struct item{n} items{n}[3] = {{ [1] = {{ .row = {{5, {third}}}, 6 }}, 7 }};"));
        self.line(format!("struct link{n} {{ unsigned char next; {d} load; }};"));
        self.line(format!(
            "static struct link{n} chain{n}[3] = {{ {{1, {first}}}, {{2, 9}}, {{0, {third}}} }}, at{n};"
        ));
        self.line(format!(
            "static struct link{n} after{n}(struct link{n} own) {{ return chain{n}[own.next % 3]; }}"
        ));
        let places = [
            "at@.next",
            "at@.load",
            "chain@[#].next",
            "chain@[#].load",
            "total@",
            "kind@",
            "grid@[#][#]",
            "items@[#].x",
            "items@[#].row[#]",
            "items@[#].low",
            "items@[#].small",
        ];
        self.places = places.map(|place| place.replace('@', &n.to_string())).into();
    }

    fn helper(&mut self) {
        let (outer, n, [result, value]) = (self.places.len(), self.seed, [(); 2].map(|()| self.pick(&TYPES)));
        let name = format!("help{}_{n}", self.helpers);
        self.line(format!("static {result} {name}({value} v, word{n} *out, int list[]) {{\nstatic unsigned char calls = 254;"));
        self.places.extend(["v", "(*out)", "list[#]", "calls"].map(String::from));
        self.statements(1, false);
        let returned = self.expression(2);
        self.line(format!("return calls++ ? {returned} : v;\n}}"));
        self.places.truncate(outer);
        self.helpers += 1;
    }

    fn main(&mut self) {
        let n = self.seed;
        self.line(format!(
            "int main(void) {{\nword{n} cell = 1;\nint list[] = {{1, 2, 3}};\nunsigned hash = 0;"
        ));
        self.line(format!("struct item{n} own = items{n}[1];\nown.row[0] = own.row[1] = own.row[2] = 2;"));
        self.line(format!("struct item{n} *alias = &own;"));
        self.places.extend(["cell", "list[#]", "own.x", "alias->small", "alias->row[#]"].map(String::from));
        for number in 1..=3 {
            let (ty, name, input) = (self.pick(&TYPES), format!("in{number}"), self.pick(&INPUTS));
            self.line(format!("{ty} {name} = __VERIFIER_nondet_{input}();"));
            self.places.push(name);
        }
        for helper in 0..self.helpers {
            self.line(format!("hash += help{helper}_{n}(cell, &cell, list);"));
        }
        for _ in 0..2 {
            self.statements(2, false);
        }
        let risk = self.risk("in1 & 1", "in2");
        self.line(format!("hash += {risk};"));
        for place in self.places.clone() {
            self.line(format!("for (int k = 0; k < 3; k++) hash = hash * 31 + {};", place.replace('#', "k")));
        }
        self.line(format!("return hash + closed{n};\n}}"));
    }

    fn statements(&mut self, depth: usize, in_loop: bool) {
        for _ in 0..self.random.usize(1..4) {
            self.statement(depth, in_loop);
        }
    }

    fn block(&mut self, opening: String, depth: usize, in_loop: bool, closing: String) {
        let outer = self.places.len();
        self.line(format!("{opening} {{"));
        self.statements(depth - 1, in_loop);
        self.line(format!("}} {closing}"));
        self.places.truncate(outer);
    }

    fn statement(&mut self, depth: usize, in_loop: bool) {
        let (value, place, bound) = (self.expression(2), self.place(), self.random.u8(1..5));
        let line = match self.random.u8(..if depth == 0 { 11 } else { 18 }) {
            0 | 1 => format!("{place} = {value};"),
            2 => format!("{place} {}= {value};", self.pick(&["+", "-", "*", "&", "|", "^"])),
            3 => format!("{place} {}= {bound};", self.pick(&["/", "%", "<<", ">>"])),
            4 => return self.declaration(&value),
            5 => return self.effect(&value, &place),
            6 if in_loop => format!("if ({value}) {};", self.pick(&["break", "continue"])),
            6 | 7 if self.helpers > 0 => {
                let out = if self.places.iter().any(|place| place == "cell") { "&cell" } else { "out" };
                let (name, helper) = (self.fresh("got"), self.random.usize(..self.helpers));
                self.places.push(name.clone());
                format!("long {name} = help{helper}_{}({value}, {out}, list);", self.seed)
            }
            6..=8 => format!("assert(({value}) != {bound} || {place} <= {});", self.constant()),
            9 => self.struct_copy(),
            10 => return self.extension(&value),
            _ => return self.compound(depth, in_loop, &value, bound),
        };
        self.line(line);
    }

    /// The source is found through a field that the copy overwrites.
    fn struct_copy(&mut self) -> String {
        let target = self.pick(&["at@", "chain@[0]", "chain@[at@.next % 3]"]);
        let source = self.pick(&[
            "chain@[$.next % 3]",
            "after@($)",
            "(struct link@){ $.load, $.next }",
            "(struct link@){ after@($).next, chain@[$.next % 3].load }",
            "$.next ? chain@[$.next % 3] : chain@[1]",
        ]);
        format!("{target} = {source};").replace('$', target).replace('@', &self.seed.to_string())
    }

    fn extension(&mut self, value: &str) {
        let (name, other, n) = (self.fresh("x"), self.expression(1), self.seed);
        if self.random.bool() {
            let (ty, operator) = (self.pick(&TYPES[..13]), self.pick(&["add", "sub", "mul"]));
            self.line(format!("{ty} {name} = 0;\n_Bool over_{name} = __builtin_{operator}_overflow(0 + ({value}), 0 + ({other}), &{name});"));
            self.places.extend([format!("over_{name}"), name]);
        } else {
            self.line(format!(
                "{{\nint {name} __attribute__((cleanup(close{n}))) = {value};\n{name} ^= {other};\n}}"
            ));
        }
    }

    fn declaration(&mut self, value: &str) {
        let (ty, name) = (self.pick(&TYPES), self.fresh("x"));
        self.line(format!("{ty} {name} = {value};"));
        self.places.push(name);
    }

    /// Effects within an expression, on a variable that nothing else in it uses.
    fn effect(&mut self, value: &str, place: &str) {
        let (ty, own, start) = (self.pick(&TYPES), self.fresh("e"), self.constant());
        let effect = self.pick(&[
            "-@++",
            "!@--",
            "~++@",
            "(@ += 200)",
            "(@ = 300, @ + 1)",
            "({ @--; @; })",
            "(@++ ?: 9)",
        ]);
        let operator = self.pick(&["&&", "||", "+", "? 1 :"]);
        self.line(format!(
            "{ty} {own} = {start};\n{place} = ({value}) {operator} {};",
            effect.replace('@', &own)
        ));
        self.places.push(own);
    }

    fn compound(&mut self, depth: usize, in_loop: bool, test: &str, bound: u8) {
        let i = self.fresh("i");
        match self.random.u8(..7) {
            0 => self.block(format!("if ({test})"), depth, in_loop, String::new()),
            1 => {
                self.block(format!("if ({test})"), depth, in_loop, String::new());
                self.block("else".into(), depth, in_loop, String::new());
            }
            2 => self.block(format!("for (int {i} = 0; {i} < {bound}; {i}++)"), depth, true, String::new()),
            3 => self.block(
                format!("int {i} = {bound};\ndo"),
                depth,
                true,
                format!("while (--{i} && ({test}));"),
            ),
            4 => {
                self.line(format!("int {i} = 0;\nif ({test}) goto into_{i};\nwhile ({i}++ < {bound}) {{"));
                self.block(String::new(), depth, true, String::new());
                self.block(format!("into_{i}:"), depth, true, "}".into());
            }
            _ => {
                self.line(format!("switch (({test}) % 4) {{"));
                for label in ["case 0:", "default:", "case -1: case 2 ... 3:"] {
                    let closing = self.pick(&["", "break;"]);
                    self.block(label.into(), depth, in_loop, closing.into());
                }
                self.line("}".into());
            }
        }
    }

    fn constant(&mut self) -> String {
        match self.random.u8(..8) {
            0 => self.pick(&CONSTANTS).into(),
            1 => format!("{}{}", self.pick(&["LOW", "NEXT", "HIGH"]), self.seed),
            2 => format!("-{}", self.random.u8(..9)),
            3 if self.random.bool() => {
                let measures =
                    ["sizeof(struct wire@)", "sizeof(enum kind@)", "__builtin_offsetof(struct wire@, tail)"];
                self.pick(&measures).replace('@', &self.seed.to_string())
            }
            _ => self.random.u8(..9).to_string(),
        }
    }

    fn place(&mut self) -> String {
        let mut place = self.places[self.random.usize(..self.places.len())].clone();
        while place.contains('#') {
            let index = match self.random.u8(..40) {
                // The sanitizer cannot see the bounds of a parameter.
                0..3 if self.seed.is_multiple_of(RISKS) && !place.starts_with("list") => self.expression(0),
                0..10 => format!("(unsigned)({}) % 3", self.expression(0)),
                _ => self.random.u8(..3).to_string(),
            };
            place = place.replacen('#', &index, 1);
        }
        place
    }

    /// The operand is never constant, or the compiler would work the call out with no sanitizer.
    fn built_in(&mut self, names: &[&'static str], operand: &str) -> String {
        format!("__builtin_{}(({operand}) ^ !closed{})", self.pick(names), self.seed)
    }

    /// The first failure ends a run, so each program risks one kind, lest the common ones hide the rare.
    fn risk(&mut self, a: &str, b: &str) -> String {
        match self.seed % RISKS {
            1 => format!("(({a}) {} ({b}))", self.pick(&["/", "%"])),
            2 => format!("(({a}) {} ({b}))", self.pick(&["<<", ">>"])),
            3 => self.built_in(&["clz", "ctzl"], a),
            4 => format!("((int)({a}) {} 2147483647)", self.pick(&["+", "-", "*", "*"])),
            _ => self.built_in(&["clzll", "ctz"], &format!("({a}) | 16")),
        }
    }

    fn expression(&mut self, depth: usize) -> String {
        if depth == 0 || self.random.u8(..5) == 0 {
            return if self.random.u8(..3) == 0 { self.constant() } else { self.place() };
        }
        let [a, b] = [(); 2].map(|()| {
            let operand = self.expression(depth - 1);
            if self.random.bool() { format!("({operand})") } else { operand }
        });
        match self.random.u8(..20) {
            0 | 1 => format!("{} {a}", self.pick(&["-", "~", "!", "+"])),
            2 => format!("({}) {a}", self.pick(&TYPES)),
            3 => format!("(word{}) {a}", self.seed),
            4 => format!("{a} ? {b} : {}", self.expression(depth - 1)),
            5 => format!("{a} {} (({b}) | 1)", self.pick(&["/", "%"])),
            6 => format!("(({a}) {} (({b}) & 15))", self.pick(&["<<", ">>"])),
            7 => format!("MAX{}({a}, {b})", self.seed),
            8 => format!("sizeof(0 + {a}) * {b}"),
            9 => format!("_Generic(0 + ({a}), int: 1, unsigned: 2u, long: ({b}), default: 3)"),
            10 => self.built_in(&BIT_FUNCTIONS, &a),
            11 => self.risk(&a, &b),
            12 => format!("({}){{ {a} }}", self.pick(&TYPES)),
            _ => format!("{a} {} {b}", self.pick(&OPERATORS)),
        }
    }
}
