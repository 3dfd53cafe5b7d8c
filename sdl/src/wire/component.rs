//! The four kinds of component (TS 24.080 clause 3.6).

use super::ber::{Codec, Element, Field, Tag, context};
use super::{
    Error, ForwardCugInfoArg, InterrogateSsRes, NotifySsArg, RegisterSsArg, SsForBsCode, SsInfo,
};
use crate::{
    CugRejectCause, MapError, Password, PasswordFailure, Prompt, Rejection, SsCode, SsStatus,
};
use alloc::vec::Vec;

const INVOKE: Tag = context(1);
const RETURN_RESULT: Tag = context(2);
const RETURN_ERROR: Tag = context(3);
const REJECT: Tag = context(4);
const LINKED_ID: Tag = context(0);
const SYSTEM_FAILURE: i64 = 34;
/// A `CallBarringCause`.
const OPERATOR_BARRING: i64 = 1;

/// Declares what operations carry in one direction, each with its code.
macro_rules! by_operation {
    ($(#[$doc:meta])* $name:ident { $($variant:ident($type:ty) = $code:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $name {
            $(#[doc = concat!("Of operation ", $code, ".")] $variant($type),)*
        }

        impl $name {
            /// `None` if the operation is unknown.
            fn read(code: i64, parameter: Option<&Element>) -> Option<Result<Self, Error>> {
                let parameter = parameter.ok_or(Error::Mistyped);
                match code {
                    $($code => Some(parameter.and_then(Codec::read_untagged).map(Self::$variant)),)*
                    _ => None,
                }
            }

            fn write(&self) -> Result<[Element; 2], Error> {
                let (code, parameter): (i64, _) = match self {
                    $(Self::$variant(value) => ($code, value.write(None)?),)*
                };
                Ok([code.write(None)?, parameter])
            }
        }
    };
}

by_operation! {
    /// An operation with its argument.
    Invocation {
        RegisterSs(RegisterSsArg) = 10,
        EraseSs(SsForBsCode) = 11,
        ActivateSs(SsForBsCode) = 12,
        DeactivateSs(SsForBsCode) = 13,
        InterrogateSs(SsForBsCode) = 14,
        NotifySs(NotifySsArg) = 16,
        RegisterPassword(SsCode) = 17,
        GetPassword(Prompt) = 18,
        ForwardCugInfo(ForwardCugInfoArg) = 120,
    }
}

by_operation! {
    /// An operation with its result.
    Outcome {
        RegisterSs(SsInfo) = 10,
        EraseSs(SsInfo) = 11,
        ActivateSs(SsInfo) = 12,
        DeactivateSs(SsInfo) = 13,
        InterrogateSs(InterrogateSsRes) = 14,
        RegisterPassword(Password) = 17,
        GetPassword(Password) = 18,
    }
}

/// A MAP error. Some variants include the error's parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Failure {
    /// An error that the sheets can return.
    Map(MapError),
    /// `systemFailure`.
    SystemFailure,
    /// `ss-ErrorStatus`, with the status.
    ErrorStatus(SsStatus),
    /// `pw-RegistrationFailure`.
    Password(PasswordFailure),
    /// `cug-Reject`.
    CugReject(CugRejectCause),
    /// Any other, by its code.
    Other(i64),
    /// `callBarred`, with the cause `operatorBarring`.
    OperatorBarring,
}

/// What is wrong with a component, by the numbers of TS 24.080 tables 3.14 to 3.17.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Problem {
    /// With a component of any kind.
    General(i64),
    /// With an Invoke.
    Invoke(i64),
    /// With a Return Result.
    ReturnResult(i64),
    /// With a Return Error.
    ReturnError(i64),
}

choice!(for Problem { General = 0, Invoke = 1, ReturnResult = 2, ReturnError = 3, });

impl Problem {
    /// The tag is not that of any component.
    pub const UNRECOGNIZED_COMPONENT: Self = Self::General(0);
    /// It lacks a part, or has one too many.
    pub const MISTYPED_COMPONENT: Self = Self::General(1);
    /// Its lengths do not add up.
    pub const BADLY_STRUCTURED_COMPONENT: Self = Self::General(2);
    /// An operation in progress already has that invoke id.
    pub const DUPLICATE_INVOKE_ID: Self = Self::Invoke(0);
    /// The operation is not served here.
    pub const UNRECOGNIZED_OPERATION: Self = Self::Invoke(1);
    /// The argument is of another type.
    pub const MISTYPED_ARGUMENT: Self = Self::Invoke(2);
    /// Another operation is open.
    pub const RESOURCE_LIMITATION: Self = Self::Invoke(3);
    /// Its linked id names no operation in progress.
    pub const UNRECOGNIZED_LINKED_ID: Self = Self::Invoke(5);
    /// Nothing with that id waits for a result.
    pub const STRAY_RESULT: Self = Self::ReturnResult(0);
    /// The result is of another type.
    pub const MISTYPED_RESULT: Self = Self::ReturnResult(2);
    /// Nothing with that id waits for an error.
    pub const STRAY_ERROR: Self = Self::ReturnError(0);
}

