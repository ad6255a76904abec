//! Where the compiler and the C library keep their headers. They are found by looking, not by asking the compiler.

use std::path::{Path, PathBuf};

use super::{Architecture, Build, Family, Library, System, Target};
use crate::c::Headers;

/// What is installed for a build.
#[derive(Default)]
pub(in crate::c) struct Installation {
    /// In the order of the search.
    pub folders: Vec<PathBuf>,
    /// The major version of GCC, by the name of its folder.
    pub version: Option<u32>,
    /// The C library's headers are among the folders, so a header that they lack does not exist.
    pub has_library: bool,
}

const APPLE_ROOTS: [&str; 2] = [
    "/Library/Developer/CommandLineTools/SDKs/MacOSX.sdk",
    "/Applications/Xcode.app/Contents/Developer/Platforms/MacOSX.platform/Developer/SDKs/MacOSX.sdk",
];

impl Build {
    pub(in crate::c) fn installation(&self, headers: &dyn Headers) -> Installation {
        if self.folders.no_standard {
            return Installation { has_library: true, ..Installation::default() };
        }
        let has_library = |folder: &PathBuf| headers.exists(&folder.join("stdio.h"));
        let library = self.library_folders().into_iter().find(|group| group.iter().any(has_library));
        let library = library.filter(|_| self.folders.library != Some(Library::Picolibc));
        let is_nano = self.folders.library == Some(Library::NewlibNano);
        let nano = library
            .iter()
            .flatten()
            .filter(|_| is_nano)
            .flat_map(|own| [own.join("newlib-nano"), own.join("nano")]);
        let own = self.gcc_folder(headers);
        let compilers =
            own.iter().flat_map(|(_, folder)| [folder.clone(), folder.with_file_name("include-fixed")]);
        let folders = nano.chain(compilers).chain(library.iter().flatten().cloned());
        // Another installation lends its headers, but not its version.
        let home =
            self.compiler.prefix.as_deref().filter(|own| !own.starts_with("/usr") && *own != Path::new("/"));
        Installation {
            folders: folders.filter(|folder| headers.exists(folder)).collect(),
            version: own
                .filter(|(_, folder)| home.is_none_or(|home| folder.starts_with(home)))
                .map(|(version, _)| version),
            has_library: library.is_some(),
        }
    }

    /// A compiler for this machine also builds for its narrower sibling, with the same headers.
    fn is_native(&self) -> bool {
        let host = Target::host();
        let vendors = ["uclibc", "buildroot", "poky", "openwrt"];
        let is_cross =
            self.compiler.triple.iter().any(|triple| vendors.iter().any(|own| triple.contains(own)));
        !is_cross
            && (self.target == host
                || self.target.system == host.system && self.target.is_x86() && host.is_x86())
    }

    fn triples(&self) -> Vec<String> {
        let mut triples: Vec<String> = self.compiler.triple.iter().cloned().collect();
        triples.push(self.target.to_string());
        if self.is_native() {
            let host = Target::host();
            let vendors = ["pc-linux-gnu", "redhat-linux", "suse-linux", "alpine-linux-musl"];
            triples.push(host.to_string());
            triples.extend(vendors.map(|vendor| format!("{}-{vendor}", std::env::consts::ARCH)));
        }
        if self.target.architecture == Architecture::X86 {
            triples.insert(0, "i386-linux-gnu".into());
        }
        triples
    }

    fn prefixes(&self) -> impl Iterator<Item = &Path> {
        // For a machine with no system, Clang does not look into GCC's installation.
        let is_alone = self.compiler.family == Family::Clang
            && self.target.system == System::BareMetal
            && self.target.architecture != Architecture::Avr;
        let all = self.compiler.prefix.as_deref().into_iter().chain([Path::new("/usr")]);
        all.filter(move |prefix| !is_alone || *prefix != Path::new("/usr"))
    }

    /// The places where the C library may be, likeliest first.
    fn library_folders(&self) -> Vec<Vec<PathBuf>> {
        let triples = self.triples();
        let within_root = |root: &Path| {
            let own = triples.iter().map(|triple| root.join("usr/include").join(triple));
            let all = [root.join("usr/local/include")].into_iter().chain(own);
            all.chain([root.join("usr/include")]).collect::<Vec<_>>()
        };
        if let Some(root) = &self.folders.sysroot {
            return vec![within_root(root), vec![root.join("include")]];
        }
        let mut groups = Vec::new();
        for (prefix, triple) in
            self.prefixes().flat_map(|prefix| triples.iter().map(move |own| (prefix, own)))
        {
            if self.is_native() && self.compiler.triple.as_ref() != Some(triple) {
                continue;
            }
            groups.extend(
                [prefix.join(triple), prefix.join("lib").join(triple)].map(|own| vec![own.join("include")]),
            );
            groups.extend(["sysroot", "libc"].map(|root| within_root(&prefix.join(triple).join(root))));
        }
        match self.target.system {
            System::Darwin => groups.extend(APPLE_ROOTS.map(|root| within_root(Path::new(root)))),
            _ if self.is_native() => groups.push(within_root(Path::new("/"))),
            _ => {}
        }
        groups
    }

    /// The newest version, or the one that the compiler's name asks for, with its headers.
    fn gcc_folder(&self, headers: &dyn Headers) -> Option<(u32, PathBuf)> {
        (self.compiler.family == Family::Gcc).then_some(())?;
        let triples = self.triples();
        let homes = self
            .prefixes()
            .flat_map(|prefix| ["lib/gcc", "lib/gcc-cross", "lib64/gcc"].map(|own| prefix.join(own)));
        homes.flat_map(|home| triples.iter().map(move |triple| home.join(triple))).find_map(|home| {
            let installed = headers.list(&home).into_iter().filter_map(|name| {
                let version = name.split(['.', '-']).next()?.parse().ok()?;
                Some((version, home.join(name).join("include")))
            });
            let wanted =
                installed.filter(|(version, _)| self.compiler.version.is_none_or(|own| own == *version));
            wanted.filter(|(_, folder)| headers.exists(&folder.join("stddef.h"))).max()
        })
    }
}
