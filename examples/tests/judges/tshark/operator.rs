//! What an `HlrSubscriber` and a `VlrSubscriber` send.

use super::*;

fn tagged_map(context: &str, tag: u8, contents: &[Vec<u8>], fields: &'static str) -> Case {
    map(
        context,
        &tagged(tag, &[vec![2, 1, 1], contents.concat()].concat()),
        fields,
    )
}

fn data_change(changes: &[DataChange], fields: &'static str) -> Case {
    let change = changes[0].clone().with_imsi(&bytes("00010100000000f1"));
    let operation = vec![2, 1, change.operation() as u8];
    tagged_map("1003", 0xa1, &[operation, change.encode().unwrap()], fields)
}

fn result(context: &str, operation: u8, value: Vec<u8>, fields: &'static str) -> Case {
    let outcome = tagged(0x30, &[vec![2, 1, operation], value].concat());
    tagged_map(context, 0xa2, &[outcome], fields)
}

fn routing_error(route: CallRoute, fields: &'static str) -> Case {
    let CallRoute::Reject(failure) = route else {
        panic!("{route:?} is no error")
    };
    map(
        "0503",
        &Component::ReturnError { id: 1, failure }.encode().unwrap(),
        fields,
    )
}

fn invoke(invocation: Invocation, fields: &'static str) -> Case {
    let component = Component::Invoke {
        id: 1,
        linked_id: None,
        invocation,
    };
    radio(MessageKind::Facility, &component, fields)
}

fn germany() -> Country {
    Country::new(49).unwrap()
}

fn subscriber() -> HlrSubscriber {
    let record = Subscriber::new([Group::Speech, Group::Sms, Group::Sync]);
    let record = record.with(Order::Provide(ALL_FORWARDING)).unwrap();
    let record = record.with_service(Service::Baoc).unwrap();
    let mut subscriber = HlrSubscriber::new(record, &Plmn::new(germany()));
    let notifications = Notifications {
        calling_party: true,
        redirecting_presentation: true,
        forwarding_party: false,
    };
    let order = ProviderOrder::Notifications(ALL_FORWARDING, notifications);
    drop(subscriber.order(order).unwrap());
    subscriber
}

fn forward(subscriber: &mut HlrSubscriber, service: Service) -> Effects {
    let given = ForwardingData {
        address: Address::from_octets(&bytes("81305055"), &bytes("8050")).unwrap(),
        no_reply_time: None,
    };
    let request = Request::new(Operation::Register, service);
    subscriber
        .order(ProviderOrder::Register(request, given))
        .unwrap()
}

fn subscriber_data() -> Vec<Case> {
    let mut subscriber = subscriber();
    let mut vlr = VisitedNetwork::from(germany());
    vlr.supports_long_numbers = true;
    let attached = subscriber.update_location(vlr).unwrap();
    let packet_attached = subscriber.update_gprs_location(germany()).unwrap();
    let forwarded = forward(&mut subscriber, Service::Cfb);
    let mut give = |order: Order| subscriber.order(order).unwrap().to_vlr;
    vec![
        data_change(
            &attached.to_vlr,
            "localValue=7 imsi=001010000000001 subscriberStatus=0 Ext_BearerServiceCode=26 Ext_TeleserviceCode=17 \
             ss_Code=33 ss_Code=41 forwardingOptions=64 ss_Code=18 ss_Status=00 ss_Code=20 ss_Status=00",
        ),
        data_change(
            &packet_attached.to_sgsn,
            "Ext_TeleserviceCode=33 Ext_TeleserviceCode=34 ss_Code=146 ext_Teleservice=32 ss_Status=04",
        ),
        data_change(
            &forwarded.to_vlr,
            "ss_Code=41 ext_Teleservice=16 ss_Status=07 forwardedToSubaddress=80:50 \
             longForwardedToNumber=91:94:03:55:f5 ext_BearerService=24",
        ),
        data_change(
            &give(Order::OperatorBarring(true)),
            "subscriberStatus=1 CallsBarred=0 AccessBarred=1",
        ),
        data_change(
            &give(Order::BasicServices(Groups::of([Group::Sms]))),
            "localValue=8 imsi=001010000000001 ext_Teleservice=17 ext_BearerService=26 ss_List=4 SS_Code=33",
        ),
    ]
}

