//! What each function touches, with the functions that it calls.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::{Event, Memory, Reach, Walker};
use crate::c::ast::{Body, Definition, Expr, ObjectId, Program, RoutineId};

/// For each object, the first token from which an unknown pointer may point to it.
pub(super) type Exposures = FxHashMap<ObjectId, usize>;

#[derive(Clone, PartialEq, Default)]
pub(in crate::c) struct Effects {
    /// What its own text reads or writes.
    pub own: BTreeSet<ObjectId>,
    /// What its contract speaks of.
    pub promised: BTreeSet<ObjectId>,
    /// The objects that last, and that it or its callees read or write by name.
    pub shared: BTreeSet<ObjectId>,
    /// Its own objects and those that last.
    pub written: BTreeSet<ObjectId>,
    pub reach: Reach,
    pub stops: bool,
    pub calls: Vec<Call>,
    /// The `const` and `pure` functions with no body that it calls.
    pub pure_calls: BTreeSet<RoutineId>,
}

#[derive(Clone, PartialEq)]
pub(in crate::c) struct Call {
    pub callee: RoutineId,
    pub references: Vec<Reference>,
}

/// An argument for a pointer parameter that is followed.
#[derive(Clone, PartialEq)]
pub(in crate::c) struct Reference {
    pub parameter: ObjectId,
    pub referent: ObjectId,
    /// The caller's object, if it is known.
    pub given: Option<ObjectId>,
}

impl Memory {
    pub(super) fn gather_effects(&mut self, program: &Program) {
        let walker = Walker { program, targets: &self.targets };
        let mut exposed = Exposures::default();
        program.objects.of(None).for_each(|object| expose_at_start(walker, object, &mut exposed));
        let mut effects = vec![Effects::default(); program.routines.len()];
        for (id, definition) in program.definitions() {
            effects[id] = Effects::of(walker, id, definition, &mut exposed);
        }
        for (own, routine) in effects.iter_mut().zip(&program.routines) {
            if let Some(imported) = &routine.imported {
                own.clone_from(imported);
            }
        }
        close_over_calls(program, &mut effects);
        (self.effects, self.exposed_from) = (effects, exposed);
    }
}

impl Effects {
    /// Those of its own text.
    pub(super) fn of(
        walker: Walker,
        id: RoutineId,
        definition: &Definition,
        exposed: &mut Exposures,
    ) -> Effects {
        let mut effects = Effects::default();
        for clause in definition.contract.iter().chain(&definition.on_entry) {
            // To speak of a pointer does not let it escape.
            effects.add(walker, &clause.condition, 0, &mut Exposures::default());
        }
        effects.promised = effects.own.clone();
        if let Body::Known(body) | Body::Guessed(body) = &definition.body {
            body.expressions(None, &mut |expr, from| {
                effects.add(walker, expr, if definition.jumps_back { 0 } else { from }, exposed);
            });
        }
        match &definition.body {
            Body::Known(_) => {}
            Body::Guessed(_) | Body::Refused => (effects.reach, effects.stops) = (Reach::World, true),
            Body::Absent => effects.reach = Reach::World,
        }
        let (objects, routine) = (&walker.program.objects, &walker.program.routines[id]);
        effects.stops |= routine.never_returns;
        if routine.replaceable {
            (effects.reach, effects.stops) = (Reach::World, true);
        }
        for object in objects.of(Some(id)).filter(|object| objects[*object].lasts()) {
            expose_at_start(walker, object, exposed);
        }
        effects.shared =
            effects.own.iter().copied().filter(|id| walker.program.objects[*id].lasts()).collect();
        effects
    }

    fn add<'a>(&mut self, walker: Walker<'a>, expr: &'a Expr, from: usize, exposed: &mut Exposures) {
        walker.walk(expr, &mut |event| match event {
            Event::Read(root) => drop(self.own.insert(root.object)),
            Event::Write(root) => {
                self.own.insert(root.object);
                self.written.insert(root.object);
            }
            Event::Escape(object) => {
                exposed.entry(object).and_modify(|first| *first = from.min(*first)).or_insert(from);
            }
            Event::Clobber(reach) => self.reach = self.reach.max(reach),
            Event::Stop => self.stops = true,
            Event::PureCall(callee) => drop(self.pure_calls.insert(callee)),
            Event::Call(callee, arguments) => {
                let parameters =
                    walker.program.routines[callee].definition.iter().flat_map(|own| &own.parameters);
                let reference = |(&parameter, argument): (&ObjectId, &Expr)| {
                    Some(Reference {
                        parameter,
                        referent: *walker.targets.get(&parameter)?,
                        given: walker.pointee(argument),
                    })
                };
                let references: Vec<_> = parameters.zip(arguments).filter_map(reference).collect();
                self.own.extend(references.iter().filter_map(|reference| reference.given));
                // Another file's graph is given even those that never change.
                self.own.extend(walker.program.routines[callee].imported.iter().flat_map(|own| &own.shared));
                self.calls.push(Call { callee, references });
            }
        });
    }

    pub(super) fn with_callees(&self, program: &Program, all: &[Effects]) -> Effects {
        let mut grown = self.clone();
        for call in &self.calls {
            let callee = &all[call.callee];
            let lasting = callee.written.iter().filter(|object| program.objects[**object].lasts());
            let passed =
                call.references.iter().filter(|reference| callee.written.contains(&reference.referent));
            grown.written.extend(lasting.copied().chain(passed.filter_map(|reference| reference.given)));
            grown.shared.extend(&callee.shared);
            grown.reach = grown.reach.max(callee.reach);
            grown.stops |= callee.stops;
        }
        grown
    }

    fn size(&self) -> (usize, Reach, bool) {
        (self.shared.len() + self.written.len(), self.reach, self.stops)
    }
}

/// Notes what has escaped before the run starts: the object, or those that its first value points to.
fn expose_at_start(walker: Walker, id: ObjectId, exposed: &mut Exposures) {
    let object = &walker.program.objects[id];
    exposed.extend(object.escaped.then_some((id, 0)));
    object.initial.iter().flatten().for_each(|own| Effects::default().add(walker, &own.value, 0, exposed));
}

/// Adds each callee's effects to its callers, until none grows.
fn close_over_calls(program: &Program, effects: &mut [Effects]) {
    let mut callers = vec![BTreeSet::new(); effects.len()];
    for (caller, own) in effects.iter().enumerate() {
        for call in &own.calls {
            callers[call.callee].insert(caller);
        }
    }
    let mut pending: BTreeSet<RoutineId> =
        (0..effects.len()).filter(|id| !effects[*id].calls.is_empty()).collect();
    while let Some(caller) = pending.pop_first() {
        let grown = effects[caller].with_callees(program, effects);
        if grown.size() != effects[caller].size() {
            effects[caller] = grown;
            pending.extend(&callers[caller]);
        }
    }
}
