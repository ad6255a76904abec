//! Random C programs with pointers. About half of them end in a fault that the sanitizers see, or in a false assertion.
//!
//! Each statement is run on a model of memory as it is written, so nothing is read before it is set.

use fastrand::Rng;

/// `T` is the type of all elements. A program has those of the functions that it calls.
const HELPERS: [(&str, &str); 15] = [
    ("get", "T get(const T *p, int i) {\nreturn p[i];\n}"),
    ("put", "void put(T *p, int i, T v) {\np[i] = v;\n}"),
    ("both", "T both(T *p, T *q, T v) {\n*p = 1;\n*q = v;\nreturn *p;\n}"),
    ("beside", "T beside(T *p, T v) {\n*p = 1;\ng[0] = v;\nreturn *p;\n}"),
    ("wipe", "T wipe(T *p, T *q) {\n*p = 1;\nmemset(q, 0, sizeof *q);\nreturn *p;\n}"),
    ("fill", "void fill(T *p, T *end, T v) {\nwhile (p < end)\n*p++ = v;\n}"),
    ("make", "T *make(int n) {\nreturn calloc(n, sizeof(T));\n}"),
    ("create", "void create(T **out, int n) {\n*out = calloc(n, sizeof(T));\n}"),
    ("drop", "void drop(T *p) {\nfree(p);\n}"),
    ("clear", "void clear(T **p) {\nfree(*p);\n*p = 0;\n}"),
    ("finish", "T finish(T *p, T *q) {\nfree(p);\nreturn *q;\n}"),
    ("aim", "void aim(T **out, T *p) {\n*out = p;\n}"),
    ("pick", "T *pick(int c, T *p, T *q) {\nreturn c ? p : q;\n}"),
    ("boxed", "struct box boxed(T *p) {\nstruct box b = {0, p};\nreturn b;\n}"),
    ("leak", "void leak(T **out) {\nT own[2] = {1, 0};\n*out = own;\n}"),
];

/// The places that hold pointers, with their declarations. The first is global.
const PLACES: [(&str, &str); 7] = [
    ("kept", ""),
    ("p", "T *p = 0;"),
    ("q", "T *q = 0;"),
    ("r", "T *r = 0;"),
    ("s.link", "struct box s = {0, 0};"),
    ("h->link", "struct box *h = calloc(1, sizeof *h);"),
    ("row[1]", "T *row[2] = {0, 0};"),
];

/// With `has_input`, the faults are those of a run in which `__VERIFIER_nondet_int` gives 1.
pub struct MemoryProgram {
    pub text: String,
    pub has_input: bool,
    pub has_fault: bool,
}

pub fn c_memory(seed: u64) -> MemoryProgram {
    let mut random = Rng::with_seed(seed);
    let (is_text, has_input, wants_fault) = (random.bool(), random.u8(..4) == 0, random.u8(..9) < 5);
    // With few places and few kinds of statement, more is proved.
    let places: Vec<usize> = (0..PLACES.len()).filter(|own| *own == 1 || random.u8(..3) == 0).collect();
    let kinds = (0..if is_text { 32 } else { 26 }).filter(|own| *own < 3 || random.u8(..3) == 0).collect();
    let mut body = format!("int yes = {};\n", if has_input { "__VERIFIER_nondet_int()" } else { "1" });
    body += "T a[4] = {5, 6, 7, 0}, x = 8;\n";
    places.iter().filter(|own| **own > 0).for_each(|own| body += &format!("{}\n", PLACES[*own].1));
    let mut memory = Memory::default();
    let named = [("g", vec![3, 4, 0], Kind::Global), ("a", vec![5, 6, 7, 0], Kind::Local)];
    for (name, values, kind) in named.into_iter().chain([("(&x)", vec![8], Kind::Local)]) {
        let pointer = memory.add(kind, values.into_iter().map(Some).collect());
        memory.named.push((name.into(), pointer));
    }
    let mut writer = Writer { random, memory, places, kinds, is_text, depth: 0 };
    for _ in 0..writer.random.u8(3..14) {
        body += &writer.statement(Ok(())).unwrap_or_default();
    }
    let fault = wants_fault.then(|| writer.statement(Err(Stop::Fault))).flatten();
    body += fault.as_deref().unwrap_or_default();
    let mut text =
        ["alloca", "assert", "stdio", "stdlib", "string"].map(|own| format!("#include <{own}.h>\n")).concat();
    text += &format!("typedef {} T;\n", if is_text { "char" } else { "int" });
    text += "int __VERIFIER_nondet_int(void);\nstruct box { int tag; T *link; };\n";
    text += &format!("{}T g[3] = {{3, 4, 0}}, *kept;\nlong sink;\n", writer.pick(&["static ", ""]));
    for (_, helper) in HELPERS.iter().filter(|(name, _)| body.contains(&format!("{name}("))) {
        text += &format!("{}{helper}\n", writer.pick(&["static ", "static ", ""]));
    }
    text += &format!("int main(void) {{\n{body}return 0;\n}}\n");
    MemoryProgram { text, has_input, has_fault: fault.is_some() }
}

