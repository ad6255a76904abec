//! The analysis's facts at a point, chosen and worded for a reader.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use holds_domains::{Constraint, Linear, Relation, Var};
use holds_engine::readable;
use holds_engine::slice::Sliced;
use holds_frontend::{Language, LoopSite, StatementSite, print};
use holds_program::{Action, Argument, Comparison, Cond, Expr, Function, NodeId, Role};
use rustc_hash::FxHashMap;

use crate::Span;
use crate::document::Placed;
use crate::hints::Statement;
use crate::hints::sites::within;

/// Where more variables than this are in scope, a line's hint looks only at the facts near its own.
const MOST_IN_VIEW: usize = 64;
const MOST_NEAR: usize = 8;
const MOST_POLISHED: usize = 3_000;

/// Simplified facts, each computed when first wanted.
#[derive(Default)]
pub(crate) struct FactCache {
    answers: Mutex<FxHashMap<Question, Arc<[Cond]>>>,
    /// For all the function's checks.
    pub(crate) slices: OnceLock<Vec<Sliced>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Question {
    At(NodeId),
    Since(NodeId, NodeId),
    Needed(NodeId),
}

impl FactCache {
    /// The lock is not held while the answer is worked out, so a slow one delays no other.
    pub(crate) fn answer(&self, question: Question, work: impl FnOnce() -> Vec<Cond>) -> Arc<[Cond]> {
        let answers = || self.answers.lock().unwrap_or_else(PoisonError::into_inner);
        let known = answers().get(&question).cloned();
        known.unwrap_or_else(|| {
            let answer: Arc<[Cond]> = work().into();
            answers().insert(question, answer.clone());
            answer
        })
    }
}

impl<'a> Placed<'a> {
    /// The function of a part that is known to have one.
    pub(crate) fn graph(self) -> &'a Function {
        self.function().expect("nodes and checks come from a function")
    }

    /// With nothing implied by the rest.
    pub(crate) fn facts(self, node: NodeId) -> Arc<[Cond]> {
        self.part.facts.answer(Question::At(node), || {
            let facts = nearest(self.analysis().map_or(Vec::new(), |analysis| analysis.facts(node)));
            self.thinned(self.polished(&facts, &facts))
        })
    }

    /// The bounds on each of the variables and on their differences. Unlike a list of all facts, this does not
    /// grow with the function.
    fn bounds_among(self, node: NodeId, vars: &[Var]) -> Vec<Cond> {
        let Some(analysis) = self.analysis() else { return Vec::new() };
        let visible = &self.graph().nodes[node.index()].visible;
        let forms: Vec<Linear> =
            vars.iter().filter(|var| visible.contains(var)).map(|var| (*var).into()).collect();
        let differences = forms.iter().enumerate().flat_map(|(at, a)| forms[..at].iter().map(move |b| a - b));
        let bounds = |form: Linear| {
            Constraint::within(&form, &analysis.range(node, &Expr::from_linear(&form, Expr::Var)))
        };
        let facts: Vec<Cond> =
            forms.iter().cloned().chain(differences).flat_map(bounds).map(|own| Cond::from(&own)).collect();
        self.polished(&facts, &facts)
    }

    /// All facts at the node or, where too many variables are in scope, those among the first of `vars`.
    pub(crate) fn facts_near(self, node: NodeId, vars: &[Var]) -> Arc<[Cond]> {
        if self.graph().nodes[node.index()].visible.len() <= MOST_IN_VIEW {
            return self.facts(node);
        }
        let mut near = Vec::new();
        for var in vars {
            if near.len() < MOST_NEAR && !near.contains(var) {
                near.push(*var);
            }
        }
        near.sort();
        self.bounds_among(node, &near).into()
    }

