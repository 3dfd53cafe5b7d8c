//! `sdlgen explore --cover` and `sdlgen run --mutants`.

mod sandbox;

use sandbox::Sandbox;

const TRANSPORT: &str = include_str!("cover/transport.sdl");

const LAMP: &str = "signal Press, Lit, Dark;
process Lamp; dcl Spare Boolean := false; timer Off := 5;
  start; nextstate Out;
  state Out; input Press; output Lit; set(Off); nextstate On;
  state On;
    input Press;
      reset(Off);
      task Spare := true;
      output Dark; nextstate Out;
    input Off; output Dark; nextstate Out;
endprocess;";

fn names(sandbox: &Sandbox, folder: &str) -> Vec<String> {
    let entries = std::fs::read_dir(sandbox.0.path().join(folder)).unwrap();
    let mut names =
        Vec::from_iter(entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()));
    names.sort();
    names
}

/// The changes are made in the text here, so the command's own idea of them plays no part.
#[test]
#[ignore = "long: `.ci/run` runs it"]
fn a_cover_notices_each_deleted_line_that_is_not_proved_harmless() {
    let sandbox = Sandbox::with(&[("m.sdl", TRANSPORT)]);
    let (status, output, _) = sandbox.run("explore m.sdl --cover tests --max-states 2000");
    assert!(status == 0 && output.contains("partial"), "{output}");
    assert!(output.matches(": undecided: ").count() <= 3, "{output}");
    assert_eq!(sandbox.run("run m.sdl --scenario tests").0, 0);
    assert!(names(&sandbox, "tests").len() <= 8);
    let lines = Vec::from_iter(TRANSPORT.lines());
    let mut deleted = 0;
    for (position, line) in lines.iter().enumerate() {
        let keywords = ["task ", "output ", "set(", "reset(", "call "];
        if !keywords
            .iter()
            .any(|keyword| line.trim().starts_with(keyword))
            || !line.ends_with(';')
        {
            continue;
        }
        let rest = [&lines[..position], &lines[position + 1..]].concat();
        sandbox.write("changed.sdl", rest.join("\n").as_bytes());
        let is_noticed = sandbox.run("run changed.sdl --scenario tests").0 == 1;
        let is_harmless =
            output.contains(&format!("m.sdl:{}: changes nothing: without", position + 1));
        assert_ne!(is_noticed, is_harmless, "{line}\n{output}");
        deleted += 1;
    }
    assert_eq!(deleted, 31);
}

#[test]
fn mutants_lists_what_scenarios_miss_at_their_lines() {
    let sandbox = Sandbox::with(&[
        ("m.sdl", LAMP),
        ("a.scn", "> Press\n< Lit\nwait 9\n< Dark\n"),
        ("bad.scn", "< Lit\n"),
    ]);
    let (status, output, _) = sandbox.run("run m.sdl --scenario a.scn --mutants");
    assert_eq!(status, 0);
    for line in [
        "m.sdl:4: not noticed: `Off` fires 1 ms later\n",
        "m.sdl:7: changes nothing: without `reset(Off)`\n",
        "m.sdl:8: changes nothing: without `task Spare := true`\n",
        "m.sdl:9: not noticed: without `output Dark`\n",
    ] {
        assert!(output.contains(line), "{output}");
    }
    assert!(!output.contains("output Lit") && !output.contains("m.sdl:10: not noticed: without"));
    let (status, output, _) = sandbox.run("run m.sdl --scenario bad.scn --mutants");
    assert_eq!((status, &*output), (1, ""));
    sandbox.run("explore m.sdl --cover tests");
    let output = sandbox.run("run m.sdl --scenario tests --mutants").1;
    assert!(!output.contains("not noticed"), "{output}");
}

#[test]
#[ignore = "long: `.ci/run` runs it"]
fn a_change_that_only_a_search_can_clear_is_undecided_where_that_is_partial() {
    let sheet = |sort: &str| {
        format!(
            "syntype Few = Integer constants 0:3 endsyntype; signal Put({sort}), Got({sort});
            process P; dcl N, Copy {sort}; start; nextstate S;
            state S; input Put(N); task Copy := N; task N := (Copy + N) - Copy; output Got(N); nextstate -; endprocess;"
        )
    };
    let cover = |text: &str| {
        Sandbox::with(&[("m.sdl", text)])
            .run("explore m.sdl --cover tests")
            .1
    };
    let deletion = "without `task N := (Copy + N) - Copy`";
    assert!(cover(&sheet("Few")).contains(&format!("changes nothing: {deletion}")));
    assert!(
        cover(&sheet("Few").replace("0:3", "0:9999")).contains(&format!("undecided: {deletion}"))
    );
}

