//! The trees of the last reading, by the text that the parser was shown. An edit leaves most of them as they were.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Node;
use super::render::Rendered;

/// A [`Node`] whose place is in the rendered text, so that it fits wherever that text comes again.
pub(super) struct Shape {
    pub kind: &'static str,
    pub role: &'static str,
    pub bytes: Range<u32>,
    pub children: Box<[Shape]>,
}

#[derive(Default)]
pub(in crate::c) struct Trees {
    /// Each with whether it has been wanted since the last sweep.
    shapes: FxHashMap<String, (Shape, bool)>,
}

/// The tree of a longer text would take more memory than it is worth.
const LONGEST_KEPT: usize = 256 << 10;

impl Shape {
    pub fn placed(&self, rendered: &Rendered) -> Node {
        let at = rendered.extent(self.bytes.start as usize..self.bytes.end as usize);
        let children = self.children.iter().map(|child| child.placed(rendered)).collect();
        Node { kind: self.kind, role: self.role, at, children }
    }
}

impl Trees {
    pub(super) fn recall(&mut self, rendered: &Rendered) -> Option<Node> {
        let (shape, is_wanted) = self.shapes.get_mut(&rendered.text)?;
        *is_wanted = true;
        Some(shape.placed(rendered))
    }

    pub(super) fn keep(&mut self, text: String, shape: Shape) {
        if text.len() <= LONGEST_KEPT {
            self.shapes.insert(text, (shape, true));
        }
    }

    /// Forgets those that nothing has wanted since the last sweep.
    pub fn sweep(&mut self) {
        self.shapes.retain(|_, (_, is_wanted)| std::mem::take(is_wanted));
    }
}
