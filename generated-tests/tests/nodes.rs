//! What the vectors leave out: routes, the SGSN, roaming over time, interworking, emergency calls.

mod common;

use common::*;
use gsm_ss::runtime::List;
use gsm_ss::*;

fn register(service: Service) -> Request {
    Request {
        forwarded_to: Number::new(4930555),
        ..Request::new(Operation::Register, service)
    }
}

fn member(access: Access) -> Subscriber {
    subscriber([Group::Speech, Group::Sms, Group::Fax])
        .with_cugs(
            [Cug {
                groups: Groups::of([Group::Speech]),
                ..Cug::new(7, 4711).unwrap()
            }],
            access,
        )
        .unwrap()
}

fn incoming(interlock: i64, outgoing_access: bool) -> Input {
    Input::IncomingCall(Leg {
        cug: CugInfo {
            interlock: Interlock::new(interlock),
            outgoing_access,
        },
        ..Default::default()
    })
}

#[test]
fn the_msc_has_three_routes() {
    let mut bench = Bench::of(subscriber([Group::Speech]));
    let mut hops = |request| (bench.ask(request), bench.log.hops.join(" ")).1;
    assert_eq!(
        hops(Request::new(Operation::Interrogate, Service::Cfb)),
        "Handset>MSC MSC>VLR VLR>MSC MSC>Handset"
    );
    assert_eq!(
        hops(register(Service::Cfu)),
        "Handset>MSC MSC>HLR HLR>MSC MSC>Handset"
    );
    assert_eq!(
        hops(register(Service::Cfb)),
        "Handset>MSC MSC>HLR HLR>VLR HLR>MSC MSC>Handset"
    );
}

#[test]
fn a_registration_stores_its_number_until_it_is_erased() {
    let mut bench = Bench::of(subscriber([Group::Speech, Group::Fax]));
    let speech = |bench: &mut Bench| {
        let view = bench
            .ask(Request::new(Operation::Interrogate, Service::Cfb))
            .as_reported()
            .unwrap()
            .view;
        (
            view.status.get(Group::Speech).get(),
            view.numbers.get(Group::Speech).get(),
        )
    };
    assert_eq!(
        bench.ask(Request::new(Operation::Register, Service::Cfb)),
        Answer::Error(MapError::DataMissing)
    );
    assert_eq!(
        bench.ask(Request::new(Operation::Activate, Service::Cfb)),
        Answer::Error(MapError::SsErrorStatus)
    );
    bench.ask(register(Service::Cfb));
    assert_eq!(speech(&mut bench), (0b0111, 4930555));
    bench.send(Input::ProviderOrder(Order::Quiescent(Quiescence {
        code: Service::Cfb.into(),
        groups: ALL_GROUPS,
    })));
    assert_eq!(speech(&mut bench), (0b1111, 4930555));
    bench.ask(Request::new(Operation::Deactivate, Service::Cfb));
    assert_eq!(speech(&mut bench), (0b0110, 4930555));
    bench.ask(Request::new(Operation::Erase, Service::Cfb));
    assert_eq!(speech(&mut bench), (0b0100, 0));
}

#[test]
fn the_vlr_echoes_any_bits_and_has_zeros_for_the_rest() {
    let view = ServiceView {
        code: Service::Cw.into(),
        status: Statuses::filled(SsStatus::of::<0b1111_1010>()),
        ..Default::default()
    };
    let mut outputs = Vec::new();
    let mut vlr = vlr::Vlr::start(Settings::default(), &mut outputs).unwrap();
    vlr.handle(
        vlr::Input::InsertSubscriberData(Visitor {
            groups: ALL_GROUPS,
            services: List::of([view]),
            ..Default::default()
        }),
        &mut outputs,
    )
    .unwrap();
    for service in [Service::Cw, Service::Clip] {
        vlr.handle(
            vlr::Input::VlrRequest(Request::new(Operation::Interrogate, service)),
            &mut outputs,
        )
        .unwrap();
    }
    assert_eq!(
        outputs,
        [
            Answer::Reported(Report {
                groups: CALL_GROUPS,
                view
            }),
            Answer::Status(SsStatus::of::<0>())
        ]
        .map(vlr::Output::VlrAnswer)
    );
}

#[test]
fn clip_is_active_by_provision() {
    let shown = Bench::of(subscriber([Group::Speech])).send(Input::KeyRequest(Request::new(
        Operation::Interrogate,
        Service::Clip,
    )));
    assert_eq!(
        shown[0],
        Output::ShowStatus(Group::Speech, Reading::ActiveAndOperative)
    );
}

