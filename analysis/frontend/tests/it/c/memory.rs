//! What is followed through memory, and what must become unknown.

use holds_frontend::Item;
use holds_program::{CheckId, CheckKind, Functions};

use super::{Program, check_bodies, check_runs};

#[test]
fn pointers_with_one_target_are_followed() {
    check_bodies(&[
        ("int x = 1; int *p = &x; *p += 2; return x;", "3"),
        ("int x = 1, *p = &x; switch (x) { case 1: goto on; } on: return *p;", "1"),
        ("int a[3] = {0}, *p; p = a; *(p + 2) = 4; return a[2];", "4"),
        ("int a[3] = {0}, *p = &a[0]; return p[3];", "index: 0 <= 3 && 3 < 3"),
        ("int n = 3, *a = malloc(n * sizeof *a); a[2] = 5; n = a[2]; free(a); return n;", "5"),
        ("int *a = calloc(2, sizeof(int)); return a[2];", "index: 0 <= 2 && 2 < the length of a"),
        ("int *a = calloc(2, sizeof(int)); free(a); return a[0];", "pointer: \\valid(a)"),
        ("int *a = calloc(2, sizeof(int)), *b = a; free(b); return a[0];", "pointer: \\valid(a)"),
        ("int *a = calloc(2, sizeof(int)); return free(a), a[0];", "pointer: \\valid(a)"),
        ("int *a = calloc(2, sizeof(int)); if (!a || a == NULL) return 1; return a ? a[1] : 2;", "0"),
        ("int x = 1, y = 1, *p = &y; p = &x; *p = 2; return 10 * x + y;", "21"),
        ("int x = 1, *p = &x, **q = &p; **q = 2; return x;", "2"),
        ("int a[4] = {0, 1, 2, 3}; unsigned i = 2; return *(a + 1 + i - 2);", "1"),
        ("int a[4] = {0}; unsigned i = -1; return *(a + i + 1);", "index: 0 <= i + 1 && i + 1 < 4"),
    ]);
    check_runs(&[
        (
            "void inc(int *p) { ++*p; } void both(int *p) { inc(p); inc(p); } int main() { int x = 1; both(&x); return x; }",
            "3",
        ),
        (
            "struct s { int n, a[2]; }; void push(struct s *s) { s->a[s->n++] = 7; } int main() { struct s s = {1}; push(&s); return s.a[1] + s.n; }",
            "9",
        ),
        ("int g[2]; void set(int a[]) { a[1] = 4; } int main() { set(g); return g[1]; }", "4"),
    ]);
}

/// `x` is forgotten, with a reason, and the run depends on that.
#[track_caller]
fn check_forgets(texts: &[&str]) {
    for text in texts {
        let program = Program::new(text);
        let forgets = |item: &Item| {
            let mut affected = item.lowered.map.losses.iter().flat_map(|loss| &loss.affected);
            affected.any(|var| &*item.lowered.function.as_ref().unwrap().variable(*var).name == "x")
        };
        assert!(program.items.iter().any(forgets), "{text}");
        assert_eq!(program.run(&[]), "unknown", "{text}");
    }
}

#[test]
fn other_pointers_make_what_they_may_reach_unknown() {
    check_forgets(&[
        "int main() { int x = 1; char *p = (char *)&x; *p = 2; return x; }",
        "int main() { int x = 1, *p; goto on; p = &x; on: keep(p); return x; }",
        "int main() { int x = 0; for (int i = 0; i < 2; i++) { x = 1; use(); if (x != 1) break; keep(&x); } }",
        "int main() { int x[2] = {0}; memset(x, 1, 4); return x[0]; }",
        "int main() { int x = 0; __asm__ volatile(\"inc %0\" : \"+r\"(x)); return x; }",
        "int main() { int x = 0; jmp_buf b; setjmp(b); if (x) return 1; x = 1; longjmp(b, 1); }",
        "static int x; static void set(void) { x = 1; } int main() { void (*p)(void) = set; p(); return x; }",
        "static int x; __attribute__((constructor)) static void set(void) { x = 1; } int main() { return x; }",
        "static int x; void broken(void) { __label__ on; on: x = 1; } int main() { broken(); return x; }",
    ]);
}

#[test]
fn parameters_that_may_overlap_forget_each_other() {
    check_runs(&[
        (
            "void two(int *a, int *b) { *a = 1; *b = 2; } int main() { int x = 0; two(&x, &x); return x; }",
            "unknown",
        ),
        ("int x; int set(int *p) { x = 2; *p = 1; return x; } int main() { return set(&x); }", "unknown"),
    ]);
}

