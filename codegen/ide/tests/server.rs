//! Each feature of the language server, as a client sees it.

mod client;

use client::{Project, cursor, file_name, uri};
use serde_json::{Value, json};

const DATA: &str = "Shop DEFINITIONS ::= BEGIN
Order-Line ::= SEQUENCE { item-count INTEGER (1..9), note BOOLEAN OPTIONAL }
END
";
const SIGNALS: &str = "/* A <b>bought</b> thing. */
signal Buy(Order_Line), Sold(Count), Result;
syntype Count = Integer constants 0:99 endsyntype;
newtype Hue literals red, green; endnewtype;
newtype Lamp literals red, dark; endnewtype;
syntype State = Integer constants 0:1 endsyntype;
";
const TILL: &str = "process Till;
  /* 😀 */ dcl Last Order_Line, H Hue := red, L Lamp := red, S State := 0;
  timer Rest := 5;
  start; nextstate Open;
  state Open;
    input BUY(last);
      decision notePresent(Last) and H = red and L = red and S = 0; (true): output Result; (false): enddecision;
      output Sold(Last!item_count); set(Rest);
      nextstate Shut;
  endstate Open;
  state Shut; input Rest; task S := 1; nextstate open;
endprocess Till;
";
const SCENARIO: &str = "> buy({ item_count 2 })\n< Sold(2)\nstate Till = Shut\n";

fn shop() -> Project {
    Project::new(&[
        ("data.asn", DATA),
        ("signals.sdl", SIGNALS),
        ("till.sdl", TILL),
        ("runs/buy.scn", SCENARIO),
    ])
}

/// Each location as `file:line`.
fn places(locations: &Value) -> Vec<String> {
    let place = |value: &Value| {
        format!(
            "{}:{}",
            file_name(&value["uri"]),
            value["range"]["start"]["line"].as_u64().unwrap() + 1
        )
    };
    locations.as_array().unwrap().iter().map(place).collect()
}

#[test]
fn unsaved_text_gives_errors_in_other_files_and_closing_it_clears_them() {
    let mut project = shop();
    project.open("signals.sdl", SIGNALS);
    assert_eq!(project.client.diagnostics(), [""; 0]);
    let document = json!({ "uri": uri(&project.path("signals.sdl")), "version": 2 });
    let range =
        json!({ "start": { "line": 1, "character": 25 }, "end": { "line": 1, "character": 26 } });
    let changes = json!([{ "range": range, "text": "a" }]);
    project.client.notify(
        "didChange",
        json!({ "textDocument": document, "contentChanges": changes }),
    );
    assert_eq!(
        project.client.diagnostics(),
        ["till.sdl:8: unknown signal `Sold`\ndid you mean `Sald`?"]
    );
    project
        .client
        .notify("didClose", json!({ "textDocument": document }));
    assert_eq!(project.client.diagnostics(), [""; 0]);
}

#[test]
fn a_scenario_is_checked_against_its_model() {
    let mut project = shop();
    project.open("runs/buy.scn", "> Buy({ item_count 12 })");
    assert_eq!(
        project.client.diagnostics(),
        ["buy.scn:1: 12 is not a value of Integer (1:9)\nits range is 1:9"]
    );
}

#[test]
fn did_you_mean_is_a_quick_fix() {
    for (right, wrong) in [
        ("output Sold", "output Solt"),
        ("nextstate Shut", "nexstate Shut"),
        ("!item_count", "!itemcount"),
    ] {
        let mut project = shop();
        std::fs::write(project.path("till.sdl"), TILL.replace(right, wrong)).unwrap();
        let range = json!({ "start": { "line": 0, "character": 0 }, "end": { "line": 20, "character": 0 } });
        let asked = json!({ "range": range, "context": { "diagnostics": [] } });
        let actions = project
            .client
            .try_ask("codeAction", &project.path("till.sdl"), asked)
            .unwrap();
        project.apply(&actions[0]["edit"]);
        assert_eq!(project.text("till.sdl"), TILL);
    }
}

#[test]
fn a_definition_is_found_across_files_languages_and_letter_case() {
    let mut project = shop();
    for (file, piece, wanted) in [
        ("till.sdl", "input B|UY", "signals.sdl:2"),
        ("till.sdl", "Last Order_|Line", "data.asn:2"),
        ("till.sdl", "Last!item_count|", "data.asn:2"),
        ("till.sdl", "no|tePresent", "data.asn:2"),
        ("till.sdl", "H = |red", "signals.sdl:4"),
        ("till.sdl", "L = |red", "signals.sdl:5"),
        ("till.sdl", "nextstate |open", "till.sdl:5"),
        ("till.sdl", "set(|Rest)", "till.sdl:3"),
        ("runs/buy.scn", "> |buy", "signals.sdl:2"),
        ("runs/buy.scn", "{ |item_count", "data.asn:2"),
        ("runs/buy.scn", "= |Shut", "till.sdl:11"),
    ] {
        assert_eq!(
            places(&project.at("definition", file, piece)),
            [wanted],
            "{piece}"
        );
    }
}

