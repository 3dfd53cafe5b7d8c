//! A world as a few bytes, equal for worlds that will behave alike. The zone comes first.

use super::interner::Interner;
use super::numbers::{put, put_pid, put_run, take, take_pid, take_run};
use super::world::{ABOVE_RANKS, Clock, Held, NEW, Present, Timed, World};
use super::zone::Zone;
use crate::analysis::links::LinkId;
use sdlgen_front::model::ProcessId;
use std::ops::Range;

/// Which parts the worlds of one search have.
pub(crate) struct WorldCodec {
    /// Zones have the time. Otherwise each deadline is stored, relative to now.
    pub has_zones: bool,
    /// The time itself is part of a state.
    pub keeps_time: bool,
    pub has_links: bool,
    pub counts_losses: bool,
    pub is_concurrent: bool,
    /// The processes whose next serial numbers matter, each up to which.
    pub numbered: Vec<(ProcessId, u64)>,
}

/// A world, and the bytes that it was read from. A step changes few of them.
#[derive(Default)]
pub(crate) struct Decoded {
    pub world: World,
    bytes: Vec<u8>,
    /// Where each instance's bytes begin, and the last one's end.
    instance_offsets: Vec<usize>,
    /// The same for the held signals.
    held_offsets: Vec<usize>,
}

/// A state's zone, and all the rest of it.
#[inline]
pub(crate) fn zone_and_rest(mut state: &[u8]) -> (&[u8], &[u8]) {
    (take_run(&mut state), state)
}

fn origin(position: usize) -> u16 {
    position.try_into().unwrap_or(NEW)
}

impl Decoded {
    /// The interner has forgotten what its numbers stand for, or it is to be a start.
    pub fn clear(&mut self) {
        self.world.instances.clear();
        self.world.held.clear();
    }

    #[inline]
    fn put_instances(&self, instances: &[Present], interner: &Interner<'_>, bytes: &mut Vec<u8>) {
        let before = &self.world.instances;
        let mut rest = instances;
        while let Some(next) = rest.first() {
            let first = usize::from(next.origin);
            let pairs = rest.iter().zip(before.get(first..).unwrap_or_default());
            let unchanged = pairs.take_while(|(now, then)| now.id == then.id).count();
            match unchanged {
                0 => put_run(bytes, interner.instance_bytes(next.id)),
                _ => self.copy(&self.instance_offsets, first..first + unchanged, bytes),
            }
            rest = &rest[unchanged.max(1)..];
        }
    }

    #[inline]
    fn put_held(&self, held: &[Held], interner: &Interner<'_>, bytes: &mut Vec<u8>) {
        let before = &self.world.held;
        let mut rest = held;
        while let Some(next) = rest.first() {
            let first = next.number as usize;
            let pairs = rest.iter().zip(before.get(first..).unwrap_or_default());
            let unchanged = pairs.take_while(|(now, then)| now == then).count();
            if unchanged == 0 {
                put(
                    bytes,
                    (next.link.0 * 2 + u32::from(next.is_to_oldest)).into(),
                );
                put_pid(bytes, next.from);
                put_pid(bytes, next.to);
                put_run(bytes, interner.message_bytes(next.message));
            } else {
                self.copy(&self.held_offsets, first..first + unchanged, bytes);
            }
            rest = &rest[unchanged.max(1)..];
        }
    }

    /// The bytes of some instances or signals that are as they were.
    #[inline]
    fn copy(&self, offsets: &[usize], items: Range<usize>, bytes: &mut Vec<u8>) {
        bytes.extend_from_slice(&self.bytes[offsets[items.start]..offsets[items.end]]);
    }
}

impl WorldCodec {
    /// `source` is where the step to this world began.
    pub fn encode(
        &self,
        world: &World,
        source: &Decoded,
        interner: &Interner<'_>,
        bytes: &mut Vec<u8>,
    ) {
        bytes.clear();
        put(bytes, world.zone.as_ref().map_or(0, Zone::length) as i128);
        if let Some(zone) = world.zone.as_ref().filter(|zone| zone.length() > 0) {
            zone.write(bytes);
        }
        put(bytes, world.settings as i128);
        if self.keeps_time {
            put(bytes, world.now.into());
        }
        if !self.has_zones {
            put(bytes, world.sampled_waits.into());
        }
        if self.counts_losses {
            put(bytes, world.losses.into());
        }
        for (process, highest) in &self.numbered {
            put(bytes, world.born[process.0].min(*highest).into());
        }
        put(bytes, world.instances.len() as i128);
        source.put_instances(&world.instances, interner, bytes);
        self.put_clocks(world, interner, bytes);
        if self.has_links {
            put(bytes, world.held.len() as i128);
            source.put_held(&world.held, interner, bytes);
        }
    }

