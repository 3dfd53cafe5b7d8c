//! Sorts as Rust types.

mod constants;
mod definitions;

pub(super) use constants::pid;

use super::Emitter;
use super::names::{Case, Namespace, ident, named_sorts};
use super::packages::Imports;
use super::text::number;
use crate::emit::docs;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use sdlgen_front::ids::HashMap;
use sdlgen_front::model::*;
use std::collections::VecDeque;

#[derive(Default)]
pub(super) struct Types {
    names: HashMap<SortId, Ident>,
    members: HashMap<SortId, Vec<Ident>>,
    /// For each alternative of a choice, the method that reads it and the one that changes it.
    accessors: HashMap<SortId, Vec<[Ident; 2]>>,
    /// Named, and not yet defined.
    pending: VecDeque<SortId>,
    /// Whether each sort has no part that is a real or opaque.
    has_equality: Vec<bool>,
    /// A sorted set needs its members to have an order.
    has_order: Vec<bool>,
    prints: bool,
}

fn parts(model: &Model, sort: SortId) -> impl Iterator<Item = SortId> {
    let fields = model.fields(sort).iter().map(|field| field.sort);
    fields.chain(model.element(sort))
}

fn is_question(model: &Model, answers: SortId) -> bool {
    model
        .externals
        .iter()
        .any(|own| own.result == Some(answers))
}

/// For each sort, whether it or a part of it passes the test.
fn holding(model: &Model, test: impl Fn(SortId) -> bool) -> Vec<bool> {
    let mut holds: Vec<bool> = Vec::new();
    for sort in (0..model.sorts.len()).map(SortId) {
        holds.push(test(model.plain(sort)) || parts(model, sort).any(|part| holds[part.0]));
    }
    holds
}

/// A model with a sorted set gives an order to all that can have one. So does one that is shared, for
/// the sets of its users.
fn ordered(model: &Model, imports: &Imports, is_shared: bool) -> Vec<bool> {
    let mut is_member = vec![false; model.sorts.len()];
    for sort in (0..model.sorts.len()).rev().map(SortId) {
        let is_sorted = matches!(
            model[sort].kind,
            Kind::Set {
                capacity: Some(_),
                ..
            }
        );
        if is_sorted || model.sparse(sort).is_some() || is_member[sort.0] {
            parts(model, sort).for_each(|part| is_member[model.plain(part).0] = true);
        }
    }
    let needs_order = is_shared || is_member.contains(&true);
    let is_not_ours = |sort: SortId| {
        let is_imported = !model.fields(sort).is_empty() && imports.sorts.contains_key(&sort);
        is_imported && !is_shared || model[sort].holds_opaque
    };
    let all = holding(model, is_not_ours).into_iter().zip(is_member);
    all.map(|(is_foreign, is_member)| is_member || needs_order && !is_foreign)
        .collect()
}

impl Types {
    pub fn new(model: &Model, imports: &Imports) -> Self {
        let lacks_equality = |sort: SortId| matches!(model[sort].kind, Kind::Real | Kind::Opaque);
        let writes = |node: &Node| matches!(node.action, Action::Write { .. });
        // Any model that shares a package may write its values.
        let is_shared = model.processes.is_empty() && !model.packages.is_empty();
        Self {
            has_equality: holding(model, lacks_equality)
                .into_iter()
                .map(|lacks| !lacks)
                .collect(),
            has_order: ordered(model, imports, is_shared),
            prints: is_shared || model.nodes.iter().any(writes),
            ..Self::default()
        }
    }
}

