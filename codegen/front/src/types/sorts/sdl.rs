//! `newtype` and `syntype`.

use super::restrict::restrict;
use super::{
    Unnumbered, add_enumeration, add_unbounded, check_fields, constraint, give_name, numbered,
    require_copy, sort,
};
use crate::data::*;
use crate::limits::MACHINE_BYTES;
use crate::symbol::Word;
use crate::syntax::ast::{self, FieldGroup, Generator, Name, SortBody, SortDefinition, View};
use crate::types::context::{Context, named};
use crate::types::expression::constant;

/// A sort with at most this many values makes a set of bits.
const SMALL_SORT: u64 = 256;
/// An array with more indexes than this is sparse, unless all its items fit the size limit.
const MAX_LISTED: u64 = 1 << 20;

pub(in crate::types) fn define(
    cx: &mut Context<'_, '_>,
    name: Named,
    definition: SortDefinition<'_>,
) -> SortId {
    let first = cx.program.sorts.len();
    let mut sort = unconstrained(cx, Named::new(&name.text, name.span), definition.body());
    let base = match definition.body() {
        SortBody::Parent(_) => Some(sort),
        SortBody::Extension(base, _) => Some(super::sort(cx, base)),
        _ => None,
    };
    if let Some(conditions) = definition.conditions() {
        let allowed = constraint::of_conditions(cx, conditions, sort);
        sort = restrict(cx, sort, allowed, conditions.span(), Origin::Sdl);
    }
    let sort = give_name(cx, sort, name, first, Origin::Sdl);
    if let Some(base) = base.filter(|base| *base != sort) {
        cx.overloads.add_base(sort, base, definition.is_syntype());
    }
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
        SortBody::Extension(base, added) => extended(cx, name, base, *added),
        SortBody::Literals(written) => {
            let literals = written
                .into_iter()
                .map(|written_literal| literal(cx, written_literal))
                .collect();
            let literals = numbered(cx, literals, Vec::new());
            add_enumeration(cx, name, literals, Origin::Sdl)
        }
        SortBody::Struct(groups) => {
            let fields = fields(cx, Vec::new(), &groups);
            cx.add_sort(name, Kind::Struct(fields), Origin::Sdl)
        }
        SortBody::Choice(groups) => {
            let fields = alternatives(cx, Vec::new(), &groups);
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

/// A sort of its own, with the base's literals or fields and then those that it adds.
fn extended(
    cx: &mut Context<'_, '_>,
    name: Named,
    base_name: Name<'_>,
    added: SortBody<'_>,
) -> SortId {
    let base = sort(cx, base_name);
    let sort = match (cx.kind(base).clone(), added) {
        (Kind::Unknown, _) => return SortId::UNKNOWN,
        (Kind::Enum(inherited), SortBody::Literals(written)) => {
            let numbered_already = |literal: Literal| Unnumbered {
                name: literal.name,
                symbol: literal.symbol,
                number: Some(literal.number),
            };
            let mut literals: Vec<_> = inherited.into_iter().map(numbered_already).collect();
            literals.extend(
                written
                    .into_iter()
                    .map(|written_literal| literal(cx, written_literal)),
            );
            let literals = numbered(cx, literals, Vec::new());
            add_enumeration(cx, name, literals, Origin::Sdl)
        }
        (Kind::Struct(inherited), SortBody::Struct(groups)) if cx.sparse(base).is_none() => {
            let fields = fields(cx, inherited, &groups);
            cx.add_sort(name, Kind::Struct(fields), Origin::Sdl)
        }
        (Kind::Choice(inherited), SortBody::Choice(groups)) => {
            let fields = alternatives(cx, inherited, &groups);
            cx.add_sort(name, Kind::Choice(fields), Origin::Sdl)
        }
        _ => {
            let message =
                format!("`{base_name}` is not the kind of sort that these members can be added to");
            cx.error(base_name.span(), message)
                .help("`literals` add to literals, `struct` to a struct and `choice` to a choice");
            return SortId::UNKNOWN;
        }
    };
    if cx.has_rule(base) {
        let message = format!("`{base_name}` is a constrained sort, so nothing can be added to it");
        cx.error(base_name.span(), message);
    } else if cx[base].has_default && sort != SortId::UNKNOWN {
        let inherited = cx[base].initial.clone();
        cx[sort].initial = match cx.kind(sort) {
            Kind::Struct(_) => {
                let added = cx[sort]
                    .initial
                    .items()
                    .iter()
                    .skip(inherited.items().len());
                inherited.items().iter().chain(added).cloned().collect()
            }
            _ => inherited,
        };
        cx[sort].has_default = true;
    }
    sort
}

fn alternatives(
    cx: &mut Context<'_, '_>,
    inherited: Vec<Field>,
    groups: &[FieldGroup<'_>],
) -> Vec<Field> {
    for group in groups
        .iter()
        .filter(|group| group.is_optional() || group.default().is_some())
    {
        cx.error(
            group.span(),
            "an alternative of a choice cannot be optional or have a default",
        );
    }
    fields(cx, inherited, groups)
}

/// Adds those of the groups to the inherited ones.
fn fields(
    cx: &mut Context<'_, '_>,
    mut fields: Vec<Field>,
    groups: &[FieldGroup<'_>],
) -> Vec<Field> {
    for group in groups {
        let sort = sort(cx, group.sort());
        let default = group.default().and_then(|value| constant(cx, value, sort));
        fields.extend(group.names().map(|name| Field {
            name: named(name, *group),
            symbol: name.symbol(),
            sort,
            is_optional: group.is_optional(),
            default: default.clone(),
        }));
    }
    check_fields(cx, &fields);
    fields
}

fn generated(cx: &mut Context<'_, '_>, name: Named, generator: Generator<'_>) -> SortId {
    let capacity = match cx.sorts.kept_in_place.contains(&name.span) {
        true => cx.options.string_capacity,
        false => cx.options.unsized_capacity(),
    };
    match (generator.name().word(), &generator.arguments()[..]) {
        (Some(Word::Array), [index_name, item_name]) => {
            let index = sort(cx, *index_name);
            let element = sort(cx, *item_name);
            let index = cx.plain(index);
            let is_listed = |count: u64| {
                count <= MAX_LISTED || count.saturating_mul(cx[element].bytes) <= MACHINE_BYTES
            };
            if cx.count(index).is_some_and(is_listed) {
                let element = cx.slotted(element);
                return cx.add_sort(name, Kind::Array { index, element }, Origin::Sdl);
            }
            require_copy(cx, index, index_name.span(), "an index");
            require_copy(cx, element, item_name.span(), "an item of a sparse array");
            return cx.add_sparse(name, index, element, capacity);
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
