//! The macros that the compiler defines, for its target and its flags.

use std::fmt::{Display, Write};

use crate::c::build::Architecture::{Aarch64, Arm, Avr, Msp430, Riscv32, Riscv64, X32, X86, X86_64};
use crate::c::build::{Build, Definition, Family, Standard, System};
use crate::c::types::{Rank, Types};

/// `ONE_OF(NAME, 1, 0, 2)` stands for a number that Holds cannot know. The likeliest comes first.
pub(super) const ONE_OF: &str = "__holds_one_of";

/// The directives that stand before every file.
pub(super) fn directives(build: &Build, types: &Types) -> String {
    let mut writer = Writer { build, types, text: String::new() };
    writer.language();
    writer.compiler();
    writer.system();
    writer.architecture();
    writer.integers();
    writer.floats();
    let (implied, given): (Vec<_>, Vec<_>) =
        build.macros.iter().partition(|own| matches!(own, Definition::Implied(..)));
    for definition in implied.into_iter().chain(given) {
        match definition {
            Definition::Define(text) => {
                let (name, value) = text.split_once('=').unwrap_or((text, "1"));
                // A comment or a backslash in the value must not reach the next line.
                let value = value.lines().next().unwrap_or_default().trim_end_matches(['\\', ' ']);
                writer.define(name, format_args!("{value} /**/"));
            }
            Definition::Undefine(name) => writer.undefine(name),
            // Clang has told of its sanitizers in this way only since version 22.
            Definition::Implied(name, _)
                if name.starts_with("__SANITIZE")
                    && build.compiler.family == Family::Clang
                    && build.version() < 22 => {}
            Definition::Implied(name, Some(value)) => writer.define(name, value),
            Definition::Implied(name, None) => writer.undefine(name),
        }
    }
    writer.text
}

struct Writer<'a> {
    build: &'a Build,
    types: &'a Types,
    text: String,
}

