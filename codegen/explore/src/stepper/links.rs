//! Signals between instances, which a link may lose, hold or duplicate.

use super::fates::Room;
use super::{Content, Cutoff, Environment, Transmission, Turn};
use crate::process::Note;
use crate::routes::Delay;
use crate::state::interner::MessageId;
use crate::state::world::{Held, Timed};
use sdlgen_front::model::{NodeId, Pid};
use sdlgen_front::program::Hop;
use sdlgen_front::scenario::Fate;
use sdlgen_sim::Halt;

impl<E: Environment> Turn<'_, '_, E> {
    #[inline]
    pub(super) fn transmit(
        &mut self,
        to: Pid,
        message: MessageId,
        node: NodeId,
    ) -> Result<(), Halt> {
        let links = &self.system.links;
        let has_fate = || {
            let signal = self.stepper.interner.message(message).signal;
            E::IS_SCRIPTED || self.world.is_concurrent || links.can_impair(signal)
        };
        if links.is_empty() || !has_fate() {
            self.enqueue(to, Content::Signal(message));
            return Ok(());
        }
        self.give_to_link(to, message, node)
    }

    /// The instance that a signal sent now is for, even if that has yet to start.
    fn addressee(&self, to: Pid) -> Option<Pid> {
        if let Some(position) = self.world.receiver(to) {
            return Some(self.world.instances[position].pid);
        }
        let is_start = |content: Content| matches!(content, Content::Start { .. });
        let starting = self
            .stepper
            .queue
            .iter()
            .filter(|delivery| is_start(delivery.content));
        starting
            .map(|delivery| delivery.to)
            .find(|pid| to.covers(*pid))
    }

    fn give_to_link(&mut self, address: Pid, message: MessageId, node: NodeId) -> Result<(), Halt> {
        let from = self.world.instances[self.running].pid;
        let hop = Hop {
            from: from.process().unwrap_or_default(),
            to: address.process().unwrap_or_default(),
            signal: self.stepper.interner.message(message).signal,
        };
        let addressee = self.addressee(address);
        let is_concurrent = self.world.is_concurrent;
        if addressee.is_none() && is_concurrent && address.serial() == 0 {
            self.environment
                .note(address, Note::Discarded(hop.signal, Some(hop.to)));
            return Ok(());
        }
        self.stepper.lacks_receiver |= addressee.is_none();
        let to = addressee.unwrap_or(address);
        let is_to_oldest = address.serial() == 0
            && !is_concurrent
            && self.system.model.program.has_several(hop.to);
        let can_arrive =
            addressee.is_some() || is_to_oldest && self.system.model[hop.to].is_created;
        let routes = self.system.links.between(node, from, to);
        let route = self.environment.choose_route(routes.len())?;
        let link = *routes.get(route).ok_or(Halt::Abandoned)?;
        let transmission = Transmission {
            hop,
            link,
            from,
            to,
        };
        let mut copies = 1_usize;
        let mut is_copy = false;
        while copies > 0 {
            copies -= 1;
            let room = self.room(transmission, can_arrive);
            let open = self.fates(transmission, room, is_copy);
            match self.environment.fate(transmission, open.as_slice())? {
                Fate::Duplicate => {
                    copies += 2;
                    is_copy = true;
                }
                Fate::Lose if E::IS_SCRIPTED || room == Room::Overflow => {}
                Fate::Lose => self.world.losses += u32::from(self.system.worlds.counts_losses),
                Fate::Pass if !is_concurrent => self.enqueue(address, Content::Signal(message)),
                Fate::Pass | Fate::Hold => {
                    self.check_room(room)?;
                    self.hold(Held {
                        link,
                        from,
                        to,
                        is_to_oldest,
                        message,
                        number: self.world.next_held,
                    })?;
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn check_room(&mut self, room: Room) -> Result<(), Halt> {
        match room {
            Room::Burst if !E::IS_SCRIPTED => _ = self.environment.give_up(Cutoff::LinkFull),
            Room::Full if !E::IS_SCRIPTED => {
                return Err(self.environment.give_up(Cutoff::LinkFull));
            }
            _ => {}
        }
        Ok(())
    }

    #[inline]
    fn hold(&mut self, held: Held) -> Result<(), Halt> {
        let link = &self.system.links[held.link];
        let interner = &self.stepper.interner;
        // Where any order can come of them, the order in which they were sent is forgotten.
        let content = |message: MessageId| {
            let facts = &interner[message];
            let is_renamed = !facts.pids.is_empty();
            (
                facts.message.signal,
                (!is_renamed).then(|| interner.message_bytes(message)),
            )
        };
        let is_before = |other: &Held| match other.queue().cmp(&held.queue()) {
            std::cmp::Ordering::Equal => {
                !link.can_reorder || content(other.message) <= content(held.message)
            }
            order => order.is_lt(),
        };
        let position = self.world.held.partition_point(is_before);
        self.world.held.insert(position, held);
        self.world.next_held += 1;
        match link.delay {
            _ if E::IS_SCRIPTED => Ok(()),
            Some(Delay {
                min: 0,
                max: Some(_),
            }) => self.limit_delay(held.number),
            Some(Delay { min: 0, .. }) | None => Ok(()),
            Some(Delay { min, .. }) => {
                let deadline = self.world.now.saturating_add(min);
                self.add_clock(deadline, Timed::Earliest(held.number))
                    .map(drop)
            }
        }
    }

    /// Starts the clock for the rest of its delay, when a held signal can first arrive.
    pub(super) fn limit_delay(&mut self, number: u32) -> Result<(), Halt> {
        let held = self.world.held.iter().find(|held| held.number == number);
        let delay = held.and_then(|held| self.system.links[held.link].delay);
        if let Some(Delay {
            min,
            max: Some(max),
        }) = delay
        {
            self.add_clock(
                self.world.now.saturating_add(max - min),
                Timed::Latest(number),
            )?;
        }
        Ok(())
    }

    #[inline]
    pub(super) fn take_held(&mut self, position: usize) -> Held {
        let held = self.world.held.remove(position);
        let of_held = [Timed::Earliest(held.number), Timed::Latest(held.number)];
        let mut clocks = self.world.clocks.iter();
        if let Some(clock) = clocks.position(|clock| of_held.contains(&clock.timed)) {
            self.take_clock(clock);
        }
        held
    }

    #[inline]
    pub(super) fn release(&mut self, position: usize) {
        let held = self.take_held(position);
        self.overlooks_timers = self.world.is_concurrent;
        self.enqueue(held.address(), Content::Signal(held.message));
    }
}
