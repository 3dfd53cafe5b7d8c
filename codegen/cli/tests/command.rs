//! The `sdlgen` command, run as a user runs it.

mod sandbox;

use sandbox::Sandbox;
use std::path::Path;
use std::process::Command;

const DOOR: &str = include_str!("../../../generated-tests/sheets/door.sdl");
const STORE: &str = include_str!("../../../cases/explore/hidden-range-fault/model.sdl");

#[test]
fn a_bad_file_gets_one_error_that_names_it_and_the_output_stays() {
    let sandbox = Sandbox::with(&[
        ("empty.sdl", ""),
        ("letter.sdl", "Dear reader,\nthis is a letter."),
        ("image.sdl", "\u{89}PNG\r\n\u{1a}\n\0"),
        ("out.rs", "earlier"),
    ]);
    for (name, code) in [
        ("missing.sdl", 2),
        ("empty.sdl", 1),
        ("letter.sdl", 1),
        ("image.sdl", 1),
    ] {
        let (status, _, errors) =
            sandbox.run(&format!("build {name} -o out.rs --message-format short"));
        assert!(
            status == code && errors.lines().count() == 1 && errors.contains(name),
            "{errors}"
        );
    }
    assert_eq!(sandbox.read("out.rs"), "earlier");
}

#[test]
fn warnings_can_be_denied_and_read_as_json() {
    let sandbox = Sandbox::with(&[("m.sdl", "/* é */ signal Idle;")]);
    assert_eq!(sandbox.run("check m.sdl").0, 0);
    let (status, _, errors) = sandbox.run("check m.sdl --deny-warnings --message-format json");
    let warning: serde_json::Value = serde_json::from_str(&errors).unwrap();
    assert_eq!(
        (
            status,
            &warning["line"],
            &warning["column"],
            &warning["severity"]
        ),
        (1, &1.into(), &16.into(), &"warning".into())
    );
}

#[test]
fn an_unchanged_file_is_not_rewritten_and_a_model_never_overwritten() {
    let sandbox = Sandbox::with(&[("door.sdl", DOOR)]);
    let built = || {
        (
            sandbox.run("build door.sdl -o out.rs").0,
            sandbox
                .0
                .path()
                .join("out.rs")
                .metadata()
                .unwrap()
                .modified()
                .unwrap(),
        )
    };
    assert_eq!(built(), built());
    assert_eq!(sandbox.run("build door.sdl").1, sandbox.read("out.rs"));
    assert_eq!(
        (
            sandbox.run("build door.sdl -o door.sdl").0,
            sandbox.read("door.sdl").as_str()
        ),
        (2, DOOR)
    );
}

