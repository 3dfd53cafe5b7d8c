//! The actions that do not branch.

use super::builder::Body;
use super::calls::gives_nothing;
use super::{outputs, places, timers};
use crate::ir::*;
use crate::plan::machine::Machine;
use crate::plan::traits::is_masked;
use sdlgen_front::model::{Action, Expr as Source, Flavour, Identity, NodeId};

pub fn action(body: &mut Body<'_>, id: NodeId, out: &mut Block) {
    let node = &body.model[id];
    match (&node.action, body.machine) {
        (Action::Assign, _) => places::assignment(body, id, out),
        (Action::Evaluate, _) => out.push(evaluation(body, &node.args[0])),
        (Action::Write { ends_line }, _) => out.push(write(body, &node.args, *ends_line)),
        (Action::Tick(steps), _) => out.push(body.cx.burn(*steps, node.span)),
        (Action::Output { .. }, Some(machine)) => outputs::output(body, machine, node, out),
        (Action::SetTimer(timer), Some(machine)) => timers::set(body, machine, *timer, node, out),
        (Action::ResetTimer(timer), _) => timers::reset(body, *timer, node, out),
        (Action::Create(process), Some(machine)) => {
            let variant =
                Path::from("Create").join(body.plan.names.processes[process.0].machine.clone());
            let created =
                Expr::Host.method("create", [Expr::variant(variant, body.values(&node.args))]);
            out.push(match machine.uses(Identity::Offspring) {
                true => Stmt::Assign(this("offspring"), created),
                false => created.statement(),
            });
        }
        (Action::Stop, Some(machine)) => stop(body, machine, out),
        _ => {}
    }
}

fn evaluation(body: &mut Body<'_>, source: &Source) -> Stmt {
    let code = body.value(source);
    match gives_nothing(body.model, source) {
        true => code.statement(),
        // A place is read only for the fault that this may give.
        false => Stmt::discard(code.borrowed_if(source.root().is_some())),
    }
}

fn stop(body: &mut Body<'_>, machine: &Machine<'_>, out: &mut Block) {
    let process = machine.process;
    let Some(stopped) = process.stopped else {
        return;
    };
    let stopped = body
        .plan
        .types
        .member(body.model[process.state].sort, stopped);
    out.push(Stmt::Assign(body.variable(process.state), path(stopped)));
    if machine.has_timers() {
        out.push(this("timers").change("clear", []).statement());
    }
    if machine.has_queue {
        out.push(this("queue").change("clear", []).statement());
    }
}

fn write(body: &mut Body<'_>, sources: &[Source], ends_line: bool) -> Stmt {
    let model = body.model;
    let mut template = String::new();
    let mut values = Vec::new();
    for source in sources {
        if let Some(value) = model.constant(source) {
            let printed = model.print(value, source.sort);
            template += &printed.replace('{', "{{").replace('}', "}}");
            continue;
        }
        template += "{}";
        let is_octets = model
            .list(source.sort)
            .is_some_and(|list| list.flavour == Flavour::Octets);
        let mut value = if is_octets {
            body.plain(source)
        } else {
            body.value(source)
        };
        if is_masked(model, source.sort) {
            value = call("rt::support::Secret::of", [value.borrowed()]);
        } else if is_octets {
            value = call("rt::support::Octets", [value]);
        }
        values.push(call("rt::support::Printed", [value]));
    }
    template += if ends_line { "\n" } else { "" };
    values.insert(0, text(&template));
    Expr::Host
        .method("write", [Expr::Macro("format_args", values)])
        .statement()
}
