//! Graphs of actions as Rust functions.

mod actions;
mod assignment;
mod blocks;
mod calls;
mod convert;
mod decisions;
mod expr;
pub(super) mod flow;
mod frames;
mod in_place;
mod inlining;
mod lives;
mod locals;
mod loops;
mod mentions;
mod operators;
mod outline;
mod points;
mod presence;
mod procedures;
mod render;
mod statement;
mod structure;
mod syntax;
mod walks;

pub(super) use actions::{variant, variant_with};
pub(super) use convert::whole_seconds;
pub(super) use inlining::count_calls;
pub(super) use locals::Given;
pub(super) use outline::Step;
pub(super) use statement::{Arm, Pattern, Statement};
pub(super) use syntax::Code;

use super::Emitter;
use super::machine::Storage;
use super::names::ident;
use super::text::body_marker;
use inlining::{Advice, Called};
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use sdlgen_front::ids::HashMap;
use sdlgen_front::model::*;
use sdlgen_front::source::Span;
use std::collections::BTreeSet;

/// What a function must be given, and whether it can fault.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Needs {
    pub reads: bool,
    pub writes: bool,
    pub host: bool,
    pub fuel: bool,
    pub faults: bool,
    /// The variables of other procedures that it assigns.
    pub assigns: BTreeSet<VariableId>,
}

#[derive(Clone)]
pub(super) struct Callee {
    pub name: Ident,
    pub is_method: bool,
    pub needs: Needs,
    /// Its size, if its callers hold a copy of it.
    pub copied: usize,
}

/// What the functions of one machine share.
#[derive(Default)]
pub(super) struct Scope {
    pub process: Option<ProcessId>,
    pub fields: HashMap<VariableId, Ident>,
    pub has_queue: bool,
    /// Whether some input is so large that its methods take it by reference.
    pub borrows_input: bool,
    /// The inputs that `*` does not stand for.
    pub unlisted: Vec<SignalId>,
    /// Whether a timer may be set to a time that has already come.
    pub sets_to_now: bool,
    pub storage: Storage,
    pub segments: HashMap<NodeId, Segment>,
}

impl Scope {
    /// What stands before an input that is passed to one of the machine's own methods.
    pub fn input_borrow(&self) -> Option<TokenStream> {
        self.borrows_input.then(|| quote!(&))
    }
}

/// The function that a shared node begins.
pub(super) struct Segment {
    pub callee: Callee,
    /// The node's number, if the function has several beginnings.
    pub position: Option<usize>,
    pub parameters: Vec<VariableId>,
}

/// One function, while it is being written.
pub(super) struct Function<'e, 'm> {
    pub emitter: &'e mut Emitter<'m>,
    pub model: &'m Model,
    pub scope: &'e Scope,
    procedure: Option<ProcedureId>,
    pub needs: Needs,
    body: locals::Body,
    /// The fields that tests around the current step have found, the innermost last.
    bound: Vec<Option<presence::Bound>>,
    /// The lives whose value the current step is a part of.
    valued: Vec<usize>,
    /// A sheet may change a value that it never reads again.
    has_idle_change: bool,
    /// The size of its steps so far, as `inlining` counts it.
    size: usize,
}

impl<'e, 'm> Function<'e, 'm> {
    pub fn new(
        emitter: &'e mut Emitter<'m>,
        scope: &'e Scope,
        procedure: Option<ProcedureId>,
    ) -> Self {
        let model = emitter.model;
        Self {
            emitter,
            model,
            scope,
            procedure,
            needs: Needs::default(),
            body: Default::default(),
            bound: Vec::new(),
            valued: Vec::new(),
            has_idle_change: false,
            size: 0,
        }
    }

    pub fn fault(&mut self, kind: &str, span: Span) -> TokenStream {
        self.needs.faults = true;
        self.emitter.fault(kind, span)
    }