#[derive(Clone, Copy, PartialEq)]
enum Stop {
    Fault,
    /// It is undefined in a way that the sanitizers may miss, or that is not checked.
    Unfit,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Global,
    Local,
    Heap,
    Literal,
    Dead,
}

/// The block and the index, unless it is null.
type Pointer = Option<(usize, i32)>;

#[derive(Clone, Default)]
struct Memory {
    blocks: Vec<(Kind, Vec<Option<i32>>)>,
    places: [Pointer; PLACES.len()],
    named: Vec<(String, Pointer)>,
    /// The first reason why the run cannot go on.
    stop: Option<Stop>,
    /// The values that have been overwritten, which a wrong proof is likely to claim.
    stale: Vec<(Pointer, i32)>,
}

impl Memory {
    fn require(&mut self, holds: bool, stop: Stop) {
        self.stop = self.stop.or((!holds).then_some(stop));
    }

    fn add(&mut self, kind: Kind, cells: Vec<Option<i32>>) -> Pointer {
        self.blocks.push((kind, cells));
        Some((self.blocks.len() - 1, 0))
    }

    fn moved(&mut self, pointer: Pointer, by: i32) -> Pointer {
        let ends = |(block, at): (usize, i32)| (0..=self.blocks[block].1.len() as i32).contains(&(at + by));
        self.require(by == 0 || pointer.is_some_and(ends), Stop::Unfit);
        pointer.map(|(block, at)| (block, at + by))
    }

    fn cell(&mut self, pointer: Pointer, index: i32, writes: bool) -> Option<&mut Option<i32>> {
        self.require(pointer.is_some() || index == 0, Stop::Unfit);
        self.require(pointer.is_some(), Stop::Fault);
        let (block, at) = pointer.map(|(block, at)| (block, at + index))?;
        let (kind, length) = (self.blocks[block].0, self.blocks[block].1.len() as i32);
        // Globals have no red zone in front.
        let first = if matches!(kind, Kind::Global | Kind::Literal) { 0 } else { -1 };
        self.require((first..=length).contains(&at), Stop::Unfit);
        let is_usable = kind != Kind::Dead && !(writes && kind == Kind::Literal);
        self.require(is_usable && (0..length).contains(&at), Stop::Fault);
        self.blocks[block].1.get_mut(at as usize)
    }

    fn read(&mut self, pointer: Pointer, index: i32) -> i32 {
        let value = self.cell(pointer, index, false).and_then(|cell| *cell);
        self.require(value.is_some(), Stop::Unfit);
        value.unwrap_or(0)
    }

    fn write(&mut self, pointer: Pointer, first: i32, values: &[i32]) {
        for (value, index) in values.iter().zip(first..) {
            let old = self.cell(pointer, index, true).and_then(|cell| cell.replace(*value));
            self.stale.extend(old.map(|old| (pointer.map(|(block, at)| (block, at + index)), old)));
        }
    }

    /// Up to its NUL, with no more than `most` characters.
    fn text(&mut self, pointer: Pointer, most: i32) -> Vec<i32> {
        (0..most).map(|index| self.read(pointer, index)).take_while(|value| *value != 0).collect()
    }

    fn free(&mut self, pointer: Pointer) {
        if let Some((block, at)) = pointer {
            self.require(at == 0 && self.blocks[block].0 == Kind::Heap, Stop::Fault);
            self.blocks[block].0 = Kind::Dead;
        }
    }
}

struct Writer {
    random: Rng,
    memory: Memory,
    places: Vec<usize>,
    kinds: Vec<u8>,
    is_text: bool,
    depth: usize,
}

impl Writer {
    fn pick<T: Clone>(&mut self, all: &[T]) -> T {
        all[self.random.usize(..all.len())].clone()
    }

    /// Tries statements until one ends as is wanted.
    fn statement(&mut self, wanted: Result<(), Stop>) -> Option<String> {
        // Most tries are of one kind, so that the rare faults are not crowded out.
        let (before, kinds) = (self.memory.clone(), self.kinds.clone());
        for kind in [(); 6].map(|()| self.pick(&kinds)).into_iter().flat_map(|kind| [kind; 8]) {
            let text = self.attempt(kind);
            if self.memory.stop == wanted.err() {
                return Some(text + "\n");
            }
            self.memory = before.clone();
        }
        None
    }

