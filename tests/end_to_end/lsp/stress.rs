//! The protocol under stress, and how a session ends.

use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::support::client::{Client, position, rich};
use crate::support::folder::items;
use crate::support::programs::{COUNT, MEAN};

fn many_functions(count: usize) -> String {
    (0..count)
        .map(|index| COUNT.replace("count", &format!("count{index}")).replace(">= 0", &format!(">= {index}")))
        .collect()
}

#[test]
fn a_burst_of_edits_ends_like_a_fresh_analysis() {
    let mut client = Client::with(&format!("{MEAN}{COUNT}"));
    let mut requests = Vec::new();
    for round in 0..1500 {
        client.replace(" == n", &format!(" == n + {round}"));
        if round % 10 == 0 {
            requests.push(client.ask("textDocument/inlayHint", client.everywhere()));
        }
        client.replace(&format!(" + {round}"), "");
    }
    client.replace(" == n", " == 3");
    let diagnostics = client.settle();
    let mut fresh = Client::start(rich());
    fresh.open(&client.text);
    assert_eq!(strip_related(diagnostics), strip_related(fresh.settle()));
    for id in requests {
        let response = client.response(id);
        assert!(response["result"].is_array() || response["error"]["code"] == -32801, "{response}");
    }
}

/// Related lines may come after the verdicts have settled.
fn strip_related(diagnostics: Value) -> Vec<[Value; 2]> {
    assert_eq!(items(&diagnostics).len(), 2);
    items(&diagnostics).iter().map(|own| ["range", "message"].map(|field| own[field].clone())).collect()
}

#[test]
fn positions_outside_the_text_are_clamped() {
    let mut client = Client::with("// 🦀\nfn f(x: int) {\n");
    let (far, inside_pair) = (json!({"line": 1e18, "character": -4}), position(0, 4));
    client.send_change(json!({"range": {"start": far, "end": far}, "text": "assert x > 0; }"}));
    client.send_change(json!({"range": {"start": inside_pair, "end": position(0, 999)}, "text": "crab"}));
    assert_eq!(client.settle()[0]["range"], json!({"start": position(2, 7), "end": position(2, 12)}));
    for place in [far, inside_pair, position(1, 999)] {
        for method in
            ["textDocument/hover", "textDocument/definition", "textDocument/completion", "holds/plot"]
        {
            client.request(method, json!({"textDocument": {"uri": client.uri}, "position": place}));
        }
    }
}

#[test]
fn a_lone_surrogate_keeps_its_width() {
    let mut client = Client::start(rich());
    let document = r#"{"uri":"untitled:one","languageId":"toy","version":0,"text":"fn f(x: int) { /* \ud83e */ assert x > 0; }"}"#;
    let open = format!(
        r#"{{"jsonrpc":"2.0","method":"textDocument/didOpen","params":{{"textDocument":{document}}}}}"#
    );
    client.wire.send_frame(open.as_bytes());
    assert_eq!(client.settle()[0]["range"]["start"], position(0, 30));
}

#[test]
fn a_uri_may_hold_raw_spaces_and_accents() {
    let mut client = Client::start(rich());
    client.uri = "file:///no such folder/é [1].toy".into();
    client.open(COUNT);
    assert!(client.hover("while").contains("i <= n"));
}

#[test]
fn bad_frames_get_errors_and_the_session_goes_on() {
    let mut client = Client::with(COUNT);
    let deep = "[".repeat(100_000);
    for (frame, code) in
        [("{\"id\": ", -32700), ("", -32700), (&deep, -32700), ("[1]", -32600), ("{\"method\": 4}", -32600)]
    {
        client.wire.send_frame(frame.as_bytes());
        assert_eq!(client.response(Value::Null)["error"]["code"], code, "{frame:.20}");
    }
    for bytes in ["Content-Length: many\r\n\r\n", "Content-Length: 3\r\n\r\n{\"cut\": 1}"] {
        client.wire.send_bytes(bytes.as_bytes());
        assert_eq!(client.response(Value::Null)["error"]["code"], -32700);
    }
    client.notify("$/unknown", json!({}));
    assert_eq!(client.error_of("$/unknown", json!({}))["code"], -32601);
    assert_eq!(client.error_of("textDocument/unknown", json!({}))["code"], -32601);
    assert_eq!(client.error_of("textDocument/hover", json!({"position": 1}))["code"], -32602);
    assert!(client.hover("while").contains("i <= n"));
}

