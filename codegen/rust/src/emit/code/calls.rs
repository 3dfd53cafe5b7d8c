//! Calls of procedures and of the host.

use super::procedures::{is_borrowed, is_large};
use super::syntax::Binding;
use super::{Code, Function};
use proc_macro2::TokenStream;
use quote::quote;
use sdlgen_front::model::*;

fn parameter_name(model: &Model, call: &Expr, position: usize) -> String {
    match call.op {
        Op::Call(id) => model[model[id].parameters[position]].name.text.clone(),
        Op::External(id) => model[id].parameters[position].name.text.clone(),
        _ => String::new(),
    }
}

/// Whether a part of an argument may read what the call borrows mutably.
fn depends(part: &Expr, is_kept: &impl Fn(VariableId) -> bool) -> bool {
    match part.op {
        Op::Variable(variable) => !is_kept(variable),
        Op::Call(_) | Op::External(_) => true,
        _ => false,
    }
}

impl Function<'_, '_> {
    pub(super) fn is_unit(&self, call: &Expr) -> bool {
        match call.op {
            Op::Call(procedure) => self.model[procedure].result.is_none(),
            Op::External(external) => self.model[external].result.is_none(),
            _ => false,
        }
    }

    /// A call of a procedure or of the host.
    pub(super) fn invocation(&mut self, call: &Expr) -> Code {
        let model = self.model;
        let modes = self.model.modes(call);
        let callee = if let Op::Call(id) = call.op {
            Some((id, self.emitter.procedures[&id].clone()))
        } else {
            None
        };
        let captures: Vec<_> = callee
            .iter()
            .flat_map(|(id, callee)| {
                model[*id]
                    .captures
                    .iter()
                    .map(|variable| (*variable, callee.needs.assigns.contains(variable)))
            })
            .collect();
        let changed: Vec<_> = call
            .args
            .iter()
            .zip(&modes)
            .filter(|(_, mode)| **mode != Mode::In)
            .filter_map(|(arg, _)| arg.root())
            .chain(
                captures
                    .iter()
                    .filter(|capture| capture.1)
                    .map(|capture| capture.0),
            )
            .collect();
        let needs = callee
            .as_ref()
            .map(|(_, callee)| callee.needs.clone())
            .unwrap_or_default();
        let is_plain_local =
            |arg: &Expr| matches!(arg.op, Op::Variable(own) if !self.is_field(own));
        let mut passed = call.args.iter().zip(&modes);
        // Then nothing goes before the call that an argument would have to precede.
        let are_places_plain = captures.is_empty()
            && passed.all(|(arg, mode)| *mode == Mode::In || is_plain_local(arg));
        let mut setup = TokenStream::new();
        let mut afterwards = TokenStream::new();
        let mut arguments = Vec::new();
        for (position, (arg, mode)) in call.args.iter().zip(&modes).enumerate() {
            let in_machine = |arg: &Expr| {
                arg.any(&|part| matches!(part.op, Op::Variable(variable) if self.scope.fields.contains_key(&variable)))
            };
            if *mode == Mode::In {
                let is_borrowed = callee
                    .as_ref()
                    .is_some_and(|(id, _)| is_borrowed(model, model[*id].parameters[position]));
                // What is borrowed mutably cannot be read beside it, so all values are then taken first.
                let must_copy = !changed.is_empty() && model.constant(arg).is_none()
                    || is_borrowed && needs.writes && in_machine(arg);
                let is_kept = |variable: VariableId| {
                    !(changed.contains(&variable) || is_borrowed && needs.writes && in_machine(arg))
                };
                let is_apart = match (&arg.op, &arg.args[..]) {
                    (Op::Variable(variable), _) => is_kept(*variable),
                    (Op::KnownField(_), [whole]) => {
                        matches!(whole.op, Op::Variable(variable) if is_kept(variable))
                    }
                    _ => are_places_plain && !arg.any(&|part| depends(part, &is_kept)),
                };
                let mut value = self.expr(arg);
                if must_copy && !is_apart {
                    let name = self.fresh(&parameter_name(model, call, position));
                    setup.extend(quote!(let #name = #value;));
                    value = Code::atom(quote!(#name));
                }
                arguments.push(if is_borrowed {
                    value.passed()
                } else {
                    quote!(#value)
                });
            } else if needs.reads && in_machine(arg)
                || captures.iter().any(|capture| Some(capture.0) == arg.root())
            {
                let place = self.place(arg, &mut setup);
                let name = self.fresh("passed");
                let value = place.clone().cloned_if(!model[arg.sort].is_copy);
                setup.extend(quote!(let mut #name = #value;));
                afterwards.extend(quote!(#place = #name;));
                arguments.push(quote!(&mut #name));
            } else {
                arguments.push(self.place(arg, &mut setup).borrowed_mutably());
            }
        }
        for (variable, is_changed) in captures {
            let place = self.variable(variable, is_changed);
            arguments.push(if is_changed {
                place.borrowed_mutably()
            } else if is_large(model, model[variable].sort) {
                place.passed()
            } else {
                quote!(#place)
            });
        }
        let code = match (callee, &call.op) {
            (Some((id, callee)), _) => {
                let is_deeper = self
                    .procedure
                    .is_some_and(|own| model[own].circle == model[id].circle);
                arguments.extend(model[id].circle.map(|_| {
                    if is_deeper {
                        quote!(depth.saturating_add(1))
                    } else {
                        quote!(1)
                    }
                }));
                self.call(&callee, &arguments)
            }
            (None, op) => {
                let host = self.host();
                let name = if let Op::External(id) = op {
                    Some(&self.emitter.names.externals[id.0])
                } else {
                    None
                };
                Code::atom(quote!(#host.#name(#(#arguments),*)))
            }
        };
        let block = match (setup.is_empty(), afterwards.is_empty(), self.is_unit(call)) {
            (true, ..) => return code,
            (_, _, true) => quote!({ #setup #code; #afterwards }),
            (_, true, _) => quote!({ #setup #code }),
            _ => {
                let result = self.fresh("result");
                quote!({ #setup let #result = #code; #afterwards #result })
            }
        };
        Code::new(block, Binding::Loosest)
    }
}
