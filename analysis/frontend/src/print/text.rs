//! Text that knows how tightly it binds, so that it gets only the parentheses it needs.

/// Loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    /// `?:` and the bit operations of C, which few read rightly without parentheses.
    Loose,
    Implies,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Prefix,
    Atom,
}

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Text {
    pub(super) text: String,
    pub(super) level: Level,
}

impl Text {
    pub(super) fn new(level: Level, text: impl Into<String>) -> Text {
        Text { text: text.into(), level }
    }

    /// A name or a literal. Either may begin with an operator, as `*p` and `-1` do.
    pub(super) fn word(text: impl Into<String>) -> Text {
        let text = text.into();
        Text::new(if text.starts_with(['*', '-']) { Level::Prefix } else { Level::Atom }, text)
    }

    /// For a place that needs at least `level`.
    pub(super) fn at(&self, level: Level) -> String {
        if self.level < level { format!("({})", self.text) } else { self.text.clone() }
    }

    pub(super) fn prefixed(&self, operator: &str) -> Text {
        let doubled = operator == "-" && self.text.starts_with('-');
        let operand = self.at(if doubled { Level::Atom } else { Level::Prefix });
        Text::new(Level::Prefix, format!("{operator}{operand}"))
    }

    /// An arithmetic operator, which groups to the left.
    pub(super) fn infix(&self, operator: &str, right: &Text) -> Text {
        let (level, left_needs, right_needs) = match operator {
            "+" | "-" => (Level::Sum, Level::Sum, Level::Product),
            "*" | "/" | "%" => (Level::Product, Level::Product, Level::Prefix),
            _ => (Level::Loose, Level::Prefix, Level::Prefix),
        };
        Text::new(level, format!("{} {operator} {}", self.at(left_needs), right.at(right_needs)))
    }

    /// Parts between which `&&` or `||` stands; `level` says which.
    pub(super) fn joined(mut parts: Vec<Text>, level: Level) -> Text {
        let (operator, neutral) = if level == Level::And { (" && ", "true") } else { (" || ", "false") };
        if parts.len() < 2 {
            return parts.pop().unwrap_or_else(|| Text::word(neutral));
        }
        Text::new(level, parts.iter().map(|part| part.at(level)).collect::<Vec<_>>().join(operator))
    }
}
