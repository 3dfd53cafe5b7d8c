//! Procedure calls. An `in/out` or `out` argument stays a place, with its own sort.

use super::{overloads, place, value};
use crate::data::*;
use crate::log::plural;
use crate::resolve::{DefinitionId, Space};
use crate::source::Span;
use crate::syntax::ast::{Name, Slot, View};
use crate::types::context::Context;
use crate::types::procedures;

pub(super) fn for_value(
    cx: &mut Context<'_, '_>,
    name: Name<'_>,
    slots: &[Slot<'_>],
    hint: Option<SortId>,
    span: Span,
) -> Expr {
    match call(cx, name, slots, hint, span) {
        Some((call, true)) => call,
        Some(_) => cx.refuse(span, format!("`{name}` returns nothing")),
        None => Expr::unknown(span),
    }
}

/// The call, and whether it has a result.
pub(in crate::types) fn call(
    cx: &mut Context<'_, '_>,
    name: Name<'_>,
    slots: &[Slot<'_>],
    hint: Option<SortId>,
    span: Span,
) -> Option<(Expr, bool)> {
    let candidates = cx.find_all(name, Space::Procedure);
    if candidates.is_empty() {
        cx.report_unknown(
            "procedure",
            name,
            &[Space::Procedure],
            &["write", "writeln", "assert"],
        );
        return None;
    }
    let procedure = overloads::choose(cx, &candidates, slots, hint, span)?;
    let declared = cx.names[procedure].name.span;
    cx.log.note_meaning(name.span(), declared);
    call_of(cx, &[procedure], slots, span)
}

/// The same, of the candidate that fits best.
pub(in crate::types) fn call_of(
    cx: &mut Context<'_, '_>,
    candidates: &[DefinitionId],
    slots: &[Slot<'_>],
    span: Span,
) -> Option<(Expr, bool)> {
    let procedure = overloads::choose(cx, candidates, slots, None, span)?;
    let parameters = procedures::signature(cx, procedure).parameters;
    if parameters.len() != slots.len() {
        let name = &cx.names[procedure].name;
        let message = format!(
            "`{name}` takes {}, not {}",
            plural(parameters.len(), "parameter"),
            slots.len()
        );
        cx.error(span, message).related(name.span, "declared here");
        return None;
    }
    let pairs = parameters.iter().zip(slots);
    let args: Vec<Expr> = pairs
        .map(|(parameter, slot)| argument(cx, parameter, *slot))
        .collect();
    if args.iter().any(Expr::is_unknown) {
        return None;
    }
    let (call, has_result) = procedures::callee(cx, procedure, span);
    if let Op::Call(callee) = call.op {
        let places = args
            .iter()
            .zip(&parameters)
            .filter(|(_, parameter)| parameter.mode != Mode::In);
        for root in places.filter_map(|(place, _)| place.root()) {
            let symbol = cx.declarations.symbols.get(&root);
            if !cx[callee].namesakes.contains(&root)
                && symbol.is_some_and(|symbol| cx.names.spells(procedure, *symbol))
            {
                cx[callee].namesakes.push(root);
            }
        }
    }
    Some((Expr { args, ..call }, has_result))
}

fn argument(cx: &mut Context<'_, '_>, parameter: &Parameter, slot: Slot<'_>) -> Expr {
    let name = &parameter.name;
    let written = match (slot.value(), parameter.mode) {
        (None, Mode::In) => return cx.left_out(parameter.sort, slot.span()),
        (None, _) => return cx.refuse(slot.span(), format!("`{name}` needs a variable")),
        (Some(written), Mode::In) => return value(cx, written, parameter.sort),
        (Some(written), _) => written,
    };
    let place = place(cx, written, Some(parameter.sort));
    if place.root().is_none() && !place.is_unknown() {
        cx.refuse(
            written.span(),
            format!("`{name}` is passed by reference, so it needs a variable"),
        )
    } else if cx
        .held(parameter.sort)
        .is_some_and(|held| cx.fits(place.sort, held))
    {
        cx.slot_around(&place).cloned().unwrap_or_else(|| {
            let message = format!("`{name}` may be left without a value, so it needs a variable or an item of an array");
            cx.refuse(written.span(), message)
        })
    } else if cx.fits(place.sort, parameter.sort) {
        place
    } else {
        cx.coerce(place, parameter.sort)
    }
}
