use super::ast::{Action, ContainerKind, Form, Infix, Prefix, StepForm, View, asn1};
use super::*;

fn parsed(name: &str, text: &str, is_strict: bool) -> (Option<Tree>, Vec<String>) {
    let source = Source::new(name, text);
    let mut log = Log::new(is_strict);
    let tree = parse(&source, 0, &mut Symbols::default(), &mut log);
    let show = |diagnostic: &Diagnostic| {
        let line = source.line(diagnostic.span.start);
        format!("{line}: {}: {}", diagnostic.severity(), diagnostic.message)
    };
    (tree, log.diagnostics.iter().map(show).collect())
}

fn tree(text: &str) -> Tree {
    parsed("a.sdl", text, false).0.unwrap()
}

fn errors(text: &str) -> Vec<String> {
    parsed("a.sdl", text, false).1
}

const BROKEN: &str = "\
signal Go(Integer;
newtype Pair struct a Integer; b ; c Integer; endnewtype;
process P; /* kept */
  start;
    task X := ;
    decision X +;
      (1): output Go(1 2);
      (2 +): nextstate S;
      else: nextstate S;
    enddecision;
  state S;
    input ;
      nextstate S;
    input Go;
      ouput Go;
      nextstate S
  state T;
    input Go; stop;
endprocess;
process Q; start; stop; endprocess;
";

#[test]
fn tokens_and_comments_are_all_of_the_text() {
    let whole =
        "process P; -- note\n start; task X := -(a!b + c(1, )) * 2, 'do'; stop; endprocess;";
    for text in [whole, BROKEN] {
        let tree = tree(text);
        let mut pieces = tree.root().tokens();
        assert!(pieces.is_sorted());
        pieces.extend(tree.comments());
        pieces.sort();
        let mut end = 0;
        for piece in pieces {
            assert_eq!(text[end..piece.start as usize].trim(), "");
            end = piece.end as usize;
        }
        assert_eq!(text[end..].trim(), "");
    }
}

#[test]
fn one_run_reports_each_mistake_once() {
    let errors = errors(BROKEN);
    let lines: Vec<_> = errors
        .iter()
        .filter_map(|error| error.split(':').next())
        .collect();
    assert_eq!(
        lines,
        ["1", "2", "5", "6", "7", "8", "12", "15", "16"],
        "{errors:#?}"
    );
    assert_eq!(errors[7], "15: error: unknown keyword `ouput`");
}

#[test]
fn the_rest_of_a_broken_file_has_its_tree() {
    let tree = tree(BROKEN);
    let file = tree.sdl_file().unwrap();
    let processes: Vec<_> = file.containers_of(ContainerKind::Process).collect();
    let names: Vec<_> = processes
        .iter()
        .map(|process| process.name().text())
        .collect();
    assert_eq!(names, ["P", "Q"]);
    let states = processes[0].states();
    let triggers: Vec<_> = states.map(|state| state.triggers().count()).collect();
    assert_eq!(triggers, [1, 1]);
    let start = processes[0].starts().next().unwrap();
    let Action::Decision(decision) = start.transition().statements().next().unwrap().action()
    else {
        panic!("the decision is lost");
    };
    assert_eq!(decision.answers().count(), 3);
}

#[test]
fn a_misspelt_keyword_is_one_error() {
    let text = "process P; start;\n desicion X;\n (1): stop;\n else: stop;\n enddecision;\n\
        stat S;\n input Go; stop;\n endstate;\nendprocess;";
    let expected = [
        "2: error: unknown keyword `desicion`",
        "6: error: unknown keyword `stat`",
    ];
    assert_eq!(errors(text), expected);
}

#[test]
fn each_missing_closer_is_reported() {
    let process = "process P; start;\n decision X; (1): stop;\nendprocess;\n";
    let errors = errors(&process.repeat(2));
    assert_eq!(errors.len(), 2, "{errors:#?}");
    assert_eq!(
        errors[1],
        "6: error: expected `enddecision`, found `endprocess`"
    );
}

#[test]
#[ignore = "long: `.ci/run` runs it"]
fn recovery_cannot_nest_without_bound() {
    let text = format!(
        "process P; start; {}",
        "decision a; (1): task fi fi;".repeat(100_000)
    );
    let errors = crate::limits::with_deep_stack(|| errors(&text));
    assert_eq!(errors.len(), recover::MAX_ERRORS);
}