    fn place(&mut self) -> (&'static str, usize) {
        let place = self.places[self.random.usize(..self.places.len())];
        (PLACES[place].0, place)
    }

    fn pointer(&mut self) -> (String, Pointer) {
        let (name, place) = self.place();
        let (text, pointer) = match self.random.u8(..12) {
            0 if self.is_text => {
                ("\"ab\"".into(), self.memory.add(Kind::Literal, [97, 98, 0].map(Some).into()))
            }
            0..3 => self.pick(&self.memory.named.clone()),
            _ if self.memory.places[place].is_none() && self.random.u8(..8) > 0 => {
                self.pick(&self.memory.named.clone())
            }
            _ => (name.into(), self.memory.places[place]),
        };
        match self.pick(&[0, 0, 0, 0, 0, 0, 0, -1, 1, 2]) {
            0 => (text, pointer),
            by => (format!("({text} + {by})"), self.memory.moved(pointer, by)),
        }
    }

    /// Claims the value, or now and then one that it has had.
    fn claim(&mut self, text: String, value: i32, of: Pointer) -> String {
        let old = self.memory.stale.iter().rev().find(|(own, _)| *own == of).map_or(value + 1, |own| own.1);
        let claimed = self.pick(&[value, old]);
        self.memory.require(claimed == value, Stop::Fault);
        format!("assert({text} == {claimed});")
    }

    fn inner(&mut self) -> String {
        self.depth += 1;
        self.memory.require(self.depth < 3, Stop::Unfit);
        let count = if self.memory.stop.is_none() { self.random.u8(1..4) } else { 0 };
        let text = (0..count).filter_map(|_| self.statement(Ok(()))).collect();
        self.depth -= 1;
        text
    }

