//! Changes to a list that leave its other items where they are.
//!
//! A list reads as one slice, so its items go back to the front when they reach the end of their
//! room. For each item added, that moves as many as are held, divided by the room that is free.

use super::List;
use crate::{FaultKind, Initial};
use core::ops::Range;

/// Values larger than this are copied item by item, so that unused capacity is skipped.
pub(super) const MAX_COPIED_WHOLE_SIZE: usize = 128;

/// An operation that fails leaves the list unchanged.
#[doc(hidden)]
impl<T: Initial, const N: usize, A: Copy> List<T, N, A> {
    /// The positions of `count` items from an offset, if the list has them.
    pub(super) fn span(&self, offset: i64, count: i64) -> Option<Range<usize>> {
        let start = usize::try_from(offset).ok()?;
        let end = start.checked_add(count.try_into().ok()?)?;
        (end <= self.length() as usize).then_some(start..end)
    }

    fn move_to(&mut self, start: usize) -> Option<()> {
        let from = self.start as usize;
        let length = self.items.get(from..self.end as usize)?.len();
        if start > N.checked_sub(length)? {
            return None;
        }
        if size_of::<T>() > MAX_COPIED_WHOLE_SIZE && start < from {
            for offset in 0..length {
                let [to, item] = self
                    .items
                    .get_disjoint_mut([start + offset, from + offset])
                    .ok()?;
                to.overwrite(item);
            }
        } else if length > 0 {
            self.items.copy_within(from..self.end as usize, start);
        }
        self.start = start as u32;
        self.end = (start + length) as u32;
        Some(())
    }

    #[cold]
    fn move_back_to_front(&mut self) -> Option<()> {
        (self.origin() > 0).then(|| self.move_to(0))?
    }

    /// Lengthens the list at its end, and returns the new items to fill.
    #[inline]
    fn grow_back(&mut self, count: usize) -> Option<&mut [T]> {
        if count > N.saturating_sub(self.end as usize) {
            N.checked_sub(self.length() as usize)?.checked_sub(count)?;
            self.move_to(0)?;
        }
        let room = self.items.get_mut(self.end as usize..)?.get_mut(..count)?;
        self.end = self.end.wrapping_add(count as u32);
        Some(room)
    }

    /// As `new`, with one test for room.
    pub(crate) fn counted(items: impl ExactSizeIterator<Item = T>) -> Option<Self> {
        let mut list = Self::EMPTY;
        let room = list.grow_back(items.len())?;
        room.iter_mut()
            .zip(items)
            .for_each(|(place, item)| *place = item);
        Some(list)
    }

