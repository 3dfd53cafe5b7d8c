//! Holds another program to a model.

mod json;
mod pipe;
mod report;
mod session;

pub use report::TestReport;

use crate::cover::scripts;
use crate::dialogue::{Dialogue, SECOND};
use crate::shrink::{recombine, shrink};
use crate::walk::{Generator, Situation, hash};
use crate::witness::Witness;
use pipe::Pipe;
use report::{Tally, report};
use sdlgen_explore::{Alphabet, Machine, Plan, Simulator};
use sdlgen_front::Model;
use sdlgen_front::ids::HashSet;
use sdlgen_front::limits::with_deep_stack;
use sdlgen_sim::{Script, Stimulus};
use session::{Deviation, Ending, Session};
use std::sync::atomic::AtomicBool;
use std::time::Duration;

/// After this many kinds of difference, more say little.
const MAX_KINDS: usize = 100;
/// In turns.
const SHRINKING_BUDGET: usize = 4000;
const MAX_RANDOM_LENGTH: usize = 60;
/// How often a random dialogue tries to steer round a turn that is known to go wrong.
const DETOURS: usize = 8;

pub struct TestOptions<'o> {
    /// For the shell.
    pub command: &'o str,
    /// The outputs that are not looked at.
    pub hidden: &'o [String],
    pub seed: u64,
    /// How many random ones follow those that cover the model.
    pub dialogues: usize,
    /// For each answer.
    pub timeout: Duration,
}

/// The program has died, hung or printed nonsense.
pub struct Trouble {
    pub message: String,
    /// A scenario up to there.
    pub trace: Option<String>,
    /// If not, it may never have run.
    pub has_answered: bool,
}

struct Tester<'t> {
    session: Session<'t>,
    generator: Generator<'t>,
    /// Each dialogue begins with these.
    prelude: &'t [Stimulus],
    strays: Vec<Deviation>,
    /// Hashes of the paths on which the program has strayed.
    known_paths: HashSet<u64>,
    tally: Tally,
}

fn stimuli(dialogue: &Dialogue) -> impl Iterator<Item = Stimulus> {
    dialogue
        .turns
        .iter()
        .filter_map(|turn| turn.stimulus.clone())
}