#[test]
fn a_signals_inputs_are_told_from_its_outputs() {
    let sheet = "signal Ping;\nprocess A; start;\noutput Ping; stop; endprocess;\nprocess B; start; nextstate I; state I;\ninput Ping; stop; endprocess;";
    let mut project = Project::new(&[("a.sdl", sheet)]);
    assert_eq!(
        places(&project.at("references", "a.sdl", "signal |Ping")),
        ["a.sdl:1", "a.sdl:5", "a.sdl:3"]
    );
    assert_eq!(
        places(&project.at("implementation", "a.sdl", "output |Ping")),
        ["a.sdl:5"]
    );
    let highlights = project.at("documentHighlight", "a.sdl", "signal |Ping");
    assert_eq!(
        [0, 1, 2].map(|position| highlights[position]["kind"].as_u64()),
        [Some(1), Some(3), Some(2)]
    );
    let item = json!({ "item": project.at("prepareCallHierarchy", "a.sdl", "input |Ping")[0] });
    let senders = project
        .client
        .request("callHierarchy/incomingCalls", item.clone())
        .unwrap();
    let takers = project
        .client
        .request("callHierarchy/outgoingCalls", item)
        .unwrap();
    assert_eq!(
        [&senders[0]["from"]["name"], &takers[0]["to"]["name"]],
        ["A", "B"]
    );
}

#[test]
fn rename_reaches_every_spelling_and_nothing_else() {
    let mut project = shop();
    for (file, piece, name) in [
        ("till.sdl", "Last!|item_count", "how_many"),
        ("data.asn", "|note BOOLEAN", "is-gift"),
        ("runs/buy.scn", "> |buy", "BUY request"),
        ("runs/buy.scn", "state |Till", "Desk"),
        ("till.sdl", "state |Open", "Idle"),
        ("till.sdl", "L = |red", "bright"),
    ] {
        let edit = project
            .try_at("rename", file, piece, json!({ "newName": name }))
            .unwrap();
        project.apply(&edit);
    }
    assert_eq!(
        project.text("data.asn"),
        DATA.replace("item-count", "how-many")
            .replace("note", "is-gift")
    );
    assert_eq!(
        project.text("runs/buy.scn"),
        "> 'BUY request'({ how_many 2 })\n< Sold(2)\nstate Desk = Shut\n"
    );
    let pairs = [
        ("item_count", "how_many"),
        ("note", "is_gift"),
        ("BUY", "'BUY request'"),
        ("Till", "Desk"),
        ("Open", "Idle"),
        ("open", "Idle"),
        ("Lamp := red", "Lamp := bright"),
        ("L = red", "L = bright"),
    ];
    let wanted = pairs
        .iter()
        .fold(TILL.to_owned(), |text, (old, new)| text.replace(old, new));
    assert_eq!(project.text("till.sdl"), wanted);
}

#[test]
fn a_rename_that_changes_the_meaning_is_refused() {
    let sheet = "synonym Most Integer = 3; signal Is(Integer);\nprocess P; dcl N Integer := 1; start; output Is(Most + N); stop; endprocess;";
    let mut project = Project::new(&[("a.sdl", sheet)]);
    for (name, reason) in [
        ("Most", "what a name stands for"),
        ("+ -", "is no name"),
        ("if", "an error"),
    ] {
        let refusal = project
            .try_at("rename", "a.sdl", "dcl |N", json!({ "newName": name }))
            .unwrap_err();
        assert!(refusal.contains(reason), "{name}: {refusal}");
    }
}

#[test]
fn names_in_macros_are_found_where_they_are_written() {
    let sheet = "signal Done, Other;\nmacrodefinition Say; fpar S;\noutput Done, S; endmacro;\nprocess P; start; macro Say(Other); macro Say(Done); output Done; stop; endprocess;";
    let mut project = Project::new(&[("a.sdl", sheet)]);
    let edit = project
        .try_at(
            "rename",
            "a.sdl",
            "; output |Done; stop",
            json!({ "newName": "Over" }),
        )
        .unwrap();
    project.apply(&edit);
    assert_eq!(project.text("a.sdl"), sheet.replace("Done", "Over"));
}

