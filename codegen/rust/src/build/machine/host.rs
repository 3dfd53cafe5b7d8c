//! The `Host` of one process.

use crate::build::hosts::host_trait;
use crate::ir::*;
use crate::plan::Plan;
use crate::plan::machine::Machine;

pub fn host(plan: &Plan<'_>, machine: &Machine<'_>) -> Vec<Item> {
    let uses = &machine.process.uses;
    let is_single = plan.model.is_single();
    let mut methods = Vec::new();
    if uses.addresses {
        let leaves = match is_single {
            true => path("to").method("is_outside", []),
            false => path("to").binary(Binary::Ne, path("rt::Pid::NULL")),
        };
        let output = crate::ir::machine()
            .method("output", [path("output")])
            .statement();
        let method = Function::method("output_to", Receiver::Mutable).taking("to", "rt::Pid");
        let method = method
            .taking("output", "Output")
            .doing([Stmt::when(leaves, vec![output])]);
        let doc = "Takes a signal that is sent `to` an instance. By default it is an output like any other.";
        methods.push(Item::from(method).doc(doc));
    }
    if !uses.creates.is_empty() {
        let method = Function::method("create", Receiver::Mutable).taking("_request", "Create");
        let method = method.giving("rt::Pid").returning(path("rt::Pid::NULL"));
        let doc =
            "Creates an instance, and gives its identity. By default there is no room for one.";
        methods.push(Item::from(method).doc(doc));
    }
    if !is_single && machine.order.has_continuous {
        let doc = "Whether signals are on their way to the machine, which go before its continuous signals.";
        methods.push(Item::from(question("has_pending")).doc(doc));
    }
    if !is_single {
        let hooks = system_hooks(machine).into_iter();
        methods.extend(hooks.map(|hook| Item::from(hook).with(Attribute::Hidden)));
    }
    let step = Type::generic("rt::Step", [Type::Elided, "State".into(), "Input".into()]);
    let observe = Function::method("observe", Receiver::Mutable).taking("step", step);
    let tracing = path("step").method("trace", [text(&machine.process.name.text)]);
    let doc = "Called for each step, for logging. By default it costs nothing, or with the runtime's feature `tracing` traces it.";
    methods.push(Item::from(observe.doing([tracing.statement()])).doc(doc));
    host_trait(plan, &machine.host, None, methods)
}

fn question(name: &str) -> Function {
    Function::method(name, Receiver::Shared)
        .giving("bool")
        .returning(false.into())
}

/// What only a system answers. No name of a model begins with an underscore in Rust.
fn system_hooks(machine: &Machine<'_>) -> Vec<Function> {
    let mut hooks = Vec::new();
    if machine.has_timers() {
        let ticket = Function::method("ticket", Receiver::Mutable).giving("rt::support::Ticket");
        hooks.push(ticket.returning(path("rt::support::Ticket::FIRST")));
    }
    if machine.order.sets_to_now {
        hooks.push(
            Function::method("_note_expiry", Receiver::Mutable)
                .taking("_clock", "rt::support::Clock"),
        );
    }
    if machine.order.has_priority && machine.has_queue {
        let under_way =
            Function::method("_under_way", Receiver::Shared).taking("_position", "usize");
        hooks.push(
            under_way
                .giving(Type::from("Input").optional())
                .returning(path("None")),
        );
    }
    if machine.process.uses.is_confined {
        hooks.push(question("_is_system"));
    }
    hooks
}