/// The refusal of a component.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reject {
    /// The component's invoke id, if it could be read.
    pub id: Option<i8>,
    /// What is wrong with it.
    pub problem: Problem,
}

/// What a Facility element holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Component {
    /// Asks for an operation.
    Invoke {
        /// The invoke id, which the answer repeats.
        id: i8,
        /// The invoke id of the operation on whose behalf this one is invoked.
        linked_id: Option<i8>,
        /// The operation and its argument.
        invocation: Invocation,
    },
    /// The operation has succeeded.
    ReturnResult {
        /// That of the Invoke.
        id: i8,
        /// The result, which may be absent.
        outcome: Option<Outcome>,
    },
    /// The operation has failed.
    ReturnError {
        /// That of the Invoke.
        id: i8,
        /// The error.
        failure: Failure,
    },
    /// A component is not understood.
    Reject(Reject),
}

/// The cause of `callBarred`. Version 3 of MAP puts it into a sequence.
fn barring_cause(parameter: &Element) -> Option<i64> {
    if parameter.tag == Tag::ENUMERATED {
        return parameter.integer().ok();
    }
    let fields = parameter.children().ok()?;
    let cause = fields.iter().find(|field| field.tag == Tag::ENUMERATED)?;
    cause.integer().ok()
}

impl Failure {
    /// `absentSubscriber`: no VLR has the subscriber, or the handset cannot be reached.
    pub const ABSENT_SUBSCRIBER: Self = Self::Other(27);
    /// `busySubscriber`.
    pub const BUSY_SUBSCRIBER: Self = Self::Other(45);
    /// `noSubscriberReply`.
    pub const NO_SUBSCRIBER_REPLY: Self = Self::Other(46);

    /// The error for a call that is refused. A local cause has none.
    pub fn of(rejection: Rejection) -> Option<Self> {
        match rejection {
            Rejection::Error(error) => Some(Self::Map(error)),
            Rejection::CugReject(cause) => Some(Self::CugReject(cause)),
            Rejection::Local(_) => None,
        }
    }

    /// The parameter only refines the error code, so one that cannot be decoded is ignored.
    fn read(code: i64, parameter: Option<&Element>) -> Self {
        let Some(error) = MapError::ALL
            .into_iter()
            .find(|map_error| map_error.number() == code)
        else {
            return match code {
                SYSTEM_FAILURE => Self::SystemFailure,
                _ => Self::Other(code),
            };
        };
        let with_parameter = |parameter: &Element| match error {
            MapError::SsErrorStatus => Codec::read_untagged(parameter).map(Self::ErrorStatus),
            MapError::PwRegistrationFailure => Codec::read_untagged(parameter).map(Self::Password),
            MapError::CugReject => {
                Field::take(&mut parameter.children()?, None).map(Self::CugReject)
            }
            MapError::CallBarred if barring_cause(parameter) == Some(OPERATOR_BARRING) => {
                Ok(Self::OperatorBarring)
            }
            _ => Ok(Self::Map(error)),
        };
        let failure = parameter.and_then(|element| with_parameter(element).ok());
        failure.unwrap_or(Self::Map(error))
    }

    fn write(self) -> Result<Vec<Element>, Error> {
        let (code, parameter) = match self {
            Self::Map(error) => (error.number(), None),
            Self::SystemFailure => (SYSTEM_FAILURE, None),
            Self::Other(code) => (code, None),
            Self::ErrorStatus(number) => {
                (MapError::SsErrorStatus.number(), Some(number.write(None)?))
            }
            Self::Password(failure) => (
                MapError::PwRegistrationFailure.number(),
                Some(failure.write(None)?),
            ),
            Self::OperatorBarring => {
                let cause = Element::of_integer(Tag::ENUMERATED, OPERATOR_BARRING)?;
                (MapError::CallBarred.number(), Some(cause))
            }
            Self::CugReject(cause) => {
                let parameter = Element::of_children(Tag::SEQUENCE, [cause.write(None)?].into())?;
                (MapError::CugReject.number(), Some(parameter))
            }
        };
        Ok([code.write(None)?].into_iter().chain(parameter).collect())
    }
}

/// The code of an operation or an error, and its parameter.
fn coded(parts: &[Element]) -> Result<(i64, Option<&Element>), Problem> {
    let (code, parameter) = match parts {
        [code] => (code, None),
        [code, parameter] => (code, Some(parameter)),
        _ => return Err(Problem::MISTYPED_COMPONENT),
    };
    let code = i64::read_untagged(code).map_err(|_| Problem::MISTYPED_COMPONENT)?;
    Ok((code, parameter))
}