    #[inline]
    fn put_clocks(&self, world: &World, interner: &Interner<'_>, bytes: &mut Vec<u8>) {
        let position = |number: u32| {
            let held = world.held.iter().position(|held| held.number == number);
            held.unwrap_or_default() as i128
        };
        put(bytes, world.clocks.len() as i128);
        for clock in &world.clocks {
            put(bytes, (clock.deadline - world.now).into());
            match clock.timed {
                Timed::Timer(timer) => put_run(bytes, interner.message_bytes(timer)),
                // No signal's bytes are empty.
                Timed::Earliest(number) | Timed::Latest(number) => {
                    let is_latest = matches!(clock.timed, Timed::Latest(_));
                    put_run(bytes, &[]);
                    put(bytes, position(number) * 2 + i128::from(is_latest));
                }
            }
        }
    }

    /// Into room that is already there.
    pub fn decode(&self, state: &[u8], interner: &mut Interner<'_>, decoded: &mut Decoded) {
        let (bounds, mut bytes) = zone_and_rest(state);
        let bytes = &mut bytes;
        let mut take_if = |is_there: bool| if is_there { take(bytes) } else { 0 };
        let world = &mut decoded.world;
        world.is_concurrent = self.is_concurrent;
        world.settings = take_if(true) as usize;
        world.now = take_if(self.keeps_time) as i64;
        world.sampled_waits = take_if(!self.has_zones) as u8;
        world.losses = take_if(self.counts_losses) as u32;
        world.born.clear();
        for (process, highest) in &self.numbered {
            let born = take(bytes) as u64;
            world.born.resize(process.0, ABOVE_RANKS);
            world
                .born
                .push(if born < *highest { born } else { ABOVE_RANKS });
        }
        decoded.take_instances(state, bytes, interner);
        let world = &mut decoded.world;
        take_clocks(bytes, interner, world);
        if self.has_zones {
            let zone = world.zone.get_or_insert_default();
            zone.read(world.clocks.len(), bounds);
        }
        decoded.take_held(bytes, interner);
    }
}

impl Decoded {
    /// States that follow each other in a search have most of their instances in common.
    #[inline]
    fn take_instances(&mut self, state: &[u8], bytes: &mut &[u8], interner: &mut Interner<'_>) {
        let count = take(bytes) as usize;
        let instances = &mut self.world.instances;
        instances.truncate(count);
        self.instance_offsets.clear();
        for position in 0..count {
            self.instance_offsets.push(state.len() - bytes.len());
            let run = take_run(bytes);
            let known = instances.get(position);
            if known.is_some_and(|present| interner.instance_bytes(present.id) == run) {
                continue;
            }
            let id = interner.instance_of(run);
            let present = Present {
                pid: interner[id].pid,
                id,
                origin: origin(position),
                has_moved: false,
            };
            match instances.get_mut(position) {
                Some(known) => *known = present,
                None => instances.push(present),
            }
        }
        self.instance_offsets.push(state.len() - bytes.len());
        self.bytes.clear();
        self.bytes.extend_from_slice(state);
    }

    /// Where there are no links, the bytes have ended, and that reads as 0.
    #[inline]
    fn take_held(&mut self, bytes: &mut &[u8], interner: &mut Interner<'_>) {
        let world = &mut self.world;
        world.held.clear();
        world.next_held = take(bytes) as u32;
        self.held_offsets.clear();
        for number in 0..world.next_held {
            self.held_offsets.push(self.bytes.len() - bytes.len());
            let link = take(bytes) as u32;
            world.held.push(Held {
                link: LinkId(link / 2),
                is_to_oldest: link % 2 == 1,
                from: take_pid(bytes),
                to: take_pid(bytes),
                message: interner.message_of(take_run(bytes)),
                number,
            });
        }
        self.held_offsets.push(self.bytes.len());
    }
}

#[inline]
fn take_clocks(bytes: &mut &[u8], interner: &mut Interner<'_>, world: &mut World) {
    world.clocks.clear();
    for position in 0..take(bytes) as usize {
        let deadline = world.now.saturating_add(take(bytes) as i64);
        let timed = match take_run(bytes) {
            [] => match take(bytes) as u32 {
                even if even % 2 == 0 => Timed::Earliest(even / 2),
                odd => Timed::Latest(odd / 2),
            },
            timer => Timed::Timer(interner.message_of(timer)),
        };
        world.clocks.push(Clock {
            deadline,
            timed,
            origin: origin(position),
        });
    }
}
