//! What a reviewer is promised of the generated code.

use sdlgen::Config;
use std::path::Path;

const AX25: &str = "examples/ax25/sheets";

fn generated(model: &str) -> String {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let mut config = Config::new();
    if model == AX25 {
        config.extern_sort("Info", "bytes::Bytes");
    }
    config.generate([root.join(model)]).unwrap().code
}

fn generated_from(text: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.sdl");
    std::fs::write(&path, text).unwrap();
    Config::new().generate([path]).unwrap().code
}

fn assert_has(model: &str, lines: &[&str]) {
    let code = generated(model);
    for line in lines {
        assert!(code.contains(line), "{model} lacks `{line}`");
    }
}

#[test]
fn real_sheets_have_no_marks_of_a_machine() {
    for model in ["sdl/sheets", AX25] {
        // The scheduler's own use is no part of a sheet.
        let code = generated(model).replace("first.unwrap_or(rt::Outcome::Discarded)", "");
        for mark in [
            "unwrap_or(",
            "unused_assignments",
            "at_line_",
            " in the model.",
            "let mut at",
            "let at",
        ] {
            assert!(!code.contains(mark), "{model} has `{mark}`");
        }
        let lines: Vec<&str> = code.lines().map(str::trim).collect();
        let is_late_doc = |pair: &&[&str]| pair[0].starts_with("#[") && pair[1].starts_with("///");
        assert_eq!(lines.windows(2).find(is_late_doc), None, "{model}");
    }
}

#[test]
fn no_spelling_of_a_change_builds_a_string_anew() {
    let code = generated("cases/language/strings-in-place");
    for copy in ["joined(", ".part(", "converted(", "fitting(", "passed"] {
        assert!(!code.contains(copy), "it has `{copy}`");
    }
}

#[test]
fn a_line_added_to_a_sheet_is_a_line_added_to_its_rust() {
    let sheet = include_str!("../../../examples/ax25/sheets/link.sdl");
    let data = include_str!("../../../benches/sheets/ax25-data.sdl");
    let station = include_str!("../../../examples/ax25/sheets/station.sdl");
    let longer = sheet.replacen("task Peer_Busy", "task RC := 9;\ntask Peer_Busy", 1);
    // Faults name their lines, and those after the new one have moved.
    let lines = |sheet: &str| -> Vec<String> {
        let code = generated_from(&[data, sheet, station].concat());
        code.lines()
            .map(|line| line.replace(char::is_numeric, ""))
            .collect()
    };
    let mut after = lines(&longer);
    let added = after
        .iter()
        .zip(lines(sheet))
        .position(|(new, old)| *new != old);
    assert_eq!(
        after.remove(added.unwrap()).trim(),
        "self.rc = Retries::of::<>();"
    );
    assert_eq!(after, lines(sheet));
}

#[test]
fn a_module_begins_with_its_host_states_and_inputs() {
    let code = generated(AX25);
    let items = [
        "pub trait Host",
        "pub enum State",
        "pub enum Input",
        "pub struct Station",
        "enum Timer",
    ];
    assert!(items.map(|item| code.find(item).unwrap()).is_sorted());
}

#[test]
fn a_field_is_bound_beside_a_part_that_can_fault() {
    let code = generated("cases/language/presence-beside-a-fault");
    assert!(!code.contains("unwrap_or("), "{code}");
}

#[test]
fn the_transitions_of_a_process_type_are_written_once() {
    let code = generated("cases/language/one-type-many-processes");
    for once in ["fn transition(", "fn listen(", "// Text stays text: ǂT $T"] {
        assert_eq!(code.matches(once).count(), 1, "{once}");
    }
    assert_eq!(code.matches("clerk_behaviour!(").count(), 3);
    assert_eq!(code.matches("pub enum Input").count(), 4);
}

#[test]
fn a_loop_over_the_indexes_of_a_string_goes_over_its_items() {
    assert_has(
        "cases/language/items-by-index",
        &[
            "for item in &self.box_.items {",
            "for item in rows.items_mut() {",
            "matches!(self.total, 3 | 11..=13)",
        ],
    );
    assert!(!generated("sdl/sheets").contains("for at in"));
}

#[test]
fn numbers_and_procedures_with_states_keep_the_sheets_names() {
    assert_has(
        "cases/language/short-signals-beside-a-long-one",
        &[
            "_number::CONGESTED =>",
            "fn ask_user(",
            "fn ask_user_return(",
        ],
    );
    let code = generated("sdl/sheets");
    for nameless in ["SsCode::of::<", "Pid::new(", "value1", " holds now"] {
        assert!(!code.contains(nameless), "it has `{nameless}`");
    }
}

#[test]
fn a_modulus_that_is_always_a_power_of_two_is_a_mask() {
    assert_has(
        "cases/language/short-signals-beside-a-long-one",
        &["Serial::within((low.get() + 1) & (self.base.get() - 1))"],
    );
}

#[test]
fn a_systems_output_begins_with_the_signals_that_leave_it() {
    let code = generated_from(
        "signal Go(PId), Ask, Done(Integer);
        process P; dcl Peer PId; start; nextstate S; state S; input Go(Peer); output Ask to Peer; nextstate -; endprocess;
        process Q; start; nextstate S; state S; input Ask; output Done(1); nextstate -; endprocess;",
    );
    let (_, outputs) = code.split_once("\npub enum Output {").unwrap();
    assert!(outputs.find("Done(").unwrap() < outputs.find("Ask,").unwrap());
}
