//! Finding the files under some paths, and working through them in parallel.

use std::collections::HashSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::time::Duration;

use ignore::WalkBuilder;
use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;

use super::terminal::visible;
use crate::disk::has_extension;
use crate::{STACK_SIZE, describe_panic};

/// Files stay in the order given, each once. A folder gives its files with one of `extensions`, sorted.
pub(super) fn discover(paths: &[PathBuf], extensions: &[&str]) -> Result<Vec<PathBuf>, String> {
    let mut files = Vec::new();
    for path in paths {
        if path.is_dir() {
            files.extend(search(path, extensions)?);
        } else {
            files.push(path.clone());
        }
    }
    if files.is_empty() {
        let folders: Vec<_> = paths.iter().map(|path| path.display().to_string()).collect();
        return Err(format!(
            "no .{} file in {} (hidden and ignored files are left out)",
            extensions.join(" or ."),
            folders.join(", ")
        ));
    }
    let mut seen = HashSet::new();
    files.retain(|file| seen.insert(file.canonicalize().unwrap_or_else(|_| file.clone())));
    Ok(files)
}

fn search(folder: &Path, extensions: &[&str]) -> Result<Vec<PathBuf>, String> {
    let mut walk = WalkBuilder::new(folder);
    walk.require_git(false).add_custom_ignore_filename(".holdsignore").sort_by_file_name(Ord::cmp);
    let mut files = Vec::new();
    for entry in walk.build() {
        let path = match entry {
            Ok(entry) => entry.into_path(),
            Err(error) if error.is_io() => {
                return Err(format!("cannot search {}: {error}", folder.display()));
            }
            // A pattern that cannot be read ignores nothing, as in git.
            Err(_) => continue,
        };
        if has_extension(&path, extensions) && path.is_file() {
            files.push(path.strip_prefix(".").map(Path::to_owned).unwrap_or(path));
        }
    }
    Ok(files)
}

/// Each file's result, in order. A panic costs only its own file.
pub(super) fn each<T: Send>(
    files: &[PathBuf],
    work: impl Fn(&Path) -> Result<T, String> + Sync,
) -> Vec<Result<T, String>> {
    let work = |file: &PathBuf| {
        catch_unwind(AssertUnwindSafe(|| work(file))).unwrap_or_else(|panic| Err(describe_panic(&*panic)))
    };
    if let [file] = files {
        return vec![work(file)];
    }
    let bar = progress_bar(files.len());
    let step = |file: &PathBuf| {
        bar.set_message(visible(&file.display().to_string()));
        let result = work(file);
        bar.inc(1);
        result
    };
    let threads = std::thread::available_parallelism().map_or(1, usize::from).min(files.len());
    let results = match rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_SIZE).build() {
        Ok(pool) => pool.install(|| files.par_iter().with_max_len(1).map(step).collect()),
        // Under a tight memory cap there may be no room for more stacks.
        Err(_) => files.iter().map(step).collect(),
    };
    bar.finish_and_clear();
    results
}

/// It draws only if standard error is a terminal.
fn progress_bar(length: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("[{bar:30}] {pos}/{len} {elapsed} {wide_msg}")
        .expect("the template is valid")
        .progress_chars("=> ");
    let bar = ProgressBar::new(length as u64).with_style(style);
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(250));
    }
    bar
}
