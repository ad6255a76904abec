//! Settings, and how those from several sources combine.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use holds_ide::{COptions, DataModel, Density, DiagnosticOptions, Input, Language, Settings};

use crate::disk::DiskHeaders;

/// What one source says: the command line, the editor, `holds.toml` or `compile_commands.json`.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Layer {
    pub domain: Option<String>,
    pub techniques: Option<Vec<String>>,
    pub hints: Option<Density>,
    pub pointer_checks: Option<bool>,
    pub include_dirs: Vec<PathBuf>,
    pub defines: Vec<String>,
    pub data_model: Option<DataModel>,
}

/// The settings in force for one file.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Config {
    pub settings: Settings,
    pub hints: Density,
    pub pointer_checks: bool,
    pub c: COptions,
}

impl Config {
    pub fn input(&self, language: Language, path: &Path, headers: Arc<DiskHeaders>) -> Input {
        match language {
            Language::Toy => Input::Toy,
            Language::C => Input::C { path: path.to_owned(), options: self.c.clone(), headers },
        }
    }

    /// `name` is the file's, as a command should give it.
    pub fn diagnostic_options(&self, name: &str) -> DiagnosticOptions {
        DiagnosticOptions { path: name.to_owned(), pointers: self.pointer_checks }
    }
}

impl Layer {
    /// This layer's choices win. Its folders are searched first, and its macros defined last.
    pub fn over(&self, lower: &Layer) -> Layer {
        Layer {
            domain: self.domain.clone().or_else(|| lower.domain.clone()),
            techniques: self.techniques.clone().or_else(|| lower.techniques.clone()),
            hints: self.hints.or(lower.hints),
            pointer_checks: self.pointer_checks.or(lower.pointer_checks),
            include_dirs: [&self.include_dirs[..], &lower.include_dirs].concat(),
            defines: [&lower.defines[..], &self.defines].concat(),
            data_model: self.data_model.or(lower.data_model),
        }
    }

    /// Fills in the defaults. The error names a wrong domain or technique.
    pub fn resolve(&self) -> Result<Config, String> {
        Ok(Config {
            settings: self.settings_for(self.domain.as_deref().unwrap_or("auto"))?,
            hints: self.hints.unwrap_or_default(),
            pointer_checks: self.pointer_checks.unwrap_or(false),
            c: COptions {
                include_dirs: self.include_dirs.clone(),
                defines: self.defines.clone(),
                data_model: self.data_model.unwrap_or_default(),
            },
        })
    }

    /// `domain` with this layer's techniques.
    pub fn settings_for(&self, domain: &str) -> Result<Settings, String> {
        Settings::parse(domain, self.techniques.as_deref().unwrap_or_default())
    }
}

pub(crate) fn parse_data_model(name: &str) -> Result<DataModel, String> {
    match name.to_ascii_lowercase().as_str() {
        "lp64" => Ok(DataModel::Lp64),
        "ilp32" => Ok(DataModel::Ilp32),
        _ => Err(format!("unknown data model `{name}`; expected lp64 or ilp32")),
    }
}
