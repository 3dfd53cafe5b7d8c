//! The dialogue as a `match`.

use super::steps::{Guess, Open, Steps};
use super::{Form, Tally};
use gsm_ss::hlr::Input;
use gsm_ss::{Operation, Password, Prompt, Settings, Subscriber};

pub struct ByHand {
    pub(super) steps: Steps,
    phase: Phase,
}

enum Phase {
    Idle,
    Checking(Open),
    Choosing,
    Repeating(Password),
}

impl Form for ByHand {
    fn new(record: Subscriber, settings: Settings) -> Self {
        Self {
            steps: Steps::new(record, settings),
            phase: Phase::Idle,
        }
    }

    fn take(&mut self, input: &Input, host: &mut Tally) {
        let steps = &mut self.steps;
        if steps.halted {
            return;
        }
        self.phase = match (&self.phase, input) {
            (Phase::Idle, Input::SsRequest(request)) => steps
                .request(*request, host)
                .map_or(Phase::Idle, Phase::Checking),
            (Phase::Idle, other) => return steps.serve(other, host),
            (Phase::Checking(open), Input::PasswordReply(typed)) => {
                let guess = steps.judge(typed);
                steps.count(guess, host);
                match guess {
                    Guess::Retry => return,
                    Guess::Fail => Phase::Idle,
                    Guess::Right if open.request.operation == Operation::RegisterPassword => {
                        steps.prompt(Prompt::EnterNewPw, host);
                        Phase::Choosing
                    }
                    Guess::Right => {
                        steps.change(*open, host);
                        Phase::Idle
                    }
                }
            }
            (Phase::Choosing, Input::PasswordReply(new)) => {
                if steps.choose(new, host) {
                    Phase::Repeating(*new)
                } else {
                    Phase::Idle
                }
            }
            (Phase::Repeating(new), Input::PasswordReply(again)) => {
                steps.repeat(again, new, host);
                Phase::Idle
            }
            (_, other) if steps.interrupt(other, host) => Phase::Idle,
            _ => return,
        };
    }
}
