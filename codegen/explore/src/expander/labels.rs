//! Sums a step up for the properties of whole runs.

use super::conditions::Truths;
use super::pushes::is_instant;
use crate::chooser::Events;
use crate::process::Note;
use crate::properties::{Goals, Label, LinkKey, Obligation, Response};
use crate::state::interner::Interner;
use crate::state::world::{Held, World};
use crate::stepper::{Push, Transmission};
use crate::system::System;
use foldhash::fast::FixedState;
use sdlgen_front::model::{Pid, SignalId};
use sdlgen_front::scenario::Event;
use std::hash::BuildHasher;

/// A step that was followed to its end.
pub(super) struct Taken<'t> {
    pub system: &'t System<'t>,
    pub interner: &'t Interner<'t>,
    pub source: &'t World,
    pub target: &'t World,
    pub push: Option<Push>,
}

fn is_event(system: &System<'_>, event: &Event, note: Note) -> bool {
    let ever_leaves = |signal: SignalId| {
        let mut links = system.model.program.links.iter();
        links.any(|link| link.to.is_none() && link.signals.contains(&signal))
    };
    match (event, note) {
        (Event::Consumed(_, signals), Note::Consumed(_, signal)) => signals.contains(&signal),
        (
            Event::Sent(_, signals),
            Note::Sent {
                signal,
                is_to_environment,
            },
        ) => signals.contains(&signal) && (is_to_environment || !ever_leaves(signal)),
        _ => false,
    }
}

/// What holds in the source comes first, and then the step's signals.
pub(super) fn set_responses(
    label: &mut Label,
    system: &System<'_>,
    truths: &Truths,
    events: &Events,
) {
    label.responses.clear();
    for (position, [first, second]) in system.plan.properties.leads_to.iter().enumerate() {
        let [asks, answers] = truths.leads_to.get(position).copied().unwrap_or_default();
        let mut response = Response {
            answers,
            asks: asks && !answers,
        };
        for note in &events.notes {
            let answers = is_event(system, second, *note);
            response.answers |= answers;
            response.asks = is_event(system, first, *note) || response.asks && !answers;
        }
        label.responses.push(response);
    }
}

impl Taken<'_> {
    /// The goals are the `--home`s, and then with `--deadlock` the instances. Returns whether all have a bit.
    pub fn set_goals(&self, label: &mut Label, truths: &Truths) -> bool {
        let properties = &self.system.plan.properties;
        let first = properties.home.len();
        let instances = match properties.forbids_deadlock {
            true => &self.source.instances[..],
            false => &[],
        };
        let bit = |goal: usize| Goals::from(true).unbounded_shl(goal as u32);
        let count = first + instances.len();
        if self.push == Some(Push::Idle) {
            label.achieved = truths.home | Goals::MAX.unbounded_shl(count as u32);
            for (goal, present) in (first..).zip(instances) {
                if self
                    .system
                    .watch
                    .is_end(present.pid, self.interner[present.id].state)
                {
                    label.achieved |= bit(goal);
                }
            }
        } else if !instances.is_empty() {
            let home = (0..first).map(|goal| Some(goal as u8));
            label
                .carried
                .extend(home.chain(instances.iter().map(|_| None)));
            let mut still: Goals = 0;
            for (goal, present) in (first..Goals::BITS as usize).zip(&self.target.instances) {
                let before = first + usize::from(present.origin);
                if before < count && !present.has_moved {
                    label.carried[before] = Some(goal as u8);
                    still |= bit(before);
                }
            }
            label.achieved = (first..count).fold(0, |goals, goal| goals | bit(goal)) & !still;
            label.carried.truncate(Goals::BITS as usize);
            let stays =
                |(goal, carried): (u8, &Option<u8>)| carried.is_none_or(|carried| carried == goal);
            if (0..).zip(&label.carried).all(stays) {
                label.carried.clear();
            }
        }
        count <= Goals::BITS as usize
    }

    /// A link that keeps order is served as a whole. Otherwise each signal is.
    fn key_of(&self, held: &Held) -> u64 {
        let can_reorder = self.system.links[held.link].can_reorder;
        let message = can_reorder.then(|| self.interner.message_hash(held.message));
        FixedState::default().hash_one((held.queue(), message))
    }

    fn link_key(&self, transmission: Transmission) -> LinkKey {
        // Ranks change on the way round a cycle.
        let lasting = |pid: Pid| match pid.process() {
            Some(process) if self.system.model[process].is_created => Pid::new(process, 0),
            _ => pid,
        };
        let queue = (
            transmission.link,
            lasting(transmission.from),
            lasting(transmission.to),
        );
        LinkKey(FixedState::default().hash_one(queue))
    }

    /// Whatever waits for ever has one rank from some step on, and so one key.
    pub fn set_fairness(&self, label: &mut Label, events: &Events) {
        let Self {
            system,
            source,
            target,
            ..
        } = *self;
        let mut keys = Vec::new();
        for (position, held) in (0..).zip(&source.held) {
            let key = self.key_of(held);
            let stays = |later: &Held| later.number == held.number && self.key_of(later) == key;
            if !keys.contains(&key) && target.held.iter().any(stays) {
                let is_urgent = is_instant(system, source, Push::Release(position));
                label.waiting.push(Obligation { key, is_urgent });
            }
            keys.push(key);
        }
        for clock in &target.clocks {
            if let Some(before) = source.clocks.get(usize::from(clock.origin))
                && let Some(timer) = clock.timer().filter(|_| clock.timed == before.timed)
            {
                label.waiting.push(Obligation {
                    key: self.interner.message_hash(timer),
                    is_urgent: before.deadline <= source.now,
                });
            }
        }
        label.waiting.sort_unstable();
        for (transmission, is_lost) in &events.risks {
            let links = if *is_lost {
                &mut label.lost
            } else {
                &mut label.delivered
            };
            let key = self.link_key(*transmission);
            if let Err(position) = links.binary_search(&key) {
                links.insert(position, key);
            }
        }
        label.is_arrival = matches!(self.push, Some(Push::Release(_)));
        label.is_instant = self
            .push
            .is_some_and(|push| is_instant(system, source, push));
    }
}