impl Emitter<'_> {
    /// Names a sort that its process defines itself.
    pub fn name_own_sort(&mut self, sort: SortId, name: Ident) {
        self.types.names.insert(sort, name);
    }

    /// The name of a sort that the code has used.
    pub fn given_name(&self, sort: SortId) -> Option<Ident> {
        self.types.names.get(&sort).cloned()
    }

    fn sort_name(&mut self, sort: SortId) -> Option<Ident> {
        if let Some(known) = self.types.names.get(&sort) {
            return Some(known.clone());
        }
        let own = &self.model[sort];
        let text = match (&own.kind, own.origin) {
            _ if sort < SortId::NATURAL => return None,
            (Kind::Enum(_), Origin::Internal)
                if let Some(given) = self.model.options.renamed(&own.name.text) =>
            {
                format!("{given}_answer")
            }
            (Kind::Enum(_), Origin::Internal) => {
                format!(
                    "{}_answer",
                    own.name
                        .text
                        .split_whitespace()
                        .take(6)
                        .collect::<Vec<_>>()
                        .join(" ")
                )
            }
            (Kind::Subset { base, .. }, _) if own.name.text.is_empty() => {
                format!(
                    "checked_{}",
                    self.model
                        .describe(*base)
                        .split([' ', '('])
                        .next()
                        .unwrap_or("")
                )
            }
            _ if own.name.text.is_empty() => return None,
            _ => own.name.text.clone(),
        };
        let name = self.names.types.add(&text, Case::Camel);
        self.types.names.insert(sort, name.clone());
        self.types.pending.push_back(sort);
        Some(name)
    }

    pub fn ty(&mut self, sort: SortId) -> TokenStream {
        self.sort_name(sort)
            .map_or_else(|| self.structure(sort, false), |name| quote!(#name))
    }

    /// The type as the start of a path.
    pub fn path(&mut self, sort: SortId) -> TokenStream {
        self.sort_name(sort)
            .map_or_else(|| self.structure(sort, true), |name| quote!(#name))
    }

    /// What a sort is made of, without its own name.
    fn structure(&mut self, sort: SortId, is_path: bool) -> TokenStream {
        let model = self.model;
        let colons = is_path.then(|| quote!(::));
        let capacity = number(model.capacity(sort) as i128);
        let element = model.element(sort).map(|element| self.ty(element));
        match &model[sort].kind {
            Kind::Boolean => quote!(bool),
            Kind::Integer(_) if !self.is_ranged(sort) => self.number_type(sort),
            Kind::Integer((min, max)) => {
                let widths = [
                    ("u8", 0, u8::MAX.into()),
                    ("i8", -128, 127),
                    ("u16", 0, u16::MAX.into()),
                    ("i16", -32768, 32767),
                    ("u32", 0, u32::MAX.into()),
                ];
                let wider = [
                    ("i32", i32::MIN.into(), i32::MAX.into()),
                    ("i64", INTEGER_BOUNDS.0, INTEGER_BOUNDS.1),
                    ("u64", 0, u64::MAX.into()),
                ];
                let stored = ident(
                    widths
                        .iter()
                        .chain(&wider)
                        .find(|(_, least, most)| least <= min && max <= most)
                        .map_or("i128", |(name, ..)| name),
                );
                let min = number(*min);
                let max = number(*max);
                quote!(rt::Ranged #colons <#stored, #min, #max>)
            }
            Kind::Real => quote!(f64),
            Kind::Character => quote!(char),
            Kind::Duration => quote!(rt::Duration),
            Kind::Time => quote!(rt::Time),
            Kind::Pid => quote!(rt::Pid),
            Kind::Array { index, .. } => {
                let index = self.ty(*index);
                quote!(rt::Array #colons <#index, #element, #capacity>)
            }
            Kind::Opaque => self.wishes.type_of(&model[sort]).unwrap_or_default(),
            Kind::Struct(_) if let Some(held) = model.held(sort) => {
                let held = self.ty(held);
                quote!(Option #colons <#held>)
            }
            Kind::List(list) if list.is_on_heap() && list.element == SortId::CHARACTER => {
                quote!(rt::HeapText)
            }
            Kind::List(list) if list.is_on_heap() => quote!(rt::HeapList #colons <#element>),
            Kind::List(_) if !model[sort].is_copy => {
                quote!(rt::CloneList #colons <#element, #capacity>)
            }
            Kind::List(list) if list.element == SortId::CHARACTER => {
                quote!(rt::Text #colons <#capacity>)
            }
            Kind::List(_) => quote!(rt::List #colons <#element, #capacity>),
            set @ Kind::Set { .. } if set.is_on_heap() => quote!(rt::HeapSet #colons <#element>),
            Kind::Set {
                capacity: Some(_), ..
            } => quote!(rt::SortedSet #colons <#element, #capacity>),
            Kind::Set { .. } => {
                let bytes = number(model.capacity(sort).div_ceil(8) as i128);
                quote!(rt::Set #colons <#element, #bytes>)
            }
            Kind::Alias(base) if is_path => self.path(*base),
            Kind::Alias(base) => self.ty(*base),
            _ => quote!(()),
        }
    }

    /// Whether an integer sort is narrower than the type that it is computed in.
    pub fn is_ranged(&self, sort: SortId) -> bool {
        matches!(self.model.kind(sort), Kind::Integer(bounds) if *bounds != INTEGER_BOUNDS && bounds.0 != i128::MIN)
    }

    pub fn number_type(&self, sort: SortId) -> TokenStream {
        if self.model.is_wide(sort) {
            quote!(i128)
        } else {
            quote!(i64)
        }
    }

    /// The names of an enum's literals, a choice's alternatives or a struct's fields.
    pub fn members(&mut self, sort: SortId) -> &[Ident] {
        let model = self.model;
        let sort = self.model.plain(sort);
        self.types.members.entry(sort).or_insert_with(|| {
            let mut namespace = Namespace::without("ALL INITIAL");
            let case = if matches!(model.kind(sort), Kind::Struct(_)) {
                Case::Snake
            } else {
                Case::Camel
            };
            let names = model
                .literals(sort)
                .iter()
                .map(|literal| &literal.name)
                .chain(model.fields(sort).iter().map(|field| &field.name));
            let is_answer = model[sort].origin == Origin::Internal;
            let member = |name: &Named| {
                let given = model
                    .options
                    .renamed(&name.text)
                    .filter(|_| is_answer && is_question(model, sort));
                namespace.add(given.unwrap_or(&name.text), case)
            };
            names.map(member).collect()
        })
    }

    /// `Sort::Member`.
    pub fn member(&mut self, sort: SortId, position: usize) -> TokenStream {
        let name = self.path(self.model.plain(sort));
        let member = &self.members(sort)[position];
        quote!(#name::#member)
    }

    /// The two names of `member`, unless the sort has none.
    pub fn literal(&mut self, sort: SortId, position: usize) -> Option<[Ident; 2]> {
        Some([
            self.sort_name(self.model.plain(sort))?,
            self.members(sort)[position].clone(),
        ])
    }

    /// The method that reads a choice's alternative.
    pub fn accessor(&mut self, sort: SortId, position: usize, is_mutable: bool) -> Ident {
        let sort = self.model.plain(sort);
        if !self.types.accessors.contains_key(&sort) {
            let mut namespace = Namespace::default();
            let both = |member: &Ident| {
                [format!("as_{member}"), format!("as_{member}_mut")]
                    .map(|name| namespace.add(&name, Case::Snake))
            };
            let all = self.members(sort).iter().map(both).collect();
            self.types.accessors.insert(sort, all);
        }
        self.types.accessors[&sort][position][usize::from(is_mutable)].clone()
    }

    /// The definitions of all declared sorts, and of the others that the code has named.
    pub fn type_definitions(&mut self) -> TokenStream {
        let mut definitions = Vec::new();
        while let Some(sort) = self.types.pending.pop_front() {
            match self.imports.sorts.get(&sort).cloned() {
                Some(source) => self.imports.take(source, &self.types.names[&sort]),
                None => definitions.push((sort, self.definition(sort))),
            }
        }
        definitions.sort_by_key(|(sort, _)| *sort);
        definitions.into_iter().map(|(_, tokens)| tokens).collect()
    }

    /// Declared sorts get their names before anything else can take them.
    pub fn synonyms(&mut self) -> TokenStream {
        let model = self.model;
        for sort in named_sorts(model) {
            self.sort_name(sort);
        }
        let constant = |(position, synonym): (usize, &Synonym)| {
            if let Some(source) = self.imports.synonyms.remove(&SynonymId(position)) {
                self.imports.take(source, &self.names.synonyms[position]);
                return quote!();
            }
            let ty = self.ty(synonym.sort);
            let value = self.constant(&synonym.value, synonym.sort);
            let name = &self.names.synonyms[position];
            let doc = super::text::doc(&docs::of_synonym(model, synonym));
            match model[synonym.sort].is_copy {
                true => quote!(#doc pub const #name: #ty = #value;),
                false => quote!(#doc pub fn #name() -> #ty { #value }),
            }
        };
        model.synonyms.iter().enumerate().map(constant).collect()
    }
}
