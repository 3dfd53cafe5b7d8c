//! `sdlgen compare`.

mod sandbox;

use sandbox::Sandbox;

const SAME: &str = "no difference: all reachable states were searched";

/// The exit status and the output. A trace must pass on the first, and fail on the second.
fn compare_with(first: &str, second: &str, flags: &str) -> (i32, String) {
    let sandbox = Sandbox::with(&[
        ("a.sdl", first),
        ("b.sdl", second),
        ("from.scn", "> Push\n< Opened\n"),
    ]);
    let (status, output, errors) =
        sandbox.run(&format!("compare a.sdl --with b.sdl --trace t.scn {flags}"));
    assert!(!output.is_empty(), "{errors}");
    if sandbox.0.path().join("t.scn").exists() {
        sandbox.assert_replays("a.sdl");
        assert_eq!(sandbox.run("run b.sdl --scenario t.scn").0, 1, "{output}");
    }
    (status, output)
}

fn assert_same(first: &str, second: &str) {
    for (one, other) in [(first, second), (second, first)] {
        let (status, output) = compare_with(one, other, "");
        assert!(status == 0 && output.starts_with(SAME), "{output}");
    }
}

fn differences(first: &str, second: &str) -> String {
    let (status, output) = compare_with(first, second, "");
    assert!(status == 1 && !output.contains("all reachable"), "{output}");
    output
}

fn assert_has(output: &str, parts: &[&str]) {
    for part in parts {
        assert!(output.contains(part), "no {part:?} in:\n{output}");
    }
}

const DOOR: &str = "signal Push, Pull, Opened, Closed, Alarm;
process Door; timer Hold := 30, Ajar := 45;
  start; nextstate Shut;
  state Shut; input Push; output Opened; set(Hold); set(Ajar); nextstate Open;
  state Open;
    input Push; set(Hold); nextstate -;
    input Pull, Hold;
      reset(Hold);
      reset(Ajar);
      output Closed; nextstate Shut;
    input Ajar; output Alarm; nextstate -;
endprocess;";

#[test]
fn states_variables_timers_and_processes_need_not_match() {
    let in_two = "signal Push, Pull, Opened, Closed, Alarm, Arm, Disarm;
        process Leaf; dcl Is_Open Boolean := false; timer T;
          start; nextstate Only;
          state Only;
            input Push; set(now + 30, T);
              decision Is_Open; (false): output Opened, Arm; (true): enddecision;
              task Is_Open := true; nextstate -;
            input Pull, T;
              decision Is_Open; (true): output Closed, Disarm; (false): enddecision;
              task Is_Open := false; nextstate -;
        endprocess;
        process Guard; timer Early := 40, Late := 45; start; nextstate Off;
          state Off; input Arm; set(Early); set(Late); nextstate On;
          state On; input Early; nextstate -; input Late; output Alarm; nextstate -; input Disarm; nextstate Off;
        endprocess;";
    assert_same(
        DOOR,
        &DOOR.replace("Ajar", "Siren").replace("Shut", "Locked"),
    );
    // Where both are due at once, the guard's alarm has been set first there too.
    assert_same(DOOR, in_two);
}

#[test]
fn a_timer_that_differs_by_a_millisecond_shows_with_the_line_that_sets_it() {
    let output = differences(DOOR, &DOOR.replace("Ajar := 45", "Ajar := 44.999"));
    assert_has(
        &output,
        &[
            "b.sdl:11: < Alarm",
            "a.sdl:4 has `set(Ajar)` with 45 where b.sdl:4 has `set(Ajar)` with 44.999",
        ],
    );
    assert_eq!(output.matches("\ndifference ").count(), 1, "{output}");
}

#[test]
fn a_difference_in_a_narrow_window_of_time_is_found() {
    let sheet = |action: &str| {
        format!(
            "signal Go, Poke, Hit; process P; dcl Is_Up Boolean := false; timer Up := 7.25, Down := 7.2501;
            start; nextstate Idle;
            state Idle; input Go; set(Up); set(Down); nextstate Armed;
            state Armed; input Up; task Is_Up := true; nextstate -;
              input Down; task Is_Up := false; nextstate Idle;
              input Poke; decision Is_Up; (true): {action} (false): enddecision; nextstate -;
            endprocess;"
        )
    };
    let output = differences(&sheet("output Hit;"), &sheet("output Hit, Hit;"));
    assert_has(&output, &["> Go\nwait 7.25\n> Poke\n< Hit\n# the first"]);
}

