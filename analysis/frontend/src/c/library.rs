//! What is known of the standard library and of the verification community's functions, header or not.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use super::ast::RoutineId;
use super::build::{Build, System};
use super::contracts::Contract;
use super::pattern::matches_any;
use super::types::{Precision, Rank, Type, Types};

/// What the preprocessor makes of `assert` where the program does not evaluate its argument.
pub(super) const UNEVALUATED_ASSERT: &str = "__builtin_unevaluated_assert";
/// What it makes of a string, and of a character, whose bytes are not known.
pub(super) const UNKNOWN_TEXT: &str = "__builtin_unknown_text";
pub(super) const UNKNOWN_INT: &str = "__builtin_unknown_int";
/// And of a literal whose type is not known either.
pub(super) const UNKNOWN_VALUE: &str = "__builtin_unknown_value";

/// What a call does, when it is not that of a function with a body.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Builtin {
    Assert,
    /// The same under `NDEBUG`: its argument has no effects.
    UnevaluatedAssert,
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
    Bits(BitFunction),
    /// Writes nothing, and gives the same integer for the same arguments.
    Pure(PureFunction),
    /// Writes nothing that the program can name, and keeps no pointer.
    Reads,
    /// Writes nothing, but may hand back or release what its arguments point to.
    Keeps,
    /// It does with its pointers what the contract says, and no more.
    Library(&'static Contract),
    /// ACSL: for a pointer and the two ends of a range, both included.
    Valid {
        writes: bool,
    },
    /// ACSL: `valid_string` and `valid_read_string`.
    ValidText {
        writes: bool,
    },
    /// ACSL: `strlen`.
    TextLength,
    /// ACSL: for two ranges.
    Separated,
    Freeable,
    /// Writes through its first argument.
    Fills,
    /// May write through any pointer.
    Writes,
    /// Stores input in the arguments after the format.
    Scans,
    Allocates {
        zeroed: bool,
        on_stack: bool,
    },
    /// May return again, later.
    SetJump,
    /// A function with no body: it may write all that it can reach, and returns any value.
    External,
    /// The same, but it has a meaning that is not modelled, and so its result is unknown.
    Unmodelled,
    /// Not modelled, and it may not return.
    MayStop,
    /// It may be a macro of a missing header, which can do anything with its arguments and jump anywhere.
    Macro,
    /// Inline assembly, which is not modelled.
    Assembly,
    /// A call through the pointer that is its first operand.
    Indirect,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum BitFunction {
    LeadingZeros,
    TrailingZeros,
    /// One more than the trailing zeros, or 0 for 0.
    FirstSet,
    /// The bits after the sign that equal it.
    RedundantSigns,
    Ones,
    Parity,
    SwapBytes,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) struct PureFunction {
    pub routine: RoutineId,
    /// It is `pure` rather than `const`.
    pub reads_memory: bool,
    /// It may return any value, so that a counterexample may choose one.
    pub is_free: bool,
    pub contract: Option<&'static Contract>,
}

/// The spellings that win over the file's own definitions.
pub(super) fn reserved(name: &str) -> Option<Builtin> {
    Some(match name {
        "assert" | "sassert" | "__VERIFIER_assert" | "__goblint_check" | "__goblint_assert" => {
            Builtin::Assert
        }
        "reach_error" | "__VERIFIER_error" => Builtin::Fail,
        "assume" | "__VERIFIER_assume" | "__goblint_assume" | "assume_abort_if_not" => Builtin::Assume,
        UNEVALUATED_ASSERT => Builtin::UnevaluatedAssert,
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

/// Whether a function that nothing calls has a name such as vector tables use.
pub(super) fn is_named_as_handler(name: &str) -> bool {
    let is_telling = |part: &str| matches_any("isr irq vect interrupt", &part.to_ascii_lowercase());
    name.ends_with("_Handler") || name.ends_with("IRQHandler") || name.split('_').any(is_telling)
}

/// Whether it depends on the arguments, or on the system, if a call of it returns.
pub(super) fn may_not_return(name: &str) -> bool {
    const NAMES: &str = "err errx verr verrx error error_at_line raise gsignal kill killpg tkill tgkill pthread_kill \
        sigqueue pause sigsuspend execl execle execlp execv execve execveat execvp execvpe fexecve";
    let plain = name.strip_prefix("__builtin_").unwrap_or(name);
    matches_any(NAMES, plain)
}

/// Whether a call of it may end the run without fault.
pub(super) fn may_end_run(name: &str, build: &Build, types: &Types) -> bool {
    let builtin = reserved(name).or_else(|| Some(function(name, build, types)?.0));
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

/// Whether ISO C leaves the name to programs, although `function` knows it from POSIX.
pub(super) fn is_unreserved(name: &str) -> bool {
    matches_any(
        "random srandom lrand48 sleep usleep htons ntohs htonl ntohl strcasecmp strnlen strdup alloca pthread_exit \
         siglongjmp read write",
        name,
    )
}

/// Whether Holds knows the function better than a macro of the same name in the system's header would tell.
pub(super) fn is_modelled(name: &str) -> bool {
    let build = Build::default();
    !name.starts_with("__") && function(name, &build, &Types::new(build.abi())).is_some()
}

const MATH: &str = "acos asin atan atan2 cbrt ceil copysign cos cosh exp exp2 fabs floor fmax fmin fmod hypot \
    ldexp log log10 log2 pow round sin sinh sqrt tan tanh trunc";

/// The behaviour and result type of a library function, for a file that does not define it.
pub(super) fn function(name: &str, build: &Build, types: &Types) -> Option<(Builtin, Type)> {
    let (int, size, long) = (types.int(), types.size(false), types.integer(Rank::Long, true));
    let pointer = || Type::Void.pointer();
    let plain = name.strip_prefix("__builtin_").unwrap_or(name);
    let named = |name| named_type(name, build, types).unwrap_or(Type::Unknown);
    Some(match plain {
        "__assert_fail" => (Builtin::Fail, Type::Void),
        "abort" | "exit" | "_Exit" | "_exit" | "quick_exit" | "longjmp" | "_longjmp" | "siglongjmp"
        | "pthread_exit" | "thrd_exit" => (Builtin::Stop, Type::Void),
        "trap" | "unreachable" if plain != name => (Builtin::Stop, Type::Void),
        "rand" if build.target.is_windows() || types.abi.int_bits == 16 => (Builtin::Between(0, 32767), int),
        "rand" => (Builtin::Between(0, i32::MAX), int),
        "random" | "lrand48" => (Builtin::Between(0, i32::MAX), long),
        "getchar" | "getc" | "fgetc" => (Builtin::Between(-1, 255), int),
        // Other threads run meanwhile.
        "sleep" => (Builtin::Unmodelled, types.integer(Rank::Int, false)),
        "usleep" => (Builtin::Unmodelled, int),
        "isdigit" => (Builtin::IsDigit, int),
        "htons" | "ntohs" => (Builtin::Reads, types.with_bits(16, false)),
        "htonl" | "ntohl" => (Builtin::Reads, types.with_bits(32, false)),
        "abs" => (Builtin::Abs, int),
        "labs" => (Builtin::Abs, long),
        "llabs" => (Builtin::Abs, types.integer(Rank::LongLong, true)),
        "imaxabs" => (Builtin::Abs, types.integer(types.abi.intmax, true)),
        "printf" | "fprintf" | "vprintf" | "vfprintf" | "puts" | "fputs" | "putchar" | "putc" | "fputc"
        | "fflush" | "perror" | "fclose" | "feof" | "ferror" | "fseek" | "strcmp" | "strncmp"
        | "strcasecmp" | "memcmp" | "atoi" | "srand" | "srandom" | "isalnum" | "isalpha" | "isblank"
        | "iscntrl" | "isgraph" | "islower" | "isprint" | "ispunct" | "isspace" | "isupper" | "isxdigit"
        | "tolower" | "toupper" | "isnan" | "isinf" | "isfinite" | "isnormal" | "signbit" | "fpclassify"
        | "va_start" | "va_end" | "va_copy" => (Builtin::Reads, int),
        "strlen" | "strnlen" | "strspn" | "strcspn" | "fwrite" => (Builtin::Reads, size),
        "atol" | "ftell" => (Builtin::Reads, long),
        "clock" => (Builtin::Reads, named("clock_t")),
        "fopen" | "getenv" | "strdup" | "strerror" => (Builtin::Reads, pointer()),
        "strchr" | "strrchr" | "strstr" | "strpbrk" | "memchr" | "realloc" | "free" => {
            (Builtin::Keeps, pointer())
        }
        "memset" | "memcpy" | "memmove" | "strcpy" | "strncpy" | "strcat" | "strncat" | "fgets" => {
            (Builtin::Fills, pointer())
        }
        "sprintf" | "snprintf" | "vsprintf" | "vsnprintf" => (Builtin::Fills, int),
        "fread" => (Builtin::Fills, size),
        "time" => (Builtin::Fills, named("time_t")),
        "strtol" => (Builtin::Writes, long),
        "strtoul" => (Builtin::Writes, types.integer(Rank::Long, false)),
        "sscanf" | "fscanf" => (Builtin::Writes, int),
        "scanf" => (Builtin::Scans, int),
        "malloc" | "alloca" | "calloc" => {
            (Builtin::Allocates { zeroed: plain == "calloc", on_stack: plain == "alloca" }, pointer())
        }
        "read" | "write" => (Builtin::Writes, types.size(true)),
        _ if returns_twice(name) => (Builtin::SetJump, int),
        _ if is_atomic(name) => (Builtin::Unmodelled, Type::Unknown),
        _ if let Some(precision) = precision_of(MATH, plain) => (Builtin::Reads, precision.real()),
        _ if plain == name => return None,
        _ if let Some(precision) = precision_of("huge_val inf nan", plain) => {
            (Builtin::Reads, precision.real())
        }
        _ if plain.starts_with("is") => (Builtin::Reads, int),
        _ if is_standard(plain) => (Builtin::Unmodelled, Type::Unknown),
        _ => (Builtin::Writes, Type::Unknown),
    })
}

/// Of `sqrt`, `sqrtf` or `sqrtl`, for one of the words.
fn precision_of(words: &str, name: &str) -> Option<Precision> {
    words.split(' ').find_map(|word| match name.strip_prefix(word)? {
        "" => Some(Precision::Double),
        "f" => Some(Precision::Float),
        "l" => Some(Precision::LongDouble),
        _ => None,
    })
}

pub(super) fn is_atomic(name: &str) -> bool {
    matches_any("__atomic_* __c11_atomic_* __sync_*", name)
}

/// A built-in function on bits, with the type of its argument.
pub(super) fn bit_function(name: &str, types: &Types) -> Option<(BitFunction, Type)> {
    let plain = name.strip_prefix("__builtin_")?;
    if let Some(bits) = plain.strip_prefix("bswap") {
        return Some((
            BitFunction::SwapBytes,
            types.with_bits(bits.parse().ok().filter(|own| matches!(own, 16 | 32 | 64))?, false),
        ));
    }
    let stem = plain.trim_end_matches('l');
    let rank = *[Rank::Int, Rank::Long, Rank::LongLong].get(plain.len() - stem.len())?;
    let (function, signed) = match stem {
        "clz" => (BitFunction::LeadingZeros, false),
        "ctz" => (BitFunction::TrailingZeros, false),
        "ffs" => (BitFunction::FirstSet, false),
        "clrsb" => (BitFunction::RedundantSigns, true),
        "popcount" => (BitFunction::Ones, false),
        "parity" => (BitFunction::Parity, false),
        _ => return None,
    };
    Some((function, types.integer(rank, signed)))
}

/// The result of `__VERIFIER_nondet_*`, from its name.
pub(super) fn nondet_type(name: &str, build: &Build, types: &Types) -> Type {
    match name.trim_start_matches("__VERIFIER_nondet_") {
        "bool" | "_Bool" => Type::Bool,
        "char" => types.char(),
        "schar" => types.integer(Rank::Char, true),
        "uchar" | "unsigned_char" | "u8" => types.integer(Rank::Char, false),
        "short" => types.integer(Rank::Short, true),
        "ushort" | "u16" => types.integer(Rank::Short, false),
        "int" => types.int(),
        "uint" | "unsigned" => types.integer(Rank::Int, false),
        "u32" => types.with_bits(32, false),
        "long" => types.integer(Rank::Long, true),
        "ulong" => types.integer(Rank::Long, false),
        "longlong" => types.integer(Rank::LongLong, true),
        "ulonglong" | "u64" => types.integer(Rank::LongLong, false),
        other => named_type(other, build, types).unwrap_or(Type::Unknown),
    }
}

/// A type of the compiler or of the standard headers, for a file that does not declare the name.
pub(super) fn named_type(name: &str, build: &Build, types: &Types) -> Option<Type> {
    let Some(stem) = name.strip_suffix("_t") else {
        return match name {
            "bool" => Some(Type::Bool),
            "FILE" | "va_list" | "__builtin_va_list" | "__gnuc_va_list" | "jmp_buf" => Some(Type::Unknown),
            "_Float16" | "_Float32" | "_Float32x" | "_Float64" | "_Float64x" | "_Float128" | "__float80"
            | "__float128" | "__fp16" | "__bf16" | "_Decimal32" | "_Decimal64" | "_Decimal128" => {
                Some(Precision::Other.real())
            }
            _ => None,
        };
    };
    let abi = &types.abi;
    let (signed, width) = stem.strip_prefix('u').map_or((true, stem), |rest| (false, rest));
    let position = |bits: &str| ["8", "16", "32", "64"].iter().position(|own| *own == bits);
    let (rank, signed) = match stem {
        "size" => (abi.size, false),
        "ptrdiff" | "ssize" => (abi.size, true),
        "wchar" => abi.wchar,
        "wint" => abi.wint,
        "char16" => (abi.exact[1], false),
        "char32" => (abi.char32, false),
        "__int128" | "__uint128" => (Rank::Int128, stem == "__int128"),
        "nullptr" => return Some(Type::Void.pointer()),
        "max_align" => return Some(Type::Unknown),
        _ if width == "intptr" => (abi.size, signed),
        _ if width == "intmax" => (abi.intmax, signed),
        _ if let Some(bits) = width.strip_prefix("int_fast") => (abi.fast[position(bits)?], signed),
        _ if let Some(bits) = width.strip_prefix("int") => {
            (abi.exact[position(bits.trim_start_matches("_least"))?], signed)
        }
        _ if build.target.system == System::Linux => glibc_type(stem, types)?,
        _ => return None,
    };
    Some(types.integer(rank, signed))
}

pub(super) fn is_posix_type(name: &str, types: &Types) -> bool {
    name.strip_suffix("_t").is_some_and(|stem| glibc_type(stem, types).is_some())
}

/// By its name without the `_t`.
fn glibc_type(stem: &str, types: &Types) -> Option<(Rank, bool)> {
    // With a `long` of 32 bits, the types of file sizes and times depend on macros.
    let wide = types.abi.long_bits == 64;
    Some(match stem {
        "in_port" | "sa_family" => (Rank::Short, false),
        "mode" | "uid" | "gid" | "useconds" | "socklen" | "in_addr" => (Rank::Int, false),
        "pid" | "sig_atomic" | "clockid" => (Rank::Int, true),
        "dev" => (types.abi.intmax, false),
        "off64" | "loff" => (types.abi.intmax, true),
        "nfds" => (Rank::Long, false),
        "off" | "blkcnt" | "time" | "clock" | "suseconds" if wide => (Rank::Long, true),
        "ino" if wide => (Rank::Long, false),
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
            | UNKNOWN_TEXT
    )
}