#[test]
#[ignore = "long: `.ci/run` runs it"]
fn a_fault_leaves_a_cover_of_the_rest() {
    let faulty = LAMP.replace(
        "task Spare := true;",
        "call assert(not Spare, 'once'); task Spare := true;",
    );
    let sandbox = Sandbox::with(&[("m.sdl", &faulty)]);
    let (status, output, _) = sandbox.run("explore m.sdl --cover tests");
    assert!(status == 1 && output.contains("fault assert"), "{output}");
    let (status, output, _) = sandbox.run("run m.sdl --scenario tests --coverage");
    assert_eq!(
        (status, &*output),
        (0, "4 of 4 transitions and branches taken\n")
    );
}

#[test]
#[ignore = "long: `.ci/run` runs it"]
fn a_fault_beyond_a_partial_search_is_shown() {
    let sheet = "syntype Count = Integer constants 0:20 endsyntype; signal Up;
        process P; dcl N Count := 0; start; nextstate S; state S; input Up; task N := N + 1; nextstate -; endprocess;";
    let (status, output, _) =
        Sandbox::with(&[("m.sdl", sheet)]).run("explore m.sdl --cover tests --max-depth 3");
    let fault = format!(
        "this dialogue ends in a fault:\n{}fault range\n",
        "> Up\n".repeat(21)
    );
    assert!(status == 0 && output.contains(&fault), "{output}");
}

#[test]
fn a_cover_replaces_only_what_a_cover_has_written() {
    let sandbox = Sandbox::with(&[
        ("m.sdl", LAMP),
        ("cover-001.scn", "> Gone\n"),
        ("cover-mine.scn", "> Press\n< Lit\n"),
    ]);
    assert_eq!(sandbox.run("explore m.sdl --cover .").0, 0);
    let first = sandbox.read("cover-on.scn");
    assert_eq!(sandbox.run("explore m.sdl --cover .").0, 0);
    assert_eq!(sandbox.read("cover-on.scn"), first);
    sandbox.write("m.sdl", LAMP.replace("On;", "Bright;").as_bytes());
    assert_eq!(sandbox.run("explore m.sdl --cover .").0, 0);
    assert_eq!(
        names(&sandbox, "."),
        [
            "cover-bright.scn",
            "cover-mine.scn",
            "cover-out.scn",
            "m.sdl"
        ]
    );
    sandbox.write("cover-out.scn", b"# mine now\n");
    assert_eq!(sandbox.run("explore m.sdl --cover .").0, 2);
    assert_eq!(sandbox.read("cover-out.scn"), "# mine now\n");
}

#[test]
#[ignore = "long: `.ci/run` runs it"]
fn a_cover_keeps_to_the_start_and_the_links_of_its_search() {
    let pair = "signal Put, Data, Ack, Got, Done;
        process Tx; timer Retry := 2; start; nextstate Idle;
          state Idle; input Put; output Data; set(Retry); nextstate Busy;
          state Busy; input Ack; output Done; nextstate Idle;
            input Retry; output Data; set(Retry); nextstate -;
        endprocess;
        process Rx; start; nextstate S; state S; input Data; output Got, Ack; nextstate -; endprocess;";
    let sandbox = Sandbox::with(&[("m.sdl", pair), ("from.scn", "> Put\n< Got\n< Done\n")]);
    let output = sandbox
        .run("explore m.sdl --cover tests --lose all --from from.scn")
        .1;
    assert!(!output.contains("m.sdl:5: changes nothing"), "{output}");
    let (status, output, _) = sandbox.run("run m.sdl --scenario tests --coverage");
    assert_eq!(
        (status, &*output),
        (0, "6 of 6 transitions and branches taken\n")
    );
}

#[test]
fn a_cover_gives_back_a_text_that_the_model_has_made() {
    let sheet = "signal Hello, Challenge(Charstring), Proof(Charstring), Welcome, Refused;
        process Gate; dcl Nonce Charstring := 'k', Given Charstring; start; nextstate Shut;
          state Shut; input Hello; task Nonce := 'q7' // substring(Nonce, 1, 1) // 'zz9';
            output Challenge(Nonce); nextstate Asked;
          state Asked; input Proof(Given);
            decision Given = Nonce; (true): output Welcome; (false): output Refused; enddecision;
            nextstate Shut;
        endprocess;";
    let sandbox = Sandbox::with(&[("m.sdl", sheet)]);
    assert_eq!(sandbox.run("explore m.sdl --cover tests").0, 0);
    let (_, output, _) = sandbox.run("run m.sdl --scenario tests --coverage");
    assert_eq!(output, "5 of 5 transitions and branches taken\n");
}