/// The sheet after a rename, or why that is refused.
fn renamed(sheet: &str, piece: &str, name: &str) -> Result<String, String> {
    let mut project = Project::new(&[("a.sdl", sheet)]);
    let edit = project.try_at("rename", "a.sdl", piece, json!({ "newName": name }))?;
    project.apply(&edit);
    Ok(project.text("a.sdl"))
}

#[test]
fn a_rename_neither_makes_nor_unmakes_an_entry_or_an_exit() {
    let sheet = "signal Go, Is; process P; state C; substructure
        procedure Hello; start; output Is; return; endprocedure; procedure exit; start; return; endprocedure;
        start; nextstate W; state W; input Go; return; endsubstructure;
        start; nextstate C; state C; connect; stop; endprocess;";
    assert!(renamed(sheet, "|Hello", "ENTRY").is_err());
    assert!(renamed(sheet, "|exit", "Leave").is_err());
    assert!(renamed(sheet, "signal |Go", "none").is_err());
    assert_eq!(
        renamed(sheet, "|Hello", "Hi"),
        Ok(sheet.replace("Hello", "Hi"))
    );
}

#[test]
fn a_rename_keeps_what_a_macro_joins() {
    let sheet = "signal Is(Integer); macrodefinition M; fpar n; output Is(n + n%_max); endmacro;
        process P; dcl A Integer := 5, A_max Integer := 9, B_max Integer := 100; start; macro M(A); stop; endprocess;";
    assert!(renamed(sheet, "dcl |A", "B").is_err());
    assert!(renamed(sheet, ", |A_max", "Top").is_err());
    assert_eq!(
        renamed(sheet, "|B_max", "Top"),
        Ok(sheet.replace("B_max", "Top"))
    );
}

#[test]
fn a_rename_reaches_the_conditions_of_selects() {
    let sheet = "signal Is(Integer); synonym Fast Boolean = true;
        select if (Fast); synonym X Integer = 1; endselect; select if (not Fast); synonym X Integer = 2; endselect;
        process P; start; output Is(X); stop; endprocess;";
    for piece in ["synonym |Fast", "not |Fast"] {
        assert_eq!(
            renamed(sheet, piece, "Quick"),
            Ok(sheet.replace("Fast", "Quick"))
        );
    }
}

#[test]
fn anything_can_be_renamed_to_and_from_a_name_in_quotes() {
    let sheet = "newtype Frame struct Sent Integer; endnewtype; signal Is(Integer), Text(Charstring);
        process P; dcl 'V(S)' Frame := { Sent 1 };
        start; Again: output Is('V(S)'!Sent), Text('the end'); nextstate Idle; state Idle; input none; join Again; endprocess;";
    for (piece, old, new) in [
        ("dcl '|V(S)'", "'V(S)'", "'V(R)'"),
        ("dcl '|V(S)'", "'V(S)'", "Last"),
        ("struct |Sent", "Sent", "'N(S)'"),
        ("newtype |Frame", "Frame", "'I frame'"),
        ("join |Again", "Again", "'Note 1'"),
        ("nextstate |Idle", "Idle", "5.1"),
    ] {
        assert_eq!(renamed(sheet, piece, new), Ok(sheet.replace(old, new)));
    }
    let sheet = "signal Text(Charstring); synonym Word Charstring = 'a';
        process P; start; output Text('the end'), Text(Word); stop; endprocess;";
    assert!(renamed(sheet, "synonym |Word", "'the end'").is_err());
}

#[test]
fn places_after_a_call_and_inside_a_macro_are_those_of_the_text() {
    let sheet = "signal Is(Integer);\nmacrodefinition Say; fpar X;\n/* é */ output Is(X + Nope);\nendmacro;
process P; dcl N Integer := 1; start; macro Say(1); output Is(N); macro Say(Wrong); stop; endprocess;";
    let mut project = Project::new(&[("a.sdl", sheet)]);
    project.open("a.sdl", sheet);
    assert_eq!(
        project.client.diagnostics(),
        [
            "a.sdl:3: unknown name `Nope`",
            "a.sdl:5: unknown name `Wrong`"
        ]
    );
    let found = project.at("references", "a.sdl", "Is(|N)");
    let columns = found.as_array().unwrap().iter();
    let columns: Vec<_> = columns
        .map(|place| &place["range"]["start"]["character"])
        .collect();
    assert_eq!(columns, [15, 62]);
}

