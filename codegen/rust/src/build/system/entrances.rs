//! The public methods that make and run a system.

use super::direct::{enters_directly, take_input};
use super::parts::{Parts, queue};
use crate::build::constants::pid;
use crate::build::context::full_fuel;
use crate::build::entrances::*;
use crate::build::machine::offer_method;
use crate::build::parameters::start_method;
use crate::build::signals::{owned, signal_values};
use crate::ir::*;
use crate::plan::hops::Hop;
use crate::plan::namespace::Namespace;
use crate::plan::sizes::are_copy;
use crate::plan::system::Entrance;
use sdlgen_front::model::Pid;
use sdlgen_front::naming::Case;

fn run(system: Expr, until: Expr, queue: Expr) -> Expr {
    system
        .method("run", [until, queue, Expr::Host, full_fuel()])
        .tried()
}

/// `queue` is the variable for that in `start`.
fn first_instances(parts: &Parts<'_>, queue: &Name) -> Block {
    let model = parts.model;
    let mut parameters = parts.system.parameters.iter();
    let mut creations = Vec::new();
    for id in model.process_ids().filter(|id| model[*id].initial > 0) {
        let count = model[id].initial;
        let given = parameters.by_ref().take(model[id].parameters.len());
        let values = given
            .map(|(name, id)| path(name).cloned_if(count > 1 && !model[model[*id].sort].is_copy));
        let mut creation = parts.creation(
            id,
            [path(queue), path("census")],
            pid(parts.plan, Pid::NULL),
            values.collect(),
        );
        if parts.system.traffic.starts_singly {
            let create = closure([queue.into(), "census".into()], creation);
            creation = path("system")
                .method("_start_alone", [path(queue), Expr::Host, create])
                .tried();
        }
        let rounds = number(0).binary(Binary::Range, number(count));
        creations.push(match count {
            1 => creation.statement(),
            _ => Stmt::For(0, Pattern::Wild, rounds, vec![creation.statement()]),
        });
    }
    creations
}

fn start_alone(parts: &Parts<'_>) -> Item {
    let create = Type::FnOnce(
        vec![parts.queue_type().mutable(), parts.census_type().mutable()],
        Box::new("rt::Pid".into()),
    );
    let method = Function::method("_start_alone", Receiver::Mutable)
        .taking("queue", parts.queue_type().mutable())
        .taking_host()
        .taking("create", create)
        .giving("rt::Outcome")
        .fallible()
        .doing([call("create", [queue(), this("census").borrowed_mutably()]).statement()])
        .returning(run(machine(), path("rt::Time::ZERO"), queue()));
    Item::from(method)
        .doc("No start sends anything, so the queue needs room for only one at a time.")
}

/// `empty` is a system without instances.
pub fn start(parts: &Parts<'_>, empty: Expr) -> Vec<Item> {
    let mut taken = Namespace::default();
    for (parameter, _) in &parts.system.parameters {
        taken.reserve(parameter.trim_end_matches("_backlog"));
    }
    let queue = taken.add("queue", Case::Snake);
    let creations = first_instances(parts, &queue);
    let starts_singly = parts.system.traffic.starts_singly && !creations.is_empty();
    let mut body = vec![Stmt::bind(Pattern::Mutable("system".into()), empty)];
    body.extend(new_queue(&queue));
    if !creations.is_empty() && !starts_singly {
        body.push(Stmt::bind(
            "census",
            path("system").field("census").borrowed_mutably(),
        ));
    }
    body.extend(creations);
    if !starts_singly {
        body.push(run(path("system"), path("rt::Time::ZERO"), path(&queue)).statement());
    }
    let start = start_method(parts.plan, &parts.system.parameters).taking_host();
    let doc = "Makes the system, and runs the start transitions in the order declared.\n\n# Errors\nA fault in one of them, or in what they set off.";
    let start = Item::from(start.doing(body).returning(path("system")))
        .public()
        .doc(doc);
    [start]
        .into_iter()
        .chain(starts_singly.then(|| start_alone(parts)))
        .collect()
}

