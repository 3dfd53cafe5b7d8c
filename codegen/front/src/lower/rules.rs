//! Lowers states and their triggers to an ordered list of rules. The first rule that matches applies.

use super::actions;
use super::bodies::Lowering;
use super::states::{self, coverage, literals_of};
use crate::model::{self, *};
use crate::program::{self, Clause, StateId, StateKind, Statement, Stimulus};
use crate::source::Span;

/// Among the rules of one level, the least goes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    /// Whether it stands under `state *`.
    Named(bool),
    Asterisk(bool),
    Continuous(u64),
}

/// Where a clause applies.
#[derive(Clone)]
struct Covered {
    literals: StateSet,
    when: Option<Expr>,
}

enum Part<'p> {
    Start(usize),
    Connection(&'p [Statement]),
    Clause(&'p Clause),
}

/// Lowers all that stands in a body or a composite state. The rules of inner states come first.
pub(super) fn of_level(l: &mut Lowering<'_, '_>, level: StateId, found: &mut Vec<model::Rule>) {
    for inner in l.states[level.0].composites.clone() {
        of_level(l, inner, found);
    }
    l.level = level;
    let state = &l.body[level];
    let starts = state.starts.iter().enumerate();
    let mut parts: Vec<_> = starts
        .map(|(at, start)| (start.transition.span, Part::Start(at)))
        .collect();
    parts.extend(
        state
            .connections
            .iter()
            .map(|(span, statements)| (*span, Part::Connection(statements))),
    );
    parts.extend(
        state
            .clauses
            .iter()
            .map(|clause| (clause.span, Part::Clause(clause))),
    );
    parts.sort_by_key(|(span, _)| *span);
    let mut ranked = Vec::new();
    let mut everywhere = None;
    for (_, part) in parts {
        match part {
            Part::Start(position) => {
                l.builder.cursor = Some(l.states[level.0].starts[position]);
                actions::transition(l, &state.starts[position].transition);
            }
            Part::Connection(statements) => {
                l.builder.cursor = None;
                actions::sequence(l, statements);
            }
            Part::Clause(clause) => {
                let covered = covered(l, clause, &mut everywhere);
                of_clause(l, clause, &covered, &mut ranked);
            }
        }
    }
    if state.kind == StateKind::Aggregation {
        states::lower_onward(l, level);
    }
    ranked.sort_by_key(|(rank, _)| *rank);
    found.extend(ranked.into_iter().map(|(_, rule)| rule));
}

/// `everywhere` caches what a plain `state *` covers, so that each one costs no more than an ordinary state.
fn covered(l: &mut Lowering<'_, '_>, clause: &Clause, everywhere: &mut Option<Covered>) -> Covered {
    let covering = |l: &Lowering<'_, '_>, states: Vec<StateId>| {
        let (literals, when) = coverage(l, l.level, &states, clause.span);
        Covered {
            literals: literals.into_iter().collect(),
            when,
        }
    };
    let listed = |states: &StateSet| states.iter().map(StateId).collect();
    let Some(excepted) = &clause.excepted else {
        return covering(l, listed(&clause.states));
    };
    let level = &l.body[l.level];
    let all = everywhere.get_or_insert_with(|| covering(l, level.children.clone()));
    if excepted.is_empty() {
        all.clone()
    } else if all.when.is_some() || level.kind == StateKind::Aggregation {
        l.builder
            .model
            .log
            .may_expand(clause.states.len() / 8, clause.span);
        covering(l, listed(&clause.states))
    } else {
        let literals = all
            .literals
            .without(&covering(l, listed(excepted)).literals);
        Covered {
            literals,
            when: None,
        }
    }
}

/// The clause's states that need exit actions. At most two are returned, which is enough to show that a choice
/// is needed.
fn left_states(l: &Lowering<'_, '_>, states: &StateSet) -> Vec<StateId> {
    let composites = &l.states[l.level.0].composites;
    let mut left: Vec<StateId> = if states.len() <= composites.len() + 1 {
        states.iter().map(StateId).collect()
    } else {
        composites
            .iter()
            .copied()
            .filter(|state| states.contains(state.0))
            .collect()
    };
    if let [only] = left[..] {
        left.extend(states.iter().map(StateId).find(|other| *other != only));
    }
    left
}

fn of_clause(
    l: &mut Lowering<'_, '_>,
    clause: &Clause,
    covered: &Covered,
    ranked: &mut Vec<(Rank, model::Rule)>,
) {
    let left = left_states(l, &clause.states);
    let is_wide = clause.excepted.is_some();
    let rank = |stimulus: &Stimulus| match stimulus.signals.is_empty() {
        true => Rank::Asterisk(is_wide),
        false => Rank::Named(is_wide),
    };
    let mut add = |rank: Rank, trigger: Trigger, span: Span| {
        let Covered {
            literals: states,
            when,
        } = covered.clone();
        ranked.push((
            rank,
            model::Rule {
                states,
                when,
                trigger,
                is_asterisk: matches!(rank, Rank::Asterisk(_)),
                span,
            },
        ));
    };
    for trigger in &clause.triggers {
        let cost = (left.len() + covered.literals.runs().len()) * (1 + trigger.stimuli().len()) / 4;
        if !l.builder.model.log.may_expand(cost, clause.span) {
            return;
        }
        match trigger {
            program::Trigger::Connect(connect) => lower_connect(l, *connect),
            program::Trigger::Save(stimuli) => {
                for stimulus in stimuli {
                    add(
                        rank(stimulus),
                        Trigger::Save(stimulus.signals[..].into()),
                        stimulus.span,
                    );
                }
            }
            program::Trigger::Continuous {
                provided,
                priority,
                transition,
            } => {
                let provided = l.translate(provided);
                let entry = leaving(l, &left, transition);
                add(
                    Rank::Continuous(*priority),
                    Trigger::Continuous { provided, entry },
                    transition.span,
                );
            }
            program::Trigger::Input {
                stimuli,
                is_priority,
                provided,
                transition,
            } => {
                let provided = provided.as_ref().map(|condition| l.translate(condition));
                let common = leaving(l, &left, transition);
                for stimulus in stimuli {
                    let (entry, targets) = receive(l, stimulus, common);
                    let input = Trigger::Input {
                        signals: stimulus.signals[..].into(),
                        targets,
                        is_priority: *is_priority,
                        provided: provided.clone(),
                        entry,
                    };
                    add(rank(stimulus), input, stimulus.span);
                }
            }
        }
    }
}

/// Lowers a transition out of one of these states, and returns its first node.
fn leaving(l: &mut Lowering<'_, '_>, left: &[StateId], transition: &program::Transition) -> NodeId {
    let entry = l.builder.begin(transition.span);
    actions::mark(l, transition);
    states::exit_any(l, left, transition.span);
    actions::sequence(l, &transition.statements);
    entry
}

fn lower_connect(l: &mut Lowering<'_, '_>, id: program::ConnectId) {
    l.builder.cursor = Some(l.connects[id.0]);
    actions::transition(l, &l.body[id].transition);
}

/// The node at which a signal is taken on the way to `common`, and the variables that take its values.
fn receive(
    l: &mut Lowering<'_, '_>,
    stimulus: &Stimulus,
    common: NodeId,
) -> (NodeId, Vec<Option<VariableId>>) {
    let [signal] = stimulus.signals[..] else {
        return (common, Vec::new());
    };
    let is_call = l.builder.model[signal].kind == SignalKind::Call;
    if stimulus.targets.is_empty() && !is_call {
        return (common, Vec::new());
    }
    let entry = l.builder.begin(stimulus.span);
    let targets = match is_call {
        true => call_exported(l, signal, stimulus.span),
        false => targets(l, signal, &stimulus.targets),
    };
    l.builder.jump(common);
    (entry, targets)
}

/// A value that needs a check is received into a temporary, and so are all values after it, to keep their
/// order.
fn targets(
    l: &mut Lowering<'_, '_>,
    signal: SignalId,
    places: &[Option<Expr>],
) -> Vec<Option<VariableId>> {
    let sorts = l.builder.model[signal].parameters.clone();
    let mut found = Vec::new();
    let mut awaited = Vec::new();
    let mut has_call = false;
    for (place, sort) in places.iter().zip(sorts) {
        let Some(place) = place.as_ref().map(|place| l.translate(place)) else {
            found.push(None);
            continue;
        };
        let is_free = |variable: VariableId| {
            !has_call && !awaited.contains(&variable) && !l.builder.guards.contains_key(&variable)
        };
        match place.op {
            Op::Variable(variable)
                if is_free(variable) && l.builder.model.needs_no_check(sort, place.sort) =>
            {
                found.push(Some(variable));
            }
            _ => {
                let span = place.span;
                place.visit_variables(&mut |variable| awaited.push(variable));
                has_call |= place.has_call();
                let received = l.builder.temporary("received", sort, span);
                found.push(received.root());
                l.builder.assign(place, received, span);
            }
        }
    }
    found
}

/// Calls an exported procedure with its signal's values, and returns the variables that take them.
fn call_exported(
    l: &mut Lowering<'_, '_>,
    signal: SignalId,
    span: Span,
) -> Vec<Option<VariableId>> {
    let program = l.instances.program;
    let Some(exported) = l
        .builder
        .process()
        .and_then(|process| program[process].exported.get(&signal))
    else {
        return Vec::new();
    };
    let mut args = Vec::new();
    let mut targets = Vec::new();
    for parameter in &exported.parameters {
        let arg = l
            .builder
            .temporary(&parameter.name.text, parameter.sort, span);
        if parameter.mode != Mode::Out {
            targets.push(arg.root());
        }
        args.push(arg);
    }
    let call = l.instances.call(l.builder, &exported.call, args);
    l.builder
        .emit(Action::Evaluate, vec![Expr { span, ..call }], span);
    targets
}

/// A state with no input for an exported procedure still runs it.
pub(super) fn of_exported(l: &mut Lowering<'_, '_>, source: Owner) -> Vec<model::Rule> {
    let program = l.instances.program;
    let Some(process) = l.builder.process().filter(|_| l.body.has_states()) else {
        return Vec::new();
    };
    let states: StateSet = literals_of(l, StateId::BODY).into_iter().collect();
    let mut found = Vec::new();
    for signal in program.answered_calls(process, source) {
        let span = program[signal].name.span;
        let entry = l.builder.begin(span);
        let targets = call_exported(l, signal, span);
        l.builder
            .emit(Action::End { stays: true }, Vec::new(), span);
        let trigger = Trigger::Input {
            signals: [signal].into(),
            targets,
            is_priority: false,
            provided: None,
            entry,
        };
        found.push(model::Rule {
            states: states.clone(),
            when: None,
            trigger,
            is_asterisk: false,
            span,
        });
    }
    found
}
