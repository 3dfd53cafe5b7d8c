//! Paths as scenarios.

use crate::chooser::Chooser;
use crate::observations::{Move, Target};
use crate::state::world::World;
use crate::stepper::{Push, Stepper};
use crate::system::System;
use hashbrown::HashSet;
use sdlgen_front::program::{Hop, Pid, ProcessId, SignalId};
use sdlgen_front::scenario::{Fate, Release};
use sdlgen_sim::trace::{setting_lines, stimulus_line};
use sdlgen_sim::{Halt, Stimulus};
use std::ops::RangeBounds;

/// What the time before a step comes to.
#[derive(Clone, Copy, PartialEq)]
enum Pause {
    /// No timer's deadline is in it.
    Quiet,
    /// Timers fire at its end.
    Firing,
    /// Timers are due at its end, and have yet to fire.
    Due,
}

struct WrittenStep {
    pause: Pause,
    micros: i64,
    lines: Vec<String>,
}

pub(super) struct Trace {
    steps: Vec<WrittenStep>,
    pub targets: Vec<Target>,
}

/// A signal that the interpreter's links will hold. It keeps them in the order sent, and for ever.
struct Sent {
    number: u32,
    signal: SignalId,
    from: Pid,
    address: Pid,
}

/// Takes the steps again, with serial numbers in the place of ranks.
struct Writer<'w> {
    system: &'w System<'w>,
    stepper: Stepper<'w>,
    chooser: Chooser<'w>,
    world: World,
    held: Vec<Sent>,
}

/// A `pass` line is needed only where something else becomes of a like signal later in its step.
fn without_needless_passes(lines: Vec<String>) -> Vec<String> {
    let hop_after = |fate: Fate, line: &str| line.strip_prefix(fate.verb()).map(String::from);
    let mut troubled = HashSet::new();
    let mut kept = Vec::new();
    for line in lines.into_iter().rev() {
        let troubles = [Fate::Lose, Fate::Hold, Fate::Duplicate];
        troubled.extend(troubles.into_iter().find_map(|fate| hop_after(fate, &line)));
        if hop_after(Fate::Pass, &line).is_none_or(|hop| troubled.contains(&hop)) {
            kept.push(line);
        }
    }
    kept.reverse();
    kept
}

