//! The items that define sorts and synonyms.

use super::body::Body;
use super::constants::{constant, spelled_out};
use super::context::Context;
use super::packages::Imported;
use super::parameters::default_impl;
use super::signals::{Case, enum_debug, struct_debug, usual_derives};
use super::{docs, encodings, lints};
use crate::ir::encoding::SENT_DEFAULTS;
use crate::ir::template::{Accessor, SparseArray, Template};
use crate::ir::*;
use crate::plan::Plan;
use crate::plan::traits::is_masked;
use crate::plan::types::has_sent_defaults;
use sdlgen_front::model::{self, Kind, Origin, SortId, SynonymId};
use std::collections::BTreeMap;

pub fn synonyms(plan: &Plan<'_>, imported: &mut Imported) -> Vec<Item> {
    let model = plan.model;
    let mut items = Vec::new();
    for (position, synonym) in model.synonyms.iter().enumerate() {
        let name = plan.names.synonyms[position].clone();
        if let Some(source) = plan.imports.synonyms.get(&SynonymId(position)) {
            imported.take(source, &name);
            continue;
        }
        let ty = plan.types.ty(synonym.sort);
        let value = constant(plan, &synonym.value, synonym.sort);
        let item: Item = match model[synonym.sort].is_copy {
            true => ItemKind::Const(name, ty, value).into(),
            false => Function::new(name).giving(ty).returning(value).into(),
        };
        items.push(item.public().told(docs::of_synonym(model, synonym)));
    }
    items
}

/// Those of all declared sorts, and of the others that the code has named, with their encodings.
pub fn definitions(cx: &Context<'_>, imported: &mut Imported) -> Vec<Item> {
    let mut definitions = BTreeMap::new();
    while let Some((sort, name)) = cx.plan.types.next_to_define() {
        match cx.plan.imports.sorts.get(&sort) {
            Some(source) => imported.take(source, &name),
            None => _ = definitions.insert(sort, definition(cx, sort, &name)),
        }
    }
    let encodings = encodings::module(cx.plan, definitions.keys().copied());
    definitions
        .into_values()
        .flatten()
        .chain(encodings)
        .collect()
}

/// A type with what belongs to it, and how `write` prints it.
struct Definition {
    items: Vec<Item>,
    printing: Expr,
}

fn definition(cx: &Context<'_>, id: SortId, name: &Name) -> Vec<Item> {
    let plan = cx.plan;
    let sort = &cx.model[id];
    let told = docs::of_sort(cx.model, id);
    let Definition {
        mut items,
        printing,
    } = match &sort.kind {
        Kind::Enum(answers) if sort.origin == Origin::Internal => {
            let branch = |position: usize| format!("Takes the branch {}.", answers[position].name);
            let item = plain_enum(plan, id, name, branch).public();
            return vec![item.doc("The answers to a question of the host.")];
        }
        Kind::Enum(literals) => enumeration(plan, id, name, literals),
        Kind::Struct(fields) => record(plan, id, name, fields),
        Kind::Choice(fields) => choice(plan, id, name, fields),
        Kind::Subset {
            base,
            rule,
            is_secret,
        } => return subset(cx, id, name, *base, rule, *is_secret),
        _ => {
            let alias = Item::from(ItemKind::Alias(name.clone(), plan.types.structure(id)));
            let marker = sort
                .is_distinct
                .then(|| marker(plan, id).doc("The ASN.1 type of the sort above."));
            return [alias.public().told(told)]
                .into_iter()
                .chain(marker)
                .collect();
        }
    };
    items[0].attributes.push(Attribute::Doc(told));
    items[0].visibility = Visibility::Public;
    items.extend(sparse_array(plan, id, name));
    if sort.has_initial {
        items.extend(initial_value(
            name,
            spelled_out(plan, &sort.initial, id),
            sort.is_copy,
        ));
    }
    if plan.traits.prints && !sort.holds_opaque {
        items.push(Template::Print(name.clone(), printing).into());
    }
    items
}

fn sparse_array(plan: &Plan<'_>, sort: SortId, name: &Name) -> Option<Item> {
    let sparse = plan.model.sparse(sort)?;
    let array = SparseArray {
        name: name.clone(),
        index: plan.types.ty(sparse.index),
        item: plan.types.ty(sparse.item),
        entry: plan.types.ty(sparse.entry),
        list: match plan.model.kind(sparse.entries) {
            _ if plan.model[sort].is_copy => "rt::List",
            entries if entries.grows() => "rt::HeapList",
            _ => "rt::Sequence",
        }
        .into(),
    };
    Some(Template::SparseArray(array).into())
}