    fn actions_in(self, span: &Span) -> impl Iterator<Item = &'a Action> {
        let edges = self.graph().edges.iter().zip(&self.map().edges).filter(|(_, own)| within(own, span));
        edges.map(|(edge, _)| &edge.action)
    }

    pub(crate) fn print_all(self, node: NodeId) -> Vec<String> {
        self.print(&self.facts(node), node)
    }

    /// Simplifies the facts. `known` is all that holds where they do.
    pub(crate) fn polished(self, facts: &[Cond], known: &[Cond]) -> Vec<Cond> {
        let facts = readable::simplify(self.graph(), facts);
        let mut distinct = Vec::new();
        for fact in facts.into_iter().map(|fact| self.about_one_element(&fact, known).unwrap_or(fact)) {
            if !distinct.contains(&fact) {
                distinct.push(fact);
            }
        }
        distinct
    }

    /// Keeps the simplest facts about slices. Segments that overlap can yield dozens, which nobody reads.
    fn thinned(self, facts: Vec<Cond>) -> Vec<Cond> {
        const SHOWN_SLICES: usize = 6;
        let (mut slices, others): (Vec<Cond>, Vec<Cond>) =
            facts.iter().cloned().partition(|fact| matches!(fact, Cond::All(..)));
        if slices.len() <= SHOWN_SLICES {
            return facts;
        }
        slices.sort_by_cached_key(|fact| {
            let mut size = 0;
            fact.walk(&mut |_| size += 1);
            size
        });
        slices.truncate(SHOWN_SLICES);
        let kept = readable::simplify_given(self.graph(), &others, &slices);
        [others, kept].concat()
    }

    /// `a[i] == x` for `a[i..i + 1] == x`, where the element is known to exist.
    fn about_one_element(self, fact: &Cond, known: &[Cond]) -> Option<Cond> {
        let Cond::All(slice, body) = fact else { return None };
        let length = Expr::Var(self.graph().array(slice.array).length);
        let (index, end) =
            (slice.low.clone().unwrap_or(Expr::int(0)), slice.high.as_ref().unwrap_or(&length));
        let is_single = (&end.as_linear()? - &index.as_linear()?).as_constant()?.is_one();
        let exists = Cond::and([
            Cond::compare(Comparison::Ge, index.clone(), Expr::int(0)),
            Cond::compare(Comparison::Lt, index.clone(), length),
        ]);
        let is_plain = matches!(**body, Cond::Compare(..)) && body.arrays() == [slice.array];
        (is_single && is_plain && self.follows(&exists, known))
            .then(|| body.rewrite(&mut |part| (*part == Expr::Position(0)).then(|| index.clone())))
    }

    pub(crate) fn follows(self, fact: &Cond, known: &[Cond]) -> bool {
        known.contains(fact)
            || readable::simplify_given(self.graph(), known, std::slice::from_ref(fact)).is_empty()
    }

    /// For facts that hold at the node.
    pub(crate) fn print(self, facts: &[Cond], node: NodeId) -> Vec<String> {
        let (function, language, notation) =
            (self.graph(), self.snapshot.language(), self.snapshot.notation());
        let plain = print::facts(&upright(facts).collect::<Vec<_>>(), function, notation);
        let Some(analysis) = self.analysis().filter(|_| language == Language::C) else { return plain };
        // The printer leaves out a cast if the facts that it is given rule out the overflow.
        let bounds = |var: Var| Constraint::within(&var.into(), &analysis.range(node, &var.into()));
        let bounds = Cond::And(facts.to_vec()).vars().into_iter().flat_map(bounds);
        let with_bounds: Vec<Cond> = upright(facts).chain(bounds.map(|bound| Cond::from(&bound))).collect();
        print::facts(&with_bounds, function, notation).into_iter().take(plain.len()).collect()
    }

    /// As clauses, which for C are in ACSL.
    pub(crate) fn print_contract(self, facts: &[Cond]) -> Vec<String> {
        match self.snapshot.language() {
            Language::Toy => print::facts(facts, self.graph(), Language::Toy),
            Language::C => upright(facts)
                .filter_map(|fact| print::contract(&fact, self.graph(), self.snapshot.notation()))
                .collect(),
        }
    }

    pub(crate) fn print_expr(self, value: &Expr) -> Option<String> {
        print::expr(value, self.graph(), self.snapshot.notation())
    }

    /// The facts at a loop's head, with those about what the loop changes first.
    pub(crate) fn invariant(self, site: &LoopSite) -> Statement {
        let written = self.written_in(&site.span);
        let (main, rest): (Vec<Cond>, Vec<Cond>) =
            self.facts(site.head).iter().cloned().partition(|fact| self.is_about(fact, &written));
        Statement { main: self.print(&main, site.head), rest: self.print(&rest, site.head) }
    }

    /// What holds at `node` but not before the statement, unless the statement says it in so many words.
    pub(crate) fn new_facts(self, statement: &StatementSite, node: NodeId) -> Vec<String> {
        let work = || {
            let written = self.written_in(&statement.span);
            let read = self.actions_in(&statement.span).flat_map(Action::reads);
            let used: Vec<Var> = written.iter().copied().chain(read).collect();
            let mut facts = self.facts_near(node, &used).to_vec();
            if !written.is_empty() {
                facts.retain(|fact| {
                    !bounds_a_sum(fact) && (fact.arrays().is_empty() || self.is_about(fact, &written))
                });
            }
            self.beyond(&facts, &self.facts_near(statement.before, &used))
        };
        self.print_new_facts(
            statement,
            &self.part.facts.answer(Question::Since(statement.before, node), work),
            node,
        )
    }

    /// The facts that do not follow from the known ones. Each is judged alone, as the two lists may speak of
    /// different moments.
    pub(crate) fn beyond(self, facts: &[Cond], known: &[Cond]) -> Vec<Cond> {
        facts.iter().filter(|fact| !self.follows(fact, known)).cloned().collect()
    }

    pub(crate) fn print_new_facts(
        self,
        statement: &StatementSite,
        facts: &[Cond],
        node: NodeId,
    ) -> Vec<String> {
        let mut printed = self.print(facts, node);
        if statement.branches.is_empty() && !printed.is_empty() {
            let source = self.source(&statement.span);
            printed.retain(|fact| !restates(fact, &source));
        }
        printed
    }

    /// The variables that the text may set. An array whose elements it may set stands as its length.
    pub(crate) fn written_in(self, span: &Span) -> Vec<Var> {
        let function = self.graph();
        let mut written = Vec::new();
        for action in self.actions_in(span) {
            written.extend(action.writes(function));
            match action {
                Action::Store { array, .. } | Action::ForgetArray(array) => {
                    written.push(function.array(*array).length)
                }
                Action::Call(call) => {
                    written.extend(call.arguments.iter().filter_map(|argument| match argument {
                        Argument::Array(array) => Some(function.array(*array).length),
                        Argument::Scalar(_) => None,
                    }))
                }
                _ => {}
            }
        }
        written.sort();
        written.dedup();
        written
    }

    /// Whether the fact speaks of one of the scalars, or of the elements of one of the arrays.
    pub(crate) fn is_about(self, fact: &Cond, vars: &[Var]) -> bool {
        let function = self.graph();
        let is_scalar = |var: &Var| !matches!(function.variable(*var).role, Role::Length(_));
        fact.vars().iter().any(|var| is_scalar(var) && vars.contains(var))
            || fact.arrays().iter().any(|array| vars.contains(&function.array(*array).length))
    }

    /// The facts that mention one of the variables, where a length also stands for its array.
    pub(crate) fn relations(self, node: NodeId, vars: &[Var]) -> Vec<Cond> {
        self.mentioning(&self.facts(node), vars)
    }

    pub(crate) fn mentioning(self, facts: &[Cond], vars: &[Var]) -> Vec<Cond> {
        let mentions =
            |fact: &&Cond| fact.vars().iter().any(|var| vars.contains(var)) || self.is_about(fact, vars);
        facts.iter().filter(mentions).cloned().collect()
    }
}

