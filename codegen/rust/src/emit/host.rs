//! The `Host` traits: what generated code asks of the program around it.

use super::Emitter;
use super::names::{Case, Namespace};
use super::text::{doc, own_doc};
use crate::emit::docs;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use sdlgen_front::model::*;
use std::collections::BTreeSet;

#[derive(Clone, Default)]
pub(super) struct Asks {
    pub externals: BTreeSet<ExternalId>,
    pub writes: bool,
}

impl Asks {
    pub fn of_functions(model: &Model) -> Self {
        let mut asks = Self::default();
        for node in model
            .reachable(model.functions.iter().map(|id| model[*id].start))
            .into_iter()
            .map(|node| &model[node])
        {
            asks.writes |= matches!(node.action, Action::Write { .. });
            node.args.iter().for_each(|arg| {
                arg.visit(&mut |part| {
                    asks.externals.extend(if let Op::External(id) = part.op {
                        Some(id)
                    } else {
                        None
                    })
                })
            });
        }
        asks
    }

    pub fn is_empty(&self) -> bool {
        self.externals.is_empty() && !self.writes
    }

    pub fn add(&mut self, other: &Self) {
        self.externals.extend(&other.externals);
        self.writes |= other.writes;
    }
}

impl Emitter<'_> {
    /// With several processes, procedures outside them have a trait of their own.
    pub fn has_shared_host(&self) -> bool {
        !self.model.is_single() && !self.shared.is_empty()
    }

    pub fn shared_host_name(&self) -> TokenStream {
        if self.model.is_single() || self.model.processes.is_empty() {
            quote!(Host)
        } else {
            quote!(SharedHost)
        }
    }

    pub fn shared_host(&mut self) -> Option<TokenStream> {
        let name = self.shared_host_name();
        let lints = super::names::method_lints();
        let methods = self
            .has_shared_host()
            .then(|| self.host_methods(&self.shared.clone()))?;
        Some(
            quote!(#[doc = " What the procedures outside any process ask of the program around them."] #lints pub trait #name { #methods }),
        )
    }

    /// What a host with these needs has in its own trait, and whether it is a `SharedHost` too.
    pub fn own_asks(&self, mut asks: Asks) -> (Asks, bool) {
        if self.model.is_single() {
            asks.add(&self.shared);
            return (asks, false);
        }
        let is_shared = asks.writes && self.shared.writes
            || !asks.externals.is_disjoint(&self.shared.externals);
        (
            Asks {
                externals: &asks.externals - &self.shared.externals,
                writes: asks.writes && !self.shared.writes,
            },
            is_shared,
        )
    }

    pub fn asks_of(&self, process: ProcessId) -> (Asks, bool) {
        let uses = &self.model[process].uses;
        self.own_asks(Asks {
            externals: uses.externals.clone(),
            writes: uses.writes,
        })
    }

    /// A method's signature, and the names of its parameters.
    pub fn signature(&mut self, id: ExternalId) -> (TokenStream, Vec<Ident>) {
        let external = &self.model[id];
        let mut namespace = Namespace::without("reply");
        let names: Vec<_> = external
            .parameters
            .iter()
            .map(|parameter| namespace.add(&parameter.name.text, Case::Snake))
            .collect();
        let ty = |parameter: &Parameter| {
            (parameter.mode != Mode::In)
                .then(|| quote!(&mut))
                .into_iter()
                .chain([self.ty(parameter.sort)])
                .collect::<TokenStream>()
        };
        let types: Vec<_> = external.parameters.iter().map(ty).collect();
        let result = external
            .result
            .map(|sort| self.ty(sort))
            .map(|ty| quote!(-> #ty));
        let name = &self.names.externals[id.0];
        let receiver = if external.kind == ExternalKind::Setting {
            quote!(&self)
        } else {
            quote!(&mut self)
        };
        (
            quote!(fn #name(#receiver #(, #names: #types)*) #result),
            names,
        )
    }

    pub fn host_methods(&mut self, asks: &Asks) -> TokenStream {
        let method = |id: &ExternalId| {
            let external = &self.model[*id];
            let (signature, _) = self.signature(*id);
            let doc = doc(&docs::of_external(self.model, external));
            quote!(#doc #signature;)
        };
        let methods: TokenStream = asks.externals.iter().map(method).collect();
        let doc = own_doc("Takes what `write` and `writeln` print.");
        let write = asks
            .writes
            .then(|| quote!(#doc fn write(&mut self, _text: core::fmt::Arguments<'_>) {}));
        quote!(#methods #write)
    }

    /// The methods of a trait, passed on to `self.host`.
    pub fn forwarded(&mut self, asks: &Asks) -> TokenStream {
        let method = |id: &ExternalId| {
            let (signature, parameters) = self.signature(*id);
            let name = &self.names.externals[id.0];
            quote!(#signature { self.host.#name(#(#parameters),*) })
        };
        let methods: TokenStream = asks.externals.iter().map(method).collect();
        let write = asks.writes.then(|| {
            quote!(
                fn write(&mut self, text: core::fmt::Arguments<'_>) {
                    self.host.write(text);
                }
            )
        });
        quote!(#methods #write)
    }

    /// A `Host` trait with `output`, the given methods, and what is asked.
    pub fn host_trait(
        &mut self,
        (asks, is_shared): &(Asks, bool),
        supertrait: Option<TokenStream>,
        provided: &TokenStream,
    ) -> TokenStream {
        let methods = self.host_methods(asks);
        let bounds: Vec<_> = is_shared
            .then(|| quote!(SharedHost))
            .into_iter()
            .chain(supertrait)
            .collect();
        let shared = (!bounds.is_empty()).then(|| quote!(: #(#bounds)+*));
        let lints = (!asks.externals.is_empty()).then(super::names::method_lints);
        let sink = (asks.externals.is_empty() && !is_shared).then(|| {
            quote!(
                impl<S: rt::Sink<Output>> Host for S {
                    fn output(&mut self, output: Output) {
                        self.put(output);
                    }
                }
            )
        });
        let doc = own_doc(if sink.is_some() {
            "Takes what the machine does. A closure or a `Vec` serves."
        } else {
            "Takes what the machine does, and answers what it asks."
        });
        quote! {
            #doc
            #lints pub trait Host #shared {
                /// Takes a signal that the machine sends.
                fn output(&mut self, output: Output);
                #methods #provided
            }
            #sink
        }
    }
}
