//! Sorts as Rust types.

mod constants;
mod definitions;

pub(super) use constants::pid;

use super::Emitter;
use super::names::{Case, Namespace, ident};
use super::text::number;
use crate::emit::text::comment_of;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use sdlgen_front::ids::HashMap;
use sdlgen_front::model::*;
use std::collections::VecDeque;

#[derive(Default)]
pub(super) struct Types {
    names: HashMap<SortId, Ident>,
    members: HashMap<SortId, Vec<Ident>>,
    /// Named, and not yet defined.
    pending: VecDeque<SortId>,
    holds_real: Vec<bool>,
    /// A sorted set needs its members to have an order.
    needs_order: bool,
    prints: bool,
}

impl Types {
    pub fn new(model: &Model) -> Self {
        let mut holds_real: Vec<bool> = Vec::new();
        for sort in (0..model.sorts.len()).map(SortId) {
            let mut parts = model.fields(sort).iter().map(|field| field.sort).chain(model.element(sort));
            holds_real.push(matches!(model.kind(sort), Kind::Real) || parts.any(|part| holds_real[part.0]));
        }
        let needs_order =
            model.sorts.iter().any(|sort| matches!(sort.kind, Kind::Set { capacity: Some(_), .. }));
        Self {
            holds_real,
            needs_order,
            prints: model.nodes.iter().any(|node| matches!(node.action, Action::Write { .. })),
            ..Self::default()
        }
    }
}

impl Emitter<'_> {
    /// Names a sort that its process defines itself.
    pub fn name_own_sort(&mut self, sort: SortId, name: Ident) {
        self.types.names.insert(sort, name);
    }

    fn sort_name(&mut self, sort: SortId) -> Option<Ident> {
        if let Some(known) = self.types.names.get(&sort) {
            return Some(known.clone());
        }
        let own = &self.model[sort];
        let text = match (&own.kind, own.origin) {
            _ if sort < SortId::NATURAL => return None,
            (Kind::Enum(_), Origin::Internal) => {
                format!("{}_answer", own.name.text.split_whitespace().take(6).collect::<Vec<_>>().join(" "))
            }
            (Kind::Subset { base, .. }, _) if own.name.text.is_empty() => {
                format!("checked_{}", self.model.describe(*base).split([' ', '(']).next().unwrap_or(""))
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
        self.sort_name(sort).map_or_else(|| self.structure(sort, false), |name| quote!(#name))
    }

    /// The type as the start of a path.
    pub fn path(&mut self, sort: SortId) -> TokenStream {
        self.sort_name(sort).map_or_else(|| self.structure(sort, true), |name| quote!(#name))
    }

    /// What a sort is made of, without its own name.
    fn structure(&mut self, sort: SortId, is_path: bool) -> TokenStream {
        let (model, colons) = (self.model, is_path.then(|| quote!(::)));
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
                let (min, max) = (number(*min), number(*max));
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
            Kind::List(list) if list.element == SortId::CHARACTER => quote!(rt::Text #colons <#capacity>),
            Kind::List(_) => quote!(rt::List #colons <#element, #capacity>),
            Kind::Set { capacity: Some(_), .. } => quote!(rt::SortedSet #colons <#element, #capacity>),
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
        if self.model.is_wide(sort) { quote!(i128) } else { quote!(i64) }
    }

    /// The names of an enum's literals, a choice's alternatives or a struct's fields.
    pub fn members(&mut self, sort: SortId) -> &[Ident] {
        let (model, sort) = (self.model, self.model.plain(sort));
        self.types.members.entry(sort).or_insert_with(|| {
            let (mut namespace, case) = (
                Namespace::without("ALL INITIAL"),
                if matches!(model.kind(sort), Kind::Struct(_)) { Case::Snake } else { Case::Camel },
            );
            let names = model
                .literals(sort)
                .iter()
                .map(|literal| &literal.name)
                .chain(model.fields(sort).iter().map(|field| &field.name));
            names.map(|name| namespace.add(&name.text, case)).collect()
        })
    }

    /// `Sort::Member`.
    pub fn member(&mut self, sort: SortId, position: usize) -> TokenStream {
        let (name, member) = (self.path(self.model.plain(sort)), &self.members(sort)[position]);
        quote!(#name::#member)
    }

    /// The two names of `member`, unless the sort has none.
    pub fn literal(&mut self, sort: SortId, position: usize) -> Option<[Ident; 2]> {
        Some([self.sort_name(self.model.plain(sort))?, self.members(sort)[position].clone()])
    }

    /// The method that reads a choice's alternative.
    pub fn accessor(&mut self, sort: SortId, position: usize, is_mutable: bool) -> Ident {
        let mut namespace = Namespace::default();
        let names: Vec<_> =
            self.members(sort)[..=position].iter().map(|member| format!("as_{member}")).collect();
        let mut both = names
            .iter()
            .map(|name| {
                [namespace.add(name, Case::Snake), namespace.add(&format!("{name}_mut"), Case::Snake)]
            })
            .collect::<Vec<_>>();
        both.swap_remove(position)[usize::from(is_mutable)].clone()
    }

    /// The definitions of all declared sorts, and of the others that the code has named.
    pub fn type_definitions(&mut self) -> TokenStream {
        let mut definitions = Vec::new();
        while let Some(sort) = self.types.pending.pop_front() {
            definitions.push((sort, self.definition(sort)));
        }
        definitions.sort_by_key(|(sort, _)| *sort);
        definitions.into_iter().map(|(_, tokens)| tokens).collect()
    }

    /// Declared sorts get their names before anything else can take them.
    pub fn synonyms(&mut self) -> TokenStream {
        let model = self.model;
        for sort in (0..model.sorts.len())
            .map(SortId)
            .filter(|sort| model[*sort].origin != Origin::Internal && !model[*sort].name.text.is_empty())
        {
            self.sort_name(sort);
        }
        let constant = |(position, synonym): (usize, &Synonym)| {
            let (ty, value) = (self.ty(synonym.sort), self.constant(&synonym.value, synonym.sort));
            let (name, doc) = (&self.names.synonyms[position], super::text::doc(&comment_of(&synonym.name)));
            quote!(#doc pub const #name: #ty = #value;)
        };
        model.synonyms.iter().enumerate().map(constant).collect()
    }
}
