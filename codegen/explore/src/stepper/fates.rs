//! What a link can do with a signal that it is given.

use super::{Environment, Transmission, Turn};
use crate::analysis::links::Link;
use sdlgen_front::scenario::Fate;

/// The most signals from one step that are followed on one link.
const MAX_BURST_LENGTH: usize = 256;

/// Whether a link can hold one more signal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Room {
    Empty,
    Behind,
    /// It is full, but all that it holds comes from this step and could not have arrived in it. The
    /// search goes on, or it would find nothing behind such a step.
    Burst,
    Full,
    /// It is full, and loses the signal.
    Overflow,
    /// The signal can reach no one.
    Needless,
}

pub(super) struct Fates {
    all: [Fate; 4],
    count: usize,
}

impl Fates {
    #[inline]
    fn allow(&mut self, fate: Fate, is_open: bool) {
        self.all[self.count] = fate;
        self.count += usize::from(is_open);
    }

    #[inline]
    pub fn as_slice(&self) -> &[Fate] {
        &self.all[..self.count]
    }
}

impl<E: Environment> Turn<'_, '_, E> {
    /// Whether a signal that is first on a link can arrive within this step.
    #[inline]
    fn is_prompt(&self, link: &Link) -> bool {
        let always_holds = self.system.independence.always_holds && self.world.due().is_empty();
        !self.world.is_concurrent
            && link
                .delay
                .is_none_or(|delay| delay.min == 0 && !always_holds)
    }

    #[inline]
    pub(super) fn room(&self, transmission: Transmission, can_arrive: bool) -> Room {
        let plan = self.system.plan;
        let link = &self.system.links[transmission.link];
        if !can_arrive {
            return Room::Needless;
        } else if !self.world.is_concurrent && link.delay.is_none() {
            return Room::Empty;
        }
        let queue = (transmission.link, transmission.from, transmission.to);
        let ahead = || self.world.held.iter().filter(|held| held.queue() == queue);
        let count = ahead().count();
        let is_of_this_step = || ahead().all(|held| held.number >= self.first_held);
        match count {
            0 if plan.most_held > 0 => Room::Empty,
            _ if count < plan.most_held => Room::Behind,
            _ if plan.loses_when_full => Room::Overflow,
            ..MAX_BURST_LENGTH if !self.is_prompt(link) && is_of_this_step() => Room::Burst,
            _ => Room::Full,
        }
    }

    /// Where instances run alone, a signal that passes is held too.
    #[inline]
    pub(super) fn fates(&self, transmission: Transmission, room: Room, is_copy: bool) -> Fates {
        let plan = self.system.plan;
        let link = &self.system.links[transmission.link];
        let mut fates = Fates {
            all: [Fate::Pass; 4],
            count: 0,
        };
        if room == Room::Needless {
            fates.allow(Fate::Pass, true);
            return fates;
        }
        let can_hold = room != Room::Overflow;
        if self.world.is_concurrent {
            fates.allow(Fate::Pass, can_hold);
        } else {
            let is_first = room == Room::Empty || plan.most_held == 0 || link.can_reorder;
            fates.allow(Fate::Pass, is_first && self.is_prompt(link));
            fates.allow(Fate::Hold, can_hold && link.delay.is_some());
        }
        let is_within_limit = plan.most_lost.is_none_or(|most| self.world.losses < most);
        fates.allow(
            Fate::Lose,
            !can_hold || link.can_lose && !is_copy && is_within_limit,
        );
        fates.allow(Fate::Duplicate, link.can_duplicate && !is_copy);
        fates
    }
}
