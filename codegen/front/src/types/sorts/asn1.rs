//! ASN.1's types and values, into the same sorts as SDL's own data.

use super::asn1_constraints::{constraint, with_alphabet};
use super::asn1_objects::{identifier_type, of_class, open_type};
use super::restrict::restrict;
use super::{Unnumbered, add_enumeration, add_unbounded, check_fields, christen, numbered};
use crate::data::*;
use crate::limits;
use crate::resolve::{self, Space};
use crate::source::Span;
use crate::syntax::ast::asn1::{
    self, Actual, Assignment, Component, Formal, Reference, Type, TypeForm,
};
use crate::syntax::ast::{Name, View};
use crate::types::context::{Context, Entity, Here, named};
use crate::types::declarations::add_synonym;
use crate::types::expression::{constant, typed, value};

const UNSUPPORTED_TYPES: [&str; 2] = ["TYPE_IDENTIFIER", "ABSTRACT_SYNTAX"];
const TEXT_TYPES: [&str; 13] = [
    "UTF8String",
    "BMPString",
    "UniversalString",
    "GeneralString",
    "GraphicString",
    "TeletexString",
    "T61String",
    "VideotexString",
    "UTCTime",
    "GeneralizedTime",
    "ObjectDescriptor",
    "DATE",
    "DATE_TIME",
];

pub(in crate::types) fn define(
    cx: &mut Context<'_, '_>,
    name: Named,
    assignment: Assignment<'_>,
    used_at: Span,
) -> Entity {
    let first = cx.program.sorts.len();
    match (assignment.ty(), assignment.value()) {
        (Some(_), _) if !assignment.formals().is_empty() => {
            cx.error(
                used_at,
                format!("`{name}` is a parameterised type and needs its parameters"),
            );
        }
        (Some(ty), None) => {
            let sort = sort_of(cx, ty, &name);
            let named = christen(cx, sort, name, first, Origin::Asn1);
            note_subtype(cx, named, sort);
            return Entity::Sort(named);
        }
        (Some(ty), Some(written)) => {
            let sort = sort_of(cx, ty, &Named::new(format!("{name}_type"), name.span));
            let value = value(cx, written, sort);
            return add_synonym(cx, name, sort, &value);
        }
        (None, _) if assignment.mistake().is_some() => {}
        (None, _) => {
            let message = format!(
                "sdlgen cannot use `{name}`: it supports neither information objects, macros nor this notation"
            );
            cx.error(used_at, message)
                .related(name.span, "defined here");
        }
    }
    Entity::Broken
}

/// `name` is what the type is called if it needs a name of its own.
pub(super) fn sort_of(cx: &mut Context<'_, '_>, ty: Type<'_>, name: &Named) -> SortId {
    let mut sort = unconstrained(cx, ty, name);
    for written in ty.constraints() {
        // We make types and no encoders, so a string that contains a type stands for its value.
        if let Some(contained) = written.contained() {
            return sort_of(cx, contained, name);
        }
        let allowed = constraint(cx, written, sort, false);
        let parent = sort;
        sort = restrict(cx, parent, allowed, written.span(), Origin::Asn1);
        note_subtype(cx, sort, parent);
    }
    sort
}

/// To a call that picks among procedures, a type that is made from another is as a syntype of it.
fn note_subtype(cx: &mut Context<'_, '_>, sort: SortId, parent: SortId) {
    if sort > parent && cx[parent].origin == Origin::Asn1 {
        cx.overloads.add_base(sort, parent, true);
    }
}

fn unconstrained(cx: &mut Context<'_, '_>, ty: Type<'_>, name: &Named) -> SortId {
    let span = ty.bare_span();
    let own_name = Named::new(&name.text, name.span);
    match ty.form() {
        TypeForm::List(element) => {
            let element = sort_of(
                cx,
                element,
                &Named::new(format!("{name}_elem"), element.span()),
            );
            list(cx, element, Flavour::Items, span)
        }
        TypeForm::Record(components) => {
            let fields = fields(cx, &components, name);
            cx.add_sort(own_name, Kind::Struct(fields), Origin::Asn1)
        }
        TypeForm::Choice(components) => match fields(cx, &components, name) {
            none if none.is_empty() => cx.refuse(span, "a CHOICE needs an alternative").sort,
            fields => cx.add_sort(own_name, Kind::Choice(fields), Origin::Asn1),
        },
        TypeForm::Enumerated(root, additions) if root.is_empty() && additions.is_empty() => {
            cx.refuse(span, "an ENUMERATED type needs a literal").sort
        }
        TypeForm::Enumerated(root, additions) => {
            let root = numbers(cx, root);
            let additions = numbers(cx, additions);
            let literals = numbered(cx, root, additions);
            add_enumeration(cx, own_name, literals, Origin::Asn1)
        }
        TypeForm::Reference(reference) => {
            let sort = referenced(cx, reference, name);
            with_numbers(cx, sort, reference)
        }
        TypeForm::OfClass(field) => of_class(cx, field, name),
        TypeForm::Open => open_type(cx, span),
    }
}

