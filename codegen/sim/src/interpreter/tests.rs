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
