//! What a file defines for others and needs from them, by name. It depends on no other file.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use holds_domains::Num;
use holds_program::{Cancel, Cancelled, Name};

use super::Links;
use crate::c::ast::{Body, Object, ObjectId, Program, Routine, RoutineId, Storage};
use crate::c::memory::{Effects, Memory, Reach};
use crate::c::types::{Shape, Type};
use crate::c::unit::TranslationUnit;
use crate::c::{Target, limits};

pub(in crate::c) struct Outline {
    pub target: Target,
    /// `None` for a definition that others cannot rely on, such as a weak one.
    pub definitions: BTreeMap<Name, Option<Export>>,
    /// The words of the code that is not read, which may define them.
    unread: BTreeSet<Name>,
    pub needs: Needs,
}

#[derive(Clone, PartialEq)]
pub(in crate::c) enum Export {
    Function(Arc<Prototype>, Arc<Footprint>),
    Variable(Arc<Variable>),
}

/// A declaration and a definition must agree on it.
#[derive(PartialEq)]
pub(in crate::c) struct Prototype {
    /// The result, then the parameters.
    pub(super) values: Vec<Representation>,
    pub(super) contract: Vec<String>,
}

/// All that is modelled of a type.
#[derive(Clone, PartialEq)]
pub(super) struct Representation {
    pub cells: Vec<Shape>,
    pub size: Option<u64>,
}

/// What a function does, with those of its own file that it calls.
#[derive(Clone, PartialEq, Default)]
pub(in crate::c) struct Footprint {
    /// The globals that it reads or writes.
    pub used: BTreeSet<Name>,
    pub written: BTreeSet<Name>,
    /// It uses a variable that lasts and can change, be that a `static` one.
    pub has_state: bool,
    pub reach: Reach,
    pub stops: bool,
    pub frees: bool,
    /// The functions of other files.
    pub calls: BTreeSet<Name>,
}

#[derive(PartialEq)]
pub(in crate::c) struct Variable {
    pub(super) representation: Representation,
    /// For an array, the length of its first dimension.
    pub(super) length: Option<u64>,
    pub constant: bool,
    /// Each with its cell and its index; the others are zero. `None` if they are not all known.
    pub(super) values: Option<Vec<(usize, Option<u64>, Num)>>,
}

#[derive(Clone, PartialEq, Default)]
pub(in crate::c) struct Needs {
    /// Those that it calls and does not define.
    pub functions: BTreeSet<Name>,
    /// Those that it declares and does not define, each with whether its code names it.
    pub variables: BTreeMap<Name, bool>,
    pub has_main: bool,
    /// It starts a thread or handles an interrupt.
    pub concurrent: bool,
    /// In a file with `main`, what it defines with external linkage: it matters whether other files name these.
    pub exported: BTreeSet<Name>,
}

impl Outline {
    pub fn may_define(&self, name: &str) -> bool {
        self.definitions.contains_key(name) || self.unread.contains(name)
    }

    pub fn export(&self, name: &str) -> Option<&Export> {
        self.definitions.get(name)?.as_ref()
    }
}

impl Footprint {
    /// Returns the callees that are new.
    pub fn add(&mut self, other: &Footprint) -> Vec<Name> {
        self.used.extend(other.used.iter().cloned());
        self.written.extend(other.written.iter().cloned());
        self.has_state |= other.has_state;
        self.frees |= other.frees;
        (self.reach, self.stops) = (self.reach.max(other.reach), self.stops || other.stops);
        other.calls.iter().filter(|name| self.calls.insert(Name::clone(name))).cloned().collect()
    }
}

impl Variable {
    /// For one that code before `main` may write.
    pub fn unsettled(&self) -> Variable {
        Variable { representation: self.representation.clone(), values: None, ..*self }
    }
}

impl Needs {
    pub fn is_empty(&self) -> bool {
        self.functions.is_empty() && !self.has_main && !self.variables.values().any(|is_named| *is_named)
    }
}

impl Representation {
    pub fn of(program: &Program, ty: &Type) -> Representation {
        Representation { cells: program.types.cells(ty), size: program.types.layout(ty).map(|own| own.size) }
    }
}

fn has_body(routine: &Routine) -> bool {
    routine.definition.as_ref().is_some_and(|own| !matches!(own.body, Body::Absent))
}

/// Whether another file may be the one to say what it does.
fn is_needed(routine: &Routine) -> bool {
    // A call through a pointer is checked against the contract on the prototype.
    let keeps_contract = routine.definition.is_some() && routine.may_be_pointed_to();
    !routine.is_static && !routine.is_system && !routine.replaceable && !has_body(routine) && !keeps_contract
}

pub(super) fn is_global(object: &Object) -> bool {
    object.storage == Storage::Global
}

/// A ghost may have the name of an ordinary variable.
pub(super) fn link_name(object: &Object) -> Name {
    if object.is_ghost { format!("ghost {}", object.name).into() } else { object.name.clone() }
}

impl TranslationUnit {
    pub(super) fn needed_functions(&self) -> impl Iterator<Item = (RoutineId, &Routine)> {
        self.program()
            .routines
            .iter()
            .enumerate()
            .filter(|(_, own)| is_needed(own) && !own.callers.is_empty())
    }

    pub(super) fn globals(&self) -> impl Iterator<Item = (ObjectId, &Object)> {
        let objects = &self.program().objects;
        objects.all().map(|id| (id, &objects[id])).filter(|(_, object)| is_global(object))
    }

