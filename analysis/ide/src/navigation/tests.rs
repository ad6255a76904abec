//! Each feature on a text in which `$0` is the cursor.

use expect_test::expect;
use holds_frontend::Span;

use super::*;

fn cursor(fixture: &str) -> (String, usize) {
    (fixture.replace("$0", ""), fixture.find("$0").expect("a cursor"))
}

/// The text with each span, in order, between `«` and `»`.
fn marked(text: &str, spans: impl IntoIterator<Item = Span>) -> String {
    let mut text = text.to_string();
    for span in spans.into_iter().collect::<Vec<_>>().into_iter().rev() {
        text.insert(span.end, '»');
        text.insert(span.start, '«');
    }
    text
}

/// Runs a feature on the fixture without its marks, and expects the marks back.
#[track_caller]
fn check_marks<S: IntoIterator<Item = Span>>(fixture: &str, feature: impl Fn(&str, usize) -> S) {
    let (text, offset) = cursor(&fixture.replace(['«', '»'], ""));
    assert_eq!(marked(&text, feature(&text, offset)), fixture.replace("$0", ""));
}

#[test]
fn definitions() {
    for fixture in [
        "fn f(«größe»: int) { assert größe$0 > 0; }",
        "fn f() { { var x = 1; } var «x» = 2; $0x += 1; }",
        "fn f() { for «i» in 0..9 invariant $0i > 0 {} }",
        "fn f() { g$0(); } fn «g»() {} fn g() {}",
        "fn f() -> «int» ensures result$0 > 0 { var result = 1; }",
        "fn f() { var «x» = \n if x$0 > \n fn g() {}",
        "fn f() { if (( K$0 \n const «K» = 1;",
        "fn f() { var x = x$0; }",
        "fn f() { for i in 0..9 {} i$0 = 1; }",
        "fn f(a: [int]) { len$0(a); }",
    ] {
        check_marks(fixture, definition);
    }
}

#[test]
fn references_tell_reads_from_writes() {
    let spans = |text: &str, offset| references(text, offset).into_iter().map(|found| found.span);
    check_marks("fn «f»$0() { «f»(); } // f\nfn g() { «f»( }", spans);
    check_marks("fn f() { if true { var «x»$0 = 1; «x» = 2; } else { var x = 3; } }", spans);
    let (text, offset) = cursor("fn f(a$0: [int]) { a[a[0]] += 1; g(a); }");
    let accesses: Vec<Access> = references(&text, offset).iter().map(|found| found.access).collect();
    assert_eq!(accesses, [Access::Declaration, Access::Write, Access::Read, Access::Read]);
}

