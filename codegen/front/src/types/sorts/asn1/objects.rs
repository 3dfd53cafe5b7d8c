//! Information objects and their sets, and what is taken from their fields (X.681).
//!
//! An object is read only as far as a type asks. So an error in one matters only to a model that needs it.

use super::classes::{self, Class, class_of};
use super::parameters::{self, Actual, Target};
use super::{Closure, Typed, builtin, constraints, open_types, sort_of};
use crate::data::*;
use crate::ids::{HashMap, HashSet};
use crate::resolve::{self, DefinitionId, Space};
use crate::syntax::ast::asn1::{
    self, Assignment, Braces, ConstraintForm, Reference, Setting, Type, names_type,
};
use crate::syntax::ast::{Name, View};
use crate::types::context::Context;
use crate::types::expression::{typed, value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Object {
    class: Class,
    braces: Closure,
}

#[derive(Default)]
pub(super) struct Tables {
    /// `None` after an error.
    settings: HashMap<Object, Option<HashMap<String, Closure>>>,
    /// What the assignments of object sets have come to.
    sets: HashMap<Closure, Option<Vec<Object>>>,
    /// A type that is written out in an object is one sort, however many sets have the object.
    types: HashMap<Closure, Typed>,
}

/// Whether a definition is an object or an object set.
pub(in crate::types) fn is_object(cx: &Context<'_, '_>, id: DefinitionId) -> bool {
    let definition = &cx.names[id];
    let unit = cx.names.scopes[definition.scope].unit;
    match definition.kind {
        resolve::Kind::Assignment(assignment) if assignment.value().is_some() => assignment
            .ty()
            .is_some_and(|governor| classes::names_class(cx, unit, governor)),
        _ => matches!(
            parameters::bound(cx, id),
            Some(Actual::Object(_) | Actual::Objects(_))
        ),
    }
}

/// Whether the braces of a constraint hold an object set, and no value.
pub(super) fn is_object_set(cx: &Context<'_, '_>, braces: Braces<'_>) -> bool {
    let names_object = |token: &Setting<'_>| {
        let reference = token
            .as_reference()
            .filter(|reference| reference.path().is_empty());
        let name = reference.and_then(Reference::name);
        name.and_then(|name| cx.find(name, Space::Value))
            .is_some_and(|id| is_object(cx, id))
    };
    braces.is_set() || matches!(&braces.tokens()[..], [only] if names_object(only))
}

impl Object {
    /// `None` if it leaves the field out, or after an error.
    pub fn setting(self, cx: &mut Context<'_, '_>, field: &str) -> Option<Closure> {
        if !cx.asn1.objects.settings.contains_key(&self) {
            let settings = self
                .braces
                .enter(cx, |cx, braces: Braces<'_>| self.class.settings(cx, braces));
            cx.asn1.objects.settings.insert(self, settings);
        }
        let given = cx.asn1.objects.settings[&self]
            .as_ref()?
            .get(field)
            .copied();
        given.or_else(|| self.class.field_named(cx, field)?.default)
    }

    fn required_setting(self, cx: &mut Context<'_, '_>, field: Name<'_>) -> Option<Closure> {
        let setting = self.setting(cx, &field.text());
        if setting.is_none() && cx.asn1.objects.settings[&self].is_some() {
            cx.error(field.span(), format!("this object has no `&{field}`"));
        }
        setting
    }
}

/// The type that an object gives a field.
pub(super) fn type_in(cx: &mut Context<'_, '_>, setting: Closure, name: &Named) -> Option<Typed> {
    if let Some(known) = cx.asn1.objects.types.get(&setting) {
        return Some(known.clone());
    }
    let typed = setting.enter(cx, |cx, written: Setting<'_>| {
        Some(match written.as_type() {
            Some(ty) => sort_of(cx, ty, &Named::new(&name.text, ty.span())),
            None => Typed::refused(cx, written.span(), "expected a type"),
        })
    })?;
    Some(
        cx.asn1
            .objects
            .types
            .entry(setting)
            .or_insert(typed)
            .clone(),
    )
}

/// The value that an object gives a field.
pub(super) fn value_in(
    cx: &mut Context<'_, '_>,
    setting: Closure,
    sort: Option<SortId>,
) -> Option<Expr> {
    setting.enter(cx, |cx, written: Setting<'_>| {
        Some(match (written.as_value(), sort) {
            (Some(written), Some(sort)) => value(cx, written, sort),
            (Some(written), None) => typed(cx, written, None),
            (None, _) => cx.refuse(written.span(), "expected a value"),
        })
    })
}

/// A setting that stands where one object must.
pub(super) fn object_of(
    cx: &mut Context<'_, '_>,
    written: Setting<'_>,
    class: Class,
) -> Option<Object> {
    if let Some(braces) = written.as_braces() {
        let braces = Closure::of(cx, braces);
        return Some(Object { class, braces });
    }
    let objects = match written.as_reference() {
        Some(reference) => objects_named(cx, reference, &reference.path())?,
        None => Vec::new(),
    };
    if objects.len() != 1 {
        cx.error(written.span(), "expected an information object");
    }
    objects.first().copied()
}

