//! A small editor with one document, which keeps its own copy of the text.

use std::path::Path;

use serde_json::{Value, json};
use tower_lsp_server::ls_types::Uri;

use super::folder::{items, strings};
use super::wire::Wire;

pub struct Client {
    pub wire: Wire,
    /// The server's capabilities.
    pub offer: Value,
    /// The answer to `workspace/configuration`. A folder gets what stands under its URI, if anything does.
    pub settings: Value,
    pub uri: String,
    pub text: String,
    pub version: i64,
    /// What has come and has not been taken.
    pub inbox: Vec<Value>,
    /// The last diagnostics published.
    diagnostics: Value,
    requests: i64,
}

/// What a modern editor announces.
pub fn rich() -> Value {
    json!({
        "textDocument": {
            "hover": {"contentFormat": ["markdown", "plaintext"]},
            "publishDiagnostics": {"relatedInformation": true, "tagSupport": {"valueSet": [1, 2]}},
            "codeAction": {
                "codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix"]}},
                "isPreferredSupport": true, "dataSupport": true, "resolveSupport": {"properties": ["edit"]},
            },
            "completion": {"completionItem": {"snippetSupport": true}},
            "documentSymbol": {"hierarchicalDocumentSymbolSupport": true},
            "rename": {"prepareSupport": true},
        },
        "workspace": {
            "applyEdit": true, "configuration": true, "workspaceEdit": {"documentChanges": true},
            "inlayHint": {"refreshSupport": true},
        },
    })
}

pub fn position(line: u64, character: u64) -> Value {
    json!({"line": line, "character": character})
}

pub fn uri_of(path: &Path) -> String {
    Uri::from_file_path(path).unwrap().as_str().to_owned()
}

impl Client {
    pub fn unstarted() -> Client {
        Client {
            wire: Wire::start(),
            offer: Value::Null,
            settings: Value::Null,
            uri: "untitled:one".into(),
            text: String::new(),
            version: 0,
            inbox: Vec::new(),
            diagnostics: Value::Null,
            requests: 0,
        }
    }

    pub fn start(capabilities: Value) -> Client {
        Client::start_with(json!({"capabilities": capabilities, "initializationOptions": {"status": true}}))
    }

    pub fn start_with(params: Value) -> Client {
        let mut client = Client::unstarted();
        client.offer = client.request("initialize", params)["capabilities"].take();
        client.notify("initialized", json!({}));
        client
    }

    /// A rich client with `text` open and analysed.
    pub fn with(text: &str) -> Client {
        let mut client = Client::start(rich());
        client.open(text);
        client.settle();
        client
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.wire.send(json!({"method": method, "params": params}));
    }

    /// Sends a request and returns its id.
    pub fn ask(&mut self, method: &str, params: Value) -> i64 {
        self.requests += 1;
        self.wire.send(json!({"id": self.requests, "method": method, "params": params}));
        self.requests
    }

    pub fn response(&mut self, id: impl Into<Value>) -> Value {
        let id = id.into();
        self.take(|message| message.get("method").is_none() && message["id"] == id)
    }

