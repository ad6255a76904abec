//! The shadow of some facts on the plane of two variables.
//!
//! The projection is exact; only the drawing, clipped as by Sutherland and Hodgman, is in floating point.

use holds_domains::{Constraint, Domain, Interval, Relation, State, Var, registry};
use holds_program::Cond;

/// Disjunctions that would make more pieces are left out, which only makes the region larger.
const MOST_PIECES: usize = 16;

pub(super) type Point = (f64, f64);

/// A union of convex pieces.
pub(super) struct Region {
    axes: [Var; 2],
    pieces: Vec<State>,
}

impl Region {
    /// What is not linear is left out.
    pub(super) fn new(facts: &[Cond], axes: [Var; 2]) -> Region {
        let mut pieces = Vec::from_iter(registry::top("polyhedra"));
        facts.iter().for_each(|fact| restrict(&mut pieces, fact));
        let others: Vec<Var> = facts.iter().flat_map(Cond::vars).filter(|var| !axes.contains(var)).collect();
        for piece in &mut pieces {
            others.iter().for_each(|var| piece.forget(*var));
        }
        Region { axes, pieces }
    }

    /// The finite ends of the pieces along an axis, and the range of them all.
    pub(super) fn extent(&self, axis: Var) -> (Vec<f64>, Interval) {
        let ranges: Vec<Interval> = self.pieces.iter().map(|piece| piece.bounds(&axis.into())).collect();
        let ends = ranges.iter().flat_map(|range| range.low_value().into_iter().chain(range.high_value()));
        let whole = ranges.iter().fold(Interval::empty(), |whole, range| whole.join(range));
        (ends.map(|end| end.to_f64()).collect(), whole)
    }

    /// The part of each piece that lies in a convex window.
    pub(super) fn polygons(&self, window: &[Point]) -> Vec<Vec<Point>> {
        let polygon = |piece: &State| {
            let halves = piece.constraints().iter().flat_map(Constraint::halves).collect::<Vec<_>>();
            let bounds = halves.iter().filter(|half| matches!(half.relation(), Relation::Le | Relation::Lt));
            bounds.fold(window.to_vec(), |polygon, half| self.clip(&polygon, half))
        };
        self.pieces.iter().map(polygon).filter(|polygon| !polygon.is_empty()).collect()
    }

    fn clip(&self, polygon: &[Point], half: &Constraint) -> Vec<Point> {
        let [a, b] = self.axes.map(|axis| half.form().coefficient(axis).to_f64());
        let c = half.form().constant().to_f64();
        let excess = |(x, y): Point| {
            // Rounding must not push the two halves of an equality apart.
            let (sum, scale) = (a * x + b * y + c, (a * x).abs() + (b * y).abs() + c.abs());
            if sum.abs() <= 1e-9 * scale.max(1e-3) { 0.0 } else { sum }
        };
        let mut clipped = Vec::new();
        for (&from, &to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
            let (here, there) = (excess(from), excess(to));
            if here <= 0.0 {
                clipped.push(from);
            }
            if here * there < 0.0 {
                let share = here / (here - there);
                clipped.push((from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1)));
            }
        }
        clipped
    }
}

fn restrict(pieces: &mut Vec<State>, fact: &Cond) {
    match fact {
        Cond::And(parts) => parts.iter().for_each(|part| restrict(pieces, part)),
        Cond::Or(parts) if pieces.len() * parts.len() <= MOST_PIECES => {
            let case = |part| {
                let mut case = pieces.clone();
                restrict(&mut case, part);
                case
            };
            *pieces = parts.iter().flat_map(case).collect();
        }
        _ => {
            if let Some(constraint) = fact.as_constraint() {
                pieces.iter_mut().for_each(|piece| piece.assume(&constraint));
                pieces.retain(|piece| !piece.is_bottom());
            }
        }
    }
}