    fn attempt(&mut self, kind: u8) -> String {
        let ((to, place), (p, one), (q, other)) = (self.place(), self.pointer(), self.pointer());
        let (i, n, v) =
            (self.pick(&[-1, 0, 0, 0, 1, 1, 2, 3, 4]), self.random.i32(1..6), self.random.i32(0..10));
        let (form, count, memory) = (self.random.usize(..12), n as usize, &mut self.memory);
        let choose = |forms: &[String]| forms[form % forms.len()].clone();
        let is_shared = one.map(|own| own.0) == other.map(|own| own.0);
        // The library may not be given null, nor two buffers that overlap.
        memory.require(kind < 24 || one.is_some() && other.is_some() && !is_shared, Stop::Unfit);
        let (text, given) = match kind {
            0 => {
                let value = memory.read(one, i);
                return self.claim(format!("{p}[{i}]"), value, one.map(|(block, at)| (block, at + i)));
            }
            1 | 3 => {
                memory.write(one, i, &[v]);
                return if kind == 1 { format!("{p}[{i}] = {v};") } else { format!("put({p}, {i}, {v});") };
            }
            2 if form < 6 => (format!("{to} = {p};"), one),
            2 => (format!("{to} = malloc({n} * sizeof(T));"), memory.add(Kind::Heap, vec![None; count])),
            4 => {
                memory.read(one, i);
                return choose(&[format!("sink = get({p}, {i});"), format!("sink = *({p} + {i});")]);
            }
            5 | 6 => {
                let (call, written, value) = match form % 3 {
                    0 => (format!("both({p}, {q}, {v})"), other, v),
                    1 => (format!("beside({p}, {v})"), memory.named[0].1, v),
                    _ => (format!("wipe({p}, {q})"), other, 0),
                };
                memory.write(one, 0, &[1]);
                memory.write(written, 0, &[value]);
                let value = memory.read(one, 0);
                return self.claim(call, value, one);
            }
            7 => {
                memory.moved(one, n - 1);
                memory.require(one.is_some(), Stop::Unfit);
                memory.write(one, 0, &vec![v; count]);
                return choose(&[
                    format!("for (int i = 0; i < {n}; i++)\n{p}[i] = {v};"),
                    format!("{{\nT *w = {p};\nfill(w, w + {n}, {v});\n}}"),
                    format!("for (T *w = {p}, *end = w + {n}; w != end; w++)\n*w = {v};"),
                ]);
            }
            8 | 9 => {
                let forms = [
                    format!("{to} = calloc({n}, sizeof(T));"),
                    format!("{to} = make({n});"),
                    format!("create(&{to}, {n});"),
                ];
                (choose(&forms), memory.add(Kind::Heap, vec![Some(0); count]))
            }
            10 | 11 => {
                memory.free(one);
                return format!("{}({p});", if kind == 10 { "free" } else { "drop" });
            }
            12 => {
                memory.free(memory.places[place]);
                (choose(&[format!("clear(&{to});"), format!("free({to});\n{to} = 0;")]), None)
            }
            13 => {
                memory.free(one);
                memory.read(other, 0);
                return format!("sink = finish({p}, {q});");
            }
            14 => {
                let mut cells = one.map_or(Vec::new(), |(block, _)| memory.blocks[block].1.clone());
                cells.resize(count, None);
                memory.free(one);
                (format!("{to} = realloc({p}, {n} * sizeof(T));"), memory.add(Kind::Heap, cells))
            }
            15 => {
                (choose(&[format!("{to} = yes ? {p} : {q};"), format!("{to} = pick(!yes, {q}, {p});")]), one)
            }
            16 => {
                let forms = [
                    format!("aim(&{to}, {p});"),
                    format!("{to} = boxed({p}).link;"),
                    format!("{{\nT **out = &{to};\n*out = {p};\n}}"),
                ];
                (choose(&forms), one)
            }
            17 if form < 6 => (format!("leak(&{to});"), memory.add(Kind::Dead, vec![None; 2])),
            17 => (format!("{to} = alloca({n} * sizeof(T));"), memory.add(Kind::Local, vec![None; count])),
            18 => (
                format!("{to}{};", ["++", "--"][form % 2]),
                memory.moved(memory.places[place], [1, -1][form % 2]),
            ),
            19 => {
                let is_live = |own: Pointer| {
                    own.is_some_and(|(block, _)| {
                        !matches!(memory.blocks[block].0, Kind::Dead | Kind::Literal)
                    })
                };
                memory.require(is_shared && is_live(one), Stop::Unfit);
                let by = one.zip(other).map_or(0, |(one, other)| one.1 - other.1);
                let (operator, value) =
                    [("-", by), ("<", (by < 0).into()), ("==", (by == 0).into())][form % 3];
                return self.claim(format!("({p} {operator} {q})"), value, None);
            }
            20 => {
                let (name, own) =
                    (format!("b{}", self.depth), memory.add(Kind::Local, vec![Some(9), Some(0)]));
                memory.named.push((name.clone(), own));
                memory.places[place] = own;
                let text = format!("{{\nT {name}[2] = {{9, 0}};\n{to} = {name};\n{}}}", self.inner());
                self.memory.named.pop();
                own.into_iter().for_each(|(block, _)| self.memory.blocks[block].0 = Kind::Dead);
                return text;
            }
            21 => {
                let (before, untaken) = (memory.clone(), self.inner());
                self.memory = before;
                return format!("if (!yes) {{\n{untaken}}} else {{\n{}}}", self.inner());
            }
            22 | 23 => {
                // The second place is left with the block of the round before.
                let (last, behind) = self.place();
                let (memory, frees) =
                    (&mut self.memory, if kind == 22 { format!("free({to});\n") } else { String::new() });
                for round in 1..=2 {
                    memory.places[behind] = memory.places[place];
                    memory.free(memory.places[place].filter(|_| kind == 22));
                    memory.places[place] = memory.add(Kind::Heap, vec![None; 3 - round]);
                    memory.write(memory.places[place], 0, &[round as i32]);
                }
                let renews = format!("{to} = malloc((3 - i) * sizeof(T));\n*{to} = i;");
                return format!("for (int i = 1; i <= 2; i++) {{\n{last} = {to};\n{frees}{renews}\n}}");
            }
            _ => return self.library(kind, [(p, one), (q, other)], n),
        };
        self.memory.places[place] = given;
        text
    }

    fn library(&mut self, kind: u8, [(p, one), (q, other)]: [(String, Pointer); 2], n: i32) -> String {
        let (memory, count, size) = (&mut self.memory, n as usize, format!("{n} * sizeof(T)"));
        let ended = |text: Vec<i32>| [text, vec![0]].concat();
        let (text, first, values) = match kind {
            24 => (format!("memset({p}, 0, {size});"), 0, vec![0; count]),
            25 => {
                (format!("memcpy({p}, {q}, {size});"), 0, (0..n).map(|own| memory.read(other, own)).collect())
            }
            26 | 27 => {
                let length = memory.text(one, 99).len() as i32;
                return self.claim(format!("strlen({p})"), length, None);
            }
            28 => (format!("strcpy({p}, {q});"), 0, ended(memory.text(other, 99))),
            29 => (
                format!("strcat({p}, {q});"),
                memory.text(one, 99).len() as i32,
                ended(memory.text(other, 99)),
            ),
            30 => {
                let mut values = memory.text(other, n);
                values.resize(count, 0);
                (format!("strncpy({p}, {q}, {n});"), 0, values)
            }
            _ => {
                let values =
                    [vec![i32::from(b'-')], memory.text(other, 99)].concat().into_iter().take(count - 1);
                (format!("snprintf({p}, {n}, \"-%s\", {q});"), 0, ended(values.collect()))
            }
        };
        memory.write(one, first, &values);
        text
    }
}
