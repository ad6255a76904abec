//! The clauses that might say what a function needs of each pointer parameter. They are guesses, to be tried.

use std::collections::BTreeSet;

use holds_domains::Num;
use holds_program::CheckId;

use super::Lowerer;
use crate::Footprint;
use crate::c::ast::{self, ObjectId};
use crate::c::memory::is_promised;

/// How a function uses one parameter.
#[derive(Default)]
pub(super) struct Accesses {
    checks: BTreeSet<CheckId>,
    writes: bool,
    /// The highest of the indices that are constants.
    last: Option<Num>,
    /// Some index is no constant.
    varies: bool,
}

impl Lowerer<'_> {
    /// `index` counts from the pointer, if it is a constant.
    pub(super) fn note_access(
        &mut self,
        check: CheckId,
        pointer: &ast::Expr,
        index: Option<Num>,
        writes: bool,
    ) {
        let Some((parameter, moves)) = self.walker().variable_behind(pointer.without_conversions()) else {
            return;
        };
        if self.definition.parameters.contains(&parameter) && !is_promised(self.definition, parameter) {
            let accesses = self.accesses.entry(parameter).or_default();
            accesses.checks.insert(check);
            accesses.writes |= writes;
            accesses.varies |= moves || index.is_none();
            accesses.last = accesses.last.take().max(index);
        }
    }

    pub(super) fn footprints(&self) -> Vec<Footprint> {
        let footprint = |(parameter, accesses): (&ObjectId, &Accesses)| Footprint {
            checks: accesses.checks.iter().copied().collect(),
            clauses: self.guesses(*parameter, accesses),
        };
        self.accesses.iter().map(footprint).collect()
    }

    /// The likeliest first.
    fn guesses(&self, parameter: ObjectId, Accesses { writes, last, varies, .. }: &Accesses) -> Vec<String> {
        let objects = &self.context.program.objects;
        let (name, access) = (&objects[parameter].name, if *writes { "valid" } else { "valid_read" });
        let up_to = |last: String| format!("\\{access}({name} + (0 .. {last}))");
        let fixed = last
            .iter()
            .map(|last| if last.is_zero() { format!("\\{access}({name})") } else { up_to(last.to_string()) });
        if !varies {
            return fixed.collect();
        }
        // A length most often follows its buffer.
        let (before, after) = self
            .definition
            .parameters
            .split_at(self.definition.parameters.iter().position(|own| *own == parameter).unwrap_or(0));
        let counts = after.iter().chain(before.iter().rev()).map(|own| &objects[*own]);
        let counts =
            counts.filter(|own| own.ty.machine().is_some_and(|ty| ty.bits > 8)).map(|own| &own.name).take(3);
        let is_bytes =
            objects[parameter].ty.pointee().and_then(|own| own.machine()).is_some_and(|ty| ty.bits == 8);
        let text = is_bytes.then(|| format!("{access}_string({name})"));
        let [below, through] = [" - 1", ""]
            .map(|end| counts.clone().map(|count| up_to(format!("{count}{end}"))).collect::<Vec<_>>());
        below.into_iter().chain(text).chain(through).collect()
    }
}
