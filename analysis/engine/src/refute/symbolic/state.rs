//! The state of one path, and the record of how it came about.

use std::rc::Rc;

use holds_domains::{Linear, Var};
use holds_program::{Comparison, Function, NodeId};

use super::arrays::Array;
use super::extrapolate::Loop;
use super::frontier::Site;
use super::path::Path;

/// `None` is a value that is not modelled.
pub(super) type Slot = Option<Rc<Linear>>;

/// Made to be copied: the larger parts are shared until they change.
#[derive(Clone, Default)]
pub(super) struct State {
    pub call: Activation,
    /// Each stands at the node before its call edge.
    pub callers: Vec<Rc<Activation>>,
    /// Every array of the run so far, the parameters first.
    pub arrays: Vec<Rc<Array>>,
    /// How many arrays were made without a fill.
    pub unfilled: u64,
    pub path: Path,
    pub mark: Mark,
    /// How often a loop was extrapolated. After that, the state is a guess.
    pub guesses: u32,
    /// How many tests were open on the way here.
    pub depth: u32,
    /// A test and an outcome that this path prefers each time that it comes there.
    pub streak: Option<Site>,
}

#[derive(Clone, Default)]
pub(super) struct Activation {
    pub graph: usize,
    pub node: NodeId,
    pub slots: Vec<Slot>,
    /// For each array of the function, its place in the state.
    pub handles: Vec<Option<usize>>,
    /// The loops that have been entered, outermost first.
    pub loops: Vec<Rc<Loop>>,
    /// The distance to a target once the call has returned.
    pub distance_after: Option<u32>,
}

#[derive(Clone)]
pub(super) enum Event {
    /// At the node, this comparison of the form with zero held.
    Guard(NodeId, Rc<Linear>, Comparison),
    Choice(Var),
    /// The choices made since the mark are made again, so many times.
    Repeat(Mark, Var),
    /// A symbol was read from the array at this place, whose elements are inputs.
    Read(usize, Var),
    Store {
        place: usize,
        index: Rc<Linear>,
        value: Slot,
    },
}

/// A position in the [`Trail`]: the last event of a path. Marks grow along a path.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub(super) struct Mark(usize);

/// The events of all paths, as a tree: each with the mark before it.
#[derive(Default)]
pub(super) struct Trail(Vec<(Mark, Event)>);

impl State {
    /// The work of making a copy.
    pub fn size(&self) -> usize {
        (self.call.slots.len() + self.callers.len() + self.arrays.len()) / 4 + self.path.size()
    }
}

impl Activation {
    pub fn new(graph: usize, function: &Function, distance_after: Option<u32>) -> Activation {
        let (slots, handles) = (vec![None; function.variables.len()], vec![None; function.arrays.len()]);
        Activation { graph, node: function.entry, slots, handles, loops: Vec::new(), distance_after }
    }
}

impl Trail {
    pub fn extend(&mut self, mark: &mut Mark, event: Event) {
        self.0.push((*mark, event));
        *mark = Mark(self.0.len());
    }

    /// The events after `start` up to `end`, oldest first, each with its own mark.
    pub fn between(&self, start: Mark, mut end: Mark) -> Vec<(Mark, &Event)> {
        let mut events = Vec::new();
        while end > start {
            let (before, event) = &self.0[end.0 - 1];
            events.push((end, event));
            end = *before;
        }
        events.reverse();
        events
    }
}
