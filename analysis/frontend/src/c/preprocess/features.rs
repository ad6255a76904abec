//! What a compiler says of itself: `__has_builtin`, `__has_attribute` and their like, and the macros that it may have.

use crate::c::build::{Architecture, Build, Definition, Family, Standard, System};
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
        "__has_embed" => return build.is_at_least(15, 19),
        "__has_warning" | "__has_declspec_attribute" | "__is_identifier" => u32::MAX,
        _ => return false,
    };
    family == Family::Clang && name != "__has_cpp_attribute" || family == Family::Gcc && version >= since_gcc
}

/// The values that it may have, the likeliest first. `None` if Holds knows too little of the compiler.
pub(super) fn answer(build: &Build, query: &str, operand: &str) -> Option<Vec<u32>> {
    let is_standard = matches_any("deprecated fallthrough maybe_unused nodiscard", operand.trim_matches('_'));
    let has_date = match (query, build.compiler.family) {
        ("__has_attribute", Family::Gcc) => build.version() >= 10,
        ("__has_c_attribute", family) => family == Family::Gcc || build.standard() >= Standard::C23,
        _ => false,
    };
    if is_standard && has_date {
        return Some(vec![201904, 201910, 202003, 202106, 202311]);
    }
    Some(vec![yes_or_no(build, query, operand)?])
}

fn yes_or_no(build: &Build, query: &str, operand: &str) -> Option<u32> {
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
        ("__has_feature", "address_sanitizer") => Some(is_implied("__SANITIZE_ADDRESS__").into()),
        ("__has_feature", "thread_sanitizer") => Some(is_implied("__SANITIZE_THREAD__").into()),
        (
            "__has_feature" | "__has_extension",
            "c_alignas" | "c_alignof" | "c_static_assert" | "c_generic_selections",
        ) => Some((query == "__has_extension" || build.standard() >= Standard::C11).into()),
        _ => None,
    }
}

const X86_FEATURES: &str = "__MMX* __SSE* __SSSE3__ __AVX* __FMA* __F16C__ __BMI* __AES__ __SHA__ __PCLMUL__ \
    __POPCNT__ __LZCNT__ __CRC32__ __ADX__ __RDRND__ __RDSEED__ __MOVBE__ __XSAVE* __VAES__ __GFNI__ __AMX* \
    __VPCLMULQDQ__ __CLFLUSHOPT__ __CLWB__ __PRFCHW__ __FSGSBASE__ __ABM__ __RTM__ __3dNOW* __znver* __skylake* \
    __haswell* __core* __nehalem* __sandybridge* __atom*";
const MATH: &str = "__FAST_MATH__ __NO_MATH_ERRNO__ __NO_TRAPPING_MATH__ __NO_SIGNED_ZEROS__ __ASSOCIATIVE_MATH__ \
    __RECIPROCAL_MATH__";

/// Whether `#pragma GCC optimize` or `target` can define the macro, or take it away.
pub(super) fn tells_options(name: &str) -> bool {
    [X86_FEATURES, MATH, "__OPTIMIZE* __NO_INLINE__"].iter().any(|names| matches_any(names, name))
}

/// Whether the macro tells a feature that the flags may have chosen.
pub(super) fn tells_processor(build: &Build, name: &str) -> bool {
    const NAMES: &str =
        "__FP_FAST_* __ARM_FEATURE_* __ARM_NEON* __ARM_FP __riscv_* __AVR_AT* __AVR_HAVE_* __MSP430*";
    let is_feature = [NAMES, X86_FEATURES].iter().any(|names| matches_any(names, name));
    is_feature && (build.switches.chooses_features || !build.target.is_x86()) && may_predefine(build, name)
}

