//! The methods of a system that pick the next signal or timer, and hand it to its process.

use crate::emit::Emitter;
use crate::emit::code::variant;
use crate::emit::machine::{Machine, positional};
use crate::emit::text::number;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use sdlgen_front::model::*;

impl Emitter<'_> {
    pub(super) fn system_internals(
        &mut self,
        fields: &[Ident],
        machines: &[Machine],
        post: &TokenStream,
    ) -> TokenStream {
        let model = self.model;
        let delivery = |id: ProcessId| self.deliveries(id, &fields[id.0], &machines[id.0], post);
        let (arms, methods): (Vec<TokenStream>, Vec<TokenStream>) =
            model.process_ids().map(delivery).unzip();
        let timers = self.system_timers(fields);
        let has_timers = model
            .processes
            .iter()
            .any(|process| !process.timers.is_empty());
        let (next_letter, call) = self.next_letter(fields, machines, post, has_timers);
        quote! {
            #timers
            /// Delivers all that is under way, and fires the timers up to an instant. Gives the first letter's outcome.
            fn run(&mut self, until: rt::Time, post: &mut #post, host: &mut (impl Host + ?Sized)) -> Result<rt::Outcome, rt::Fault> {
                let fuel = &rt::support::Fuel::full();
                let mut first = rt::Outcome::Discarded;
                let mut is_first = true;
                while let Some(letter) = &#call {
                    let outcome = self.deliver(letter, post, host, fuel)?;
                    if is_first { first = outcome; }
                    is_first = false;
                }
                self.clock.reach(until);
                Ok(first)
            }
            #next_letter
            /// Hands a letter to the method for its process, so that only that one takes stack.
            fn deliver(&mut self, letter: &rt::support::Letter<Content>, post: &mut #post, host: &mut (impl Host + ?Sized), fuel: &rt::support::Fuel) -> Result<rt::Outcome, rt::Fault> {
                match &letter.content { #(#arms)* }
            }
            #(#methods)*
        }
    }

    fn system_timers(&self, fields: &[Ident]) -> TokenStream {
        let model = self.model;
        let mut dues = Vec::new();
        let mut expiries = Vec::new();
        for id in model
            .process_ids()
            .filter(|id| !model[*id].timers.is_empty())
        {
            let field = &fields[id.0];
            let (process, _) = &self.names.processes[id.0];
            let position = number(id.0 as i128);
            dues.push(
                quote!(self.#field.note_due(&mut earliest, |machine| machine.timers.next());),
            );
            expiries.push(quote!(#position => Content::#process(self.#field.reach(pid)?.1.timers.take_due(self.clock.now)?.1.expiry())));
        }
        if dues.is_empty() {
            return quote! {
                /// No process has a timer, so there never is one.
                pub fn next_deadline(&self) -> Option<rt::Time> { None }
            };
        }
        quote! {
            /// When `advance` next has a timer to fire. A system that has halted has none.
            pub fn next_deadline(&self) -> Option<rt::Time> { self.next_due().filter(|_| !self.halted).map(|(due, _)| due.deadline) }
            fn next_due(&self) -> Option<(rt::support::Due<rt::support::Ticket>, rt::Pid)> { let mut earliest = None; #(#dues)* earliest }
            fn take_due(&mut self, pid: rt::Pid) -> Option<rt::support::Letter<Content>> {
                let content = match pid.process()? { #(#expiries,)* _ => return None };
                Some(rt::support::Letter { from: pid, to: pid, content })
            }
        }
    }

    /// The methods that pick what is delivered next, and the call of them.
    fn next_letter(
        &self,
        fields: &[Ident],
        machines: &[Machine],
        post: &TokenStream,
        has_timers: bool,
    ) -> (TokenStream, TokenStream) {
        let urgent_letter = self.urgent_letter(fields, machines, post);
        let urgent_timer = self.urgent_timer(fields, machines);
        let overtaking = |method: &Option<TokenStream>, call: TokenStream| {
            method
                .as_ref()
                .map(|_| quote!(if let Some(urgent) = #call { return Some(urgent); }))
        };
        let by_letter = overtaking(&urgent_letter, quote!(self._urgent_letter(to, post)));
        let by_timer = overtaking(&urgent_timer, quote!(self._urgent_timer(to)));
        let receiver = by_letter
            .as_ref()
            .map(|_| quote!(let to = post.letters.get(0)?.to;));
        let timed = has_timers.then(|| {
            quote! {
                let due = if post.may_yield() { self.next_due() } else { None };
                if let Some((due, to)) = due.filter(|(due, _)| post.yields_to(*due, until)) {
                    if self.clock.reach(due.deadline) { fuel.refill(); }
                    #by_timer #by_letter
                    return self.take_due(to);
                }
            }
        });
        let parameters = has_timers.then(|| quote!(until: rt::Time, fuel: &rt::support::Fuel));
        let arguments = has_timers.then(|| quote!(until, fuel));
        let methods = quote! {
            /// The oldest letter or expired timer, unless its receiver has a priority input for another.
            fn next_letter(&mut self, post: &mut #post, #parameters) -> Option<rt::support::Letter<Content>> {
                #timed #receiver #by_letter #by_timer
                post.take(0)
            }
            #urgent_letter #urgent_timer
        };
        (methods, quote!(self.next_letter(post, #arguments)))
    }

    fn urgent_letter(
        &self,
        fields: &[Ident],
        machines: &[Machine],
        post: &TokenStream,
    ) -> Option<TokenStream> {
        let mut arms = Vec::new();
        for id in self
            .model
            .process_ids()
            .filter(|id| machines[id.0].order.has_priority)
        {
            let field = &fields[id.0];
            let (process, _) = &self.names.processes[id.0];
            let position = number(id.0 as i128);
            let is_its = match self.model[id].maximum {
                1 => quote!(letter.is_for(pid)),
                _ => quote!((letter.to == pid || letter.to == to)),
            };
            let copy = (!machines[id.0].borrows_input).then(|| quote!(*));
            arms.push(quote!(#position => {
                let (pid, machine) = self.#field.reach(to)?;
                let is_urgent = |content: &Content| matches!(content, Content::#process(input) if machine.is_urgent(#copy input));
                post.letters.find(|letter| #is_its && is_urgent(&letter.content))
            }));
        }
        (!arms.is_empty()).then(|| quote! {
            fn _urgent_letter(&mut self, to: rt::Pid, post: &mut #post) -> Option<rt::support::Letter<Content>> {
                let position = match to.process()? { #(#arms)* _ => None };
                post.take(position?)
            }
        })
    }

    fn urgent_timer(&self, fields: &[Ident], machines: &[Machine]) -> Option<TokenStream> {
        let mut arms = Vec::new();
        for id in self
            .model
            .process_ids()
            .filter(|id| machines[id.0].order.has_urgent_timer)
        {
            let field = &fields[id.0];
            let (process, _) = &self.names.processes[id.0];
            let position = number(id.0 as i128);
            arms.push(quote!(#position => {
                let (pid, machine) = self.#field.reach(to)?;
                let timer = machine._urgent_timer(self.clock.now)?;
                machine.timers.reset(timer);
                Some(rt::support::Letter { from: pid, to: pid, content: Content::#process(timer.expiry()) })
            }));
        }
        (!arms.is_empty()).then(|| {
            quote! {
                fn _urgent_timer(&mut self, to: rt::Pid) -> Option<rt::support::Letter<Content>> {
                    match to.process()? { #(#arms)* _ => None }
                }
            }
        })
    }

    /// The arms of `deliver` for one process, and the methods that they call.
    fn deliveries(
        &mut self,
        id: ProcessId,
        field: &Ident,
        machine: &Machine,
        post: &TokenStream,
    ) -> (TokenStream, TokenStream) {
        let process = &self.model[id];
        let endless = self.fault("endless", process.name.span);
        let full = self.fault("full", process.name.span);
        let (name, module) = &self.names.processes[id.0].clone();
        let uses = |identity| process.uses.identities.contains(&identity);
        let position = number(id.0 as i128);
        let burn = quote!(fuel.burn(1).ok_or(#endless)?;);
        let stopped = process
            .stopped
            .map(|stopped| self.member(self.model[process.state].sort, stopped))
            .map(|stopped| quote!(machine.state() == #module::#stopped));
        let ending = |outcome: TokenStream| quote!(if link.post.has_overflowed { Err(#full) } else { Ok(#outcome) });
        let values = positional(process.parameters.len());
        let start = variant(&quote!(Content), &self.start_name(id), &values);
        let given = [
            (uses(Identity::Own), quote!(letter.to)),
            (uses(Identity::Parent), quote!(letter.from)),
            (process.uses.clock, quote!(self.clock)),
        ];
        let given = given
            .into_iter()
            .filter(|(is_used, _)| *is_used)
            .map(|(_, value)| value);
        let fuel = machine.begin.needs.fuel.then(|| quote!(fuel));
        let add = quote!(self.#field.add(letter.to, machine););
        let consumed = ending(quote!(rt::Outcome::Consumed));
        let add = stopped.as_ref().map_or(
            add.clone(),
            |stopped| quote!(if #stopped { link.census.remove(#position); } else { #add }),
        );
        let types: Vec<_> = process
            .parameters
            .iter()
            .map(|own| self.ty(self.model[*own].sort))
            .collect();
        let link = quote!(let link = &mut Link { own: letter.to, post, census: &mut self.census, tickets: &mut self.tickets, host };);
        let rest = quote!(letter: &rt::support::Letter<Content>, post: &mut #post, host: &mut (impl Host + ?Sized), fuel: &rt::support::Fuel);
        let result = quote!(Result<rt::Outcome, rt::Fault>);
        // No getter begins with an underscore.
        let starter = format_ident!("_start_{field}");
        let sorts: Vec<_> = process
            .parameters
            .iter()
            .map(|own| self.model[*own].sort)
            .collect();
        let owned = self.owned(&values, &sorts);
        let start_arm = quote!(#start => self.#starter(#(#owned,)* letter, post, host, fuel),);
        let start_method = quote! {
            fn #starter(&mut self, #(#values: #types,)* #rest) -> #result {
                #burn #link
                let machine = #module::#name::begin(#(#given,)* #(#values,)* link, #fuel)?;
                #add #consumed
            }
        };
        let Some(receive) = &machine.receive else {
            return (start_arm, start_method);
        };
        let sender = uses(Identity::Sender).then(|| quote!(letter.from,));
        let fuel = receive.needs.fuel.then(|| quote!(fuel));
        let question = receive.needs.faults.then(|| quote!(?));
        let now = process
            .uses
            .clock
            .then(|| quote!(machine.clock = self.clock;));
        let outcome = ending(quote!(outcome));
        let remove = stopped
            .map(|stopped| quote!(if #stopped { self.#field.remove(pid); link.census.remove(#position); }));
        let deliverer = format_ident!("_deliver_to_{field}");
        let copy = (!machine.borrows_input).then(|| quote!(*));
        let arms = quote!(#start_arm Content::#name(input) => self.#deliverer(input, letter, post, host, fuel),);
        let methods = quote! {
            #start_method
            fn #deliverer(&mut self, input: &#module::Input, #rest) -> #result {
                #burn #link
                let Some((pid, machine)) = self.#field.reach(letter.to) else { return Ok(rt::Outcome::Discarded) };
                link.own = pid;
                #now
                let outcome = machine.receive(#sender #copy input, link, #fuel) #question;
                #remove #outcome
            }
        };
        (arms, methods)
    }
}
