//! Sets of at most `N` constants; with `N = 1`, constant propagation (Miné's tutorial, 4.3 and 4.4).

use super::range::solutions;
use super::{Environment, Value};
use crate::{Constraint, Interval, Linear, Num, Operation, Relation, Stride, Var};

#[derive(Clone, PartialEq, Debug)]
pub(crate) enum Set<const N: usize> {
    /// Sorted, without repeats.
    Of(Vec<Num>),
    Any,
}

impl<const N: usize> Set<N> {
    fn of(members: impl IntoIterator<Item = Num>) -> Option<Self> {
        let mut members: Vec<Num> = members.into_iter().collect();
        members.sort();
        members.dedup();
        (!members.is_empty()).then_some(if members.len() > N { Set::Any } else { Set::Of(members) })
    }

    fn members(&self) -> Option<&[Num]> {
        match self {
            Set::Of(members) => Some(members),
            Set::Any => None,
        }
    }

    /// The members of `range` of the kind of `var`.
    fn listed(var: Var, range: &Interval) -> Option<Self> {
        let range = super::of_kind(var, range.clone())?;
        match (range.low_value(), range.high_value()) {
            (Some(low), Some(high))
                if low == high || (var.is_integer() && high - low < Num::int(N as i64)) =>
            {
                Set::of((0..N as i64).map(|step| low + Num::int(step)).take_while(|member| member <= high))
            }
            _ => Some(Set::Any),
        }
    }
}

impl<const N: usize> Value for Set<N> {
    fn any(_: Var) -> Self {
        Set::Any
    }

    fn join(&self, other: &Self) -> Self {
        let both = self.members().zip(other.members());
        both.and_then(|(ours, theirs)| Set::of([ours, theirs].concat())).unwrap_or(Set::Any)
    }

    fn meet(&self, other: &Self) -> Option<Self> {
        match (self, other) {
            (Set::Of(ours), Set::Of(theirs)) => Set::of(ours.iter().filter(|n| theirs.contains(n)).cloned()),
            (Set::Any, known) | (known, Set::Any) => Some(known.clone()),
        }
    }

    fn range(&self) -> Interval {
        self.members()
            .map_or(Interval::ALL, |all| Interval::closed(all[0].clone(), all[all.len() - 1].clone()))
    }

    fn stride(&self) -> Option<Stride> {
        self.members()?.iter().cloned().map(Stride::point).reduce(|all, next| all.join(&next))
    }

    fn evaluate(form: &Linear, environment: &Environment<Self>) -> Self {
        form.terms().iter().fold(Set::Of(vec![form.constant().clone()]), |sum, (var, factor)| {
            Set::results(&|sum, member| Some(sum + member * factor), &sum, &environment.get(*var))
                .unwrap_or(Set::Any)
        })
    }

    fn clipped(&self, var: Var, range: &Interval) -> Option<Self> {
        let Set::Of(members) = self else { return Set::listed(var, range) };
        Set::of(
            members.iter().filter(|n| range.contains(n) && (n.is_integer() || !var.is_integer())).cloned(),
        )
    }

    fn refined(&self, var: Var, constraint: &Constraint, environment: &Environment<Self>) -> Option<Self> {
        let (form, relation) = (constraint.form(), constraint.relation());
        let factor = form.coefficient(var);
        match (self, Set::evaluate(&form.without(var), environment)) {
            (Set::Of(members), Set::Of(rests)) => {
                let possible = |n: &&Num| rests.iter().any(|rest| relation.holds(&(*n * &factor + rest)));
                Set::of(members.iter().filter(possible).cloned())
            }
            (Set::Any, Set::Of(rests)) if *relation == Relation::Eq => {
                Set::of(rests.iter().map(|rest| -rest / &factor))?.clipped(var, &Interval::ALL)
            }
            _ => self.clipped(var, &solutions(&self.range(), var, constraint, environment)),
        }
    }

    fn results(operation: Operation, left: &Self, right: &Self) -> Option<Self> {
        let (left, right) = (left.members()?, right.members()?);
        Set::of(left.iter().flat_map(|a| right.iter().filter_map(move |b| operation(a, b))))
    }

    fn cases(&self, var: Var) -> Option<Vec<Constraint>> {
        let members = self.members().filter(|members| members.len() > 1)?;
        Some(members.iter().map(|member| Constraint::equal(&var.into(), &member.clone().into())).collect())
    }
}
