//! Runs each line of the conformance vectors against `gsm-ss`. `CONFORMANCE_DIR` names other vectors.

mod common;

use common::*;
use gsm_ss::hlr::{self, Hlr};
use gsm_ss::runtime::List;
use gsm_ss::*;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::path::PathBuf;

const GROUP_NAMES: [&str; 8] = ["speech", "sms", "fax", "voice_group", "async", "sync", "pad", "packet"];

fn run<Case: DeserializeOwned>(name: &str, outcome: fn(Case) -> Value) {
    let folder = std::env::var_os("CONFORMANCE_DIR")
        .map_or_else(|| PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("conformance"), PathBuf::from);
    let path = folder.join(format!("{name}.jsonl"));
    let bytes = std::fs::read(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    let text = String::from_utf8_lossy(&bytes);
    let lines: Vec<_> = text
        .trim_start_matches('\u{feff}')
        .lines()
        .zip(1..)
        .filter(|(line, _)| !line.trim().is_empty())
        .collect();
    assert!(!lines.is_empty(), "{}:1: the file is empty", path.display());
    let check = |line: &str| -> Result<(), String> {
        let mut case: serde_json::Map<_, _> =
            serde_json::from_str(line).map_err(|error| error.to_string())?;
        let expected = case.remove("expect").ok_or("no `expect`")?;
        let actual = std::panic::catch_unwind(|| serde_json::from_value(case.into()).map(outcome))
            .map_err(|_| "a bad value, or a broken rule")?
            .map_err(|error| error.to_string())?;
        if agrees(&expected, &actual, "") {
            Ok(())
        } else {
            Err(format!("expected {expected}, got {actual}"))
        }
    };
    let failures: Vec<_> = lines
        .iter()
        .filter_map(|(line, number)| {
            check(line).err().map(|error| format!("{}:{number}: {error}", path.display()))
        })
        .collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

fn agrees(expected: &Value, actual: &Value, key: &str) -> bool {
    match (expected, actual) {
        (Value::Object(a), Value::Object(b)) => {
            a.len() == b.len() && a.iter().all(|(key, a)| b.get(key).is_some_and(|b| agrees(a, b, key)))
        }
        (Value::Array(a), Value::Array(b)) if key != "prompts" => {
            a.len() == b.len() && b.iter().all(|item| a.contains(item))
        }
        (Value::String(a), Value::String(b)) if key == "praq" => {
            a.len() == b.len() && a.chars().zip(b.chars()).all(|(a, b)| a == 'x' || a == b)
        }
        _ => expected == actual,
    }
}

fn pick<T: Copy, const N: usize>(text: &str, names: [&str; N], values: [T; N]) -> T {
    values[names.iter().position(|name| *name == text).unwrap_or_else(|| panic!("unknown value {text}"))]
}

fn group(name: &str) -> Group {
    pick(name, GROUP_NAMES, Group::ALL)
}

fn groups(names: &[String]) -> Groups {
    Groups::of(names.iter().map(|name| group(name)))
}

fn names(groups: Groups) -> Vec<&'static str> {
    groups.iter().map(|group| GROUP_NAMES[group as usize]).collect()
}

/// The name that MAP gives an error or a cause.
fn map_name(value: impl std::fmt::Debug) -> String {
    let name = format!("{value:?}");
    let name = name[..1].to_lowercase() + &name[1..];
    let spellings = [
        ("Ss", "SS-"),
        ("ssE", "ss-E"),
        ("ssS", "ss-S"),
        ("ssI", "ss-I"),
        ("PwAgain", "PW-Again"),
        ("PwC", "PW-C"),
        ("PwAt", "PW-At"),
        ("Pw", "PW"),
        ("CugC", "CUG-C"),
    ];
    let name = spellings.iter().fold(name, |name, (from, to)| name.replace(from, to));
    name.strip_suffix("Cug").map_or(name.clone(), |stem| format!("{stem}CUG"))
}

fn operation(name: &str) -> Operation {
    pick(
        name,
        ["register", "erase", "activate", "deactivate", "interrogate", "register_password", "get_password"],
        Operation::ALL,
    )
}

#[test]
fn status() {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Case {
        provisioned: bool,
        registration: String,
        activation: String,
        induced: bool,
    }
    run("status", |case: Case| {
        let registration =
            pick(&case.registration, ["not_applicable", "erased", "registered"], Registration::ALL);
        let activation = pick(&case.activation, ["not_active", "operative", "quiescent"], Activation::ALL);
        let vector =
            StateVector { provisioned: case.provisioned, registration, activation, induced: case.induced };
        let praq: String = [4, 2, 1, 8]
            .map(|bit| if encode_status(vector).get() & bit == 0 { '0' } else { '1' })
            .iter()
            .collect();
        json!({ "praq": praq, "invocable_at_hlr": invocable_at_hlr(vector) })
    });
}

#[test]
fn status_bits() {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Case {
        octet: SsStatus,
        registration_applies: bool,
    }
    run("status-bits", |Case { octet, registration_applies }| {
        let handset =
            ["deactivated", "operative", "quiescent"][read_at_handset(octet, registration_applies) as usize];
        json!({ "invocable_at_vlr": invocable_at_vlr(octet), "invocable_at_sgsn": invocable_at_sgsn(octet), "handset": handset })
    });
}

#[test]
fn password() {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Case {
        operation: String,
        control: String,
        wpa: Attempts,
        password: String,
        on_wrong: String,
        answers: Vec<String>,
    }
    run("password", |case: Case| {
        let (request, mut record) =
            (Request::new(operation(&case.operation), Service::Baoc), subscriber([Group::Speech]));
        if request.operation == Operation::Deactivate {
            record =
                record.with(Order::Request(Request { operation: Operation::Activate, ..request })).unwrap();
        }
        let record = Subscriber {
            control: pick(&case.control, ["provider", "subscriber"], Control::ALL),
            wpa: case.wpa,
            password: typed(&case.password),
            ..record
        };
        let (settings, mut log) = (
            Settings {
                ask_again: pick(&case.on_wrong, ["ask_again", "end"], [true, false]),
                ..Default::default()
            },
            Log::default(),
        );
        let (mut hlr, mut answers) = (Hlr::start(record, settings, &mut log).unwrap(), case.answers.iter());
        hlr.handle(hlr::Input::SsRequest(request), &mut log).unwrap();
        while let Some(deadline) = hlr.next_deadline() {
            match answers.next() {
                Some(answer) => {
                    hlr.handle(hlr::Input::PasswordReply(typed(answer)), &mut log).map(drop).unwrap()
                }
                None => hlr.advance(deadline, &mut log).unwrap(),
            }
        }
        let prompts: Vec<_> = log
            .outputs
            .iter()
            .filter_map(|output| {
                if let hlr::Output::GetPassword(prompt) = output { Some(map_name(prompt)) } else { None }
            })
            .collect();
        let result = match log.outputs.last().unwrap() {
            hlr::Output::SsAnswer(Answer::Acknowledged(_)) => "ok".into(),
            hlr::Output::SsAnswer(Answer::Abandoned(_)) => "abandoned".into(),
            hlr::Output::SsAnswer(Answer::Error(error)) => map_name(error),
            hlr::Output::SsAnswer(Answer::PasswordFailure(cause)) => map_name(cause),
            other => format!("{other:?}"),
        };
        let stored = log
            .outputs
            .iter()
            .rev()
            .find_map(|output| if let hlr::Output::Store(stored) = output { Some(*stored) } else { None })
            .unwrap_or(record);
        assert_eq!(stored, *hlr.record());
        let has_changed = state_of(&stored, request.service) != state_of(&record, request.service);
        assert_eq!(has_changed, result == "ok" && request.operation != Operation::RegisterPassword);
        let control = ["provider", "subscriber"][stored.control as usize];
        json!({ "prompts": prompts, "result": result, "control": control, "wpa": stored.wpa, "password": stored.password.to_string() })
    });
}

#[test]
fn basic_service_groups() {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Case {
        operation: String,
        #[serde(deserialize_with = "Option::deserialize")]
        code: Option<String>,
        operator_barred: bool,
        operation_applies: bool,
        provisioned: bool,
        subscribed: Vec<String>,
        applicable: Vec<String>,
        conflicts: Vec<String>,
    }
    run("groups", |case: Case| {
        let (code, operation) = (SsCode::of::<0xf1>(), operation(&case.operation));
        let operations = if case.operation_applies { FORWARDING } else { FORWARDING.without(operation) };
        let profile = Profile {
            code,
            operations,
            groups: groups(&case.applicable),
            protected: false,
            route: Route::HlrOnly,
            active_by_provision: false,
        };
        // Each group starts in a state that the operation changes.
        let active = if matches!(operation, Operation::Deactivate | Operation::Erase) {
            ALL_GROUPS
        } else {
            Groups::EMPTY
        };
        let record = Subscriber {
            operator_barred: case.operator_barred,
            services: List::of([ServiceState {
                code,
                provisioned: case.provisioned,
                active,
                quiescent: Groups::EMPTY,
            }]),
            registrations: List::of([RegistrationData {
                code,
                numbers: Numbers::filled(Number::of::<111>()),
            }]),
            ..Subscriber::new(groups(&case.subscribed).iter())
        };
        let basic_service = case.code.map(|code| {
            pick(&code[..2], ["ts", "bs"], [BasicService::Teleservice, BasicService::BearerService])(
                Octet::new(i64::from_str_radix(&code[2..], 16).unwrap()).unwrap(),
            )
        });
        let mut log = Log { conflicts: groups(&case.conflicts), ..Log::default() };
        let mut hlr = Hlr::start(
            record,
            Settings { own_profiles: List::of([profile]), ..Default::default() },
            &mut log,
        )
        .unwrap();
        hlr.handle(
            hlr::Input::SsRequest(Request {
                operation,
                service: code,
                basic_service,
                forwarded_to: Number::new(222),
            }),
            &mut log,
        )
        .unwrap();
        let state = |record: &Subscriber, group: Group| {
            (state_of(record, code).active.contains(&group), numbers_of(record, code).get(group))
        };
        let done = Groups::of(
            Group::ALL.into_iter().filter(|group| state(&record, *group) != state(hlr.record(), *group)),
        );
        let Some(hlr::Output::SsAnswer(answer)) = log.outputs.pop() else { panic!("no answer") };
        assert_eq!(done != Groups::EMPTY, matches!(answer, Answer::Acknowledged(_) | Answer::Partial(_)));
        let code_name = |code: BasicService| match code {
            BasicService::Teleservice(code) => format!("ts{:02x}", code.get()),
            BasicService::BearerService(code) => format!("bs{:02x}", code.get()),
        };
        match answer {
            Answer::Error(error) => json!({ "error": map_name(error) }),
            Answer::Status(status) => json!({ "status": status }),
            Answer::Reported(report) => json!({ "reported": names(report.groups) }),
            Answer::Acknowledged(answer) => {
                json!({ "done": names(done), "acknowledged": answer.basic_service.map(code_name) })
            }
            Answer::Partial(listed) if listed == done => json!({ "done": names(done), "partial": true }),
            other => json!(format!("{other:?}")),
        }
    });
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Subscription {
    cugs: Vec<Membership>,
    access: BTreeMap<String, GroupAccess>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Membership {
    index: CugIndex,
    interlock: Interlock,
    intra: String,
    groups: Value,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct GroupAccess {
    oa: bool,
    ia: bool,
    preferential: Option<CugIndex>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Incoming {
    subscription: Subscription,
    group: String,
    interlock: Option<Interlock>,
    oa: bool,
    gmsc_phase: Option<u8>,
}

impl Subscription {
    fn record(&self) -> Subscriber {
        let cug = |cug: &Membership| {
            let groups = if cug.groups == "all" {
                ALL_GROUPS
            } else {
                groups(&serde_json::from_value::<Vec<_>>(cug.groups.clone()).unwrap())
            };
            Cug {
                index: cug.index,
                interlock: cug.interlock,
                restriction: pick(&cug.intra, ["none", "icb", "ocb"], Restriction::ALL),
                groups,
            }
        };
        let mut offer =
            CugOffer { cugs: List::new(self.cugs.iter().map(cug)).unwrap(), ..Default::default() };
        for (name, access) in &self.access {
            *offer.access.get_mut(group(name)) =
                Access { outgoing: access.oa, incoming: access.ia, preferential: access.preferential };
        }
        subscriber([Group::Speech, Group::Fax, Group::Async, Group::Sync]).with(Order::Cugs(offer)).unwrap()
    }
}

impl Incoming {
    fn leg(&self) -> Leg {
        Leg {
            called: Number::of::<1>(),
            group: group(&self.group),
            cug: CugInfo { interlock: self.interlock, outgoing_access: self.oa },
        }
    }
}

fn verdict(decided: Result<CugInfo, Rejection>) -> Value {
    match decided {
        Ok(CugInfo { interlock: None, outgoing_access: false }) => json!({ "call": "normal" }),
        Ok(CugInfo { interlock, outgoing_access }) => {
            json!({ "call": if outgoing_access { "ic+oa" } else { "ic" }, "interlock": interlock })
        }
        Err(Rejection::Error(error)) => json!({ "reject": map_name(error) }),
        Err(Rejection::CugReject(cause)) => json!({ "reject": map_name(cause) }),
        Err(Rejection::Local(cause)) => json!({ "reject": map_name(cause) }),
    }
}

fn authorised(decided: Authorisation) -> Result<CugInfo, Rejection> {
    decided.as_granted().map(|grant| grant.cug).ok_or_else(|| *decided.as_rejected().unwrap())
}

#[test]
fn cug_outgoing() {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Case {
        subscription: Subscription,
        group: String,
        index: Option<CugIndex>,
        soa: bool,
        spc: bool,
    }
    run("cug-outgoing", |case: Case| {
        let selection = CugSelection {
            index: case.index,
            suppress_outgoing_access: case.soa,
            suppress_preferential: case.spc,
        };
        verdict(authorised(Bench::of(case.subscription.record()).call(CallRequest {
            group: group(&case.group),
            selection,
            ..Default::default()
        })))
    });
}

#[test]
fn cug_incoming() {
    run("cug-incoming", |case: Incoming| {
        let (record, mut log) =
            (Subscriber { visit: Some(HOME), ..case.subscription.record() }, Log::default());
        let is_phase_1 = pick(&case.gmsc_phase.unwrap().to_string(), ["1", "2"], [true, false]);
        Hlr::start(record, Settings::default(), &mut log)
            .unwrap()
            .handle(hlr::Input::SendRoutingInfo(case.leg(), is_phase_1), &mut log)
            .unwrap();
        match log.outputs[..] {
            [hlr::Output::RoutingInfo(Routing::Deliver(offer))] => verdict(Ok(offer.leg.cug)),
            [hlr::Output::RoutingInfo(Routing::Reject(rejection))] => verdict(Err(rejection)),
            _ => json!(format!("{:?}", log.outputs)),
        }
    });
}

/// What a VLR makes of a call, for a subscriber who forwards on busy.
fn at_vlr(case: &Incoming, line: Line) -> Routing {
    let forwarding =
        Request { forwarded_to: Number::new(2), ..Request::new(Operation::Register, Service::Cfb) };
    let bench = Bench::of(case.subscription.record().with(Order::Request(forwarding)).unwrap());
    let mut outputs = Vec::new();
    bench
        .network
        .vlr()
        .unwrap()
        .clone()
        .handle(vlr::Input::IncomingEnquiry(case.leg(), line), &mut outputs)
        .unwrap();
    let [vlr::Output::IncomingResult(routing)] = outputs[..] else { panic!("{outputs:?}") };
    routing
}

#[test]
fn cug_forwarding() {
    run("cug-forwarding", |case: Incoming| {
        let routing = at_vlr(&case, Line::Engaged);
        verdict(routing.as_forward().map(|leg| leg.cug).ok_or_else(|| *routing.as_reject().unwrap()))
    });
}

#[test]
fn cug_indication() {
    run(
        "cug-indication",
        |case: Incoming| json!({ "index": at_vlr(&case, Line::Free).as_deliver().unwrap().index }),
    );
}

#[test]
fn cug_roaming() {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Case {
        subscription: Subscription,
        user_barred: Vec<String>,
        vlr_supports_cug: bool,
    }
    run("cug-roaming", |case: Case| {
        let mut bench = Bench::of(case.subscription.record());
        for group in groups(&case.user_barred).iter() {
            assert!(matches!(
                bench.ask(Request::new(Operation::Activate, Service::Baoc).of(group)),
                Answer::Acknowledged(_)
            ));
        }
        bench.send(Input::KeyAttach(Visit { supports_cug: case.vlr_supports_cug, abroad: true }));
        json!({ "barred_at_vlr": names(Groups::of(Group::ALL.into_iter().filter(|group| bench.is_barred(*group)))) })
    });
}
