//! Open types, and strings that contain an encoding (X.682, 10 and 11).

use super::objects::{self, Object};
use super::records::Members;
use super::{Closure, Typed, classes, identifiers, list, recursion, sort_of, view_of};
use crate::data::encoding::{
    Carrier, Component, ComponentRelation, Contents, Form, PathStep, Presence, Rules,
};
use crate::data::*;
use crate::limits;
use crate::source::Span;
use crate::syntax::NodeKey;
use crate::syntax::ast::View;
use crate::syntax::ast::asn1::{self, AtNotation, ConstraintForm, Record, Setting, Type};
use crate::types::context::Context;
use crate::types::expression::require_constant;
use crate::types::sorts::add_unbounded;

/// A component relation that is being passed outward, to the record that has its key fields.
#[derive(Clone)]
pub(super) struct Unbound {
    pub owner: NodeKey,
    path: Vec<PathStep>,
    /// The names on the way from that record to each key.
    keys: Vec<Vec<String>>,
    /// Each object, with the position of its type's alternative.
    rows: Vec<(Object, usize)>,
    span: Span,
}

/// The same relations, seen from one step further out.
pub(super) fn below(step: PathStep, mut relations: Vec<Unbound>) -> Vec<Unbound> {
    for relation in &mut relations {
        relation.path.insert(0, step.clone());
    }
    relations
}

/// A value of any type, as its encoding.
pub(super) fn octets(cx: &mut Context<'_, '_>, span: Span) -> Typed {
    let sort = list(cx, SortId::OCTET, Flavour::Octets, span);
    cx.asn1.open_types.insert(sort);
    Typed::new(sort, Form::open_type(Contents::Octets))
}

pub(super) fn is_contents(written: asn1::Constraint<'_>) -> bool {
    matches!(written.innermost().form(), ConstraintForm::Contents(..))
}

/// A string that contains a type stands for its value.
pub(super) fn containing(
    cx: &mut Context<'_, '_>,
    string: Typed,
    written: asn1::Constraint<'_>,
    name: &Named,
) -> Typed {
    let ConstraintForm::Contents(Some(ty), encoded_by) = written.innermost().form() else {
        return string;
    };
    let carrier = match string.encoding.form {
        Form::Octets(size) => Carrier::Octets(size),
        Form::Bits { size, .. } => Carrier::Bits(size),
        _ if cx.options.has_encodings && string.sort != SortId::UNKNOWN => {
            return Typed::refused(
                cx,
                written.span(),
                "only an OCTET STRING or a BIT STRING can contain an encoding",
            );
        }
        _ => Carrier::OpenType,
    };
    let rules = encoded_by
        .filter(|_| cx.options.has_encodings)
        .and_then(|written| identifiers::rules(cx, written));
    let inner = sort_of(cx, ty, name);
    if rules.is_some() && !inner.relations.is_empty() {
        return Typed::refused(
            cx,
            written.span(),
            "sdlgen cannot select an open type inside other encoding rules",
        );
    }
    carried(inner, string, carrier, rules)
}

fn carried(inner: Typed, outer: Typed, carrier: Carrier, rules: Option<Rules>) -> Typed {
    let contents = match inner.encoding.form {
        // The string is all that the open type's own encoding would be.
        Form::Nested {
            carrier: Carrier::OpenType,
            contents,
            ..
        } if inner.encoding.tags.is_empty() => contents,
        _ => Contents::Value(inner.encoding.into()),
    };
    let mut encoding = outer.encoding;
    encoding.form = Form::Nested {
        carrier,
        contents,
        rules,
    };
    Typed {
        relations: inner.relations,
        ..Typed::new(inner.sort, encoding)
    }
}

