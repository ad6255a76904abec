//! The flags of GCC and Clang.

use std::path::PathBuf;

use super::driver::Words;
use super::{Architecture, Build, Definition, Family, Forced, Library, Literals, Standard};
use crate::c::pattern::matches_any;

/// Flags that take the next word, and change no meaning.
const HARMLESS_WITH_VALUE: &str = "-o -MF -MT -MQ -MJ -L -l -T -u -z -e -Xlinker -Xassembler -Xanalyzer -mllvm \
    --param -aux-info -dumpbase -dumpbase-ext -dumpdir -framework -F -iframework --serialize-diagnostics \
    -index-store-path -resource-dir -gcc-toolchain";

/// Flags for diagnostics, debugging, code generation and linking. `-fno-x` is listed as `-fx`.
const HARMLESS: &str = "-c -S -E -s -v -w -r -H -P -C -CC -### -o* -M* -W* -g* -l* -L* -T* -Q* -R* -p -pg -pipe \
    -pedantic* --pedantic* -static* -shared* -pie -no-pie -rdynamic -nostdlib -nostartfiles -nodefaultlibs \
    -stdlib=* -rtlib=* --coverage -coverage --param=* -save-temps* -no-canonical-prefixes \
    --gcc-toolchain=* --driver-mode=* -Xclang -Xpreprocessor -- -emit-* -nostdinc++ \
    -fdiagnostics-* -fcolor-diagnostics -fansi-escape-codes -fmessage-length=* -fmax-errors=* -ferror-limit=* \
    -fshow-* -fcaret-diagnostics -fdebug-* -fdwarf* -fvar-tracking* -fmacro-prefix-map=* -ffile-prefix-map=* \
    -fstack-* -fomit-frame-pointer -ffunction-sections -fdata-sections -fvisibility* -fexceptions \
    -funwind-tables -fasynchronous-unwind-tables -fstrict-aliasing -flto* -ffat-lto-objects -fuse-* -fplt \
    -finline* -funroll-* -ftree-* -fipa-* -falign-* -fschedule-* -fprofile-* -ftest-coverage -fcoverage-* \
    -fsanitize* -fcf-protection* -fsemantic-interposition -fdelete-null-pointer-checks -foptimize-* \
    -fjump-tables -fmerge-* -fzero-* -fident -fpch-* -frounding-math \
    -ffp-contract=* -fanalyzer* \
    -fsyntax-only -fverbose-asm -frandom-seed=* -frecord-* -fdump-* -fcallgraph-info* -fpermissive \
    -fstrict-volatile-bitfields -fstrict-flex-arrays* -ftrivial-auto-var-init=* -ftls-model=* -fvectorize \
    -fslp-vectorize -faddrsig -fdollars-in-identifiers -fcanonical-system-headers -freorder-* -fpeel-loops \
    -fdefer-pop -fmove-loop-invariants -fsplit-* -frtti -fthreadsafe-statics -fcheck-new -fconserve-stack \
    -fstrict-enums -ftime-* -fbuiltin-* -fopenmp-simd -fintegrated-* -fmodules-* -fdeps-* \
    -fcyclomatic-complexity -fmalloc-dce -fprintf-return-value -fshrink-wrap -mtp=* -mdisable-hardware-atomics \
    -mtune=* -mcmodel=* -mred-zone -momit-leaf-frame-pointer -mthumb-interwork -mlong-calls -mlongcalls \
    -mrelax -msave-restore -msmall-data-limit=* -mstrict-align -mcall-prologues -mstack* -mpreferred-stack-boundary=* \
    -mindirect-branch* -mfunction-return=* -mretpoline* -mbranch-protection=* -mmacos* -mios* -mwindows -mconsole \
    -mfentry -mrecord-mcount -mtls-* -moutline* -mfix-* -msched-* -masm=* -mhwmult=* -msmall \
    -mabi=aapcs -mabi=sysv";

