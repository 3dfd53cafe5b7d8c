//! The stored forms of `gsm-ss`. The samples are never rewritten: each release must open them all.

mod common;

use common::*;
use gsm_ss::*;

fn sample_record() -> Subscriber {
    let forwarding = Request {
        forwarded_to: Number::new(4930555),
        ..Request::new(Operation::Register, Service::Cfb)
    };
    let record = Subscriber::new([Group::Speech, Group::Fax])
        .with_service(Service::Cfb)
        .unwrap()
        .with(Order::Request(forwarding))
        .unwrap();
    let access = Access {
        outgoing: true,
        incoming: false,
        preferential: CugIndex::new(7),
    };
    let record = record
        .with_password("8642")
        .unwrap()
        .with_cugs(
            [Cug {
                restriction: Restriction::Icb,
                ..Cug::new(7, 4711).unwrap()
            }],
            access,
        )
        .unwrap();
    Subscriber {
        wpa: Attempts::of::<2>(),
        visit: Some(WITHOUT_CUG),
        has_sgsn: true,
        ..record
    }
}

const VERSION_1: &[u8] = include_bytes!("samples/subscriber-1.bin");
const VERSION_2: &[u8] = include_bytes!("samples/subscriber-2.bin");
const VERSION_3: &[u8] = include_bytes!("samples/subscriber-3.bin");

#[test]
fn a_record_of_format_1_opens_whole() {
    assert_eq!(Subscriber::from_stored(VERSION_1), Ok(sample_record()));
    let record = FullRecord::from_stored(VERSION_1).unwrap();
    let address = address_of(&record, Service::Cfb.into(), Group::Fax).unwrap();
    assert_eq!(address.to_string(), "+4930555");
    assert_eq!(
        FullRecord::from_stored(record.to_stored().as_ref()),
        Ok(record)
    );
}

fn sample_with_details() -> FullRecord {
    let mut record = FullRecord::from(sample_record());
    let mut addresses = Addresses::default();
    *addresses.get_mut(Group::Fax) =
        Address::from_octets(b"\x81\x00\x94\x03\x55\xf5", b"\x80\x50").unwrap();
    let code = Service::Cfb.into();
    record
        .details
        .addresses
        .push(AddressData { code, addresses })
        .unwrap();
    record.details.clir_mode = ClirMode::Permanent;
    *record.details.no_reply_times.get_mut(Group::Speech) = NoReplyTime::of::<5>();
    record
}

#[test]
fn a_record_of_format_2_opens_whole() {
    let record = sample_with_details();
    assert_eq!(FullRecord::from_stored(VERSION_2), Ok(record));
    assert_eq!(record.to_stored().as_ref(), VERSION_2);
    assert_eq!(Subscriber::from_stored(VERSION_2), Ok(sample_record()));
    let shown = |group| {
        address_of(&record, Service::Cfb.into(), group)
            .unwrap()
            .to_string()
    };
    assert_eq!(
        [shown(Group::Fax), shown(Group::Speech)],
        ["004930555", "+4930555"]
    );
    let is_refused = |length| FullRecord::from_stored(&VERSION_2[..length]).is_err();
    assert!((0..VERSION_2.len()).all(is_refused));
}

fn germany() -> Plmn {
    Plmn::new(Country::new(49).unwrap())
}

#[test]
fn an_hlr_subscriber_opens_the_older_formats_whole() {
    for (bytes, record) in [
        (VERSION_1, sample_record().into()),
        (VERSION_2, sample_with_details()),
    ] {
        let subscriber = HlrSubscriber::from_stored(bytes, &germany()).unwrap();
        assert_eq!(subscriber.record(), &record);
        assert_eq!(
            FullRecord::from_stored(subscriber.to_stored().as_ref()),
            Ok(record)
        );
    }
}

