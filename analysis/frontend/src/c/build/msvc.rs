//! The flags of cl.exe and clang-cl. Each may start with `/` or with `-`.

use super::driver::Words;
use super::{Build, Definition, Family, Forced, Literals, Standard, gcc};
use crate::c::pattern::matches_any;

/// Flags for diagnostics, debugging, code generation and output files.
const HARMLESS: &str = "c nologo W* w* O* Z7 Zi ZI Zo* Zl Zm* Zf ZH:* F* G* EH* MP* Y* Q* LD* TC Tc* sdl* \
    analyze* bigobj diagnostics:* errorReport:* external:W* external:anglebrackets external:templates* fp:* \
    guard:* JMC* permissive* showIncludes* sourceDependencies* utf-8 validate-charset* volatile:* Zc:inline* \
    Zc:wchar_t* Zc:forScope* Zc:preprocessor* Zc:strictStrings* Zc:__cplusplus* Brepro favor:* fsanitize* \
    experimental:* d2* fcolor-diagnostics fdiagnostics-* -";

const IMPLIED: [(&str, &str); 3] =
    [("RTC*", "__MSVC_RUNTIME_CHECKS"), ("fsanitize=address", "__SANITIZE_ADDRESS__"), ("LDd", "_DEBUG")];

pub(super) fn read(build: &mut Build, words: &mut Words) {
    (build.switches.microsoft_extensions, build.switches.literals) = (true, Literals::Unknown);
    if build.compiler.family == Family::Clang {
        build.switches.literals = Literals::Utf8;
    }
    // Those that clang-cl hands on to Clang.
    let mut passed = Vec::new();
    while let Some(word) = words.next() {
        if let Some(file) = word.strip_prefix('@') {
            build.unread_flags = Some(file.into());
        }
        let Some(flag) = word.strip_prefix(['/', '-']) else { continue };
        if flag == "link" {
            break;
        }
        if let Some(own) = flag.strip_prefix("clang:") {
            passed.push(own.to_owned());
        } else if word == "-target" {
            passed.extend([word].into_iter().chain(words.next()));
        } else if flag == "Xclang" {
            passed.extend(words.next());
        } else if matches_any("--* -m32 -m64 -fwrapv -fno-* -march=*", &word) {
            passed.push(word);
        } else if !is_source(&word) && !preprocessor(build, words, flag) && !language(build, flag) {
            build.note_unknown_flag(&word);
        }
    }
    while words.next().is_some() {}
    words.insert(passed.iter().map(String::as_str));
    gcc::read(build, words);
}

/// An absolute path on Unix starts like a flag.
fn is_source(word: &str) -> bool {
    word.starts_with('/') && word[1..].contains('/') && word.ends_with(".c")
}

fn preprocessor(build: &mut Build, words: &mut Words, flag: &str) -> bool {
    let directory = words.directory;
    let path = |value: String| directory.join(if cfg!(windows) { value } else { value.replace('\\', "/") });
    if let Some(definition) = words.value(flag, "D") {
        let has_value = definition.contains('=');
        build.macros.push(Definition::Define(if has_value {
            definition
        } else {
            definition.replacen('#', "=", 1)
        }));
    } else if let Some(name) = words.value(flag, "U") {
        build.macros.push(Definition::Undefine(name));
    } else if let Some(folder) = words.value(flag, "I") {
        build.folders.user.push(path(folder));
    } else if let Some(folder) = ["external:I", "imsvc"].iter().find_map(|own| words.value(flag, own)) {
        build.folders.system.push(path(folder));
    } else if let Some(name) = words.value(flag, "FI") {
        build.forced.push(Forced { name, folder: None, macros_only: false });
    } else if matches!(flag, "MD" | "MDd" | "MT" | "MTd") {
        build.imply("_DLL", flag.starts_with("MD").then_some("1"));
        build.imply("_DEBUG", flag.ends_with('d').then_some("1"));
    } else if let Some((_, name)) = IMPLIED.iter().find(|(own, _)| matches_any(own, flag)) {
        build.imply(name, Some("1"));
    } else {
        return false;
    }
    true
}

fn language(build: &mut Build, flag: &str) -> bool {
    let switches = &mut build.switches;
    match flag {
        "TP" => build.is_foreign = true,
        "J" => switches.signed_char = Some(false),
        "X" => build.folders.no_standard = true,
        "Za" => switches.strict = true,
        "std:c11" => switches.standard = Some(Standard::C11),
        "std:c17" => switches.standard = Some(Standard::C17),
        "std:clatest" => switches.standard = Some(Standard::C23),
        "utf-8" => switches.literals = Literals::Utf8,
        "Zc:trigraphs" => switches.trigraphs = Some(true),
        _ if flag.starts_with("openmp") => switches.openmp = true,
        _ if flag.starts_with("arch:") => switches.chooses_features = true,
        _ if let Some(most) = flag.strip_prefix("Zp") => {
            switches.pack = Some(most.parse().unwrap_or(1).max(1))
        }
        _ => return matches_any(HARMLESS, flag) || matches_any("source-charset:* execution-charset:*", flag),
    }
    true
}
