//! A function's summary, from the states at its exit.

use std::sync::Arc;

use super::layer::Layer;
use crate::graph::summary::{Summary, written_arrays};

/// A summary keeps its cases apart if there are at most this many.
const MOST_CASES: usize = 4;

impl Summary {
    /// What the layers say at the exit.
    pub(crate) fn read_off(layers: &[Arc<Layer>]) -> Summary {
        let plan = &layers[0].plan;
        let mut summary = Summary::with_facts(&plan.graph, written_arrays(plan), Vec::new());
        let vars = summary.vars();
        summary.inferred =
            layers.iter().flat_map(|layer| layer.facts_about(plan.graph.exit, &vars, MOST_CASES)).collect();
        summary
    }
}
