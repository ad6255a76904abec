//! The graphs of a file's functions. Each is kept until its text, the facts about its objects, or the interface of a
//! function that it calls has changed.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use holds_program::{Cancel, Cancelled};

use super::interface::Interface;
use super::{Callees, Context, Lowerer};
use crate::Item;
use crate::c::ast::RoutineId;
use crate::c::memory::{Outlook, Reach};
use crate::c::token::Shift;

#[derive(Default)]
pub(in crate::c) struct Graphs {
    callees: Callees,
    /// What each function's interface was made from.
    outlooks: BTreeMap<RoutineId, Outlook>,
    /// Indexed by `RoutineId`.
    items: Vec<Option<Item>>,
}

impl Graphs {
    pub fn interface(&self, routine: RoutineId) -> Option<&Arc<Interface>> {
        self.callees.interfaces.get(&routine)
    }

    /// For an edit of the function's body.
    pub fn forget(&mut self, routine: RoutineId, shift: Shift) {
        self.outlooks.remove(&routine);
        self.items.iter_mut().flatten().for_each(|item| item.start = shift.moved(item.start as u32) as usize);
    }

    /// For when the facts about memory have been found anew.
    pub fn review_all(&mut self, context: Context) {
        let routines = &context.program.routines;
        self.items.resize(routines.len(), None);
        // A call of a function that is no longer imported is lowered in another way.
        self.callees.interfaces.retain(|routine, _| !routines[*routine].is_unknown());
        self.review(context, 0..routines.len());
    }

    pub fn review(&mut self, context: Context, routines: impl IntoIterator<Item = RoutineId>) {
        let (Context { program, memory, .. }, mut interfaces) = (context, Vec::new());
        for routine in routines {
            let Some(definition) = program.routines[routine].own_definition() else {
                (_, self.items[routine]) = (self.outlooks.remove(&routine), None);
                continue;
            };
            let outlook = memory.outlook(program, routine, definition);
            if self.outlooks.get(&routine) != Some(&outlook) {
                (_, self.items[routine]) = (self.outlooks.insert(routine, outlook), None);
                interfaces.push((routine, Interface::new(context, routine, definition)));
            }
        }
        self.set_interfaces(context, interfaces);
        let pointed_to =
            memory.pointed_to.iter().map(|routine| (*routine, self.callees.interfaces[routine].clone()));
        let demanding: Vec<_> = pointed_to.filter(|(_, own)| own.demands_only_pointers().is_some()).collect();
        let may_stop = memory.indirect_call_may_stop(program);
        if (&demanding, may_stop) != (&self.callees.demanding, self.callees.indirect_call_may_stop) {
            (self.callees.demanding, self.callees.indirect_call_may_stop) = (demanding, may_stop);
            self.drop_items(|routine| memory.effects[routine].reach == Reach::World);
        }
    }

    /// Drops the graphs of those that call a function whose interface is another now.
    pub fn set_interfaces(&mut self, context: Context, interfaces: Vec<(RoutineId, Interface)>) {
        let mut changed = BTreeSet::new();
        for (routine, interface) in interfaces {
            if self.interface(routine).is_none_or(|own| **own != interface) {
                self.callees.interfaces.insert(routine, interface.into());
                changed.insert(routine);
            }
        }
        if !changed.is_empty() {
            let calls = |routine: RoutineId| context.memory.effects[routine].calls.iter();
            self.drop_items(|routine| calls(routine).any(|call| changed.contains(&call.callee)));
        }
    }

    fn drop_items(&mut self, is_stale: impl Fn(RoutineId) -> bool) {
        self.items
            .iter_mut()
            .enumerate()
            .filter(|(routine, _)| is_stale(*routine))
            .for_each(|(_, item)| *item = None);
    }

    /// `None` for a function that has no definition. Each of its callees must have an interface.
    pub fn item(&mut self, context: Context, routine: RoutineId) -> Option<&Item> {
        let definition = context.program.routines[routine].own_definition()?;
        Some(
            self.items[routine]
                .get_or_insert_with(|| Lowerer::new(context, &self.callees, routine, definition).run()),
        )
    }

    pub fn all(&mut self, context: Context, cancel: &Cancel) -> Result<Vec<Item>, Cancelled> {
        let mut items = Vec::new();
        for routine in 0..self.items.len() {
            cancel.check()?;
            items.extend(self.item(context, routine).cloned());
        }
        Ok(items)
    }
}
