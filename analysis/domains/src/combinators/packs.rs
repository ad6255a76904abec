//! Choosing packs: small sets of variables that meet in statements.

use std::collections::BTreeSet;

use crate::Var;

const MAX_PACK: usize = 10;

/// Groups that share a variable are merged while they fit. After that, packs overlap.
pub(super) fn choose(groups: &[Vec<Var>]) -> Vec<BTreeSet<Var>> {
    let mut packs: Vec<BTreeSet<Var>> = Vec::new();
    for group in groups.iter().flat_map(|group| group.chunks(MAX_PACK)) {
        let mut merged: BTreeSet<Var> = group.iter().copied().collect();
        if merged.len() < 2 || packs.iter().any(|pack| merged.is_subset(pack)) {
            continue;
        }
        packs.retain(|pack| {
            let fits = group.iter().any(|var| pack.contains(var)) && merged.union(pack).count() <= MAX_PACK;
            if fits {
                merged.extend(pack);
            }
            !fits
        });
        packs.push(merged);
    }
    packs
}
