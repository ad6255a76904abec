//! Giving a file's declarations the meaning that the project's other files define for them.

mod exchange;
mod outline;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use holds_program::{Cancel, Cancelled, Name};

pub(super) use self::exchange::{Exported, Sources};
pub(super) use self::outline::{Export, Footprint, Needs, Outline};
use self::outline::{Prototype, Representation, Variable, link_name};
use super::ast::{Expr, Form, Initial, Object, ObjectId, RoutineId};
use super::lower::Graphs;
use super::memory::{Call, Effects};
use super::types::{Length, Rank, Type};
use super::unit::TranslationUnit;

/// What the project says of the names in a file's `Needs`.
#[derive(Clone, PartialEq, Default)]
pub(super) struct Links {
    /// Ends the names of the file's graphs.
    pub suffix: String,
    pub functions: BTreeMap<Name, LinkedFunction>,
    pub variables: BTreeMap<Name, Arc<Variable>>,
    /// What the file defines and another file names.
    pub named_elsewhere: BTreeSet<Name>,
    /// Another file may change this one's state before `main` starts.
    pub runs_before_main: bool,
}

#[derive(Clone, PartialEq)]
pub(super) struct LinkedFunction {
    /// The file that defines it, by its place in the project.
    pub file: usize,
    pub prototype: Arc<Prototype>,
    /// With all that it calls, in whatever file.
    pub footprint: Arc<Footprint>,
}

/// The links that a unit has taken in.
#[derive(Default)]
pub(super) struct Linkage {
    /// Those that its graphs were made with.
    pub links: Arc<Links>,
    /// The globals that have been given a definition, as they were declared.
    declared: BTreeMap<ObjectId, Object>,
    /// What each imported function's interface was made from.
    sources: BTreeMap<RoutineId, Option<Arc<Exported>>>,
}

impl TranslationUnit {
    pub fn link(&mut self, links: &Arc<Links>, cancel: &Cancel) -> Result<(), Cancelled> {
        let old = &self.linkage.links;
        if self.memory.is_none() || !Arc::ptr_eq(old, links) && old != links {
            if (&old.suffix, &old.variables) != (&links.suffix, &links.variables) {
                self.graphs = Graphs::default();
            }
            self.apply(links);
            self.linkage.links = links.clone();
        }
        self.prepare(cancel)
    }

    fn apply(&mut self, links: &Links) {
        self.memory = None;
        self.linkage.sources.clear();
        self.swap_definitions();
        self.linkage.declared.clear();
        let globals: BTreeMap<Name, ObjectId> =
            self.globals().map(|(id, own)| (link_name(own), id)).collect();
        let routines = self.program().routines.iter().enumerate();
        let exported = routines.filter(|(_, own)| !own.is_static && own.definition.is_some());
        let exported: BTreeMap<Name, RoutineId> = exported.map(|(id, own)| (own.name.clone(), id)).collect();
        let imported = self.needed_functions().filter_map(|(id, routine)| {
            let (linked, own) = (links.functions.get(&routine.name)?, self.prototype(routine));
            let keeps_contract = own.contract.is_empty() || own.contract == linked.prototype.contract;
            (own.values == linked.prototype.values && keeps_contract)
                .then(|| (id, effects(&linked.footprint, &globals, &exported)))
        });
        let mut imported: BTreeMap<_, _> = imported.collect();
        let program = &mut self.resolution.program;
        program.routines.iter_mut().enumerate().for_each(|(id, own)| own.imported = imported.remove(&id));
        let is_named = |name: &Name| links.named_elsewhere.contains(name);
        // A scan does not see ghosts, which stand in comments.
        let is_shared = |(name, id): &(&Name, &ObjectId)| {
            is_named(name)
                || links.variables.contains_key(*name)
                || program.objects[**id].is_ghost && !links.functions.is_empty()
        };
        program.named_elsewhere = globals.iter().filter(is_shared).map(|(_, id)| *id).collect();
        program.others_run_first = links.runs_before_main;
        program
            .routines
            .iter_mut()
            .for_each(|own| own.is_named_elsewhere = !own.is_static && is_named(&own.name));
        for (id, variable) in
            links.variables.iter().filter_map(|(name, own)| Some((*globals.get(name)?, own)))
        {
            self.define_variable(id, variable);
        }
    }

