//! The methods that run a machine, between its public ones and the dispatch.

use super::dispatch;
use super::entrances::{self, Entrances};
use crate::build::body::Body;
use crate::build::context::{Callee, Context, complete};
use crate::build::hosts::observe;
use crate::build::signals::Signal;
use crate::ir::*;
use crate::plan::machine::Machine;
use sdlgen_front::model::{FaultKind, Identity, Rule};

/// The label of each loop here.
const LOOP: Label = 0;

pub struct Driver {
    pub can_fault: bool,
    pub start: Callee,
    /// Takes one input and all that it sets free. None if the machine has no inputs.
    pub receive: Option<Callee>,
    pub settle: Option<Callee>,
    pub waits: Option<Callee>,
    /// Fires the timers that a transition may have set to now or earlier.
    pub catch_up: Option<Callee>,
}

/// Writes the methods of one process.
struct Writer<'w> {
    cx: &'w Context<'w>,
    machine: &'w Machine<'w>,
    /// Callees first.
    items: Vec<Item>,
    /// Whether a method has needed `_blame`.
    blames: bool,
}

pub fn driver(cx: &Context<'_>, machine: &Machine<'_>) -> (Driver, Vec<Item>) {
    let order = machine.order;
    let mut writer = Writer {
        cx,
        machine,
        items: Vec::new(),
        blames: false,
    };
    let is_busy = machine.has_queue || order.has_continuous;
    let has_inputs = !machine.process.inputs.is_empty();
    let can_be_overtaken = machine.has_queue || order.has_urgent_timer || !cx.model.is_single();
    let start = writer.start();
    let consume = has_inputs.then(|| writer.consume(is_busy));
    let waits = machine
        .process
        .rules
        .iter()
        .any(Rule::can_keep)
        .then(|| writer.waits());
    let is_urgent = (order.has_priority && can_be_overtaken).then(|| writer.is_urgent());
    let continuous = order.has_continuous.then(|| writer.continuous());
    let queue = consume
        .as_ref()
        .filter(|_| machine.has_queue)
        .map(|consume| Queue {
            consume,
            waits: waits.as_ref(),
            is_urgent: is_urgent.as_ref(),
        });
    let settle = is_busy.then(|| writer.settle(queue, continuous.as_ref()));
    let receive = consume.map(|consume| match &settle {
        Some(settle) => writer.receive(&consume, waits.as_ref(), settle),
        None => consume,
    });
    let timed = receive.as_ref().filter(|_| machine.has_timers());
    let run_timers = timed.map(|receive| writer.run_timers(receive));
    let catch_up = run_timers.clone().filter(|_| order.sets_to_now);
    let can_fault = receive
        .iter()
        .chain(&run_timers)
        .any(|callee| callee.effects.faults);
    let entry = match (&receive, &catch_up) {
        (Some(receive), Some(catch_up)) => Some(writer.process_input(receive, catch_up)),
        _ => receive.clone(),
    };
    let mut items = entrances::public_methods(
        &Entrances {
            cx,
            machine,
            can_fault,
        },
        entry.as_ref(),
        run_timers.as_ref(),
    );
    let blame = writer.blames.then(|| writer.blame());
    items.extend(writer.items.into_iter().rev().chain(blame));
    let driver = Driver {
        waits: waits.filter(|_| has_inputs),
        can_fault,
        start,
        receive,
        settle,
        catch_up,
    };
    (driver, items)
}

/// The methods that `settle` needs for a machine's queue.
struct Queue<'q> {
    consume: &'q Callee,
    waits: Option<&'q Callee>,
    is_urgent: Option<&'q Callee>,
}

fn state_step() -> Expr {
    call("rt::Step::State", [this("state")])
}

fn has_queued() -> Expr {
    this("queue").method("is_empty", []).negated()
}

fn now() -> Expr {
    this("clock").field("now")
}

