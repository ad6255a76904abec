//! Which part of an object gets which value.

use super::{Program, check_bodies, check_runs};

#[test]
fn a_struct_is_read_whole_before_it_is_stored() {
    let text = |body: &str| {
        format!(
            "struct n {{ int next, load; }} t[3] = {{{{1, 10}}, {{2, 20}}, {{0, 30}}}};
            struct n get(int i) {{ return t[i]; }} int main() {{ struct n c = t[0]; {body} }}"
        )
    };
    let cases = [
        ("c = t[c.next]; return c.load;", "20"),
        ("t[0] = t[t[0].next]; return t[0].load;", "20"),
        ("c = get(c.next); return c.load;", "20"),
        ("c = (struct n){c.load, c.next}; return c.load;", "1"),
        ("struct n d = (c = t[c.next]); return d.load;", "20"),
        ("return get(1).load + ((struct n){1, 2}).load + (c = t[2]).load;", "52"),
    ];
    cases.into_iter().for_each(|(body, ending)| check_runs(&[(&text(body), ending)]));
}

#[test]
fn an_object_is_unknown_if_it_is_not_certain_where_its_values_go() {
    for (body, ending) in [
        ("struct p t[] = {SIGINT, 1, SIGHUP, 2}; return sizeof t;", "unknown"),
        ("struct { struct p in; int z; } o = {SIGINT, 1, 2}; return o.z;", "unknown"),
        ("struct { struct p in; int z; } o = {{SIGINT, 1}, 2}; return o.z;", "2"),
        ("struct { stack_t in; int z; } o = {0, 1, 2}; return o.z;", "unknown"),
        ("struct { stack_t in; int z; } o = {.z = 2}; return o.z;", "2"),
        ("struct { int a[NSIG], z; } o = {1, 2}; return o.z;", "unknown"),
        ("struct { char a[40]; int z; } o = {__FILE__, 2}; return o.z;", "unknown"),
        ("struct { long wide : 3; int z; } o = {1, 2}; return o.z;", "2"),
        ("int a[NSIG] = {1}; return sizeof a;", "unknown"),
        ("char a[sizeof(stack_t)] = {1}; return a[0];", "unknown"),
        ("struct p s = {7, 8}; struct { struct p in; } o = {.in = s, .in.x = 1}; return o.in.y;", "unknown"),
    ] {
        let text = format!("#include <signal.h>\nstruct p {{ int x, y; }}; int f(void) {{ {body} }}");
        check_runs(&[(&text, ending)]);
    }
    let left_out = Program::new("static int b; static int b = ({ 5; }); int main() { return b; }");
    assert_eq!(left_out.run(&[]), "unknown");
}

#[test]
fn text_has_the_type_of_its_prefix() {
    check_bodies(&[
        ("return sizeof L\"abc\" * 100 + sizeof(\"a\" u\"🦀\") * 10 + sizeof u8\"é\";", "1683"),
        ("return sizeof u'a' * 100 + sizeof U'a' * 10 + sizeof 'a';", "244"),
        ("return U'\\xffffffff' + (long long)L'\\xffffffff';", "4294967294"),
        ("wchar_t s[] = L\"é\"; return s[0] + sizeof s;", "241"),
        ("return sizeof __func__;", "2"),
        ("return sizeof(__FILE__ \":\");", "unknown"),
    ]);
}

#[test]
fn a_huge_table_keeps_its_length_and_lets_its_names_escape() {
    let many = |item: &str| item.repeat(12_000);
    check_runs(&[
        (&format!("const char t[] = {{{}}}; int main() {{ return sizeof t; }}", many("1,")), "12000"),
        (&format!("const char t[] = {{{}}}; int main() {{ return t[0]; }}", many("1,")), "unknown"),
        (&format!("char t[][2] = {{{} {{1}}}}; int main() {{ return sizeof t; }}", many("{1, 2},")), "24002"),
        (&format!("char t[] = {{[2 + 3] = {}}}; int main() {{ return sizeof t; }}", many("1,")), "12005"),
        (&format!("char t[] = {{[5] = {}}}; int main() {{ return sizeof t; }}", many("1,")), "12005"),
        (
            &format!("static int x, *t[] = {{{}}}; int main() {{ other(); return x; }}", many("&x,")),
            "unknown",
        ),
    ]);
}