#[test]
fn each_changed_line_is_listed_even_behind_another() {
    let changed = DOOR
        .replace("output Opened;", "output Opened, Opened;")
        .replace("output Alarm;", "output Closed, Alarm;");
    let output = differences(DOOR, &changed);
    assert_has(
        &output,
        &[
            "2 differences",
            "b.sdl:4: < Opened",
            "a.sdl:11: < Alarm",
            "b.sdl:11: < Closed",
        ],
    );
}

#[test]
fn literals_fields_and_array_indexes_match_by_name() {
    let sheet = |literals: &str, fields: &str| {
        format!(
            "newtype Hue literals {literals}; endnewtype; newtype Lamp struct {fields}; endnewtype;
            newtype Lit Array(Hue, Boolean) endnewtype; newtype Hues Powerset(Hue) endnewtype;
            signal Set(Lamp), Shown(Lamp, Lit, Hues);
            process P; dcl L Lamp, All Lit, Seen Hues; start; nextstate S;
            state S; input Set(L); task All(L!Hue) := L!On, Seen := incl(L!Hue, Seen); output Shown(L, All, Seen); nextstate -;
            endprocess;"
        )
    };
    assert_same(
        &sheet("Red, Green, Blue", "Hue Hue; On Boolean"),
        &sheet("Blue, Red, Green", "On Boolean; Hue Hue"),
    );
}

#[test]
fn signals_values_and_settings_of_one_side_are_reported() {
    let sheet = |signals: &str, most: u8, more: &str| {
        format!(
            "syntype Level = Integer constants 0:{most} endsyntype; signal Put(Level), Got{signals};
            process P; dcl L Level; start; nextstate S; state S; input Put(L); output Got; nextstate -; {more} endprocess;"
        )
    };
    let old = sheet(", Flush", 3, "input Flush; nextstate -;");
    let new = sheet(", Probe, Echo", 5, "input Probe; output Echo; nextstate -;");
    let output = differences(&old, &new);
    let parts = [
        "a.sdl:1: only the first takes the signal `Flush`",
        "only the second takes the signal `Probe`",
        "only the second takes values such as `> Put(4)`",
        "only the second sends the signal `Echo`",
    ];
    assert_has(&output, &parts);
    let with_setting = old.replace("process P;", "process P; fpar Mode Boolean;");
    assert_has(
        &differences(&old, &with_setting),
        &["only the second has the setting `Mode`"],
    );
}

#[test]
fn a_setting_and_a_constant_of_only_the_second_are_tried() {
    let sheet = |limit: &str| {
        format!(
            "synonym Is_Strict Boolean = external; signal Put(Integer), Big; process P; dcl N Integer; start; nextstate S;
            state S; input Put(N); decision Is_Strict and {limit}; (true): output Big; (false): enddecision; nextstate -; endprocess;"
        )
    };
    let output = differences(&sheet("N > 5"), &sheet("N > 5 and N /= 70001"));
    assert_has(&output, &["set Is_Strict = true\n> Put(70001)\n< Big"]);
}

fn asking(body: &str) -> String {
    format!(
        "signal Go, Yes, No; process P; start; nextstate S; state S; input Go; {body} nextstate -; endprocess;"
    )
}

#[test]
fn one_text_gets_one_answer_in_any_order() {
    let nested = |outer: &str, inner: &str| {
        asking(&format!(
            "decision '{outer}'; ('Yes'): decision '{inner}'; ('No'): output No; ('Yes'): output Yes; enddecision;
            ('No'): output No; enddecision;"
        ))
    };
    assert_same(&nested("Paid?", "Free?"), &nested("Free?", "Paid?"));
    assert_has(
        &differences(&nested("Paid?", "Free?"), &nested("Paid?", "Idle?")),
        &["< No"],
    );
    let plain = asking("decision 'Paid?'; ('Yes'): output Yes; ('No'): output No; enddecision;");
    let wider = plain.replace("('No')", "('No', 'Partly')");
    assert_has(&differences(&wider, &plain), &["? 'Paid?' : 'Partly'"]);
    assert_has(
        &differences(&plain, &wider),
        &["only the second takes answers such as `? 'Paid?' : 'Partly'`"],
    );
}

