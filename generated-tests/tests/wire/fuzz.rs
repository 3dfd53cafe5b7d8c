//! Mutates sound bytes. `WIRE_FUZZ_RUNS` sets how many, for a longer run.

use super::*;

fn seeds() -> Vec<Vec<u8>> {
    let member = subscriber()
        .with_cugs(Cug::new(7, 4711), Access::default())
        .unwrap();
    let member = Subscriber {
        visit: Some(Visit::default()),
        ..member
    };
    let for_vlr = provisioned_ss(&member.into(), Settings::default()).unwrap();
    let components = [
        invoke(10, "040128 830111 8404a1305055 86028050 85010a"),
        invoke(11, "040120 820110"),
        invoke(12, "04019a"),
        invoke(13, "040190 830100"),
        invoke(14, "04012a"),
        invoke(16, "810161 8e00 910107"),
        "a109 020101 020111 040100".into(),
        "a180 020101 02010e 3080 2480 040121 0000 a980 0500 0000 0000 0000".into(),
        password(2, "1234"),
        password(3, "4321"),
        result(14, "a309 3007 840107 85029143"),
        "a30b 020101 02010f 30030a0101".into(),
        "a405 0500 800100".into(),
        format!("1b7b {} 7f0100", tagged("1c", &invoke(14, "040121"))),
        format!("7b813a {}", tagged("", &password(2, "1234"))),
    ];
    let for_vlr = for_vlr
        .iter()
        .map(|ext_ss_info| ext_ss_info.encode().unwrap());
    components
        .iter()
        .map(|component| bytes(component))
        .chain(for_vlr)
        .collect()
}

fn mutated(seeds: &[Vec<u8>], random: &mut fastrand::Rng) -> Vec<u8> {
    let mut bytes = random.choice(seeds).unwrap().clone();
    for _ in 0..random.u8(..4) {
        let at = random.usize(..=bytes.len());
        let end = random.usize(at..=bytes.len());
        let odd = *random
            .choice(&[0, 0x1f, 0x30, 0x7f, 0x80, 0x84, 0x88, 0xff])
            .unwrap();
        let donor = random.choice(seeds).unwrap();
        match random.u8(..7) {
            0 => _ = bytes.drain(at..end),
            1 => bytes.insert(at, odd),
            2 => _ = bytes.splice(at..end, donor[random.usize(..donor.len())..].to_vec()),
            3 => _ = bytes.splice(at..at, bytes[at..end].repeat(random.usize(..8))),
            4 if at < bytes.len() => bytes[at] = odd,
            _ if at < bytes.len() => bytes[at] = random.u8(..),
            _ => {}
        }
    }
    bytes
}

#[test]
fn no_bytes_panic_and_what_is_read_is_written_alike() {
    let runs = std::env::var("WIRE_FUZZ_RUNS").map_or(30_000, |count| count.parse().unwrap());
    let seeds = seeds();
    let mut random = fastrand::Rng::with_seed(1);
    let mut served = dialogue();
    let mut read = 0;
    for run in 0..runs {
        let bytes = mutated(&seeds, &mut random);
        if let Ok(component) = Component::decode(&bytes) {
            // A password that is not ASCII is wrong in either spelling.
            let again = Component::decode(&component.encode().unwrap()).unwrap();
            assert_eq!(
                format!("{again:?}"),
                format!("{component:?}"),
                "{}",
                hex(&bytes)
            );
            read += 1;
        }
        if let Ok(message) = Message::decode(&bytes) {
            let again = Message::decode(&message.encode().unwrap()).unwrap();
            assert_eq!(again.components, message.components);
        }
        if let Ok(info) = ExtSsInfo::decode(&bytes) {
            assert_eq!(ExtSsInfo::decode(&info.encode().unwrap()), Ok(info));
        }
        if run % 500 == 0 {
            served = dialogue();
        }
        if let Some(answer) = served.receive(&bytes, Time::from_secs(run)).component {
            let encoded = answer.encode().unwrap();
            assert!(encoded.len() <= 255);
            assert_eq!(Component::decode(&encoded), Ok(answer));
        }
    }
    assert!(read > runs / 20, "only {read} were components");
}

#[test]
fn no_insert_or_delete_panics_a_vlr_and_it_can_route_after_any() {
    let runs = std::env::var("WIRE_FUZZ_RUNS").map_or(10_000, |count| count.parse().unwrap());
    let member = subscriber().with_cugs(Cug::new(7, 4711), Access::default());
    let mut subscriber = HlrSubscriber::new(member.unwrap(), &Plmn::new(country(49)));
    let mut changes = subscriber.update_location(country(33)).unwrap().to_vlr;
    for order in [
        forwarding(CONDITIONAL_FORWARDING, "030555"),
        Order::OperatorBarring(true).into(),
        Order::Withdraw(Service::AllBarring.into()).into(),
        Order::BasicServices(Groups::of([Group::Pad])).into(),
    ] {
        changes.extend(give(&mut subscriber, order).to_vlr);
    }
    let encoded = |change: DataChange| change.with_imsi(b"\x01").encode().unwrap();
    let seeds: Vec<Vec<u8>> = changes.into_iter().map(encoded).collect();

    let mut random = fastrand::Rng::with_seed(2);
    let mut vlr = VlrSubscriber::new(&Plmn::new(country(33)), country(49));
    let mut taken = 0;
    for _ in 0..runs {
        let bytes = mutated(&seeds, &mut random);
        if let Ok(argument) = DeleteSubscriberDataArg::decode(&bytes) {
            assert_eq!(vlr.delete(&argument), Ok(()));
        }
        if let Ok(argument) = InsertSubscriberDataArg::decode(&bytes) {
            taken += u64::from(vlr.insert(&argument).is_ok());
            let busy = IncomingCall::from(Group::Speech).with_line(Line::Engaged);
            if let CallRoute::Forward(call) = vlr.route(busy).unwrap() {
                assert!(!call.address.digits.is_empty(), "{}", hex(&bytes));
            }
        }
    }
    assert!(taken > runs / 20, "only {taken} were taken");
}
