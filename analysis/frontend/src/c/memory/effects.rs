//! What each function touches, with the functions that it calls.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::{Event, Memory, Reach, Root, Walker};
use crate::c::ast::{Body, Definition, Expr, ObjectId, Program, RoutineId, Step};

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
    /// It calls `free` or `realloc`.
    pub frees: bool,
    /// It may write a variable that only another file knows.
    pub has_foreign_state: bool,
    /// The cells of open referents that its own text reads or writes.
    pub fields: BTreeSet<(ObjectId, usize)>,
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
    /// It may be null, or point past the object's start.
    pub moves: bool,
}

impl Memory {
    pub(super) fn gather_effects(&mut self, program: &Program) {
        let walker = Walker { program, targets: &self.targets, moving: &self.moving };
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
        let referents = definition.parameters.iter().filter_map(|own| walker.targets.get(own).copied());
        exposed.extend(referents.filter(|own| walker.is_open(*own)).map(|own| (own, 0)));
        for clause in definition.contract.iter().chain(&definition.on_entry) {
            // To speak of a pointer does not let it escape.
            effects.add(walker, &clause.condition, false, 0, &mut Exposures::default());
        }
        effects.promised = effects.own.clone();
        if let Body::Known(body) | Body::Guessed(body) = &definition.body {
            body.expressions(None, &mut |expr, step, from| {
                let is_kept = matches!(step, Step::Declare(..) | Step::Return(_));
                effects.add(walker, expr, is_kept, if definition.jumps_back { 0 } else { from }, exposed);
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

    /// Whether any block from `malloc` may be freed while it runs.
    pub fn may_free(&self) -> bool {
        self.frees || self.reach == Reach::World
    }

    /// `is_kept` tells whether the value is stored or returned.
    fn add<'a>(
        &mut self,
        walker: Walker<'a>,
        expr: &'a Expr,
        is_kept: bool,
        from: usize,
        exposed: &mut Exposures,
    ) {
        let mut report = |event| match event {
            Event::Read(root) => self.add_use(walker, &root),
            Event::Write(root) => {
                self.add_use(walker, &root);
                self.written.insert(root.object);
                if walker.is_open(root.object) {
                    self.reach = self.reach.max(Reach::Pointers);
                }
            }
            Event::Escape(object) => {
                exposed.entry(object).and_modify(|first| *first = from.min(*first)).or_insert(from);
            }
            Event::Clobber(reach) => self.reach = self.reach.max(reach),
            Event::Stop => self.stops = true,
            Event::Free => self.frees = true,
            Event::PureCall(callee) => drop(self.pure_calls.insert(callee)),
            Event::Call(callee, arguments) => {
                let parameters =
                    walker.program.routines[callee].definition.iter().flat_map(|own| &own.parameters);
                let reference = |(&parameter, argument): (&ObjectId, &Expr)| {
                    Some(Reference {
                        parameter,
                        referent: *walker.targets.get(&parameter).filter(|own| !walker.is_open(**own))?,
                        given: walker.pointee(argument),
                        moves: walker.moves(argument),
                    })
                };
                let references: Vec<_> = parameters.zip(arguments).filter_map(reference).collect();
                self.own.extend(references.iter().filter_map(|reference| reference.given));
                // Another file's graph is given even those that never change.
                self.own.extend(walker.program.routines[callee].imported.iter().flat_map(|own| &own.shared));
                self.calls.push(Call { callee, references });
            }
        };
        walker.pointee(expr).filter(|_| is_kept).into_iter().for_each(|object| report(Event::Escape(object)));
        walker.walk(expr, &mut report);
    }

    fn add_use(&mut self, walker: Walker, Root { object, cells }: &Root) {
        self.own.insert(*object);
        self.fields.extend(cells.clone().filter(|_| walker.is_open(*object)).map(|cell| (*object, cell)));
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
            grown.frees |= callee.frees;
            grown.has_foreign_state |= callee.has_foreign_state;
        }
        grown
    }

    fn size(&self) -> (usize, Reach, [bool; 3]) {
        (self.shared.len() + self.written.len(), self.reach, [self.stops, self.frees, self.has_foreign_state])
    }
}

/// Notes what has escaped before the run starts: the object, or those that its first value points to.
fn expose_at_start(walker: Walker, id: ObjectId, exposed: &mut Exposures) {
    let object = &walker.program.objects[id];
    exposed.extend(object.escaped.then_some((id, 0)));
    object
        .initial
        .iter()
        .flatten()
        .for_each(|own| Effects::default().add(walker, &own.value, true, 0, exposed));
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
