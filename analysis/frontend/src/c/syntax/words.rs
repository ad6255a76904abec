//! The keywords of C and of its dialects.

use crate::c::pattern::matches_any;
use crate::c::token::{Kind, Token};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::c) enum Keyword {
    /// Names a basic type, alone or with others. With its plain spelling.
    Type(&'static str),
    /// A qualifier, a storage class or a function specifier. With its plain spelling.
    Modifier(&'static str),
    Tag,
    TypeOf,
    /// `sizeof` or `_Alignof`.
    Measure,
    /// Parentheses with attributes follow it.
    Attribute,
    Assembly,
    Other,
}

pub(in crate::c) fn keyword(word: &str) -> Option<Keyword> {
    use Keyword::{Modifier, Type};
    Some(match word {
        "void" => Type("void"),
        "char" | "__int8" => Type("char"),
        "short" | "__int16" => Type("short"),
        "int" => Type("int"),
        "long" => Type("long"),
        "float" => Type("float"),
        "double" => Type("double"),
        "signed" | "__signed" | "__signed__" => Type("signed"),
        "unsigned" => Type("unsigned"),
        "_Bool" => Type("bool"),
        "_Complex" | "__complex" | "__complex__" => Type("complex"),
        "__int32" => Type("int32"),
        "__int64" => Type("int64"),
        "__int128" => Type("int128"),
        "__int20" | "__int20__" | "__int24" | "__uint24" => Type("odd"),
        "__auto_type" => Type("inferred"),
        "const" | "__const" | "__const__" => Modifier("const"),
        "volatile" | "__volatile" | "__volatile__" | "_Atomic" => Modifier("volatile"),
        "restrict" | "__restrict" | "__restrict__" | "register" | "_Thread_local" | "__thread" => {
            Modifier("")
        }
        "typedef" => Modifier("typedef"),
        "extern" => Modifier("extern"),
        "static" => Modifier("static"),
        "auto" => Modifier("auto"),
        "inline" | "__inline" | "__inline__" | "__forceinline" => Modifier("inline"),
        "_Noreturn" => Modifier("noreturn"),
        "struct" | "union" | "enum" => Keyword::Tag,
        "typeof" | "__typeof" | "__typeof__" | "__typeof_unqual" | "__typeof_unqual__" => Keyword::TypeOf,
        "sizeof" | "_Alignof" | "__alignof" | "__alignof__" => Keyword::Measure,
        "__attribute__" | "__attribute" | "__declspec" | "_Alignas" => Keyword::Attribute,
        "asm" | "__asm" | "__asm__" => Keyword::Assembly,
        "if" | "else" | "while" | "do" | "for" | "switch" | "case" | "default" | "break" | "continue"
        | "return" | "goto" | "_Generic" | "_Static_assert" | "_BitInt" | "__label__" | "__real"
        | "__real__" | "__imag" | "__imag__" => Keyword::Other,
        _ => return None,
    })
}

/// The keywords of C23 and of other compilers, which many programs use as names. The parser goes by the place.
pub(super) fn soft_keyword(word: &str) -> Option<Keyword> {
    const PLACEMENTS: &str = "thread_local __near __tiny __flash __flash1 __eeprom __data \
        __idata __pdata __bdata __seg_fs __seg_gs __unaligned __w64 __sptr __uptr _inline \
        xdata idata pdata bdata code far near";
    Some(match word {
        "constexpr" => Keyword::Modifier("constexpr"),
        "typeof_unqual" => Keyword::TypeOf,
        "__memx" | "__far" | "__huge" | "__ptr32" | "__ptr64" | "__xdata" | "__code" => {
            Keyword::Modifier("sized")
        }
        "alignof" => Keyword::Measure,
        "alignas" => Keyword::Attribute,
        "__bit" => Keyword::Type("bool"),
        "__sfr" | "__sfr16" | "__sfr32" | "__sbit" | "sfr" | "sbit" => Keyword::Type("register"),
        _ if word.len() > 2 && matches_any(PLACEMENTS, word) => Keyword::Modifier(""),
        _ => return None,
    })
}

/// The attribute that a keyword of MSVC or of an embedded compiler stands for; nothing if it changes no meaning.
pub(super) fn vendor_attribute(word: &str) -> Option<&'static str> {
    Some(match word {
        "__cdecl" | "_cdecl" | "__stdcall" | "_stdcall" | "__fastcall" | "__vectorcall" | "__thiscall"
        | "_Nonnull" | "_Nullable" | "_Null_unspecified" | "__reentrant" | "__critical" | "__naked"
        | "__banked" | "__nonbanked" | "__using" | "__ramfunc" | "__monitor" | "__task" | "__intrinsic"
        | "__nested" | "__value_in_regs" => "",
        "__interrupt" | "__irq" | "__fiq" | "__swi" => "interrupt",
        "__root" => "used",
        "__weak" => "weak",
        "__noreturn" => "noreturn",
        "__no_init" | "__persistent" => "noinit",
        "__at" => "at",
        "__packed" | "__align" => "align",
        _ => return None,
    })
}

pub(in crate::c) fn is_name(token: &Token) -> bool {
    token.kind == Kind::Word && keyword(&token.text).is_none()
}

/// Whether it is spelled as macros usually are.
pub(in crate::c) fn looks_like_macro(name: &str) -> bool {
    name.starts_with("__") || !name.contains(char::is_lowercase) || matches_any("_In_* _Out_* _Inout_*", name)
}