fn unsupported_data() -> Case {
    let given = bytes("830101 a40304010f a6030401d1 a708a306040131840105 a8050303018000");
    let argument = InsertSubscriberDataArg::decode(&tagged(0x30, &given)).unwrap();
    let mut vlr = VlrSubscriber::new(&Plmn::new(germany()), germany());
    let discarded = vlr.insert(&argument).unwrap().encode().unwrap();
    let fields = "Ext_TeleserviceCode=209 Ext_BearerServiceCode=15 SS_Code=49 CallsBarred=1 internationalOGCallsBarred=0";
    result("1003", 7, discarded, fields)
}

fn calls() -> Vec<Case> {
    let mut subscriber = subscriber();
    let route = |subscriber: &HlrSubscriber, line| {
        subscriber
            .route(IncomingCall::from(Group::Speech).with_line(line))
            .unwrap()
    };
    let notify = |subscriber: &HlrSubscriber, fields| {
        let called = "030777".parse().unwrap();
        let mut call = subscriber
            .dial(&called, Group::Speech, CugSelection::default())
            .unwrap();
        invoke(Invocation::NotifySs(call.notifications.remove(0)), fields)
    };
    let mut cases = vec![routing_error(
        route(&subscriber, Line::Free),
        "localValue=27",
    )];
    drop(subscriber.update_location(germany()).unwrap());
    cases.push(routing_error(
        route(&subscriber, Line::Engaged),
        "localValue=45",
    ));
    cases.push(routing_error(
        route(&subscriber, Line::Unanswered),
        "localValue=46",
    ));

    drop(forward(&mut subscriber, Service::Cfu));
    let CallRoute::Forward(call) = route(&subscriber, Line::Free) else {
        panic!("the call is not forwarded")
    };
    cases.push(result(
        "0503",
        22,
        tagged(0xa3, &call.forwarding_data().encode().unwrap()),
        "forwardedToNumber=91:94:03:55:f5 forwardedToSubaddress=80:50 notification_to_forwarding_party=0 \
         redirecting_presentation=1 notification_to_calling_party=1 forwarding_reason=0x03",
    ));
    cases.push(notify(&subscriber, "localValue=16 ss_Code=33 ss_Status=07"));
    drop(
        subscriber
            .order(Request::new(Operation::Activate, Service::Baoc))
            .unwrap(),
    );
    cases.push(notify(
        &subscriber,
        "localValue=16 ss_Code=145 ss_Status=05",
    ));
    cases
}

fn handsets() -> Vec<Case> {
    let mut selection = ForwardCugInfoArg::default();
    selection.cug_index = CugIndex::new(300);
    selection.suppress_outgoing_access = true;

    let mut subscriber = subscriber();
    drop(subscriber.order(Order::OperatorBarring(true)).unwrap());
    let facility = bytes("a10b 020101 02010e 3003040121 a10b 020102 02010e 3003040129");
    let effects = subscriber
        .begin_transaction(&facility, Time::default())
        .unwrap();
    let mut message = Message::new(MessageKind::ReleaseComplete, 9, None).unwrap();
    message.components = Component::pack(&effects.to_handset).unwrap();
    vec![
        invoke(
            Invocation::ForwardCugInfo(selection),
            "localValue=120 cug_Index=300 suppressOA_element=",
        ),
        Case {
            dissector: "gsm_a_dtap",
            bytes: message.encode().unwrap(),
            fields: "invokeID=1 localValue=13 callBarringCause=1 invokeID=2 localValue=13 callBarringCause=1",
        },
    ]
}

pub fn cases() -> Vec<Case> {
    let mut cases = vec![unsupported_data()];
    cases.extend(
        [subscriber_data(), calls(), handsets()]
            .into_iter()
            .flatten(),
    );
    cases
}
