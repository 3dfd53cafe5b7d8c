//! Procedures without states, as functions and methods.

use super::flow::Flow;
use super::{Callee, Function, Heading, Needs, Scope, Statement};
use crate::emit::Emitter;
use crate::emit::names::{Case, Namespace, method_lints};
use crate::emit::text::comment_of;
use crate::emit::text::{doc, number};
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use sdlgen_front::model::*;

/// A larger value is passed by reference.
const LARGEST_COPIED: u64 = 32;

pub(super) fn is_large(model: &Model, sort: SortId) -> bool {
    model[sort].bytes > LARGEST_COPIED
}

/// Whether an `in` parameter is passed by reference. Public signatures depend on this rule.
pub(super) fn is_borrowed(model: &Model, parameter: VariableId) -> bool {
    model[parameter].role == Role::Parameter(Mode::In) && is_large(model, model[parameter].sort)
}

/// Whether a procedure may change its own copy of a parameter.
fn needs_copy(model: &Model, procedure: ProcedureId, parameter: VariableId) -> bool {
    let touches = |node: &NodeId| {
        let passes = |call: &Expr| {
            call.args
                .iter()
                .zip(model.modes(call))
                .any(|(arg, mode)| mode != Mode::In && arg.root() == Some(parameter))
        };
        let captures =
            |call: &Expr| matches!(call.op, Op::Call(callee) if model[callee].captures.contains(&parameter));
        model[*node].action == Action::Assign && model[*node].args[0].root() == Some(parameter)
            || model[*node].args.iter().any(|arg| arg.any(&|part| passes(part) || captures(part)))
    };
    model.reachable([model[procedure].start]).iter().any(touches)
}

