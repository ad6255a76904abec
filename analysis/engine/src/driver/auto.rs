//! What `auto` means: a cheap start for every function, and a ladder of dearer steps for open checks.

use holds_program::{Action, Binary, Cond, Expr};

use crate::Settings;
use crate::Technique::{
    self, Accelerate, Backward, Guided, Packing, Partition, Powerset, Segments, Unroll, Views,
};
use crate::budgets;
use crate::driver::priority::{Priority, has_many_unknowns};
use crate::graph::plan::{Liveness, Plan};
use crate::infer::space::accumulated;
use crate::infer::strategy::Strategy;

/// Functions with more variables live at once get a packed domain.
const MOST_RELATED: usize = 32;
const MOST_EDGES_FOR_CASES: usize = 120;
/// A larger function with many values that are not modelled gets a cheaper first analysis.
const MOST_EDGES_AMONG_UNKNOWNS: usize = 500;
/// With more edges than this inside loops, a relational domain would spend its budget in the first rounds.
const MOST_LOOPING_EDGES: usize = 3_000;

/// The steps to try on open checks. Once the budget is spent, only `Search` and `Exhaust` still run.
pub(crate) struct Ladder {
    pub steps: Vec<Step>,
    pub budget: u64,
    pub most_per_step: u64,
}

pub(crate) enum Step {
    Domain(Strategy),
    /// The solver on each path to a check, with the facts of all steps so far.
    Paths,
    /// The same with guessed invariants, some from these strategies run as if nothing wrapped around.
    Induction(Vec<Strategy>),
    /// Backward from the failures, with up to this many turns back and forth.
    Backward(Strategy, usize),
    /// A symbolic run of every path, if they are few enough.
    Exhaust,
    /// The long search for counterexamples.
    Search,
    /// Starts again on the graph with its callees copied in.
    Inline,
}

impl Step {
    /// For the log.
    pub fn name(&self) -> String {
        match self {
            Step::Domain(strategy) | Step::Backward(strategy, _) => strategy.name(),
            Step::Paths => "the solver on paths".into(),
            Step::Induction(_) => "induction".into(),
            Step::Exhaust => "running every path".into(),
            Step::Search => "search".into(),
            Step::Inline => "inlining".into(),
        }
    }
}

/// The strategies that every function gets, for its hints and its summary.
pub(crate) fn opening(plan: &Plan, liveness: &Liveness, settings: &Settings) -> Vec<Strategy> {
    if let Some(domain) = &settings.domain {
        return vec![Strategy::new(domain, settings.techniques.iter().copied())];
    }
    let has_loops = !plan.order.heads.is_empty();
    let (domain, mut techniques) = match liveness.widest() {
        _ if has_huge_loops(plan) => ("interval", vec![]),
        ..=MOST_RELATED
            if plan.graph.edges.len() > MOST_EDGES_AMONG_UNKNOWNS && has_many_unknowns(&plan.graph) =>
        {
            (if has_loops { "octagon+affine" } else { "octagon" }, vec![])
        }
        ..=MOST_RELATED if has_loops => ("octagon+affine+congruence", vec![]),
        ..=MOST_RELATED if plan.graph.edges.len() <= MOST_EDGES_FOR_CASES => {
            ("octagon+affine", vec![Partition])
        }
        ..=MOST_RELATED => ("octagon+affine", vec![]),
        _ => ("octagon", vec![Packing]),
    };
    techniques.extend(&settings.techniques);
    let first = Strategy {
        delay: 1,
        solves_checks: true,
        predicates: 0,
        budget: budgets::OPENING,
        ..Strategy::new(domain, techniques)
    };
    let extra = |domain: &str, techniques: &[Technique]| Strategy {
        delay: 1,
        learns_from_overflow: false,
        has_few_segments: true,
        budget: budgets::OPENING_EXTRA,
        ..Strategy::new(domain, techniques.iter().copied())
    };
    let mut strategies = vec![first];
    if liveness.widest() <= MOST_RELATED && !has_huge_loops(plan) {
        strategies.extend(plan.actions().any(sets_elements).then(|| extra("octagon", &[Segments])));
        strategies.extend((!accumulated(plan).is_empty()).then(|| extra("affine", &[Views])));
    }
    strategies
}

