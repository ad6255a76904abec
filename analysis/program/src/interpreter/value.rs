//! Values as users read and write them.

use std::fmt;

use holds_domains::Num;

use crate::{Function, Parameter, Type};

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Value {
    Number(Num),
    Bool(bool),
    Array(List),
    /// Not modelled, or an element that has not been chosen yet. It is written `?`.
    Unknown,
}

/// Scalars in a row, stored as stretches of equal ones. `1, 0; 500, 2` is a 1, 500 zeros and a 2.
#[derive(Clone, PartialEq, Eq, Hash, Debug, Default)]
pub struct List {
    /// Each value with its count. Counts are positive, and neighbours differ.
    stretches: Vec<(Value, Num)>,
}

/// A stretch up to this long is written out.
const LONGEST_SPELLED: i64 = 8;

impl Value {
    /// A number of the graph as a value of its type.
    pub fn typed(number: Num, ty: Type) -> Value {
        if ty == Type::Bool { Value::Bool(!number.is_zero()) } else { Value::Number(number) }
    }

    /// A scalar as the graph sees it: truth values are 0 and 1.
    pub fn number(&self) -> Option<Num> {
        match self {
            Value::Number(number) => Some(number.clone()),
            Value::Bool(truth) => Some((*truth).into()),
            Value::Array(_) | Value::Unknown => None,
        }
    }

    /// Reads `3`, `-1/3`, `0.25`, `true`, `[1, 2]` or `[0; 1000000]`.
    pub fn parse(text: &str) -> Result<Value, String> {
        let text = text.trim();
        match text.strip_prefix('[') {
            Some(rest) if rest.ends_with(']') => List::parse(text).map(Value::Array),
            Some(_) => Err(format!("`{text}` lacks its closing `]`")),
            None => Value::parse_scalar(text),
        }
    }

    fn parse_scalar(text: &str) -> Result<Value, String> {
        match text.trim() {
            "true" => Ok(Value::Bool(true)),
            "false" => Ok(Value::Bool(false)),
            "" => Err("a value is missing".to_owned()),
            text => Num::parse(text).map(Value::Number).ok_or_else(|| {
                format!("`{text}` is not a value; write a number such as 3, -1/3 or 0.25, or true or false")
            }),
        }
    }

    /// What was expected, if this is not a scalar of the type.
    fn misfit(&self, ty: Type) -> Option<String> {
        let whole = |number: &Num| number.is_integer() && ty.range().contains(number);
        match (ty, self) {
            (Type::Bool, Value::Bool(_)) | (Type::Real, Value::Number(_)) => None,
            (_, Value::Number(number)) if whole(number) => None,
            (Type::Bool, _) => Some("true or false".to_owned()),
            (Type::Real, _) => Some("a number".to_owned()),
            (Type::Int, _) => Some("an integer".to_owned()),
            (Type::Machine(ty), _) => Some(format!("an integer from {} to {}", ty.min(), ty.max())),
        }
    }
}

/// Reads one text for each parameter. The error names the parameter and what it takes.
pub fn parse_arguments(function: &Function, texts: &[impl AsRef<str>]) -> Result<Vec<Value>, String> {
    let names: Vec<_> =
        function.explicit_inputs().into_iter().map(|var| &*function.variable(var).name).collect();
    if texts.len() != names.len() && texts.len() != names.len() - function.optional {
        let expected = match names.len() {
            0 => "no arguments".to_owned(),
            1 => format!("1 argument ({})", names[0]),
            count => format!("{count} arguments ({})", names.join(", ")),
        };
        return Err(format!(
            "`{}` takes {expected}, but got {}",
            crate::source_name(&function.name),
            texts.len()
        ));
    }
    let parse = |index: usize| {
        parse_argument(function, function.parameters[index], texts[index].as_ref())
            .map_err(|cause| format!("argument `{}`: {cause}", names[index]))
    };
    (0..texts.len()).map(parse).collect()
}

