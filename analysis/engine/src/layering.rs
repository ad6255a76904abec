//! Keeps the folders of this crate free of import cycles.

use std::path::Path;

/// Each may use only those before it.
const FOLDERS: [&str; 6] = ["graph", "infer", "prove", "refute", "driver", "explain"];

/// The folders behind the names that the crate's root exports.
const EXPORTS: [(&str, &str); 3] = [("driver", "Analysis"), ("driver", "Outcome"), ("driver", "Proof")];

fn imports(path: &Path) -> String {
    if path.is_dir() {
        return path.read_dir().unwrap().map(|entry| imports(&entry.unwrap().path())).collect();
    }
    let text = std::fs::read_to_string(path).unwrap();
    text.split("crate::").skip(1).map(|rest| format!(" {}", rest.split([';', '(']).next().unwrap())).collect()
}

#[test]
fn no_folder_uses_a_later_one() {
    for (place, folder) in FOLDERS.iter().enumerate() {
        let text = imports(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(folder));
        let words: Vec<&str> = text.split(|own: char| !own.is_alphanumeric() && own != '_').collect();
        for later in &FOLDERS[place + 1..] {
            let exported = EXPORTS.iter().filter(|(home, _)| home == later).map(|(_, name)| name);
            for name in exported.chain([later]) {
                assert!(!words.contains(name), "`{folder}` uses `{name}`");
            }
        }
    }
}

/// Otherwise a wrong meaning would be in a proof and in its certificate alike.
#[test]
fn certificates_do_not_use_the_shared_meaning_of_operators() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/explain/certificate");
    assert!(!imports(&folder).contains("operators"));
}
