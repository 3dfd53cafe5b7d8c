//! Several processes as one machine: a module for each, and the post between them.

use super::Emitter;
use super::code::variant;
use super::data::pid;
use super::host::Asks;
use super::machine::{Machine, Variant, positional};
use super::names::{Case, Namespace, ident, method_lints};
use super::text::{doc, number, own_doc};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use sdlgen_front::model::*;
use std::collections::BTreeSet;

const MEMBERS: &str = "model census clock tickets halted start handle advance next_deadline run deliver next_letter next_due take_due clone eq ne fmt";

impl Emitter<'_> {
    /// The variants of the system's `Input`: a signal, and the process that takes it.
    pub fn system_inputs(&self) -> Vec<(SignalId, ProcessId, Ident)> {
        let (model, mut namespace) = (self.model, Namespace::default());
        let entrances =
            (0..model.signals.len()).map(SignalId).map(|signal| (signal, model.entrances(signal)));
        let name = |signal: SignalId, process: ProcessId, count: usize| {
            if count == 1 {
                self.names.signals[signal.0].to_string()
            } else {
                format!("{}_to_{}", self.names.signals[signal.0], model[process].name)
            }
        };
        let all = entrances.flat_map(|(signal, processes)| {
            processes
                .iter()
                .map(|process| (signal, *process, name(signal, *process, processes.len())))
                .collect::<Vec<_>>()
        });
        all.map(|(signal, process, text)| (signal, process, namespace.add(&text, Case::Camel))).collect()
    }

    /// The signals that can leave the system.
    pub fn system_outputs(&self) -> BTreeSet<SignalId> {
        let leaving = |process: &Process| {
            process
                .outputs
                .iter()
                .filter(|(_, to)| to.is_none() || process.uses.addresses)
                .map(|(signal, _)| *signal)
                .collect::<Vec<_>>()
        };
        self.model.processes.iter().flat_map(leaving).collect()
    }

    pub fn system_asks(&self) -> (Asks, bool) {
        let mut asks = Asks::default();
        self.model.processes.iter().for_each(|process| {
            asks.add(&Asks { externals: process.uses.externals.clone(), writes: process.uses.writes })
        });
        self.own_asks(asks)
    }

    /// The parameters of the system's `start`: those of each process that is there from the beginning.
    pub fn system_parameters(&self) -> Vec<VariableId> {
        self.model
            .processes
            .iter()
            .filter(|process| process.initial > 0)
            .flat_map(|process| process.parameters.iter().copied())
            .collect()
    }

    pub fn system(&mut self, machines: &[Machine]) -> TokenStream {
        let model = self.model;
        let modules =
            machines.iter().zip(&self.names.processes).map(|(Machine { items, .. }, (name, module))| {
                let doc =
                    own_doc(&format!("The process [`{name}`]({module}::{name}), which can be used alone."));
                quote!(#doc pub mod #module { use super::*; #items })
            });
        let modules: TokenStream = modules.collect();
        let inputs: Vec<_> = self
            .system_inputs()
            .into_iter()
            .map(|(signal, _, name)| Variant { name, ..self.signal_variant(signal) })
            .collect();
        let outputs: Vec<_> =
            self.system_outputs().into_iter().map(|signal| self.signal_variant(signal)).collect();
        let inputs =
            self.signal_enum(&quote!(#[doc = " The signals that the system takes."] pub), "Input", &inputs);
        let outputs =
            self.signal_enum(&quote!(#[doc = " The signals that the system sends."] pub), "Output", &outputs);
        let host = self.host_trait(&self.system_asks(), &quote! {
            /// Is told of each step of a process, for a log. By default it does nothing, and costs nothing.
            fn observe<S: core::fmt::Debug, I: core::fmt::Debug>(&mut self, _process: &'static str, _step: rt::Step<'_, S, I>) {}
            /// Is told of each signal that one process sends to another.
            fn observe_signal(&mut self, _from: &'static str, _to: &'static str, _signal: &impl core::fmt::Debug) {}
        });
        let (mut contents, mut links) = (Vec::new(), TokenStream::new());
        for id in model.process_ids() {
            let types: Vec<_> =
                model[id].parameters.iter().map(|parameter| self.ty(model[*parameter].sort)).collect();
            let ((name, module), start) = (&self.names.processes[id.0], self.start_name(id));
            contents.extend((!model[id].inputs.is_empty()).then(|| quote!(#name(#module::Input))));
            contents.push(if types.is_empty() { quote!(#start) } else { quote!(#start(#(#types),*)) });
            links.extend(self.link(id, &machines[id.0]));
        }
        let shared = self
            .system_asks()
            .1
            .then(|| self.forwarded(&self.shared.clone()))
            .map(|methods| quote!(impl<H: Host> SharedHost for Link<'_, H> { #methods }));
        let (capacity, count, machine) = (
            number(model.post_capacity() as i128),
            number(machines.len() as i128),
            self.system_machine(machines),
        );
        quote! {
            #modules #inputs #outputs #host #machine
            /// What one process can send to another.
            #[derive(Clone, Copy)]
            #[allow(dead_code, non_camel_case_types, clippy::large_enum_variant, clippy::enum_variant_names)]
            enum Content { #(#contents),* }
            /// The host of each process: it posts what is for another, and passes on the rest.
            #[allow(dead_code)]
            struct Link<'a, H> { own: rt::Pid, post: &'a mut rt::support::Post<Content, #capacity>, census: &'a mut rt::support::Census<#count>, tickets: &'a mut rt::support::Ticket, host: &'a mut H }
            #shared #links
        }
    }

    /// No process's name has an underscore in this place, so this clashes with none.
    fn start_name(&self, process: ProcessId) -> Ident {
        format_ident!("Start_{}", self.names.processes[process.0].0)
    }

    fn creation(
        &self,
        process: ProcessId,
        link: &TokenStream,
        parent: &TokenStream,
        values: &[Ident],
    ) -> TokenStream {
        let (start, position, maximum) = (
            variant(&quote!(Content), &self.start_name(process), values),
            number(process.0 as i128),
            number(self.model[process].maximum as i128),
        );
        quote!(#link post.create(#link census, #parent, #position, #maximum, #start))
    }

    /// The statement that sends a signal, whose values are at hand, on its way.
    fn routed(
        &self,
        from: ProcessId,
        signal: SignalId,
        to: Option<ProcessId>,
        address: &TokenStream,
    ) -> TokenStream {
        let (name, values) = (&self.names.signals[signal.0], positional(self.model[signal].parameters.len()));
        let Some(to) = to else {
            let output = variant(&quote!(Output), name, &values);
            return quote!(self.host.output(#output));
        };
        let ((process, module), sender, receiver) =
            (&self.names.processes[to.0], &self.model[from].name.text, &self.model[to].name.text);
        let input = variant(&quote!(#module::Input), name, &values);
        quote!({ self.host.observe_signal(#sender, #receiver, &output); self.post.send(self.own, #address, Content::#process(#input)); })
    }

    fn link(&mut self, id: ProcessId, machine: &Machine) -> TokenStream {
        let (model, process, forwarded) = (self.model, &self.model[id], self.forwarded(&self.asks_of(id).0));
        let (module, text) = (&self.names.processes[id.0].1, &process.name.text);
        let pattern = |signal: SignalId| {
            variant(
                &quote!(#module::Output),
                &self.names.signals[signal.0],
                &positional(model[signal].parameters.len()),
            )
        };
        let usual = process.outputs.iter().map(|(signal, to)| {
            let (pattern, sending) = (
                pattern(*signal),
                self.routed(id, *signal, *to, &pid(to.map_or(Pid::ENV, |to| Pid::new(to, 0)))),
            );
            quote!(#pattern => #sending)
        });
        let addressed = process.outputs.keys().flat_map(|signal| {
            let receivers =
                model.process_ids().filter(|to| model[*to].inputs.contains(signal)).map(Some).chain([None]);
            receivers.map(|to| {
                let (pattern, sending, position) = (
                    pattern(*signal),
                    self.routed(id, *signal, to, &quote!(to)),
                    to.map(|to| number(to.0 as i128)),
                );
                position.map_or(
                    quote!((#pattern, None) if to == rt::Pid::ENV => #sending),
                    |position| quote!((#pattern, Some(#position)) => #sending),
                )
            })
        });
        let addressed = process.uses.addresses.then(|| quote!(fn output_to(&mut self, to: rt::Pid, output: #module::Output) { match (output, to.process()) { #(#addressed,)* _ => {} } }));
        let requests = process.uses.creates.iter().map(|created| {
            let values = positional(model[*created].parameters.len());
            let (request, creation) = (
                variant(&quote!(#module::Create), &self.names.processes[created.0].0, &values),
                self.creation(*created, &quote!(self.), &quote!(self.own), &values),
            );
            quote!(#request => #creation)
        });
        let create = (!process.uses.creates.is_empty()).then(|| quote!(fn create(&mut self, request: #module::Create) -> rt::Pid { match request { #(#requests),* } }));
        let is_mine = if process.maximum == 1 {
            quote!(letter.is_for(self.own))
        } else {
            quote!(letter.to == self.own)
        };
        let pending = machine.has_continuous.then(
            || quote!(fn has_pending(&self) -> bool { self.post.letters.find(|letter| #is_mine).is_some() }),
        );
        let ticket = (!process.timers.is_empty()).then(|| {
            quote!(
                fn ticket(&mut self) -> rt::support::Ticket {
                    self.tickets.draw()
                }
            )
        });
        quote! {
            impl<H: Host> #module::Host for Link<'_, H> {
                fn output(&mut self, output: #module::Output) { match output { #(#usual),* } }
                #addressed #create #pending #ticket #forwarded
                fn observe(&mut self, step: rt::Step<'_, #module::State, #module::Input>) { self.host.observe(#text, step); }
            }
        }
    }

    fn system_machine(&mut self, machines: &[Machine]) -> TokenStream {
        let (model, mut namespace) = (self.model, Namespace::without(MEMBERS));
        let fields: Vec<_> =
            model.processes.iter().map(|process| namespace.add(&process.name.text, Case::Snake)).collect();
        let types: Vec<_> =
            self.names.processes.iter().map(|(name, module)| quote!(#module::#name)).collect();
        let (maxima, count) = (
            model.processes.iter().map(|process| number(process.maximum as i128)),
            number(machines.len() as i128),
        );
        let getters = fields.iter().zip(&types).zip(&model.processes).map(|((field, ty), process)| {
            let lints = method_lints(field, 1);
            match process.maximum {
                1 => quote!(#[doc = " The process, while it runs."] #lints pub fn #field(&self) -> Option<&#ty> { self.#field.iter().next().map(|(_, machine)| machine) }),
                _ => quote!(#[doc = " The instances of the process, the oldest first."] #lints pub fn #field(&self) -> impl Iterator<Item = (rt::Pid, &#ty)> { self.#field.iter() }),
            }
        });
        let getters: TokenStream = getters.collect();
        let fingerprint = self
            .is_stored()
            .then(|| number(model.fingerprint.into()))
            .map(|fingerprint| quote!(model: rt::support::Fingerprint<#fingerprint>,));
        let (public, internal) = (self.system_api(&fields), self.system_internals(&fields, machines));
        let (name, doc, serde) = (
            &self.names.system,
            doc(if model.system.doc.is_empty() {
                "All processes of the model, as one machine."
            } else {
                &model.system.doc
            }),
            self.serde_derive(),
        );
        quote! {
            #doc #[derive(Clone, Debug, PartialEq)] #serde
            pub struct #name { #fingerprint #(#fields: rt::support::Instances<#types, #maxima>,)* census: rt::support::Census<#count>, clock: rt::support::Clock, tickets: rt::support::Ticket, halted: bool }
            impl #name { #public #getters #internal }
        }
    }

    fn system_api(&mut self, fields: &[Ident]) -> TokenStream {
        let (model, mut namespace) = (self.model, Namespace::without("post census system"));
        let (mut parameters, mut creations) = (Vec::new(), Vec::new());
        for id in model.process_ids().filter(|id| model[*id].initial > 0) {
            let names: Vec<_> = model[id]
                .parameters
                .iter()
                .map(|parameter| {
                    namespace.add_avoiding(&model[*parameter].name.text, Case::Snake, &self.names.values)
                })
                .collect();
            parameters.extend(
                names
                    .iter()
                    .zip(&model[id].parameters)
                    .map(|(name, parameter)| (name, self.ty(model[*parameter].sort)))
                    .map(|(name, ty)| quote!(#name: #ty)),
            );
            let (creation, count) =
                (self.creation(id, &quote!(), &pid(Pid::NULL), &names), number(model[id].initial as i128));
            creations.push(if model[id].initial == 1 {
                quote!(#creation;)
            } else {
                quote!(for _ in 0..#count { #creation; })
            });
        }
        let entrances = self.system_inputs().into_iter().map(|(signal, to, name)| {
            let (values, (process, module), address) = (
                positional(model[signal].parameters.len()),
                &self.names.processes[to.0],
                pid(Pid::new(to, 0)),
            );
            let (from, to) = (
                variant(&quote!(Input), &name, &values),
                variant(&quote!(#module::Input), &self.names.signals[signal.0], &values),
            );
            quote!(#from => (#address, Content::#process(#to)))
        });
        let entrances: Vec<_> = entrances.collect();
        let (span, stored) = (
            model.processes[0].name.span,
            self.is_stored().then(|| quote!(model: rt::support::Fingerprint,)),
        );
        let (halted, lints) =
            (self.fault("halted", span), method_lints(&ident("start"), parameters.len() + 1));
        let handle = if entrances.is_empty() {
            quote!(
                pub fn handle(
                    &mut self,
                    input: Input,
                    _host: &mut impl Host,
                ) -> Result<rt::Outcome, rt::Fault> {
                    match input {}
                }
            )
        } else {
            quote! {
                pub fn handle(&mut self, input: Input, host: &mut impl Host) -> Result<rt::Outcome, rt::Fault> {
                    if self.halted { return Err(#halted); }
                    let (to, content) = match input { #(#entrances),* };
                    let mut post = rt::support::Post::EMPTY;
                    post.send(rt::Pid::ENV, to, content);
                    self.run(self.clock.now, &mut post, host).inspect_err(|_| self.halted = true)
                }
            }
        };
        let census = (!creations.is_empty()).then(|| quote!(let census = &mut system.census;));
        quote! {
            /// Makes the system, and runs the start transitions in the order declared.
            ///
            /// # Errors
            /// A fault in one of them, or in what they set off.
            #lints
            pub fn start(#(#parameters,)* host: &mut impl Host) -> Result<Self, rt::Fault> {
                let mut system = Self { #stored #(#fields: rt::support::Instances::NONE,)* census: rt::support::Census::NONE, clock: rt::support::Clock::START, tickets: rt::support::Ticket::FIRST, halted: false };
                let mut post = rt::support::Post::EMPTY;
                #census #(#creations)*
                system.run(rt::Time::ZERO, &mut post, host)?;
                Ok(system)
            }
            /// Gives the system a signal, and runs it until it is quiet.
            ///
            /// # Errors
            /// A fault in a sheet. After one, the system refuses all input.
            #handle
            /// Moves the time on to `now`, and fires the timers on the way. Time never goes back.
            ///
            /// # Errors
            /// As for `handle`.
            pub fn advance(&mut self, now: rt::Time, host: &mut impl Host) -> Result<(), rt::Fault> {
                if self.halted { return Err(#halted); }
                let mut post = rt::support::Post::EMPTY;
                self.run(now, &mut post, host).map(drop).inspect_err(|_| self.halted = true)
            }
        }
    }

    fn system_internals(&mut self, fields: &[Ident], machines: &[Machine]) -> TokenStream {
        let model = self.model;
        let capacity = number(model.post_capacity() as i128);
        let post = quote!(post: &mut rt::support::Post<Content, #capacity>);
        let deliveries: Vec<_> =
            model.process_ids().map(|id| self.deliveries(id, &fields[id.0], &machines[id.0])).collect();
        let timed: Vec<_> = model.process_ids().filter(|id| !model[*id].timers.is_empty()).collect();
        let dues = timed.iter().map(|id| &fields[id.0]).map(|field| quote!(.chain(self.#field.iter().filter_map(|(pid, machine)| Some((machine.timers.next()?, pid))))));
        let expiries =
            timed.iter().map(|id| (&fields[id.0], &self.names.processes[id.0].0, number(id.0 as i128)));
        let expiries = expiries.map(|(field, process, position)| quote!(#position => Content::#process(self.#field.reach(pid)?.1.timers.take_due(until)?.1.expiry())));
        let timers = match timed[..] {
            [] => quote!(
                #[doc = " No process has a timer, so there never is one."]
                pub fn next_deadline(&self) -> Option<rt::Time> {
                    None
                }
            ),
            _ => quote! {
                /// When `advance` next has a timer to fire.
                pub fn next_deadline(&self) -> Option<rt::Time> { self.next_due().map(|(due, _)| due.deadline) }
                fn next_due(&self) -> Option<(rt::support::Due<rt::support::Ticket>, rt::Pid)> { core::iter::empty() #(#dues)*.min() }
                fn take_due(&mut self, until: rt::Time) -> Option<(rt::Time, rt::support::Letter<Content>)> {
                    let (due, pid) = self.next_due()?;
                    let content = match pid.process()? { #(#expiries,)* _ => return None };
                    Some((due.deadline, rt::support::Letter { from: pid, to: pid, content }))
                }
            },
        };
        let overtaking = model.process_ids().filter(|id| machines[id.0].has_priority).map(|id| (&fields[id.0], &self.names.processes[id.0].0)).map(|(field, process)| quote! {
            if let Some(rt::support::Letter { to, content: Content::#process(_), .. }) = post.letters.get(0)
                && let Some((pid, machine)) = self.#field.reach(to)
                && let Some(urgent) = post.letters.take_first(|letter| (letter.to == pid || letter.to == to) && matches!(letter.content, Content::#process(input) if machine.is_urgent(input)))
            { return Some(urgent); }
        });
        let fire = (!timed.is_empty()).then(|| quote! {
            else if let Some((deadline, letter)) = self.take_due(until) { if self.clock.reach(deadline) { fuel.refill(); } letter }
        });
        let (next, run) = (
            quote!(self.next_letter(post)),
            quote!(let outcome = self.deliver(letter, post, host, fuel)?; first = first.or(Some(outcome));),
        );
        let each = fire.map_or(quote!(while let Some(letter) = #next { #run }), |fire| quote!(loop { let letter = if let Some(letter) = #next { letter } #fire else { break }; #run }));
        quote! {
            #timers
            /// Delivers all that is under way, and fires the timers up to an instant. Gives the first letter's outcome.
            fn run(&mut self, until: rt::Time, #post, host: &mut impl Host) -> Result<rt::Outcome, rt::Fault> {
                let (fuel, mut first) = (&rt::support::Fuel::full(), None);
                #each
                self.clock.reach(until);
                Ok(first.unwrap_or(rt::Outcome::Discarded))
            }
            /// The oldest letter, unless its receiver has a priority input for a later one.
            fn next_letter(&mut self, #post) -> Option<rt::support::Letter<Content>> { #(#overtaking)* post.letters.take(0) }
            fn deliver(&mut self, letter: rt::support::Letter<Content>, #post, host: &mut impl Host, fuel: &rt::support::Fuel) -> Result<rt::Outcome, rt::Fault> {
                let link = &mut Link { own: letter.to, post, census: &mut self.census, tickets: &mut self.tickets, host };
                match letter.content { #(#deliveries)* }
            }
        }
    }

    /// The arms of `deliver` for one process.
    fn deliveries(&mut self, id: ProcessId, field: &Ident, machine: &Machine) -> TokenStream {
        let process = &self.model[id];
        let (endless, full) =
            (self.fault("endless", process.name.span), self.fault("full", process.name.span));
        let ((name, module), uses, position) = (
            &self.names.processes[id.0].clone(),
            |identity| process.uses.identities.contains(&identity),
            number(id.0 as i128),
        );
        let burn = quote!(fuel.burn(1).ok_or(#endless)?;);
        let stopped = process
            .stopped
            .map(|stopped| self.member(self.model[process.state].sort, stopped))
            .map(|stopped| quote!(machine.state() == #module::#stopped));
        let ending =
            |outcome: TokenStream| quote!(if link.post.has_overflowed { Err(#full) } else { Ok(#outcome) });
        let values = positional(process.parameters.len());
        let start = variant(&quote!(Content), &self.start_name(id), &values);
        let given = [
            (uses(Identity::Own), quote!(letter.to)),
            (uses(Identity::Parent), quote!(letter.from)),
            (process.uses.clock, quote!(self.clock)),
        ];
        let (given, fuel) = (
            given.into_iter().filter(|(is_used, _)| *is_used).map(|(_, value)| value),
            machine.begin.needs.fuel.then(|| quote!(fuel)),
        );
        let (add, consumed) =
            (quote!(self.#field.add(letter.to, machine);), ending(quote!(rt::Outcome::Consumed)));
        let add = stopped.as_ref().map_or(
            add.clone(),
            |stopped| quote!(if #stopped { link.census.remove(#position); } else { #add }),
        );
        let begin = quote!(#start => { #burn let machine = #module::#name::begin(#(#given,)* #(#values,)* link, #fuel)?; #add #consumed });
        let Some(receive) = &machine.receive else { return begin };
        let (sender, fuel, question) = (
            uses(Identity::Sender).then(|| quote!(letter.from,)),
            receive.needs.fuel.then(|| quote!(fuel)),
            receive.needs.faults.then(|| quote!(?)),
        );
        let (now, outcome) =
            (process.uses.clock.then(|| quote!(machine.clock = self.clock;)), ending(quote!(outcome)));
        let remove = stopped
            .map(|stopped| quote!(if #stopped { self.#field.remove(pid); link.census.remove(#position); }));
        quote! {
            #begin
            Content::#name(input) => {
                #burn
                let Some((pid, machine)) = self.#field.reach(letter.to) else { return Ok(rt::Outcome::Discarded) };
                link.own = pid;
                #now
                let outcome = machine.receive(#sender input, link, #fuel) #question;
                #remove #outcome
            }
        }
    }
}