fn parse_argument(function: &Function, parameter: Parameter, text: &str) -> Result<Value, String> {
    let value = Value::parse(text)?;
    let fit = |value: &Value, ty| match value.misfit(ty) {
        Some(expected) => Err(format!("expected {expected}, found `{value}`")),
        None => Ok(()),
    };
    match (parameter, &value) {
        (Parameter::Scalar(var), _) => fit(&value, function.variable(var).ty)?,
        (Parameter::Array(array), Value::Array(list)) => {
            list.stretches.iter().try_for_each(|(element, _)| fit(element, function.array(array).element))?
        }
        (Parameter::Array(_), _) => return Err(format!("expected an array such as [1, 2], found `{value}`")),
    }
    Ok(value)
}

impl List {
    /// Reads `1, true, 0; 500`, with or without square brackets around it.
    pub fn parse(text: &str) -> Result<List, String> {
        let text = text.trim();
        let text = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(text).trim();
        let mut list = List::default();
        for item in text.split_terminator(',') {
            let (value, count) = item.split_once(';').unwrap_or((item, "1"));
            let count = count.trim();
            let times = Num::parse(count).filter(|times| times.is_integer() && !times.is_negative());
            let times = times.ok_or_else(|| format!("`{count}` is not a count; `0; 500` is 500 zeros"))?;
            list.push(Value::parse_scalar(value)?, times);
        }
        Ok(list)
    }

    /// Appends `count` copies of a scalar.
    pub fn push(&mut self, value: Value, count: Num) {
        match self.stretches.last_mut() {
            Some((last, total)) if *last == value => *total += &count,
            _ if count.is_positive() => self.stretches.push((value, count)),
            _ => {}
        }
    }

    /// Each value with the number of times that it stands in a row.
    pub fn stretches(&self) -> &[(Value, Num)] {
        &self.stretches
    }

    pub fn length(&self) -> Num {
        self.stretches.iter().fold(Num::ZERO, |sum, (_, count)| sum + count)
    }

    /// The values one by one. There may be too many to collect.
    pub fn values(&self) -> impl Iterator<Item = &Value> {
        self.stretches
            .iter()
            .flat_map(|(value, count)| (0..count.to_i64().unwrap_or(i64::MAX)).map(move |_| value))
    }

    /// The part with `low <= index < high`.
    pub fn slice(&self, low: &Num, high: &Num) -> List {
        let (mut part, mut start) = (List::default(), Num::ZERO);
        for (value, count) in &self.stretches {
            let end = &start + count;
            let kept = high.min(&end) - low.max(&start);
            if kept.is_positive() {
                part.push(value.clone(), kept);
            }
            start = end;
        }
        part
    }

    /// The list with `count` copies of `value` in place of the part with `low <= index < high`.
    pub fn spliced(&self, low: &Num, high: &Num, value: Value, count: Num) -> List {
        let mut list = self.slice(&Num::ZERO, low);
        list.push(value, count);
        for (value, count) in self.slice(high, &self.length()).stretches {
            list.push(value, count);
        }
        list
    }
}

impl FromIterator<Value> for List {
    fn from_iter<I: IntoIterator<Item = Value>>(values: I) -> List {
        let mut list = List::default();
        values.into_iter().for_each(|value| list.push(value, Num::ONE));
        list
    }
}

/// Without brackets.
impl fmt::Display for List {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut items = Vec::new();
        for (value, count) in &self.stretches {
            match count.to_i64().filter(|count| *count <= LONGEST_SPELLED) {
                Some(count) => items.extend((0..count).map(|_| value.to_string())),
                None => items.push(format!("{value}; {count}")),
            }
        }
        f.write_str(&items.join(", "))
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Number(number) => number.fmt(f),
            Value::Bool(truth) => truth.fmt(f),
            Value::Array(list) => write!(f, "[{list}]"),
            Value::Unknown => f.write_str("?"),
        }
    }
}
