//! What peers may send: the messages of a later release, and octets that are meant to do harm.

use sdlgen_runtime::rasn::{self, Decode, Encode, error::DecodeError, error::EncodeError};
use sdlgen_runtime::{Box, Ranged, is_unknown_extension};

#[allow(dead_code)]
mod earlier {
    sdlgen_runtime::include_sdl!("earlier");
}

#[allow(dead_code)]
mod later {
    sdlgen_runtime::include_sdl!("later");
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Rules {
    Aper,
    Uper,
    Ber,
    Der,
    Oer,
}

const ALL_RULES: [Rules; 5] = [Rules::Aper, Rules::Uper, Rules::Ber, Rules::Der, Rules::Oer];

impl Rules {
    fn encode(self, value: &impl Encode) -> Result<Vec<u8>, EncodeError> {
        match self {
            Rules::Aper => rasn::aper::encode(value),
            Rules::Uper => rasn::uper::encode(value),
            Rules::Ber => rasn::ber::encode(value),
            Rules::Der => rasn::der::encode(value),
            Rules::Oer => rasn::oer::encode(value),
        }
    }

    fn decode<T: Decode>(self, octets: &[u8]) -> Result<T, DecodeError> {
        match self {
            Rules::Aper => rasn::aper::decode(octets),
            Rules::Uper => rasn::uper::decode(octets),
            Rules::Ber => rasn::ber::decode(octets),
            Rules::Der => rasn::der::decode(octets),
            Rules::Oer => rasn::oer::decode(octets),
        }
    }

