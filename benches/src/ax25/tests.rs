//! Shows that both forms are the same link, on far more than the events that are counted.

use super::sheet::State;
use super::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use sdlgen_runtime::Time;

/// An input that keeps the station connected.
fn input(station: &Station, [kind, first, second]: [u8; 3]) -> Input {
    let modulus = i64::from(MODULUS);
    let outstanding = (station.vh().get() - station.va().get()).rem_euclid(modulus);
    let expected =
        Seq::nearest((station.va().get() + i64::from(first) % (outstanding + 1)) % modulus);
    let sent = Seq::nearest((station.vr().get() + i64::from(second % 5 / 4)) % modulus);
    let role = Role::ALL[usize::from(second % 2)];
    let poll = second % 3 == 0;
    let data = Info::of([Octet::nearest(first.into())]);
    match kind % 12 {
        0..4 if station.queue().len() < 16 => Input::DlDataRequest(data),
        4..7 => Input::IFrame(poll, sent, expected, data),
        7 => Input::Rnr(role, poll, expected),
        8 => Input::Rej(role, poll, expected),
        9 if poll => Input::DlFlowOffRequest,
        9 => Input::DlFlowOnRequest,
        _ => Input::Rr(role, poll, expected),
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn both_forms_send_the_same_and_keep_the_same_deadline(dice in prop::collection::vec(any::<[u8; 3]>(), 300)) {
        let mut station = station();
        let mut link = Connected::new(MODULUS, WINDOW);
        let mut generated = Vec::new();
        let mut by_hand = Vec::new();
        for (dice, step) in dice.into_iter().zip(1..) {
            link.now = Time::from_millis(step);
            station.advance(link.now, &mut generated).unwrap();
            let input = input(&station, dice);
            station.handle(input, &mut generated).unwrap();
            prop_assert!(link.take(&input, &mut |output| by_hand.push(output)).is_ok());
            prop_assert_eq!(station.state(), State::Connected);
            prop_assert_eq!(station.next_deadline(), link.next_deadline());
        }
        prop_assert!(generated == by_hand);
    }
}
