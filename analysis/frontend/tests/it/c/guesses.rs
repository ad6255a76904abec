//! No run rests on what a missing header, the linker or the hardware decides.

use super::{Folder, Program, check_builds, check_runs};

#[test]
fn a_missing_header_may_hold_a_part_of_the_code() {
    let cases = [
        "enum {\n#include \"gone.h\"\nCOUNT }; int f(void) { return COUNT; }",
        "int f(void) { int x = 1;\n#include \"gone.h\"\nreturn x; }",
        "int t[] = {\n#include \"gone.h\"\n0 }; int f(void) { return sizeof t; }",
    ];
    check_builds(&cases.map(|text| ("gcc", text, "unknown")));
}

#[test]
fn a_missing_header_may_define_any_name_that_is_not_declared() {
    for text in [
        "static int g; int main() { BUMP(); return g; }",
        "static int g; int main() { LOCK; return g; }",
        "int f(void) { bool b = 2; return b; }",
        "int f(void) { return sizeof(pid_t); }",
        "int f(void) { int x = 0; printf(\"\", x++); return x; }",
        "static const int t[] = { ENTRY(1), ENTRY(2) }; int f(void) { return sizeof t; }",
        "int f(void) { int a[4] = { LIST, 5 }; return a[1]; }",
        "struct s { HEAD; int a; }; int f(void) { return sizeof(struct s); }",
        "struct s { char a; int b; } TIGHT; int f(void) { return sizeof(struct s); }",
        "struct s { char a; int b; } __attribute__((TIGHT)); int f(void) { return sizeof(struct s); }",
        "BEGIN_PACK struct r { char a; }; struct s { char a; int b; }; int f(void) { return sizeof(struct s); }",
        "static int n; const entry_t table[] = { ENTRY(n) }; int f(void) { return n; }",
        "#define ON_1 0,\n#define SECOND(a, v, ...) v\n#define C(a) SECOND(a 1, 0)\n#define B(v) C(ON_##v)\n#define IS(x) B(x)\nint f(void) { return IS(configFAST); }",
        "#define S(x) #x\n#define TEXT(x) S(x)\nint f(void) { return sizeof TEXT(VERSION); }",
        "#define THIRD(a, b, c, ...) c\n#define COUNT(...) THIRD(__VA_ARGS__, 2, 1)\nint f(void) { return COUNT(PINS); }",
        "#define ANY(...) (0 __VA_OPT__(+ 1))\nint f(void) { return ANY(EXTRA); }",
        "typedef struct PACKED { char a; int b; } T; int f(void) { return sizeof(T); }",
        "typedef enum __PACKED { A } T; int f(void) { return sizeof(T); }",
        "typedef __PACKED_STRUCT { char a; } T; enum { LIST(X) COUNT }; int f(void) { return sizeof(T); }",
        "NORETURN void die(void); int f(void) { die(); return 1; }",
        "static int n;\n#define X(k) void set##k(void) { n = 1; }\n#include \"list.def\"\nint f(void) { return n; }",
        "static int n;\n#define X(k) void set(void) { n = k; }\nLIST(X)\n;int f(void) { return n; }",
        "#ifdef TEST\n#define static\n#endif\nstatic int n; int f(void) { return n; }",
        "int g; int main() { { int x AUTOCLOSE = 0; g = 1; } return g; }",
        "static int g; CONSTRUCTOR static void start(void) { g = 1; } int main() { return g; }",
        "static int g; static void start(void) { g = 1; } module_init(start); int main() { return g; }",
        "#ifndef SIZE\n#define SIZE 4\n#endif\nint f(void) { return SIZE; }",
    ] {
        check_builds(&[("gcc", &format!("#include \"gone.h\"\n{text}"), "unknown")]);
    }
}

#[test]
fn code_that_needs_no_guess_is_still_followed() {
    let text = "#include \"gone.h\"\n#include <stdio.h>\n#ifndef SIZE\n#define SIZE 4\n#endif\n\
        EXPORT int f(void) { uint8_t x = 2; printf(\"\"); return x; }";
    assert_eq!(Program::new(text).run(&[]), "2");
}

#[test]
fn a_definition_that_may_be_replaced_is_not_trusted() {
    check_runs(&[
        ("__attribute__((weak)) int g(void) { return 1; } int main() { return g(); }", "unknown"),
        ("#pragma weak g\nint g = 1; int main() { return g; }", "unknown"),
        ("inline int g(void) { return 1; } int main() { return g(); }", "unknown"),
        ("inline int g(void) { return 1; } extern int g(void); int main() { return g(); }", "1"),
        ("extern int errno; int main() { errno = 0; strlen(\"\"); return errno; }", "unknown"),
    ]);
    check_builds(&[("gcc -fcommon", "int g; int main() { return g; }", "unknown")]);
}

#[test]
fn a_programs_own_function_wins_over_a_known_name() {
    check_runs(&[
        ("static int assume(int x) { return x; } int main() { assume(0); return 1; }", "1"),
        ("long random(void) { return -1; } int main() { return random(); }", "-1"),
    ]);
}

