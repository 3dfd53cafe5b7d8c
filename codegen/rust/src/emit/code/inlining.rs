//! Which functions rustc is asked to copy into their callers.
//!
//! A sheet is cut into procedures to fit its pages, and rustc's own limit for copying a function is below
//! the size of most. Forcing all of them would be slower too: the dispatch then grows past rustc's limits.

use super::Function;
use super::outline::Step;
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use sdlgen_front::model::{self, Expr, Model, Op, SortId};

/// What rustc copies unasked. Sizes count the parts of expressions, with those of all that is copied in.
const LARGEST_SMALL: usize = 40;
/// No function adds more than this to its callers, so the code stays in proportion to the model.
const LARGEST_GROWTH: usize = 1024;
const MOST_COPIES: usize = 4;

/// How a procedure is called.
#[derive(Clone, Copy)]
pub(in crate::emit) struct Called {
    pub places: usize,
    /// It builds a choice or an optional field, only for its caller to ask which it is.
    pub is_taken_apart: bool,
}

pub(super) fn is_taken_apart(model: &Model, result: SortId) -> bool {
    matches!(model.kind(result), model::Kind::Choice(_))
        || model.fields(result).iter().any(|field| field.is_optional)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Advice {
    None,
    /// rustc decides, and sees the body from other crates too.
    Offer,
    Insist,
}

impl Advice {
    pub fn new(size: usize, called: Called) -> Self {
        let is_worth_it = match called.places {
            1 => true,
            2..=MOST_COPIES => called.is_taken_apart,
            _ => false,
        };
        let growth = size * called.places.saturating_sub(1).max(1);
        if is_worth_it && size > LARGEST_SMALL && growth <= LARGEST_GROWTH {
            Self::Insist
        } else if size <= LARGEST_GROWTH {
            Self::Offer
        } else {
            Self::None
        }
    }

    /// What a call adds to the size of its caller.
    pub fn copied(self, size: usize) -> usize {
        let is_copied = self == Self::Insist || self == Self::Offer && size <= LARGEST_SMALL;
        if is_copied { size } else { 0 }
    }
}

impl ToTokens for Advice {
    fn to_tokens(&self, stream: &mut TokenStream) {
        stream.extend(match self {
            Self::None => quote!(),
            Self::Offer => quote!(#[inline]),
            // Unoptimised code would give each copy's locals their own room on the stack.
            Self::Insist => quote!(#[cfg_attr(not(debug_assertions), inline(always))]),
        });
    }
}

/// For each procedure, the number of places that call it.
pub(in crate::emit) fn count_calls(model: &Model) -> Vec<usize> {
    let mut calls = vec![0; model.procedures.len()];
    if calls.is_empty() {
        return calls;
    }
    let used = model.processes.iter().flat_map(|own| &own.uses.procedures);
    let procedures = model.functions.iter().chain(used);
    let starts = procedures.map(|id| model[*id].start);
    let entries = model.processes.iter().flat_map(|own| own.entries());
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

impl Function<'_, '_> {
    /// The size of a step, without the steps inside it.
    pub(super) fn size_of_step(&self, step: &Step) -> usize {
        let Some(node) = step.node() else { return 0 };
        let args = self.model[node].args.iter();
        1 + args.map(|arg| self.size_of_expr(arg)).sum::<usize>()
    }

    fn size_of_expr(&self, expr: &Expr) -> usize {
        let mut size = 0;
        expr.visit(&mut |part| {
            size += 1;
            if let Op::Call(id) = part.op {
                size += self.emitter.procedures[&id].copied;
            }
        });
        size
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn advice(size: usize, places: usize, is_taken_apart: bool) -> Advice {
        let called = Called {
            places,
            is_taken_apart,
        };
        Advice::new(size, called)
    }

    #[test]
    fn a_function_with_one_caller_is_part_of_it() {
        assert_eq!(advice(LARGEST_SMALL, 1, false), Advice::Offer);
        assert_eq!(advice(LARGEST_GROWTH, 1, false), Advice::Insist);
        assert_eq!(advice(LARGEST_GROWTH + 1, 1, false), Advice::None);
    }

    #[test]
    fn several_callers_get_a_copy_only_of_what_they_take_apart() {
        assert_eq!(advice(100, MOST_COPIES, true), Advice::Insist);
        assert_eq!(advice(100, MOST_COPIES, false), Advice::Offer);
        assert_eq!(advice(100, MOST_COPIES + 1, true), Advice::Offer);
        assert_eq!(advice(LARGEST_GROWTH, MOST_COPIES, true), Advice::Offer);
        assert_eq!(advice(100, 0, true), Advice::Offer);
    }

    #[test]
    fn a_chain_that_doubles_at_each_link_stays_within_the_limit() {
        let mut copied = 0;
        for _ in 0..64 {
            let size = 1 + 2 * copied;
            copied = advice(size, 2, true).copied(size);
            assert!(copied <= LARGEST_GROWTH);
        }
    }
}
