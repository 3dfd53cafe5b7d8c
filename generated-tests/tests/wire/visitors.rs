//! What a VLR and an SGSN are sent (TS 29.002 clause 8.8), and what a VLR makes of it.

use super::*;

const IMSI: &[u8] = b"\x00\x01\x01\x00\x00\x00\x00\xf1";

fn encoded(changes: &[DataChange]) -> Vec<String> {
    let one = |change: &DataChange| {
        let bytes = change.clone().with_imsi(IMSI).encode().unwrap();
        let imsi = tagged("80", &hex(IMSI));
        let fields = hex(&bytes).split_once(&imsi).unwrap().1.to_owned();
        format!("{} {fields}", change.operation())
    };
    changes.iter().map(one).collect()
}

fn insert(fields: &str) -> String {
    format!("7 {}", fields.replace(' ', ""))
}

fn delete(fields: &str) -> String {
    format!("8 {}", fields.replace(' ', ""))
}

fn with_only(groups: &[Group], services: &[Service]) -> HlrSubscriber {
    let bare = Subscriber::new(groups.iter().copied());
    let record = services
        .iter()
        .copied()
        .try_fold(bare, Subscriber::with_service);
    HlrSubscriber::new(record.unwrap(), &Plmn::new(country(49)))
}

fn empty_vlr() -> VlrSubscriber {
    VlrSubscriber::new(&Plmn::new(country(33)), country(49))
}

fn receive(vlr: &mut VlrSubscriber, fields: &str) -> Result<String, MapError> {
    let argument = InsertSubscriberDataArg::decode(&bytes(&tagged("30", fields))).unwrap();
    Ok(hex(&vlr.insert(&argument)?.encode().unwrap()))
}

fn dial(vlr: &VlrSubscriber, number: &str, selection: CugSelection) -> OutgoingCall {
    vlr.dial(&number.parse().unwrap(), Group::Speech, selection)
        .unwrap()
}

fn notified(vlr: &VlrSubscriber, number: &str) -> Vec<String> {
    let call = dial(vlr, number, CugSelection::default());
    call.notifications
        .iter()
        .map(|argument| hex(&argument.encode().unwrap()))
        .collect()
}

#[test]
fn a_location_update_gives_individual_services_and_says_that_clir_and_colr_are_lacking() {
    let mut subscriber = with_only(
        &[Group::Speech, Group::Sms],
        &[Service::Clip, Service::Baic],
    );
    let services = "a309 040111 840105 810101  a306 040112 840100  a306 040114 840100";
    let fields = format!(
        "830100 a609 040111 040121 040122 {}",
        tagged("a7", services)
    );
    let effects = subscriber.update_location(country(33)).unwrap();
    assert_eq!(encoded(&effects.to_vlr), [insert(&fields)]);
}

#[test]
fn cfu_has_only_its_status_and_a_number_goes_into_the_field_that_the_vlr_supports() {
    for (supports_long_numbers, tag) in [(false, "85"), (true, "8a")] {
        let mut subscriber = with_only(&[Group::Speech], &[Service::Cfu, Service::Cfnry]);
        let mut vlr = VisitedNetwork::from(country(49));
        vlr.supports_long_numbers = supports_long_numbers;
        drop(subscriber.update_location(vlr).unwrap());
        let cfu = give(&mut subscriber, forwarding(Service::Cfu, "030555"));
        assert_eq!(
            encoded(&cfu.to_vlr),
            [insert("a70f a00d 040121 3008 3006 830110 840107")]
        );
        let cfnry = encoded(&give(&mut subscriber, forwarding(Service::Cfnry, "030555")).to_vlr);
        for field in ["84010f", &format!("{tag}0591940355f5"), "860108870114"] {
            assert!(cfnry[0].contains(field), "{field} in {cfnry:?}");
        }
        assert_eq!(cfnry[0].matches("91940355f5").count(), 1);
    }
}

#[test]
fn what_is_withdrawn_is_deleted_and_never_inserted() {
    let mut subscriber = at_hlr();
    drop(subscriber.update_gprs_location(country(49)).unwrap());
    let effects = give(&mut subscriber, Order::Withdraw(Service::AllBarring.into()));
    let outgoing = [delete("a209 040192 040193 040194")];
    assert_eq!(encoded(&effects.to_vlr), outgoing);
    assert_eq!(encoded(&effects.to_sgsn), outgoing);

    let effects = give(
        &mut subscriber,
        Order::BasicServices(Groups::of([Group::Speech])),
    );
    assert_eq!(
        encoded(&effects.to_vlr),
        [delete("a10f 830121 830122 830161 830162 830163")]
    );
    assert_eq!(encoded(&effects.to_sgsn), [delete("a106 830121 830122")]);
    assert_eq!(effects.to_vlr[0].encode(), Err(Error::Mistyped));

    drop(subscriber.purge());
    assert!(
        give(&mut subscriber, Order::Withdraw(Service::Cw.into()))
            .to_vlr
            .is_empty()
    );
}

#[test]
fn cug_data_has_only_subscribed_groups_even_before_the_first_attach() {
    let record = Subscriber::new([Group::Speech, Group::Sms]);
    let for_fax = Cug {
        groups: Groups::of([Group::Fax]),
        ..Cug::new(8, 2).unwrap()
    };
    let record = record.with_cugs([Cug::new(7, 1).unwrap(), for_fax], Access::default());
    let record = FullRecord::from(record.unwrap());
    let entries = provisioned_ss(&record, Settings::default()).unwrap();
    assert_eq!(
        entries.last().unwrap().encode().unwrap(),
        bytes("a215 3013 3011 020107 040400000001 0a0100 3003830110")
    );

    let mut subscriber = HlrSubscriber::new(record, &Plmn::new(country(49)));
    drop(subscriber.update_location(country(49)).unwrap());
    let effects = give(&mut subscriber, Order::Withdraw(Service::Cug.into()));
    assert_eq!(encoded(&effects.to_vlr), [delete("a203 040161")]);
}

