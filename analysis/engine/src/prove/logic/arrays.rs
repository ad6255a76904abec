//! Arrays: reads through stores, and lemmas on demand for equal indices and for quantifiers (Bradley, Manna
//! and Sipma, "What's Decidable About Arrays?").

use std::collections::BTreeMap;
use std::rc::Rc;

use holds_domains::{Interval, Linear, Num, Var};
use holds_program::{ArrayId, Cond, Expr, Slice};
use holds_solver::{Budget, Literal, Model};
use rustc_hash::{FxHashMap, FxHashSet};

use super::arithmetic::Term;
use super::prover::value_in;
use super::{Prover, Versions};
use crate::operators::Primitives;

/// The work that one new instance or lemma is charged.
const LEMMA_WORK: usize = 100;

/// The contents of an array at some moment.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub(super) struct Version(usize);

#[derive(Clone)]
pub(super) enum Contents {
    Unknown,
    Filled(Linear),
    Stored { before: Version, index: Linear, value: Linear },
    Chosen(Literal, Version, Version),
}

struct Snapshot {
    /// The function's own array, also while a callee's summary speaks of it.
    array: ArrayId,
    length: Linear,
    contents: Contents,
}

struct Read {
    version: Version,
    index: Linear,
    value: Var,
}

/// `low <= position < high ==> body`, for every position.
struct Quantifier {
    literal: Literal,
    versions: Versions,
    lows: Vec<Linear>,
    highs: Vec<Linear>,
    body: Cond,
    arrays: Vec<ArrayId>,
}

#[derive(Default)]
pub(super) struct Arrays {
    snapshots: Vec<Snapshot>,
    initial: FxHashMap<ArrayId, Version>,
    reads: Vec<Read>,
    /// Indices that matter to a first zero though nothing may read them: itself, 0, and those written.
    landmarks: Vec<(Var, ArrayId, Linear)>,
    quantifiers: Vec<Rc<Quantifier>>,
    known: FxHashMap<(Versions, Slice, Cond), Literal>,
    /// The indices at which each quantifier has been stated; `None` for its witness.
    instances: FxHashSet<(Literal, Option<Linear>)>,
}

