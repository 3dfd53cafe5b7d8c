//! Coverage: which transitions and branches have been taken, out of those that the model can reach.

use sdlgen_front::Model;
use sdlgen_front::model::{Action, Mark, MarkId, Owner, SignalId, SignalKind};
use sdlgen_front::program::{
    Body, Clause, ProcessId, Program, State, StateId, StateKind, Transition, Trigger,
};
use sdlgen_front::source::Span;
use std::collections::{BTreeMap, BTreeSet};

/// A transition with the state and the input that triggered it. They are spans, so that the processes of one
/// type share them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pair {
    pub transition: Span,
    pub state: Span,
    /// Where the signal is declared.
    pub signal: Span,
}

impl Pair {
    pub fn of(program: &Program, transition: &Transition, state: &State, signal: SignalId) -> Self {
        Self {
            transition: program[transition.mark].span,
            state: state.name.span,
            signal: program[signal].name.span,
        }
    }
}

/// The transitions and decision branches that runs have taken.
#[derive(Clone, Debug, Default)]
pub struct Coverage {
    pub marks: BTreeSet<MarkId>,
    pub pairs: BTreeSet<Pair>,
}

/// A transition or a branch that scenarios should take.
pub struct Goal<'m> {
    pub mark: &'m Mark,
    /// Where several share the transition: the input and the state, in words.
    pub case: Option<String>,
    pub is_taken: bool,
}

impl Coverage {
    pub fn add(&mut self, other: &Self) {
        self.marks.extend(&other.marks);
        self.pairs.extend(&other.pairs);
    }

    /// Each transition and branch of the model in source order, and whether it was taken.
    /// One that several instances of a type or a procedure share counts once.
    pub fn by_place<'m>(&self, model: &'m Model) -> Vec<(&'m Mark, bool)> {
        let procedures = model
            .processes
            .iter()
            .flat_map(|process| &process.uses.procedures)
            .chain(&model.functions);
        let entries = model
            .processes
            .iter()
            .flat_map(|process| process.entries())
            .chain(procedures.map(|id| model.body(Owner::Procedure(*id)).0));
        let mut places = BTreeMap::new();
        for node in model.reachable(entries) {
            if let Action::Mark(mark) = model[node].action {
                places
                    .entry(model[mark].span)
                    .or_insert((&model[mark], false))
                    .1 |= self.marks.contains(&mark);
            }
        }
        places.into_values().collect()
    }

    /// What coverage counts, in source order. A transition that several states or inputs share counts
    /// once for each pair of them.
    pub fn goals<'m>(&self, model: &'m Model) -> Vec<Goal<'m>> {
        let pairs = pairs_by_transition(&model.program);
        let mut goals = Vec::new();
        for (mark, is_taken) in self.by_place(model) {
            match pairs.get(&mark.span).filter(|shared| shared.len() > 1) {
                Some(shared) => goals.extend(shared.iter().map(|(pair, case)| Goal {
                    mark,
                    case: Some(case.clone()),
                    is_taken: self.pairs.contains(pair),
                })),
                None => goals.push(Goal {
                    mark,
                    case: None,
                    is_taken,
                }),
            }
        }
        goals
    }

    /// A line for each goal that was not taken, then the count.
    pub fn report(&self, model: &Model) -> String {
        let goals = self.goals(model);
        let mut report = String::new();
        for goal in goals.iter().filter(|goal| !goal.is_taken) {
            let place = model.sources.place(goal.mark.span);
            report += &format!("{place}: not taken: {}", describe(model, goal.mark));
            report.extend(goal.case.iter().map(|case| format!(", for {case}")));
            report.push('\n');
        }
        let taken = goals.iter().filter(|goal| goal.is_taken).count();
        report
            + &format!(
                "{taken} of {} transitions and branches taken\n",
                goals.len()
            )
    }
}

/// For each transition, the pairs of a state and an input that trigger it, each with a description.
fn pairs_by_transition(program: &Program) -> BTreeMap<Span, BTreeMap<Pair, String>> {
    let of_processes = program.process_ids().map(|id| (id, &program[id].body));
    let of_procedures = program
        .procedures
        .iter()
        .filter_map(|procedure| Some((procedure.process?, &procedure.body)));
    let mut all = BTreeMap::<Span, BTreeMap<Pair, String>>::new();
    for (process, body) in of_processes.chain(of_procedures) {
        for ((state, signal), transition) in inputs_of(program, process, body) {
            let pair = Pair::of(program, transition, &body[state], signal);
            let words = format!("`{}` in `{}`", program[signal].name, body[state].name);
            all.entry(pair.transition).or_default().insert(pair, words);
        }
    }
    all
}

/// The transition that each state takes on each signal.
fn inputs_of<'p>(
    program: &Program,
    process: ProcessId,
    body: &'p Body,
) -> Vec<((StateId, SignalId), &'p Transition)> {
    let is_sent = |signal: &SignalId| {
        matches!(
            program[*signal].kind,
            SignalKind::Declared | SignalKind::Timer
        )
    };
    let all_signals: Vec<SignalId> = program[process]
        .inputs
        .iter()
        .copied()
        .filter(is_sent)
        .collect();
    let levels = body
        .states
        .iter()
        .filter(|state| state.kind != StateKind::Aggregation);
    let mut stimuli: Vec<(&Clause, &Trigger, &[SignalId])> = Vec::new();
    for clause in levels.flat_map(|level| &level.clauses) {
        for trigger in &clause.triggers {
            stimuli.extend(
                trigger
                    .stimuli()
                    .iter()
                    .map(|stimulus| (clause, trigger, &stimulus.signals[..])),
            );
        }
    }
    // A named signal takes precedence over `input *`, and a state's own input over that of `state *`.
    stimuli.sort_by_key(|(clause, _, signals)| (signals.is_empty(), clause.excepted.is_some()));
    let mut chosen = BTreeMap::<(StateId, SignalId), &Trigger>::new();
    for (clause, trigger, signals) in stimuli {
        let signals = if signals.is_empty() {
            &all_signals
        } else {
            signals
        };
        for state in clause.states.iter() {
            for signal in signals {
                chosen.entry((StateId(state), *signal)).or_insert(trigger);
            }
        }
    }
    let input = |(pair, trigger): (_, &'p Trigger)| match trigger {
        Trigger::Input { transition, .. } => Some((pair, transition)),
        _ => None,
    };
    chosen.into_iter().filter_map(input).collect()
}

/// A mark in words, such as "transition `input Go`".
pub fn describe(model: &Model, mark: &Mark) -> String {
    let text = model
        .sources
        .text(mark.span)
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ");
    format!(
        "{} `{}`",
        if mark.is_branch {
            "branch"
        } else {
            "transition"
        },
        text.trim_end_matches(':')
    )
}
