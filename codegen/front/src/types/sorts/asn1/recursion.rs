//! Types that contain themselves.
//!
//! A record that is met again inside itself gets its sort at once, and its fields later. Until the
//! last such record is finished, all that contains one is incomplete.

use super::constraints::constraint;
use super::records::Members;
use super::{Closure, Typed};
use crate::data::encoding::Form;
use crate::data::*;
use crate::ids::{HashMap, HashSet};
use crate::resolve::{self, DefinitionId};
use crate::source::Span;
use crate::syntax::ast::{View, asn1};
use crate::types::context::Context;
use crate::types::sorts::restrict::NO_VALUE;
use crate::types::sorts::solve;

const NEEDS_HEAP: &str = "with `--heap-above`, a type can contain itself";

#[derive(Default)]
pub(super) struct Tables {
    /// The records that are being typed, each with its sort if a recursive reference to it has been seen.
    open: HashMap<Closure, Option<SortId>>,
    /// How many records were open when the typing of each definition began.
    open_before: HashMap<DefinitionId, usize>,
    /// The sorts that have no fields yet.
    forward: HashSet<SortId>,
    first_incomplete: Option<usize>,
    /// Each subset that lacks its rule, with its parent and its constraint.
    postponed: Vec<(SortId, SortId, Option<Closure>)>,
}

pub(super) fn note_opened(cx: &mut Context<'_, '_>, id: DefinitionId) {
    let tables = &mut cx.asn1.recursion;
    tables.open_before.insert(id, tables.open.len());
}

/// Rust has no alias of itself, so a record must lie on the way round.
fn is_in_own_record(cx: &Context<'_, '_>, id: DefinitionId) -> bool {
    let tables = &cx.asn1.recursion;
    tables
        .open_before
        .get(&id)
        .is_some_and(|before| *before < tables.open.len())
}

/// Whether a definition that is being typed may be typed again, up to the record that is open.
pub(in crate::types) fn may_contain_itself(cx: &Context<'_, '_>, id: DefinitionId) -> bool {
    cx.options.heap_above.is_some() && is_in_own_record(cx, id)
}

pub(in crate::types) fn recursion_help(cx: &Context<'_, '_>, id: DefinitionId) -> Option<String> {
    let is_type = matches!(cx.names[id].kind, resolve::Kind::Assignment(it) if it.is_plain_type());
    let help = match is_in_own_record(cx, id) {
        true => NEEDS_HEAP,
        false => {
            "with `--heap-above`, a type can contain itself inside a SEQUENCE, a SET or a CHOICE"
        }
    };
    is_type.then(|| help.into())
}

pub(super) fn is_forward(cx: &Context<'_, '_>, sort: SortId) -> bool {
    cx.asn1.recursion.forward.contains(&sort)
}

/// Refuses a use that needs the fields of a sort which has none yet.
pub(super) fn refuses(cx: &mut Context<'_, '_>, sort: SortId, span: Span) -> bool {
    let is_forward = is_forward(cx, cx.plain(sort));
    if is_forward {
        let message = format!(
            "sdlgen cannot look into `{}` inside its own definition",
            cx.describe(sort)
        );
        cx.error(span, message);
    }
    is_forward
}

/// The struct or choice that is written at a place.
pub(super) fn with_members(
    cx: &mut Context<'_, '_>,
    place: Closure,
    name: &Named,
    form: Form,
    members: impl FnOnce(&mut Context<'_, '_>) -> Option<Members>,
) -> Typed {
    let name = Named::new(&name.text, name.span);
    if let Some(known) = cx.asn1.recursion.open.get(&place).copied() {
        let sort = known.unwrap_or_else(|| forward(cx, name));
        cx.asn1.recursion.open.insert(place, Some(sort));
        return Typed::new(sort, form);
    }
    cx.asn1.recursion.open.insert(place, None);
    let members = members(cx);
    let forward = cx.asn1.recursion.open.remove(&place).flatten();
    let forward = forward.filter(|sort| cx.asn1.recursion.forward.remove(sort));
    let Some((kind, layout, relations)) = members.map(|members| members.finish(cx, form.clone()))
    else {
        return Typed::default();
    };
    let sort = match forward {
        Some(sort) => {
            cx[sort].kind = kind;
            sort
        }
        None => cx.add_sort(name, kind, Origin::Asn1),
    };
    cx.layouts.insert(sort, layout);
    if cx.asn1.recursion.forward.is_empty()
        && let Some(first) = cx.asn1.recursion.first_incomplete.take()
    {
        complete(cx, first);
    }
    Typed {
        relations,
        ..Typed::new(sort, form)
    }
}

fn forward(cx: &mut Context<'_, '_>, name: Named) -> SortId {
    if cx.options.heap_above.is_none() {
        cx.error(name.span, format!("`{name}` is defined in terms of itself"))
            .help(NEEDS_HEAP);
        return SortId::UNKNOWN;
    }
    let sort = cx.add_sort(name, Kind::Struct(Vec::new()), Origin::Asn1);
    if sort != SortId::UNKNOWN {
        cx[sort].is_incomplete = true;
        cx[sort].is_recursive = true;
        cx[sort].is_copy = false;
        cx.asn1.recursion.forward.insert(sort);
        cx.asn1.recursion.first_incomplete.get_or_insert(sort.0);
    }
    sort
}