#[test]
fn an_operator_adds_a_service_without_editing_a_sheet() {
    let profile = Profile {
        code: SsCode::of::<0xf1>(),
        operations: BARRING,
        groups: ALL_GROUPS,
        protected: true,
        route: Route::HlrThenVlr,
        active_by_provision: false,
    };
    let mut bench = Bench::new(
        subscriber([Group::Speech]),
        Settings {
            own_profiles: List::of([profile]),
            ..Default::default()
        },
        false,
    );
    assert_eq!(
        bench.send(Input::ProviderOrder(Order::Provide(profile.code))),
        [Output::ProviderVerdict(Verdict::Accepted)]
    );
    assert_eq!(
        bench.ask(Request::new(Operation::Activate, profile.code)),
        Answer::Acknowledged(Default::default())
    );
    assert_eq!(
        Subscriber::default().with(Order::Provide(profile.code)),
        Err(Verdict::UnknownService)
    );
}

#[test]
fn the_sgsn_refuses_management_and_bars_messages() {
    let mut bench = Bench::of(subscriber([Group::Sms]));
    bench.send(Input::KeyPacketAttach);
    for operation in Operation::ALL {
        assert_eq!(
            bench.send(Input::KeyPacketRequest(Request::new(
                operation,
                Service::Baoc
            ))),
            [Output::ShowAnswer(Answer::Error(
                MapError::FacilityNotSupported
            ))]
        );
    }
    for (service, sent) in [
        (Service::BoicExHc, [true, true, false]),
        (Service::Boic, [true, false, false]),
        (Service::Baoc, [false; 3]),
    ] {
        bench.ask(Request::new(Operation::Activate, service));
        assert_eq!(
            Destination::ALL.map(|destination| bench.send(Input::KeyPacketSms(destination))[0]),
            sent.map(Output::ShowSmsSent)
        );
    }
}

#[test]
fn induced_barring_outlives_the_users_own_and_is_lifted_on_return() {
    let mut bench = Bench::of(member(Access {
        preferential: CugIndex::new(7),
        ..Default::default()
    }));
    let barred =
        |bench: &mut Bench| [Group::Speech, Group::Fax].map(|group| bench.is_barred(group));
    bench.ask(Request::new(Operation::Activate, Service::Baoc));
    bench.send(Input::KeyAttach(WITHOUT_CUG));
    bench.ask(Request::new(Operation::Deactivate, Service::Baoc));
    assert_eq!(barred(&mut bench), [true, false]);
    bench.ask(Request::new(Operation::Activate, Service::Baoc).of(Group::Fax));
    bench.send(Input::KeyAttach(HOME));
    assert_eq!(barred(&mut bench), [false, true]);
    bench.send(Input::ProviderOrder(Order::Withdraw(Service::Baoc.into())));
    bench.send(Input::KeyAttach(WITHOUT_CUG));
    assert_eq!(barred(&mut bench), [true, false]);
}

#[test]
fn an_emergency_call_passes_barring_and_cug() {
    let mut bench = Bench::of(member(Access::default()));
    assert_eq!(
        bench.call(CallRequest::default()),
        Authorisation::Rejected(Rejection::Local(LocalCause::NoCugSelected))
    );
    bench.ask(Request::new(Operation::Activate, Service::Baoc));
    assert!(bench.is_barred(Group::Speech), "barring comes before CUG");
    assert_eq!(
        bench.call(CallRequest {
            emergency: true,
            ..Default::default()
        }),
        NORMAL_CALL
    );
}

#[test]
fn the_hlr_bars_before_cug_and_forwards_after() {
    let mut bench = Bench::of(member(Access::default()));
    bench.ask(register(Service::Cfu));
    assert_eq!(
        bench.send(incoming(1, false)),
        [Output::CallReleased(Rejection::CugReject(
            CugRejectCause::SubscriberNotMemberOfCug
        ))]
    );
    let forwarded = Leg {
        called: Number::of::<4930555>(),
        group: Group::Speech,
        cug: CugInfo {
            interlock: Interlock::new(4711),
            outgoing_access: false,
        },
    };
    assert_eq!(
        bench.send(incoming(4711, true)),
        [Output::InitialAddress(forwarded)]
    );
    bench.log.route_supports_cug = false;
    assert_eq!(
        bench.send(incoming(4711, true)),
        [Output::CallReleased(Rejection::Local(
            LocalCause::IncompatibleDestination
        ))]
    );
    bench.ask(Request::new(Operation::Deactivate, Service::Cfu));
    bench.ask(Request::new(Operation::Activate, Service::Baic));
    assert_eq!(
        bench.send(incoming(1, false)),
        [Output::CallReleased(Rejection::Error(MapError::CallBarred))]
    );
}

