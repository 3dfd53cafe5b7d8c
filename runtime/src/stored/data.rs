//! Serde for the data types. Loading checks each range, length and rule.

use crate::sequence::Room;
use crate::support::{
    Constraint, Deadlines, Fingerprint, Instance, InstanceTable, Order, SoleInstance, Timers,
};
use crate::{Array, Checked, Initial, List, Ordinal, Ranged, Sequence, Set, SortedSet};
use core::{fmt, marker::PhantomData};
use serde::de::{Error, SeqAccess, Visitor};
use serde::ser::SerializeSeq;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

impl<R: Serialize + From<Self>, const MIN: i128, const MAX: i128, A: Copy> Serialize
    for Ranged<R, MIN, MAX, A>
where
    Self: Copy,
{
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        R::from(*self).serialize(serializer)
    }
}

impl<'de, R: Deserialize<'de>, const MIN: i128, const MAX: i128, A: Copy> Deserialize<'de>
    for Ranged<R, MIN, MAX, A>
where
    Self: TryFrom<R>,
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::try_from(R::deserialize(deserializer)?)
            .map_err(|_| Error::custom(format_args!("a number outside {MIN}:{MAX}")))
    }
}

impl<T: Serialize, R> Serialize for Checked<T, R> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (**self).serialize(serializer)
    }
}

impl<'de, T: Deserialize<'de>, R: Constraint<Subject = T>> Deserialize<'de> for Checked<T, R> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::new(T::deserialize(deserializer)?)
            .ok_or_else(|| Error::custom("a value outside its sort's constraint"))
    }
}

/// Reads a sequence into `start`, one item at a time. `add` gives `None` for an item too many.
pub(super) fn sequence<'de, D: Deserializer<'de>, T: Deserialize<'de>, C>(
    deserializer: D,
    start: C,
    add: fn(&mut C, T) -> Option<()>,
) -> Result<C, D::Error> {
    struct Items<T, C>(C, fn(&mut C, T) -> Option<()>, PhantomData<T>);

    impl<'de, T: Deserialize<'de>, C> Visitor<'de> for Items<T, C> {
        type Value = C;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("a sequence")
        }

        fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> Result<C, A::Error> {
            while let Some(item) = items.next_element()? {
                self.1(&mut self.0, item)
                    .ok_or_else(|| Error::custom("more items than the sort holds"))?;
            }
            Ok(self.0)
        }
    }
    deserializer.deserialize_seq(Items(start, add, PhantomData))
}

/// Writes the length first, which binary formats need.
pub(super) fn counted<S: Serializer, T: Serialize>(
    serializer: S,
    count: usize,
    mut items: impl Iterator<Item = T>,
) -> Result<S::Ok, S::Error> {
    let mut sequence = serializer.serialize_seq(Some(count))?;
    items.try_for_each(|item| sequence.serialize_element(&item))?;
    sequence.end()
}

impl<T: Serialize, const N: usize, A: Copy> Serialize for List<T, N, A> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (**self).serialize(serializer)
    }
}

impl<'de, T: Deserialize<'de> + Initial, const N: usize, A: Copy> Deserialize<'de>
    for List<T, N, A>
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        sequence(deserializer, Self::EMPTY, |list, item| list.push(item).ok())
    }
}

impl<R: Room<Item: Serialize>, A: Copy> Serialize for Sequence<R, A> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (**self).serialize(serializer)
    }
}

impl<'de, R: Room<Item: Deserialize<'de>>, A: Copy> Deserialize<'de> for Sequence<R, A> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        sequence(deserializer, Self::default(), |list, item| {
            list.push(item).ok()
        })
    }
}

impl<I: Ordinal, T: Serialize, const N: usize> Serialize for Array<I, T, N> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.items().as_slice().serialize(serializer)
    }
}

impl<'de, I: Ordinal, T: Deserialize<'de>, const N: usize> Deserialize<'de> for Array<I, T, N> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let items = heapless::Vec::<T, N>::new();
        sequence(deserializer, items, |items, item| items.push(item).ok())?
            .into_array()
            .map(Self::of)
            .map_err(|_| Error::custom(format_args!("an array without its {N} items")))
    }
}

impl<T: Serialize + Ordinal, const BYTES: usize> Serialize for Set<T, BYTES> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        counted(serializer, self.iter().count(), self.iter())
    }
}

