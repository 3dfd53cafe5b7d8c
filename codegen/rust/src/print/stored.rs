//! The text of a machine's `rt::stored::Stored`.

use super::bodies::{function_tokens, tokens};
use super::leaves::{ident, number};
use crate::ir::template::Stored;
use crate::ir::{Expr, Name};
use proc_macro2::TokenStream;
use quote::quote;

fn hashes(entries: &[(String, u32)]) -> TokenStream {
    let names = entries.iter().map(|(name, _)| name);
    let hashes = entries.iter().map(|(_, hash)| number(*hash));
    quote!(&[#((#names, #hashes)),*])
}

fn keys(keys: &[Name]) -> impl Iterator<Item = &str> {
    keys.iter().map(|key| &**key)
}

fn arms(fields: &[(Name, Expr)]) -> TokenStream {
    let keys = fields.iter().map(|(key, _)| &**key);
    let values = fields.iter().map(|(_, value)| tokens(value));
    quote!(#(#keys => #values,)*)
}

fn shape(stored: &Stored) -> TokenStream {
    let name = &*stored.machine;
    let identity = number(stored.identity);
    let parts = hashes(&stored.parts);
    let signals = hashes(&stored.signals);
    let fields = keys(&stored.fields);
    let unheld = keys(&stored.unheld);
    let fingerprint = number(stored.fingerprint.unwrap_or_default());
    let fields_of_format_1 = keys(&stored.fields_of_format_1);
    quote! {
        rt::stored::Shape {
            name: #name,
            identity: #identity,
            parts: #parts,
            signals: #signals,
            fields: &["model" #(, #fields)*],
            unheld: &[#(#unheld),*],
            fingerprint: #fingerprint,
            fields_of_format_1: &["model" #(, #fields_of_format_1)*],
        }
    }
}

fn unsound_field(checks: &[(Name, Expr)]) -> Option<TokenStream> {
    checks.first()?;
    let keys = checks.iter().map(|(key, _)| &**key);
    let tests = checks.iter().map(|(_, test)| tokens(test));
    Some(quote! {
        #[allow(clippy::all, unused_variables)]
        fn unsound_field(&self) -> Option<&'static str> {
            #(if !(#tests) { return Some(#keys); })*
            None
        }
    })
}

pub fn stored(stored: &Stored, gate: &TokenStream) -> syn::Result<TokenStream> {
    let machine = ident(&stored.machine);
    let shape = shape(stored);
    let is_system = stored.is_system.then(|| {
        quote!(
            const IS_SYSTEM: bool = true;
        )
    });
    let blank = tokens(&stored.blank);
    let unsound_field = unsound_field(&stored.checks);
    let place = stored.place.as_ref().map(function_tokens).transpose()?;
    let lints = quote!(#[allow(clippy::all, unreachable_patterns, unused_mut, unused_variables)]);
    let place = place.map(|method| quote!(#lints #method));
    let puts = arms(&stored.puts);
    let takes = arms(&stored.takes);
    Ok(quote! {
        #gate
        impl rt::stored::Stored for #machine {
            const SHAPE: &'static rt::stored::Shape = &#shape;
            #is_system
            fn blank() -> Self { #blank }
            #unsound_field
            #place
            fn put<S: rt::serde::Serializer>(&self, field: &str, to: S) -> Result<S::Ok, S::Error> {
                match field { #puts _ => rt::stored::put_unheld(field, to) }
            }
            fn take<'de, S: rt::serde::Deserializer<'de>>(&mut self, field: &str, from: S) -> Result<(), S::Error> {
                match field { #takes _ => rt::stored::take_unheld(field, from) }
            }
        }
        #gate
        rt::serde_for_machine!(#machine);
    })
}
