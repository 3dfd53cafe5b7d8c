//! The parameters of `start` as a struct, so that a caller can give them by name.

use super::Emitter;
use super::names::Case;
use super::text::doc;
use crate::emit::docs;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use sdlgen_front::model::*;

#[derive(Default)]
pub(super) struct ByName {
    pub definition: TokenStream,
    pub method: TokenStream,
}

impl Emitter<'_> {
    pub fn start_by_name(&mut self, parameters: &[(Ident, VariableId)], method: &Ident) -> ByName {
        if parameters.is_empty() {
            return ByName::default();
        }
        let model = self.model;
        let types = &mut self.names.types;
        let own = || types.add("Parameters", Case::Camel);
        let name = self.names.parameters.get_or_insert_with(own).clone();
        let mut fields = Vec::new();
        let mut defaults = Vec::new();
        for (field, variable) in parameters {
            let own = &model[*variable];
            let doc = doc(&docs::of_variable(model, own));
            let ty = self.ty(own.sort);
            fields.push(quote!(#doc pub #field: #ty));
            let initial = model[own.sort]
                .has_initial
                .then(|| self.constant(&own.initial, own.sort));
            defaults.push(initial.map(|value| quote!(#field: #value)));
        }
        let default = defaults.into_iter().collect::<Option<Vec<_>>>().map(|values| {
            quote!(#[allow(clippy::derivable_impls)] impl Default for #name { fn default() -> Self { Self { #(#values),* } } })
        });
        let sorts = parameters
            .iter()
            .map(|(field, own)| (field.clone(), Some(model[*own].sort)));
        let debug = self.struct_debug(&name, &sorts.collect::<Vec<_>>());
        let super::derives::Traits { attributes, debug } =
            super::derives::Traits::new(false, debug, &[], &[]);
        let names = parameters.iter().map(|(field, _)| field);
        ByName {
            definition: quote! {
                /// What the machine is started with.
                #attributes
                pub struct #name { #(#fields),* }
                #default #debug
            },
            method: quote! {
                /// As `start`, with the parameters by name.
                ///
                /// # Errors
                /// As for `start`.
                pub fn #method(parameters: #name, host: &mut (impl Host + ?Sized)) -> Result<Self, rt::Fault> {
                    Self::start(#(parameters.#names,)* host)
                }
            },
        }
    }
}
