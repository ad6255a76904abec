//! Weak topological order (Bourdoncle, "Efficient chaotic iteration strategies with widenings").
//!
//! It is built by splitting into strongly connected components again and again, so loops entered in the
//! middle need no special care.

use std::ops::Range;

use holds_program::{Components, Function, NodeId};

/// Nodes in an order in which every edge goes forward, except those to the head of an enclosing loop.
#[derive(Debug)]
pub(crate) struct Order {
    /// The nodes that can be reached from the start. A loop is a run of them, with its head first.
    pub nodes: Vec<NodeId>,
    pub heads: Vec<NodeId>,
    places: Vec<Option<usize>>,
    /// By place in `nodes`: for a loop head, the place after the loop's last node.
    ends: Vec<Option<usize>>,
}

enum Task {
    Place(Vec<usize>),
    Close(usize),
}

impl Order {
    pub fn new(function: &Function) -> Order {
        let mut successors = vec![Vec::new(); function.nodes.len()];
        for edge in &function.edges {
            successors[edge.from.index()].push(edge.to.index());
        }
        Order::from_successors(&successors, &[function.entry.index()])
    }

    pub fn from_successors(successors: &[Vec<usize>], starts: &[usize]) -> Order {
        let mut order = Order {
            nodes: Vec::new(),
            heads: Vec::new(),
            places: vec![None; successors.len()],
            ends: Vec::new(),
        };
        let mut components = Components::new(successors);
        let mut tasks: Vec<Task> = components.reached_from(starts).into_iter().map(Task::Place).collect();
        while let Some(task) = tasks.pop() {
            match task {
                Task::Close(place) => order.ends[place] = Some(order.nodes.len()),
                Task::Place(component) => {
                    let (head, rest) = (component[0], &component[1..]);
                    order.places[head] = Some(order.nodes.len());
                    if !rest.is_empty() || successors[head].contains(&head) {
                        order.heads.push(NodeId::new(head));
                        tasks.push(Task::Close(order.nodes.len()));
                        components.reopen(rest);
                        tasks.extend(components.reached_from(rest).into_iter().map(Task::Place));
                    }
                    order.nodes.push(NodeId::new(head));
                    order.ends.push(None);
                }
            }
        }
        order
    }

    pub fn place(&self, node: NodeId) -> Option<usize> {
        self.places[node.index()]
    }

    /// The places of the loop that `node` is the head of, the head included.
    pub fn loop_of(&self, node: NodeId) -> Option<Range<usize>> {
        let place = self.place(node)?;
        Some(place..self.ends[place]?)
    }

    pub fn is_head(&self, node: NodeId) -> bool {
        self.loop_of(node).is_some()
    }

    pub fn is_inside(&self, node: NodeId, head: NodeId) -> bool {
        self.loop_of(head).zip(self.place(node)).is_some_and(|(places, place)| places.contains(&place))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_edges_to_enclosing_heads_go_backward() {
        let mut random = fastrand::Rng::with_seed(7);
        for _ in 0..500 {
            let size = random.usize(1..12);
            let successors: Vec<Vec<usize>> =
                (0..size).map(|_| (0..random.usize(0..4)).map(|_| random.usize(0..size)).collect()).collect();
            let order = Order::from_successors(&successors, &[0]);
            assert_eq!(order.nodes[0], NodeId(0));
            for &from in &order.nodes {
                for to in successors[from.index()].iter().map(|to| NodeId::new(*to)) {
                    assert!(
                        order.place(to) > order.place(from) || order.is_inside(from, to),
                        "{successors:?}"
                    );
                }
            }
        }
    }
}