pub(super) fn list(
    cx: &mut Context<'_, '_>,
    element: SortId,
    flavour: Flavour,
    span: Span,
) -> SortId {
    let room = (limits::MACHINE_BYTES - 4) / cx[element].bytes;
    let capacity = match cx.options.uses_heap {
        true => limits::HEAP_ITEMS,
        false => cx.options.string_capacity.min(room.max(1) as usize),
    };
    add_unbounded(
        cx,
        List::buffer(element, capacity, flavour),
        span,
        Origin::Asn1,
    )
}

fn fields(cx: &mut Context<'_, '_>, components: &[Component<'_>], outer: &Named) -> Vec<Field> {
    let mut fields = Vec::new();
    // A second marker leads back to the root.
    let mut is_addition = false;
    for component in components {
        match *component {
            Component::Extension => is_addition = !is_addition,
            Component::Field(field) => {
                let name = field.name();
                let sort = sort_of(
                    cx,
                    field.ty(),
                    &Named::new(format!("{outer}_{name}"), name.span()),
                );
                fields.push(Field {
                    name: named(name, field),
                    symbol: name.symbol(),
                    sort,
                    is_optional: field.is_optional(),
                    is_addition,
                    default: field.default().and_then(|value| constant(cx, value, sort)),
                });
            }
            Component::Included(ty) => {
                let sort = sort_of(cx, ty, &Named::new(format!("{outer}_"), ty.span()));
                if !matches!(cx.kind(sort), Kind::Struct(_) | Kind::Unknown) {
                    cx.error(ty.span(), "COMPONENTS OF needs a SEQUENCE or a SET");
                }
                // Only the root is included (X.680, 25.5).
                let root = cx.fields(sort).iter().filter(|field| !field.is_addition);
                fields.extend(root.map(|field| Field {
                    is_addition,
                    ..field.clone()
                }));
            }
        }
    }
    check_fields(cx, &fields);
    fields
}

fn numbers(cx: &mut Context<'_, '_>, written: Vec<asn1::Number<'_>>) -> Vec<Unnumbered> {
    let number = |each: asn1::Number<'_>| {
        let number = each
            .value()
            .and_then(|value| constant(cx, value, SortId::INTEGER));
        Unnumbered {
            name: named(each.name(), each),
            symbol: each.name().symbol(),
            number: number.map(|number| number.int() as i64),
        }
    };
    written.into_iter().map(number).collect()
}

fn referenced(cx: &mut Context<'_, '_>, reference: Reference<'_>, name: &Named) -> SortId {
    let span = reference.span();
    match (reference.words().as_str(), reference.name()) {
        ("BOOLEAN", _) => SortId::BOOLEAN,
        ("NULL", _) => SortId::NULL,
        ("INTEGER", _) => SortId::INTEGER,
        ("REAL", _) => cx.add_sort(Named::new("", span), Kind::Real, Origin::Asn1),
        ("BIT STRING", _) => list(cx, SortId::BOOLEAN, Flavour::Bits, span),
        ("OCTET STRING", _) => list(cx, SortId::OCTET, Flavour::Octets, span),
        ("OBJECT IDENTIFIER" | "RELATIVE_OID", _) => identifier_type(cx, span),
        ("EXTERNAL", _) => open_type(cx, span),
        (words, _) if TEXT_TYPES.contains(&words) => {
            list(cx, SortId::CHARACTER, Flavour::Items, span)
        }
        (
            words @ ("IA5String" | "NumericString" | "PrintableString" | "VisibleString"
            | "ISO646String"),
            _,
        ) => {
            let text = list(cx, SortId::CHARACTER, Flavour::Items, span);
            with_alphabet(cx, text, words, span)
        }
        (words, Some(defined)) if !UNSUPPORTED_TYPES.contains(&words) => {
            match reference.actuals() {
                Some(actuals) => instantiate(cx, defined, &actuals, name),
                None => super::sort(cx, defined),
            }
        }
        (words, _) => {
            cx.refuse(span, format!("sdlgen does not support the type {words}"))
                .sort
        }
    }
}

