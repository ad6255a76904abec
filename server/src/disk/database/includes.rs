//! Which files a C file includes, judged by its `#include` lines alone, whatever conditions they stand under.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use holds_ide::Build;

use crate::disk::SourceFile;

/// Remembers what it has read.
#[derive(Default)]
pub(super) struct Includes(Mutex<Known>);

#[derive(Default)]
struct Known {
    /// The names that each file includes.
    names: HashMap<PathBuf, Vec<String>>,
    /// `None` where there is no file.
    real_paths: HashMap<PathBuf, Option<PathBuf>>,
}

impl Includes {
    /// `wanted` is a real path.
    pub fn leads_to(&self, file: &Path, build: &Build, wanted: &Path) -> bool {
        let Known { names, real_paths } = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let (mut pending, mut seen) = (vec![file.to_owned()], HashSet::new());
        pending.extend(build.forced_headers().filter_map(|path| path.canonicalize().ok()));
        if pending.iter().any(|own| own == wanted) {
            return true;
        }
        while let Some(file) = pending.pop() {
            for name in names.entry(file.clone()).or_insert_with(|| included_names(&file)).iter() {
                let folders = file.parent().into_iter().chain(build.header_folders());
                // All that may be meant are followed, as `#include_next` goes past the first.
                for path in folders.map(|folder| folder.join(name)) {
                    let real = real_paths
                        .entry(path)
                        .or_insert_with_key(|path| path.canonicalize().ok().filter(|real| real.is_file()));
                    match real {
                        Some(real) if real == wanted => return true,
                        Some(real) if seen.insert(real.clone()) => pending.push(real.clone()),
                        _ => {}
                    }
                }
            }
        }
        false
    }
}

fn included_names(file: &Path) -> Vec<String> {
    let Some(Ok(file)) = file.is_file().then(|| SourceFile::read(file)) else { return Vec::new() };
    let name = |line: &str| {
        let rest = line.trim_start().strip_prefix('#')?.trim_start().strip_prefix("include")?;
        Some(rest.split(['"', '<', '>']).nth(1)?.to_owned())
    };
    file.content.split(['\r', '\n']).filter_map(name).collect()
}
