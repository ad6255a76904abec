//! How a file is compiled: the compiler, its target, and every flag that changes what the text means.

mod abi;
mod driver;
mod gcc;
mod msvc;
mod system;
mod target;

use std::path::{Path, PathBuf};

pub(super) use self::abi::{Abi, BitFields};
pub(super) use self::system::Installation;
pub use self::target::Target;
pub(super) use self::target::{Architecture, System};
use super::{DataModel, Headers, Options};

/// The default is GCC for x86-64 Linux, with no flags.
#[derive(Clone, PartialEq, Eq, Debug, Default)]
pub struct Build {
    pub(super) compiler: Compiler,
    pub(super) target: Target,
    /// What the command names as its target, if Holds does not know it.
    pub(super) unknown_target: Option<String>,
    /// The command compiles the file as another language, such as C++.
    pub(super) is_foreign: bool,
    /// A response file that is not there.
    pub(super) unread_flags: Option<String>,
    pub(super) switches: Switches,
    /// In the order of the command line.
    pub(super) macros: Vec<Definition>,
    pub(super) forced: Vec<Forced>,
    pub(super) folders: Folders,
    /// The file that includes this one, if this one is not compiled alone.
    pub(super) includer: Option<PathBuf>,
    /// The includer's own `#define` lines that this file may ask for.
    pub(super) preset: Vec<String>,
    pub(super) notes: Vec<String>,
}