/// What `object_sets` makes of an open type under this constraint.
pub(super) fn looked_into(
    cx: &mut Context<'_, '_>,
    ty: Type<'_>,
    written: asn1::Constraint<'_>,
    typed: &Typed,
    name: &Named,
) -> Option<Typed> {
    let is_open = typed.encoding.form == Form::open_type(Contents::Octets);
    if !is_open || !cx.options.has_object_sets {
        return None;
    }
    if let ConstraintForm::Included(only) = written.innermost().form() {
        return Some(carried(
            sort_of(cx, only, name),
            typed.clone(),
            Carrier::OpenType,
            None,
        ));
    }
    let table = written.table()?;
    let reference = ty.as_reference()?;
    let field = reference.path().pop()?;
    let Some(objects) = objects::table_objects(cx, reference, table) else {
        return Some(Typed::default());
    };
    let (mut choice, rows) = choice_of(cx, Closure::of(cx, written), &objects, &field.text(), name);
    let keys = written.relation();
    if cx.options.has_encodings && !keys.is_empty() && !rows.is_empty() {
        let found = keys_of(cx, &keys);
        choice
            .relations
            .extend(found.map(|(owner, keys)| Unbound::new(owner, keys, rows, written.span())));
    }
    Some(choice)
}

/// The `value` of an `INSTANCE OF`.
pub(super) fn of_instance(cx: &mut Context<'_, '_>, ty: Type<'_>, name: &Named) -> Typed {
    let table = ty
        .constraints()
        .find_map(|written| written.table()?.as_set());
    let Some(table) = table.filter(|_| cx.options.has_object_sets) else {
        return octets(cx, ty.bare_span());
    };
    let objects = objects::elements(cx, table, classes::Class::TypeIdentifier).unwrap_or_default();
    let (mut choice, rows) = choice_of(cx, Closure::of(cx, table), &objects, "Type", name);
    let keys = vec![vec!["type_id".into()]];
    choice
        .relations
        .push(Unbound::new(ty.node().key(), keys, rows, table.span()));
    choice
}

/// The choice of `unknown` and the types that the objects give a field, and each object's alternative.
fn choice_of(
    cx: &mut Context<'_, '_>,
    place: Closure,
    objects: &[Object],
    field: &str,
    name: &Named,
) -> (Typed, Vec<(Object, usize)>) {
    let mut rows = Vec::new();
    let form = Form::open_type(Contents::ObjectSet);
    let choice = recursion::with_members(cx, place, name, form, |cx| {
        let mut members = Members::default();
        let unknown = unknown(cx, name.span);
        let doc = "The encoding of a value whose type the object set does not give.".into();
        members.add_named(
            cx,
            Named {
                doc,
                ..Named::new("unknown", name.span)
            },
            unknown,
            Presence::Mandatory,
        );
        let mut alternatives: Vec<Alternative> = Vec::new();
        for object in objects {
            let Some(setting) = object.setting(cx, field) else {
                continue;
            };
            let alternative = Alternative::of(cx, setting, name)?;
            let position = alternatives
                .iter()
                .position(|other| other.is_same(cx, &alternative));
            rows.push((*object, 1 + position.unwrap_or(alternatives.len())));
            if position.is_none() {
                let namesakes = alternatives
                    .iter()
                    .filter(|other| other.name.text == alternative.name.text);
                let mut name = alternative.name.clone();
                if let count @ 1.. = namesakes.count() {
                    name.text = format!("{name}_{}", count + 1);
                }
                members.add_named(cx, name, alternative.typed.clone(), Presence::Mandatory);
                alternatives.push(alternative);
            }
        }
        Some(members)
    });
    cx.asn1.open_types.insert(choice.sort);
    (choice, rows)
}

/// A decoder keeps every open type here until it knows its type, so the capacity must be large enough for any.
fn unknown(cx: &mut Context<'_, '_>, span: Span) -> Typed {
    let mut typed = octets(cx, span);
    if cx.options.has_encodings {
        let list = List::buffer(SortId::OCTET, limits::HEAP_ITEMS, Flavour::Octets);
        typed.sort = add_unbounded(cx, list, span, Origin::Asn1);
    }
    typed
}

struct Alternative {
    name: Named,
    typed: Typed,
}

impl Alternative {
    fn of(cx: &mut Context<'_, '_>, setting: Closure, choice: &Named) -> Option<Self> {
        let written: Setting<'_> = view_of(cx, setting.node)?;
        let title = written.as_type().map(Type::title).unwrap_or_default();
        let name = Named::new(title.replace([' ', '-'], "_"), written.span());
        let typed = objects::type_in(
            cx,
            setting,
            &Named::new(format!("{choice}_{name}"), name.span),
        )?;
        Some(Self { name, typed })
    }

