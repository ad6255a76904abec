//! The contracts of functions. A behavior's clauses become implications from what it assumes.

use holds_program::Binary;

use super::Resolver;
use super::logic::unknown;
use crate::ClauseKind;
use crate::c::acsl::Written;
use crate::c::ast::{Clause, Expr, Form, ObjectId, RoutineId, Usage};
use crate::c::library::Builtin;
use crate::c::token::{Extent, Kind, skip_group};
use crate::c::types::Type;

impl Resolver<'_> {
    /// Its clauses, and its claims about its behaviors as a whole.
    pub(super) fn contract(
        &mut self,
        routine: RoutineId,
        parameters: &[ObjectId],
    ) -> (Vec<Clause>, Vec<Clause>) {
        let (mut contract, mut on_entry) = (Vec::new(), Vec::new());
        let has_body = self.file.drafts[routine].source.is_some_and(|source| source.body.is_some());
        for (annotation, names) in self.file.drafts[routine].contracts.clone() {
            self.enter(&names, parameters);
            let clauses = self.clauses(annotation);
            for group in clauses.chunk_by(|_, next| next.word != "behavior") {
                let assumed = (group[0].word == "behavior").then(|| self.behavior(group));
                for written in group {
                    let kind = match written.word {
                        "requires" => ClauseKind::Requires,
                        "ensures" => ClauseKind::Ensures,
                        "behavior" | "assumes" if assumed.is_some() => continue,
                        "complete" | "disjoint" if has_body => {
                            on_entry.push(self.coverage(written));
                            continue;
                        }
                        _ => {
                            self.pass_over(written);
                            continue;
                        }
                    };
                    let mut clause = self.clause(kind, written);
                    if let Some(assumed) = assumed.clone() {
                        let premise =
                            if kind == ClauseKind::Ensures { on_entry_only(assumed) } else { assumed };
                        clause.condition = implication(premise, clause.condition);
                    }
                    contract.push(clause);
                }
            }
            self.scopes.close();
        }
        self.enter(parameters, parameters);
        contract.extend(parameters.iter().filter(|_| has_body).filter_map(|own| self.least_length(*own)));
        self.scopes.close();
        (contract, on_entry)
    }

    /// What `int a[static n]` demands of the callers.
    fn least_length(&mut self, parameter: ObjectId) -> Option<Clause> {
        let (name, ty) =
            (self.program.objects[parameter].at.first, self.program.objects[parameter].ty.clone());
        (self.code.text(name + 1) == "[" && self.code.text(name + 2) == "static" && ty.pointee().is_some())
            .then_some(())?;
        let at = Extent::new(name, skip_group(&self.code.tokens, name + 1));
        let (length, integer) =
            (Extent::new(name + 3, at.end - 1), |value| Expr::implied(value, Type::Mathematical));
        // ACSL and C agree on a name or a number, and C's constants need no ACSL.
        let value = self
            .unevaluated(|this| {
                this.parse(length, |parser| parser.expression()).and_then(|own| this.value(&own))
            })
            .ok()?;
        let count =
            value.constant().map(integer).or(matches!(value.form, Form::Object(_)).then_some(value))?;
        let range = [
            Expr::new(Form::Object(parameter), ty, at),
            integer(0.into()),
            self.arithmetic(Binary::Sub, count, integer(1.into()), at),
        ];
        let is_read_only = (0..name)
            .rev()
            .map(|own| self.code.text(own))
            .take_while(|own| !matches!(*own, "(" | "," | "*"))
            .any(|own| own == "const");
        let condition = Expr::new(
            Form::Builtin(Builtin::Valid { writes: !is_read_only }, range.into()),
            Type::Void.pointer(),
            at,
        );
        Some(Clause { kind: ClauseKind::Requires, at: Extent::default(), condition, usage: Usage::Plain })
    }

    /// Notes the behavior that the clauses make, and returns what it assumes.
    fn behavior(&mut self, clauses: &[Written]) -> Expr {
        let assumes = clauses.iter().filter(|own| own.word == "assumes").map(|own| self.condition(own));
        let assumed = connect(Form::And, assumes.collect(), true);
        let name = self.code.tokens[clauses[0].condition.range()].first().map(|name| name.text.clone());
        self.body.behaviors.extend(name.map(|name| (name, assumed.clone())));
        assumed
    }

    /// What each of the named behaviors assumes; with no names, each that there is.
    fn assumptions(&self, names: Extent) -> Vec<Expr> {
        let behaviors = &self.body.behaviors;
        let named = names.range().filter(|index| self.code.tokens[*index].kind == Kind::Word).map(|index| {
            let own = behaviors.iter().find(|(name, _)| *name == self.text(index));
            own.map_or(unknown(names), |(_, assumed)| assumed.clone())
        });
        if names.range().is_empty() {
            behaviors.iter().map(|(_, assumed)| assumed.clone()).collect()
        } else {
            named.collect()
        }
    }

    /// `complete behaviors` or `disjoint behaviors`.
    fn coverage(&self, written: &Written) -> Clause {
        let Extent { first, end } = written.condition;
        let cases = self.assumptions(Extent::new(end.min(first + 1), end));
        let condition = if written.word == "complete" {
            connect(Form::Or, cases, false)
        } else {
            let excludes_earlier = |(position, case): (usize, &Expr)| {
                implication(
                    case.clone(),
                    truth(Form::Not(connect(Form::Or, cases[..position].to_vec(), false).into())),
                )
            };
            connect(Form::And, cases.iter().enumerate().skip(1).map(excludes_earlier).collect(), true)
        };
        let condition = Expr { at: Extent::new(written.at.first, end), ..on_entry_only(condition) };
        Clause { kind: ClauseKind::Requires, at: written.at, condition, usage: Usage::Check }
    }

    pub(super) fn clause(&mut self, kind: ClauseKind, written: &Written) -> Clause {
        let mut condition = self.condition(written);
        if !written.behaviors.range().is_empty() {
            let premise = connect(Form::Or, self.assumptions(written.behaviors), false);
            condition = implication(on_entry_only(premise), condition);
        }
        Clause { kind, at: written.at, condition, usage: written.usage }
    }
}

fn truth(form: Form) -> Expr {
    Expr::new(form, Type::Mathematical, Extent::default())
}

fn connect(connective: fn(Box<Expr>, Box<Expr>) -> Form, parts: Vec<Expr>, neutral: bool) -> Expr {
    let joined = parts.into_iter().reduce(|left, right| truth(connective(left.into(), right.into())));
    joined.unwrap_or_else(|| truth(Form::Const(neutral.into())))
}

/// It keeps the place of the consequence.
fn implication(premise: Expr, consequence: Expr) -> Expr {
    Expr {
        at: consequence.at,
        ..truth(Form::Or(truth(Form::Not(premise.into())).into(), consequence.into()))
    }
}

fn on_entry_only(condition: Expr) -> Expr {
    truth(Form::Old(condition.into()))
}
