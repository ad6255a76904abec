//! Cut points: nodes that every cycle passes through, and the loop-free regions between them.

use holds_program::{EdgeId, Function, NodeId};

pub(crate) struct Cuts {
    /// The entry, then the loop heads, in reverse postorder.
    pub points: Vec<NodeId>,
    pub outgoing: Vec<Vec<EdgeId>>,
    is_cut: Vec<bool>,
}

impl Cuts {
    /// The entry, the targets of back edges, and `more`.
    pub fn new(function: &Function, more: &[NodeId]) -> Cuts {
        let outgoing = function.outgoing();
        let order = reverse_postorder(function, &outgoing, function.entry, |_| false);
        let (mut is_cut, mut passed) = (vec![false; outgoing.len()], vec![false; outgoing.len()]);
        for node in more.iter().chain([&function.entry]) {
            is_cut[node.index()] = true;
        }
        for node in &order {
            passed[node.index()] = true;
            for target in outgoing[node.index()].iter().map(|edge| function.edge(*edge).to) {
                is_cut[target.index()] |= passed[target.index()];
            }
        }
        Cuts { points: order.into_iter().filter(|node| is_cut[node.index()]).collect(), outgoing, is_cut }
    }

    pub fn contains(&self, node: NodeId) -> bool {
        self.is_cut[node.index()]
    }

    /// `from`, then the nodes that it reaches without meeting a cut point, each after its predecessors.
    pub fn region(&self, function: &Function, from: NodeId) -> Vec<NodeId> {
        reverse_postorder(function, &self.outgoing, from, |node| self.contains(node))
    }
}

/// The nodes that `from` reaches without entering one that is `excluded`.
pub(crate) fn reverse_postorder(
    function: &Function,
    outgoing: &[Vec<EdgeId>],
    from: NodeId,
    excluded: impl Fn(NodeId) -> bool,
) -> Vec<NodeId> {
    let (mut order, mut seen) = (Vec::new(), vec![false; outgoing.len()]);
    let mut stack = vec![(from, outgoing[from.index()].iter())];
    seen[from.index()] = true;
    while let Some((node, edges)) = stack.last_mut() {
        let Some(next) = edges.next_back().map(|edge| function.edge(*edge).to) else {
            order.push(*node);
            stack.pop();
            continue;
        };
        if !excluded(next) && !std::mem::replace(&mut seen[next.index()], true) {
            stack.push((next, outgoing[next.index()].iter()));
        }
    }
    order.reverse();
    order
}
