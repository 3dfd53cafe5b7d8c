//! Evaluates the conditions of `select`s. They are typed apart from the program, which depends on them.

use super::context::Context;
use super::expression::value;
use crate::data::{Data, SortId};
use crate::ids::HashMap;
use crate::log::Log;
use crate::resolve::Resolution;
use crate::source::Span;

/// Whether each condition holds, by its heading, and the log with what is wrong in the others.
pub fn decide(names: &Resolution<'_>, data: Data) -> (HashMap<Span, bool>, Log) {
    let mut cx = Context::new(names, data);
    let mut truths = HashMap::default();
    for (scope, select) in &names.selects {
        let written = select.condition();
        let condition = cx.at(cx.place_of(*scope), |cx| {
            value(cx, written, SortId::BOOLEAN)
        });
        let heading = select.heading().span();
        match cx.constant(&condition).map(|constant| constant.is_true()) {
            Some(truth) if *truths.entry(heading).or_insert(truth) != truth => {
                let message =
                    "this `select` holds for one instance of its type, and not for another";
                cx.error(written.span(), message);
            }
            None if !condition.is_unknown() => {
                let message = "the condition of a `select` must be known when compiling";
                cx.error(written.span(), message);
            }
            _ => {}
        }
    }
    (truths, cx.finish().0.data.log)
}
