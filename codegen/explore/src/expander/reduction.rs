//! Partial-order reduction, by stubborn sets of instances.
//!
//! No step of another instance can enable a step of such a set, disable one, or fail to commute with
//! one. So the set's steps may come first, and the other orders are left out. The set changes no
//! condition, and the search puts no step off for ever. That keeps each fault, each value of a
//! condition, and whether an instance can move again.

use super::pushes::{is_instant, owner};
use crate::analysis::independence::Party;
use crate::state::interner::Interner;
use crate::state::world::World;
use crate::stepper::Push;
use crate::system::System;

/// One bit for each instance, by its position.
pub(super) type Instances = u128;

fn members(mut set: Instances) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(position)
    })
}

/// It keeps its room from state to state.
#[derive(Default)]
pub(super) struct Reduction {
    /// For each instance, those that must be in a set with it. 0 until that has been asked for.
    needs: Vec<Instances>,
    /// For each instance, how many pushes it has.
    counts: Vec<usize>,
    /// A set with one of these is no better than those that have been tried.
    spent: Instances,
}

/// One state, as the reduction looks at it.
struct View<'v> {
    system: &'v System<'v>,
    world: &'v World,
    interner: &'v Interner<'v>,
}

impl View<'_> {
    #[inline]
    fn party(&self, instance: usize) -> &Party {
        let process = self.world.instances[instance].pid.process();
        &self.system.independence.parties[process.unwrap_or_default().0]
    }

    fn group(&self, group: usize) -> Instances {
        let all = 0..self.world.instances.len();
        let inside = all.filter(|instance| self.party(*instance).group == group);
        inside.fold(0, |set, instance| set | 1 << instance)
    }

    /// Its group, and whoever can give it a signal that it could take next.
    fn needs(&self, instance: usize) -> Instances {
        let world = self.world;
        let party = self.party(instance);
        let mut needs = match party.is_apart {
            true => 1 << instance,
            false => self.group(party.group),
        };
        for inlet in &party.inlets {
            let link = &self.system.links[inlet.link];
            if self.system.model[inlet.from].is_created {
                needs |= self.group(self.system.independence.parties[inlet.from.0].group);
                continue;
            }
            for sender in world
                .instances_of(inlet.from)
                .filter(|_| !link.course.is_loop)
            {
                let present = world.instances[sender];
                let queue = (inlet.link, present.pid, world.instances[instance].pid);
                let has_next = || !link.can_reorder && world.is_holding(queue);
                if inlet.is_open[self.interner[present.id].state] && !has_next() {
                    needs |= 1 << sender;
                }
            }
        }
        needs
    }
}

impl Reduction {
    /// The least stubborn set with this instance, and how many pushes it has, if those are fewer than `most`.
    fn close(&mut self, view: &View<'_>, seed: usize, most: usize) -> Option<(Instances, usize)> {
        let mut set: Instances = 0;
        let mut pending: Instances = 1 << seed;
        let mut count = 0;
        while let Some(instance) = members(pending).next() {
            count += self.counts[instance];
            if count >= most || view.party(instance).is_visible {
                return None;
            }
            if self.needs[instance] == 0 {
                self.needs[instance] = view.needs(instance);
            }
            set |= 1 << instance;
            pending = (pending | self.needs[instance]) & !set;
            if pending & self.spent != 0 {
                return None;
            }
        }
        Some((set, count))
    }

    /// The instances whose pushes will do, if that leaves some out.
    pub fn stubborn_set(
        &mut self,
        system: &System<'_>,
        world: &World,
        interner: &Interner<'_>,
        pushes: &[Push],
    ) -> Option<Instances> {
        let count = world.instances.len();
        let is_in_order = !world.is_concurrent && !world.due().is_empty();
        if system.independence.parties.is_empty() || count > Instances::BITS as usize || is_in_order
        {
            return None;
        }
        self.spent = 0;
        self.needs.clear();
        self.needs.resize(count, 0);
        self.counts.clear();
        self.counts.resize(count, 0);
        let mut enabled: Instances = 0;
        let mut receivers: Instances = 0;
        let mut urgent: Instances = 0;
        for &push in pushes {
            if let Some(instance) = owner(world, push) {
                self.counts[instance] += 1;
                enabled |= 1 << instance;
                receivers |= Instances::from(matches!(push, Push::Release(_))) << instance;
                urgent |= Instances::from(is_instant(system, world, push)) << instance;
            }
        }
        let view = View {
            system,
            world,
            interner,
        };
        // Time passing is a step of no instance. It must wait for the set, or be nothing to it.
        let ignores_time = |set: Instances| {
            !system.independence.has_timers
                || set & urgent != 0
                || !members(set).any(|instance| view.party(instance).is_timed)
        };
        // Emptying links first keeps them from filling up.
        for seeds in [receivers, enabled & !receivers] {
            let mut best = None;
            let mut fewest = pushes.len();
            for seed in members(seeds) {
                match self.close(&view, seed, fewest) {
                    Some((set, _)) if !ignores_time(set) => continue,
                    Some((set, count)) => {
                        best = Some(set);
                        fewest = count;
                    }
                    None => {}
                }
                self.spent |= 1 << seed;
            }
            if best.is_some() {
                return best;
            }
        }
        None
    }
}
