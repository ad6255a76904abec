//! Settings, and how those from several sources combine.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use holds_ide::{
    Analyser, Build, CInput, Cache, DataModel, Density, DiagnosticOptions, Input, Language, Project,
    Settings, Target, name_in_commands,
};

use crate::disk::{DiskHeaders, SettingsFiles, language_of};

/// All that a file's results depend on, apart from its text and that of other sources.
#[derive(Default)]
pub(crate) struct Environment {
    pub chosen: Chosen,
    pub files: SettingsFiles,
    /// A later one has a higher number.
    pub serial: u64,
}

/// What the command line says, or the editor for its workspace and for each of its folders.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Chosen {
    pub workspace: Layer,
    pub folders: Vec<(PathBuf, Layer)>,
}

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
    pub target: Option<Target>,
    /// The file is C, whatever its name.
    pub is_c: bool,
    /// How the compilation database says that the file is compiled.
    pub builds: Vec<Build>,
}

/// The settings in force for one file.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Config {
    pub settings: Settings,
    pub hints: Density,
    pub pointer_checks: bool,
    pub builds: Vec<Build>,
    /// Those for C that `holds run` would not find in the project's files.
    pub flags: Vec<String>,
}

impl Environment {
    pub fn with_flags(flags: Layer) -> Environment {
        Environment { chosen: Chosen { workspace: flags, folders: Vec::new() }, ..Environment::default() }
    }

    /// With what is wrong with the files that hold the settings.
    pub fn config_for(&self, file: &Path, language: Language) -> (Result<Config, String>, Vec<String>) {
        let database = self.files.database_for(file).filter(|_| language == Language::C);
        self.config_in(database.as_deref(), file)
    }

    /// For a file of that database, which may lie outside its folder.
    pub fn builds_in(&self, database: &Path, file: &Path) -> Vec<Build> {
        self.config_in(Some(database), file).0.map_or(vec![Build::for_host()], |config| config.builds)
    }

    /// The innermost of the editor's folders around the file has the say.
    fn config_in(&self, database: Option<&Path>, file: &Path) -> (Result<Config, String>, Vec<String>) {
        let around = self.chosen.folders.iter().filter(|(folder, _)| file.starts_with(folder));
        let innermost = around.max_by_key(|(folder, _)| folder.as_os_str().len());
        let (from_files, complaints) = self.files.layer_for(file, database);
        (innermost.map_or(&self.chosen.workspace, |(_, layer)| layer).resolve_over(&from_files), complaints)
    }
}

impl Config {
    pub fn analyser(
        &self,
        language: Language,
        path: &Path,
        headers: Arc<DiskHeaders>,
        project: Option<Arc<Project>>,
        cache: Arc<Cache>,
    ) -> Analyser {
        if language == Language::Toy {
            return Analyser::new(Input::Toy, self.settings.clone(), cache);
        }
        let mut flags = self.flags.clone();
        flags.extend((language_of(path) != language).then(|| "--c".into()));
        let input = CInput { path: path.to_owned(), builds: self.builds.clone(), headers, flags, project };
        Analyser::for_c(input, self.settings.clone(), cache)
    }

    /// `path` is the file's, as a command should give it.
    pub fn diagnostic_options(&self, path: &Path) -> DiagnosticOptions {
        DiagnosticOptions { path: name_in_commands(path), pointers: self.pointer_checks }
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
            data_model: self.data_model.or(lower.data_model.filter(|_| self.target.is_none())),
            target: self.target.or(lower.target),
            is_c: self.is_c || lower.is_c,
            builds: [&self.builds[..], &lower.builds].concat(),
        }
    }

    /// Fills in the defaults. The error names a wrong domain or technique.
    pub fn resolve(&self) -> Result<Config, String> {
        Ok(Config {
            settings: self.settings_for(self.domain.as_deref().unwrap_or("auto"))?,
            hints: self.hints.unwrap_or_default(),
            pointer_checks: self.pointer_checks.unwrap_or(false),
            builds: self.complete_builds(),
            flags: Vec::new(),
        })
    }

    /// For the layer of the command line or of the editor, over that of the project's files.
    fn resolve_over(&self, files: &Layer) -> Result<Config, String> {
        Ok(Config { flags: self.flags(), ..self.over(files).resolve()? })
    }

    fn complete_builds(&self) -> Vec<Build> {
        let mut builds = if self.builds.is_empty() { vec![Build::for_host()] } else { self.builds.clone() };
        for build in &mut builds {
            self.target.into_iter().for_each(|target| build.set_target(target));
            self.data_model.into_iter().for_each(|model| build.set_data_model(model));
            build.add_flags(&self.include_dirs, &self.defines);
        }
        builds
    }

    fn flags(&self) -> Vec<String> {
        // Clap would drop an `=` that starts a joined value.
        let folder = |folder: &PathBuf| format!("-I{}", name_in_commands(folder)).replacen("-I=", "-I./=", 1);
        let model = self.data_model.map(|model| if model == DataModel::Lp64 { "lp64" } else { "ilp32" });
        (self.include_dirs.iter().map(folder))
            .chain(self.defines.iter().map(|definition| format!("-D{definition}")))
            .chain(self.target.into_iter().flat_map(|target| ["--target".into(), target.to_string()]))
            .chain(model.into_iter().flat_map(|model| ["--data-model".into(), model.into()]))
            .collect()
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