    fn received<T: Decode>(self, sent: &impl Encode) -> Result<T, DecodeError> {
        self.decode(&self.encode(sent).unwrap())
    }
}

#[test]
fn unknown_additions_are_passed_over_and_known_ones_kept() {
    let mut sent = later::Report {
        closing: true,
        checked: Some(true),
        ..Default::default()
    };
    sent.site.number = Ranged::of::<200>();
    sent.site.owner = Some(Default::default());
    sent.readings.level = Ranged::of::<7>();
    sent.readings.noise = Some(true);
    sent.hour = Some(Ranged::of::<23>());
    sent.day = Some(Ranged::of::<31>());
    let mut expected = earlier::Report {
        closing: true,
        ..Default::default()
    };
    expected.site.number = Ranged::of::<200>();
    expected.readings.level = Ranged::of::<7>();
    expected.hour = Some(Ranged::of::<23>());
    for rules in ALL_RULES {
        assert_eq!(
            rules.received::<earlier::Report>(&sent).unwrap(),
            expected,
            "{rules:?}"
        );
    }
}

#[test]
fn an_earlier_peer_leaves_the_additions_absent() {
    for rules in ALL_RULES {
        let received: later::Report = rules.received(&earlier::Report::default()).unwrap();
        assert_eq!(
            received,
            later::Report {
                day: None,
                ..Default::default()
            },
            "{rules:?}"
        );
    }
}

#[test]
fn an_unknown_alternative_literal_number_or_size_is_a_distinct_error() {
    let changes: [fn(&mut later::Report); 4] = [
        |report| report.source = later::ReportSource::Drone(true),
        |report| report.weather = later::ReportWeather::Foggy,
        |report| report.height = Ranged::of::<101>(),
        |report| report.remark = sdlgen_runtime::Checked::new("windy".try_into().unwrap()),
    ];
    for change in changes {
        let mut sent = later::Report::default();
        change(&mut sent);
        for rules in ALL_RULES {
            assert_eq!(rules.received::<later::Report>(&sent).unwrap(), sent);
            let error = rules.received::<earlier::Report>(&sent).unwrap_err();
            assert!(is_unknown_extension(&error), "{rules:?}: {error}");
        }
    }
}

#[test]
fn a_message_that_is_cut_short_is_another_error() {
    for rules in ALL_RULES {
        let octets = rules.encode(&earlier::Report::default()).unwrap();
        for length in 0..octets.len() {
            let error = rules
                .decode::<earlier::Report>(&octets[..length])
                .unwrap_err();
            assert!(
                !is_unknown_extension(&error),
                "{rules:?}, {length} octets: {error}"
            );
        }
    }
}

#[test]
fn a_number_outside_a_range_without_a_marker_is_refused() {
    let error = rasn::ber::decode::<earlier::Depth>(&[2, 2, 3, 0xe8]).unwrap_err();
    assert!(!is_unknown_extension(&error));
    assert_eq!(
        rasn::ber::decode::<earlier::Depth>(&[2, 2, 3, 0xe7])
            .unwrap()
            .get(),
        999
    );
}

#[test]
fn an_unknown_object_is_passed_on_as_it_came() {
    let sent = later::Item {
        id: Ranged::of::<3>(),
        value: later::ItemValue::Label(later::Label::new("pier".try_into().unwrap()).unwrap()),
    };
    for rules in ALL_RULES {
        let received: earlier::Item = rules.received(&sent).unwrap();
        assert!(received.value.as_unknown().is_some());
        assert_eq!(rules.received::<later::Item>(&received).unwrap(), sent);
    }
}

#[test]
fn a_value_of_another_type_than_its_id_selects_is_not_encoded() {
    let item = earlier::Item {
        id: Ranged::of::<1>(),
        value: earlier::ItemValue::Flag(true),
    };
    for rules in ALL_RULES {
        assert!(rules.encode(&item).is_err(), "{rules:?}");
    }
}

fn negated(times: usize) -> earlier::Filter {
    let leaf = earlier::Filter::Leaf(());
    (0..times).fold(leaf, |inner, _| earlier::Filter::Negated(Box::new(inner)))
}

/// On a test's stack of 2 MiB, without optimisation.
#[test]
fn nesting_has_a_limit() {
    for rules in ALL_RULES {
        let shallow = negated(30);
        assert_eq!(
            rules.received::<earlier::Filter>(&shallow).unwrap(),
            shallow
        );
    }
    let negations = [
        (Rules::Aper, &[0x55][..]),
        (Rules::Uper, &[0x55]),
        (Rules::Ber, &[0xa1, 0x80]),
        (Rules::Oer, &[0x81]),
    ];
    for (rules, negation) in negations {
        let error = rules
            .decode::<earlier::Filter>(&negation.repeat(100_000))
            .unwrap_err();
        assert!(
            error.to_string().contains("depth"),
            "{rules:?}: {error:.200}"
        );
    }
}

#[test]
fn encodings_inside_encodings_have_a_limit() {
    let wrapped = |inner, _| earlier::Parcel {
        inner: Some(Box::new(inner)),
    };
    let parcel = |depth: usize| (0..depth).fold(earlier::Parcel::default(), wrapped);
    for rules in ALL_RULES {
        assert_eq!(
            rules.received::<earlier::Parcel>(&parcel(4)).unwrap(),
            parcel(4)
        );
        assert!(rules.received::<earlier::Parcel>(&parcel(5)).is_err());
    }
}

/// A NULL takes no octets, so the input does not bound how many there are.
#[test]
#[ignore = "long: `.ci/run` runs it"]
fn a_count_that_no_list_holds_is_refused() {
    let largest = hex::decode("087fffffffffffffff").unwrap();
    assert!(rasn::oer::decode::<earlier::Marks>(&largest).is_err());
    assert!(rasn::oer::decode::<earlier::Filter>(&[&[0x82], &largest[..]].concat()).is_err());
    let fragments = [&[0xc4; 2000][..], &[0]].concat();
    assert!(rasn::uper::decode::<earlier::Marks>(&fragments).is_err());
}

#[test]
fn a_stored_machine_keeps_recursive_values_and_open_types() {
    use earlier::{Input, Output, Relay};
    let item = earlier::Item {
        id: Ranged::of::<2>(),
        value: earlier::ItemValue::Flag(true),
    };
    let mut outputs = Vec::new();
    let mut relay = Relay::start(&mut outputs).unwrap();
    let put = Input::Put(
        Default::default(),
        negated(3),
        Default::default(),
        Default::default(),
        item.clone(),
    );
    relay.handle(put, &mut outputs).unwrap();
    let from_json: Relay = serde_json::from_str(&serde_json::to_string(&relay).unwrap()).unwrap();
    let from_postcard: Relay =
        postcard::from_bytes(&postcard::to_allocvec(&relay).unwrap()).unwrap();
    for mut loaded in [from_json, from_postcard] {
        loaded.handle(Input::Get, &mut outputs).unwrap();
        assert_eq!(outputs.pop(), Some(Output::Got(negated(3), item.clone())));
    }
}

#[test]
fn each_form_that_ber_allows_gives_the_same_value() {
    let forms = [
        "300b800103a106160470696572",
        // Lengths with more octets than they need.
        "3082000e80810103a1810716810470696572",
        // Indefinite lengths.
        "3080800103a18016047069657200000000",
        // A string in pieces, and one of those in pieces again.
        "3080800103a18036800402706924800401650401720000000000000000",
    ];
    let label = later::Label::new("pier".try_into().unwrap()).unwrap();
    for form in forms {
        let item: later::Item = rasn::ber::decode(&hex::decode(form).unwrap()).expect(form);
        assert_eq!(item.value.as_label(), Some(&label));
    }
}