    pub fn burn(&mut self, steps: u32, span: Span) -> TokenStream {
        self.needs.fuel = true;
        let fault = self.fault("endless", span);
        let steps = super::text::number(steps.into());
        quote!(fuel.burn(#steps).ok_or(#fault)?;)
    }

    /// A field of the machine.
    pub fn field(&mut self, name: &str, is_written: bool) -> TokenStream {
        self.needs.reads = true;
        self.needs.writes |= is_written;
        let name = ident(name);
        quote!(self.#name)
    }

    pub fn host(&mut self) -> TokenStream {
        self.needs.host = true;
        quote!(host)
    }

    pub fn is_shared(&self, node: NodeId) -> bool {
        self.scope.segments.contains_key(&node)
    }

    pub fn is_field(&self, variable: VariableId) -> bool {
        self.scope.fields.contains_key(&variable)
    }

    /// Calls a function, and comes to need what it needs.
    pub fn call(&mut self, callee: &Callee, arguments: &[TokenStream]) -> Code {
        let name = &callee.name;
        let needs = &callee.needs;
        self.needs.reads |= needs.reads;
        self.needs.writes |= needs.writes;
        let target = match (needs.reads, callee.is_method) {
            (true, _) => quote!(self.#name),
            (false, true) => quote!(Self::#name),
            (false, false) => quote!(#name),
        };
        self.call_on(&target, needs, arguments)
    }

    pub fn call_on(
        &mut self,
        target: &TokenStream,
        needs: &Needs,
        arguments: &[TokenStream],
    ) -> Code {
        self.needs.host |= needs.host;
        self.needs.fuel |= needs.fuel;
        self.needs.faults |= needs.faults;
        let arguments = arguments
            .iter()
            .cloned()
            .chain(needs.host.then(|| quote!(host)))
            .chain(needs.fuel.then(|| quote!(fuel)));
        let call = quote!(#target(#(#arguments),*));
        if needs.faults {
            Code::tried(call)
        } else {
            Code::atom(call)
        }
    }

    /// The finished function. `exit` is what it gives when its statements run out.
    pub fn finish(
        self,
        heading: Heading,
        body: Vec<Statement>,
        exit: Option<TokenStream>,
    ) -> (TokenStream, Callee) {
        let block = render::render(body, exit, self.needs.faults);
        let Heading {
            opening,
            name,
            parameters,
            result,
            called,
        } = heading;
        let advice = called.map_or(Advice::None, |called| Advice::new(self.size, called));
        let needs = self.needs;
        let receiver = needs.reads.then(|| {
            if needs.writes {
                quote!(&mut self)
            } else {
                quote!(&self)
            }
        });
        let host = if self.scope.process.is_some() {
            quote!(Host)
        } else {
            self.emitter.shared_host_name()
        };
        let extras = needs
            .host
            .then(|| quote!(host: &mut (impl #host + ?Sized)))
            .into_iter()
            .chain(needs.fuel.then(|| quote!(fuel: &rt::support::Fuel)));
        let parameters: Vec<_> = receiver
            .into_iter()
            .chain(parameters)
            .chain(extras)
            .collect();
        let result = match (result, needs.faults) {
            (result, true) => result
                .or(Some(quote!(())))
                .map(|result| quote!(-> Result<#result, rt::Fault>)),
            (result, false) => result.map(|result| quote!(-> #result)),
        };
        let body = body_marker(self.emitter.bodies.len());

        self.emitter.bodies.push(Some(block));
        let stores = self
            .has_idle_change
            .then(|| quote!(#[allow(unused_assignments, unused_variables)]));
        (
            quote!(#advice #stores #opening fn #name(#(#parameters),*) #result { #body }),
            Callee {
                name,
                is_method: self.scope.process.is_some(),
                needs,
                copied: advice.copied(self.size),
            },
        )
    }
}

pub(super) struct Heading {
    /// Doc comments, attributes and visibility.
    pub opening: TokenStream,
    pub name: Ident,
    pub parameters: Vec<TokenStream>,
    pub result: Option<TokenStream>,
    /// `None` for what its callers are never asked to hold a copy of.
    pub called: Option<Called>,
}
