//! The vectors of TS 23.085.

use super::*;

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
        let mut offer = CugOffer {
            cugs: List::new(self.cugs.iter().map(cug)).unwrap(),
            ..Default::default()
        };
        for (name, access) in &self.access {
            *offer.access.get_mut(group(name)) = Access {
                outgoing: access.oa,
                incoming: access.ia,
                preferential: access.preferential,
            };
        }
        subscriber([Group::Speech, Group::Fax, Group::Async, Group::Sync])
            .with(Order::Cugs(offer))
            .unwrap()
    }
}

impl Incoming {
    fn leg(&self) -> Leg {
        Leg {
            called: Number::of::<1>(),
            group: group(&self.group),
            cug: CugInfo {
                interlock: self.interlock,
                outgoing_access: self.oa,
            },
        }
    }
}

fn verdict(decided: Result<CugInfo, Rejection>) -> Value {
    match decided {
        Ok(CugInfo {
            interlock: None,
            outgoing_access: false,
        }) => json!({ "call": "normal" }),
        Ok(CugInfo {
            interlock,
            outgoing_access,
        }) => {
            json!({ "call": if outgoing_access { "ic+oa" } else { "ic" }, "interlock": interlock })
        }
        Err(Rejection::Error(error)) => json!({ "reject": map_name(error) }),
        Err(Rejection::CugReject(cause)) => json!({ "reject": map_name(cause) }),
        Err(Rejection::Local(cause)) => json!({ "reject": map_name(cause) }),
    }
}

fn authorised(decided: Authorisation) -> Result<CugInfo, Rejection> {
    decided
        .as_granted()
        .map(|grant| grant.cug)
        .ok_or_else(|| *decided.as_rejected().unwrap())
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
        verdict(authorised(Bench::of(case.subscription.record()).call(
            CallRequest {
                group: group(&case.group),
                selection,
                ..Default::default()
            },
        )))
    });
}

#[test]
fn cug_incoming() {
    run("cug-incoming", |case: Incoming| {
        let record = Subscriber {
            visit: Some(HOME),
            ..case.subscription.record()
        };
        let mut log = Log::default();
        let is_phase_1 = pick(
            &case.gmsc_phase.unwrap().to_string(),
            ["1", "2"],
            [true, false],
        );
        Hlr::start(record, Settings::default(), &mut log)
            .unwrap()
            .handle(
                hlr::Input::SendRoutingInfo(case.leg(), is_phase_1),
                &mut log,
            )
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
    let forwarding = Request {
        forwarded_to: Number::new(2),
        ..Request::new(Operation::Register, Service::Cfb)
    };
    let bench = Bench::of(
        case.subscription
            .record()
            .with(Order::Request(forwarding))
            .unwrap(),
    );
    let mut outputs = Vec::new();
    bench
        .network
        .vlr()
        .unwrap()
        .clone()
        .handle(vlr::Input::IncomingEnquiry(case.leg(), line), &mut outputs)
        .unwrap();
    let [vlr::Output::IncomingResult(routing)] = outputs[..] else {
        panic!("{outputs:?}")
    };
    routing
}

#[test]
fn cug_forwarding() {
    run("cug-forwarding", |case: Incoming| {
        let routing = at_vlr(&case, Line::Engaged);
        verdict(
            routing
                .as_forward()
                .map(|leg| leg.cug)
                .ok_or_else(|| *routing.as_reject().unwrap()),
        )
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
        bench.send(Input::KeyAttach(Visit {
            supports_cug: case.vlr_supports_cug,
            abroad: true,
        }));
        json!({ "barred_at_vlr": names(Groups::of(Group::ALL.into_iter().filter(|group| bench.is_barred(*group)))) })
    });
}
