//! One step of the interpreter, with each choice that the flags leave to links and the environment.

use crate::systems::{Flags, Link};
use sdlgen_front::model::*;
use sdlgen_front::program::Hop;
use sdlgen_front::scenario::{Fate, Release};
use sdlgen_sim::{Environment, Halt, Interpreter, Message, Note, Settings, Stimulus};
use std::collections::BTreeSet;

pub const TICKS_A_SECOND: i64 = 2;
/// In microseconds.
pub const TICK: i64 = 1_000_000 / TICKS_A_SECOND;

/// A stimulus, or the start, and the choices within its step.
#[derive(Clone, Debug, Default)]
pub struct Step {
    pub stimulus: Option<Stimulus>,
    /// Each one that is made, and how many there are.
    pub choices: Vec<(usize, usize)>,
}

/// The sender and the receiver.
pub type Pair = (Pid, Pid);

#[derive(Clone, Debug)]
pub struct Held {
    pub pair: Pair,
    pub link: Link,
    /// In ticks, if its delay has bounds.
    pub age: i64,
}

/// What has happened in the last step.
#[derive(Clone, Default)]
pub struct Record {
    pub notes: Vec<(Pid, Note)>,
    /// Where each signal that left stands among the notes.
    pub outputs: Vec<(usize, SignalId)>,
    pub lost: BTreeSet<Pair>,
    pub delivered: BTreeSet<Pair>,
    /// A link was given more than it may hold.
    pub has_overflowed: bool,
}

pub struct Outside<'a> {
    model: &'a Model,
    flags: &'a Flags,
    /// As the interpreter has them.
    pub held: Vec<Held>,
    pub losses: u32,
    pub stopped: BTreeSet<Pid>,
    pub record: Record,
    pub choices: Vec<(usize, usize)>,
    chosen: usize,
    /// How many copies of a duplicated signal have yet to get their fates.
    copies: usize,
}

impl Outside<'_> {
    fn choose(&mut self, count: usize) -> usize {
        if self.chosen == self.choices.len() {
            self.choices.push((0, count));
        }
        self.chosen += 1;
        self.choices[self.chosen - 1].0
    }

    fn begin(&mut self, step: &Step) {
        self.choices.clone_from(&step.choices);
        self.chosen = 0;
        self.record = Record::default();
    }

    /// The release of the held signal at this position.
    pub fn release(held: &[(Pid, Message)], position: usize) -> Stimulus {
        let (to, message) = &held[position];
        let mut release = Release {
            hops: Vec::from_iter(message.hop(*to)),
            serials: [message.sender.serial(), to.serial()],
            overtaken: 0,
        };
        let fits = |(to, older): &&(Pid, Message)| release.fits(older.signal, older.sender, *to);
        release.overtaken = held[..position].iter().filter(fits).count();
        Stimulus::Release(release)
    }

    fn apply(
        &mut self,
        interpreter: &mut Interpreter<'_>,
        stimulus: &Stimulus,
    ) -> Result<(), Halt> {
        match stimulus {
            Stimulus::Release(release) => {
                let held = interpreter.snapshot().held;
                let fits = |position: &usize| {
                    let (to, message) = &held[*position];
                    release.fits(message.signal, message.sender, *to)
                };
                self.held
                    .remove((0..held.len()).filter(fits).nth(release.overtaken).unwrap());
            }
            Stimulus::Advance(_) => {
                for held in &mut self.held {
                    held.age += i64::from(held.link.bounds.is_some());
                }
            }
            _ => {}
        }
        interpreter.apply(stimulus, self)
    }

    /// The instance that a signal to this address is for.
    fn receiver(&self, to: Pid) -> Pid {
        let process = to.process().unwrap();
        let instances =
            (1..=self.model[process].initial as u64).map(|serial| Pid::new(process, serial));
        let oldest = instances
            .into_iter()
            .find(|pid| !self.stopped.contains(pid));
        oldest.filter(|_| to.serial() == 0).unwrap_or(to)
    }
}

