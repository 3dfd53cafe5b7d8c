//! The commands in `docs/explore.md`, each on the sheet before it.

mod desk;

use desk::Desk;

/// The manual may leave lines out.
fn assert_shown(sheet: &str, example: &str) {
    let mut shown = example.lines();
    let command = shown.next().unwrap().replace('\'', "`");
    let file = command.split(' ').nth(1).unwrap();
    let desk = Desk::with(&[(file, sheet)]);
    let (status, output, _) = desk.run(&format!("{command} --trace t.scn"));
    let mut printed = output.lines();
    for line in shown {
        assert!(printed.any(|other| other == line), "{line}\n\n{output}");
    }
    assert_eq!(status == 1, output.starts_with("a fault"), "{command}");
    if output.contains("way to") {
        let replay = format!("run {file} --scenario t.scn --chart t.svg");
        assert_eq!(desk.run(&replay).0, 0, "{command}");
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
