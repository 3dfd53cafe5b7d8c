//! The methods of a system that pick the next signal or timer.

use super::parts::{Parts, letter_type, post};
use crate::build::context::fresh_fuel;
use crate::build::entrances::next_deadline;
use crate::ir::*;
use crate::plan::machine::Machine;
use sdlgen_front::model::ProcessId;

pub fn methods(parts: &Parts<'_>) -> Vec<Item> {
    let has_timers = parts.plan.machines.iter().any(Machine::has_timers);
    let mut methods = match has_timers {
        true => timers(parts),
        false => {
            vec![next_deadline(path("None")).doc("No process has a timer, so there never is one.")]
        }
    };
    let urgent_letter = urgent_letter(parts);
    let urgent_timer = urgent_timer(parts);
    methods.push(run(parts, has_timers));
    methods.push(next_letter(
        parts,
        has_timers,
        urgent_letter.is_some(),
        urgent_timer.is_some(),
    ));
    methods.extend(
        urgent_letter
            .into_iter()
            .chain(urgent_timer)
            .map(Item::from),
    );
    methods
}

fn letter_to_itself(content: Expr) -> Expr {
    let fields = vec![
        ("from".into(), path("pid")),
        ("to".into(), path("pid")),
        ("content".into(), content),
    ];
    some(Expr::Struct("rt::support::Letter".into(), fields))
}

fn timers(parts: &Parts<'_>) -> Vec<Item> {
    let mut search = vec![Stmt::bind(
        Pattern::Mutable("earliest".into()),
        path("None"),
    )];
    let mut arms = Vec::new();
    for id in parts
        .model
        .process_ids()
        .filter(|id| parts.plan.machines[id.0].has_timers())
    {
        let next = closure(
            ["machine".into()],
            path("machine").field("timers").method("next", []),
        );
        search.push(
            parts
                .instances(id)
                .method("note_due", [path("earliest").borrowed_mutably(), next])
                .statement(),
        );
        let timers = parts
            .instances(id)
            .method("reach", [path("pid")])
            .tried()
            .field("1")
            .field("timers");
        let timer = timers
            .method("take_due", [this("clock").field("now")])
            .tried()
            .field("1");
        let content = call(parts.content(id), [timer.method("expiry", [])]);
        arms.push(Arm::new(Pattern::number(id.0), vec![Stmt::Value(content)]));
    }
    arms.push(Arm::new(Pattern::Wild, vec![Stmt::Return(path("None"))]));
    let is_running = closure([Pattern::Wild], this("halted").negated());
    let deadline = closure(
        [Pattern::pair("due", Pattern::Wild)],
        path("due").field("deadline"),
    );
    let next = machine()
        .method("next_due", [])
        .method("filter", [is_running])
        .method("map", [deadline]);
    let due = Type::generic("rt::support::Due", ["rt::support::Ticket".into()]);
    let next_due = Function::method("next_due", Receiver::Shared)
        .giving(Type::Tuple(vec![due, "rt::Pid".into()]).optional());
    let content = Expr::Block(vec![Stmt::Match(
        path("pid").method("process", []).tried(),
        arms,
    )]);
    let take_due = Function::method("take_due", Receiver::Mutable)
        .taking("pid", "rt::Pid")
        .giving(letter_type().optional());
    vec![
        next_deadline(next)
            .doc("When `advance` next has a timer to fire. A system that has halted has none."),
        next_due.doing(search).returning(path("earliest")).into(),
        take_due
            .doing([Stmt::bind("content", content)])
            .returning(letter_to_itself(path("content")))
            .into(),
    ]
}

fn run(parts: &Parts<'_>, has_timers: bool) -> Item {
    let timing = has_timers.then(|| [path("until"), Expr::Fuel]);
    let next = machine().method(
        "next_letter",
        [post()].into_iter().chain(timing.into_iter().flatten()),
    );
    let delivered = machine()
        .method("deliver", [path("letter"), post(), Expr::Host, Expr::Fuel])
        .tried();
    let round = vec![
        Stmt::bind("outcome", delivered),
        Stmt::when(
            path("is_first"),
            vec![Stmt::Assign(path("first"), path("outcome"))],
        ),
        Stmt::Assign(path("is_first"), false.into()),
    ];
    let method = Function::method("run", Receiver::Mutable)
        .taking("until", "rt::Time")
        .taking("post", parts.post_type().mutable())
        .taking_host()
        .giving("rt::Outcome")
        .fallible()
        .doing(fresh_fuel(true))
        .doing([
            Stmt::bind(
                Pattern::Mutable("first".into()),
                path("rt::Outcome::Discarded"),
            ),
            Stmt::bind(Pattern::Mutable("is_first".into()), true.into()),
            Stmt::repeat_while(0, next.borrowed().fits(Pattern::some("letter")), round),
            this("clock").method("reach", [path("until")]).statement(),
        ])
        .returning(path("first"));
    Item::from(method).doc("Delivers all that is under way, and fires the timers up to an instant. Gives the first letter's outcome.")
}

