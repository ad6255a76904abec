//! Library functions and calls through pointers: what they may write, and whether they return.

use super::{Program, check_bodies, check_runs};

#[test]
fn what_a_call_may_write_is_unknown() {
    check_bodies(&[
        ("int x = 1; __VERIFIER_nondet_memory(&x, sizeof x); return x;", "unknown"),
        ("int x = 1, y = 2; __VERIFIER_nondet_memory(&x, sizeof x); return y;", "2"),
        ("long x = 1; return __atomic_load_n(&x, 5);", "unknown"),
        ("int x = 1; return __sync_fetch_and_add(&x, 1);", "unknown"),
    ]);
    for call in ["sleep(1)", "usleep(1)"] {
        check_runs(&[(&format!("int g; int main() {{ g = 1; {call}; return g; }}"), "unknown")]);
    }
}

#[test]
fn handlers_and_timers_run_at_any_time() {
    for name in ["sigset", "bsd_signal", "sysv_signal", "timer_create", "mq_notify"] {
        let text =
            format!("static int g; void h() {{ g = 2; }} int main() {{ {name}(1, h); g = 1; return g; }}");
        check_runs(&[(&text, "unknown")]);
    }
}

#[test]
fn a_stream_may_write_the_memory_that_it_is_given() {
    for (opening, result) in [
        ("fmemopen(b, 8, \"w\")", "unknown"),
        ("open_memstream(b, b)", "unknown"),
        ("setvbuf(s, b, 0, 8)", "unknown"),
        ("setbuf(s, b)", "unknown"),
        ("setbuf(s, NULL)", "1"),
        ("setvbuf(s, (char *)0, 2, 0)", "1"),
        ("0", "1"),
    ] {
        for call in ["fputs(\"a\", s)", "fflush(s)", "getc(s)"] {
            let text = format!(
                "void setbuf(FILE *, char *); char b[8]; FILE *s; \
                 int main() {{ {opening}; b[0] = 1; {call}; return b[0]; }}"
            );
            check_runs(&[(&text, result)]);
        }
    }
}

#[test]
fn no_run_is_known_to_pass_a_call_that_may_end_it() {
    check_bodies(&[
        ("error(1, 0, \"\"); return 1;", "unknown"),
        ("error(0, 0, \"\"); return 1;", "1"),
        ("raise(9); return 1;", "unknown"),
        ("kill(0, 9); return 1;", "unknown"),
        ("execl(\"a\", \"a\", 0); return 1;", "unknown"),
        ("asm(\"nop\"); other(); return 1;", "1"),
    ]);
    check_runs(&[
        ("void g() { exit(0); } int main() { void (*p)() = g; p(); return 1; }", "unknown"),
        ("void g(int c) { assume(c); } void h() { g(0); } int main() { (*h)(); return 1; }", "unknown"),
        ("void exit(int); int main() { void (*p)(int) = exit; p(0); return 1; }", "unknown"),
        ("#include <stdlib.h>\nint main() { void (*p)(int) = exit; p(0); return 1; }", "unknown"),
        ("void g() {} void h() { exit(0); } int main() { void (*p)() = g; p(); return 1; }", "1"),
    ]);
}

#[test]
fn noreturn_belongs_to_its_own_declarator() {
    check_runs(&[("void g(void) __attribute__((noreturn)), h(void); int main() { h(); return 1; }", "1")]);
}

#[test]
fn a_check_converts_its_argument_to_the_declared_type() {
    check_runs(&[
        (
            "void __VERIFIER_assert(int c) {} int main() { __VERIFIER_assert(1LL << 32); }",
            "assert: 1LL << 32",
        ),
        ("void assume_abort_if_not(int); int main() { assume_abort_if_not(1LL << 32); }", "stops"),
        ("void assume(_Bool); int main() { assume(1LL << 32); assert(1LL << 32); }", "0"),
    ]);
}

#[test]
fn a_definition_that_is_left_out_has_an_unknown_result() {
    for prototype in ["", "int g();", "/*@ ensures \\result >= 0; */ int g(int n, int *a);"] {
        let text = format!(
            "{prototype} int g(int n, int a[n = 1]) {{ return 1; }} int main() {{ return g(1, 0); }}"
        );
        assert_eq!(Program::new(&text).run(&[]), "unknown", "{text}");
    }
}

#[test]
fn a_character_that_the_format_restricts_is_unknown() {
    for (arguments, is_known) in [
        (r#""%c", &c"#, true),
        (r#""%*c%c", &c"#, true),
        (r#""%d,%c", &n, &c"#, true),
        (r#"" %c", &c"#, false),
        (r#""%d%c", &n, &c"#, false),
        (r#""%*s%n%c", &n, &c"#, false),
    ] {
        let program =
            Program::new(&format!("int f(void) {{ int n; char c; scanf({arguments}); return c; }}"));
        assert_eq!(program.run(&[]) != "unknown", is_known, "{arguments}");
    }
}

#[test]
fn no_run_is_known_to_get_more_memory_than_there_are_addresses() {
    check_bodies(&[
        ("int *p = malloc(-1 * sizeof *p); if (!p) return 0; return 1;", "unknown"),
        ("int *p = calloc(1L << 62, 4); return p != NULL;", "unknown"),
        ("int *p = calloc(1000, 4); return p != NULL;", "1"),
    ]);
}
