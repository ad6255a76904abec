//! The include folders, macros and data model in a Clang compilation database.

use std::fs;
use std::path::{Path, PathBuf};

use holds_ide::DataModel;
use serde::Deserialize;

use super::project::in_real_folder;
use crate::config::Layer;

pub(super) struct CompileCommands(Vec<Entry>);

#[derive(Deserialize)]
struct Entry {
    directory: PathBuf,
    file: PathBuf,
    arguments: Option<Vec<String>>,
    command: Option<String>,
}

impl CompileCommands {
    pub fn read(path: &Path) -> Result<CompileCommands, String> {
        let bytes = fs::read(path).map_err(|error| error.to_string())?;
        let content = String::from_utf8_lossy(&bytes);
        let mut entries: Vec<Entry> = serde_json::from_str(content.trim_start_matches('\u{FEFF}'))
            .map_err(|error| error.to_string())?;
        for entry in &mut entries {
            entry.directory = path.with_file_name(&entry.directory);
            entry.file = entry.directory.join(&entry.file);
        }
        Ok(CompileCommands(entries))
    }

    /// A header has no entry of its own, and takes that of the C file of the same name.
    pub fn layer_for(&self, file: &Path) -> Layer {
        let entry = |file: &Path| {
            let mut namesakes = self.0.iter().filter(|entry| entry.file.file_name() == file.file_name());
            namesakes.find(|entry| in_real_folder(&entry.file) == file)
        };
        entry(file).or_else(|| entry(&file.with_extension("c"))).map(Entry::layer).unwrap_or_default()
    }
}

impl Entry {
    fn layer(&self) -> Layer {
        let arguments = self.arguments.clone().or_else(|| shlex::split(self.command.as_deref()?));
        let mut arguments = arguments.unwrap_or_default().into_iter();
        let mut layer = Layer::default();
        while let Some(argument) = arguments.next() {
            let mut value_of = |flag: &str| match argument.strip_prefix(flag)? {
                "" => arguments.next(),
                joined => Some(joined.to_owned()),
            };
            if let Some(folder) =
                ["-I", "-isystem", "-iquote", "-idirafter"].into_iter().find_map(&mut value_of)
            {
                layer.include_dirs.push(self.directory.join(folder));
            } else if let Some(definition) = value_of("-D") {
                layer.defines.push(definition);
            } else if let Some(name) = value_of("-U") {
                layer.defines.retain(|definition| definition.split(['=', '(']).next() != Some(&name));
            } else if argument == "-m32" {
                layer.data_model = Some(DataModel::Ilp32);
            } else if argument == "-m64" {
                layer.data_model = Some(DataModel::Lp64);
            }
        }
        layer
    }
}
