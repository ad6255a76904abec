//! What is known of the standard library and of the verification community's functions, header or not.

use std::sync::LazyLock;

use holds_program::IntType;
use rustc_hash::FxHashSet;

use super::types::{Type, Types};

/// The names that inline assembly is turned into calls of.
pub(super) const ASSEMBLY: &str = "__asm__";
pub(super) const ASSEMBLY_GOTO: &str = "__asm_goto__";

/// What a call does, when it is not that of a function with a body.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Builtin {
    Assert,
    /// Must not be reached.
    Fail,
    Assume,
    /// Does not return.
    Stop,
    /// Returns any value of its type.
    Any,
    /// Returns any value between the bounds.
    Between(i32, i32),
    Abs,
    IsDigit,
    /// Writes nothing that the program can name, and keeps no pointer.
    Reads,
    /// Writes nothing, but may hand back or release what its arguments point to.
    Keeps,
    /// `free`, as a statement of its own.
    Frees,
    /// Writes through its first argument.
    Fills,
    /// May write through any pointer.
    Writes,
    /// Stores input in the arguments after the format.
    Scans,
    Allocates {
        zeroed: bool,
    },
    /// May return again, later.
    SetJump,
    /// A function with no body: it may write all that it can reach, and returns any value.
    External,
    /// The same, but it has a meaning that is not modelled, and so its result is unknown.
    Unmodelled,
    /// Not modelled, and it may not return.
    MayStop,
    /// Inline assembly, which is not modelled.
    Assembly,
    /// A call through the pointer that is its first operand.
    Indirect,
}

/// The spellings that win over the file's own definitions.
pub(super) fn reserved(name: &str) -> Option<Builtin> {
    Some(match name {
        "assert" | "sassert" | "__VERIFIER_assert" | "__goblint_check" | "__goblint_assert" => {
            Builtin::Assert
        }
        "reach_error" | "__VERIFIER_error" => Builtin::Fail,
        "assume" | "__VERIFIER_assume" | "__goblint_assume" | "assume_abort_if_not" => Builtin::Assume,
        "abort" | "exit" => Builtin::Stop,
        "rand" => Builtin::Between(0, i32::MAX),
        "__VERIFIER_nondet_memory" => Builtin::Fills,
        _ if name.starts_with("__VERIFIER_nondet_") => Builtin::Any,
        _ => return None,
    })
}

/// Whether a call of it lets other code run at any time.
pub(super) fn starts_concurrency(name: &str) -> bool {
    matches!(
        name,
        "pthread_create" | "thrd_create" | "CreateThread" | "_beginthread" | "_beginthreadex" | "clone"
    ) || matches!(
        name,
        "signal" | "sigaction" | "sigset" | "sigvec" | "ssignal" | "bsd_signal" | "sysv_signal"
    ) || matches!(name, "__sysv_signal" | "timer_create" | "mq_notify" | "makecontext")
        || matches!(name, "aio_read" | "aio_write" | "aio_fsync" | "lio_listio")
}

/// Whether it depends on the arguments, or on the system, if a call of it returns.
pub(super) fn may_not_return(name: &str) -> bool {
    const NAMES: &str = "err errx verr verrx error error_at_line raise gsignal kill killpg tkill tgkill pthread_kill \
        sigqueue pause sigsuspend execl execle execlp execv execve execveat execvp execvpe fexecve";
    let plain = name.strip_prefix("__builtin_").unwrap_or(name);
    NAMES.split(' ').any(|own| own == plain)
}

/// Whether a call of it may end the run without fault.
pub(super) fn may_end_run(name: &str, types: &Types) -> bool {
    let builtin = reserved(name).or_else(|| Some(function(name, types)?.0));
    matches!(builtin, Some(Builtin::Stop | Builtin::Assume)) || may_not_return(name)
}

pub(super) fn returns_twice(name: &str) -> bool {
    let plain = name.strip_prefix("__builtin_").unwrap_or(name);
    matches!(plain, "setjmp" | "_setjmp" | "sigsetjmp" | "__sigsetjmp" | "vfork" | "getcontext")
}

