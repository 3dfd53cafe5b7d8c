//! The last stage: warnings about a model that has no errors. It changes nothing.

mod history;
mod twins;
mod unset;
mod unused;

use crate::Diagnostic;
use crate::ids::HashSet;
use crate::model::{CallGraph, Model};
use crate::resolve::{DefinitionId, Resolution};

pub fn lint(
    names: &Resolution<'_>,
    used: &HashSet<DefinitionId>,
    model: &Model,
    graph: &CallGraph,
) -> Vec<Diagnostic> {
    let mut warnings = unused::warnings(names, used);
    warnings.extend(unset::warnings(model, graph));
    warnings.extend(history::warnings(&model.program));
    warnings.extend(twins::warnings(model));
    warnings
}

#[cfg(test)]
mod tests {
    use crate::{Options, load_texts};

    fn warnings(text: &str) -> Vec<String> {
        let model = load_texts(&[("a.sdl", text)], &Options::default()).unwrap();
        model
            .warnings
            .into_iter()
            .map(|diagnostic| diagnostic.message)
            .collect()
    }

    #[test]
    fn what_one_process_of_a_type_uses_is_used() {
        let text =
            "signal Go; process type T; dcl N Integer := 0; timer Late; start; output Go; stop;
            endprocess type; process A : T; process B : T;";
        assert_eq!(
            warnings(text),
            ["variable `N` is never used", "timer `Late` is never used"]
        );
    }

    #[test]
    fn a_read_is_doubtful_if_any_path_to_it_lacks_a_write() {
        let with = |other_branch: &str| {
            warnings(&format!(
                "signal Is(Integer); process P; dcl N Integer; start;
                decision any; (): task N := 1; (): {other_branch} enddecision;
                output Is(N); stop; endprocess;"
            ))
        };
        assert_eq!(with(""), ["`N` may be read before it is written"]);
        assert_eq!(with("task N := 2;"), [""; 0]);
    }

    #[test]
    fn a_procedure_that_waits_does_not_mix_up_its_callers() {
        let with = |second_input: &str| {
            warnings(&format!(
                "signal A, B(Integer), Go, Is(Integer); process P; dcl N Integer;
                procedure Wait; start; nextstate W; state W; input Go; return; endprocedure;
                start; nextstate S; state S; input A; call Wait; nextstate S;
                input {second_input}; call Wait; output Is(N); nextstate S; endprocess;"
            ))
        };
        assert_eq!(with("B(N)"), [""; 0]);
        assert_eq!(with("B"), ["`N` may be read before it is written"]);
    }

    #[test]
    fn history_is_doubtful_only_where_it_leaves_an_exit_without_its_entry() {
        let with = |hooks: &[&str], state: &str| {
            let hooks: String = hooks
                .iter()
                .map(|name| format!("procedure {name}; start; return; endprocedure;"))
                .collect();
            warnings(&format!(
                "signal Go, Ping; process P;
                state C; substructure {hooks} start; nextstate Inner; state Inner; endsubstructure;
                start; nextstate Idle; state Idle; input Go; nextstate C;
                state {state}; input Ping; nextstate -*; endprocess;"
            ))
        };
        assert_eq!(with(&["entry", "exit"], "*").len(), 1);
        assert_eq!(with(&["entry", "exit"], "Idle"), [""; 0]);
        assert_eq!(with(&["entry"], "C"), [""; 0]);
    }

    #[test]
    fn a_sender_is_never_the_name_of_a_process() {
        let with = |other: &str| {
            warnings(&format!(
                "signal Go, Is(Boolean); process P; start; nextstate S;
                state S; input Go; output Is(sender = {other}); nextstate S; endprocess;"
            ))
        };
        assert_eq!(
            with("P"),
            ["a process's name never equals the `PId` of an instance"]
        );
        assert_eq!(with("self"), [""; 0]);
        assert_eq!(with("env"), [""; 0]);
    }

    #[test]
    fn a_state_that_only_itself_leads_to_is_never_reached() {
        let text =
            "signal Go; process P; start; stop; state Lost; input Go; nextstate Lost; endprocess;";
        assert_eq!(warnings(text), ["state `Lost` is never reached"]);
    }
}
