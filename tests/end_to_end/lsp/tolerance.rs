//! Clients that stray from the protocol, or know more of it than the server does.

use serde_json::{Value, json};

use crate::support::client::{Client, rich};
use crate::support::folder::items;
use crate::support::programs::{COUNT, MEAN};

#[test]
fn unknown_capabilities_are_passed_over() {
    let capabilities = json!({
        "workspace": [],
        "textDocument": {"hover": {"contentFormat": ["html", "plaintext", "markdown"]}, "semanticTokens": {}},
    });
    let mut client =
        Client::start_with(json!({"capabilities": capabilities, "trace": "compact", "rootUri": ""}));
    client.open(COUNT);
    assert_eq!(client.request("textDocument/hover", client.at("while"))["contents"]["kind"], "plaintext");
}

#[test]
fn the_lifecycle_takes_any_parameters() {
    let mut client = Client::unstarted();
    client.request("initialize", json!({"capabilities": rich()}));
    client.notify("initialized", Value::Null);
    client.next("workspace/configuration");
    client.request("shutdown", json!({}));
    client.notify("exit", Value::Null);
    assert_eq!(client.exit_status(), Some(0));
}

#[test]
fn an_edit_without_a_version_or_with_an_odd_uri_is_kept() {
    let mut client = Client::start(rich());
    client.uri = "untitled:100%[1]".into();
    client.open(COUNT);
    client.settle();
    let document = json!({"uri": client.uri, "version": null});
    client.notify(
        "textDocument/didChange",
        json!({"textDocument": document, "contentChanges": [{"text": MEAN}]}),
    );
    client.version = 0;
    assert_eq!(items(&client.settle()).len(), 1);
}

#[test]
fn a_push_for_another_server_changes_no_setting() {
    let mut client = Client::start(json!({}));
    for settings in
        [json!({"holds": {"domain": "interval"}}), Value::Null, json!({"python": {"strict": true}})]
    {
        client.notify("workspace/didChangeConfiguration", json!({"settings": settings}));
    }
    client.open(COUNT);
    assert_eq!(client.next("holds/status")["settings"], "interval");
}