/// Whether a header of C or POSIX has a function, or a macro with parameters, of this name.
pub(super) fn is_standard(name: &str) -> bool {
    static NAMES: LazyLock<FxHashSet<&str>> =
        LazyLock::new(|| include_str!("standard_functions.txt").split_whitespace().collect());
    NAMES.contains(name)
}

const MATH: &str = "acos asin atan atan2 cbrt ceil copysign cos cosh exp exp2 fabs floor fmax fmin fmod hypot \
    ldexp log log10 log2 pow round sin sinh sqrt tan tanh trunc";

/// The behaviour and result type of a library function, for a file that does not define it.
pub(super) fn function(name: &str, types: &Types) -> Option<(Builtin, Type)> {
    let (size, long) = (Type::Int(types.word(false)), Type::Int(types.word(true)));
    let pointer = || Type::Void.pointer();
    let plain = name.strip_prefix("__builtin_").unwrap_or(name);
    Some(match plain {
        "__assert_fail" => (Builtin::Fail, Type::Void),
        "_Exit" | "_exit" | "quick_exit" | "longjmp" | "_longjmp" | "siglongjmp" | "pthread_exit"
        | "thrd_exit" => (Builtin::Stop, Type::Void),
        "abort" | "exit" | "trap" | "unreachable" if plain != name => (Builtin::Stop, Type::Void),
        "random" | "lrand48" => (Builtin::Between(0, i32::MAX), long),
        "getchar" | "getc" | "fgetc" => (Builtin::Between(-1, 255), Type::INT),
        // Other threads run meanwhile.
        "sleep" => (Builtin::Unmodelled, Type::Int(IntType { bits: 32, signed: false })),
        "usleep" => (Builtin::Unmodelled, Type::INT),
        "isdigit" => (Builtin::IsDigit, Type::INT),
        "htons" | "ntohs" => (Builtin::Reads, Type::Int(IntType { bits: 16, signed: false })),
        "htonl" | "ntohl" => (Builtin::Reads, Type::Int(IntType { bits: 32, signed: false })),
        "abs" => (Builtin::Abs, Type::INT),
        "labs" => (Builtin::Abs, long),
        "llabs" => (Builtin::Abs, Type::Int(IntType { bits: 64, signed: true })),
        "printf" | "fprintf" | "vprintf" | "vfprintf" | "puts" | "fputs" | "putchar" | "putc" | "fputc"
        | "fflush" | "perror" | "fclose" | "feof" | "ferror" | "fseek" | "strcmp" | "strncmp"
        | "strcasecmp" | "memcmp" | "atoi" | "srand" | "srandom" | "isalnum" | "isalpha" | "isblank"
        | "iscntrl" | "isgraph" | "islower" | "isprint" | "ispunct" | "isspace" | "isupper" | "isxdigit"
        | "tolower" | "toupper" | "isnan" | "isinf" | "va_start" | "va_end" | "va_copy" => {
            (Builtin::Reads, Type::INT)
        }
        "strlen" | "strnlen" | "strspn" | "strcspn" | "fwrite" => (Builtin::Reads, size),
        "next_argument" | "unknown" if plain != name => (Builtin::Reads, Type::Unknown),
        "atol" | "ftell" | "clock" => (Builtin::Reads, long),
        "fopen" | "getenv" | "strdup" | "strerror" => (Builtin::Reads, pointer()),
        "strchr" | "strrchr" | "strstr" | "strpbrk" | "memchr" | "realloc" | "free" => {
            (Builtin::Keeps, pointer())
        }
        "memset" | "memcpy" | "memmove" | "strcpy" | "strncpy" | "strcat" | "strncat" | "fgets" => {
            (Builtin::Fills, pointer())
        }
        "sprintf" | "snprintf" | "vsprintf" | "vsnprintf" => (Builtin::Fills, Type::INT),
        "fread" => (Builtin::Fills, size),
        "time" => (Builtin::Fills, long),
        "strtol" => (Builtin::Writes, long),
        "strtoul" => (Builtin::Writes, size),
        "sscanf" | "fscanf" => (Builtin::Writes, Type::INT),
        "scanf" => (Builtin::Scans, Type::INT),
        "malloc" | "alloca" => (Builtin::Allocates { zeroed: false }, pointer()),
        "calloc" => (Builtin::Allocates { zeroed: true }, pointer()),
        _ if returns_twice(name) => (Builtin::SetJump, Type::INT),
        ASSEMBLY => (Builtin::Assembly, Type::Void),
        _ if ["__atomic_", "__c11_atomic_", "__sync_"].iter().any(|family| name.starts_with(family)) => {
            (Builtin::Unmodelled, Type::Unknown)
        }
        _ if MATH.split(' ').any(|math| matches!(plain.strip_prefix(math), Some("" | "f" | "l"))) => {
            (Builtin::Reads, Type::Float(None))
        }
        _ if plain != name => (Builtin::Writes, Type::Unknown),
        _ => return None,
    })
}

