//! Procedures without states, as functions and methods.

use super::flow::Flow;
use super::inlining::{Called, is_taken_apart};
use super::{Callee, Function, Given, Heading, Needs, Scope, Statement};
use crate::emit::Emitter;
use crate::emit::docs;
use crate::emit::names::{Case, Namespace};
use crate::emit::text::{doc, number};
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use sdlgen_front::model::*;
use sdlgen_front::source::Span;
use std::collections::BTreeSet;

/// A larger value is passed by reference.
const LARGEST_COPIED: u64 = 32;

pub(in crate::emit) fn is_large(model: &Model, sort: SortId) -> bool {
    model[sort].bytes > LARGEST_COPIED || !model[sort].is_copy
}

/// Whether a sort's values have parts, of which a reader may need only some.
pub(super) fn is_compound(model: &Model, sort: SortId) -> bool {
    !model.fields(sort).is_empty() || model.list(sort).is_some() || is_large(model, sort)
}

/// Whether an `in` parameter is passed by reference. Public signatures depend on this rule.
pub(super) fn is_borrowed(model: &Model, parameter: VariableId) -> bool {
    model[parameter].role == Role::Parameter(Mode::In) && is_large(model, model[parameter].sort)
}

impl Emitter<'_> {
    /// Writes procedures, which come callees first. A machine gives its scope and its methods' names.
    pub fn procedures(
        &mut self,
        ids: &[ProcedureId],
        mut machine: Option<(&Scope, &mut Namespace)>,
    ) -> TokenStream {
        let model = self.model;
        let outside = Scope::default();
        let mut items = TokenStream::new();
        let own = ids.iter().map(|id| &model[*id]);
        let exported: BTreeSet<Span> = own
            .filter(|own| own.is_public)
            .map(|own| own.name.span)
            .collect();
        // A copy of an exported procedure for one call must leave it its name.
        let method_text =
            |own: &Procedure| match !own.is_public && exported.contains(&own.name.span) {
                true => format!("{}_in_place", own.name),
                false => own.name.text.clone(),
            };
        for group in
            ids.chunk_by(|a, b| model[*a].circle.is_some() && model[*a].circle == model[*b].circle)
        {
            let mut names = Vec::new();
            for id in group {
                let name = machine.as_mut().map_or_else(
                    || self.names.functions[id].clone(),
                    |(_, methods)| methods.add(&method_text(&model[*id]), Case::Snake),
                );
                self.procedures.insert(
                    *id,
                    Callee {
                        name: name.clone(),
                        is_method: machine.is_some(),
                        needs: Needs::default(),
                        copied: 0,
                    },
                );
                names.push(name);
            }
            let scope = machine.as_ref().map_or(&outside, |(scope, _)| *scope);
            // Each round may show that a procedure needs more, and those that call it with it.
            let mut written = TokenStream::new();
            let sheets = self
                .imports
                .functions
                .contains_key(&group[0])
                .then(|| self.sheets.clone());
            let mut is_settled = false;
            while !std::mem::replace(&mut is_settled, true) {
                written = TokenStream::new();
                for (id, name) in group.iter().zip(&names) {
                    let (function, mut callee) = self.procedure(*id, scope);
                    let own = &model[*id];
                    let known = &self.procedures[id];
                    if own.is_public && callee.needs.fuel && callee.name == *name {
                        let text = format!("{name}_counted");
                        callee.name = machine
                            .as_mut()
                            .map_or(&mut self.names.values, |(_, methods)| methods)
                            .add(&text, Case::Snake);
                        self.names
                            .not_for_locals
                            .add(&callee.name.to_string(), Case::Snake);
                        is_settled = false;
                    } else if own.is_public && callee.needs.fuel {
                        is_settled &= callee.needs == known.needs;
                        written.extend(self.entrance(*id, name, &callee));
                    } else {
                        is_settled &= callee.needs == known.needs
                            || own.circle.is_none() && own.captures.is_empty();
                    }
                    written.extend(function);
                    self.procedures.insert(*id, callee);
                }
            }
            match sheets.zip(self.function_source(group[0])) {
                // It was written only to learn what it needs.
                Some((sheets, source)) => {
                    self.sheets = sheets;
                    self.imports.take(source, &names[0]);
                }
                None => items.extend(written),
            }
        }
        items
    }

    fn parameter_type(&mut self, parameter: VariableId) -> TokenStream {
        let ty = self.ty(self.model[parameter].sort);
        match self.model[parameter].role {
            Role::Parameter(Mode::InOut | Mode::Out) => quote!(&mut #ty),
            _ if is_borrowed(self.model, parameter) => quote!(&#ty),
            _ => ty,
        }
    }

    fn procedure(&mut self, id: ProcedureId, scope: &Scope) -> (TokenStream, Callee) {
        let model = self.model;
        let known = self.procedures[&id].clone();
        let own = &model[id];
        let flow = Flow::new(model, &[model[id].start], &Default::default());
        let roots: Vec<_> = (1..flow.nodes.len())
            .filter(|node| {
                flow.roots[*node] == *node && (*node == 1 || !flow.is_trivial(model, *node))
            })
            .collect();
        let mut function = Function::new(self, scope, Some(id));
        let mut parameters = Vec::new();
        let mut body = Vec::new();
        let steps = function.plan(&flow, &roots);
        for variable in own.parameters.iter().chain(&own.captures) {
            let sort = model[*variable].sort;
            let ty = function.emitter.ty(sort);
            let is_captured = own.captures.contains(variable);
            let is_assigned = function.body.mentions.changes.contains_key(variable);
            let (ty, given) = match model[*variable].role {
                _ if is_captured && (is_assigned || known.needs.assigns.contains(variable)) => {
                    (quote!(&mut #ty), Given::Mutable)
                }
                Role::Parameter(Mode::InOut | Mode::Out) if !is_captured => {
                    (quote!(&mut #ty), Given::Mutable)
                }
                _ if is_large(model, sort) => (quote!(&#ty), Given::Shared),
                _ => (ty, Given::Value),
            };
            let name = function.receive(*variable, given, &mut body);
            parameters.push(quote!(#name: #ty));
        }
        if own.circle.is_some() {
            let limit = number(model.options.recursion_depth.into());
            let fault = function.fault("depth", own.name.span);
            body.push(Statement::Plain(
                quote!(if depth > #limit { return Err(#fault); }),
            ));
            parameters.push(quote!(depth: u32));
        }
        body.extend((roots.len() > 1).then(|| Statement::Plain(quote!(let mut resume = 0;))));
        body.extend(function.block(&steps));
        let doc = doc(&docs::of_procedure(model, own));
        let public = match own.is_public && !function.needs.fuel {
            true => Some(quote!(pub)),
            false => scope.process.is_none().then(|| quote!(pub(super))),
        };
        let called = Called {
            places: function.emitter.calls[id.0],
            is_taken_apart: own.result.is_some_and(|sort| is_taken_apart(model, sort)),
        };
        let heading = Heading {
            opening: quote!(#doc #public),
            name: known.name,
            parameters,
            result: own.result.map(|sort| function.emitter.ty(sort)),
            called: own.circle.is_none().then_some(called),
        };
        function.finish(heading, body, None)
    }

    /// The public function for a procedure that counts its steps.
    fn entrance(&mut self, id: ProcedureId, name: &Ident, counted: &Callee) -> TokenStream {
        let own = &self.model[id];
        let needs = &counted.needs;
        let mut namespace = Namespace::default();
        let names: Vec<_> = own
            .parameters
            .iter()
            .map(|parameter| {
                namespace.add_avoiding(
                    &self.model[*parameter].name.text,
                    Case::Snake,
                    &self.names.values,
                )
            })
            .collect();
        let types: Vec<_> = own
            .parameters
            .iter()
            .map(|parameter| self.parameter_type(*parameter))
            .collect();
        let result = own.result.map_or(quote!(()), |sort| self.ty(sort));
        let inner = &counted.name;
        let (receiver, target, host) = match (counted.is_method, needs.reads) {
            (true, true) => (quote!(&mut self,), quote!(self.#inner), quote!(Host)),
            (true, false) => (quote!(), quote!(Self::#inner), quote!(Host)),
            (false, _) => (quote!(), quote!(#inner), self.shared_host_name()),
        };
        let takes_host = needs.host.then(|| quote!(host: &mut (impl #host + ?Sized)));
        let host = needs.host.then(|| quote!(host,));
        let depth = own.circle.map(|_| quote!(1,));
        let doc = doc(&docs::of_procedure(self.model, own));
        quote! {
            #doc pub fn #name(#receiver #(#names: #types,)* #takes_host) -> Result<#result, rt::Fault> {
                #target(#(#names,)* #depth #host &rt::support::Fuel::full())
            }
        }
    }
}
