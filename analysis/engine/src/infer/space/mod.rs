//! The dimensions of an analysis: the function's variables, its views, the elements of its arrays, and the ends
//! of its strings.

mod conditions;
mod seeds;
mod segments;
mod views;

use holds_domains::{Constraint, Domain, Interval, Linear, Num, State, Var};
use holds_numbers::var_ranges;
use holds_program::{Action, ArrayId, Expr, Function};

pub(crate) use conditions::{atoms, unwrapped};
pub(crate) use seeds::accumulated;
pub(crate) use segments::{Segment, choose as choose_segments};
pub(crate) use views::Views;

use crate::Technique;
use crate::graph::plan::{Liveness, Plan};
use crate::graph::strings::StringEnd;
use crate::infer::strategy::Strategy;
use crate::polynomial::monomial_expr;

/// The dimension for the array index that a segment's state speaks of.
pub(crate) const POSITION: Var = Var::integer(var_ranges::ELEMENTS);

/// The ends of strings take the upper half of the range for views.
const STRING_ENDS: u32 = var_ranges::VIEWS.midpoint(var_ranges::ELEMENTS);

/// Bounds of this size come from machine types. They stay out of states, where they would only cost time.
const WIDE_BITS: u64 = 30;

#[derive(Debug)]
pub(crate) struct Space {
    pub top: State,
    pub views: Views,
    pub segments: Vec<Segment>,
    pub ends: Vec<(Var, StringEnd)>,
    /// Some variable has a wide range.
    pub has_machine_types: bool,
}

impl Space {
    pub fn new(plan: &Plan, liveness: &Liveness, strategy: &Strategy) -> Space {
        let conditions: Vec<Constraint> = plan.actions().flat_map(|action| atoms(plan, action)).collect();
        let guessed = plan.string_ends.guessed.iter().filter(|_| strategy.guesses_string_ends);
        let ends = plan.string_ends.stated.iter().chain(guessed).cloned();
        let ends: Vec<(Var, StringEnd)> = (STRING_ENDS..).map(Var::integer).zip(ends).collect();
        let group = |action: &Action| {
            let vars = [plan.uses(action), action.writes(&plan.graph)].concat();
            let ends = ends.iter().filter(|(_, end)| vars.contains(&end.length));
            vars.iter().copied().chain(ends.map(|(dimension, _)| *dimension)).collect()
        };
        let groups: Vec<Vec<Var>> = plan.actions().map(group).collect();
        let top = strategy.top().fitted(&conditions, &groups);
        let views = Views::choose(plan, liveness, &top, strategy.uses(Technique::Views));
        let segments = choose_segments(plan, liveness, strategy);
        let has_machine_types =
            plan.graph.vars().any(|var| plan.graph.range(var) != narrow(&plan.graph.range(var)));
        Space { top, views, segments, ends, has_machine_types }
    }

    /// What a dimension stands for; an element is the one at the enclosing slice's position.
    pub fn meaning(&self, dimension: Var) -> Expr {
        if let Some(monomial) = self.views.monomial_of(dimension) {
            monomial_expr(monomial)
        } else if let Some(sum) = self.views.sum_of(dimension) {
            Expr::from_linear(sum, |part| self.meaning(part))
        } else if let Some((_, end)) = self.ends.iter().find(|(own, _)| *own == dimension) {
            end.expr()
        } else if let Some(array) = array_of(dimension) {
            Expr::element(array, Expr::Position(0))
        } else if dimension == POSITION {
            Expr::Position(0)
        } else {
            Expr::Var(dimension)
        }
    }
}

/// The summary dimension of an array: its element at [`POSITION`].
pub(crate) fn element(array: ArrayId) -> Var {
    Var::new(POSITION.index() as u32 + 1 + array.index, array.integer)
}

pub(crate) fn array_of(dimension: Var) -> Option<ArrayId> {
    let index = (dimension.index() as u32).checked_sub(POSITION.index() as u32 + 1)?;
    (dimension.index() < var_ranges::TEMPORARIES as usize)
        .then_some(ArrayId { index, integer: dimension.is_integer() })
}

/// The range of a dimension's type.
pub(crate) fn declared(graph: &Function, dimension: Var) -> Interval {
    if dimension.index() < graph.variables.len() { graph.range(dimension) } else { Interval::ALL }
}

pub(crate) fn is_wide(value: &Num) -> bool {
    value.floor().bits() > WIDE_BITS
}

/// The range without its wide ends.
pub(crate) fn narrow(range: &Interval) -> Interval {
    let [low, high] = [&range.low, &range.high].map(|end| end.clone().filter(|end| !is_wide(&end.value)));
    Interval { low, high }
}

pub(crate) fn position() -> Linear {
    POSITION.into()
}
