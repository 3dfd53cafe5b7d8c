//! `set`, `reset` and `active`.

use super::builder::Body;
use crate::build::constants::pid;
use crate::build::hosts::observe;
use crate::build::signals::Signal;
use crate::ir::*;
use crate::plan::machine::Machine;
use crate::plan::order::can_be_now;
use sdlgen_front::model::{Expr as Source, FaultKind, Identity, Node, Op, Pid, SignalId};

fn key(body: &Body<'_>, timer: SignalId, values: &[Expr]) -> Expr {
    Signal::new(body.plan, "Timer", timer).with(values.to_vec())
}

/// Whether it is that of an exported procedure, or of one that those call.
fn is_exported(body: &Body<'_>) -> bool {
    let model = body.model;
    let Some((procedure, machine)) = body.procedure.zip(body.machine) else {
        return false;
    };
    let used = machine.process.uses.procedures.iter().copied();
    let mut pending = Vec::from_iter(used.filter(|id| model[*id].is_public));
    let mut reached = std::collections::BTreeSet::new();
    while let Some(id) = pending.pop() {
        if !reached.insert(id) {
            continue;
        }
        let nodes = model.reachable([model[id].start]);
        for operand in nodes.iter().flat_map(|node| &model[*node].args) {
            operand.visit(&mut |part| {
                if let Op::Call(callee) = part.op {
                    pending.push(callee);
                }
            });
        }
    }
    reached.contains(&procedure)
}

/// Tells the host that a timer is set for a duration, or reset.
fn telling(
    body: &Body<'_>,
    timer: SignalId,
    values: &[Expr],
    duration: Option<Expr>,
) -> Option<Stmt> {
    // As released, a reset is no step, and an exported procedure needs no host for its timers.
    if body.plan.recorder.is_none() && (duration.is_none() || is_exported(body)) {
        return None;
    }
    let input = Signal::new(body.plan, "Input", timer).with(values.to_vec());
    let step = match duration {
        Some(_) => "rt::Step::TimerSet",
        None => "rt::Step::TimerReset",
    };
    let fields = [input.borrowed()].into_iter().chain(duration);
    Some(observe(call(step, fields)))
}

/// A closure that picks an expired timer out of the queue, if it can be there.
fn queued(body: &mut Body<'_>, timer: SignalId, values: &[Expr]) -> Option<Expr> {
    let machine = body.machine?;
    let expires_into_queue =
        body.model.is_single() && machine.process.uses.loops_back && machine.order.sets_to_now;
    if !expires_into_queue && !machine.process.can_keep(timer) {
        return None;
    }
    let item = body.locals.add(Local::new("item", Role::Pinned));
    let waiting = Expr::from(item).dereferenced();
    let waiting = if machine.uses(Identity::Sender) {
        waiting.field("1")
    } else {
        waiting
    };
    let input = Signal::new(body.plan, "Input", timer).with(values.to_vec());
    Some(closure([item.into()], waiting.equals(input)))
}

fn unqueue(body: &mut Body<'_>, timer: SignalId, values: &[Expr]) -> Option<Stmt> {
    let is_timer = queued(body, timer, values)?;
    Some(this("queue").change("take_first", [is_timer]).statement())
}

pub fn is_active(body: &mut Body<'_>, timer: SignalId, sources: &[Source]) -> Expr {
    let mut setup = Vec::new();
    let values = body.pinned_values(sources, &mut setup);
    let mut test = this("timers").method("is_running", [key(body, timer, &values)]);
    if let Some(is_timer) = queued(body, timer, &values) {
        test = test.or(this("queue")
            .method("find", [is_timer])
            .method("is_some", []));
    }
    Expr::after(setup, test)
}

pub fn reset(body: &mut Body<'_>, timer: SignalId, node: &Node, out: &mut Block) {
    let values = body.pinned_values(&node.args, out);
    out.push(
        this("timers")
            .change("reset", [key(body, timer, &values)])
            .statement(),
    );
    out.extend(unqueue(body, timer, &values));
    out.extend(telling(body, timer, &values, None));
}

/// The `d` of `now + d`.
fn duration_from_now(deadline: &Source) -> Option<&Source> {
    match (&deadline.op, &deadline.args[..]) {
        (Op::Add, [start, duration]) if start.op == Op::Now => Some(duration),
        _ => None,
    }
}

pub fn set(
    body: &mut Body<'_>,
    machine: &Machine<'_>,
    timer: SignalId,
    node: &Node,
    out: &mut Block,
) {
    let model = body.model;
    let source = &node.args[0];
    let counts = machine.process.timers.iter();
    let counts = counts.map(|timer| model.timer_instances(*timer));
    let has_room = counts.fold(0, u64::saturating_add) <= machine.process.timer_slots as u64;
    let expiry = expiry(body, machine).filter(|_| can_be_now(model, source));
    let ticket = (!model.is_single()).then(|| Expr::Host.method("ticket", []));
    let is_simple =
        |value: &Source| model.constant(value).is_some() || matches!(value.op, Op::Variable(_));
    let is_one_call = has_room && expiry.is_none() && node.args[1..].iter().all(is_simple);
    if let Some(duration) = duration_from_now(source).filter(|_| is_one_call) {
        let is_computed = !is_simple(duration);
        let mut duration = body.plain(duration);
        if is_computed {
            duration = body.locals.pin("duration", duration, out);
        }
        let values = body.pinned_values(&node.args[1..], out);
        let arguments = [key(body, timer, &values), this("clock"), duration.clone()];
        let setting = this("timers").change("set_after", arguments.into_iter().chain(ticket));
        out.push(
            body.or_fault(setting, FaultKind::Overflow, source.span)
                .statement(),
        );
        out.extend(unqueue(body, timer, &values));
        out.extend(telling(body, timer, &values, Some(duration)));
        return;
    }
    let deadline = body.typed_value(source);
    let deadline = body.pinned("deadline", source, deadline, out);
    let values = body.pinned_values(&node.args[1..], out);
    let ticket = ticket.unwrap_or_default();
    let arguments = [
        key(body, timer, &values),
        deadline.clone(),
        this("clock"),
        ticket,
    ];
    out.push(Stmt::Expr(match has_room {
        true => this("timers").change("set", arguments),
        false => body.or_fault(
            this("timers").change("try_set", arguments),
            FaultKind::Full,
            node.span,
        ),
    }));
    out.extend(unqueue(body, timer, &values));
    let duration = this("clock").method("until", [deadline.clone()]);
    out.extend(telling(body, timer, &values, Some(duration)));
    if let Some(expiry) = expiry {
        let has_come = deadline.binary(Binary::Le, this("clock").field("now"));
        out.push(if source.op == Op::Now {
            expiry
        } else {
            Stmt::when(has_come, vec![expiry])
        });
    }
}

/// What puts a timer that is set to now before the signals that are sent after it.
fn expiry(body: &Body<'_>, machine: &Machine<'_>) -> Option<Stmt> {
    if !body.model.is_single() {
        return Some(
            Expr::Host
                .method("_note_expiry", [this("clock")])
                .statement(),
        );
    } else if !machine.process.uses.loops_back {
        return None;
    }
    let with_sender = Expr::Tuple(vec![
        pid(body.plan, Pid::new(machine.id, 1)),
        path("timer").method("expiry", []),
    ]);
    let signal = match machine.uses(Identity::Sender) {
        true => closure(["timer".into()], with_sender),
        false => path("Timer::expiry"),
    };
    let arguments = [
        this("queue").borrowed_mutably(),
        this("clock").field("now"),
        signal,
    ];
    Some(this("timers").change("expire_into", arguments).statement())
}