fn send_input(parts: &Parts<'_>, is_copy: bool) -> Item {
    let arm = |entrance: &Entrance| {
        let input = parts
            .input_of(entrance.process, entrance.signal)
            .passed_on();
        let addressed = vec![
            pid(parts.plan, Pid::new(entrance.process, 0)),
            call(parts.content(entrance.process), [input]),
        ];
        (
            parts.system_input(entrance).taken_apart(),
            Expr::Tuple(addressed),
        )
    };
    let addressed = path("input")
        .dereferenced_if(is_copy)
        .matching(parts.system.entrances.iter().map(arm));
    let method = Function::new("_send_input")
        .taking("sender", "rt::Pid")
        .taking("input", Type::from("Input").reference_if(is_copy))
        .taking("queue", parts.queue_type().mutable())
        .doing([
            Stmt::bind(Pattern::pair("to", "content"), addressed),
            queue()
                .method("send", [path("sender"), path("to"), path("content")])
                .statement(),
        ]);
    Item::from(method).doc(
        "Separate from `handle`, so that its temporaries are off the stack while the system runs.",
    )
}

/// `hops` are those that direct calls are written for.
pub fn handle(parts: &Parts<'_>, hops: &[Vec<Hop>]) -> Vec<Item> {
    let model = parts.model;
    let entrances = &parts.system.entrances;
    let doc = "Gives the system a signal, and runs it until it is quiet.\n\n# Errors\nA fault in a sheet. After one, the system refuses all input.";
    if entrances.is_empty() {
        return vec![Item::from(handle_nothing()).public().doc(doc)];
    }
    let is_copy = are_copy(
        model,
        entrances
            .iter()
            .flat_map(|entrance| &model[entrance.signal].parameters),
    );
    let sending = |sender: Expr| {
        call(
            "Self::_send_input",
            [sender, path("input").borrowed_if(is_copy), queue()],
        )
        .statement()
    };
    let handle = |name: Name, sender: Option<Expr>| {
        let method = handle_method(name, sender.is_some()).doing([system_refusal(parts)]);
        let sender = sender.unwrap_or(pid(parts.plan, Pid::ENV));
        if hops.is_empty() {
            let method = method.doing(new_queue("queue")).doing([sending(sender)]);
            let outcome = halting(run(machine(), this("clock").field("now"), queue()));
            // In a caller that fires timers too, its queue would lie on the stack beneath theirs.
            return Item::from(method.returning(outcome)).with(Attribute::Inline(Inline::Never));
        }
        let taken = machine()
            .method("_take_input", [sender, path("input"), Expr::Host])
            .tried();
        Item::from(method.returning(halting(taken))).with(Attribute::Inline(Inline::Hint))
    };
    let mut methods = vec![handle("handle".into(), None).public().doc(doc)];
    if let Some(name) = &parts.system.handle_from {
        let doc = "As `handle`, for a signal from one of `Pid::outside`, which the sheets can answer.\n\n# Errors\nAs for `handle`.";
        methods.push(handle(name.clone(), Some(path("sender"))).public().doc(doc));
    }
    let is_direct = !hops.is_empty();
    methods.extend(is_direct.then(|| take_input(parts, hops, sending(path("sender")))));
    if !enters_directly(parts, hops) {
        let inline = is_direct.then_some(Attribute::Inline(Inline::Always));
        methods.push(send_input(parts, is_copy).with_all(inline));
    }
    methods
}

fn system_refusal(parts: &Parts<'_>) -> Stmt {
    refusal(parts.cx, parts.model.processes[0].name.span)
}

