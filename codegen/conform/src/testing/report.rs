//! What a test has found, in words.

use super::session::Deviation;
use crate::witness::{Statements, Witness, statements};
use crate::words::{line, quote};
use sdlgen_explore::Machine;
use sdlgen_front::log::plural;
use sdlgen_sim::Coverage;

pub struct TestReport {
    pub strays: bool,
    pub text: String,
    /// The shortest scenario in which the program strays. It passes on the model.
    pub trace: Option<String>,
}

/// What has been played.
#[derive(Default)]
pub struct Tally {
    pub dialogues: usize,
    pub unjudged: usize,
    /// Of the turns in which the program did as the model does.
    pub coverage: Coverage,
}

/// What the model does, with its transition, and what the program does.
fn comments(machine: &Machine<'_>, statements: &Statements<'_>, stray: &Deviation) -> [String; 2] {
    let program = &machine.model().program;
    let witness = Witness::of(machine, &stray.dialogue);
    let last = stray.dialogue.turns.last().cloned().unwrap_or_default();
    let position = stray.position.unwrap_or(last.events.len());
    let nothing = if stray.agreed == 0 {
        "nothing"
    } else {
        "nothing more"
    };
    let expected = last.event_lines(machine).into_iter().nth(position);
    let expected = expected.unwrap_or(nothing.into());
    let statement = stray
        .position
        .and_then(|at| witness.place_of(statements, at, &last.events[at]));
    let place = line(program, statement.unwrap_or_else(|| witness.end(program)));
    let transition = match witness.transition_before(program, position) {
        Some((mark, state)) => {
            let span = program[mark].span;
            let of_state = if state.is_empty() {
                String::new()
            } else {
                format!(" of `{state}`")
            };
            format!(
                "in the transition {}{of_state} ({})",
                quote(program, span),
                line(program, span)
            )
        }
        None => format!("as `{}` takes no transition", witness.state()),
    };
    let rest = stray.outputs[stray.agreed..].iter().take(4);
    let got = Vec::from_iter(rest.map(|output| output.line(program)));
    let got = if got.is_empty() {
        nothing.into()
    } else {
        got.join(", ")
    };
    [
        format!("# the model, at {place}: {expected}, {transition}\n"),
        format!("# the program: {got}\n"),
    ]
}

pub fn report(
    machine: &Machine<'_>,
    mut strays: Vec<Deviation>,
    tally: &Tally,
    events: usize,
) -> TestReport {
    let model = machine.model();
    let statements = statements(&model.program);
    strays.sort_by_key(|stray| stray.dialogue.turns.len());
    let mut describe = Vec::new();
    let mut scenarios = Vec::new();
    for stray in &strays {
        let comments = comments(machine, &statements, stray);
        if !describe.contains(&comments) {
            scenarios.push(stray.dialogue.text(machine) + &comments.concat());
            describe.push(comments);
        }
    }
    let mut text = String::new();
    for (number, scenario) in (1..).zip(&scenarios) {
        text += &format!("difference {number}, as the model has it:\n{scenario}\n");
    }
    let played = format!(
        "{} and {}",
        plural(tally.dialogues, "dialogue"),
        plural(events, "event")
    );
    text += &match scenarios.len() {
        0 => format!("no difference found in {played}\n"),
        count => format!(
            "the program strays: {} found in {played}\n",
            plural(count, "difference")
        ),
    };
    if tally.unjudged > 0 {
        let count = plural(tally.unjudged, "dialogue");
        text += &format!(
            "{count} could not be judged: the model faults there, or has too many possible answers to follow\n"
        );
    }
    text += &tally.coverage.report(model);
    TestReport {
        strays: !scenarios.is_empty(),
        text,
        trace: scenarios.into_iter().next(),
    }
}
