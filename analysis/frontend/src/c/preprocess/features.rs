//! What a compiler says of itself: `__has_builtin`, `__has_attribute` and their like, and the macros that it may have.

use crate::c::build::{Architecture, Build, Definition, Family, Standard};
use crate::c::library;
use crate::c::pattern::matches_any;

/// Without their `__builtin_`. Both GCC 10 and Clang 10 have them.
const BUILTINS: &str = "add_overflow sub_overflow mul_overflow sadd_overflow saddl_overflow saddll_overflow \
    ssub_overflow ssubl_overflow ssubll_overflow smul_overflow smull_overflow smulll_overflow uadd_overflow \
    uaddl_overflow uaddll_overflow usub_overflow usubl_overflow usubll_overflow umul_overflow umull_overflow \
    umulll_overflow bswap16 bswap32 bswap64 clz clzl clzll ctz ctzl ctzll clrsb clrsbl clrsbll ffs ffsl ffsll \
    parity parityl parityll popcount popcountl popcountll alloca assume_aligned choose_expr classify_type \
    constant_p expect expect_with_probability frame_address return_address object_size offsetof prefetch trap \
    types_compatible_p unreachable va_start va_end va_copy huge_val inf nan isnan isinf isfinite signbit abs labs \
    llabs memcpy memmove memset memcmp memchr strlen strcmp strncmp strcpy strncpy strchr fabs sqrt FILE LINE FUNCTION";
const CLANG_BUILTINS: &str = "assume debugtrap unpredictable bitreverse8 bitreverse16 bitreverse32 bitreverse64 \
    rotateleft8 rotateleft16 rotateleft32 rotateleft64 rotateright8 rotateright16 rotateright32 rotateright64";
const GCC_BUILTINS: &str = "add_overflow_p sub_overflow_p mul_overflow_p has_attribute va_arg_pack shuffle";

const ATTRIBUTES: &str = "alias aligned alloc_align alloc_size always_inline artificial assume_aligned cleanup cold \
    common const constructor deprecated destructor fallthrough flatten format format_arg gnu_inline hot malloc \
    may_alias mode no_instrument_function no_sanitize no_sanitize_address no_sanitize_thread nocommon noinline \
    nonnull noreturn nothrow packed pure returns_nonnull returns_twice section sentinel target tls_model \
    transparent_union unused used vector_size visibility warn_unused_result weak weakref";
const CLANG_ATTRIBUTES: &str = "availability diagnose_if enable_if enum_extensibility flag_enum nodebug noescape \
    optnone overloadable ext_vector_type";
const GCC_ATTRIBUTES: &str = "access copy designated_init externally_visible noclone noipa optimize";

/// Whether the compiler has this operator of `#if`.
pub(super) fn has_query(build: &Build, name: &str) -> bool {
    let (family, version) = (build.compiler.family, build.version());
    let since_gcc = match name {
        "__has_include" => return true,
        "__has_include_next" | "__has_attribute" | "__has_cpp_attribute" => 5,
        "__has_builtin" => 10,
        "__has_c_attribute" => 11,
        "__has_feature" | "__has_extension" => 14,
        "__has_warning" | "__has_declspec_attribute" | "__is_identifier" => u32::MAX,
        _ => return false,
    };
    family == Family::Clang && name != "__has_cpp_attribute" || family == Family::Gcc && version >= since_gcc
}

