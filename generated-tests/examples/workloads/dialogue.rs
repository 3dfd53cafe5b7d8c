//! The HLR's password dialogue: barring and its lifting, wrong guesses, releases and new passwords.
//!
//! The hand-written machine has the dialogue alone. For the checks and changes of figure 2.1, which have
//! no states, it calls the same functions as the generated one.

use crate::{digest, feed, seconds};
use gsm_ss::hlr::{Hlr, Host, Input, Output};
use gsm_ss::runtime::{Duration, Fault, Time};
use gsm_ss::*;
use statig::prelude::*;
use std::hint::black_box;

pub const SIZES: [(&str, usize); 2] =
    [("dialogue/hand", size_of::<(Core, Phase)>()), ("dialogue/sdlgen", size_of::<Hlr>())];

fn events() -> [Input; 16] {
    let (ask, reply) = (
        |operation| Input::SsRequest(Request::new(operation, Service::Baic)),
        |password| Input::PasswordReply(typed(password)),
    );
    let (activate, change) = (ask(Operation::Activate), ask(Operation::RegisterPassword));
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
struct Tally(u64);

impl Host for Tally {
    #[inline]
    fn output(&mut self, output: Output) {
        let value = match &output {
            Output::Store(record) => {
                100 + black_box(record).wpa.get() + record.services[0].active.length() * 10
            }
            Output::GetPassword(prompt) => prompt.number(),
            Output::SsAnswer(Answer::Acknowledged(_)) => 3,
            Output::SsAnswer(Answer::Error(error)) => error.number(),
            Output::SsAnswer(Answer::PasswordFailure(cause)) => 4 + cause.number(),
            Output::SsAnswer(_) => 7,
            _ => 8,
        };
        digest(&mut self.0, value as u64);
    }

    fn conflicts(&mut self, _: Operation, _: SsCode, _: Group) -> bool {
        black_box(false)
    }
}

pub fn generated(count: usize) -> u64 {
    let mut host = Tally::default();
    if let Ok(mut hlr) = Hlr::start(black_box(record()), black_box(Settings::default()), &mut host) {
        feed(&events(), count, |input| _ = black_box(&mut hlr).handle(input, &mut host));
    }
    host.0
}

/// Gives each event to every machine in turn.
pub fn events_a_second(machines: usize) -> f64 {
    let mut host = Tally::default();
    let mut crowd: Vec<_> =
        Hlr::start(record(), Settings::default(), &mut host).map_or(Vec::new(), |hlr| vec![hlr; machines]);
    let count = 16_000_000 / machines;
    16e6 / seconds(|| {
        feed(&events(), count, |input| crowd.iter_mut().for_each(|hlr| _ = hlr.handle(input, &mut host)));
        host.0
    })
}

#[derive(Clone, Copy)]
enum Phase {
    Idle,
    Checking(Request, GroupTask),
    Choosing,
    Repeating(Password),
}

/// All but the dispatch, which the `match` and statig each do their own way.
struct Core {
    record: Subscriber,
    settings: Settings,
    now: Time,
    deadline: Option<Time>,
}

impl Core {
    fn new() -> Self {
        black_box(Self { record: record(), settings: Settings::default(), now: Time::ZERO, deadline: None })
    }

    fn answer(&mut self, answer: Answer, host: &mut Tally) -> Phase {
        self.deadline = None;
        host.output(Output::SsAnswer(answer));
        Phase::Idle
    }

    fn prompt(&mut self, prompt: Prompt, next: Phase, host: &mut Tally) -> Phase {
        host.output(Output::GetPassword(prompt));
        self.deadline = self.now.checked_add(Duration::from_secs(self.settings.patience.get()));
        next
    }

    fn request(&mut self, request: Request, host: &mut Tally) -> Phase {
        let record = &self.record;
        match general_checks(
            request,
            self.settings,
            record.operator_barred,
            state_of(record, request.service).provisioned,
            record.groups,
        ) {
            CheckedRequest::Problem(answer) => self.answer(answer, host),
            CheckedRequest::Task(task) if record.control == Control::BySubscriber => {
                self.prompt(Prompt::EnterPw, Phase::Checking(request, task), host)
            }
            _ if record.wpa.get() > 3 => {
                self.answer(Answer::Error(MapError::NumberOfPwAttemptsViolation), host)
            }
            _ => self.answer(Answer::Error(MapError::SsSubscriptionViolation), host),
        }
    }

    fn check(
        &mut self,
        guess: &Password,
        request: Request,
        task: GroupTask,
        host: &mut Tally,
    ) -> Result<Phase, Fault> {
        let is_right = is_well_formed(guess) && *guess == self.record.password;
        let attempts = Attempts::nearest(if is_right { 0 } else { self.record.wpa.get() + 1 });
        self.record.control = if attempts.get() > 3 { Control::ByProvider } else { self.record.control };
        if std::mem::replace(&mut self.record.wpa, attempts) != attempts {
            host.output(Output::Store(self.record));
        }
        Ok(match is_right {
            false if attempts.get() > 3 => {
                self.answer(Answer::Error(MapError::NumberOfPwAttemptsViolation), host)
            }
            false if self.settings.ask_again => {
                self.prompt(Prompt::EnterPw, Phase::Checking(request, task), host)
            }
            false => self.answer(Answer::Error(MapError::NegativePwCheck), host),
            true if request.operation == Operation::RegisterPassword => {
                self.prompt(Prompt::EnterNewPw, Phase::Choosing, host)
            }
            true => {
                let refused = Groups::of(
                    task.groups
                        .iter()
                        .filter(|group| host.conflicts(request.operation, request.service, *group)),
                );
                let answer = change_groups(&mut self.record, request, task, refused)?;
                if !matches!(answer, Answer::Error(_)) {
                    host.output(Output::Store(self.record));
                }
                self.answer(answer, host)
            }
        })
    }

    fn choose(&mut self, new: Password, host: &mut Tally) -> Phase {
        if is_well_formed(&new) {
            self.prompt(Prompt::EnterNewPwAgain, Phase::Repeating(new), host)
        } else {
            self.answer(Answer::PasswordFailure(PasswordFailure::InvalidFormat), host)
        }
    }

    fn repeat(&mut self, again: &Password, new: Password, host: &mut Tally) -> Phase {
        if *again != new {
            return self.answer(Answer::PasswordFailure(PasswordFailure::NewPasswordsMismatch), host);
        }
        self.record.password = new;
        host.output(Output::Store(self.record));
        self.answer(Answer::Acknowledged(Acknowledgement::default()), host)
    }

    /// What every waiting phase does with all but a reply.
    fn interrupt(&mut self, input: &Input, host: &mut Tally) -> Option<Phase> {
        if matches!(input, Input::SsRequest(_)) {
            host.output(Output::SsBusy);
        }
        matches!(input, Input::Release).then(|| self.answer(Answer::Abandoned(Abandonment::Released), host))
    }
}

fn is_well_formed(password: &Password) -> bool {
    password.len() == 4 && password.iter().all(char::is_ascii_digit)
}

pub fn by_hand(count: usize) -> u64 {
    let (mut machine, mut tally) = ((Core::new(), Phase::Idle), Tally::default());
    feed(&events(), count, |input| {
        let ((core, phase), host) = (black_box(&mut machine), &mut tally);
        *phase = match (*phase, input) {
            (Phase::Idle, Input::SsRequest(request)) => core.request(request, host),
            (Phase::Idle, _) => return,
            (Phase::Checking(request, task), Input::PasswordReply(guess)) => {
                core.check(&guess, request, task, host).unwrap_or(Phase::Idle)
            }
            (Phase::Choosing, Input::PasswordReply(new)) => core.choose(new, host),
            (Phase::Repeating(new), Input::PasswordReply(again)) => core.repeat(&again, new, host),
            (waiting, other) => core.interrupt(&other, host).unwrap_or(waiting),
        };
    });
    tally.0
}

struct Hierarchy(Core);

fn enter(phase: Phase) -> Outcome<State> {
    Transition(match phase {
        Phase::Idle => State::idle(),
        Phase::Checking(request, task) => State::checking(request, task),
        Phase::Choosing => State::choosing(),
        Phase::Repeating(new) => State::repeating(new),
    })
}

#[state_machine(initial = "State::idle()")]
impl Hierarchy {
    #[state]
    fn idle(&mut self, context: &mut Tally, event: &Input) -> Outcome<State> {
        if let Input::SsRequest(request) = event { enter(self.0.request(*request, context)) } else { Handled }
    }

    #[superstate]
    fn waiting(&mut self, context: &mut Tally, event: &Input) -> Outcome<State> {
        self.0.interrupt(event, context).map_or(Handled, enter)
    }

    #[state(superstate = "waiting")]
    fn checking(
        &mut self,
        request: &mut Request,
        task: &mut GroupTask,
        context: &mut Tally,
        event: &Input,
    ) -> Outcome<State> {
        if let Input::PasswordReply(guess) = event {
            enter(self.0.check(guess, *request, *task, context).unwrap_or(Phase::Idle))
        } else {
            Super
        }
    }

    #[state(superstate = "waiting")]
    fn choosing(&mut self, context: &mut Tally, event: &Input) -> Outcome<State> {
        if let Input::PasswordReply(new) = event { enter(self.0.choose(*new, context)) } else { Super }
    }

    #[state(superstate = "waiting")]
    fn repeating(&mut self, chosen: &mut Password, context: &mut Tally, event: &Input) -> Outcome<State> {
        if let Input::PasswordReply(again) = event {
            enter(self.0.repeat(again, *chosen, context))
        } else {
            Super
        }
    }
}

pub fn with_statig(count: usize) -> u64 {
    let mut tally = Tally::default();
    let mut machine = Hierarchy(Core::new()).uninitialized_state_machine().init_with_context(&mut tally);
    feed(&events(), count, |input| black_box(&mut machine).handle_with_context(&input, &mut tally));
    tally.0
}
