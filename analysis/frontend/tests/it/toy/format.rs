//! The formatter.

use expect_test::expect;
use holds_frontend::toy::{format, tokens::tokens};

use super::cases;

#[test]
fn the_cases_are_in_its_style_with_any_line_ending_or_indent() {
    for text in cases() {
        let forms = [
            text.replace('\n', "\r\n"),
            text.replace('\n', "\r"),
            text.replace("    ", "\t"),
            format!("\u{feff}{}", text.trim_end()),
            text,
        ];
        forms.iter().for_each(|form| assert_eq!(&format(form).unwrap(), form));
    }
}

#[test]
fn untidy_text() {
    let text = "\n\nconst A=-1 ;const B = A- -2;
// About f.
fn f ( a : [ int ] , n:int )->int requires n>0 // why
ensures a [ .. n ]>=0 { var x=abs (n)*( 1+n ) ;   // trailing


  if !( x>0 ){return -x;}
  for i in 0 .. n
  {

     x+=1;x-=1;
     // last
  }
  if x>0 &&
  n>0 { x=1;
  }
  else
  { }
return x;}fn g(
x: int,
){ /* nothing */ }\n\n";
    expect![[r#"
        const A = -1;
        const B = A - -2;

        // About f.
        fn f(a: [int], n: int) -> int
            requires n > 0 // why
            ensures a[..n] >= 0
        {
            var x = abs(n) * (1 + n); // trailing

            if !(x > 0) { return -x; }
            for i in 0..n {
                x += 1;
                x -= 1;
                // last
            }
            if x > 0 &&
                n > 0 {
                x = 1;
            } else {}
            return x;
        }

        fn g(
            x: int,
        ) { /* nothing */ }
    "#]]
    .assert_eq(&format(text).unwrap());
}

#[test]
fn mixed_line_endings_stay() {
    assert_eq!(
        format("fn f() {\r\nf();\n\r\nf();f();\r}\n").unwrap(),
        "fn f() {\r\n    f();\n\r\n    f();\r\n    f();\r}\n"
    );
    assert_eq!(format("").unwrap(), "");
}

#[test]
fn a_syntax_error_is_refused_but_a_type_error_is_not() {
    let problem = format("fn f() {}\nfn g() { x = ; }").unwrap_err();
    assert_eq!((problem.span, &*problem.message), (23..24, "expected an expression, found `;`"));
    assert_eq!(format("fn f() {} x").unwrap_err().span, 10..11);
    assert_eq!(format("fn f(){x=true+1;}").unwrap(), "fn f() { x = true + 1; }");
}

#[test]
fn any_layout_keeps_its_tokens_and_settles_at_once() {
    let gaps =
        [" ", " ", " ", " ", " ", "\t", "\n", "\r\n  ", "\n\n\n", " /* c */ ", " // c\n", "\n/* c\n */"];
    let words = |text: &str| tokens(text).map(|token| token.text.to_string()).collect::<Vec<_>>();
    let mut random = fastrand::Rng::with_seed(0);
    for text in cases() {
        for calm in [0.0, 0.8, 0.97] {
            let mut gap = |word: &str| match word.starts_with("//") {
                true => "\n",
                false if random.f64() < calm => " ",
                false => random.choice(gaps).unwrap(),
            };
            let untidy: String = words(&text).iter().flat_map(|word| [word, gap(word)]).collect();
            let tidy = format(&untidy).unwrap();
            assert_eq!(words(&tidy), words(&untidy));
            let again = format(&tidy).unwrap();
            let lines = tidy.lines().zip(again.lines()).position(|(first, second)| first != second);
            assert!(
                tidy == again,
                "{:#?}",
                lines.map(|at| [&tidy, &again].map(|it| it
                    .lines()
                    .skip(at.saturating_sub(3))
                    .take(7)
                    .collect::<Vec<_>>()))
            );
        }
    }
}