/// Flags that loosen the rules for floats.
const MATH: &str = "-ffast-math -ffinite-math-only -funsafe-math-optimizations -fmath-errno -ftrapping-math \
    -fsigned-zeros -fassociative-math -freciprocal-math -ffp-model=* -fexcess-precision=* -mfpmath=*";

/// The files of specs that choose a C library or how a program starts. Any other may add any flag.
const KNOWN_SPECS: &str = "nano.specs nosys.specs rdimon.specs picolibc.specs redhat-*";

/// Flags that choose a processor or its features.
const FEATURES: &str = "-march=* -mcpu=* -mmcu=* -mfpu=* -mfloat-abi=* -mfp16-format=* -mthumb -marm -mcmse -msoft-float \
    -mhard-float -munaligned-access -mgeneral-regs-only -mmmx -msse* -mssse3 -mavx* -mfma* -mf16c -mbmi* -maes \
    -msha -mpclmul -mpopcnt -mlzcnt -mcx16 -mcrc32 -madx -mrdrnd -mrdseed -mmovbe -mxsave* -m80387 -mvaes -mgfni";

const ADJUSTING: &str = "-m32 -m64 -mx32 -mbig-endian -mlittle-endian -march=rv* -mabi=ilp32 -mabi=ilp32f \
    -mabi=ilp32d -mabi=lp64* -fno-inline";

pub(super) fn read(build: &mut Build, words: &mut Words) {
    let mut reader = Reader { build, words, prefix: String::new(), passed: Vec::new(), last: Vec::new() };
    reader.all();
    // The driver hands these to the preprocessor after its own.
    let passed = std::mem::take(&mut reader.passed);
    reader.words.insert(passed.iter().map(String::as_str));
    reader.all();
    std::mem::take(&mut reader.last).iter().for_each(|word| reader.adjust(word));
}

pub(super) fn set_standard(build: &mut Build, name: &str) {
    let year = ["iso9899:", "gnu", "c"].iter().find_map(|stem| name.strip_prefix(stem));
    let standard = match year.unwrap_or_default() {
        "89" | "90" | "1990" => Standard::C89,
        "199409" => Standard::C94,
        "99" | "9x" | "1999" => Standard::C99,
        "11" | "1x" | "2011" => Standard::C11,
        "17" | "18" | "2017" | "2018" => Standard::C17,
        "23" | "2x" | "2y" | "2024" => Standard::C23,
        _ => return build.note_unknown_flag(&format!("-std={name}")),
    };
    let switches = &mut build.switches;
    (switches.standard, switches.strict) = (Some(standard), !name.starts_with("gnu"));
    switches.draft = name.ends_with("2x");
}

struct Reader<'a, 'w> {
    build: &'a mut Build,
    words: &'a mut Words<'w>,
    /// From `-iprefix`.
    prefix: String,
    /// From `-Wp,` and its like.
    passed: Vec<String>,
    /// Flags that adjust what others choose, in whichever order they stand.
    last: Vec<String>,
}

impl Reader<'_, '_> {
    fn all(&mut self) {
        while let Some(word) = self.words.next() {
            if matches_any(ADJUSTING, &word) {
                self.last.push(word);
                continue;
            }
            let is_known = self.passed_on(&word)
                || self.preprocessor(&word)
                || self.folder(&word)
                || self.language(&word)
                || self.machine(&word)
                || self.is_harmless(&word);
            if !is_known {
                self.build.note_unknown_flag(&word);
            }
        }
    }

    fn adjust(&mut self, word: &str) {
        let (target, build) = (self.build.target, &mut *self.build);
        let is_riscv = matches!(target.architecture, Architecture::Riscv32 | Architecture::Riscv64);
        match word {
            "-m32" | "-m64" => build.target = target.with_width(word == "-m64"),
            "-mx32" => build.target.architecture = Architecture::X32,
            "-mbig-endian" | "-mlittle-endian" => build.target.big_endian = word == "-mbig-endian",
            "-fno-inline" => build.imply("__NO_INLINE__", Some("1")),
            _ if is_riscv => build.target = target.with_width(word.contains("rv64") || word.contains("lp64")),
            _ if word.starts_with("-mabi=lp64") => {}
            _ => build.unknown_target = Some(word.into()),
        }
    }

