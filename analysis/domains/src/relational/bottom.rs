//! Adds a bottom, `None`, to a representation of sets that are not empty.

/// The set has no point.
#[derive(Debug)]
pub(super) struct Empty;

pub(super) fn update<T>(element: &mut Option<T>, change: impl FnOnce(&mut T) -> Result<(), Empty>) {
    if element.as_mut().is_some_and(|inner| change(inner).is_err()) {
        *element = None;
    }
}

/// Applies an upper bound operator, for which bottom is neutral.
pub(super) fn merge<T: Clone, R: Into<Option<T>>>(
    a: &Option<T>,
    b: &Option<T>,
    operator: impl FnOnce(&T, &T) -> R,
) -> Option<T> {
    match (a, b) {
        (Some(a), Some(b)) => operator(a, b).into(),
        _ => a.as_ref().or(b.as_ref()).cloned(),
    }
}
