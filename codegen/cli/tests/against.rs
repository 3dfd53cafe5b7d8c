//! `sdlgen test`.
#![cfg(unix)]

mod sandbox;

use sandbox::Sandbox;
use std::process::Command;

/// Whether the door stays open for 4 s or 6 s shows only later.
const LIFT: &str =
    "syntype Floor = Integer constants 0:7 endsyntype; newtype Way literals Up, Down; endnewtype;
newtype Stop struct Floor Floor; Way Way; endnewtype;
signal Call(Floor), Hurry, Arrived(Stop), Overloaded, Closed;
process Lift; fpar Home Floor; dcl Wanted Floor; timer Door;
  start; nextstate Shut;
  state Shut; input Call(Wanted);
    decision 'Too heavy?'; ('Yes'): output Overloaded; nextstate -; ('No'): enddecision;
    output Arrived((. Wanted, if Wanted > Home then Up else Down fi .));
    task Home := Wanted; task 'Ring the bell';
    decision any; (): set(now + 4, Door); (): set(now + 6, Door); enddecision;
    nextstate Open;
  state Open; input Door, Hurry; reset(Door); output Closed; nextstate Shut;
endprocess;";

fn sandbox() -> Sandbox {
    Sandbox::with(&[
        ("m.sdl", LIFT),
        ("lift.rs", include_str!("against/lift.rs")),
    ])
}

#[test]
#[ignore = "long: `.ci/run` runs it"]
fn a_program_may_choose_and_each_slip_is_told_as_a_short_scenario() {
    let sandbox = sandbox();
    let mut rustc = Command::new("rustc");
    let rustc = rustc
        .args(["--edition=2024", "lift.rs"])
        .current_dir(sandbox.0.path());
    assert!(rustc.status().unwrap().success());
    let (status, output, errors) = sandbox.run("test m.sdl --against ./lift");
    assert!(
        status == 0 && output.starts_with("no difference found"),
        "{output}{errors}"
    );
    assert!(
        output.ends_with("\n8 of 8 transitions and branches taken\n"),
        "{output}"
    );
    let slips = [
        (
            "top",
            1,
            "m.sdl:8: < Arrived((. 7, Up .)), in the transition `input Call(Wanted)` of `Shut` (m.sdl:6)\n# the program: < Arrived((. 6, Up .))",
        ),
        (
            "eager",
            2,
            "nothing, as `Open` takes no transition\n# the program: < ",
        ),
        (
            "reset",
            3,
            "nothing, as `Shut` takes no transition\n# the program: < Closed",
        ),
        (
            "early",
            2,
            "nothing, as `Open` takes no transition\n# the program: < Closed",
        ),
    ];
    for (slip, length, words) in slips {
        let (status, output, _) = sandbox.run(&format!(
            "test m.sdl --against `./lift {slip}` --trace t.scn"
        ));
        assert!(status == 1 && output.contains(words), "{slip}: {output}");
        assert!(
            output.matches("difference ").count() <= 5,
            "{slip}: {output}"
        );
        sandbox.assert_replays("m.sdl");
        let trace = sandbox.read("t.scn");
        let stimuli = trace.lines().filter(|line| line.starts_with(['>', 'w']));
        assert_eq!(stimuli.count(), length, "{slip}: {trace}");
    }
}

#[test]
fn a_program_that_dies_hangs_or_babbles_gets_a_clear_error_and_is_ended() {
    let sandbox = sandbox();
    let troubles = [
        (
            "no-such-program",
            2,
            "the program ended (exit status: 127), after the line {\"start\":{\"Home\":0}}",
        ),
        (
            "read line; echo []; read line; exit 3",
            1,
            "the program ended (exit status: 3)",
        ),
        (
            "read line; echo []; (sleep 2; touch alive) & sleep 100",
            1,
            "the program gave no answer in 0.2 s",
        ),
        (
            "echo Welcome; cat",
            2,
            "the program answered with \"Welcome\", which is no JSON",
        ),
        ("cat", 2, "which is no list"),
        ("read line; echo [1]", 2, "has an item that is not like"),
        ("yes []", 2, "the program wrote more than one line"),
    ];
    for (command, expected, words) in troubles {
        let patience = if command.contains("sleep") {
            "0.2"
        } else {
            "30"
        };
        let (status, _, errors) = sandbox.run(&format!(
            "test m.sdl --against `{command}` --timeout {patience}"
        ));
        assert!(
            status == expected && errors.contains(words),
            "{command}: {status} {errors}"
        );
    }
    // Its standard error is the command's, so the command's output has ended only when all of it has.
    assert!(!sandbox.0.path().join("alive").exists());
}

#[test]
fn values_of_each_kind_go_both_ways() {
    let sheet = "newtype Bytes String(Octet, Empty) constants size(0:2) endnewtype;
        newtype Hue literals Red, 'Dark blue'; endnewtype; newtype Hues Powerset(Hue) endnewtype;
        newtype Row Array(Boolean, Character) endnewtype; newtype Parcel endnewtype;
        newtype Either choice Text Charstring; Ratio Real; endnewtype;
        newtype Note struct Gap Duration optional; Who PId; endnewtype;
        signal Ping(Bytes, Hues, Row, Either, Note, Integer, Parcel), Pong(Bytes, Hues, Row, Either, Note, Integer, Parcel);
        process P; dcl A Bytes, B Hues, C Row, D Either, E Note, F Integer, G Parcel; start; nextstate S;
        state S; input Ping(A, B, C, D, E, F, G); output Pong(A, B, C, D, E, F, G); nextstate -; endprocess;";
    let echo = r#"while read -r line; do printf '%s\n' "$line" >> lines
        case "$line" in *Ping*) printf '[{"signal":"Pong%s]\n' "${line#*Ping}";; *) echo [];; esac; done"#;
    let from = "allow < *\n> Ping({171, 1}, {'Dark blue'}, {'a', '\"'}, Ratio : 0.1, {Gap 1.5, Who env}, -3, 2)\n";
    let sandbox = Sandbox::with(&[("m.sdl", sheet), ("echo.sh", echo), ("from.scn", from)]);
    let (status, output, errors) =
        sandbox.run("test m.sdl --against `sh echo.sh` --from from.scn --dialogues 20");
    assert_eq!(status, 0, "{output}{errors}");
    let line = r#"{"signal":"Ping","values":["ab01",["Dark blue"],["a","\""],{"Ratio":0.1},{"Gap":1.5,"Who":"env"},-3,2]}"#;
    assert!(
        sandbox.read("lines").contains(line),
        "{}",
        &sandbox.read("lines")[..300]
    );
}
