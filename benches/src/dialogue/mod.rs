//! The HLR's password dialogue: barring and its lifting, wrong guesses, releases and new passwords.
//!
//! All that a subscriber's request sets off is written by hand in `rules`, `interactions` and `steps`, which the `match` and
//! the peers share. For orders, visits and routing, which no counted event reaches, they call `gsm-ss`.

mod by_hand;
mod interactions;
mod requests;
mod rules;
mod steps;
#[cfg(test)]
mod tests;
mod with_rust_fsm;
mod with_smlang;
mod with_statig;

pub use by_hand::ByHand;
pub use gsm_ss::hlr::Hlr;
pub use with_rust_fsm::WithRustFsm;
pub use with_smlang::WithSmlang;
pub use with_statig::WithStatig;

use crate::{digest, feed, seconds};
use gsm_ss::hlr::{Host, Input, Output};
use gsm_ss::*;
use std::hint::black_box;

pub const SIZES: [(&str, usize); 2] = [
    ("dialogue/hand", size_of::<ByHand>()),
    ("dialogue/sdlgen", size_of::<Hlr>()),
];

/// One way to write the HLR.
pub trait Form {
    fn new(record: Subscriber, settings: Settings) -> Self;
    fn take(&mut self, input: &Input, host: &mut Tally);
}

impl Form for Hlr {
    fn new(record: Subscriber, settings: Settings) -> Self {
        Self::start(record, settings, &mut Tally::default())
            .expect("the start transition has no checks")
    }

    fn take(&mut self, input: &Input, host: &mut Tally) {
        _ = self.handle(*input, host);
    }
}

fn events() -> [Input; 16] {
    let ask = |operation| Input::SsRequest(Request::new(operation, Service::Baic));
    let reply = |password| Input::PasswordReply(typed(password));
    let activate = ask(Operation::Activate);
    let change = ask(Operation::RegisterPassword);
    [
        activate,
        reply("1234"),
        ask(Operation::Deactivate),
        reply("0000"),
        activate,
        reply("1234"),
        change,
        reply("1234"),
        reply("1234"),
        reply("1234"),
        change,
        reply("1234"),
        reply("12"),
        activate,
        reply("99999"),
        Input::Release,
    ]
}

fn record() -> Subscriber {
    Subscriber::new([Group::Speech, Group::Sms])
        .with_service(Service::Baic)
        .and_then(|record| record.with_password("1234"))
        .unwrap_or_default()
}

#[derive(Default)]
pub struct Tally {
    sum: u64,
    #[cfg(test)]
    outputs: Vec<Output>,
}

impl Host for Tally {
    #[inline]
    fn output(&mut self, output: Output) {
        let value = match &output {
            Output::Store(record) => {
                100 + black_box(record).wpa.get()
                    + record
                        .services
                        .first()
                        .map_or(0, |first| first.active.length())
                        * 10
            }
            Output::GetPassword(prompt) => prompt.number(),
            Output::SsAnswer(Answer::Acknowledged(_)) => 3,
            Output::SsAnswer(Answer::Error(error)) => error.number(),
            Output::SsAnswer(Answer::PasswordFailure(cause)) => 4 + cause.number(),
            Output::SsAnswer(_) => 7,
            _ => 8,
        };
        digest(&mut self.sum, value as u64);
        #[cfg(test)]
        self.outputs.push(output);
    }

    fn conflicts(&mut self, _: Operation, _: SsCode, group: Group) -> bool {
        black_box(group) == Group::Fax
    }
}

pub fn run<F: Form>(count: usize) -> u64 {
    serve::<F>(record(), &events(), count)
}

pub fn run_requests<F: Form>(count: usize) -> u64 {
    serve::<F>(requests::record(), &requests::events(), count)
}

/// Both workloads count the same code.
#[inline(never)]
fn serve<F: Form>(record: Subscriber, events: &[Input; 16], count: usize) -> u64 {
    let mut machine = F::new(record, Settings::default());
    let mut host = Tally::default();
    feed(events, count, |input| {
        black_box(&mut machine).take(input, &mut host)
    });
    host.sum
}

/// A host type of its own, so that the counted machine has one caller, as each other form has.
struct Apart(Tally);

impl Host for Apart {
    fn output(&mut self, output: Output) {
        self.0.output(output);
    }

    fn conflicts(&mut self, operation: Operation, service: SsCode, group: Group) -> bool {
        self.0.conflicts(operation, service, group)
    }
}

/// Gives each event to every machine in turn.
pub fn events_a_second(machines: usize) -> f64 {
    let mut crowd = vec![Hlr::new(record(), Settings::default()); machines];
    let mut host = Apart(Tally::default());
    let count = 16_000_000 / machines;
    16e6 / seconds(|| {
        feed(&events(), count, |input| {
            crowd
                .iter_mut()
                .for_each(|hlr| _ = hlr.handle(*input, &mut host))
        });
        host.0.sum
    })
}
