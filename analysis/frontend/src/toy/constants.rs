//! The order in which constants can be evaluated: Kahn's topological sort, so that no chain is too long.

use rustc_hash::FxHashMap;

use super::names::{Target, Usage};
use super::piece::Piece;

pub(super) struct Order {
    /// Each constant after those that it uses. One that leads to a cycle is left out.
    pub(super) sorted: Vec<usize>,
    /// True for the constants of at least one cycle that each one left out leads to.
    pub(super) cyclic: Vec<bool>,
}

pub(super) fn order(constants: &[&Piece]) -> Order {
    let named = constants.iter().enumerate();
    let places: FxHashMap<&str, usize> =
        named.filter_map(|(place, piece)| Some((&*piece.name.as_ref()?.0, place))).collect();
    let uses = |piece: &&Piece| -> Vec<usize> {
        let read =
            piece.names.mentions.iter().filter(|it| it.target == Target::Global && it.usage == Usage::Read);
        read.filter_map(|mention| places.get(&piece.text[mention.span.clone()]).copied()).collect()
    };
    let uses: Vec<Vec<usize>> = constants.iter().map(uses).collect();
    let mut users = vec![Vec::new(); uses.len()];
    for (user, used) in uses.iter().enumerate() {
        used.iter().for_each(|used| users[*used].push(user));
    }
    let mut waiting: Vec<usize> = uses.iter().map(Vec::len).collect();
    let mut ready: Vec<usize> = (0..uses.len()).filter(|place| waiting[*place] == 0).collect();
    let mut sorted = Vec::new();
    while let Some(place) = ready.pop() {
        sorted.push(place);
        for &user in &users[place] {
            waiting[user] -= 1;
            if waiting[user] == 0 {
                ready.push(user);
            }
        }
    }
    let blocker = |used: &Vec<usize>| used.iter().copied().find(|used| waiting[*used] > 0);
    Order { sorted, cyclic: on_cycles(&uses.iter().map(blocker).collect::<Vec<_>>()) }
}

/// Which places come back to themselves by following `next`.
fn on_cycles(next: &[Option<usize>]) -> Vec<bool> {
    let mut cyclic = vec![false; next.len()];
    let mut reached_from = vec![None; next.len()];
    for start in 0..next.len() {
        let mut at = Some(start);
        while let Some(place) = at.filter(|place| reached_from[*place].is_none()) {
            reached_from[place] = Some(start);
            at = next[place];
        }
        while let Some(place) = at.filter(|place| reached_from[*place] == Some(start) && !cyclic[*place]) {
            cyclic[place] = true;
            at = next[place];
        }
    }
    cyclic
}