fn with_value(value: &str, test: impl Fn(ast::Expression<'_>)) {
    let tree = tree(&format!("start; task X := {value};"));
    let start = tree.sdl_file().unwrap().starts().next().unwrap();
    let Action::Task(steps) = start.transition().statements().next().unwrap().action() else {
        panic!("no task");
    };
    let StepForm::Assignment(_, value) = steps[0].form() else {
        panic!("no assignment");
    };
    test(value);
}

fn bracketed(expression: ast::Expression<'_>) -> String {
    match expression.form() {
        Form::Infix(Infix::Plus, a, b) => format!("({} + {})", bracketed(a), bracketed(b)),
        Form::Infix(Infix::Times, a, b) => format!("({} * {})", bracketed(a), bracketed(b)),
        Form::Prefix(Prefix::Minus, a) => format!("(-{})", bracketed(a)),
        _ => expression.node().text().to_owned(),
    }
}

#[test]
fn operators_nest_by_precedence() {
    with_value("1 + -2 * (3 + 4)", |value| {
        assert_eq!(bracketed(value), "(1 + ((-2) * (3 + 4)))");
    });
}

#[test]
fn a_field_is_told_from_its_value() {
    with_value("{ a -1 + 2, b (3) * 4, c 5 }", |value| {
        let Form::Aggregate(aggregate) = value.form() else {
            panic!("no aggregate");
        };
        let items = aggregate.items().into_iter().filter_map(ast::Item::named);
        let shown: Vec<_> = items
            .map(|(name, value)| format!("{name} {}", bracketed(value)))
            .collect();
        assert_eq!(shown, ["a ((-1) + 2)", "b (3 * 4)", "c 5"]);
    });
}

fn assignments(text: &str, is_strict: bool) -> (Vec<String>, Vec<String>) {
    let text = format!("M DEFINITIONS ::= BEGIN\n{text}\nEND");
    let (tree, said) = parsed("m.asn", &text, is_strict);
    let modules = tree.iter().flat_map(asn1::modules);
    let read = modules
        .flat_map(asn1::Module::assignments)
        .filter(|assignment| assignment.ty().is_some());
    let written = read.map(|assignment| assignment.node().tree().written(assignment.span()));
    (written.collect(), said)
}

#[test]
fn only_the_comment_at_fault_is_read_loosely() {
    let text = "T ::= INTEGER -- a digit -- (0..9)\n-- was -- some words";
    let (read, said) = assignments(text, false);
    assert_eq!(read, ["T ::= INTEGER (0..9)"]);
    assert_eq!(said.len(), 1);
    assert!(said[0].starts_with("3: warning"), "{said:?}");
    assert_eq!(assignments(text, true).0, [""; 0]);
}

#[test]
fn a_comment_that_never_closes_is_read_flat_with_a_warning() {
    let text = "/* see /* above */ T ::= NULL";
    let (read, said) = assignments(text, false);
    assert_eq!(read, ["T ::= NULL"]);
    assert_eq!(said.len(), 1);
    assert_eq!(
        assignments(text, true).1,
        ["2: error: this comment is never closed"]
    );
}

#[test]
fn a_name_may_begin_with_a_keyword_of_asn1() {
    let text = "INCLUDESList ::= NULL ENUMERATEDish ::= NULL T ::= ENUMERATEDish (INCLUDESList)";
    assert_eq!(assignments(text, true).0.len(), 3);
}

#[test]
fn a_misplaced_curly_quote_is_marked_whole() {
    let scenario = Source::new("a.scn", "> Left’! 'done'");
    let sheet = Source::new("a.sdl", "signal Left ‘done’;");
    for (source, quote) in [(scenario, "’"), (sheet, "‘")] {
        let mut log = Log::default();
        if source.path.ends_with("scn") {
            parse_scenario(&source, &mut Symbols::default(), &mut log);
        } else {
            parse(&source, 0, &mut Symbols::default(), &mut log);
        }
        let error = log
            .diagnostics
            .iter()
            .find(|diagnostic| !diagnostic.is_warning)
            .unwrap();
        let marked = error.span.start as usize..error.span.end as usize;
        assert_eq!(source.text.get(marked), Some(quote));
    }
}
