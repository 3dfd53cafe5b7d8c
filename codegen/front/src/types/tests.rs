use crate::program::*;
use crate::{Options, load_texts};

fn check(files: &[(&str, &str)], is_strict: bool) -> Result<Program, Vec<String>> {
    let options = Options {
        is_strict,
        ..Options::default()
    };
    match load_texts(files, &options) {
        Ok(model) => Ok(model.program),
        Err(report) => Err(report
            .diagnostics
            .into_iter()
            .map(|diagnostic| diagnostic.message)
            .collect()),
    }
}

fn program(text: &str) -> Program {
    check(&[("a.sdl", text)], false).unwrap()
}

/// The sort that `T` is in an ASN.1 module with this body.
fn with_type(body: &str, test: impl Fn(&Program, SortId)) {
    let module = format!("M DEFINITIONS ::= BEGIN {body} END");
    let program = check(&[("m.asn", &module), ("a.sdl", "signal Go(T);")], true).unwrap();
    test(&program, program.signals[0].parameters[0]);
}

#[test]
fn enumerations_are_numbered_as_in_x680() {
    for (literals, expected) in [
        ("a, b, ..., c(3), d", &[0, 1, 3, 4][..]),
        ("a, z(25), ..., d", &[0, 25, 1]),
        ("a, b(3), ..., c(1)", &[0, 3, 1]),
        ("a, b(0), c, ..., d, e(9), f", &[1, 0, 2, 3, 9, 10]),
        ("a(1), b(2), ..., c, d", &[1, 2, 0, 3]),
    ] {
        with_type(
            &format!("T ::= ENUMERATED {{ {literals} }}"),
            |program, sort| {
                let numbers: Vec<i64> = program
                    .literals(sort)
                    .iter()
                    .map(|literal| literal.number)
                    .collect();
                assert_eq!(numbers, expected, "{literals}");
            },
        );
    }
}

#[test]
fn components_of_takes_both_roots_and_no_addition() {
    let body = "A ::= SEQUENCE { a NULL, ..., b NULL, [[ c NULL ]], ..., d NULL }
        B ::= SEQUENCE { e NULL, ..., COMPONENTS OF A }
        T ::= SEQUENCE { COMPONENTS OF A, COMPONENTS OF B }";
    with_type(body, |program, sort| {
        let names: Vec<&str> = program
            .fields(sort)
            .iter()
            .map(|field| field.name.text.as_str())
            .collect();
        assert_eq!(names, ["a", "d", "e"]);
    });
}

#[test]
fn a_parameterised_type_can_be_its_own_parameter() {
    let body =
        "Pair { A, B } ::= SEQUENCE { a A, b B } T ::= Pair { Pair { NULL, NULL }, BOOLEAN }";
    with_type(body, |program, sort| {
        assert_eq!(
            program.show(&program[sort].initial, sort),
            "(. (. null, null .), false .)"
        );
    });
}

#[test]
fn a_faulty_constant_is_an_error_only_where_it_can_run() {
    let with = |action: &str| {
        let text = format!(
            "synonym N = 0; synonym Off = false;
            process P; dcl X Integer := 0, B Boolean := Off; start; {action} stop; endprocess;"
        );
        check(&[("a.sdl", &text)], false).is_ok()
    };
    assert!(with("task X := if N = 0 then 0 else 1 / N fi;"));
    assert!(with(
        "task B := Off and then 1 / N > 0, B := N = 0 or else 1 / N > 0;"
    ));
    assert!(with("decision N; (0): else: task X := 1 / N; enddecision;"));
    assert!(with("task for I in range(N): X := 1 / N endfor;"));
    assert!(!with("task X := if N = 0 then 1 / N else 0 fi;"));
    assert!(!with("task X := if B then 1 / N else 0 fi;"));
    assert!(!with(
        "decision N; (0): else: L: task X := 1 / N; enddecision;"
    ));
}

#[test]
fn a_synonym_is_not_excused_by_where_it_is_first_used() {
    let text = "synonym A = if true then 0 else B fi; synonym B = 1 / 0;";
    assert!(check(&[("a.sdl", text)], false).is_err());
}

#[test]
fn a_procedure_that_needs_a_process_is_typed_for_each() {
    let program = program(
        "signal Hi; procedure Greet; start; output Hi; endprocedure;
        procedure Idle; endprocedure;
        process A; start; call Greet; call Idle; stop; endprocess;
        process B; start; call Greet; call Idle; stop; endprocess;",
    );
    let processes: Vec<_> = program
        .procedures
        .iter()
        .map(|procedure| procedure.process)
        .collect();
    assert_eq!(processes, [Some(ProcessId(0)), None, Some(ProcessId(1))]);
}

#[test]
fn an_address_is_barred_where_no_route_leads() {
    let program = program(
        "signal Go, Data; block B;
        signalroute In from env to A with Go; signalroute In2 from env to C with Data;
        signalroute Out from A to D with Data;
        process A; start; nextstate S; state S; input Go; output Data to sender; stop; endprocess;
        process C; start; nextstate S; state S; input Data; stop; endprocess;
        process D; start; nextstate S; state S; input Data; stop; endprocess;
        endblock;",
    );
    assert_eq!(program.routes[0].barred, [Some(ProcessId(1)), None]);
}
