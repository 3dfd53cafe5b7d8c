//! The dialogue with statig. The three waiting states have one superstate.

use super::steps::{Guess, Open, Steps};
use super::{Form, Tally};
use gsm_ss::hlr::Input;
use gsm_ss::{Operation, Password, Prompt, Settings, Subscriber};
use statig::blocking::InitializedStateMachine;
use statig::prelude::*;

pub struct WithStatig(InitializedStateMachine<Hierarchy>);

struct Hierarchy(Steps);

#[state_machine(initial = "State::idle()")]
impl Hierarchy {
    #[state]
    fn idle(&mut self, context: &mut Tally, event: &Input) -> Outcome<State> {
        if let Input::SsRequest(request) = event {
            return self
                .0
                .request(*request, context)
                .map_or(Handled, |open| Transition(State::checking(open)));
        }
        self.0.serve(event, context);
        Handled
    }

    #[superstate]
    fn waiting(&mut self, context: &mut Tally, event: &Input) -> Outcome<State> {
        if self.0.interrupt(event, context) {
            Transition(State::idle())
        } else {
            Handled
        }
    }

    #[state(superstate = "waiting")]
    fn checking(&mut self, open: &mut Open, context: &mut Tally, event: &Input) -> Outcome<State> {
        let Input::PasswordReply(typed) = event else {
            return Super;
        };
        let guess = self.0.judge(typed);
        self.0.count(guess, context);
        match guess {
            Guess::Retry => Handled,
            Guess::Fail => Transition(State::idle()),
            Guess::Right if open.request.operation == Operation::RegisterPassword => {
                self.0.prompt(Prompt::EnterNewPw, context);
                Transition(State::choosing())
            }
            Guess::Right => {
                self.0.change(*open, context);
                Transition(State::idle())
            }
        }
    }

    #[state(superstate = "waiting")]
    fn choosing(&mut self, context: &mut Tally, event: &Input) -> Outcome<State> {
        let Input::PasswordReply(new) = event else {
            return Super;
        };
        Transition(if self.0.choose(new, context) {
            State::repeating(*new)
        } else {
            State::idle()
        })
    }

    #[state(superstate = "waiting")]
    fn repeating(
        &mut self,
        chosen: &mut Password,
        context: &mut Tally,
        event: &Input,
    ) -> Outcome<State> {
        let Input::PasswordReply(again) = event else {
            return Super;
        };
        self.0.repeat(again, chosen, context);
        Transition(State::idle())
    }
}

impl Form for WithStatig {
    fn new(record: Subscriber, settings: Settings) -> Self {
        let machine = Hierarchy(Steps::new(record, settings)).uninitialized_state_machine();
        Self(machine.init_with_context(&mut Tally::default()))
    }

    fn take(&mut self, input: &Input, host: &mut Tally) {
        if !self.0.inner().0.halted {
            self.0.handle_with_context(input, host);
        }
    }
}
