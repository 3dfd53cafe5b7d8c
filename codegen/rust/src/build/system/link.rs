//! The host that each process has in a system: it queues what is for another process.

use super::parts::Parts;
use crate::build::constants::pid;
use crate::build::hosts::{forwarded, output_method};
use crate::build::record;
use crate::build::signals::{Signal, bindings, signal_values, values};
use crate::ir::*;
use crate::plan::machine::Machine;
use crate::plan::sizes::are_copy;
use sdlgen_front::model::{Pid, ProcessId, SignalId};
use std::collections::BTreeMap;

fn implementation(of_trait: Option<Path>, items: Vec<Item>, inline: Option<&Attribute>) -> Item {
    let items = items
        .into_iter()
        .map(|method| method.with_all(inline.cloned()))
        .collect();
    Item::from(ItemKind::Impl(Impl {
        is_for_any_host: true,
        of_trait,
        ty: Type::generic("Link", [Type::Elided, Type::Elided, "H".into()]),
        items,
    }))
}

pub fn links(parts: &Parts<'_>, inline: Option<&Attribute>) -> Vec<Item> {
    let mut items = Vec::from_iter(addressing(parts, inline));
    if parts.system.host.is_shared {
        items.push(implementation(
            Some("SharedHost".into()),
            forwarded(parts.plan, &parts.plan.shared),
            inline,
        ));
    }
    items.extend(
        parts
            .plan
            .machines
            .iter()
            .map(|machine| link(parts, machine, inline)),
    );
    items
}

/// No two signals share it, as their names differ in more than letter case.
fn addressing_name(parts: &Parts<'_>, signal: SignalId) -> Name {
    format!("send_{}", parts.plan.names.signals[signal.0]).into()
}

/// For each signal that may be sent `to` an instance, the one method that finds its receiver.
fn addressing(parts: &Parts<'_>, inline: Option<&Attribute>) -> Option<Item> {
    let model = parts.model;
    let senders = model
        .processes
        .iter()
        .filter(|process| process.uses.addresses);
    let signals = senders.flat_map(|process| process.outputs.keys());
    let mut receivers = BTreeMap::from_iter(signals.map(|signal| (*signal, Vec::new())));
    for id in model.process_ids() {
        for signal in &model[id].inputs {
            receivers.entry(*signal).and_modify(|all| all.push(id));
        }
    }
    receivers.first_key_value()?;
    let methods = receivers
        .iter()
        .map(|(signal, all)| addressing_method(parts, *signal, all).into());
    Some(
        implementation(None, methods.collect(), inline)
            .allowing("non_snake_case clippy::too_many_arguments"),
    )
}

fn addressing_method(parts: &Parts<'_>, signal: SignalId, receivers: &[ProcessId]) -> Function {
    let sorts = &parts.model[signal].parameters;
    let to = || path("to");
    let is_outside = to().method("is_outside", []);
    let leaving = leaving(parts, signal, path("from"), to());
    let body = if receivers.is_empty() {
        Stmt::when(is_outside, vec![leaving.statement()])
    } else {
        let arm = |receiver: &ProcessId| {
            let sending = queued(parts, signal, path("from"), *receiver, to(), None);
            Arm::new(
                Pattern::some(parts.plan.position_pattern(*receiver)),
                sending,
            )
        };
        let mut arms: Vec<Arm> = receivers.iter().map(arm).collect();
        arms.push(Arm {
            pattern: Pattern::unit("None"),
            guard: Some(is_outside),
            body: vec![Stmt::Value(leaving)],
        });
        arms.push(Arm::new(Pattern::Wild, Vec::new()));
        Stmt::Match(to().method("process", []), arms)
    };
    let types = sorts.iter().map(|sort| parts.plan.types.ty(*sort));
    let method = Function::method(addressing_name(parts, signal), Receiver::Mutable);
    let method = method
        .taking("from", Type::StaticStr)
        .taking("to", "rt::Pid");
    method
        .taking_all(
            bindings(&signal_values(parts.model, signal))
                .into_iter()
                .zip(types),
        )
        .doing([body])
}

