//! The keywords of C and of its GNU dialect.

use crate::c::token::{Kind, Token};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::c) enum Keyword {
    /// Names a basic type, alone or with others.
    Type,
    /// A qualifier, a storage class or a function specifier.
    Modifier,
    Tag,
    TypeOf,
    /// `sizeof` or `_Alignof`.
    Measure,
    Statement,
}

pub(in crate::c) fn keyword(word: &str) -> Option<Keyword> {
    Some(match word {
        "void" | "char" | "short" | "int" | "long" | "float" | "double" | "signed" | "unsigned" | "_Bool"
        | "_Complex" | "__signed__" | "__signed" | "__int128" | "_Float128" | "__float128" => Keyword::Type,
        "const" | "__const" | "__const__" | "volatile" | "__volatile" | "__volatile__" | "restrict"
        | "__restrict" | "__restrict__" | "_Atomic" | "typedef" | "extern" | "static" | "auto"
        | "register" | "inline" | "__inline" | "__inline__" | "__forceinline" | "_Noreturn"
        | "_Thread_local" | "__thread" => Keyword::Modifier,
        "struct" | "union" | "enum" => Keyword::Tag,
        "typeof" | "__typeof" | "__typeof__" => Keyword::TypeOf,
        "sizeof" | "_Alignof" | "alignof" | "__alignof" | "__alignof__" => Keyword::Measure,
        "if" | "else" | "while" | "do" | "for" | "switch" | "case" | "default" | "break" | "continue"
        | "return" | "goto" => Keyword::Statement,
        _ => return None,
    })
}

pub(in crate::c) fn is_name(token: &Token) -> bool {
    token.kind == Kind::Word && keyword(&token.text).is_none()
}
