//! Random loops: counters, free loops, and the usual walks over arrays.

use super::{Type, Writer};

impl Writer {
    pub(super) fn any_loop(&mut self) {
        match self.random.u8(..10) {
            0..3 => self.for_loop(),
            3..7 => self.counting_loop(),
            7 => self.lockstep_loop(),
            _ => {
                let test =
                    if self.chance(60) { "any".to_owned() } else { format!("any && {}", self.condition(0)) };
                self.write_loop(format!("while {test}"), None, |writer| writer.statements(3));
            }
        }
    }

    fn write_loop(&mut self, head: String, invariant: Option<String>, body: impl FnOnce(&mut Writer)) {
        let invariant =
            invariant.filter(|_| self.chance(30)).or_else(|| self.chance(8).then(|| self.claim()));
        match invariant {
            Some(invariant) => {
                self.line(head);
                self.line(format!("    invariant {invariant}"));
                self.line("{");
            }
            None => self.line(format!("{head} {{")),
        }
        self.loops += 1;
        self.block(body);
        self.loops -= 1;
        self.line("}");
    }

    fn bound(&mut self) -> String {
        match self.random.u8(..10) {
            0..4 => self.atom(Type::Int),
            4 if self.loops == 0 => self.pick(&[40, 100, 1000]).to_string(),
            _ => self.random.i32(2..=10).to_string(),
        }
    }

    fn counter(&mut self, start: &str) -> String {
        let name = self.fresh(Type::Int);
        self.line(format!("var {name} = {start};"));
        self.declare(&name, Type::Int, false);
        name
    }

    fn for_loop(&mut self) {
        let index = self.fresh(Type::Int);
        let low = if self.chance(75) { "0".to_owned() } else { self.atom(Type::Int) };
        let high = self.bound();
        self.write_loop(
            format!("for {index} in {low}..{high}"),
            Some(format!("{index} >= {low}")),
            |writer| {
                writer.declare(&index, Type::Int, false);
                writer.note(&index, ">=", low);
                writer.note(&index, "<", high);
                writer.statements(3);
            },
        );
    }

    fn counting_loop(&mut self) {
        let (bound, step, up) = (self.bound(), self.pick(&[1, 1, 1, 2, 3]), self.chance(70));
        let (start, end) = if up { ("0".to_owned(), bound) } else { (bound, "0".to_owned()) };
        let (test, change, behind) = if up { ("<", "+=", ">=") } else { (">", "-=", "<=") };
        let name = self.counter(&start);
        let test = if step == 1 && self.chance(12) { "!=" } else { test };
        let advance = format!("{name} {change} {step};");
        self.write_loop(
            format!("while {name} {test} {end}"),
            Some(format!("{name} {behind} {start}")),
            |writer| {
                // With the step last, a `continue` may make the loop endless, which has to be handled too.
                if writer.chance(50) {
                    writer.line(advance);
                    writer.statements(3);
                } else {
                    writer.note(&name, test, &end);
                    writer.statements(3);
                    writer.line(advance);
                }
            },
        );
        let operator = if self.chance(25) { "==" } else { behind };
        self.note(name, operator, end);
    }

    /// Two counters that stay in a linear or polynomial relation.
    fn lockstep_loop(&mut self) {
        let (bound, rate) = (self.bound(), self.random.i32(1..=4));
        let (first, second) = (self.counter("0"), self.counter("0"));
        let (step, left, operator, right) = match self.random.u8(..4) {
            0 => (first.clone(), format!("2 * {second}"), "==", format!("{first} * ({first} + 1)")),
            1 => (format!("rand(0, {rate})"), second.clone(), "<=", format!("{rate} * {first}")),
            _ => (rate.to_string(), second.clone(), "==", format!("{rate} * {first}")),
        };
        self.write_loop(
            format!("while {first} < {bound}"),
            Some(format!("{left} {operator} {right}")),
            |writer| {
                writer.line(format!("{first} += 1;"));
                writer.line(format!("{second} += {step};"));
                if writer.chance(40) {
                    writer.statements(2);
                }
            },
        );
        self.note(left, operator, right);
    }

