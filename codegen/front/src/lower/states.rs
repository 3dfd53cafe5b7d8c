//! Entering and leaving states, composite ones above all.
//!
//! The basic states inside a composite state are states of the process. Each part of an aggregation
//! has a state variable of its own, whose first two values mean finished and not yet started.

use super::bodies::{Initialisers, Lowering, declare_variables};
use super::builder::add_literal;
use crate::data::ranges;
use crate::model::*;
use crate::program::{Body, ExitPoint, Next, StateId, StateKind};
use crate::source::Span;
use crate::symbol::Symbol;

/// With more composite states than this, all `nextstate -` actions share one dispatch.
const MAX_REPEATED: usize = 4;
const FINISHED: usize = 0;
const STARTING: usize = 1;
const FIRST_OF_PART: usize = 2;

/// What a state has become.
#[derive(Default)]
pub(super) struct Flat {
    /// The variable that says whether it is active: the process's state, or that of a part.
    variable: VariableId,
    /// For a basic state or an aggregation, that variable's value.
    literal: Option<usize>,
    /// Those of its children that are not basic.
    pub composites: Vec<StateId>,
    entry: Option<Expr>,
    exit: Option<Expr>,
    /// Whether it or a state inside it has an exit procedure.
    has_exits: bool,
    pub starts: Vec<NodeId>,
    /// For an aggregation, the node at which each transition of a part continues.
    onward: Option<NodeId>,
    /// Where `nextstate -` enters the active child anew, if the children are many.
    anew: Option<NodeId>,
}

fn ranges_of(literals: &[usize]) -> Vec<Bounds> {
    ranges::of(literals.iter().map(|literal| *literal as i128))
}

pub(super) fn declare(l: &mut Lowering<'_, '_>, initialisers: &mut Initialisers) {
    let body = l.body;
    let process = l.builder.process();
    for id in body.state_ids() {
        let state = &body[id];
        let span = state.name.span;
        let starts = state
            .starts
            .iter()
            .map(|start| l.builder.point(start.transition.span));
        let mut flat = Flat {
            starts: starts.collect(),
            ..Flat::default()
        };
        flat.variable = match process {
            Some(process) if id == StateId::BODY => l.builder.model[process].state,
            Some(process) if body.is_part(id) => part_variable(l, &state.name, process),
            _ => l
                .states
                .get(state.parent.0)
                .map(|parent| parent.variable)
                .unwrap_or_default(),
        };
        if state.kind != StateKind::Composite {
            let model = &mut l.builder.model;
            let literal = add_literal(model, flat.variable, state.name.clone());
            let sort = model[flat.variable].sort;
            model
                .state_homes
                .insert((sort, literal), home(body, state.parent));
            flat.literal = Some(literal);
        }
        if state.kind != StateKind::Basic && id != StateId::BODY {
            flat.onward = (state.kind == StateKind::Aggregation).then(|| l.builder.point(span));
            let first = l.builder.model.variables.len();
            initialisers.extend(declare_variables(l.builder, l.instances, state));
            let model = &mut l.builder.model;
            let declared = (first..model.variables.len()).map(VariableId);
            model
                .variable_homes
                .extend(declared.map(|variable| (variable, home(body, id))));
            flat.entry = state.entry.as_ref().map(|call| l.translate(call));
            flat.exit = state.exit.as_ref().map(|call| l.translate(call));
            l.states[state.parent.0].composites.push(id);
        }
        l.states.push(flat);
        for outer in body.outward(id).filter(|_| state.exit.is_some()) {
            l.states[outer.0].has_exits = true;
        }
    }
}

fn home(body: &Body, level: StateId) -> String {
    let around = body.outward(level).chain([StateId::BODY]);
    around
        .map(|state| format!("{}/", body[state].name).to_lowercase())
        .collect()
}

fn part_variable(l: &mut Lowering<'_, '_>, name: &Named, process: ProcessId) -> VariableId {
    let variable = l.builder.state_variable(name.clone(), process);
    for literal in ["Finished", "Starting"] {
        add_literal(
            &mut l.builder.model,
            variable,
            Named::new(literal, name.span),
        );
    }
    variable
}

