//! SDL's operators, by the names and with the meaning that they have on a [`List`](crate::List).

use super::{Room, Sequence};
use crate::{Fault, FaultKind};
use core::ops::Range;

fn span(offset: i64, count: i64, length: usize) -> Option<Range<usize>> {
    let start = usize::try_from(offset).ok()?;
    let end = start.checked_add(count.try_into().ok()?)?;
    (end <= length).then_some(start..end)
}

#[doc(hidden)]
impl<R: Room<Item = char>, A: Copy> Sequence<R, A> {
    pub fn text(text: &str) -> Self {
        Self::new(text.chars()).unwrap_or_default()
    }
}

#[doc(hidden)]
impl<T: Clone, R: Room<Item = T>, A: Copy> Sequence<R, A> {
    pub fn repeat(item: T, count: usize) -> Self {
        Self::counted(core::iter::repeat_n(item, count)).unwrap_or_default()
    }

    pub fn length(&self) -> i64 {
        self.len() as i64
    }

    pub fn at(&self, offset: i64) -> Option<&T> {
        self.get(usize::try_from(offset).ok()?)
    }

    pub fn at_mut(&mut self, offset: i64) -> Option<&mut T> {
        self.0.items_mut().get_mut(usize::try_from(offset).ok()?)
    }

    pub fn items_mut(&mut self) -> &mut [T] {
        self.0.items_mut()
    }

    pub fn part(&self, offset: i64, count: i64) -> Option<Self> {
        Self::joined(self.get(span(offset, count, self.len())?)?, &[])
    }

    pub fn reaching(&mut self, offset: i64, filler: T) -> &mut Self {
        if let Some(wanted) = span(offset, 1, R::CAPACITY) {
            let missing = wanted.end.saturating_sub(self.len());
            self.0.add(core::iter::repeat_n(filler, missing));
        }
        self
    }

    pub fn joined(left: &[T], right: &[T]) -> Option<Self> {
        let mut list = Self::counted(left.iter().cloned())?;
        list.append(right)?;
        Some(list)
    }

    pub fn fitting(items: &[T]) -> Self {
        Self::joined(items, &[]).unwrap_or_default()
    }

    pub fn converted<S: Clone>(
        items: &[S],
        min: usize,
        full: Fault,
        convert: impl Fn(S) -> Result<T, Fault>,
    ) -> Result<Self, Fault> {
        if items.len() > R::CAPACITY {
            return Err(full);
        } else if items.len() < min {
            return Err(Fault::new(FaultKind::Range, full.file, full.line));
        }
        let mut list = Self::default();
        for item in items {
            list.push(convert(item.clone())?).map_err(|_| full)?;
        }
        Ok(list)
    }

    pub fn padded(&self, offset: i64, filler: T) -> Option<T> {
        span(offset, 1, R::CAPACITY)?;
        Some(self.at(offset).cloned().unwrap_or(filler))
    }

    pub fn padded_part(&self, offset: i64, count: i64, filler: T) -> Option<Self> {
        let item = |position: usize| self.get(position).unwrap_or(&filler).clone();
        Self::counted(span(offset, count, R::CAPACITY)?.map(item))
    }

    pub fn each(&self, change: impl Fn(T) -> T) -> Self {
        Self::counted(self.iter().cloned().map(change)).unwrap_or_default()
    }

    pub fn paired(&self, other: &[T], combine: impl Fn(T, T) -> T) -> Option<Self> {
        let pairs = self.iter().cloned().zip(other.iter().cloned());
        let combined = pairs.map(|(left, right)| combine(left, right));
        Self::counted(combined).filter(|_| self.len() == other.len())
    }

    pub fn push_back(&mut self, item: &T) -> Option<()> {
        self.append(core::slice::from_ref(item))
    }

    pub fn push_front(&mut self, item: &T) -> Option<()> {
        self.prepend(core::slice::from_ref(item))
    }

    pub fn append(&mut self, items: &[T]) -> Option<()> {
        self.0.add(items.iter().cloned())
    }

    pub fn prepend(&mut self, items: &[T]) -> Option<()> {
        self.append(items)?;
        let all = self.0.items_mut();
        (items.len() <= all.len()).then(|| all.rotate_right(items.len()))
    }

    pub fn clear(&mut self) {
        self.0.narrow_to(0..0);
    }

    pub fn keep(&mut self, offset: i64, count: i64) -> Option<()> {
        self.0.narrow_to(span(offset, count, self.len())?);
        Some(())
    }

    pub fn keep_padded(&mut self, offset: i64, count: i64, filler: T) -> Option<()> {
        let end = span(offset, count, R::CAPACITY)?.end as i64;
        self.reaching(end - 1, filler).keep(offset, count)
    }

    pub fn splice(
        &mut self,
        head: [i64; 2],
        middle: &[T],
        tail: [i64; 2],
    ) -> Result<(), FaultKind> {
        let [head, tail] = [head, tail].map(|[offset, count]| span(offset, count, self.len()));
        let (head, tail) = head.zip(tail).ok_or(FaultKind::Index)?;
        match self.0.items_mut().get_mut(head.end..tail.start) {
            Some(gap) if gap.len() == middle.len() => {
                gap.clone_from_slice(middle);
                self.0.narrow_to(head.start..tail.end);
            }
            _ => *self = self.rebuilt(head, middle, tail).ok_or(FaultKind::Full)?,
        }
        Ok(())
    }

    fn rebuilt(&self, head: Range<usize>, middle: &[T], tail: Range<usize>) -> Option<Self> {
        let mut list = Self::joined(self.get(head)?, middle)?;
        list.append(self.get(tail)?)?;
        Some(list)
    }
}

#[cfg(all(test, feature = "alloc"))]
mod tests {
    use crate::{CloneList, HeapList, List};
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use std::rc::Rc;

    macro_rules! change {
        ($list:expr, $change:expr) => {{
            let (which, [a, b, c, d]) = $change;
            match which {
                0 => $list.push_back(&a).is_some(),
                1 => $list.push_front(&a).is_some(),
                2 => $list.append(&[a, b]).is_some(),
                3 => $list.prepend(&[a, b]).is_some(),
                4 => $list.keep(a, b).is_some(),
                5 => $list.keep_padded(a, b, 9).is_some(),
                6 => $list.reaching(a, 9).at_mut(a).is_some(),
                _ => $list.splice([a, b], &[7], [c, d]).is_ok(),
            }
        }};
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn changes_agree_with_those_of_a_list(
            changes in prop::collection::vec((0..8_u8, prop::array::uniform4(-1..4_i64)), 60),
        ) {
            let mut small = List::<i64, 5>::EMPTY;
            let mut in_place = CloneList::<i64, 5>::default();
            let mut roomy = List::<i64, 200>::EMPTY;
            let mut on_heap = HeapList::<i64>::default();
            for each in changes {
                assert_eq!(change!(small, each), change!(in_place, each));
                assert_eq!(small, in_place);
                assert_eq!(change!(roomy, each), change!(on_heap, each));
                assert_eq!(roomy, on_heap);
            }
        }
    }

    #[test]
    fn an_item_that_is_dropped_is_let_go_at_once() {
        let handle = Rc::new(());
        let mut in_place = CloneList::<_, 2>::of([handle.clone(), Rc::default()]);
        let mut on_heap = HeapList::fitting(&in_place);
        in_place.keep(1, 1);
        on_heap.keep(1, 1);
        assert_eq!(Rc::strong_count(&handle), 1);
    }
}
