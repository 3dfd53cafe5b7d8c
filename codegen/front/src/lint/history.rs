//! Warns where `nextstate -*` goes back into a composite state whose `exit` has run, and whose `entry` does not.

use crate::Diagnostic;
use crate::program::*;

pub(super) fn warnings(program: &Program) -> Vec<Diagnostic> {
    let of_processes = program.processes.iter().map(|process| &process.body);
    let bodies = of_processes.chain(program.procedures.iter().map(|procedure| &procedure.body));
    bodies.flat_map(of_body).collect()
}

fn of_body(body: &Body) -> Vec<Diagnostic> {
    // For each composite state, itself or a substate that has both an `entry` and an `exit` procedure.
    let mut paired = vec![None; body.states.len()];
    for id in body
        .state_ids()
        .filter(|id| body[*id].entry.is_some() && body[*id].exit.is_some())
    {
        body.outward(id)
            .for_each(|outer| paired[outer.0] = Some(id));
    }
    let mut warnings = Vec::new();
    for level in &body.states {
        let holders: Vec<&StateId> = level
            .children
            .iter()
            .filter(|child| paired[child.0].is_some())
            .collect();
        let mut check = |statements: &[Statement], state: Option<&&StateId>| {
            if let Some(state) = state.and_then(|holder| paired[holder.0]) {
                add_warnings(statements, &body[state].name, &mut warnings);
            }
        };
        for clause in &level.clauses {
            let state = holders
                .iter()
                .find(|holder| clause.states.contains(holder.0));
            for trigger in &clause.triggers {
                if let Trigger::Input { transition, .. } | Trigger::Continuous { transition, .. } =
                    trigger
                {
                    check(&transition.statements, state);
                }
            }
        }
        for (_, statements) in &level.connections {
            check(statements, holders.first());
        }
    }
    warnings
}

fn add_warnings(statements: &[Statement], state: &Named, warnings: &mut Vec<Diagnostic>) {
    let mut visitor = |statement: &Statement| {
        if matches!(statement.action, Action::NextState(Next::History)) {
            let message = format!(
                "this returns to `{state}` without running its `entry`, though its `exit` has run"
            );
            let mut warning = Diagnostic::warning(statement.span, message);
            warning.help("take the input inside the state, which runs neither, or write `nextstate -`, which runs both");
            warnings.push(warning);
        }
    };
    statements
        .iter()
        .for_each(|statement| statement.visit(&mut visitor));
}
