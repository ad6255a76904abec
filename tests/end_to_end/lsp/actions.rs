//! Code actions, for clients of each ability.

use serde_json::{Value, json};

use crate::support::client::{Client, rich};
use crate::support::programs::{COUNT, MEAN};

const TWO_DIVISIONS: &str = "fn f(a: int, b: int) -> int {\n    var q = 1 / a;\n    return q / b;\n}\n";

#[track_caller]
fn titled(actions: &[Value], part: &str) -> Value {
    let found = actions.iter().find(|action| action["title"].as_str().unwrap().contains(part));
    found.unwrap_or_else(|| panic!("no `{part}` in {actions:#?}")).clone()
}

fn execute(client: &mut Client, command: &Value) {
    client.request(
        "workspace/executeCommand",
        json!({"command": command["command"], "arguments": command["arguments"]}),
    );
}

#[test]
fn the_preferred_fix_adds_the_precondition_once() {
    let mut client = Client::with(&MEAN.replace('\n', "\r\n"));
    let fix = titled(&client.actions("/ n", Value::Null), "n != 0");
    assert_eq!((&fix["kind"], &fix["isPreferred"]), (&json!("quickfix"), &json!(true)));
    assert_eq!(fix["diagnostics"][0]["severity"], 1);
    assert_eq!(fix["edit"]["documentChanges"][0]["textDocument"]["version"], client.version);
    client.apply(&fix["edit"]);
    assert_eq!(client.settle(), json!([]));
    assert!(!client.text.replace("\r\n", "").contains('\n'));
    assert_eq!(client.actions("/ n", json!(["quickfix"])), [] as [Value; 0]);
}

#[test]
fn the_fix_in_c_is_a_contract_comment() {
    let mut client = Client::start(rich());
    client.uri = "untitled:share.c".into();
    client.open("int share(int n) {\n    return 100 / n;\n}\n");
    client.settle();
    let fix = titled(&client.actions("/ n", Value::Null), "n != 0");
    client.apply(&fix["edit"]);
    assert_eq!(client.settle(), json!([]));
    assert!(client.text.starts_with("//@ requires n != 0;"), "{}", client.text);
}

#[test]
fn fix_all_is_resolved_later_and_not_after_an_edit() {
    let mut client = Client::with(TWO_DIVISIONS);
    let [action] = &client.actions("fn", json!(["source.fixAll"]))[..] else { panic!("one action") };
    assert_eq!((&action["kind"], &action["edit"]), (&json!("source.fixAll.holds"), &Value::Null));
    let resolved = client.request("codeAction/resolve", action.clone());
    client.apply(&resolved["edit"]);
    assert_eq!(client.settle(), json!([]));
    assert_eq!(client.error_of("codeAction/resolve", action.clone())["code"], -32801);
}

#[test]
fn a_client_that_cannot_resolve_gets_the_edit_at_once() {
    let literals = json!({"codeActionLiteralSupport": {"codeActionKind": {"valueSet": []}}});
    let mut client = Client::start(json!({"textDocument": {"codeAction": literals}}));
    client.open(TWO_DIVISIONS);
    client.settle();
    let action = client.actions("fn", json!(["source"])).remove(0);
    assert!(action["edit"]["changes"].is_object());
    client.apply(&action["edit"]);
    assert_eq!(client.settle(), json!([]));
}

#[test]
fn a_client_without_literals_gets_commands() {
    let mut client = Client::start(json!({"workspace": {"applyEdit": true}}));
    client.open(MEAN);
    client.settle();
    let command = titled(&client.actions("/ n", Value::Null), "n != 0");
    execute(&mut client, &command);
    let request = client.next("workspace/applyEdit");
    client.apply(&request["edit"]);
    assert_eq!(client.settle(), json!([]));
}

#[test]
fn an_inserted_invariant_is_proved() {
    let mut client = Client::with(COUNT);
    let action = titled(&client.actions("while", json!(["refactor"])), "invariant");
    client.apply(&action["edit"]);
    assert_eq!(client.settle_when(|status| status["proved"] == 2), json!([]));
}

#[test]
fn a_counterexample_shows_in_the_hints_until_the_next_edit() {
    let mut client = Client::with("fn f(x: int) {\n    var y = x + 5;\n    assert y != 12;\n}\n");
    let usual = client.hints();
    let actions = client.actions("y != 12", Value::Null);
    let action =
        actions.iter().find(|action| action["command"]["command"] == "holds.showCounterexample").unwrap();
    client.inbox.clear();
    execute(&mut client, &action["command"]);
    client.next("workspace/inlayHint/refresh");
    let values = client.hints().join(" ");
    assert!(values.contains('7') && values.contains("12"), "{values}");
    client.replace("\n}", "\n} ");
    client.settle();
    assert_eq!(client.hints(), usual);
}

#[test]
fn a_wrong_command_is_an_error() {
    let mut client = Client::start(rich());
    for command in ["holds.dance", "holds.showCounterexample", "holds.applyAction"] {
        let error =
            client.error_of("workspace/executeCommand", json!({"command": command, "arguments": [1]}));
        assert_eq!(error["code"], -32602);
    }
}

#[test]
fn a_save_adds_preconditions_only_if_it_names_their_kind() {
    let mut client = Client::with(TWO_DIVISIONS);
    let offered = ["source.fixAll", "source.fixAll.holds"].map(|kind| {
        let mut params = client.everywhere();
        params["context"] = json!({"diagnostics": [], "only": [kind], "triggerKind": 2});
        client.request("textDocument/codeAction", params).as_array().unwrap().len()
    });
    assert_eq!(offered, [0, 1]);
}

#[test]
fn a_deferred_edit_ends_with_its_document() {
    let mut client = Client::with(TWO_DIVISIONS);
    let action = client.actions("fn", json!(["source.fixAll"])).remove(0);
    client.notify("textDocument/didClose", client.document());
    client.version -= 1;
    client.open(MEAN);
    assert_eq!(client.error_of("codeAction/resolve", action)["code"], -32801);
}