    fn grow_front(&mut self, count: usize) -> Option<&mut [T]> {
        if count > self.origin() as usize {
            // Spare capacity is split between both ends, so that adding at each in turn does not move all items
            // every time.
            let spare = N.checked_sub(self.length() as usize)?.checked_sub(count)?;
            self.move_to(count.saturating_add(if Self::SLIDES { spare / 2 } else { 0 }))?;
        }
        self.start = self.start.wrapping_sub(count as u32);
        self.items.get_mut(self.start as usize..)?.get_mut(..count)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn push_back(&mut self, item: &T) -> Option<()> {
        if self.end as usize >= N {
            self.move_back_to_front()?;
        }
        self.items.get_mut(self.end as usize)?.overwrite(item);
        self.end += 1;
        Some(())
    }

    pub fn push_front(&mut self, item: &T) -> Option<()> {
        self.grow_front(1)?.first_mut()?.overwrite(item);
        Some(())
    }

    pub fn append(&mut self, items: &[T]) -> Option<()> {
        self.grow_back(items.len())?.copy_from_slice(items);
        Some(())
    }

    pub fn prepend(&mut self, items: &[T]) -> Option<()> {
        self.grow_front(items.len())?.copy_from_slice(items);
        Some(())
    }

    pub fn clear(&mut self) {
        self.start = 0;
        self.end = 0;
    }

    /// Drops all but `count` items from an offset.
    #[inline]
    pub fn keep(&mut self, offset: i64, count: i64) -> Option<()> {
        let kept = self.span(offset, count)?;
        self.narrow_to(kept);
        Some(())
    }

    #[inline]
    fn narrow_to(&mut self, kept: Range<usize>) {
        self.end = self.origin().wrapping_add(kept.end as u32);
        self.start = self.origin().wrapping_add(kept.start as u32);
        if !Self::SLIDES && kept.start > 0 {
            self.move_to(0);
        }
    }

    /// As `keep`, with `filler` between the length and the capacity.
    pub fn keep_padded(&mut self, offset: i64, count: i64, filler: T) -> Option<()> {
        let end = offset.checked_add(count)?;
        if offset < 0 || count < 0 || end > N as i64 {
            return None;
        }
        self.reaching(end - 1, filler).keep(offset, count)
    }

    /// Replaces the list with a slice of itself, then `middle`, then another slice. Each slice is an offset and
    /// a count.
    pub fn splice(
        &mut self,
        head: [i64; 2],
        middle: &[T],
        tail: [i64; 2],
    ) -> Result<(), FaultKind> {
        let head = self.span(head[0], head[1]).ok_or(FaultKind::Index)?;
        let tail = self.span(tail[0], tail[1]).ok_or(FaultKind::Index)?;
        let start = self.start as usize;
        let items = self.items.get_mut(start..).unwrap_or(&mut []);
        match items.get_mut(head.end..tail.start) {
            Some(gap) if gap.len() == middle.len() => gap.copy_from_slice(middle),
            _ => return self.rebuild(head, middle, tail).ok_or(FaultKind::Full),
        }
        self.narrow_to(head.start..tail.end);
        Ok(())
    }

    /// Not inlined, so that only its callers need stack for a second list.
    #[inline(never)]
    fn rebuild(&mut self, head: Range<usize>, middle: &[T], tail: Range<usize>) -> Option<()> {
        let mut list = Self::EMPTY;
        for part in [self.get(head)?, middle, self.get(tail)?] {
            list.append(part)?;
        }
        *self = list;
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use std::vec::Vec;

    const CAPACITY: usize = 5;

    /// A change, and the numbers that it takes its offsets, counts and items from.
    type Change = (u8, [i64; 4]);

    fn part<T>(items: &[T], offset: i64, count: i64) -> Option<&[T]> {
        items
            .get(offset.try_into().ok()?..)?
            .get(..count.try_into().ok()?)
    }

    /// Makes one change, and returns whether it worked and what it should give.
    fn change<T: Initial>(
        list: &mut List<T, CAPACITY>,
        (which, numbers): Change,
        item: fn(i64) -> T,
    ) -> (bool, Option<Vec<T>>) {
        let old = list.to_vec();
        let [a, b, c, d] = numbers;
        let one = [item(a)];
        let two = [item(a), item(b)];
        match which {
            0 => (
                list.push_back(&one[0]).is_some(),
                Some([&old[..], &one].concat()),
            ),
            1 => (
                list.push_front(&one[0]).is_some(),
                Some([&one, &old[..]].concat()),
            ),
            2 => (list.append(&two).is_some(), Some([&old[..], &two].concat())),
            3 => (
                list.prepend(&two).is_some(),
                Some([&two, &old[..]].concat()),
            ),
            4 => (list.keep(a, b).is_some(), part(&old, a, b).map(Vec::from)),
            5 => {
                let mut padded = old;
                padded.resize(CAPACITY, item(9));
                (
                    list.keep_padded(a, b, item(9)).is_some(),
                    part(&padded, a, b).map(Vec::from),
                )
            }
            _ => {
                let parts = part(&old, a, b).zip(part(&old, c, d));
                let spliced = parts.map(|(head, tail)| [head, &one, tail].concat());
                (list.splice([a, b], &one, [c, d]).is_ok(), spliced)
            }
        }
    }

    fn agrees<T: Initial + PartialEq + core::fmt::Debug>(changes: &[Change], item: fn(i64) -> T) {
        let mut list = List::EMPTY;
        for planned in changes {
            let old = list.to_vec();
            let (has_worked, expected) = change(&mut list, *planned, item);
            let expected = expected.filter(|items| items.len() <= CAPACITY);
            assert_eq!(has_worked, expected.is_some());
            assert_eq!(list.to_vec(), expected.unwrap_or(old));
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn changes_agree_with_building_anew(
            changes in prop::collection::vec((0..7_u8, prop::array::uniform4(-1..4_i64)), 60),
        ) {
            agrees(&changes, |number| number);
            // Large enough to slide, with items that are copied in part.
            agrees(&changes, |number| List::<i64, 32>::repeat(number, number.unsigned_abs() as usize));
        }
    }
}