impl<'de, T: Deserialize<'de> + Ordinal, const BYTES: usize> Deserialize<'de> for Set<T, BYTES> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        sequence(deserializer, Self::EMPTY, |set, member| {
            *set = set.with(member);
            Some(())
        })
    }
}

impl<T: Serialize, const N: usize> Serialize for SortedSet<T, N> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (**self).serialize(serializer)
    }
}

impl<'de, T: Deserialize<'de> + Initial + PartialOrd, const N: usize> Deserialize<'de>
    for SortedSet<T, N>
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        sequence(deserializer, Self::EMPTY, |set, member| {
            set.with(member).map(|grown| *set = grown)
        })
    }
}

#[cfg(feature = "alloc")]
impl<T: Serialize + Clone> Serialize for crate::HeapSet<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (**self).serialize(serializer)
    }
}

#[cfg(feature = "alloc")]
impl<'de, T: Deserialize<'de> + Clone + PartialOrd> Deserialize<'de> for crate::HeapSet<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        sequence(deserializer, Self::default(), Self::insert)
    }
}

impl<K: Serialize + Copy + PartialEq, const N: usize, T: Serialize + Copy + Ord> Serialize
    for Timers<K, N, T>
{
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        counted(serializer, self.running().count(), self.running())
    }
}

impl<'de, K: Deserialize<'de> + Copy + PartialEq, const N: usize, T: Deserialize<'de> + Copy + Ord>
    Deserialize<'de> for Timers<K, N, T>
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        sequence(deserializer, Self::IDLE, Self::insert)
    }
}

impl<K: Serialize + Ordinal + PartialEq, const N: usize, T: Serialize + Order> Serialize
    for Deadlines<K, N, T>
{
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.sorted().serialize(serializer)
    }
}

impl<'de, K, const N: usize, T> Deserialize<'de> for Deadlines<K, N, T>
where
    K: Deserialize<'de> + Ordinal + PartialEq,
    T: Deserialize<'de> + Order,
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Timers::deserialize(deserializer).map(Self::from)
    }
}

/// Instances are stored as a sequence of each with its `PId`, the oldest first.
macro_rules! instances {
    ($table:ident $(, $size:ident)*) => {
        impl<M: Serialize + Instance $(, const $size: usize)*> Serialize for $table<M $(, $size)*> {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                counted(serializer, self.iter().count(), self.iter())
            }
        }

        impl<'de, M: Deserialize<'de> + Instance $(, const $size: usize)*> Deserialize<'de> for $table<M $(, $size)*> {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                sequence(deserializer, Self::NONE, |table, (pid, machine)| table.add(pid, machine))
            }
        }
    };
}
instances!(SoleInstance);
instances!(InstanceTable, N, TIMED);

impl<const MODEL: u64> Serialize for Fingerprint<MODEL> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        MODEL.serialize(serializer)
    }
}

impl<'de, const MODEL: u64> Deserialize<'de> for Fingerprint<MODEL> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match u64::deserialize(deserializer)? {
            same if same == MODEL => Ok(Self),
            other => Err(Error::custom(format_args!(
                "this machine was saved from a different model ({other}, not {MODEL})"
            ))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use serde::de::DeserializeOwned;
    use serde_json::{from_str, to_string};

    type Digit = Ranged<u8, 0, 9>;

    fn opens<T: DeserializeOwned>(text: &str) -> bool {
        from_str::<T>(text).is_ok()
    }

    #[test]
    fn a_value_outside_its_sort_does_not_open() {
        assert!(opens::<Digit>("9"));
        assert!(!opens::<Digit>("10"));
        assert!(opens::<List<Digit, 2>>("[1, 2]"));
        assert!(!opens::<List<Digit, 2>>("[1, 2, 3]"));
        assert!(opens::<Array<bool, Digit, 2>>("[1, 2]"));
        assert!(!opens::<Array<bool, Digit, 2>>("[1]"));
    }

    #[test]
    fn a_set_is_stored_as_its_members_in_order() {
        let bits: Set<Digit, 2> = from_str("[9, 1, 9]").unwrap();
        assert_eq!(to_string(&bits).unwrap(), "[1,9]");
        let sorted: SortedSet<i64, 2> = from_str("[9, 1, 9]").unwrap();
        assert_eq!(to_string(&sorted).unwrap(), "[1,9]");
    }

    #[test]
    fn a_machine_opens_only_with_its_own_model() {
        assert!(opens::<Fingerprint<7>>("7"));
        assert!(!opens::<Fingerprint<7>>("8"));
    }
}