/// Whether the compiler may define a macro that Holds does not.
pub(super) fn may_predefine(build: &Build, name: &str) -> bool {
    const ANY: &str = "__GCC_* __GXX_* __FLT* __DBL_* __LDBL_* __DEC* __BFLT* __PIC__ __pic__ __PIE__ __pie__ __SSP* \
        __CET__ __STDC_IEC_* __STDC_NO_* __STDC_EMBED_* __STDC_UTF_* __GNUC_EXECUTION* __GNUC_WIDE* __BITINT* __INT* \
        __UINT* __SIZE_* __PTRDIFF_* __SIZEOF_FLOAT* __FLOAT128__ __FP_FAST_* __ATOMIC_* __WCHAR_UNSIGNED__ \
        __WINT_UNSIGNED__ __REGISTER_PREFIX__ __HAVE_* __NO_MATH_* __SEG_* __seg_* __code_model_* __tune_* \
        _STDC_PREDEF_H __USING_SJLJ_EXCEPTIONS__ __SEH__ __SFRACT* __FRACT* __ACCUM* __PRAGMA_* __USER_LABEL*";
    const CLANG: &str = "__clang_* __CLANG_* __CONSTANT_CFSTRINGS__ __FPCLASS_* __MEMORY_SCOPE_* __OPENCL_* \
        __OBJC_BOOL_IS_BOOL __BOOL_WIDTH__ __LLONG_WIDTH__ __POINTER_WIDTH__ __is_target_* __NO_INLINE__ \
        __FINITE_MATH_ONLY__ __building_module";
    let of_processor = match build.target.architecture {
        Architecture::X86 => {
            "__i486* __i586* __i686* __pentium* __nocona* __core2* __LAHF_SAHF__ __FXSR__ __MMX* __SSE* __SSSE3__ \
             _X86_ _M_IX86_FP __k8*"
        }
        Architecture::X86_64 | Architecture::X32 if build.target.system == System::Linux => {
            "__k8* __FXSR__ __MMX_WITH_SSE__ __LAHF_SAHF__"
        }
        Architecture::X86_64 | Architecture::X32 => {
            "__k8* __FXSR__ __MMX_WITH_SSE__ __LAHF_SAHF__ __core2* __nocona* __SSE3__ __SSSE3__ __SSE4* __POPCNT__"
        }
        Architecture::Arm | Architecture::Aarch64 => {
            "__ARM_* __arm __thumb* __THUMB* __SOFTFP__ __VFP_FP__ __APCS_* __AARCH64_* __ARM64_* __USES_INITFINI__"
        }
        Architecture::Riscv32 | Architecture::Riscv64 => "__riscv_*",
        Architecture::Avr
            if build.switches.device.is_some() && matches_any("__AVR_AT* __AVR_AVR* __AVR_M3000__", name) =>
        {
            ""
        }
        Architecture::Avr => "__AVR_* __FLASH* __flash* __MEMX __BUILTIN_AVR_* __WITH_AVRLIBC__",
        Architecture::Msp430 => "__MSP430* MSP430",
    };
    let of_system = match build.target.system {
        System::Darwin => {
            "__APPLE_CC__ __BLOCKS__ TARGET_* __DYNAMIC__ __ENVIRONMENT_* __arm64 __block __weak __strong \
             __unsafe_unretained __nonnull __nullable __null_unspecified"
        }
        System::MinGw => {
            "__WIN64 __WINNT* WINNT _INTEGRAL_MAX_BITS __cdecl _cdecl __stdcall _stdcall __fastcall _fastcall \
             __thiscall _thiscall __pascal _pascal __declspec _REENTRANT"
        }
        System::Windows => "_MSC_BUILD _MSVC_* _M_FP_* _ISO_VOLATILE _CRT_USE_*",
        System::FreeBsd => "__FreeBSD_cc_version __KPRINTF_ATTRIBUTE__ __STDC_MB_MIGHT_NEQ_WC__ unix",
        System::Android => "__ANDROID_*",
        System::Linux | System::Musl | System::BareMetal => "",
    };
    let (family, switches) = (build.compiler.family, &build.switches);
    let lists = [
        (of_processor, true),
        (of_system, true),
        (ANY, family != Family::Msvc),
        (CLANG, family == Family::Clang),
        (X86_FEATURES, switches.chooses_features && build.target.is_x86()),
        (MATH, switches.chooses_math),
    ];
    let is_settled =
        build.macros.iter().any(|own| matches!(own, Definition::Implied(own, _) if *own == name));
    !is_settled
        && !name.starts_with("__INTEL")
        && lists.iter().any(|(names, applies)| *applies && matches_any(names, name))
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
