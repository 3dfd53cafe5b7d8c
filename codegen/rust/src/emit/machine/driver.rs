//! The methods that run a machine, between its public ones and the dispatch.

use super::blame::blamed;
use super::segments::Segments;
use crate::emit::Emitter;
use crate::emit::code::{Callee, Code, Function, Heading, Scope, Statement};
use crate::emit::names::ident;
use crate::emit::order::Order;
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
    pub start: Option<Callee>,
    pub settle: Option<Callee>,
    pub waits: Option<Callee>,
    /// Fires the timers that a transition may have set to now or earlier.
    pub catch_up: Option<Callee>,
}

/// Writes the methods of one process.
pub(super) struct Writer<'w, 'm> {
    pub emitter: &'w mut Emitter<'m>,
    pub scope: &'w Scope,
    pub process: &'m Process,
    order: Order,
    items: Vec<TokenStream>,
    /// `sender,` if the machine keeps track of senders.
    pub sender: Option<TokenStream>,
    /// Whether a method has needed `_blame`.
    blames: bool,
}

pub(super) fn plain(tokens: TokenStream) -> Vec<Statement> {
    vec![Statement::Plain(tokens)]
}

/// Calls a machine's method from outside it, with `host` and fresh fuel.
pub(super) fn call_from_outside(
    target: &TokenStream,
    callee: &Callee,
    arguments: &TokenStream,
) -> TokenStream {
    let name = &callee.name;
    let host = callee.needs.host.then(|| quote!(host,));
    let fuel = callee.needs.fuel.then(|| quote!(fuel));
    if callee.needs.reads {
        quote!(#target.#name(#arguments #host #fuel))
    } else {
        quote!(Self::#name(#arguments #host #fuel))
    }
}

pub(super) fn fresh_fuel(is_needed: bool) -> Option<TokenStream> {
    is_needed.then(|| quote!(let fuel = &rt::support::Fuel::full();))
}

/// Looks for the first signal in the queue that is urgent, if that is asked, and does not wait.
fn queue_search(
    function: &mut Function<'_, '_>,
    waiting: &TokenStream,
    is_urgent: Option<&Callee>,
    waits: Option<&Callee>,
) -> Code {
    let input = [if function.scope.borrows_input {
        quote!(input)
    } else {
        quote!(*input)
    }];
    let can_fault = waits.is_some_and(|waits| waits.needs.faults);
    let is_urgent = is_urgent.map(|test| function.call(test, &input));
    let is_free = waits.map(|test| function.call(test, &input).negated());
    let tests = is_urgent.into_iter().chain(is_free);
    match tests.reduce(|left, right| left.and(&right)) {
        None => Code::atom(quote!(Some(0))),
        Some(is_ready) if can_fault => {
            Code::tried(quote!(self.queue.try_find(|#waiting| Ok(#is_ready))))
        }
        Some(is_ready) => Code::atom(quote!(self.queue.find(|#waiting| #is_ready))),
    }
}

/// Whether a signal for a priority input has been sent or has expired, and is not in the queue.
fn urgent_on_its_way(
    function: &mut Function<'_, '_>,
    is_urgent: &Callee,
    order: Order,
    is_single: bool,
) -> Option<TokenStream> {
    let letter = (!is_single).then(|| {
        let host = function.host();
        let borrow = function.scope.input_borrow();
        let test = function.call(is_urgent, &[quote!(#borrow input)]);
        quote!((0..usize::MAX).map_while(|position| #host._under_way(position)).any(|input| #test))
    });
    let timer = order
        .has_urgent_timer
        .then(|| quote!(self._urgent_timer(self.clock.now).is_some()));
    match (letter, timer) {
        (Some(letter), Some(timer)) => Some(quote!(#letter || #timer)),
        (letter, timer) => letter.or(timer),
    }
}

impl<'m> Writer<'_, 'm> {
    pub fn method(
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

    pub fn heading(
        &self,
        doc: &str,
        name: &str,
        takes_input: bool,
        result: Option<TokenStream>,
    ) -> Heading {
        let is_seen = !self.emitter.model.is_single() && ["receive", "is_urgent"].contains(&name);
        let doc = own_doc(doc);
        let visibility = is_seen.then(|| quote!(pub(super)));
        let sender = self
            .sender
            .as_ref()
            .filter(|_| takes_input && !["waits", "is_urgent"].contains(&name))
            .map(|_| quote!(sender: rt::Pid));
        let borrow = self.scope.input_borrow();
        Heading {
            opening: quote!(#doc #visibility),
            name: ident(name),
            parameters: sender
                .into_iter()
                .chain(takes_input.then(|| quote!(input: #borrow Input)))
                .collect(),
            result,
            called: None,
        }
    }

    /// For a method that passes its own input on.
    pub fn arguments(&self) -> Vec<TokenStream> {
        let sender = self.sender.iter().map(|_| quote!(sender));
        sender.chain([quote!(input)]).collect()
    }

    fn consume(&mut self, segments: &Segments<'_>, name: &str) -> Callee {
        let process = self.process;
        let arguments = self.arguments();
        let outcome = Some(quote!(rt::Outcome));
        let heading = self.heading(
            "Takes the transition that the state has for the input.",
            "transition",
            true,
            outcome.clone(),
        );
        let transition = self.method(heading, Some(quote!(rt::Outcome::Consumed)), |function| {
            function.dispatch(process, segments)
        });
        let doc = "Takes the transition for the input, and tells the observer.";
        let heading = self.heading(doc, name, true, outcome);
        self.blames |= transition.needs.faults;
        self.method(heading, Some(quote!(outcome)), |function| {
            let host = function.host();
            let state = function.variable(process.state, false);
            let mut call = function.call(&transition, &arguments);
            let input = if function.scope.borrows_input { quote!(input) } else { quote!(&input) };
            let before = transition.needs.faults.then(|| {
                call = blamed(&call, &quote!(before), &quote!(Some(#input)));
                quote!(let before = #state;)
            });
            plain(quote! {
                #host.observe(rt::Step::Input(#input));
                #before
                let outcome = #call;
                #host.observe(if outcome == rt::Outcome::Consumed { rt::Step::State(#state) } else { rt::Step::Discarded(#input) });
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
        let process = self.process;
        let order = self.order;
        let borrow = self.scope.input_borrow();
        let sender = self.sender.iter().map(|_| quote!(sender));
        let arguments: Vec<_> = sender.chain([quote!(#borrow input)]).collect();
        let is_single = self.emitter.model.is_single();
        let (item, waiting) = if self.sender.is_some() {
            (quote!((sender, input)), quote!((_, input)))
        } else {
            (quote!(input), quote!(input))
        };
        let doc = "Takes waiting and continuous signals, until the state has none left to take.";
        let heading = self.heading(doc, "settle", false, None);
        let has_queue = self.scope.has_queue;
        self.blames |= continuous.is_some_and(|own| own.needs.faults);
        self.method(heading, None, |function| {
            let mut search = TokenStream::new();
            let mut branches = Vec::new();
            if let Some(consume) = consume.filter(|_| has_queue) {
                let oldest = queue_search(function, &waiting, None, waits);
                search = match is_urgent {
                    None => quote!(let found = #oldest;),
                    Some(is_urgent) => {
                        let urgent = queue_search(function, &waiting, Some(is_urgent), waits);
                        let expected = urgent_on_its_way(function, is_urgent, order, is_single);
                        let expected = expected.map(|expected| quote!(None if #expected => break,));
                        quote!(let found = match #urgent { #expected None => #oldest, urgent => urgent };)
                    }
                };
                let queue = function.field("queue", true);
                let consume = function.call(consume, &arguments);
                branches.push(quote!(if let Some(#item) = found.and_then(|position| #queue.take(position)) { #consume; }));
            }
            if let Some(continuous) = continuous {
                let host = function.host();
                let state = function.variable(process.state, false);
                let mut call = function.call(continuous, &[]);
                if continuous.needs.faults {
                    search.extend(quote!(let before = #state;));
                    call = blamed(&call, &quote!(before), &quote!(None));
                }
                let no_letter = (!is_single).then(|| quote!(!#host.has_pending() &&));
                let no_timer = (!process.timers.is_empty()).then(|| quote!(!self.timers.is_any_due(self.clock.now) &&));
                branches.push(quote!(if #no_letter #no_timer #call { #host.observe(rt::Step::State(#state)); }));
            }
            let burn = function.burn(1, process.name.span);
            plain(quote!(loop { #search #(#branches else)* { break; } #burn }))
        })
    }

    fn receive(
        &mut self,
        consume: &Callee,
        waits: Option<&Callee>,
        settle: Option<&Callee>,
    ) -> Callee {
        let span = self.process.name.span;
        let arguments = self.arguments();
        let model = self.emitter.model;
        let sorts = self
            .process
            .inputs
            .iter()
            .flat_map(|own| &model[*own].parameters);
        let (input, reference) = match self.scope.borrows_input {
            false => (quote!(input), quote!(Some(&input))),
            true if self.emitter.are_copy(sorts) => (quote!(*input), quote!(Some(input))),
            true => (quote!(input.clone()), quote!(Some(input))),
        };
        self.blames |= waits.is_some();
        let item = if self.sender.is_some() {
            quote!((sender, #input))
        } else {
            input
        };
        let doc = "Takes or keeps one input, then all that this sets free.";
        let heading = self.heading(doc, "receive", true, Some(quote!(rt::Outcome)));
        self.method(heading, Some(quote!(outcome)), |function| {
            let consume = function.call(consume, &arguments);
            let outcome = waits.map_or(quote!(#consume), |waits| {
                let state = quote!(self.state);
                let mut test = function.call(waits, &[quote!(input)]);
                if waits.needs.faults {
                    test = blamed(&test, &state, &reference);
                }
                let queue = function.field("queue", true);
                let full = function.fault("full", span);
                quote!(if #test { #queue.push(#item).ok_or_else(|| Self::_blame(#full, #state, #reference))?; rt::Outcome::Saved } else { #consume })
            });
            let settle = settle.map(|settle| function.call(settle, &[]));
            plain(quote!(let outcome = #outcome; #settle;))
        })
    }

    fn run_timers(&mut self, receive: &Callee) -> Callee {
        let span = self.process.name.span;
        let sender = self
            .sender
            .iter()
            .map(|_| quote!(self.own))
            .collect::<Vec<_>>();
        let heading = Heading {
            parameters: vec![quote!(until: rt::Time)],
            ..self.heading(
                "Fires the timers up to an instant, in order.",
                "run_timers",
                false,
                None,
            )
        };
        let has_urgent_timer = self.order.has_urgent_timer;
        self.method(heading, None, |function| {
            let timers = function.field("timers", true);
            let burn = function.burn(1, span);
            let borrow = function.scope.input_borrow();
            let receive = function.call(receive, &[sender, vec![quote!(#borrow timer.expiry())]].concat());
            if has_urgent_timer {
                return plain(quote! {
                    while let Some(due) = #timers.next().filter(|due| due.deadline <= until) {
                        if self.clock.reach(due.deadline) { fuel.refill(); }
                        let Some(timer) = self._urgent_timer(due.deadline).or(#timers.due(until).next()) else { break };
                        #timers.reset(timer);
                        #burn #receive;
                    }
                });
            }
            plain(quote! {
                while let Some((deadline, timer)) = #timers.take_due(until) {
                    if self.clock.reach(deadline) { fuel.refill(); }
                    #burn #receive;
                }
            })
        })
    }

    /// `waits`, which says whether the state keeps an input for later.
    fn waits(&mut self, segments: &Segments<'_>) -> Callee {
        let process = self.process;
        let answer = |function: &mut Function<'_, 'm>, rule: &Rule| match rule.provided() {
            Some(condition) => function.plain(condition).negated(),
            None => Code::atom(quote!(true)),
        };
        let doc = "Whether the state keeps the input for later.";
        let heading = self.heading(doc, "waits", true, Some(quote!(bool)));
        self.method(heading, None, |function| {
            function.classify(process, segments, Rule::can_keep, answer)
        })
    }

    fn is_urgent(&mut self, segments: &Segments<'_>) -> Callee {
        let process = self.process;
        let answer = |_: &mut Function<'_, 'm>, _: &Rule| Code::atom(quote!(true));
        let doc = "Whether the state has a priority input for the signal.";
        let heading = self.heading(doc, "is_urgent", true, Some(quote!(bool)));
        self.method(heading, None, |function| {
            function.classify(process, segments, Rule::is_priority, answer)
        })
    }
}

impl<'m> Emitter<'m> {
    pub(super) fn driver(
        &mut self,
        id: ProcessId,
        scope: &Scope,
        segments: &Segments<'_>,
        order: Order,
    ) -> Driver {
        let model = self.model;
        let process = &self.model[id];
        let sender = process
            .uses
            .identities
            .contains(&Identity::Sender)
            .then(|| quote!(sender,));
        let mut writer = Writer {
            emitter: self,
            scope,
            process,
            order,
            items: Vec::new(),
            sender,
            blames: false,
        };
        let truth = Some(quote!(bool));
        let mut driver = Driver::default();
        let has = |test: fn(&Rule) -> bool| process.rules.iter().any(test);
        let has_continuous = order.has_continuous;
        let is_busy = scope.has_queue || has_continuous;
        let heading = writer.heading("The start transition.", "start_transition", false, None);
        let start = writer.method(heading, None, |function| {
            function.transition(segments, process.start)
        });
        driver.start = Some(start);
        let consume = (!process.inputs.is_empty())
            .then(|| writer.consume(segments, if is_busy { "consume" } else { "receive" }));
        let waits = has(Rule::can_keep).then(|| writer.waits(segments));
        let can_be_overtaken = scope.has_queue || order.has_urgent_timer || !model.is_single();
        let is_urgent =
            (order.has_priority && can_be_overtaken).then(|| writer.is_urgent(segments));
        if order.has_urgent_timer {
            let borrow = scope.input_borrow();
            let visibility = (!model.is_single()).then(|| quote!(pub(super)));
            writer.items.push(quote! {
                /// The first timer that is due at this time and has a priority input.
                #visibility fn _urgent_timer(&self, time: rt::Time) -> Option<Timer> {
                    self.timers.due(time).find(|timer| self.is_urgent(#borrow timer.expiry()))
                }
            });
        }
        let heading = writer.heading(
            "Takes the first continuous signal that is true, if there is one.",
            "continuous",
            false,
            truth,
        );
        let continuous = has_continuous.then(|| {
            writer.method(heading, Some(quote!(true)), |function| {
                function.continuous(process, segments)
            })
        });
        driver.settle = is_busy.then(|| {
            writer.settle(
                consume.as_ref(),
                waits.as_ref(),
                is_urgent.as_ref(),
                continuous.as_ref(),
            )
        });
        driver.receive = consume.map(|consume| {
            if is_busy {
                writer.receive(&consume, waits.as_ref(), driver.settle.as_ref())
            } else {
                consume
            }
        });
        let run_timers = driver
            .receive
            .as_ref()
            .filter(|_| !process.timers.is_empty())
            .map(|receive| writer.run_timers(receive));
        driver.catch_up = run_timers.clone().filter(|_| order.sets_to_now);
        driver.can_fault = driver
            .receive
            .iter()
            .chain(&run_timers)
            .any(|callee| callee.needs.faults);
        driver.items = writer.public_methods(&driver, run_timers.as_ref());
        driver.items.extend(writer.items.into_iter().rev());
        driver
            .items
            .extend(writer.blames.then(|| writer.emitter.blame(process)));
        driver.waits = waits.filter(|_| driver.receive.is_some());
        driver
    }
}
