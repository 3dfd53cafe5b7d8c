//! `state Process = Name`.

use super::lines::choose_named;
use super::{STOPPED, Step, processes};
use crate::program::*;
use crate::syntax::ast::scenario::Instance;
use crate::syntax::ast::{Name, View};
use crate::types::Context;

pub(super) fn step(
    cx: &mut Context<'_, '_>,
    program: &Program,
    instance: Instance<'_>,
    state: Name<'_>,
) -> Option<Step> {
    let process = instance.process();
    let found = processes::instances(cx, program, instance)?;
    let ids: Vec<ProcessId> = found.iter().filter_map(|pid| pid.process()).collect();
    let [id] = ids[..] else {
        cx.error(
            process.span(),
            format!("several processes are named `{process}`"),
        )
        .help(processes::choices(program, &ids));
        return None;
    };
    let instance = found[0];
    let procedures = program
        .procedures
        .iter()
        .filter(|own| own.process == Some(id));
    let stopped = Named::new(STOPPED, Default::default());
    let mut names = vec![(&stopped, STOPPED)];
    for body in procedures.map(|own| &own.body).chain([&program[id].body]) {
        names.extend(waiting_states(body));
    }
    let found = choose_named(cx, &format!("state of {process} named"), state, names)?;
    Some(Step::State(
        instance,
        found.into_iter().map(String::from).collect(),
    ))
}

/// Each state that a body can wait in, by its own name and by that of each composite around it.
fn waiting_states(body: &Body) -> Vec<(&Named, &str)> {
    let mut found = Vec::new();
    for state in body
        .state_ids()
        .filter(|own| body[*own].kind != StateKind::Composite)
    {
        let around = || body.outward(state).filter(|own| *own != StateId::BODY);
        if !around().any(|own| body.is_part(own)) {
            let name = body[state].name.text.as_str();
            found.extend(around().map(|own| (&body[own].name, name)));
        }
    }
    found
}