/// `None` if it depends on more than Holds knows of the compiler.
pub(super) fn answer(build: &Build, query: &str, operand: &str) -> Option<u32> {
    let is_clang = build.compiler.family == Family::Clang;
    let among = |name, both, clang, gcc| {
        let (own, other) = if is_clang { (clang, gcc) } else { (gcc, clang) };
        let is_there = matches_any(both, name) || matches_any(own, name);
        (is_there || matches_any(other, name)).then_some(is_there.into())
    };
    let is_implied = |name| build.macros.contains(&Definition::Implied(name, Some("1")));
    match (query, operand.trim_matches('_')) {
        ("__has_builtin", _) => match operand.strip_prefix("__builtin_") {
            Some(name) => among(name, BUILTINS, CLANG_BUILTINS, GCC_BUILTINS),
            None => (!operand.starts_with('_') && !library::is_standard(operand)).then_some(0),
        },
        ("__has_attribute", name) => among(name, ATTRIBUTES, CLANG_ATTRIBUTES, GCC_ATTRIBUTES),
        ("__has_c_attribute", name) if build.standard() >= Standard::C23 || !is_clang => {
            matches_any("deprecated fallthrough maybe_unused nodiscard", name).then_some(201904)
        }
        ("__has_feature", "address_sanitizer") => Some(is_implied("__SANITIZE_ADDRESS__").into()),
        ("__has_feature", "thread_sanitizer") => Some(is_implied("__SANITIZE_THREAD__").into()),
        (
            "__has_feature" | "__has_extension",
            "c_alignas" | "c_alignof" | "c_static_assert" | "c_generic_selections",
        ) => Some((query == "__has_extension" || build.standard() >= Standard::C11).into()),
        _ => None,
    }
}

/// Whether the compiler may define a macro that Holds does not.
pub(super) fn may_predefine(build: &Build, name: &str) -> bool {
    const ANY: &str = "__GCC_* __FLT1* __FLT3* __FLT6* __DEC* __BFLT* __PIC__ __pic__ __PIE__ __pie__ __SSP* __CET__ \
        __STDC_IEC_60559* __STDC_NO_* __GNUC_EXECUTION* __BITINT*";
    const X86_FEATURES: &str = "__MMX* __SSE* __SSSE3__ __AVX* __FMA* __F16C__ __BMI* __AES__ __SHA__ __PCLMUL__ \
        __POPCNT__ __LZCNT__ __CRC32__ __ADX__ __RDRND__ __RDSEED__ __MOVBE__ __XSAVE* __VAES__ __GFNI__ __tune_*";
    let of_processor = match build.target.architecture {
        Architecture::X86 | Architecture::X86_64 | Architecture::X32 if !build.switches.chooses_features => {
            ""
        }
        Architecture::X86 | Architecture::X86_64 | Architecture::X32 => X86_FEATURES,
        Architecture::Arm | Architecture::Aarch64 => {
            "__ARM_* __thumb* __THUMB* __SOFTFP__ __VFP_FP__ __APCS_*"
        }
        Architecture::Riscv32 | Architecture::Riscv64 => "__riscv_*",
        Architecture::Avr => "__AVR_* __FLASH* __MEMX",
        Architecture::Msp430 => "__MSP430*",
    };
    let is_settled =
        build.macros.iter().any(|own| matches!(own, Definition::Implied(own, _) if *own == name));
    let is_listed = matches_any(ANY, name) && build.compiler.family != Family::Msvc;
    !is_settled && (is_listed || matches_any(of_processor, name))
}

/// Whether the name tells a compiler, a language or a system, and so is not for a header to define.
pub(super) fn is_compilers(name: &str) -> bool {
    matches_any(
        "__cplusplus __STDC* __GNUC* __clang* __llvm__ __INTEL* __IAR* __ICC* __CC_ARM __ARMCC* __TI* __BORLANDC__ \
         __WATCOMC__ __TINYC__ __SDCC* __OBJC__ __ASSEMBLER__ __FRAMAC__ __has_* __OPTIMIZE* __STRICT_ANSI__ \
         __SANITIZE_* __FAST_MATH__ __CHAR_UNSIGNED__ __SIZEOF_* _MSC_* _M_* _WIN32 _WIN64 __MINGW* __CYGWIN__ \
         __APPLE__ __MACH__ __linux* __unix* __ANDROID__ __FreeBSD__ __NetBSD__ __OpenBSD__ __sun __EMSCRIPTEN__ \
         __wasm* __i386* __x86_64* __amd64* __arm* __aarch64__ __riscv __AVR __AVR__ __mips* __powerpc* __LP64__ \
         _LP64 __ILP32__ __SSE* __AVX* __ARM_* _OPENMP",
        name,
    )
}
