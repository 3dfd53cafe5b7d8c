//! The commands of the line port, after the subscriber's id. `docs/service.md` lists them.

use super::words::{Problem, Words, address, cug_index, groups, ss_code};
use gsm_ss::*;

const UNKNOWN: Problem = "unknown command";
/// No international number is so short.
const MAX_SHORT_CODE_LENGTH: usize = 5;

pub enum Command {
    Provision(Password),
    Order(Box<ProviderOrder>),
    ChangeCugs(CugChange),
    Delete,
    Show,
    Visit(VisitedNetwork),
    Purge,
    Route(IncomingCall),
    Dial(Address, Group, CugSelection),
    Ask(Request, ForwardingData),
    Reply(Password),
    Release,
}

/// A change to one CUG. A line is too short for a whole subscription.
pub enum CugChange {
    Join(Cug),
    Leave(CugIndex),
    Access(Access, Option<Groups>),
}

pub fn parse(words: &[&str]) -> Result<Command, Problem> {
    let (verb, rest) = words.split_first().ok_or(UNKNOWN)?;
    let mut words = Words(rest);
    let command = match *verb {
        "provision" => Command::Provision(typed(words.next("a password is missing")?)),
        "delete" => Command::Delete,
        "show" => Command::Show,
        "visit" => Command::Visit(visited_network(&mut words)?),
        "purge" => Command::Purge,
        "route" => Command::Route(incoming_call(&mut words)?),
        "dial" => dial(&mut words)?,
        "join-cug" | "leave-cug" | "cug-access" => {
            Command::ChangeCugs(cug_change(verb, &mut words)?)
        }
        "register" => ask(Operation::Register, &mut words)?,
        "erase" => ask(Operation::Erase, &mut words)?,
        "activate" => ask(Operation::Activate, &mut words)?,
        "deactivate" => ask(Operation::Deactivate, &mut words)?,
        "interrogate" => ask(Operation::Interrogate, &mut words)?,
        "change-password" => {
            let request = Request::new(Operation::RegisterPassword, Service::AllBarring);
            Command::Ask(request, ForwardingData::default())
        }
        "reply" => Command::Reply(typed(words.next("a password is missing")?)),
        "release" => Command::Release,
        _ => Command::Order(Box::new(order(verb, &mut words)?)),
    };
    words.end()?;
    Ok(command)
}

/// `CODE [GROUP]`, or for a registration `CODE NUMBER [GROUP] [SECONDS]`.
fn request(
    operation: Operation,
    words: &mut Words<'_>,
) -> Result<(Request, ForwardingData), Problem> {
    let mut request = Request::new(operation, ss_code(words)?);
    let mut given = ForwardingData::default();
    let is_registration = operation == Operation::Register;
    if is_registration {
        given.address = address(words.next("a number is missing")?, 0)?;
    }
    request.basic_service = words.group().map(BasicService::from);
    if is_registration {
        given.no_reply_time = words.take(|word| word.parse().ok());
    }
    Ok((request, given))
}

fn ask(operation: Operation, words: &mut Words<'_>) -> Result<Command, Problem> {
    let (request, given) = request(operation, words)?;
    Ok(Command::Ask(request, given))
}

fn provider_request(operation: Operation, words: &mut Words<'_>) -> Result<ProviderOrder, Problem> {
    let (request, given) = request(operation, words)?;
    Ok(ProviderOrder::Register(request, given))
}

