//! Signals between processes, which a link may lose or hold.

use super::{Content, Environment, Turn};
use crate::pool::MessageId;
use crate::process::Note;
use crate::world::Held;
use sdlgen_front::model::Pid;
use sdlgen_front::program::Hop;
use sdlgen_front::scenario::Fate;
use sdlgen_sim::Halt;

/// That of the signals which only the scenario before the search has held.
const OTHER_LANE: usize = u32::MAX as usize;

impl<E: Environment> Turn<'_, '_, E> {
    pub(super) fn transmit(&mut self, to: Pid, message: MessageId) -> Result<(), Halt> {
        let Some(hop) = self.stepper.pool.message(message).hop(to) else {
            return Ok(());
        };
        let plan = self.stepper.plan;
        let link = plan.links.get(&hop).copied().unwrap_or_default();
        let lane = link.lane.unwrap_or(OTHER_LANE);
        let ahead = self
            .world
            .held
            .iter()
            .filter(|own| Some(own.lane) == link.lane)
            .count();
        let has_room = ahead < plan.most_held;
        if link.lane.is_some() && !has_room {
            self.environment.note(to, Note::LinkFull);
        }
        let open: &[Fate] = match (ahead == 0, link.lane.is_some() && has_room, link.can_lose) {
            (true, true, true) => &[Fate::Pass, Fate::Hold, Fate::Lose],
            (true, true, false) => &[Fate::Pass, Fate::Hold],
            (true, false, true) => &[Fate::Pass, Fate::Lose],
            (true, false, false) => &[Fate::Pass],
            (false, true, true) => &[Fate::Hold, Fate::Lose],
            (false, true, false) => &[Fate::Hold],
            (false, false, true) => &[Fate::Lose],
            (false, false, false) => &[],
        };
        match self.environment.fate(hop, open)? {
            Fate::Pass => self.post(to, Content::Signal(message)),
            Fate::Lose | Fate::Duplicate => {}
            Fate::Hold => {
                let position = self.world.held.partition_point(|own| own.lane <= lane);
                self.world.held.insert(position, Held { lane, to, message });
            }
        }
        Ok(())
    }

    pub(super) fn release(&mut self, hops: &[Hop]) {
        let is_meant = |own: &Held| {
            let hop = self.stepper.pool.message(own.message).hop(own.to);
            hop.is_some_and(|hop| hops.contains(&hop))
        };
        if let Some(position) = self.world.held.iter().position(is_meant) {
            let held = self.world.held.remove(position);
            self.post(held.to, Content::Signal(held.message));
        }
    }
}
