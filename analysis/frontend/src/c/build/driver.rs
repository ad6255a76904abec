//! From a compiler's command to a build. The compiler is known by its name alone: it is never run.

use std::path::Path;

use super::{Architecture, Build, Definition, Family, System, Target, gcc, msvc};
use crate::c::pattern::matches_any;

/// Programs that stand before the compiler on a command line, and run it.
const LAUNCHERS: [&str; 10] =
    ["cmake", "-e", "ccache", "sccache", "distcc", "icecc", "buildcache", "gomacc", "env", "zig"];

/// The macros by which the compilers of vendors are known. One with a `!` is a macro of GCC's that they lack.
const VENDORS: [(&str, &str); 10] = [
    ("iccarm icc430 iccavr", "__IAR_SYSTEMS_ICC__ !__GNUC__"),
    ("iccarm", "__ICCARM__"),
    ("icc430", "__ICC430__"),
    ("iccavr", "__ICCAVR__"),
    ("armcc", "__CC_ARM !__GNUC__"),
    ("armcc armclang", "__ARMCC_VERSION"),
    ("armcl cl430", "__TI_COMPILER_VERSION__ !__GNUC__"),
    ("armcl", "__TI_ARM__"),
    ("tiarmclang", "__ti__"),
    ("icx", "__INTEL_LLVM_COMPILER"),
];
/// In the form that the preprocessor has for a number that it cannot know.
const ANY_VERSION: &str = "__holds_one_of(version, 9, 1, 999999999)";

/// The words of a command that are yet to be read.
pub(super) struct Words<'a> {
    /// The next one is last.
    rest: Vec<String>,
    pub directory: &'a Path,
}

impl Words<'_> {
    pub fn next(&mut self) -> Option<String> {
        self.rest.pop()
    }

    /// Has these read next.
    pub fn insert<'w>(&mut self, words: impl DoubleEndedIterator<Item = &'w str>) {
        self.rest.extend(words.rev().map(String::from));
    }

    /// The value of a flag, which is joined to it or is the next word.
    pub fn value(&mut self, word: &str, flag: &str) -> Option<String> {
        match word.strip_prefix(flag)? {
            "" => self.next(),
            joined => Some(joined.into()),
        }
    }
}

impl Build {
    /// `arguments` starts with the compiler, and has its response files filled in. Each `-arch` is a build.
    pub fn from_command(arguments: &[String], directory: &Path) -> Vec<Build> {
        let named = arguments.windows(2).filter(|pair| pair[0] == "-arch");
        let with_last = |pair: &[String]| Build::read_command(&[arguments, pair].concat(), directory);
        let builds: Vec<Build> = named.map(with_last).collect();
        if builds.is_empty() { vec![Build::read_command(arguments, directory)] } else { builds }
    }

    fn read_command(arguments: &[String], directory: &Path) -> Build {
        let is_launcher = |word: &&String| LAUNCHERS.contains(&&*program_name(word)) || word.contains('=');
        let (before, arguments) = arguments.split_at(arguments.iter().take_while(is_launcher).count());
        let mut arguments = arguments.iter();
        let mut build = Build::for_host();
        let Some(compiler) = arguments.next() else { return build };
        let mut rest: Vec<String> = arguments.cloned().collect();
        let is_microsoft =
            build.name_compiler(compiler, directory) || rest.iter().any(|w| w == "--driver-mode=cl");
        rest.reverse();
        let mut words = Words { rest, directory };
        if is_microsoft {
            msvc::read(&mut build, &mut words);
        } else {
            gcc::read(&mut build, &mut words);
        }
        for (variable, list) in before.iter().filter_map(|word| word.split_once('=')) {
            let folders = list.split(':').map(|folder| directory.join(folder));
            match variable {
                "CPATH" => build.folders.user.extend(folders),
                "C_INCLUDE_PATH" => build.folders.system.extend(folders),
                _ => {}
            }
        }
        build
    }

