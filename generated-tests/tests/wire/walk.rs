//! Random lives of a subscriber, with all groups and services. The compiled HLR, its bytes and its stored
//! record are held to what the harnesses prove of the sheets on less data.

use super::*;
use fastrand::Rng;

const COUNTRIES: [u16; 4] = [49, 33, 1, 882];
const NUMBERS: [&str; 7] = [
    "030555",
    "+4940777",
    "00331555",
    "+12125550100",
    "0088212345",
    "112",
    "+0",
];
const OWN_SERVICE: SsCode = SsCode::of::<0xf1>();

fn plmn(code: u16) -> Plmn {
    let profile = Profile {
        code: OWN_SERVICE,
        operations: FORWARDING,
        groups: ALL_GROUPS,
        protected: false,
        route: Route::HlrThenVlr,
        active_by_provision: false,
    };
    Plmn::new(country(code)).with_settings(Settings {
        own_profiles: List::of([profile]),
        ..Settings::default()
    })
}

fn pick<T>(
    random: &mut Rng,
    choices: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>,
) -> T {
    random.choice(choices).unwrap()
}

fn some_groups(random: &mut Rng) -> Groups {
    Groups::of(Group::ALL.into_iter().filter(|_| random.u8(..3) > 0))
}

fn some_code(random: &mut Rng) -> SsCode {
    let mut codes = Vec::from(Service::ALL.map(SsCode::from));
    codes.extend([ALL_FORWARDING, CONDITIONAL_FORWARDING, OWN_SERVICE]);
    pick(random, codes)
}

fn some_request(random: &mut Rng) -> (Request, ForwardingData) {
    use Operation::*;
    let operation = pick(
        random,
        [Register, Register, Activate, Activate, Deactivate, Erase],
    );
    let mut request = Request::new(operation, some_code(random));
    request.basic_service = random.bool().then(|| pick(random, Group::ALL).into());
    let given = ForwardingData {
        address: pick(random, NUMBERS).parse().unwrap(),
        no_reply_time: random.bool().then(|| random.i64(5..=30)),
    };
    (request, given)
}

fn some_order(random: &mut Rng) -> ProviderOrder {
    let code = some_code(random);
    let groups = some_groups(random);
    match random.u8(..24) {
        0 => Order::BasicServices(groups).into(),
        1 => Order::Withdraw(code).into(),
        2..6 => Order::Provide(code).into(),
        6 => Order::OperatorBarring(random.u8(..4) == 0).into(),
        7 => Order::Quiescent(Quiescence {
            code,
            groups: groups & some_groups(random),
        })
        .into(),
        8 => {
            let access = Access {
                outgoing: random.bool(),
                incoming: true,
                preferential: None,
            };
            let cug = Cug {
                groups,
                ..Cug::new(random.u16(..3), 1).unwrap()
            };
            Order::Cugs(CugOffer {
                cugs: List::of([cug]),
                access: AccessByGroup::filled(access),
            })
            .into()
        }
        9 => ProviderOrder::ClirMode(pick(random, ClirMode::ALL)),
        10 => ProviderOrder::OverrideCategory(Service::Clip.into(), random.bool()),
        11 => {
            let notifications = Notifications {
                calling_party: random.bool(),
                ..Notifications::default()
            };
            ProviderOrder::Notifications(ALL_FORWARDING, notifications)
        }
        _ => {
            let (request, given) = some_request(random);
            ProviderOrder::Register(request, given)
        }
    }
}

fn some_network(random: &mut Rng) -> VisitedNetwork {
    let mut network = VisitedNetwork::from(country(pick(random, COUNTRIES)));
    network.supports_cug = random.u8(..4) > 0;
    network.supports_boic_ex_hc = random.bool();
    network.supports_long_numbers = random.bool();
    network
}

fn apply_bytes(node: &mut VlrSubscriber, changes: &[DataChange]) {
    for change in changes {
        let bytes = change.clone().with_imsi(b"\x00\x01\xf1").encode().unwrap();
        if change.operation() == 7 {
            let discarded = node.insert(&InsertSubscriberDataArg::decode(&bytes).unwrap());
            assert_eq!(discarded, Ok(InsertSubscriberDataRes::default()));
        } else {
            node.delete(&DeleteSubscriberDataArg::decode(&bytes).unwrap())
                .unwrap();
        }
    }
}

