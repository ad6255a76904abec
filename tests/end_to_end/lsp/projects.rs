//! What is typed in one file of a project reaches the others.

use serde_json::{Value, json};

use crate::cli::projects::project;
use crate::support::client::{Client, rich, uri_of};

const CALLER: &str = "int limit(void);\nstatic int cells[8];\nint last(void) { return cells[limit()]; }\n";

/// Sends a notification, and waits until the document that is open in the client has so many diagnostics.
fn expect_after(client: &mut Client, method: &str, params: Value, count: usize) {
    client.inbox.clear();
    client.notify(method, params);
    let uri = client.uri.clone();
    client.take(|own| {
        own["params"]["uri"] == uri && own["params"]["diagnostics"].as_array().map(Vec::len) == Some(count)
    });
}

fn opening(uri: &str, text: &str) -> Value {
    json!({"textDocument": {"uri": uri, "languageId": "c", "version": 1, "text": text}})
}

fn change(uri: &str, text: &str) -> Value {
    json!({"textDocument": {"uri": uri, "version": 2}, "contentChanges": [{"text": text}]})
}

#[test]
fn an_unsaved_callee_and_its_unsaved_header_change_the_callers_diagnostics() {
    let callee = "#include \"limit.h\"\nint limit(void) { return LIMIT; }\n";
    let folder = project(&[("a.c", CALLER), ("b.c", callee), ("limit.h", "#define LIMIT 7\n")]);
    let [caller, source, header] = ["a.c", "b.c", "limit.h"].map(|name| uri_of(&folder.path(name)));
    let mut client = Client::start(rich());
    client.uri = caller;
    client.open(CALLER);
    assert_eq!(client.settle(), json!([]));
    client.notify("textDocument/didOpen", opening(&source, callee));
    expect_after(
        &mut client,
        "textDocument/didChange",
        change(&source, &callee.replace("LIMIT;", "LIMIT + 1;")),
        1,
    );
    expect_after(&mut client, "textDocument/didOpen", opening(&header, "#define LIMIT 6\n"), 0);
    expect_after(&mut client, "textDocument/didChange", change(&header, "#define LIMIT 7\n"), 1);
    expect_after(&mut client, "textDocument/didClose", json!({"textDocument": {"uri": source}}), 0);
}

#[test]
fn sources_are_watched_and_a_change_on_disk_reaches_the_caller() {
    let folder = project(&[("a.c", CALLER), ("b.c", "int limit(void) { return 7; }")]);
    let mut capabilities = rich();
    capabilities["workspace"]["didChangeWatchedFiles"] = json!({"dynamicRegistration": true});
    let mut client = Client::start(capabilities);
    client.uri = uri_of(&folder.path("a.c"));
    client.open(CALLER);
    client.take(|message| {
        message["method"] == "client/registerCapability" && message.to_string().contains("**/*.c\"")
    });
    assert_eq!(client.settle(), json!([]));
    folder.write("b.c", "int limit(void) { return 80; }");
    let changes = json!({"changes": [{"uri": uri_of(&folder.path("b.c")), "type": 2}]});
    expect_after(&mut client, "workspace/didChangeWatchedFiles", changes, 1);
}

#[test]
fn no_warning_is_shown_while_another_file_is_awaited() {
    let folder = project(&[
        ("a.c", CALLER),
        ("b.c", "int limit(void) { return 7; }"),
        ("c.c", "int first(void) { return 0; }"),
    ]);
    let mut client = Client::start(rich());
    client.uri = uri_of(&folder.path("a.c"));
    client.open(CALLER);
    client.settle();
    client.replace("static int", "int first(void);\nstatic int");
    client.replace("cells[limit()]", "cells[limit()] & cells[first()]");
    let is_warning =
        |message: &Value| message["params"]["diagnostics"].as_array().is_some_and(|all| !all.is_empty());
    let version = client.version;
    let is_final =
        |message: &Value| message["params"]["version"] == version && message["params"]["busy"] == false;
    assert!(!client.inbox.iter().any(is_warning));
    assert_eq!(client.take(|message| is_warning(message) || is_final(message))["params"]["proved"], 2);
    assert!(client.hover("limit()]").contains('7'));
}
