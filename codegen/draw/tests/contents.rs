//! What the overviews, the table, the charts and the page say.

use sdlgen_draw::Selection;
use sdlgen_front::scenario::Reader;
use sdlgen_front::source::Source;
use sdlgen_front::{Model, Options, load_texts};
use std::collections::BTreeMap;

fn model(files: &[(&str, &str)]) -> Model {
    let options = Options {
        with_sheets: true,
        ..Options::default()
    };
    load_texts(files, &options).unwrap_or_else(|own| panic!("{}", own.render(false)))
}

fn site(sheet: &str) -> BTreeMap<String, String> {
    sdlgen_draw::site(&model(&[("a.sdl", sheet)]), None)
        .into_iter()
        .collect()
}

/// The text of each symbol, with `|` between symbols.
fn texts(svg: &str) -> String {
    let symbol = |group: &str| {
        let lines = group
            .split("</text>")
            .filter_map(|own| own.rsplit_once("<text ")?.1.split_once('>'));
        lines.map(|(_, text)| text).collect::<Vec<_>>().join(" ")
    };
    svg.split("</g>").map(symbol).collect::<Vec<_>>().join("|")
}

const LINE: &str = "signal Dial, Busy, Hang_Up, Digit, Ring;
process Line;
  procedure Collect; start; nextstate Collecting; state Collecting; input Digit; return; save *; endprocedure;
  state Call; substructure start; nextstate Ringing; state Ringing; input Ring; nextstate -; endsubstructure;
  start; nextstate Idle;
  state Idle; input Dial; call Collect; nextstate Call; input Digit, Ring; nextstate -; save Busy;
  state Call; input Busy, Dial; nextstate Idle;
  state *; input Hang_Up; stop;
endprocess;";

#[test]
fn an_overview_merges_edges_lists_what_stays_and_nests() {
    let shown = texts(&site(LINE)["states-line.svg"]);
    for part in [
        "|Idle stays: Digit, Ring saves: Busy|",
        "|Busy, Dial|",
        "|state Call|",
        "|procedure Collect|",
        "|*|",
        "|Hang_Up|",
    ] {
        assert_eq!(shown.matches(part).count(), 1, "{part} in {shown}");
    }
}

#[test]
fn the_table_has_each_state_by_each_input_and_links_to_the_transition() {
    let site = site(LINE);
    let shown = texts(&site["table-line.svg"]);
    let wanted = "|Call / Ringing|Idle|Collect / Collecting|Dial|→Idle|→Collecting|save|Busy|→Idle|save|save\
        |Hang_Up|stops|stops|save|Digit|discard|stays|→Call|Ring|stays|stays|save|";
    assert!(shown.contains(wanted), "{shown}");
    let links: Vec<&str> = site["table-line.svg"]
        .split("href=\"")
        .skip(1)
        .filter_map(|own| own.split('"').next())
        .collect();
    assert_eq!(links.len(), 3 + 14);
    for (file, anchor) in links.iter().map(|own| own.split_once('#').unwrap()) {
        assert!(
            site[file].contains(&format!("id=\"{anchor}\"")),
            "{file}#{anchor}"
        );
    }
}

#[test]
fn a_block_diagram_has_one_line_for_a_pair_and_long_lists_in_its_legend() {
    let sheet = "system S; signal A, B, C, D, E, Back;
        block Outer; block Inner;
          process P; start; output A, B, C, D, E; nextstate I; state I; input Back; stop; endprocess;
        endblock; endblock;
        process Q; start; nextstate I; state I; input A, B, C, D, E; output Back; stop; endprocess;
      endsystem;";
    let svg = &site(sheet)["system.svg"];
    let shown = texts(svg);
    for part in [
        "|block Outer|",
        "|block Inner|",
        "|[Back]|",
        "|[(P_to_Q)]|",
        "|signallist P_to_Q = A, B, C, D, E;|",
    ] {
        assert!(shown.contains(part), "{part} in {shown}");
    }
    assert!(!shown.contains("env"));
    assert_eq!(
        svg.lines()
            .filter(|own| own.matches("class=\"head\"").count() == 2)
            .count(),
        1
    );
}

#[test]
fn a_macro_is_drawn_once_and_its_calls_lead_to_it() {
    let site = site(
        "signal Hello; macrodefinition Greet; output Hello; endmacro;
        process P; dcl N Integer; timer T; start; macro Greet; macro Greet; stop; endprocess;",
    );
    assert_eq!(
        texts(&site["macro-greet.svg"]).matches("|Hello|").count(),
        1
    );
    assert!(texts(&site["process-p.svg"]).contains("|dcl N Integer; timer T;||Greet|Greet|"));
    assert_eq!(
        site["process-p.svg"]
            .matches("href=\"macro-greet.svg\"")
            .count(),
        2
    );
}

#[test]
fn the_index_is_by_file_and_knows_the_names_in_each_figure() {
    let procedure = |name: &str| {
        format!("procedure {name}; start; task 'find {name}_Needle'; return; endprocedure;")
    };
    let model = model(&[
        ("top/b/a.sdl", &procedure("One")),
        ("top/a/z.sdl", &procedure("Two")),
    ]);
    let (_, page) = sdlgen_draw::site(&model, None).pop().unwrap();
    let parts = [
        "<h3>a/z.sdl</h3>",
        "two_needle",
        "#procedure-two",
        "<h3>b/a.sdl</h3>",
        "one_needle",
    ];
    assert!(parts.map(|own| page.find(own).unwrap()).is_sorted());
}

#[test]
fn a_chart_shows_what_is_chosen_and_a_long_value_in_a_tooltip() {
    let model = model(&[(
        "a.sdl",
        "signal Go(Charstring, Charstring), Hop, Log;
        process A; start; nextstate I; state I; input Go; output Log, Hop; stop; endprocess;
        process B; start; nextstate I; state I; input Hop; stop; endprocess;",
    )]);
    let long = "word ".repeat(12);
    let scenario = Source::new("a.scn", &format!("> Go('{long}', '{long}end')\n< Log"));
    let scenario = Reader::new(&model.program).read(scenario).unwrap();
    let trace = sdlgen_sim::check(&model.program, &scenario).trace;
    let chart = |selection: Selection| sdlgen_draw::chart(&selection.of(&trace));
    let whole = chart(Selection::default());
    assert!(whole.contains("end&#39;)</title>") && !texts(&whole).contains("end"));
    let names = |all: &[&str]| all.iter().map(|own| own.to_string()).collect();
    for (selection, wanted) in [
        (
            Selection {
                hidden: names(&["log"]),
                ..Selection::default()
            },
            [true, false, true],
        ),
        (
            Selection {
                processes: names(&["a", "b"]),
                ..Selection::default()
            },
            [false, false, true],
        ),
        (
            Selection {
                signals: names(&["Log"]),
                ..Selection::default()
            },
            [false, true, false],
        ),
    ] {
        assert_eq!(selection.unknown(&model.program), None);
        let shown = texts(&chart(selection));
        assert_eq!(
            ["|Go", "|Log", "|Hop"].map(|own| shown.contains(own)),
            wanted,
            "{shown}"
        );
    }
    let misspelt = Selection {
        processes: names(&["Log"]),
        ..Selection::default()
    };
    assert_eq!(misspelt.unknown(&model.program), Some(("Log", "process")));
}
