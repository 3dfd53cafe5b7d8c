//! Signals between instances, which a link may lose, hold or duplicate.

use super::Interpreter;
use super::world::Content;
use crate::{Environment, Message, Note};
use sdlgen_front::program::Pid;
use sdlgen_front::scenario::Fate;

impl Interpreter<'_> {
    pub(super) fn transmit(&self, to: Pid, message: &Message, environment: &mut impl Environment) {
        let sender = message.sender;
        let is_concurrent = self.world.borrow().settings.is_concurrent;
        let receiver = match is_concurrent {
            true => self.receiver(to),
            false => Some(to),
        };
        let Some((to, hop)) = receiver.zip(message.hop(to)) else {
            return environment.note(to, &Note::Discarded(message.clone()));
        };
        let mut world = self.world.borrow_mut();
        let mut copies = 1_usize;
        while copies > 0 {
            copies -= 1;
            let copy = message.clone();
            let fate = environment.fate(hop, sender, to);
            if fate == Fate::Pass {
                environment.note(sender, &Note::Passed(message.clone(), to));
            }
            match fate {
                Fate::Pass if is_concurrent => world.held.push((to, copy)),
                Fate::Pass => world.enqueue(to, Content::Signal(copy)),
                Fate::Lose => environment.note(sender, &Note::Lost(copy, to)),
                Fate::Hold => {
                    environment.note(sender, &Note::Held(copy.clone()));
                    world.held.push((to, copy));
                }
                Fate::Duplicate => {
                    environment.note(sender, &Note::Duplicated(copy));
                    copies += 2;
                }
            }
        }
    }

    /// Resolves an address to one instance. Without a serial number it means the oldest, even one that has not
    /// started yet.
    fn receiver(&self, to: Pid) -> Option<Pid> {
        if to.serial() != 0 {
            return Some(to);
        }
        let world = self.world.borrow();
        let running = self.instances.iter().map(|(instance, _)| instance.pid);
        let starting = world.queue.iter().map(|delivery| delivery.to);
        running.chain(starting).find(|pid| to.covers(*pid))
    }
}
