use crate::HeapList;
use core::ops;

/// A set of up to 2<sup>24</sup> values, on the heap. It reads as a sorted list.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct HeapSet<T: Clone>(HeapList<T>);

impl<T: Clone + PartialOrd> HeapSet<T> {
    #[doc(hidden)]
    pub fn of<const N: usize>(members: [T; N]) -> Self {
        Self::new(members).unwrap_or_default()
    }

    /// These members, if they fit.
    pub fn new(members: impl IntoIterator<Item = T>) -> Option<Self> {
        Self::default().extended(members)
    }

    /// This set and the value, if that fits.
    pub fn with(&self, value: T) -> Option<Self> {
        self.clone().extended([value])
    }

    fn extended(mut self, values: impl IntoIterator<Item = T>) -> Option<Self> {
        for value in values {
            self.insert(value)?;
        }
        Some(self)
    }

    pub(crate) fn insert(&mut self, value: T) -> Option<()> {
        let position = self.partition_point(|member| *member < value);
        if self.get(position) != Some(&value) {
            self.0.push(value).ok()?;
            let moved = self.0.items_mut().get_mut(position..)?;
            moved.rotate_right(moved.len().min(1));
        }
        Some(())
    }

    /// This set without the value.
    #[must_use]
    pub fn without(&self, value: T) -> Self {
        self.keeping(|member| *member != value)
    }

    /// The members of either set, if they fit.
    pub fn union(&self, other: Self) -> Option<Self> {
        other.extended(self.iter().cloned())
    }

    /// Whether the value is a member.
    pub fn contains(&self, value: &T) -> bool {
        self.get(self.partition_point(|member| member < value)) == Some(value)
    }

    /// Whether each member is in `other` too.
    pub fn is_subset(&self, other: &Self) -> bool {
        self.iter().all(|member| other.contains(member))
    }

    fn keeping(&self, keep: impl Fn(&T) -> bool) -> Self {
        let kept = self.iter().filter(|member| keep(member));
        Self(HeapList::new(kept.cloned()).unwrap_or_default())
    }
}

impl<T: Clone + PartialOrd> ops::BitAnd for HeapSet<T> {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        self.keeping(|member| other.contains(member))
    }
}

impl<T: Clone> ops::Deref for HeapSet<T> {
    type Target = HeapList<T>;

    fn deref(&self) -> &HeapList<T> {
        &self.0
    }
}

impl<T: Clone> Default for HeapSet<T> {
    fn default() -> Self {
        Self(HeapList::default())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn members_stay_sorted_and_single() {
        let set = HeapSet::new((0..200).rev().chain([7])).unwrap();
        assert!(set.iter().copied().eq(0..200));
        let few = HeapSet::new([7, 300]).unwrap();
        assert_eq!(**(set.clone() & few.clone()), [7]);
        assert!(few.without(300).is_subset(&set));
        assert_eq!(set.union(few).map(|all| all.len()), Some(201));
    }
}
