//! The dialogue with smlang. Only a guard can choose the next state, so the step that may open a
//! dialogue runs before the table.

use super::steps::{Guess, Open, Steps, abandonment, is_well_formed};
use super::{Form, Tally};
use gsm_ss::hlr::Input;
use gsm_ss::{Operation, Password, Prompt, Settings, Subscriber};

pub struct WithSmlang(StateMachine<Steps>);

smlang::statemachine! {
    temporary_context: &mut Tally,
    transitions: {
        *Idle + Opened(Open) / keep = Checking(Open),
        Idle + Other(&'a Input) / provide = Idle,
        Idle + End(&'a Input) / provide = Idle,
        Checking(Open) + Reply(&'a Password) [is_right && registers] / ask_for_new = Choosing,
        Checking(Open) + Reply(&'a Password) [is_right] / carry_out = Idle,
        Checking(Open) + Reply(&'a Password) [may_retry] / retry = Checking(Open),
        Checking(Open) + Reply(&'a Password) / fail = Idle,
        Checking(Open) + End(&'a Input) / end_checking = Idle,
        Checking(Open) + Other(&'a Input) / go_on_checking = Checking(Open),
        Choosing + Reply(&'a Password) [is_valid] / ask_again = Repeating(Password),
        Choosing + Reply(&'a Password) / refuse = Idle,
        Choosing + End(&'a Input) / interrupt_choosing = Idle,
        Choosing + Other(&'a Input) / interrupt_choosing = Choosing,
        Repeating(Password) + Reply(&'a Password) / register = Idle,
        Repeating(Password) + End(&'a Input) / end_repeating = Idle,
        Repeating(Password) + Other(&'a Input) / go_on_repeating = Repeating(Password),
    }
}

impl StateMachineContext for Steps {
    fn is_right(&self, _: &mut Tally, _: &Open, typed: &Password) -> Result<bool, ()> {
        Ok(self.judge(typed) == Guess::Right)
    }

    fn may_retry(&self, _: &mut Tally, _: &Open, typed: &Password) -> Result<bool, ()> {
        Ok(self.judge(typed) == Guess::Retry)
    }

    fn registers(&self, _: &mut Tally, open: &Open, _: &Password) -> Result<bool, ()> {
        Ok(open.request.operation == Operation::RegisterPassword)
    }

    fn is_valid(&self, _: &mut Tally, new: &Password) -> Result<bool, ()> {
        Ok(is_well_formed(new))
    }

    fn keep(&mut self, _: &mut Tally, open: Open) -> Result<Open, ()> {
        Ok(open)
    }

    fn provide(&mut self, host: &mut Tally, input: &Input) -> Result<(), ()> {
        self.serve(input, host);
        Ok(())
    }

    fn ask_for_new(&mut self, host: &mut Tally, _: &Open, _: &Password) -> Result<(), ()> {
        self.count(Guess::Right, host);
        self.prompt(Prompt::EnterNewPw, host);
        Ok(())
    }

    fn carry_out(&mut self, host: &mut Tally, open: &Open, _: &Password) -> Result<(), ()> {
        self.count(Guess::Right, host);
        self.change(*open, host);
        Ok(())
    }

    fn retry(&mut self, host: &mut Tally, open: &Open, _: &Password) -> Result<Open, ()> {
        self.count(Guess::Retry, host);
        Ok(*open)
    }

    fn fail(&mut self, host: &mut Tally, _: &Open, _: &Password) -> Result<(), ()> {
        self.count(Guess::Fail, host);
        Ok(())
    }

    fn ask_again(&mut self, host: &mut Tally, new: &Password) -> Result<Password, ()> {
        self.prompt(Prompt::EnterNewPwAgain, host);
        Ok(*new)
    }

    fn refuse(&mut self, host: &mut Tally, new: &Password) -> Result<(), ()> {
        self.choose(new, host);
        Ok(())
    }

    fn register(&mut self, host: &mut Tally, new: &Password, again: &Password) -> Result<(), ()> {
        self.repeat(again, new, host);
        Ok(())
    }

    fn interrupt_choosing(&mut self, host: &mut Tally, input: &Input) -> Result<(), ()> {
        self.interrupt(input, host);
        Ok(())
    }

    fn end_checking(&mut self, host: &mut Tally, _: &Open, input: &Input) -> Result<(), ()> {
        self.interrupt_choosing(host, input)
    }

    fn go_on_checking(&mut self, host: &mut Tally, open: &Open, input: &Input) -> Result<Open, ()> {
        self.interrupt_choosing(host, input).map(|()| *open)
    }

    fn end_repeating(&mut self, host: &mut Tally, _: &Password, input: &Input) -> Result<(), ()> {
        self.interrupt_choosing(host, input)
    }

    fn go_on_repeating(
        &mut self,
        host: &mut Tally,
        new: &Password,
        input: &Input,
    ) -> Result<Password, ()> {
        self.interrupt_choosing(host, input).map(|()| *new)
    }
}

impl Form for WithSmlang {
    fn new(record: Subscriber, settings: Settings) -> Self {
        Self(StateMachine::new(Steps::new(record, settings)))
    }

    fn take(&mut self, input: &Input, host: &mut Tally) {
        let event = match (self.0.state(), input) {
            _ if self.0.context().halted => return,
            (States::Idle, Input::SsRequest(request)) => {
                match self.0.context_mut().request(*request, host) {
                    Some(open) => Events::Opened(open),
                    None => return,
                }
            }
            (_, Input::PasswordReply(typed)) => Events::Reply(typed),
            (_, ending) if abandonment(ending).is_some() => Events::End(ending),
            (_, other) => Events::Other(other),
        };
        _ = self.0.process_event(host, event);
    }
}
