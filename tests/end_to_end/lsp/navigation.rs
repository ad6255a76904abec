//! The everyday features, and to whom they are offered.

use serde_json::{Value, json};

use crate::support::client::{Client, rich};
use crate::support::folder::{items, strings};
use crate::support::programs::{COUNT, POINTER_C};

#[test]
fn names_are_found_and_renamed() {
    let mut client = Client::with(COUNT);
    let mut params = client.at("i == n");
    assert_eq!(
        client.request("textDocument/definition", params.clone())["range"]["start"],
        client.at("i = 0")["position"]
    );
    assert_eq!(items(&client.request("textDocument/documentHighlight", params.clone())).len(), 4);
    params["context"] = json!({"includeDeclaration": false});
    assert_eq!(items(&client.request("textDocument/references", params.clone())).len(), 3);
    assert_eq!(client.request("textDocument/prepareRename", params.clone())["start"], params["position"]);
    params["newName"] = json!("n");
    assert_eq!(client.error_of("textDocument/rename", params.clone())["code"], -32803);
    params["newName"] = json!("étape");
    let edit = client.request("textDocument/rename", params);
    client.apply(&edit);
    assert_eq!(client.text, COUNT.replace(" i ", " étape "));
    assert_eq!(client.settle(), json!([]));
}

#[test]
fn symbols_and_snippets_suit_the_client() {
    for (capabilities, is_rich) in [(rich(), true), (json!({}), false)] {
        let mut client = Client::start(capabilities);
        client.open(COUNT);
        let symbols = client.request("textDocument/documentSymbol", client.document());
        assert_eq!(strings(&symbols, "name"), ["count"]);
        assert_eq!((symbols[0]["children"].is_array(), symbols[0]["location"].is_null()), (is_rich, is_rich));
        let completions = client.request("textDocument/completion", client.at("assert"));
        assert!(strings(&completions, "label").contains(&"count".into()));
        assert_eq!(items(&completions).iter().any(|item| item["insertTextFormat"] == 2), is_rich);
    }
}

#[test]
fn signature_help_shows_the_contract() {
    let mut client = Client::with(&format!("{COUNT}fn main() {{ count(42); }}\n"));
    let signature = client.request("textDocument/signatureHelp", client.at("42"))["signatures"][0].take();
    assert_eq!(signature["parameters"][0]["label"], "n: int");
    assert_eq!(signature["documentation"], "requires n >= 0");
}

#[test]
fn folds_leave_the_closing_brace_and_tokens_are_relative() {
    let mut client = Client::with(COUNT);
    let folds = client.request("textDocument/foldingRange", client.document());
    assert_eq!(folds, json!([{"startLine": 0, "endLine": 5}, {"startLine": 2, "endLine": 3}]));
    let types = client.offer["semanticTokensProvider"]["legend"]["tokenTypes"].clone();
    let index = |name: &str| items(&types).iter().position(|own| own == name);
    let all = client.request("textDocument/semanticTokens/full", client.document());
    assert_eq!(
        json!(items(&all["data"])[..10]),
        json!([0, 0, 2, index("keyword"), 0, 0, 3, 5, index("function"), 1])
    );
    let mut params = client.document();
    params["range"] = client.range_of("while");
    assert_eq!(
        client.request("textDocument/semanticTokens/range", params)["data"],
        json!([2, 4, 5, index("keyword"), 0])
    );
}

#[test]
fn formatting_touches_only_white_space() {
    let tidy = COUNT.replace('\n', "\r\n");
    let mut client = Client::with(&tidy.replace("    ", " ").replace(" += ", "+="));
    let mut params = client.document();
    params["options"] = json!({"tabSize": 4, "insertSpaces": true});
    let edits = client.request("textDocument/formatting", params.clone());
    assert!(strings(&edits, "newText").iter().all(|text| text.trim().is_empty()));
    client.apply(&edits);
    assert_eq!(client.text, tidy);
    assert_eq!(client.request("textDocument/formatting", params.clone()), json!([]));
    client.replace("= 0;", "= ;");
    assert_eq!(client.request("textDocument/formatting", params), Value::Null);
}

#[test]
fn c_is_left_to_its_own_server() {
    let mut client = Client::start(json!({"textDocument": {"definition": {"dynamicRegistration": true}}}));
    assert_eq!(
        (&client.offer["definitionProvider"], &client.offer["referencesProvider"]),
        (&Value::Null, &json!(true))
    );
    let registration = client.next("client/registerCapability")["registrations"][0].take();
    assert_eq!(registration["method"], "textDocument/definition");
    assert_eq!(registration["registerOptions"]["documentSelector"], json!([{"language": "toy"}]));
    client.uri = "untitled:a.c".into();
    client.open(POINTER_C);
    assert_eq!(client.request("textDocument/documentSymbol", client.document()), Value::Null);

    let client =
        Client::start_with(json!({"capabilities": {}, "initializationOptions": {"navigation": false}}));
    assert_eq!(
        (&client.offer["completionProvider"], &client.offer["hoverProvider"]),
        (&Value::Null, &json!(true))
    );
}