#[test]
fn code_may_run_that_nothing_calls() {
    check_runs(&[
        ("static int k; void HardFault_Handler(void) { k = 1; } int main() { k = 0; return k; }", "unknown"),
        ("static int k; void uart_isr(void) { k = 1; } int main() { uart_isr(); k = 0; return k; }", "0"),
        (
            "static int g; static void *pick(void) { g = 1; return 0; } void h(void) __attribute__((ifunc(\"pick\"))); int main() { return g; }",
            "unknown",
        ),
    ]);
}

#[test]
fn a_guess_reaches_all_that_depends_on_it() {
    const COUNTED: &str = "int main() { g(); return n; }";
    for text in [
        "#ifndef N\n#define N 4\n#endif\ntypedef struct r T; struct r { int a[N]; }; int f(void) { return sizeof(T); }",
        &format!(
            "static int n;\n#define INC() n++\nstatic void g(void) {{\n#ifdef STATS\nINC();\n#endif\n}} {COUNTED}"
        ),
        "#ifndef PACKED\n#define PACKED\n#endif\nstruct s { char c; int a; } PACKED; int f(void) { return sizeof(struct s); }",
        "#ifndef HOOK\n#define HOOK\n#endif\nint f(void) { int x = 0; HOOK; return x; }",
        "#ifdef SMALL\n#define LOCAL static\n#else\n#define LOCAL\n#endif\nint f(void) { LOCAL int n = 0; return n; }",
        "#ifndef LOOSE\n#pragma pack(1)\n#endif\nstruct s { char c; int a; }; int f(void) { return sizeof(struct s); }",
        "#ifndef OLD\n#include <stdbool.h>\n#else\ntypedef int bool;\n#endif\nint f(void) { bool b = 2; return b; }",
        "#ifndef FAST\n//@ requires 1;\n#endif\nint f(void) { return 1; }",
    ] {
        check_builds(&[("gcc", &format!("#include \"gone.h\"\n{text}"), "unknown")]);
    }
}

#[test]
fn what_a_guessed_macro_drops_may_still_be_called() {
    let text = "#include \"gone.h\"\n#ifdef DEBUG\n#define TRACE(x) x\n#else\n#define TRACE(x)\n#endif\n\
        static int f(int x) { return 9 / x; } void g(void) { TRACE(f(0)); } int h(void) { return f(1); }";
    let program = Program::new(text);
    assert!(!program.item("f").unwrap().lowered.function.as_ref().unwrap().internal);
    // But no run of it alone is a counterexample.
    assert_eq!(program.run(&["0"]), "unknown");
}

#[test]
fn a_function_that_is_left_out_on_a_guess_gets_a_note() {
    let program =
        Program::new("#include \"gone.h\"\n#ifdef EXTRA\nint f(int x)\n{\n    return 1 / x;\n}\n#endif");
    assert!(program.problems().contains("left out on a guess about `EXTRA`"), "{}", program.problems());
}

#[test]
fn what_a_guess_includes_or_leaves_out_is_in_doubt() {
    let headers = || {
        Folder(vec![
            ("src/more.h", "Y,"),
            ("src/eight.h", "#undef N\n#define N 8"),
            ("src/four.h", "#define N 4"),
        ])
    };
    const SIZE: &str = "int f(void) { return N; }";
    for text in [
        "enum { X,\n#ifdef A\n#include \"more.h\"\n#endif\nN };",
        "#define N 4\n#ifdef A\n#include \"eight.h\"\n#endif",
        "#ifdef A\n#define PORT \"eight.h\"\n#else\n#define PORT \"four.h\"\n#endif\n#include PORT",
        "#ifndef A\n#include <limits.h>\n#endif\n#ifdef PATH_MAX\n#define N 1\n#else\n#define N 2\n#endif",
        "#undef A\n#include \"lost.h\"\n#ifdef A\n#define N 1\n#else\n#define N 2\n#endif",
        "#define N 1\n#pragma push_macro(\"N\")\n#undef N\n#define N 2\n#ifndef A\n#pragma pop_macro(\"N\")\n#endif",
        "#ifdef A\nint a = __COUNTER__;\n#endif\n#define N __COUNTER__",
    ] {
        let program = Program::built("gcc", &format!("#include \"gone.h\"\n{text}\n{SIZE}"), headers());
        assert_eq!(program.run(&[]), "unknown", "{text}");
    }
}

#[test]
fn code_that_is_left_out_on_a_guess_may_change_the_rest() {
    for text in [
        "static int n;\n#ifdef A\n__attribute__((constructor))\n#endif\nstatic void set(void) { n = 1; }\nint main() { return n; }",
        "static int n_a;\n#define UP(x) n_##x++\nvoid g(void) {\n#ifdef A\nUP(a);\n#endif\n} int main() { g(); return n_a; }",
        "#ifdef A\n#define EXTERN extern\n#else\n#define EXTERN\n#endif\nEXTERN int n; int main() { return n; }",
        "#ifdef A\nint g(void) __attribute__((weak));\n#endif\nint g(void) { return 1; } int main() { return g(); }",
    ] {
        check_builds(&[("gcc", &format!("#include \"gone.h\"\n{text}"), "unknown")]);
    }
    let library = Program::new(
        "#include \"gone.h\"\nint f(int d) { return 1 / d; }\n#ifndef A\nint main() { f(1); }\n#endif",
    );
    assert!(!library.item("f").unwrap().lowered.function.as_ref().unwrap().internal);
}
