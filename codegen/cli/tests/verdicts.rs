//! `sdlgen explore` on the models with known verdicts.

mod sandbox;

use sandbox::Sandbox;

const CASES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/verdicts");

fn read(name: &str) -> String {
    std::fs::read_to_string(format!("{CASES}/{name}")).unwrap()
}

fn is_right(model: &str, flags: &str, verdict: &str) -> Result<(), String> {
    let sandbox = Sandbox::with(&[("m.sdl", &read(&format!("{model}.sdl")))]);
    let flags = flags.replace('\'', "`");
    let (status, output, errors) = sandbox.run(&format!("explore m.sdl --trace t.scn {flags}"));
    let replays = || sandbox.run("run m.sdl --scenario t.scn --chart t.svg").0 == 0;
    let is_proof = output.contains("all reachable states");
    let is_right = match verdict {
        "proof" => status == 0 && is_proof,
        "fault" => status == 1 && !is_proof && replays(),
        "reached" => status == 0 && replays(),
        _ => !is_proof && (status == 1 && replays() || output.contains("partial")),
    };
    match is_right {
        true => Ok(()),
        false => Err(format!("{model} {flags}: {verdict}\n{output}{errors}")),
    }
}

#[test]
fn each_model_has_its_verdict() {
    let table = read("verdicts.tsv");
    let rows = table.lines().map(|row| row.split('\t').collect::<Vec<_>>());
    let results: Vec<_> = rows.map(|row| is_right(row[0], row[1], row[2])).collect();
    assert_eq!(results.len(), 31);
    let wrong: Vec<String> = results.into_iter().filter_map(Result::err).collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}
