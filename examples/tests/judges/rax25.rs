//! `sdlgen test` on an AX.25 data link that we did not write.

use crate::common::built;
use std::process::Command;

/// The exit status and the report, with these inputs alone.
fn test_with(inputs: &str, start: &str) -> (Option<i32>, String) {
    let folder = tempfile::tempdir().unwrap();
    let from = folder.path().join("from.scn");
    std::fs::write(
        &from,
        include_str!("../../rax25_adapter/start.scn").to_owned() + start,
    )
    .unwrap();
    // Beside an example, the command has the features that the tests have built it with.
    let targets = ["--example=rax25_adapter", "--bin=sdlgen"];
    let adapter = built("rax25_adapter", &targets);
    let mut command = Command::new(built("sdlgen", &targets));
    command.args(["test", "ax25/sheets", "--against"]);
    command.arg(format!("'{}'", adapter.display()));
    command.arg("--from").arg(from);
    for primitive in [
        "CONNECT_confirm",
        "CONNECT_indication",
        "DISCONNECT_confirm",
        "DISCONNECT_indication",
        "ERROR_indication",
    ] {
        command.arg(format!("--hide=DL_{primitive}"));
    }
    command.args(inputs.split(' ').map(|input| format!("--input={input}")));
    let output = command.output().unwrap();
    (
        output.status.code(),
        String::from_utf8(output.stdout).unwrap(),
    )
}

#[test]
fn the_crate_links_up_as_the_sheet_does_and_does_not_answer_a_reject() {
    let linked = "> DL_CONNECT_request\n< SABM(true)\n> UA(true)\n< DL_CONNECT_confirm\n";
    let (status, report) = test_with("REJ(Command,true,0)", linked);
    assert_eq!(status, Some(1), "{report}");
    let unanswered = "> REJ(Command, true, 0)\n< RR(Response, true, 0)\n# the model";
    assert!(
        report.contains(&format!("{linked}{unanswered}")),
        "{report}"
    );
}

#[test]
fn the_crate_panics_on_a_disc_from_a_stranger() {
    let (status, report) = test_with("DISC", "");
    assert_eq!(status, Some(1), "{report}");
    assert!(
        report.contains("> DISC(false)\n< DM(false)\n") && report.contains("\"panic\""),
        "{report}"
    );
}
