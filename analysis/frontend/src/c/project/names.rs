//! Which file defines each name that a file needs, what that definition does, and who else uses the file's own names.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use holds_program::{Cancelled, Name};

use super::Patience;
use super::answers::Definer;
use super::member::Member;
use super::query::Query;
use super::scan::{Names, Scan};
use crate::c::link::{Export, Footprint, LinkedFunction, Links, Needs, Outline};
use crate::c::memory::Reach;
use crate::c::{Target, limits};

impl Query<'_> {
    /// Does slow work for those of the members that need it.
    fn for_each(self, members: Vec<&Member>, work: impl Fn(&Member) + Sync) -> Result<(), Cancelled> {
        (members.is_empty() || self.patience == Patience::Wait).then_some(()).ok_or(Cancelled)?;
        let step = |index: usize| self.cancel.check().map_or((), |()| work(members[index]));
        self.project.workspace.in_parallel(members.len(), &step);
        self.cancel.check()
    }

    fn scans(self) -> Result<Vec<Arc<Scan>>, Cancelled> {
        let members = &self.project.members;
        self.for_each(members.iter().filter(|own| !own.is_scanned()).collect(), |own| {
            _ = own.scan(self.project)
        })?;
        Ok(members.iter().map(|member| member.scan(self.project)).collect())
    }

    pub fn outline(self, file: usize) -> Result<Arc<Outline>, Cancelled> {
        self.project.members[file].outline(self.project, self.patience, self.cancel)
    }

    /// The names that exactly one file defines, and in a way that others can rely on.
    fn definitions<'n>(
        self,
        names: impl IntoIterator<Item = &'n Name>,
        scans: &[Arc<Scan>],
    ) -> Result<Vec<(&'n Name, Definer)>, Cancelled> {
        let (members, names) = (&self.project.members, Vec::from_iter(names));
        let candidates = |name: &'n Name| {
            (0..members.len())
                .filter(move |file| scans[*file].surface.defined.contains(name) && members[*file].is_c())
        };
        let open = names.iter().filter(|name| !self.answers.definitions.has(name));
        let files: BTreeSet<_> = open.flat_map(|name| candidates(name)).collect();
        let unread = files.into_iter().map(|file| &members[file]).filter(|own| !own.has_outline());
        self.for_each(unread.collect(), |own| _ = own.outline(self.project, self.patience, self.cancel))?;
        let mut found = Vec::new();
        for name in names {
            let definition = self.answers.definitions.get(name.clone(), || {
                let outlines = candidates(name).map(|file| Ok((file, self.outline(file)?)));
                let mut outlines = outlines.collect::<Result<Vec<_>, _>>()?;
                outlines.retain(|(_, outline)| outline.may_define(name));
                Ok(outlines.pop().filter(|(_, only)| outlines.is_empty() && only.export(name).is_some()))
            })?;
            found.extend(definition.map(|definer| (name, definer)));
        }
        Ok(found)
    }

    /// What a function does with all that it calls.
    fn footprint(self, name: &Name, scans: &[Arc<Scan>]) -> Result<Arc<Footprint>, Cancelled> {
        self.answers.footprints.get(name.clone(), || {
            let (mut all, mut wave, mut files) = (Footprint::default(), vec![name.clone()], BTreeSet::new());
            while !wave.is_empty() && all.reach < Reach::World {
                let (mut next, mut known) = (Vec::new(), 0);
                for (name, (file, outline)) in self.definitions(&wave, scans)? {
                    let Some(Export::Function(_, own)) = outline.export(name) else { continue };
                    next.extend(all.add(own));
                    (_, known) = (files.insert(file), known + 1);
                }
                // Other code may also run during the call, as a thread that holds no lock does.
                let is_concurrent = scans.iter().any(|scan| scan.surface.concurrent);
                if known < wave.len() || files.len() > limits::FOLLOWED_FILES || is_concurrent {
                    all.reach = Reach::World;
                }
                wave = next;
            }
            all.stops |= !wave.is_empty();
            Ok(all.into())
        })
    }

    pub fn links(self, file: usize, target: Target, needs: &Needs) -> Result<Links, Cancelled> {
        let mut links = Links { suffix: self.project.suffix(file).into(), ..Links::default() };
        if needs.is_empty() {
            return Ok(links);
        }
        let scans = self.scans()?;
        // Two files with `main` belong to two programs.
        let is_linked = |(_, (own, outline)): &(&Name, Definer)| {
            *own != file && outline.target == target && !(needs.has_main && outline.needs.has_main)
        };
        for (name, (file, outline)) in
            self.definitions(&needs.functions, &scans)?.into_iter().filter(is_linked)
        {
            if let Some(Export::Function(prototype, _)) = outline.export(name) {
                let (prototype, footprint) = (prototype.clone(), self.footprint(name, &scans)?);
                links.functions.insert(name.clone(), LinkedFunction { file, prototype, footprint });
            }
        }
        let footprints = || links.functions.values().map(|function| &function.footprint);
        let is_used = |name: &Name| needs.variables[name] || footprints().any(|own| own.used.contains(name));
        let is_called = |name: &Name| footprints().any(|own| own.calls.contains(name));
        let variables = self.definitions(needs.variables.keys().filter(|name| is_used(name)), &scans)?;
        let may_be_set_early = scans.iter().any(|scan| scan.surface.constructors);
        for (name, (_, outline)) in variables.into_iter().filter(is_linked) {
            if let Some(Export::Variable(variable)) = outline.export(name) {
                let is_settled = variable.constant || !may_be_set_early;
                links.variables.insert(
                    name.clone(),
                    if is_settled { variable.clone() } else { variable.unsettled().into() },
                );
            }
        }
        if !needs.exported.is_empty() {
            let headers = self.headers(&scans)?;
            let others =
                scans.iter().enumerate().filter(|(own, scan)| *own != file && !scan.surface.defines_main);
            let users: Vec<&Names> =
                others.map(|(_, scan)| scan).chain(&*headers).map(|scan| &scan.used).collect();
            let is_named = |name: &&Name| is_called(name) || users.iter().any(|names| names.contains(name));
            links.named_elsewhere = needs.exported.iter().filter(is_named).cloned().collect();
        }
        Ok(links)
    }

    /// The project's own headers, whatever conditions their `#include` lines stand under.
    fn headers(self, scans: &[Arc<Scan>]) -> Result<Arc<[Arc<Scan>]>, Cancelled> {
        self.answers.headers.get((), || {
            (self.patience == Patience::Wait).then_some(()).ok_or(Cancelled)?;
            let (workspace, mut found) = (&self.project.workspace, BTreeMap::new());
            for (member, scan) in
                self.project.members.iter().zip(scans).filter(|(_, own)| !own.surface.defines_main)
            {
                self.cancel.check()?;
                let (builds, mut pending) =
                    (workspace.builds(&member.path), vec![(member.path.clone(), scan.clone())]);
                while let Some((path, scan)) = pending.pop() {
                    let folders =
                        path.parent().into_iter().chain(builds.iter().flat_map(|own| own.header_folders()));
                    let named =
                        folders.flat_map(|folder| scan.surface.includes.iter().map(|name| folder.join(name)));
                    for path in named.map(|path| workspace.real_path(&path)) {
                        let read = || Ok(workspace.read(&path).map(|text| Scan::of(&text).into()));
                        if let Some(scan) = self.answers.included.get(path.clone(), read)?
                            && found.insert(path.clone(), scan.clone()).is_none()
                        {
                            pending.push((path, scan));
                        }
                    }
                }
            }
            Ok(found.into_values().collect())
        })
    }
}
