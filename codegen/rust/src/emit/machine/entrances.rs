//! The public methods that run a machine: `handle`, `advance` and `next_deadline`.

use super::driver::{Driver, Writer, call_from_outside, fresh_fuel, plain};
use crate::emit::code::Callee;
use crate::emit::text::own_doc;
use proc_macro2::TokenStream;
use quote::quote;

impl Writer<'_, '_> {
    /// The body of a public method: it refuses input after a fault, and remembers one.
    fn guarded(
        &mut self,
        can_fault: bool,
        first: Option<TokenStream>,
        callee: &Callee,
        arguments: &TokenStream,
    ) -> TokenStream {
        let call = call_from_outside(&quote!(self), callee, arguments);
        let fuel = fresh_fuel(callee.needs.fuel);
        let refusal = can_fault
            .then(|| self.emitter.fault("halted", self.process.name.span))
            .map(|halted| quote!(if self.halted { return Err(#halted); }));
        if callee.needs.faults {
            quote!(#refusal #first #fuel #call.inspect_err(|_| self.halted = true))
        } else {
            quote!(#refusal #first Ok(#call))
        }
    }

    fn process_input(&mut self, receive: &Callee, catch_up: &Callee) -> Callee {
        let arguments = self.arguments();
        let doc = "Takes an input, and fires the timers that it sets to now.";
        let heading = self.heading(doc, "process_input", true, Some(quote!(rt::Outcome)));
        self.method(heading, Some(quote!(outcome)), |function| {
            let receive = function.call(receive, &arguments);
            let catch_up = function.call(catch_up, &[quote!(self.clock.now)]);
            plain(quote!(let outcome = #receive; #catch_up;))
        })
    }

    pub fn public_methods(&mut self, driver: &Driver, run_timers: Option<&Callee>) -> TokenStream {
        let entry = match (&driver.receive, &driver.catch_up) {
            (Some(receive), Some(catch_up)) => Some(self.process_input(receive, catch_up)),
            (receive, _) => receive.clone(),
        };
        let doc = own_doc(
            "Gives the machine a signal, and runs it until it waits again.\n\n# Errors\nA fault in the sheet. After one, the machine refuses all input.",
        );
        let result = quote!(Result<rt::Outcome, rt::Fault>);
        let sender = self.sender.clone();
        let borrow = self.scope.input_borrow();
        let stale_timer = (!self.process.timers.is_empty()).then(|| {
            quote! {
                if Timer::of(&input).is_some_and(|timer| !self.timers.cancel(timer)) {
                    host.observe(rt::Step::Discarded(&input));
                    return Ok(rt::Outcome::Discarded);
                }
            }
        });
        let handle = match entry.map(|entry| {
            self.guarded(
                driver.can_fault,
                stale_timer,
                &entry,
                &quote!(#sender #borrow input,),
            )
        }) {
            None => {
                quote!(#doc pub fn handle(&mut self, input: Input, _host: &mut (impl Host + ?Sized)) -> #result { match input {} })
            }
            Some(body) if sender.is_none() => {
                quote!(#doc #[inline] pub fn handle(&mut self, input: Input, host: &mut (impl Host + ?Sized)) -> #result { #body })
            }
            Some(body) => quote! {
                #doc pub fn handle(&mut self, input: Input, host: &mut (impl Host + ?Sized)) -> #result { self.handle_from(rt::Pid::ENV, input, host) }
                /// As `handle`, for a signal that this instance has sent.
                pub fn handle_from(&mut self, sender: rt::Pid, input: Input, host: &mut (impl Host + ?Sized)) -> #result { #body }
            },
        };
        let (next, host, firing) = match run_timers {
            Some(run_timers) => {
                let firing = self.guarded(true, None, run_timers, &quote!(now,));
                (
                    quote!(
                        self.timers
                            .next()
                            .filter(|_| !self.halted)
                            .map(|due| due.deadline)
                    ),
                    quote!(host),
                    quote!(#firing?;),
                )
            }
            None => (quote!(None), quote!(_host), quote!()),
        };
        let clock = self.process.uses.clock.then(|| quote! {
            /// When `advance` next has a timer to fire. A machine that has halted or stopped has none.
            pub fn next_deadline(&self) -> Option<rt::Time> { #next }
            /// Moves the time on to `now`, and fires the timers on the way. Time never goes back.
            ///
            /// # Errors
            /// As for `handle`.
            pub fn advance(&mut self, now: rt::Time, #host: &mut (impl Host + ?Sized)) -> Result<(), rt::Fault> { #firing self.clock.reach(now); Ok(()) }
        });
        quote!(#handle #clock)
    }
}
