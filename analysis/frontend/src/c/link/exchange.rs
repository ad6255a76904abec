//! Handing interfaces and graphs from one file to another.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use holds_program::{Call, Function, Name};

use super::outline::{self, Representation};
use crate::c::ast::{ObjectId, Routine, RoutineId};
use crate::c::lower::Interface;
use crate::c::unit::TranslationUnit;

/// A function's interface as other files take it.
#[derive(PartialEq)]
pub(in crate::c) struct Exported {
    interface: Arc<Interface>,
    /// The globals that the interface has numbers for.
    globals: BTreeMap<ObjectId, (Name, Representation)>,
}

/// For each function that is called, its interface if that can be had.
pub(in crate::c) type Sources = BTreeMap<Name, Option<Arc<Exported>>>;

impl Exported {
    pub fn is_called_by(&self, call: &Call) -> bool {
        self.interface.name() == Some(&call.callee)
    }
}

impl TranslationUnit {
    fn defined_routine(&self, name: &str) -> Option<RoutineId> {
        self.resolution
            .routine_named(name)
            .filter(|id| self.program().routines[*id].own_definition().is_some())
    }

    /// It must have been linked. `None` for a function that is judged for this file's calls alone.
    pub fn export(&self, name: &str) -> Option<Exported> {
        let (program, routine) = (self.program(), self.defined_routine(name)?);
        let interface = self
            .graphs
            .interface(routine)
            .filter(|_| !self.memory.as_ref().is_none_or(|own| own.internal[routine]))?;
        let globals = interface
            .shared()
            .map(|id| (id, &program.objects[id]))
            .filter(|(_, own)| outline::is_global(own));
        let globals =
            globals.map(|(id, own)| (id, (outline::link_name(own), Representation::of(program, &own.ty))));
        Some(Exported { interface: interface.clone(), globals: globals.collect() })
    }

    /// It must have been linked.
    pub fn import(&mut self, sources: &Sources) {
        let imported = sources.iter().filter_map(|(name, source)| {
            let id = self
                .resolution
                .routine_named(name)
                .filter(|id| self.program().routines[*id].imported.is_some())?;
            (self.linkage.sources.get(&id) != Some(source)).then(|| (id, source.clone()))
        });
        let changed: Vec<_> = imported.collect();
        if changed.is_empty() {
            return;
        }
        let globals: BTreeMap<Name, ObjectId> =
            self.globals().map(|(id, own)| (outline::link_name(own), id)).collect();
        self.with_graphs(|graphs, context| {
            let interface = |(id, source): &(RoutineId, Option<Arc<Exported>>)| {
                let rename = |object: ObjectId| {
                    let (name, representation) = source.as_ref()?.globals.get(&object)?;
                    let is_same = |own: &ObjectId| {
                        Representation::of(context.program, &context.program.objects[*own].ty)
                            == *representation
                    };
                    globals.get(name).copied().filter(is_same)
                };
                let other = source.as_ref().map(|own| &*own.interface);
                (*id, Interface::imported(other, &context.memory.effects[*id], rename))
            };
            graphs.set_interfaces(context, changed.iter().map(interface).collect());
        });
        self.linkage.sources.extend(changed);
    }

    /// It must have been linked. The functions that those named lead to, apart from those that are `done`: its own, and
    /// those of other files with their files.
    pub fn reached_from(&self, names: &[Name], done: &mut BTreeSet<Name>) -> (Vec<Name>, Vec<(usize, Name)>) {
        let mut pending: Vec<_> = names.iter().filter_map(|name| self.defined_routine(name)).collect();
        let (mut own, mut imported) = (Vec::new(), BTreeSet::new());
        while let Some(id) = pending.pop() {
            let Routine { name, imported: effects, .. } = &self.program().routines[id];
            if effects.is_some() {
                imported.insert((self.linkage.links.functions[name].file, name.clone()));
            } else if done.insert(name.clone()) {
                own.push(name.clone());
                pending.extend(
                    self.memory.iter().flat_map(|memory| &memory.effects[id].calls).map(|call| call.callee),
                );
            }
        }
        (own, imported.into_iter().collect())
    }

    /// It must have been linked. One that calls a function that `sources` lacks is left out.
    pub fn graphs_of(&mut self, names: &[Name], sources: &Sources) -> Vec<Arc<Function>> {
        self.import(sources);
        let routines: Vec<_> = names.iter().filter_map(|name| self.defined_routine(name)).collect();
        self.with_graphs(|graphs, context| {
            let graph = |id: RoutineId| {
                context.memory.effects[id]
                    .calls
                    .iter()
                    .all(|call| graphs.interface(call.callee).is_some())
                    .then_some(())?;
                graphs.item(context, id)?.lowered.function.clone()
            };
            routines.into_iter().filter_map(graph).collect()
        })
    }
}
