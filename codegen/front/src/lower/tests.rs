use crate::model::*;
use crate::{Options, load_texts};

fn model(text: &str) -> Model {
    load_texts(&[("a.sdl", text)], &Options::default()).unwrap()
}

/// For each lowering of `Add` that a process with this body calls, how many parameters it has.
fn lowerings_of_add(declarations: &str, actions: &str) -> Vec<usize> {
    let model = model(&format!(
        "process P; dcl X, Y Integer := 0, N Natural := 0; {declarations}
        start; {actions} stop; endprocess;"
    ));
    let called = model.processes[0]
        .uses
        .procedures
        .iter()
        .map(|id| &model[*id]);
    called
        .filter(|procedure| procedure.name.is("Add"))
        .map(|procedure| procedure.parameters.len())
        .collect()
}

const ADD: &str = "procedure Add; fpar in/out A Integer; start; task A := A + Y; endprocedure;";

#[test]
fn a_variable_that_the_callee_cannot_reach_is_copied() {
    assert_eq!(lowerings_of_add(ADD, "call Add(X); call Add(X);"), [1]);
}

#[test]
fn a_variable_that_the_callee_reaches_is_bound() {
    assert_eq!(
        lowerings_of_add(ADD, "call Add(X); call Add(Y); call Add(Y);"),
        [1, 0]
    );
}

#[test]
fn a_narrower_variable_gets_a_guarded_copy() {
    assert_eq!(
        lowerings_of_add(ADD, "call Add(X); call Add(N); call Add(N);"),
        [1, 1]
    );
}

#[test]
fn a_field_of_the_same_name_binds_nothing() {
    let declarations = "newtype Pair struct X Integer; endnewtype;
        procedure Add; fpar in/out A Integer; dcl B Pair := (. 1 .);
        start; task A := B!X; endprocedure;";
    assert_eq!(lowerings_of_add(declarations, "call Add(X);"), [1]);
}

#[test]
fn states_are_numbered_inside_out_then_by_procedure() {
    let model = model(
        "signal Go; process P;
        procedure Wait; start; nextstate W; state W; input Go; return; endprocedure;
        start; call Wait; nextstate A;
        state A; input Go; nextstate C;
        state C; substructure start; nextstate Inner; state Inner; input Go; stop; endsubstructure;
        endprocess;",
    );
    let names: Vec<&str> = (0..4)
        .map(|state| model.state_name(ProcessId(0), state))
        .collect();
    assert_eq!(names, ["Inner", "A", "W", "Stopped"]);
}

#[test]
fn only_a_loop_that_can_be_long_is_counted() {
    let ticks = |stop: u32| {
        let model = model(&format!(
            "procedure F; start; task for I in range({stop}): 'work' endfor; endprocedure;"
        ));
        model
            .nodes
            .iter()
            .filter(|node| matches!(node.action, Action::Tick(_)))
            .count()
    };
    assert_eq!([ticks(1000), ticks(2000)], [0, 1]);
}
