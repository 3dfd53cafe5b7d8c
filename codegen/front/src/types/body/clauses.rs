//! A `state` with its inputs, saves, continuous signals and `connect`s.

use super::overlap::Taken;
use super::{Draft, actions, find_state, transition};
use crate::log::plural;
use crate::program::*;
use crate::resolve::Space;
use crate::symbol::Word;
use crate::syntax::ast::{self, TriggerKind, View};
use crate::types::context::Context;
use crate::types::declarations;
use crate::types::expression::{place, quoted, value};

fn exit_points(connect: ast::Trigger<'_>) -> Vec<ExitPoint> {
    let named = connect
        .exit_points()
        .map(|name| ExitPoint::Named(name.symbol()));
    match named.collect::<Vec<_>>() {
        _ if connect.asterisk().is_some() => vec![ExitPoint::Any],
        none if none.is_empty() => vec![ExitPoint::Default],
        points => points,
    }
}

/// A `return` inside a composite state is typed before the `connect` outside it that it leads to.
pub(super) fn declare_connects(
    cx: &mut Context<'_, '_>,
    draft: &mut Draft,
    level: StateId,
    state: ast::State<'_>,
) {
    for connect in state
        .triggers()
        .filter(|trigger| trigger.kind() == TriggerKind::Connect)
    {
        let span = connect.heading().span;
        let id = ConnectId(draft.body.connects.len());
        draft.body.connects.push(Connect::default());
        draft.connects.insert((level, span), id);
        if state.is_asterisk() {
            cx.error(span, "`connect` needs the name of its state, not `*`");
            continue;
        }
        for name in state.names() {
            let found = cx
                .find(name, Space::State)
                .and_then(|definition| draft.states.get(&definition));
            let Some(ended) = found.copied() else {
                continue;
            };
            let ended = &mut draft.body[ended];
            if ended.kind == StateKind::Basic {
                cx.error(
                    span,
                    format!("`connect` needs a composite state, and `{name}` is not one"),
                );
            }
            for point in exit_points(connect) {
                if ended
                    .exits
                    .iter()
                    .any(|(exit_point, _)| *exit_point == point)
                {
                    cx.error(
                        span,
                        format!("`{name}` already has a `connect` for this exit"),
                    );
                }
                ended.exits.push((point, id));
            }
        }
    }
}

pub(super) fn check(
    cx: &mut Context<'_, '_>,
    draft: &mut Draft,
    state: ast::State<'_>,
    taken: &mut Taken,
) -> Clause {
    let listed = state.names().filter_map(|name| find_state(cx, draft, name));
    let listed: StateSet = listed.map(|id| id.0).collect();
    let mut clause = Clause {
        states: if state.is_asterisk() {
            taken.all.without(&listed)
        } else {
            listed.clone()
        },
        excepted: state.is_asterisk().then_some(listed),
        span: state.span(),
        triggers: Vec::new(),
    };
    for written in state.triggers() {
        if !cx.log.may_expand(1, written.span()) {
            break;
        }
        let trigger = trigger(cx, draft, written);
        for stimulus in trigger.stimuli() {
            taken.add(cx, &draft.body.states, &clause, stimulus);
        }
        clause.triggers.push(trigger);
    }
    clause
}

fn condition(cx: &mut Context<'_, '_>, written: ast::Expression<'_>) -> Expr {
    let Some(text) = written
        .as_text()
        .filter(|text| !quoted::is_value(cx, *text))
    else {
        return value(cx, written, SortId::BOOLEAN);
    };
    let question = declarations::informal_condition(cx, Named::new(text.informal(), text.span()));
    Expr::leaf(Op::External(question), SortId::BOOLEAN, text.span())
}

fn trigger(cx: &mut Context<'_, '_>, draft: &mut Draft, written: ast::Trigger<'_>) -> Trigger {
    let heading = written.heading();
    let provided = written
        .guard()
        .map(|guard| condition(cx, guard.condition()));
    let Some(actions) = written.transition() else {
        return Trigger::Save(stimuli(cx, written));
    };
    let transition = transition(cx, draft, heading, actions, heading.span);
    match (written.kind(), provided) {
        (TriggerKind::Connect, _) => {
            let id = draft.connects[&(draft.level, heading.span)];
            draft.body[id].transition = transition;
            Trigger::Connect(id)
        }
        (TriggerKind::Continuous, Some(provided)) => {
            let priority = written.priority().and_then(|digits| digits.parse().ok());
            let priority = priority.unwrap_or(u64::MAX);
            Trigger::Continuous {
                provided,
                priority,
                transition,
            }
        }
        (_, provided) => Trigger::Input {
            stimuli: stimuli(cx, written),
            is_priority: written.is_priority_input(),
            provided,
            transition,
        },
    }
}

fn stimuli(cx: &mut Context<'_, '_>, trigger: ast::Trigger<'_>) -> Vec<Stimulus> {
    let Some(process) = cx.here.process else {
        return Vec::new();
    };
    let mut found = Vec::new();
    if let Some(span) = trigger.asterisk() {
        cx.routing.with_asterisk.insert(process);
        found.push(Stimulus {
            signals: Vec::new(),
            targets: Vec::new(),
            span,
        });
    }
    for stimulus in trigger.stimuli() {
        let name = stimulus.name();
        let span = name.span();
        let signals = if name.is(Word::None) && trigger.kind() == TriggerKind::Input {
            vec![declarations::spontaneous(cx, span)]
        } else {
            declarations::signals(cx, name)
        };
        cx[process].inputs.extend(&signals);
        if !signals.is_empty() {
            let targets = targets(cx, &signals, stimulus);
            found.push(Stimulus {
                signals,
                targets,
                span,
            });
        }
    }
    found
}

/// The places that take a signal's values.
fn targets(
    cx: &mut Context<'_, '_>,
    signals: &[SignalId],
    stimulus: ast::Stimulus<'_>,
) -> Vec<Option<Expr>> {
    let slots = stimulus.slots();
    if slots.is_empty() {
        return Vec::new();
    }
    let Signal {
        name,
        parameters,
        kind,
        ..
    } = cx[signals[0]].clone();
    let mistake = if signals.len() > 1 {
        "a signal list has no parameters".to_owned()
    } else if slots.len() > parameters.len() {
        format!(
            "`{name}` has {}, not {}",
            plural(parameters.len(), "parameter"),
            slots.len()
        )
    } else if kind == SignalKind::Call {
        format!("`{name}` is a procedure, which takes its parameters itself")
    } else {
        let target = |(slot, sort): (&ast::Slot<'_>, SortId)| {
            let place = place(cx, slot.value()?, None);
            cx.coerce(Expr::subject(sort, slot.span()), place.sort);
            actions::check_place(cx, &place);
            Some(place)
        };
        return slots.iter().zip(parameters).map(target).collect();
    };
    cx.error(stimulus.span(), mistake);
    Vec::new()
}
