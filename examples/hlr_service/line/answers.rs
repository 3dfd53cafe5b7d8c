//! The answers of the line port, after the subscriber's id.

use super::words::{names_of_groups, names_of_notified};
use gsm_ss::wire::Failure;
use gsm_ss::*;

pub fn of_response(response: Response) -> String {
    match response {
        Response::Prompt(prompt) => format!("prompt {prompt:?}"),
        Response::Answer(Answer::Acknowledged(_)) => "ok".into(),
        Response::Answer(Answer::Reported(Report { groups, view })) => {
            let is_operative = |group: &Group| invocable_at_vlr(view.status.get(*group));
            format!(
                "active {:?}",
                Groups::of(groups.iter().filter(is_operative))
            )
        }
        Response::Answer(answer) => format!("answer {answer:?}"),
        _ => "busy".into(),
    }
}

/// The groups for which an order held.
pub fn of_order(groups: Groups) -> String {
    match &names_of_groups(groups)[..] {
        [] => "ok none".into(),
        names => format!("ok {}", names.join(",")),
    }
}

pub fn of_refusal(refusal: OrderRefusal) -> String {
    match refusal {
        OrderRefusal::Verdict(verdict) => format!("refused {verdict:?}"),
        OrderRefusal::Error(error) => format!("refused {error:?}"),
        other => format!("error {other}"),
    }
}

fn cug_words(cug: CugInfo) -> String {
    let access = if cug.outgoing_access { " oa" } else { "" };
    let words = cug
        .interlock
        .map(|interlock| format!(" cug {interlock}{access}"));
    words.unwrap_or_default()
}

fn of_forwarding(call: ForwardedCall) -> String {
    let reason = match call.reason {
        ForwardingReason::OnBusy => "busy",
        ForwardingReason::OnNoReply => "no-reply",
        ForwardingReason::OnNotReachable => "unreachable",
        ForwardingReason::Unconditional => "unconditional",
    };
    let notified = match &names_of_notified(call.notifications)[..] {
        [] => String::new(),
        names => format!(" notify {}", names.join(" ")),
    };
    let cug = cug_words(call.cug);
    format!("forward {} {reason}{cug}{notified}", call.address)
}

/// As MAP names it.
fn cause(failure: Failure) -> String {
    match failure {
        Failure::ABSENT_SUBSCRIBER => "absentSubscriber".into(),
        Failure::BUSY_SUBSCRIBER => "busySubscriber".into(),
        Failure::NO_SUBSCRIBER_REPLY => "noSubscriberReply".into(),
        Failure::CugReject(cause) => format!("cug-Reject {cause:?}"),
        Failure::Map(error) => {
            let mut name = format!("{error:?}");
            name[..1].make_ascii_lowercase();
            name
        }
        _ => "systemFailure".into(),
    }
}

pub fn of_route(route: CallRoute) -> String {
    match route {
        CallRoute::Deliver(_) => "deliver".into(),
        CallRoute::Forward(call) => of_forwarding(call),
        CallRoute::Reject(failure) => format!("reject {}", cause(failure)),
        _ => "reject systemFailure".into(),
    }
}

pub fn of_dial(call: &OutgoingCall) -> String {
    match call.authorisation {
        Authorisation::Granted(grant) => format!("allowed{}", cug_words(grant.cug)),
        Authorisation::Rejected(_) => "barred".into(),
    }
}