/// Of more facts than can be polished in a moment, those whose variables were declared nearest to each other.
fn nearest(mut facts: Vec<Cond>) -> Vec<Cond> {
    if facts.len() > MOST_POLISHED {
        facts.sort_by_cached_key(|fact| {
            let places = fact.vars().into_iter().map(Var::index);
            places.clone().max().zip(places.min()).map(|(last, first)| last - first)
        });
        facts.truncate(MOST_POLISHED);
    }
    facts
}

/// Like `x + y > 0`. After an assignment, such a fact is far more often a by-product of octagons than of interest.
fn bounds_a_sum(fact: &Cond) -> bool {
    fact.as_constraint().is_some_and(|constraint| {
        let is_sum = matches!(constraint.form().terms(), [(_, a), (_, b)] if a == b);
        is_sum && matches!(constraint.relation(), Relation::Le | Relation::Lt)
    })
}

/// `x >= 2` for `2 <= x`, unless the next fact goes on with `x <= 9`.
pub(crate) fn upright(facts: &[Cond]) -> impl Iterator<Item = Cond> + '_ {
    facts.iter().enumerate().map(|(index, fact)| match (fact, facts.get(index + 1)) {
        (Cond::Compare(_, _, middle), Some(Cond::Compare(Comparison::Le | Comparison::Lt, next, _)))
            if middle == next =>
        {
            fact.clone()
        }
        (Cond::Compare(comparison, bound @ Expr::Const(_), value), _) => {
            Cond::Compare(comparison.flipped(), value.clone(), bound.clone())
        }
        _ => fact.clone(),
    })
}

/// Whether the statement, `x = y + 1;` or `assume x > 0;`, is the fact, `x == y + 1` or `x > 0`.
fn restates(fact: &str, statement: &str) -> bool {
    let squeezed = |text: &str| text.replace([' ', ';'], "");
    let Some((target, value)) = statement.split_once(" = ") else {
        return statement.split_once(' ').is_some_and(|(_, condition)| squeezed(condition) == squeezed(fact));
    };
    let target =
        target.split(':').next().and_then(|words| words.split_whitespace().last()).unwrap_or_default();
    let (fact, value) = (squeezed(fact), squeezed(value));
    fact == format!("{target}=={value}") || fact == format!("{value}=={target}")
}
