//! The values of a plan's conditions in one state.

use crate::analysis::watch::{Reading, Subject, Watched};
use crate::observations::{Observations, Violation};
use crate::properties::Goals;
use crate::state::interner::Interner;
use crate::state::world::World;
use crate::system::System;
use sdlgen_front::model::Value;

/// What the properties of whole runs need of a state.
#[derive(Default)]
pub(super) struct Truths {
    /// One bit for each `--home` that holds.
    pub home: Goals,
    /// For each `--leads-to`, whether its events hold.
    pub leads_to: Vec<[bool; 2]>,
}

struct Inspector<'i> {
    system: &'i System<'i>,
    world: &'i World,
    interner: &'i Interner<'i>,
    /// How many conditions have been looked at.
    count: usize,
}

impl Inspector<'_> {
    fn read(&self, reading: &Reading) -> Value {
        let position = self.world.receiver(reading.instance);
        let facts = position.map(|position| &self.interner[self.world.instances[position].id]);
        let stopped = self.system.model[reading.instance.process().unwrap_or_default()].stopped;
        match (
            facts.filter(|facts| Some(facts.state) != stopped),
            &reading.subject,
        ) {
            (Some(facts), Subject::State(is_meant)) => is_meant[facts.state].into(),
            (Some(facts), Subject::Variable(position)) => facts.watched[*position].clone(),
            _ => reading.absent.clone(),
        }
    }

    fn holds(&mut self, watched: &Watched<'_>) -> Result<bool, Violation> {
        let truth = watched
            .condition
            .holds(|probe| self.read(&watched.readings[probe]));
        self.count += 1;
        truth.map_err(|fault| Violation::Undefined(self.count - 1, fault.kind))
    }
}

impl Truths {
    /// Notes what is reached, and returns what is wrong.
    pub fn find(
        &mut self,
        system: &System<'_>,
        (id, world): (u32, &World),
        interner: &Interner<'_>,
        observations: &mut Observations,
    ) -> Result<(), Violation> {
        let watch = &system.watch;
        let mut inspector = Inspector {
            system,
            world,
            interner,
            count: 0,
        };
        self.home = 0;
        self.leads_to.clear();
        for (position, watched) in watch.always.iter().enumerate() {
            if !inspector.holds(watched)? {
                return Err(Violation::False(position));
            }
        }
        for (position, watched) in watch.reach.iter().enumerate() {
            if inspector.holds(watched)? {
                observations.reached.entry(position).or_insert(id);
            }
        }
        for (bit, watched) in (0..).zip(&watch.home) {
            self.home |= Goals::from(inspector.holds(watched)?).unbounded_shl(bit);
        }
        for [first, second] in &watch.leads_to {
            let mut holds = |event: &Option<Watched<'_>>| {
                event
                    .as_ref()
                    .map_or(Ok(false), |watched| inspector.holds(watched))
            };
            self.leads_to.push([holds(first)?, holds(second)?]);
        }
        Ok(())
    }
}
