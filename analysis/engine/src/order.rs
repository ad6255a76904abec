//! Weak topological order (Bourdoncle, "Efficient chaotic iteration strategies with widenings").
//!
//! It is built by splitting into strongly connected components again and again, so loops entered in the
//! middle need no special care.

use std::ops::Range;

use holds_program::{Function, NodeId};

/// Nodes in an order in which every edge goes forward, except those to the head of an enclosing loop.
#[derive(Debug)]
pub(crate) struct Order {
    /// The nodes that can be reached from the start. A loop is a run of them, with its head first.
    pub nodes: Vec<NodeId>,
    pub heads: Vec<NodeId>,
    places: Vec<Option<usize>>,
    /// By place: where the loop with that head ends.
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
        let mut splitter = Splitter { successors, numbers: vec![UNSEEN; successors.len()] };
        let mut tasks: Vec<Task> = splitter.components(starts).into_iter().map(Task::Place).collect();
        while let Some(task) = tasks.pop() {
            match task {
                Task::Close(place) => order.ends[place] = Some(order.nodes.len()),
                Task::Place(component) => {
                    let (head, rest) = (component[0], &component[1..]);
                    order.places[head] = Some(order.nodes.len());
                    if !rest.is_empty() || successors[head].contains(&head) {
                        order.heads.push(NodeId::new(head));
                        tasks.push(Task::Close(order.nodes.len()));
                        rest.iter().for_each(|node| splitter.numbers[*node] = UNSEEN);
                        tasks.extend(splitter.components(rest).into_iter().map(Task::Place));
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

const UNSEEN: usize = 0;
const FINISHED: usize = usize::MAX;

/// Gabow's path-based algorithm, without recursion. It visits only nodes marked `UNSEEN`.
struct Splitter<'a> {
    successors: &'a [Vec<usize>],
    numbers: Vec<usize>,
}

impl Splitter<'_> {
    /// Later components come first; each lists its nodes in the order in which they were met.
    fn components(&mut self, starts: &[usize]) -> Vec<Vec<usize>> {
        let (mut components, mut open, mut roots) = (Vec::new(), Vec::new(), Vec::new());
        let mut path: Vec<(usize, usize)> = starts.iter().rev().map(|start| (*start, 0)).collect();
        while let Some((node, done)) = path.pop() {
            if done == 0 {
                if self.numbers[node] != UNSEEN {
                    roots.truncate(roots.partition_point(|root| *root <= self.numbers[node]));
                    continue;
                }
                open.push(node);
                self.numbers[node] = open.len();
                roots.push(open.len());
            }
            if let Some(&next) = self.successors[node].get(done) {
                path.extend([(node, done + 1), (next, 0)]);
            } else if roots.last() == Some(&self.numbers[node]) {
                roots.pop();
                let component = open.split_off(self.numbers[node] - 1);
                component.iter().for_each(|member| self.numbers[*member] = FINISHED);
                components.push(component);
            }
        }
        components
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
