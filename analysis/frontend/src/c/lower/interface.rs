//! All that a caller's graph takes from a function that it calls, in this file or in another.

use holds_domains::{Num, Var};
use holds_program::{Cond, Function, Name, Parameter};

use super::Context;
use super::bindings::{Bindings, Cell, Slot, fixed_length};
use super::logic::Meaning;
use crate::ClauseKind;
use crate::c::ast::{Definition, Object, ObjectId, RoutineId, Storage, Usage};
use crate::c::memory::{Effects, Reach};
use crate::c::types::Type;

/// An object of the callee, as a caller knows it.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(in crate::c) enum Port {
    /// The argument at this position.
    Argument(usize),
    /// What the argument at this position points to.
    Referent(usize),
    /// The same, if it is open. With whether it is a block of bytes.
    Open(usize, bool),
    Result,
    /// An object that lasts.
    Shared(ObjectId),
    /// A global that the caller's file does not declare.
    Undeclared,
    /// A number above those of all blocks so far.
    NextBlock,
    /// The block that the call has freed.
    Freed,
}

#[derive(Clone, PartialEq, Default)]
pub(in crate::c) struct Interface {
    /// The callee's name, variables and contract, with no nodes. `None` if its graph cannot be called.
    pub(super) signature: Option<Function>,
    pub(super) arity: usize,
    /// A cell for each parameter of its graph.
    pub(super) inputs: Vec<(Port, usize)>,
    /// For each of those, its length if it is an array of a fixed one.
    pub(super) lengths: Vec<Option<Num>>,
    /// A cell for each result of its graph.
    pub(super) outputs: Vec<(Port, usize)>,
    pub(super) written: Vec<Port>,
    pub(super) reach: Reach,
    pub(super) stops: bool,
    pub(super) frees: bool,
    pub(super) has_foreign_state: bool,
    /// The `requires` that callers must meet.
    pub(super) demands: Vec<Demand>,
}

#[derive(Clone, PartialEq)]
pub(super) struct Demand {
    pub usage: Usage,
    pub text: String,
    pub meaning: Meaning,
}

impl Interface {
    pub(super) fn new(context: Context, routine: RoutineId, definition: &Definition) -> Interface {
        let ((bindings, mut signature), effects) =
            (Bindings::new(context, routine, definition), &context.memory.effects[routine]);
        // The other variables are the body's own business.
        let ends = signature.inputs().into_iter().chain(signature.results.clone()).map(|var| var.index() + 1);
        signature.variables.truncate(ends.max().unwrap_or(0));
        let position = |object| definition.parameters.iter().position(|own| *own == object);
        let pointer =
            |object| definition.parameters.iter().position(|own| context.memory.target(*own) == Some(object));
        let port = |object: ObjectId| match (position(object), pointer(object)) {
            (Some(position), _) => Some(Port::Argument(position)),
            (_, Some(position)) => Some(match &context.program.objects[object] {
                Object { storage: Storage::Open, ty, .. } => {
                    Port::Open(position, matches!(ty, Type::Array(..)))
                }
                _ => Port::Referent(position),
            }),
            _ if object == definition.result => Some(Port::Result),
            _ => context.program.objects[object].lasts().then_some(Port::Shared(object)),
        };
        let ports = |cells: &[Cell], counters: &[(Option<Var>, Port)]| {
            let counters = counters.iter().filter_map(|(var, port)| var.map(|_| (*port, 0)));
            cells.iter().filter_map(|cell| Some((port(cell.0)?, cell.1))).chain(counters).collect()
        };
        let length = |cell: &Cell| {
            let is_array = matches!(bindings.on_entry[cell], Slot::Array(_));
            is_array.then(|| fixed_length(&context.memory.cells(context.program, cell.0)[cell.1]))?
        };
        let is_outside = |port: &Port| matches!(port, Port::Referent(_) | Port::Shared(_));
        let demands = (definition.contract.iter().zip(bindings.meanings.iter().cloned()))
            .filter(|(clause, _)| clause.kind == ClauseKind::Requires && clause.usage != Usage::Admit)
            .map(|(clause, meaning)| Demand {
                usage: clause.usage,
                text: context.positions.quote(clause.condition.at),
                meaning,
            });
        Interface {
            arity: definition.parameters.len(),
            inputs: ports(&bindings.inputs, &[(bindings.first_block, Port::NextBlock)]),
            lengths: bindings.inputs.iter().map(length).collect(),
            outputs: ports(
                &bindings.outputs,
                &[(bindings.next_block, Port::NextBlock), (bindings.freed, Port::Freed)],
            ),
            written: effects.written.iter().filter_map(|object| port(*object)).filter(is_outside).collect(),
            reach: effects.reach,
            stops: effects.stops,
            frees: effects.frees,
            has_foreign_state: effects.has_foreign_state,
            demands: demands.collect(),
            signature: Some(signature),
        }
    }

    /// For a function of another file. `effects` are those that this file sees, and `rename` gives this file's number for
    /// each of the other's objects. Without the other file's interface, a call has the effects and no more.
    pub(in crate::c) fn imported(
        other: Option<&Interface>,
        effects: &Effects,
        rename: impl Fn(ObjectId) -> Option<ObjectId>,
    ) -> Interface {
        let mut interface = other.cloned().unwrap_or_default();
        for (port, _) in interface.inputs.iter_mut().chain(&mut interface.outputs) {
            if let Port::Shared(object) = *port {
                *port = rename(object).map_or(Port::Undeclared, Port::Shared);
            }
        }
        let written = effects.written.iter().copied().map(Port::Shared).collect();
        Interface {
            written,
            reach: effects.reach,
            stops: effects.stops,
            frees: effects.frees,
            has_foreign_state: effects.has_foreign_state,
            ..interface
        }
    }

    /// For the array that its graph takes there. Another file's prototype may say otherwise.
    pub(super) fn element_type(&self, port: Port) -> Option<holds_program::Type> {
        let signature = self.signature.as_ref()?;
        match signature.parameters[self.inputs.iter().position(|(own, _)| *own == port)?] {
            Parameter::Array(array) => Some(signature.array(array).element),
            Parameter::Scalar(_) => None,
        }
    }

    pub(super) fn may_free(&self) -> bool {
        self.frees || self.reach == Reach::World
    }

    pub(in crate::c) fn name(&self) -> Option<&Name> {
        Some(&self.signature.as_ref()?.name)
    }

    /// The objects that last and that its graph takes or gives.
    pub(in crate::c) fn shared(&self) -> impl Iterator<Item = ObjectId> {
        self.inputs.iter().chain(&self.outputs).filter_map(|(port, _)| match port {
            Port::Shared(object) => Some(*object),
            _ => None,
        })
    }

    /// Its `requires` as one text.
    pub(super) fn demanded(&self) -> String {
        let is_loose =
            |text: &str| self.demands.len() > 1 && (text.contains(['|', '?', ';']) || text.contains("==>"));
        let claim =
            |Demand { text, .. }: &Demand| if is_loose(text) { format!("({text})") } else { text.clone() };
        self.demands.iter().map(claim).collect::<Vec<_>>().join(" && ")
    }

    /// `None` if it demands nothing; otherwise whether it demands something only of pointers.
    pub(super) fn demands_only_pointers(&self) -> Option<bool> {
        let all = Meaning::all(self.demands.iter().map(|demand| &demand.meaning));
        let only_pointers = all.stronger == Cond::Const(true);
        (all.is_about_pointers() || !only_pointers).then_some(only_pointers)
    }
}
