//! Sparse arrays, for index sorts that are too large to enumerate. Each is a hidden struct: the fill value, and
//! a sorted entry for each index that has another value.

use super::{Data, FaultKind, Field, Kind, List, Named, Origin, SortId, Value};
use crate::symbol::Symbol;

#[derive(Clone, Copy)]
pub struct Sparse {
    pub index: SortId,
    pub item: SortId,
    pub entry: SortId,
    pub entries: SortId,
}

impl Data {
    pub(crate) fn add_sparse(
        &mut self,
        name: Named,
        index: SortId,
        item: SortId,
        capacity: usize,
    ) -> SortId {
        let span = name.span;
        let field = |text: &str, sort: SortId, doc: &str| Field {
            name: Named {
                doc: doc.into(),
                ..Named::new(text, span)
            },
            symbol: Symbol::NONE,
            sort,
            is_optional: false,
            default: None,
        };
        let pair = vec![
            field("index", index, "Where in the array it is."),
            field("item", item, "What is there."),
        ];
        let entry_name = Named::new(format!("{name}_entry"), span);
        let entry = self.add_sort(entry_name, Kind::Struct(pair), Origin::Sdl);
        let entries = self.list_sort(List::plain(entry, capacity), span);
        if [index, item, entries].contains(&SortId::UNKNOWN) {
            return SortId::UNKNOWN;
        }
        let fields = vec![
            field("rest", item, "The item at each index that has no entry."),
            field("entries", entries, "The other items, by rising index."),
        ];
        self.add_sort(name, Kind::Struct(fields), Origin::Sparse)
    }

    pub fn sparse(&self, sort: SortId) -> Option<Sparse> {
        if self[self.plain(sort)].origin != Origin::Sparse {
            return None;
        }
        let entries = self.fields(sort)[1].sort;
        let entry = self.element(entries)?;
        let pair = self.fields(entry);
        Some(Sparse {
            index: pair[0].sort,
            item: pair[1].sort,
            entry,
            entries,
        })
    }

    /// Of an array, sparse or not.
    pub fn index_sort(&self, array: SortId) -> Option<SortId> {
        match self.kind(array) {
            Kind::Array { index, .. } => Some(*index),
            _ => self.sparse(array).map(|sparse| sparse.index),
        }
    }

    /// Whether it is a string, a set or any array.
    pub fn has_items(&self, sort: SortId) -> bool {
        self.element(sort).is_some() || self.sparse(sort).is_some()
    }
}

impl Sparse {
    fn check(self, data: &Data, index: &Value) -> Result<(), FaultKind> {
        match data.kind(self.index) {
            Kind::Integer((min, max)) if !(*min..=*max).contains(&index.int()) => {
                Err(FaultKind::Index)
            }
            _ => Ok(()),
        }
    }

    pub fn get(self, data: &Data, array: &Value, index: &Value) -> Result<Value, FaultKind> {
        self.check(data, index)?;
        let mut entries = array.items()[1].items().iter().map(Value::items);
        let entry = entries.find(|entry| entry[0] == *index);
        Ok(entry.map_or(&array.items()[0], |entry| &entry[1]).clone())
    }

    /// Builds the canonical array from entries in any order, dropping those that equal the fill value.
    pub(crate) fn normalised(self, data: &Data, spelled: &Value) -> Result<Value, FaultKind> {
        let filled = Value::from_iter([spelled.items()[0].clone(), Value::from_iter([])]);
        let mut entries = spelled.items()[1].items().iter().map(Value::items);
        entries.try_fold(filled, |array, entry| {
            self.with(data, &array, &entry[0], &entry[1])
        })
    }

    /// The array with another item at one index.
    pub fn with(
        self,
        data: &Data,
        array: &Value,
        index: &Value,
        item: &Value,
    ) -> Result<Value, FaultKind> {
        self.check(data, index)?;
        let rest = &array.items()[0];
        let old = array.items()[1].items().iter();
        let before = old.clone().filter(|entry| entry.items()[0] < *index);
        let value = (item != rest).then(|| Value::from_iter([index.clone(), item.clone()]));
        let after = old.filter(|entry| entry.items()[0] > *index);
        let entries: Value = before.chain(&value).chain(after).cloned().collect();
        if entries.items().len() > data.capacity(self.entries) {
            return Err(FaultKind::Full);
        }
        Ok(Value::from_iter([rest.clone(), entries]))
    }
}