impl Emitter<'_> {
    /// Writes procedures, which come callees first. A machine gives its scope and its methods' names.
    pub fn procedures(
        &mut self,
        ids: &[ProcedureId],
        mut machine: Option<(&Scope, &mut Namespace)>,
    ) -> TokenStream {
        let (model, outside, mut items) = (self.model, Scope::default(), TokenStream::new());
        for group in ids.chunk_by(|a, b| model[*a].circle.is_some() && model[*a].circle == model[*b].circle) {
            let mut names = Vec::new();
            for id in group {
                let name = machine.as_mut().map_or_else(
                    || self.names.functions[id].clone(),
                    |(_, methods)| methods.add(&model[*id].name.text, Case::Snake),
                );
                self.procedures.insert(
                    *id,
                    Callee { name: name.clone(), is_method: machine.is_some(), needs: Needs::default() },
                );
                names.push(name);
            }
            let scope = machine.as_ref().map_or(&outside, |(scope, _)| *scope);
            // Each round may show that a procedure needs more, and those that call it with it.
            let (mut written, mut is_settled) = (TokenStream::new(), false);
            while !std::mem::replace(&mut is_settled, true) {
                written = TokenStream::new();
                for (id, name) in group.iter().zip(&names) {
                    let (function, mut callee) = self.procedure(*id, scope);
                    let (own, known) = (&model[*id], &self.procedures[id]);
                    if own.is_public && callee.needs.fuel && callee.name == *name {
                        let text = format!("{name}_counted");
                        callee.name = machine
                            .as_mut()
                            .map_or(&mut self.names.values, |(_, methods)| methods)
                            .add(&text, Case::Snake);
                        is_settled = false;
                    } else if own.is_public && callee.needs.fuel {
                        is_settled &= callee.needs == known.needs;
                        written.extend(self.entrance(*id, name, &callee));
                    } else {
                        is_settled &=
                            callee.needs == known.needs || own.circle.is_none() && own.captures.is_empty();
                    }
                    written.extend(function);
                    self.procedures.insert(*id, callee);
                }
            }
            items.extend(written);
        }
        items
    }

    fn parameter_type(&mut self, parameter: VariableId) -> (TokenStream, bool) {
        let ty = self.ty(self.model[parameter].sort);
        match self.model[parameter].role {
            Role::Parameter(Mode::InOut | Mode::Out) => (quote!(&mut #ty), true),
            _ if is_borrowed(self.model, parameter) => (quote!(&#ty), true),
            _ => (ty, false),
        }
    }

    fn procedure(&mut self, id: ProcedureId, scope: &Scope) -> (TokenStream, Callee) {
        let (model, known) = (self.model, self.procedures[&id].clone());
        let (own, flow) = (&model[id], Flow::new(model, &[model[id].start], &Default::default()));
        let nodes: Vec<_> = (1..flow.nodes.len()).collect();
        let roots: Vec<_> = nodes
            .iter()
            .copied()
            .filter(|node| flow.roots[*node] == *node && (*node == 1 || !flow.is_trivial(model, *node)))
            .collect();
        let mut function = Function::new(self, scope, Some(id));
        let (mut parameters, mut body, usage) = (Vec::new(), Vec::new(), function.usage(&flow, &nodes));
        for variable in own.parameters.iter().chain(&own.captures) {
            let (ty, is_reference) = match function.emitter.ty(model[*variable].sort) {
                ty if known.needs.assigns.contains(variable) => (quote!(&mut #ty), true),
                ty if own.captures.contains(variable) => (ty, false),
                _ => function.emitter.parameter_type(*variable),
            };
            let is_copied = own.parameters.contains(variable)
                && is_borrowed(model, *variable)
                && needs_copy(model, id, *variable);
            let mut name = function.receive(*variable, is_reference && !is_copied, &usage);
            if is_copied {
                let (pattern, given) = (name.clone(), name.into_iter().last());
                body.push(Statement::Plain(quote!(let #pattern = *#given;)));
                name = quote!(#given);
            }
            parameters.push(quote!(#name: #ty));
        }
        if own.circle.is_some() {
            let (limit, fault) =
                (number(model.options.recursion_depth.into()), function.fault("depth", own.name.span));
            body.push(Statement::Plain(quote!(if depth > #limit { return Err(#fault); })));
            parameters.push(quote!(depth: u32));
        }
        body.extend((roots.len() > 1).then(|| Statement::Plain(quote!(let mut resume = 0;))));
        body.extend(function.body(&flow, &roots, &nodes));
        let (doc, public) =
            (doc(&comment_of(&own.name)), (own.is_public && !function.needs.fuel).then(|| quote!(pub)));
        let lint =
            own.circle.map(|_| quote!(#[allow(clippy::only_used_in_recursion, unconditional_recursion)]));
        let heading = Heading {
            opening: quote!(#lint #doc #public),
            name: known.name,
            parameters,
            result: own.result.map(|sort| function.emitter.ty(sort)),
        };
        function.finish(heading, body, None)
    }

    /// The public function for a procedure that counts its steps.
    fn entrance(&mut self, id: ProcedureId, name: &Ident, counted: &Callee) -> TokenStream {
        let (own, needs, mut namespace) = (&self.model[id], &counted.needs, Namespace::default());
        let names: Vec<_> = own
            .parameters
            .iter()
            .map(|parameter| {
                namespace.add_avoiding(&self.model[*parameter].name.text, Case::Snake, &self.names.values)
            })
            .collect();
        let types: Vec<_> =
            own.parameters.iter().map(|parameter| self.parameter_type(*parameter).0).collect();
        let (result, inner) = (own.result.map_or(quote!(()), |sort| self.ty(sort)), &counted.name);
        let (receiver, target, host) = match (counted.is_method, needs.reads) {
            (true, true) => (quote!(&mut self,), quote!(self.#inner), quote!(Host)),
            (true, false) => (quote!(), quote!(Self::#inner), quote!(Host)),
            (false, _) => (quote!(), quote!(#inner), self.shared_host_name()),
        };
        let (takes_host, host, depth) = (
            needs.host.then(|| quote!(host: &mut impl #host)),
            needs.host.then(|| quote!(host,)),
            own.circle.map(|_| quote!(1,)),
        );
        let (doc, lints) = (doc(&comment_of(&own.name)), method_lints(name, names.len() + 2));
        quote! {
            #doc #lints pub fn #name(#receiver #(#names: #types,)* #takes_host) -> Result<#result, rt::Fault> {
                #target(#(#names,)* #depth #host &rt::support::Fuel::full())
            }
        }
    }
}
