//! Parameterised definitions, and what their parameters stand for (X.683).

use super::classes::{self, Class, class_of};
use super::objects::{self, Object};
use super::{Closure, Here, Typed, assigned_type, constraints, sort_of, with_name};
use crate::data::encoding::Encoding;
use crate::data::*;
use crate::ids::HashMap;
use crate::resolve::{self, DefinitionId, Space};
use crate::source::Span;
use crate::syntax::ast::asn1::{Assignment, Formal, Reference, Setting, Type, names_type};
use crate::syntax::ast::{Name, View};
use crate::types::context::{self, Context, Entity};
use crate::types::expression::{typed, value};

/// 0 where no parameter is visible.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct BindingsId(usize);

#[derive(Clone)]
pub(super) enum Actual {
    Type(Typed),
    Value(Expr),
    Class(Class),
    Object(Object),
    Objects(ObjectSet),
}

#[derive(Clone, Default)]
pub(super) struct ObjectSet {
    /// Without the option `object_sets` nothing looks into a set, and it is left empty.
    pub objects: Vec<Object>,
    name: String,
}

/// What tells actual parameters apart.
#[derive(PartialEq, Eq, Hash)]
enum Identity {
    Type(SortId, Encoding),
    Value(String),
    Class(Class),
    Objects(Vec<Object>),
}

#[derive(Default)]
pub(super) struct Tables {
    bindings: Vec<Vec<(DefinitionId, Actual)>>,
    ids: HashMap<Vec<(DefinitionId, Identity)>, BindingsId>,
    /// The instances that all their uses share. One that is used in a shared module belongs to that.
    instances: HashMap<(Closure, bool), Typed>,
    /// A value set is one sort, however often it is given.
    value_sets: HashMap<Closure, Typed>,
}

pub(super) enum Target {
    Actual(Actual),
    /// With its parameters, if it has any.
    Assignment(Closure),
}

fn bindings<'c>(cx: &'c Context<'_, '_>, id: BindingsId) -> &'c [(DefinitionId, Actual)] {
    id.0.checked_sub(1)
        .map_or(&[], |position| &cx.asn1.parameters.bindings[position])
}

/// What a parameter stands for here.
pub(super) fn bound<'c>(cx: &'c Context<'_, '_>, formal: DefinitionId) -> Option<&'c Actual> {
    let mut all = bindings(cx, cx.here.asn1.bindings).iter();
    all.find(|(id, _)| *id == formal).map(|(_, actual)| actual)
}

pub(super) fn bound_type(cx: &Context<'_, '_>, formal: DefinitionId) -> Option<Typed> {
    match bound(cx, formal)? {
        Actual::Type(typed) => Some(Typed {
            is_parameter: true,
            ..typed.clone()
        }),
        _ => None,
    }
}

pub(in crate::types) fn parameter_entity(
    cx: &mut Context<'_, '_>,
    formal: DefinitionId,
    used_at: Span,
) -> Entity {
    match bound(cx, formal) {
        Some(Actual::Type(typed)) => return Entity::Sort(typed.sort),
        Some(Actual::Value(value)) => return Entity::Value(value.clone()),
        _ => {}
    }
    let name = &cx.names[formal].name;
    cx.error(
        used_at,
        format!("`{name}` is neither a type nor a value here"),
    );
    Entity::Broken
}

fn intern(cx: &mut Context<'_, '_>, actuals: Vec<(DefinitionId, Actual)>) -> BindingsId {
    let identity = |actual: &Actual| match actual {
        Actual::Type(typed) => Identity::Type(typed.sort, typed.encoding.clone()),
        Actual::Value(value) => Identity::Value(format!("{:?}", cx.constant(value))),
        Actual::Class(class) => Identity::Class(*class),
        Actual::Object(object) => Identity::Objects(vec![*object]),
        Actual::Objects(set) => Identity::Objects(set.objects.clone()),
    };
    let key = actuals
        .iter()
        .map(|(formal, actual)| (*formal, identity(actual)))
        .collect();
    let tables = &mut cx.asn1.parameters;
    *tables.ids.entry(key).or_insert_with(|| {
        tables.bindings.push(actuals);
        BindingsId(tables.bindings.len())
    })
}