#[test]
fn a_function_with_no_body_writes_only_what_it_can_reach() {
    check_runs(&[
        ("int g; int main() { g = 1; other(); return g; }", "unknown"),
        ("static int g; void set(void) { g = 2; } int main() { g = 1; other(); return g; }", "unknown"),
        ("static int g; int main() { g = 1; other(); return g; }", "1"),
        (
            "int g; int main() { int x = 2; g = 1; printf(\"%p\", &x); srand(time(0)); rand(); return g + x; }",
            "3",
        ),
        ("int main() { int x = 1; other(); int y = x; keep(&x); return y; }", "1"),
        ("const int limit = 4; int f(void) { keep(&limit); return limit; }", "4"),
    ]);
}

#[test]
fn a_function_judged_alone_is_not_given_impossible_statics() {
    check_runs(&[
        ("static int n = 3; static const char t[] = {1, 2}; int f(void) { return n + t[1]; }", "5"),
        ("static int n = 3; void up(void) { n += 2; } int f(void) { return n; }", "unknown"),
        ("extern const int n; int f(void) { return n; }", "unknown"),
    ]);
    assert_eq!(Program::new("int g = 3; int f(void) { return g; }").run(&["8"]), "8");
}

#[test]
fn what_is_not_modelled_is_unknown() {
    check_bodies(&[
        ("union { int a; char b; } u = {1}; u.b = 2; return u.a;", "unknown"),
        ("struct { volatile int a; int b; } s = {1, 2}; s.a = 3; return s.b;", "2"),
        ("typedef volatile int V; V v[2] = {0}; return v[0];", "unknown"),
        ("double d = 2; return d;", "unknown"),
        ("_Pragma(\"pack(1)\") struct { char c; int n; } s; return sizeof s;", "5"),
        ("typedef int far __attribute__((aligned(16))); return sizeof(struct { far n; });", "unknown"),
        ("struct { char c; int n; } __attribute__((packed)) s; return sizeof s;", "5"),
        ("typedef int wide __attribute__((mode(DI))); wide w = 1; return w;", "1"),
    ]);
    check_runs(&[
        (
            "int g; void *work(void *p) { g = 2; } int main() { pthread_create(0, 0, work, 0); g = 1; return g; }",
            "unknown",
        ),
        (
            "#include <stdarg.h>\nint first(int n, ...) { va_list l; va_start(l, n); return va_arg(l, int); } int main() { return first(1, 2); }",
            "unknown",
        ),
    ]);
}

#[test]
fn no_value_rests_on_an_order_of_evaluation() {
    let text = |body: &str| {
        format!(
            "int g, a[3]; int bump(void) {{ return ++g; }} int first(int x, int y) {{ return x; }} int main() {{ {body} }}"
        )
    };
    let cases = [
        ("return g + bump();", "unknown"),
        ("return first(bump(), bump());", "unknown"),
        ("a[g] = bump(); return a[0];", "unknown"),
        ("g += bump(); return g;", "unknown"),
        ("g = bump() + 1; return g;", "2"),
        ("return bump() && g == 1 ? (bump(), g) : 0;", "2"),
    ];
    cases.into_iter().for_each(|(body, ending)| check_runs(&[(&text(body), ending)]));
}

#[test]
fn an_operand_that_ends_the_run_hides_no_check_of_another() {
    let program = Program::new("int die(void) { exit(1); } int f(int n) { return die() + 1 / n; }");
    let f = program.function("f").unwrap();
    let division = f.checks.iter().position(|kind| *kind == CheckKind::Division).unwrap();
    assert_eq!(f.check_edges(CheckId::new(division)).count(), 2);
}

#[test]
fn a_missing_header_may_declare_anything() {
    for body in [
        "int x = 1; RESET(x); return x;",
        "odd_t x = 300; return x;",
        "switch (1) { case ONE: return 1; } return 0;",
    ] {
        let text = format!("#include \"gone.h\"\nEXPORT int f(void) {{ {body} }}");
        assert_eq!(Program::new(&text).run(&[]), "unknown", "{body}");
    }
}

#[test]
fn no_run_rests_on_what_is_not_read() {
    for text in [
        "#include <unistd.h>\nint main() { char b[4]; int n = read(0, b, 3); return n; }",
        "//@ ensures \\exists integer k; \\result == 2 * k + 1;\nint odd(void); int main() { return odd(); }",
        "//@ behavior b: assumes odd(1); ensures \\result > 0;\nint some(void); int main() { return some(); }",
        "//@ behavior b: requires odd(1);\nint f(void) { return 1; }",
        "int g; int main() { if (g++ < 0) main(); return 1; }",
    ] {
        assert_eq!(Program::new(text).run(&[]), "unknown", "{text}");
    }
}
