//! Splits items into groups that share no variable.

use crate::Var;

/// Items that are connected through their variables, which are sorted.
pub(super) struct Group<T> {
    pub vars: Vec<Var>,
    pub items: Vec<T>,
}

impl<T> Group<T> {
    pub fn absorb(&mut self, other: Group<T>) {
        self.vars.extend(other.vars);
        self.vars.sort();
        self.vars.dedup();
        self.items.extend(other.items);
    }
}

pub(super) fn groups<T>(items: impl IntoIterator<Item = (Vec<Var>, T)>) -> Vec<Group<T>> {
    let mut groups: Vec<Group<T>> = Vec::new();
    for (vars, item) in items {
        let touches = |group: &mut Group<T>| vars.iter().any(|var| group.vars.binary_search(var).is_ok());
        let mut touched = groups.extract_if(.., touches);
        let mut merged = touched.next().unwrap_or(Group { vars: Vec::new(), items: Vec::new() });
        touched.for_each(|group| merged.absorb(group));
        merged.absorb(Group { vars, items: vec![item] });
        groups.push(merged);
    }
    groups
}
