//! Describes the sorts from ASN.1 to rasn, through the runtime's `asn1` module.

mod records;
mod relations;
mod types;

use crate::ir::encoding::Item as Description;
use crate::ir::template::Template;
use crate::ir::*;
use crate::plan::Plan;
use sdlgen_front::model::encoding::{Form, Layout};
use sdlgen_front::model::{Kind, SortId};
use types::{Asn1Types, tag_tree, tags_of};

const MODULE: &str = "_encodings";

/// For those of these sorts that come from ASN.1.
pub fn module(plan: &Plan<'_>, sorts: impl Iterator<Item = SortId>) -> Option<Item> {
    if !plan.model.options.has_encodings {
        return None;
    }
    let mut types = Asn1Types::new(plan);
    let descriptions: Vec<Description> =
        sorts.flat_map(|sort| describe(&mut types, sort)).collect();
    descriptions.first()?;
    let all = [Description::Import]
        .into_iter()
        .chain(types.alphabets())
        .chain(descriptions);
    let items = all.map(|description| Template::Encoding(description.into()).into());
    let module = Item::from(ItemKind::Module(MODULE.into(), items.collect()));
    let module = module.doc("How the sorts from ASN.1 are encoded.");
    Some(module.allowing("unused irrefutable_let_patterns clippy::all"))
}

fn describe(types: &mut Asn1Types<'_>, sort: SortId) -> Vec<Description> {
    let plan = types.plan;
    let model = plan.model;
    let given = model.encodings.get(&sort);
    let Some((layout, name)) = model.layouts.get(&sort).zip(plan.types.name(sort)) else {
        let has_marker = model[sort].is_distinct || matches!(model[sort].kind, Kind::Subset { .. });
        let named =
            |encoding| Description::Named(plan.types.marker(sort), types.of(encoding, sort));
        return Vec::from_iter(given.filter(|_| has_marker).map(named));
    };
    let mut descriptions = match layout.form {
        Form::Enumerated => vec![literals(plan, sort, layout, name.clone())],
        Form::Sequence | Form::Set => records::describe(types, sort, layout, &name),
        Form::Choice => choice(types, sort, layout, &name),
        _ => object_set(types, sort, layout, &name),
    };
    let encoding = given.cloned().unwrap_or(layout.form.clone().into());
    descriptions.push(Description::Traits(name, types.of(&encoding, sort)));
    descriptions
}

/// PER counts the literals of the root by their numbers.
fn literals(plan: &Plan<'_>, sort: SortId, layout: &Layout, name: Name) -> Description {
    let literals = plan.model.literals(sort);
    let mut order: Vec<usize> = (0..literals.len()).collect();
    order[..layout.root_literals].sort_by_key(|position| literals[*position].number);
    let members = plan.types.members(sort);
    let reordered = || {
        order
            .iter()
            .map(|position| members[*position].clone())
            .collect()
    };
    Description::Literals {
        name,
        order: (!order.is_sorted()).then(reordered),
        additions: layout
            .is_extensible
            .then_some(literals.len() - layout.root_literals),
    }
}

fn choice(
    types: &mut Asn1Types<'_>,
    sort: SortId,
    layout: &Layout,
    name: &Name,
) -> Vec<Description> {
    let plan = types.plan;
    let (mut root, additions): (Vec<usize>, Vec<usize>) = (0..layout.components.len())
        .partition(|position| layout.components[*position].addition.is_none());
    root.sort_by_cached_key(|position| types::least_tag(plan.model, sort, *position));
    let members = plan.types.members(sort);
    let alternative =
        |position: &usize| (members[*position].clone(), types.of_field(sort, *position));
    let alternatives = root.iter().chain(&additions).map(alternative).collect();
    let trees = |positions: &[usize]| {
        let tree = |position: &usize| tag_tree(&tags_of(plan.model, sort, *position));
        positions.iter().map(tree).collect()
    };
    let tags = Description::ChoiceTags {
        name: name.clone(),
        root: trees(&root),
        additions: layout.is_extensible.then(|| trees(&additions)),
    };
    vec![Description::Alternatives(name.clone(), alternatives), tags]
}

fn object_set(
    types: &mut Asn1Types<'_>,
    sort: SortId,
    layout: &Layout,
    name: &Name,
) -> Vec<Description> {
    let members = types.plan.types.members(sort);
    let alternative = |position: usize| {
        (
            members[position].clone(),
            types.of_nested_field(sort, position),
        )
    };
    let alternatives = (0..layout.components.len()).map(alternative).collect();
    vec![
        Description::Alternatives(name.clone(), alternatives),
        Description::ObjectSet(name.clone(), members[0].clone()),
    ]
}
