//! The library functions that take pointers: what each needs of its arguments, what it writes, and what it returns.

use super::pattern::matches_any;

#[derive(PartialEq, Eq, Debug)]
pub(super) struct Contract {
    names: &'static str,
    /// For the first arguments. Any others are numbers or streams, unless a format speaks of them.
    pub uses: &'static [Use],
    pub gives: Gives,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Use {
    /// A number, or a stream.
    Plain,
    /// It is read up to its first NUL.
    Text,
    /// The same, but no further than the argument at this position says.
    Prefix(usize),
    /// A `printf` format for the arguments that follow.
    Format,
    Reads(Size),
    Writes(Size, Contents),
    /// Null, or the start of a block from `malloc`, which is freed.
    Frees,
}

/// In bytes, by the positions of arguments.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Size {
    Argument(usize),
    Product(usize, usize),
    /// That of the contents, with their NUL.
    Needed,
    /// The same, but cut short at this argument.
    NeededUpTo(usize),
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Contents {
    Any,
    /// The second argument, in every byte.
    Repeated,
    /// The bytes of the second argument.
    Bytes,
    /// Its string.
    Text,
    /// Its string, and then NULs if there is room.
    PaddedText,
    /// The string that is there, and then that of the second argument.
    Appended,
    /// What the format prints.
    Printed,
    /// Some string, unless the result is null.
    Line,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Gives {
    Any,
    First,
    FirstOrNull,
    /// The length of the first argument's string, or of its prefix.
    Length,
    /// From 0 to that length.
    Span,
    /// Null, or a pointer into the first argument's string.
    Within,
    /// From this number to the argument at this position.
    Count(i32, usize),
    /// A new block with the first argument's string.
    Duplicate,
    /// A new block, of the size of the second argument.
    Resized,
}

const CONTRACTS: &[Contract] = {
    use self::{Contents as C, Size::*, Use::*};
    const fn row(names: &'static str, uses: &'static [Use], gives: Gives) -> Contract {
        Contract { names, uses, gives }
    }
    &[
        row("memset", &[Writes(Argument(2), C::Repeated), Plain, Plain], Gives::First),
        row("memcpy", &[Writes(Argument(2), C::Bytes), Reads(Argument(2)), Plain], Gives::First),
        row("memmove", &[Writes(Argument(2), C::Any), Reads(Argument(2)), Plain], Gives::First),
        row("memcmp", &[Reads(Argument(2)), Reads(Argument(2)), Plain], Gives::Any),
        row("strlen", &[Text], Gives::Length),
        row("strnlen", &[Prefix(1), Plain], Gives::Length),
        row("strspn strcspn", &[Text, Text], Gives::Span),
        row("strcmp strcasecmp", &[Text, Text], Gives::Any),
        row("strncmp", &[Prefix(2), Prefix(2), Plain], Gives::Any),
        row("strchr strrchr", &[Text, Plain], Gives::Within),
        row("strstr strpbrk", &[Text, Text], Gives::Within),
        row("strcpy", &[Writes(Needed, C::Text), Text], Gives::First),
        row("strncpy", &[Writes(Argument(2), C::PaddedText), Prefix(2), Plain], Gives::First),
        row("strcat", &[Writes(Needed, C::Appended), Text], Gives::First),
        row("strncat", &[Writes(Needed, C::Appended), Prefix(2), Plain], Gives::First),
        row("strdup", &[Text], Gives::Duplicate),
        row("puts fputs atoi atol getenv", &[Text], Gives::Any),
        row("fopen", &[Text, Text], Gives::Any),
        row("printf", &[Format], Gives::Any),
        row("fprintf", &[Plain, Format], Gives::Any),
        row("sprintf", &[Writes(Needed, C::Printed), Format], Gives::Any),
        row("snprintf", &[Writes(NeededUpTo(1), C::Printed), Plain, Format], Gives::Any),
        row("fgets", &[Writes(Argument(1), C::Line), Plain, Plain], Gives::FirstOrNull),
        row("fread", &[Writes(Product(1, 2), C::Any), Plain, Plain, Plain], Gives::Count(0, 2)),
        row("fwrite", &[Reads(Product(1, 2)), Plain, Plain, Plain], Gives::Count(0, 2)),
        row("read", &[Plain, Writes(Argument(2), C::Any), Plain], Gives::Count(-1, 2)),
        row("write", &[Plain, Reads(Argument(2)), Plain], Gives::Count(-1, 2)),
        row("free", &[Frees], Gives::Any),
        row("realloc", &[Frees, Plain], Gives::Resized),
    ]
};

impl Contract {
    pub fn of(name: &str) -> Option<&'static Contract> {
        let plain = name.strip_prefix("__builtin_").unwrap_or(name);
        CONTRACTS.iter().find(|contract| matches_any(contract.names, plain))
    }

    /// Whether its result may point to what its first argument does.
    pub fn hands_back_first(&self) -> bool {
        matches!(self.gives, Gives::First | Gives::FirstOrNull | Gives::Within | Gives::Resized)
    }
}
