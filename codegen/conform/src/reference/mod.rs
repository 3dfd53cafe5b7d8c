//! Holds the search of two models, and the proof that a change is harmless, to a plain search:
//! two interpreters, half seconds, and no zones. `SEEDS=0..500` tries other models.

mod sheets;

use crate::harmless::is_harmless;
use crate::mutants::mutants;
use crate::product::{Extent, Product, Side};
use sdlgen_explore::search::Limits;
use sdlgen_explore::{Alphabet, Bounds, End, Plan};
use sdlgen_front::program::*;
use sdlgen_front::scenario::Reader;
use sdlgen_front::source::Source;
use sdlgen_front::{Model, lower_changed};
use sdlgen_sim::{Environment, Halt, Interpreter, Message, Stimulus};
use std::collections::{HashSet, VecDeque};

const MAX_STATES: usize = 150;

#[derive(Default, PartialEq)]
struct Outputs(Vec<(SignalId, Vec<Value>)>);

impl Environment for Outputs {
    fn output(&mut self, message: &Message) -> Result<(), Halt> {
        self.0.push((message.signal, message.values.clone()));
        Ok(())
    }

    fn ask(&mut self, _: Pid, _: ExternalId, _: &[Value]) -> Result<Vec<Value>, Halt> {
        Err(Halt::Abandoned)
    }
}

/// What the last stimulus gives, and the state after it.
fn play(program: &Program, stimuli: &[&Stimulus]) -> (Outputs, Result<String, Halt>) {
    let mut outputs = Outputs::default();
    let (mut interpreter, mut result) =
        Interpreter::start(program, Default::default(), &mut outputs);
    for stimulus in stimuli {
        outputs.0.clear();
        result = interpreter.apply(stimulus, &mut outputs);
    }
    (
        outputs,
        result.map(|()| format!("{:?}", interpreter.snapshot())),
    )
}

fn differ_plainly(programs: [&Program; 2], stimuli: &[Stimulus]) -> bool {
    let mut seen = HashSet::new();
    let mut pending = VecDeque::from([Vec::new()]);
    while let Some(path) = pending.pop_front().filter(|_| seen.len() < MAX_STATES) {
        let [(outputs, state), (other_outputs, other_state)] =
            programs.map(|program| play(program, &path));
        if outputs != other_outputs || state.is_ok() != other_state.is_ok() {
            return true;
        } else if let (Ok(one), Ok(other)) = (state, other_state)
            && seen.insert([one, other])
        {
            pending.extend(stimuli.iter().map(|next| [&path[..], &[next]].concat()));
        }
    }
    false
}

fn passes(program: &Program, scenario: &str) -> bool {
    let scenario = Reader::new(program)
        .read(Source::new("", scenario))
        .unwrap();
    sdlgen_sim::check(program, &scenario).mismatch.is_none()
}

/// A scenario that tells them apart, or else whether the search was whole.
fn search(models: [&Model; 2], plan: &Plan, alphabet: &Alphabet) -> Result<String, bool> {
    let product = Product::new(models.map(|model| Side {
        model,
        plan,
        alphabet,
    }));
    let limits = Limits {
        bounds: &Bounds {
            states: 3000,
            ..Bounds::default()
        },
        is_interrupted: &false.into(),
        progress: &|_, _| {},
    };
    let outcome = product.search(Extent::First, 1, limits);
    let found = outcome
        .divergences
        .first()
        .ok_or(outcome.end == End::Complete)?;
    Ok(found.dialogues[0].text(&product.machines[0]))
}

/// How many changes are told apart, proved the same by the search, and proved so without it.
fn judge(seed: u64) -> [usize; 3] {
    let text = sheets::sheet(seed);
    let mut counts = [0; 3];
    // A timer that is set to now in its own transition can go round, which takes a million steps to show.
    let goes_round = |line: &str| line.starts_with("input U") && line.contains("set(now, U)");
    if text.lines().any(goes_round) {
        return counts;
    }
    let model = sdlgen_front::load_texts(&[("a.sdl", &text)], &Default::default()).unwrap();
    let plan = Plan::default();
    let alphabet = Alphabet::new(&model, &plan);
    let send = |message: &Message| Stimulus::Send(Pid::new(ProcessId(0), 0), message.clone());
    let mut stimuli = Vec::from_iter(alphabet.inputs.iter().map(send));
    stimuli.push(Stimulus::Wait(500_000));
    for mutant in mutants(&model.program) {
        let line = text
            .lines()
            .nth(model.sources.line(mutant.span) as usize - 1);
        if line.is_some_and(|line| line.starts_with("provided")) {
            continue;
        }
        let changed = lower_changed(mutant.program(&model.program)).unwrap();
        let programs = [&model.program, &changed.program];
        let context = format!(
            "seed {seed}, {}\n{text}",
            mutant.listed(&model.program, "changed")
        );
        let is_proved = is_harmless(&model, &changed, &mutant, 200_000);
        counts[2] += usize::from(is_proved);
        match search([&model, &changed], &plan, &alphabet) {
            Ok(trace) => {
                assert_eq!(
                    programs.map(|program| passes(program, &trace)),
                    [true, false],
                    "{context}\n{trace}"
                );
                assert!(!is_proved, "{context}\n{trace}");
                counts[0] += 1;
            }
            Err(is_whole) => {
                assert!(
                    !(is_whole || is_proved) || !differ_plainly(programs, &stimuli),
                    "{context}"
                );
                counts[1] += usize::from(is_whole);
            }
        }
    }
    counts
}

#[test]
#[ignore = "long: `.ci/run` runs it"]
fn each_verdict_on_a_random_change_agrees_with_a_plain_search() {
    let seeds = std::env::var("SEEDS").unwrap_or("0..64".into());
    let (first, end) = seeds.split_once("..").unwrap();
    let seeds = Vec::from_iter(first.parse().unwrap()..end.parse().unwrap());
    let all = crate::parallel::map(&seeds, |seed| judge(*seed));
    let counts = [0, 1, 2].map(|kind| all.iter().map(|counts| counts[kind]).sum::<usize>());
    println!("told apart, the same, proved harmless: {counts:?}");
    assert!(counts.iter().all(|count| *count >= 20), "{counts:?}");
}
