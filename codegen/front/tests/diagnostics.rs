//! Each diagnostic, as the user reads it.

use sdlgen_front::scenario::Reader;
use sdlgen_front::source::Source;
use sdlgen_front::{Options, Report, load_texts};

fn report(files: &[(&str, &str)]) -> Report {
    load_texts(files, &Options::default()).map_or_else(
        |report| report,
        |model| Report::new(model.sources.as_ref().clone(), model.warnings),
    )
}

const DATA: &str = "signal Go(Integer), Done; signallist Both = Go, Done; syntype Small = Integer constants 0:3 endsyntype;
newtype Hue literals red, green; endnewtype; newtype Pair struct A Integer; B Hue optional; endnewtype; newtype Row Array(Small, Hue) endnewtype;
procedure Twice; fpar in/out X Integer; start; task X := 2 * X; return; endprocedure;";

/// One line of a file for each action, so that none hides another.
#[test]
fn of_actions_and_expressions() {
    let actions = include_str!("inputs/actions.txt");
    let heading = "process P; dcl N Integer, F Boolean, H Hue, R Real, V Pair, W Row, S Charstring; timer T; start;";
    insta::assert_snapshot!(
        report(&[
            ("data.sdl", DATA),
            (
                "model.sdl",
                &format!("{heading}\n{actions}stop; endprocess;")
            )
        ])
        .render(false)
    );
}

/// Each line is a model of its own.
fn each_line(lines: &str, files: impl Fn(&str) -> Vec<(&'static str, String)>) -> String {
    let rendered = |line: &str| {
        let files = files(line);
        let report = report(
            &files
                .iter()
                .map(|(name, text)| (*name, text.as_str()))
                .collect::<Vec<_>>(),
        );
        assert!(!report.diagnostics.is_empty(), "nothing is said of: {line}");
        report.render(false)
    };
    lines.lines().map(rendered).collect()
}

#[test]
fn of_definitions_and_syntax() {
    insta::assert_snapshot!(each_line(include_str!("inputs/models.txt"), |line| vec![(
        "model.sdl",
        line.into()
    )]));
}

#[test]
#[ignore = "long: `.ci/run` runs it"]
fn of_asn1() {
    let files = |line: &str| {
        vec![
            ("data.asn", format!("M DEFINITIONS ::= BEGIN\n{line}\nEND")),
            (
                "model.sdl",
                "signal S(T); process P; start; nextstate I; state I; input S; stop; endprocess;"
                    .into(),
            ),
        ]
    };
    insta::assert_snapshot!(each_line(include_str!("inputs/asn1.txt"), files));
}

#[test]
fn of_scenarios() {
    let model = "signal Go(Integer), Tell, Done(PId); synonym Most Integer = external;
        procedure Look; fpar in Key Integer; returns Boolean; external;
        process P; start; nextstate I; state I; input Go; output Done(self); stop; input Tell; stop; endprocess;
        process Q; start; nextstate I; state I; input Tell; decision Look(Most); else: stop; enddecision; endprocess;";
    let model = load_texts(&[("model.sdl", model)], &Options::default()).unwrap();
    let rendered = |text: &str| {
        let read =
            Reader::new(&model.program).read(Source::new("run.scn", &text.replace(" / ", "\n")));
        read.err()
            .unwrap_or_else(|| panic!("nothing is said of: {text}"))
            .render(false)
    };
    insta::assert_snapshot!(
        include_str!("inputs/scenarios.txt")
            .lines()
            .map(rendered)
            .collect::<String>()
    );
}

#[test]
fn several_syntax_errors_are_reported_in_one_run() {
    let found = report(&[(
        "model.sdl",
        "process P;\ndcl N Integer;\nstart;\ntask N = 1;\noutput (;\ntask N := 1 +;\nstop;\nendprocess;",
    )]);
    assert_eq!(
        found
            .diagnostics
            .iter()
            .map(|error| found.sources.line(error.span))
            .collect::<Vec<_>>(),
        [4, 5, 6]
    );
}

/// Each line has one construct of Z.100 or of TASTE that stays out.
#[test]
fn what_stays_out_is_refused_by_name_with_what_to_write() {
    for line in include_str!("inputs/unsupported.txt").lines() {
        let report = report(&[("model.sdl", line)]);
        let mut errors = report
            .diagnostics
            .iter()
            .filter(|diagnostic| !diagnostic.is_warning);
        let first = errors.next().unwrap_or_else(|| panic!("accepted: {line}"));
        let is_by_name = first.message.contains("sdlgen does not support");
        assert!(is_by_name && first.help.is_some(), "{line}: {first:?}");
    }
}
