//! The invariants and the proofs found so far for one graph.

use std::sync::Arc;

use holds_program::{Cancel, Cancelled, CheckId, EdgeId, NodeId};

use crate::graph::inline::Inlined;
use crate::graph::plan::{Liveness, Plan};
use crate::infer::backward;
use crate::infer::layer::{Layer, Lemmas, Verdict, known_from};
use crate::infer::strategy::Strategy;
use crate::prove::induction;
use crate::{Callees, Origin, Outcome, Proof};

#[derive(Clone, Debug)]
pub(crate) struct ProofState {
    pub inlined: Inlined,
    pub plan: Arc<Plan>,
    /// Each takes the loop invariants of those before it for granted.
    pub layers: Vec<Arc<Layer>>,
    /// Further loop invariants, which are inductive given the layers. No layer depends on them.
    lemmas: Lemmas,
    /// For each check of the graph; `Pending` while it is open.
    pub outcomes: Vec<Outcome>,
    /// How many of the first layers the proofs depend on. The rest are left out of the result.
    pub layers_used: usize,
}

impl ProofState {
    pub fn new(inlined: Inlined, callees: &dyn Callees) -> ProofState {
        let plan = Arc::new(Plan::new(inlined.graph.clone(), callees));
        ProofState {
            outcomes: vec![Outcome::Pending; plan.graph.checks.len()],
            plan,
            layers: Vec::new(),
            lemmas: Lemmas::new(),
            layers_used: 0,
            inlined,
        }
    }

    /// The copies in the graph of a check in the source: one for each place where its function was inlined.
    pub fn copies(&self, target: &Origin<CheckId>) -> impl Iterator<Item = CheckId> {
        let placements =
            self.inlined.placements.iter().filter(|placement| placement.function.name == target.function);
        placements.map(|placement| placement.check(target.id))
    }

    /// The copies of the targets that are not proved yet.
    pub fn open_copies(&self, targets: &[Origin<CheckId>]) -> Vec<CheckId> {
        targets
            .iter()
            .flat_map(|target| self.copies(target))
            .filter(|copy| !self.outcomes[copy.index()].is_safe())
            .collect()
    }

    /// Safe if every copy is, and proved if one of them can be reached.
    pub fn outcome(&self, target: &Origin<CheckId>) -> Outcome {
        let rank = |outcome: &&Outcome| (!outcome.is_safe(), matches!(outcome, Outcome::Proved { .. }));
        self.copies(target)
            .map(|copy| &self.outcomes[copy.index()])
            .max_by_key(rank)
            .cloned()
            .unwrap_or(Outcome::Pending)
    }

    /// Analyses with one more strategy, and tries the checks with it.
    pub fn add_layer(
        &mut self,
        strategy: Strategy,
        liveness: Arc<Liveness>,
        checks: &[CheckId],
        cancel: &Cancel,
    ) -> Result<(), Cancelled> {
        let by: Arc<str> = strategy.name().into();
        let known = known_from(&self.layers, self.plan.order.heads.iter().copied(), &liveness, &strategy);
        let layer = Layer::compute(self.plan.clone(), liveness, strategy, &known, cancel)?;
        for (check, verdict) in checks.iter().zip(layer.verdicts(checks, cancel)?) {
            self.outcomes[check.index()] = match verdict {
                Verdict::Open => continue,
                Verdict::Proved => Outcome::Proved { by: by.clone() },
                Verdict::Unreachable => Outcome::Unreachable { by: by.clone() },
            };
            self.layers_used = self.layers.len() + 1;
        }
        self.layers.push(Arc::new(layer));
        Ok(())
    }

    /// Tries the checks path by path, with all facts so far and the candidates that prove inductive.
    pub fn add_lemmas(
        &mut self,
        candidates: Lemmas,
        checks: &[CheckId],
        cancel: &Cancel,
    ) -> Result<(), Cancelled> {
        let so_far = Proof { layers: self.layers.clone(), ..self.proof() };
        let by: Arc<str> = if candidates.is_empty() {
            "the solver, path by path"
        } else {
            "induction on guessed invariants"
        }
        .into();
        let (lemmas, proved) =
            induction::prove(&self.plan, &|node| so_far.facts(node), candidates, checks, cancel)?;
        self.adopt(lemmas, &proved, by);
        Ok(())
    }

    /// Tries the checks from their failures backward, and returns the states that may lead there.
    pub fn go_backward(
        &mut self,
        how: (&Strategy, usize),
        liveness: &Arc<Liveness>,
        checks: &[CheckId],
        cancel: &Cancel,
    ) -> Result<Arc<Layer>, Cancelled> {
        let refinement = backward::refine(&self.plan, liveness, checks, how, &self.layers, cancel)?;
        if let Some(lemmas) = refinement.lemmas {
            self.adopt(lemmas, checks, how.0.name().into());
        }
        Ok(refinement.error_states)
    }

    fn adopt(&mut self, lemmas: Lemmas, proved: &[CheckId], by: Arc<str>) {
        if !proved.is_empty() {
            proved.iter().for_each(|check| self.outcomes[check.index()] = Outcome::Proved { by: by.clone() });
            lemmas.into_iter().for_each(|(head, facts)| self.lemmas.entry(head).or_default().extend(facts));
            self.layers_used = self.layers.len();
        }
    }

    pub fn proof(&self) -> Proof {
        let graph = &self.plan.graph;
        let root = &self.inlined.placements[0].function;
        let mut edge_origins = vec![None; graph.edges.len()];
        let mut node_origins: Vec<Option<Origin<NodeId>>> = vec![None; graph.nodes.len()];
        let mut check_origins = Vec::new();
        for placement in &self.inlined.placements {
            let function = &placement.function;
            for (own, placed) in placement.edges.iter().enumerate() {
                edge_origins[placed.index()] = Some(Origin::new(function, EdgeId::new(own)));
            }
            for own in (0..function.nodes.len()).map(NodeId::new) {
                node_origins[placement.node(own).index()] = Some(Origin::new(function, own));
            }
            check_origins
                .extend((0..function.checks.len()).map(|own| Origin::new(function, CheckId::new(own))));
        }
        // A node that passes arguments or results counts as the one before it.
        for edge in self.plan.edges().map(|edge| graph.edge(edge)) {
            if node_origins[edge.to.index()].is_none() {
                node_origins[edge.to.index()] = node_origins[edge.from.index()].clone();
            }
        }
        Proof {
            graph: graph.clone(),
            edge_origins,
            node_origins: node_origins
                .into_iter()
                .map(|origin| origin.unwrap_or(Origin::new(root, root.entry)))
                .collect(),
            check_origins,
            proved: (0..graph.checks.len())
                .map(CheckId::new)
                .filter(|check| self.outcomes[check.index()].is_safe())
                .collect(),
            summaries: self.plan.summaries.clone(),
            layers: self.layers[..self.layers_used].to_vec(),
            lemmas: self.lemmas.clone(),
            placements: self.inlined.placements.clone(),
        }
    }
}
