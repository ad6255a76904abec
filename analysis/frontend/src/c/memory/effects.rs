//! What each function touches, with the functions that it calls.

use std::collections::BTreeSet;

use super::{Event, Memory, Reach, Walker};
use crate::c::ast::{Body, Definition, Expr, ObjectId, Program, RoutineId};

#[derive(Clone, Default)]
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
}

#[derive(Clone)]
pub(in crate::c) struct Call {
    pub callee: RoutineId,
    pub references: Vec<Reference>,
}

/// An argument for a pointer parameter that is followed.
#[derive(Clone)]
pub(in crate::c) struct Reference {
    pub parameter: ObjectId,
    pub referent: ObjectId,
    /// The caller's object, if it is known.
    pub given: Option<ObjectId>,
}

impl Memory {
    pub(super) fn gather_effects(&mut self, program: &Program) {
        let walker = Walker { program, targets: &self.targets };
        let mut exposed: Vec<_> = program.objects.iter().map(|object| object.escaped.then_some(0)).collect();
        for initial in program.objects.iter().flat_map(|object| object.initial.iter().flatten()) {
            Effects::default().add(walker, &initial.value, 0, &mut exposed);
        }
        let mut effects = vec![Effects::default(); program.routines.len()];
        for (id, definition) in program.definitions() {
            effects[id] = Effects::of(walker, definition, &mut exposed);
            effects[id].stops |= program.routines[id].never_returns;
            if program.routines[id].replaceable {
                (effects[id].reach, effects[id].stops) = (Reach::World, true);
            }
        }
        close_over_calls(program, &mut effects);
        (self.effects, self.exposed_from) = (effects, exposed);
    }
}

impl Effects {
    fn of(walker: Walker, definition: &Definition, exposed: &mut [Option<usize>]) -> Effects {
        let mut effects = Effects::default();
        for clause in definition.contract.iter().chain(&definition.on_entry) {
            // To speak of a pointer does not let it escape.
            effects.add(walker, &clause.condition, 0, &mut []);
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
        effects.shared =
            effects.own.iter().copied().filter(|id| walker.program.objects[*id].lasts()).collect();
        effects
    }

    fn add<'a>(&mut self, walker: Walker<'a>, expr: &'a Expr, from: usize, exposed: &mut [Option<usize>]) {
        walker.walk(expr, &mut |event| match event {
            Event::Read(root) => drop(self.own.insert(root.object)),
            Event::Write(root) => {
                self.own.insert(root.object);
                self.written.insert(root.object);
            }
            Event::Escape(object) => {
                if let Some(first) = exposed.get_mut(object) {
                    *first = Some(first.map_or(from, |first| first.min(from)));
                }
            }
            Event::Clobber(reach) => self.reach = self.reach.max(reach),
            Event::Stop => self.stops = true,
            Event::Call(callee, arguments) => {
                let parameters =
                    walker.program.routines[callee].definition.iter().flat_map(|own| &own.parameters);
                let reference = |(&parameter, argument): (&ObjectId, &Expr)| {
                    Some(Reference {
                        parameter,
                        referent: walker.targets[parameter]?,
                        given: walker.pointee(argument),
                    })
                };
                let references: Vec<_> = parameters.zip(arguments).filter_map(reference).collect();
                self.own.extend(references.iter().filter_map(|reference| reference.given));
                self.calls.push(Call { callee, references });
            }
        });
    }

    fn size(&self) -> (usize, Reach, bool) {
        (self.shared.len() + self.written.len(), self.reach, self.stops)
    }
}

/// Adds each callee's effects to its callers, until none grows.
fn close_over_calls(program: &Program, effects: &mut [Effects]) {
    let mut callers = vec![BTreeSet::new(); effects.len()];
    for (caller, own) in effects.iter().enumerate() {
        for call in &own.calls {
            callers[call.callee].insert(caller);
        }
    }
    let mut pending: BTreeSet<RoutineId> = (0..effects.len()).collect();
    while let Some(caller) = pending.pop_first() {
        let mut grown = effects[caller].clone();
        for call in &effects[caller].calls {
            let callee = &effects[call.callee];
            let lasting = callee.written.iter().filter(|object| program.objects[**object].lasts());
            let passed =
                call.references.iter().filter(|reference| callee.written.contains(&reference.referent));
            grown.written.extend(lasting.copied().chain(passed.filter_map(|reference| reference.given)));
            grown.shared.extend(&callee.shared);
            grown.reach = grown.reach.max(callee.reach);
            grown.stops |= callee.stops;
        }
        if grown.size() != effects[caller].size() {
            effects[caller] = grown;
            pending.extend(&callers[caller]);
        }
    }
}
