//! The methods that run a machine: from `start`, `handle` and `advance` down to the dispatch.

use super::segments::Segments;
use crate::emit::Emitter;
use crate::emit::code::{Callee, Code, Function, Heading, Needs, Scope, Statement, whole_seconds};
use crate::emit::data::pid;
use crate::emit::names::{ident, method_lints};
use crate::emit::text::own_doc;
use proc_macro2::TokenStream;
use quote::quote;
use sdlgen_front::model::*;

#[derive(Default)]
pub(super) struct Driver {
    pub items: TokenStream,
    pub can_fault: bool,
    /// Takes one input and all that it sets free. None if the machine has no inputs.
    pub receive: Option<Callee>,
    start: Option<Callee>,
    settle: Option<Callee>,
    /// Fires the timers that a transition may have set to now or earlier.
    catch_up: Option<Callee>,
}

/// Writes the methods of one process.
struct Writer<'w, 'm> {
    emitter: &'w mut Emitter<'m>,
    scope: &'w Scope,
    process: &'m Process,
    items: Vec<TokenStream>,
    /// `sender,` if the machine keeps track of senders.
    sender: Option<TokenStream>,
}

fn plain(tokens: TokenStream) -> Vec<Statement> {
    vec![Statement::Plain(tokens)]
}

/// Calls a machine's method from outside it, with `host` and fresh fuel.
fn call_from_outside(target: &TokenStream, callee: &Callee, arguments: &TokenStream) -> TokenStream {
    let (name, host, fuel) =
        (&callee.name, callee.needs.host.then(|| quote!(host,)), callee.needs.fuel.then(|| quote!(fuel)));
    if callee.needs.reads {
        quote!(#target.#name(#arguments #host #fuel))
    } else {
        quote!(Self::#name(#arguments #host #fuel))
    }
}

fn fresh_fuel(is_needed: bool) -> Option<TokenStream> {
    is_needed.then(|| quote!(let fuel = &rt::support::Fuel::full();))
}

impl<'m> Writer<'_, 'm> {
    fn method(
        &mut self,
        heading: Heading,
        exit: Option<TokenStream>,
        body: impl FnOnce(&mut Function<'_, 'm>) -> Vec<Statement>,
    ) -> Callee {
        let mut function = Function::new(self.emitter, self.scope, None);
        let body = body(&mut function);
        let (item, callee) = function.finish(heading, body, exit);
        self.items.push(item);
        callee
    }

    fn heading(&self, doc: &str, name: &str, takes_input: bool, result: Option<TokenStream>) -> Heading {
        let is_seen = !self.emitter.model.is_single() && ["receive", "is_urgent"].contains(&name);
        let (doc, visibility) = (own_doc(doc), is_seen.then(|| quote!(pub(super))));
        let sender = self
            .sender
            .as_ref()
            .filter(|_| takes_input && !["waits", "is_urgent"].contains(&name))
            .map(|_| quote!(sender: rt::Pid));
        let lint = ["waits", "is_urgent"]
            .contains(&name)
            .then(|| quote!(#[allow(clippy::match_like_matches_macro)]));
        Heading {
            opening: quote!(#doc #lint #visibility),
            name: ident(name),
            parameters: sender.into_iter().chain(takes_input.then(|| quote!(input: Input))).collect(),
            result,
        }
    }

    fn arguments(&self) -> Vec<TokenStream> {
        self.sender.iter().map(|_| quote!(sender)).chain([quote!(input)]).collect()
    }

    fn consume(&mut self, segments: &Segments<'_>, name: &str) -> Callee {
        let (process, arguments, outcome) = (self.process, self.arguments(), Some(quote!(rt::Outcome)));
        let heading = self.heading(
            "Takes the transition that the state has for the input.",
            "transition",
            true,
            outcome.clone(),
        );
        let transition = self.method(heading, Some(quote!(rt::Outcome::Consumed)), |function| {
            function.dispatch(process, segments)
        });
        self.method(self.heading("The same, with a word to the observer.", name, true, outcome), Some(quote!(outcome)), |function| {
            let (host, state, call) = (function.host(), function.variable(process.state, false), function.call(&transition, &arguments));
            plain(quote! {
                #host.observe(rt::Step::Input(&input));
                let outcome = #call;
                #host.observe(if outcome == rt::Outcome::Consumed { rt::Step::State(#state) } else { rt::Step::Discarded(&input) });
            })
        })
    }

    fn settle(
        &mut self,
        consume: Option<&Callee>,
        waits: Option<&Callee>,
        is_urgent: Option<&Callee>,
        continuous: Option<&Callee>,
    ) -> Callee {
        let (process, arguments, is_single) =
            (self.process, self.arguments(), self.emitter.model.is_single());
        let (item, waiting) = if self.sender.is_some() {
            (quote!((sender, input)), quote!((_, input)))
        } else {
            (quote!(input), quote!(input))
        };
        let heading = self.heading(
            "Takes waiting and continuous signals, until the state has none left to take.",
            "settle",
            false,
            None,
        );
        let has_queue = self.scope.has_queue;
        self.method(heading, None, |function| {
            let queued = consume.filter(|_| has_queue).map(|consume| {
                let mut search = |urgent: Option<&Callee>| {
                    let urgent = urgent.map(|urgent| function.call(urgent, &[quote!(input)]));
                    let is_ready = urgent.into_iter().chain(waits.map(|waits| function.call(waits, &[quote!(input)]).negated())).reduce(|left, right| left.and(&right));
                    is_ready.map_or(quote!(found = found.or(Some(0));), |is_ready| quote! {
                        let mut position = 0;
                        while let (None, Some(#waiting)) = (found, self.queue.get(position)) {
                            if #is_ready { found = Some(position); }
                            position = position.saturating_add(1);
                        }
                    })
                };
                let (first, second) = (is_urgent.map(|urgent| search(Some(urgent))), search(None));
                let (queue, consume) = (function.field("queue", true), function.call(consume, &arguments));
                (quote!(let mut found = None; #first #second), quote!(if let Some(#item) = found.and_then(|position| #queue.take(position)) { #consume; }))
            });
            let continuous = continuous.map(|continuous| {
                let (host, state, call) = (function.host(), function.variable(process.state, false), function.call(continuous, &[]));
                let free = (!is_single).then(|| quote!(!#host.has_pending() &&));
                quote!(if #free #call { #host.observe(rt::Step::State(#state)); })
            });
            let (search, branches) = queued.map_or((None, None), |(search, branch)| (Some(search), Some(branch)));
            let (branches, burn) = (branches.into_iter().chain(continuous), function.burn(1, process.name.span));
            plain(quote!(loop { #search #(#branches else)* { break; } #burn }))
        })
    }

    fn receive(&mut self, consume: &Callee, waits: Option<&Callee>, settle: Option<&Callee>) -> Callee {
        let (span, arguments) = (self.process.name.span, self.arguments());
        let item = if self.sender.is_some() { quote!((sender, input)) } else { quote!(input) };
        self.method(self.heading("Takes or keeps one input, then all that this sets free.", "receive", true, Some(quote!(rt::Outcome))), Some(quote!(outcome)), |function| {
            let consume = function.call(consume, &arguments);
            let outcome = waits.map_or(quote!(#consume), |waits| {
                let (waits, queue, full) = (function.call(waits, &[quote!(input)]), function.field("queue", true), function.fault("full", span));
                quote!(if #waits { #queue.push(#item).ok_or(#full)?; rt::Outcome::Saved } else { #consume })
            });
            let settle = settle.map(|settle| function.call(settle, &[]));
            plain(quote!(let outcome = #outcome; #settle;))
        })
    }

    fn run_timers(&mut self, receive: &Callee) -> Callee {
        let (span, sender) =
            (self.process.name.span, self.sender.iter().map(|_| quote!(self.own)).collect::<Vec<_>>());
        let heading = Heading {
            parameters: vec![quote!(until: rt::Time)],
            ..self.heading("Fires the timers up to an instant, in order.", "run_timers", false, None)
        };
        self.method(heading, None, |function| {
            let (timers, burn, receive) = (
                function.field("timers", true),
                function.burn(1, span),
                function.call(receive, &[sender, vec![quote!(timer.expiry())]].concat()),
            );
            plain(quote! {
                while let Some((deadline, timer)) = #timers.take_due(until) {
                    if self.clock.reach(deadline) { fuel.refill(); }
                    #burn #receive;
                }
            })
        })
    }

    /// The body of a public method: it refuses input after a fault, and remembers one.
    fn guarded(&mut self, can_fault: bool, callee: &Callee, arguments: &TokenStream) -> TokenStream {
        let (call, fuel) =
            (call_from_outside(&quote!(self), callee, arguments), fresh_fuel(callee.needs.fuel));
        let refusal = can_fault
            .then(|| self.emitter.fault("halted", self.process.name.span))
            .map(|halted| quote!(if self.halted { return Err(#halted); }));
        if callee.needs.faults {
            quote!(#refusal #fuel #call.inspect_err(|_| self.halted = true))
        } else {
            quote!(#refusal Ok(#call))
        }
    }

    fn public_methods(&mut self, driver: &Driver, run_timers: Option<&Callee>) -> TokenStream {
        let arguments = self.arguments();
        let entry = driver.receive.as_ref().map(|receive| match &driver.catch_up {
            None => receive.clone(),
            Some(catch_up) => self.method(
                self.heading(
                    "Takes an input, and fires the timers that it sets to now.",
                    "process_input",
                    true,
                    Some(quote!(rt::Outcome)),
                ),
                Some(quote!(outcome)),
                |function| {
                    let (receive, catch_up) = (
                        function.call(receive, &arguments),
                        function.call(catch_up, &[quote!(self.clock.now)]),
                    );
                    plain(quote!(let outcome = #receive; #catch_up;))
                },
            ),
        });
        let doc = own_doc(
            "Gives the machine a signal, and runs it until it waits again.\n\n# Errors\nA fault in the sheet. After one, the machine refuses all input.",
        );
        let (result, sender) = (quote!(Result<rt::Outcome, rt::Fault>), self.sender.clone());
        let handle = match entry.map(|entry| self.guarded(driver.can_fault, &entry, &quote!(#sender input,)))
        {
            None => {
                quote!(#doc pub fn handle(&mut self, input: Input, _host: &mut impl Host) -> #result { match input {} })
            }
            Some(body) if sender.is_none() => {
                quote!(#doc #[inline] pub fn handle(&mut self, input: Input, host: &mut impl Host) -> #result { #body })
            }
            Some(body) => quote! {
                #doc pub fn handle(&mut self, input: Input, host: &mut impl Host) -> #result { self.handle_from(rt::Pid::ENV, input, host) }
                /// As `handle`, for a signal that this instance has sent.
                pub fn handle_from(&mut self, sender: rt::Pid, input: Input, host: &mut impl Host) -> #result { #body }
            },
        };
        let (next, host, firing) = match run_timers {
            Some(run_timers) => {
                let firing = self.guarded(true, run_timers, &quote!(now,));
                (quote!(self.timers.next().map(|due| due.deadline)), quote!(host), quote!(#firing?;))
            }
            None => (quote!(None), quote!(_host), quote!()),
        };
        let clock = self.process.uses.clock.then(|| quote! {
            /// When `advance` next has a timer to fire.
            pub fn next_deadline(&self) -> Option<rt::Time> { #next }
            /// Moves the time on to `now`, and fires the timers on the way. Time never goes back.
            ///
            /// # Errors
            /// As for `handle`.
            pub fn advance(&mut self, now: rt::Time, #host: &mut impl Host) -> Result<(), rt::Fault> { #firing self.clock.reach(now); Ok(()) }
        });
        quote!(#handle #clock)
    }
}

/// Whether a timer may be set to a time that has already come.
fn may_be_due_at_once(model: &Model, process: &Process) -> bool {
    let is_later = |deadline: &Expr| {
        deadline.op == Op::Add
            && deadline.args[0].op == Op::Now
            && (model.constant(&deadline.args[1]).is_some_and(|duration| duration.int() > 0)
                || whole_seconds(model, &deadline.args[1]).is_some_and(|seconds| model.range(seconds).0 > 0))
    };
    let nodes =
        model.reachable(process.entries().chain(process.uses.procedures.iter().map(|id| model[*id].start)));
    nodes
        .iter()
        .any(|node| matches!(model[*node].action, Action::SetTimer(_)) && !is_later(&model[*node].args[0]))
}

impl<'m> Emitter<'m> {
    pub(super) fn driver(&mut self, id: ProcessId, scope: &Scope, segments: &Segments<'_>) -> Driver {
        let (model, process) = (self.model, &self.model[id]);
        let sender = process.uses.identities.contains(&Identity::Sender).then(|| quote!(sender,));
        let mut writer = Writer { emitter: self, scope, process, items: Vec::new(), sender };
        let (truth, mut driver) = (Some(quote!(bool)), Driver::default());
        let has = |test: fn(&Rule) -> bool| process.rules.iter().any(test);
        let has_continuous = has(|rule| matches!(rule.trigger, Trigger::Continuous { .. }));
        let is_busy = scope.has_queue || has_continuous;
        driver.start = Some(writer.method(
            writer.heading("The start transition.", "start_transition", false, None),
            None,
            |function| function.transition(segments, process.start),
        ));
        let consume = (!process.inputs.is_empty())
            .then(|| writer.consume(segments, if is_busy { "consume" } else { "receive" }));
        let waits = has(Rule::can_keep).then(|| {
            let waits = |function: &mut Function<'_, 'm>, rule: &Rule| {
                rule.provided()
                    .map_or(Code::atom(quote!(true)), |condition| function.plain(condition).negated())
            };
            writer.method(
                writer.heading("Whether the state keeps the input for later.", "waits", true, truth.clone()),
                None,
                |function| function.classify(process, segments, Rule::can_keep, waits),
            )
        });
        let is_urgent = (has(Rule::is_priority) && (scope.has_queue || !model.is_single())).then(|| {
            let heading = writer.heading(
                "Whether the state has a priority input for the signal.",
                "is_urgent",
                true,
                truth.clone(),
            );
            writer.method(heading, None, |function| {
                function.classify(process, segments, Rule::is_priority, |_, _| Code::atom(quote!(true)))
            })
        });
        let heading = writer.heading(
            "Takes the first continuous signal that is true, if there is one.",
            "continuous",
            false,
            truth,
        );
        let continuous = has_continuous.then(|| {
            writer.method(heading, Some(quote!(true)), |function| function.continuous(process, segments))
        });
        driver.settle = is_busy.then(|| {
            writer.settle(consume.as_ref(), waits.as_ref(), is_urgent.as_ref(), continuous.as_ref())
        });
        driver.receive = consume.map(|consume| {
            if is_busy { writer.receive(&consume, waits.as_ref(), driver.settle.as_ref()) } else { consume }
        });
        let run_timers = driver
            .receive
            .as_ref()
            .filter(|_| !process.timers.is_empty())
            .map(|receive| writer.run_timers(receive));
        driver.catch_up = run_timers.clone().filter(|_| may_be_due_at_once(model, process));
        driver.can_fault = driver.receive.iter().chain(&run_timers).any(|callee| callee.needs.faults);
        driver.items = writer.public_methods(&driver, run_timers.as_ref());
        driver.items.extend(writer.items.into_iter().rev());
        driver
    }

    /// The public `start`, and for a system the `begin` that it calls.
    pub(super) fn starts(
        &mut self,
        id: ProcessId,
        scope: &Scope,
        values: &[TokenStream],
        driver: &Driver,
    ) -> (TokenStream, Callee) {
        let (process, names) = (&self.model[id], self.parameter_names(id));
        let types: Vec<_> =
            process.parameters.iter().map(|parameter| self.ty(self.model[*parameter].sort)).collect();
        let run = |callee: &Callee, arguments: TokenStream| {
            let (call, question) = (
                call_from_outside(&quote!(machine), callee, &arguments),
                callee.needs.faults.then(|| quote!(?)),
            );
            quote!(#call #question;)
        };
        let any = |callees: &[&Option<Callee>], test: fn(&Needs) -> bool| {
            callees.iter().copied().flatten().any(|callee| test(&callee.needs))
        };
        let (inner, all) =
            ([&driver.start, &driver.settle], [&driver.start, &driver.settle, &driver.catch_up]);
        let [start, settle] = inner.map(|callee| callee.as_ref().map(|callee| run(callee, quote!())));
        let catch_up = driver.catch_up.as_ref().map(|callee| run(callee, quote!(machine.clock.now,)));
        let state = &scope.fields[&process.state];
        let mutable = |callees: &[&Option<Callee>]| any(callees, |needs| needs.writes).then(|| quote!(mut));
        let begin = |mutable| quote!(let #mutable machine = Self { #(#values),* }; #start host.observe(rt::Step::State(machine.#state)); #settle);
        let (doc, lints) = (
            own_doc(
                "Makes the machine, and runs its start transition.\n\n# Errors\nA fault in that transition.",
            ),
            method_lints(&ident("start"), names.len() + 5),
        );
        let needs =
            Needs { host: true, faults: true, fuel: any(&inner, |needs| needs.fuel), ..Needs::default() };
        let (heading, fuel) = (
            quote!(#doc #lints pub fn start(#(#names: #types,)* host: &mut impl Host) -> Result<Self, rt::Fault>),
            fresh_fuel(any(&all, |needs| needs.fuel)),
        );
        let items = if self.model.is_single() {
            let begin = begin(mutable(&all));
            quote!(#heading { #fuel #begin #catch_up Ok(machine) })
        } else {
            let uses = |identity| process.uses.identities.contains(&identity);
            let given = [
                (uses(Identity::Own), quote!(own: rt::Pid), pid(Pid::new(id, 1))),
                (uses(Identity::Parent), quote!(parent: rt::Pid), pid(Pid::NULL)),
                (process.uses.clock, quote!(clock: rt::support::Clock), quote!(rt::support::Clock::START)),
            ];
            let (parameters, arguments): (Vec<_>, Vec<_>) = given
                .into_iter()
                .filter(|(is_used, ..)| *is_used)
                .map(|(_, parameter, argument)| (parameter, argument))
                .unzip();
            let (takes_fuel, passes_fuel, begin) = (
                needs.fuel.then(|| quote!(fuel: &rt::support::Fuel)),
                needs.fuel.then(|| quote!(fuel)),
                begin(mutable(&inner)),
            );
            let call = quote!(Self::begin(#(#arguments,)* #(#names,)* host, #passes_fuel));
            let body = catch_up
                .map_or(call.clone(), |catch_up| quote!(let mut machine = #call?; #catch_up Ok(machine)));
            quote! {
                #heading { #fuel #body }
                #lints pub(super) fn begin(#(#parameters,)* #(#names: #types,)* host: &mut impl Host, #takes_fuel) -> Result<Self, rt::Fault> { #begin Ok(machine) }
            }
        };
        (items, Callee { name: ident("begin"), is_method: true, needs })
    }
}