impl Environment for Outside<'_> {
    fn output(&mut self, message: &Message) -> Result<(), Halt> {
        self.record
            .outputs
            .push((self.record.notes.len(), message.signal));
        Ok(())
    }

    /// Only `decision any` asks, and it has two ways.
    fn ask(&mut self, _: Pid, _: ExternalId, _: &[Value]) -> Result<Vec<Value>, Halt> {
        Ok(vec![Value::Int(self.choose(2) as i128)])
    }

    fn note(&mut self, by: Pid, note: &Note) {
        if matches!(note, Note::Stopped) {
            self.stopped.insert(by);
        }
        if !matches!(note, Note::Time(_) | Note::Statement(_)) {
            self.record.notes.push((by, note.clone()));
        }
    }

    fn fate(&mut self, hop: Hop, from: Pid, to: Pid) -> Fate {
        let flags = self.flags;
        let pair = (from, self.receiver(to));
        let [from, to] = [hop.from, hop.to].map(|process| &*self.model[process].name.text);
        let link = flags.link(from, to, pair.0 == pair.1);
        let ahead = self.held.iter().filter(|held| held.pair == pair).count();
        let is_copy = self.copies > 0;
        self.copies = self.copies.saturating_sub(1);
        let is_in_vain = pair.1.serial() == 0 || self.stopped.contains(&pair.1);
        let can_hold = flags.is_concurrent || link.is_delayed;
        let is_full = can_hold && ahead >= flags.most_held && !is_in_vain;
        let overflows = is_full && flags.loses_when_full;
        let can_be_quick =
            link.bounds.is_none_or(|(min, _)| min == 0) && (ahead == 0 || link.can_reorder);
        let may_lose =
            link.can_lose && !is_copy && flags.most_lost.is_none_or(|most| self.losses < most);
        let open = [
            (Fate::Pass, can_be_quick && !flags.is_concurrent),
            (Fate::Hold, can_hold && !overflows),
            (Fate::Lose, may_lose || overflows),
            (Fate::Duplicate, link.can_duplicate && !is_copy),
        ];
        let open = open.into_iter().filter(|(_, is_open)| *is_open);
        let open: Vec<Fate> = open
            .map(|(fate, _)| fate)
            .take(if is_in_vain { 1 } else { 4 })
            .collect();
        let fate = open[self.choose(open.len())];
        match fate {
            Fate::Pass => {}
            Fate::Hold => {
                self.record.has_overflowed |= is_full;
                self.held.push(Held { pair, link, age: 0 });
            }
            Fate::Lose => self.losses += u32::from(!overflows && flags.most_lost.is_some()),
            Fate::Duplicate => self.copies = 2,
        }
        match fate {
            _ if !link.can_lose => false,
            Fate::Lose => self.record.lost.insert(pair),
            _ => self.record.delivered.insert(pair),
        };
        fate
    }
}

/// Runs a path from the start, since an interpreter cannot be copied.
pub fn run<'a>(
    model: &'a Model,
    flags: &'a Flags,
    path: &[Step],
) -> (Interpreter<'a>, Outside<'a>, Result<(), Halt>) {
    let mut outside = Outside {
        model,
        flags,
        held: Vec::new(),
        losses: 0,
        stopped: BTreeSet::new(),
        record: Record::default(),
        choices: Vec::new(),
        chosen: 0,
        copies: 0,
    };
    let settings = Settings {
        is_concurrent: flags.is_concurrent,
        ..Settings::default()
    };
    outside.begin(&path[0]);
    let (mut interpreter, mut result) = Interpreter::start(&model.program, settings, &mut outside);
    for step in &path[1..] {
        outside.begin(step);
        result = outside.apply(&mut interpreter, step.stimulus.as_ref().unwrap());
    }
    (interpreter, outside, result)
}
