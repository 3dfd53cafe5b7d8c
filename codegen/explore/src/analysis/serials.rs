//! Which serial numbers a state must hold as they are. Those above can be replaced by their ranks.

use crate::plan::Plan;
use sdlgen_front::model::*;
use sdlgen_front::scenario::Condition;

pub(crate) fn holds_pids(model: &Model, sort: SortId) -> bool {
    model.any_part(sort, |part| matches!(model[part].kind, Kind::Pid))
}

/// Whether the model takes `PId`s out of a set one by one. Their order there is that of their numbers.
fn sees_order(model: &Model) -> bool {
    let takes_apart = |part: &Expr| {
        let is_by_position = matches!(
            part.op,
            Op::Item | Op::Last | Op::Index | Op::Slice | Op::Convert
        );
        is_by_position
            && part.args.first().is_some_and(|whole| {
                let is_set = |sort: SortId| matches!(model.kind(sort), Kind::Set { .. });
                let stays_set = part.op == Op::Convert && is_set(part.sort);
                is_set(whole.sort) && !stays_set && holds_pids(model, whole.sort)
            })
    };
    let rules = model.processes.iter().flat_map(|process| &process.rules);
    let in_actions = model.nodes.iter().flat_map(|node| &node.args);
    let mut exprs = in_actions.chain(rules.filter_map(Rule::provided));
    exprs.any(|expr| expr.any(&takes_apart))
}

/// For each process, the highest serial number that is kept. `named` come in as values of inputs.
pub(crate) fn kept_serials(model: &Model, plan: &Plan, named: Vec<Pid>) -> Vec<u64> {
    let created = model.processes.iter().filter(|process| process.is_created);
    let least = match created.count() {
        0 => u64::MAX,
        _ if !sees_order(model) => 0,
        // Its ranks then stay above all other numbers, as its numbers do.
        1 => {
            let initial = model.processes.iter().map(|process| process.initial as u64);
            initial.fold(plan.clients.into(), u64::max)
        }
        _ => u64::MAX,
    };
    let of_process = |process: &Process| if process.is_created { least } else { u64::MAX };
    let mut kept: Vec<u64> = model.processes.iter().map(of_process).collect();
    let in_conditions = plan.properties.conditions().flat_map(Condition::instances);
    let in_ends = plan.properties.ends.iter().map(|probe| probe.instance());
    for pid in in_conditions.chain(in_ends).chain(named) {
        if let Some(process) = pid.process() {
            kept[process.0] = kept[process.0].max(pid.serial());
        }
    }
    kept
}
