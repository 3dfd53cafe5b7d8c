//! The host that each process has in a system: it posts what is for another process.

use crate::emit::Emitter;
use crate::emit::code::variant;
use crate::emit::data::pid;
use crate::emit::machine::{Machine, positional};
use crate::emit::text::number;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use sdlgen_front::model::*;
use std::collections::BTreeMap;

impl Emitter<'_> {
    /// No two signals share it, as their names differ in more than letter case.
    fn addressing_name(&self, signal: SignalId) -> Ident {
        format_ident!("send_{}", self.names.signals[signal.0])
    }

    /// For each signal that may be sent `to` an instance, the one method that finds its receiver.
    pub(super) fn addressing(&mut self) -> Option<TokenStream> {
        let model = self.model;
        let senders = model
            .processes
            .iter()
            .filter(|process| process.uses.addresses);
        let signals = senders.flat_map(|process| process.outputs.keys());
        let mut receivers: BTreeMap<SignalId, Vec<ProcessId>> =
            signals.map(|signal| (*signal, Vec::new())).collect();
        for id in model.process_ids() {
            for signal in &model[id].inputs {
                receivers.entry(*signal).and_modify(|all| all.push(id));
            }
        }
        let methods: Vec<_> = receivers
            .iter()
            .map(|(signal, all)| self.addressing_method(*signal, all))
            .collect();
        (!methods.is_empty()).then(
            || quote!(#[allow(non_snake_case, clippy::too_many_arguments)] impl<H: Host + ?Sized> Link<'_, H> { #(#methods)* }),
        )
    }

    fn addressing_method(&mut self, signal: SignalId, receivers: &[ProcessId]) -> TokenStream {
        let model = self.model;
        let types: Vec<_> = model[signal]
            .parameters
            .iter()
            .map(|sort| self.ty(*sort))
            .collect();
        let values = positional(types.len());
        let arms = receivers.iter().map(|receiver| {
            let (process, module) = &self.names.processes[receiver.0];
            let position = number(receiver.0 as i128);
            let text = &model[*receiver].name.text;
            let input = self.signal(&quote!(#module::Input), signal, &values);
            let sending = self.posted(signal, &quote!(from, #text), &quote!(to), process, &input);
            quote!(Some(#position) => #sending)
        });
        let output = self.signal(&quote!(Output), signal, &values);
        let leaving = self.leaving(&quote!(from), &quote!(to), &output);
        let body = match receivers {
            [] => quote!(if to.is_outside() { #leaving; }),
            _ => {
                quote!(match to.process() { #(#arms)* None if to.is_outside() => #leaving, _ => {} })
            }
        };
        let method = self.addressing_name(signal);
        quote!(fn #method(&mut self, from: &'static str, to: rt::Pid #(, #values: #types)*) { #body })
    }

    fn leaving(
        &self,
        process: &TokenStream,
        to: &TokenStream,
        output: &TokenStream,
    ) -> TokenStream {
        let output_from = &self.names.output_from;
        quote!(self.host.#output_from(rt::Envelope::new(#process, self.own, #to), #output))
    }

    /// The block that shows an input to the observer, and posts it. `names` are its two processes'.
    fn posted(
        &self,
        signal: SignalId,
        names: &TokenStream,
        to: &TokenStream,
        process: &Ident,
        input: &TokenStream,
    ) -> TokenStream {
        let (binding, input) = match self.are_copy(&self.model[signal].parameters) {
            true => (quote!(), input.clone()),
            false => (quote!(let input = #input;), quote!(input)),
        };
        quote!({
            #binding
            self.host._signal(#names, rt::support::Shown(&#input));
            self.post.send(self.own, #to, Content::#process(#input));
        })
    }

    /// The statement that sends a signal, whose values are at hand, on its way.
    fn routed(
        &self,
        from: ProcessId,
        signal: SignalId,
        to: Option<ProcessId>,
        address: &TokenStream,
    ) -> TokenStream {
        let values = positional(self.model[signal].parameters.len());
        let sender = &self.model[from].name.text;
        let Some(to) = to else {
            let output = self.signal(&quote!(Output), signal, &values);
            return self.leaving(&quote!(#sender), address, &output);
        };
        let (process, module) = &self.names.processes[to.0];
        let receiver = &self.model[to].name.text;
        let input = self.signal(&quote!(#module::Input), signal, &values);
        if !self.are_copy(&self.model[signal].parameters) {
            return self.posted(
                signal,
                &quote!(#sender, #receiver),
                address,
                process,
                &input,
            );
        }
        // Showing the output itself saves an unoptimised build a copy.
        quote!({ self.host._signal(#sender, #receiver, rt::support::Shown(&output)); self.post.send(self.own, #address, Content::#process(#input)); })
    }

    pub(super) fn link(&mut self, id: ProcessId, machine: &Machine) -> TokenStream {
        let model = self.model;
        let process = &self.model[id];
        let forwarded = self.forwarded(&self.asks_of(id).0);
        let module = &self.names.processes[id.0].1;
        let text = &process.name.text;
        let pattern = |signal: SignalId| {
            self.signal(
                &quote!(#module::Output),
                signal,
                &positional(model[signal].parameters.len()),
            )
        };
        let usual = process.outputs.iter().map(|(signal, to)| {
            let pattern = pattern(*signal);
            let sending = self.routed(
                id,
                *signal,
                *to,
                &pid(to.map_or(Pid::ENV, |to| Pid::new(to, 0))),
            );
            quote!(#pattern => #sending)
        });
        let addressed = process.outputs.keys().map(|signal| {
            let pattern = pattern(*signal);
            let method = self.addressing_name(*signal);
            let values = positional(model[*signal].parameters.len());
            quote!(#pattern => self.#method(#text, to #(, #values)*))
        });
        let addressed = process.uses.addresses.then(|| quote!(fn output_to(&mut self, to: rt::Pid, output: #module::Output) { match output { #(#addressed),* } }));
        let requests = process.uses.creates.iter().map(|created| {
            let values = positional(model[*created].parameters.len());
            let request = variant(
                &quote!(#module::Create),
                &self.names.processes[created.0].0,
                &values,
            );
            let creation = self.creation(*created, &quote!(self.), &quote!(self.own), &values);
            quote!(#request => #creation)
        });
        let create = (!process.uses.creates.is_empty()).then(|| quote!(fn create(&mut self, request: #module::Create) -> rt::Pid { match request { #(#requests),* } }));
        let is_mine = if process.maximum == 1 {
            quote!(letter.is_for(self.own))
        } else {
            quote!(letter.to == self.own)
        };
        let pending = machine.order.has_continuous.then(
            || quote!(fn has_pending(&self) -> bool { self.post.letters.find(|letter| #is_mine).is_some() }),
        );
        let ticket = (!process.timers.is_empty()).then(|| {
            quote!(
                fn ticket(&mut self) -> rt::support::Ticket {
                    self.tickets.draw()
                }
            )
        });
        let expiry = machine.order.sets_to_now.then(|| {
            quote!(
                fn _note_expiry(&mut self, clock: rt::support::Clock) {
                    self.post.note_expiry(clock, *self.tickets);
                }
            )
        });
        let name = &self.names.processes[id.0].0;
        let under_way = (machine.order.has_priority && machine.has_queue).then(|| quote! {
            fn _under_way(&self, position: usize) -> Option<#module::Input> {
                let mut inputs = self.post.letters.iter().filter_map(|letter| match &letter.content {
                    Content::#name(input) if #is_mine => Some(input),
                    _ => None,
                });
                inputs.nth(position).cloned()
            }
        });
        let confined = process.uses.is_confined.then(|| {
            quote!(
                fn _is_system(&self) -> bool {
                    true
                }
            )
        });
        quote! {
            impl<H: Host + ?Sized> #module::Host for Link<'_, H> {
                fn output(&mut self, output: #module::Output) { match output { #(#usual),* } }
                #addressed #create #pending #ticket #expiry #under_way #confined #forwarded
                fn observe(&mut self, step: rt::Step<'_, #module::State, #module::Input>) { rt::support::show_step(step, |step| self.host._step(#text, step)); }
            }
        }
    }
}
