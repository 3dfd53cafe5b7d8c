//! `state Process = Name`.

use super::lines::choose_named;
use super::{STOPPED, Step, processes};
use crate::program::*;
use crate::syntax::ast::Name;
use crate::syntax::ast::scenario::Instance;
use crate::types::Context;

pub(super) fn step(
    cx: &mut Context<'_, '_>,
    program: &Program,
    instance: Instance<'_>,
    state: Name<'_>,
) -> Option<Step> {
    let pid = processes::one(cx, program, instance.into())?;
    let states = named(cx, program, pid.process()?, state)?;
    let names = states.into_iter().map(|state| state.text);
    Some(Step::State(pid, names.collect()))
}

/// The states that a process can wait in under this name. `Stopped` has no place.
pub(super) fn named(
    cx: &mut Context<'_, '_>,
    program: &Program,
    id: ProcessId,
    state: Name<'_>,
) -> Option<Vec<Named>> {
    let procedures = program
        .procedures
        .iter()
        .filter(|procedure| procedure.process == Some(id));
    let stopped = Named::new(STOPPED, Default::default());
    let mut names = vec![(&stopped, &stopped)];
    for body in procedures
        .map(|procedure| &procedure.body)
        .chain([&program[id].body])
    {
        names.extend(waiting_states(body));
    }
    let noun = format!("state of {} named", program[id].name);
    let found = choose_named(cx, &noun, state, names)?;
    Some(found.into_iter().cloned().collect())
}

/// Each state that a body can wait in, by its own name and by that of each composite around it.
fn waiting_states(body: &Body) -> Vec<(&Named, &Named)> {
    let mut found = Vec::new();
    for state in body
        .state_ids()
        .filter(|state| body[*state].kind != StateKind::Composite)
    {
        let around = || body.outward(state).filter(|state| *state != StateId::BODY);
        if !around().any(|state| body.is_part(state)) {
            let name = &body[state].name;
            found.extend(around().map(|state| (&body[state].name, name)));
        }
    }
    found
}
