//! How large a value is, and which of its parts lie on the heap.

use super::{Data, Field, Kind, List, Origin, SortId};
use crate::ids::HashSet;

const HANDLE_BYTES: u64 = 32;
const POINTER_BYTES: u64 = 8;

impl Data {
    /// Whether `heap_above` moves a part of this size and sort to the heap.
    fn is_moved(&self, bytes: u64, sort: SortId) -> bool {
        // Moving something smaller than a pointer-sized handle would save nothing.
        let is_above = |limit: usize| bytes > HANDLE_BYTES.max(limit as u64);
        self[sort].is_recursive || self.options.heap_above.is_some_and(is_above)
    }

    fn bytes_in_place(&self, list: &List) -> u64 {
        let items = self[list.element]
            .bytes
            .saturating_mul(list.capacity as u64);
        items.saturating_add(4)
    }

    /// Whether it is a string or a set whose items lie on the heap.
    pub fn is_on_heap(&self, kind: &Kind) -> bool {
        match kind {
            _ if kind.grows() => self.options.has_heap() || self.options.has_encodings,
            Kind::List(list) => self.is_moved(self.bytes_in_place(list), list.element),
            _ => false,
        }
    }

    fn has_box(&self, whole: &Kind, origin: Origin, field: &Field) -> bool {
        let may_be_absent = field.is_optional || matches!(whole, Kind::Choice(_));
        may_be_absent
            && origin != Origin::Internal
            && !self.is_on_heap(self.kind(field.sort))
            && self.is_moved(self[field.sort].bytes, field.sort)
    }

    /// Whether an optional field or an alternative lies on the heap.
    pub fn is_boxed(&self, whole: SortId, position: usize) -> bool {
        let whole = &self[self.plain(whole)];
        match &whole.kind {
            Kind::Struct(fields) | Kind::Choice(fields) => {
                self.has_box(&whole.kind, whole.origin, &fields[position])
            }
            _ => false,
        }
    }

    /// Whether a value has a part of its own on the heap.
    pub fn allocates(&self, kind: &Kind, origin: Origin) -> bool {
        match kind {
            Kind::Struct(fields) | Kind::Choice(fields) => {
                fields.iter().any(|field| self.has_box(kind, origin, field))
            }
            _ => self.is_on_heap(kind),
        }
    }

    pub(super) fn is_copy(&self, kind: &Kind, origin: Origin) -> bool {
        !matches!(kind, Kind::Opaque)
            && !self.allocates(kind, origin)
            && kind.parts().iter().all(|part| self[*part].is_copy)
    }

    pub(super) fn bytes(&self, kind: &Kind, origin: Origin) -> u64 {
        let times = |count: u64, element: &SortId| count.saturating_mul(self[*element].bytes);
        let of_field = |field: &Field| match self.has_box(kind, origin, field) {
            true => POINTER_BYTES,
            false => self[field.sort].bytes + u64::from(field.is_optional),
        };
        match kind {
            Kind::Boolean | Kind::Null | Kind::Unknown | Kind::Enum(_) => 1,
            Kind::Integer((min, max)) => {
                let holds = |bytes: &u64| max.saturating_sub(*min) >> (8 * bytes) == 0;
                [1, 2, 4, 8].into_iter().find(holds).unwrap_or(16)
            }
            Kind::Character => 4,
            // The size of an opaque type is known only to rustc, so it is assumed to be a handle.
            Kind::Opaque => HANDLE_BYTES,
            _ if self.is_on_heap(kind) => HANDLE_BYTES,
            Kind::Real | Kind::Duration | Kind::Time | Kind::Pid => 8,
            Kind::Struct(fields) => fields.iter().map(of_field).sum::<u64>().max(1),
            Kind::Choice(fields) => 1 + fields.iter().map(of_field).max().unwrap_or(0),
            Kind::Array { index, element } => {
                times(self.count(*index).unwrap_or(u64::MAX), element)
            }
            Kind::List(list) => self.bytes_in_place(list),
            Kind::Set { element, capacity } => match capacity {
                Some(capacity) => times(*capacity as u64, element).saturating_add(4),
                None => self.count(*element).unwrap_or(0).div_ceil(8),
            },
            Kind::Alias(base) | Kind::Subset { base, .. } => self[*base].bytes,
        }
    }

    /// Works a sort's size out again, once it is known which sorts contain themselves.
    pub(crate) fn measure_again(&mut self, sort: SortId, measured: &mut HashSet<SortId>) {
        if !self[sort].is_incomplete || !measured.insert(sort) {
            return;
        }
        let kind = self[sort].kind.clone();
        let is_choice = matches!(kind, Kind::Choice(_));
        let may_be_absent = |position: usize| match &kind {
            Kind::Struct(fields) => fields[position].is_optional,
            _ => is_choice || matches!(kind, Kind::List(_)),
        };
        for (position, part) in kind.parts().into_iter().enumerate() {
            // Such a part is on the heap, whatever its size.
            if !(self[part].is_recursive && may_be_absent(position)) {
                self.measure_again(part, measured);
            }
        }
        let origin = self[sort].origin;
        self[sort].bytes = self.bytes(&kind, origin);
    }

    /// Whether a sort, or a part of it at any depth, passes the test.
    pub fn any_part(&self, sort: SortId, test: impl Fn(SortId) -> bool) -> bool {
        let mut seen = HashSet::default();
        let mut pending = vec![sort];
        while let Some(part) = pending.pop() {
            if test(part) {
                return true;
            }
            let parts = self[part].kind.parts().into_iter();
            pending.extend(parts.filter(|inner| seen.insert(*inner)));
        }
        false
    }
}
