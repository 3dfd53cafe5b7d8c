//! The methods of a system that pick the next signal or timer.

use super::parts::{Parts, queue};
use crate::build::entrances::next_deadline;
use crate::ir::*;
use crate::plan::machine::Machine;
use sdlgen_front::model::ProcessId;

pub fn methods(parts: &Parts<'_>) -> Vec<Item> {
    let mut methods = match parts.has_timers() {
        true => timers(parts),
        false => {
            vec![next_deadline(path("None")).doc("No process has a timer, so there never is one.")]
        }
    };
    let urgent_message = urgent_message(parts);
    let urgent_timer = urgent_timer(parts);
    methods.push(run(parts));
    methods.push(next_message(
        parts,
        urgent_message.is_some(),
        urgent_timer.is_some(),
    ));
    methods.extend(
        urgent_message
            .into_iter()
            .chain(urgent_timer)
            .map(Item::from),
    );
    methods
}

fn expiry(parts: &Parts<'_>, process: ProcessId, timer: Expr) -> Expr {
    let content = call(parts.content(process), [timer.method("expiry", [])]);
    some(call("rt::support::Message::expiry", [path("pid"), content]))
}

/// A method that may give a message for the instance `to`.
fn finding(parts: &Parts<'_>, name: &str) -> Function {
    let method = Function::method(name, Receiver::Mutable).taking("to", "rt::Pid");
    method.giving(parts.message_type().optional())
}

fn timers(parts: &Parts<'_>) -> Vec<Item> {
    let timed = parts
        .plan
        .machines
        .iter()
        .filter(|machine| machine.has_timers());
    let mut dues = timed.map(|machine| parts.instances(machine.id).method("next_due", []));
    let mut search = vec![Stmt::bind("earliest", dues.next().unwrap_or_default())];
    search.extend(dues.map(|due| {
        Stmt::bind(
            "earliest",
            call("rt::support::earlier", [path("earliest"), due]),
        )
    }));
    let earliest = match search.pop() {
        Some(Stmt::Let(_, Some(earliest))) => earliest,
        _ => path("None"),
    };
    let due = Type::generic("rt::support::Due", ["rt::support::Ticket".into()]);
    let next_due = Function::method("next_due", Receiver::Shared)
        .giving(Type::Tuple(vec![due, "rt::Pid".into()]).optional());
    let taken = for_receiver(parts, |machine| {
        let due = path("machine")
            .field("timers")
            .method("take_due", [this("clock").field("now")])
            .tried();
        let taking = Stmt::bind(Pattern::pair(Pattern::Wild, "timer"), due);
        machine.has_timers().then(|| {
            vec![
                taking,
                Stmt::Value(expiry(parts, machine.id, path("timer"))),
            ]
        })
    });
    let is_running = closure([Pattern::Wild], this("halted").negated());
    let deadline = closure(
        [Pattern::pair("due", Pattern::Wild)],
        path("due").field("deadline"),
    );
    let next = machine()
        .method("next_due", [])
        .method("filter", [is_running])
        .method("map", [deadline]);
    vec![
        next_deadline(next)
            .doc("When `advance` next has a timer to fire. A system that has halted has none."),
        next_due.doing(search).returning(earliest).into(),
        finding(parts, "take_due")
            .returning(taken.unwrap_or_default())
            .into(),
    ]
}

fn run(parts: &Parts<'_>) -> Item {
    let timing = parts.has_timers().then(|| [path("until"), Expr::Fuel]);
    let next = machine().method(
        "_next_message",
        [queue()].into_iter().chain(timing.into_iter().flatten()),
    );
    let delivered = machine()
        .method(
            "deliver",
            [path("message"), queue(), Expr::Host, Expr::Fuel],
        )
        .tried();
    let round = vec![
        Stmt::bind("outcome", delivered),
        path("first")
            .method("get_or_insert", [path("outcome")])
            .statement(),
    ];
    let method = Function::method("run", Receiver::Mutable)
        .taking("until", "rt::Time")
        .taking("queue", parts.queue_type().mutable())
        .taking_host()
        .taking_fuel()
        .giving("rt::Outcome")
        .fallible()
        .doing([
            Stmt::bind(Pattern::Mutable("first".into()), path("None")),
            Stmt::repeat_while(0, next.borrowed().fits(Pattern::some("message")), round),
            this("clock").method("reach", [path("until")]).statement(),
        ])
        .returning(path("first").method("unwrap_or", [path("rt::Outcome::Discarded")]));
    Item::from(method).doc("Delivers all signals in flight, and fires the timers up to an instant. Gives the first message's outcome.")
}

