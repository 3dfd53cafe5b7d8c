//! Searches the GSM sheets with their harnesses, and shows that each property can fail.

use sdlgen_front::{Model, Options, files, scenario::Reader, source::Source};
use sdlgen_sim::explore::{Bounds, End, Findings, explore};
use std::path::Path;

/// The sheets and a harness, with one text in one file changed.
fn model(harness: &str, (file, from, to): (&str, &str, &str)) -> Model {
    let (sdl, nodes) = (
        Path::new(env!("CARGO_MANIFEST_DIR")).join("../sdl"),
        if harness == "guesses" { "sheets/nodes/hlr.sdl" } else { "sheets/nodes" },
    );
    let paths =
        ["sheets/data", "sheets/ts23011", "sheets/ts23085", nodes, &format!("harnesses/{harness}.sdl")]
            .map(|part| sdl.join(part));
    let mut sources: Vec<_> =
        files::find(&paths, &["sdl"]).unwrap().iter().map(|path| files::read(path).unwrap()).collect();
    for source in sources.iter_mut().filter(|source| source.file_name() == file) {
        assert!(source.text.contains(from), "{file} no longer holds `{from}`");
        source.text = source.text.replacen(from, to, 1);
    }
    let texts: Vec<_> = sources.iter().map(|source| (source.file_name(), source.text.as_str())).collect();
    sdlgen_front::load_texts(&texts, &Options::default())
        .unwrap_or_else(|report| panic!("{}", report.render(false)))
}

fn search(model: &Model) -> Findings {
    explore(model, &Bounds::default(), &false.into(), |_, _| {})
}

fn searched_in_full(harness: &str) -> (Model, Findings) {
    let model = model(harness, ("", "", ""));
    let findings = search(&model);
    assert_eq!((findings.end, findings.sampled.len()), (End::Complete, 0), "{:?}", findings.fault);
    (model, findings)
}

/// The search must find the planted fault at this place, with a trace that replays.
fn assert_found(harness: &str, change: (&str, &str, &str), words: &str) {
    let model = model(harness, change);
    let (fault, trace) = search(&model).fault.unwrap_or_else(|| panic!("{change:?} goes unnoticed"));
    assert!(model.sources.text(fault.span).contains(words), "{}", fault.render(&model.sources, false));
    let scenario = Reader::new(&model).read(Source::new("trace.scn", &trace)).unwrap();
    assert_eq!(sdlgen_sim::check(&model, &scenario).mismatch, None);
}

#[test]
fn no_fifth_guess_is_checked_and_no_request_is_left_unanswered() {
    searched_in_full("guesses");
}

#[test]
fn no_call_crosses_a_cug_boundary() {
    searched_in_full("boundaries");
}

#[test]
fn every_branch_is_reached() {
    let (model, findings) = searched_in_full("tour");
    let report = findings.coverage.report(&model);
    assert!(!report.contains("not taken"), "{report}");
}

#[test]
fn planted_faults_in_the_password_sheets_are_found() {
    assert_found("guesses", ("pw2.sdl", "(> 3)", "(> 4)"), "four wrong guesses");
    assert_found(
        "guesses",
        ("pw2.sdl", "output Store(Record) comment", "task Old := {} comment"),
        "stored before",
    );
    assert_found("guesses", ("provisioning.sdl", "Record!Wpa > 3", "Record!Wpa > 4"), "ends a lock-out");
    assert_found(
        "guesses",
        ("change-protected.sdl", "PW2; (false): return; (true):", "PW2; (true): return; (false):"),
        "without the password",
    );
    assert_found(
        "guesses",
        ("ask-password.sdl", "set(now + Settings!Patience, Password_Timer);", ""),
        "unanswered",
    );
    assert_found(
        "tour",
        ("pw2.sdl", "if Record!Wpa < 4 then Record!Wpa + 1", "if Record!Wpa < 4 then Record!Wpa + 2"),
        "Record!Wpa",
    );
}

#[test]
fn planted_faults_in_the_cug_sheets_are_found() {
    assert_found("boundaries", ("maf15.sdl", "(icb): return", "(ocb): return"), "enter");
    assert_found("boundaries", ("roaming.sdl", "and not Record!Cug", "and Record!Cug"), "leaves its CUG");
    assert_found(
        "boundaries",
        ("forwarding.sdl", "Info!Outgoing_Access and Open; return", "Open; return"),
        "both have OA",
    );
    assert_found(
        "boundaries",
        ("calls.sdl", " and not Invoked_At_Vlr(Data, baoc, Leg!Group)", ""),
        "both have OA",
    );
}

#[test]
fn a_branch_that_cannot_be_taken_is_reported() {
    let model = model("tour", ("pw1.sdl", "(> 3)", "(> 4)"));
    assert!(search(&model).coverage.report(&model).contains("pw1.sdl:9: not taken: branch `(> 4)`"));
}