/// The sort with the reference's named numbers or named bits.
fn with_numbers(cx: &mut Context<'_, '_>, sort: SortId, reference: Reference<'_>) -> SortId {
    let numbers = numbers(cx, reference.numbers());
    if numbers.is_empty() || sort == SortId::UNKNOWN {
        return sort;
    }
    let sort = cx.add_sort(
        Named::new("", reference.span()),
        Kind::Alias(sort),
        Origin::Asn1,
    );
    for Unnumbered {
        name,
        symbol,
        number,
    } in numbers
    {
        let Some(number) = number else {
            return cx
                .refuse(name.span, format!("`{name}` needs a number"))
                .sort;
        };
        cx.sorts.literals.entry(symbol).or_default().push(sort);
        cx[sort].numbers.push((symbol, number.into()));
    }
    sort
}

/// A parameterised type, with its parameters given.
fn instantiate(
    cx: &mut Context<'_, '_>,
    reference: Name<'_>,
    actuals: &[Actual<'_>],
    name: &Named,
) -> SortId {
    let names = cx.names;
    let span = reference.span();
    let found = cx.find(reference, Space::Sort);
    found.inspect(|id| cx.mark_used(*id, reference));
    let template = found.and_then(|id| match names[id].kind {
        resolve::Kind::Assignment(template) => Some((template, template.ty()?, names[id].inner?)),
        _ => None,
    });
    let template = template.filter(|(template, ..)| template.formals().len() == actuals.len());
    let Some((template, body, scope)) = template else {
        let message = format!("no type `{reference}` that sdlgen supports takes these parameters");
        return cx.refuse(span, message).sort;
    };
    let inside = cx.place_of(scope);
    let instance = |cx: &mut Context<'_, '_>| {
        let mut shadowed = Vec::new();
        let formals = template
            .formals()
            .into_iter()
            .zip(&names.scopes[scope].members);
        for ((formal, id), actual) in formals.zip(actuals) {
            let entity = parameter(cx, reference, inside, formal, *actual, name);
            shadowed.push((*id, cx.bind(*id, entity)));
        }
        let sort = cx.at(inside, |cx| sort_of(cx, body, name));
        for (id, outer) in shadowed {
            cx.bind(id, outer.unwrap_or(Entity::Broken));
        }
        sort
    };
    let has_room = cx.log.may_expand(20, span);
    let sort = has_room.then(|| cx.deeper(instance)).flatten();
    sort.unwrap_or_else(|| {
        let message = format!(
            "`{reference}` is past the nesting limit of {}",
            limits::NESTING
        );
        cx.refuse(span, message).sort
    })
}

fn parameter(
    cx: &mut Context<'_, '_>,
    template: Name<'_>,
    inside: Here,
    formal: Formal<'_>,
    actual: Actual<'_>,
    instance: &Named,
) -> Entity {
    let parameter = formal.name();
    let own_name = Named::new(format!("{instance}_{parameter}"), actual.span());
    let message = match (asn1::names_type(parameter), actual, formal.governor()) {
        (true, Actual::Type(ty), _) => return Entity::Sort(sort_of(cx, ty, &own_name)),
        (false, Actual::Value(written), None) => return Entity::Value(typed(cx, written, None)),
        (false, Actual::Value(written), Some(governor)) => {
            let sort = cx.at(inside, |cx| sort_of(cx, governor, &own_name));
            return Entity::Value(value(cx, written, sort));
        }
        (true, _, Some(_)) => {
            format!("sdlgen does not support a set as a parameter, as `{parameter}` is")
        }
        (true, _, None) => {
            format!("`{template}` takes a type for `{parameter}`, and this is a value")
        }
        (false, _, _) => {
            format!("`{template}` takes a value for `{parameter}`, and this is a type")
        }
    };
    cx.error(actual.span(), message)
        .related(formal.span(), "the parameter");
    Entity::Broken
}
