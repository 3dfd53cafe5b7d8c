//! The methods that make a machine.

use super::driver::{Driver, call_from_outside, fresh_fuel};
use crate::emit::Emitter;
use crate::emit::code::{Callee, Needs, Scope};
use crate::emit::data::pid;
use crate::emit::names::ident;
use crate::emit::text::own_doc;
use proc_macro2::TokenStream;
use quote::quote;
use sdlgen_front::model::*;

impl Emitter<'_> {
    /// The public `start`, and for a system the `begin` that it calls.
    pub(super) fn starts(
        &mut self,
        id: ProcessId,
        scope: &Scope,
        values: &[TokenStream],
        driver: &Driver,
    ) -> (TokenStream, Callee) {
        let process = &self.model[id];
        let names = self.parameter_names(id);
        let types: Vec<_> = process
            .parameters
            .iter()
            .map(|parameter| self.ty(self.model[*parameter].sort))
            .collect();
        let run = |callee: &Callee, arguments: TokenStream| {
            let call = call_from_outside(&quote!(machine), callee, &arguments);
            let question = callee.needs.faults.then(|| quote!(?));
            quote!(#call #question;)
        };
        let any = |callees: &[&Option<Callee>], test: fn(&Needs) -> bool| {
            callees
                .iter()
                .copied()
                .flatten()
                .any(|callee| test(&callee.needs))
        };
        let inner = [&driver.start, &driver.settle];
        let all = [&driver.start, &driver.settle, &driver.catch_up];
        let [start, settle] =
            inner.map(|callee| callee.as_ref().map(|callee| run(callee, quote!())));
        let catch_up = driver
            .catch_up
            .as_ref()
            .map(|callee| run(callee, quote!(machine.clock.now,)));
        let state = &scope.fields[&process.state];
        let mutable =
            |callees: &[&Option<Callee>]| any(callees, |needs| needs.writes).then(|| quote!(mut));
        let begin = |mutable| quote!(let #mutable machine = Self { #(#values),* }; #start host.observe(rt::Step::State(machine.#state)); #settle);
        let doc = own_doc(
            "Makes the machine, and runs its start transition.\n\n# Errors\nA fault in that transition.",
        );
        let needs = Needs {
            host: true,
            faults: true,
            fuel: any(&inner, |needs| needs.fuel),
            ..Needs::default()
        };
        let heading = quote!(#doc pub fn start(#(#names: #types,)* host: &mut (impl Host + ?Sized)) -> Result<Self, rt::Fault>);
        let fuel = fresh_fuel(any(&all, |needs| needs.fuel));
        let items = if self.model.is_single() {
            let begin = begin(mutable(&all));
            quote!(#heading { #fuel #begin #catch_up Ok(machine) })
        } else {
            let uses = |identity| process.uses.identities.contains(&identity);
            let given = [
                (
                    uses(Identity::Own),
                    quote!(own: rt::Pid),
                    pid(Pid::new(id, 1)),
                ),
                (
                    uses(Identity::Parent),
                    quote!(parent: rt::Pid),
                    pid(Pid::NULL),
                ),
                (
                    process.uses.clock,
                    quote!(clock: rt::support::Clock),
                    quote!(rt::support::Clock::START),
                ),
            ];
            let (parameters, arguments): (Vec<_>, Vec<_>) = given
                .into_iter()
                .filter(|(is_used, ..)| *is_used)
                .map(|(_, parameter, argument)| (parameter, argument))
                .unzip();
            let takes_fuel = needs.fuel.then(|| quote!(fuel: &rt::support::Fuel));
            let passes_fuel = needs.fuel.then(|| quote!(fuel));
            let begin = begin(mutable(&inner));
            let call = quote!(Self::begin(#(#arguments,)* #(#names,)* host, #passes_fuel));
            let body = catch_up.map_or(
                call.clone(),
                |catch_up| quote!(let mut machine = #call?; #catch_up Ok(machine)),
            );
            quote! {
                #heading { #fuel #body }
                #[doc = " As `start`, within a system."] pub(super) fn begin(#(#parameters,)* #(#names: #types,)* host: &mut (impl Host + ?Sized), #takes_fuel) -> Result<Self, rt::Fault> { #begin Ok(machine) }
            }
        };
        (
            items,
            Callee {
                name: ident("begin"),
                is_method: true,
                needs,
                copied: 0,
            },
        )
    }
}
