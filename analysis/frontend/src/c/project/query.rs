//! Finding what one file takes from the others: definitions, their effects, their interfaces, and their graphs.
//!
//! Each of these rests only on those before it, so files that call each other need no fixpoint.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use holds_program::{Cancel, Cancelled, Function, Name};

use super::answers::Answers;
use super::{Patience, Project};
use crate::c::link::{Exported, Links, Needs, Sources};
use crate::c::unit::TranslationUnit;
use crate::c::{Target, limits};

/// All that a file takes from the project.
#[derive(Default)]
pub(in crate::c) struct Linked {
    pub needs: Needs,
    pub links: Arc<Links>,
    pub sources: Sources,
    pub graphs: Vec<Foreign>,
}

/// The graph of another file's function.
pub(in crate::c) struct Foreign {
    pub graph: Arc<Function>,
    /// The interfaces that it took from the file that asks. It is of use only while they stand.
    pub callbacks: Vec<(Name, Arc<Exported>)>,
}

#[derive(Clone, Copy)]
pub(super) struct Query<'a> {
    pub project: &'a Project,
    pub answers: &'a Answers,
    pub patience: Patience,
    pub cancel: &'a Cancel,
}

impl Query<'_> {
    pub fn link(self, file: usize, target: Target, needs: &Needs) -> Result<Linked, Cancelled> {
        let links = Arc::new(self.links(file, target, needs)?);
        let called: Vec<_> = links.functions.iter().map(|(name, own)| (own.file, name.clone())).collect();
        let sources = self.sources(&called)?;
        Ok(Linked { needs: needs.clone(), links, sources, graphs: self.graphs(file, called)? })
    }

    /// Does some work on a member that has been linked with the others.
    fn with_unit<T>(self, file: usize, work: impl FnOnce(&mut TranslationUnit) -> T) -> Result<T, Cancelled> {
        let outline = self.outline(file)?;
        let links = || self.links(file, outline.target, &outline.needs).map(Arc::new);
        // Which names the other files use may change with any edit of a body.
        let links = if outline.needs.has_main { links()? } else { self.answers.links.get(file, links)? };
        self.project.members[file].with_unit(self.project, self.patience, self.cancel, |unit| {
            unit.link(&links, self.cancel).map(|()| work(unit))
        })
    }

    fn sources(self, functions: &[(usize, Name)]) -> Result<Sources, Cancelled> {
        let source = |function @ (file, name): &(usize, Name)| {
            let export = || self.with_unit(*file, |unit| unit.export(name).map(Arc::new));
            Ok((name.clone(), self.answers.exports.get(function.clone(), export)?))
        };
        functions.iter().map(source).collect()
    }

    /// Those of the functions and of all that they call, nearest first and as far as the limits allow.
    fn graphs(self, asking: usize, mut wave: Vec<(usize, Name)>) -> Result<Vec<Foreign>, Cancelled> {
        let (mut graphs, mut done) = (Vec::new(), BTreeMap::<usize, BTreeSet<Name>>::new());
        while !wave.is_empty() {
            let mut by_file = BTreeMap::<_, Vec<_>>::new();
            wave.drain(..)
                .filter(|(file, _)| *file != asking)
                .for_each(|(file, name)| by_file.entry(file).or_default().push(name));
            for (file, names) in by_file {
                if graphs.len() >= limits::FOLLOWED_FUNCTIONS
                    || done.len() >= limits::FOLLOWED_FILES && !done.contains_key(&file)
                {
                    continue;
                }
                let done = done.entry(file).or_default();
                let (own, imported) = self.with_unit(file, |unit| unit.reached_from(&names, done))?;
                let sources = self.sources(&imported)?;
                let callbacks = imported.iter().filter(|(file, _)| *file == asking);
                let callbacks: Vec<_> =
                    callbacks.filter_map(|(_, name)| Some((name.clone(), sources[name].clone()?))).collect();
                let lowered = self.with_unit(file, |unit| unit.graphs_of(&own, &sources))?;
                graphs.extend(lowered.into_iter().map(|graph| {
                    let is_called =
                        |(_, own): &&(Name, Arc<Exported>)| graph.calls().any(|call| own.is_called_by(call));
                    Foreign { callbacks: callbacks.iter().filter(is_called).cloned().collect(), graph }
                }));
                wave.extend(imported);
            }
        }
        Ok(graphs)
    }
}