#[derive(Clone, PartialEq, Eq, Debug, Default)]
pub(super) struct Compiler {
    pub family: Family,
    /// The major version, if its name gives one.
    pub version: Option<u32>,
    /// Where it is installed, if the command says so: the folder above its `bin`.
    pub prefix: Option<PathBuf>,
    /// As its name or a flag spells it.
    pub triple: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub(super) enum Family {
    #[default]
    Gcc,
    Clang,
    Msvc,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub(super) enum Standard {
    C89,
    C94,
    C99,
    C11,
    C17,
    C23,
}

/// `None` leaves a choice to the compiler and the target.
#[derive(Clone, PartialEq, Eq, Debug, Default)]
pub(super) struct Switches {
    pub standard: Option<Standard>,
    /// `-std=c99` rather than `-std=gnu99`.
    pub strict: bool,
    /// `-std=c2x` rather than `-std=c23`.
    pub draft: bool,
    pub trigraphs: Option<bool>,
    pub signed_char: Option<bool>,
    pub unsigned_bit_fields: bool,
    pub microsoft_bit_fields: Option<bool>,
    /// A member that is a struct with a tag and no name lends its fields to the outer one.
    pub microsoft_extensions: bool,
    pub short_enums: Option<bool>,
    pub short_wchar: bool,
    /// The most that a field is aligned to.
    pub pack: Option<u64>,
    pub pack_all: bool,
    pub align_double: bool,
    pub double_bytes: Option<u64>,
    pub long_double_bytes: Option<u64>,
    pub single_precision_constants: bool,
    /// Signed overflow wraps around.
    pub wraps: bool,
    /// Another file may give a value to a global that this one defines without one.
    pub common: Option<bool>,
    pub freestanding: bool,
    /// The names of the C library may be the program's own.
    pub no_builtins: bool,
    pub gnu_inline: bool,
    pub openmp: bool,
    pub literals: Literals,
    /// A flag chooses the processor's features, and with them macros that Holds does not list.
    pub chooses_features: bool,
    /// One may take away a feature that the target has by default.
    pub drops_features: bool,
    /// A flag loosens the rules for floats, which some macros tell.
    pub chooses_math: bool,
    /// The microcontroller, as `-mmcu` names it.
    pub device: Option<String>,
}

/// What a character outside ASCII becomes in a narrow literal.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default)]
pub(super) enum Literals {
    #[default]
    AsSaved,
    Utf8,
    Unknown,
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub(super) enum Definition {
    /// As it follows `-D`.
    Define(String),
    Undefine(String),
    /// A macro that another flag brings with it, or takes away. `-D` and `-U` win over it.
    Implied(&'static str, Option<&'static str>),
}

/// A header that is read before the file.
#[derive(Clone, PartialEq, Eq, Debug)]
pub(super) struct Forced {
    pub name: String,
    /// The folder that is searched first.
    pub folder: Option<PathBuf>,
    pub macros_only: bool,
}

/// Where headers are sought, in this order. The system's own folders come before `after`.
#[derive(Clone, PartialEq, Eq, Debug, Default)]
pub(super) struct Folders {
    pub quote: Vec<PathBuf>,
    pub user: Vec<PathBuf>,
    pub system: Vec<PathBuf>,
    pub after: Vec<PathBuf>,
    pub sysroot: Option<PathBuf>,
    pub no_standard: bool,
    /// What a file of specs chooses instead of the compiler's usual C library.
    pub library: Option<Library>,
    /// `-I-`: a header in quotes is not sought beside the file that names it.
    pub not_beside: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Library {
    NewlibNano,
    Picolibc,
}

impl Build {
    /// A plain `cc` on the machine that Holds runs on.
    pub fn for_host() -> Build {
        let target = Target::host();
        let family = match target.system {
            System::Darwin | System::FreeBsd => Family::Clang,
            System::Windows => Family::Msvc,
            _ => Family::Gcc,
        };
        Build { target, compiler: Compiler { family, ..Compiler::default() }, ..Build::default() }
    }

    /// The user's own choice, which wins over the command's.
    pub fn set_target(&mut self, target: Target) {
        if target != self.target {
            let family = match target.system {
                System::Windows => Family::Msvc,
                System::Darwin => Family::Clang,
                _ if self.compiler.family == Family::Msvc => Family::Gcc,
                _ => self.compiler.family,
            };
            self.compiler = Compiler { family, ..Compiler::default() };
        }
        (self.target, self.unknown_target) = (target, None);
    }

    pub fn set_data_model(&mut self, model: DataModel) {
        let target = self.target.with_model(model);
        if target.system != self.target.system {
            self.set_target(target);
        }
        (self.target, self.unknown_target) = (target, None);
    }

    /// These folders are searched first, and these macros defined last.
    pub fn add_flags(&mut self, include_dirs: &[PathBuf], defines: &[String]) {
        self.folders.user.splice(0..0, include_dirs.iter().cloned());
        self.macros.extend(defines.iter().cloned().map(Definition::Define));
    }

    /// The file is read as a part of this one, after all that comes before its `#include`.
    pub fn set_includer(&mut self, file: PathBuf) {
        self.includer = Some(file);
    }

    /// Tells this build from one with the same flags whose includer defines other macros for the file.
    pub fn set_preset(&mut self, definitions: Vec<String>) {
        self.preset = definitions;
    }

    /// A remark on where the flags come from, to be shown with the file.
    pub fn add_note(&mut self, note: String) {
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// The project's own folders of headers, in the order of the search.
    pub fn header_folders(&self) -> impl Iterator<Item = &Path> {
        let Folders { quote, user, system, after, .. } = &self.folders;
        [quote, user, system, after].into_iter().flatten().map(PathBuf::as_path)
    }

    /// The headers that are read before the file, as they are named.
    pub fn forced_headers(&self) -> impl Iterator<Item = PathBuf> {
        self.forced.iter().map(|own| own.folder.clone().unwrap_or_default().join(&own.name))
    }

    /// Its `-D` and `-include` flags, near enough to C to tell which words they have.
    pub(super) fn as_directives(&self) -> String {
        let macros = self.macros.iter().filter_map(|own| match own {
            Definition::Define(text) => Some(format!("#define {text}\n")),
            Definition::Undefine(_) | Definition::Implied(..) => None,
        });
        let headers = self.forced_headers().chain(self.forced.iter().map(|own| PathBuf::from(&own.name)));
        macros.chain(headers.map(|path| format!("#include \"{}\"\n", path.display()))).collect()
    }

    /// With the compiler's version filled in, and what is installed for it.
    pub(super) fn installed(&self, headers: &dyn Headers) -> (Build, Installation) {
        let (mut build, installation) = (self.clone(), self.installation(headers));
        build.compiler.version = build.compiler.version.or(installation.version);
        (build, installation)
    }

    /// Whether the same tokens mean the same in both.
    pub(super) fn gives_the_same_meaning(&self, other: &Build) -> bool {
        let is_understood =
            |own: &Build| own.unknown_target.is_none() && !own.is_foreign && own.unread_flags.is_none();
        (&self.compiler, self.target, &self.switches) == (&other.compiler, other.target, &other.switches)
            && is_understood(self)
            && is_understood(other)
    }

    pub(super) fn standard(&self) -> Standard {
        self.switches.standard.unwrap_or(match (self.compiler.family, self.version()) {
            (Family::Gcc, ..5) => Standard::C89,
            (Family::Gcc, 5..8) | (Family::Clang, ..11) => Standard::C11,
            (Family::Gcc, 15..) => Standard::C23,
            _ => Standard::C17,
        })
    }

    /// The compiler's major version, or a common one if it is not known.
    pub(super) fn version(&self) -> u32 {
        self.compiler.version.unwrap_or(match self.compiler.family {
            Family::Gcc => 12,
            Family::Clang => 16,
            Family::Msvc => 19,
        })
    }

    /// C23 has none, but the compilers that knew only its draft kept them.
    pub(super) fn has_trigraphs(&self) -> bool {
        let is_before_c23 = self.standard() < Standard::C23 || !self.is_at_least(14, 18);
        let is_strict = self.switches.strict && self.compiler.family != Family::Msvc;
        self.switches.trigraphs.unwrap_or(is_strict && is_before_c23)
    }

    /// Whether the compiler is GCC or Clang, from the given version on.
    pub(super) fn is_at_least(&self, gcc: u32, clang: u32) -> bool {
        match self.compiler.family {
            Family::Gcc => self.version() >= gcc,
            Family::Clang => self.version() >= clang,
            Family::Msvc => false,
        }
    }

    pub(super) fn has_common_globals(&self) -> bool {
        self.switches.common.unwrap_or(!self.is_at_least(10, 11))
    }
}

impl From<Options> for Build {
    fn from(options: Options) -> Build {
        let mut build = Build::default();
        build.set_data_model(options.data_model);
        build.add_flags(&options.include_dirs, &options.defines);
        build
    }
}
