//! Guided static analysis (Gopan and Reps): a loop is solved for a growing part of its edges, so that each
//! of its behaviours is widened and narrowed before the next one joins in.

use holds_program::{Action, Cancelled, EdgeId, NodeId};

use super::{Iteration, Round};

const MOST_PHASES: u8 = 8;

impl Iteration<'_> {
    /// Solves for each arm of the non-deterministic choices alone (Gopan and Reps, 4.2), then for all of them.
    pub(super) fn solve_in_phases(&mut self, head: NodeId) -> Result<(), Cancelled> {
        let choices = self.choices(head);
        let mut phase = 0;
        for arm in 0..choices.iter().map(Vec::len).max().unwrap_or(0) {
            let others = choices.iter().flat_map(|arms| arms.iter().enumerate().filter(|(at, _)| *at != arm));
            let others: Vec<EdgeId> = others.map(|(_, edge)| *edge).collect();
            self.without(&others, |iteration| iteration.follow_phases(head, &mut phase))?;
        }
        self.follow_phases(head, &mut phase)?;
        let round = self.next_round(head, &mut phase);
        self.ascend(head, &round)?;
        self.descend(head, &round)
    }

    /// Solves for the edges that one pass reaches, until that reaches no new one (Gopan and Reps, 4.1).
    fn follow_phases(&mut self, head: NodeId, phase: &mut u8) -> Result<(), Cancelled> {
        let mut previous = None;
        while *phase < MOST_PHASES && !self.is_over_budget() {
            self.pass(head)?;
            let edges = self.transfer.plan.loop_edges(head);
            let unreached: Vec<EdgeId> = edges.filter(|edge| self.posts[edge.index()].is_empty()).collect();
            if previous.as_ref() == Some(&unreached) || self.is_inductive(head) {
                break;
            }
            let round = self.next_round(head, phase);
            self.without(&unreached, |iteration| {
                iteration.ascend(head, &round)?;
                iteration.descend(head, &round)
            })?;
            previous = Some(unreached);
        }
        Ok(())
    }

    /// In a disjunctive analysis, each phase gets a case of its own (Gopan and Reps, section 5).
    fn next_round(&self, head: NodeId, phase: &mut u8) -> Round {
        *phase += 1;
        let is_disjunctive = self.transfer.strategy.is_disjunctive();
        Round { base: self.states[head.index()].clone(), phase: is_disjunctive.then_some(*phase - 1) }
    }

    fn without(
        &mut self,
        edges: &[EdgeId],
        work: impl FnOnce(&mut Self) -> Result<(), Cancelled>,
    ) -> Result<(), Cancelled> {
        edges.iter().for_each(|edge| self.blocked[edge.index()] += 1);
        let result = work(self);
        edges.iter().for_each(|edge| self.blocked[edge.index()] -= 1);
        result
    }

    /// The arms of each branch that tests a fresh choice and stays in the loop either way.
    fn choices(&self, head: NodeId) -> Vec<Vec<EdgeId>> {
        let plan = self.transfer.plan;
        let arms_after = |edge: EdgeId| {
            let Action::Choose { target, .. } = &plan.graph.edge(edge).action else { return None };
            let arms = &plan.outgoing[plan.graph.edge(edge).to.index()];
            let is_arm = |arm: &EdgeId| {
                let arm = plan.graph.edge(*arm);
                arm.action.reads().contains(target) && plan.order.is_inside(arm.to, head)
            };
            (arms.len() > 1 && arms.iter().all(is_arm)).then(|| arms.clone())
        };
        plan.loop_edges(head).filter_map(arms_after).collect()
    }
}