    fn exported_functions(&self) -> impl Iterator<Item = (RoutineId, &Routine)> {
        self.program().routines.iter().enumerate().filter(|(_, own)| !own.is_static && has_body(own))
    }

    fn defines(&self, id: ObjectId) -> bool {
        self.program().objects[id].initial.is_some() && !self.linkage.declared.contains_key(&id)
    }

    pub fn needs(&self) -> Needs {
        let (defined, declared): (Vec<_>, Vec<_>) = self.globals().partition(|(id, _)| self.defines(*id));
        let declared = declared.into_iter().filter(|(_, own)| !self.code.tokens[own.at.first].origin.system);
        let functions = self.exported_functions().map(|(_, routine)| routine.name.clone());
        let mut exported: BTreeSet<_> =
            functions.chain(defined.iter().map(|(_, own)| link_name(own))).collect();
        let has_main = exported.remove("main");
        exported.retain(|_| has_main);
        Needs {
            functions: self.needed_functions().map(|(_, routine)| routine.name.clone()).collect(),
            variables: declared.map(|(_, object)| (link_name(object), object.mentions > 0)).collect(),
            has_main,
            concurrent: self.program().concurrent,
            exported,
        }
    }

    pub(super) fn prototype(&self, routine: &Routine) -> Prototype {
        let (program, definition) = (self.program(), routine.definition.as_ref());
        let parameters = definition.map_or(&routine.prototype, |own| &own.parameters);
        let types =
            [&routine.returns].into_iter().chain(parameters.iter().map(|id| &program.objects[*id].ty));
        let clauses = definition.iter().flat_map(|own| own.written_contract());
        Prototype {
            values: types.map(|ty| Representation::of(program, ty)).collect(),
            contract: clauses.map(|clause| self.positions().quote(clause.at)).collect(),
        }
    }

    /// It takes the unit's links away.
    pub fn outline(&mut self, target: Target, cancel: &Cancel) -> Result<Outline, Cancelled> {
        self.apply(&Links { named_elsewhere: self.needs().exported, ..Links::default() });
        // What other files do is added when the outlines are put together.
        let needed: Vec<_> = self.needed_functions().map(|(id, _)| id).collect();
        needed
            .into_iter()
            .for_each(|id| self.resolution.program.routines[id].imported = Some(Effects::default()));
        let memory = Memory::analyse(&mut self.resolution.program, cancel)?;
        let functions = self.exported_functions().map(|(id, routine)| {
            let export =
                || Export::Function(self.prototype(routine).into(), self.footprint(&memory, id).into());
            (routine.name.clone(), (!routine.replaceable).then(export))
        });
        let variables = self.globals().filter(|(id, _)| self.defines(*id));
        let variables =
            variables.map(|(_, own)| (link_name(own), Some(Export::Variable(self.variable(own).into()))));
        let guesses = &self.preprocessed.guesses;
        let unread: BTreeSet<_> = guesses.skipped().chain(self.resolution.left_out()).cloned().collect();
        let certain = |(name, export): (Name, Option<Export>)| {
            let export =
                export.filter(|_| guesses.everywhere.is_none() && !self.resolution.rests_on_a_guess(&name));
            (name, export)
        };
        let definitions = functions.chain(variables).map(certain).collect();
        Ok(Outline { target, definitions, unread, needs: self.needs() })
    }

    fn footprint(&self, memory: &Memory, routine: RoutineId) -> Footprint {
        let (program, effects) = (self.program(), &memory.effects[routine]);
        let names = |ids: &BTreeSet<ObjectId>| {
            ids.iter().map(|id| &program.objects[*id]).filter(|own| is_global(own)).map(link_name).collect()
        };
        let (mut pending, mut reached) = (vec![routine], BTreeSet::new());
        while let Some(next) = pending.pop() {
            pending.extend(
                memory.effects[next].calls.iter().map(|call| call.callee).filter(|own| reached.insert(*own)),
            );
        }
        let called = reached.into_iter().map(|id| &program.routines[id]).filter(|own| own.imported.is_some());
        // An object that is not modelled may be another name for any global.
        let is_opaque = |object: &Object| object.lasts() && matches!(object.ty, Type::Volatile(_));
        let writes_opaque = effects.written.iter().any(|id| is_opaque(&program.objects[*id]));
        Footprint {
            used: names(&effects.shared),
            written: names(&effects.written),
            has_state: effects.shared.union(&effects.written).any(|id| {
                program.objects[*id].lasts()
                    && !program.objects[*id].constant
                    && !memory.is_fixed(program, *id)
            }),
            reach: match () {
                () if program.concurrent => Reach::World,
                () if writes_opaque => effects.reach.max(Reach::Pointers),
                () => effects.reach,
            },
            stops: effects.stops,
            frees: effects.frees,
            calls: called.map(|routine| routine.name.clone()).collect(),
        }
    }

    fn variable(&self, object: &Object) -> Variable {
        let program = self.program();
        let may_be_set_early = !object.constant && (program.constructors || program.concurrent);
        let initial =
            object.initial.as_ref().filter(|own| own.len() <= limits::INITIAL_VALUES && !may_be_set_early);
        let values = initial.and_then(|initial| {
            initial
                .iter()
                // Pointers within arrays have no values.
                .filter(|own| own.index.is_none() || own.value.ty.pointee().is_none())
                .filter_map(|own| own.cell.map(|cell| Some((cell, own.index, own.value.constant()?))))
                .collect()
        });
        Variable {
            representation: Representation::of(program, &object.ty),
            length: object.ty.fixed_length(),
            constant: object.constant,
            values,
        }
    }
}
