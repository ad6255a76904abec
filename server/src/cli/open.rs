//! A file from disk with its settings, ready to be analysed.

use std::path::Path;
use std::sync::Arc;

use holds_ide::{Analyser, Cache, DiagnosticOptions, Language, Severity, Snapshot, Text, TextEdit};

use super::{Status, print_aside, snippet, to_the_end};
use crate::config::{Config, Environment, Layer};
use crate::disk::{self, Projects, SourceFile};

/// What the files of one command share.
pub(super) struct Batch {
    environment: Arc<Environment>,
    projects: Projects,
    /// For the files of projects. Any other has a cache of its own, which is freed with it.
    cache: Arc<Cache>,
}

impl Batch {
    /// The error says what is wrong with the flags.
    pub fn new(flags: &Layer) -> Result<Batch, String> {
        flags.resolve()?;
        let environment = Environment::with_flags(flags.clone()).into();
        Ok(Batch { environment, projects: Projects::default(), cache: Cache::for_batch().into() })
    }
}

pub(super) struct OpenFile {
    /// The path as the user gave it.
    pub name: String,
    pub config: Config,
    source: SourceFile,
    text: Text,
    analyser: Analyser,
}

impl OpenFile {
    pub fn new(path: &Path, batch: &Batch) -> Result<OpenFile, String> {
        let source = SourceFile::read(path)?;
        let language =
            if batch.environment.chosen.workspace.is_c { Language::C } else { disk::language_of(path) };
        let (config, complaints) = batch.environment.config_for(path, language);
        complaints.into_iter().next().map_or(Ok(()), Err)?;
        let config = config?;
        let project =
            (language == Language::C).then(|| batch.projects.around(path, &batch.environment)).flatten();
        let cache = if project.is_some() { batch.cache.clone() } else { Arc::default() };
        let analyser = config.analyser(language, path, Arc::default(), project, cache);
        let text = Text::new(&source.content, 0);
        Ok(OpenFile { name: path.display().to_string(), config, source, text, analyser })
    }

    /// For a command that takes one file: the error names it.
    pub fn alone(path: &Path, flags: &Layer) -> Result<OpenFile, String> {
        OpenFile::new(path, &Batch::new(flags)?).map_err(|error| format!("{}: {error}", path.display()))
    }

    /// The functions and the errors in the text, with hardly any analysis.
    pub fn glance(&mut self) -> Arc<Snapshot> {
        to_the_end(|cancel| self.analyser.update_linked(&self.text, cancel))
    }

    /// The final results.
    pub fn settle(&mut self) -> Arc<Snapshot> {
        to_the_end(|cancel| self.analyser.settle(&self.text, cancel))
    }

    /// Changes the file on disk and here, or neither.
    pub fn rewrite(&mut self, edits: &[TextEdit]) -> Result<(), String> {
        let mut text = self.text.clone();
        let changes = text.apply(edits);
        self.source.replace(&text.to_string())?;
        changes.iter().for_each(|change| self.analyser.edit(change));
        self.text = text;
        Ok(())
    }

    pub fn diagnostic_options(&self) -> DiagnosticOptions {
        self.config.diagnostic_options(&self.source.path)
    }

    /// Prints the errors in the text to standard error.
    pub fn print_errors(&self, snapshot: &Snapshot) -> Status {
        let mut status = Status::Success;
        for error in snapshot.errors().iter().filter(|error| error.severity == Severity::Error) {
            print_aside(&snippet::diagnostic(&self.name, snapshot.text(), error, None));
            status = Status::Error;
        }
        status
    }
}
