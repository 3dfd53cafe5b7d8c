//! The traits of generated types. One that holds a built-in sort which is secret has its `Debug`
//! written out, since that sort's Rust type is not ours to change.

use super::Emitter;
use super::machine::{Variant, positional};
use super::names::ident;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use sdlgen_front::model::*;

/// What stands before a type, and after it.
pub(super) struct Traits {
    pub attributes: TokenStream,
    pub debug: Option<TokenStream>,
}

impl Traits {
    /// `more` comes after `Clone`, `Copy`, `Debug` and `PartialEq`.
    pub fn new(
        is_copy: bool,
        debug: Option<TokenStream>,
        more: &[&str],
        given: &[syn::Attribute],
    ) -> Self {
        let usual = [
            Some("Clone"),
            is_copy.then_some("Copy"),
            debug.is_none().then_some("Debug"),
            Some("PartialEq"),
        ];
        let taken = crate::wishes::derived_by(given);
        let all = usual.into_iter().flatten().chain(more.iter().copied());
        let derived = all
            .filter(|name| !taken.iter().any(|own| own == name))
            .map(ident);
        let attributes = quote!(#[derive(#(#derived),*)]);
        Self { attributes, debug }
    }
}

fn debug_impl(name: &Ident, body: &TokenStream) -> TokenStream {
    quote! {
        impl core::fmt::Debug for #name {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result { #body }
        }
    }
}

impl Emitter<'_> {
    /// Whether a sort is a secret built-in one, a subtype of one, or a collection of such.
    pub fn is_masked(&self, sort: SortId) -> bool {
        let model = self.model;
        let secrets = &model.options.secret_sorts;
        let is_within = |outer: SortId| match (model.bounds(sort), model.bounds(outer)) {
            (Some(own), Some(outer)) => outer.0 <= own.0 && own.1 <= outer.1,
            _ => true,
        };
        let covers = |outer: SortId| {
            secrets.iter().any(|secret| model[outer].name.is(secret))
                && model.fits(sort, outer)
                && is_within(outer)
        };
        let inner = model.element(sort).or(model.held(sort));
        !secrets.is_empty()
            && ((1..=SortId::CHARSTRING.0).map(SortId).any(covers)
                || inner.is_some_and(|inner| self.is_masked(inner)))
    }

    /// `None` if it can be derived. A field without a sort is the machine's own.
    pub fn struct_debug(
        &self,
        name: &Ident,
        fields: &[(Ident, Option<SortId>)],
    ) -> Option<TokenStream> {
        let is_masked = |sort: &Option<SortId>| sort.is_some_and(|own| self.is_masked(own));
        fields.iter().find(|(_, sort)| is_masked(sort))?;
        let shown = fields.iter().map(|(field, sort)| {
            let text = field.to_string();
            match is_masked(sort) {
                true => quote!(field(#text, &rt::support::Secret)),
                false => quote!(field(#text, &self.#field)),
            }
        });
        let text = name.to_string();
        Some(debug_impl(
            name,
            &quote!(f.debug_struct(#text) #(.#shown)* .finish()),
        ))
    }

    pub fn enum_debug(&self, name: &Ident, variants: &[Variant]) -> Option<TokenStream> {
        let mut all = variants.iter().flat_map(|own| &own.sorts);
        all.find(|sort| self.is_masked(**sort))?;
        let arms = variants.iter().map(|own| {
            let sorts = &own.sorts;
            let value = |(sort, name): (&SortId, Ident)| match self.is_masked(*sort) {
                true => (quote!(_), quote!(&rt::support::Secret)),
                false => (quote!(#name), quote!(#name)),
            };
            let (bindings, shown): (Vec<_>, Vec<_>) =
                sorts.iter().zip(positional(sorts.len())).map(value).unzip();
            let pattern = own.holding(&quote!(Self), &bindings);
            let text = own.name.to_string();
            let fields = own.fields.iter().map(|(field, _)| field.to_string());
            match own.fields.is_empty() {
                true => quote!(#pattern => f.debug_tuple(#text) #(.field(#shown))* .finish()),
                false => {
                    quote!(#pattern => f.debug_struct(#text) #(.field(#fields, #shown))* .finish())
                }
            }
        });
        Some(debug_impl(name, &quote!(match self { #(#arms),* })))
    }

    pub fn are_copy<'s>(&self, sorts: impl IntoIterator<Item = &'s SortId>) -> bool {
        sorts.into_iter().all(|sort| self.model[*sort].is_copy)
    }

    /// The values that these references lead to.
    pub fn owned(&self, references: &[Ident], sorts: &[SortId]) -> Vec<TokenStream> {
        let value = |(name, sort): (&Ident, &SortId)| match self.model[*sort].is_copy {
            true => quote!(*#name),
            false => quote!(#name.clone()),
        };
        references.iter().zip(sorts).map(value).collect()
    }
}
