//! Every file under `tests/cases`, against its `//~` marks.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde_json::Value;

use crate::support::folder::{Folder, items};

/// The word and the rest of each mark, by line.
fn marks(text: &str) -> BTreeMap<u64, (&str, &str)> {
    let marked = (1..)
        .zip(text.lines())
        .filter_map(|(number, line)| Some((number, line.split_once("//~ ")?.1.trim())));
    marked.map(|(number, mark)| (number, mark.split_once(' ').unwrap_or((mark, "")))).collect()
}

fn on_line(report: &Value, line: u64) -> Vec<&Value> {
    items(&report["checks"]).iter().filter(|check| check["line"] == line).collect()
}

fn is_safe(report: &Value, line: u64) -> bool {
    let checks = on_line(report, line);
    !checks.is_empty()
        && checks.iter().all(|check| check["verdict"] == "proved" || check["verdict"] == "unreachable")
}

/// What is wrong with a marked line, given the report for each set of flags.
fn judge(reports: &BTreeMap<&str, Value>, line: u64, (word, rest): (&str, &str)) -> Option<String> {
    let checks = on_line(&reports[""], line);
    let has = |field: &str| checks.iter().any(|check| check.get(field).is_some());
    if checks.is_empty() {
        return Some("no check".into());
    }
    if word == "safe" {
        return has("counterexample").then(|| "UNSOUND: refuted".into());
    }
    if word == "proved" {
        let flags = ["", rest].into_iter().find(|flags| !is_safe(&reports[flags], line))?;
        return Some(format!("not proved with `{flags}`"));
    }
    if let Some((flags, _)) = reports.iter().find(|(_, report)| is_safe(report, line)) {
        return Some(format!("UNSOUND: proved with `{flags}`"));
    }
    let is_met = match word {
        "fails" => has("counterexample"),
        "fix" | "fixable" => has("precondition"),
        "nofix" => !has("precondition"),
        "unprovable" => true,
        _ => false,
    };
    (!is_met).then(|| format!("the mark `{word}` is not met"))
}

/// The case, with its whole folder if that is a project.
fn copy(root: &Path, name: &str) -> Folder {
    let (folder, path) = (Folder::with(&[]), root.join(name));
    let project =
        path.ancestors().find(|own| own.starts_with(root) && own.join("compile_commands.json").exists());
    for file in files_under(project.unwrap_or(&path)) {
        folder.write(file.strip_prefix(root).unwrap().to_str().unwrap(), std::fs::read(&file).unwrap());
    }
    folder
}

fn files_under(path: &Path) -> impl Iterator<Item = PathBuf> {
    ignore::Walk::new(path).map(|entry| entry.unwrap().into_path()).filter(|path| path.is_file())
}

fn faults(folder: &Folder, name: &str, text: &str) -> Vec<String> {
    let marks = marks(text);
    let flags: BTreeSet<_> =
        marks.values().filter(|(word, _)| *word == "proved").map(|(_, rest)| *rest).chain([""]).collect();
    let reports: BTreeMap<_, _> =
        flags.into_iter().map(|flags| (flags, folder.check(&format!("{flags} {name}")))).collect();
    let mut faults: Vec<_> =
        marks.iter().filter_map(|(&line, &mark)| Some((line, judge(&reports, line, mark)?))).collect();
    faults.extend(items(&reports[""]["errors"]).iter().map(|error| (0, error.to_string())));
    for check in items(&reports[""]["checks"]) {
        let line = check["line"].as_u64().unwrap();
        let is_open = check["verdict"] == "unproved" || check["verdict"] == "fails";
        if is_open && check["kind"] != "pointer" && !marks.contains_key(&line) {
            faults.push((line, "an unmarked check is not proved".into()));
        }
    }
    if marks.values().any(|(word, _)| word.starts_with("fix")) {
        let fixed = folder.check(&format!("--fix {name}"));
        let text = folder.read(name);
        let open = self::marks(&text)
            .into_iter()
            .filter(|(line, (word, _))| word.starts_with("fix") && !is_safe(&fixed, *line));
        faults
            .extend(open.map(|(line, _)| (line, "not proved after --fix (a line of the fixed file)".into())));
    }
    faults.into_iter().map(|(line, fault)| format!("{name}:{line}: {fault}")).collect()
}

#[test]
fn every_case_meets_its_marks() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/cases");
    let case = |path: PathBuf| {
        let text = String::from_utf8_lossy(&std::fs::read(&path).unwrap()).into_owned();
        let is_case = match path.extension()?.to_str()? {
            "h" => text.contains("//~"),
            extension => matches!(extension, "toy" | "c"),
        };
        is_case.then(|| (path.strip_prefix(&root).unwrap().to_str().unwrap().replace('\\', "/"), text))
    };
    let cases: Vec<_> = files_under(&root).filter_map(case).collect();
    assert!(!cases.is_empty());
    let faults_of = |(name, text): &(String, String)| faults(&copy(&root, name), name, text);
    let faults: Vec<_> = cases.par_iter().flat_map(faults_of).collect();
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}