#[test]
fn informal_tasks_and_faults_are_seen() {
    let output = differences(
        &asking("task 'Charge'; output Yes;"),
        &asking("output Yes;"),
    );
    assert_has(&output, &["a.sdl:1: ! 'Charge'", "b.sdl:1: < Yes"]);
    let output = differences(
        &asking("output Yes;"),
        &asking("output Yes; call assert(false, 'never');"),
    );
    assert_has(&output, &["b.sdl:1: fault assert"]);
}

#[test]
fn the_answers_of_any_can_have_any_order() {
    let any = |answers: &str| asking(&format!("decision any; {answers} enddecision;"));
    let two = any("(): output Yes; (): output No;");
    let three = any("(): output No; (): output Yes; (): output No, No;");
    assert_same(&two, &any("(): output No; (): output Yes; (): output No;"));
    assert_has(&differences(&three, &two), &["? any : 3\n< No\n< No"]);
    assert_has(&differences(&two, &three), &["as the second has it"]);
}

#[test]
fn instances_that_come_and_go_give_a_finite_search() {
    let sheet = |most: u8| {
        format!(
            "signal Hire, Full, Done; process Boss; start; nextstate S;
            state S; input Hire; create Hand; decision offspring = null; (true): output Full; (false): enddecision; nextstate -; endprocess;
            process Hand (0, {most}); timer T := 2; start; set(T); nextstate Busy; state Busy; input T; output Done; stop; endprocess;"
        )
    };
    assert_same(&sheet(2), &sheet(2).replace("Hand", "Worker"));
    assert_has(
        &differences(&sheet(2), &sheet(3)),
        &["> Hire\n> Hire\n> Hire\n< Full"],
    );
}

#[test]
fn a_model_that_reads_the_clock_is_compared_at_sampled_times() {
    let sheet = |gap: u8| {
        format!(
            "signal Knock, Twice; process P; dcl Last Time; start; nextstate First;
            state First; input Knock; task Last := now; nextstate Second;
            state Second; input Knock; decision now - Last < {gap}; (true): output Twice; (false): enddecision; nextstate First;
            endprocess;"
        )
    };
    assert_has(
        &differences(&sheet(2), &sheet(3)),
        &["> Knock\nwait 2\n> Knock\n", "is partial"],
    );
}

#[test]
fn the_start_the_inputs_and_the_limits_apply() {
    let deaf = DOOR.replace("input Pull, Hold;", "input Hold;");
    let (status, output) = compare_with(DOOR, &deaf, "--input Push");
    assert!(status == 0 && output.starts_with(SAME), "{output}");
    let (status, output) = compare_with(DOOR, &deaf, "--max-depth 1");
    assert!(
        status == 0 && output.contains("cut off by --max-depth"),
        "{output}"
    );
    let (status, output) = compare_with(DOOR, &deaf, "--max-depth 1 --from from.scn");
    assert!(
        status == 1 && output.contains("> Push\n< Opened\n> Pull\n< Closed\n"),
        "{output}"
    );
    let (status, output) = compare_with(
        DOOR,
        &DOOR.replace("output Opened;", "output Opened, Alarm;"),
        "--from from.scn",
    );
    assert_eq!(
        (status, &*output),
        (1, "the two differ: only the first passes from.scn\n")
    );
}

#[test]
fn changes_that_end_in_one_output_are_each_listed() {
    let sheet = "newtype Fare literals Child, Adult, Senior, Dog; endnewtype;
        signal Ask(Fare), Price(Natural);
        process Till; dcl Fare Fare, Last Natural;
          procedure Price_Of; returns Natural; start; decision Fare;
            (Child): return 1;
            (Adult): return 4;
            (Senior): return 2;
            (Dog): return 1 + 2;
          enddecision; endprocedure;
          start; nextstate Open;
          state Open; input Ask(Fare); task Last := call Price_Of;
            decision Last; (0): nextstate -; else: output Price(Last); nextstate -; enddecision;
        endprocess;";
    let dearer = sheet
        .replace("return 4", "return 5")
        .replace("1 + 2", "1 + 3");
    let output = differences(sheet, &dearer);
    assert_has(
        &output,
        &[
            "2 differences",
            "a.sdl:6 has `return 4`",
            "a.sdl:8 has `return 1 + 2`",
        ],
    );
}