/// The values that its variable has while a state is active.
pub(super) fn literals_of(l: &Lowering<'_, '_>, state: StateId) -> Vec<usize> {
    match l.states[state.0].literal {
        Some(literal) => vec![literal],
        None => l.body[state]
            .children
            .iter()
            .flat_map(|child| literals_of(l, *child))
            .collect(),
    }
}

/// The process's states in which one of these children of a level is active, and what else must hold.
pub(super) fn coverage(
    l: &Lowering<'_, '_>,
    level: StateId,
    states: &[StateId],
    span: Span,
) -> (Vec<usize>, Option<Expr>) {
    if l.body[level].kind == StateKind::Aggregation {
        return coverage(l, l.body[level].parent, &[level], span);
    }
    let literals: Vec<usize> = states
        .iter()
        .flat_map(|state| literals_of(l, *state))
        .collect();
    let Some(part) = part_around(l, level) else {
        return (literals, None);
    };
    let variable = l.builder.model.variable(l.states[part.0].variable, span);
    let here = ranges::test(&l.builder.model, &ranges_of(&literals), &variable);
    let (outer, when) = coverage(l, l.body[part].parent, &[], span);
    (outer, when.into_iter().chain([here]).reduce(Expr::and))
}

fn part_around(l: &Lowering<'_, '_>, level: StateId) -> Option<StateId> {
    l.body.outward(level).find(|state| l.body.is_part(*state))
}

/// Does `each` for whichever of these siblings is active, if any.
fn for_active(
    l: &mut Lowering<'_, '_>,
    states: &[StateId],
    span: Span,
    action: fn(&mut Lowering<'_, '_>, StateId, Span),
) {
    let Some(first) = states.first() else { return };
    let arms = states
        .iter()
        .map(|state| ranges_of(&literals_of(l, *state)))
        .collect();
    let subject = l.builder.model.variable(l.states[first.0].variable, span);
    let switch = l.builder.emit(Action::Switch(arms), vec![subject], span);
    let mut ends = Vec::new();
    for state in states {
        l.builder.branch(switch);
        action(l, *state, span);
        ends.extend(l.builder.cursor);
    }
    l.builder.branch(switch);
    ends.extend(l.builder.cursor);
    l.builder.merge(ends, span);
}

/// Runs the exit procedures of whichever of these states is active, the innermost first.
pub(super) fn exit_any(l: &mut Lowering<'_, '_>, states: &[StateId], span: Span) {
    let exiting: Vec<StateId> = states
        .iter()
        .copied()
        .filter(|state| l.states[state.0].has_exits)
        .collect();
    match (states, exiting.first()) {
        (_, None) => {}
        (_, Some(first)) if l.body.is_part(*first) => {
            exiting
                .iter()
                .for_each(|part| for_active(l, &[*part], span, exit));
        }
        ([only], _) => exit(l, *only, span),
        _ => for_active(l, &exiting, span, exit),
    }
}

fn exit(l: &mut Lowering<'_, '_>, state: StateId, span: Span) {
    exit_any(l, &l.body[state].children, span);
    run_hook(l, l.states[state.0].exit.clone());
}

fn run_hook(l: &mut Lowering<'_, '_>, call: Option<Expr>) {
    if let Some(call) = call {
        let span = call.span;
        l.builder.emit(Action::Evaluate, vec![call], span);
    }
}

pub(super) fn next_state(l: &mut Lowering<'_, '_>, next: Next, span: Span) {
    let level = l.level;
    match next {
        Next::State(target, point) => {
            // A state further out leaves the composite states between.
            let body = l.body;
            for left in body
                .outward(level)
                .take_while(|state| *state != body[target].parent)
            {
                run_hook(l, l.states[left.0].exit.clone());
            }
            enter_at(l, target, point, span);
        }
        Next::Same | Next::History => {
            if matches!(next, Next::Same) {
                if let Some(shared) = l.states[level.0].anew {
                    return l.builder.jump(shared);
                }
                let composites = l.states[level.0].composites.clone();
                // Each call of a procedure that waits is a part of what a machine stores.
                let waits = l.instances.reach.is_stateful.contains(&true);
                let has_entries = composites
                    .iter()
                    .any(|state| l.body[*state].entry.is_some());
                if composites.len() > MAX_REPEATED
                    && !(waits && has_entries)
                    && l.builder.cursor.is_some()
                {
                    let shared = l.builder.skip(span);
                    l.builder.model.labels.insert(shared, "enter_anew".into());
                    l.states[level.0].anew = Some(shared);
                }
                for_active(l, &composites, span, enter);
            }
            end(l, level, true, span);
        }
    }
}

