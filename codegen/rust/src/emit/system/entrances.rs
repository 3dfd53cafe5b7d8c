//! The public methods that make and run a system.

use super::traffic::Traffic;
use crate::emit::Emitter;
use crate::emit::data::pid;
use crate::emit::machine::{Machine, offer_method, positional};
use crate::emit::names::{Case, Namespace};
use crate::emit::text::number;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use sdlgen_front::model::*;
use std::collections::BTreeMap;

impl Emitter<'_> {
    /// The parameters of `start`. One whose name several processes have begins with its process's.
    pub(super) fn named_parameters(&self) -> Vec<(Ident, VariableId)> {
        let model = self.model;
        let all = self.system_parameters();
        let mut counts = BTreeMap::<String, usize>::new();
        for (process, position) in &all {
            let name = &model[model[*process].parameters[*position]].name;
            *counts.entry(name.text.to_lowercase()).or_default() += 1;
        }
        let mut namespace = Namespace::without("post census system");
        let named = |(process, position): (ProcessId, usize)| {
            let variable = model[process].parameters[position];
            let own = &model[variable].name;
            let text = match counts[&own.text.to_lowercase()] {
                1 => own.text.clone(),
                _ => format!("{}_{own}", model[process].name),
            };
            (
                namespace.add_avoiding(&text, Case::Snake, &self.names.values),
                variable,
            )
        };
        all.into_iter().map(named).collect()
    }

    fn first_instances(
        &self,
        parameters: &[(Ident, VariableId)],
        traffic: Traffic,
    ) -> Vec<TokenStream> {
        let model = self.model;
        let mut parameters = parameters.iter();
        let mut creations = Vec::new();
        for id in model.process_ids().filter(|id| model[*id].initial > 0) {
            let value = |(name, variable): &(Ident, VariableId)| match model[id].initial == 1
                || model[model[*variable].sort].is_copy
            {
                true => quote!(#name),
                false => quote!(#name.clone()),
            };
            let values: Vec<_> = parameters
                .by_ref()
                .take(model[id].parameters.len())
                .map(value)
                .collect();
            let creation = self.creation(id, &quote!(), &pid(Pid::NULL), &values);
            let creation = match traffic.starts_singly {
                true => quote!(system._start_alone(&mut post, host, |post, census| #creation)?;),
                false => quote!(#creation;),
            };
            let count = number(model[id].initial as i128);
            creations.push(match model[id].initial {
                1 => creation,
                _ => quote!(for _ in 0..#count { #creation }),
            });
        }
        creations
    }

    /// `empty` is a system without instances.
    pub(super) fn system_start(
        &mut self,
        empty: &TokenStream,
        post: &TokenStream,
        traffic: Traffic,
    ) -> TokenStream {
        let model = self.model;
        let parameters = self.named_parameters();
        let creations = self.first_instances(&parameters, traffic);
        let declared = |(name, variable): &(Ident, VariableId)| {
            let ty = self.ty(model[*variable].sort);
            quote!(#name: #ty)
        };
        let parameters: Vec<_> = parameters.iter().map(declared).collect();
        let count = number(model.processes.len() as i128);
        let start_alone = (traffic.starts_singly && !creations.is_empty()).then(|| quote! {
            /// No start sends anything, so the post needs room for only one at a time.
            fn _start_alone(&mut self, post: &mut #post, host: &mut (impl Host + ?Sized), create: impl core::ops::FnOnce(&mut #post, &mut rt::support::Census<#count>) -> rt::Pid) -> Result<rt::Outcome, rt::Fault> {
                create(post, &mut self.census);
                self.run(rt::Time::ZERO, post, host)
            }
        });
        let census = (!creations.is_empty() && !traffic.starts_singly)
            .then(|| quote!(let census = &mut system.census;));
        let run = start_alone
            .is_none()
            .then(|| quote!(system.run(rt::Time::ZERO, &mut post, host)?;));
        quote! {
            /// Makes the system, and runs the start transitions in the order declared.
            ///
            /// # Errors
            /// A fault in one of them, or in what they set off.
            pub fn start(#(#parameters,)* host: &mut (impl Host + ?Sized)) -> Result<Self, rt::Fault> {
                let mut system = #empty;
                let mut post = rt::support::Post::EMPTY;
                #census #(#creations)*
                #run
                Ok(system)
            }
            #start_alone
        }
    }

    pub(super) fn system_handle(
        &mut self,
        post: &TokenStream,
        methods: &mut Namespace,
    ) -> TokenStream {
        let model = self.model;
        let inputs = self.system_inputs();
        let halted = self.fault("halted", model.processes[0].name.span);
        let host = quote!(&mut (impl Host + ?Sized));
        let result = quote!(Result<rt::Outcome, rt::Fault>);
        let entrances = inputs.iter().map(|(signal, to, name)| {
            let values = positional(model[*signal].parameters.len());
            let (process, module) = &self.names.processes[to.0];
            let address = pid(Pid::new(*to, 0));
            let from = self.signal_as(&quote!(Input), name, *signal, &values);
            let to = self.signal(&quote!(#module::Input), *signal, &values);
            quote!(#from => (#address, Content::#process(#to)))
        });
        let is_copy = self.are_copy(
            inputs
                .iter()
                .flat_map(|(signal, ..)| &model[*signal].parameters),
        );
        let borrow = is_copy.then(|| quote!(&));
        let copy = is_copy.then(|| quote!(*));
        let body = |sender: TokenStream| {
            quote! {
                if self.halted { return Err(#halted); }
                let mut post = rt::support::Post::EMPTY;
                Self::_post_input(#sender, #borrow input, &mut post);
                self.run(self.clock.now, &mut post, host).inspect_err(|_| self.halted = true)
            }
        };
        let asks_sender = |own: &Process| own.uses.identities.contains(&Identity::Sender);
        let handle_from = model.processes.iter().any(asks_sender).then(|| {
            let name = methods.add("handle_from", Case::Snake);
            let body = body(quote!(sender));
            quote! {
                /// As `handle`, for a signal from one of `Pid::outside`, which the sheets can answer.
                ///
                /// # Errors
                /// As for `handle`.
                pub fn #name(&mut self, sender: rt::Pid, input: Input, host: &mut (impl Host + ?Sized)) -> #result { #body }
            }
        });
        let body = body(pid(Pid::ENV));
        let handle = match inputs.is_empty() {
            true => {
                quote!(pub fn handle(&mut self, input: Input, _host: #host) -> #result { match input {} })
            }
            false => quote! {
                pub fn handle(&mut self, input: Input, host: #host) -> #result { #body }
                #handle_from
                /// Apart from `handle`, so that its copies have left the stack when the system runs.
                fn _post_input(sender: rt::Pid, input: #borrow Input, post: &mut #post) {
                    let (to, content) = match #copy input { #(#entrances),* };
                    post.send(sender, to, content);
                }
            },
        };
        quote! {
            /// Gives the system a signal, and runs it until it is quiet.
            ///
            /// # Errors
            /// A fault in a sheet. After one, the system refuses all input.
            #handle
            /// Moves the time on to `now`, and fires the timers on the way. Time never goes back.
            ///
            /// # Errors
            /// As for `handle`.
            pub fn advance(&mut self, now: rt::Time, host: #host) -> Result<(), rt::Fault> {
                if self.halted { return Err(#halted); }
                let mut post = rt::support::Post::EMPTY;
                self.run(now, &mut post, host).inspect_err(|_| self.halted = true)?;
                Ok(())
            }
        }
    }

    pub(super) fn system_offer(
        &self,
        name: &Ident,
        fields: &[Ident],
        machines: &[Machine],
    ) -> TokenStream {
        let model = self.model;
        let inputs = self.system_inputs();
        let mut arms = Vec::new();
        let mut needs_host = false;
        for (signal, to, variant_name) in &inputs {
            let machine = &machines[to.0];
            let keeps_it = |rule: &Rule| rule.can_keep() && rule.signals().contains(signal);
            let can_wait = model[*to].rules.iter().any(keeps_it);
            let Some(must_wait) = machine.must_wait.filter(|_| can_wait) else {
                continue;
            };
            needs_host |= must_wait.needs_host;
            let names = positional(model[*signal].parameters.len());
            let pattern = self.signal_as(&quote!(Input), variant_name, *signal, &names);
            let module = &self.names.processes[to.0].1;
            let values = self.owned(&names, &model[*signal].parameters);
            let input = self.signal(&quote!(#module::Input), *signal, &values);
            let borrow = machine.borrows_input.then(|| quote!(&));
            let (own, link) = match must_wait.needs_host {
                true => (
                    quote!(own),
                    quote!(&mut Link {
                        own,
                        post: &mut { rt::support::Post::EMPTY },
                        census: &mut self.census,
                        tickets: &mut self.tickets,
                        host
                    }),
                ),
                false => (quote!(_), quote!()),
            };
            let field = &fields[to.0];
            let address = pid(Pid::new(*to, 0));
            arms.push(quote!(#pattern => self.#field.reach(#address).is_some_and(|(#own, machine)| machine._is_crowded() && machine._must_wait(#borrow #input, #link))));
        }
        if arms.is_empty() {
            return offer_method(name, None);
        }
        let others = (arms.len() < inputs.len()).then(|| quote!(_ => false));
        let host = needs_host.then(|| quote!(host));
        let takes_host = needs_host.then(|| quote!(host: &mut (impl Host + ?Sized)));
        let offer = offer_method(
            name,
            Some(quote!(!self.halted && self._refuses(&input, #host))),
        );
        quote! {
            #offer
            fn _refuses(&mut self, input: &Input, #takes_host) -> bool { match input { #(#arms,)* #others } }
        }
    }
}