#[test]
fn a_node_without_boic_ex_hc_gets_boic_and_an_sgsn_only_short_messages() {
    let mut subscriber = with_only(
        &[Group::Speech, Group::Sms],
        &[Service::BoicExHc, Service::Cw],
    );
    drop(give(&mut subscriber, activation(Service::BoicExHc)));
    let mut sgsn = VisitedNetwork::from(country(33));
    sgsn.supports_boic_ex_hc = false;
    let effects = subscriber.update_gprs_location(sgsn).unwrap();
    let fields = "a606 040121 040122 a70f a10d 040193 3008 3006 830120 840105";
    assert_eq!(encoded(&effects.to_sgsn), [insert(fields)]);
    let effects = give(
        &mut subscriber,
        Request::new(Operation::Deactivate, Service::AllBarring),
    );
    assert_eq!(encoded(&effects.to_sgsn), [delete("a203 040193")]);
}

#[test]
fn a_vlr_takes_another_makers_entries_for_several_groups() {
    let mut vlr = empty_vlr();
    let cfb = "a018 040129 3013 3011 830100 840107 850591940355f5 8602a000";
    let boic = "a10a 040193 3005 3003 840105";
    let emlpp = "a406 020104 020104";
    let ect = "a306 040131 840105";
    let services = tagged("a7", &[cfb, boic, emlpp, ect].concat());
    let fields = format!("830101 a60d 040111 040112 04022000 0401d1 {services} a805 0303018400");
    let unsupported = "3014 a1030401d1 a306 0401a1 040131 84050080000000";
    assert_eq!(receive(&mut vlr, &fields), Ok(unsupported.replace(' ', "")));

    let visitor = vlr.visitor().unwrap();
    assert!(visitor.operator_barred);
    assert_eq!(visitor.groups, Groups::of([Group::Speech, Group::Sms]));
    let busy = IncomingCall::from(Group::Speech).with_line(Line::Engaged);
    let Ok(CallRoute::Forward(call)) = vlr.route(busy) else {
        panic!("the call is not forwarded")
    };
    assert_eq!(
        call.forwarding_data().encode().unwrap(),
        bytes("300a 850591940355f5 8601a4")
    );

    let without = |vlr: &mut VlrSubscriber, fields: &str| {
        let argument = bytes(&tagged("30", &format!("8003001001 {fields}")));
        vlr.delete(&DeleteSubscriberDataArg::decode(&argument).unwrap())
            .unwrap();
        let visitor = vlr.visitor().unwrap();
        (visitor.groups.length(), visitor.services.len())
    };
    assert_eq!(without(&mut vlr, "a103 830121"), (2, 2));
    assert_eq!(without(&mut vlr, "a103 830122 a206 040190 040177"), (1, 1));
}

#[test]
fn an_unsound_insert_changes_nothing() {
    let mut vlr = empty_vlr();
    let cug = "300c 020107 040400000001 0a0100";
    let twice = tagged("a2", &tagged("30", &cug.repeat(2)));
    for (entry, error) in [
        ("a00a 040129 3005 3003 840107", MapError::DataMissing),
        ("a303 840105", MapError::DataMissing),
        (
            "a00f 040129 300a 3008 840107 850391f122",
            MapError::UnexpectedDataValue,
        ),
        (&twice, MapError::UnexpectedDataValue),
    ] {
        let fields = format!("a603 040111 {}", tagged("a7", entry));
        assert_eq!(receive(&mut vlr, &fields), Err(error), "{entry}");
        assert_eq!(vlr, empty_vlr());
    }
}

#[test]
fn a_caller_is_notified_of_barring_and_of_a_forwarding_that_is_operative() {
    let mut subscriber = at_hlr();
    let mut vlr = empty_vlr();
    let mut apply = |effects: Effects| {
        effects
            .to_vlr
            .iter()
            .for_each(|change| vlr.apply(change).unwrap());
        [
            notified(&vlr, "01555").concat(),
            notified(&vlr, "112").concat(),
        ]
    };
    assert_eq!(
        apply(subscriber.update_location(country(33)).unwrap()),
        ["", ""]
    );
    for (order, notification) in [
        (forwarding(Service::Cfnry, "030555"), "3006810128840107"),
        (forwarding(Service::Cfu, "030555"), "3006810121840107"),
        (activation(Service::Boic).into(), ""),
        (activation(Service::Baoc).into(), "3006810191840105"),
    ] {
        assert_eq!(apply(give(&mut subscriber, order)), [notification, ""]);
    }
}

#[test]
fn a_handset_selects_a_cug_at_a_vlr_that_is_filled_from_ext_ss_info() {
    let access = Access {
        outgoing: true,
        ..Access::default()
    };
    let record = subscriber().with_cugs(Cug::new(300, 4711), access).unwrap();
    let entries = provisioned_ss(&record.into(), Settings::default()).unwrap();
    let vlr = empty_vlr().with_data(record.groups, entries).unwrap();
    for (fields, outgoing_access) in [("8002012c", true), ("8002012c 8100 8200", false)] {
        let Ok(Component::Invoke {
            invocation: Invocation::ForwardCugInfo(argument),
            ..
        }) = Component::decode(&bytes(&invoke(120, fields)))
        else {
            panic!("forwardCUG-Info is not read")
        };
        let cug = CugInfo {
            interlock: Interlock::new(4711),
            outgoing_access,
        };
        let call = dial(&vlr, "01555", argument.into());
        assert_eq!(call.authorisation.as_granted().unwrap().cug, cug);
    }
}
