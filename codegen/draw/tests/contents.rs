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
    load_texts(files, &options).unwrap_or_else(|report| panic!("{}", report.render(false)))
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
            .filter_map(|part| part.rsplit_once("<text ")?.1.split_once('>'));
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
    let wanted = "|Call / Ringing|Idle|Collect / Collecting|Dial|→Idle|call Collect: →Collecting|save|Busy|→Idle|save|save\
        |Hang_Up|stops|stops|save|Digit|discard|stays|return →Call|Ring|stays|stays|save|";
    assert!(shown.contains(wanted), "{shown}");
    let links: Vec<&str> = site["table-line.svg"]
        .split("href=\"")
        .skip(1)
        .filter_map(|rest| rest.split('"').next())
        .collect();
    assert_eq!(links.len(), 3 + 14);
    for (file, anchor) in links.iter().map(|link| link.split_once('#').unwrap()) {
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
            .filter(|line| line.matches("class=\"head\"").count() == 2)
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
    assert!(parts.map(|part| page.find(part).unwrap()).is_sorted());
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
    let names = |all: &[&str]| all.iter().map(|name| name.to_string()).collect();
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
            ["|Go", "|Log", "|Hop"].map(|signal| shown.contains(signal)),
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

const LINK: &str = include_str!("models/link.sdl");

#[test]
fn a_title_begins_a_sheet_that_holds_what_follows_it() {
    let figures = sdlgen_draw::figures(&model(&[("a.sdl", LINK)]));
    let sheet = |title: &str| {
        let mut titled = figures
            .iter()
            .filter(|figure| figure.title.ends_with(title));
        let only = titled.next().unwrap();
        assert!(titled.next().is_none(), "{title}");
        texts(&only.svg())
    };
    let second = sheet("Figure B.5 (2 of 3)");
    assert!(second.contains("|5|T200|RC = 3|") && !second.contains("UA"));
    assert_eq!(second.matches("Figure").count(), 1, "{second}");
    assert!(sheet("Figure B.4 (1 of 1)").contains("|dcl RC"));
    assert!(sheet("Establish data link").contains("|TX_SABME|"));
    let first = sheet("FIGURE B.7 (1 of 10)");
    assert!(first.contains("|Multiple frame established.|"), "{first}");
    assert!(first.contains("|1|Figure B.5 (1 of 3)|"), "{first}");
    // A generated connector does not take the number of the sheet's own label.
    assert!(sheet("Figure B.7 (5 of 10)").contains("|4|Figure B.7 (6 of 10)|"));
    assert!(sheet("Figure B.7 (6 of 10)").contains("|4|call Check_NR|"));
    assert!(sheet("Partial acknowledgement <&>").contains("|2|VA := NR|"));
}

#[test]
fn a_connector_to_an_untitled_sheet_has_its_number_and_a_link() {
    let tasks = "task 'Work';".repeat(250);
    let site = site(&format!("process P; start; {tasks} stop; endprocess;"));
    assert_eq!(
        texts(&site["process-p.svg"]).matches("|sheet 2|").count(),
        1
    );
    assert!(site["process-p.svg"].contains("href=\"process-p-sheet-2.svg\""));
}

#[test]
fn a_cell_has_conditions_outputs_and_timer_actions_through_calls_and_joins() {
    let shown = texts(&site(LINK)["table-lapd.svg"]).replace("&#39;", "'");
    for cell in [
        "|call Establish_Data_Link: output TX_SABME set T200 reset T203 →5|",
        "|RC = 3? true: output 'MDL-ERROR'('G') →4 false: output TX_SABME set T200 stays|",
        "|output TX_UA(F) output 'MDL-ERROR'('F') reset T200 set T203 stays|",
        "|if VS &#60; VA + 7, else save output TX_I(VS) active(T200)? false: reset T203 set T200 true: go on stays|",
        "|Command with P = 1? 'yes': output TX_RR(true) 'no': go on call Check_NR:",
        "|for each Again: output TX_DISC →4|",
    ] {
        assert!(shown.contains(cell), "{cell} in {shown}");
    }
}

#[test]
fn a_cell_stays_small_whatever_its_transition_repeats() {
    let step = |n: usize| {
        let next = n + 1;
        format!("L{n}: decision any; (): output O; join L{next}; (): join L{next}; enddecision;")
    };
    let steps = String::from_iter((0..60).map(step));
    let site = site(&format!(
        "signal I, J, O; process P;
           procedure Down; start; output O; decision any; (): call Down; (): enddecision; return; endprocedure;
           start; nextstate S;
           state S; input I; {steps} L60: nextstate T;
           state T; input J; Back: call Down; decision any; (): join Back; (): stop; enddecision;
         endprocess;"
    ));
    let shown = texts(&site["table-p.svg"]);
    assert!(
        shown.contains("... and more, and in the end: →T|"),
        "{shown}"
    );
    assert!(shown.contains("call Down: any of: output O"), "{shown}");
    assert!(shown.contains("again from Back"), "{shown}");
}

fn run(model: &Model, scenario: &str) -> sdlgen_sim::Run {
    let scenario = Reader::new(&model.program).read(Source::new("a.scn", scenario));
    let run = sdlgen_sim::check(&model.program, &scenario.unwrap());
    assert_eq!(run.mismatch, None);
    run
}

#[test]
fn a_shared_symbol_is_taken_only_if_each_input_and_state_has_taken_it() {
    let model = model(&[(
        "a.sdl",
        "signal RR, REJ, DM; process P; start; nextstate S;
         state S; input RR, REJ; nextstate -; state S, T; input DM; nextstate T; endprocess;",
    )]);
    let count = |scenario: &str, file: &str, wanted: &str| {
        let site = sdlgen_draw::site(&model, Some(&run(&model, scenario).coverage));
        BTreeMap::from_iter(site)[file].matches(wanted).count()
    };
    let partly = "class=\"partly\"";
    assert_eq!(count("> RR\n> DM", "process-p.svg", partly), 2);
    assert_eq!(
        count("> RR\n> DM", "process-p.svg", "not taken for `REJ` in `S`"),
        1
    );
    assert_eq!(count("> RR\n> DM", "table-p.svg", "class=\"missed\""), 2);
    assert_eq!(count("> RR\n> REJ\n> DM\n> DM", "process-p.svg", partly), 0);
}

#[test]
fn a_chart_has_a_senders_signals_in_the_order_sent() {
    let model = model(&[(
        "a.sdl",
        "signal Go, I(Integer), Note, Done;
        process A; start; nextstate S; state S; input Go; output I(0), I(1), Note, I(2), Done; nextstate -; endprocess;
        process B; start; nextstate S; state S; input I; nextstate -; endprocess;
        process C; start; nextstate S; state S; input Note; nextstate -; endprocess;",
    )]);
    let arrows = |scenario: &str| {
        let chart = sdlgen_draw::mermaid_chart(&run(&model, scenario).trace);
        let arrows = chart.lines().filter(|line| line.starts_with("    p1-"));
        Vec::from_iter(arrows.map(|line| line.split_once(": ").unwrap().1)).join(", ")
    };
    let link = |verb: &str| format!("{verb} I from A to B\n");
    assert_eq!(
        arrows(&format!("> Go\n{}{}< Done", link("pass"), link("lose"))),
        "I(0), I(1) (lost), Note, I(2), Done"
    );
    assert_eq!(
        arrows(&format!(
            "> Go\n{0}{0}{1}< Done",
            link("pass"),
            link("lose")
        )),
        "I(0), I(1), Note, I(2) (lost), Done"
    );
    let releases = link("release").repeat(2) + "release Note from A to C";
    assert_eq!(
        arrows(&format!(
            "concurrent\n> Go\n{}{}< Done\n{releases}",
            link("pass"),
            link("lose")
        )),
        "I(0), I(1) (lost), Note, I(2), Done"
    );
}

#[test]
fn a_call_in_a_cell_has_its_values() {
    let site = site(
        "signal I, O(Integer), Flash; process P;
           procedure Send; fpar N Integer; start; output O(N); return; endprocedure;
           start; nextstate S; state S; input I; CALL Send(2 + 1); call Flash; stop;
         endprocess;",
    );
    let shown = texts(&site["table-p.svg"]);
    assert!(
        shown.contains("|call Send(2 + 1): output O(N) output Flash stops|"),
        "{shown}"
    );
}

#[test]
fn a_chart_has_a_create_where_it_was_asked_for() {
    let model = model(&[(
        "a.sdl",
        "signal Go, Hello, Done;
        process A; start; nextstate S; state S; input Go; create B; output Hello to offspring; output Done; stop; endprocess;
        process B (0, 1); start; nextstate S; state S; input Hello; stop; endprocess;",
    )]);
    let chart = sdlgen_draw::mermaid_chart(&run(&model, "> Go\n< Done").trace);
    let positions = [": create", ": Hello", ": Done"].map(|text| chart.find(text).unwrap());
    assert!(positions.is_sorted(), "{chart}");
}
