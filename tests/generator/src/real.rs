//! Real C that is at hand wherever Holds is built.

use std::path::PathBuf;
use std::process::Command;

/// Where Cargo keeps the sources of a dependency.
pub fn dependency(name: &str) -> PathBuf {
    let arguments = ["tree", "--offline", "--edges", "normal,dev", "--depth", "0", "--package", name];
    let tree =
        String::from_utf8(Command::new(env!("CARGO")).args(arguments).output().unwrap().stdout).unwrap();
    let home = std::env::var_os("CARGO_HOME")
        .map_or_else(|| std::env::home_dir().unwrap().join(".cargo"), PathBuf::from);
    let registries = home.join("registry/src").read_dir().unwrap();
    let mut folders =
        registries.map(|registry| registry.unwrap().path().join(tree.trim().replace(" v", "-")));
    folders.find(|folder| folder.join("Cargo.toml").exists()).expect("the dependency's sources")
}
