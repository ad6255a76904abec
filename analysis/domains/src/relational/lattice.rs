//! Solves linear congruences over the integers by changes of variables (Euclid's algorithm on columns).

use crate::{Linear, Num, Stride, Var};

/// The values of `form` at the integer points where each of `integral` is an integer; `None` if there is no
/// such point. All variables are integers.
pub(super) fn stride_where(form: &Linear, mut integral: Vec<Linear>) -> Option<Stride> {
    integral.insert(0, form.clone());
    while integral.len() > 1 {
        solve_last(&mut integral)?;
    }
    integral[0].stride()
}

/// Removes the last form, and rewrites the others over parameters that range over just the points at which
/// it is an integer.
fn solve_last(forms: &mut Vec<Linear>) -> Option<()> {
    let last = forms.pop()?;
    let fractions = last.terms().iter().map(|(var, factor)| (*var, factor.modulo(&Num::ONE)));
    let mut last = Linear::new(fractions, last.constant().clone());
    while let Some((var, least)) = last.terms().iter().min_by_key(|(_, factor)| factor).cloned() {
        if last.terms().len() == 1 {
            let solutions =
                Stride::new(Num::ONE / &least, -last.constant() / &least).meet(&Stride::INTEGERS)?;
            let value = Linear::new([(var, solutions.modulus().clone())], solutions.offset().clone());
            substitute(forms, var, &value);
            return Some(());
        }
        let quotients = last.terms().iter().map(|(other, factor)| {
            (*other, if *other == var { Num::ONE } else { -(factor / &least).floor() })
        });
        let value = Linear::new(quotients, Num::ZERO);
        last = last.substitute(var, &value);
        substitute(forms, var, &value);
    }
    last.constant().is_integer().then_some(())
}

fn substitute(forms: &mut [Linear], var: Var, value: &Linear) {
    for form in forms.iter_mut().filter(|form| form.mentions(var)) {
        *form = form.substitute(var, value);
    }
}
