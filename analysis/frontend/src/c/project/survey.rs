//! What the words of all the sources, their headers and their flags tell of a project.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use holds_program::Cancelled;

use super::Patience;
use super::answers::Memo;
use super::member::Member;
use super::query::Query;
use super::scan::{Scan, Signs};

type Scans = Arc<[Arc<Scan>]>;

/// Scans of what the sources include. They stand until a header or the settings change.
#[derive(Default)]
pub(super) struct Included {
    /// `None` where there is no file.
    pub files: Memo<PathBuf, Option<Arc<Scan>>>,
    /// For a source and its `#include` lines, all that these and its flags lead to.
    reached: Memo<(PathBuf, Vec<String>), Scans>,
}

pub(super) struct Survey {
    /// In the order of the members.
    pub sources: Vec<Arc<Scan>>,
    /// Each once, and with whether a source without `main` includes it.
    headers: Vec<(Arc<Scan>, bool)>,
    pub signs: Signs,
}

impl Survey {
    pub fn is_defined_in_a_header(&self, name: &str) -> bool {
        self.headers.iter().any(|(header, _)| header.surface.given.contains(name))
    }

    /// Whether code that may be linked with a file that has `main` names something of that file.
    pub fn is_named_outside(&self, file: usize, name: &str) -> bool {
        let sources = self.sources.iter().enumerate().filter(|(own, _)| *own != file);
        let sources = sources.map(|(_, scan)| (scan, !scan.surface.defines_main));
        let all = sources.chain(self.headers.iter().map(|(scan, is_shared)| (scan, *is_shared)));
        let users = all.filter(|(_, is_shared)| *is_shared || self.signs.names_main).map(|(scan, _)| scan);
        let is_used = |word: &str| users.clone().any(|scan| scan.used.contains(word));
        is_made_of(name, if self.signs.pastes { 3 } else { 1 }, &is_used)
    }
}

/// Whether at most that many words, pasted together, give the name.
fn is_made_of(name: &str, parts: usize, is_word: &dyn Fn(&str) -> bool) -> bool {
    let mut splits = name.char_indices().skip(1).map(|(at, _)| name.split_at(at));
    is_word(name)
        || parts > 1 && splits.any(|(one, rest)| is_word(one) && is_made_of(rest, parts - 1, is_word))
}

impl Query<'_> {
    pub fn survey(self) -> Result<Survey, Cancelled> {
        let members = &self.project.members;
        let unscanned = members.iter().filter(|own| !own.is_scanned());
        self.for_each(unscanned.collect(), |own| _ = own.scan(self.project))?;
        let (mut sources, mut headers, mut signs) = (Vec::new(), BTreeMap::new(), Signs::default());
        for member in members {
            let source = member.scan(self.project);
            for header in self.headers_of(member, &source)?.iter() {
                let (_, is_shared) =
                    headers.entry(Arc::as_ptr(header)).or_insert_with(|| (header.clone(), false));
                (*is_shared, signs) =
                    (*is_shared || !source.surface.defines_main, signs.or(header.surface.signs));
            }
            // C++ runs code for the initialisers of its globals.
            signs.constructors |= !member.is_c() && !source.surface.defines_main;
            signs = signs.or(source.surface.signs);
            sources.push(source);
        }
        Ok(Survey { sources, headers: headers.into_values().collect(), signs })
    }

    /// The project's own, whatever conditions their `#include` lines stand under. The flags count as one more.
    fn headers_of(self, member: &Member, source: &Arc<Scan>) -> Result<Scans, Cancelled> {
        let (included, workspace) = (&self.answers.included, &self.project.workspace);
        included.reached.get((member.path.clone(), source.surface.includes.clone()), || {
            (self.patience == Patience::Wait).then_some(()).ok_or(Cancelled)?;
            self.cancel.check()?;
            let builds = workspace.builds(&member.path);
            let flags = Arc::new(Scan::of(&builds.iter().map(|own| own.as_directives()).collect::<String>()));
            let mut pending =
                vec![(member.path.clone(), source.clone()), (member.path.clone(), flags.clone())];
            let mut found = BTreeMap::from([(PathBuf::new(), flags)]);
            while let Some((path, scan)) = pending.pop() {
                let folders =
                    path.parent().into_iter().chain(builds.iter().flat_map(|own| own.header_folders()));
                let named =
                    folders.flat_map(|folder| scan.surface.includes.iter().map(|name| folder.join(name)));
                for path in named.map(|path| workspace.real_path(&path)) {
                    let read = || Ok(workspace.read(&path).map(|text| Scan::of(&text).into()));
                    if let Some(scan) = included.files.get(path.clone(), read)?
                        && found.insert(path.clone(), scan.clone()).is_none()
                    {
                        pending.push((path, scan));
                    }
                }
            }
            Ok(found.into_values().collect())
        })
    }
}