impl Writer<'_> {
    fn keeps_senders(&self) -> bool {
        self.machine.uses(Identity::Sender)
    }

    fn input_type(&self) -> Type {
        Type::from("Input").reference_if(self.machine.borrows_input)
    }

    /// An input as the methods take it.
    fn passed(&self, input: Expr) -> Expr {
        input.borrowed_if(self.machine.borrows_input)
    }

    /// A method's own input as a place.
    fn input(&self) -> Expr {
        path("input").dereferenced_if(self.machine.borrows_input)
    }

    /// A method that is given an input, and says what has become of it.
    fn for_input(&self, name: &str) -> Function {
        let sender = self
            .keeps_senders()
            .then(|| ("sender".into(), "rt::Pid".into()));
        let method = Function::new(name)
            .taking_all(sender)
            .taking("input", self.input_type());
        method.giving("rt::Outcome")
    }

    fn arguments(&self, input: Expr) -> Vec<Expr> {
        let sender = self.keeps_senders().then(|| path("sender"));
        sender.into_iter().chain([self.passed(input)]).collect()
    }

    /// Adds a method whose body comes from the sheet.
    fn of_sheet(
        &mut self,
        method: Function,
        doc: &str,
        build: impl FnOnce(&mut Body<'_>) -> Block,
    ) -> Callee {
        let mut body = Body::new(self.cx, Some(self.machine));
        let statements = build(&mut body);
        let (item, callee) = body.finish(method, statements);
        self.items.push(item.doc(doc));
        callee
    }

    fn add(&mut self, mut method: Function, doc: &str) -> Callee {
        let callee = Callee {
            effects: complete(&mut method, "Host"),
            name: method.name.clone(),
            is_method: true,
            size: method.size(),
            ..Callee::default()
        };
        self.items.push(Item::from(method).doc(doc));
        callee
    }

    /// Adds a method for what seldom happens, which would only be in the way of its callers' registers.
    fn add_apart(&mut self, method: Function, doc: &str) -> Callee {
        let callee = self.add(method, doc);
        if let Some(last) = self.items.last_mut() {
            last.attributes.push(Attribute::Inline(Inline::Never));
        }
        Callee { size: 0, ..callee }
    }

    /// Lets a system call the last method.
    fn show_last(&mut self) {
        if let Some(last) = self.items.last_mut() {
            last.visibility = self.machine.visibility_in_system(self.cx.model);
        }
    }

    /// A call whose fault, if it can have one, is told the state and the input.
    fn blamed(&mut self, invocation: Expr, state: Expr, input: Option<Expr>) -> Expr {
        let Expr::Try(result) = invocation else {
            return invocation;
        };
        let blame = closure(["fault".into()], self.blaming(path("fault"), state, input));
        result.method("map_err", [blame]).tried()
    }

    fn blaming(&mut self, fault: Expr, state: Expr, input: Option<Expr>) -> Expr {
        self.blames = true;
        let input = input.map_or(path("None"), |input| some(input.borrowed()));
        call("Self::_blame", [fault, state, input])
    }

    fn blame(&self) -> Item {
        let model = self.cx.model;
        let process = self.machine.process;
        let states = model
            .literals(model[process.state].sort)
            .iter()
            .map(|state| text(&state.name.text));
        let signals = process
            .inputs
            .iter()
            .map(|signal| text(&model[*signal].name.text));
        let names = vec![
            ("process".into(), text(&process.name.text)),
            ("states".into(), Expr::Array(states.collect()).borrowed()),
            ("signals".into(), Expr::Array(signals.collect()).borrowed()),
        ];
        let patterns = process
            .inputs
            .iter()
            .map(|signal| Signal::new(self.cx.plan, "Input", *signal).pattern(Vec::new()));
        let position = path("input")
            .dereferenced()
            .matching(patterns.zip((0_usize..).map(number)));
        let arguments = [path("names"), path("state").cast("usize"), path("signal")];
        let method = Function::new("_blame")
            .taking("fault", "rt::Fault")
            .taking("state", "State")
            .taking("input", Type::from("Input").reference().optional())
            .giving("rt::Fault")
            .doing([
                Stmt::bind(
                    "names",
                    Expr::Struct("rt::support::Names".into(), names).borrowed(),
                ),
                Stmt::bind(
                    "signal",
                    path("input").method("map", [closure(["input".into()], position)]),
                ),
            ])
            .returning(path("fault").method("during", arguments));
        Item::from(method)
            .doc("Adds to a fault what the machine was doing.")
            .with(Attribute::Inline(Inline::Hint))
    }

    fn start(&mut self) -> Callee {
        let machine = self.machine;
        self.of_sheet(
            Function::new("start_transition"),
            "The start transition.",
            |body| dispatch::transition(body, machine, machine.process.start),
        )
    }

    fn continuous(&mut self) -> Callee {
        let machine = self.machine;
        let mut method = Function::new("continuous").giving("bool");
        method.exit = Some(true.into());
        let doc = "Takes the first continuous signal that is true, if there is one.";
        self.of_sheet(method, doc, |body| dispatch::continuous(body, machine))
    }

    fn waits(&mut self) -> Callee {
        let machine = self.machine;
        let method = Function::new("waits")
            .taking("input", self.input_type())
            .giving("bool");
        let answer = |body: &mut Body<'_>, rule: &Rule| match rule.provided() {
            Some(condition) => body.plain(condition).negated(),
            None => true.into(),
        };
        let doc = "Whether the state keeps the input for later.";
        self.of_sheet(method, doc, |body| {
            dispatch::classify(body, machine, Rule::can_keep, answer)
        })
    }

    fn is_urgent(&mut self) -> Callee {
        let machine = self.machine;
        let method = Function::new("is_urgent")
            .taking("input", self.input_type())
            .giving("bool");
        let doc = "Whether the state has a priority input for the signal.";
        let is_urgent = self.of_sheet(method, doc, |body| {
            dispatch::classify(body, machine, Rule::is_priority, |_, _| true.into())
        });
        self.show_last();
        if machine.order.has_urgent_timer {
            let test = is_urgent.call([self.passed(path("timer").method("expiry", []))]);
            let found = this("timers")
                .method("due", [path("time")])
                .method("find", [closure(["timer".into()], test)]);
            let method = Function::new("_urgent_timer").taking("time", "rt::Time");
            let method = method
                .giving(Type::from("Timer").optional())
                .returning(found);
            self.add(
                method,
                "The first timer that is due at this time and has a priority input.",
            );
            self.show_last();
        }
        is_urgent
    }

    /// Where nothing else happens to an input, this method is `receive`.
    fn consume(&mut self, is_busy: bool) -> Callee {
        let machine = self.machine;
        let mut method = self.for_input("transition");
        method.exit = Some(path("rt::Outcome::Consumed"));
        let doc = "Takes the transition that the state has for the input.";
        let transition = self.of_sheet(method, doc, |body| dispatch::dispatch(body, machine));
        let taken = transition.call(self.arguments(self.input()));
        let taken = self.blamed(taken, path("before"), Some(self.input()));
        let is_consumed = path("outcome").equals(path("rt::Outcome::Consumed"));
        let discarded = call("rt::Step::Discarded", [self.input().borrowed()]);
        let method = self
            .for_input(if is_busy { "consume" } else { "receive" })
            .doing([observe(call("rt::Step::Input", [self.input().borrowed()]))])
            .doing(
                transition
                    .effects
                    .faults
                    .then(|| Stmt::bind("before", this("state"))),
            )
            .doing([
                Stmt::bind("outcome", taken),
                observe(Expr::if_else(is_consumed, state_step(), discarded)),
            ])
            .returning(path("outcome"));
        let consume = self.add(
            method,
            "Takes the transition for the input, and tells the observer.",
        );
        if !is_busy {
            self.show_last();
        }
        consume
    }

    /// The position of the first signal in the queue that is urgent, if that is asked, and does not wait.
    fn search(&self, is_urgent: Option<&Callee>, waits: Option<&Callee>) -> Expr {
        let input = || [self.passed(path("input").dereferenced())];
        let is_urgent = is_urgent.map(|test| test.call(input()));
        let is_free = waits.map(|test| test.call(input()).negated());
        let item = match self.keeps_senders() {
            true => Pattern::pair(Pattern::Wild, "input"),
            false => "input".into(),
        };
        match Expr::all(is_urgent.into_iter().chain(is_free)) {
            None => some(number(0)),
            Some(is_ready) if is_ready.needs_result() => this("queue")
                .method("try_find", [closure([item], ok(is_ready))])
                .tried(),
            Some(is_ready) => this("queue").method("find", [closure([item], is_ready)]),
        }
    }

    /// Whether a signal for a priority input has been sent or has expired, and is not in the queue.
    fn urgent_on_its_way(&self, is_urgent: &Callee) -> Option<Expr> {
        let message = (!self.cx.model.is_single()).then(|| {
            let positions = number(0).binary(Binary::Range, path("usize::MAX"));
            let under_way = Expr::Host.method("_under_way", [path("position")]);
            let inputs = positions.method("map_while", [closure(["position".into()], under_way)]);
            inputs.method(
                "any",
                [closure(
                    ["input".into()],
                    is_urgent.call([self.passed(path("input"))]),
                )],
            )
        });
        let timer = machine()
            .method("_urgent_timer", [now()])
            .method("is_some", []);
        Expr::any(
            message
                .into_iter()
                .chain(self.machine.order.has_urgent_timer.then_some(timer)),
        )
    }

    fn next_in_queue(&self, queue: &Queue<'_>) -> Expr {
        let oldest = self.search(None, queue.waits);
        let Some(is_urgent) = queue.is_urgent else {
            return oldest;
        };
        let waiting = self.urgent_on_its_way(is_urgent).map(|is_expected| Arm {
            pattern: Pattern::unit("None"),
            guard: Some(is_expected),
            body: vec![Stmt::Break(LOOP)],
        });
        let mut arms = Vec::from_iter(waiting);
        arms.push(Arm::new(Pattern::unit("None"), vec![Stmt::Value(oldest)]));
        arms.push(Arm::new("urgent".into(), vec![Stmt::Value(path("urgent"))]));
        Expr::Block(vec![Stmt::Match(
            self.search(Some(is_urgent), queue.waits),
            arms,
        )])
    }

    /// `if let Some(input) = …take(position) { self.consume(input) } else { otherwise }`
    fn taking(&self, queue: &Queue<'_>, afterwards: Option<Stmt>, otherwise: Block) -> Stmt {
        let item = match self.keeps_senders() {
            true => Pattern::pair("sender", "input"),
            false => "input".into(),
        };
        let take = this("queue").change("take", [path("position")]);
        let taken = path("found").method("and_then", [closure(["position".into()], take)]);
        let consume = queue.consume.call(self.arguments(path("input")));
        let consuming = [consume.statement()].into_iter().chain(afterwards);
        Stmt::If(
            taken.fits(Pattern::some(item)),
            consuming.collect(),
            otherwise,
        )
    }

    fn take_saved(&mut self, queue: &Queue<'_>) -> Callee {
        let found = Stmt::bind("found", self.next_in_queue(queue));
        let taking = self.taking(queue, Some(Stmt::Return(true.into())), Vec::new());
        let method = Function::new("_take_saved")
            .giving("bool")
            .doing([found, taking]);
        let doc =
            "Takes the oldest signal in the queue that the state does not keep, if there is one.";
        self.add_apart(method.returning(false.into()), doc)
    }

    fn settle(&mut self, mut queue: Option<Queue<'_>>, continuous: Option<&Callee>) -> Callee {
        let is_apart = |queue: &mut Queue<'_>| continuous.is_some() && queue.is_urgent.is_none();
        let take_saved = queue.take_if(is_apart).map(|queue| self.take_saved(&queue));
        let mut round = Vec::from_iter(
            queue
                .as_ref()
                .map(|queue| Stmt::bind("found", self.next_in_queue(queue))),
        );
        let mut choice = vec![Stmt::Break(LOOP)];
        if let Some(continuous) = continuous {
            round.extend(
                continuous
                    .effects
                    .faults
                    .then(|| Stmt::bind("before", this("state"))),
            );
            let has_message =
                (!self.cx.model.is_single()).then(|| Expr::Host.method("has_pending", []));
            let has_timer = self
                .machine
                .has_timers()
                .then(|| this("timers").method("is_any_due", [now()]));
            let conditions = has_message.into_iter().chain(has_timer).map(Expr::negated);
            let is_taken = self.blamed(continuous.call([]), path("before"), None);
            let is_taken = Expr::all(conditions.chain([is_taken])).unwrap_or_default();
            choice = vec![Stmt::If(is_taken, vec![observe(state_step())], choice)];
        }
        if let Some(queue) = queue {
            choice = vec![self.taking(&queue, None, choice)];
        }
        if let Some(take_saved) = take_saved {
            let is_taken = has_queued().and(take_saved.call([]));
            choice = vec![Stmt::when(is_taken.negated(), choice)];
        }
        round.extend(choice);
        round.push(self.cx.burn(1, self.machine.process.name.span));
        let doc = "Takes waiting and continuous signals, until the state has none left to take.";
        let method = Function::new("settle").doing([Stmt::Loop(LOOP, round)]);
        match continuous {
            Some(_) => self.add(method, doc),
            None => self.add_apart(method, doc),
        }
    }

    fn receive(&mut self, consume: &Callee, waits: Option<&Callee>, settle: &Callee) -> Callee {
        let mut outcome = consume.call(self.arguments(self.input()));
        if let Some(waits) = waits {
            let must_wait = self.blamed(
                waits.call([path("input")]),
                this("state"),
                Some(self.input()),
            );
            let mut item = self.input().cloned_if(self.machine.has_owned_input);
            if self.keeps_senders() {
                item = Expr::Tuple(vec![path("sender"), item]);
            }
            let full = self
                .cx
                .fault(FaultKind::Full, self.machine.process.name.span);
            let full = closure([], self.blaming(full, this("state"), Some(self.input())));
            let keeping = this("queue")
                .change("push", [item])
                .method("ok_or_else", [full])
                .tried();
            let telling = observe(call("rt::Step::Saved", [self.input().borrowed()]));
            let saved = vec![
                telling,
                keeping.statement(),
                Stmt::Value(path("rt::Outcome::Saved")),
            ];
            outcome = Expr::Block(vec![Stmt::If(must_wait, saved, vec![Stmt::Value(outcome)])]);
        }
        let mut settling = settle.call([]).statement();
        if !self.machine.order.has_continuous {
            let is_consumed = path("outcome").equals(path("rt::Outcome::Consumed"));
            let can_be_free = match self.machine.saves_by_state_alone() {
                true => is_consumed.and(has_queued()),
                false => has_queued(),
            };
            settling = Stmt::when(can_be_free, vec![settling]);
        }
        let method = self
            .for_input("receive")
            .doing([Stmt::bind("outcome", outcome), settling]);
        let receive = self.add(
            method.returning(path("outcome")),
            "Consumes or saves one input, then any saved signals that the new state takes.",
        );
        self.show_last();
        receive
    }

    fn run_timers(&mut self, receive: &Callee) -> Callee {
        let until = || path("until");
        let reaching = |deadline: Expr| {
            let refill = Expr::Fuel.method("refill", []).statement();
            Stmt::when(this("clock").change("reach", [deadline]), vec![refill])
        };
        let (is_due, mut round) = if self.machine.order.has_urgent_timer {
            let deadline = || path("due").field("deadline");
            let is_in_time = closure(["due".into()], deadline().binary(Binary::Le, until()));
            let next = this("timers")
                .method("next", [])
                .method("filter", [is_in_time]);
            let first = this("timers").method("due", [until()]).method("next", []);
            let chosen = machine()
                .method("_urgent_timer", [deadline()])
                .method("or", [first]);
            let choosing = Stmt::LetElse(Pattern::some("timer"), chosen, vec![Stmt::Break(LOOP)]);
            let reset = this("timers").change("reset", [path("timer")]).statement();
            (
                next.fits(Pattern::some("due")),
                vec![reaching(deadline()), choosing, reset],
            )
        } else {
            let next = this("timers").change("take_due", [until()]);
            (
                next.fits(Pattern::some(Pattern::pair("deadline", "timer"))),
                vec![reaching(path("deadline"))],
            )
        };
        let sender = self.keeps_senders().then(|| this("own"));
        let expiry = self.passed(path("timer").method("expiry", []));
        round.push(self.cx.burn(1, self.machine.process.name.span));
        round.push(receive.call(sender.into_iter().chain([expiry])).statement());
        let method = Function::new("run_timers").taking("until", "rt::Time");
        self.add_apart(
            method.doing([Stmt::repeat_while(LOOP, is_due, round)]),
            "Fires the timers up to an instant, in order.",
        )
    }

    fn process_input(&mut self, receive: &Callee, catch_up: &Callee) -> Callee {
        let outcome = Stmt::bind("outcome", receive.call(self.arguments(self.input())));
        let may_be_due = this("timers").method("may_be_due", [now()]);
        let firing = Stmt::when(may_be_due, vec![catch_up.call([now()]).statement()]);
        let method = self.for_input("process_input").doing([outcome, firing]);
        self.add(
            method.returning(path("outcome")),
            "Takes an input, and fires the timers that it sets to now.",
        )
    }
}
