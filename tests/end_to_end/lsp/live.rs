//! Results that follow the text: diagnostics, hovers, hints, lenses and the additions.

use serde_json::{Value, json};

use crate::support::client::{Client, position, rich};
use crate::support::folder::{items, strings};
use crate::support::programs::{COUNT, MEAN};

#[test]
fn an_edit_breaks_an_assertion_and_another_mends_it() {
    let mut client = Client::with(COUNT);
    client.replace("i == n", "i == 7");
    let diagnostics = client.settle();
    let fields = ["severity", "source", "range"].map(|field| &diagnostics[0][field]);
    assert_eq!(json!(fields), json!([1, "holds", client.range_of("i == 7")]));
    assert!(diagnostics[0]["code"].is_string());
    client.replace("7", "n");
    assert_eq!(client.settle(), json!([]));
}

#[test]
fn hover_and_hints_asked_for_at_once_show_the_invariant() {
    let mut client = Client::start(rich());
    client.open(COUNT);
    assert!(client.hints().iter().any(|hint| hint.contains("0 <= i <= n")));
    assert!(client.hover("while").contains("i <= n"));
    client.replace("i = 0", "i = -5");
    assert!(client.hover("while").contains("-5"));
}

#[test]
fn hints_stay_within_the_range_asked_for() {
    let mut client = Client::with(COUNT);
    let mut params = client.document();
    params["range"] = json!({"start": position(2, 0), "end": position(3, 0)});
    let hints = client.request("textDocument/inlayHint", params);
    assert_eq!(items(&hints).iter().map(|hint| &hint["position"]["line"]).collect::<Vec<_>>(), [2]);
}

#[test]
fn hints_hold_still_while_a_statement_is_typed() {
    let mut client = Client::with(&format!("{COUNT}fn other() {{\n    /*here*/\n}}\n"));
    for letter in "var k = 2 * (3 + 4);".chars() {
        client.replace("/*here*/", &format!("{letter}/*here*/"));
        assert!(client.hints().iter().any(|hint| hint.contains("0 <= i <= n")), "{}", client.text);
    }
}

#[test]
fn an_error_costs_only_its_own_function() {
    let mut client = Client::with(&format!("{COUNT}{MEAN}"));
    client.replace("var i = 0;", "var i = ;");
    let lines: Vec<_> =
        items(&client.settle()).iter().map(|own| own["range"]["start"]["line"].clone()).collect();
    assert_eq!(lines, [1, 8]);
    let lenses = client.request("textDocument/codeLens", client.document());
    let titles: Vec<_> = items(&lenses).iter().map(|lens| &lens["command"]["title"]).collect();
    assert_eq!(titles, ["not analysed", "1 fails"]);
}

#[test]
fn positions_follow_the_encoding_and_any_line_ending() {
    for (encodings, chosen) in [(json!(["utf-16"]), "utf-16"), (json!(["utf-16", "utf-8"]), "utf-8")] {
        for ending in ["\n", "\r\n", "\r"] {
            let mut client = Client::start(json!({"general": {"positionEncodings": encodings}}));
            assert_eq!(client.offer["positionEncoding"], chosen);
            client.open(
                &"// \u{2028}\x0C\nfn f(é: int) {\n    /* 🦀 */ assert é == é;\n}\n".replace('\n', ending),
            );
            client.replace("== é", "== 1");
            assert_eq!(client.settle()[0]["range"], client.range_of("é == 1"), "{chosen} {ending:?}");
        }
    }
}

#[test]
fn a_bare_client_gets_only_what_it_announced() {
    let text = "fn g(x: int) requires x > 0 {}\nfn f(x: int) {\n    g(x);\n    if x < 0 { x = 1; }\n}\n";
    let has =
        |diagnostics: &Value, field: &str| items(diagnostics).iter().any(|own| own.get(field).is_some());
    let mut client = Client::start(rich());
    client.open(text);
    let diagnostics = client.settle();
    assert!(has(&diagnostics, "relatedInformation") && has(&diagnostics, "tags"), "{diagnostics}");
    assert_eq!(client.request("textDocument/hover", client.at("g(x);"))["contents"]["kind"], "markdown");

    let mut client = Client::start_with(json!({"capabilities": {}}));
    client.open(text);
    assert_eq!(client.request("textDocument/hover", client.at("g(x);"))["contents"]["kind"], "plaintext");
    let published = client.take(|message| message["params"]["diagnostics"][0]["severity"] == 1);
    let diagnostics = &published["params"]["diagnostics"];
    assert!(!has(diagnostics, "relatedInformation") && !has(diagnostics, "tags"));
    client.request("shutdown", Value::Null);
    assert!(
        client.inbox.iter().all(|own| own["method"] == "textDocument/publishDiagnostics"),
        "{:?}",
        client.inbox
    );
}

#[test]
fn a_proof_links_to_the_lines_of_its_reasons() {
    let mut client = Client::with(COUNT);
    let hover = client.hover("assert");
    assert!(hover.contains("](untitled:one#L3)"), "{hover}");
}

#[test]
fn status_counts_and_verdicts_come_by_range() {
    let mut client = Client::start(rich());
    client.open(&format!("{COUNT}{MEAN}"));
    client.settle_when(|status| {
        json!(["proved", "fails", "total"].map(|field| &status[field])) == json!([1, 1, 2])
    });
    let mut params = client.document();
    assert_eq!(
        strings(&client.request("holds/verdicts", params.clone())["lines"], "verdict"),
        ["proved", "fails"]
    );
    params["range"] = json!({"start": position(7, 0), "end": position(9, 0)});
    assert_eq!(
        client.request("holds/verdicts", params),
        json!({"version": 1, "lines": [{"line": 8, "verdict": "fails"}]})
    );
}

#[test]
fn a_plot_takes_the_axes_asked_for() {
    let mut client = Client::with(COUNT);
    for (x, y) in [("i", "n"), ("n", "i")] {
        let mut params = client.at("while");
        (params["x"], params["y"]) = (json!(x), json!(y));
        let plot = client.request("holds/plot", params);
        assert_eq!((&plot["x"], &plot["y"]), (&json!(x), &json!(y)));
        assert!(plot["svg"].as_str().unwrap().starts_with("<svg") && items(&plot["variables"]).len() == 2);
    }
}

#[test]
fn closing_clears_the_diagnostics_and_later_requests_get_null() {
    let mut client = Client::with(MEAN);
    client.inbox.clear();
    client.notify("textDocument/didClose", client.document());
    // The error paths of the failure may still be on their way.
    let cleared = client.take(|message| message["params"]["diagnostics"] == json!([]));
    assert_eq!(cleared["method"], "textDocument/publishDiagnostics");
    client.replace("n;", "2;");
    assert_eq!(client.request("textDocument/hover", client.at("total")), Value::Null);
    assert_eq!(client.request("textDocument/definition", client.at("total")), Value::Null);
    client.open(MEAN);
    assert_eq!(items(&client.settle()).len(), 1);
}
