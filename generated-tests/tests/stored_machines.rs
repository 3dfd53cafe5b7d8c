//! Stored machines, across changes to their sheets.

use generated_tests::vault::{Amount, Input, Pin, Vault};
use sdlgen_runtime::{Ranged, Time};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

mod audited {
    sdlgen_runtime::include_sdl!("audited");
}
mod ledger {
    sdlgen_runtime::include_sdl!("ledger");
}
mod mended {
    sdlgen_runtime::include_sdl!("mended");
}
mod reshaped {
    sdlgen_runtime::include_sdl!("reshaped");
}

use ledger::{Entry, Ledger};

/// In a procedure, with a saved signal and a running timer.
fn busy_vault() -> Vault {
    let mut vault = Vault::start(Pin::default(), &mut |_| {}).unwrap();
    for input in [Input::Unlock, Input::Deposit(Amount::of::<7>())] {
        vault.handle(input, &mut |_| {}).unwrap();
    }
    vault
}

fn refusal<M: DeserializeOwned + std::fmt::Debug>(stored: Value) -> String {
    serde_json::from_value::<M>(stored).unwrap_err().to_string()
}

#[test]
fn a_machine_goes_on_in_a_sheet_whose_transitions_have_changed() {
    let text = serde_json::to_string(&busy_vault()).unwrap();
    let bytes = postcard::to_allocvec(&busy_vault()).unwrap();
    let from_text: mended::Vault = serde_json::from_str(&text).unwrap();
    for mut vault in [from_text, postcard::from_bytes(&bytes).unwrap()] {
        assert_eq!(vault.next_deadline(), Some(Time::from_secs(10)));
        let mut outputs = Vec::new();
        vault
            .handle(mended::Input::Keyed(mended::Pin::default()), &mut outputs)
            .unwrap();
        assert_eq!(outputs, [mended::Output::Balance(Ranged::of::<8>())]);
        // The fix can be taken back too.
        let bytes = postcard::to_allocvec(&vault).unwrap();
        assert_eq!(
            postcard::from_bytes::<Vault>(&bytes).unwrap().held().get(),
            8
        );
    }
}

#[test]
fn any_other_change_is_refused_by_name() {
    let stored = serde_json::to_value(busy_vault()).unwrap();
    assert!(refusal::<audited::Vault>(stored.clone()).ends_with(": variable visits is new"));
    let message = refusal::<reshaped::Vault>(stored);
    for difference in [
        "state Open is gone",
        "state Ajar is new",
        "variable held has changed",
        "Deposit carries other values",
    ] {
        assert!(message.contains(difference), "{message}");
    }
    let bytes = postcard::to_allocvec(&busy_vault()).unwrap();
    assert!(postcard::from_bytes::<audited::Vault>(&bytes).is_err());
    assert!(postcard::from_bytes::<reshaped::Vault>(&bytes).is_err());
}

#[test]
fn a_missing_field_or_a_later_format_is_refused() {
    let mut stored = serde_json::to_value(busy_vault()).unwrap();
    stored.as_object_mut().unwrap().remove("held");
    assert!(refusal::<Vault>(stored.clone()).contains("missing field `held`"));
    stored["model"]["format"] = 99.into();
    assert!(refusal::<Vault>(stored).contains("newer sdlgen"));
}

#[test]
fn format_2_stays_as_it_is() {
    let text = include_str!("samples/vault-2.json").trim();
    assert_eq!(serde_json::to_string(&busy_vault()).unwrap(), text);
    let bytes = include_bytes!("samples/vault-2.bin");
    assert_eq!(postcard::to_allocvec(&busy_vault()).unwrap(), bytes);
}

const ENTRY: Entry = Entry {
    is_void: Some(()),
    ss_code: Some(Ranged::of::<4>()),
    rate: 0.1 + 0.2,
};

fn stored_ledger() -> Value {
    let mut machine = Ledger::start(&mut |_| {}).unwrap();
    for input in [
        ledger::Input::Note(ENTRY),
        ledger::Input::Dive,
        ledger::Input::Dive,
    ] {
        machine.handle(input, &mut |_| {}).unwrap();
    }
    serde_json::to_value(machine).unwrap()
}

#[test]
fn a_present_null_a_real_and_a_field_in_other_letters_come_back() {
    let text = stored_ledger().to_string();
    for text in [text.replace("ss_code", "sscode"), text] {
        assert_eq!(
            *serde_json::from_str::<Ledger>(&text).unwrap().last(),
            ENTRY
        );
    }
    let alone = serde_json::to_value(ENTRY).unwrap();
    assert_eq!(serde_json::from_value::<Entry>(alone).unwrap(), ENTRY);
}

#[test]
fn loading_checks_least_sizes_and_the_depth_of_recursion() {
    for (field, value, blamed) in [
        ("key", json!(["a"]), "`key`"),
        ("key", json!([]), "`key`"),
        ("down_depth", json!(-1), "`down_depth`"),
        ("down_depth", json!(64), "`down_depth`"),
        ("down_caller_stack", json!([]), "`down_depth`"),
    ] {
        let mut stored = stored_ledger();
        stored[field] = value;
        assert!(refusal::<Ledger>(stored).contains(blamed), "{field}");
    }
}
