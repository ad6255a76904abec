//! Rare syntax, GNU extensions, and what is said of text that cannot be read.

use expect_test::expect;
use holds_frontend::c::{DataModel, Options};

use super::{Folder, Program, check_bodies, check_runs};

#[test]
fn rare_syntax_is_read() {
    check_runs(&[
        ("int (*rows(void))[3] { return 0; } int f(void) { return 1; }", "1"),
        ("struct { unsigned a : 3, : 2, b : 3; } s = {1, 2}; int main() { return s.b; }", "2"),
        ("struct { int a;; _Static_assert(1, \"\"); int b; } s = {1, 2}; int main() { return s.b; }", "2"),
        ("n = 3, m[2]; int main() { return n + m[1]; }", "3"),
        ("%:define TWO 2\nint f(void) <% int a<:TWO:> = <%1, 2%>; return a<:1:>; %>", "2"),
        (
            "typedef char T; int f(void) { { enum { T = 300 }; if ((T) - 1 != 299) return 0; } return (T) - 1; }",
            "-1",
        ),
        ("#include <inttypes.h>\nint f(void) { return sizeof(PRIu64 PRIx8); }", "4"),
    ]);
}

#[test]
fn operands_are_evaluated_as_in_gcc() {
    check_bodies(&[
        ("int x = 0; __builtin_constant_p(x++); __builtin_object_size(&x + x++, 0); return x;", "0"),
        ("int x = 0, z = 2, y = __builtin_expect(z, x++); return __builtin_expect(x + y, 0);", "3"),
        ("int x = 0; __builtin_choose_expr(1, x += 2, x = 1); return x;", "2"),
    ]);
    for body in ["int n = 1; sizeof(int[n++]); return n;", "int n = 1, a[2][n]; sizeof a[n++]; return n;"] {
        let program = Program::new(&format!("int f(void) {{ {body} }}"));
        assert!(program.problems().contains("a side effect in the length"), "{body}");
    }
}

#[test]
fn what_an_attribute_names_is_used_in_ways_that_are_not_seen() {
    for other in [
        "void h(int *) __attribute__((alias(\"g\")));",
        "static void h(int *) __attribute__((__weakref__(\"g\")));",
        "void h(int *) __attribute__((ifunc(\"g\")));",
        "void h(int *) __asm__(\"\" \"g\");",
    ] {
        let program = Program::new(&format!("static void g(int *p) {{}} {other} int main() {{}}"));
        assert!(!program.item("g").unwrap().lowered.function.as_ref().unwrap().internal, "{other}");
    }
    check_runs(&[
        ("int a; extern int b __attribute__((alias(\"a\"))); int main() { b = 1; return a; }", "unknown"),
        (
            "int a[1]; extern int b[1] __asm__(\"a\"); int main() { b[0] = 0; a[0] = 1; return b[0]; }",
            "unknown",
        ),
        (
            "int g(void) { return 1; } int h(void) __attribute__((alias(\"g\"))); int main() { return h(); }",
            "unknown",
        ),
        (
            "long memset(); int main() { char b[1], *p = (char *)memset(b, 0, 1); b[0] = 0; *p = 1; return b[0]; }",
            "unknown",
        ),
    ]);
}

#[test]
fn what_cannot_be_read_is_named() {
    let text = format!(
        "int f(int x) {{ return x\u{200b}; }}\nint g(int x) {{ return x ≠ 1; }}\nint h(void) {{ return 0x1{}; }}\n\
         #if {}1\n#endif\n//@ requires x ≤ 9;\nvoid i(int x) {{}}\n//@ requires {}x;\nvoid j(int x) {{}}",
        "0".repeat(16),
        "!".repeat(3000),
        "-+".repeat(3000),
    );
    expect![[r#"
        Error syntax at ``: the zero-width space (U+200B) is not valid in C; remove it
        Error syntax at `≠`: the not-equal sign `≠` (U+2260) is not valid in C; write `!=`
        Note type at `0x10000000000000000`: this number is too large for any type, so its value is unknown
        Error limit at `#if !!!!!!!!!!!!!!!!!!!!!!!!!!`: this condition has more than 2000 tokens
        Note unsupported at `x ≤ 9`: Holds does not model all of this condition, so it can neither prove nor use that part
        Note syntax at `≤`: the less-than-or-equal sign `≤` (U+2264) is not valid in an annotation; write `<=`
        Note unsupported at `-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+`: Holds does not model all of this condition, so it can neither prove nor use that part
        Note limit at `-`: this condition has more than 2000 tokens
    "#]].assert_eq(&Program::new(&text).problems().replace('\u{200b}', ""));
}

#[test]
fn a_value_may_outlive_a_block_or_a_jump() {
    check_bodies(&[
        ("int x = 0, *q = ({ int *p; p = &x; }); *q = 5; return x;", "unknown"),
        ("int n = 0; top: if (n) goto use; int x = 1; n = 1; goto top; use: return x;", "unknown"),
    ]);
}

#[test]
fn an_alignment_that_is_not_the_plain_one_is_unknown() {
    for (value, lp64, ilp32) in [
        ("_Alignof(long long)", "8", "4"),
        ("__alignof__(int[2])", "4", "4"),
        ("__alignof__(double[2])", "8", "unknown"),
        ("__alignof__(wide)", "unknown", "unknown"),
        ("sizeof(struct { char c; _Atomic long long n; })", "16", "unknown"),
        ("sizeof(struct { char c; _Atomic struct { char a, b; } n; })", "unknown", "unknown"),
    ] {
        let text = format!("int wide __attribute__((aligned(16))); int f(void) {{ return {value}; }}");
        let run = |data_model| {
            Program::with(&text, Options { data_model, ..Options::default() }, Folder(Vec::new())).run(&[])
        };
        assert_eq!([DataModel::Lp64, DataModel::Ilp32].map(run), [lp64, ilp32], "{value}");
    }
}

#[test]
fn local_labels_and_openmp_get_a_note() {
    for (body, note) in [
        ("{ __label__ l; l:; } { __label__ l; l:; }", "`__label__`"),
        ("\n#pragma omp parallel\n{\n#pragma omp barrier\n}", "OpenMP"),
        ("_Pragma(\"omp parallel\") {}", "OpenMP"),
    ] {
        let problems = Program::new(&format!("void f(void) {{ {body} }}")).problems();
        assert!(problems.starts_with("Note") && problems.lines().count() == 1, "{problems}");
        assert!(problems.contains(note), "{problems}");
    }
}