fn next_message(parts: &Parts<'_>, has_urgent_messages: bool, has_urgent_timers: bool) -> Item {
    let overtaking = |method: &str, arguments: Vec<Expr>| {
        let is_found = machine()
            .method(method, arguments)
            .fits(Pattern::some("urgent"));
        Stmt::when(is_found, vec![Stmt::Return(some(path("urgent")))])
    };
    let by_message =
        has_urgent_messages.then(|| overtaking("_urgent_message", vec![path("to"), queue()]));
    let by_timer = has_urgent_timers.then(|| overtaking("_urgent_timer", vec![path("to")]));
    let mut method = Function::method("_next_message", Receiver::Mutable)
        .taking("queue", parts.queue_type().mutable());
    if parts.has_timers() {
        let goes_first = queue().method("yields_to", [path("due").dereferenced(), path("until")]);
        let first = path("next").method(
            "filter",
            [closure([Pattern::pair("due", Pattern::Wild)], goes_first)],
        );
        let has_moved = this("clock").method("reach", [path("due").field("deadline")]);
        let mut firing = vec![Stmt::when(
            has_moved,
            vec![Expr::Fuel.method("refill", []).statement()],
        )];
        firing.extend(by_timer.iter().chain(&by_message).cloned());
        firing.push(Stmt::Return(machine().method("take_due", [path("to")])));
        let looking = vec![
            Stmt::bind("next", machine().method("next_due", [])),
            Stmt::Assign(this("_wake"), call("rt::support::Wake::at", [path("next")])),
            Stmt::when(
                first.fits(Pattern::some(Pattern::pair("due", "to"))),
                firing,
            ),
        ];
        let may_fire = queue()
            .method("may_yield", [])
            .and(this("_wake").method("has_come", [path("until")]));
        method = method
            .taking("until", "rt::Time")
            .taking_fuel()
            .doing([Stmt::when(may_fire, looking)]);
    }
    let receiver = queue()
        .method("iter", [])
        .method("next", [])
        .tried()
        .field("to");
    let method = method.doing(has_urgent_messages.then(|| Stmt::bind("to", receiver)));
    let method = method
        .doing(by_message)
        .doing(by_timer)
        .giving(parts.message_type().optional());
    let doc = "The oldest message or expired timer, unless its receiver has a priority input for another.";
    Item::from(method.returning(queue().method("take", [number(0)]))).doc(doc)
}

/// A `match` on the process of `to`, whose arms have its instance as `pid` and `machine`.
fn for_receiver(parts: &Parts<'_>, arm: impl Fn(&Machine<'_>) -> Option<Block>) -> Option<Expr> {
    let mut arms = Vec::new();
    for machine in &parts.plan.machines {
        if let Some(mut body) = arm(machine) {
            let reached = parts
                .instances(machine.id)
                .method("reach", [path("to")])
                .tried();
            body.insert(0, Stmt::bind(Pattern::pair("pid", "machine"), reached));
            arms.push(Arm::new(parts.plan.position_pattern(machine.id), body));
        }
    }
    arms.first()?;
    arms.push(Arm::new(Pattern::Wild, vec![Stmt::Value(path("None"))]));
    Some(Expr::Block(vec![Stmt::Match(
        path("to").method("process", []).tried(),
        arms,
    )]))
}

fn urgent_message(parts: &Parts<'_>) -> Option<Function> {
    let position = for_receiver(parts, |machine| {
        let addressee = || path("message").field("to");
        let is_its = match machine.process.maximum {
            1 => path("message").method("is_for", [path("pid")]),
            _ => addressee()
                .equals(path("pid"))
                .or(addressee().equals(path("to"))),
        };
        let is_urgent = path("machine").method(
            "is_urgent",
            [path("input").dereferenced_if(!machine.borrows_input)],
        );
        let input = Pattern::Variant(parts.content(machine.id), vec!["input".into()]);
        let arms = [
            (input, is_its.and(is_urgent)),
            (Pattern::Wild, false.into()),
        ];
        let test = path("message").field("content").borrowed().matching(arms);
        let found = queue()
            .method("iter", [])
            .method("position", [closure(["message".into()], test)]);
        machine.order.has_priority.then(|| vec![Stmt::Value(found)])
    })?;
    let method = finding(parts, "_urgent_message").taking("queue", parts.queue_type().mutable());
    Some(
        method
            .doing([Stmt::bind("position", position)])
            .returning(queue().method("take", [path("position").tried()])),
    )
}

fn urgent_timer(parts: &Parts<'_>) -> Option<Function> {
    let message = for_receiver(parts, |machine| {
        let timer = path("machine")
            .method("_urgent_timer", [this("clock").field("now")])
            .tried();
        let reset = path("machine")
            .field("timers")
            .method("reset", [path("timer")]);
        let message = Stmt::Value(expiry(parts, machine.id, path("timer")));
        machine
            .order
            .has_urgent_timer
            .then(|| vec![Stmt::bind("timer", timer), reset.statement(), message])
    })?;
    Some(finding(parts, "_urgent_timer").returning(message))
}
