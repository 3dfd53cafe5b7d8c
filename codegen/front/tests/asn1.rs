//! Valid ASN.1, in forms that the cases lack.

use sdlgen_front::{Options, load_texts};

/// Each line has other forms of X.680 to X.683, and a type `T` that uses them.
#[test]
fn each_form_of_asn1_gives_a_sort() {
    let sheet = "signal S(T); process P; start; nextstate I; state I; input S; stop; endprocess;";
    let with_all = Options {
        heap_above: Some(64),
        has_object_sets: true,
        has_encodings: true,
        ..Options::default()
    };
    for line in include_str!("inputs/asn1-accepted.txt").lines() {
        let modules = line.replace(" / ", "\n");
        for options in [&Options::default(), &with_all] {
            if let Err(report) =
                load_texts(&[("data.asn", &modules), ("model.sdl", sheet)], options)
            {
                panic!("{}", report.render(false));
            }
        }
    }
}

#[test]
fn a_value_set_of_sizes_keeps_its_gaps_and_a_character_list_its_characters() {
    let data = r#"M DEFINITIONS ::= BEGIN Sizes INTEGER ::= { 1 | 3..4 } T ::= IA5String (SIZE (Sizes))
        text UTF8String ::= { "a", { 0, 0, 4, 22 }, { 4, 1 } } END"#;
    let is_accepted = |value: &str| {
        let sheet = format!(
            "synonym S T = {value}; synonym U UTF8 = text; syntype UTF8 = Charstring constants 'aЖA' endsyntype;"
        );
        load_texts(
            &[("data.asn", data), ("model.sdl", &sheet)],
            &Options::default(),
        )
        .is_ok()
    };
    let verdicts = ["'a'", "'ab'", "'abc'", "'abcd'", "'abcde'"].map(is_accepted);
    assert_eq!(verdicts, [true, false, true, true, false]);
}

/// A parser that tries each reading of braces in turn would take for ever.
#[test]
fn a_mistake_in_deep_braces_is_found() {
    let value = format!("{} 1 ? {}", "{ a ".repeat(30), "}".repeat(30));
    let data = format!("M DEFINITIONS ::= BEGIN T ::= SEQUENCE {{ a T DEFAULT {value} }} END");
    let error = load_texts(
        &[("data.asn", &data), ("model.sdl", "signal S(T);")],
        &Options::default(),
    )
    .err()
    .unwrap();
    assert!(
        error.render(false).contains("found `?`"),
        "{}",
        error.render(false)
    );
}
