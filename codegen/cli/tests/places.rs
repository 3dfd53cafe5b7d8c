//! What the command says names the right thing, at its place in the text.

mod sandbox;

use sandbox::Sandbox;

const HALVES: &str = "signal Go(Integer), Is(Integer);
macrodefinition Share; fpar By;
  /* Two
     lines */ decision By; (< 0): output Is(0); else:
  output Is(100 / By); enddecision;
endmacro;
process P; dcl N Integer; start; nextstate S;
  state S; input Go(N); macro Share(N); output Is(N); nextstate -;
endprocess;
";

#[test]
fn an_error_has_its_line_and_column_in_a_macro_and_after_a_call() {
    let sheet = HALVES.replace("100", "Nope").replace("Is(N)", "Is(Wrong)");
    let sandbox = Sandbox::with(&[("a.sdl", &sheet)]);
    let errors = sandbox.run("check a.sdl --message-format short").2;
    let places: Vec<_> = errors
        .lines()
        .filter_map(|line| line.split(": ").next())
        .collect();
    assert_eq!(places, ["a.sdl:5:13", "a.sdl:8:51"]);
}

#[test]
fn a_fault_and_a_branch_that_is_missed_lie_in_the_macro() {
    let sandbox = Sandbox::with(&[
        ("a.sdl", HALVES),
        ("a.scn", "> Go(1)\n< Is(100)\n< Is(1)\n"),
    ]);
    let output = sandbox.typing("run a.sdl", "Go(0)\n").1;
    assert!(
        output.ends_with("fault division # at a.sdl:5\n"),
        "{output}"
    );
    let (_, output, errors) = sandbox.run("run a.sdl --scenario a.scn --coverage");
    assert!((output + &errors).contains("a.sdl:4"), "{errors}");
    assert!(
        sandbox
            .run("build a.sdl")
            .1
            .contains("A_SDL.fault(kind, 5)")
    );
}

#[test]
#[ignore = "long: `.ci/run` runs it"]
fn a_signal_that_goes_round_is_named_with_its_output() {
    let alone = "signal Data, Again; process P; start; nextstate S;
        state S; input Data, Again;
        output Again to self; nextstate -; endprocess;";
    let pair = "signal Data, Again, Back; process P; start; nextstate S; state S; input Data, Back;
        output Again; nextstate -; endprocess; process Q; start; nextstate S; state S; input Again;
        output Back; nextstate -; endprocess;";
    for (sheet, signals) in [(alone, &["Again"][..]), (pair, &["Again", "Back"])] {
        let sandbox = Sandbox::with(&[("a.sdl", sheet), ("a.scn", "> Data\n")]);
        let errors = sandbox.run("run a.sdl --scenario a.scn").2;
        let is_named = |signal: &&str| {
            errors.contains(&format!("{signal} goes round, by the `output` at a.sdl:"))
        };
        assert!(
            signals.iter().any(is_named) && errors.contains("provided"),
            "{errors}"
        );
    }
}

#[test]
fn a_name_that_gets_a_number_in_rust_is_explained_and_is_no_fault() {
    let sheet = "newtype A_B literals x; endnewtype; newtype 'a b' literals y; endnewtype;
        signal Is(A_B, 'a b'); process Link; start; output Is(x, y); stop; endprocess;";
    let sandbox = Sandbox::with(&[("a.sdl", sheet)]);
    let (status, _, errors) = sandbox.run("build a.sdl --deny-warnings");
    assert_eq!(status, 0, "{errors}");
    assert!(
        errors.contains(
            "`Link` is `Link2` in Rust, since the generated code has a `Link` of its own"
        )
    );
    assert!(
        errors.contains("`a b` is `AB2` in Rust, since `A_B` is `AB` already"),
        "{errors}"
    );
}

#[test]
fn a_saved_dialogue_names_twins_and_their_instances_so_that_it_replays() {
    let sheet = "system S; signal Ask, Tell(PId), Is(PId);
        block type Cell; process 'Base station' (2, 2); dcl Other PId; start; nextstate 1;
        state 1; input Ask; output Is(self); nextstate -; input Tell(Other); output Is(Other); nextstate -;
        endprocess; endblock type;
        block North; block X : Cell; endblock; block 'South 2'; block X : Cell; endblock; endsystem;";
    let north = "<<block North/block X>> 'Base station'(2)";
    let south = "<<block 'South 2'/block X>> 'Base station'(1)";
    let sandbox = Sandbox::with(&[("a.sdl", sheet)]);
    let typed =
        format!("Ask to {north}\nTell({north}) to {south}\nTell(null) to {south}\nsave a.scn\n");
    let (status, _, errors) = sandbox.typing("run a.sdl", &typed);
    assert_eq!(status, 0, "{errors}");
    assert_eq!(
        sandbox
            .read("a.scn")
            .matches(&format!("< Is({north})"))
            .count(),
        2
    );
    assert_eq!(sandbox.run("run a.sdl --scenario a.scn").0, 0);
}