fn leaving(parts: &Parts<'_>, signal: SignalId, sender: Expr, to: Expr) -> Expr {
    let envelope = call("rt::Envelope::new", [sender, this("own"), to]);
    let output = Signal::new(parts.plan, "Output", signal).passed_on();
    this("host").method(parts.plan.names.output_from.clone(), [envelope, output])
}

/// Shows a signal to the observer, and queues it. `at_hand` is a copy of it that can be shown.
fn queued(
    parts: &Parts<'_>,
    signal: SignalId,
    sender: Expr,
    receiver: ProcessId,
    to: Expr,
    at_hand: Option<Expr>,
) -> Block {
    let mut block = Vec::new();
    let mut input = parts.input_of(receiver, signal).passed_on();
    let is_copy = are_copy(parts.model, &parts.model[signal].parameters);
    if !is_copy {
        block.push(Stmt::bind(
            "input",
            std::mem::replace(&mut input, path("input")),
        ));
    }
    let shown = at_hand.filter(|_| is_copy).unwrap_or(input.clone());
    let receiver_name = text(&parts.model[receiver].name.text);
    if parts.plan.recorder.is_some() {
        let arguments = [
            sender.clone(),
            receiver_name.clone(),
            shown.clone().borrowed(),
        ];
        let name = record::text_observer_name(parts.plan);
        block.push(this("host").method(name, arguments).statement());
    }
    let shown = call("rt::support::Shown", [shown.borrowed()]);
    block.push(
        this("host")
            .method("_signal", [sender, receiver_name, shown])
            .statement(),
    );
    block.push(
        this("queue")
            .method(
                "send",
                [this("own"), to, call(parts.content(receiver), [input])],
            )
            .statement(),
    );
    block
}

fn outputs(parts: &Parts<'_>, machine: &Machine<'_>) -> Vec<Function> {
    let process = machine.process;
    let output = parts.item_of(machine.id, "Output");
    let sender = || text(&process.name.text);
    let mut usual = Vec::new();
    let mut addressed = Vec::new();
    for (signal, receiver) in &process.outputs {
        let pattern = Signal::new(parts.plan, output.clone(), *signal).taken_apart();
        let sending = match receiver {
            // Showing the output itself saves an unoptimised build a copy.
            Some(receiver) => queued(
                parts,
                *signal,
                sender(),
                *receiver,
                pid(parts.plan, Pid::new(*receiver, 0)),
                Some(path("output")),
            ),
            None => vec![Stmt::Value(leaving(
                parts,
                *signal,
                sender(),
                pid(parts.plan, Pid::ENV),
            ))],
        };
        usual.push(Arm::new(pattern.clone(), sending));
        let carried = values(&signal_values(parts.model, *signal));
        let sending = crate::ir::machine().method(
            addressing_name(parts, *signal),
            [sender(), path("to")].into_iter().chain(carried),
        );
        addressed.push(Arm::new(pattern, vec![Stmt::Value(sending)]));
    }
    let output_to = Function::method("output_to", Receiver::Mutable)
        .taking("to", "rt::Pid")
        .taking("output", output.clone());
    let mut methods = vec![output_method(output).doing([Stmt::Match(path("output"), usual)])];
    methods.extend(
        process
            .uses
            .addresses
            .then(|| output_to.doing([Stmt::Match(path("output"), addressed)])),
    );
    methods
}

