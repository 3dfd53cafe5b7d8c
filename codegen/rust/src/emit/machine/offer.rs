//! `offer`, which gives an input back where `handle` would overfill the queue.

use super::driver::{Driver, call_from_outside, fresh_fuel};
use crate::emit::Emitter;
use crate::emit::code::{Callee, Scope};
use crate::emit::text::number;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use sdlgen_front::model::*;

/// Of a machine that has `_is_crowded` and `_must_wait`.
#[derive(Clone, Copy)]
pub(in crate::emit) struct MustWait {
    pub needs_host: bool,
}

impl MustWait {
    pub(super) fn of(waits: &Callee) -> Self {
        let needs_host = waits.needs.host;
        Self { needs_host }
    }
}

/// The places that are kept free for the machine's own timers and signals, which cannot be refused.
fn spare_places(model: &Model, id: ProcessId) -> usize {
    let process = &model[id];
    let can_wait = |signal: &&SignalId| {
        let keeps_it = |rule: &Rule| rule.can_keep() && rule.signals().contains(signal);
        process.rules.iter().any(keeps_it)
    };
    let timers = process.timers.iter().filter(can_wait);
    let timers = timers
        .map(|timer| model.timer_instances(*timer))
        .fold(0, u64::saturating_add);
    let is_to_itself =
        |signal: &&SignalId| process.uses.loops_back && process.inputs.contains(signal);
    let own_signals = process.outputs.keys().filter(is_to_itself).count();
    let wanted = timers.min(process.timer_slots as u64) as usize + own_signals;
    wanted.min(model.options.queue_capacity - 1)
}

pub(in crate::emit) fn offer_method(name: &Ident, is_refused: Option<TokenStream>) -> TokenStream {
    let refusal = is_refused.map(|test| quote!(if #test { return Ok(rt::Offer::Refused(input)); }));
    quote! {
        /// As `handle`, but an input that would have to wait, and finds no room, is given back.
        ///
        /// # Errors
        /// A fault in the sheet.
        pub fn #name(&mut self, input: Input, host: &mut (impl Host + ?Sized)) -> Result<rt::Offer<Input>, rt::Fault> {
            #refusal
            self.handle(input, host).map(rt::Offer::Taken)
        }
    }
}

impl Emitter<'_> {
    pub(super) fn offer(
        &self,
        id: ProcessId,
        name: &Ident,
        scope: &Scope,
        driver: &Driver,
    ) -> TokenStream {
        let Some(waits) = &driver.waits else {
            return offer_method(name, None);
        };
        let visibility = (!self.model.is_single()).then(|| quote!(pub(super)));
        let spare = number(spare_places(self.model, id) as i128);
        let borrow = scope.input_borrow();
        let host = waits.needs.host.then(|| quote!(host));
        let takes_host = waits
            .needs
            .host
            .then(|| quote!(host: &mut (impl Host + ?Sized)));
        let fuel = fresh_fuel(waits.needs.fuel);
        let call = call_from_outside(&quote!(self), waits, &quote!(input,));
        // `handle` then meets the same fault, and halts the machine.
        let faultless = waits.needs.faults.then(|| quote!(.unwrap_or(false)));
        let test = quote!(self._is_crowded() && self._must_wait(#borrow input, #host));
        let offer = offer_method(name, Some(test));
        quote! {
            #offer
            #visibility fn _is_crowded(&self) -> bool { !self.halted && self.queue.is_crowded(#spare) }
            #visibility fn _must_wait(&mut self, input: #borrow Input, #takes_host) -> bool { #fuel #call #faultless }
        }
    }
}
