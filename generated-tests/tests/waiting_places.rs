//! A stored machine goes on where it waited, or is refused.

use serde::de::DeserializeOwned;

mod clerk {
    sdlgen_runtime::include_sdl!("clerk");
}
/// The answers of the decision have changed places.
mod answers {
    sdlgen_runtime::include_sdl!("clerk_answers");
}
/// The two calls of the macro have.
mod macros {
    sdlgen_runtime::include_sdl!("clerk_macros");
}
/// Only the loop has changed, and the layout.
mod elsewhere {
    sdlgen_runtime::include_sdl!("clerk_elsewhere");
}

mod counters {
    sdlgen_runtime::include_sdl!("counters");
}
/// Its two blocks have changed places.
mod swapped {
    sdlgen_runtime::include_sdl!("counters_swapped");
}

use clerk::{Clerk, Input};

fn after(input: Input) -> Clerk {
    let mut clerk = Clerk::start(&mut |_| {}).unwrap();
    clerk.handle(input, &mut |_| {}).unwrap();
    clerk
}

/// JSON and postcard must agree on whether it opens.
fn loaded<M: DeserializeOwned>(clerk: &Clerk) -> Result<M, String> {
    let from_text = serde_json::from_value(serde_json::to_value(clerk).unwrap());
    let from_bytes = postcard::from_bytes::<M>(&postcard::to_allocvec(clerk).unwrap());
    assert_eq!(from_text.is_ok(), from_bytes.is_ok());
    from_text.map_err(|error| error.to_string())
}

#[test]
fn places_that_have_swapped_are_refused() {
    let refusals = [
        loaded::<answers::Clerk>(&after(Input::Choose)).unwrap_err(),
        loaded::<macros::Clerk>(&after(Input::AwaitBoth)).unwrap_err(),
    ];
    for refusal in refusals {
        assert!(refusal.contains("has changed where it waits"), "{refusal}");
    }
}

#[test]
fn processes_of_one_name_that_have_swapped_are_refused() {
    let system = counters::System::start(&mut |_| {}).unwrap();
    let stored = serde_json::to_string(&system).unwrap();
    assert_eq!(
        serde_json::from_str::<counters::System>(&stored).unwrap(),
        system
    );
    assert!(serde_json::from_str::<swapped::System>(&stored).is_err());
    let bytes = postcard::to_allocvec(&system).unwrap();
    assert!(postcard::from_bytes::<swapped::System>(&bytes).is_err());
}

#[test]
fn a_machine_that_waits_elsewhere_opens() {
    for input in [Input::Yes, Input::GoThrough] {
        assert!(loaded::<answers::Clerk>(&after(input)).is_ok());
        assert!(loaded::<macros::Clerk>(&after(input)).is_ok());
    }
}

#[test]
fn a_change_elsewhere_lets_it_go_on_in_its_place() {
    for (input, number) in [
        (Input::Choose, 1),
        (Input::AwaitBoth, 3),
        (Input::GoThrough, 6),
    ] {
        let mut clerk: elsewhere::Clerk = loaded(&after(input)).unwrap();
        let mut outputs = Vec::new();
        clerk.handle(elsewhere::Input::Yes, &mut outputs).unwrap();
        assert_eq!(outputs, [elsewhere::Output::Is(number)]);
    }
}

#[test]
fn format_3_stays_as_it_is() {
    let machines = [after(Input::Choose), after(Input::AwaitBoth)];
    let text = include_str!("samples/clerks-3.json").trim();
    assert_eq!(serde_json::to_string(&machines).unwrap(), text);
    let bytes = include_bytes!("samples/clerks-3.bin");
    assert_eq!(postcard::to_allocvec(&machines).unwrap(), bytes);
}

#[test]
fn format_3_without_its_place_is_refused() {
    let mut stored = serde_json::to_value(after(Input::Choose)).unwrap();
    stored["model"].as_object_mut().unwrap().remove("place");
    let refusal = serde_json::from_value::<answers::Clerk>(stored).unwrap_err();
    assert!(refusal.to_string().contains("has no `place`"), "{refusal}");
}

#[test]
fn a_round_that_a_loop_cannot_be_in_is_refused() {
    let stored = serde_json::to_value(after(Input::GoThrough)).unwrap();
    for round in [i64::MAX, i64::MIN, 99] {
        let mut damaged = stored.clone();
        damaged["at"] = round.into();
        let refusal = serde_json::from_value::<Clerk>(damaged).unwrap_err();
        assert!(refusal.to_string().contains("`at`"), "{refusal}");
    }
}
