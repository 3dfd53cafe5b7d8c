//! Takes an input through a small system without a loop, for as long as each message is alone.
//!
//! Each hop is a test and a call. Once rustc has copied the transitions in, it sees which message each
//! leaves, and a signal becomes a jump with its values in registers.

use super::parts::{Parts, queue};
use crate::build::constants::pid;
use crate::build::context::fresh_fuel;
use crate::build::entrances::{handle_method, new_queue};
use crate::build::machine::MAX_FLATTENED_SIZE;
use crate::build::signals::{bindings, values};
use crate::ir::*;
use crate::plan::hops::{Hop, hops};
use crate::plan::sizes::{MAX_COPIED_SIZE, are_copy, input_bytes, input_sorts};
use crate::plan::system::Entrance;
use sdlgen_front::model::{Pid, ProcessId};

/// The size of all copies of transitions, in nodes of `ir`.
const MAX_GROWTH_SIZE: usize = 24_000;
/// A call of a method that is not copied in costs about this much.
const SIZE_OF_CALL: usize = 200;

/// Whether messages are small enough to stay in registers.
fn has_small_messages(parts: &Parts<'_>) -> bool {
    let model = parts.model;
    model.processes.iter().all(|process| {
        let parameters = Vec::from_iter(
            process
                .parameters
                .iter()
                .map(|parameter| model[*parameter].sort),
        );
        let start_bytes: u64 = parameters.iter().map(|sort| model[*sort].bytes).sum();
        let is_copy = are_copy(model, input_sorts(model, process).chain(&parameters));
        is_copy && input_bytes(model, process).max(start_bytes) <= 4 * MAX_COPIED_SIZE
    })
}

/// What a delivery to a process adds to its caller.
fn size(parts: &Parts<'_>, process: ProcessId) -> usize {
    parts.machines[process.0]
        .copied_size
        .min(MAX_FLATTENED_SIZE)
        + SIZE_OF_CALL
}

/// The processes to try at each hop. There are none if direct calls do not pay.
pub fn planned_hops(parts: &Parts<'_>) -> Vec<Vec<Hop>> {
    if !has_small_messages(parts) {
        return Vec::new();
    }
    let mut growth = 0;
    let is_affordable = |hop: &Vec<Hop>| {
        growth += hop
            .iter()
            .map(|hop| size(parts, hop.process()))
            .sum::<usize>();
        growth <= MAX_GROWTH_SIZE
    };
    hops(parts.model)
        .into_iter()
        .map(Vec::from_iter)
        .take_while(is_affordable)
        .collect()
}

/// The test that the next message is for a process, the statement that takes it, and its delivery.
fn hop(parts: &Parts<'_>, hop: Hop) -> (Expr, Stmt, Expr) {
    let (content, method, mut arguments) = match hop {
        Hop::Signal(process) => {
            let content = Pattern::Variant(parts.content(process), vec!["input".into()]);
            (
                content,
                parts.deliverer(process),
                vec![path("input").borrowed()],
            )
        }
        Hop::Start(process) => {
            let names = parts.parameter_names(process);
            let content = Pattern::Variant(parts.start_content(process), bindings(&names));
            (content, parts.starter(process), values(&names))
        }
    };
    let fields = vec![
        ("from".into(), "from".into()),
        ("to".into(), "to".into()),
        ("content".into(), content),
    ];
    let message = Pattern::Struct("rt::support::Message".into(), fields, true);
    let taking = queue().method("drop_first", []).statement();
    arguments.extend([path("from"), path("to"), queue(), Expr::Host, Expr::Fuel]);
    let delivery = machine().method(method, arguments).tried();
    (
        queue().field("first").fits(Pattern::some(message)),
        taking,
        delivery,
    )
}

/// Whether each input can have its own copy of its receiver, of which rustc then keeps one transition.
pub fn enters_directly(parts: &Parts<'_>, hops: &[Vec<Hop>]) -> bool {
    let entrances = parts.system.entrances.iter();
    let growth: usize = entrances
        .map(|entrance| size(parts, entrance.process))
        .sum();
    !hops.is_empty() && growth <= MAX_GROWTH_SIZE
}

/// A call for each input.
fn entering(parts: &Parts<'_>) -> Expr {
    let arm = |entrance: &Entrance| {
        let input = parts
            .input_of(entrance.process, entrance.signal)
            .passed_on();
        let receiver = pid(parts.plan, Pid::new(entrance.process, 0));
        let arguments = [
            input.borrowed(),
            path("sender"),
            receiver,
            queue(),
            Expr::Host,
            Expr::Fuel,
        ];
        let delivery = machine().method(parts.deliverer(entrance.process), arguments);
        (parts.system_input(entrance).taken_apart(), delivery.tried())
    };
    path("input").matching(parts.system.entrances.iter().map(arm))
}

/// A call for each process that the message in the queue can be for.
fn first_hop(parts: &Parts<'_>, hops: &[Hop]) -> Expr {
    let mut outcome = vec![Stmt::Value(path("rt::Outcome::Discarded"))];
    for next in hops.iter().rev() {
        let (is_next, taking, delivery) = hop(parts, *next);
        outcome = vec![Stmt::If(
            is_next,
            vec![taking, Stmt::Value(delivery)],
            outcome,
        )];
    }
    Expr::Block(outcome)
}

/// `_take_input`. `sending` puts the input into the queue.
pub fn take_input(parts: &Parts<'_>, hops: &[Vec<Hop>], sending: Stmt) -> Item {
    let mut body = Vec::from(new_queue("queue"));
    body.extend(fresh_fuel(true));
    match enters_directly(parts, hops) {
        true => body.push(Stmt::bind("outcome", entering(parts))),
        false => body.extend([sending, Stmt::bind("outcome", first_hop(parts, &hops[0]))]),
    }
    let now = this("clock").field("now");
    let has_timer = parts
        .system
        .sets_to_now
        .then(|| this("_wake").method("has_come", [now.clone()]));
    let has_message = queue().method("is_empty", []).negated();
    let has_more = Expr::any([has_message].into_iter().chain(has_timer)).unwrap_or_default();
    let has_priorities = parts
        .plan
        .machines
        .iter()
        .any(|machine| machine.order.has_priority);
    for level in &hops[1..] {
        body.push(Stmt::when(
            has_more.clone().negated(),
            vec![Stmt::Return(path("outcome"))],
        ));
        for next in level {
            let (is_next, taking, delivery) = hop(parts, *next);
            let step = Stmt::when(is_next, vec![taking, delivery.statement()]);
            body.push(match has_priorities || parts.system.sets_to_now {
                true => Stmt::when(queue().method("is_in_order", []), vec![step]),
                false => step,
            });
        }
    }
    let rest = [
        now,
        queue().method("moved", []).borrowed_mutably(),
        Expr::Host,
        Expr::Fuel.method("clone", []).borrowed(),
    ];
    body.push(Stmt::when(
        has_more,
        vec![machine().method("run", rest).tried().statement()],
    ));
    let method = handle_method("_take_input", true)
        .doing(body)
        .returning(path("outcome"));
    let doc = "Delivers by a direct call while only one message is in flight, and leaves the rest to `run`.";
    Item::from(method)
        .doc(doc)
        .with(Attribute::Inline(Inline::Hint))
        .allowing("clippy::collapsible_if")
}