    fn is_same(&self, data: &Data, other: &Self) -> bool {
        let [sort, other_sort] = [self, other].map(|alternative| alternative.typed.sort);
        self.name.text == other.name.text
            && self.typed.encoding == other.typed.encoding
            && data.needs_no_check(sort, other_sort)
            && data.needs_no_check(other_sort, sort)
    }
}

/// The innermost record that contains both the open type and its keys, and the path from there to each key.
fn keys_of(
    cx: &mut Context<'_, '_>,
    written: &[AtNotation<'_>],
) -> Option<(NodeKey, Vec<Vec<String>>)> {
    let all = &cx.asn1.enclosing;
    let enclosing = all[all.len() - cx.here.asn1.depth..].to_vec();
    let has_field = |depth: usize, name: &str| {
        let record: Option<Record<'_>> = view_of(cx, enclosing[depth].0);
        record.is_some_and(|record| {
            record
                .fields()
                .iter()
                .any(|field| field.name().text() == name)
        })
    };
    let mut paths = Vec::new();
    for key in written {
        let names: Vec<String> = key.names().iter().map(ToString::to_string).collect();
        let start = match key.level() {
            // It counts from the outermost record. Some modules mean a field further in.
            0 => (0..enclosing.len())
                .find(|depth| has_field(*depth, &names[0]))
                .or((!enclosing.is_empty()).then_some(0)),
            level => enclosing.len().checked_sub(level),
        };
        let Some(start) = start else {
            cx.error(key.span(), "no SEQUENCE or SET around this has that field");
            return None;
        };
        let before = enclosing[..start].iter().map(|(_, field)| field.clone());
        paths.push(before.chain(names).collect::<Vec<String>>());
    }
    let shared = |path: &Vec<String>| {
        let common = path
            .iter()
            .zip(&enclosing)
            .take_while(|(name, (_, field))| *name == field);
        common.count().min(path.len() - 1).min(enclosing.len() - 1)
    };
    let depth = paths.iter().map(shared).min()?;
    Some((
        enclosing[depth].0,
        paths
            .into_iter()
            .map(|path| path[depth..].to_vec())
            .collect(),
    ))
}

impl Unbound {
    fn new(owner: NodeKey, keys: Vec<Vec<String>>, rows: Vec<(Object, usize)>, span: Span) -> Self {
        Self {
            owner,
            path: Vec::new(),
            keys,
            rows,
            span,
        }
    }

    /// With the values that each object gives the keys, which are among these fields.
    pub fn bind(
        self,
        cx: &mut Context<'_, '_>,
        fields: &[Field],
        components: &[Component],
    ) -> Option<ComponentRelation> {
        let keys = self
            .keys
            .iter()
            .map(|path| key_at(cx, fields, components, path));
        let Some(keys) = keys.collect::<Option<Vec<_>>>() else {
            cx.error(
                self.span,
                "what selects an open type must be a field whose type is a field of the class",
            );
            return None;
        };
        let mut rows = Vec::new();
        for (object, alternative) in self.rows {
            let value = |(sort, class_field): &(SortId, String)| {
                let setting = object.setting(cx, class_field)?;
                let value = objects::value_in(cx, setting, Some(cx.plain(*sort)))?;
                require_constant(cx, &value)
            };
            let values: Option<Vec<Value>> = keys.iter().map(value).collect();
            rows.extend(values.map(|values| (values, alternative)));
        }
        let steps = |path: Vec<String>| path.into_iter().map(PathStep::Field).collect();
        Some(ComponentRelation {
            path: self.path,
            keys: self.keys.into_iter().map(steps).collect(),
            rows,
        })
    }
}

/// The sort of the field at the end of a path, and the field of the class that it is.
fn key_at(
    data: &Data,
    fields: &[Field],
    components: &[Component],
    path: &[String],
) -> Option<(SortId, String)> {
    let position = fields.iter().position(|field| field.name.text == path[0])?;
    let sort = fields[position].sort;
    match &path[1..] {
        [] => Some((sort, components[position].class_field.clone()?)),
        rest => key_at(
            data,
            data.fields(sort),
            &data.layouts.get(&data.plain(sort))?.components,
            rest,
        ),
    }
}