fn order(verb: &str, words: &mut Words<'_>) -> Result<ProviderOrder, Problem> {
    const SWITCH: [(&str, bool); 2] = [("on", true), ("off", false)];
    const CONTROL: [(&str, Control); 2] = [
        ("provider", Control::ByProvider),
        ("subscriber", Control::BySubscriber),
    ];
    let switch = |words: &mut Words<'_>| words.one_of(&SWITCH).ok_or("`on` or `off` is missing");
    Ok(match verb {
        "groups" => {
            Order::BasicServices(words.take(groups).ok_or("the groups are unknown")?).into()
        }
        "provide" => Order::Provide(ss_code(words)?).into(),
        "withdraw" => Order::Withdraw(ss_code(words)?).into(),
        "password" => Order::RegisterPassword(typed(words.next("a password is missing")?)).into(),
        "control" => {
            let control = words.one_of(&CONTROL);
            Order::Control(control.ok_or("`provider` or `subscriber` is missing")?).into()
        }
        "operator-barring" => Order::OperatorBarring(switch(words)?).into(),
        "bar" | "enable" => provider_request(Operation::Activate, words)?,
        "unbar" | "disable" => provider_request(Operation::Deactivate, words)?,
        "forward" => provider_request(Operation::Register, words)?,
        "unforward" => provider_request(Operation::Erase, words)?,
        "notify" => ProviderOrder::Notifications(ss_code(words)?, notifications(words)),
        "clir" => {
            let mode = words.one_of(&super::words::CLIR_MODES);
            ProviderOrder::ClirMode(mode.ok_or("the mode of CLIR is unknown")?)
        }
        "override" => ProviderOrder::OverrideCategory(ss_code(words)?, switch(words)?),
        _ => return Err(UNKNOWN),
    })
}

fn notifications(words: &mut Words<'_>) -> Notifications {
    let [calling_party, forwarding_party, redirecting_presentation] =
        words.flags(super::words::NOTIFIED);
    Notifications {
        forwarding_party,
        redirecting_presentation,
        calling_party,
    }
}

fn cug_change(verb: &str, words: &mut Words<'_>) -> Result<CugChange, Problem> {
    Ok(match verb {
        "join-cug" => CugChange::Join(Cug {
            index: cug_index(words)?,
            interlock: interlock(words)?,
            restriction: words
                .one_of(&super::words::RESTRICTIONS)
                .unwrap_or(Restriction::Unrestricted),
            groups: words.take(groups).unwrap_or(ALL_GROUPS),
        }),
        "leave-cug" => CugChange::Leave(cug_index(words)?),
        _ => {
            let [outgoing, incoming] = words.flags(["oa", "ia"]);
            let preferential = words.flag("preferential").then(|| cug_index(words));
            let access = Access {
                outgoing,
                incoming,
                preferential: preferential.transpose()?,
            };
            CugChange::Access(access, words.take(groups))
        }
    })
}

fn interlock(words: &mut Words<'_>) -> Result<Interlock, Problem> {
    let interlock = words.take(|word| Interlock::new(word.parse().ok()?));
    interlock.ok_or("an interlock is 0 to 4294967295")
}

fn visited_network(words: &mut Words<'_>) -> Result<VisitedNetwork, Problem> {
    let country: Option<Country> = words.take(|word| word.parse().ok());
    let mut network = VisitedNetwork::from(country.ok_or("that is no country code")?);
    let [lacks_cug, lacks_boic_ex_hc] = words.flags(["no-cug", "no-boic-exhc"]);
    network.supports_cug = !lacks_cug;
    network.supports_boic_ex_hc = !lacks_boic_ex_hc;
    Ok(network)
}

fn incoming_call(words: &mut Words<'_>) -> Result<IncomingCall, Problem> {
    const LINES: [(&str, Line); 3] = [
        ("busy", Line::Engaged),
        ("no-reply", Line::Unanswered),
        ("unreachable", Line::Unreachable),
    ];
    let line = words.one_of(&LINES).unwrap_or(Line::Free);
    let call = IncomingCall::from(words.group().unwrap_or(Group::Speech)).with_line(line);
    if !words.flag("cug") {
        return Ok(call);
    }
    Ok(call.with_cug(CugInfo {
        interlock: Some(interlock(words)?),
        outgoing_access: words.flag("oa"),
    }))
}

fn dial(words: &mut Words<'_>) -> Result<Command, Problem> {
    let called = address(words.next("a number is missing")?, MAX_SHORT_CODE_LENGTH)?;
    let group = words.group().unwrap_or(Group::Speech);
    let index = words.flag("cug").then(|| cug_index(words));
    let selection = CugSelection {
        index: index.transpose()?,
        ..CugSelection::default()
    };
    Ok(Command::Dial(called, group, selection))
}