    /// Returns whether it takes its flags as cl.exe does.
    fn name_compiler(&mut self, program: &str, directory: &Path) -> bool {
        let name = program_name(program);
        let mut parts: Vec<&str> = name.split('-').collect();
        parts.pop_if(|last| matches!(*last, "posix" | "win32"));
        let version = parts.pop_if(|last| last.starts_with(|first: char| first.is_ascii_digit()));
        let tool = parts.pop().unwrap_or_default();
        if program.contains(['/', '\\']) {
            self.compiler.prefix = directory.join(program).ancestors().nth(2).map(Path::to_owned);
        }
        self.compiler.version = version.and_then(|version| version.split('.').next()?.parse().ok());
        self.is_foreign = tool.ends_with("++");
        match tool {
            "cl" => {
                self.compiler.family = if parts == ["clang"] { Family::Clang } else { Family::Msvc };
                self.target = Target::new(microsoft_architecture(program), System::Windows);
                return true;
            }
            "armclang" | "tiarmclang" => (self.compiler.family, self.target) = (Family::Clang, ARM),
            "iccarm" | "armcc" | "armcl" => self.target = ARM,
            "icc430" | "cl430" => self.name_target("msp430"),
            "iccavr" => self.name_target("avr"),
            "sdcc" | "xc8" | "c51" | "emcc" => self.name_target(tool),
            "clang" | "clang++" | "icx" => self.compiler.family = Family::Clang,
            "gcc" | "g++" if self.target.is_windows() => {
                (self.compiler.family, self.target.system) = (Family::Gcc, System::MinGw);
            }
            "gcc" | "g++" | "cc" | "c++" | "mpicc" => {}
            "c89" | "c99" => gcc::set_standard(self, tool),
            _ if matches_any("icc tcc pcc", tool) || tool.ends_with("gcc") => {
                self.add_note(format!(
                    "Holds does not know the compiler `{name}`, and takes it to be like GCC"
                ));
            }
            _ => self.unknown_target = Some(name.clone()),
        }
        for (_, macros) in VENDORS.iter().filter(|(tools, _)| matches_any(tools, tool)) {
            for definition in macros.split(' ') {
                match definition.strip_prefix('!') {
                    Some(name) => self.imply(name, None),
                    None if definition.contains("VERSION") || definition.ends_with("ICC__") => {
                        self.imply(definition, Some(ANY_VERSION))
                    }
                    None => self.imply(definition, Some("1")),
                }
            }
        }
        match parts[..] {
            [] | ["afl" | "hfuzz" | "llvm" | "colorgcc"] => {}
            ["musl"] => self.target.system = System::Musl,
            ["mingw32"] => self.name_target("i686-mingw32"),
            _ => self.name_target(&parts.join("-")),
        }
        if tool == "gcc" && self.compiler.triple.is_some() {
            self.compiler.family = Family::Gcc;
        }
        false
    }

    pub(super) fn name_target(&mut self, triple: &str) {
        let target = triple.parse().ok();
        self.target = target.unwrap_or(self.target);
        self.unknown_target = target.is_none().then(|| triple.into());
        self.compiler.triple = Some(triple.into());
    }

    pub(super) fn imply(&mut self, name: &'static str, value: Option<&'static str>) {
        self.macros.retain(|own| !matches!(own, Definition::Implied(earlier, _) if *earlier == name));
        self.macros.push(Definition::Implied(name, value));
    }

    pub(super) fn note_unknown_flag(&mut self, flag: &str) {
        self.add_note(format!("Holds does not know the flag `{flag}`, which may change what the file means"));
    }
}

const ARM: Target = Target::new(Architecture::Arm, System::BareMetal);

/// In lower case, without folders or `.exe`. A database from Windows may be read on any system.
fn program_name(program: &str) -> String {
    let name = program.rsplit(['/', '\\']).next().unwrap_or(program).to_ascii_lowercase();
    name.strip_suffix(".exe").unwrap_or(&name).into()
}

/// Each cl.exe builds for one architecture, which names its folder, as in `Hostx64\x86\cl.exe`.
fn microsoft_architecture(program: &str) -> Architecture {
    match program.to_ascii_lowercase().rsplit(['/', '\\']).nth(1) {
        Some("x86" | "amd64_x86") => Architecture::X86,
        Some("arm64") => Architecture::Aarch64,
        _ => Architecture::X86_64,
    }
}
