//! Random C programs in several files that call each other, share globals, and have statics of the same names.
//!
//! They take no input and always end. Every seed gives the same number of lines, so that lines can be mixed.

use fastrand::Rng;

const FILES: [&str; 4] = ["main.c", "a.c", "b.c", "c.c"];
const FUNCTIONS: usize = 7;
const HEADER: &str = "struct pair { unsigned char left, right; };
extern unsigned char g0, g1, g2, row[3], *aim;
extern const unsigned char k0, table[];
extern struct pair both;
";

/// The files by their names. `PROBE(number, value);` is for the user to define, as with `-include`.
pub fn c_project(seed: u64) -> Vec<(&'static str, String)> {
    let (mut random, mut probes) = (Rng::with_seed(seed), 0);
    let prototypes: String =
        (0..FUNCTIONS).map(|own| format!("unsigned char f{own}(unsigned char v);\n")).collect();
    let mut files = vec![("shared.h", format!("{HEADER}{prototypes}"))];
    for (place, name) in FILES.into_iter().enumerate() {
        let mut small = || random.u8(..9);
        let globals = match place {
            0 => format!("unsigned char g0 = {};", small()),
            1 => format!(
                "unsigned char g1, row[3] = {{{}, 1}}; const unsigned char k0 = {};",
                small(),
                small()
            ),
            2 => format!(
                "unsigned char g2 = {}, *aim = &g{}; const unsigned char table[] = {{4, 5, 6}};",
                small(),
                small() % 3
            ),
            _ => format!("struct pair both = {{{}, 2}}; unsigned char unlisted[2];", small()),
        };
        let mut text = format!("#include \"shared.h\"\n{globals}\nstatic unsigned char own = {};\n", small());
        let mut body = |first_callee: usize, length: usize| {
            let mut writer = Writer { random: &mut random, probes: &mut probes, place, first_callee };
            (0..length).map(|_| writer.statement()).collect::<String>()
                + &format!("return {};", writer.value())
        };
        text += &format!("static unsigned char helper(unsigned char v) {{ {} }}\n", body(FUNCTIONS + 1, 1));
        for own in (0..FUNCTIONS).filter(|own| (own + 1) % FILES.len() == place) {
            text += &format!("unsigned char f{own}(unsigned char v) {{ {} }}\n", body(own + 1, 3));
        }
        if place == 0 {
            text += &format!("int main(void) {{ unsigned char v = 1; {} }}\n", body(0, 10));
        }
        files.push((name, text));
    }
    files
}

struct Writer<'a> {
    random: &'a mut Rng,
    probes: &'a mut usize,
    place: usize,
    /// Only later functions are called, so there is no recursion. Past the last, not even `helper` is.
    first_callee: usize,
}

impl Writer<'_> {
    fn variable(&mut self) -> &'static str {
        let all = ["v", "own", "g0", "g1", "g2", "row[1]", "both.left", "unlisted[1]"];
        all[self.random.usize(..all.len() - usize::from(self.place != 3))]
    }

    fn value(&mut self) -> String {
        match self.random.u8(..8) {
            0 => self.random.u8(..9).to_string(),
            1 => ["k0", "table[2]"][self.random.usize(..2)].into(),
            2 | 3 => format!("{} % 8 + 1", self.variable()),
            _ => self.variable().into(),
        }
    }

    fn statement(&mut self) -> String {
        let (variable, value) = (self.variable(), self.value());
        let callee = (self.first_callee < FUNCTIONS).then(|| self.random.usize(self.first_callee..FUNCTIONS));
        let step = match (self.random.u8(..40), callee) {
            (0, _) => format!("*aim = {value};"),
            (1, _) if variable != "v" => format!("aim = &{variable};"),
            (2, Some(callee)) => {
                format!("{{ unsigned char (*call)(unsigned char) = f{callee}; call({value}); }}")
            }
            (3..8, _) if self.first_callee <= FUNCTIONS => format!("v = helper({value});"),
            (8..24, Some(callee)) => format!("v = f{callee}({value});"),
            (24..28, _) => format!("if (v > 3) {variable} = {value};"),
            _ => format!("{variable} = {value};"),
        };
        *self.probes += 1;
        let probed = self.variable();
        format!("{step} PROBE({}, {probed}); ", self.probes)
    }
}
