//! Finding the name that was probably meant.

/// The closest candidate that differs in case only, or in a third of the letters. Their order is of no matter.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST: usize = 80;
    let limit = name.chars().take(LONGEST).count().div_ceil(3).min(name.len().saturating_sub(1)).min(3);
    let letters = |word: &str| word.bytes().fold(0u128, |set, byte| set | 1 << (byte % 128));
    let own = letters(name);
    let distance = |candidate: &str| {
        if candidate.eq_ignore_ascii_case(name) {
            return Some(0);
        }
        // The cheap tests spare most of a large file's names the quadratic one.
        let possible = name.len() <= LONGEST
            && candidate.len().abs_diff(name.len()) <= limit + 1
            && (letters(candidate) ^ own).count_ones() as usize <= 2 * limit + 1;
        possible.then(|| strsim::osa_distance(name, candidate)).filter(|distance| *distance <= limit)
    };
    let others = candidates.into_iter().filter(|candidate| *candidate != name);
    others.filter_map(|candidate| Some((distance(candidate)?, candidate))).min().map(|(_, nearest)| nearest)
}