    /// Gives the globals of other files back their declarations, or again their definitions. A body is resolved against
    /// the declarations, so that its tree depends on no other file.
    pub fn swap_definitions(&mut self) {
        for (id, other) in &mut self.linkage.declared {
            let object = &mut self.resolution.program.objects[*id];
            std::mem::swap(&mut object.ty, &mut other.ty);
            std::mem::swap(&mut object.initial, &mut other.initial);
        }
    }

    fn define_variable(&mut self, id: ObjectId, variable: &Variable) {
        let program = &mut self.resolution.program;
        let declared = program.objects[id].clone();
        let ty = match (&declared.ty, variable.length) {
            (Type::Array(element, Length::Unknown), Some(length)) => {
                Type::Array(element.clone(), Length::Fixed(length))
            }
            (ty, _) => ty.clone(),
        };
        let is_same =
            Representation::of(program, &ty) == variable.representation && declared.initial.is_none();
        if !is_same || declared.constant && !variable.constant {
            return;
        }
        let exact = program.types.integer(Rank::Exact, true);
        let unknown = Expr::new(Form::Unknown("a value that another file gives"), Type::Unknown, declared.at);
        let initial = match &variable.values {
            Some(values) => (values.iter())
                .map(|(cell, index, value)| Initial {
                    cell: Some(*cell),
                    index: *index,
                    value: Expr::implied(value.clone(), exact.clone()),
                })
                .collect(),
            None => vec![Initial { cell: Some(0), index: None, value: unknown }],
        };
        (program.objects[id].ty, program.objects[id].initial) = (ty, Some(initial));
        self.linkage.declared.insert(id, declared);
    }

    /// The functions whose graphs depend on what the project says of a name that is not among `known`.
    pub fn dependents(&self, known: &Needs) -> Vec<Name> {
        let (program, needs) = (self.program(), self.needs());
        let is_new = |object: &ObjectId| {
            let name = &link_name(&program.objects[*object]);
            needs.variables.contains_key(name) && known.variables.get(name) != Some(&true)
        };
        let callees = self.needed_functions().filter(|(_, own)| !known.functions.contains(&own.name));
        let callers: BTreeSet<_> = callees.flat_map(|(_, own)| own.callers.iter().copied()).collect();
        let depends = |id: &RoutineId| {
            let name = &program.routines[*id].name;
            callers.contains(id)
                || needs.concurrent && !known.concurrent
                || needs.has_main && !known.has_main && &**name == "main"
                || needs.exported.contains(name) && !known.exported.contains(name)
                || self.memory.as_ref().is_some_and(|memory| memory.effects[*id].shared.iter().any(is_new))
        };
        let dependent = program.definitions().map(|(id, _)| id).filter(depends);
        dependent
            .map(|id| format!("{}{}", program.routines[id].name, self.linkage.links.suffix).into())
            .collect()
    }
}

/// What the footprint means for a file with these globals and functions.
fn effects(
    footprint: &Footprint,
    globals: &BTreeMap<Name, ObjectId>,
    functions: &BTreeMap<Name, RoutineId>,
) -> Effects {
    let objects =
        |names: &BTreeSet<Name>| names.iter().filter_map(|name| globals.get(name).copied()).collect();
    // Through them, it writes this file's static variables too.
    let callbacks = footprint.calls.iter().filter_map(|name| functions.get(name));
    Effects {
        shared: objects(&footprint.used),
        written: objects(&footprint.written),
        reach: footprint.reach,
        stops: footprint.stops,
        frees: footprint.frees,
        has_foreign_state: footprint.has_state,
        calls: callbacks.map(|callee| Call { callee: *callee, references: Vec::new() }).collect(),
        ..Effects::default()
    }
}
