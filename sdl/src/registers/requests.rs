//! Runs the generated HLR for one request, from its checks to its answer.

use super::{Plmn, Response};
use crate::generated::{self as sheets, AdmittedRequest, FullRequest, HomeRecord};
use crate::hlr::{Hlr, Host, Input, Output};
use crate::runtime::{Fault, Time};
use crate::*;
use alloc::boxed::Box;
use alloc::vec::Vec;

/// A request that the HLR has not answered yet.
#[derive(Clone, Debug)]
pub struct OpenRequest {
    hlr: Hlr,
    asked: FullRequest,
}

/// The result of one input.
pub struct Step {
    pub must_store: bool,
    pub request: Request,
    pub response: Response,
    /// The request, if it waits for a password.
    pub open: Option<Box<OpenRequest>>,
}

struct Outputs<'a> {
    record: &'a FullRecord,
    plmn: &'a Plmn,
    asked: &'a FullRequest,
    all: Vec<Output>,
}

impl<'a> Outputs<'a> {
    fn new(record: &'a HomeRecord, plmn: &'a Plmn, asked: &'a FullRequest) -> Self {
        Self {
            record: &record.full,
            plmn,
            asked,
            all: Vec::new(),
        }
    }
}

impl Host for Outputs<'_> {
    fn output(&mut self, output: Output) {
        self.all.push(output);
    }

    fn conflicts(&mut self, operation: Operation, service: SsCode, group: Group) -> bool {
        let plan = &self.plmn.plan;
        let given = &self.asked.given.address;
        let is_incompatible =
            sheets::is_incompatible(self.record, plan, operation, given, service, group);
        is_incompatible.unwrap_or(true) || (self.plmn.conflicts)(operation, service, group)
    }
}

pub fn begin(
    record: &mut HomeRecord,
    plmn: &Plmn,
    asked: &FullRequest,
    now: Time,
) -> Result<Step, Fault> {
    let subscriber = record.full.subscriber;
    let asked = match sheets::admit(&subscriber, &plmn.plan, plmn.settings, asked)? {
        AdmittedRequest::Admitted(admitted) => admitted,
        AdmittedRequest::Problem(error) => {
            return Ok(Step {
                must_store: false,
                request: asked.request,
                response: Response::Answer(Answer::Error(error)),
                open: None,
            });
        }
    };
    let host = &mut Outputs::new(record, plmn, &asked);
    let hlr = Hlr::start(subscriber, plmn.settings, host)?;
    let open = Box::new(OpenRequest { hlr, asked });
    open.step(record, plmn, Input::SsRequest(asked.request), now)
}

impl OpenRequest {
    pub fn deadline(&self) -> Option<Time> {
        self.hlr.next_deadline()
    }

    pub fn take_password(
        self: Box<Self>,
        record: &mut HomeRecord,
        plmn: &Plmn,
        typed: Password,
        now: Time,
    ) -> Result<Step, Fault> {
        let step = self.step(record, plmn, Input::PasswordReply(typed), now)?;
        Ok(Step {
            must_store: true,
            ..step
        })
    }

    fn step(
        mut self: Box<Self>,
        record: &mut HomeRecord,
        plmn: &Plmn,
        input: Input,
        now: Time,
    ) -> Result<Step, Fault> {
        let mut outputs = Outputs::new(record, plmn, &self.asked);
        self.hlr.advance(now, &mut outputs)?;
        self.hlr.handle(input, &mut outputs)?;
        let mut step = Step {
            must_store: false,
            request: self.asked.request,
            response: Response::Answer(Answer::Abandoned(Abandonment::Overruled)),
            open: None,
        };
        for output in outputs.all {
            match output {
                Output::Store(stored) => {
                    sheets::take_stored(&mut record.full.subscriber, &stored);
                    step.must_store = true;
                }
                Output::GetPassword(prompt) => step.response = Response::Prompt(prompt),
                Output::SsAnswer(answer) => {
                    step.response = Response::Answer(self.finish(record, plmn, &answer)?);
                }
                _ => {}
            }
        }
        step.open = matches!(step.response, Response::Prompt(_)).then_some(self);
        Ok(step)
    }

    fn finish(
        &self,
        record: &mut HomeRecord,
        plmn: &Plmn,
        answer: &Answer,
    ) -> Result<Answer, Fault> {
        let FullRequest { request, given } = &self.asked;
        sheets::keep_details(&mut record.full, plmn.settings, *request, given, answer)?;
        let current = sheets::in_force(record, &plmn.plan)?;
        sheets::answer_in_force(&current.subscriber, plmn.settings, answer)
    }
}
