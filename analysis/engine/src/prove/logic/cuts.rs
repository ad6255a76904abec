//! Cut points: nodes that every cycle passes through, and the loop-free regions between them.

use holds_program::{EdgeId, Function, NodeId};

use crate::graph::order::Order;

pub(crate) struct Cuts {
    /// The entry first.
    pub points: Vec<NodeId>,
    pub outgoing: Vec<Vec<EdgeId>>,
    pub order: Order,
    is_cut: Vec<bool>,
}

impl Cuts {
    /// The entry and the loop heads.
    pub fn new(function: &Function) -> Cuts {
        let (order, mut is_cut) = (Order::new(function), vec![false; function.nodes.len()]);
        for node in order.heads.iter().chain([&function.entry]) {
            is_cut[node.index()] = true;
        }
        let points = order.nodes.iter().copied().filter(|node| is_cut[node.index()]).collect();
        Cuts { points, outgoing: function.outgoing(), order, is_cut }
    }

    pub fn contains(&self, node: NodeId) -> bool {
        self.is_cut[node.index()]
    }

    /// `from`, then the nodes that it reaches without meeting a cut point, each after its predecessors.
    pub fn region(&self, function: &Function, from: NodeId) -> Vec<NodeId> {
        let (mut region, mut is_reached) = (Vec::new(), vec![false; self.is_cut.len()]);
        for &node in self.order.nodes.iter().skip_while(|node| **node != from) {
            if node == from || is_reached[node.index()] && !self.contains(node) {
                region.push(node);
                for edge in &self.outgoing[node.index()] {
                    is_reached[function.edge(*edge).to.index()] = true;
                }
            }
        }
        region
    }
}