#[test]
fn a_cancelled_request_is_answered_as_such() {
    let mut client = Client::start(rich());
    client.open(&many_functions(5000));
    let id = client.ask("textDocument/inlayHint", client.everywhere());
    client.notify("$/cancelRequest", json!({"id": id}));
    assert_eq!(client.response(id)["error"]["code"], -32800);
    client.send_change(json!({"text": MEAN}));
    assert_eq!(items(&client.settle()).len(), 1);
}

#[test]
fn long_work_reports_progress_and_holds_up_no_other_document() {
    let mut client = Client::start(json!({"window": {"workDoneProgress": true}}));
    let long = client.document();
    client.open(&many_functions(100_000));
    let token = client.next("window/workDoneProgress/create")["token"].take();
    assert_eq!(client.next("$/progress")["value"]["kind"], "begin");
    client.uri = "untitled:two".into();
    client.open(COUNT);
    assert!(client.hover("while").contains("i <= n"));
    client.notify("textDocument/didClose", long);
    client.take(|message| message["params"]["token"] == token && message["params"]["value"]["kind"] == "end");
}

#[test]
fn hover_and_hints_answer_while_hard_functions_are_refined() {
    let hard = |index| {
        format!("fn hard{index}(x: int, y: int) requires x > {index} {{ assert x * x != 2 * y * y; }}\n")
    };
    let mut client = Client::start(rich());
    client.open(&format!("{COUNT}{}", (0..500).map(hard).collect::<String>()));
    assert!(client.hover("while").contains("i <= n"));
    let mut params = client.document();
    params["range"] = client.range_of(COUNT);
    assert!(!items(&client.request("textDocument/inlayHint", params)).is_empty());
    assert!(client.inbox.iter().all(|message| message["params"]["busy"] != false));
}

#[test]
fn a_document_past_a_limit_is_refused_until_it_shrinks() {
    let mut client = Client::start(rich());
    client.open(&" ".repeat(17 << 20));
    assert!(client.settle()[0]["message"].as_str().unwrap().contains("16 MiB"));
    client.text = format!("fn f() {{ var x = {}1{}; }}", "(".repeat(100_000), ")".repeat(100_000));
    client.send_change(json!({"text": client.text}));
    assert_eq!(client.settle()[0]["code"], "limit");
    for method in ["semanticTokens/full", "foldingRange", "documentSymbol"] {
        client.request(&format!("textDocument/{method}"), client.document());
    }
    client.send_change(json!({"text": COUNT}));
    assert_eq!(client.settle(), json!([]));
}

#[test]
fn requests_outside_the_session_are_refused() {
    let mut client = Client::unstarted();
    client.open(COUNT);
    assert_eq!(client.error_of("textDocument/hover", client.at("while"))["code"], -32002);
    client.request("initialize", json!({"capabilities": {}}));
    assert_eq!(client.error_of("initialize", json!({"capabilities": {}}))["code"], -32600);
    client.open(COUNT);
    let pending = client.ask("textDocument/hover", client.at("while"));
    client.request("shutdown", Value::Null);
    assert!(client.response(pending)["result"].is_object());
    assert_eq!(client.error_of("textDocument/hover", client.at("while"))["code"], -32600);
    client.notify("exit", Value::Null);
    assert_eq!(client.exit_status(), Some(0));
}

#[test]
fn exit_without_shutdown_is_status_one() {
    let mut client = Client::start(rich());
    client.notify("exit", Value::Null);
    assert_eq!(client.exit_status(), Some(1));
}

#[test]
fn the_server_ends_with_its_input_even_in_mid_analysis() {
    let mut client = Client::start(json!({}));
    client.open(&many_functions(20_000));
    client.wire.send_bytes(b"Content-Length: 99\r\n\r\n{");
    client.wire.process.stdin = None;
    assert_eq!(client.exit_status(), Some(1));
}

#[cfg(unix)]
#[test]
fn the_server_ends_with_the_editors_process() {
    let mut editor = Command::new("cat").stdin(Stdio::piped()).spawn().unwrap();
    let client = Client::start_with(json!({"capabilities": {}, "processId": editor.id()}));
    editor.wait().unwrap();
    assert_eq!(client.exit_status(), Some(1));
}