    #[track_caller]
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.ask(method, params);
        let mut response = self.response(id);
        assert!(response.get("result").is_some(), "{method}: {response}");
        response["result"].take()
    }

    pub fn error_of(&mut self, method: &str, params: Value) -> Value {
        let id = self.ask(method, params);
        self.response(id)["error"].take()
    }

    /// Waits for a message, answering the server's requests on the way.
    pub fn take(&mut self, wanted: impl Fn(&Value) -> bool) -> Value {
        if let Some(index) = self.inbox.iter().position(&wanted) {
            return self.inbox.remove(index);
        }
        loop {
            let message = self.wire.receive().expect("the server has ended");
            self.react(&message);
            if wanted(&message) {
                return message;
            }
            self.inbox.push(message);
        }
    }

    /// The parameters of the next request or notification of this kind.
    pub fn next(&mut self, method: &str) -> Value {
        self.take(|message| message["method"] == method)["params"].take()
    }

    fn react(&mut self, message: &Value) {
        let result = match message["method"].as_str() {
            Some("textDocument/publishDiagnostics") => return self.diagnostics = message["params"].clone(),
            Some("workspace/configuration") => {
                let section = |item: &Value| item["scopeUri"].as_str().and_then(|uri| self.settings.get(uri));
                let sections = items(&message["params"]["items"]).iter();
                sections.map(|item| section(item).unwrap_or(&self.settings).clone()).collect()
            }
            Some("workspace/applyEdit") => json!({"applied": true}),
            Some(_) if message.get("id").is_some() => Value::Null,
            _ => return,
        };
        self.wire.send(json!({"id": message["id"], "result": result}));
    }

    pub fn open(&mut self, text: &str) {
        let language = if self.uri.ends_with(".c") { "c" } else { "toy" };
        (self.text, self.version) = (text.to_owned(), self.version + 1);
        let document =
            json!({"uri": self.uri, "languageId": language, "version": self.version, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": document}));
    }

    /// Sends a change without applying it here.
    pub fn send_change(&mut self, change: Value) {
        self.version += 1;
        let document = json!({"uri": self.uri, "version": self.version});
        self.notify("textDocument/didChange", json!({"textDocument": document, "contentChanges": [change]}));
    }

    /// Replaces the first `old` by `new`, as an incremental change.
    pub fn replace(&mut self, old: &str, new: &str) {
        let change = json!({"range": self.range_of(old), "text": new});
        self.text = self.text.replacen(old, new, 1);
        self.send_change(change);
    }

    /// Applies a list of text edits, or a workspace edit.
    pub fn apply(&mut self, edit: &Value) {
        let forms = [edit, &edit["changes"][&self.uri], &edit["documentChanges"][0]["edits"]];
        let mut edits = forms.into_iter().find_map(Value::as_array).expect("an edit").clone();
        assert!(!edits.is_empty(), "{edit}");
        edits.sort_by_key(|edit| self.offset(&edit["range"]["start"]));
        for edit in edits.iter().rev() {
            let span = self.offset(&edit["range"]["start"])..self.offset(&edit["range"]["end"]);
            self.text.replace_range(span, edit["newText"].as_str().unwrap());
            self.send_change(json!({"range": edit["range"], "text": edit["newText"]}));
        }
    }

    /// The final diagnostics of the current version.
    pub fn settle(&mut self) -> Value {
        self.settle_when(|_| true)
    }

    /// The diagnostics once a final status meets `wanted`.
    pub fn settle_when(&mut self, wanted: impl Fn(&Value) -> bool) -> Value {
        let version = self.version;
        self.take(|message| {
            let status = &message["params"];
            let is_final = status["version"] == version && status["busy"] == false;
            message["method"] == "holds/status" && is_final && wanted(status)
        });
        assert_eq!(self.diagnostics["version"], version);
        self.diagnostics["diagnostics"].clone()
    }

    pub fn document(&self) -> Value {
        json!({"textDocument": {"uri": self.uri}})
    }

    /// Parameters that point at the start of the first `needle`.
    pub fn at(&self, needle: &str) -> Value {
        json!({"textDocument": {"uri": self.uri}, "position": self.range_of(needle)["start"]})
    }

    pub fn everywhere(&self) -> Value {
        json!({"textDocument": {"uri": self.uri}, "range": {"start": position(0, 0), "end": position(1 << 30, 0)}})
    }

    pub fn hover(&mut self, needle: &str) -> String {
        let hover = self.request("textDocument/hover", self.at(needle));
        hover["contents"]["value"].as_str().unwrap_or_default().to_owned()
    }

    pub fn hints(&mut self) -> Vec<String> {
        strings(&self.request("textDocument/inlayHint", self.everywhere()), "label")
    }

    pub fn actions(&mut self, needle: &str, only: Value) -> Vec<Value> {
        let mut params = self.document();
        params["range"] = self.range_of(needle);
        params["context"] = json!({"diagnostics": self.diagnostics["diagnostics"], "only": only});
        items(&self.request("textDocument/codeAction", params)).to_vec()
    }

    pub fn range_of(&self, needle: &str) -> Value {
        let start = self.text.find(needle).unwrap_or_else(|| panic!("no `{needle}` in {}", self.text));
        json!({"start": self.position(start), "end": self.position(start + needle.len())})
    }

    fn position(&self, offset: usize) -> Value {
        let before = self.text[..offset].replace("\r\n", "\n");
        let lines: Vec<_> = before.split(['\n', '\r']).collect();
        let last = lines[lines.len() - 1];
        let column =
            if self.offer["positionEncoding"] == "utf-8" { last.len() } else { last.encode_utf16().count() };
        position(lines.len() as u64 - 1, column as u64)
    }

    fn offset(&self, position: &Value) -> usize {
        let mut offsets = (0..=self.text.len()).filter(|offset| self.text.is_char_boundary(*offset));
        let is_whole =
            |offset: usize| !(self.text[..offset].ends_with('\r') && self.text[offset..].starts_with('\n'));
        offsets
            .find(|offset| is_whole(*offset) && self.position(*offset) == *position)
            .expect("a place in the text")
    }

    /// Waits for the server to end.
    pub fn exit_status(mut self) -> Option<i32> {
        while self.wire.receive().is_some() {}
        self.wire.process.wait().unwrap().code()
    }
}