#[test]
fn a_waiting_call_shows_its_index() {
    let mut bench = Bench::of(member(Access::default()));
    bench.send(Input::LineIs(Line::Engaged));
    assert_eq!(
        bench.send(incoming(4711, false)),
        [Output::CallReleased(Rejection::Local(LocalCause::Busy))]
    );
    bench.ask(Request::new(Operation::Activate, Service::Cw));
    assert!(
        matches!(bench.send(incoming(4711, false))[..], [Output::ShowIncomingCall(Offer { index: Some(index), waiting: true, .. })] if index.get() == 7)
    );
}

#[test]
fn a_phase_1_gmsc_knows_no_cug() {
    let mut bench = Bench::new(member(Access::default()), Settings::default(), true);
    assert_eq!(
        bench.send(incoming(4711, false)),
        [Output::CallReleased(Rejection::Local(
            LocalCause::IncompatibleDestination
        ))]
    );
    assert_eq!(
        bench.send(incoming(4711, true)),
        [Output::CallReleased(Rejection::Error(MapError::CallBarred))]
    );
}

#[test]
fn enums_convert_to_and_from_map_numbers() {
    assert_eq!(
        Operation::ALL.map(Operation::number),
        [10, 11, 12, 13, 14, 17, 18]
    );
    assert_eq!(
        MapError::ALL.map(MapError::number),
        [10, 11, 13, 15, 16, 17, 18, 19, 20, 21, 35, 36, 37, 38, 43]
    );
    assert_eq!(Service::try_from(0x9b), Ok(Service::BicRoam));
    assert!(Service::try_from(0x9c).is_err() && Prompt::try_from(3).is_err());
    assert_eq!(
        Group::ALL.map(|group| Group::try_from(BasicService::from(group)).unwrap()),
        Group::ALL
    );
    assert_eq!(
        Group::try_from(BasicService::Teleservice(Octet::of::<0x12>())),
        Ok(Group::Speech)
    );
    assert!(Group::try_from(BasicService::Teleservice(Octet::of::<0x70>())).is_err());
}

#[test]
fn forwarding_is_quiescent_under_induced_barring_and_a_vlr_does_not_rely_on_that() {
    let mut bench = Bench::of(member(Access::default()));
    bench.ask(register(Service::Cfb));
    bench.send(Input::KeyAttach(WITHOUT_CUG));
    let shown = bench.send(Input::KeyRequest(Request::new(
        Operation::Interrogate,
        Service::Cfb,
    )));
    let expected = [
        Output::ShowStatus(Group::Speech, Reading::ActiveAndQuiescent),
        Output::ShowStatus(Group::Fax, Reading::ActiveAndOperative),
    ];
    assert_eq!(shown[..2], expected);

    let record = bench.network.hlr().unwrap().record();
    let mut visitor = data_for_vlr(record, Settings::default()).unwrap();
    let is_cfb = |view: &&mut ServiceView| view.code == Service::Cfb.into();
    let cfb = visitor
        .services
        .items_mut()
        .iter_mut()
        .find(is_cfb)
        .unwrap();
    cfb.status = Statuses::filled(SsStatus::of::<0b0111>());
    let routing = incoming_at_vlr(&visitor, Leg::default(), Line::Engaged);
    assert_eq!(routing, Routing::Reject(Rejection::Local(LocalCause::Busy)));
}

#[test]
fn the_vlr_hears_that_incoming_barring_has_put_a_forwarding_to_rest() {
    let mut bench = Bench::of(subscriber([Group::Speech]));
    bench.ask(register(Service::Cfb));
    bench.send(Input::KeyAttach(Visit {
        abroad: true,
        ..HOME
    }));
    for (operation, reading) in [
        (Operation::Activate, Reading::ActiveAndQuiescent),
        (Operation::Deactivate, Reading::ActiveAndOperative),
    ] {
        bench.ask(Request::new(operation, Service::BicRoam));
        let shown = bench.send(Input::KeyRequest(Request::new(
            Operation::Interrogate,
            Service::Cfb,
        )));
        assert_eq!(shown[0], Output::ShowStatus(Group::Speech, reading));
    }
}
