//! Where a step falls among the deadlines, and where a new deadline falls among the others.

use super::{Cutoff, Environment, Push, Turn, is_urgent};
use crate::state::world::{Clock, NEW, NOT_DUE, Timed};
use crate::state::zone::LONGEST;
use sdlgen_sim::Halt;

impl<E: Environment> Turn<'_, '_, E> {
    /// An input comes before the next deadline. At a time-out, any clocks that can be due with the
    /// first may be.
    #[inline]
    pub(super) fn choose_moment(&mut self, push: Push) -> Result<(), Halt> {
        let is_traced = self
            .world
            .zone
            .as_ref()
            .is_some_and(|zone| zone.history.is_some());
        let is_at_once = is_traced && is_urgent(self.system, self.world);
        let due = self.world.due().len();
        let Some(zone) = &mut self.world.zone else {
            self.pass_sampled_time(push);
            return Ok(());
        };
        if let Some(history) = &mut zone.history {
            history.begin_step(is_at_once);
        }
        let is_timeout = push == Push::Timeout;
        if is_timeout {
            zone.reach_deadline();
        }
        for (position, clock) in self.world.clocks.iter_mut().enumerate().skip(due) {
            let is_due = is_timeout
                && match zone.may_be_due(position) {
                    [true, true] => self.environment.choose_timing(2)? == 1,
                    [may_be_due, _] => may_be_due,
                };
            zone.decide_due(position, is_due);
            if !is_due {
                break;
            }
            clock.deadline = 0;
        }
        Ok(())
    }

    fn pass_sampled_time(&mut self, push: Push) {
        let world = &mut *self.world;
        match push {
            Push::Timeout => world.now = world.next_deadline().unwrap_or(world.now),
            Push::Wait(micros) => {
                world.now = world.now.saturating_add(micros);
                world.sampled_waits += 1;
            }
            _ => {}
        }
    }

    /// Lets the signals arrive whose least delay is over. Gives the instant if its timers fire now,
    /// which they do unless something else can come before or between them.
    pub(super) fn reach_deadlines(&mut self) -> Result<Option<i64>, Halt> {
        let are_all_timers = self.world.due().iter().all(|clock| clock.timer().is_some());
        for position in (0..self.world.due().len()).rev() {
            if let Timed::Earliest(number) = self.world.clocks[position].timed {
                self.take_clock(position);
                self.limit_delay(number)?;
            }
        }
        Ok((are_all_timers && !self.world.is_concurrent).then_some(self.world.now))
    }

    /// Adds a clock, and gives how many run out before it.
    pub(super) fn add_clock(&mut self, deadline: i64, timed: Timed) -> Result<usize, Halt> {
        let clocks = &mut self.world.clocks;
        let mut clock = Clock {
            deadline,
            timed,
            origin: NEW,
        };
        if deadline - self.world.now >= LONGEST && self.system.worlds.has_zones {
            return Err(self.environment.give_up(Cutoff::LongTimer));
        }
        let Some(zone) = &mut self.world.zone else {
            let position = clocks.partition_point(|earlier| earlier.deadline <= deadline);
            clocks.insert(position, clock);
            return Ok(position);
        };
        let places = || (0..=clocks.len()).filter(|earlier| zone.may_follow(*earlier, deadline));
        let chosen = self.environment.choose_timing(places().count())?;
        let position = places().nth(chosen).unwrap_or_default();
        zone.insert(position, deadline);
        clock.deadline = deadline.min(NOT_DUE);
        clocks.insert(position, clock);
        Ok(position)
    }

    pub(super) fn take_clock(&mut self, position: usize) -> Clock {
        let under_way = self.stepper.queue.iter_mut();
        let of_signals = under_way.map(|delivery| &mut delivery.clocks_ahead);
        for ahead in of_signals.chain([&mut self.clocks_ahead]) {
            *ahead -= usize::from(position < *ahead);
        }
        if let Some(zone) = &mut self.world.zone {
            zone.remove(position);
        }
        self.world.clocks.remove(position)
    }
}
