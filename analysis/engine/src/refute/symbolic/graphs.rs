//! The functions that a search can enter, and how far each node is from a target.

use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

use holds_program::interpreter::loop_heads;
use holds_program::{Action, Call, CheckId, EdgeId, Function, Functions, Name, NodeId};
use rustc_hash::FxHashMap;

use crate::Origin;
use crate::refute::search::{MOST_FUNCTIONS, call_tree};

pub(super) struct Graph {
    pub function: Arc<Function>,
    pub outgoing: Vec<Vec<EdgeId>>,
    pub loop_heads: Vec<bool>,
    incoming: Vec<Vec<EdgeId>>,
}

pub(super) struct Graphs {
    /// The entry function comes first.
    graphs: Vec<Rc<Graph>>,
    places: FxHashMap<Name, usize>,
    /// For each graph, whether neither it nor a callee makes a choice.
    deterministic: Vec<bool>,
    /// For each graph, for each check.
    targets: Vec<Vec<bool>>,
    /// For each graph, for each node. A call that may break a target counts as one.
    distances: Vec<Vec<Option<u32>>>,
}

impl Graphs {
    pub fn new(entry: &Arc<Function>, functions: &dyn Functions) -> Graphs {
        let graph = |function: Arc<Function>| {
            let (outgoing, incoming) = (function.outgoing(), function.incoming());
            Rc::new(Graph { outgoing, incoming, loop_heads: loop_heads(&function), function })
        };
        let graphs: Vec<_> = call_tree(entry, functions, MOST_FUNCTIONS).into_iter().map(graph).collect();
        let places =
            graphs.iter().enumerate().map(|(place, graph)| (graph.function.name.clone(), place)).collect();
        let mut all =
            Graphs { graphs, places, deterministic: Vec::new(), targets: Vec::new(), distances: Vec::new() };
        let chooses =
            |action: &Action| matches!(action, Action::Choose { .. } | Action::NewArray { fill: None, .. });
        let choosing =
            all.graphs.iter().map(|graph| graph.function.edges.iter().any(|edge| chooses(&edge.action)));
        all.deterministic =
            all.with_callers(choosing.collect()).into_iter().map(|chooses| !chooses).collect();
        all
    }

    pub fn get(&self, graph: usize) -> Rc<Graph> {
        self.graphs[graph].clone()
    }

    pub fn callee(&self, call: &Call) -> Option<usize> {
        self.places.get(&call.callee).copied()
    }

    pub fn is_deterministic(&self, graph: usize) -> bool {
        self.deterministic[graph]
    }

    /// From now on, calls of the function are executed symbolically and not handed to the interpreter.
    pub fn run_symbolically(&mut self, graph: usize) {
        self.deterministic[graph] = false;
    }

    pub fn is_target(&self, graph: usize, check: CheckId) -> bool {
        self.targets[graph][check.index()]
    }

    pub fn distance(&self, graph: usize, node: NodeId) -> Option<u32> {
        self.distances.get(graph)?[node.index()]
    }

    pub fn aim_at(&mut self, targets: &[Origin<CheckId>]) {
        self.targets = self.graphs.iter().map(|graph| vec![false; graph.function.checks.len()]).collect();
        for target in targets {
            let checks = self.places.get(&target.function).map(|place| &mut self.targets[*place]);
            if let Some(aimed) = checks.and_then(|checks| checks.get_mut(target.id.index())) {
                *aimed = true;
            }
        }
        let leading = self.with_callers(self.targets.iter().map(|checks| checks.contains(&true)).collect());
        self.distances = (0..self.graphs.len()).map(|graph| self.measure(graph, &leading)).collect();
    }

    /// Also marks each function that can call a marked one, or one without a body.
    fn with_callers(&self, mut marked: Vec<bool>) -> Vec<bool> {
        loop {
            let mut changed = false;
            for (place, graph) in self.graphs.iter().enumerate().rev() {
                if !marked[place]
                    && graph.function.calls().any(|call| self.callee(call).is_none_or(|at| marked[at]))
                {
                    (marked[place], changed) = (true, true);
                }
            }
            if !changed {
                return marked;
            }
        }
    }

    fn measure(&self, place: usize, leading: &[bool]) -> Vec<Option<u32>> {
        let graph = &self.graphs[place];
        let is_goal = |action: &Action| match action {
            Action::Check(check, _) => self.is_target(place, *check),
            Action::Call(call) => self.callee(call).is_none_or(|callee| leading[callee]),
            Action::Skip
            | Action::Assign(..)
            | Action::Choose { .. }
            | Action::Forget(..)
            | Action::Assume(..)
            | Action::NewArray { .. }
            | Action::Store { .. }
            | Action::ForgetArray(..) => false,
        };
        let goals = graph.function.edges.iter().filter(|edge| is_goal(&edge.action));
        let mut queue: VecDeque<_> = goals.map(|edge| (edge.from, 0)).collect();
        let mut distances = vec![None; graph.incoming.len()];
        while let Some((node, distance)) = queue.pop_front() {
            if distances[node.index()].is_none() {
                distances[node.index()] = Some(distance);
                let sources = graph.incoming[node.index()].iter().map(|edge| graph.function.edge(*edge).from);
                queue.extend(sources.map(|source| (source, distance + 1)));
            }
        }
        distances
    }
}