/// A subset of an incomplete sort, whose rule is worked out when that is complete.
pub(super) fn constrain_later(
    cx: &mut Context<'_, '_>,
    parent: SortId,
    written: Option<Closure>,
    span: Span,
) -> SortId {
    let subset = Kind::Subset {
        base: cx.plain(parent),
        rule: Expr::truth(true, span),
        is_secret: false,
    };
    let sort = cx.add_sort(Named::new("", span), subset, Origin::Asn1);
    cx.asn1.recursion.postponed.push((sort, parent, written));
    sort
}

fn complete(cx: &mut Context<'_, '_>, first: usize) {
    for (sort, parent, written) in std::mem::take(&mut cx.asn1.recursion.postponed) {
        add_rule(cx, sort, parent, written);
    }
    let all = (first..cx.program.sorts.len()).map(SortId);
    let incomplete: Vec<SortId> = all.filter(|sort| cx[*sort].is_incomplete).collect();
    let recursion_groups = recursion_groups(cx, &incomplete);
    for sort in &incomplete {
        cx[*sort].is_recursive = recursion_groups.contains_key(sort);
    }
    let mut measured = HashSet::default();
    for sort in &incomplete {
        cx.measure_again(*sort, &mut measured);
    }
    give_initial_values(cx, incomplete, &recursion_groups);
}

fn add_rule(cx: &mut Context<'_, '_>, sort: SortId, parent: SortId, written: Option<Closure>) {
    let test_of = |cx: &mut Context<'_, '_>, written: asn1::Constraint<'_>| {
        let subject = Expr::subject(cx.plain(parent), written.span());
        Some(constraint(cx, written, parent, false).test(cx, &subject))
    };
    let test = written.and_then(|written| written.enter(cx, test_of));
    let test = test.filter(|test| !test.any(&Expr::is_unknown));
    let all = cx
        .rule(parent)
        .cloned()
        .into_iter()
        .chain(test)
        .reduce(Expr::and);
    if let (Kind::Subset { rule, .. }, Some(all)) = (&mut cx[sort].kind, all) {
        *rule = all;
    }
}

/// For each of these sorts that contains itself, the number of its strongly connected component.
fn recursion_groups(data: &Data, sorts: &[SortId]) -> HashMap<SortId, usize> {
    let parts_at = |position: usize| -> Vec<usize> {
        let parts = data[sorts[position]].kind.parts().into_iter();
        parts
            .filter_map(|part| sorts.binary_search(&part).ok())
            .collect()
    };
    let mut recursion_groups = HashMap::default();
    for (number, members) in crate::graph::components(sorts.len(), parts_at)
        .into_iter()
        .enumerate()
    {
        if members.len() > 1 || parts_at(members[0]).contains(&members[0]) {
            recursion_groups.extend(
                members
                    .into_iter()
                    .map(|position| (sorts[position], number)),
            );
        }
    }
    recursion_groups
}

fn give_initial_values(
    data: &mut Data,
    mut pending: Vec<SortId>,
    recursion_groups: &HashMap<SortId, usize>,
) {
    loop {
        let before = pending.len();
        pending.retain(|sort| {
            let Some(initial) = initial_value(data, *sort, recursion_groups) else {
                return true;
            };
            data[*sort].initial = initial;
            data[*sort].is_incomplete = false;
            false
        });
        if pending.len() == before {
            break;
        }
    }
    let is_constrained = |sort: &&SortId| matches!(data[**sort].kind, Kind::Subset { base, .. } if !data[base].is_incomplete);
    if let Some(sort) = pending.iter().find(is_constrained) {
        data.log.error(data.sorts[sort.0].name.span, NO_VALUE);
    } else if let Some(sort) = pending.first() {
        let message = format!(
            "each value of `{}` would contain another, without end",
            data.describe(*sort)
        );
        data.log.error(data.sorts[sort.0].name.span, message);
    }
    for sort in pending {
        data[sort].is_incomplete = false;
        data[sort].kind = Kind::Unknown;
    }
}

/// `None` while a part that it needs has none.
fn initial_value(
    data: &Data,
    sort: SortId,
    recursion_groups: &HashMap<SortId, usize>,
) -> Option<Value> {
    let is_ready = |part: SortId| !data[part].is_incomplete;
    let kind = &data[sort].kind;
    let has_parts = match kind {
        Kind::Choice(fields) => {
            let leads_out = |field: &Field| {
                !recursion_groups.contains_key(&sort)
                    || recursion_groups.get(&field.sort) != recursion_groups.get(&sort)
            };
            let way_out = fields.iter().position(leads_out);
            let which = way_out.or(fields.iter().position(|field| is_ready(field.sort)))?;
            let held = fields[which].sort;
            return is_ready(held).then(|| Value::Choice(which, data[held].initial.clone().into()));
        }
        Kind::Subset { base, rule, .. } => {
            return is_ready(*base).then(|| solve::value_for(data, *base, rule))?;
        }
        Kind::Struct(fields) => fields
            .iter()
            .all(|field| field.is_optional || field.default.is_some() || is_ready(field.sort)),
        Kind::List(list) => list.min < list.capacity || list.min == 0 || is_ready(list.element),
        _ => kind.parts().into_iter().all(is_ready),
    };
    has_parts.then(|| data.first_value(kind))
}