#[test]
fn hover_tells_the_sort_the_comment_and_the_name_in_rust() {
    let mut project = shop();
    for (piece, parts) in [
        (
            "output |Sold",
            &[
                "signal Sold(Count (0:99))",
                "Output in Till",
                "`Output::Sold`",
            ][..],
        ),
        ("dcl |Last", &["dcl Last Order_Line"]),
        (
            "!|item_count",
            &["item_count Integer (1:9)", "`OrderLine::item_count`"],
        ),
        ("S |State", &["constants 0:1", "`State2`"]),
        ("task |S", &["dcl S State (0:1)", "`Till::s()`"]),
        ("nextstate |Shut", &["`State::Shut`"]),
    ] {
        let hover = project.at("hover", "till.sdl", piece);
        let text = hover["contents"]["value"].as_str().unwrap();
        assert!(parts.iter().all(|part| text.contains(part)), "{text}");
    }
    project.open(
        "signals.sdl",
        &SIGNALS.replace(", Sold(Count),", "; signal Sold(Count),"),
    );
    let hover = project.at("hover", "till.sdl", "input |BUY").to_string();
    assert!(hover.contains(r"A \\<b\\>bought\\</b\\> thing."), "{hover}");
}

fn completions(project: &mut Project, file: &str, text: &str) -> Vec<String> {
    let (position, text) = cursor(text);
    project.open(file, &text);
    let items = project
        .client
        .try_ask(
            "completion",
            &project.path(file),
            json!({ "position": position }),
        )
        .unwrap();
    items
        .as_array()
        .unwrap()
        .iter()
        .map(|value| value["label"].as_str().unwrap().into())
        .collect()
}

#[test]
fn completion_knows_its_place_in_broken_text() {
    let mut project = shop();
    for (typed, wanted) in [
        ("nextstate |", &["Open", "Shut"][..]),
        ("nextstate Sh|", &["Open", "Shut"]),
        ("output |", &["Buy", "Sold", "Result"]),
        ("nextstate -; input |", &["Rest", "Buy", "Sold", "Result"]),
        ("task Last!|", &["item_count", "note"]),
        ("output Sold(1 + Last.|", &["item_count", "note"]),
        (
            "task Last := { item_count 1, | true };",
            &["item_count", "note"],
        ),
        ("decision L; (|", &["red", "dark"]),
        ("decision H; (red): (|): enddecision;", &["red", "green"]),
        ("decision H = red;\n(|", &["true", "false"]),
        ("task |", &["Last", "H", "L", "S"]),
        ("-- output |", &[]),
    ] {
        for rest in ["\n      nextstate Shut;", "\n"] {
            let text = TILL.replace(
                "set(Rest);\n      nextstate Shut;",
                &format!("\n{typed}{rest}"),
            );
            assert_eq!(
                completions(&mut project, "till.sdl", &text),
                wanted,
                "{typed}"
            );
        }
    }
    let at_statement = completions(
        &mut project,
        "till.sdl",
        &TILL.replace("set(Rest);", "\nnex|"),
    );
    assert!(at_statement.contains(&"nextstate".into()));
    let cut_short = completions(
        &mut project,
        "till.sdl",
        "process P; start; nextstate 'A 1'; state 'A 1'; input Buy; nextstate 'A|",
    );
    assert_eq!(cut_short, ["'A 1'"]);
}

#[test]
fn completion_in_a_scenario_offers_what_the_line_can_name() {
    let mut project = shop();
    assert_eq!(completions(&mut project, "runs/buy.scn", "> |"), ["Buy"]);
    assert_eq!(
        completions(&mut project, "runs/buy.scn", "< S|"),
        ["Sold", "Result"]
    );
    assert_eq!(
        completions(&mut project, "runs/buy.scn", "state Till = |"),
        ["Stopped", "Open", "Shut"]
    );
}

#[test]
fn the_outline_nests_inputs_in_states_in_processes() {
    fn shown(symbols: &Value) -> String {
        let shown = |value: &Value| match &value["children"] {
            Value::Null => value["name"].as_str().unwrap().to_owned(),
            children => format!("{}({})", value["name"].as_str().unwrap(), shown(children)),
        };
        symbols
            .as_array()
            .unwrap()
            .iter()
            .map(shown)
            .collect::<Vec<_>>()
            .join(" ")
    }
    let mut project = shop();
    assert_eq!(
        shown(&project.at("documentSymbol", "till.sdl", "|")),
        "Till(Last H L S Rest Open(Buy) Shut(Rest))"
    );
    assert_eq!(
        shown(&project.at("documentSymbol", "data.asn", "|")),
        "Shop(Order_Line(item_count note))"
    );
}

