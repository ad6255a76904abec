//! Small random programs that read, write and measure strings, in the words of [`super::dialect`].

struct Writer(fastrand::Rng);

pub fn text(seed: u64) -> String {
    let mut writer = Writer(fastrand::Rng::with_seed(seed));
    let callee = writer.pick(&["g", "inner_g"]);
    let again = writer.pick(&["", "", "if 0 <= o < len(a) && a[o] != 0 { return CALLEE(a, u, o + 1); }"]);
    let first = writer.function("CALLEE", again);
    let call = format!("p = CALLEE({}, u, {});", writer.pick(&["a", "b"]), writer.index());
    (first + &writer.function("f", &call)).replace("CALLEE", callee)
}

impl Writer {
    fn pick(&mut self, options: &[&'static str]) -> &'static str {
        options[self.0.usize(..options.len())]
    }

    fn function(&mut self, name: &str, middle: &str) -> String {
        let requires = self.pick(&["true", "0 <= o && first_zero(a, o) < len(a)", "first_zero(u, 0) == 2"]);
        let length = self.pick(&["4", "len(a)", "first_zero(a, o) + 1"]);
        let fill = self.pick(&["0", "7", "UNSET", "o"]);
        let (before, after) = (self.block(1), self.block(1));
        format!(
            "fn {name}(a: [int], u: [int], o: int) -> int requires {requires} {{\n\
             var p = o; var q = 0; var c = 0; var b = array({length}, {fill});\n\
             {before}{middle}\n{after}return p;\n}}\n"
        )
    }

    fn array(&mut self) -> &'static str {
        self.pick(&["a", "a", "b", "u"])
    }

    fn index(&mut self) -> &'static str {
        self.pick(&["p", "p", "q", "q", "o", "0", "1", "p + 1", "q - 1", "len(a) - 1", "first_zero(a, 0)"])
    }

    fn end(&mut self) -> String {
        format!("first_zero({}, {})", self.array(), self.index())
    }

    fn comparison(&mut self) -> String {
        let other =
            if self.0.bool() { self.end() } else { self.pick(&["p", "q", "len(a)", "len(b)"]).into() };
        format!("{} {} {other}", self.end(), self.pick(&["<", "<=", "==", "!=", ">="]))
    }

    fn block(&mut self, depth: u32) -> String {
        (0..self.0.u32(1..4)).map(|_| self.statement(depth) + "\n").collect()
    }

    fn statement(&mut self, depth: u32) -> String {
        let (array, index, counter) = (self.array(), self.index(), self.pick(&["p", "q"]));
        let inside = format!("0 <= {index} && {index} < len({array})");
        match self.0.u32(..if depth == 0 { 9 } else { 13 }) {
            0..=2 => {
                let value = self.pick(&["0", "0", "5", "c", "rand(-1, 1)", "first_zero(a, 0)"]);
                format!("if {inside} {{ {array}[{index}] = {value}; }}")
            }
            3 => {
                format!("if {inside} {{ c = {}({array}[{index}]); }}", self.pick(&["", "signed", "unsigned"]))
            }
            4 => format!("{counter} = {};", self.end()),
            5 => format!("{counter} = {};", self.pick(&["p + 1", "q - 1", "rand(-1, 4)", "o"])),
            6 => format!("if any {{ assert {}; }}", self.comparison()),
            7 => format!("if {inside} && {array}[{index}] == 0 {{ q = {}; }}", self.end()),
            8 if self.0.u32(..4) == 0 => format!("if len({array}) > 0 {{ {array}[0] = UNSET; }}"),
            8 => format!("if c != 0 {{ {counter} += 1; }}"),
            9 => format!("if {} {{\n{}}}", self.comparison(), self.block(0)),
            10 => format!("while any {{\n{}}}", self.block(0)),
            _ => format!("while {array}[{counter}] != 0 {{\n{}{counter} += 1; }}", self.block(0)),
        }
    }
}
