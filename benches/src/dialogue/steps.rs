//! All of a hand-written HLR but its states, which the `match` and each peer keep their own way.

use super::Tally;
use super::interactions::wakes_or_rests_others;
use super::rules::{self, Refusal};
use gsm_ss::hlr::{Host, Input, Output};
use gsm_ss::runtime::{Duration, Fault, Time};
use gsm_ss::*;

pub struct Steps {
    pub record: Subscriber,
    pub settings: Settings,
    pub now: Time,
    pub deadline: Option<Time>,
    pub halted: bool,
}

/// A request that waits for the password.
#[derive(Clone, Copy, PartialEq)]
pub struct Open {
    pub request: Request,
    pub task: GroupTask,
}

/// What follows the check of a password.
#[derive(Clone, Copy, PartialEq)]
pub enum Guess {
    Right,
    Retry,
    Fail,
}

pub fn is_well_formed(password: &Password) -> bool {
    password.len() == 4 && password.iter().all(char::is_ascii_digit)
}

/// Why an input ends an open dialogue, if it does.
pub fn abandonment(input: &Input) -> Option<Abandonment> {
    match input {
        Input::Release => Some(Abandonment::Released),
        Input::PasswordTimer => Some(Abandonment::TimedOut),
        Input::ProviderOrder(_) => Some(Abandonment::Overruled),
        _ => None,
    }
}

impl Steps {
    pub fn new(record: Subscriber, settings: Settings) -> Self {
        Self {
            record,
            settings,
            now: Time::ZERO,
            deadline: None,
            halted: false,
        }
    }

    fn unless_faulty<T>(&mut self, result: Result<T, Fault>) -> Option<T> {
        result.inspect_err(|_| self.halted = true).ok()
    }

    pub fn answer(&mut self, answer: Answer, host: &mut Tally) {
        self.deadline = None;
        host.output(Output::SsAnswer(answer));
    }

    pub fn prompt(&mut self, prompt: Prompt, host: &mut Tally) {
        host.output(Output::GetPassword(prompt));
        self.deadline = self
            .now
            .checked_add(Duration::from_secs(self.settings.patience.get()));
    }

    /// Answers a request, or asks for the password and gives what then waits.
    pub fn request(&mut self, request: Request, host: &mut Tally) -> Option<Open> {
        let record = &self.record;
        let operation = request.operation;
        let answer = match rules::check(&request, record, &self.settings) {
            Err(Refusal::Error(error)) => Answer::Error(error),
            Err(Refusal::NotProvisioned) => Answer::Status(SsStatus::default()),
            Ok(task) if operation == Operation::Interrogate => {
                Answer::Reported(rules::report(record, &task))
            }
            Ok(task) if !task.profile.protected && operation != Operation::RegisterPassword => {
                self.change(Open { request, task }, host);
                return None;
            }
            Ok(task) if record.control == Control::BySubscriber => {
                self.prompt(Prompt::EnterPw, host);
                return Some(Open { request, task });
            }
            _ if record.wpa.get() > 3 => Answer::Error(MapError::NumberOfPwAttemptsViolation),
            _ => Answer::Error(MapError::SsSubscriptionViolation),
        };
        self.answer(answer, host);
        None
    }

    pub fn judge(&self, guess: &Password) -> Guess {
        if is_well_formed(guess) && *guess == self.record.password {
            Guess::Right
        } else if self.record.wpa.get() < 3 && self.settings.ask_again {
            Guess::Retry
        } else {
            Guess::Fail
        }
    }

    /// Counts a guess, and answers a wrong one.
    pub fn count(&mut self, guess: Guess, host: &mut Tally) {
        let attempts = Attempts::nearest(if guess == Guess::Right {
            0
        } else {
            self.record.wpa.get() + 1
        });
        let is_locked = attempts.get() > 3;
        if is_locked {
            self.record.control = Control::ByProvider;
        }
        if std::mem::replace(&mut self.record.wpa, attempts) != attempts || is_locked {
            host.output(Output::Store(self.record));
        }
        match guess {
            Guess::Right => {}
            Guess::Retry => self.prompt(Prompt::EnterPw, host),
            Guess::Fail if is_locked => {
                self.answer(Answer::Error(MapError::NumberOfPwAttemptsViolation), host)
            }
            Guess::Fail => self.answer(Answer::Error(MapError::NegativePwCheck), host),
        }
    }

