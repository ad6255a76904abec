//! The pass that the verdicts rest on: no widening, no restriction, no guess.

use holds_program::Cancelled;

use super::Iteration;

impl Iteration<'_> {
    /// Derives every state from those at the heads, and checks that each head covers all that arrives.
    /// A head that does not is set to "anything", and the pass starts again.
    pub(super) fn confirm(&mut self) -> Result<(), Cancelled> {
        let order = &self.transfer.plan.order;
        self.blocked.fill(0);
        loop {
            for &node in &order.nodes {
                if !order.is_head(node) {
                    self.states[node.index()] = self.gather(node);
                }
                self.leave(node)?;
            }
            let not_inductive: Vec<_> =
                order.heads.iter().filter(|head| !self.is_inductive(**head)).collect();
            if not_inductive.is_empty() {
                return Ok(());
            }
            for head in if self.has_given_up() { order.heads.iter().collect() } else { not_inductive } {
                self.states[head.index()] = self.unknown();
            }
        }
    }
}
