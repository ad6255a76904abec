//! The table of targets agrees with `clang --target`. Holds may leave a value unknown, but may not have another.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::process::Command;

use holds_program::interpreter::{Ending, Interpreter, Recorded};
use holds_program::{Cancel, Functions};
use holds_properties::{Program, clang, output_of};

const TARGETS: &str = "x86_64-linux-gnu i686-linux-gnu x86_64-linux-gnux32 x86_64-linux-musl x86_64-unknown-freebsd \
    x86_64-apple-darwin arm64-apple-darwin x86_64-windows-msvc i686-windows-msvc aarch64-windows-msvc \
    x86_64-w64-mingw32 i686-w64-mingw32 arm-none-eabi armeb-none-eabi arm-linux-gnueabihf aarch64-linux-gnu \
    aarch64-none-elf aarch64-linux-android i686-linux-android riscv32-unknown-elf riscv64-unknown-elf \
    riscv64-linux-gnu avr msp430";

const PRELUDE: &str = "#include <float.h>\n#include <limits.h>\n#include <stddef.h>\n#include <stdint.h>
enum small { ONE = 1 };
enum negative { LESS = -1 };
struct mixed { char a; long long b; char c; double d; };
struct bits { char a; int b : 3; long long c : 20; unsigned : 0; short d : 9; };
struct __attribute__((packed)) tight { char a; long b; };
struct __attribute__((aligned)) loose { char a; };\n";

const INTEGERS: [&str; 20] = [
    "char",
    "short",
    "int",
    "long",
    "long long",
    "size_t",
    "ptrdiff_t",
    "wchar_t",
    "intptr_t",
    "intmax_t",
    "int16_t",
    "int32_t",
    "int64_t",
    "uint_least32_t",
    "int_fast8_t",
    "int_fast16_t",
    "int_fast32_t",
    "enum small",
    "enum negative",
    "__typeof__(40000)",
];
const OTHER_TYPES: [&str; 8] = [
    "void *",
    "float",
    "double",
    "long double",
    "struct mixed",
    "struct bits",
    "struct tight",
    "struct loose",
];
const VALUES: &str = "CHAR_MIN INT_MAX UINT_MAX LONG_MAX USHRT_MAX*2>0 SIZE_MAX/2 PTRDIFF_MAX WCHAR_MAX WCHAR_MIN \
    SIG_ATOMIC_MAX INTPTR_MAX DBL_MANT_DIG LDBL_MANT_DIG '\\377' sizeof(L\"a\") sizeof(U'a') -1L<1U -1<0xFFFF \
    -1<UINT8_MAX -1<UINT16_C(1) -1<UINT_FAST16_MAX sizeof(UINT32_C(1)) sizeof(INT64_C(1))";

/// What Clang prints for the text.
fn compile(flags: &str, text: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("probe.c"), text).unwrap();
    output_of(
        Command::new(clang())
            .args(flags.split(' '))
            .args(["-w", "-nostdlibinc", "-o-", "probe.c"])
            .current_dir(&folder),
    )
}

/// What each of the functions `f0`, `f1`, … returns, if Holds knows.
fn results(text: &str, flags: &str, count: usize) -> Vec<Option<String>> {
    let version = output_of(Command::new(clang()).arg("-dumpversion"));
    let (program, cancel) =
        (Program::c(text, &format!("clang-{} {flags}", version.trim())), Cancel::default());
    let result = |number| {
        let function = program.function(&format!("f{number}")).unwrap();
        match Interpreter::new(&program, &cancel).run(&function, &[], &mut Recorded::new(&[])).unwrap().ending
        {
            Ending::Returned { results, .. } => results[0].number().map(|number| number.to_string()),
            _ => None,
        }
    };
    (0..count).map(result).collect()
}

fn flags(target: &str) -> String {
    format!("--target={target} -ffreestanding")
}

#[test]
fn types_have_the_sizes_signs_and_layouts_of_clang() {
    let mut probes: Vec<String> = VALUES.split(' ').map(String::from).collect();
    for ty in INTEGERS.iter().chain(&OTHER_TYPES) {
        probes.extend([format!("sizeof({ty})"), format!("offsetof(struct {{ char a; {ty} b; }}, b)")]);
    }
    probes.extend(INTEGERS.map(|ty| format!("({ty})-1 < 0")));
    probes.extend(INTEGERS.map(|ty| format!("_Generic(({ty})0, int: 1, long: 2, long long: 3, default: 0)")));
    let (mut globals, mut functions, mut wrong) = (PRELUDE.to_owned(), PRELUDE.to_owned(), String::new());
    for (number, probe) in probes.iter().enumerate() {
        _ = writeln!(globals, "long long v{number} = {probe};");
        _ = writeln!(functions, "long long f{number}(void) {{ return {probe}; }}");
    }
    for target in TARGETS.split(' ') {
        let code = compile(&format!("{} -S -emit-llvm", flags(target)), &globals);
        let values = code.lines().filter(|line| line.starts_with("@v"));
        let values: Vec<_> =
            values.map(|line| line.split("i64 ").nth(1).unwrap().split(',').next().unwrap()).collect();
        let own = results(&functions, &flags(target), probes.len());
        assert_eq!(values.len(), probes.len());
        assert!(own.iter().filter(|own| own.is_none()).count() <= 4, "{target}: {own:?}");
        for ((probe, value), own) in probes.iter().zip(values).zip(own) {
            if let Some(own) = own.filter(|own| own != value) {
                _ = writeln!(wrong, "{target}: {probe} is {value}, not {own}");
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong}");
}

/// Each target is asked for the macros of them all.
#[test]
fn macros_are_defined_as_clang_defines_them() {
    let macros_of = |target| -> BTreeMap<String, String> {
        let text = compile(&format!("{} -E -dM", flags(target)), "");
        let definition = |line: &str| {
            let (name, value) = line.strip_prefix("#define ")?.split_once(' ')?;
            (!name.contains('(')).then(|| (name.into(), value.into()))
        };
        text.lines().filter_map(definition).collect()
    };
    let all: Vec<_> = TARGETS.split(' ').map(|target| (target, macros_of(target))).collect();
    let names: BTreeSet<&String> = all.iter().flat_map(|(_, macros)| macros.keys()).collect();
    let mut wrong = String::new();
    for (target, macros) in &all {
        let (mut text, mut values) = (String::new(), Vec::new());
        for (number, name) in names.iter().enumerate() {
            let value = macros.get(*name).map(|value| value.trim_end_matches(['U', 'L']).parse::<i64>());
            let read = if matches!(value, Some(Ok(_))) { name } else { "1" };
            _ = writeln!(
                text,
                "long long f{number}(void) {{\n#ifdef {name}\nreturn {read};\n#endif\nreturn -7;\n}}"
            );
            values.push(value.map_or(-7, |value| value.unwrap_or(1)).to_string());
        }
        let own = results(&text, &flags(target), names.len());
        assert!(own.iter().flatten().count() * 4 > names.len(), "{target}: {own:?}");
        for ((name, value), own) in names.iter().zip(values).zip(own) {
            if let Some(own) = own.filter(|own| *own != value) {
                _ = writeln!(wrong, "{target}: {name} is {value}, not {own}");
            }
        }
    }
    assert!(wrong.is_empty(), "-7 stands for undefined\n{wrong}");
}
