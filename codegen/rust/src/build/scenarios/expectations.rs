//! The closures that tell whether an event is one that a scenario expects.

use super::player::case_name;
use crate::build::constants::{borrowing, constant, pid};
use crate::build::signals::{Signal, bindings, names_of_sorts};
use crate::ir::*;
use crate::plan::Plan;
use crate::plan::hosts::HostNeeds;
use sdlgen_front::model::{Kind, Pid, SignalId, SortId, Value};
use sdlgen_front::scenario::{Expected, Pattern as Wanted, Subject};
use std::collections::BTreeSet;

/// The condition that a PId is this instance, or with serial number 0 one of its process.
pub fn is_meant(plan: &Plan<'_>, instance: Expr, address: Pid) -> Expr {
    let process = address.process().unwrap_or_default();
    match address.serial() {
        0 => instance
            .method("process", [])
            .equals(some(number(process.0))),
        _ => instance.equals(pid(plan, address)),
    }
}

/// The condition that an `Option` has a reference to a value that fits.
fn has_fitting(plan: &Plan<'_>, option: Expr, wanted: &Wanted, sort: SortId) -> Expr {
    let test = fits(plan, path("item").dereferenced(), wanted, sort);
    option.method("is_some_and", [closure(["item".into()], test)])
}

fn fits(plan: &Plan<'_>, value: Expr, wanted: &Wanted, sort: SortId) -> Expr {
    let model = plan.model;
    let element = model.element(sort).unwrap_or_default();
    let parts = match wanted {
        Wanted::Any => return true.into(),
        Wanted::Is(expected) => return value.equals(constant(plan, expected, sort)),
        Wanted::Choice(which, inner) => {
            let held = value.method(plan.types.accessors(sort, *which).reader, []);
            return has_fitting(plan, held, inner, model.fields(sort)[*which].sort);
        }
        Wanted::Each(pattern) => {
            let test = fits(plan, path("item").dereferenced(), pattern, element);
            return value
                .method("items", [])
                .method("iter", [])
                .method("all", [closure(["item".into()], test)]);
        }
        Wanted::Parts(parts) => parts,
    };
    let tests = match model.kind(sort) {
        _ if let Some(held) = model.held(sort) => {
            return has_fitting(plan, value.method("as_ref", []), &parts[0], held);
        }
        Kind::Struct(_) => field_tests(plan, &value, parts, sort),
        Kind::Array { .. } => item_tests(plan, &value.method("items", []), parts, element),
        _ => item_tests(plan, &value, parts, element),
    };
    // A long chain of `&&` would nest too deep.
    Expr::Array(tests)
        .method("into_iter", [])
        .method("all", [closure(["fits".into()], path("fits"))])
}

fn field_tests(plan: &Plan<'_>, record: &Expr, parts: &[Wanted], sort: SortId) -> Vec<Expr> {
    let members = plan.types.members(sort);
    let mut tests = Vec::new();
    for (position, (wanted, field)) in parts.iter().zip(plan.model.fields(sort)).enumerate() {
        let value = record.clone().field(members[position].clone());
        tests.push(match wanted {
            Wanted::Any => true.into(),
            Wanted::Is(Value::Absent) => value.method("is_none", []),
            _ if field.is_optional => {
                let held = value.method(borrowing(plan.model, sort, position), []);
                has_fitting(plan, held, wanted, field.sort)
            }
            _ => fits(plan, value, wanted, field.sort),
        });
    }
    tests
}

fn item_tests(plan: &Plan<'_>, items: &Expr, parts: &[Wanted], element: SortId) -> Vec<Expr> {
    let mut tests = vec![items.clone().method("len", []).equals(number(parts.len()))];
    for (position, wanted) in parts.iter().enumerate() {
        tests.push(has_fitting(
            plan,
            items.clone().method("get", [number(position)]),
            wanted,
            element,
        ));
    }
    tests
}

/// `None` for an event that the machine cannot have.
fn arm(
    plan: &Plan<'_>,
    event: &Expected,
    outputs: &BTreeSet<SignalId>,
    asks: &HostNeeds,
) -> Option<Arm> {
    let model = plan.model;
    let (sorts, pattern, reply) = match event.subject {
        Subject::Output(signal) => {
            let values = bindings(&names_of_sorts(model, &model[signal].parameters));
            let output = Signal::new(plan, "Output", *outputs.get(&signal)?).pattern(values);
            let pattern = Pattern::Variant("Event::Output".into(), vec![output, "from".into()]);
            (
                model[signal].parameters.clone(),
                pattern,
                path("Reply::Taken"),
            )
        }
        Subject::External(id) => {
            let case = case_name(*asks.externals.get(&id)?);
            let sorts: Vec<SortId> = model[id].given().collect();
            let mut values = bindings(&names_of_sorts(model, &sorts));
            values.insert(0, Pattern::Wild);
            let returned = event.reply.iter().zip(model[id].returned());
            let reply = call(
                Path::from("Reply").join(case.clone()),
                returned.map(|(value, sort)| constant(plan, value, sort)),
            );
            (
                sorts,
                Pattern::Variant(Path::from("Event").join(case), values),
                reply,
            )
        }
    };
    let senders = event
        .senders
        .iter()
        .map(|sender| is_meant(plan, path("from").dereferenced(), *sender));
    let mut tests = Vec::from_iter(Expr::any(senders));
    for ((wanted, sort), name) in event
        .patterns
        .iter()
        .zip(&sorts)
        .zip(names_of_sorts(model, &sorts))
    {
        tests.push(fits(plan, path(&name).dereferenced(), wanted, *sort));
    }
    Some(Arm {
        pattern,
        guard: Expr::all(tests),
        body: vec![Stmt::Value(some(reply))],
    })
}

/// A closure that gives the reply to any of these events. With `is_open`, it takes the reply's number too.
pub fn matcher(
    plan: &Plan<'_>,
    events: &[Expected],
    is_open: bool,
    outputs: &BTreeSet<SignalId>,
    asks: &HostNeeds,
) -> Expr {
    let mut arms = Vec::new();
    for replies in events.chunk_by(|one, other| one.subject == other.subject) {
        for (position, event) in replies.iter().enumerate() {
            let is_meant = is_open.then(|| path("_reply").equals(number(position)));
            let mut arm = arm(plan, event, outputs, asks);
            if let Some(arm) = &mut arm {
                arm.guard = Expr::all(arm.guard.take().into_iter().chain(is_meant));
            }
            arms.extend(arm);
        }
    }
    arms.push(Arm::new(Pattern::Wild, vec![Stmt::Value(path("None"))]));
    let mut parameters = vec!["event".into()];
    parameters.extend(is_open.then(|| "_reply".into()));
    closure(
        parameters,
        Expr::Block(vec![Stmt::Match(path("event"), arms)]),
    )
}
