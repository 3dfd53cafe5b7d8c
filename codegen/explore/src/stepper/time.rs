//! Where a step falls among the deadlines, and where a new deadline falls among the others.

use super::{Environment, Push, Turn};
use crate::pool::MessageId;
use crate::world::NOT_DUE;
use crate::zone::LONGEST;
use sdlgen_sim::Halt;

impl<E: Environment> Turn<'_, '_, E> {
    /// An input comes before the first deadline. At a time-out, any timers that can be due with the
    /// first may be.
    pub(super) fn choose_moment(&mut self, push: &Push) -> Result<(), Halt> {
        let Some(zone) = &mut self.world.zone else {
            return Ok(());
        };
        if let Some(history) = &mut zone.history {
            history.begin_step();
        }
        let is_timeout = matches!(push, Push::Timeout);
        if is_timeout {
            zone.reach_deadline();
        }
        for (position, (deadline, _)) in self.world.timers.iter_mut().enumerate() {
            let is_due = is_timeout
                && match zone.may_be_due(position) {
                    [true, true] => self.environment.choose(2)? == 1,
                    [may_be_due, _] => may_be_due,
                };
            zone.decide_due(position, is_due);
            if !is_due {
                break;
            }
            *deadline = 0;
        }
        Ok(())
    }

    /// Adds a timer, and gives how many fire before it.
    pub(super) fn add_timer(&mut self, deadline: i64, timer: MessageId) -> Result<usize, Halt> {
        let timers = &mut self.world.timers;
        let Some(zone) = &mut self.world.zone else {
            let position = timers.partition_point(|(earlier, _)| *earlier <= deadline);
            timers.insert(position, (deadline, timer));
            return Ok(position);
        };
        let duration = deadline.min(LONGEST);
        let places = || (0..=timers.len()).filter(|own| zone.may_follow(*own, duration));
        let chosen = self.environment.choose(places().count())?;
        let position = places().nth(chosen).unwrap_or_default();
        zone.insert(position, duration);
        timers.insert(position, (duration.min(NOT_DUE), timer));
        Ok(position)
    }
}