/// A VLR and an SGSN that the subscriber has just come to.
fn arrive(subscriber: &mut HlrSubscriber, network: VisitedNetwork) -> [VlrSubscriber; 2] {
    let mut vlr = VlrSubscriber::new(&plmn(network.country.code()), country(49));
    let mut sgsn = vlr.clone();
    apply_bytes(
        &mut vlr,
        &subscriber.update_location(network).unwrap().to_vlr,
    );
    apply_bytes(
        &mut sgsn,
        &subscriber.update_gprs_location(network).unwrap().to_sgsn,
    );
    [vlr, sgsn]
}

/// Gives how many calls were forwarded.
fn check_calls(subscriber: &HlrSubscriber, vlr: &VlrSubscriber, group: Group) -> usize {
    let mut forwarded = 0;
    for (line, service) in [
        (Line::Free, Service::Cfu),
        (Line::Unanswered, Service::Cfnry),
        (Line::Unreachable, Service::Cfnrc),
    ] {
        let call = IncomingCall::from(group).with_line(line);
        let route = subscriber.route(call).unwrap();
        let status = subscriber.view(service).unwrap().unwrap().status.get(group);
        let is_operative =
            invocable_at_vlr(status) && subscriber.record().subscriber.groups.contains(&group);
        let is_invoked = matches!(
            route,
            CallRoute::Forward(_) | CallRoute::Reject(Failure::CugReject(_))
        );
        assert_eq!(
            is_invoked, is_operative,
            "{service:?} for {group:?}: {route:?}"
        );
        if let CallRoute::Forward(leg) = route {
            let dialled = vlr
                .dial(&leg.address, group, CugSelection::default())
                .unwrap();
            assert_ne!(
                dialled.authorisation,
                Authorisation::Rejected(Rejection::Error(MapError::CallBarred))
            );
            assert!(service == Service::Cfu || vlr.route(call) == Ok(route));
            forwarded += 1;
        }
        if is_invoked && service == Service::Cfu {
            break;
        }
    }
    forwarded
}

fn take_step(subscriber: &mut HlrSubscriber, random: &mut Rng) -> Effects {
    if random.u8(..3) > 0 {
        return subscriber.order(some_order(random)).unwrap_or_default();
    }
    let (request, given) = some_request(random);
    let effects = subscriber.request(request, given, Time::default()).unwrap();
    match subscriber.is_waiting() {
        true => subscriber.password(typed("1234"), Time::default()).unwrap(),
        false => effects,
    }
}

#[test]
#[ignore = "long: `.ci/run` runs it"]
fn visited_nodes_keep_up_and_no_call_is_forwarded_round_barring() {
    let lives = std::env::var("WALK_LIVES").map_or(8, |count| count.parse().unwrap());
    let mut forwarded = 0;
    for seed in 0..lives {
        let random = &mut Rng::with_seed(seed);
        let mut subscriber = HlrSubscriber::new(subscriber(), &plmn(49));
        let mut network = some_network(random);
        let mut nodes = arrive(&mut subscriber, network);
        for _ in 0..200 {
            if random.u8(..20) == 0 {
                network = some_network(random);
                nodes = arrive(&mut subscriber, network);
            }
            let before = subscriber.to_stored();
            let effects = take_step(&mut subscriber, random);
            apply_bytes(&mut nodes[0], &effects.to_vlr);
            apply_bytes(&mut nodes[1], &effects.to_sgsn);

            let stored = effects.store.unwrap_or(before);
            assert_eq!(stored.as_ref(), subscriber.to_stored().as_ref());
            let mut reopened = HlrSubscriber::from_stored(stored.as_ref(), &plmn(49)).unwrap();
            assert!(nodes == arrive(&mut reopened, network), "seed {seed}");
            forwarded += check_calls(&subscriber, &nodes[0], pick(random, Group::ALL));
        }
    }
    assert!(
        forwarded as u64 > 10 * lives,
        "only {forwarded} calls were forwarded"
    );
}
