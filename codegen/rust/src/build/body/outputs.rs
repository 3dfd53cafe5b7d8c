//! `output`.

use super::builder::Body;
use crate::build::constants::pid;
use crate::build::signals::Signal;
use crate::ir::*;
use crate::plan::machine::Machine;
use sdlgen_front::model::{Action, FaultKind, Identity, Node, Op, Pid, ProcessId};

pub fn output(body: &mut Body<'_>, machine: &Machine<'_>, node: &Node, out: &mut Block) {
    let Action::Output {
        signal,
        is_addressed,
        ref barred,
    } = node.action
    else {
        return;
    };
    let model = body.model;
    let (sources, address) = node
        .args
        .split_at(node.args.len() - usize::from(is_addressed));
    let address = address.first();
    let known = address.and_then(|address| model.constant(address));
    let known = known.map(|value| Pid(value.int() as u64));
    let is_to_itself = match address {
        None => machine.process.outputs[&signal] == Some(machine.id),
        Some(address) => {
            address.op == Op::Identity(Identity::Own) || known.and_then(Pid::process).is_some()
        }
    };
    // In a system, a signal to oneself goes the way of any other.
    let has_own_queue = model.is_single() && machine.process.inputs.contains(&signal);
    let may_be_queued = has_own_queue && !is_to_itself && address.is_some() && known.is_none();
    let is_address_computed = address.is_some_and(|address| !address.args.is_empty());
    let values = match is_address_computed || may_be_queued || !barred.is_empty() {
        true => body.pinned_values(sources, out),
        false => body.values(sources),
    };
    let enqueue = |values: Vec<Expr>| {
        let mut item = Signal::new(body.plan, "Input", signal).with(values);
        if machine.uses(Identity::Sender) {
            item = Expr::Tuple(vec![pid(body.plan, Pid::new(machine.id, 1)), item]);
        }
        body.or_fault(
            this("queue").change("push", [item]),
            FaultKind::Full,
            node.span,
        )
        .statement()
    };
    if has_own_queue && is_to_itself {
        return out.push(enqueue(values));
    }
    let queuing = may_be_queued.then(|| enqueue(values.clone()));
    let output = Signal::new(body.plan, "Output", signal).with(values);
    let Some(address) = address else {
        return out.push(Expr::Host.method("output", [output]).statement());
    };
    let mut to = body.plain(address);
    if queuing.is_some() || !barred.is_empty() {
        to = body.locals.pin("to", to, out);
    }
    let sending = Expr::Host
        .method("output_to", [to.clone(), output])
        .statement();
    let is_barred = Expr::any(
        barred
            .iter()
            .map(|receiver| is_of(body, to.clone(), *receiver)),
    );
    if let Some(queuing) = queuing {
        let is_inside = to.method("process", []).method("is_some", []);
        out.push(Stmt::If(is_inside, vec![queuing], vec![sending]));
    } else if let Some(is_barred) = is_barred {
        let has_no_route = body.locals.pin("has_no_route", is_barred, out);
        let is_lost = has_no_route.and(Expr::Host.method("_is_system", []));
        out.push(Stmt::when(is_lost.negated(), vec![sending]));
    } else {
        out.push(sending);
    }
}

/// Whether an address is of a process, or else of the environment.
fn is_of(body: &Body<'_>, address: Expr, process: Option<ProcessId>) -> Expr {
    match process {
        Some(process) => address
            .method("process", [])
            .equals(some(body.plan.position(process))),
        None => address.method("is_outside", []),
    }
}
