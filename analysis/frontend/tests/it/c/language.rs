//! C23, and the extensions of GCC and Clang whose meaning depends on their place.

use super::{Program, check_bodies, check_builds, check_runs};

#[test]
fn c23_is_read() {
    check_builds(&[
        (
            "gcc -std=c23",
            "long long f(void) { auto x = 4294967297; constexpr int n = 2; int a[n]; return x + sizeof a; }",
            "4294967305",
        ),
        ("gcc-12 -std=c2x", "long long f(void) { auto x = 4294967297; return x; }", "unknown"),
        (
            "gcc -std=c23",
            "enum e : unsigned char { A = 255 }; int f(void) { enum e x = A; return ++x; }",
            "0",
        ),
        ("gcc -std=c23", "enum e { A }; int f(void) { enum e : char; return sizeof(enum e); }", "1"),
    ]);
}

#[test]
fn the_length_of_any_array_type_has_its_checks() {
    check_bodies(&[
        ("int n = 0; return sizeof(int[10 / n]);", "division: n != 0"),
        ("int n = 0; (void)(int (*)[10 / n])0;", "division: n != 0"),
        ("int n = 0; __typeof__(int[10 / n]) a;", "division: n != 0"),
        ("int n = 0; return 0 && sizeof(int[10 / n]);", "0"),
    ]);
    check_runs(&[(
        "void g(int n, int a[][n + 1]) {} int main() { g(2147483647, 0); }",
        "overflow: n + 1 <= INT_MAX",
    )]);
}

#[test]
fn names_have_the_scope_of_their_statement() {
    check_bodies(&[
        ("enum { A = 1 }; if (sizeof(enum { A = 2 })) {} return A;", "1"),
        ("enum { A = 1 }; switch (sizeof(enum { A = 2 })) {} return A;", "1"),
    ]);
}

#[test]
fn built_in_functions_have_the_types_of_their_names() {
    check_bodies(&[
        ("int r, over = __builtin_add_overflow(2147483647, 1, &r); return over + (r < 0);", "2"),
        ("int r; return __builtin_uadd_overflow(2147483647, 1, &r) + r;", "unknown"),
        ("return sizeof(*(1 ? (void *)(3 * 0L) : (int *)8));", "4"),
        ("__typeof__(&f) p; p = f; return sizeof p;", "8"),
        ("typedef int V __attribute__((vector_size(16))); V a = {0}; return sizeof(a == a);", "unknown"),
    ]);
    check_runs(&[("#include <tgmath.h>\nint f(void) { return sizeof(sqrt(1.f)); }", "unknown")]);
}

#[test]
fn a_cleanup_runs_when_its_scope_is_left() {
    let text = |body| {
        format!(
            "static int g; static void end(int *p) {{ g = g * 10 + *p; }} int main() {{ {body} return g; }}"
        )
    };
    check_runs(&[
        (&text("{ __attribute__((cleanup(end))) int a = 1, b = 2; }"), "21"),
        (
            &text("for (int i = 1; ; i++) { int a __attribute__((cleanup(end))) = i; if (i == 2) break; }"),
            "12",
        ),
        (&text("{ int a __attribute__((cleanup(end))) = 1; goto out; } out:"), "1"),
    ]);
}

#[test]
fn a_layout_that_compilers_disagree_on_is_unknown() {
    for declarations in [
        "typedef struct t T __attribute__((aligned(32))); struct t { int a; }; struct s { char c; T t; };",
        "struct s { char c; int *__attribute__((aligned(2))) p; };",
        "struct s { char c; __attribute__((packed)) struct { int a; }; };",
        "struct s { char a; } __attribute__((aligned(16), aligned(4)));",
        "struct s { char c; int [[gnu::aligned(2)]] a; };",
        "struct __attribute__((packed)) s; struct s { char c; int a; };",
        "struct three { char c[3]; }; struct s { _Atomic struct three a; };",
        "#pragma pack 1\nstruct s { char c; int a; };",
        "#pragma pack(push)\n#pragma pack(pop, 2)\nstruct s { char c; int a; };",
    ] {
        check_runs(&[(&format!("{declarations}\nint f(void) {{ return sizeof(struct s); }}"), "unknown")]);
    }
    check_bodies(&[("return sizeof(union { char __data[3]; long __align; });", "8")]);
    check_bodies(&[("return sizeof(struct [[packed]] { char c; int a; });", "8")]);
    check_builds(&[(
        "clang",
        "int f(void) { struct { unsigned a : 3; } s = {0}; return s.a++ - 2 < 0; }",
        "unknown",
    )]);
}

#[test]
fn code_whose_effects_compilers_disagree_on_is_not_checked() {
    for text in [
        "int f(int i) { int a[] = { [0] = ++i, [0] = 5 }; return i; }",
        "int f(int i) { __builtin_expect(1, i++); return i; }",
        "int f(int n) { int (*p)[n] = 0; __typeof__((n++, p)) q; return n; }",
        "void c(void *); int f(void) { int *__attribute__((cleanup(c))) *a; return 1; }",
        "int f(enum { A = 5 } x) { return A; }",
    ] {
        let program = Program::new(text);
        assert!(
            program
                .items
                .iter()
                .flat_map(|item| &item.lowered.problems)
                .any(|own| own.leaves_code_unchecked()),
            "{text}"
        );
    }
}
