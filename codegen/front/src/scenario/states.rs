//! `state Process = Name`.

use super::lines::{choose_named, fail};
use super::{STOPPED, Step};
use crate::program::*;
use crate::syntax::ast::{Name, View};
use crate::types::Context;

/// Blocks may each have a process of one name.
pub(super) fn processes(
    cx: &mut Context<'_, '_>,
    program: &Program,
    name: Name<'_>,
) -> Option<Vec<ProcessId>> {
    let all = program.process_ids().map(|id| (&program[id].name, id));
    choose_named(cx, "process", name, all)
}

pub(super) fn step(
    cx: &mut Context<'_, '_>,
    program: &Program,
    process: Name<'_>,
    state: Name<'_>,
) -> Option<Step> {
    let [id] = processes(cx, program, process)?[..] else {
        let message = format!("several processes are named `{process}`");
        return fail(cx, process.span(), message);
    };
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
        id,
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
