//! The runs that have been seen, as trees that branch on the world's answers.
//!
//! An instance meets the same signal in the same condition in many states of a system. It is run
//! once, and from then on only its requests are played again.

use super::{Environment, Turn};
use crate::process::{self, Activation, Note, Outside, Request, Workspace};
use crate::state::interner::Interner;
use hashbrown::HashMap;
use sdlgen_sim::Halt;
use std::ops::Range;

/// When caching has not paid, this many roomfuls are run without it before it is tried again.
const PAUSE: usize = 15;

/// A run from one request up to the next.
struct RunSegment {
    request: Request,
    /// The fuel used since the run began.
    burnt: u32,
    /// Where they stand in [`StepCache::notes`]. Emptied once the environment has no more use for them.
    notes: Range<u32>,
    /// A transition begins in it.
    moves: bool,
    /// The first answer that was given, and the leg after it. Most requests never get another.
    next: Option<(u64, u32)>,
}

#[derive(Default)]
pub(super) struct StepCache {
    roots: HashMap<Activation, u32>,
    legs: Vec<RunSegment>,
    /// The leg after any other answer.
    branches: HashMap<(u32, u64), u32>,
    notes: Vec<Note>,
    /// Each leg of the present run so far, and its answer.
    trail: Vec<(u32, u64)>,
    /// How many runs it has played whole.
    replays: usize,
    pub real_runs: usize,
    /// It keeps nothing until it has been cleared this many times.
    pause: usize,
}

impl StepCache {
    pub fn size(&self) -> usize {
        let in_maps = (self.roots.len() + self.branches.len()) * 64;
        in_maps + size_of_val(&self.legs[..]) + size_of_val(&self.notes[..])
    }

    /// Whether runs come again often enough to be worth much room.
    pub fn is_useful(&self) -> bool {
        self.replays * 4 >= self.real_runs
    }

    /// It keeps its room.
    pub fn clear(&mut self) {
        self.pause = match self.pause {
            0 if self.is_useful() => 0,
            0 => PAUSE,
            left => left - 1,
        };
        self.roots.clear();
        self.legs.clear();
        self.branches.clear();
        self.notes.clear();
        self.replays = 0;
        self.real_runs = 0;
    }

    fn after(&self, leg: u32, answer: u64) -> Option<u32> {
        match self.legs[leg as usize].next? {
            (first, next) if first == answer => Some(next),
            _ => self.branches.get(&(leg, answer)).copied(),
        }
    }

    /// Adds a leg at the end of the trail.
    fn add(&mut self, occasion: Activation, request: Request, burnt: u32, notes: &[Note]) -> u32 {
        let id = self.legs.len() as u32;
        let first_note = self.notes.len() as u32;
        self.notes.extend_from_slice(notes);
        self.legs.push(RunSegment {
            request,
            burnt,
            notes: first_note..self.notes.len() as u32,
            moves: notes.iter().any(|note| note.is_transition()),
            next: None,
        });
        match self.trail.last() {
            None => _ = self.roots.insert(occasion, id),
            Some(&(last, answer)) => match &mut self.legs[last as usize].next {
                next @ None => *next = Some((answer, id)),
                Some(_) => _ = self.branches.insert((last, answer), id),
            },
        }
        id
    }
}

/// Gives a run the answers on the trail, whose requests have been met, and records it from there on.
struct Recorder<'r, 't, 'm, E> {
    turn: &'r mut Turn<'t, 'm, E>,
    occasion: Activation,
    fuel_at_start: u32,
    asked: usize,
}

impl<'m, E: Environment> Outside<'m> for Recorder<'_, '_, 'm, E> {
    fn interner(&mut self) -> &mut Interner<'m> {
        &mut self.turn.stepper.interner
    }

    fn answer(&mut self, request: Request, fuel: u32, notes: &[Note]) -> Result<u64, Halt> {
        let cache = &mut self.turn.stepper.cache;
        self.asked += 1;
        if let Some((_, answer)) = cache.trail.get(self.asked - 1) {
            return Ok(*answer);
        }
        let leg = cache.add(self.occasion, request, self.fuel_at_start - fuel, notes);
        self.turn.fuel = fuel;
        self.turn.follow(leg)
    }
}

/// A run that is not cached meets the world itself.
impl<'m, E: Environment> Outside<'m> for Turn<'_, 'm, E> {
    fn interner(&mut self) -> &mut Interner<'m> {
        &mut self.stepper.interner
    }

    #[inline]
    fn answer(&mut self, request: Request, fuel: u32, notes: &[Note]) -> Result<u64, Halt> {
        self.fuel = fuel;
        let by = self.world.instances[self.running].pid;
        for note in notes {
            if note.is_transition() {
                self.stepper.has_moved = true;
                self.world.instances[self.running].has_moved = true;
            }
            self.environment.note(by, *note);
        }
        self.meet(request)
    }
}

impl<E: Environment> Turn<'_, '_, E> {
    /// Plays the running instance's part, from the cache as far as that goes.
    pub(super) fn run(&mut self, occasion: Activation) -> Result<(), Halt> {
        let cache = &mut self.stepper.cache;
        if cache.pause > 0 {
            return self.run_really(occasion);
        }
        cache.trail.clear();
        let mut next = cache.roots.get(&occasion).copied();
        while let Some(id) = next {
            let leg = &self.stepper.cache.legs[id as usize];
            // Only a real run can tell where the fuel ends.
            let Some(fuel) = self.fuel.checked_sub(leg.burnt) else {
                break;
            };
            let is_last = matches!(leg.request, Request::End(_));
            let answer = self.follow(id)?;
            if is_last {
                self.fuel = fuel;
                self.stepper.cache.replays += 1;
                return Ok(());
            }
            next = self.stepper.cache.after(id, answer);
        }
        self.run_really(occasion)
    }

    #[inline(never)]
    fn run_really(&mut self, occasion: Activation) -> Result<(), Halt> {
        let codec = &self.system.instances;
        let fuel = self.fuel;
        self.stepper.cache.real_runs += 1;
        let kept = self.stepper.workspace.take();
        let mut workspace = kept.unwrap_or_else(|| Box::new(Workspace::new(self.layout.model)));
        let result = if self.stepper.cache.pause > 0 {
            process::run(codec, occasion, fuel, &mut workspace, self)
        } else {
            let mut recorder = Recorder {
                turn: self,
                occasion,
                fuel_at_start: fuel,
                asked: 0,
            };
            process::run(codec, occasion, fuel, &mut workspace, &mut recorder)
        };
        self.stepper.workspace = Some(workspace);
        result
    }

    /// Passes a leg's notes on, and meets its request.
    #[inline]
    fn follow(&mut self, id: u32) -> Result<u64, Halt> {
        let StepCache { legs, notes, .. } = &mut self.stepper.cache;
        let leg = &mut legs[id as usize];
        if leg.moves {
            self.stepper.has_moved = true;
            self.world.instances[self.running].has_moved = true;
        }
        if !leg.notes.is_empty() {
            let by = self.world.instances[self.running].pid;
            let mut are_known = true;
            for position in leg.notes.clone() {
                are_known &= self.environment.note(by, notes[position as usize]);
            }
            if are_known {
                leg.notes = 0..0;
            }
        }
        let request = leg.request;
        let answer = self.meet(request)?;
        self.stepper.cache.trail.push((id, answer));
        Ok(answer)
    }
}
