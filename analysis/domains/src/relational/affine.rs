//! The domain of affine equalities (Karr, "Affine relationships among variables of a program", 1976).

use super::bottom::{Empty, merge, update};
use super::subspace::Subspace;
use crate::{Constraint, Domain, Interval, Linear, Num, Relation, Stride, Thresholds, Var};

/// A conjunction of linear equalities; `None` is bottom.
#[derive(Clone, Debug)]
pub(crate) struct Affine(Option<Subspace>);

impl Affine {
    pub(crate) fn top() -> Affine {
        Affine(Some(Subspace::default()))
    }
}

fn assume(space: &mut Subspace, constraint: &Constraint) -> Result<(), Empty> {
    let form = space.reduce(constraint.form());
    let possible = match (constraint.relation(), form.as_constant()) {
        (relation, Some(value)) => relation.holds(value),
        (Relation::Eq, None) => return space.add(&form).and_then(|()| space.check_integers()),
        (Relation::Multiple(modulus), None) => {
            let multiples = Stride::new(modulus.clone(), Num::ZERO);
            space.stride(&form).is_none_or(|stride| stride.meet(&multiples).is_some())
        }
        _ => true,
    };
    if possible { Ok(()) } else { Err(Empty) }
}

impl Domain for Affine {
    fn is_bottom(&self) -> bool {
        self.0.is_none()
    }

    fn leq(&self, other: &Affine) -> bool {
        self.0.as_ref().is_none_or(|ours| other.0.as_ref().is_some_and(|theirs| ours.is_subset(theirs)))
    }

    fn join(&self, other: &Affine) -> Affine {
        Affine(merge(&self.0, &other.0, Subspace::join))
    }

    /// Each step up loses an equality, so joins alone come to an end.
    fn widen(&self, next: &Affine, _: &Thresholds) -> Affine {
        self.join(next)
    }

    fn assume(&mut self, constraint: &Constraint) {
        update(&mut self.0, |space| assume(space, constraint));
    }

    /// Equalities go first, as they may decide the rest; two opposite inequalities are one.
    fn assume_all(&mut self, constraints: &[Constraint]) {
        let is_half = |constraint: &&Constraint| *constraint.relation() == Relation::Le;
        for (at, constraint) in constraints.iter().enumerate() {
            if *constraint.relation() == Relation::Eq {
                self.assume(constraint);
            } else if is_half(&constraint) && at > 0 {
                let opposite = -constraint.form();
                if constraints[..at].iter().filter(is_half).any(|earlier| *earlier.form() == opposite) {
                    self.assume(&Constraint::new(opposite, Relation::Eq));
                }
            }
        }
        for constraint in constraints.iter().filter(|constraint| *constraint.relation() != Relation::Eq) {
            self.assume(constraint);
        }
    }

    fn assign(&mut self, var: Var, value: &Linear) {
        update(&mut self.0, |space| space.assign(var, value));
    }

    fn forget(&mut self, var: Var) {
        if let Some(space) = &mut self.0 {
            space.forget(var);
        }
    }

    fn bounds(&self, form: &Linear) -> Interval {
        self.0.as_ref().map_or_else(Interval::empty, |space| space.range(form))
    }

    fn constraints(&self) -> Vec<Constraint> {
        self.0.as_ref().map_or_else(|| vec![Constraint::truth(false)], |space| space.constraints().collect())
    }

    fn stride(&self, form: &Linear) -> Option<Stride> {
        self.0.as_ref().and_then(|space| space.stride(&space.reduce(form)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::relational::testing::{assert_says, form, given};

    #[test]
    fn the_join_finds_the_line_through_two_points() {
        let at = |text| given(Affine::top(), text);
        let line = at("i == 0, j == 1, k == 5").join(&at("i == 1, j == 3, k == 5"));
        assert_says(&line, "j == 2i + 1, k == 5");
    }

    #[test]
    fn equalities_give_strides_whichever_variable_is_the_pivot() {
        let stride = |text, of| given(Affine::top(), text).stride(&form(of));
        assert_eq!(stride("j == 2i", "j"), Some(Stride::new(2.into(), 0.into())));
        assert_eq!(stride("i == 2j + 1, i == 3k", "i"), Some(Stride::new(6.into(), 3.into())));
    }

    #[test]
    fn what_the_subspace_decides_is_bottom() {
        for text in
            ["i == 2j, i == 2k + 1", "i == j + 1, i <= j", "x == y, x != y", "i == 2x, x == j, i == 1"]
        {
            assert!(given(Affine::top(), text).is_bottom(), "{text}");
        }
    }
}
