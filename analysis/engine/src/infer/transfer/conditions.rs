//! Keeping the part of a state that satisfies a condition.

use holds_domains::{Constraint, Domain, Linear, Relation, Var};
use holds_numbers::var_ranges;
use holds_program::{Binary, Comparison, Cond, Expr};

use super::{Branch, Transfer};

impl Transfer<'_> {
    /// The branches, none of them bottom, that cover all points which satisfy the condition.
    pub(super) fn test(&self, condition: &Cond, branch: Branch) -> Vec<Branch> {
        let branches = match condition {
            Cond::Const(true) => vec![branch],
            Cond::Const(false) => Vec::new(),
            Cond::And(parts) => self.test_all(parts, branch),
            Cond::Or(parts) => parts.iter().flat_map(|part| self.test(part, branch.clone())).collect(),
            Cond::All(slice, body) => self.assume_everywhere(branch, slice, body),
            Cond::Some(slice, body) => self.assume_somewhere(branch, slice, body),
            Cond::Compare(comparison, left, right) => match congruence(condition) {
                Some(Ok(multiple)) => self.impose(branch, multiple).into_iter().collect(),
                Some(Err(multiple)) if branch.store.scalars.entails(&multiple) => Vec::new(),
                _ => {
                    let pairs = self.pairs(left, right, branch).into_iter();
                    pairs
                        .flat_map(|(branch, left, right)| self.compare(branch, *comparison, &left, &right))
                        .collect()
                }
            },
        };
        self.limited(branches)
    }

    fn test_all(&self, parts: &[Cond], branch: Branch) -> Vec<Branch> {
        let earlier = branch.assumed.len();
        let mut branches = vec![branch];
        for part in parts {
            branches =
                self.limited(branches.into_iter().flat_map(|branch| self.test(part, branch)).collect());
        }
        // A part that the domain could only approximate may say more once the later parts are known.
        for branch in &mut branches {
            let pending =
                branch.assumed.get(earlier..branch.assumed.len().saturating_sub(1)).unwrap_or_default();
            let inexact = pending.iter().filter(|constraint| {
                constraint.form().terms().len() > 2 || *constraint.relation() == Relation::Ne
            });
            branch.store.assume_all(&inexact.cloned().collect::<Vec<_>>());
        }
        branches.retain(|branch| !branch.is_bottom());
        branches
    }

    fn compare(&self, branch: Branch, comparison: Comparison, left: &Linear, right: &Linear) -> Vec<Branch> {
        let Some(branch) = self.impose(branch, comparison.constraint(left, right)) else { return Vec::new() };
        if comparison != Comparison::Ne {
            return vec![branch];
        }
        let difference = self.bounds(&branch, &(left - right));
        if !difference.contains(&0.into()) {
            return vec![branch];
        }
        let sides = [Constraint::lt(left, right), Constraint::lt(right, left)];
        sides.into_iter().filter_map(|side| self.impose(branch.clone(), side)).collect()
    }

    /// Assumes a constraint, and carries it back to the operands of temporaries and across views.
    fn impose(&self, mut branch: Branch, constraint: Constraint) -> Option<Branch> {
        if let Some(holds) = constraint.as_truth() {
            return holds.then_some(branch);
        }
        let mut touched: Vec<Var> = constraint.vars().collect();
        if let Some(shorter) =
            self.space.views.reformulated(constraint.form()).filter(|form| self.are_views_tracked(form))
        {
            touched.extend(shorter.vars());
            branch.store.assume(&Constraint::new(shorter, constraint.relation().clone()));
        }
        branch.assume(constraint);
        if touched.iter().any(|var| is_temporary(*var)) {
            reassume_definitions(&mut branch);
        }
        self.coerce(&mut branch, &touched);
        self.revisit_ends(&mut branch, &touched);
        (!branch.is_bottom()).then_some(branch)
    }

    /// False only if the condition's linear form alone rules it out.
    pub(super) fn may_hold(&self, branch: &Branch, condition: &Cond) -> bool {
        condition.as_constraint().is_none_or(|constraint| {
            !branch.store.scalars.bounds(constraint.form()).meet(&constraint.relation().range()).is_empty()
        })
    }
}

fn is_temporary(var: Var) -> bool {
    var.index() >= var_ranges::TEMPORARIES as usize
}

/// Assumes the definitions of temporaries again, last first, with those that became constant filled in.
fn reassume_definitions(branch: &mut Branch) {
    for constraint in branch.assumed.iter().rev().filter(|constraint| constraint.form().terms().len() > 1) {
        let state = &branch.store.scalars;
        let value = |var: Var| {
            let constant = is_temporary(var).then(|| state.bounds(&var.into()).as_point().cloned()).flatten();
            constant.map_or(var.into(), Linear::from)
        };
        if constraint.vars().any(is_temporary) {
            let constraint = constraint.map(value);
            branch.store.assume(&constraint);
        }
    }
}

/// `Ok` for `x % m == 0`, and `Err` with the same constraint for `x % m != 0`.
fn congruence(condition: &Cond) -> Option<Result<Constraint, Constraint>> {
    let Cond::Compare(comparison, Expr::Binary(Binary::Remainder, ..), _) = condition else {
        return None;
    };
    match comparison {
        Comparison::Eq => condition.as_constraint().map(Ok),
        Comparison::Ne => {
            let multiple = condition.negated().as_constraint()?;
            Some(multiple.negated().ok_or(multiple))
        }
        _ => None,
    }
}
