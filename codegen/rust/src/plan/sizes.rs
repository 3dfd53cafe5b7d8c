//! Which values are large enough to be handled differently.

use crate::ir::Size;
use sdlgen_front::model::{Model, Process, SignalId, SortId};

/// A larger value is passed by reference. Public signatures depend on this.
pub const MAX_COPIED_SIZE: u64 = 32;
/// The runtime copies only the items of a larger string.
const MAX_MOVED_STRING_SIZE: u64 = 128;

pub fn size_of(model: &Model, sort: SortId) -> Size {
    if !model[sort].is_copy {
        Size::Owned
    } else if model[sort].bytes > MAX_COPIED_SIZE {
        Size::Large
    } else if !model.fields(sort).is_empty() || model.list(sort).is_some() {
        Size::Compound
    } else {
        Size::Scalar
    }
}

pub fn is_large(model: &Model, sort: SortId) -> bool {
    size_of(model, sort) >= Size::Large
}

pub fn is_long_string(model: &Model, sort: SortId) -> bool {
    let is_string = model.list(sort).is_some() && !model.has_rule(sort);
    is_string && model[sort].is_copy && model[sort].bytes > MAX_MOVED_STRING_SIZE
}

pub fn are_copy<'s>(model: &Model, sorts: impl IntoIterator<Item = &'s SortId>) -> bool {
    sorts.into_iter().all(|sort| model[*sort].is_copy)
}

/// The sorts of all values that a process can be sent.
pub fn input_sorts<'m>(model: &'m Model, process: &'m Process) -> impl Iterator<Item = &'m SortId> {
    let signals = process.inputs.iter();
    signals.flat_map(|signal| &model[*signal].parameters)
}

/// The size of the largest signal that a process takes.
pub fn input_bytes(model: &Model, process: &Process) -> u64 {
    let bytes = |signal: &SignalId| {
        let sorts = model[*signal].parameters.iter();
        sorts.map(|sort| model[*sort].bytes).sum()
    };
    process.inputs.iter().map(bytes).max().unwrap_or(0)
}
