//! `SEQUENCE`, `SET` and `CHOICE`.

use super::open_types::{self, Unbound};
use super::{Closure, Typed, module_of, recursion, sort_of};
use crate::data::encoding::{Component, Form, Layout, PathStep, Presence, Tag};
use crate::data::*;
use crate::source::Span;
use crate::syntax::NodeKey;
use crate::syntax::ast::View;
use crate::syntax::ast::asn1::{self, Module, Record, TagDefault, Type};
use crate::types::context::{Context, named};
use crate::types::expression::constant;
use crate::types::sorts::check_fields;
use std::sync::Arc;

/// The fields or alternatives of a type that is being made.
#[derive(Default)]
pub(super) struct Members {
    fields: Vec<Field>,
    layout: Layout,
    /// For each field, whether its type is a parameter.
    are_parameters: Vec<bool>,
    relations: Vec<Unbound>,
    /// Between the extension marker and a second one, which leads back to the root.
    is_in_additions: bool,
    is_in_group: bool,
    additions: usize,
}

impl Members {
    pub fn add_named(
        &mut self,
        cx: &mut Context<'_, '_>,
        name: Named,
        typed: Typed,
        presence: Presence,
    ) {
        let symbol = match cx.symbols.find(&name.text) {
            Some(symbol) => symbol,
            None => Arc::make_mut(&mut cx.symbols).intern(&name.text),
        };
        let field = Field {
            name,
            symbol,
            sort: typed.sort,
            is_optional: presence == Presence::Optional,
            default: None,
        };
        self.add(field, typed, presence);
    }

    fn add(&mut self, field: Field, typed: Typed, presence: Presence) {
        let step = PathStep::Field(field.name.text.clone());
        self.relations
            .extend(open_types::below(step, typed.relations));
        self.additions += usize::from(self.is_in_additions && !self.is_in_group);
        self.layout.components.push(Component {
            encoding: typed.encoding,
            presence,
            addition: self.is_in_additions.then(|| self.additions - 1),
            is_grouped: self.is_in_additions && self.is_in_group,
            class_field: typed.class_field,
        });
        self.are_parameters.push(typed.is_parameter);
        self.fields.push(field);
    }

    /// The root comes first, so that an addition changes no tag (X.680, 25.7).
    pub fn tag_automatically(&mut self) {
        let mut order: Vec<usize> = (0..self.fields.len()).collect();
        order.sort_by_key(|position| self.layout.components[*position].addition.is_some());
        for (position, number) in order.into_iter().zip(0..) {
            let encoding = &mut self.layout.components[position].encoding;
            *encoding = std::mem::take(encoding)
                .tagged(Tag::context(number), self.are_parameters[position]);
        }
    }

    /// Takes on the relations whose keys are fields of this record.
    pub fn bind_relations(&mut self, cx: &mut Context<'_, '_>, record: NodeKey) {
        for relation in self
            .relations
            .extract_if(.., |relation| relation.owner == record)
        {
            let bound = relation.bind(cx, &self.fields, &self.layout.components);
            self.layout.relations.extend(bound);
        }
    }

    /// A peer of an earlier release leaves out even a mandatory addition.
    fn let_additions_be_absent(&mut self, cx: &Context<'_, '_>) {
        for (field, component) in self.fields.iter_mut().zip(&self.layout.components) {
            if component.addition.is_some() && component.presence == Presence::Mandatory {
                let sort = &cx[field.sort];
                field.is_optional = true;
                field.default = (!sort.is_incomplete).then(|| sort.initial.clone());
            }
        }
    }

    /// The kind of the sort, its layout, and the relations that are left to the types around it.
    pub fn finish(mut self, cx: &mut Context<'_, '_>, form: Form) -> (Kind, Layout, Vec<Unbound>) {
        check_fields(cx, &self.fields);
        let is_struct = matches!(form, Form::Sequence | Form::Set);
        if is_struct && cx.options.has_encodings {
            self.let_additions_be_absent(cx);
        }
        self.layout.form = form;
        let kind = if is_struct {
            Kind::Struct
        } else {
            Kind::Choice
        };
        (kind(self.fields), self.layout, self.relations)
    }

    pub fn into_type(self, cx: &mut Context<'_, '_>, name: Named, form: Form) -> Typed {
        let (kind, layout, _) = self.finish(cx, form.clone());
        let sort = cx.add_sort(name, kind, Origin::Asn1);
        cx.layouts.insert(sort, layout);
        Typed::new(sort, form)
    }
}

