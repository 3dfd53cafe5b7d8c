//! Scenarios that leave answers and values open, start anew, and are charted in part.

mod sandbox;

use sandbox::Sandbox;

/// A toss shows only when the count is asked for.
const COINS: &str = "signal Toss, Tell, Heads(Natural), Login(Charstring), Change(Charstring), Welcome, Refused;
process P; fpar Secret Charstring; dcl N Natural := 0, Given Charstring; timer Tick := 1;
  start; set(Tick); nextstate S;
  state S;
    input Toss; decision any; (): (): task N := N + 1; enddecision; nextstate -;
    input Tell; decision 'Honest?'; ('No'): ('Yes'): output Heads(N); enddecision; nextstate -;
    input Login(Given); decision Given = Secret or Given = 'master key'; (true): output Welcome; (false): output Refused; enddecision; nextstate -;
    input Change(Secret); nextstate -;
    input Tick; set(Tick); nextstate -;
endprocess;";

fn run(scenario: &str) -> (i32, String) {
    let (status, _, errors) =
        Sandbox::with(&[("m.sdl", COINS), ("a.scn", scenario)]).run("run m.sdl --scenario a.scn");
    (status, errors)
}

#[test]
fn a_scenario_passes_if_some_answers_make_it_pass() {
    let tosses = format!(
        "allow ? any : *\nallow ? 'Honest?' : *\n{}> Tell\n",
        "> Toss\n".repeat(40)
    );
    assert_eq!(run(&format!("{tosses}< Heads(23)\n> Tell\n")).0, 0);
    let (status, errors) = run(&format!(
        "{tosses}< Heads(23)\n> Toss\n> Tell\n< Heads(22)\n"
    ));
    assert!(
        status == 1 && errors.contains("a.scn:47: error: expected `< Heads(22)`"),
        "{errors}"
    );
    assert!(!errors.contains("there are more"), "{errors}");
    assert_eq!(
        run("> Toss\n? any : *\n> Tell\n? 'Honest?' : *\n< Heads(1)\n").0,
        0
    );
}

#[test]
fn hidden_values_are_found_again_by_what_they_do() {
    let log = "set Secret = *\n> Login(*)\n< Refused\n> Login(*)\n< Welcome\n> Change(*)\n> Login('11')\n< Welcome\n";
    assert_eq!(run(log).0, 0);
    assert_eq!(run("set Secret = 'other'\n> Login(*)\n< Welcome\n").0, 0);
    assert_eq!(run("> Login(*)\n< Heads(0)\n").0, 1);
}

#[test]
fn nothing_outlasts_a_restart() {
    let first = "set Secret = 'a'\nallow ? any : 2\n> Toss\nrestart\n";
    assert_eq!(
        run(&format!(
            "{first}set Secret = 'b'\n> Tell\n? 'Honest?' : 'Yes'\n< Heads(0)\n"
        ))
        .0,
        0
    );
    assert!(
        run(&format!("{first}> Toss\n"))
            .1
            .contains("a.scn:5: error")
    );
    assert!(
        run(&format!("{first}> Login('a')\n< Welcome\n"))
            .1
            .contains("a.scn:6: error")
    );
}

#[test]
fn a_chart_shows_a_late_span_of_a_long_run() {
    let scenario = "> Change('early')\nwait 9000.5\n> Change('late')\nwait 2\n> Change('later')\n";
    let sandbox = Sandbox::with(&[("m.sdl", COINS), ("a.scn", scenario)]);
    assert_eq!(
        sandbox
            .run("run m.sdl --scenario a.scn --chart c.mmd --since 9000 --until 9001")
            .0,
        0
    );
    let chart = sandbox.read("c.mmd");
    assert_eq!(chart.matches("Change").count(), 1, "{chart}");
    assert!(
        chart.contains("late") && chart.contains("from 9000 s") && !chart.contains("cut off"),
        "{chart}"
    );
    assert_eq!(
        sandbox
            .run("run m.sdl --scenario a.scn --chart c.mmd --since 2 --until 1")
            .0,
        2
    );
}
