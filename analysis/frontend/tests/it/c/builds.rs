//! What a compiler's command and its pragmas change.

use super::{Folder, Program, check_builds};

/// Under each command, the expression has the value.
#[track_caller]
fn check_values(cases: &[(&str, &str, &str)]) {
    let texts: Vec<_> =
        cases.iter().map(|(_, value, _)| format!("long long f(void) {{ return {value}; }}")).collect();
    check_builds(&cases.iter().zip(&texts).map(|(case, text)| (case.0, &**text, case.2)).collect::<Vec<_>>());
}

/// Under each command, the condition of an `#if` is 1, 0 or unknown.
#[track_caller]
fn check_conditions(cases: &[(&str, &str, &str)]) {
    let texts: Vec<_> = cases
        .iter()
        .map(|(_, test, _)| format!("int f(void) {{\n#if {test}\nreturn 1;\n#endif\nreturn 0; }}"))
        .collect();
    check_builds(&cases.iter().zip(&texts).map(|(case, text)| (case.0, &**text, case.2)).collect::<Vec<_>>());
}

#[test]
fn flags_change_types_and_values() {
    check_values(&[
        ("gcc -funsigned-char -fsigned-char", "(char)255", "-1"),
        ("ccache aarch64-linux-gnu-gcc-13", "(char)255", "255"),
        ("cl.exe /J", "(char)255 + sizeof(long)", "259"),
        ("gcc -fshort-wchar", "sizeof(L'a')", "2"),
        ("arm-none-eabi-gcc", "sizeof(enum { A })", "1"),
        ("cl /Zp2", "sizeof(struct { char a; int b; })", "6"),
        ("gcc -m32 -mms-bitfields", "sizeof(struct { char a; double b; })", "16"),
        ("gcc -fwrapv", "2147483647 + 1", "-2147483648"),
        ("avr-gcc", "32767 + 1", "overflow: 32767 + 1 <= INT_MAX"),
        ("clang -m32 --target=x86_64-linux-gnu", "sizeof(long)", "4"),
        ("clang -march=rv32imac --target=riscv64-unknown-elf", "sizeof(long)", "4"),
        ("clang --target=armeb-none-eabi -mlittle-endian", "__BYTE_ORDER__", "1234"),
        ("clang-cl -target i686-windows-msvc", "sizeof(void *)", "4"),
        ("gcc -Wp,-DA=1,-UB -DB=2 -UA", "A", "1"),
        ("gcc -std=c11", "sizeof(\"??=\")", "2"),
        ("gcc-12 -std=c2x", "sizeof(\"??=\")", "2"),
        ("gcc-14 -std=c23", "sizeof(\"??=\")", "4"),
        ("gcc -std=c89", "4 //**/ 2\n", "2"),
        ("clang-19 -std=c23", "_Generic(u8\"a\"[0], char: 1, unsigned char: 2)", "2"),
    ]);
}

#[test]
fn what_a_command_leaves_open_is_unknown() {
    check_values(&[
        ("g++", "sizeof('a')", "unknown"),
        ("gcc -x c++", "1", "unknown"),
        ("gcc @gone.rsp", "1", "unknown"),
        ("iccrl78", "sizeof(int)", "unknown"),
        ("avr-gcc", "sizeof(const __memx char *)", "unknown"),
        ("mips-linux-gnu-gcc", "sizeof(long)", "unknown"),
        ("gcc -fexec-charset=latin1", "sizeof(\"\\u00e9\")", "unknown"),
        ("gcc -finput-charset=latin1", "sizeof(L\"é\")", "unknown"),
        ("cl", "0xFFFFFFFFFFFFFFFFLL > 0", "unknown"),
        ("gcc-12", "__GNUC_MINOR__", "unknown"),
    ]);
}

#[test]
fn a_flag_that_may_change_meaning_gets_a_note() {
    let notes = |command| Program::built(command, "int f(void) { return 1; }", Folder(Vec::new())).problems();
    assert_eq!(notes("gcc -Wall -O2 -g -fPIC -MD -MF a.d --specs=nano.specs -o a.o -c a.c"), "");
    for (command, flag) in
        [("gcc -fnovel", "-fnovel"), ("gcc -specs=own.specs", "-specs=own"), ("cl /Novel", "/Novel")]
    {
        assert!(notes(command).contains(&format!("does not know the flag `{flag}")), "{command}");
    }
}

