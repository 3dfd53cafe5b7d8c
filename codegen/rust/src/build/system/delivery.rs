//! The methods of a system that hand a signal to its process.

use super::parts::{Parts, queue};
use crate::build::context::Callee;
use crate::build::signals::{bindings, owned, values};
use crate::ir::*;
use crate::plan::machine::{Machine, Member};
use sdlgen_front::model::{FaultKind, Identity};

/// A method that takes a message, with these parameters for it.
fn delivering(parts: &Parts<'_>, name: Name, message: Vec<(Pattern, Type)>) -> Function {
    let method = Function::method(name, Receiver::Mutable).taking_all(message);
    let method = method.taking("queue", parts.queue_type().mutable());
    method
        .taking_host()
        .taking_fuel()
        .giving("rt::Outcome")
        .fallible()
}

fn addresses(needs_sender: bool) -> [(Pattern, Type); 2] {
    let sender = if needs_sender { "from" } else { "_from" };
    [sender, "to"].map(|name| (name.into(), "rt::Pid".into()))
}

fn arm(pattern: Pattern, method: &Function, content: Vec<Expr>) -> Arm {
    let addresses = ["from", "to"].map(|field| path("message").field(field));
    let arguments = content
        .into_iter()
        .chain(addresses)
        .chain([queue(), Expr::Host, Expr::Fuel]);
    Arm::new(
        pattern,
        vec![Stmt::Return(
            machine().method(method.name.clone(), arguments).tried(),
        )],
    )
}

pub fn methods(parts: &Parts<'_>, inline: Option<Attribute>) -> Vec<Item> {
    let model = parts.model;
    let mut arms = Vec::new();
    let mut methods = Vec::new();
    for (machine, built) in parts.plan.machines.iter().zip(parts.machines) {
        let sorts = Vec::from_iter(
            machine
                .process
                .parameters
                .iter()
                .map(|parameter| model[*parameter].sort),
        );
        let names = parts.parameter_names(machine.id);
        let starter = starter(parts, machine, &built.begin, &names);
        let pattern = Pattern::Variant(parts.start_content(machine.id), bindings(&names));
        arms.push(arm(pattern, &starter, owned(model, &names, &sorts)));
        methods.push(Item::from(starter).with_all(inline.clone()));
        if let Some(receive) = &built.receive {
            let deliverer = deliverer(parts, machine, receive);
            let pattern = Pattern::Variant(parts.content(machine.id), vec!["input".into()]);
            arms.push(arm(pattern, &deliverer, vec![path("input")]));
            methods.push(Item::from(deliverer).with_all(inline.clone()));
        }
    }
    let deliver = delivering(
        parts,
        "deliver".into(),
        vec![("message".into(), parts.message_type().reference())],
    );
    let deliver = deliver.doing([Stmt::Match(
        path("message").field("content").borrowed(),
        arms,
    )]);
    methods.insert(
        0,
        Item::from(deliver).doc(
            "Dispatches a message to its process's method, so that only that method's frame is on the stack.",
        ),
    );
    methods
}

fn ending(parts: &Parts<'_>, machine: &Machine<'_>, outcome: Expr) -> Stmt {
    let full = parts.cx.fault(FaultKind::Full, machine.process.name.span);
    Stmt::If(
        queue().field("has_overflowed"),
        vec![Stmt::Fail(full)],
        vec![Stmt::Return(outcome)],
    )
}

fn has_stopped(parts: &Parts<'_>, machine: &Machine<'_>) -> Option<Expr> {
    let states = parts
        .plan
        .types
        .members(parts.model[machine.process.state].sort);
    let stopped = parts
        .item_of(machine.id, "State")
        .join(states[machine.process.stopped?].clone());
    Some(path("machine").method("state", []).equals(path(stopped)))
}

fn count_out(parts: &Parts<'_>, machine: &Machine<'_>) -> Stmt {
    this("census")
        .method("remove", [parts.plan.position(machine.id)])
        .statement()
}

