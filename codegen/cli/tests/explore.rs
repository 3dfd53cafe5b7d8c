//! `sdlgen explore`: time, links, steering and coverage.

mod sandbox;

use sandbox::Sandbox;

const PROOF: &str = "no fault: all reachable states were searched";

fn timed(case: &str) -> Sandbox {
    let folder = format!("{}/../../cases/timed/{case}", env!("CARGO_MANIFEST_DIR"));
    let read = |name| std::fs::read_to_string(format!("{folder}/{name}")).unwrap_or_default();
    Sandbox::with(&[("m.sdl", &read("model.sdl")), ("run.scn", &read("run.scn"))])
}

/// The trace of the fault that the search must find. It has replayed.
fn trace(sandbox: &Sandbox, options: &str) -> String {
    let (status, output, errors) =
        sandbox.run(format!("explore m.sdl --trace t.scn {options}").trim());
    assert_eq!(status, 1, "{output}{errors}");
    sandbox.assert_replays("m.sdl");
    sandbox.read("t.scn")
}

#[test]
fn an_input_can_come_between_deadlines() {
    assert_eq!(
        trace(&timed("input-between-deadlines"), ""),
        "wait 2\n> Send\nwait 2\nfault assert\n"
    );
}

#[test]
fn a_model_that_reads_the_clock_is_sampled_and_says_so() {
    let sandbox = timed("reads-the-clock");
    assert_eq!(trace(&sandbox, ""), "wait 5\n> Req\nfault assert\n");
    sandbox.write(
        "m.sdl",
        sandbox.read("m.sdl").replace("< 5", ">= 0").as_bytes(),
    );
    let output = sandbox.run("explore m.sdl").1;
    assert!(
        output.contains("partial") && output.contains("m.sdl:4 depends on what time it is"),
        "{output}"
    );
}

#[test]
fn a_fault_that_needs_an_input_between_two_microseconds_is_none() {
    let model = "signal Send; process P; timer Short := 0.000001, Long := 0.000001, Last;
        start; set(Long); nextstate Idle;
        state Idle; input Send; set(Short); nextstate Sent;
        state Sent; input Long; set(now, Last); nextstate Between;
        state Between; input Last; call assert(false, 'in between'); stop; input Short; stop; endprocess;";
    let (status, output, _) = Sandbox::with(&[("m.sdl", model)]).run("explore m.sdl");
    assert!(
        status == 0 && output.contains("within microseconds"),
        "{output}"
    );
    trace(
        &Sandbox::with(&[("m.sdl", &model.replace("0.000001", "0.000002"))]),
        "",
    );
}

#[test]
fn dead_variables_make_no_states() {
    assert!(
        timed("dead-variables")
            .run("explore m.sdl")
            .1
            .starts_with(&format!("{PROOF} (1 state,"))
    );
}

#[test]
fn coverage_counts_each_pair_and_a_cover_takes_them_all() {
    let sandbox = timed("two-inputs-one-transition");
    let report = sandbox.run("run m.sdl --scenario run.scn --coverage").1;
    assert!(
        report.contains("`input T1, T3`, for `T3` in `Connected`\n"),
        "{report}"
    );
    assert!(report.ends_with("3 of 7 transitions and branches taken\n"));
    sandbox.run("explore m.sdl --cover tests");
    assert_eq!(
        sandbox.run("run m.sdl --scenario tests --coverage").1,
        "7 of 7 transitions and branches taken\n"
    );
}

#[test]
fn a_place_in_a_type_is_reached_if_any_of_its_processes_reaches_it() {
    let model = "system S; signal Go; process type T; gate G in with Go; start; nextstate A;
        state A; input Go; nextstate B; state B; input Go; nextstate A; endprocess type;
        block K; process P : T; process Q : T; signalroute R from env to P via G with Go; endblock; endsystem;";
    let (_, output, errors) = Sandbox::with(&[("m.sdl", model)]).run("explore m.sdl");
    assert!(
        output.starts_with(PROOF) && !errors.contains("never reached"),
        "{errors}"
    );
}

/// The sender repeats a frame that has no answer in time, and the receiver takes each as new.
const REPEATER: &str = "system S; signal Go, Frame(Integer), Ack; block K;
    process A; timer T := 2; start; nextstate Idle;
      state Idle; input Go; output Frame(1), Frame(2); set(T); nextstate Waiting;
      state Waiting; input Ack; reset(T); nextstate Done; input T; output Frame(1); nextstate Done;
      state Done; input Ack; nextstate -; endprocess;
    process B; dcl N, Last Integer := 0; start; nextstate Idle;
      state Idle; input Frame(N); call assert(N > Last, 'twice'); task Last := N;
        decision N; (2): output Ack; else: enddecision; nextstate -; endprocess;
    signalroute Keys from env to A with Go;
    signalroute Wire from A to B with Frame; from B to A with Ack; endblock; endsystem;";