fn create(parts: &Parts<'_>, machine: &Machine<'_>) -> Function {
    let request = parts.item_of(machine.id, "Create");
    let arm = |created: &ProcessId| {
        let names = parts.parameter_names(*created);
        let variant = request
            .clone()
            .join(parts.plan.names.processes[created.0].machine.clone());
        let creation = parts.creation(
            *created,
            [this("queue"), this("census")],
            this("own"),
            values(&names),
        );
        (Pattern::Variant(variant, bindings(&names)), creation)
    };
    let created = path("request").matching(machine.process.uses.creates.iter().map(arm));
    Function::method("create", Receiver::Mutable)
        .taking("request", request)
        .giving("rt::Pid")
        .returning(created)
}

fn is_for_this_instance(machine: &Machine<'_>) -> Expr {
    match machine.process.maximum {
        1 => path("message").method("is_for", [this("own")]),
        _ => path("message").field("to").equals(this("own")),
    }
}

fn under_way(parts: &Parts<'_>, machine: &Machine<'_>) -> Function {
    let mine = Arm {
        pattern: Pattern::Variant(parts.content(machine.id), vec!["input".into()]),
        guard: Some(is_for_this_instance(machine)),
        body: vec![Stmt::Value(some(path("input")))],
    };
    let arms = vec![
        mine,
        Arm::new(Pattern::Wild, vec![Stmt::Value(path("None"))]),
    ];
    let input = Expr::Block(vec![Stmt::Match(
        path("message").field("content").borrowed(),
        arms,
    )]);
    let inputs = this("queue")
        .method("iter", [])
        .method("filter_map", [closure(["message".into()], input)]);
    Function::method("_under_way", Receiver::Shared)
        .taking("position", "usize")
        .giving(Type::from(parts.item_of(machine.id, "Input")).optional())
        .doing([Stmt::bind(Pattern::Mutable("inputs".into()), inputs)])
        .returning(
            path("inputs")
                .method("nth", [path("position")])
                .method("cloned", []),
        )
}

fn observe(parts: &Parts<'_>, machine: &Machine<'_>) -> Function {
    let step = [
        Type::Elided,
        parts.item_of(machine.id, "State").into(),
        parts.item_of(machine.id, "Input").into(),
    ];
    let shown = this("host").method("_step", [text(&machine.process.name.text), path("step")]);
    let showing = call(
        "rt::support::show_step",
        [path("step"), closure(["step".into()], shown)],
    );
    Function::method("observe", Receiver::Mutable)
        .taking("step", Type::generic("rt::Step", step))
        .doing([showing.statement()])
}

fn link(parts: &Parts<'_>, machine: &Machine<'_>, inline: Option<&Attribute>) -> Item {
    let uses = &machine.process.uses;
    let question = |name: &str, answer: Expr| {
        Function::method(name, Receiver::Shared)
            .giving("bool")
            .returning(answer)
    };
    let mut methods = outputs(parts, machine);
    if !uses.creates.is_empty() {
        methods.push(create(parts, machine));
    }
    if machine.order.has_continuous {
        let found = this("queue").method("iter", []).method(
            "any",
            [closure(["message".into()], is_for_this_instance(machine))],
        );
        methods.push(question("has_pending", found));
    }
    if machine.has_timers() {
        let ticket = Function::method("ticket", Receiver::Mutable).giving("rt::support::Ticket");
        methods.push(ticket.returning(this("tickets").method("draw", [])));
    }
    if machine.order.sets_to_now {
        let noting = this("queue").method(
            "note_expiry",
            [path("clock"), this("tickets").dereferenced()],
        );
        let method = Function::method("_note_expiry", Receiver::Mutable)
            .taking("clock", "rt::support::Clock");
        methods.push(method.doing([noting.statement()]));
    }
    if machine.order.has_priority && machine.has_queue {
        methods.push(under_way(parts, machine));
    }
    if uses.is_confined {
        methods.push(question("_is_system", true.into()));
    }
    let mut items = Vec::from_iter(methods.into_iter().map(Item::from));
    items.extend(forwarded(parts.plan, &machine.host.asks));
    items.push(observe(parts, machine).into());
    implementation(Some(parts.item_of(machine.id, "Host")), items, inline)
}
