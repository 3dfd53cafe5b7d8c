//! What a handset's component asks of the HLR, and the component that answers it (TS 24.080 clause 3.6).

use crate::generated::FullRequest;
use crate::wire::{
    Component, Dialogue, Failure, Invocation, Problem, RegisterSsArg, Reject, SsForBsCode,
};
use crate::*;

/// The first octet of a Reject.
const REJECT: u8 = 0xa4;

/// The invoke ids of the operation in progress.
#[derive(Clone, Copy, Debug)]
pub struct InvokeIds {
    operation: i8,
    /// The invoke id of the last getPassword.
    prompt: i8,
}

impl InvokeIds {
    /// The next getPassword.
    pub fn prompt(&mut self, request: Request, prompt: Prompt) -> Component {
        // Invoke ids stay positive, since every handset accepts those.
        self.prompt = self.prompt.wrapping_add(1) & i8::MAX;
        let is_linked = request.operation == Operation::RegisterPassword;
        Component::Invoke {
            id: self.prompt,
            linked_id: is_linked.then_some(self.operation),
            invocation: Invocation::GetPassword(prompt),
        }
    }

    pub fn operation(self) -> i8 {
        self.operation
    }

    pub fn system_failure(self) -> Component {
        failure(self.operation, Failure::SystemFailure)
    }
}

/// What a component means to the HLR.
pub enum Meaning {
    Request(InvokeIds, FullRequest),
    Password(Password),
    /// The open operation ends with `systemFailure`.
    Abandon,
    /// The open operation ends with this Reject.
    Mistyped(Component),
    /// It gets this answer, and an open operation stays open.
    Refused(Option<Component>),
}

fn failure(id: i8, failure: Failure) -> Component {
    Component::ReturnError { id, failure }
}

fn reject(id: i8, problem: Problem) -> Component {
    let id = Some(id);
    Component::Reject(Reject { id, problem })
}

/// `None` if its address cannot be read.
fn registration(argument: &RegisterSsArg) -> Option<FullRequest> {
    let request = Request {
        basic_service: argument.basic_service,
        ..Request::new(Operation::Register, argument.ss_code)
    };
    let subaddress = argument.forwarded_to_subaddress.as_deref();
    let address = match &argument.forwarded_to_number {
        Some(number) => Address::from_octets(number, subaddress.unwrap_or_default())?,
        None => Address::default(),
    };
    let given = ForwardingData {
        address,
        no_reply_time: argument.no_reply_condition_time,
    };
    Some(FullRequest { request, given })
}

/// Converts an Invoke to a request for the HLR. If it is not one, returns the component to answer with.
fn request_of(id: i8, invocation: &Invocation) -> Result<FullRequest, Component> {
    let of = |operation: Operation, argument: &SsForBsCode| Request {
        basic_service: argument.basic_service,
        ..Request::new(operation, argument.ss_code)
    };
    let request = match invocation {
        Invocation::RegisterSs(argument) => {
            let unexpected = Failure::Map(MapError::UnexpectedDataValue);
            return registration(argument).ok_or(failure(id, unexpected));
        }
        Invocation::EraseSs(argument) => of(Operation::Erase, argument),
        Invocation::ActivateSs(argument) => of(Operation::Activate, argument),
        Invocation::DeactivateSs(argument) => of(Operation::Deactivate, argument),
        Invocation::InterrogateSs(argument) => of(Operation::Interrogate, argument),
        Invocation::RegisterPassword(code) => Request::new(Operation::RegisterPassword, *code),
        Invocation::GetPassword(_) | Invocation::NotifySs(_) | Invocation::ForwardCugInfo(_) => {
            return Err(reject(id, Problem::UNRECOGNIZED_OPERATION));
        }
    };
    let given = ForwardingData::default();
    Ok(FullRequest { request, given })
}

fn meaning_of_invoke(id: i8, invocation: &Invocation) -> Meaning {
    let ids = InvokeIds {
        operation: id,
        prompt: id,
    };
    match request_of(id, invocation) {
        Ok(asked) => Meaning::Request(ids, asked),
        Err(answer) => Meaning::Refused(Some(answer)),
    }
}

/// `is_busy` is also true for a request in progress that did not come as a component, and so has no invoke ids.
pub fn meaning_of(component: &[u8], is_busy: bool, open: Option<InvokeIds>) -> Meaning {
    let is_prompt = |id: i8| open.is_some_and(|ids| ids.prompt == id);
    let is_open = |id: i8| open.is_some_and(|ids| ids.operation == id);
    let rejected = |id: i8, problem: Problem| Meaning::Refused(Some(reject(id, problem)));
    match Component::decode(component) {
        Ok(Component::Invoke { id, .. }) if is_open(id) => {
            rejected(id, Problem::DUPLICATE_INVOKE_ID)
        }
        Ok(Component::Invoke { id, .. }) if is_busy => rejected(id, Problem::RESOURCE_LIMITATION),
        Ok(Component::Invoke {
            id,
            linked_id,
            invocation,
        }) => match linked_id {
            None => meaning_of_invoke(id, &invocation),
            Some(_) => rejected(id, Problem::UNRECOGNIZED_LINKED_ID),
        },
        Ok(Component::ReturnResult { id, outcome }) if is_prompt(id) => match outcome {
            Some(wire::Outcome::GetPassword(typed)) => Meaning::Password(typed),
            _ => Meaning::Mistyped(reject(id, Problem::MISTYPED_RESULT)),
        },
        Err(Reject {
            id: Some(id),
            problem: Problem::MISTYPED_RESULT,
        }) if is_prompt(id) => Meaning::Mistyped(reject(id, Problem::MISTYPED_RESULT)),
        Ok(Component::ReturnError { id, .. }) if is_prompt(id) => Meaning::Abandon,
        Ok(Component::Reject(_)) if open.is_some() => Meaning::Abandon,
        _ => Meaning::Refused(refusal(component)),
    }
}

/// The answer to a component that cannot be served now.
pub fn refusal(component: &[u8]) -> Option<Component> {
    match Component::decode(component) {
        Ok(Component::Invoke { id, .. }) if Dialogue::serves(component) => {
            Some(failure(id, Failure::SystemFailure))
        }
        Ok(Component::Invoke { id, .. }) => Some(reject(id, Problem::UNRECOGNIZED_OPERATION)),
        Ok(Component::ReturnResult { id, .. }) => Some(reject(id, Problem::STRAY_RESULT)),
        Ok(Component::ReturnError { id, .. }) => Some(reject(id, Problem::STRAY_ERROR)),
        // A Reject is never rejected, or two peers could do so for ever.
        _ if component.first() == Some(&REJECT) => None,
        Ok(Component::Reject(_)) => None,
        Err(reject) => Some(Component::Reject(reject)),
    }
}
