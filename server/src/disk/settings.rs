//! The settings that the folders above a file give it: `holds.toml` and `compile_commands.json`.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use serde::Deserialize;

use super::database::Database;
use super::{SourceFile, lock};
use crate::config::{Layer, parse_data_model};

/// Parses each of those files once. To see changes, make a new one.
#[derive(Default)]
pub(crate) struct SettingsFiles {
    manifests: Parsed<Layer>,
    databases: Parsed<Database>,
}

struct Parsed<T>(Mutex<HashMap<PathBuf, Result<Arc<T>, String>>>);

#[derive(Deserialize, Default)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
struct Manifest {
    domain: Option<String>,
    #[serde(alias = "with")]
    techniques: Option<Vec<String>>,
    hints: Option<String>,
    pointer_checks: Option<bool>,
    c: CTable,
}

#[derive(Deserialize, Default)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
struct CTable {
    include_paths: Vec<PathBuf>,
    defines: Vec<String>,
    data_model: Option<String>,
    target: Option<String>,
}

impl SettingsFiles {
    pub fn database_for(&self, file: &Path) -> Option<PathBuf> {
        nearest(&in_real_folder(file), &["compile_commands.json", "build/compile_commands.json"])
    }

    pub fn sources(&self, database: &Path) -> Option<Vec<PathBuf>> {
        Some(self.databases.get(database, Database::read).ok()?.sources())
    }

    /// What the files that can be read say, and what is wrong with the others.
    pub fn layer_for(&self, file: &Path, database: Option<&Path>) -> (Layer, Vec<String>) {
        let file = in_real_folder(file);
        let database = database.map(|path| {
            Ok(Layer {
                builds: self.databases.get(path, Database::read)?.builds_for(&file),
                ..Layer::default()
            })
        });
        let manifest = nearest(&file, &["holds.toml"])
            .map(|path| Ok((*self.manifests.get(&path, read_manifest)?).clone()));
        let (mut layer, mut complaints) = (Layer::default(), Vec::new());
        for read in database.into_iter().chain(manifest) {
            match read {
                Ok(upper) => layer = Layer::over(&upper, &layer),
                Err(complaint) => complaints.push(complaint),
            }
        }
        (layer, complaints)
    }
}

impl<T> Default for Parsed<T> {
    fn default() -> Self {
        Parsed(Mutex::default())
    }
}

impl<T> Parsed<T> {
    fn get(&self, path: &Path, read: fn(&Path) -> Result<T, String>) -> Result<Arc<T>, String> {
        let read = || read(path).map(Arc::new).map_err(|error| format!("in {}: {error}", path.display()));
        let mut parsed = lock(&self.0);
        parsed.entry(path.to_owned()).or_insert_with(read).clone()
    }
}

/// An absolute path with no link or `..` among its folders. The file itself need not exist.
pub(super) fn in_real_folder(file: &Path) -> PathBuf {
    let file = std::path::absolute(file).unwrap_or_else(|_| file.to_owned());
    let real = || Some(file.parent()?.canonicalize().ok()?.join(file.file_name()?));
    real().unwrap_or(file)
}

fn nearest(file: &Path, names: &[&str]) -> Option<PathBuf> {
    let folders = file.ancestors().skip(1);
    folders.flat_map(|folder| names.iter().map(|name| folder.join(name))).find(|path| path.is_file())
}

fn read_manifest(path: &Path) -> Result<Layer, String> {
    let content = SourceFile::read(path)?.content;
    let manifest: Manifest = toml::from_str(&content).map_err(|error| {
        let before = error.span().and_then(|span| content.get(..span.start)).unwrap_or_default();
        format!("line {}: {}", before.matches('\n').count() + 1, error.message())
    })?;
    let layer = Layer {
        domain: manifest.domain,
        techniques: manifest.techniques,
        hints: manifest.hints.as_deref().map(str::parse).transpose()?,
        pointer_checks: manifest.pointer_checks,
        include_dirs: manifest.c.include_paths.iter().map(|folder| path.with_file_name(folder)).collect(),
        defines: manifest.c.defines,
        data_model: manifest.c.data_model.as_deref().map(parse_data_model).transpose()?,
        target: manifest.c.target.as_deref().map(str::parse).transpose()?,
        ..Layer::default()
    };
    layer.resolve()?;
    Ok(layer)
}
