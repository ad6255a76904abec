//! Settings from the editor and from files, applied without a restart.

use serde_json::{Value, json};

use crate::support::client::{Client, rich, uri_of};
use crate::support::folder::{Folder, items};
use crate::support::programs::{COUNT, POINTER_C, SIZED_C};

fn push(client: &mut Client, settings: Value) {
    client.inbox.clear();
    client.notify("workspace/didChangeConfiguration", json!({"settings": {"holds": settings}}));
}

fn warnings_under(client: &mut Client, settings: &str) -> usize {
    items(&client.settle_when(|status| status["settings"] == settings)).len()
}

#[test]
fn settings_come_at_start_by_push_and_by_pull() {
    let options = json!({"status": true, "settings": {"domain": "interval"}});
    let mut client = Client::start_with(json!({"capabilities": rich(), "initializationOptions": options}));
    client.open(COUNT);
    assert_eq!(warnings_under(&mut client, "interval"), 1);
    push(&mut client, json!({"domain": "zone", "techniques": ["unroll"]}));
    assert_eq!(warnings_under(&mut client, "zone with unroll"), 0);
    client.next("workspace/inlayHint/refresh");
    client.settings = json!({"domain": "sign"});
    client.notify("workspace/didChangeConfiguration", json!({"settings": null}));
    assert_eq!(warnings_under(&mut client, "sign"), 1);
}

#[test]
fn hint_density_applies_at_once() {
    let mut client = Client::with(COUNT);
    let counts = ["off", "loops", "all"].map(|density| {
        push(&mut client, json!({"hints": density}));
        client.hints().len()
    });
    assert!(counts[0] == 0 && counts[0] < counts[1] && counts[1] < counts[2], "{counts:?}");
}

#[test]
fn unset_settings_defer_to_the_manifest_which_is_watched() {
    let folder = Folder::with(&[("holds.toml", "domain = 'interval'")]);
    let mut client = Client::start(rich());
    client.uri = uri_of(&folder.path("mes données/a b.toy"));
    client.open(COUNT);
    assert_eq!(warnings_under(&mut client, "interval"), 1);
    push(&mut client, json!({"domain": "octagon"}));
    assert_eq!(warnings_under(&mut client, "octagon"), 0);
    push(&mut client, json!({"domain": "", "techniques": [], "hints": null}));
    assert_eq!(warnings_under(&mut client, "interval"), 1);
    folder.write("holds.toml", "domain = 'zone'");
    client.notify("workspace/didChangeWatchedFiles", json!({"changes": []}));
    assert_eq!(warnings_under(&mut client, "zone"), 0);
    folder.write("holds.toml", "domian = 'zone'");
    client.notify("textDocument/didSave", client.document());
    assert!(client.next("window/showMessage")["message"].as_str().unwrap().contains("`domian`"));
}

#[test]
fn a_wrong_setting_is_named_and_the_others_apply() {
    let mut client = Client::with(COUNT);
    push(&mut client, json!({"domain": "interval", "hints": 3, "techniques": ["magic"]}));
    let message = client.next("window/showMessage")["message"].to_string();
    assert!(message.contains("holds.hints") && message.contains("`magic`"), "{message}");
    assert_eq!(warnings_under(&mut client, "interval"), 1);
}

#[test]
fn c_follows_its_options_and_its_headers() {
    let folder = Folder::with(&[("include/size.h", "#define SIZE (BASE + 0)\n")]);
    let options =
        json!({"status": true, "settings": {"c": {"includePaths": ["include"], "defines": ["BASE=9"]}}});
    let params =
        json!({"capabilities": {}, "rootUri": uri_of(folder.root()), "initializationOptions": options});
    let mut client = Client::start_with(params);
    client.uri = uri_of(&folder.path("a.c"));
    client.open(SIZED_C);
    assert_eq!(client.settle()[0]["severity"], 1);
    push(&mut client, json!({"c": {"defines": ["BASE=8"]}}));
    assert_eq!(client.settle(), json!([]));
    folder.write("include/size.h", "#define SIZE (BASE + 1)\n");
    client.notify("textDocument/didSave", client.document());
    assert_eq!(client.settle()[0]["severity"], 1);
}

#[test]
fn c_is_quiet_about_pointers_and_syntax() {
    let mut client = Client::start(rich());
    client.uri = "untitled:a.c".into();
    client.open(&format!("{POINTER_C}int broken(void) {{ return 1 +; }}\n"));
    assert_eq!(client.settle(), json!([]));
    push(&mut client, json!({"pointerChecks": true}));
    let published = client.take(|message| message["params"]["diagnostics"][0].is_object());
    assert_eq!(published["params"]["diagnostics"][0]["range"]["start"]["line"], 1);
}