#[test]
fn a_record_of_format_3_opens_whole() {
    let mut record = sample_with_details();
    record.subscriber = record.subscriber.with_service(Service::Colp).unwrap();
    let mut subscriber = HlrSubscriber::new(record, &germany());
    let mut vlr = VisitedNetwork::from(Country::new(353).unwrap());
    vlr.supports_cug = false;
    vlr.supports_long_numbers = true;
    let mut sgsn = VisitedNetwork::from(Country::new(44).unwrap());
    sgsn.supports_boic_ex_hc = false;
    let notifications = Notifications {
        forwarding_party: true,
        redirecting_presentation: false,
        calling_party: true,
    };
    drop(subscriber.update_location(vlr).unwrap());
    drop(subscriber.update_gprs_location(sgsn).unwrap());
    for order in [
        ProviderOrder::Notifications(Service::Cfb.into(), notifications),
        ProviderOrder::OverrideCategory(Service::Colp.into(), true),
    ] {
        drop(subscriber.order(order).unwrap());
    }
    assert_eq!(subscriber.to_stored().as_ref(), VERSION_3);
    assert!(VERSION_3.ends_with(b"\x01\x61\x03\x00\x2c\x00\x00\xa0\x00\x00\x02"));

    let opened = HlrSubscriber::from_stored(VERSION_3, &germany()).unwrap();
    assert_eq!(opened.to_stored().as_ref(), VERSION_3);
    assert_eq!((opened.record(), opened.visited()), (&record, Some(vlr)));
    assert_eq!(
        opened.notifications(ForwardingReason::OnBusy),
        notifications
    );
    assert!(opened.overrides(Service::Colp));
    let is_refused = |length| FullRecord::from_stored(&VERSION_3[..length]).is_err();
    assert!((0..VERSION_3.len()).all(is_refused));
}

#[test]
fn the_largest_record_fits() {
    let mut record = Subscriber {
        password: typed("12345678"),
        ..sample_record()
    };
    while record.services.push(ServiceState::default()).is_ok()
        | record
            .registrations
            .push(RegistrationData::default())
            .is_ok()
        | record.cug.cugs.push(Cug::default()).is_ok()
    {}
    let mut record = FullRecord::from(record);
    let longest = Address::from_octets(&[0x11; 15], &[1; 21]).unwrap();
    let data = AddressData {
        addresses: Addresses::filled(longest),
        ..AddressData::default()
    };
    while record.details.addresses.push(data).is_ok() {}
    let stored = HlrSubscriber::new(record, &germany()).to_stored();
    assert_eq!(FullRecord::from_stored(stored.as_ref()), Ok(record));
}

#[test]
fn other_bytes_are_refused() {
    let changed = |at: usize, byte: u8| {
        Subscriber::from_stored(&[&VERSION_1[..at], &[byte], &VERSION_1[at + 1..]].concat())
    };
    assert_eq!(changed(0, 0), Err(StoredError::NotARecord));
    assert_eq!(changed(4, 99), Err(StoredError::NewerVersion(99)));
    assert_eq!(changed(7, 5), Err(StoredError::Damaged));
    assert!(
        (0..VERSION_1.len()).all(|length| Subscriber::from_stored(&VERSION_1[..length]).is_err())
    );
    assert_eq!(
        Subscriber::from_stored(&[VERSION_1, &[0]].concat()),
        Err(StoredError::Damaged)
    );
}

#[test]
fn a_network_resumes_in_mid_dialogue_and_never_shows_a_password() {
    let mut bench = Bench::of(subscriber([Group::Speech]).with_password("8642").unwrap());
    bench.send(Input::KeyRequest(Request::new(
        Operation::RegisterPassword,
        Service::AllBarring,
    )));
    for password in ["8642", "9753"] {
        bench.send(Input::KeyPassword(typed(password)));
    }
    let shown = format!(
        "{:?} {:?}",
        bench.network,
        Input::KeyPassword(typed("9753"))
    );
    assert!(shown.contains("<secret>") && !shown.contains("8642") && !shown.contains("9753"));
    bench.network = serde_json::from_str(&serde_json::to_string(&bench.network).unwrap()).unwrap();
    assert_eq!(
        bench.send(Input::KeyPassword(typed("9753"))),
        [Output::ShowAnswer(Answer::Acknowledged(Default::default()))]
    );
}
