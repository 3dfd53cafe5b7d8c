//! Which functions rustc is asked to copy into their callers.
//!
//! A sheet is cut into procedures to fit its pages, and rustc's own limit for copying a function is below
//! the size of most. Forcing all of them would be slower too: the dispatch then grows past rustc's limits.

use crate::ir::Inline;
use sdlgen_front::ids::HashMap;
use sdlgen_front::model::*;

/// What rustc copies unasked. Sizes count the parts of expressions, with those of all that is copied in.
const MAX_SMALL_SIZE: usize = 40;
/// No function adds more than this to its callers, so the code stays in proportion to the model.
const MAX_GROWTH_SIZE: usize = 1024;
const MAX_COPIES: usize = 4;

/// `is_taken_apart` if it builds a choice or an optional field, only for its caller to ask which it is.
fn advice(size: usize, places: usize, is_taken_apart: bool) -> Option<Inline> {
    let is_worth_it = match places {
        1 => true,
        2..=MAX_COPIES => is_taken_apart,
        _ => false,
    };
    let growth = size * places.saturating_sub(1).max(1);
    if is_worth_it && size > MAX_SMALL_SIZE && growth <= MAX_GROWTH_SIZE {
        Some(Inline::Always)
    } else {
        (size <= MAX_GROWTH_SIZE).then_some(Inline::Hint)
    }
}

/// What a call adds to the size of its caller.
fn copied(size: usize, advice: Option<Inline>) -> usize {
    match advice {
        Some(Inline::Always) => size,
        Some(Inline::Hint) if size <= MAX_SMALL_SIZE => size,
        _ => 0,
    }
}

fn is_taken_apart(model: &Model, result: SortId) -> bool {
    let has_optional_field = model.fields(result).iter().any(|field| field.is_optional);
    matches!(model.kind(result), Kind::Choice(_)) || has_optional_field
}

/// Callees first. One that several processes use comes again.
fn procedures(model: &Model) -> impl Iterator<Item = ProcedureId> {
    let used = model
        .processes
        .iter()
        .flat_map(|process| &process.uses.procedures);
    model.functions.iter().chain(used).copied()
}

/// For each procedure, the number of places that call it.
fn count_calls(model: &Model) -> Vec<usize> {
    let mut calls = vec![0; model.procedures.len()];
    let starts = procedures(model).map(|id| model[id].start);
    let entries = model.processes.iter().flat_map(Process::entries);
    for node in model.reachable(starts.chain(entries)) {
        for arg in &model[node].args {
            arg.visit(&mut |part| {
                if let Op::Call(id) = part.op {
                    calls[id.0] += 1;
                }
            });
        }
    }
    calls
}

fn size_of(model: &Model, procedure: &Procedure, callees: &HashMap<ProcedureId, usize>) -> usize {
    let mut size = 0;
    for node in model.reachable([procedure.start]) {
        size += usize::from(!model[node].args.is_empty());
        for arg in &model[node].args {
            arg.visit(&mut |part| {
                size += 1;
                if let Op::Call(callee) = part.op {
                    size += callees.get(&callee).unwrap_or(&0);
                }
            });
        }
    }
    size
}

pub fn inlining(model: &Model) -> HashMap<ProcedureId, Inline> {
    let mut all = HashMap::default();
    if model.procedures.is_empty() {
        return all;
    }
    let calls = count_calls(model);
    let mut copies = HashMap::default();
    for id in procedures(model).filter(|id| model[*id].recursion_group.is_none()) {
        if copies.contains_key(&id) {
            continue;
        }
        let size = size_of(model, &model[id], &copies);
        let is_taken_apart = model[id]
            .result
            .is_some_and(|sort| is_taken_apart(model, sort));
        let advice = advice(size, calls[id.0], is_taken_apart);
        copies.insert(id, copied(size, advice));
        all.extend(advice.map(|advice| (id, advice)));
    }
    all
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_function_with_one_caller_is_part_of_it() {
        assert_eq!(advice(MAX_SMALL_SIZE, 1, false), Some(Inline::Hint));
        assert_eq!(advice(MAX_GROWTH_SIZE, 1, false), Some(Inline::Always));
        assert_eq!(advice(MAX_GROWTH_SIZE + 1, 1, false), None);
    }

    #[test]
    fn several_callers_get_a_copy_only_of_what_they_take_apart() {
        assert_eq!(advice(100, MAX_COPIES, true), Some(Inline::Always));
        assert_eq!(advice(100, MAX_COPIES, false), Some(Inline::Hint));
        assert_eq!(advice(100, MAX_COPIES + 1, true), Some(Inline::Hint));
        assert_eq!(
            advice(MAX_GROWTH_SIZE, MAX_COPIES, true),
            Some(Inline::Hint)
        );
        assert_eq!(advice(100, 0, true), Some(Inline::Hint));
    }

    #[test]
    fn a_chain_that_doubles_at_each_link_stays_within_the_limit() {
        let mut added = 0;
        for _ in 0..64 {
            let size = 1 + 2 * added;
            added = copied(size, advice(size, 2, true));
            assert!(added <= MAX_GROWTH_SIZE);
        }
    }
}
