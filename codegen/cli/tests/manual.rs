//! The commands in the manual, each on the files that are shown before it.

mod sandbox;

use sandbox::Sandbox;

/// The one line that the manual may leave out.
const SCOPE: &str = "this holds for";

fn assert_shown(sheet: &str, example: &str) {
    let mut shown = example.lines();
    let command = shown.next().unwrap().replace('\'', "`");
    let file = command.split(' ').nth(1).unwrap();
    let sandbox = Sandbox::with(&[(file, sheet)]);
    let (status, output, _) = sandbox.run(&format!("{command} --trace t.scn"));
    let shows_scope = example.contains(SCOPE);
    let printed = output
        .lines()
        .filter(|line| shows_scope || !line.starts_with(SCOPE));
    assert_eq!(Vec::from_iter(printed), Vec::from_iter(shown));
    assert_eq!(status == 1, output.starts_with("a fault"), "{command}");
    if output.contains("way to") {
        sandbox.assert_replays(file);
    }
}

#[test]
fn each_command_prints_what_is_shown() {
    let page = include_str!("../../../docs/explore.md");
    let mut sheet = "";
    let mut count = 0;
    for block in page.split("```").skip(1).step_by(2) {
        sheet = block.strip_prefix("sdl\n").unwrap_or(sheet);
        for example in block.split("$ sdlgen ").skip(1) {
            assert_shown(sheet, example);
            count += 1;
        }
    }
    assert_eq!(count, 8);
}

#[test]
#[cfg(unix)]
fn each_command_on_conformance_prints_what_is_shown() {
    let page = include_str!("../../../docs/conformance.md");
    let sandbox = Sandbox::with(&[]);
    let sdlgen = format!("sdlgen() {{ '{}' \"$@\"; }}", env!("CARGO_BIN_EXE_sdlgen"));
    let mut count = 0;
    for block in page.split("```").skip(1).step_by(2) {
        let (language, text) = block.split_once('\n').unwrap();
        match language {
            "sdl" => sandbox.write("login.sdl", text.as_bytes()),
            "scn" => sandbox.write("happy.scn", text.as_bytes()),
            "rust,no_run" => sandbox.write("client.rs", text.as_bytes()),
            _ => {}
        }
        for example in text.split("$ ").skip(1) {
            let (command, shown) = example.split_once('\n').unwrap();
            let mut shell = std::process::Command::new("sh");
            shell.args(["-c", &format!("{sdlgen}; exec 2>&1; {command}")]);
            let printed = shell.current_dir(sandbox.0.path()).output().unwrap().stdout;
            assert_eq!(String::from_utf8_lossy(&printed), shown, "{command}");
            count += 1;
        }
    }
    assert_eq!(count, 9);
}
