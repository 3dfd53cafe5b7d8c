//! What the register does with a line. It runs the generated HLR itself, without the wire's help.

use super::{Answer, Open, Register};
use crate::Error;
use crate::connection::Room;
use crate::line::Writer;
use crate::line::protocol::{self, Command};
use gsm_ss::hlr::{Hlr, Host, Input, Output, State};
use gsm_ss::runtime::Time;
use gsm_ss::*;

pub struct LineDialogue {
    pub writer: Writer,
    hlr: Hlr,
    details: Details,
    request: Request,
    given: ForwardingData,
}

impl LineDialogue {
    pub fn deadline(&self) -> Option<Time> {
        self.hlr.next_deadline()
    }
}

/// It only collects, since nothing may leave before the commit.
#[derive(Default)]
struct Outbox(Vec<Output>);

impl Host for Outbox {
    fn output(&mut self, output: Output) {
        self.0.push(output);
    }

    fn conflicts(&mut self, _: Operation, _: SsCode, _: Group) -> bool {
        false
    }
}

impl Register {
    pub(super) fn take_line(&mut self, writer: &Writer, command: Command, room: Room) {
        let outcome = match command {
            Command::Provision(password) => self.provision(writer.id, password),
            Command::Ask(request, given) => self.ask(writer, request, given),
            Command::Reply(password) => self.go_on(writer, Input::PasswordReply(password)),
            Command::Release => self.go_on(writer, Input::Release),
        };
        let text = outcome.unwrap_or_else(|error| format!("error {error}"));
        self.answers.push(Answer {
            subscriber: writer.id,
            bytes: writer.line(&text),
            if_lost: writer.line("error systemFailure"),
            room,
        });
    }

    fn provision(&mut self, id: i64, password: Password) -> Result<String, Error> {
        let known = self.store.load(id)?;
        let mut record =
            known.unwrap_or_else(|| Subscriber::new([Group::Speech, Group::Sms]).into());
        let provided = record.subscriber.with_standard_services();
        match provided.and_then(|own| own.with(Order::RegisterPassword(password))) {
            Ok(subscriber) => record.subscriber = subscriber,
            Err(verdict) => return Ok(format!("refused {verdict:?}")),
        }
        match known {
            Some(_) => self.store.change(id, &record),
            None => self.store.add(id, &record)?,
        }
        if let Some(open) = self.open.remove(&id) {
            self.abandon(id, open, Abandonment::Overruled);
        }
        Ok("ok".into())
    }

    fn ask(
        &mut self,
        writer: &Writer,
        request: Request,
        given: ForwardingData,
    ) -> Result<String, Error> {
        if self.open.contains_key(&writer.id) {
            return Ok("busy".into());
        } else if self.is_full() {
            return Err("too many dialogues are open".into());
        }
        let record = self.store.load(writer.id)?.ok_or("unknown subscriber")?;
        let dialogue = LineDialogue {
            writer: writer.clone(),
            hlr: Hlr::start(record.subscriber, self.settings, &mut Outbox::default())?,
            details: record.details,
            request,
            given,
        };
        self.step(Box::new(dialogue), Input::SsRequest(request))
    }

    fn go_on(&mut self, writer: &Writer, input: Input) -> Result<String, Error> {
        match self.open.remove(&writer.id) {
            Some(Open::Line(own)) if own.writer.client.same_channel(&writer.client) => {
                return self.step(own, input);
            }
            Some(another) => _ = self.open.insert(writer.id, another),
            None => _ = self.store.load(writer.id)?.ok_or("unknown subscriber")?,
        }
        Err("no dialogue of yours is open".into())
    }

    fn step(&mut self, mut dialogue: Box<LineDialogue>, input: Input) -> Result<String, Error> {
        // A right password is committed like a wrong one, or a failing disk would tell them apart.
        let mut must_store = matches!(input, Input::PasswordReply(_));
        let mut outbox = Outbox::default();
        dialogue.hlr.advance(self.now(), &mut outbox)?;
        dialogue.hlr.handle(input, &mut outbox)?;

        let mut record = FullRecord {
            subscriber: *dialogue.hlr.record(),
            details: dialogue.details,
        };
        for output in &outbox.0 {
            must_store |= matches!(output, Output::Store(_));
            if let Output::SsAnswer(answer) = output {
                keep_details(
                    &mut record,
                    self.settings,
                    dialogue.request,
                    &dialogue.given,
                    answer,
                )?;
            }
        }
        if must_store {
            self.store.change(dialogue.writer.id, &record);
        }
        if dialogue.hlr.state() != State::Idle {
            self.open.insert(dialogue.writer.id, Open::Line(dialogue));
        }
        Ok(outbox
            .0
            .iter()
            .find_map(protocol::line)
            .ok_or("the HLR gave no answer")?)
    }
}