pub(super) fn record(cx: &mut Context<'_, '_>, written: Record<'_>, name: &Named) -> Typed {
    let form = match (written.is_choice(), written.is_set()) {
        (true, _) => Form::Choice,
        (_, true) => Form::Set,
        _ => Form::Sequence,
    };
    let module = module_of(written.node());
    let place = Closure::of(cx, written);
    recursion::with_members(cx, place, name, form, |cx| {
        let mut members = Members::default();
        members.layout.is_extensible = module.is_some_and(Module::implies_extensibility);
        add_components(cx, &mut members, written, written, name);
        let is_root = |component: &Component| component.addition.is_none();
        let lacks_root = cx.options.has_encodings && !members.layout.components.iter().any(is_root);
        if written.is_choice() && (members.fields.is_empty() || lacks_root) {
            cx.error(written.span(), "a CHOICE needs an alternative");
            return None;
        }
        let is_automatic =
            module.is_some_and(|module| module.tag_default() == TagDefault::Automatic);
        let has_tag = |field: &asn1::Field<'_>| field.ty().tags().next().is_some();
        if is_automatic && !written.fields().iter().any(has_tag) {
            members.tag_automatically();
        }
        members.bind_relations(cx, written.node().key());
        Some(members)
    })
}

/// `part` is the record itself, or a group in it.
fn add_components(
    cx: &mut Context<'_, '_>,
    members: &mut Members,
    record: Record<'_>,
    part: Record<'_>,
    outer: &Named,
) {
    for component in part.components() {
        match component {
            asn1::Component::Extension => {
                members.layout.is_extensible = true;
                if members.is_in_additions {
                    members.layout.second_marker = Some(members.fields.len());
                }
                members.is_in_additions = !members.is_in_additions && !members.is_in_group;
            }
            // The alternatives of a group are numbered like any others.
            asn1::Component::Group(group) if record.is_choice() || members.is_in_group => {
                add_components(cx, members, record, group, outer);
            }
            asn1::Component::Group(group) => {
                members.additions += usize::from(members.is_in_additions);
                members.is_in_group = true;
                add_components(cx, members, record, group, outer);
                members.is_in_group = false;
            }
            asn1::Component::Field(field) => add_field(cx, members, record, field, outer),
            asn1::Component::Included(ty) => include(cx, members, ty, outer),
        }
    }
}

fn add_field(
    cx: &mut Context<'_, '_>,
    members: &mut Members,
    record: Record<'_>,
    written: asn1::Field<'_>,
    outer: &Named,
) {
    let name = written.name();
    cx.asn1
        .enclosing
        .push((record.node().key(), name.to_string()));
    cx.here.asn1.depth += 1;
    let typed = sort_of(
        cx,
        written.ty(),
        &Named::new(format!("{outer}_{name}"), name.span()),
    );
    cx.here.asn1.depth -= 1;
    cx.asn1.enclosing.pop();
    let presence = match written.default() {
        Some(_) => Presence::Default,
        None if written.is_optional() => Presence::Optional,
        None => Presence::Mandatory,
    };
    let default = written
        .default()
        .filter(|value| !recursion::refuses(cx, typed.sort, value.span()));
    let field = Field {
        name: named(name, written),
        symbol: name.symbol(),
        sort: typed.sort,
        is_optional: written.is_optional(),
        default: default.and_then(|value| constant(cx, value, typed.sort)),
    };
    members.add(field, typed, presence);
}

/// `None` after an error. A sort that is no record has a layout of no form.
pub(super) fn layout_of(cx: &mut Context<'_, '_>, sort: SortId, span: Span) -> Option<Layout> {
    let is_usable = sort != SortId::UNKNOWN && !recursion::refuses(cx, sort, span);
    is_usable.then(|| cx.layouts.get(&cx.plain(sort)).cloned().unwrap_or_default())
}

/// Only the root is included (X.680, 25.5).
fn include(cx: &mut Context<'_, '_>, members: &mut Members, ty: Type<'_>, outer: &Named) {
    let sort = sort_of(cx, ty, &Named::new(format!("{outer}_"), ty.span())).sort;
    let Some(layout) = layout_of(cx, sort, ty.span()) else {
        return;
    };
    if !matches!(layout.form, Form::Sequence | Form::Set) {
        cx.error(ty.span(), "COMPONENTS OF needs a SEQUENCE or a SET");
    }
    for (field, component) in cx.fields(sort).iter().zip(layout.components) {
        if component.addition.is_none() {
            let typed = Typed {
                class_field: component.class_field,
                ..Typed::new(field.sort, component.encoding)
            };
            members.add(field.clone(), typed, component.presence);
        }
    }
    let is_included = |path: &Vec<PathStep>| matches!(&path[0], PathStep::Field(name) if members.fields.iter().any(|field| field.name.text == *name));
    let relations = layout.relations.into_iter();
    let relations = relations
        .filter(|relation| is_included(&relation.path) && relation.keys.iter().all(is_included));
    members.layout.relations.extend(relations);
}