/// What a reference names, before any of its fields. A type among its parameters is called after `instance`.
pub(super) fn target(
    cx: &mut Context<'_, '_>,
    reference: Reference<'_>,
    instance: Option<&Named>,
) -> Option<Target> {
    let name = reference.name()?;
    let space = if names_type(name) {
        Space::Sort
    } else {
        Space::Value
    };
    let Some(id) = cx.find(name, space) else {
        cx.report_unknown("name", name, &[space], &[]);
        return None;
    };
    cx.mark_used(id, name);
    let assignment = match &cx.names[id].kind {
        resolve::Kind::Assignment(assignment) => *assignment,
        resolve::Kind::BrokenImport(error) => {
            cx.log.diagnostics.push((**error).clone());
            return None;
        }
        _ if let (Some(actual), None) = (bound(cx, id), reference.actuals()) => {
            return Some(Target::Actual(actual.clone()));
        }
        _ => {
            cx.error(reference.span(), format!("`{name}` cannot stand here"));
            return None;
        }
    };
    let given = reference
        .actuals()
        .map_or(Some(Vec::new()), |braces| braces.settings());
    let Some(given) = given.filter(|given| given.len() == assignment.formals().len()) else {
        let error = assignment.syntax_error().unwrap_or_else(|| {
            let count = crate::log::plural(assignment.formals().len(), "parameter");
            crate::Diagnostic::error(reference.span(), format!("`{name}` takes {count}"))
        });
        cx.log.diagnostics.push(error);
        return None;
    };
    let own_name = Named::new(name.text(), name.span());
    let instance = instance.unwrap_or(&own_name);
    let closure = bind(cx, id, assignment, |cx, position, formal, inside| {
        super::expanded(cx, formal.span(), |cx| {
            actual(cx, name, formal, inside, given[position], instance)
        })
    });
    closure.map(Target::Assignment)
}

/// Gives each parameter of a definition its meaning. A governor sees the parameters before its own.
fn bind<'r, 't>(
    cx: &mut Context<'r, 't>,
    id: DefinitionId,
    assignment: Assignment<'t>,
    mut actual: impl FnMut(&mut Context<'r, 't>, usize, Formal<'t>, context::Here) -> Option<Actual>,
) -> Option<Closure> {
    let names = cx.names;
    let mut inside = cx.place_of(names[id].scope);
    let ids = names[id]
        .inner
        .iter()
        .flat_map(|scope| &names.scopes[*scope].members);
    let mut actuals = Vec::new();
    for (position, (formal, id)) in assignment.formals().into_iter().zip(ids).enumerate() {
        actuals.push((*id, actual(cx, position, formal, inside)?));
        inside.asn1 = Here {
            bindings: intern(cx, actuals.clone()),
            depth: 0,
        };
    }
    Some(cx.at(inside, |cx| Closure::of(cx, assignment)))
}

fn actual(
    cx: &mut Context<'_, '_>,
    template: Name<'_>,
    formal: Formal<'_>,
    inside: context::Here,
    given: Setting<'_>,
    instance: &Named,
) -> Option<Actual> {
    let parameter = formal.name();
    let own_name = Named::new(format!("{instance}_{parameter}"), given.span());
    let governor = formal.governor();
    if let Some(class) = governor.and_then(|governor| cx.at(inside, |cx| class_of(cx, governor))) {
        return match names_type(parameter) {
            true => object_set(cx, given, class).map(Actual::Objects),
            false => objects::object_of(cx, given, class).map(Actual::Object),
        };
    }
    let governing = |cx: &mut Context<'_, '_>, governor: Type<'_>| {
        cx.at(inside, |cx| sort_of(cx, governor, &own_name))
    };
    let (takes, is) = match (
        names_type(parameter),
        governor,
        given.as_type(),
        given.as_value(),
    ) {
        (true, _, Some(ty), _) => {
            let class = class_of(cx, ty).map(Actual::Class);
            return class.or_else(|| Some(Actual::Type(sort_of(cx, ty, &own_name))));
        }
        (true, Some(governor), None, _) if let Some(braces) = given.as_braces() => {
            let place = Closure::of(cx, braces);
            if !cx.asn1.parameters.value_sets.contains_key(&place) {
                let governor = governing(cx, governor);
                let values = constraints::constrained(cx, governor, braces.as_set()?);
                cx.asn1.parameters.value_sets.insert(place, values);
            }
            return Some(Actual::Type(cx.asn1.parameters.value_sets[&place].clone()));
        }
        (false, None, _, Some(written)) => return Some(Actual::Value(typed(cx, written, None))),
        (false, Some(governor), _, Some(written)) => {
            let sort = governing(cx, governor).sort;
            return Some(Actual::Value(value(cx, written, sort)));
        }
        (true, Some(_), ..) => ("a set in braces", "a value"),
        (true, None, ..) => ("a type", "a value"),
        (false, ..) => ("a value", "a type"),
    };
    let message = format!("`{template}` takes {takes} for `{parameter}`, and this is {is}");
    cx.error(given.span(), message)
        .related(formal.span(), "the parameter");
    None
}