/// For the checks that an opening without ghosts leaves open.
pub(crate) fn for_ghosts(settings: &Settings) -> Strategy {
    if let Some(domain) = &settings.domain {
        return Strategy::new(domain, settings.techniques.iter().copied());
    }
    Strategy {
        delay: 1,
        predicates: 0,
        learns_from_overflow: false,
        budget: budgets::OPENING_EXTRA,
        ..Strategy::new("interval", [])
    }
}

/// Only the first strategy of [`opening`], since it runs again in each round of a recursion's fixpoint.
pub(crate) fn for_recursion(plan: &Plan, liveness: &Liveness, settings: &Settings) -> Strategy {
    opening(plan, liveness, settings).remove(0)
}

/// The forward strategies and the backward one that find the states from which a check can fail. They do not
/// depend on the settings: a precondition should be as weak as it can be, whichever domain is to prove it.
pub(crate) fn for_preconditions(plan: &Plan, liveness: &Liveness) -> (Vec<Strategy>, Strategy) {
    let packing = (liveness.widest() > MOST_RELATED).then_some(Packing);
    let polyhedra = |cases: Option<Technique>| Strategy {
        predicates: 0,
        learns_from_overflow: false,
        budget: budgets::STEP,
        ..Strategy::new("polyhedra+congruence", cases.into_iter().chain(packing))
    };
    let mut forward = opening(plan, liveness, &Settings::default());
    forward.extend((!plan.order.heads.is_empty()).then(|| polyhedra(None)));
    (forward, polyhedra(Some(Partition)))
}

