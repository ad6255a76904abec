//! Where a run's choices come from.

use std::fmt;

use holds_domains::Num;

use super::{List, Value};
use crate::Type;

/// A request for a value. The bounds are included, lie within the type, and leave at least one value.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Choice {
    pub ty: Type,
    pub low: Option<Num>,
    pub high: Option<Num>,
    /// For the first read of an element: how many arrays without a fill came before its array, and its index.
    pub element: Option<(u64, Num)>,
}

pub trait Chooser {
    fn choose(&mut self, choice: &Choice) -> Num;
}

/// Gives the values of a list, and after them the value nearest to zero, or `false`.
pub struct Recorded<'a>(Box<dyn Iterator<Item = &'a Value> + 'a>);

/// Seeded choices that favour small values, bounds, and the neighbours of given constants.
pub struct Random {
    random: fastrand::Rng,
    constants: Vec<Num>,
    /// How often a truth value is true, out of 256.
    bias: u16,
    /// How often a number is small, out of 256.
    modesty: u8,
    /// The last numbers given, since equal and adjacent values open many branches.
    recent: [Num; 3],
}

impl Choice {
    /// Any value of the type.
    pub fn of(ty: Type) -> Choice {
        let (low, high) = match ty {
            Type::Int | Type::Real => (None, None),
            Type::Bool => (Some(Num::ZERO), Some(Num::ONE)),
            Type::Machine(machine) => (Some(machine.min()), Some(machine.max())),
        };
        Choice { ty, low, high, element: None }
    }

    /// `None` if no value of the type lies between the bounds.
    pub(super) fn between(ty: Type, low: Option<Num>, high: Option<Num>) -> Option<Choice> {
        let whole = Choice::of(ty);
        let low = low.map(|low| if ty == Type::Real { low } else { low.ceil() });
        let high = high.map(|high| if ty == Type::Real { high } else { high.floor() });
        let low = low.into_iter().chain(whole.low).max();
        let high = high.into_iter().chain(whole.high).min();
        let empty = low.as_ref().zip(high.as_ref()).is_some_and(|(low, high)| low > high);
        (!empty).then_some(Choice { ty, low, high, element: None })
    }

    pub fn allows(&self, value: &Num) -> bool {
        (self.ty == Type::Real || value.is_integer())
            && self.low.as_ref().is_none_or(|low| low <= value)
            && self.high.as_ref().is_none_or(|high| value <= high)
    }

    /// The allowed value nearest to `value`.
    pub fn nearest(&self, value: Num) -> Num {
        let value = if self.ty == Type::Real || value.is_integer() { value } else { value.floor() };
        match (&self.low, &self.high) {
            (Some(low), _) if value < *low => low.clone(),
            (_, Some(high)) if value > *high => high.clone(),
            _ => value,
        }
    }
}

/// `an integer from 0 to 9`.
impl fmt::Display for Choice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = if self.ty == Type::Real { "a number" } else { "an integer" };
        match (&self.low, &self.high) {
            _ if self.ty == Type::Bool => f.write_str("true or false"),
            (Some(low), Some(high)) => write!(f, "{kind} from {low} to {high}"),
            (Some(low), None) => write!(f, "{kind} of at least {low}"),
            (None, Some(high)) => write!(f, "{kind} of at most {high}"),
            (None, None) => f.write_str(kind),
        }
    }
}

impl<'a> Recorded<'a> {
    pub fn new(values: &'a [Value]) -> Recorded<'a> {
        Recorded(Box::new(values.iter()))
    }

    pub fn from_list(list: &'a List) -> Recorded<'a> {
        Recorded(Box::new(list.values()))
    }
}

impl Chooser for Recorded<'_> {
    fn choose(&mut self, choice: &Choice) -> Num {
        self.0.next().and_then(Value::number).unwrap_or_else(|| choice.nearest(Num::ZERO))
    }
}

impl Random {
    pub fn new(seed: u64, constants: Vec<Num>) -> Random {
        let random = fastrand::Rng::with_seed(seed);
        let mut chooser = Random { random, constants, bias: 0, modesty: 0, recent: Default::default() };
        chooser.change_habits();
        chooser
    }

    /// Draws anew how often truth values are true and numbers small. Call it between runs: a long loop
    /// needs a run in which nearly every answer is the same.
    pub fn change_habits(&mut self) {
        self.bias = [128, 128, 128, 128, 192, 224, 248, 256, 64, 16][self.random.usize(..10)];
        self.modesty = [255, 230, 180, 100][self.random.usize(..4)];
    }

    fn small(&mut self) -> Num {
        Num::int(match self.random.u8(..8) {
            0..=2 => self.random.i64(-1..=2),
            3..=5 => self.random.i64(0..=6),
            _ => self.random.i64(-12..=12),
        })
    }

    fn notable(&mut self, choice: &Choice) -> Num {
        let nudge = Num::int([0, 0, 1, -1][self.random.usize(..4)]);
        match (self.random.u8(..8), &choice.low, &choice.high) {
            (0, Some(end), _) | (1, _, Some(end)) => end + nudge,
            (2, Some(low), Some(high)) => low + (high - low) * Num::ratio(self.random.i64(0..=64), 64),
            (3, ..) => &self.recent[self.random.usize(..3)] + nudge,
            (kind, ..) if kind == 4 || self.constants.is_empty() => Num::int(self.random.i64(-100..=300)),
            _ => {
                let constant = &self.constants[self.random.usize(..self.constants.len())];
                if self.random.u8(..6) == 0 { nudge - constant } else { nudge + constant }
            }
        }
    }
}

impl Chooser for Random {
    fn choose(&mut self, choice: &Choice) -> Num {
        if choice.ty == Type::Bool {
            return choice.nearest((self.random.u16(..256) < self.bias).into());
        }
        let mut value = if self.random.u8(..) < self.modesty { self.small() } else { self.notable(choice) };
        if choice.ty == Type::Real && self.random.bool() {
            value = value / Num::int([2, 3, 4, 10][self.random.usize(..4)]);
        }
        if !choice.allows(&value) && self.random.bool() {
            let inward = self.small().abs();
            value = match (&choice.low, &choice.high, self.random.bool()) {
                (Some(low), None, _) | (Some(low), _, true) => low + inward,
                (_, Some(high), _) => high - inward,
                (None, None, _) => value,
            };
        }
        let value = choice.nearest(value);
        self.recent.rotate_right(1);
        self.recent[0] = value.clone();
        value
    }
}