#[test]
fn a_broken_database_is_named_once_and_leaves_the_manifest_in_force() {
    let folder = Folder::with(&[("holds.toml", "domain = 'zone'"), ("compile_commands.json", "[{")]);
    let mut client = Client::start(rich());
    client.uri = uri_of(&folder.path("a.c"));
    client.open(POINTER_C);
    assert!(client.next("window/showMessage")["message"].as_str().unwrap().contains("compile_commands.json"));
    assert_eq!(warnings_under(&mut client, "zone"), 0);
    client.notify("textDocument/didSave", client.document());
    client.replace("*cells;", "1;");
    client.settle();
    assert!(client.inbox.iter().all(|message| message["method"] != "window/showMessage"));
}

#[test]
fn a_status_follows_verdicts_that_only_change_places() {
    let mut client = Client::start(rich());
    client.uri = "untitled:a.c".into();
    client.open("void f(int x) {\n    if (x) assert(A);\n    else assert(!A);\n}\n");
    client.settle();
    for (define, line) in [("A=0", 1), ("A=1", 2)] {
        push(&mut client, json!({"c": {"defines": [define]}}));
        let diagnostics = client.settle_when(|status| status["fails"] == 1);
        assert_eq!(diagnostics[0]["range"]["start"]["line"], line);
    }
}

#[test]
fn the_target_of_c_is_a_setting() {
    let mut client = Client::start(rich());
    client.uri = "file:///sum.c".into();
    client.open("int f(void) { return 32767 + 1; }");
    assert_eq!(warnings_under(&mut client, "auto"), 0);
    push(&mut client, json!({"domain": "interval", "c": {"target": "avr"}}));
    assert_eq!(warnings_under(&mut client, "interval"), 1);
}

#[test]
fn an_unsaved_header_reaches_the_files_that_include_it() {
    let folder = Folder::with(&[("size.h", "#define SIZE 8\n")]);
    let mut client = Client::start(rich());
    let (uri, header) = (uri_of(&folder.path("a.c")), uri_of(&folder.path("size.h")));
    client.uri = uri.clone();
    client.open(SIZED_C);
    assert_eq!(client.settle(), json!([]));
    let mut await_failures = |method: &str, params: Value, count: usize| {
        client.inbox.clear();
        client.notify(method, params);
        let params = |message: &Value| message["params"].clone();
        client.take(|own| {
            params(own)["uri"] == uri && params(own)["diagnostics"].as_array().map(Vec::len) == Some(count)
        });
    };
    let opened = json!({"uri": header, "languageId": "c", "version": 1, "text": "#define SIZE 9\n"});
    await_failures("textDocument/didOpen", json!({"textDocument": opened}), 1);
    for (version, size, failures) in [(2, 7, 0), (3, 20, 1)] {
        let (document, change) =
            (json!({"uri": header, "version": version}), json!({"text": format!("#define SIZE {size}\n")}));
        await_failures(
            "textDocument/didChange",
            json!({"textDocument": document, "contentChanges": [change]}),
            failures,
        );
    }
    await_failures("textDocument/didClose", json!({"textDocument": {"uri": header}}), 0);
}

#[test]
fn an_included_file_is_watched_whatever_its_suffix() {
    let folder = Folder::with(&[("list.def", "")]);
    let mut client =
        Client::start(json!({"workspace": {"didChangeWatchedFiles": {"dynamicRegistration": true}}}));
    client.uri = uri_of(&folder.path("a.c"));
    client.open("#include \"list.def\"\n#include \"not_yet\"\n");
    let patterns = json!([{"globPattern": "**/*.def"}, {"globPattern": "**/not_yet"}]);
    client.take(|message| message["params"]["registrations"][0]["registerOptions"]["watchers"] == patterns);
}

#[test]
fn each_folder_of_the_workspace_has_its_own_settings() {
    let folder = Folder::with(&[("two/include/size.h", "#define SIZE 9\n")]);
    let [one, two] = ["one", "two"].map(|name| json!({"uri": uri_of(&folder.path(name)), "name": name}));
    let mut client = Client::start_with(
        json!({"capabilities": rich(), "workspaceFolders": [one], "initializationOptions": {"status": true}}),
    );
    client.settings = json!({"domain": "zone", two["uri"].as_str().unwrap(): {"domain": "sign", "c": {"includePaths": ["include"]}}});
    client.notify("workspace/didChangeWorkspaceFolders", json!({"event": {"added": [two], "removed": []}}));
    client.uri = uri_of(&folder.path("one/a.toy"));
    client.open(COUNT);
    assert_eq!(warnings_under(&mut client, "zone"), 0);
    client.uri = uri_of(&folder.path("two/a.c"));
    client.open(SIZED_C);
    assert_eq!(client.settle_when(|status| status["settings"] == "sign")[0]["severity"], 1);
}