/// A setting that stands where an object set must. Some modules leave out its braces.
pub(super) fn set_of(
    cx: &mut Context<'_, '_>,
    written: Setting<'_>,
    class: Class,
) -> Option<Vec<Object>> {
    match written.as_braces() {
        Some(braces) => elements(cx, braces.as_set()?, class),
        None => elements(cx, asn1::Constraint::cast(written.node())?, class),
    }
}

/// In order, and each once.
pub(super) fn elements(
    cx: &mut Context<'_, '_>,
    written: asn1::Constraint<'_>,
    class: Class,
) -> Option<Vec<Object>> {
    let mut objects = Vec::new();
    match written.form() {
        ConstraintForm::Union(parts) => {
            for part in parts {
                objects.extend(elements(cx, part, class)?);
            }
        }
        ConstraintForm::Intersection(parts) if !parts.is_empty() => {
            objects = elements(cx, parts[0], class)?;
            for part in &parts[1..] {
                let (others, is_kept) = match part.form() {
                    ConstraintForm::Except(others) => (others, false),
                    _ => (*part, true),
                };
                let others: HashSet<Object> = elements(cx, others, class)?.into_iter().collect();
                objects.retain(|object| others.contains(object) == is_kept);
            }
        }
        _ => {
            let setting = written.as_setting();
            match (
                setting.and_then(Setting::as_braces),
                setting.and_then(Setting::as_reference),
            ) {
                (Some(braces), _) => objects.push(Object {
                    class,
                    braces: Closure::of(cx, braces),
                }),
                (_, Some(reference)) => objects = objects_named(cx, reference, &reference.path())?,
                _ => {
                    cx.error(
                        written.span(),
                        "expected an information object or an object set",
                    );
                    return None;
                }
            }
        }
    }
    cx.log
        .may_expand(objects.len() / 8, written.span())
        .then_some(())?;
    let mut seen = HashSet::default();
    objects.retain(|object| seen.insert(*object));
    Some(objects)
}

/// What the assignment of an object or an object set comes to.
pub(super) fn assigned_objects(
    cx: &mut Context<'_, '_>,
    assignment: Closure,
) -> Option<Vec<Object>> {
    if let Some(known) = cx.asn1.objects.sets.get(&assignment) {
        return known.clone();
    }
    let objects = assignment.enter(cx, |cx, written: Assignment<'_>| {
        let class = written.ty().and_then(|governor| class_of(cx, governor));
        let Some((class, setting)) = class.zip(written.value()) else {
            let message = format!(
                "`{}` is neither an object nor an object set",
                written.name()
            );
            let error = written
                .syntax_error()
                .unwrap_or(crate::Diagnostic::error(written.name().span(), message));
            cx.log.diagnostics.push(error);
            return None;
        };
        match names_type(written.name()) {
            true => set_of(cx, setting, class),
            false => Some(vec![object_of(cx, setting, class)?]),
        }
    });
    cx.asn1.objects.sets.insert(assignment, objects.clone());
    objects
}

