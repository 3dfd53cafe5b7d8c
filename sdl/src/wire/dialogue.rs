//! One subscriber's HLR, behind components. It keeps the invoke ids, and leaves all else to the sheets.

use super::results::{Answered, drop_subaddresses};
use super::{Component, Failure, Invocation, Outcome, Problem, RegisterSsArg, Reject, SsForBsCode};
use crate::generated::{PreparedRequest, keep_details, prepare_request};
use crate::hlr::{Hlr, Host, Input, Output};
use crate::runtime::{Fault, Time};
use crate::*;
use alloc::vec::Vec;

/// What a Facility element, and one of GSUP, has room for.
const LONGEST_COMPONENT: usize = 255;
/// The first octet of a Reject.
const REJECT: u8 = 0xa4;

/// Whether a conflict that the sheets do not know refuses a registration or activation in a group.
type Conflicts = fn(Operation, SsCode, Group) -> bool;

/// A subscriber's side of the HLR, without I/O: components in, components out.
///
/// Keep one for a subscriber at most, or wrong passwords go uncounted. It serves one operation after
/// another. A wrong password ends an operation, as TS 24.010 has a handset expect.
#[derive(Clone, Debug)]
pub struct Dialogue {
    record: FullRecord,
    settings: Settings,
    conflicts: Conflicts,
    open: Option<Open>,
}

/// An operation that the HLR has not answered yet.
#[derive(Clone, Debug)]
struct Open {
    hlr: Hlr,
    request: Request,
    given: ForwardingData,
    id: i8,
    /// That of the last getPassword.
    prompt_id: i8,
}

/// What the host does next.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[must_use]
pub struct Reply {
    /// [`Dialogue::record`] must be on disk before the component leaves. That holds after each
    /// password, right or wrong, so that a failing disk tells nothing about it.
    pub must_store: bool,
    /// What the handset gets if the record cannot be stored. Then drop the dialogue.
    pub if_not_stored: Option<Component>,
    /// [`provisioned_ss`](super::provisioned_ss) has changed, and a VLR has the subscriber.
    pub must_tell_vlr: bool,
    /// What the handset gets.
    pub component: Option<Component>,
    /// No operation is open any more, so the transaction ends.
    pub is_last: bool,
}

struct Outputs {
    conflicts: Conflicts,
    all: Vec<Output>,
}

impl Host for Outputs {
    fn output(&mut self, output: Output) {
        self.all.push(output);
    }

    fn conflicts(&mut self, operation: Operation, service: SsCode, group: Group) -> bool {
        (self.conflicts)(operation, service, group)
    }
}

fn failure(id: i8, failure: Failure) -> Component {
    Component::ReturnError { id, failure }
}

fn reject(id: i8, problem: Problem) -> Component {
    let id = Some(id);
    Component::Reject(Reject { id, problem })
}

fn registration(argument: &RegisterSsArg) -> Result<(Request, ForwardingData), MapError> {
    let request = Request {
        basic_service: argument.basic_service,
        ..Request::new(Operation::Register, argument.ss_code)
    };
    let subaddress = argument
        .forwarded_to_subaddress
        .as_deref()
        .unwrap_or_default();
    let address = match &argument.forwarded_to_number {
        Some(number) => Address::from_octets(number, subaddress),
        None => Some(Address::default()),
    };
    let given = ForwardingData {
        address: address.ok_or(MapError::UnexpectedDataValue)?,
        no_reply_time: argument.no_reply_condition_time,
    };
    match prepare_request(request, &given) {
        PreparedRequest::Request(request) => Ok((request, given)),
        PreparedRequest::Problem(error) => Err(error),
    }
}

/// What an Invoke asks of the HLR, or the answer that it gets without one.
fn request_of(id: i8, invocation: &Invocation) -> Result<(Request, ForwardingData), Component> {
    let of = |operation: Operation, argument: &SsForBsCode| Request {
        basic_service: argument.basic_service,
        ..Request::new(operation, argument.ss_code)
    };
    let request = match invocation {
        Invocation::RegisterSs(argument) => {
            return registration(argument).map_err(|error| failure(id, Failure::Map(error)));
        }
        Invocation::EraseSs(argument) => of(Operation::Erase, argument),
        Invocation::ActivateSs(argument) => of(Operation::Activate, argument),
        Invocation::DeactivateSs(argument) => of(Operation::Deactivate, argument),
        Invocation::InterrogateSs(argument) => of(Operation::Interrogate, argument),
        Invocation::RegisterPassword(code) => Request::new(Operation::RegisterPassword, *code),
        Invocation::GetPassword(_) | Invocation::NotifySs(_) => {
            return Err(reject(id, Problem::UNRECOGNIZED_OPERATION));
        }
    };
    Ok((request, ForwardingData::default()))
}