impl Writer<'_> {
    fn define(&mut self, name: impl Display, value: impl Display) {
        _ = writeln!(self.text, "#define {name} {value}");
    }

    fn one_of(&mut self, name: &str, likeliest: u32, others: impl IntoIterator<Item = u32>) {
        let others: String =
            others.into_iter().filter(|own| *own != likeliest).map(|own| format!(", {own}")).collect();
        match &*others {
            "" => self.define(name, likeliest),
            _ => self.define(name, format_args!("{ONE_OF}({name}, {likeliest}{others})")),
        }
    }

    fn undefine(&mut self, name: &str) {
        _ = writeln!(self.text, "#undef {name}");
    }

    /// Each word is `NAME`, which stands for 1, or `NAME=VALUE`.
    fn all(&mut self, words: &str) {
        for word in words.split_whitespace() {
            let (name, value) = word.split_once('=').unwrap_or((word, "1"));
            self.define(name, value);
        }
    }

    fn all_if(&mut self, wanted: bool, words: &str) {
        self.all(if wanted { words } else { "" });
    }

    fn language(&mut self) {
        let (build, switches) = (self.build, &self.build.switches);
        let (is_gcc, is_msvc) = (build.compiler.family == Family::Gcc, build.compiler.family == Family::Msvc);
        let date = match build.standard() {
            _ if is_msvc && switches.standard.is_none() => None,
            Standard::C89 => None,
            Standard::C94 => Some(199409),
            Standard::C99 => Some(199901),
            Standard::C11 => Some(201112),
            Standard::C17 => Some(201710),
            Standard::C23 if switches.draft && build.version() < if is_gcc { 15 } else { 18 } => Some(202000),
            Standard::C23 => Some(202311),
        };
        date.into_iter().for_each(|date| self.define("__STDC_VERSION__", format_args!("{date}L")));
        self.define("__STDC_HOSTED__", u8::from(!switches.freestanding));
        self.all("__HOLDS__");
        self.all_if(build.target.system != System::Windows || switches.strict, "__STDC__");
        self.all_if(build.standard() >= Standard::C11 || !switches.strict, "__STDC_UTF_16__ __STDC_UTF_32__");
        self.all_if(switches.strict && !is_msvc, "__STRICT_ANSI__");
        match (switches.openmp, is_msvc) {
            (true, true) => self.all("_OPENMP=200203"),
            (true, false) => self.one_of("_OPENMP", 201511, [201811, 202011, 202111]),
            (false, _) => {}
        }
        self.all_if(switches.openmp && is_gcc, "_REENTRANT");
        self.one_of("__INCLUDE_LEVEL__", 0, 1..9);
        self.all_if(!self.types.abi.signed_char, "__CHAR_UNSIGNED__");
        self.all_if(!self.types.abi.signed_char && is_msvc, "_CHAR_UNSIGNED");
    }

    fn compiler(&mut self) {
        let (build, version) = (self.build, self.build.version());
        let is_unnamed = build.compiler.version.is_none();
        if build.compiler.family == Family::Clang {
            self.all("__clang__ __llvm__");
            self.one_of("__clang_major__", version, (10..=23).filter(|_| is_unnamed));
            self.one_of("__clang_minor__", 0, [1]);
            self.one_of("__clang_patchlevel__", 0, 1..=8);
        }
        match build.compiler.family {
            _ if build.target.system == System::Windows => {
                self.one_of("_MSC_VER", 1933, 1920..=1950);
                self.one_of("_MSC_FULL_VER", 193300000, (1920..=1951).map(|own| own * 100_000));
                return self.all("_MSC_EXTENSIONS _MT _INTEGRAL_MAX_BITS=64");
            }
            Family::Clang => self.all("__GNUC__=4 __GNUC_MINOR__=2 __GNUC_PATCHLEVEL__=1"),
            Family::Gcc | Family::Msvc => {
                self.one_of("__GNUC__", version, (7..=16).filter(|_| is_unnamed));
                self.one_of("__GNUC_MINOR__", 1, 0..=if version < 5 { 9 } else { 5 });
                self.one_of("__GNUC_PATCHLEVEL__", 0, 1..=if version < 5 { 7 } else { 1 });
            }
        }
        let is_old_inline = build.switches.gnu_inline || build.standard() < Standard::C99;
        self.all(if is_old_inline { "__GNUC_GNU_INLINE__" } else { "__GNUC_STDC_INLINE__" });
        self.one_of("__FINITE_MATH_ONLY__", 0, build.switches.chooses_math.then_some(1));
        let target = build.target;
        let has_prefix = target.system == System::Darwin || target.is_windows() && target.architecture == X86;
        self.define("__USER_LABEL_PREFIX__", if has_prefix { "_" } else { "" });
        self.all(
            "__NO_INLINE__ __PRAGMA_REDEFINE_EXTNAME __ATOMIC_RELAXED=0 \
             __ATOMIC_CONSUME=1 __ATOMIC_ACQUIRE=2 __ATOMIC_RELEASE=3 __ATOMIC_ACQ_REL=4 __ATOMIC_SEQ_CST=5",
        );
    }

    fn system(&mut self) {
        let (target, switches) = (self.build.target, &self.build.switches);
        let is_wide = target.pointer_bits() == 64;
        match target.system {
            System::Linux | System::Musl => self.all("__gnu_linux__"),
            System::Android => self.all("__ANDROID__"),
            System::FreeBsd => {
                self.one_of("__FreeBSD__", 14, 8..=16);
                self.all("__unix __unix__");
            }
            System::Darwin => self.all("__APPLE__ __MACH__"),
            System::MinGw => {
                self.all(if is_wide { "__MINGW32__ __MINGW64__ __WIN64__" } else { "__MINGW32__" })
            }
            System::Windows | System::BareMetal => {}
        }
        self.all_if(target.is_linux(), "__linux __linux__ __unix __unix__");
        self.all_if(target.is_linux() && !switches.strict, "linux unix");
        let has_glibc = target.system == System::Linux && !switches.freestanding;
        self.all_if(has_glibc, "__STDC_IEC_559__ __STDC_IEC_559_COMPLEX__ __STDC_ISO_10646__=201706L");
        self.all_if(target.is_windows(), if is_wide { "_WIN32 _WIN64" } else { "_WIN32" });
        self.all_if(target.system == System::MinGw, "__WIN32 __WIN32__ __MSVCRT__");
        self.all_if(
            target.system == System::MinGw && !switches.strict,
            if is_wide { "WIN32 WIN64" } else { "WIN32" },
        );
        self.all_if(!target.is_windows() && target.system != System::Darwin, "__ELF__");
        self.all_if(self.types.abi.long_bits == 64, "_LP64 __LP64__");
        let is_narrow = target.pointer_bits() == 32;
        self.all_if(
            is_narrow && (target.is_x86() || self.build.compiler.family == Family::Clang),
            "_ILP32 __ILP32__",
        );
    }

    fn architecture(&mut self) {
        let (target, switches) = (self.build.target, &self.build.switches);
        if target.system == System::Windows {
            self.all(match target.architecture {
                X86 => "_M_IX86=600",
                Aarch64 => "_M_ARM64",
                _ => "_M_X64=100 _M_AMD64=100",
            });
        }
        let (order, suffix) = if target.big_endian { ("BIG", "EB") } else { ("LITTLE", "EL") };
        self.all("__ORDER_LITTLE_ENDIAN__=1234 __ORDER_BIG_ENDIAN__=4321 __ORDER_PDP_ENDIAN__=3412");
        self.all(&format!("__BYTE_ORDER__=__ORDER_{order}_ENDIAN__ __FLOAT_WORD_ORDER__=__BYTE_ORDER__"));
        let is_plain = !switches.chooses_features && target.system == System::Linux;
        let alignments = [2, 4, 8, 16, 32, 64].into_iter().filter(|_| !is_plain);
        self.one_of("__BIGGEST_ALIGNMENT__", self.types.abi.biggest_alignment as u32, alignments);
        let is_open =
            target.architecture == X86 && !is_plain || switches.chooses_math || switches.drops_features;
        let methods = [0, 2].into_iter().filter(|_| is_open);
        self.one_of("__FLT_EVAL_METHOD__", if target.architecture == X86 { 2 } else { 0 }, methods);
        if self.build.compiler.family == Family::Msvc {
            return;
        }
        self.all_if(self.build.compiler.family == Family::Clang, &format!("__{order}_ENDIAN__"));
        match target.architecture {
            X86 => self.all(if switches.strict { "__i386 __i386__" } else { "__i386 __i386__ i386" }),
            X86_64 | X32 => {
                self.all("__amd64 __amd64__ __x86_64 __x86_64__");
                self.all_if(!switches.drops_features, "__MMX__ __SSE__ __SSE2__ __SSE_MATH__ __SSE2_MATH__");
            }
            Arm => self.all(&format!("__arm__ __ARM_EABI__ __ARM{suffix}__")),
            Aarch64 => {
                self.all(&format!("__aarch64__ __ARM_64BIT_STATE __AARCH64{suffix}__"));
                self.all_if(!switches.chooses_features, "__ARM_NEON");
            }
            Riscv32 | Riscv64 => self.all(&format!("__riscv __riscv_xlen={}", target.pointer_bits())),
            Avr => self.all(if switches.strict { "__AVR __AVR__" } else { "__AVR __AVR__ AVR" }),
            Msp430 => self.all("__MSP430__"),
        }
        self.all_if(target.architecture == Aarch64 && target.system == System::Darwin, "__arm64__");
        switches.device.iter().for_each(|name| self.device(name));
    }

    /// The headers of a microcontroller choose its registers by a macro such as `__AVR_ATmega328P__`.
    fn device(&mut self, name: &str) {
        let family = ["atxmega", "atmega", "attiny"].into_iter().find(|own| name.starts_with(own));
        let (stem, rest) =
            family.map_or((String::new(), name), |own| (format!("AT{}", &own[2..]), &name[own.len()..]));
        let prefix = if self.build.target.architecture == Avr { "AVR_" } else { "" };
        self.define(format_args!("__{prefix}{stem}{}__", rest.to_ascii_uppercase()), 1);
    }

    fn integers(&mut self) {
        let abi = &self.types.abi;
        self.all("__CHAR_BIT__=8");
        self.all_if(abi.has_int128, "__SIZEOF_INT128__=16");
        self.define("__SIZEOF_POINTER__", abi.pointer_bits / 8);
        for (name, rank) in ["SCHAR", "SHRT", "INT", "LONG", "LONG_LONG"].into_iter().zip(Rank::STANDARD) {
            self.limits(name, (rank, true));
        }
        let sized = [
            ("SHORT", Rank::Short),
            ("INT", Rank::Int),
            ("LONG", Rank::Long),
            ("LONG_LONG", Rank::LongLong),
            ("SIZE_T", abi.size),
            ("PTRDIFF_T", abi.size),
            ("WCHAR_T", abi.wchar.0),
            ("WINT_T", abi.wint.0),
        ];
        for (name, rank) in sized {
            self.define(format_args!("__SIZEOF_{name}__"), self.types.machine(rank, true).bits / 8);
        }
        let mut families = vec![("INTMAX".to_owned(), abi.intmax), ("INTPTR".to_owned(), abi.size)];
        for (position, bits) in [8, 16, 32, 64].into_iter().enumerate() {
            families.push((format!("INT{bits}"), abi.exact[position]));
            families.push((format!("INT_LEAST{bits}"), abi.exact[position]));
            families.push((format!("INT_FAST{bits}"), abi.fast[position]));
        }
        for (name, rank) in families {
            for (name, signed) in [(format!("U{name}"), false), (name, true)] {
                self.named_type(&name, (rank, signed));
                if !name.contains('_') {
                    let suffix = self.suffix((rank, signed));
                    self.define(
                        format_args!("__{name}_C(c)"),
                        format_args!("c{}{suffix}", if suffix.is_empty() { "" } else { " ## " }),
                    );
                }
            }
        }
        let atomic = match (self.build.target.architecture, self.build.compiler.family) {
            (Avr, _) => Rank::Char,
            (Msp430, Family::Clang) => Rank::Long,
            _ => Rank::Int,
        };
        self.named_type("SIZE", (abi.size, false));
        self.named_type("PTRDIFF", (abi.size, true));
        self.named_type("CHAR16", (abi.exact[1], false));
        self.named_type("CHAR32", (abi.char32, false));
        for (name, ty) in [("WCHAR", abi.wchar), ("WINT", abi.wint), ("SIG_ATOMIC", (atomic, true))] {
            self.named_type(name, ty);
            let least = if ty.1 { format!("(-__{name}_MAX__ - 1)") } else { format!("0{}", self.suffix(ty)) };
            self.define(format_args!("__{name}_MIN__"), least);
        }
    }

    /// That of a constant whose type is the promoted one.
    fn suffix(&self, (rank, signed): (Rank, bool)) -> String {
        let is_unsigned = !signed && self.types.machine(rank, signed).bits >= self.types.abi.int_bits;
        let length = match rank {
            Rank::Long => "L",
            Rank::LongLong => "LL",
            _ => "",
        };
        format!("{}{length}", if is_unsigned { "U" } else { "" })
    }

    fn limits(&mut self, name: &str, ty: (Rank, bool)) {
        let (machine, suffix) = (self.types.machine(ty.0, ty.1), self.suffix(ty));
        self.define(format_args!("__{name}_MAX__"), format_args!("{}{suffix}", machine.max()));
        self.define(format_args!("__{name}_WIDTH__"), machine.bits);
    }

    fn named_type(&mut self, name: &str, ty: (Rank, bool)) {
        let length = match ty.0 {
            Rank::Char => "char",
            Rank::Short => "short int",
            Rank::Long => "long int",
            Rank::LongLong => "long long int",
            _ => "int",
        };
        self.define(
            format_args!("__{name}_TYPE__"),
            format_args!("{} {length}", if ty.1 { "signed" } else { "unsigned" }),
        );
        self.limits(name, ty);
    }

    fn floats(&mut self) {
        let (abi, target) = (&self.types.abi, self.build.target);
        self.all("__FLT_RADIX__=2 __DECIMAL_DIG__=__LDBL_DECIMAL_DIG__");
        self.all_if(target.is_x86() && target.is_linux(), "__SIZEOF_FLOAT128__=16");
        let types = [
            ("FLT", "FLOAT", "F", 4),
            ("DBL", "DOUBLE", "", abi.double_bytes),
            ("LDBL", "LONG_DOUBLE", "L", abi.long_double_bytes),
        ];
        for (name, long_name, suffix, bytes) in types {
            // The bits of the significand and the largest exponent; then both, and the least exponent, in decimal digits.
            let (bits, exponent, [digits, round_trip], [largest, least]): (i32, i32, _, _) = match bytes {
                4 => (24, 128, [6, 9], [38, -37]),
                8 => (53, 1024, [15, 17], [308, -307]),
                _ if target.is_x86() => (64, 16384, [18, 21], [4932, -4931]),
                _ => (113, 16384, [33, 36], [4932, -4931]),
            };
            let significand = ((1_u128 << bits) - 1, exponent - bits);
            self.define(format_args!("__SIZEOF_{long_name}__"), bytes);
            let numbers = format!(
                "MANT_DIG={bits} DIG={digits} DECIMAL_DIG={round_trip} MAX_EXP={exponent} MIN_EXP=({}) \
                 MAX_10_EXP={largest} MIN_10_EXP=({least}) HAS_DENORM=1 HAS_INFINITY=1 HAS_QUIET_NAN=1 \
                 MAX={:#x}p{}{suffix} MIN=0x1p{}{suffix} DENORM_MIN=0x1p{}{suffix} EPSILON=0x1p{}{suffix}",
                3 - exponent,
                significand.0,
                significand.1,
                2 - exponent,
                3 - exponent - bits,
                1 - bits,
            );
            for (property, value) in numbers.split(' ').filter_map(|word| word.split_once('=')) {
                self.define(format_args!("__{name}_{property}__"), value);
            }
        }
    }
}