/// The result of `__VERIFIER_nondet_*`, from its name.
pub(super) fn nondet_type(name: &str, types: &Types) -> Type {
    let int = |bits, signed| Type::Int(IntType { bits, signed });
    match name.trim_start_matches("__VERIFIER_nondet_") {
        "bool" | "_Bool" => Type::Bool,
        "char" | "schar" => int(8, true),
        "uchar" | "unsigned_char" | "u8" => int(8, false),
        "short" => int(16, true),
        "ushort" | "u16" => int(16, false),
        "int" => Type::INT,
        "uint" | "unsigned" | "u32" => int(32, false),
        "long" => Type::Int(types.word(true)),
        "ulong" | "size_t" => Type::Int(types.word(false)),
        "longlong" => int(64, true),
        "ulonglong" | "u64" => int(64, false),
        other => named_type(other, types).unwrap_or(Type::Unknown),
    }
}

/// A type of the standard headers, for a file that does not declare the name.
pub(super) fn named_type(name: &str, types: &Types) -> Option<Type> {
    let Some(stem) = name.strip_suffix("_t") else {
        return match name {
            "bool" => Some(Type::Bool),
            "FILE" | "va_list" | "__builtin_va_list" | "jmp_buf" => Some(Type::Unknown),
            _ => None,
        };
    };
    if let Some(ty) = system_type(stem, types) {
        return Some(Type::Int(ty));
    }
    let (signed, width) = stem.strip_prefix('u').map_or((true, stem), |rest| (false, rest));
    let bits = match width {
        "int8" | "int_least8" | "int_fast8" => 8,
        "int16" | "int_least16" => 16,
        "int32" | "int_least32" | "wchar" | "pid" => 32,
        "int64" | "int_least64" | "int_fast64" | "intmax" => 64,
        "intptr" | "int_fast16" | "int_fast32" | "ptrdiff" | "ssize" | "time" | "clock" => {
            types.word(true).bits
        }
        _ => return None,
    };
    Some(Type::Int(IntType { bits, signed }))
}

/// By its name without the `_t`.
fn system_type(stem: &str, types: &Types) -> Option<IntType> {
    // With a `long` of 32 bits, the types of file sizes depend on `_FILE_OFFSET_BITS`.
    let wide = types.word(true).bits == 64;
    Some(match stem {
        "char16" | "in_port" | "sa_family" => IntType { bits: 16, signed: false },
        "char32" | "wint" | "mode" | "uid" | "gid" | "useconds" | "socklen" | "in_addr" => {
            IntType { bits: 32, signed: false }
        }
        "sig_atomic" | "clockid" => IntType { bits: 32, signed: true },
        "dev" => IntType { bits: 64, signed: false },
        "off64" | "loff" => IntType { bits: 64, signed: true },
        "size" | "nlink" | "nfds" => types.word(false),
        "blksize" | "suseconds" => types.word(true),
        "off" | "blkcnt" if wide => types.word(true),
        "ino" if wide => types.word(false),
        _ => return None,
    })
}

/// The compiler's macros for strings whose text depends on the build.
pub(super) fn is_build_text(name: &str) -> bool {
    matches!(
        name,
        "__FILE__"
            | "__BASE_FILE__"
            | "__FILE_NAME__"
            | "__DATE__"
            | "__TIME__"
            | "__TIMESTAMP__"
            | "__VERSION__"
    )
}