/// The steps after the opening, cheapest first. `liveness` has what the open checks depend on.
pub(crate) fn ladder(plan: &Plan, liveness: &Liveness, settings: &Settings, priority: Priority) -> Ladder {
    if let Some(domain) = &settings.domain {
        let strategy = Strategy::new(domain, settings.techniques.iter().copied());
        let backward = strategy.uses(Backward).then_some(Step::Backward(strategy, 3));
        let steps = backward.into_iter().chain([Step::Search]).collect();
        return Ladder { steps, budget: u64::MAX, most_per_step: u64::MAX };
    }
    let has_loops = !plan.order.heads.is_empty();
    let is_relevant = |action: &&Action| plan.uses(action).iter().all(|var| liveness.is_ever_live(*var));
    let multiplies = plan.actions().filter(is_relevant).any(multiplies);
    let mut always: Vec<Technique> = settings.techniques.iter().copied().collect();
    let reads_elements = plan.actions().filter(is_relevant).any(reads_elements);
    always.extend((liveness.widest() > MOST_RELATED).then_some(Packing));
    let strategy = |domain: &str, techniques: &[Technique], predicates: usize| Strategy {
        predicates,
        solves_checks: true,
        learns_from_overflow: false,
        budget: if priority == Priority::High { budgets::STEP } else { budgets::SHORT_STEP },
        ..Strategy::new(domain, always.iter().chain(techniques).copied())
    };
    let fits_the_solver = !has_huge_loops(plan);
    let convex = "polyhedra+congruence";
    let has_strings = plan.string_ends.iter().any(|end| liveness.is_ever_live(end.length));
    let on_strings = |domain: &str| {
        Step::Domain(Strategy { guesses_string_ends: true, ..strategy(domain, &[Partition], 0) })
    };
    if priority == Priority::Low {
        let mut steps: Vec<Step> = fits_the_solver.then_some(Step::Paths).into_iter().collect();
        steps.extend(has_strings.then(|| on_strings("octagon")));
        steps.extend(has_loops.then(|| Step::Domain(strategy(convex, &[], 0))));
        steps.extend(reads_elements.then(|| Step::Domain(strategy("octagon", &[Segments], 0))));
        steps.push(Step::Search);
        steps.extend(has_loops.then(|| Step::Domain(strategy(convex, &[Partition], 2))));
        return Ladder {
            steps,
            budget: budgets::SHORT_LADDER,
            most_per_step: budgets::MOST_OVERRUN * budgets::SHORT_STEP,
        };
    }
    let mut steps = Vec::new();
    let mut add = |wanted: bool, step: Step| steps.extend(wanted.then_some(step));
    add(fits_the_solver, Step::Paths);
    add(has_strings, on_strings("octagon"));
    add(multiplies, Step::Domain(strategy("affine+octagon", &[Views], 0)));
    add(has_loops, Step::Domain(strategy(convex, &[], 0)));
    add(true, Step::Domain(strategy(convex, &[Partition], 0)));
    add(has_strings, on_strings("polyhedra"));
    add(has_loops, Step::Backward(strategy(convex, &[Backward, Partition], 0), 1));
    add(reads_elements, Step::Domain(strategy("octagon", &[Segments, Partition], 0)));
    add(true, Step::Search);
    add(reads_elements, Step::Domain(strategy(convex, &[Segments, Partition], 0)));
    let wrap_free =
        [(convex, &[][..]), ("affine", &[Views])].map(|(domain, techniques)| strategy(domain, techniques, 0));
    add(has_loops && fits_the_solver, Step::Induction(wrap_free[..if multiplies { 2 } else { 1 }].to_vec()));
    add(multiplies, Step::Domain(strategy("polyhedra", &[Views], 0)));
    add(has_loops, Step::Domain(strategy(convex, &[Partition], 3)));
    add(plan.graph.calls().next().is_some(), Step::Inline);
    add(has_loops, Step::Domain(strategy(convex, &[Guided, Accelerate], 0)));
    add(has_loops, Step::Domain(strategy(convex, &[Unroll, Partition], 0)));
    add(has_loops, Step::Domain(strategy("polyhedra+grid", &[Partition], 5)));
    add(reads_elements, Step::Domain(strategy("polyhedra+grid", &[Segments, Partition], 2)));
    add(has_loops, Step::Domain(strategy("octagon+constant-set", &[Powerset], 0)));
    add(has_loops, Step::Domain(strategy(convex, &[Guided, Partition], 0)));
    add(multiplies, Step::Domain(strategy("polyhedra", &[Views, Partition], 1)));
    add(has_loops, Step::Backward(strategy(convex, &[Backward, Partition], 2), 2));
    add(has_loops && fits_the_solver, Step::Induction(vec![strategy(convex, &[Partition], 2)]));
    add(true, Step::Exhaust);
    Ladder { steps, budget: budgets::LADDER, most_per_step: budgets::MOST_OVERRUN * budgets::STEP }
}

fn has_huge_loops(plan: &Plan) -> bool {
    let (mut end, mut edges) = (0, 0);
    for (place, node) in plan.order.nodes.iter().enumerate() {
        end = plan.order.loop_of(*node).map_or(end, |inner| end.max(inner.end));
        edges += if place < end { plan.outgoing[node.index()].len() } else { 0 };
    }
    edges > MOST_LOOPING_EDGES
}

fn sets_elements(action: &Action) -> bool {
    let mut has_slice = false;
    action
        .condition()
        .into_iter()
        .for_each(|condition| condition.walk_parts(&mut |part| has_slice |= matches!(part, Cond::All(..))));
    has_slice || matches!(action, Action::Store { .. })
}

fn reads_elements(action: &Action) -> bool {
    let mut reads = false;
    action.walk(&mut |part| reads |= part.array_read().is_some());
    reads
}

fn multiplies(action: &Action) -> bool {
    let mut found = false;
    action.walk(&mut |part| found |= matches!(part, Expr::Binary(Binary::Mul, a, b) if a.as_const().is_none() && b.as_const().is_none()));
    found
}