pub fn timing(parts: &Parts<'_>) -> Vec<Item> {
    let reach = this("clock").method("reach", [path("now")]).statement();
    if !parts.has_timers() {
        return vec![advance(vec![system_refusal(parts), reach], false)];
    }
    let firing = halting(
        machine()
            .method("_fire_timers", [path("now"), Expr::Host])
            .tried(),
    );
    let firing = Stmt::when(
        this("_wake").method("has_come", [path("now")]),
        vec![firing.statement()],
    );
    // The timer that `_wake` was set for may have been reset or put off.
    let next = call("rt::support::Wake::at", [machine().method("next_due", [])]);
    let is_early = this("_wake").method("has_come", [path("until")]).negated();
    let is_due = [
        Stmt::Assign(this("_wake"), next),
        Stmt::when(is_early, vec![Stmt::Return(path("rt::Outcome::Discarded"))]),
    ];
    let fire_timers = Function::method("_fire_timers", Receiver::Mutable)
        .taking("until", "rt::Time")
        .taking_host();
    let fire_timers = fire_timers
        .giving("rt::Outcome")
        .fallible()
        .doing(is_due)
        .doing(new_queue("queue"));
    let fire_timers = Item::from(fire_timers.returning(run(machine(), path("until"), queue())));
    vec![
        advance(vec![system_refusal(parts), firing, reach], true),
        fire_timers.with(Attribute::Inline(Inline::Never)),
    ]
}

/// Whether the receiver of an input would have to keep it and has no room, if it can ever keep it.
fn is_refused(parts: &Parts<'_>, entrance: &Entrance) -> Option<Expr> {
    let Entrance {
        signal, process, ..
    } = *entrance;
    let layout = &parts.plan.machines[process.0];
    let waits = parts.machines[process.0]
        .waits
        .as_ref()
        .filter(|_| layout.process.can_keep(signal))?;
    let sorts = &parts.model[signal].parameters;
    let input = parts.input_of(process, signal).with(owned(
        parts.model,
        &signal_values(parts.model, signal),
        sorts,
    ));
    let backlog = Expr::Block(vec![Stmt::Value(call("rt::support::Backlog::empty", []))]);
    let no_messages = call("_Queue::new", [backlog.borrowed_mutably()]);
    let link = waits
        .effects
        .host
        .then(|| parts.link(path("own"), no_messages.borrowed_mutably()));
    let pattern = if link.is_some() {
        "own".into()
    } else {
        Pattern::Wild
    };
    let must_wait = path("machine").method(
        "_must_wait",
        [input.borrowed_if(layout.borrows_input)]
            .into_iter()
            .chain(link),
    );
    let test = closure(
        [Pattern::pair(pattern, "machine")],
        path("machine").method("_is_crowded", []).and(must_wait),
    );
    let receiver = parts
        .instances(process)
        .method("reach", [pid(parts.plan, Pid::new(process, 0))]);
    Some(receiver.method("is_some_and", [test]))
}

pub fn offer(parts: &Parts<'_>) -> Vec<Item> {
    let entrances = &parts.system.entrances;
    let mut arms = Vec::new();
    for entrance in entrances {
        arms.extend(
            is_refused(parts, entrance)
                .map(|test| (parts.system_input(entrance).taken_apart(), test)),
        );
    }
    if arms.is_empty() {
        return vec![offer_method(&parts.system.offer, None)];
    }
    arms.extend((arms.len() < entrances.len()).then(|| (Pattern::Wild, false.into())));
    let mut refuses = Function::method("_refuses", Receiver::Mutable)
        .taking("input", Type::from("Input").reference())
        .giving("bool")
        .returning(path("input").matching(arms));
    let mut arguments = vec![path("input").borrowed()];
    if Effects::of(&refuses.body).host {
        refuses = refuses.taking_host();
        arguments.push(Expr::Host);
    }
    let is_refused = this("halted")
        .negated()
        .and(machine().method("_refuses", arguments));
    vec![
        offer_method(&parts.system.offer, Some(is_refused)),
        refuses.into(),
    ]
}
