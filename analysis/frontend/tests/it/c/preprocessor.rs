//! Macros, conditionals and includes.

use expect_test::expect;
use holds_frontend::c::{DataModel, Options};

use super::{Folder, Program, check_bodies};

#[test]
fn macros_are_replaced_as_the_standard_says() {
    check_bodies(&[
        ("\n#define A 1 + 2\nreturn A * 3;", "7"),
        ("\n#define F(x) (x) * 2\n#define G F\nreturn G(F(3));", "12"),
        ("int x = 3;\n#define x (x + 1)\nreturn x;", "4"),
        ("int g = 5;\n#define f(a) a * g\n#define g(a) f(a)\nreturn f(2)(9);", "90"),
        ("int F = 2;\n#define F(a) a\nreturn F + F(3);", "5"),
        ("\n#define F (x)\nint x = 8; return F;", "8"),
        (
            "\n#define CAT(a, b) a ## b\n#define N 4\nint N1 = 6; return CAT(N, 1) + CAT(1, 2) + CAT(, 3) CAT(,);",
            "21",
        ),
        (
            "\n#define S(x) #x\n#define T(x) S(x)\n#define N 1000\nreturn sizeof S(N  + \"a\") * 10 + sizeof T(N);",
            "85",
        ),
        ("\n#define LAST(a, ...) (a, ## __VA_ARGS__)\nreturn LAST(1) * 10 + LAST(1, 2, 3);", "13"),
        ("\n#define SUM(a, ...) a __VA_OPT__(+ (__VA_ARGS__))\nreturn SUM(1) + SUM(2, 30);", "33"),
        ("\n#define A 1\nint a = A;\n#undef A\n#define A \\\n 2\nreturn a * 10 + A;", "12"),
        ("\n#define F(a, b) a - b\nreturn F(9,\n#if 0\n1\n#else\n2\n#endif\n);", "7"),
        ("\n\nreturn __LINE__ + __COUNTER__ + __COUNTER__;", "4"),
        ("\n#define assert(x) ((void)0)\nassert(1 > 2);", "assert: 1 > 2"),
    ]);
}

#[test]
fn conditions_are_computed_in_the_widest_types() {
    let holding = [
        "-1 < 0 && -1 > 0u",
        "defined A && defined(A) && !defined B && B == 0",
        "A == 2 ? 1 : 1 / 0",
        "1 || 1 / 0",
        "(1 << 40) > 0 && 'a' == 97 && ~0 == -1 && 7 % 4 * 2 == 6",
        "__has_include(<stdio.h>) && !__has_include(\"none.h\") && !__has_feature(x)",
    ];
    for condition in holding {
        let text = format!(
            "\n#define A 2\n#if 0\n#if it's\n#endif\n#elif {condition}\nreturn 1;\n#else\nreturn 0;\n#endif"
        );
        check_bodies(&[(&text, "1")]);
    }
}

#[test]
fn headers_are_found_beside_the_file_and_in_the_include_folders() {
    let headers = Folder(vec![
        ("src/a.h", "#pragma once\n#include \"../lib/b.h\"\nstatic int twice(int x) { return x * B; }"),
        ("lib/b.h", "#ifndef B\n#define B 2\nstatic void unused(void) { not C }\n#endif"),
        ("lib/c.h", "#include <b.h>\nenum { C = 100 };"),
    ]);
    let options = Options {
        include_dirs: vec!["lib".into()],
        defines: vec!["D=4".into(), "E".into()],
        ..Options::default()
    };
    let text = "#include \"a.h\"\n#include \"a.h\"\n#define H <c.h>\n#include H\nint f(void) { return twice(D) + C + E; }";
    let program = Program::with(text, options, headers);
    assert_eq!((&*program.problems(), &*program.run(&[])), ("", "109"));
    let twice = program.item("twice").unwrap();
    assert_eq!(&text[twice.start..][..twice.lowered.length], "#include \"a.h\"");
    assert!(program.item("unused").is_none());
}

#[test]
fn the_standard_headers_follow_the_data_model() {
    let text = "#include <limits.h>\n#include <stdint.h>\n#include <stdbool.h>
        struct s { char c; long long n; void *p; };
        long long f(void) { bool same = SIZE_MAX == (size_t)-1; return LONG_MAX % 1000 * 1000 + sizeof(struct s) * 10 + same; }";
    let run = |data_model| {
        Program::with(text, Options { data_model, ..Options::default() }, Folder(Vec::new())).run(&[])
    };
    assert_eq!([run(DataModel::Lp64), run(DataModel::Ilp32)], ["807241", "647161"]);
}

#[test]
fn the_macros_of_the_compiler_and_the_system_are_defined() {
    let text = "#include <endian.h>\n#include <errno.h>
        #if defined __x86_64__ == defined __i386__ || __BYTE_ORDER == __BIG_ENDIAN || !defined EINTR
        #error
        #endif
        int f(void) { return sizeof(__SIZE_TYPE__) * 100 + __SIZEOF_LONG_DOUBLE__; }";
    for (data_model, result) in [(DataModel::Lp64, "816"), (DataModel::Ilp32, "412")] {
        let program = Program::with(text, Options { data_model, ..Options::default() }, Folder(Vec::new()));
        assert_eq!((&*program.problems(), &*program.run(&[])), ("", result));
    }
    check_bodies(&[("\n#line 100\nint a = __LINE__;\n# 7 \"b.c\"\n\nreturn a + __LINE__;", "108")]);
}

#[test]
fn what_rests_on_a_macro_that_an_abridged_header_may_have_is_a_guess() {
    let program = Program::new(
        "#ifdef SIGHUP\n#endif\n#include <signal.h>\n#if SIGHUP || DEBUG\n#define N 1\n#else\n#define N 2\n#endif\n#ifndef SIGNS_H\nint f(void) { return N; }\n#endif",
    );
    expect![[r#"
        Note guess at `f`: this depends on `SIGHUP`, which the system's `signal.h` may define, so the body of `f` is not checked
    "#]].assert_eq(&program.problems());
}

#[test]
fn faults_in_directives_are_named() {
    let program = Program::new(
        "#include \"gone.h\"\n#define F(a) a\n#endif\n#defne X\n#if 1 +\n#endif\nint f(void) { return F(1, 2); }\n#ifdef A\n",
    );
    expect![[r#"
        Note header at `#include "gone.h"`: `gone.h` was not found, so what it declares is unknown
        Error syntax at `#endif`: this `#endif` has no `#if`
        Error syntax at `#defne X`: `#defne` is not a directive
        Error syntax at `#if 1 +`: this condition is not an integer constant
        Error syntax at `F(1, 2)`: the macro `F` is given 2 arguments, but takes 1
        Note syntax at `{`: a directive or a macro in it has an error, so the body of `f` is not checked
        Error syntax at `#ifdef A`: this `#if` has no `#endif`
    "#]]
    .assert_eq(&program.problems());
}

#[test]
fn line_endings_and_byte_order_marks_change_nothing() {
    let text = "#define A \\\n 2 // two\nint f(void) {\n//@ assert A == 2;\nreturn A; }";
    let clean = Program::new(text).items[0].lowered.function.clone();
    for other in [text.replace('\n', "\r"), text.replace('\n', "\r\n"), format!("\u{feff}{text}")] {
        assert_eq!(Program::new(&other).items[0].lowered.function, clean);
    }
}