pub fn initial_impl(name: &Name, value: Expr) -> Item {
    let constant = ItemKind::Const("INITIAL".into(), "Self".into(), value);
    Item::implementation("rt::Initial", name, vec![constant.into()])
}

fn initial_value(name: &Name, value: Expr, is_copy: bool) -> Vec<Item> {
    match is_copy {
        true => vec![
            initial_impl(name, value),
            default_impl(name, path("Self::INITIAL")),
        ],
        false => vec![default_impl(name, value).allowing("clippy::derivable_impls")],
    }
}

/// These derives but those that the configuration gives, then serde's, then the configuration's attributes.
fn attributes(plan: &Plan<'_>, sort: SortId, mut derives: Vec<&'static str>) -> Vec<Attribute> {
    let given = plan.overrides.attributes_of(&plan.model[sort]);
    let taken = || given.iter().flat_map(|attribute| &attribute.derives);
    derives.retain(|name| taken().all(|other| other != name));
    let mut attributes = vec![Attribute::Derive(derives)];
    attributes.extend(plan.serde.clone().map(Attribute::DeriveSerde));
    attributes.extend(
        given
            .into_iter()
            .map(|attribute| Attribute::Given(attribute.text)),
    );
    attributes
}

/// For a struct or a choice.
fn data_attributes(plan: &Plan<'_>, sort: SortId, has_debug: bool) -> Vec<Attribute> {
    let mut derives = usual_derives(plan.model[sort].is_copy, has_debug);
    derives.extend(plan.traits.has_equality[sort.0].then_some("Eq"));
    derives.extend(plan.traits.has_order[sort.0].then_some("PartialOrd"));
    attributes(plan, sort, derives)
}

/// An enum of a sort's literals, with nothing else.
pub fn plain_enum(
    plan: &Plan<'_>,
    sort: SortId,
    name: &Name,
    told: impl Fn(usize) -> String,
) -> Item {
    let mut derives = usual_derives(true, true);
    derives.extend(["Eq", "PartialOrd", "Ord", "Hash"]);
    let variant = |(position, member): (usize, &Name)| Variant {
        doc: told(position),
        name: member.clone(),
        fields: Vec::new(),
    };
    let variants = plan
        .types
        .members(sort)
        .iter()
        .enumerate()
        .map(variant)
        .collect();
    let definition = Item::from(ItemKind::Enum(name.clone(), variants));
    definition
        .with_all(attributes(plan, sort, derives))
        .allowing(lints::ENUMS)
}

fn own_variant(member: &Name) -> Path {
    Path::from("Self").join(member.clone())
}

fn enumeration(
    plan: &Plan<'_>,
    sort: SortId,
    name: &Name,
    literals: &[model::Literal],
) -> Definition {
    let definition = plain_enum(plan, sort, name, |position| {
        docs::of_literal(&literals[position])
    });
    let members = plan.types.members(sort);
    let pairs = || members.iter().zip(literals);
    let numbered = pairs().map(|(member, literal)| (member.clone(), literal.number));
    let texts = pairs()
        .map(|(member, literal)| (Pattern::unit(own_variant(member)), text(&literal.name.text)));
    Definition {
        items: vec![
            definition,
            Template::Literals(name.clone(), numbered.collect()).into(),
        ],
        printing: path("f").method("write_str", [path("self").matching(texts)]),
    }
}

fn printed(plan: &Plan<'_>, reference: Expr, sort: SortId) -> Expr {
    match is_masked(plan.model, sort) {
        true => call("rt::support::Secret::of", [reference]).borrowed(),
        false => reference,
    }
}

fn record(plan: &Plan<'_>, sort: SortId, name: &Name, fields: &[model::Field]) -> Definition {
    let model = plan.model;
    let mut declared = Vec::new();
    let mut sorts = Vec::new();
    let mut values = Vec::new();
    for (position, (member, field)) in plan.types.members(sort).iter().zip(fields).enumerate() {
        let ty = plan.types.held_type(sort, position);
        let ty = if field.is_optional { ty.optional() } else { ty };
        let mut declaration = Field::public(member, ty, docs::of_field(model, field));
        if field.is_optional && matches!(model.kind(field.sort), Kind::Null) {
            declaration
                .attributes
                .extend(plan.serde.clone().map(Attribute::SerdeNull));
        }
        declared.push(declaration);
        sorts.push((member.clone(), Some(field.sort)));
        values.push(printed(plan, this(member.clone()).borrowed(), field.sort));
    }
    if has_sent_defaults(model, sort) {
        let doc = "Which fields with a default were there when it was decoded.";
        let mut sent = Field::public(&SENT_DEFAULTS.into(), "rt::SentDefaults".into(), doc.into());
        sent.attributes
            .extend(plan.serde.clone().map(Attribute::SerdeSkip));
        declared.push(sent);
    }
    let debug = struct_debug(model, name, &sorts);
    let definition = Item::from(ItemKind::Struct(name.clone(), declared));
    let definition = definition.with_all(data_attributes(plan, sort, debug.is_none()));
    Definition {
        items: [definition].into_iter().chain(debug).collect(),
        printing: call(
            "rt::support::print_fields",
            [path("f"), Expr::Array(values).borrowed()],
        ),
    }
}

