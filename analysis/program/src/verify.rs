//! Checks what a front end promises of a [`Function`], so that a slip shows where it is made.

use crate::{Action, Function, NodeId, Parameter};

/// The search for reads of unset variables takes a step for each variable and edge, and is left out beyond this.
const MOST_STEPS: usize = 2_000_000;

impl Function {
    /// Names the first promise that the graph breaks. That a value fits its variable's type is not checked.
    pub fn verify(&self) -> Result<(), String> {
        let nodes = self.edges.iter().flat_map(|edge| [edge.from, edge.to]);
        if let Some(node) =
            nodes.chain([self.entry, self.body, self.exit]).find(|node| node.index() >= self.nodes.len())
        {
            return Err(format!("there is no node {}", node.0));
        }
        let mut is_placed = vec![false; self.checks.len()];
        for (number, edge) in self.edges.iter().enumerate() {
            let (read, written) = (edge.action.reads(), edge.action.writes(self));
            let fault = match edge.action {
                _ if edge.to == self.entry || edge.from == self.exit => "enters the entry or leaves the exit",
                _ if read.iter().chain(&written).any(|var| var.index() >= self.variables.len()) => {
                    "names a variable that does not exist"
                }
                _ if written.iter().any(|var| self.parameters.contains(&Parameter::Scalar(*var))) => {
                    "assigns a parameter"
                }
                Action::Check(check, _) if check.index() >= self.checks.len() => {
                    "has a check that does not exist"
                }
                Action::Check(check, _) => {
                    is_placed[check.index()] = true;
                    continue;
                }
                _ => continue,
            };
            return Err(format!("edge {number} {fault}"));
        }
        if let Some(check) = is_placed.iter().position(|is_placed| !is_placed) {
            return Err(format!("check {check} is on no edge"));
        }
        self.verify_branches()?;
        self.verify_reads()
    }

    /// A node has one edge, or only tests. Two tests are each other's negation.
    fn verify_branches(&self) -> Result<(), String> {
        for (node, edges) in self.outgoing().iter().enumerate() {
            let is_decided = match edges.iter().map(|edge| &self.edge(*edge).action).collect::<Vec<_>>()[..] {
                [] | [_] => true,
                [Action::Assume(one), Action::Assume(other)] => {
                    one.negated() == *other || other.negated() == *one
                }
                ref actions => actions.iter().all(|action| matches!(action, Action::Assume(_))),
            };
            if !is_decided {
                return Err(format!("a run may take more than one edge from node {node}"));
            }
        }
        Ok(())
    }

    /// No path from the entry reaches a read of a variable, or a node that shows it, without setting it.
    fn verify_reads(&self) -> Result<(), String> {
        if self.variables.len() * self.edges.len() > MOST_STEPS {
            return Ok(());
        }
        let (outgoing, inputs) = (self.outgoing(), self.inputs());
        let uses: Vec<_> =
            self.edges.iter().map(|edge| (edge.action.reads(), edge.action.writes(self))).collect();
        for var in self.vars().filter(|var| !inputs.contains(var)) {
            let (mut pending, mut seen): (Vec<NodeId>, _) = (vec![self.entry], vec![false; self.nodes.len()]);
            while let Some(node) = pending.pop() {
                if std::mem::replace(&mut seen[node.index()], true) {
                    continue;
                }
                let edges = &outgoing[node.index()];
                if self.nodes[node.index()].visible.contains(&var)
                    || edges.iter().any(|edge| uses[edge.index()].0.contains(&var))
                {
                    return Err(format!("`{}` may be unset at node {}", self.variable(var).name, node.0));
                }
                let unset = edges.iter().filter(|edge| !uses[edge.index()].1.contains(&var));
                pending.extend(unset.map(|edge| self.edge(*edge).to));
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use crate::{
        Action, CheckKind, Cond, Edge, Expr, Function, Node, NodeId, Parameter, Role, Type, Variable,
    };

    /// With a parameter `a` and a local `b`, and the actions on edges between nodes 0 to 2.
    fn verdict(edges: impl FnOnce(&mut Function) -> Vec<(u32, u32, Action)>) -> String {
        let variable = |name: &str| Variable { name: name.into(), ty: Type::Int, role: Role::Source };
        let (variables, nodes) = (vec![variable("a"), variable("b")], vec![Node::default(); 3]);
        let mut function = Function { variables, nodes, exit: NodeId(2), ..Function::default() };
        function.parameters = function.vars().take(1).map(Parameter::Scalar).collect();
        let edge = |(from, to, action)| Edge { from: NodeId(from), to: NodeId(to), action };
        function.edges = edges(&mut function).into_iter().map(edge).collect();
        function.verify().err().unwrap_or_default()
    }

    #[test]
    fn each_broken_promise_is_named() {
        let [a, b] = [0, 1].map(holds_domains::Var::integer);
        let set = |var| Action::Assign(var, Expr::int(1));
        let test = |var: holds_domains::Var| Action::Assume(Cond::nonzero(var.into()));
        assert_eq!(verdict(|_| vec![(0, 1, set(b)), (1, 2, test(b))]), "");
        assert_eq!(verdict(|_| vec![(0, 3, Action::Skip)]), "there is no node 3");
        assert_eq!(verdict(|_| vec![(1, 0, Action::Skip)]), "edge 0 enters the entry or leaves the exit");
        assert_eq!(verdict(|_| vec![(0, 2, set(a))]), "edge 0 assigns a parameter");
        assert_eq!(verdict(|_| vec![(0, 2, test(b))]), "`b` may be unset at node 0");
        assert_eq!(
            verdict(|_| vec![(0, 1, test(a)), (0, 2, test(a))]),
            "a run may take more than one edge from node 0"
        );
        let unplaced = |function: &mut Function| {
            function.add_check(CheckKind::Assert);
            Vec::new()
        };
        assert_eq!(verdict(unplaced), "check 0 is on no edge");
    }
}
