//! What is known of the operands of a check, and where that knowledge was lost.

use holds_domains::{Interval, Var};
use holds_frontend::Loss;
use holds_program::{CheckId, Cond, Expr, NodeId, Type};

use crate::Span;
use crate::document::Placed;
use crate::hints::sites::within;

impl<'a> Placed<'a> {
    /// The variables of a check's condition, with the lengths of its arrays.
    fn operands(self, condition: &Cond) -> Vec<Var> {
        let lengths = condition.arrays().into_iter().map(|array| self.graph().array(array).length);
        condition.vars().into_iter().chain(lengths).collect()
    }

    /// What is known about a check's operands, on the last of its edges that a run may take.
    pub(crate) fn operand_facts(self, check: CheckId) -> Vec<String> {
        let Some((node, condition)) = self.check_point(check) else { return Vec::new() };
        let (function, operands) = (self.graph(), self.operands(condition));
        let mut facts = self.print(&self.mentioning(&self.facts_near(node, &operands), &operands), node);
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
        let is_named = operand.vars().iter().all(|var| !self.graph().variable(*var).role.is_hidden());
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
