//! What C's integers, statements and declarations mean.

use holds_program::{Action, Expr, Unary};

use super::{Program, check_bodies, check_runs};

#[test]
fn undefined_arithmetic_fails_its_check() {
    check_bodies(&[
        ("int x = 2147483647; x++;", "overflow: x + 1 <= INT_MAX"),
        ("int x = -2147483647 - 1; return -x;", "overflow: -x <= INT_MAX"),
        ("int x = -2147483647 - 1, y = -1; return x % y;", "overflow: x != INT_MIN || y != -1"),
        ("int x = -2147483647 - 1; return abs(x);", "overflow: abs(x) <= INT_MAX"),
        ("unsigned short x = 65535; return x * x;", "overflow: x * x <= INT_MAX"),
        ("int n = 31; return 1 << n;", "overflow: 1 << n <= INT_MAX"),
        ("unsigned n = 32; return 1u >> n;", "shift: 0 <= n && n < 32"),
        ("int x = -1; return x << 1;", "shift: 0 <= 1 && 1 < 32 && x >= 0"),
        ("int n = 0; return 1 / (n & 1);", "division: (n & 1) != 0"),
        ("int m[2][3] = {0}, j = 3; return m[0][j];", "index: 0 <= j && j < 3"),
        ("int n = 2; float v[n]; n = 5; v[2] = 0;", "index: 0 <= 2 && 2 < n"),
        ("int n = 0; return n && 1 / n;", "0"),
    ]);
}

#[test]
fn names_are_told_from_types() {
    check_bodies(&[
        ("int a = 5, b = 3; return (a) - b + (a) * b + ((a) & b);", "18"),
        ("int a = 5, b = 0; return (a * (a)) && b;", "0"),
        ("typedef unsigned char T; int b = 1; return (T) - b;", "255"),
        ("int a[2] = {7, 1}; return (a[0]) - (a[1] * (a[1])) - sizeof(a[0]) + sizeof(a);", "10"),
        ("typedef int T; { int T = 2; T * 3; return (T) + 1; }", "3"),
        ("int a = 1; __typeof__(a) b = 2; typeof(char) c = 257; return b + c;", "3"),
        ("int a = 4, b = 2; return sizeof(int) * a + -b++ + sizeof(int) - 1;", "17"),
        ("struct { uint8_t : 3; unsigned : 2, n : 3; } s = {9}; return s.n;", "1"),
        ("enum e { A, B } v = A; return v - 1 > 0;", "1"),
    ]);
}

#[test]
fn old_and_gnu_spellings_are_tolerated() {
    check_runs(&[
        ("main() { static n = 3; return n + true; }", "4"),
        ("int g(a, b) char a; { return a + b; } int main() { return g(257, 2); }", "3"),
        ("int main() { return later(2); } int later(int x) { return x + 1; }", "3"),
        ("__attribute__((noreturn)) void die(void); void main() { die(); assert(0); }", "stops"),
        ("_Static_assert(1, \"\"); int g(void) __asm__(\"h\"); [[nodiscard]] int f(void) { return 1; }", "1"),
        ("int f(void) { int x = 2; return ({ int y = x; y * 2; }) + (x ?: 9) + (int){1}; }", "7"),
    ]);
}

#[test]
fn the_built_in_spellings_win_over_definitions() {
    check_runs(&[
        ("void __VERIFIER_assert(int c) {} int main() { __VERIFIER_assert(1 == 2); }", "assert: 1 == 2"),
        ("void reach_error() {} int main() { reach_error(); }", "assert: false"),
        ("int main() { int n = 0; __goblint_check(n && 1 / n); }", "assert: n && 1 / n"),
        ("int main() { assert(1 && \"why\"); assume(0); sassert(0); }", "stops"),
        ("int main() { exit(1); __VERIFIER_error(); }", "stops"),
        (
            "int main() { int n = 7; scanf(\"%d\", &n); return n + rand() + __VERIFIER_nondet_int() + other(); }",
            "0",
        ),
    ]);
}

#[test]
fn aggregates_are_initialised_and_copied() {
    check_bodies(&[
        ("char s[] = \"a\\n\" \"\\x41\"; return sizeof s * 1000 + s[1] + s[2] + s[3];", "4075"),
        ("struct { int a[2], b; } s[] = {1, 2, 3, 4}; return sizeof s + s[0].b + s[1].a[0] + s[1].b;", "31"),
        ("struct { struct { int x, y; } p; } s = {.p = {1, 2}, .p = {3}}; return s.p.x * 10 + s.p.y;", "30"),
        ("struct { struct { int x; }; int y; } s = {.x = 1, 2}; return s.x + s.y;", "3"),
        ("struct p { int x, y; } a = {1, 2}; a = (struct p){a.y, a.x}; return a.x * 10 + a.y;", "21"),
        ("int n = 2, k = 3; int m[n][k]; m[1][2] = 5; return m[1][2] + sizeof m;", "29"),
        ("int a[2] = {0, 7}; int x = a[a[0]] = 1; return x;", "1"),
    ]);
    check_runs(&[(
        "struct p { int x, y; }; static struct p flip(struct p a) { return (struct p){a.y, a.x}; }
         int f(void) { struct p a = {1, 2}, b = flip(a); return b.x * 10 + a.x; }",
        "21",
    )]);
}

#[test]
fn a_jump_past_a_declaration_leaves_any_value() {
    check_bodies(&[
        ("goto on; int x = 5, a[2] = {1, 1}; on: return x + a[1];", "0"),
        ("int x = 1; { goto end; x = 2; end: } return x;", "1"),
        ("switch (1) { int x = 5; case 1: return x; }", "0"),
        ("int n = 0; switch (2) { case 0: do { n++; case 2: n += 10; } while (n < 30); } return n;", "32"),
    ]);
}

#[test]
fn conditions_stay_whole_and_a_sum_wraps_once() {
    let text = "unsigned f(unsigned a, unsigned char b) {
        if (a > 1 && (a % 2 == 0 || !b)) return a * 3 + b - 1; int x = g(); return b + 1; }";
    let function = Program::new(text).items[0].lowered.function.clone().unwrap();
    let assumes = function.edges.iter().filter(|edge| matches!(edge.action, Action::Assume(_))).count();
    let mut wraps = 0;
    for edge in &function.edges {
        edge.action.walk(&mut |part| wraps += usize::from(matches!(part, Expr::Unary(Unary::Wrap(_), _))));
    }
    assert_eq!((assumes, wraps, function.variables.len(), function.checks.len()), (2, 1, 4, 1));
}

#[test]
fn only_functions_whose_calls_are_all_seen_are_internal() {
    let internal = |text: &str| -> Vec<bool> {
        Program::new(text).items.iter().map(|item| item.lowered.function.as_ref().unwrap().internal).collect()
    };
    let text = "static void a(void) {} void b(void) { a(); } static void c(void) {} void (*p)(void) = c;
                //@ requires n > 0;\nstatic void d(int n) {}";
    assert_eq!(internal(text), [true, false, false, false]);
    assert_eq!(internal(&format!("{text} int main() {{ b(); d(1); }}")), [true, true, false, true, false]);
    assert_eq!(internal(&format!("{text} int main() {{}}")), [true, false, false, false, false]);
}