/// The objects that a reference stands for, after these of its fields.
fn objects_named(
    cx: &mut Context<'_, '_>,
    reference: Reference<'_>,
    path: &[Name<'_>],
) -> Option<Vec<Object>> {
    let objects = match parameters::target(cx, reference, None)? {
        Target::Actual(Actual::Object(object)) => vec![object],
        Target::Actual(Actual::Objects(set)) => set.objects,
        Target::Actual(_) => {
            cx.error(
                reference.span(),
                "expected an information object or an object set",
            );
            return None;
        }
        Target::Assignment(assignment) => assigned_objects(cx, assignment)?,
    };
    follow(cx, objects, path)
}

/// The objects that these hold, in one field after the other.
fn follow(
    cx: &mut Context<'_, '_>,
    mut objects: Vec<Object>,
    path: &[Name<'_>],
) -> Option<Vec<Object>> {
    for field in path {
        let mut linked = Vec::new();
        for object in objects {
            let class = linked_class(cx, object.class, *field)?;
            if let Some(setting) = object.setting(cx, &field.text()) {
                linked.extend(setting.enter(cx, |cx, written| match names_type(*field) {
                    true => set_of(cx, written, class),
                    false => Some(vec![object_of(cx, written, class)?]),
                })?);
            }
        }
        objects = linked;
    }
    Some(objects)
}

/// The class of the objects that a field holds.
fn linked_class(cx: &mut Context<'_, '_>, class: Class, field: Name<'_>) -> Option<Class> {
    let governor = class.field(cx, field)?.governor;
    let linked = governor.and_then(|governor| governor.enter(cx, class_of));
    if linked.is_none() {
        cx.error(field.span(), format!("`&{field}` holds no objects"));
    }
    linked
}

/// The objects of a table constraint on `CLASS.&a.&b`, after all fields but the last.
pub(super) fn table_objects(
    cx: &mut Context<'_, '_>,
    reference: Reference<'_>,
    table: Braces<'_>,
) -> Option<Vec<Object>> {
    let class = classes::first_class(cx, reference)?;
    let objects = elements(cx, table.as_set()?, class)?;
    let path = reference.path();
    follow(cx, objects, &path[..path.len().saturating_sub(1)])
}

/// The type of a field that holds a value or a value set. `None` after an error.
fn governor_of(
    cx: &mut Context<'_, '_>,
    class: Class,
    field: Name<'_>,
    name: &Named,
) -> Option<Typed> {
    let span = field.span();
    match (class.field(cx, field)?.governor, class) {
        (Some(governor), _) => governor.enter(cx, |cx, ty: Type<'_>| Some(sort_of(cx, ty, name))),
        (None, Class::Defined(_)) => Some(open_types::octets(cx, span)),
        (None, _) => Some(match &*field.text() {
            "id" => builtin::object_identifier(cx, span),
            "property" => builtin::bits(cx, span),
            _ => open_types::octets(cx, span),
        }),
    }
}

/// `CLASS.&field`, `object.&Type`, `object.&Values` or `Set.&value`.
pub(super) fn type_from_field(
    cx: &mut Context<'_, '_>,
    reference: Reference<'_>,
    name: &Named,
) -> Typed {
    let path = reference.path();
    let Some((field, links)) = path.split_last() else {
        return Typed::default();
    };
    let is_of_class = classes::begins_with_class(cx, cx.here.unit, reference);
    // For compatibility with released models, an open type's class need not be defined or imported.
    if !is_of_class && links.is_empty() && names_type(*field) && !begins_with_object(cx, reference)
    {
        return open_types::octets(cx, reference.span());
    }
    let typed = match is_of_class {
        true => of_class(cx, reference, links, *field, name),
        false => of_objects(cx, reference, links, *field, name),
    };
    typed.unwrap_or_default()
}

fn begins_with_object(cx: &Context<'_, '_>, reference: Reference<'_>) -> bool {
    let is_it = |name: Name<'_>| {
        !names_type(name)
            || cx
                .find(name, Space::Sort)
                .is_some_and(|id| is_object(cx, id))
    };
    reference.name().is_some_and(is_it)
}

fn of_class(
    cx: &mut Context<'_, '_>,
    reference: Reference<'_>,
    links: &[Name<'_>],
    field: Name<'_>,
    name: &Named,
) -> Option<Typed> {
    let mut class = classes::first_class(cx, reference)?;
    for link in links {
        class = linked_class(cx, class, *link)?;
    }
    let is_typed = class
        .field_named(cx, &field.text())
        .is_some_and(|field| field.governor.is_some());
    let mut typed = match names_type(field) && !is_typed {
        true => open_types::octets(cx, reference.span()),
        false => governor_of(cx, class, field, name)?,
    };
    typed.class_field = Some(field.to_string());
    typed.is_parameter = false;
    Some(typed)
}

fn of_objects(
    cx: &mut Context<'_, '_>,
    reference: Reference<'_>,
    links: &[Name<'_>],
    field: Name<'_>,
    name: &Named,
) -> Option<Typed> {
    let is_one = !reference
        .name()
        .iter()
        .chain(links)
        .any(|name| names_type(*name));
    let objects = objects_named(cx, reference, links)?;
    let Some(first) = objects.first() else {
        let message = format!("there is no object here to take `&{field}` from");
        return Some(Typed::refused(cx, reference.span(), message));
    };
    if first.class.field(cx, field)?.governor.is_none() && names_type(field) {
        let setting = first.required_setting(cx, field)?;
        return type_in(cx, setting, name)
            .filter(|_| is_one)
            .or_else(|| Some(open_types::octets(cx, reference.span())));
    }
    let governor = governor_of(cx, first.class, field, name)?;
    if !is_one {
        return Some(governor);
    }
    let setting = first.required_setting(cx, field)?;
    setting.enter(cx, |cx, written: Setting<'_>| {
        let values = written
            .as_braces()
            .filter(|_| names_type(field))
            .and_then(Braces::as_set);
        Some(constraints::constrained(
            cx,
            governor,
            values.or(asn1::Constraint::cast(written.node()))?,
        ))
    })
}

/// `object.&value`, or a parameterised value with its parameters.
pub(in crate::types) fn derived_value(cx: &mut Context<'_, '_>, reference: Reference<'_>) -> Expr {
    let span = reference.span();
    let value = match reference.path().split_last() {
        Some((field, links)) => value_from_object(cx, reference, links, *field),
        None => parameters::instantiate_value(cx, reference),
    };
    value.map_or(Expr::unknown(span), |value| Expr { span, ..value })
}

fn value_from_object(
    cx: &mut Context<'_, '_>,
    reference: Reference<'_>,
    links: &[Name<'_>],
    field: Name<'_>,
) -> Option<Expr> {
    let [object] = objects_named(cx, reference, links)?[..] else {
        return Some(cx.refuse(
            reference.span(),
            "a value can be taken only from one object",
        ));
    };
    let setting = object.required_setting(cx, field)?;
    let name = Named::new(format!("{}_{field}", reference.words()), field.span());
    let sort = governor_of(cx, object.class, field, &name)?;
    value_in(
        cx,
        setting,
        Some(sort.sort).filter(|_| !sort.encoding.is_open_type()),
    )
}
