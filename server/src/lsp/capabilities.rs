//! What the client can do, and what the server offers it in return.

use holds_ide::Encoding;
use serde_json::{Value, json};
use tower_lsp_server::ls_types::{InitializeParams, Registration, ServerCapabilities};

use super::{actions, navigation};

/// The files that documents include add their own patterns.
pub(super) const ALWAYS_WATCHED: [&str; 4] =
    ["**/holds.toml", "**/compile_commands.json", "**/*.h", "**/*.rsp"];

/// The client's capabilities, looked up by path, and its initialization options.
pub(super) struct Support {
    capabilities: Value,
    options: Value,
    pub encoding: Encoding,
}

/// A feature that only Toy has.
struct ToyFeature {
    /// Its name in the client's capabilities, and in its method.
    name: &'static str,
    /// Its name in the server's capabilities.
    provider: &'static str,
    options: Value,
}

impl Support {
    pub fn new(params: &InitializeParams) -> Support {
        // `repair` has put them there, as they came.
        let capabilities = params.capabilities.experimental.clone().unwrap_or_default();
        let options = params.initialization_options.clone().unwrap_or_default();
        let mut support = Support { capabilities, options, encoding: Encoding::Utf16 };
        if support.lists("/general/positionEncodings", "utf-8") {
            support.encoding = Encoding::Utf8;
        }
        support
    }

    /// Whether the capability at `path` is announced, and is not `false`.
    pub fn has(&self, path: &str) -> bool {
        self.capabilities
            .pointer(path)
            .is_some_and(|value| !matches!(value, Value::Null | Value::Bool(false)))
    }

    pub fn lists(&self, path: &str, item: impl Into<Value>) -> bool {
        self.capabilities
            .pointer(path)
            .and_then(Value::as_array)
            .is_some_and(|own| own.contains(&item.into()))
    }

    pub fn number(&self, path: &str) -> Option<usize> {
        self.capabilities.pointer(path)?.as_u64()?.try_into().ok()
    }

    pub fn wants_status(&self) -> bool {
        self.options["status"] == true
    }

    pub fn hover_markdown(&self) -> bool {
        let formats =
            self.capabilities.pointer("/textDocument/hover/contentFormat").and_then(Value::as_array);
        let mut known = formats.into_iter().flatten().filter(|own| *own == "markdown" || *own == "plaintext");
        known.next().is_some_and(|preferred| preferred == "markdown")
    }

    pub fn offer(&self) -> ServerCapabilities {
        let mut offer = json!({
            "positionEncoding": if matches!(self.encoding, Encoding::Utf8) { "utf-8" } else { "utf-16" },
            "textDocumentSync": {"openClose": true, "change": 2, "save": true},
            "workspace": {"workspaceFolders": {"supported": true, "changeNotifications": true}},
            "hoverProvider": true,
            "inlayHintProvider": true,
            "codeLensProvider": {},
            "codeActionProvider": true,
            "executeCommandProvider": {"commands": actions::COMMANDS},
        });
        if self.has(actions::LITERALS) {
            offer["codeActionProvider"] = json!({"codeActionKinds": actions::KINDS, "resolveProvider": true});
        }
        for feature in self.toy_features(false) {
            let is_plain = feature.options == json!({});
            offer[feature.provider] = if is_plain { json!(true) } else { feature.options };
        }
        serde_json::from_value(offer).expect("the offer follows the protocol")
    }

    /// What is registered once the session has started.
    pub fn registrations(&self) -> Vec<Registration> {
        let registration = |method: String, options| Registration {
            id: method.clone(),
            method,
            register_options: Some(options),
        };
        let mut registrations = Vec::new();
        for ToyFeature { name, mut options, .. } in self.toy_features(true) {
            options["documentSelector"] = json!([{"language": "toy"}]);
            registrations.push(registration(format!("textDocument/{name}"), options));
        }
        registrations.extend(self.watchers(&ALWAYS_WATCHED.map(String::from)));
        if self.has("/workspace/didChangeConfiguration/dynamicRegistration") {
            registrations.push(registration("workspace/didChangeConfiguration".into(), json!({})));
        }
        registrations
    }

    /// `None` if there is no pattern, or the client cannot watch.
    pub fn watchers(&self, patterns: &[String]) -> Option<Registration> {
        let method = "workspace/didChangeWatchedFiles";
        let id = format!("{method} {}", patterns.first()?);
        let watchers: Vec<_> = patterns.iter().map(|own| json!({"globPattern": own})).collect();
        let registration =
            Registration { id, method: method.into(), register_options: Some(json!({"watchers": watchers})) };
        self.has(&format!("/{method}/dynamicRegistration")).then_some(registration)
    }

    /// Those that the client can register dynamically, or the others.
    fn toy_features(&self, dynamic: bool) -> Vec<ToyFeature> {
        if self.options["navigation"] == false {
            return Vec::new();
        }
        let prepare = self.has("/textDocument/rename/prepareSupport");
        let tokens = json!({"legend": navigation::outline::legend(), "full": true, "range": true});
        let features = [
            ("definition", "definitionProvider", json!({})),
            ("references", "referencesProvider", json!({})),
            ("documentHighlight", "documentHighlightProvider", json!({})),
            ("rename", "renameProvider", if prepare { json!({"prepareProvider": true}) } else { json!({}) }),
            ("documentSymbol", "documentSymbolProvider", json!({})),
            ("completion", "completionProvider", json!({"resolveProvider": false})),
            ("signatureHelp", "signatureHelpProvider", json!({"triggerCharacters": ["(", ","]})),
            ("foldingRange", "foldingRangeProvider", json!({})),
            ("semanticTokens", "semanticTokensProvider", tokens),
            ("formatting", "documentFormattingProvider", json!({})),
        ];
        (features.into_iter())
            .filter(|(name, ..)| self.has(&format!("/textDocument/{name}/dynamicRegistration")) == dynamic)
            .map(|(name, provider, options)| ToyFeature { name, provider, options })
            .collect()
    }
}
