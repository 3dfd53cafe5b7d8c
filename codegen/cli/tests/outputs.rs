//! No command destroys a user's file, or trips over what lies in an ordinary folder.

mod sandbox;

use sandbox::Sandbox;

const DOOR: &str = include_str!("../../../generated-tests/sheets/door.sdl");
const SCENARIO: &str = "> Push\n< Opened\n";

#[test]
fn no_output_replaces_what_is_read_or_a_source_of_another_kind() {
    let files = [
        ("a.sdl", DOOR),
        ("b.SDL", DOOR),
        ("a.scn", SCENARIO),
        ("dialogue", SCENARIO),
        ("lib.rs", "mod a;"),
    ];
    let sandbox = Sandbox::with(&files);
    for line in [
        "run a.sdl --scenario a.scn --chart a.scn",
        "run a.sdl --scenario dialogue --chart ./dialogue",
        "run a.sdl --scenario a.scn --chart lib.rs",
        "build a.sdl -o b.SDL",
        "build a.sdl -o a.scn",
        "explore a.sdl --trace b.SDL",
    ] {
        let (status, output, errors) = sandbox.run(line);
        assert!(
            status == 2 && output.is_empty() && errors.ends_with("is not overwritten\n"),
            "{line}: {errors}"
        );
        assert_eq!(errors.lines().count(), 1, "{line}");
    }
    assert!(files.iter().all(|(name, text)| sandbox.read(name) == *text));
}

#[test]
fn the_prompt_saves_over_a_scenario_and_no_other_source() {
    let files = [("a.sdl", DOOR), ("b.PR", DOOR), ("lib.rs", "mod a;")];
    let sandbox = Sandbox::with(&files);
    for name in ["a.sdl", "./a.sdl", "b.PR", "lib.rs"] {
        let (status, _, errors) = sandbox.typing("run a.sdl", &format!("Push\nsave {name}\n"));
        assert!(
            status != 0 && errors.ends_with("is not overwritten\n"),
            "{name}: {errors}"
        );
    }
    assert!(files.iter().all(|(name, text)| sandbox.read(name) == *text));
    sandbox.write("a.scn", b"wait 1\n");
    assert_eq!(sandbox.typing("run a.sdl", "Push\nsave a.scn\n").0, 0);
    assert_eq!(sandbox.read("a.scn"), SCENARIO);
}

#[test]
fn draw_replaces_only_its_own_page_unless_forced() {
    let sandbox = Sandbox::with(&[("a.sdl", DOOR), ("index.html", "<h1>Mine</h1>")]);
    assert_eq!(sandbox.run("draw a.sdl -o .").0, 2);
    assert_eq!(sandbox.read("index.html"), "<h1>Mine</h1>");
    assert_eq!(sandbox.run("draw a.sdl -o . --force").0, 0);
    assert_eq!(sandbox.run("draw a.sdl -o .").0, 0);
}

#[test]
fn standard_output_is_appended_to() {
    let sandbox = Sandbox::with(&[("a.sdl", DOOR), ("log", "earlier\n")]);
    let code = sandbox.run("build a.sdl").1;
    for name in ["-", "/dev/stdout"] {
        let log = std::fs::File::options()
            .append(true)
            .open(sandbox.0.path().join("log"))
            .unwrap();
        assert!(
            sandbox
                .command(&format!("build a.sdl -o {name}"))
                .stdout(log)
                .status()
                .unwrap()
                .success()
        );
    }
    assert_eq!(sandbox.read("log"), format!("earlier\n{code}{code}"));
}

#[test]
fn locks_build_folders_and_empty_sheets_are_passed_over() {
    let sandbox = Sandbox::with(&[
        ("a.sdl", DOOR),
        ("~$a.sdl", "\u{7}owner"),
        ("notes.sdl", "/* Later. */"),
        ("notes.asn", "-- Later.\n"),
    ]);
    std::fs::create_dir(sandbox.0.path().join("target")).unwrap();
    sandbox.write(
        "target/CACHEDIR.TAG",
        b"Signature: 8a477f597d28d172789f06886806bc55",
    );
    sandbox.write("target/a.sdl", DOOR.as_bytes());
    assert_eq!(sandbox.run("check ."), (0, String::new(), String::new()));
}
