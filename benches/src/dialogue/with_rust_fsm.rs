//! The dialogue with rust-fsm. Its functions see no data and have no effects, so each input is first
//! judged against the record, and its output says what is then to be done.

use super::steps::{Guess, Open, Steps, abandonment, is_well_formed};
use super::{Form, Tally};
use gsm_ss::hlr::Input;
use gsm_ss::{Operation, Password, Prompt, Settings, Subscriber};
use rust_fsm::{StateMachine, StateMachineImpl};

pub struct WithRustFsm(Steps, StateMachine<Table>);

struct Table;

#[derive(Clone, Copy)]
enum State {
    Idle,
    Checking(Open),
    Choosing,
    Repeating(Password),
}

enum Event {
    Opened(Open),
    Guessed(Guess),
    Typed(Password),
    End,
    Other,
}

enum Work {
    Count(Guess),
    AskForNew,
    Change(Open),
    Choose,
    Repeat(Password),
    Interrupt,
    Serve,
}

impl StateMachineImpl for Table {
    type Input = Event;
    type State = State;
    type Output = Work;
    const INITIAL_STATE: State = State::Idle;

    fn transition(state: &State, event: &Event) -> Option<State> {
        Some(match (state, event) {
            (_, Event::Opened(open)) => State::Checking(*open),
            (_, Event::Other | Event::Guessed(Guess::Retry)) => *state,
            (State::Checking(open), Event::Guessed(Guess::Right)) if registers(open) => {
                State::Choosing
            }
            (State::Choosing, Event::Typed(new)) if is_well_formed(new) => State::Repeating(*new),
            _ => State::Idle,
        })
    }

    fn output(state: &State, event: &Event) -> Option<Work> {
        Some(match (state, event) {
            (_, Event::Opened(_)) => return None,
            (State::Idle, _) => Work::Serve,
            (State::Checking(open), Event::Guessed(Guess::Right)) if registers(open) => {
                Work::AskForNew
            }
            (State::Checking(open), Event::Guessed(Guess::Right)) => Work::Change(*open),
            (_, Event::Guessed(wrong)) => Work::Count(*wrong),
            (State::Repeating(new), Event::Typed(_)) => Work::Repeat(*new),
            (_, Event::Typed(_)) => Work::Choose,
            _ => Work::Interrupt,
        })
    }
}

fn registers(open: &Open) -> bool {
    open.request.operation == Operation::RegisterPassword
}

impl Form for WithRustFsm {
    fn new(record: Subscriber, settings: Settings) -> Self {
        Self(Steps::new(record, settings), StateMachine::new())
    }

    fn take(&mut self, input: &Input, host: &mut Tally) {
        let Self(steps, table) = self;
        let event = match (table.state(), input) {
            _ if steps.halted => return,
            (State::Idle, Input::SsRequest(request)) => match steps.request(*request, host) {
                Some(open) => Event::Opened(open),
                None => return,
            },
            (State::Checking(_), Input::PasswordReply(typed)) => Event::Guessed(steps.judge(typed)),
            (_, Input::PasswordReply(typed)) => Event::Typed(*typed),
            (_, ending) if abandonment(ending).is_some() => Event::End,
            _ => Event::Other,
        };
        let Ok(Some(work)) = table.consume(&event) else {
            return;
        };
        match (work, input) {
            (Work::Count(guess), _) => steps.count(guess, host),
            (Work::AskForNew, _) => {
                steps.count(Guess::Right, host);
                steps.prompt(Prompt::EnterNewPw, host);
            }
            (Work::Change(open), _) => {
                steps.count(Guess::Right, host);
                steps.change(open, host);
            }
            (Work::Choose, Input::PasswordReply(new)) => _ = steps.choose(new, host),
            (Work::Repeat(new), Input::PasswordReply(again)) => steps.repeat(again, &new, host),
            (Work::Interrupt, _) => _ = steps.interrupt(input, host),
            _ => steps.serve(input, host),
        }
    }
}