#[test]
fn renaming() {
    check_marks("fn f(«x»: int) requires «x»$0 > 0 { «x» += } fn g(x: int, y: int) {}", |text, at| {
        rename(text, at, "y").unwrap()
    });
    check_marks("fn f() { { var y = 1; } var «x»$0 = 1; }", |text, at| rename(text, at, "y").unwrap());
    check_marks("const K = 1; fn f() { f(«K$0»); }", prepare_rename);
    let refusal = |fixture: &str, name: &str| {
        let (text, offset) = cursor(fixture);
        rename(&text, offset, name).unwrap_err() + "\n"
    };
    let local = "const K = 1; fn f(x$0: int) -> int ensures x > 0 { { var y = 1; } return z; }";
    let global = "fn f$0() {} fn g(x: int) {}";
    let mut refusals: String =
        ["y", "z", "K", "result", "while", "1x", "a b", ""].map(|name| refusal(local, name)).concat();
    refusals += &["g", "x", "len"].map(|name| refusal(global, name)).concat();
    refusals += &["fn f() { abs$0(1); }", "fn f() {$0}"].map(|fixture| refusal(fixture, "y")).concat();
    expect![[r#"
        `y` already has a meaning where this name is visible
        `z` already has a meaning where this name is visible
        `K` is already the name of a function or constant
        `result` already has a meaning where this name is visible
        `while` is a keyword
        `1x` is not a name: it must be a letter or `_`, and then these or digits
        `a b` is not a name: it must be a letter or `_`, and then these or digits
        `` is not a name: it must be a letter or `_`, and then these or digits
        `g` is already the name of a function or constant
        `x` is already the name of a variable
        `len` is already the name of a built-in
        `abs` is built in
        there is no declared name here
    "#]]
    .assert_eq(&refusals);
}

#[test]
fn symbols_survive_a_missing_brace() {
    let text = "const K = 1 + 1;\nfn f(a: [int]) -> int requires K > 0 { var x = 1; for i in\nfn g() {}";
    let line =
        |symbol: &Symbol| format!("{:?} {} {}", symbol.kind, &text[symbol.name_span.clone()], symbol.detail);
    let symbols = symbols(text);
    let lines: Vec<String> =
        symbols.iter().flat_map(|it| [it].into_iter().chain(&it.children)).map(line).collect();
    assert_eq!(
        lines,
        [
            "Constant K = 1 + 1",
            "Function f (a: [int]) -> int",
            "Parameter a [int]",
            "Variable x ",
            "Variable i ",
            "Function g ()"
        ]
    );
    assert_eq!(&text[symbols[2].span.clone()], "fn g() {}");
}

#[test]
fn completion_offers_what_can_stand_there() {
    let statements = "assert assume break continue for if return var view while";
    for (fixture, expected) in [
        ("$0", "fn const"),
        ("fn f() {} f$0", "fn const"),
        ("const K = 1; $0", "fn const"),
        ("fn f(x: int, $0", ""),
        ("fn f(x: $0", "int real bool"),
        ("fn f(x: [r$0", "int real"),
        ("fn f(x: int) -> int $0 {}", "requires ensures"),
        ("fn f(x: int) -> int ensures $0 {}", "result x abs floor len max min true false"),
        ("const K = 1; fn f(x: int) { var y = $0", "x K f abs array floor len max min rand true false any"),
        ("fn f(x: int) { { var z = 1; } var y = 1; $0} fn g() {}", &format!("y x {statements} f g")),
        ("fn f() { if true {} el$0 }", &format!("{statements} else f")),
        ("fn f() { for i $0", "in"),
        ("fn f() { for i in 0..9 $0 {} }", "invariant"),
        ("fn f() { for i in 0..9 invariant $0 {} }", "i abs floor len max min true false"),
        ("fn f() { var $0", ""),
        ("fn f() { // $0\n}", ""),
    ] {
        let (text, offset) = cursor(fixture);
        let labels: Vec<String> = completions(&text, offset).into_iter().map(|it| it.label).collect();
        assert_eq!(labels.join(" "), expected, "{fixture}");
    }
}

#[test]
fn completing_a_function_gives_its_arguments_and_contract() {
    let (text, offset) = cursor("fn f() { me$0a }\nfn mean(sum: int, n: int) requires n > 0 {}");
    let found = completions(&text, offset).pop().unwrap();
    assert_eq!(found.snippet.as_deref(), Some("mean(${1:sum}, ${2:n})$0"));
    assert_eq!((&text[found.replaces], found.documentation.as_deref()), ("mea", Some("requires n > 0")));
}

#[test]
fn signature_help_follows_the_argument() {
    let help = |call: &str| {
        let callee = "fn g(a: [int],\n n: int) -> int requires n > 0; // why\n ensures result < n {}";
        let (text, offset) = cursor(&format!("fn f() {{ {call}\n{callee}"));
        let help = signature_help(&text, offset)?;
        Some(format!(
            "{} {}",
            marked(&help.label, help.parameters.get(help.active).cloned()),
            help.contract.join(", ")
        ))
    };
    let contract = "requires n > 0, ensures result < n";
    assert_eq!(help("g($0").unwrap(), format!("fn g(«a: [int]», n: int) -> int {contract}"));
    assert_eq!(
        help("g(min(1, 2), (a[$0]));").unwrap(),
        format!("fn g(a: [int], «n: int») -> int {contract}")
    );
    assert_eq!(help("g(a, rand(0, $0").unwrap(), "fn rand(low, «high») requires low <= high");
    assert_eq!([help("g(a, 1)$0"), help("g(a; $0"), help("} fn g($0")], [None, None, None]);
}

#[test]
fn folding() {
    let text = "// a\r\n// b\r\n\r\n// c\nfn f() { // d\n if x { y; }\n while x {\n }\nfn g() {\n}";
    let folds: Vec<_> = folds(text).into_iter().map(|fold| (fold.kind, &text[fold.span])).collect();
    let region = |text| (FoldKind::Region, text);
    assert_eq!(
        folds,
        [
            (FoldKind::Comment, "// a\r\n// b"),
            region("{ // d\n if x { y; }\n while x {\n }"),
            region("{\n }"),
            region("{\n}")
        ]
    );
}

#[test]
fn semantic_tokens_follow_the_names() {
    let text = "const K = 1; /* a\r\nb */ fn f(a: [int]) { for i in K..len(a) { f(nope) ";
    let line = |token: SemanticToken| {
        let flags =
            [(token.declaration, " declaration"), (token.readonly, " readonly"), (token.builtin, " builtin")];
        let flags: String = flags.iter().filter(|flag| flag.0).map(|flag| flag.1).collect();
        format!("{} {:?}{flags}\n", &text[token.span], token.kind)
    };
    expect![[r#"
        const Keyword
        K Variable declaration readonly
        = Operator
        1 Number
        /* a Comment
        b */ Comment
        fn Keyword
        f Function declaration
        a Parameter declaration
        int Type
        for Keyword
        i Variable declaration readonly
        in Keyword
        K Variable readonly
        .. Operator
        len Function builtin
        a Parameter
        f Function
    "#]]
    .assert_eq(&semantic_tokens(text).into_iter().map(line).collect::<String>());
}

#[test]
fn every_prefix_and_offset_gets_spans_inside_the_text() {
    let whole =
        "} const Ä = 1; fn f(a: [int]) -> int ensures result > Ä { for i in 0..f(a) { var ö = i; } } /* é";
    for text in whole.char_indices().flat_map(|(at, _)| [&whole[..at], &whole[at..]]) {
        let mut spans: Vec<Span> = folds(text).into_iter().map(|fold| fold.span).collect();
        spans.extend(symbols(text).into_iter().map(|symbol| symbol.span));
        spans.extend(semantic_tokens(text).into_iter().map(|token| token.span));
        for offset in (0..=text.len()).filter(|offset| text.is_char_boundary(*offset)) {
            spans.extend(
                definition(text, offset).into_iter().chain(rename(text, offset, "z").unwrap_or_default()),
            );
            spans.extend(completions(text, offset).into_iter().map(|completion| completion.replaces));
            assert!(signature_help(text, offset).is_none_or(|help| help.label.starts_with("fn f(")));
        }
        assert!(spans.into_iter().all(|span| text.get(span).is_some()), "{text}");
    }
}