impl Prover<'_> {
    pub(super) fn version(&mut self, versions: &Versions, array: ArrayId) -> Version {
        if let Some(version) = versions.arrays.get(&array).or(self.arrays.initial.get(&array)) {
            return *version;
        }
        let length = self.initial(self.function.array(array).length);
        let version = self.snapshot(array, length, Contents::Unknown);
        self.arrays.initial.insert(array, version);
        version
    }

    pub(super) fn snapshot(&mut self, array: ArrayId, length: Linear, contents: Contents) -> Version {
        self.arrays.snapshots.push(Snapshot { array, length, contents });
        Version(self.arrays.snapshots.len() - 1)
    }

    pub(super) fn length(&self, version: Version) -> Linear {
        self.arrays.snapshots[version.0].length.clone()
    }

    pub(super) fn read(&mut self, version: Version, index: &Linear) -> Linear {
        let term = Term::Read(version, index.clone());
        if let Some(known) = self.terms.get(&term) {
            return known.clone();
        }
        let Snapshot { array, contents, .. } = &self.arrays.snapshots[version.0];
        let value = match contents.clone() {
            Contents::Filled(value) => value,
            Contents::Unknown => {
                let value = self.fresh(array.integer, &self.function.array(*array).element.range());
                self.depend(self.in_use(value), index);
                self.arrays.reads.push(Read { version, index: index.clone(), value });
                value.into()
            }
            Contents::Stored { before, index: written, value } => {
                let same = self.equal(index, &written);
                let old = if same == Literal::TRUE { value.clone() } else { self.read(before, index) };
                self.select(same, &value, &old)
            }
            Contents::Chosen(condition, then, otherwise) => {
                let (then, otherwise) = (self.read(then, index), self.read(otherwise, index));
                self.select(condition, &then, &otherwise)
            }
        };
        self.terms.insert(term, value.clone());
        value
    }

    /// No element from `from` up to the result is zero, and the one there is, unless the array ends there.
    pub(super) fn first_zero(&mut self, version: Version, from: Linear) -> Linear {
        self.named(Term::FirstZero(version, from.clone()), true, |prover, var, end| {
            let (array, length) = (prover.arrays.snapshots[version.0].array, prover.length(version));
            let indices = prover.written_indices(version).into_iter().chain([Linear::default(), end.clone()]);
            prover.arrays.landmarks.extend(indices.map(|index| (var, array, index)));
            // The quantifier has a scope of its own, so any two variables can name its bounds.
            let [low, high] = [0, 1].map(Var::integer);
            let scope = Versions {
                values: [(low, from.clone()), (high, end.clone())].into(),
                arrays: [(array, version)].into(),
                positions: Vec::new(),
            };
            let before = Slice { array, low: Some(low.into()), high: Some(high.into()) };
            let is_first =
                prover.for_all(&scope, &before, &Cond::nonzero(Expr::element(array, Expr::Position(0))));
            let (zero, element) = (Linear::default(), prover.read(version, end));
            let found = [prover.le(&zero, end), prover.le(&from, end), prover.equal(&element, &zero)];
            let cases = [prover.solver.and(found), prover.le(&length, end)];
            vec![prover.le(end, &length), prover.solver.or(cases), is_first]
        })
    }

    /// The indices of the stores that led to these contents.
    fn written_indices(&self, version: Version) -> Vec<Linear> {
        let (mut indices, mut pending, mut seen) = (Vec::new(), vec![version], FxHashSet::default());
        while let Some(version) = pending.pop() {
            match &self.arrays.snapshots[version.0].contents {
                _ if !seen.insert(version) => {}
                Contents::Unknown | Contents::Filled(_) => {}
                Contents::Stored { before, index, .. } => {
                    indices.push(index.clone());
                    pending.push(*before);
                }
                Contents::Chosen(_, then, otherwise) => pending.extend([then, otherwise]),
            }
        }
        indices
    }

    pub(super) fn for_all(&mut self, versions: &Versions, slice: &Slice, body: &Cond) -> Literal {
        let whole = Cond::All(Box::new(slice.clone()), Box::new(body.clone()));
        let (vars, mut arrays) = (whole.vars(), whole.arrays());
        let mut versions = versions.clone();
        versions.values.retain(|var, _| vars.contains(var));
        versions.arrays.retain(|array, _| arrays.contains(array));
        let key = (versions.clone(), slice.clone(), body.clone());
        if let Some(known) = self.arrays.known.get(&key) {
            return *known;
        }
        let version = self.version(&versions, slice.array);
        let (mut lows, mut highs) = (vec![Linear::default()], vec![self.length(version)]);
        lows.extend(slice.low.iter().map(|low| self.value(&versions, low)));
        highs.extend(slice.high.iter().map(|high| self.value(&versions, high)));
        for array in &mut arrays {
            let version = self.version(&versions, *array);
            *array = self.arrays.snapshots[version.0].array;
        }
        let literal = self.solver.fresh();
        lows.iter().chain(&highs).for_each(|bound| self.depend(literal, bound));
        self.arrays.known.insert(key, literal);
        self.arrays.quantifiers.push(Rc::new(Quantifier {
            literal,
            versions,
            lows,
            highs,
            body: body.clone(),
            arrays,
        }));
        literal
    }

    /// What the quantifier says of one index.
    fn instance(&mut self, quantifier: &Quantifier, index: &Linear) -> Literal {
        let mut versions = quantifier.versions.clone();
        versions.positions.push(index.clone());
        let mut cases = vec![self.literal_in(&versions, &quantifier.body)];
        cases.extend(quantifier.lows.iter().map(|low| !self.le(low, index)));
        cases.extend(quantifier.highs.iter().map(|high| self.le(high, index)));
        self.solver.or(cases)
    }

    /// Whether the model may be wrong about an array. If so, lemmas are added.
    pub(super) fn refine_arrays(&mut self, model: &Model, budget: &mut Budget) -> bool {
        let live: Vec<usize> = (0..self.arrays.reads.len())
            .filter(|at| model.is_true(self.in_use(self.arrays.reads[*at].value)))
            .collect();
        let lemmas = match self.state_witnesses(model) {
            0 => self.state_congruences(&live, model) + self.state_instances(&live, model),
            witnesses => witnesses,
        };
        budget.spend(lemmas * LEMMA_WORK);
        lemmas > 0
    }

    /// A quantifier that is false is so at some index.
    fn state_witnesses(&mut self, model: &Model) -> usize {
        let before = self.arrays.instances.len();
        for quantifier in self.arrays.quantifiers.clone() {
            if model.is_true(!quantifier.literal) && self.arrays.instances.insert((quantifier.literal, None))
            {
                let witness = self.fresh(true, &Interval::ALL);
                let holds = self.instance(&quantifier, &witness.into());
                self.solver.assert_when(!quantifier.literal, !holds);
            }
        }
        self.arrays.instances.len() - before
    }

    /// A quantifier that is true holds at the indices that are read, and at the start of its slice.
    fn state_instances(&mut self, live: &[usize], model: &Model) -> usize {
        let before = self.arrays.instances.len();
        let mut indices: Vec<(ArrayId, Linear)> = (live.iter().map(|at| &self.arrays.reads[*at]))
            .map(|read| (self.arrays.snapshots[read.version.0].array, read.index.clone()))
            .collect();
        let landmarks = self.arrays.landmarks.iter().filter(|(end, ..)| model.is_true(self.in_use(*end)));
        indices.extend(landmarks.map(|(_, array, index)| (*array, index.clone())));
        indices.sort();
        indices.dedup();
        for quantifier in self.arrays.quantifiers.clone().iter().filter(|own| model.is_true(own.literal)) {
            let read =
                indices.iter().filter(|(array, _)| quantifier.arrays.contains(array)).map(|(_, at)| at);
            let low = quantifier.lows.iter().map(|low| value_in(model, low)).max().unwrap_or_default();
            let is_inside = |index: &&Linear| {
                let at = value_in(model, index);
                low <= at && quantifier.highs.iter().all(|high| at < value_in(model, high))
            };
            let inside: Vec<&Linear> = read.filter(is_inside).chain(quantifier.lows.last()).collect();
            for index in inside {
                if self.arrays.instances.insert((quantifier.literal, Some(index.clone()))) {
                    let holds = self.instance(quantifier, index);
                    self.solver.assert_when(quantifier.literal, holds);
                }
            }
        }
        self.arrays.instances.len() - before
    }

    /// Reads at equal indices are equal.
    fn state_congruences(&mut self, live: &[usize], model: &Model) -> usize {
        let mut cells: BTreeMap<(Version, Num), Vec<(Linear, Var)>> = BTreeMap::new();
        for read in live.iter().map(|at| &self.arrays.reads[*at]) {
            cells
                .entry((read.version, value_in(model, &read.index)))
                .or_default()
                .push((read.index.clone(), read.value));
        }
        let mut lemmas = 0;
        let disagrees =
            |cell: &&Vec<(Linear, Var)>| cell.iter().any(|own| model.value(own.1) != model.value(cell[0].1));
        for cell in cells.values().filter(disagrees) {
            for (at, (index, value)) in cell.iter().enumerate() {
                for (other_index, other) in cell[..at].iter().take(8) {
                    let (same, agree) =
                        (self.equal(index, other_index), self.equal(&(*value).into(), &(*other).into()));
                    let both = self.solver.and([self.in_use(*value), self.in_use(*other)]);
                    let lemma = self.implies([same], agree);
                    self.solver.assert_when(both, lemma);
                    lemmas += 1;
                }
            }
        }
        lemmas
    }
}
