use sdlgen_front::scenario::Reader;
use sdlgen_front::source::Source;
use sdlgen_front::{Options, load_texts};

/// Holds a process `P` with this body to a scenario, in which `;` ends a line.
fn holds(body: &str, scenario: &str) {
    let text = format!("signal Go, Is(Integer); process P; {body} endprocess;");
    let program = load_texts(&[("p.sdl", &text)], &Options::default())
        .unwrap()
        .program;
    let source = Source::new("p.scn", &scenario.replace(';', "\n"));
    let scenario = Reader::new(&program).read(source).unwrap();
    assert_eq!(crate::check(&program, &scenario).mismatch, None);
}

#[test]
fn each_call_that_waits_has_its_own_frame() {
    holds(
        "procedure Down; fpar N Integer;
          start; decision N; (0): return; else: call Down(N - 1); enddecision; nextstate W;
          state W; input Go; output Is(N); return;
        endprocedure;
        start; call Down(3); stop;",
        "> Go; < Is(1); > Go; < Is(2); > Go; < Is(3); > Go",
    );
}

#[test]
fn a_nested_procedure_sees_the_call_that_it_is_declared_in() {
    holds(
        "procedure Outer; fpar N Integer;
          procedure Show; start; output Is(N); endprocedure;
          start; decision N; (0): else: call Outer(N - 1); enddecision; call Show;
        endprocedure;
        start; call Outer(2); stop;",
        "< Is(0); < Is(1); < Is(2)",
    );
}

#[test]
fn a_reference_keeps_the_index_that_it_was_made_with() {
    holds(
        "newtype Pair Array(Boolean, Integer) endnewtype; dcl A Pair, I Boolean := false;
        procedure Set; fpar in/out X Integer; start; task I := true, X := 7; endprocedure;
        start; call Set(A(I)); output Is(A(false)), Is(A(true)); stop;",
        "< Is(7); < Is(0)",
    );
}

#[test]
fn a_reference_keeps_the_range_of_its_variable() {
    holds(
        "dcl N Natural := 0;
        procedure Dip; fpar in/out X Integer; start; task X := -1; output Is(X); endprocedure;
        start; call Dip(N); stop;",
        "fault range",
    );
}

#[test]
fn a_join_can_lead_into_an_answer() {
    holds(
        "start; join Inside;
        connection Outside: decision 1; (0): Inside: output Is(1); else: enddecision;
        output Is(2); stop;",
        "< Is(1); < Is(2)",
    );
}

#[test]
fn a_fan_of_calls_is_a_loop() {
    let level = |at: u32| {
        format!(
            "procedure F{at}; start; call F{0}; call F{0}; endprocedure;",
            at + 1
        )
    };
    let levels: String = (0..40).map(level).collect();
    holds(
        &format!(
            "{levels} procedure F40; endprocedure;
            start; task for I in range(999000): endfor; call F0; stop;"
        ),
        "fault loop",
    );
}

const RELAY: &str = "signal Go(Integer), Tell(Integer), Got(Integer, PId), Late;
    process Front(2); dcl N Integer; timer T := 2; start; nextstate Idle;
      state Idle; input Go(N); output Tell(N); set(T); nextstate -;
        input T; output Late; nextstate -;
    endprocess;
    process Back; dcl N Integer; start; nextstate Idle;
      state Idle; input Tell(N); output Got(N, sender); nextstate -;
    endprocess;";

/// What a model does in the place of a scenario's line, in which `;` ends a line.
fn mismatch(model: &str, scenario: &str) -> Option<String> {
    let model = load_texts(&[("p.sdl", model)], &Options::default()).unwrap();
    let source = Source::new("p.scn", &scenario.replace(';', "\n"));
    let scenario = Reader::new(&model.program).read(source).unwrap();
    let mismatch = crate::check(&model.program, &scenario).mismatch;
    mismatch.map(|mismatch| mismatch.actual)
}

#[test]
fn a_signal_between_instances_that_run_alone_waits_for_its_release() {
    let scenario = "concurrent; > Go(1) to Front(1); > Go(2) to Front(2); > Go(3) to Front(2)
        release Tell from Front(2) to Back overtaking 1; < Got(3, Front(2))
        release Tell from Front to Back; < Got(1, Front(1))";
    assert_eq!(mismatch(RELAY, scenario), None);
    let again = format!("{scenario}; release Tell from Front(1) to Back");
    assert!(mismatch(RELAY, &again).unwrap().contains("no such signal"));
}

#[test]
fn timers_that_tie_fire_in_the_order_that_a_scenario_says() {
    let start = "concurrent; > Go(1) to Front(1); > Go(2) to Front(2)";
    let tie = "advance 2; timeout Front(2); < Late from Front(2)
        release Tell from Front to Back; < Got(1, *); timeout Front(1); < Late from Front(1)";
    assert_eq!(mismatch(RELAY, &format!("{start}; {tie}")), None);
    let early = mismatch(RELAY, &format!("{start}; advance 1; timeout Front(1)"));
    assert!(early.unwrap().contains("no timer that is due"));
}

#[test]
fn each_copy_of_a_duplicate_has_its_own_fate() {
    let scenario = "> Go(1); duplicate Tell from Front to Back; hold Tell from Front to Back
        < Got(1, *); advance 2; release Tell from Front to Back; < Got(1, *); wait 0; < Late";
    assert_eq!(mismatch(RELAY, scenario), None);
}

#[test]
fn parties_outside_are_told_apart() {
    let model = "signal Go, From(PId); process P; start; nextstate Idle;
        state Idle; input Go; output From(sender) to sender; nextstate -; endprocess;";
    let scenario = "> Go from env(2); < From(env(2)); > Go; < From(env)";
    assert_eq!(mismatch(model, scenario), None);
    let wrong = mismatch(model, "> Go from env(2); < From(env)");
    assert_eq!(wrong.unwrap(), "`< From(env(2))`");
}
