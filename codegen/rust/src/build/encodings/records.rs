//! The components of a SEQUENCE or a SET.

use super::relations::relation;
use super::types::{Asn1Types, least_tag, runtime, sequence, tag_tree, tags_of};
use crate::build::constants::constant;
use crate::ir::encoding::{Component, Field, Held, IfAbsent, Item as Description, Record, Role};
use crate::ir::*;
use crate::plan::Plan;
use sdlgen_front::model::SortId;
use sdlgen_front::model::encoding::{Form, Layout, Presence};

/// The struct, and each of its groups.
pub fn describe(
    types: &mut Asn1Types<'_>,
    sort: SortId,
    layout: &Layout,
    name: &Name,
) -> Vec<Description> {
    let plan = types.plan;
    let addition = |position: &usize| layout.components[*position].addition;
    let mut order: Vec<usize> = (0..layout.components.len()).collect();
    if layout.form == Form::Set {
        let least = |position: &usize| least_tag(plan.model, sort, *position);
        order.sort_by_cached_key(|position| {
            (
                addition(position),
                least(position).filter(|_| addition(position).is_none()),
            )
        });
    }
    let mut components = Vec::new();
    let mut groups = Vec::new();
    let mut second_marker = None;
    for run in
        order.chunk_by(|first, next| addition(first).is_some() && addition(first) == addition(next))
    {
        let first = &layout.components[run[0]];
        if layout.second_marker == Some(run[0]) {
            second_marker = Some(components.len());
        }
        if first.is_grouped {
            let number = groups.len() + 1;
            groups.push(group(types, sort, run, name, number));
            components.push(group_component(plan, sort, run, number));
            components.extend(
                run.iter()
                    .map(|position| component(types, sort, *position, Role::Member)),
            );
        } else if first.addition.is_some() {
            let nested = Some(types.of_nested_field(sort, run[0]));
            components.push(Component {
                nested,
                ..component(types, sort, run[0], Role::Addition)
            });
        } else {
            components.push(root_component(types, sort, run[0]));
        }
    }
    let whole = Record {
        name: name.clone(),
        group: 0,
        is_set: layout.form == Form::Set,
        insertion_point: layout
            .is_extensible
            .then_some(second_marker.unwrap_or(components.len())),
        components,
        relations: layout
            .relations
            .iter()
            .filter_map(|component_relation| relation(plan, sort, component_relation))
            .collect(),
    };
    [whole]
        .into_iter()
        .chain(groups)
        .map(Description::Record)
        .collect()
}

fn group(
    types: &mut Asn1Types<'_>,
    sort: SortId,
    members: &[usize],
    name: &Name,
    number: usize,
) -> Record {
    Record {
        name: name.clone(),
        group: number,
        is_set: false,
        insertion_point: None,
        components: members
            .iter()
            .map(|position| root_component(types, sort, *position))
            .collect(),
        relations: Vec::new(),
    }
}

fn group_component(plan: &Plan<'_>, sort: SortId, members: &[usize], number: usize) -> Component {
    let model = plan.model;
    let components = members
        .iter()
        .map(|position| &model.layouts[&sort].components[*position]);
    let asn1 = sequence(plan.types.ty(sort), components, number);
    let is_recursive = |position: &usize| model[model.fields(sort)[*position].sort].is_recursive;
    let nested = match model[sort].is_recursive && members.iter().any(is_recursive) {
        true => runtime("Deeper", [asn1.clone()]),
        false => asn1.clone(),
    };
    Component {
        role: Role::Group,
        entry: path("asn1::Component::GROUP"),
        asn1,
        nested: Some(nested),
        held: Held::Group(
            members
                .iter()
                .map(|position| field(plan, sort, *position))
                .collect(),
        ),
    }
}

fn root_component(types: &mut Asn1Types<'_>, sort: SortId, position: usize) -> Component {
    let role = match types.plan.model.layouts[&sort].components[position].presence {
        Presence::Mandatory => Role::Mandatory,
        Presence::Optional | Presence::Default => Role::Optional,
    };
    component(types, sort, position, role)
}

fn component(types: &mut Asn1Types<'_>, sort: SortId, position: usize, role: Role) -> Component {
    let model = types.plan.model;
    let name = text(&model.fields(sort)[position].name.text);
    let tags = tag_tree(&tags_of(model, sort, position));
    Component {
        role,
        entry: call(
            Path::from("asn1::Component").join(role.name()),
            [name, tags],
        ),
        asn1: types.of_field(sort, position),
        nested: None,
        held: Held::Field(field(types.plan, sort, position)),
    }
}

fn field(plan: &Plan<'_>, sort: SortId, position: usize) -> Field {
    let field = &plan.model.fields(sort)[position];
    Field {
        name: plan.types.members(sort)[position].clone(),
        ty: plan.types.held_type(sort, position),
        if_absent: match &field.default {
            _ if field.is_optional => IfAbsent::None,
            Some(default) => {
                let earlier = &plan.model.layouts[&sort].components[..position];
                let number = earlier
                    .iter()
                    .filter(|other| other.presence == Presence::Default)
                    .count();
                IfAbsent::Default(constant(plan, default, field.sort), number)
            }
            None => IfAbsent::Error,
        },
    }
}
