//! The editor's settings, from JSON.

use std::path::{Path, PathBuf};

use holds_ide::Settings;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::config::{Layer, parse_data_model};

/// The `holds` section, whether or not the client wrapped it.
pub(super) fn section(value: &Value) -> &Value {
    let settings = value.get("settings").unwrap_or(value);
    settings.get("holds").unwrap_or(settings)
}

/// Whether a push of settings is meant for Holds. Clients also push `null`, and other servers' sections.
pub(super) fn concerns_holds(pushed: &Value) -> bool {
    let keys = ["domain", "techniques", "hints", "pointerChecks", "c"];
    pushed.get("settings").unwrap_or(pushed).get("holds").is_some()
        || pushed.as_object().is_some_and(|own| own.is_empty())
        || keys.iter().any(|key| section(pushed).get(key).is_some())
}

/// Each setting from the first of `sections` that mentions it without fault, and a complaint about each fault.
pub(super) fn read(sections: &[&Value], root: &Path) -> (Layer, Vec<String>) {
    let mut reader = Reader { sections, complaints: Vec::new() };
    let layer = Layer {
        domain: reader.get("domain", |name: String| Settings::parse(&name, &[""; 0]).map(|_| name)),
        techniques: reader
            .get("techniques", |names: Vec<String>| Settings::parse("auto", &names).map(|_| names)),
        hints: reader.get("hints", |name: String| name.parse()),
        pointer_checks: reader.get("pointerChecks", Ok),
        include_dirs: reader
            .get("c/includePaths", |paths: Vec<PathBuf>| {
                Ok(paths.iter().map(|path| root.join(path)).collect())
            })
            .unwrap_or_default(),
        defines: reader.get("c/defines", Ok).unwrap_or_default(),
        data_model: reader.get("c/dataModel", |name: String| parse_data_model(&name)),
        target: reader.get("c/target", |name: String| name.parse()),
        ..Layer::default()
    };
    (layer, reader.complaints)
}

struct Reader<'a> {
    sections: &'a [&'a Value],
    complaints: Vec<String>,
}

impl Reader<'_> {
    fn get<Raw: DeserializeOwned, T>(
        &mut self,
        path: &str,
        parse: impl Fn(Raw) -> Result<T, String>,
    ) -> Option<T> {
        for value in self.sections.iter().filter_map(|section| section.pointer(&format!("/{path}"))) {
            // Lua has one empty value for lists and tables.
            let is_empty = value.as_array().is_some_and(Vec::is_empty)
                || value.as_object().is_some_and(|own| own.is_empty());
            if value.is_null() || value == "" || is_empty {
                return None;
            }
            match Raw::deserialize(value).map_err(|error| error.to_string()).and_then(&parse) {
                Ok(setting) => return Some(setting),
                Err(error) => {
                    self.complaints.push(format!("holds.{} is ignored: {error}", path.replace('/', ".")))
                }
            }
        }
        None
    }
}