    pub fn change(&mut self, Open { request, task }: Open, host: &mut Tally) {
        let mut refused = Groups::EMPTY;
        if matches!(request.operation, Operation::Register | Operation::Activate) {
            for code in rules::provisioned(&self.record, request.service) {
                let conflicts = |group: &Group| host.conflicts(request.operation, code, *group);
                refused = refused | Groups::of(task.groups.iter().filter(conflicts));
            }
        }
        let answer = rules::change(&mut self.record, &request, &task, refused);
        if matches!(answer, Answer::Acknowledged(_) | Answer::Partial(_)) {
            host.output(Output::Store(self.record));
            if task.profile.route != Route::HlrOnly
                || wakes_or_rests_others(&self.record, request.service)
            {
                self.update_visited(host);
            }
        }
        self.answer(answer, host);
    }

    /// Takes a new password, and returns whether it is to be repeated.
    pub fn choose(&mut self, new: &Password, host: &mut Tally) -> bool {
        let is_valid = is_well_formed(new);
        if is_valid {
            self.prompt(Prompt::EnterNewPwAgain, host);
        } else {
            self.answer(
                Answer::PasswordFailure(PasswordFailure::InvalidFormat),
                host,
            );
        }
        is_valid
    }

    pub fn repeat(&mut self, again: &Password, new: &Password, host: &mut Tally) {
        if again != new {
            return self.answer(
                Answer::PasswordFailure(PasswordFailure::NewPasswordsMismatch),
                host,
            );
        }
        self.record.password = *new;
        host.output(Output::Store(self.record));
        self.answer(Answer::Acknowledged(Acknowledgement::default()), host);
    }

    /// What every waiting state does with all but a reply. It returns whether the dialogue is over.
    pub fn interrupt(&mut self, input: &Input, host: &mut Tally) -> bool {
        if matches!(input, Input::SsRequest(_)) {
            host.output(Output::SsBusy);
            return false;
        }
        self.serve(input, host);
        abandonment(input)
            .map(|cause| self.answer(Answer::Abandoned(cause), host))
            .is_some()
    }

    /// What the HLR does in any state.
    pub fn serve(&mut self, input: &Input, host: &mut Tally) {
        match input {
            Input::ProviderOrder(order) => self.obey(order, host),
            Input::UpdateLocation(visit) => {
                self.record.visit = Some(*visit);
                host.output(Output::Store(self.record));
                self.send(
                    data_for_vlr(&self.record, self.settings).map(Output::InsertSubscriberData),
                    host,
                );
            }
            Input::UpdateGprsLocation => {
                self.record.has_sgsn = true;
                host.output(Output::Store(self.record));
                self.send(
                    data_for_sgsn(&self.record, self.settings).map(Output::InsertSmsBarring),
                    host,
                );
            }
            Input::SendRoutingInfo(leg, phase_1) => self.send(
                route_at_hlr(&self.record, self.settings, *leg, *phase_1).map(Output::RoutingInfo),
                host,
            ),
            _ => {}
        }
    }

    fn send(&mut self, output: Result<Output, Fault>, host: &mut Tally) {
        if let Some(output) = self.unless_faulty(output) {
            host.output(output);
        }
    }

    fn obey(&mut self, order: &Order, host: &mut Tally) {
        let verdict = provision(&mut self.record, order, self.settings);
        if verdict == Ok(Verdict::Accepted) {
            host.output(Output::Store(self.record));
            self.update_visited(host);
        }
        self.send(verdict.map(Output::ProviderVerdict), host);
    }

    fn update_visited(&mut self, host: &mut Tally) {
        if self.record.visit.is_some() {
            self.send(
                data_for_vlr(&self.record, self.settings).map(Output::InsertSubscriberData),
                host,
            );
        }
        if self.record.has_sgsn {
            self.send(
                data_for_sgsn(&self.record, self.settings).map(Output::InsertSmsBarring),
                host,
            );
        }
    }
}
