//! What the active states of a body do on a signal.

use super::frame::Frame;
use sdlgen_front::program::*;

/// A trigger, with the state that it belongs to.
#[derive(Clone, Copy)]
pub(super) struct Reaction<'p> {
    /// The composite state, or the body, that its clause is in.
    pub level: StateId,
    pub clause: &'p Clause,
    pub trigger: &'p Trigger,
    /// The places that take the signal's values.
    pub targets: &'p [Option<Expr>],
}

impl Reaction<'_> {
    pub fn is_priority(&self) -> bool {
        matches!(
            self.trigger,
            Trigger::Input {
                is_priority: true,
                ..
            }
        )
    }
}

/// The active composite states and the body, innermost first, with the parts of an aggregation in order.
fn active_levels(frame: &Frame<'_>, level: StateId, found: &mut Vec<StateId>) {
    for child in frame.active_children(level) {
        active_levels(frame, child, found);
    }
    if frame.body[level].kind != StateKind::Basic {
        found.push(level);
    }
}

/// For each active level, the triggers of its active children.
fn by_level<'p>(frame: &Frame<'p>) -> impl Iterator<Item = Vec<Reaction<'p>>> {
    let mut levels = Vec::new();
    active_levels(frame, StateId::BODY, &mut levels);
    levels.into_iter().map(|level| {
        // A clause that names a part applies while its aggregation is active.
        let child = frame.active_child(level);
        let applies = |clause: &&Clause| {
            child.map_or(!clause.states.is_empty(), |state| {
                clause.states.contains(state.0)
            })
        };
        let is_live = child.is_some() || frame.body[level].kind == StateKind::Aggregation;
        let clauses = frame.body[level]
            .clauses
            .iter()
            .filter(|_| is_live)
            .filter(applies);
        let reactions = clauses.flat_map(|clause| {
            clause.triggers.iter().map(move |trigger| Reaction {
                level,
                clause,
                trigger,
                targets: &[],
            })
        });
        reactions.collect()
    })
}

/// The innermost input or save for a signal. Within a level, a named signal takes precedence over `*`, and a
/// state's own clause over `state *`.
pub(super) fn reaction<'p>(
    data: &Data,
    frame: &Frame<'p>,
    signal: SignalId,
) -> Option<Reaction<'p>> {
    let is_sent = matches!(data[signal].kind, SignalKind::Declared | SignalKind::Timer);
    let covers = |stimulus: &&Stimulus| {
        stimulus.signals.contains(&signal) || stimulus.signals.is_empty() && is_sent
    };
    let ranked = |reaction: Reaction<'p>| {
        let stimulus = reaction.trigger.stimuli().iter().find(covers)?;
        let rank = (
            stimulus.signals.is_empty(),
            reaction.clause.excepted.is_some(),
        );
        Some((
            rank,
            Reaction {
                targets: &stimulus.targets,
                ..reaction
            },
        ))
    };
    let best_of = |level: Vec<Reaction<'p>>| {
        level
            .into_iter()
            .filter_map(ranked)
            .min_by_key(|(rank, _)| *rank)
    };
    by_level(frame)
        .find_map(best_of)
        .map(|(_, reaction)| reaction)
}

/// The continuous signals, the innermost first, and within a level by their priorities.
pub(super) fn continuous<'p>(frame: &Frame<'p>) -> Vec<Reaction<'p>> {
    let priority = |reaction: &Reaction<'_>| match reaction.trigger {
        Trigger::Continuous { priority, .. } => Some(*priority),
        _ => None,
    };
    let mut found = Vec::new();
    for mut level in by_level(frame) {
        level.retain(|reaction| priority(reaction).is_some());
        level.sort_by_key(priority);
        found.extend(level);
    }
    found
}