fn linked(parts: &[Element]) -> Result<(Option<i8>, &[Element]), Problem> {
    match parts {
        [first, rest @ ..] if first.tag == LINKED_ID => {
            let id = i8::read(first).map_err(|_| Problem::MISTYPED_COMPONENT)?;
            Ok((Some(id), rest))
        }
        _ => Ok((None, parts)),
    }
}

fn read_invoke(id: i8, parts: &[Element]) -> Result<Component, Problem> {
    let (linked_id, parts) = linked(parts)?;
    let (code, parameter) = coded(parts)?;
    let invocation = Invocation::read(code, parameter).ok_or(Problem::UNRECOGNIZED_OPERATION)?;
    Ok(Component::Invoke {
        id,
        linked_id,
        invocation: invocation.map_err(|_| Problem::MISTYPED_ARGUMENT)?,
    })
}

fn read_outcome(parts: &[Element]) -> Result<Option<Outcome>, Problem> {
    let parts = match parts {
        [] => return Ok(None),
        [whole] if whole.tag == Tag::SEQUENCE => whole.children(),
        _ => return Err(Problem::MISTYPED_COMPONENT),
    };
    let parts = parts.map_err(|_| Problem::BADLY_STRUCTURED_COMPONENT)?;
    let (code, parameter @ Some(_)) = coded(&parts)? else {
        return Ok(None);
    };
    let outcome = Outcome::read(code, parameter).and_then(Result::ok);
    outcome.ok_or(Problem::MISTYPED_RESULT).map(Some)
}

fn read(tag: Tag, id: Option<i8>, parts: &[Element]) -> Result<Component, Problem> {
    if let (REJECT, [problem]) = (tag, parts) {
        let problem = Problem::read_untagged(problem).map_err(|_| Problem::MISTYPED_COMPONENT)?;
        return Ok(Component::Reject(Reject { id, problem }));
    }
    match (tag, id) {
        (INVOKE, Some(id)) => read_invoke(id, parts),
        (RETURN_RESULT, Some(id)) => {
            let outcome = read_outcome(parts)?;
            Ok(Component::ReturnResult { id, outcome })
        }
        (RETURN_ERROR, Some(id)) => {
            let (code, parameter) = coded(parts)?;
            let failure = Failure::read(code, parameter);
            Ok(Component::ReturnError { id, failure })
        }
        _ => Err(Problem::MISTYPED_COMPONENT),
    }
}

impl Component {
    /// Reads one component.
    ///
    /// # Errors
    /// The Reject that its sender should get.
    pub fn decode(bytes: &[u8]) -> Result<Self, Reject> {
        let without_id = |problem: Problem| Reject { id: None, problem };
        let badly_structured = |_: Error| without_id(Problem::BADLY_STRUCTURED_COMPONENT);
        let element = Element::whole(bytes).map_err(badly_structured)?;
        if ![INVOKE, RETURN_RESULT, RETURN_ERROR, REJECT].contains(&element.tag) {
            return Err(without_id(Problem::UNRECOGNIZED_COMPONENT));
        }
        let parts = element.children().map_err(badly_structured)?;
        let Some((id, parts)) = parts.split_first() else {
            return Err(without_id(Problem::MISTYPED_COMPONENT));
        };
        let id = i8::read_untagged(id).ok();
        read(element.tag, id, parts).map_err(|problem| Reject { id, problem })
    }

    /// The operation code of an Invoke, even if the operation is unknown or its argument is mistyped.
    pub fn operation_of(bytes: &[u8]) -> Option<i64> {
        let element = Element::whole(bytes)
            .ok()
            .filter(|element| element.tag == INVOKE)?;
        let parts = element.children().ok()?;
        let (_, parts) = linked(parts.get(1..)?).ok()?;
        i64::read_untagged(parts.first()?).ok()
    }

    /// The component in BER, with the shortest definite lengths.
    ///
    /// # Errors
    /// If `rasn` refuses a value.
    pub fn encode(&self) -> Result<Vec<u8>, Error> {
        let mut parts = Vec::new();
        let tag = match self {
            Self::Invoke {
                id,
                linked_id,
                invocation,
            } => {
                id.put(&mut parts, None)?;
                linked_id.put(&mut parts, Some(LINKED_ID))?;
                parts.extend(invocation.write()?);
                INVOKE
            }
            Self::ReturnResult { id, outcome } => {
                id.put(&mut parts, None)?;
                if let Some(outcome) = outcome {
                    parts.push(Element::of_children(
                        Tag::SEQUENCE,
                        outcome.write()?.into(),
                    )?);
                }
                RETURN_RESULT
            }
            Self::ReturnError { id, failure } => {
                id.put(&mut parts, None)?;
                parts.extend(failure.write()?);
                RETURN_ERROR
            }
            Self::Reject(Reject { id, problem }) => {
                parts.push(id.map_or(Element::null(Tag::NULL), |id| id.write(None))?);
                problem.put(&mut parts, None)?;
                REJECT
            }
        };
        Element::of_children(tag, parts).map(Element::into_bytes)
    }
}