impl Tester<'_> {
    /// A program that chooses may not stray again, so the last run in which it did is kept.
    fn shrunk(&mut self, mut stray: Deviation) -> Result<Deviation, Trouble> {
        let alphabet = self.generator.alphabet;
        let after_prelude = |stray: &Deviation| {
            let mut dialogue = stray.dialogue.clone();
            dialogue
                .turns
                .drain(1..dialogue.turns.len().min(1 + self.prelude.len()));
            dialogue
        };
        let mut trouble = None;
        let first = after_prelude(&stray);
        let mut shows = |planned: &Dialogue| {
            let all = self.prelude.iter().cloned().chain(stimuli(planned));
            let ending = trouble
                .is_none()
                .then(|| self.session.play(planned.settings, all));
            match ending?.err()? {
                Ending::Strayed(again) if again.kind == stray.kind => stray = *again,
                Ending::Trouble(found) => return trouble.replace(found).and(None),
                _ => return None,
            }
            Some(after_prelude(&stray))
        };
        let settings = &alphabet.settings;
        let short = shrink(first, alphabet, settings, SHRINKING_BUDGET, &mut shows);
        if let Some(shorter) = recombine(&short, SHRINKING_BUDGET, &mut shows) {
            shrink(shorter, alphabet, settings, SHRINKING_BUDGET, &mut shows);
        }
        trouble.map_or(Ok(stray), Err)
    }

    fn note(&mut self, ending: Result<(), Ending>) -> Result<(), Trouble> {
        self.tally.dialogues += 1;
        let agreed = self.session.dialogue();
        if !agreed.turns.is_empty() {
            let witness = Witness::of(self.session.simulator.machine, &agreed);
            self.tally.coverage.add(&witness.coverage);
        }
        let stray = match ending {
            Ok(()) => return Ok(()),
            Err(Ending::Trouble(trouble)) => return Err(trouble),
            Err(Ending::Unjudged) => {
                self.tally.unjudged += 1;
                return Ok(());
            }
            Err(Ending::Strayed(stray)) => *stray,
        };
        match self
            .strays
            .iter()
            .position(|known| known.kind == stray.kind)
        {
            Some(known) if self.strays[known].dialogue.turns.len() > stray.dialogue.turns.len() => {
                self.strays[known] = self.shrunk(stray)?;
            }
            None if self.strays.len() < MAX_KINDS => {
                let shortest = self.shrunk(stray)?;
                self.strays.push(shortest);
            }
            _ => {}
        }
        Ok(())
    }

    /// The program may mind a signal that the model discards, and have a timer that the model has not.
    fn random_stimulus(&mut self, situation: &Situation) -> Option<Stimulus> {
        let generator = &mut self.generator;
        let alphabet = generator.alphabet;
        let longest = alphabet.waits.last().copied().unwrap_or(SECOND);
        let long_wait = Stimulus::Wait((longest / SECOND + 1).saturating_mul(SECOND));
        match generator.rng.u32(..20) {
            0 | 1 if situation.deadline.is_none() => Some(long_wait),
            2..5 if !alphabet.entrances.is_empty() => {
                let entrance = generator.rng.usize(..alphabet.entrances.len());
                generator.input(entrance, &situation.held)
            }
            _ => generator.stimulus(situation),
        }
    }

    /// It begins as a script does.
    fn random_dialogue(&mut self, settings: usize, beginning: &[Stimulus]) -> Result<(), Ending> {
        self.session.play(settings, beginning.iter().cloned())?;
        self.generator.refocus();
        for _ in 0..self.generator.rng.usize(1..=MAX_RANDOM_LENGTH) {
            let situation = self.session.situation(self.generator.rng.usize(..));
            let next = (0..DETOURS).find_map(|_| {
                let stimulus = self.random_stimulus(&situation)?;
                let forecast = self.session.forecast(Some(stimulus));
                let path = hash(forecast.path());
                (!forecast.is_empty() && !self.known_paths.contains(&path))
                    .then_some((forecast, path))
            });
            let Some((forecast, path)) = next else {
                break;
            };
            self.session
                .take(forecast)
                .inspect_err(|_| _ = self.known_paths.insert(path))?;
        }
        Ok(())
    }

    fn play_all(&mut self, scripts: &[Script], random: usize) -> Result<(), Trouble> {
        let all_settings = self.session.simulator.machine.settings();
        let mut agreed = Vec::new();
        for script in scripts {
            let settings = all_settings
                .iter()
                .position(|settings| *settings == script.settings);
            let settings = settings.unwrap_or_default();
            let ending = self.session.play(settings, script.stimuli.iter().cloned());
            agreed.extend(ending.is_ok().then_some((settings, &script.stimuli[..])));
            self.note(ending)?;
        }
        for _ in 0..random {
            let rng = &mut self.generator.rng;
            let known = rng.choice(&agreed).copied().filter(|_| rng.bool());
            let (settings, beginning) =
                known.unwrap_or_else(|| (self.generator.settings(), self.prelude));
            let ending = self.random_dialogue(settings, beginning);
            self.note(ending)?;
        }
        Ok(())
    }
}

/// Plays the program the dialogues that cover the model, and then random ones.
pub fn test(
    model: &Model,
    plan: &Plan,
    options: &TestOptions<'_>,
    is_interrupted: &AtomicBool,
) -> Result<TestReport, Trouble> {
    with_deep_stack(|| {
        let alphabet = Alphabet::new(model, plan);
        // The program is played the scenario of `--from` like any other.
        let from_the_start = Plan::default();
        let machine = Machine::new(model, &from_the_start, alphabet.settings.clone(), false);
        let pipe =
            Pipe::start(options.command, options.timeout, is_interrupted).map_err(|error| {
                Trouble {
                    message: format!("cannot start the shell: {error}"),
                    trace: None,
                    has_answered: false,
                }
            })?;
        let mut tester = Tester {
            session: Session::new(Simulator::new(&machine), &alphabet, pipe, options.hidden),
            generator: Generator::new(model, plan, &alphabet, options.seed),
            prelude: plan
                .from
                .as_ref()
                .map_or(&[], |prelude| &prelude.script.stimuli),
            strays: Vec::new(),
            known_paths: HashSet::default(),
            tally: Tally::default(),
        };
        // A command that does not work is told of before the dialogues are looked for.
        let ending = tester.session.start(0);
        tester.note(ending)?;
        let scripts = scripts(model, plan, |_| true, is_interrupted);
        tester.play_all(&scripts, options.dialogues)?;
        Ok(report(
            &machine,
            tester.strays,
            &tester.tally,
            tester.session.answers,
        ))
    })
}
