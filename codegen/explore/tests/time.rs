//! Zones against brute force: random processes with three timers, searched in small whole ticks.

use sdlgen_explore::{Bounds, explore};
use sdlgen_front::scenario::Reader;
use sdlgen_front::source::Source;
use sdlgen_front::{Model, Options};
use std::collections::BTreeSet;

const STATES: usize = 7;
const TIMERS: usize = 3;
/// The timers come first.
const SIGNALS: [&str; 5] = ["T0", "T1", "T2", "A", "B"];
const TICKS_A_UNIT: u32 = 6;
/// The lines of the sheet before its first transition.
const HEAD: usize = 3;

/// A timer is set for this many units, or reset.
type Setting = (usize, Option<u32>);

struct Transition {
    state: usize,
    signal: usize,
    settings: Vec<Setting>,
    next: usize,
}

fn transitions(random: &mut fastrand::Rng) -> Vec<Transition> {
    let mut all = Vec::new();
    for state in 0..STATES {
        for signal in 0..SIGNALS.len() {
            let count = random.usize(..3);
            let setting = |_| {
                (
                    random.usize(..TIMERS),
                    Some(random.u32(..5)).filter(|ticks| *ticks > 0),
                )
            };
            let settings = (0..count).map(setting).collect();
            let next = random.usize(..STATES);
            if signal < TIMERS || random.u8(..3) == 0 {
                all.push(Transition {
                    state,
                    signal,
                    settings,
                    next,
                });
            }
        }
    }
    all
}

/// `unit` is in seconds. Each transition has a line of its own.
fn model(transitions: &[Transition], unit: f64) -> Model {
    let mut text = format!(
        "signal A, B;\nprocess P; timer T0, T1, T2;\nstart; set(now + {:.3}, T0); set(now + {:.3}, T1); nextstate S0;\n",
        2.0 * unit,
        3.0 * unit
    );
    for transition in transitions {
        text += &format!(
            "state S{}; input {};",
            transition.state, SIGNALS[transition.signal]
        );
        for (timer, units) in &transition.settings {
            text += &match units {
                Some(units) => format!(" set(now + {:.3}, T{timer});", f64::from(*units) * unit),
                None => format!(" reset(T{timer});"),
            };
        }
        text += &format!(" nextstate S{};\n", transition.next);
    }
    sdlgen_front::load_texts(&[("p.sdl", &(text + "endprocess;"))], &Options::default()).unwrap()
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Moment {
    state: usize,
    /// The ticks that each has left and its number, the next to fire first.
    timers: Vec<(u32, usize)>,
}

impl Moment {
    fn take(&mut self, signal: usize, transitions: &[Transition], taken: &mut BTreeSet<usize>) {
        let Some(at) = transitions
            .iter()
            .position(|transition| transition.state == self.state && transition.signal == signal)
        else {
            return;
        };
        taken.insert(at);
        self.state = transitions[at].next;
        for (timer, units) in &transitions[at].settings {
            self.timers.retain(|running| running.1 != *timer);
            self.timers
                .extend(units.map(|unit| (unit * TICKS_A_UNIT, *timer)));
            self.timers.sort_by_key(|timer| timer.0);
        }
    }
}

fn taken_by_brute_force(
    transitions: &[Transition],
    lets_time_pass_freely: bool,
) -> BTreeSet<usize> {
    let timers = vec![(2 * TICKS_A_UNIT, 0), (3 * TICKS_A_UNIT, 1)];
    let mut pending = vec![Moment { state: 0, timers }];
    let mut seen = BTreeSet::new();
    let mut taken = BTreeSet::new();
    while let Some(mut moment) = pending.pop() {
        if !seen.insert(moment.clone()) {
            continue;
        }
        for signal in TIMERS..SIGNALS.len() {
            pending
                .push_mut(moment.clone())
                .take(signal, transitions, &mut taken);
        }
        let first = moment.timers.first().filter(|_| !lets_time_pass_freely);
        let ticks = first.map_or(1, |running| running.0);
        moment.timers.iter_mut().for_each(|timer| timer.0 -= ticks);
        while moment.timers.first().is_some_and(|timer| timer.0 == 0) {
            let (_, timer) = moment.timers.remove(0);
            moment.take(timer, transitions, &mut taken);
        }
        pending.push(moment);
    }
    taken
}

#[test]
#[ignore = "long: `.ci/run` runs it"]
fn zones_reach_what_ticks_reach_whatever_the_unit_and_their_traces_replay() {
    let mut needing_zones = 0;
    for seed in 0..150 {
        let transitions = transitions(&mut fastrand::Rng::with_seed(seed));
        let expected = taken_by_brute_force(&transitions, true);
        needing_zones += usize::from(expected != taken_by_brute_force(&transitions, false));
        let mut counts = BTreeSet::new();
        for unit in [0.007, 3600.0] {
            let model = model(&transitions, unit);
            let findings = explore(&model, &Bounds::default(), &false.into(), |_, _| {});
            assert!(findings.is_proof(), "seed {seed}");
            counts.insert(findings.states);

            let mut taken: BTreeSet<usize> = (0..transitions.len()).collect();
            for span in &findings.missed {
                taken.remove(&(model.sources.line(*span) as usize - HEAD - 1));
            }
            assert_eq!(taken, expected, "seed {seed}");

            let mut replayed = BTreeSet::new();
            let mut reader = Reader::new(&model.program);
            for text in &findings.cover {
                let run = sdlgen_sim::check(
                    &model.program,
                    &reader.read(Source::new("c.scn", text)).unwrap(),
                );
                assert_eq!(run.mismatch, None, "seed {seed}");
                replayed.extend(run.coverage.marks);
            }
            assert_eq!(replayed.len(), taken.len() + 1, "seed {seed}");
        }
        assert_eq!(counts.len(), 1, "seed {seed}");
    }
    assert!(needing_zones >= 10, "{needing_zones}");
}