fn next_letter(
    parts: &Parts<'_>,
    has_timers: bool,
    has_urgent_letters: bool,
    has_urgent_timers: bool,
) -> Item {
    let overtaking = |method: &str, arguments: Vec<Expr>| {
        let is_found = machine()
            .method(method, arguments)
            .fits(Pattern::some("urgent"));
        Stmt::when(is_found, vec![Stmt::Return(some(path("urgent")))])
    };
    let by_letter =
        has_urgent_letters.then(|| overtaking("_urgent_letter", vec![path("to"), post()]));
    let by_timer = has_urgent_timers.then(|| overtaking("_urgent_timer", vec![path("to")]));
    let mut method = Function::method("next_letter", Receiver::Mutable)
        .taking("post", parts.post_type().mutable());
    if has_timers {
        let due = Expr::if_else(
            post().method("may_yield", []),
            machine().method("next_due", []),
            path("None"),
        );
        let goes_first = post().method("yields_to", [path("due").dereferenced(), path("until")]);
        let first = path("due").method(
            "filter",
            [closure([Pattern::pair("due", Pattern::Wild)], goes_first)],
        );
        let has_moved = this("clock").method("reach", [path("due").field("deadline")]);
        let mut firing = vec![Stmt::when(
            has_moved,
            vec![Expr::Fuel.method("refill", []).statement()],
        )];
        firing.extend(by_timer.iter().chain(&by_letter).cloned());
        firing.push(Stmt::Return(machine().method("take_due", [path("to")])));
        let firing = Stmt::when(
            first.fits(Pattern::some(Pattern::pair("due", "to"))),
            firing,
        );
        method = method
            .taking("until", "rt::Time")
            .taking_fuel()
            .doing([Stmt::bind("due", due), firing]);
    }
    let receiver = post()
        .field("letters")
        .method("get", [number(0)])
        .tried()
        .field("to");
    let method = method.doing(has_urgent_letters.then(|| Stmt::bind("to", receiver)));
    let method = method
        .doing(by_letter)
        .doing(by_timer)
        .giving(letter_type().optional());
    let doc =
        "The oldest letter or expired timer, unless its receiver has a priority input for another.";
    Item::from(method.returning(post().method("take", [number(0)]))).doc(doc)
}

/// A `match` on the process of `to`, whose arms have its instance as `pid` and `machine`.
fn for_receiver(
    parts: &Parts<'_>,
    arm: impl Fn(ProcessId, &Machine<'_>) -> Option<Block>,
) -> Option<Expr> {
    let mut arms = Vec::new();
    for machine in &parts.plan.machines {
        if let Some(mut body) = arm(machine.id, machine) {
            let reached = parts
                .instances(machine.id)
                .method("reach", [path("to")])
                .tried();
            body.insert(0, Stmt::bind(Pattern::pair("pid", "machine"), reached));
            arms.push(Arm::new(Pattern::number(machine.id.0), body));
        }
    }
    arms.first()?;
    arms.push(Arm::new(Pattern::Wild, vec![Stmt::Value(path("None"))]));
    Some(Expr::Block(vec![Stmt::Match(
        path("to").method("process", []).tried(),
        arms,
    )]))
}

fn urgent_letter(parts: &Parts<'_>) -> Option<Function> {
    let position = for_receiver(parts, |id, machine| {
        let addressee = || path("letter").field("to");
        let is_its = match machine.process.maximum {
            1 => path("letter").method("is_for", [path("pid")]),
            _ => addressee()
                .equals(path("pid"))
                .or(addressee().equals(path("to"))),
        };
        let is_input = path("letter")
            .field("content")
            .borrowed()
            .fits(Pattern::Variant(parts.content(id), vec!["input".into()]));
        let is_urgent = path("machine").method(
            "is_urgent",
            [path("input").dereferenced_if(!machine.borrows_input)],
        );
        let test = is_its.and(Expr::if_else(is_input, is_urgent, false.into()));
        let found = post()
            .field("letters")
            .method("find", [closure(["letter".into()], test)]);
        machine.order.has_priority.then(|| vec![Stmt::Value(found)])
    })?;
    let method = Function::method("_urgent_letter", Receiver::Mutable).taking("to", "rt::Pid");
    let method = method
        .taking("post", parts.post_type().mutable())
        .giving(letter_type().optional());
    Some(
        method
            .doing([Stmt::bind("position", position)])
            .returning(post().method("take", [path("position").tried()])),
    )
}

fn urgent_timer(parts: &Parts<'_>) -> Option<Function> {
    let letter = for_receiver(parts, |id, machine| {
        let timer = path("machine")
            .method("_urgent_timer", [this("clock").field("now")])
            .tried();
        let reset = path("machine")
            .field("timers")
            .method("reset", [path("timer")]);
        let letter = letter_to_itself(call(
            parts.content(id),
            [path("timer").method("expiry", [])],
        ));
        machine.order.has_urgent_timer.then(|| {
            vec![
                Stmt::bind("timer", timer),
                reset.statement(),
                Stmt::Value(letter),
            ]
        })
    })?;
    let method = Function::method("_urgent_timer", Receiver::Mutable).taking("to", "rt::Pid");
    Some(method.giving(letter_type().optional()).returning(letter))
}