impl Writer<'_> {
    fn has_one(&self, process: ProcessId) -> bool {
        let model = self.system.model;
        model[process].maximum == 1 || !model.program.has_several(process)
    }

    /// Without a serial number, where its process has one instance at a time.
    fn shortest_address(&self, pid: Pid) -> Pid {
        match pid.process() {
            Some(process) if self.has_one(process) => Pid::new(process, 0),
            _ => pid,
        }
    }

    fn release(&mut self, position: usize) -> Option<Release> {
        let number = self.world.held[position].number;
        let position = self.held.iter().position(|sent| sent.number == number)?;
        let sent = self.held.remove(position);
        let ends = [sent.from, sent.address].map(|pid| self.shortest_address(pid));
        let mut release = Release {
            hops: vec![Hop {
                from: sent.from.process()?,
                to: sent.address.process()?,
                signal: sent.signal,
            }],
            serials: ends.map(Pid::serial),
            overtaken: 0,
        };
        let older = self.held[..position].iter();
        release.overtaken = older
            .filter(|older| release.fits(older.signal, older.from, older.address))
            .count();
        Some(release)
    }

    fn stimulus(&mut self, push: Push) -> Option<Stimulus> {
        let address =
            |instance: u32| self.shortest_address(self.world.instances[instance as usize].pid);
        match push {
            Push::Input { input, instance } => {
                let pid = address(instance);
                let to = match self.world.is_concurrent {
                    true => pid,
                    false => Pid::new(pid.process()?, 0),
                };
                Some(Stimulus::Send(
                    to,
                    self.system.alphabet.inputs[input as usize].clone(),
                ))
            }
            Push::Release(position) => self.release(position as usize).map(Stimulus::Release),
            Push::Fire(instance) => Some(Stimulus::Timeout(address(instance))),
            Push::Idle | Push::Timeout | Push::Wait(_) => None,
        }
    }

    fn note_held_from(&mut self, first: u32) {
        let new = self.world.held.iter().filter(|held| held.number >= first);
        self.held.extend(new.map(|held| Sent {
            number: held.number,
            signal: self.stepper.interner.message(held.message).signal,
            from: held.from,
            address: held.address(),
        }));
        self.held.sort_by_key(|sent| sent.number);
    }

    fn write(&mut self, step: &Move) -> WrittenStep {
        let program = &self.system.model.program;
        let first_lines = match step.push {
            Some(push) => Vec::from_iter(
                self.stimulus(push)
                    .map(|stimulus| stimulus_line(program, &stimulus)),
            ),
            None if self.system.plan.from.is_some() => Vec::new(),
            None => setting_lines(program, &self.system.alphabet.settings[step.settings]),
        };
        self.chooser.lines = Some(first_lines);
        self.chooser.answers.clone_from(&step.answers);
        let before = self.world.now;
        let first_held = self.world.next_held;
        let result =
            self.chooser
                .begin(&mut self.stepper, &mut self.world, step.settings, step.push);
        self.note_held_from(first_held);
        self.chooser.finish(&mut self.stepper, &mut self.world);
        let mut lines = without_needless_passes(self.chooser.lines.take().unwrap_or_default());
        if let Err(Halt::Fault(fault)) = result {
            lines.push(format!("fault {}", fault.kind.name()));
        }
        let is_timer_due = self.world.due().iter().any(|clock| clock.timer().is_some());
        let pause = match (step.push, result) {
            (Some(Push::Timeout), Ok(true) | Err(_)) => Pause::Firing,
            (Some(Push::Timeout), _) if is_timer_due => Pause::Due,
            _ => Pause::Quiet,
        };
        WrittenStep {
            pause,
            micros: step.push.map_or(0, |_| self.world.now - before),
            lines,
        }
    }
}

impl Trace {
    /// `None` if no waits in whole microseconds fit the steps.
    pub fn new(system: &System<'_>, path: &[Move]) -> Option<Self> {
        let mut writer = Writer {
            system,
            stepper: Stepper::new(system),
            chooser: Chooser::new(system),
            world: World::default(),
            held: Vec::new(),
        };
        let mut steps = Vec::new();
        let mut targets = Vec::new();
        for step in path {
            steps.push(writer.write(step));
            targets.extend(&writer.chooser.targets);
        }
        if let Some(history) = writer.world.zone.and_then(|zone| zone.history) {
            for (step, micros) in steps.iter_mut().skip(1).zip(history.waits()?) {
                step.micros = micros;
            }
        }
        Some(Self { steps, targets })
    }

    /// The lines of some of its steps. Time in which nothing happens is one line.
    pub fn lines(&self, system: &System<'_>, steps: impl RangeBounds<usize>) -> Vec<String> {
        let line = |stimulus: Stimulus| stimulus_line(&system.model.program, &stimulus);
        let mut lines = Vec::new();
        let mut micros = 0;
        for (_, step) in self
            .steps
            .iter()
            .enumerate()
            .filter(|(position, _)| steps.contains(position))
        {
            micros += step.micros;
            match step.pause {
                Pause::Quiet if step.lines.is_empty() || micros == 0 => {}
                Pause::Due => lines.push(line(Stimulus::Advance(std::mem::take(&mut micros)))),
                Pause::Quiet | Pause::Firing => {
                    lines.push(line(Stimulus::Wait(std::mem::take(&mut micros))))
                }
            }
            lines.extend_from_slice(&step.lines);
        }
        lines.extend((micros > 0).then(|| line(Stimulus::Wait(micros))));
        lines
    }
}

/// With the lines of the scenario that the search started from.
pub(super) fn scenario(system: &System<'_>, lines: &[String]) -> String {
    let before = system.plan.from.iter().flat_map(|prelude| &prelude.lines);
    before
        .chain(lines)
        .map(|line| format!("{line}\n"))
        .collect()
}