#[test]
fn conditions_are_answered_as_the_compiler_would() {
    check_conditions(&[
        ("gcc-12", "__GNUC__ * 100 + __GNUC_MINOR__ >= 407", "1"),
        ("gcc-12", "__GNUC__ * 100 + __GNUC_MINOR__ >= 1202", "unknown"),
        ("gcc", "__GNUC__ >= 13", "unknown"),
        ("cl", "_MSC_VER >= 1900 && !defined __GNUC__", "1"),
        ("gcc -O2 -fno-inline", "__OPTIMIZE__ && __NO_INLINE__", "1"),
        ("gcc -ffast-math -O2", "defined __FAST_MATH__", "unknown"),
        ("gcc -mno-sse2", "defined __SSE2__", "unknown"),
        (
            "clang-19 -fsanitize=address",
            "__has_feature(address_sanitizer) && !defined __SANITIZE_ADDRESS__",
            "1",
        ),
        ("gcc-12", "__has_attribute(fallthrough) && __has_builtin(__builtin_clz) && defined _Pragma", "1"),
        ("gcc-12", "__has_c_attribute(nodiscard) >= 202003", "unknown"),
        ("gcc-12", "__has_builtin(__builtin_novel)", "unknown"),
        ("avr-gcc -mmcu=atmega328p", "defined __AVR_ATmega328P__ && !defined __AVR_ATtiny85__", "1"),
        ("iccarm", "defined __ICCARM__ && !defined __GNUC__", "1"),
        ("cl /RTC1", "defined __MSVC_RUNTIME_CHECKS", "1"),
        ("gcc -std=c17", "true", "0"),
        ("gcc -std=c23", "true", "1"),
        ("gcc -funsigned-char", "'a' - 98 < 0", "0"),
        ("gcc", "(1 ? -1 : 0u / 0) < 0", "0"),
        ("gcc-12 -std=c11", "0\n#elifdef __GNUC__", "0"),
        ("gcc-12", "0\n#elifdef __GNUC__", "1"),
    ]);
}

#[test]
fn macros_and_pragmas_follow_the_compiler() {
    const COUNT: &str = "#define THIRD(a, b, c, ...) c\n#define F(...) THIRD(0, ## __VA_ARGS__, 2, 1)\n\
        #define G(x, ...) THIRD(x, ## __VA_ARGS__, 2, 1)\nint f(void) { return F() * 100 + G(1) * 10 + G(1,); }";
    const TEXT: &str =
        "#define S(x) #x\n#define X(x) S(x)\n#define I(x) x\n#define O(...) #__VA_OPT__(abc)\n";
    let size = |text: &str| format!("{TEXT}int f(void) {{ return sizeof({text}); }}");
    check_builds(&[
        ("gcc", COUNT, "112"),
        ("gcc -std=c11", COUNT, "212"),
        ("gcc", &size("X(a I(+)b)"), "5"),
        ("gcc", &size("X(a I()b)"), "unknown"),
        ("gcc", &size("O(1)"), "4"),
        ("gcc", &size("S(<:)"), "unknown"),
        (
            "gcc",
            "#define V 1\n_Pragma(\"push_macro(\\\"V\\\")\")\n#undef V\n#define V 2\n_Pragma(\"pop_macro(\\\"V\\\")\")\nint f(void) { return V; }",
            "1",
        ),
        (
            "gcc",
            "#pragma GCC optimize(\"short-enums\")\nint f(void) { return sizeof(enum { A }); }",
            "unknown",
        ),
        (
            "gcc",
            "#pragma GCC target(\"avx2\")\nint f(void) {\n#ifdef __AVX2__\nreturn 1;\n#endif\nreturn 0; }",
            "unknown",
        ),
        ("gcc", "__attribute__((optimize(\"wrapv\"))) int f(void) { return 2147483647 + 1; }", "unknown"),
    ]);
}

#[test]
fn headers_are_sought_where_the_command_says() {
    for (command, expected) in [
        ("gcc -idirafter late -isystem early", "1"),
        ("gcc -I early -I late -isystem early", "2"),
        ("env CPATH=early gcc -idirafter late", "1"),
        ("gcc -idirafter late -B tools", "3"),
        ("clang -include-pch early/v.h.pch -I late", "1"),
        ("cl /FIv.h /Iearly", "1"),
    ] {
        let headers = Folder(vec![
            ("early/v.h", "_Pragma(\"once\")\n#define V 1"),
            ("late/v.h", "#ifndef V\n#define V 2\n#endif"),
            ("tools/include/v.h", "#define V 3"),
        ]);
        let program = Program::built(command, "#include <v.h>\nint f(void) { return V; }", headers);
        assert_eq!((&*program.problems(), &*program.run(&[])), ("", expected), "{command}");
    }
}