fn choice(plan: &Plan<'_>, sort: SortId, name: &Name, fields: &[model::Field]) -> Definition {
    let mut cases = Vec::new();
    let mut accessors = Vec::new();
    let mut arms = Vec::new();
    for (position, (member, field)) in plan.types.members(sort).iter().zip(fields).enumerate() {
        cases.push(Case::tuple(
            member.clone(),
            docs::of_field(plan.model, field),
            vec![field.sort],
        ));
        let methods = plan.types.accessors(sort, position);
        accessors.push(Accessor {
            variant: member.clone(),
            ty: plan.types.ty(field.sort),
            reader: methods.reader,
            writer: methods.writer,
        });
        let label = path("f").method("write_str", [text(&format!("{} : ", field.name))]);
        let value = call(
            "rt::support::Print::print",
            [printed(plan, path("value"), field.sort), path("f")],
        );
        let both = label.method("and_then", [closure([Pattern::Tuple(Vec::new())], value)]);
        arms.push((
            Pattern::Variant(own_variant(member), vec!["value".into()]),
            both,
        ));
    }
    let debug = enum_debug(plan.model, name, &cases);
    let variant = |(position, case): (usize, &Case)| Variant {
        doc: case.doc.clone(),
        name: case.name.clone(),
        fields: vec![Field::unnamed(plan.types.held_type(sort, position))],
    };
    let variants = cases.iter().enumerate().map(variant).collect();
    let definition = Item::from(ItemKind::Enum(name.clone(), variants));
    let definition = definition.with_all(data_attributes(plan, sort, debug.is_none()));
    let mut items = vec![definition.allowing(lints::ENUMS)];
    items.extend(debug);
    items.push(Template::Accessors(name.clone(), accessors).into());
    Definition {
        items,
        printing: path("self").matching(arms),
    }
}

fn marker(plan: &Plan<'_>, sort: SortId) -> Item {
    let mut derives = usual_derives(true, true);
    derives.extend(["Eq", "PartialOrd", "Ord", "Hash"]);
    let marker = Item::from(ItemKind::UnitStruct(plan.types.marker(sort)));
    marker.with(Attribute::Derive(derives)).public()
}

fn subset(
    cx: &Context<'_>,
    sort: SortId,
    name: &Name,
    base: SortId,
    rule: &model::Expr,
    is_secret: bool,
) -> Vec<Item> {
    let plan = cx.plan;
    let is_copy = cx.model[sort].is_copy;
    let [of_trait, subject_type, secret, method] = match is_copy {
        true => ["rt::Rule", "Base", "SECRET", "holds"],
        false => ["rt::support::Constraint", "Subject", "IS_SECRET", "admits"],
    };
    let rule_name = plan.types.marker(sort);
    let ty = plan.types.ty(base);
    let mut body = Body::new(cx, None);
    let (subject, holds) = body.predicate(rule);
    let test = Function::new(method)
        .taking(subject, ty.clone().reference())
        .giving("bool");
    let (test, _) = body.finish(test, vec![Stmt::Return(holds)]);
    let mut members = vec![ItemKind::Alias(subject_type.into(), ty.clone()).into()];
    if is_copy {
        let initial = constant(plan, &cx.model[sort].initial, base);
        members.push(ItemKind::Const("INITIAL".into(), ty.clone(), initial).into());
    }
    members.extend(
        is_secret.then(|| ItemKind::Const(secret.into(), "bool".into(), true.into()).into()),
    );
    members.push(test);
    let checked = Type::generic("rt::Checked", [ty, Type::from(&rule_name)]);
    let alias = Item::from(ItemKind::Alias(name.clone(), checked));
    vec![
        alias.public().told(docs::of_sort(cx.model, sort)),
        marker(plan, sort).doc("The constraint of the sort above."),
        Item::implementation(of_trait, &rule_name, members),
    ]
}