    fn is_harmless(&mut self, word: &str) -> bool {
        if let Some(file) = word.trim_start_matches('-').strip_prefix("specs=") {
            let name = file.rsplit('/').next().unwrap_or(file);
            match name {
                "nano.specs" => self.build.folders.library = Some(Library::NewlibNano),
                "picolibc.specs" => self.build.folders.library = Some(Library::Picolibc),
                _ => {}
            }
            return matches_any(KNOWN_SPECS, name);
        }
        if let Some(file) = word.strip_prefix('@') {
            self.build.unread_flags = Some(file.into());
        }
        if matches_any(HARMLESS_WITH_VALUE, word) {
            self.words.next();
            return true;
        }
        !word.starts_with('-') || matches_any(HARMLESS, &positive(word).0)
    }

    /// Flags that stand for others.
    fn passed_on(&mut self, word: &str) -> bool {
        const LONG_FORMS: [(&str, &str); 10] = [
            ("--define-macro", "-D"),
            ("--undefine-macro", "-U"),
            ("--include-directory", "-I"),
            ("--include-directory-after", "-idirafter"),
            ("--include", "-include"),
            ("--preinclude", "-include"),
            ("--imacros", "-imacros"),
            ("--std", "-std="),
            ("--target", "-target"),
            ("--sysroot", "-isysroot"),
        ];
        let (flag, value) = word.split_once('=').map_or((word, None), |(flag, value)| (flag, Some(value)));
        if let Some((_, short)) = LONG_FORMS.iter().find(|(long, _)| *long == flag) {
            self.words.insert([*short].into_iter().chain(value));
        } else if let Some(list) = word.strip_prefix("-Wp,") {
            // The preprocessor's own `-MD` takes a file, which is then passed over as an input.
            self.passed.extend(list.split(',').map(String::from));
        } else if word == "-Xpreprocessor" || word == "-Xclang" {
            self.passed.extend(self.words.next());
        } else {
            return false;
        }
        true
    }

    fn preprocessor(&mut self, word: &str) -> bool {
        if let Some(definition) = self.words.value(word, "-D") {
            self.build.macros.push(Definition::Define(definition));
        } else if let Some(name) = self.words.value(word, "-U") {
            self.build.macros.push(Definition::Undefine(name));
        } else if let Some(name) = self.words.value(word, "-include-pch") {
            // A precompiled header is named after its source.
            let source = name.rsplit_once('.').map_or(&*name, |(source, _)| source);
            self.words.insert(["-include", source].into_iter());
        } else if let Some(name) =
            ["-include", "-imacros"].iter().find_map(|flag| self.words.value(word, flag))
        {
            let (folder, macros_only) = (Some(self.words.directory.into()), word.starts_with("-imacros"));
            let forced = Forced { name, folder, macros_only };
            if !self.build.forced.contains(&forced) {
                self.build.forced.push(forced);
            }
        } else if let Some(level) = word.strip_prefix("-O") {
            self.build.imply("__OPTIMIZE__", (level != "0").then_some("1"));
            self.build.imply("__NO_INLINE__", (level == "0").then_some("1"));
            self.build.imply("__OPTIMIZE_SIZE__", matches!(level, "s" | "z").then_some("1"));
            self.build.switches.chooses_math |= level == "fast";
        } else {
            return self.implied_macro(word);
        }
        true
    }