#[test]
fn semantic_tokens_tell_a_keyword_from_a_name_of_its_spelling() {
    let mut project = Project::new(&[("a.sdl", "/* 😀\n😀 */ signal Signal(Integer);")]);
    let tokens = project.at("semanticTokens/full", "a.sdl", "|");
    let legend = &project.client.capabilities["semanticTokensProvider"]["legend"]["tokenTypes"];
    let shown = |values: &[Value]| {
        format!(
            "{} {} {} {}",
            values[0],
            values[1],
            values[2],
            legend[values[3].as_u64().unwrap() as usize]
                .as_str()
                .unwrap()
        )
    };
    let shown: Vec<String> = tokens["data"]
        .as_array()
        .unwrap()
        .chunks(5)
        .map(shown)
        .collect();
    assert_eq!(
        shown,
        [
            "0 0 5 comment",
            "1 0 5 comment",
            "0 6 6 keyword",
            "0 7 6 event",
            "0 7 7 type"
        ]
    );
}

#[test]
fn formatting_replaces_the_whole_text_unless_it_has_a_syntax_error() {
    let mut project = shop();
    let options = json!({ "options": { "tabSize": 8, "insertSpaces": false } });
    project.open("a.sdl", "SIGNAL A;\r\nSIGNAL B /*😀*/;");
    let edits = project
        .client
        .try_ask("formatting", &project.path("a.sdl"), options.clone())
        .unwrap();
    assert_eq!(edits[0]["newText"], "signal A;\r\nsignal B /*😀*/;\r\n");
    assert_eq!(
        edits[0]["range"]["end"],
        json!({ "line": 1, "character": 16 })
    );
    project.open("a.sdl", "SIGNAL A B;");
    assert_eq!(
        project
            .client
            .try_ask("formatting", &project.path("a.sdl"), options),
        Ok(Value::Null)
    );
}

#[test]
fn a_project_file_says_what_a_model_is_and_how_it_is_checked() {
    let user = r"process P; start; output Say('it\'s so'); stop; endprocess;";
    let listing =
        "[[model]]\npaths = ['common', 'a']\nstrict = true\n[[model]]\npaths = ['common', 'b']\n";
    let files = [
        ("sdlgen.toml", listing),
        ("common/say.sdl", "signal Say(Charstring);"),
        ("a/a.sdl", user),
        ("b/b.sdl", user),
    ];
    let mut project = Project::new(&files);
    project.open("a/a.sdl", user);
    project.open("b/b.sdl", user);
    let said = project.client.diagnostics();
    assert!(
        said[0].contains("a.sdl:1: this string is never closed")
            && said[1].contains("b.sdl:1: the standard has no backslash"),
        "{said:?}"
    );
    project.open("sdlgen.toml", &listing.replace("strict", "strikt"));
    assert!(
        project
            .client
            .diagnostics()
            .contains(&"sdlgen.toml:3: unknown key `strikt`\ndid you mean `strict`?".into())
    );
    project.open("sdlgen.toml", &listing.replace("true", "false"));
    assert_eq!(
        places(&project.at("references", "b/b.sdl", "|Say")),
        ["say.sdl:1", "b.sdl:1", "a.sdl:1"]
    );
}

#[test]
fn no_order_of_messages_and_no_malformed_one_ends_the_server() {
    let request = |id: u32, method: &str| {
        json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": {} }).to_string()
    };
    let change = json!({ "method": "textDocument/didChange", "params": { "textDocument": { "uri": "file:///none", "version": 1 }, "contentChanges": [] } });
    let messages = [
        request(1, "textDocument/hover"),
        change.to_string(),
        request(2, "initialize"),
        request(3, "initialize"),
        "{ not JSON".into(),
        change.to_string(),
        request(4, "textDocument/hover"),
        request(5, "no/such"),
        request(6, "shutdown"),
        request(7, "textDocument/hover"),
        json!({ "method": "exit" }).to_string(),
    ];
    let input: String = messages
        .iter()
        .map(|message| format!("Content-Length: {}\r\n\r\n{message}", message.len()))
        .collect();
    let mut output = Vec::new();
    assert!(sdlgen_ide::server::serve(std::io::Cursor::new(input), &mut output).unwrap());
    let mut output = &output[..];
    let replies = std::iter::from_fn(|| lsp_server::Message::read(&mut output).unwrap());
    let codes = replies.filter_map(|message| match message {
        lsp_server::Message::Response(response) => Some(
            response
                .response_result
                .map_or_else(|error| error.code, |_| 0),
        ),
        _ => None,
    });
    assert_eq!(
        codes.collect::<Vec<_>>(),
        [-32002, 0, -32600, -32602, -32601, 0, -32600]
    );
}
