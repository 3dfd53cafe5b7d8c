use std::path::Path;
use std::process::Command;

fn xtask(arguments: &[&str]) -> (bool, String) {
    let output = Command::new(env!("CARGO_BIN_EXE_xtask"))
        .args(arguments)
        .current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(".."))
        .output()
        .unwrap();
    (
        output.status.success(),
        String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned(),
    )
}

#[test]
fn each_failing_case_gets_its_own_line() {
    let folder = tempfile::tempdir().unwrap();
    let model = "signal A, B; process P; start; call write(1); nextstate S; state S; input A; output B; nextstate -; endprocess;";
    for (case, name, content) in [
        ("good", "run.scn", "> A\n< B"),
        ("silent", "run.scn", "> A"),
        ("accepted", "refused.txt", "model.sdl:1"),
        ("wrong", "more.sdl", "signal A;"),
    ] {
        std::fs::create_dir(folder.path().join(case)).unwrap();
        std::fs::write(folder.path().join(case).join("model.sdl"), model).unwrap();
        std::fs::write(folder.path().join(case).join(name), content).unwrap();
    }
    let (passed, report) = xtask(&["corpus", folder.path().to_str().unwrap()]);
    assert!(
        !passed && report.lines().count() == 4 && report.ends_with("1 of 4 cases pass\n"),
        "{report}"
    );
}