    fn implied_macro(&mut self, word: &str) -> bool {
        let (flag, is_on) = positive(word);
        let sanitizes =
            |what| flag.strip_prefix("-fsanitize=").is_some_and(|all| all.split(',').any(|own| own == what));
        let (names, value): (&[&'static str], _) = match &*flag {
            "-pthread" => (&["_REENTRANT"], "1"),
            "-fPIC" => (&["__PIC__", "__pic__"], "2"),
            "-fpic" => (&["__PIC__", "__pic__"], "1"),
            "-fPIE" => (&["__PIC__", "__pic__", "__PIE__", "__pie__"], "2"),
            "-fpie" => (&["__PIC__", "__pic__", "__PIE__", "__pie__"], "1"),
            "-municode" => (&["UNICODE"], "1"),
            _ if sanitizes("address") => (&["__SANITIZE_ADDRESS__"], "1"),
            _ if sanitizes("thread") => (&["__SANITIZE_THREAD__"], "1"),
            "-fexceptions" => (&["__EXCEPTIONS"], "1"),
            _ => return false,
        };
        names.iter().for_each(|name| self.build.imply(name, is_on.then_some(value)));
        true
    }

    fn folder(&mut self, word: &str) -> bool {
        const FLAGS: [&str; 9] = [
            "-B",
            "-iwithprefixbefore",
            "-iwithprefix",
            "-iprefix",
            "-isysroot",
            "-isystem",
            "-iquote",
            "-idirafter",
            "-I",
        ];
        let folders = &mut self.build.folders;
        if matches!(word, "-nostdinc" | "-nostdlibinc") {
            folders.no_standard = true;
            return true;
        }
        let given = |flag: &&'static str| Some((*flag, self.words.value(word, flag)?));
        let Some((flag, value)) = FLAGS.iter().find_map(given) else { return false };
        let path = |value: &str| -> PathBuf { self.words.directory.join(value) };
        match flag {
            "-I" if value == "-" => {
                folders.quote.append(&mut folders.user);
                folders.not_beside = true;
            }
            "-B" if self.build.compiler.family == Family::Gcc => {
                folders.system.push(path(&value).join("include"))
            }
            "-B" => {}
            "-iprefix" => self.prefix = value,
            "-iwithprefixbefore" => folders.user.push(path(&format!("{}{value}", self.prefix))),
            "-iwithprefix" => folders.system.push(path(&format!("{}{value}", self.prefix))),
            "-isysroot" => folders.sysroot = Some(path(&value)),
            _ => {
                let within_root = value.strip_prefix('=').or_else(|| value.strip_prefix("$SYSROOT"));
                let folder = match (within_root, &folders.sysroot) {
                    (Some(rest), Some(root)) => root.join(rest.trim_start_matches('/')),
                    (rest, _) => path(rest.unwrap_or(&value)),
                };
                match flag {
                    "-isystem" => folders.system.push(folder),
                    "-iquote" => folders.quote.push(folder),
                    "-idirafter" => folders.after.push(folder),
                    _ => folders.user.push(folder),
                }
            }
        }
        true
    }

    fn language(&mut self, word: &str) -> bool {
        if let Some(name) = self.words.value(word, "-std=") {
            set_standard(self.build, &name);
            return true;
        }
        if let Some(language) = self.words.value(word, "-x") {
            self.build.is_foreign = language.contains("++") || language == "none" && self.build.is_foreign;
            return matches_any("c c-header cpp-output none c++*", &language);
        }
        let ((flag, is_on), is_gcc) = (positive(word), self.build.compiler.family == Family::Gcc);
        let (flag, value) = flag.split_once('=').unwrap_or((&flag, ""));
        let (switches, is_utf8) =
            (&mut self.build.switches, value.to_ascii_lowercase().replace('-', "") == "utf8");
        match flag {
            "-ansi" | "--ansi" => set_standard(self.build, "c89"),
            "-trigraphs" | "-ftrigraphs" => switches.trigraphs = Some(is_on),
            "-fsigned-char" => switches.signed_char = Some(is_on),
            "-funsigned-char" => switches.signed_char = Some(!is_on),
            // Clang accepts these two, and keeps bit-fields signed.
            "-fsigned-bitfields" => switches.unsigned_bit_fields = !is_on && is_gcc,
            "-funsigned-bitfields" => switches.unsigned_bit_fields = is_on && is_gcc,
            "-mms-bitfields" => switches.microsoft_bit_fields = Some(is_on),
            "-fms-extensions" | "-fplan9-extensions" => switches.microsoft_extensions = is_on,
            "-fshort-enums" => switches.short_enums = Some(is_on),
            "-fshort-wchar" => switches.short_wchar = is_on,
            "-fpack-struct" if value.is_empty() && is_gcc => switches.pack_all = is_on,
            "-fpack-struct" => {
                switches.pack = is_on.then(|| value.parse().unwrap_or(1)).filter(|most| *most > 0)
            }
            "-fsingle-precision-constant" => switches.single_precision_constants = is_on && is_gcc,
            "-fwrapv" => switches.wraps = is_on,
            "-fstrict-overflow" => switches.wraps = !is_on,
            "-ftrapv" => switches.wraps &= !is_on,
            "-fcommon" => switches.common = Some(is_on),
            "-ffreestanding" => switches.freestanding = is_on,
            "-fhosted" => switches.freestanding = !is_on,
            "-fbuiltin" => switches.no_builtins = !is_on,
            "-fgnu89-inline" => switches.gnu_inline = is_on,
            "-fopenmp" => switches.openmp = is_on,
            _ if matches_any(MATH, &positive(word).0) => switches.chooses_math = true,
            "-finput-charset" | "-fexec-charset" if is_utf8 => {}
            "-finput-charset" => switches.literals = Literals::Unknown,
            "-fexec-charset" => {
                switches.literals = Literals::Unknown;
                // Under these even ASCII has other codes.
                return !matches_any("IBM* ibm* EBCDIC* ebcdic* UTF* utf* UCS* ucs*", value);
            }
            _ => return false,
        }
        true
    }

    fn machine(&mut self, word: &str) -> bool {
        let (build, (flag, is_on)) = (&mut *self.build, positive(word));
        match &*flag {
            "-target" => self.words.next().iter().for_each(|triple| build.name_target(triple)),
            "-arch" => {
                self.words.next().iter().for_each(|name| build.name_target(&format!("{name}-apple-darwin")))
            }
            "-malign-double" => build.switches.align_double = is_on,
            "-mabi=aapcs-linux" => _ = build.switches.short_enums.get_or_insert(false),
            "-mdouble=32" => build.switches.double_bytes = Some(4),
            "-mdouble=64" => build.switches.double_bytes = Some(8),
            "-mlong-double=32" => build.switches.long_double_bytes = Some(4),
            "-mlong-double=64" | "-mlong-double-64" => build.switches.long_double_bytes = Some(8),
            "-m128bit-long-double" => build.switches.long_double_bytes = Some(16),
            // These change the widths of types in ways that no known target has.
            "-mint8" | "-mlarge" | "-m16" => build.unknown_target = Some(word.into()),
            _ if matches_any(FEATURES, &flag) => {
                build.switches.chooses_features = true;
                let is_device = |name: &&str| {
                    matches_any("at* avr* msp430*", name) && name.len() > 6 && !name.starts_with("avrx")
                };
                if let Some(name) = word.strip_prefix("-mmcu=").filter(is_device) {
                    build.switches.device = Some(name.into());
                }
                build.switches.drops_features |=
                    !is_on || matches_any("-mgeneral-regs-only -msoft-float", word);
            }
            _ => return false,
        }
        true
    }
}

/// `-fno-x` as `-fx`, with whether it was switched on.
fn positive(word: &str) -> (String, bool) {
    match ["-fno-", "-mno-"].iter().find_map(|stem| word.strip_prefix(stem)) {
        Some(name) => (format!("{}{name}", &word[..2]), false),
        None => (word.into(), true),
    }
}
