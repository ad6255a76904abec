//! The analysis's facts at a point, chosen and worded for a reader.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use holds_domains::{Constraint, Interval, Relation, Var};
use holds_engine::readable;
use holds_engine::slice::Sliced;
use holds_frontend::{Language, LoopSite, Loss, StatementSite, print};
use holds_program::{Action, Argument, CheckId, Comparison, Cond, Expr, Function, NodeId, Role, Type};
use rustc_hash::FxHashMap;

use crate::Span;
use crate::document::Placed;
use crate::hints::Statement;
use crate::hints::sites::within;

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
            let facts = self.analysis().map_or(Vec::new(), |analysis| analysis.facts(node));
            self.thinned(self.polished(&facts, &facts))
        })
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
        let (function, language) = (self.graph(), self.snapshot.language());
        let plain = print::facts(&upright(facts).collect::<Vec<_>>(), function, language);
        let Some(analysis) = self.analysis().filter(|_| language == Language::C) else { return plain };
        // The printer leaves out a cast if the facts that it is given rule out the overflow.
        let bounds = |var: Var| Constraint::within(&var.into(), &analysis.range(node, &var.into()));
        let bounds = Cond::And(facts.to_vec()).vars().into_iter().flat_map(bounds);
        let with_bounds: Vec<Cond> = upright(facts).chain(bounds.map(|bound| Cond::from(&bound))).collect();
        print::facts(&with_bounds, function, language).into_iter().take(plain.len()).collect()
    }

    /// As clauses, which for C are in ACSL.
    pub(crate) fn print_contract(self, facts: &[Cond]) -> Vec<String> {
        match self.snapshot.language() {
            Language::Toy => print::facts(facts, self.graph(), Language::Toy),
            Language::C => {
                upright(facts).filter_map(|fact| print::contract(&fact, self.graph(), Language::C)).collect()
            }
        }
    }

    pub(crate) fn print_expr(self, value: &Expr) -> Option<String> {
        print::expr(value, self.graph(), self.snapshot.language())
    }

    /// The facts at a loop's head, with those about what the loop changes first.
    pub(crate) fn invariant(self, site: &LoopSite) -> Statement {
        let written = self.written_in(&site.span);
        let (main, rest): (Vec<Cond>, Vec<Cond>) =
            self.facts(site.head).iter().cloned().partition(|fact| self.is_about(fact, &written));
        Statement { main: self.print(&main, site.head), rest: self.print(&rest, site.head) }
    }

    /// What holds at `node` but not before the statement, unless the statement says it in so many words.
    pub(crate) fn news(self, statement: &StatementSite, node: NodeId) -> Vec<String> {
        let work = || {
            let mut facts = self.facts(node).to_vec();
            let written = self.written_in(&statement.span);
            if !written.is_empty() {
                facts.retain(|fact| {
                    !bounds_a_sum(fact) && (fact.arrays().is_empty() || self.is_about(fact, &written))
                });
            }
            self.beyond(&facts, &self.facts(statement.before))
        };
        self.print_news(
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

    pub(crate) fn print_news(self, statement: &StatementSite, facts: &[Cond], node: NodeId) -> Vec<String> {
        let mut news = self.print(facts, node);
        if statement.branches.is_empty() && !news.is_empty() {
            let source = self.source(&statement.span);
            news.retain(|fact| !restates(fact, &source));
        }
        news
    }

    /// The variables that the text may set. An array whose elements it may set stands as its length.
    pub(crate) fn written_in(self, span: &Span) -> Vec<Var> {
        let function = self.graph();
        let mut written = Vec::new();
        for (edge, _) in function.edges.iter().zip(&self.map().edges).filter(|(_, own)| within(own, span)) {
            written.extend(edge.action.writes(function));
            match &edge.action {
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
        let mentions =
            |fact: &&Cond| fact.vars().iter().any(|var| vars.contains(var)) || self.is_about(fact, vars);
        self.facts(node).iter().filter(mentions).cloned().collect()
    }

    /// The variables of a check's condition, with the lengths of its arrays.
    fn operands(self, condition: &Cond) -> Vec<Var> {
        let lengths = condition.arrays().into_iter().map(|array| self.graph().array(array).length);
        condition.vars().into_iter().chain(lengths).collect()
    }

    /// What is known about a check's operands, on the first of its edges that a run may take.
    pub(crate) fn operand_facts(self, check: CheckId) -> Vec<String> {
        let Some((node, condition)) = self.check_point(check) else { return Vec::new() };
        let (function, operands) = (self.graph(), self.operands(condition));
        let mut facts = self.print(&self.relations(node, &operands), node);
        let hidden = operands.iter().filter(|var| !function.nodes[node.index()].visible.contains(var));
        facts.extend(hidden.filter_map(|var| {
            let value = Expr::Var(*var);
            self.bounds(&self.name_of(&value, check)?, &value, node)
        }));
        facts
    }

    pub(crate) fn check_point(self, check: CheckId) -> Option<(NodeId, &'a Cond)> {
        let (function, analysis) = (self.graph(), self.analysis()?);
        let points =
            function.check_edges(check).map(|(edge, condition)| (function.edge(edge).from, condition));
        // A loop's invariant is likelier to be in doubt after an iteration, which comes later in the graph.
        points.filter(|(node, _)| analysis.is_reachable(*node)).last()
    }

    /// An operand of a check in the user's words, if there are any for it.
    pub(crate) fn name_of(self, operand: &Expr, check: CheckId) -> Option<String> {
        let is_named = operand.vars().iter().all(|var| self.graph().variable(*var).role != Role::Temporary);
        let printed = self.print_expr(operand).filter(|_| is_named);
        let span = self.check_span(check);
        let sites =
            self.map().expressions.iter().filter(|site| site.value == *operand && within(&site.span, &span));
        // The source names an array where the graph has its length.
        let written = sites.map(|site| self.source(&site.span)).min_by_key(String::len);
        if matches!(operand, Expr::Var(_) | Expr::Element(..)) {
            printed.or(written)
        } else {
            written.or(printed)
        }
    }

    /// The range of a value that the source calls `name`, as a condition. `None` if its type says as much.
    pub(crate) fn bounds(self, name: &str, value: &Expr, node: NodeId) -> Option<String> {
        let range = self.analysis()?.range(node, value);
        let given = match value {
            Expr::Var(var) => self.graph().variable(*var).ty.range(),
            Expr::Element(array, _) => self.graph().array(*array).element.range(),
            _ => Interval::ALL,
        };
        let number = |value: &holds_domains::Num| {
            self.print_expr(&Expr::Const(value.clone())).unwrap_or_else(|| value.to_string())
        };
        match (range.as_point(), self.is_truth(value)) {
            _ if range.is_empty() => return None,
            (Some(point), true) => return Some(format!("{name} is {}", !point.is_zero())),
            (Some(point), false) => return Some(format!("{name} == {}", number(point))),
            (None, true) => return None,
            (None, false) => {}
        }
        let [low, high] = [(&range.low, &given.low), (&range.high, &given.high)]
            .map(|(own, given)| own.as_ref().filter(|_| own != given))
            .map(|bound| bound.map(|bound| (number(&bound.value), if bound.open { "" } else { "=" })));
        match (low, high) {
            (Some((low, a)), Some((high, b))) => Some(format!("{low} <{a} {name} <{b} {high}")),
            (Some((low, equal)), None) => Some(format!("{name} >{equal} {low}")),
            (None, Some((high, equal))) => Some(format!("{name} <{equal} {high}")),
            (None, None) => None,
        }
    }

    pub(crate) fn is_truth(self, value: &Expr) -> bool {
        match value {
            Expr::Var(var) => self.graph().variable(*var).ty == Type::Bool,
            Expr::Select(_, then, otherwise) => **then == Expr::int(1) && **otherwise == Expr::int(0),
            _ => false,
        }
    }

    /// The constructs, not modelled, that may have made one of the variables unknown by the end of `span`.
    pub(crate) fn losses(self, vars: &[Var], span: &Span) -> Vec<&'a Loss> {
        const LISTED: usize = 3;
        let loops = self.map().loops.iter().filter(|site| within(span, &site.span));
        let horizon = loops.map(|site| site.span.end).fold(span.end, usize::max);
        let matters = |loss: &&Loss| {
            within(&loss.span, span)
                || loss.span.start < horizon && loss.affected.iter().any(|var| vars.contains(var))
        };
        let all: Vec<&Loss> = self.map().losses.iter().filter(matters).collect();
        all[all.len().saturating_sub(LISTED)..].to_vec()
    }

    pub(crate) fn losses_behind(self, check: CheckId) -> Vec<&'a Loss> {
        let operands = self.check_point(check).map(|(_, condition)| self.operands(condition));
        self.losses(&operands.unwrap_or_default(), &self.check_span(check))
    }
}

/// Like `x + y > 0`. After an assignment, such a fact is far more often a by-product of octagons than news.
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