    pub(super) fn array_loop(&mut self) {
        let known = self.array().filter(|_| self.chance(80));
        let (array, element) = known.unwrap_or_else(|| self.new_array());
        let index = self.fresh(Type::Int);
        let low = self.pick(&[0, 0, 0, 0, 1]);
        let high = format!(
            "len({array}){}",
            self.pick(&["", "", "", "", "", "", "", "", "", " - 1", " - 1", " + 1"])
        );
        let walk = Walk {
            head: format!("for {index} in {low}..{high}"),
            place: format!("{array}[{index}]"),
            array,
            element,
            index,
        };
        match self.random.u8(..7) {
            0 | 1 => self.fill(walk),
            2 => self.copy(walk),
            3 => self.largest(walk),
            4 => self.scan(walk),
            _ => self.visit(walk),
        }
        if self.chance(60) {
            self.assertion();
        }
    }

    fn fill(&mut self, Walk { head, place, array, element, index }: Walk) {
        let (value, operator, bound) = match self.random.u8(..4) {
            0 => (index.clone(), "<", format!("len({array})")),
            1 => ("rand(0, 9)".to_owned(), ">=", "0".to_owned()),
            _ => {
                let value = self.atom(element);
                (value.clone(), "==", value)
            }
        };
        self.forget(&array);
        let invariant = format!("{array}[..{index}] {operator} {bound}");
        self.write_loop(head, Some(invariant), |writer| writer.line(format!("{place} = {value};")));
        let slice = self.pick(&["..", "..", "1..", "..2", "1..3"]);
        self.note(format!("{array}[{slice}]"), operator, bound);
    }

    fn copy(&mut self, Walk { head, place, array, element, index }: Walk) {
        let ty = if element == Type::Int { Type::Ints } else { Type::Reals };
        let (copy, fill) = (self.fresh(ty), self.constant(element));
        self.line(format!("var {copy} = array(len({array}), {fill});"));
        self.declare(&copy, ty, true);
        let target = if self.chance(75) { index } else { format!("len({array}) - 1 - {index}") };
        self.write_loop(head, None, |writer| writer.line(format!("{copy}[{target}] = {place};")));
        match self.facts.iter().rfind(|fact| fact.left.starts_with(&format!("{array}["))).cloned() {
            Some(fact) => self.note(format!("{copy}[..]"), fact.operator, fact.right),
            None => self.note(format!("{copy}[..1]"), "<=", format!("{array}[..1]")),
        }
    }

    fn largest(&mut self, Walk { head, place, array, element, index }: Walk) {
        let (best, start) = (self.fresh(element), self.constant(element));
        self.line(format!("var {best} = {start};"));
        self.declare(&best, element, true);
        self.write_loop(head, Some(format!("{array}[..{index}] <= {best}")), |writer| {
            writer.line(format!("if {place} > {best} {{"));
            writer.line(format!("    {best} = {place};"));
            writer.line("}");
        });
        self.note(format!("{array}[..]"), "<=", best);
    }

    fn scan(&mut self, Walk { array, element, .. }: Walk) {
        let (key, operator) = (self.atom(element), self.pick(&["!=", "<", ">="]));
        let index = self.counter("0");
        let head = format!("while {index} < len({array}) && {array}[{index}] {operator} {key}");
        self.write_loop(head, Some(format!("{index} <= len({array})")), |writer| {
            writer.line(format!("{index} += 1;"))
        });
        self.note(format!("{array}[..{index}]"), operator, key);
    }

    fn visit(&mut self, Walk { head, place, array, element, index }: Walk) {
        let item = self.fresh(element);
        self.write_loop(head, None, |writer| {
            writer.declare(&index, Type::Int, false);
            writer.line(format!("var {item} = {place};"));
            writer.declare(&item, element, true);
            writer.statements(2);
            if writer.chance(40) {
                writer.line(format!("{place} = {item};"));
                writer.forget(&array);
            }
        });
    }
}

/// A `for` loop over an array.
struct Walk {
    head: String,
    /// The element at the loop's index.
    place: String,
    array: String,
    element: Type,
    index: String,
}