/// Lets the system know of the timers that `machine` may have set.
fn waking(machine: &Machine<'_>) -> Block {
    if !machine.has_timers() {
        return Vec::new();
    }
    let timers = path("machine").field("timers");
    vec![
        Stmt::bind(
            "wake",
            timers.method("wake_after", [this("clock").field("now")]),
        ),
        this("_wake")
            .method("no_later_than", [path("wake")])
            .statement(),
    ]
}

/// What follows a transition: one of these if the instance has stopped, and else the other.
fn afterwards(parts: &Parts<'_>, machine: &Machine<'_>, stopped: Block, live: Block) -> Block {
    match has_stopped(parts, machine) {
        Some(has_stopped) => vec![Stmt::If(has_stopped, stopped, live)],
        None => live,
    }
}

fn starter(parts: &Parts<'_>, machine: &Machine<'_>, begin: &Callee, names: &[Name]) -> Function {
    let given = machine
        .given_by_system(parts.model)
        .into_iter()
        .map(|member| match member {
            Member::Identity(Identity::Own) => path("to"),
            Member::Identity(_) => path("from"),
            _ => this("clock"),
        });
    let arguments = given
        .chain(values(names))
        .chain([path("link")])
        .chain(begin.effects.fuel.then_some(Expr::Fuel));
    let begun = call(
        parts.machine_type(machine.id).join(begin.name.clone()),
        arguments,
    )
    .tried();
    let declared = if machine.has_named_timers(parts.model) {
        Pattern::Mutable("machine".into())
    } else {
        "machine".into()
    };
    let mut adding = waking(machine);
    adding.push(
        parts
            .instances(machine.id)
            .method("add", [path("to"), path("machine")])
            .statement(),
    );
    let parameters = bindings(names)
        .into_iter()
        .zip(parts.parameter_types(machine.id));
    let parameters = parameters.chain(addresses(machine.uses(Identity::Parent)));
    delivering(parts, parts.starter(machine.id), parameters.collect())
        .doing([
            parts.cx.burn(1, machine.process.name.span),
            Stmt::bind("link", parts.link(path("to"), queue())),
        ])
        .doing([Stmt::bind(declared, begun)])
        .doing(afterwards(
            parts,
            machine,
            vec![count_out(parts, machine)],
            adding,
        ))
        .doing([ending(parts, machine, path("rt::Outcome::Consumed"))])
}

fn deliverer(parts: &Parts<'_>, machine: &Machine<'_>, receive: &Callee) -> Function {
    let instances = || parts.instances(machine.id);
    let nobody = vec![Stmt::Return(path("rt::Outcome::Discarded"))];
    let mut body = vec![
        parts.cx.burn(1, machine.process.name.span),
        Stmt::LetElse(
            Pattern::some(Pattern::pair("own", "machine")),
            instances().method("reach", [path("to")]),
            nobody,
        ),
        Stmt::bind("link", parts.link(path("own"), queue())),
    ];
    if machine.process.uses.clock {
        body.push(Stmt::Assign(path("machine").field("clock"), this("clock")));
    }
    let sender = machine.uses(Identity::Sender).then(|| path("from"));
    let input = path("input").dereferenced_if(!machine.borrows_input);
    body.push(Stmt::bind(
        "outcome",
        receive.call_on(
            path("machine"),
            sender.into_iter().chain([input]),
            path("link"),
        ),
    ));
    let removing = vec![
        instances().method("remove_reached", []).statement(),
        count_out(parts, machine),
    ];
    let mut rescheduling = waking(machine);
    if machine.has_timers() && machine.process.maximum > 1 {
        rescheduling.push(
            instances()
                .method("reschedule_reached", [path("wake")])
                .statement(),
        );
    }
    body.extend(afterwards(parts, machine, removing, rescheduling));
    body.push(ending(parts, machine, path("outcome")));
    let mut message = vec![(
        "input".into(),
        Type::from(parts.item_of(machine.id, "Input")).reference(),
    )];
    message.extend(addresses(machine.uses(Identity::Sender)));
    delivering(parts, parts.deliverer(machine.id), message).doing(body)
}