fn result(id: i8, mut outcome: Outcome) -> Component {
    let of = |outcome: Outcome| Component::ReturnResult {
        id,
        outcome: Some(outcome),
    };
    let whole = of(outcome.clone());
    if whole
        .encode()
        .is_ok_and(|own| own.len() <= LONGEST_COMPONENT)
    {
        return whole;
    }
    drop_subaddresses(&mut outcome);
    of(outcome)
}

impl Dialogue {
    /// For this subscriber. `settings.ask_again` plays no part.
    pub fn new(record: FullRecord, settings: Settings) -> Self {
        Self {
            record,
            settings: Settings {
                ask_again: false,
                ..settings
            },
            conflicts: |_, _, _| false,
            open: None,
        }
    }

    /// With conflicts between services beside those that the sheets know.
    #[must_use]
    pub fn with_conflicts(self, conflicts: fn(Operation, SsCode, Group) -> bool) -> Self {
        Self { conflicts, ..self }
    }

    /// Whether a component asks for an operation that a dialogue serves.
    pub fn serves(component: &[u8]) -> bool {
        let code = Component::operation_of(component);
        let is_served =
            |own: Operation| own != Operation::GetPassword && Some(own.number()) == code;
        Operation::ALL.into_iter().any(is_served)
    }

    /// The answer to a component that no dialogue can take now: the record is out of reach, or in use.
    pub fn refusal(component: &[u8]) -> Option<Component> {
        match Component::decode(component) {
            Ok(Component::Invoke { id, .. }) if Self::serves(component) => {
                Some(failure(id, Failure::SystemFailure))
            }
            Ok(Component::Invoke { id, .. }) => Some(reject(id, Problem::UNRECOGNIZED_OPERATION)),
            Ok(Component::ReturnResult { id, .. }) => Some(reject(id, Problem::STRAY_RESULT)),
            Ok(Component::ReturnError { id, .. }) => Some(reject(id, Problem::STRAY_ERROR)),
            // Two sides that rejected Rejects would never stop.
            _ if component.first() == Some(&REJECT) => None,
            Ok(Component::Reject(_)) => None,
            Err(reject) => Some(Component::Reject(reject)),
        }
    }

    /// The record as it is now.
    pub fn record(&self) -> &FullRecord {
        &self.record
    }

    /// When the open prompt runs out. Call [`advance`](Self::advance) then.
    pub fn next_deadline(&self) -> Option<Time> {
        self.open.as_ref()?.hlr.next_deadline()
    }

    /// Moves the clock. A prompt that has run out ends its operation with `systemFailure`.
    pub fn advance(&mut self, now: Time) -> Option<Reply> {
        let is_due = self.next_deadline()? <= now;
        is_due.then(|| self.abandon())
    }

    /// Ends the open operation, with `systemFailure` for a handset that still listens.
    pub fn abandon(&mut self) -> Reply {
        let open = self.open.take();
        self.reply(open.map(|own| failure(own.id, Failure::SystemFailure)))
    }