fn object_set(cx: &mut Context<'_, '_>, given: Setting<'_>, class: Class) -> Option<ObjectSet> {
    if !cx.options.has_object_sets {
        return Some(ObjectSet::default());
    }
    let objects = objects::set_of(cx, given, class)?;
    let first = given
        .as_braces()
        .map_or(Some(given), |braces| braces.tokens().first().copied());
    let name = first.and_then(|first| first.as_reference()?.name());
    let name = match name.and_then(|name| bound(cx, cx.find(name, Space::Sort)?)) {
        _ if objects.is_empty() => String::new(),
        Some(Actual::Objects(passed_on)) => passed_on.name.clone(),
        _ => name.map(|name| name.to_string()).unwrap_or_default(),
    };
    Some(ObjectSet { objects, name })
}

pub(super) fn instantiate_type(
    cx: &mut Context<'_, '_>,
    reference: Reference<'_>,
    name: &Named,
) -> Typed {
    let Some(Target::Assignment(instance)) = target(cx, reference, Some(name)) else {
        return Typed::default();
    };
    let id = reference.name().and_then(|name| cx.find(name, Space::Sort));
    if id.is_some_and(|id| classes::is_class(cx, id) || objects::is_object(cx, id)) {
        return Typed::refused(
            cx,
            reference.span(),
            format!("`{}` is no type", reference.words()),
        );
    }
    type_of(cx, instance, name, reference.span())
}

/// An instance with types and values alone is a new sort, named for its place. One with objects is
/// the same wherever it is used, and is named for its parameters.
fn type_of(cx: &mut Context<'_, '_>, instance: Closure, place: &Named, used_at: Span) -> Typed {
    let actuals = bindings(cx, instance.bindings)
        .iter()
        .map(|(_, actual)| actual);
    let is_plain = actuals
        .clone()
        .all(|actual| matches!(actual, Actual::Type(_) | Actual::Value(_)));
    let mut words: Vec<String> = actuals.filter_map(|actual| name_of(cx, actual)).collect();
    words.dedup();
    let key = (instance, is_in_shared_module(cx, used_at));
    if let Some(known) = cx.asn1.parameters.instances.get(&key) {
        return known.clone();
    }
    let first = cx.program.sorts.len();
    let typed = instance.enter(cx, |cx, template: Assignment<'_>| {
        if is_plain {
            return Some(assigned_type(cx, template, place));
        }
        words.insert(0, template.name().to_string());
        let name = Named {
            doc: template.comment(),
            ..Named::new(words.join("_"), used_at)
        };
        let typed = assigned_type(cx, template, &name);
        // It may contain itself, and have been finished in there.
        let finished = cx.asn1.parameters.instances.get(&key).cloned();
        let typed = finished.unwrap_or_else(|| with_name(cx, typed, name, first));
        cx.asn1.parameters.instances.insert(key, typed.clone());
        Some(typed)
    });
    typed.unwrap_or_default()
}

