//! The methods that make a machine.

use super::driver::Driver;
use super::fields::{first_value, initialiser};
use crate::build::context::{Callee, Context, fresh_fuel};
use crate::build::hosts::observe;
use crate::build::parameters::{declared, start_method};
use crate::ir::*;
use crate::plan::machine::{Machine, Member};
use sdlgen_front::model::VariableId;

const DOC: &str =
    "Makes the machine, and runs its start transition.\n\n# Errors\nA fault in that transition.";

fn run(callee: &Callee, arguments: impl IntoIterator<Item = Expr>) -> Stmt {
    callee
        .call_on(path("machine"), arguments, Expr::Host)
        .statement()
}

fn any(callees: &[&Callee], test: fn(Effects) -> bool) -> bool {
    callees.iter().any(|callee| test(callee.effects))
}

fn declare(value: Expr, is_mutable: bool) -> Stmt {
    match is_mutable {
        true => Stmt::bind(Pattern::Mutable("machine".into()), value),
        false => Stmt::bind("machine", value),
    }
}

/// The public `start`, and for a system the `begin` that it calls.
pub fn starts(
    cx: &Context<'_>,
    machine: &Machine<'_>,
    parameters: &[(Name, VariableId)],
    driver: &Driver,
) -> (Vec<Item>, Callee) {
    let plan = cx.plan;
    let from_system = machine.given_by_system(cx.model);
    let mut given = Vec::from_iter(
        from_system
            .iter()
            .map(|member| (*member, path(&machine.field(*member)))),
    );
    given.extend(
        parameters
            .iter()
            .map(|(name, id)| (Member::Variable(*id), path(name))),
    );
    let made = initialiser(plan, machine, driver.can_fault, &given);
    let inner = Vec::from_iter([&driver.start].into_iter().chain(&driver.settle));
    let all = Vec::from_iter(inner.iter().copied().chain(&driver.catch_up));
    let state = call("rt::Step::State", [path("machine").field("state")]);
    let mut running = vec![run(&driver.start, []), observe(state)];
    running.extend(driver.settle.iter().map(|settle| run(settle, [])));
    let now = path("machine").field("clock").field("now");
    let catch_up = driver.catch_up.as_ref().map(|callee| run(callee, [now]));
    let begin = Callee {
        name: "begin".into(),
        is_method: true,
        effects: Effects {
            host: true,
            faults: true,
            fuel: any(&inner, |effects| effects.fuel),
            ..Effects::default()
        },
        ..Callee::default()
    };
    let start = start_method(plan, parameters).taking_host();
    let start = start.doing(fresh_fuel(any(&all, |effects| effects.fuel)));
    if cx.model.is_single() {
        let start = start.doing([declare(made, any(&all, |effects| effects.writes))]);
        let start = start
            .doing(running)
            .doing(catch_up)
            .returning(path("machine"));
        return (vec![Item::from(start).public().doc(DOC)], begin);
    }
    let usual = from_system
        .iter()
        .map(|member| first_value(plan, machine, *member));
    let begun = begin.call(usual.chain(parameters.iter().map(|(name, _)| path(name))));
    let start = match catch_up {
        Some(catch_up) => start
            .doing([declare(begun, true), catch_up])
            .returning(path("machine")),
        None => start.returning(begun),
    };
    let mut method = Function::new("begin").giving("Self").fallible();
    for member in from_system {
        let ty = if member == Member::Clock {
            "rt::support::Clock"
        } else {
            "rt::Pid"
        };
        method = method.taking(&machine.field(member), ty);
    }
    method = method.taking_all(declared(plan, parameters)).taking_host();
    if begin.effects.fuel {
        method = method.taking_fuel();
    }
    let method = method.doing([declare(made, any(&inner, |effects| effects.writes))]);
    let method = Item::from(method.doing(running).returning(path("machine")));
    let method = method
        .visible(Visibility::Super)
        .doc("As `start`, within a system.");
    (vec![Item::from(start).public().doc(DOC), method], begin)
}
