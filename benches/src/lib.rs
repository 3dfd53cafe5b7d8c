//! What the workloads in `bin` share. Each plays one script to a generated machine or to a hand-written one.

use std::hint::black_box;
use std::process::ExitCode;

pub const MILLISECOND: u64 = 1_000;
pub const SECOND: u64 = 1_000_000;

/// Events, each a number of microseconds after the last.
pub type Script<I> = [(u64, I)];

/// A fixed pseudo-random sequence, for building a script.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: usize) -> usize {
        let scaled = self.0.wrapping_mul(6364136223846793005);
        self.0 = scaled.wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % bound
    }
}

/// Of all that a machine has sent, in order.
#[derive(Debug, Default, PartialEq)]
pub struct Checksum(u64);

impl Checksum {
    #[inline]
    pub fn add(&mut self, signal: u64, values: u64) {
        self.0 = self.0.wrapping_mul(31).wrapping_add(values << 8 | signal);
    }
}

/// The script in the generated machine's own signals.
pub fn converted<I: Copy, M>(script: &Script<I>, convert: fn(I) -> Option<M>) -> Vec<(u64, M)> {
    let event = |&(delay, input): &(u64, I)| (delay, convert(input).expect("values in range"));
    script.iter().map(event).collect()
}

pub fn play<M, I>(
    machine: &mut M,
    script: &Script<I>,
    rounds: u64,
    sum: &mut Checksum,
    step: impl Fn(&mut M, u64, &I, &mut Checksum),
) {
    let mut now = 0;
    for _ in 0..rounds {
        for (delay, input) in script {
            now += delay;
            step(black_box(&mut *machine), now, black_box(input), sum);
        }
    }
}

/// It plays a script for a number of rounds.
type Form<I> = fn(&Script<I>, u64, &mut Checksum);

pub struct Forms<I> {
    pub script: fn() -> Vec<(u64, I)>,
    pub generated: Form<I>,
    pub by_hand: Form<I>,
}

impl<I> Forms<I> {
    /// The checksum, and the number of events.
    fn run(&self, form: Form<I>, rounds: u64) -> (Checksum, u64) {
        let script = (self.script)();
        let mut sum = Checksum::default();
        form(&script, rounds, &mut sum);
        (sum, rounds * script.len() as u64)
    }

    pub fn run_as_asked(&self) -> ExitCode {
        let arguments: Vec<String> = std::env::args().collect();
        let form = match arguments.get(1).map(String::as_str) {
            Some("sdlgen") => Some(self.generated),
            Some("hand") => Some(self.by_hand),
            _ => None,
        };
        let rounds = arguments.get(2).and_then(|text| text.parse().ok());
        let Some((form, rounds)) = form.zip(rounds) else {
            eprintln!("usage: WORKLOAD sdlgen|hand ROUNDS");
            return ExitCode::from(2);
        };
        let (sum, events) = self.run(form, rounds);
        println!("{:016x} {events}", sum.0);
        ExitCode::SUCCESS
    }

    pub fn assert_alike(&self) {
        assert_ne!(self.run(self.by_hand, 1).0, self.run(self.by_hand, 2).0);
        assert_eq!(self.run(self.generated, 2), self.run(self.by_hand, 2));
    }
}

/// The `main` and the test of a workload whose machines are `model::$machine` and `hand::$machine`.
/// It also has the functions `script`, `convert` and `step_hand`.
#[macro_export]
macro_rules! program {
    ($machine:ident) => {
        #[inline(never)]
        fn step_sdlgen(
            machine: &mut model::$machine,
            now: u64,
            input: &model::Input,
            sum: &mut $crate::Checksum,
        ) {
            let now = sdlgen_runtime::Time::from_micros(now as i64);
            machine.advance(now, sum).expect("no fault");
            machine.handle(*input, sum).expect("no fault");
        }

        const FORMS: $crate::Forms<hand::Input> = $crate::Forms {
            script,
            generated: |script, rounds, sum| {
                let mut machine = model::$machine::start(sum).expect("no fault");
                let script = $crate::converted(script, convert);
                $crate::play(&mut machine, &script, rounds, sum, step_sdlgen);
            },
            by_hand: |script, rounds, sum| {
                $crate::play(&mut hand::$machine::new(), script, rounds, sum, step_hand);
            },
        };

        fn main() -> std::process::ExitCode {
            FORMS.run_as_asked()
        }

        #[test]
        fn both_forms_do_the_same() {
            FORMS.assert_alike();
        }
    };
}
