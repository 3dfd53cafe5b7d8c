use super::*;
use crate::source::{Source, Sources};
use crate::syntax;

/// Resolves files, and gives for each use of `word` the lines of its first candidates, then the log.
fn resolved(files: &[(&str, &str)], word: &str) -> Vec<String> {
    let sources = Sources(
        files
            .iter()
            .map(|(name, text)| Source::new(*name, text))
            .collect(),
    );
    let mut symbols = Symbols::default();
    let mut log = Log::default();
    let parse = |(source, file)| syntax::parse(source, file, &mut symbols, &mut log);
    let trees: Vec<Tree> = sources.0.iter().zip(0..).filter_map(parse).collect();
    let names = resolve(&trees, &mut symbols, &mut log);
    let mut units: Vec<Unit> = names.uses.keys().map(|(unit, _)| *unit).collect();
    units.sort_by_key(|unit| unit.0);
    units.dedup();
    let mut found = Vec::new();
    for tree in &trees {
        tree.root().visit_names(&mut |name| {
            for unit in units.iter().filter(|_| name.text() == word) {
                let target = names
                    .candidates(*unit, name)
                    .first()
                    .map(|id| names[*id].name.span);
                if let Some(target) = target.filter(|target| *target != name.span()) {
                    found.push(format!(
                        "{} -> {}",
                        sources.line(name.span()),
                        sources.line(target)
                    ));
                }
                let caveat = names
                    .candidates(*unit, name)
                    .first()
                    .and_then(|id| names.caveat(*unit, name, *id));
                found.extend(caveat.map(|caveat| caveat.message.clone()));
            }
        });
    }
    found.extend(
        log.diagnostics
            .iter()
            .map(|diagnostic| diagnostic.message.clone()),
    );
    found
}

#[test]
fn the_innermost_definition_wins() {
    let text = "synonym X = 1;
        process P; dcl Y Integer := X;
          procedure Q; fpar X Integer;
            start; task Y := X;
            task for X in range(X):
              Y := X endfor;
          endprocedure;
        endprocess;";
    assert_eq!(
        resolved(&[("a.sdl", text)], "X"),
        ["2 -> 1", "4 -> 3", "5 -> 3", "6 -> 5"]
    );
}

#[test]
fn a_type_is_resolved_for_each_of_its_agents() {
    let text = "process type T; start; output Go; stop; endprocess type;
        block A; signal Go; process P : T; endblock;
        block B; signal Go; process Q : T; endblock;";
    assert_eq!(resolved(&[("a.sdl", text)], "Go"), ["1 -> 2", "1 -> 3"]);
}

#[test]
fn a_referenced_procedure_sees_the_place_of_its_reference() {
    let text = "procedure Outer; dcl N Integer; procedure Inner referenced; endprocedure;
        procedure Inner; start; task N := 1; endprocedure;";
    assert_eq!(resolved(&[("a.sdl", text)], "N"), ["2 -> 1"]);
}

#[test]
fn a_procedure_that_refers_to_itself_is_refused() {
    let text = "process P; procedure A referenced; endprocess;
        procedure A; procedure A referenced; endprocedure;";
    let said = resolved(&[("a.sdl", text)], "");
    assert_eq!(
        said,
        ["`A` contains itself, or is past the nesting limit of 256"]
    );
}

#[test]
fn a_nextstate_sees_outward_but_not_out_of_a_part() {
    let text = "process P; state S;
        state C; substructure start; nextstate S; endsubstructure;
        state aggregation G; substructure
          state Part; substructure start; nextstate S; endsubstructure;
        endsubstructure; endprocess;";
    assert_eq!(resolved(&[("a.sdl", text)], "S"), ["2 -> 1"]);
}

const MODULES: &str = "Small DEFINITIONS ::= BEGIN Count ::= NULL END
    Large DEFINITIONS ::= BEGIN Count ::= NULL END
    Relay DEFINITIONS ::= BEGIN IMPORTS Count FROM Large; END";

fn counts(user: &str) -> Vec<String> {
    let text = format!("{MODULES}\nUser DEFINITIONS ::= BEGIN {user} END");
    resolved(&[("m.asn", &text)], "Count").split_off(1)
}

#[test]
fn an_asn1_name_leads_to_the_module_that_it_is_from() {
    assert_eq!(counts("T ::= Large.Count"), ["4 -> 2"]);
    assert_eq!(
        counts("IMPORTS Count FROM Relay; T ::= Count"),
        ["4 -> 2", "4 -> 2"]
    );
    assert_eq!(
        counts("T ::= Small.Count\nCount ::= NULL U ::= Count"),
        ["4 -> 1", "5 -> 5"]
    );
}

#[test]
fn a_doubtful_asn1_name_has_a_caveat() {
    let doubt = "several ASN.1 modules define `Count`; the first is used";
    assert_eq!(counts("T ::= Count"), ["4 -> 1", doubt]);
}

#[test]
fn a_use_clause_picks_among_modules() {
    let files = [
        ("m.asn", MODULES),
        ("a.sdl", "use Large; signal Go(Count);"),
    ];
    assert_eq!(resolved(&files, "Count"), ["3 -> 2", "1 -> 2"]);
}