#[test]
fn a_link_loses_or_delays_only_when_asked_and_its_traces_replay() {
    let sandbox = Sandbox::with(&[("m.sdl", REPEATER)]);
    assert!(sandbox.run("explore m.sdl").1.starts_with(PROOF));
    assert_eq!(
        trace(&sandbox, "--lose wire"),
        "> Go\nlose Ack from B to A\nwait 2\nfault assert\n"
    );
    assert!(sandbox.read("t.svg").contains("Ack (lost)"));
    let second_is_lost =
        "> Go\npass Frame from A to B\nlose Frame from A to B\nwait 2\nfault assert\n";
    assert_eq!(trace(&sandbox, "--lose A:B"), second_is_lost);
    assert_eq!(
        trace(&sandbox, "--delay B:A"),
        "> Go\nhold Ack from B to A\nwait 2\nfault assert\n"
    );
    assert!(trace(&sandbox, "--delay A:B").ends_with("release Frame from A to B\nfault assert\n"));
    for route in ["Keys", "Nowhere", "A:C", "A:A"] {
        assert_eq!(
            sandbox.run(&format!("explore m.sdl --lose {route}")).0,
            2,
            "{route}"
        );
    }
    sandbox.write("none.scn", b"> Go\nrelease Ack from B to A\n");
    assert!(
        sandbox
            .run("run m.sdl --scenario none.scn")
            .2
            .contains("holds no such signal")
    );
}

#[test]
fn a_delayed_link_keeps_its_order_and_says_when_it_is_full() {
    let sandbox = Sandbox::with(&[(
        "m.sdl",
        &REPEATER.replace("input T; output Frame(1);", "input T;"),
    )]);
    assert!(
        sandbox
            .run("explore m.sdl --delay Wire")
            .1
            .starts_with(PROOF)
    );
    assert!(
        sandbox
            .run("explore m.sdl --delay Wire --max-held 1")
            .1
            .contains("partial: a link would hold")
    );
}

const SAFE: &str = "newtype Key struct A Integer; B Octet; endnewtype; signal Unlock(Key), Turn(Octet, Boolean);
    process P; dcl K Key, N Octet, Sum Natural := 0; timer T := 10; start; nextstate Shut;
    state Shut; input Unlock(K); decision K!A * K!B; (391): set(T); nextstate Open; else: nextstate -; enddecision;
    state Open; input Turn(N); task Sum := Sum + N; nextstate -; input T; call assert(Sum /= 14, 'jam'); stop; endprocess;";

#[test]
fn a_search_starts_where_a_scenario_ends_and_sends_what_it_is_told() {
    let sandbox = Sandbox::with(&[
        ("m.sdl", SAFE),
        ("open.scn", "> Unlock((. 17, 23 .))\nwait 4\n"),
    ]);
    assert_eq!(
        trace(&sandbox, "--from open.scn --input Turn(7,*)"),
        "> Unlock((. 17, 23 .))\nwait 4\n> Turn(7, false)\n> Turn(7, false)\nwait 6\nfault assert\n"
    );
    assert!(
        trace(&sandbox, "--input Unlock((.391,*.)) --input Turn").contains("> Turn(14, false)")
    );
    assert!(sandbox.run("explore m.sdl --input Turm").2.contains("Turn"));
    assert_eq!(
        sandbox
            .run("explore m.sdl --from open.scn --trace open.scn")
            .0,
        2
    );
}

#[test]
fn a_search_that_is_cut_off_stops_at_its_bound_and_names_what_multiplies() {
    let sandbox = Sandbox::with(&[
        ("m.sdl", &SAFE.replace("/= 14", ">= 0")),
        ("open.scn", "> Unlock((. 17, 23 .))\n"),
    ]);
    let output = sandbox
        .run("explore m.sdl --from open.scn --max-states 1000")
        .1;
    assert!(
        output.starts_with("no fault found in 1000 states"),
        "{output}"
    );
    assert!(
        output.contains("P.Sum (") && output.contains("Turn (512)"),
        "{output}"
    );
}

const LINK: &str = include_str!("../../../examples/ax25/sheets/link.sdl");
const DATA: &str = include_str!("../../../benches/sheets/ax25-data.sdl");
const PAIR: &str = include_str!("../../../benches/sheets/ax25-pair.sdl");

#[test]
#[ignore = "long: `.ci/run` runs it"]
fn an_ax25_station_takes_a_late_acknowledgement_while_it_retransmits() {
    let options = "--lose Air --delay Air --max-held 1";
    let sandbox = Sandbox::with(&[("m.sdl", &[DATA, LINK, PAIR].concat())]);
    let (status, output, _) = sandbox.run(&format!("explore m.sdl {options}"));
    assert_eq!(status, 0, "{output}");
    assert!(output.contains("more signals than --max-held"), "{output}");

    let forgetful = LINK.replace("<= (VH - VA)", "<= (VS - VA)");
    sandbox.write("m.sdl", [DATA, &forgetful, PAIR].concat().as_bytes());
    let found = trace(&sandbox, options);
    assert!(found.ends_with("release RR from B to A\nfault assert\n"));
}

/// The search `release` of `sdlgen.toml` proves the sheet as it is.
#[test]
fn an_ax25_station_that_does_not_repeat_its_disc_is_never_released() {
    let (before, after) = LINK.split_once("output DISC").unwrap();
    let hasty = [
        DATA,
        before,
        "output DISC",
        &after.replacen("set(now + T1V, T1);", "", 1),
        PAIR,
    ];
    let sandbox = Sandbox::with(&[("m.sdl", &hasty.concat())]);
    let links = "--lose Air --delay Air --max-held 1 --when-full lose --max-states 20000";
    let found = trace(
        &sandbox,
        &format!("{links} --leads-to `A = Awaiting_Release` `A = Disconnected`"),
    );
    assert!(
        found.contains("> Hang_Up") && found.contains("# from here"),
        "{found}"
    );
}