#[test]
fn files_as_people_save_them_give_the_same_result() {
    let files = [
        (
            "m.sdl",
            "/* Café */ signal S(T);\nprocess P; start;\n output S('é'); stop;\nendprocess;\n",
        ),
        (
            "d.asn",
            "M DEFINITIONS ::= BEGIN\n-- naïve\nT ::= UTF8String\nEND\n",
        ),
        ("r.scn", "# é\n< S('é')\n"),
    ];
    let sandbox = Sandbox::with(&files);
    let clean = sandbox.run("build .");
    let savers: [fn(&str) -> Vec<u8>; 8] = [
        |text| format!("\u{feff}{text}").into(),
        |text| {
            format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect()
        },
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.chars().map(|character| character as u8).collect(),
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace(' ', "\t").into(),
        |text| text.replace(' ', "\u{a0}").into(),
        |text| text.trim_end().into(),
    ];
    for save in savers {
        files
            .iter()
            .for_each(|(name, text)| sandbox.write(name, &save(text)));
        assert_eq!(
            (
                sandbox.run("build ."),
                sandbox.run("run . --scenario r.scn").0
            ),
            (clean.clone(), 0)
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_and_a_folder_that_takes_no_files_are_errors_and_a_closed_pipe_is_none() {
    let sandbox = Sandbox::with(&[("door.sdl", DOOR)]);
    let full = sandbox
        .command("build door.sdl")
        .stdout(std::fs::File::create("/dev/full").unwrap())
        .output()
        .unwrap();
    assert!(
        full.status.code() == Some(2)
            && String::from_utf8_lossy(&full.stderr).contains("No space left")
    );
    assert_eq!(sandbox.run("build door.sdl -o door.sdl/out.rs").0, 2);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let closed = sandbox
        .command("build door.sdl")
        .stdout(writer)
        .output()
        .unwrap();
    assert_eq!((closed.status.code(), closed.stderr.len()), (Some(0), 0));
}

#[test]
#[cfg(unix)]
fn a_read_only_folder_and_a_disk_that_fills_up_leave_the_old_output() {
    use std::os::unix::{fs::MetadataExt, process::CommandExt};
    let sandbox = Sandbox::with(&[("door.sdl", DOOR), ("out.rs", "old")]);
    let shell = |script: &str| {
        let mut command = Command::new("sh");
        command
            .args(["-c", script, env!("CARGO_BIN_EXE_sdlgen")])
            .current_dir(sandbox.0.path());
        command
    };
    let assert_refused = |command: &mut Command, reason: &str| {
        let output = command.output().unwrap();
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(2)
                && errors.contains("cannot write")
                && errors.contains(reason),
            "{errors}"
        );
        assert_eq!(sandbox.read("out.rs"), "old");
        assert_eq!(
            std::fs::read_dir(sandbox.0.path()).unwrap().count(),
            3,
            "nothing is left behind"
        );
    };
    // The copy is for a user who may not reach the build folder.
    assert!(
        shell("cp \"$0\" sdlgen && chmod a+rx *")
            .status()
            .unwrap()
            .success()
    );
    assert_refused(
        &mut shell("trap '' XFSZ; ulimit -f 1; exec ./sdlgen build door.sdl -o out.rs"),
        "too large",
    );
    assert!(shell("chmod 555 .").status().unwrap().success());
    for line in [
        "build door.sdl -o out.rs",
        "build door.sdl -o new/out.rs",
        "draw door.sdl -o .",
    ] {
        let mut command = shell(&format!("exec ./sdlgen {line}"));
        // Root may write anywhere.
        if sandbox.0.path().metadata().unwrap().uid() == 0 {
            command.uid(65534);
        }
        assert_refused(&mut command, "Permission denied");
    }
    assert!(shell("chmod 755 .").status().unwrap().success());
}

#[test]
fn a_mismatch_names_its_line_and_coverage_what_was_not_taken() {
    let sandbox = Sandbox::with(&[
        ("door.sdl", DOOR),
        ("good.scn", "> Push\n< Opened\n"),
        ("bad.scn", "> Push\n< Opened\nwait 29\n< Closed\n"),
    ]);
    let (status, _, errors) = sandbox.run("run door.sdl --scenario good.scn bad.scn");
    assert_eq!(
        (status, errors.as_str()),
        (
            1,
            "bad.scn:4: error: expected `< Closed`, but got nothing more\n1 of 2 scenarios pass\n"
        )
    );
    let (status, output, _) =
        sandbox.run("run door.sdl --scenario good.scn --coverage --chart run.mmd");
    assert_eq!(status, 0);
    assert_eq!(
        output,
        "door.sdl:11: not taken: transition `input Push`\ndoor.sdl:14: not taken: transition `input Hold`\n2 of 4 transitions and branches taken\n"
    );
    assert!(sandbox.read("run.mmd").contains("p1->>p0: Opened"));
}

#[test]
fn a_dialogue_survives_typing_errors_and_is_saved_as_a_scenario() {
    let sandbox = Sandbox::with(&[(
        "m.sdl",
        include_str!("../../../cases/core/informal/model.sdl"),
    )]);
    let (_, output, errors) = sandbox.typing("run m.sdl", "set Greeting = 100\ncrad(7)\ncard(1)\nno\n1\nundo\ncard(7)\nmaybe\nyes\n3\n2\nvariables\ninputs\nsave s.scn\n");
    assert!(
        errors.contains("did you mean `Card`?") && errors.contains("no answer `maybe`"),
        "{errors}"
    );
    assert!(
        output.contains("# Gatekeeper: F = 3") && output.contains("# Gatekeeper: Card(Integer)"),
        "{output}"
    );
    assert_eq!(
        sandbox.read("s.scn"),
        "set Greeting = 100\n> Card(7)\n? 'Card valid?' : 'Yes'\n! 'Log the visit'\n? Look_Up(7, 0) : 3\n< Welcome(103)\n? any : 2\n< Searched\n"
    );
    assert_eq!(sandbox.run("run m.sdl --scenario s.scn").0, 0);
}

#[test]
fn a_fault_is_found_by_a_shortest_trace_that_replays() {
    let sandbox = Sandbox::with(&[("m.sdl", STORE)]);
    assert_eq!(sandbox.run("explore m.sdl --trace t.scn").0, 1);
    assert_eq!(sandbox.read("t.scn").lines().count(), 6);
    assert_eq!(sandbox.run("run m.sdl --scenario t.scn --chart t.svg").0, 0);
    assert!(sandbox.read("t.svg").contains("fault range at m.sdl:14"));
    let (status, output, _) = sandbox.run("explore m.sdl --max-depth 4");
    assert!(
        status == 0 && output.contains("partial: it was cut off by --max-depth"),
        "{output}"
    );
}

#[test]
fn each_constraint_of_a_case_gives_its_fault() {
    for (name, count) in [("parameters", 2), ("subtypes", 7)] {
        let case = Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("../../cases/asn1")
            .join(name);
        let output = Sandbox::with(&[])
            .command("run . --scenario faults")
            .current_dir(case)
            .output()
            .unwrap();
        let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(
            output.status.success() && said.contains(&format!("{count} of {count} scenarios")),
            "{said}"
        );
    }
}

#[test]
fn a_fault_behind_one_value_of_any_sort_is_found_and_replays() {
    let sorts = "newtype Hue literals red, green, blue; endnewtype;
        newtype Pair struct A Hue; B Boolean optional; endnewtype; newtype Either choice A Hue; B Pair; endnewtype;
        newtype Row Array(Hue, Boolean) endnewtype; newtype Hues Powerset(Hue) endnewtype;
        newtype Line String(Hue, Empty) endnewtype; syntype Short = Line constants size(0:2) endsyntype;
        newtype Wide struct A Integer; B Integer; C Real; D Character; endnewtype;";
    for (sort, condition) in [
        ("Pair", "V!A = blue and not BPresent(V)"),
        ("Either", "BPresent(V) and then V!B!A = green"),
        ("Row", "V(red) and not V(green) and V(blue)"),
        ("Hues", "red in V and blue in V and length(V) = 2"),
        (
            "Short",
            "length(V) = 2 and then (V(1) = blue and V(2) = red)",
        ),
        ("Line", "length(V) = 17"),
        ("Charstring", "V = 'it''s'"),
        ("Character", "V > 'x'"),
        ("Real", "V > 2.5"),
        ("Duration", "V > 90"),
        ("PId", "V = null"),
        ("Wide", "V!B = 77"),
    ] {
        let model = format!(
            "{sorts} signal Put({sort}), Look; process P; dcl V {sort}; start; nextstate Open;
            state Open; input Put(V); nextstate Holding;
            state Holding; input Look; call assert(not ({condition}), 'hit'); nextstate Open; endprocess;"
        );
        let sandbox = Sandbox::with(&[("m.sdl", &model)]);
        let (status, output, errors) = sandbox.run("explore m.sdl --trace t.scn");
        assert!(
            status == 1 && errors.contains("assert"),
            "{sort}: {output}{errors}"
        );
        assert!(
            sandbox.read("t.scn").ends_with("> Look\nfault assert\n"),
            "{sort}"
        );
        assert_eq!(sandbox.run("run m.sdl --scenario t.scn").0, 0, "{sort}");
    }
}

#[test]
fn a_cover_takes_every_branch() {
    let sandbox = Sandbox::with(&[(
        "m.sdl",
        include_str!("../../../cases/core/decisions/model.sdl"),
    )]);
    assert!(
        sandbox
            .run("explore m.sdl --cover tests")
            .1
            .contains("values were sampled for: Integer")
    );
    assert_eq!(
        sandbox.run("run m.sdl --scenario tests --coverage").1,
        "8 of 8 transitions and branches taken\n"
    );
}

#[test]
fn periodic_timers_and_created_instances_give_a_finite_search_with_warnings() {
    let model = "signal Hire, Lost; process Boss; timer T := 1; start; set(T); nextstate Idle;
        state Idle; input T; set(T); nextstate -; input Hire; create Hand; output Lost to offspring; nextstate -; endprocess;
        process Hand (0, 2); timer Life := 2; start; set(Life); nextstate Working;
        state Working; input Life; decision self = null; (true): nextstate Stuck; (false): stop; enddecision; state Stuck; input Lost; stop; endprocess;";
    let (status, output, errors) =
        Sandbox::with(&[("m.sdl", model)]).run("explore m.sdl --message-format short");
    assert!(
        status == 0 && output.starts_with("no fault: all reachable states"),
        "{output}{errors}"
    );
    for warning in [
        "branch `(true)` is never reached",
        "state `Stuck` is never reached",
        "`Lost` can be discarded",
    ] {
        assert!(errors.contains(warning), "{errors}");
    }
    let stuck = Sandbox::with(&[(
        "m.sdl",
        "signal Go; process P; start; nextstate A; state A; input Go; nextstate B; state B; endprocess;",
    )])
    .run("explore m.sdl")
    .2;
    assert!(
        stuck.contains("dead end: nothing can be consumed with P in B") && stuck.contains("> Go"),
        "{stuck}"
    );
}

#[test]
fn drawing_marks_what_scenarios_take() {
    let sandbox = Sandbox::with(&[("door.sdl", DOOR), ("good.scn", "> Push\n< Opened\n")]);
    assert_eq!(sandbox.run("draw door.sdl -o out --scenario good.scn").0, 0);
    let sheet = sandbox.read("out/process-door.svg");
    assert_eq!(
        ["class=\"taken\"", "class=\"missed\""].map(|class| sheet.matches(class).count()),
        [2, 2]
    );
    assert!(Path::exists(&sandbox.0.path().join("out/index.html")));
}

#[test]
fn each_command_has_an_example_in_its_help() {
    let sandbox = Sandbox::with(&[]);
    for command in ["check", "build", "run", "draw", "explore", "completions"] {
        assert!(
            sandbox
                .run(&format!("{command} --help"))
                .1
                .contains("Example")
        );
    }
    assert_eq!(
        sandbox.run("--version").1.trim(),
        concat!("sdlgen ", env!("CARGO_PKG_VERSION"))
    );
    assert!(sandbox.run("completions bash").1.contains("--max-states"));
    assert_eq!(sandbox.run("check").0, 2);
}
