//! The text of each template.

use super::bodies::tokens;
use super::encodings::encoding;
use super::leaves::{count, given, ident, number, ty};
use super::recorder::recorder;
use super::scenarios::scenarios;
use super::stored::stored;
use crate::ir::template::{Accessor, OptionsCheck, SparseArray, Template};
use crate::ir::{Name, Type};
use proc_macro2::TokenStream;
use quote::quote;

pub fn cfg(feature: Option<&str>) -> TokenStream {
    let feature = feature.into_iter();
    quote!(#(#[cfg(feature = #feature)])*)
}

pub fn template(template: &Template) -> syn::Result<TokenStream> {
    Ok(match template {
        Template::Prelude(features) => prelude(features),
        Template::Import(module, names) => import(module, names),
        Template::Options(name, values) => {
            let name = ident(name);
            let count = count(values.len());
            let values = values.iter().copied().map(number);
            quote!(#[doc(hidden)] pub const #name: [u64; #count] = [#(#values),*];)
        }
        Template::OptionsCheck(check) => options_check(check),
        Template::Literals(name, all) => literals(name, all),
        Template::Ordinal(name, variants) => ordinal(name, variants),
        Template::Accessors(name, all) => accessors(name, all),
        Template::SparseArray(array) => sparse_array(array),
        Template::Print(name, body) => {
            formatting(&quote!(rt::support::Print), "print", name, &tokens(body))
        }
        Template::Debug(name, body) => {
            formatting(&quote!(core::fmt::Debug), "fmt", name, &tokens(body))
        }
        Template::Sink => quote! {
            impl<S: rt::Sink<Output>> Host for S {
                fn output(&mut self, output: Output) { self.put(output); }
            }
        },
        Template::Observers => observers(),
        Template::Observer => observer(),
        Template::Link(arguments, processes) => link(arguments, *processes),
        Template::Stored(machine) => stored(machine, &cfg(machine.feature.as_deref()))?,
        Template::Display(name, body) => {
            formatting(&quote!(core::fmt::Display), "fmt", name, &tokens(body))
        }
        Template::Encoding(item) => encoding(item),
        Template::Recorder(host) => recorder(host)?,
        Template::Scenarios(module) => scenarios(module)?,
    })
}

fn prelude(features: &[&str]) -> TokenStream {
    let features = features.iter().map(|feature| ident(feature));
    quote! {
        #[allow(unused_imports)]
        use sdlgen_runtime::{self as rt, Initial as _, support::Arithmetic as _};
        rt::require!(version 6);
        #(rt::require!(#features);)*
    }
}

fn import(module: &str, names: &[(Name, Name)]) -> TokenStream {
    let module = given(module);
    let names = names.iter().map(|(there, here)| {
        let renamed = (there != here).then(|| ident(here)).into_iter();
        let there = ident(there);
        quote!(#there #(as #renamed)*)
    });
    quote!(#[allow(unused_imports)] pub use #module::{#(#names),*};)
}

fn options_check(check: &OptionsCheck) -> TokenStream {
    let name = ident(&check.constant);
    let length = count(check.count);
    let module = given(&check.module);
    let checks = check.checks.iter().map(|(position, value, message)| {
        let position = count(*position);
        let value = number(*value);
        quote!(assert!(matches!(#name[#position], 0 | #value), "{}", #message);)
    });
    // The module's constant hides this one, which is for a module that has none.
    quote! {
        #[allow(dead_code, unused_imports, clippy::all)]
        const _: () = {
            const #name: [u64; #length] = [0; #length];
            { use #module::*; #(#checks)* }
        };
    }
}

fn literals(name: &str, literals: &[(Name, i64)]) -> TokenStream {
    let name = ident(name);
    let count = count(literals.len());
    let members: Vec<_> = literals.iter().map(|(member, _)| ident(member)).collect();
    let numbers = || literals.iter().map(|(_, number)| *number);
    let numbering = match numbers().eq(0..literals.len() as i64) {
        true => quote!(self as i64),
        false => {
            let numbers = numbers().map(number);
            quote!(match self { #(Self::#members => #numbers),* })
        }
    };
    quote! {
        impl #name {
            /// Each literal, in the order declared.
            pub const ALL: [Self; #count] = [#(Self::#members),*];
            /// The literal's number.
            pub const fn number(self) -> i64 { #numbering }
        }
        impl TryFrom<i64> for #name {
            type Error = rt::InvalidValue;
            fn try_from(number: i64) -> Result<Self, rt::InvalidValue> {
                Self::ALL.into_iter().find(|literal| literal.number() == number).ok_or(rt::InvalidValue::default())
            }
        }
        impl rt::Ordinal for #name {
            fn position(self) -> usize { self as usize }
            fn at(position: usize) -> Option<Self> { Self::ALL.get(position).copied() }
        }
    }
}

fn ordinal(name: &str, variants: &[Name]) -> TokenStream {
    let name = ident(name);
    let variants = variants.iter().map(|variant| ident(variant));
    quote! {
        impl rt::Ordinal for #name {
            fn position(self) -> usize { self as usize }
            fn at(position: usize) -> Option<Self> { [#(Self::#variants),*].get(position).copied() }
        }
    }
}

fn accessors(name: &str, accessors: &[Accessor]) -> TokenStream {
    let name = ident(name);
    let methods = accessors.iter().map(|accessor| {
        let variant = ident(&accessor.variant);
        let reader = ident(&accessor.reader);
        let writer = ident(&accessor.writer);
        let of = ty(&accessor.ty);
        let body = match accessors.len() {
            1 => quote!(let Self::#variant(value) = self; Some(value)),
            _ => quote!(if let Self::#variant(value) = self { Some(value) } else { None }),
        };
        quote! {
            /// The value, if this is the alternative held.
            pub fn #reader(&self) -> Option<&#of> { #body }
            /// The same, to change.
            pub fn #writer(&mut self) -> Option<&mut #of> { #body }
        }
    });
    quote!(impl #name { #(#methods)* })
}

/// These do what the methods of `Data` do to a sparse array's values.
fn sparse_array(array: &SparseArray) -> TokenStream {
    let name = ident(&array.name);
    let index = ty(&array.index);
    let item = ty(&array.item);
    let entry = ty(&array.entry);
    let list = ty(&array.list);
    quote! {
        impl #name {
            /// The item at an index, to look at.
            pub fn at(&self, index: #index) -> &#item {
                let entry = self.entries.iter().find(|entry| entry.index == index);
                entry.map_or(&self.rest, |entry| &entry.item)
            }
            /// The item at an index.
            pub fn get(&self, index: #index) -> #item { *self.at(index) }
            /// The array with this item at an index, unless that takes one entry too many.
            pub fn with(&self, index: #index, item: #item) -> Option<Self> {
                let before = self.entries.iter().filter(|entry| entry.index < index).copied();
                let own = PartialEq::ne(&item, &self.rest).then_some(#entry { index, item });
                let after = self.entries.iter().filter(|entry| entry.index > index).copied();
                let entries = #list::new(before.chain(own).chain(after))?;
                Some(Self { rest: self.rest, entries })
            }
        }
    }
}

fn formatting(of_trait: &TokenStream, method: &str, name: &str, body: &TokenStream) -> TokenStream {
    let method = ident(method);
    let name = ident(name);
    quote! {
        impl #of_trait for #name {
            fn #method(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result { #body }
        }
    }
}

fn observers() -> TokenStream {
    quote! {
        /// Is told of each step of a process, for a log. By default it costs nothing, or with the runtime's feature `tracing` traces it.
        fn observe<S: core::fmt::Debug, I: core::fmt::Debug>(&mut self, process: &'static str, step: rt::Step<'_, S, I>)
        where Self: Sized { step.trace(process); }
        /// Is told of each signal that one process sends to another.
        fn observe_signal(&mut self, _from: &'static str, _to: &'static str, _signal: &impl core::fmt::Debug)
        where Self: Sized {}
    }
}

fn observer() -> TokenStream {
    let shown = quote!(rt::support::Shown<'_>);
    let step =
        quote!(fn _step(&mut self, process: &'static str, step: rt::Step<'_, #shown, #shown>));
    let signal =
        quote!(fn _signal(&mut self, from: &'static str, to: &'static str, signal: #shown));
    quote! {
        /// Each host has this by itself.
        #[doc(hidden)]
        pub trait _Observer { #step; #signal; }
        impl<H: Host> _Observer for H {
            #step { Host::observe(self, process, step); }
            #signal { Host::observe_signal(self, from, to, &signal); }
        }
    }
}

fn link(queue: &[Type], processes: usize) -> TokenStream {
    let queue = queue.iter().map(ty);
    let processes = count(processes);
    quote! {
        /// The signals under way.
        type _Queue<'b> = rt::support::MessageQueue<'b, #(#queue),*>;
        /// The host of each process: it queues what is for another, and passes on the rest.
        #[allow(dead_code)]
        struct Link<'a, 'b, H: ?Sized> {
            own: rt::Pid,
            queue: &'a mut _Queue<'b>,
            census: &'a mut rt::support::Census<#processes>,
            tickets: &'a mut rt::support::Ticket,
            host: &'a mut H,
        }
    }
}