fn is_in_shared_module(cx: &Context<'_, '_>, span: Span) -> bool {
    let is_it = |module: crate::syntax::ast::asn1::Module<'_>| {
        let name = module.name().text();
        module.span().holds(span)
            && cx
                .options
                .shared_packages
                .iter()
                .any(|shared| Named::new(&*name, span).is(shared))
    };
    !cx.options.shared_packages.is_empty()
        && cx
            .names
            .trees
            .iter()
            .flat_map(crate::syntax::ast::asn1::modules)
            .any(is_it)
}

fn name_of(cx: &Context<'_, '_>, actual: &Actual) -> Option<String> {
    let name = match actual {
        Actual::Type(typed) => cx[typed.sort].name.text.clone(),
        Actual::Value(value) if cx.is_integer(value.sort) => cx.constant(value)?.int().to_string(),
        Actual::Objects(set) => set.name.clone(),
        _ => return None,
    };
    (!name.is_empty()).then_some(name)
}

pub(super) fn instantiate_value(
    cx: &mut Context<'_, '_>,
    reference: Reference<'_>,
) -> Option<Expr> {
    let Target::Assignment(instance) = target(cx, reference, None)? else {
        return None;
    };
    instance.enter(cx, |cx, template: Assignment<'_>| {
        let name = Named::new(format!("{}_type", template.name()), reference.span());
        let sort = sort_of(cx, template.ty()?, &name).sort;
        Some(value(cx, template.value()?.as_value()?, sort))
    })
}

/// SDL has no notation for actual parameters. Those of a class need none: a set is left open, and an
/// object is the only one that the class has.
pub(super) fn without_actuals<'t>(
    cx: &mut Context<'_, 't>,
    id: DefinitionId,
    assignment: Assignment<'t>,
    used_at: Span,
) -> Entity {
    let name = cx.names[id].name.clone();
    let mut taken = Vec::new();
    let instance = bind(cx, id, assignment, |cx, _, formal, inside| {
        let class = cx.at(inside, |cx| class_of(cx, formal.governor()?))?;
        if names_type(formal.name()) {
            taken.push(format!("an open set for `{}`", formal.name()));
            return Some(Actual::Objects(ObjectSet::default()));
        }
        let (object_name, object) = only_object(cx, class)?;
        taken.push(format!("`{object_name}` for `{}`", formal.name()));
        Some(Actual::Object(object))
    });
    let Some(instance) = instance.filter(|_| names_type(assignment.name())) else {
        let noun = if names_type(assignment.name()) {
            "type"
        } else {
            "value"
        };
        cx.error(
            used_at,
            format!("`{name}` is a parameterised {noun} and needs its parameters"),
        );
        return Entity::Broken;
    };
    let message = format!(
        "`{name}` is a parameterised type, and is instantiated with {}",
        taken.join(" and ")
    );
    cx.log
        .lenient(used_at, message)
        .help("give it its parameters in a module of your own");
    Entity::Sort(type_of(cx, instance, &name, name.span).sort)
}

fn only_object(cx: &mut Context<'_, '_>, class: Class) -> Option<(String, Object)> {
    let names = cx.names;
    let mut found = Vec::new();
    for id in names.scopes.definitions() {
        let resolve::Kind::Assignment(assignment) = names[id].kind else {
            continue;
        };
        if names_type(assignment.name())
            || !assignment.formals().is_empty()
            || !objects::is_object(cx, id)
        {
            continue;
        }
        let place = cx.place_of(names[id].scope);
        if cx.at(place, |cx| class_of(cx, assignment.ty()?)) == Some(class) {
            found.push((id, cx.at(place, |cx| Closure::of(cx, assignment))));
        }
    }
    let [(id, assignment)] = found[..] else {
        return None;
    };
    let object = *objects::assigned_objects(cx, assignment)?.first()?;
    Some((names[id].name.text.clone(), object))
}
