//! Strongly connected components, by Gabow's path-based algorithm and without recursion.

const UNSEEN: usize = 0;
const FINISHED: usize = usize::MAX;

/// It visits each node once, unless the node is reopened.
pub struct Components<'a> {
    successors: &'a [Vec<usize>],
    numbers: Vec<usize>,
}

impl<'a> Components<'a> {
    pub fn new(successors: &'a [Vec<usize>]) -> Components<'a> {
        Components { successors, numbers: vec![UNSEEN; successors.len()] }
    }

    /// Lets the nodes be visited again, so that a component can be split once its head is taken out.
    pub fn reopen(&mut self, nodes: &[usize]) {
        nodes.iter().for_each(|node| self.numbers[*node] = UNSEEN);
    }

    /// Each component comes after those that it leads to, and lists its nodes in the order in which they were met.
    pub fn reached_from(&mut self, starts: &[usize]) -> Vec<Vec<usize>> {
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
