//! Which file defines each name that a file needs, what that definition does, and who else uses the file's own names.

use std::collections::BTreeSet;
use std::sync::Arc;

use holds_program::{Cancelled, Name};

use super::Patience;
use super::answers::Definer;
use super::member::Member;
use super::query::Query;
use super::survey::Survey;
use crate::c::link::{Export, Footprint, LinkedFunction, Links, Needs, Outline};
use crate::c::memory::Reach;
use crate::c::{Target, limits};

impl Query<'_> {
    /// Does slow work for those of the members that need it.
    pub fn for_each(self, members: Vec<&Member>, work: impl Fn(&Member) + Sync) -> Result<(), Cancelled> {
        (members.is_empty() || self.patience == Patience::Wait).then_some(()).ok_or(Cancelled)?;
        let step = |index: usize| self.cancel.check().map_or((), |()| work(members[index]));
        self.project.workspace.in_parallel(members.len(), &step);
        self.cancel.check()
    }

    pub fn outline(self, file: usize) -> Result<Arc<Outline>, Cancelled> {
        self.project.members[file].outline(self.project, self.patience, self.cancel)
    }

    /// The names that exactly one file defines, and in a way that others can rely on.
    fn definitions<'n>(
        self,
        names: impl IntoIterator<Item = &'n Name>,
        survey: &Survey,
    ) -> Result<Vec<(&'n Name, Definer)>, Cancelled> {
        let (members, names) = (&self.project.members, Vec::from_iter(names));
        let candidates = |name: &'n Name| {
            let all = (0..members.len()).filter(|file| survey.sources[*file].surface.defined.contains(name));
            let all: Vec<_> = all.collect();
            let is_unread =
                all.iter().any(|file| !members[*file].is_c()) || survey.is_defined_in_a_header(name);
            all.into_iter().filter(move |_| !is_unread)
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
    fn footprint(self, name: &Name, survey: &Survey) -> Result<Arc<Footprint>, Cancelled> {
        self.answers.footprints.get(name.clone(), || {
            let (mut all, mut wave, mut files) = (Footprint::default(), vec![name.clone()], BTreeSet::new());
            while !wave.is_empty() && all.reach < Reach::World {
                let (mut next, mut known) = (Vec::new(), 0);
                for (name, (file, outline)) in self.definitions(&wave, survey)? {
                    let Some(Export::Function(_, own)) = outline.export(name) else { continue };
                    next.extend(all.add(own));
                    (_, known) = (files.insert(file), known + 1);
                }
                if known < wave.len() || files.len() > limits::FOLLOWED_FILES {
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
        let survey = self.survey()?;
        let (signs, survey) = (survey.signs, &survey);
        // Two files with `main` belong to two programs.
        let is_linked = |(_, (own, outline)): &(&Name, Definer)| {
            *own != file
                && outline.target == target
                && !(needs.has_main && outline.needs.has_main)
                && !signs.aliases
        };
        for (name, (file, outline)) in
            self.definitions(&needs.functions, survey)?.into_iter().filter(is_linked)
        {
            let Some(Export::Function(prototype, _)) = outline.export(name) else { continue };
            let mut footprint = self.footprint(name, survey)?;
            if signs.hidden_writes || needs.concurrent {
                // Its own file may not know of the writes, so only what rests on the arguments alone can be trusted.
                if footprint.has_state || footprint.reach > Reach::Nothing {
                    continue;
                }
                Arc::make_mut(&mut footprint).reach = Reach::World;
            }
            links
                .functions
                .insert(name.clone(), LinkedFunction { file, prototype: prototype.clone(), footprint });
        }
        let footprints = || links.functions.values().map(|function| &function.footprint);
        let is_used = |name: &Name| needs.variables[name] || footprints().any(|own| own.used.contains(name));
        let is_called = |name: &Name| footprints().any(|own| own.calls.contains(name));
        let variables = self.definitions(needs.variables.keys().filter(|name| is_used(name)), survey)?;
        for (name, (_, outline)) in variables.into_iter().filter(is_linked) {
            if let Some(Export::Variable(own)) = outline.export(name) {
                let is_settled = own.constant || !signs.constructors;
                links
                    .variables
                    .insert(name.clone(), if is_settled { own.clone() } else { own.unsettled().into() });
            }
        }
        let is_named = |name: &&Name| signs.aliases || is_called(name) || survey.is_named_outside(file, name);
        links.named_elsewhere = needs.exported.iter().filter(is_named).cloned().collect();
        links.runs_before_main = needs.has_main
            && (signs.constructors && !links.named_elsewhere.is_empty()
                || signs.names_main && survey.is_named_outside(file, "main"));
        Ok(links)
    }
}