fn enter(l: &mut Lowering<'_, '_>, id: StateId, span: Span) {
    enter_at(l, id, None, span);
}

fn enter_at(l: &mut Lowering<'_, '_>, id: StateId, point: Option<Symbol>, span: Span) {
    run_hook(l, l.states[id.0].entry.clone());
    let state = &l.body[id];
    let Flat {
        variable,
        literal,
        onward,
        ..
    } = l.states[id.0];
    if let Some(literal) = literal {
        l.builder.set_literal(variable, literal, span);
    } else if l.body.is_part(id) && !l.states[id.0].composites.is_empty() {
        // A `connect` may come to `nextstate -` before the part has waited anywhere.
        let has_states = !literals_of(l, id).is_empty();
        l.builder.set_literal(
            variable,
            if has_states { FIRST_OF_PART } else { STARTING },
            span,
        );
    }
    match (
        onward,
        state.starts.iter().position(|start| start.point == point),
    ) {
        (Some(onward), _) => {
            for part in &state.children {
                l.builder
                    .set_literal(l.states[part.0].variable, STARTING, span);
            }
            l.builder.jump(onward);
        }
        (None, Some(start)) => l.builder.jump(l.states[id.0].starts[start]),
        (None, None) => end(l, state.parent, false, span),
    }
}

/// Ends a transition. One in a part goes on with its aggregation.
fn end(l: &mut Lowering<'_, '_>, level: StateId, stays: bool, span: Span) {
    let aggregation = part_around(l, level).map(|part| l.body[part].parent);
    match aggregation.and_then(|state| l.states[state.0].onward) {
        Some(onward) => l.builder.jump(onward),
        None => _ = l.builder.emit(Action::End { stays }, Vec::new(), span),
    }
}

/// `return` in a composite state, or the end of an aggregation's last part.
pub(super) fn finish(l: &mut Lowering<'_, '_>, id: StateId, point: ExitPoint, span: Span) {
    run_hook(l, l.states[id.0].exit.clone());
    match l.body[id].connect(point) {
        _ if l.body.is_part(id) => {
            l.builder
                .set_literal(l.states[id.0].variable, FINISHED, span);
            end(l, id, true, span);
        }
        Some(connect) => l.builder.jump(l.connects[connect.0]),
        None => end(l, id, true, span),
    }
}

/// Starts the next part that has not started; when all have finished, so has the aggregation.
pub(super) fn lower_onward(l: &mut Lowering<'_, '_>, id: StateId) {
    let aggregation = &l.body[id];
    let span = aggregation.name.span;
    l.builder.cursor = l.states[id.0].onward;
    let mut all_finished = Expr::truth(true, span);
    for part in &aggregation.children {
        let variable = l.builder.model.variable(l.states[part.0].variable, span);
        let is_finished = ranges::test(&l.builder.model, &ranges_of(&[FINISHED]), &variable);
        all_finished = all_finished.and(is_finished);
        let arms = vec![ranges_of(&[STARTING])];
        let switch = l.builder.emit(Action::Switch(arms), vec![variable], span);
        l.builder.branch(switch);
        enter(l, *part, span);
        l.builder.branch(switch);
    }
    if !aggregation.exits.is_empty() || l.body.is_part(id) {
        let test = l.builder.emit(Action::If, vec![all_finished], span);
        l.builder.branch(test);
        finish(l, id, ExitPoint::Default, span);
        l.builder.branch(test);
    }
    end(l, id, true, span);
}
