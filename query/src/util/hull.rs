//! The smallest closed interval that holds some values.

/// The least and the greatest of some items.
pub fn hull<T: Ord + Copy>(items: impl Iterator<Item = T>) -> Option<[T; 2]> {
    items.map(|item| [item; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
}