    /// Takes one component from the handset.
    pub fn receive(&mut self, component: &[u8], now: Time) -> Reply {
        if let Some(reply) = self.advance(now) {
            return reply;
        }
        let open_id = self.open.as_ref().map(|own| own.id);
        let prompt_id = self.open.as_ref().map(|own| own.prompt_id);
        let is_prompt = |id: i8| Some(id) == prompt_id;
        let answer = match Component::decode(component) {
            Ok(Component::Invoke {
                id,
                linked_id,
                invocation,
            }) => match (open_id, linked_id) {
                (None, None) => return self.begin(id, &invocation, now),
                (None, Some(_)) => Some(reject(id, Problem::UNRECOGNIZED_LINKED_ID)),
                (Some(open), _) if open == id => Some(reject(id, Problem::DUPLICATE_INVOKE_ID)),
                (Some(_), _) => Some(reject(id, Problem::RESOURCE_LIMITATION)),
            },
            Ok(Component::ReturnResult { id, outcome }) if is_prompt(id) => {
                if let Some(Outcome::GetPassword(typed)) = outcome {
                    return self.step(Input::PasswordReply(typed), now);
                }
                self.open = None;
                Some(reject(id, Problem::MISTYPED_RESULT))
            }
            Err(Reject {
                id: Some(id),
                problem: Problem::MISTYPED_RESULT,
            }) if is_prompt(id) => {
                self.open = None;
                Some(reject(id, Problem::MISTYPED_RESULT))
            }
            Ok(Component::ReturnError { id, .. }) if is_prompt(id) => return self.abandon(),
            Ok(Component::Reject(_)) => return self.abandon(),
            _ => Self::refusal(component),
        };
        self.reply(answer)
    }

    fn reply(&self, component: Option<Component>) -> Reply {
        Reply {
            component,
            is_last: self.open.is_none(),
            ..Reply::default()
        }
    }

    fn outputs(&self) -> Outputs {
        Outputs {
            conflicts: self.conflicts,
            all: Vec::new(),
        }
    }

    fn begin(&mut self, id: i8, invocation: &Invocation, now: Time) -> Reply {
        let (request, given) = match request_of(id, invocation) {
            Ok(asked) => asked,
            Err(answer) => return self.reply(Some(answer)),
        };
        let Ok(hlr) = Hlr::start(self.record.subscriber, self.settings, &mut self.outputs()) else {
            return self.reply(Some(failure(id, Failure::SystemFailure)));
        };
        self.open = Some(Open {
            hlr,
            request,
            given,
            id,
            prompt_id: id,
        });
        self.step(Input::SsRequest(request), now)
    }

    fn step(&mut self, input: Input, now: Time) -> Reply {
        let Some(open) = self.open.take() else {
            return self.reply(None);
        };
        let system_failure = failure(open.id, Failure::SystemFailure);
        let mut reply = Reply {
            must_store: matches!(input, Input::PasswordReply(_)),
            if_not_stored: Some(system_failure.clone()),
            ..Reply::default()
        };
        if self.run(open, input, now, &mut reply).is_err() {
            reply.component = Some(system_failure);
        }
        reply.is_last = self.open.is_none();
        reply
    }

    /// Gives the HLR an input. The operation is open again afterwards if the HLR asks for a password.
    fn run(
        &mut self,
        mut open: Open,
        input: Input,
        now: Time,
        reply: &mut Reply,
    ) -> Result<(), Fault> {
        let mut outputs = self.outputs();
        open.hlr.advance(now, &mut outputs)?;
        open.hlr.handle(input, &mut outputs)?;
        for output in outputs.all {
            match output {
                Output::Store(subscriber) => {
                    self.record.subscriber = subscriber;
                    reply.must_store = true;
                }
                Output::InsertSubscriberData(_) => reply.must_tell_vlr = true,
                Output::GetPassword(prompt) => {
                    reply.component = Some(open.prompt(prompt));
                    self.open = Some(open);
                    break;
                }
                Output::SsAnswer(answer) => reply.component = Some(self.finish(&open, &answer)?),
                _ => {}
            }
        }
        Ok(())
    }

    fn finish(&mut self, open: &Open, answer: &Answer) -> Result<Component, Fault> {
        keep_details(
            &mut self.record,
            self.settings,
            open.request,
            &open.given,
            answer,
        )?;
        let answered = Answered {
            record: &self.record,
            settings: self.settings,
            request: open.request,
        };
        Ok(match answered.result(answer)? {
            Ok(outcome) => result(open.id, outcome),
            Err(why) => failure(open.id, why),
        })
    }
}

impl Open {
    fn prompt(&mut self, prompt: Prompt) -> Component {
        // Ids stay positive, which every handset takes.
        self.prompt_id = self.prompt_id.wrapping_add(1) & i8::MAX;
        let is_linked = self.request.operation == Operation::RegisterPassword;
        Component::Invoke {
            id: self.prompt_id,
            linked_id: is_linked.then_some(self.id),
            invocation: Invocation::GetPassword(prompt),
        }
    }
}
