//! `newtype` and `syntype`.

use super::restrict::restrict;
use super::{
    Unnumbered, add_enumeration, add_unbounded, check_fields, christen, constraint, numbered,
    require_copy, sort,
};
use crate::data::*;
use crate::limits::MACHINE_BYTES;
use crate::symbol::Word;
use crate::syntax::ast::{self, FieldGroup, Generator, SortBody, SortDefinition, View};
use crate::types::context::{Context, named};
use crate::types::expression::constant;

/// A sort with at most this many values makes a set of bits.
const SMALL_SORT: u64 = 256;
/// An array with more indexes than this is sparse, unless all its items fit the size limit.
const MOST_LISTED: u64 = 1 << 20;

pub(in crate::types) fn define(
    cx: &mut Context<'_, '_>,
    name: Named,
    definition: SortDefinition<'_>,
) -> SortId {
    let first = cx.program.sorts.len();
    let mut sort = unconstrained(cx, Named::new(&name.text, name.span), definition.body());
    if let Some(conditions) = definition.conditions() {
        let allowed = constraint::of_conditions(cx, conditions, sort);
        sort = restrict(cx, sort, allowed, conditions.span(), Origin::Sdl);
    }
    let sort = christen(cx, sort, name, first, Origin::Sdl);
    let default = definition
        .default()
        .and_then(|value| constant(cx, value, sort));
    if let Some(default) = default.filter(|_| sort != SortId::UNKNOWN) {
        cx[sort].initial = default;
        cx[sort].has_default = true;
    }
    sort
}

fn unconstrained(cx: &mut Context<'_, '_>, name: Named, body: SortBody<'_>) -> SortId {
    match body {
        SortBody::Parent(parent) => sort(cx, parent),
        SortBody::Literals(written) => {
            let literals = written.into_iter().map(|each| literal(cx, each)).collect();
            let literals = numbered(cx, literals, Vec::new());
            add_enumeration(cx, name, literals, Origin::Sdl)
        }
        SortBody::Struct(groups) => {
            let fields = fields(cx, &groups);
            cx.add_sort(name, Kind::Struct(fields), Origin::Sdl)
        }
        SortBody::Choice(groups) => {
            for group in groups
                .iter()
                .filter(|own| own.is_optional() || own.default().is_some())
            {
                cx.error(
                    group.span(),
                    "an alternative of a choice cannot be optional or have a default",
                );
            }
            let fields = fields(cx, &groups);
            cx.add_sort(name, Kind::Choice(fields), Origin::Sdl)
        }
        SortBody::Generator(generator) => generated(cx, name, generator),
        SortBody::Nothing => cx.add_sort(name, Kind::Opaque, Origin::Sdl),
    }
}

fn literal(cx: &mut Context<'_, '_>, literal: ast::Literal<'_>) -> Unnumbered {
    let number = literal
        .number()
        .and_then(|number| constant(cx, number, SortId::INTEGER));
    Unnumbered {
        name: named(literal.name(), literal),
        symbol: literal.name().symbol(),
        number: number.map(|number| number.int() as i64),
    }
}

fn fields(cx: &mut Context<'_, '_>, groups: &[FieldGroup<'_>]) -> Vec<Field> {
    let mut fields = Vec::new();
    for group in groups {
        let sort = sort(cx, group.sort());
        let default = group.default().and_then(|value| constant(cx, value, sort));
        fields.extend(group.names().map(|name| Field {
            name: named(name, *group),
            symbol: name.symbol(),
            sort,
            is_optional: group.is_optional(),
            is_addition: false,
            default: default.clone(),
        }));
    }
    check_fields(cx, &fields);
    fields
}

fn generated(cx: &mut Context<'_, '_>, name: Named, generator: Generator<'_>) -> SortId {
    let capacity = cx.options.string_capacity;
    match (generator.name().word(), &generator.arguments()[..]) {
        (Some(Word::Array), [index_name, item_name]) => {
            let index = sort(cx, *index_name);
            let element = sort(cx, *item_name);
            let index = cx.plain(index);
            let is_listed = |count: u64| {
                count <= MOST_LISTED || count.saturating_mul(cx[element].bytes) <= MACHINE_BYTES
            };
            if cx.count(index).is_some_and(is_listed) {
                let element = cx.slotted(element);
                return cx.add_sort(name, Kind::Array { index, element }, Origin::Sdl);
            }
            require_copy(cx, index, index_name.span(), "an index");
            require_copy(cx, element, item_name.span(), "an item of a sparse array");
            return cx.add_sparse(name, index, element);
        }
        (Some(Word::String), [element, ..]) => {
            let list = List::plain(sort(cx, *element), cx.options.unsized_capacity());
            return add_unbounded(cx, list, name.span, Origin::Sdl);
        }
        (Some(Word::Powerset), [member]) => {
            let element = sort(cx, *member);
            require_copy(cx, element, member.span(), "a member of a set");
            let is_small = cx.count(element).is_some_and(|count| count <= SMALL_SORT);
            let capacity = (!is_small).then_some(capacity);
            let kind = Kind::Set { element, capacity };
            return cx.add_sort(Named::new("", name.span), kind, Origin::Sdl);
        }
        (Some(Word::Array), _) => {
            cx.error(
                generator.span(),
                "`Array` takes an index sort and an item sort",
            );
        }
        (Some(Word::Powerset), _) => _ = cx.error(generator.span(), "`Powerset` takes one sort"),
        _ => cx.report_unknown(
            "generator",
            generator.name(),
            &[],
            &["Array", "String", "Powerset"],
        ),
    }
    SortId::UNKNOWN
}
