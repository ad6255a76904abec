//! The functions that every Toy file has.

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Builtin {
    Abs,
    Array,
    Floor,
    Len,
    Max,
    Min,
    Rand,
}

impl Builtin {
    pub const ALL: [Builtin; 7] =
        [Self::Abs, Self::Array, Self::Floor, Self::Len, Self::Max, Self::Min, Self::Rand];

    pub fn named(name: &str) -> Option<Builtin> {
        Builtin::ALL.into_iter().find(|builtin| builtin.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Builtin::Abs => "abs",
            Builtin::Array => "array",
            Builtin::Floor => "floor",
            Builtin::Len => "len",
            Builtin::Max => "max",
            Builtin::Min => "min",
            Builtin::Rand => "rand",
        }
    }

    pub fn parameters(self) -> &'static [&'static str] {
        match self {
            Builtin::Abs | Builtin::Floor => &["x"],
            Builtin::Array => &["n", "value"],
            Builtin::Len => &["a"],
            Builtin::Max | Builtin::Min => &["x", "y"],
            Builtin::Rand => &["low", "high"],
        }
    }

    pub fn requires(self) -> Option<&'static str> {
        match self {
            Builtin::Array => Some("n >= 0"),
            Builtin::Rand => Some("low <= high"),
            _ => None,
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Builtin::Abs => "The number without its sign.",
            Builtin::Array => "A new array whose elements all equal the value.",
            Builtin::Floor => "The largest integer that is not above the number.",
            Builtin::Len => "How many elements the array has.",
            Builtin::Max => "The larger of two numbers.",
            Builtin::Min => "The smaller of two numbers.",
            Builtin::Rand => "Any number between the bounds, both included.",
        }
    }
}
