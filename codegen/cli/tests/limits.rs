//! Input at and past the limits, under a cap on memory and processor time.
#![cfg(target_os = "linux")]

use std::process::Command;

/// The exit code and what is said of the file. Nothing may end by a signal.
fn capped(command: &str, name: &str, text: &str) -> (i32, String) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), text).unwrap();
    std::fs::write(
        folder.path().join("use.sdl"),
        if name.ends_with("asn") {
            "signal S(T);"
        } else {
            "signal Spare;"
        },
    )
    .unwrap();
    let script =
        format!("ulimit -v 2500000; ulimit -t 120; exec \"$0\" {command} . --message-format short");
    let output = Command::new("sh")
        .args(["-c", &script, env!("CARGO_BIN_EXE_sdlgen")])
        .current_dir(folder.path())
        .output()
        .unwrap();
    let errors = String::from_utf8_lossy(&output.stderr)
        .lines()
        .filter(|line| !line.contains(": warning: "))
        .collect::<String>();
    (
        output
            .status
            .code()
            .unwrap_or_else(|| panic!("{}: {errors}", output.status)),
        errors,
    )
}

fn assert_refused(name: &str, text: &str, limit: &str) {
    let (code, errors) = capped("build", name, text);
    assert!(
        code == 1 && errors.contains(limit) && errors.len() < 1500,
        "{}: {code} {errors}",
        &text[..text.len().min(100)]
    );
}

fn nested(depth: usize) -> Vec<(&'static str, String)> {
    let around = |open: &str, inner: &str, close: &str| {
        format!("{}{inner}{}", open.repeat(depth), close.repeat(depth))
    };
    let process = |body: String| {
        format!("process P; dcl N Integer := 0, B Boolean := true; {body} endprocess;")
    };
    let start = |actions: String| process(format!("start; {actions} stop;"));
    let chain = |link: fn(usize) -> String| (0..depth).map(link).collect::<String>();
    let sdl = [
        start(format!("task N := {};", around("(", "N", ")"))),
        start(format!("task N := {};", around("abs(", "N", ")"))),
        start(format!("task N := {};", around("N + ", "N", ""))),
        start(format!("task B := {};", around("B and ", "B", ""))),
        start(format!("task B := {};", around("not ", "B", ""))),
        start(format!(
            "task N := {};",
            around("if B then ", "N", " else 1 fi")
        )),
        start(around(
            "decision N; (1): ",
            "task N := 2;",
            " else: task N := 3; enddecision;",
        )),
        start(around(
            "task for I in range(1): ",
            "task N := 2;",
            " endfor;",
        )),
        process(around("procedure Q; ", "", "endprocedure; ") + "start; stop;"),
        process(
            around(
                "state S; substructure ",
                "state S; endstate;",
                "start; nextstate S; endsubstructure; ",
            ) + "start; nextstate S;",
        ),
        around("block B; ", "", "endblock; "),
        chain(|n| format!("synonym C{n} Integer = C{};", n + 1))
            + &format!("synonym C{depth} Integer = 1;"),
        "syntype S0 = Integer endsyntype;".to_owned()
            + &chain(|n| format!("newtype S{} struct F S{n}; endnewtype;", n + 1)),
    ];
    let asn1 = [
        around("SEQUENCE { a ", "NULL", " }"),
        around("SEQUENCE (SIZE (1)) OF ", "NULL", ""),
        format!("INTEGER {}", around("(", "1", ")")),
    ];
    sdl.map(|text| ("m.sdl", text))
        .into_iter()
        .chain(asn1.map(|text| ("m.asn", format!("M DEFINITIONS ::= BEGIN T ::= {text} END"))))
        .collect()
}

#[test]
#[ignore = "long: `.ci/run` runs it"]
fn nesting_within_the_limit_is_compiled_and_drawn() {
    for (name, text) in nested(250) {
        for command in ["build", "draw -o out"] {
            assert_eq!(
                capped(command, name, &text),
                (0, String::new()),
                "{}",
                &text[..100]
            );
        }
    }
}

#[test]
fn nesting_past_the_limit_is_refused() {
    nested(260)
        .into_iter()
        .chain(nested(5_000))
        .for_each(|(name, text)| assert_refused(name, &text, "nesting limit of 256"));
}

/// Were the chain parsed, the error would be that of the missing end.
#[test]
fn a_chain_of_megabytes_is_refused_before_it_is_parsed() {
    for link in ["N + ", "- ", "not ", "N.", "pick: ", "abs(N, N) * "] {
        let text = format!("process P; start; task N := {}", link.repeat(1_000_000));
        assert_refused("m.sdl", &text, "nesting limit of 256");
    }
}

#[test]
fn long_lists_and_broad_expressions_are_no_chains() {
    let broad = (0..13).fold("N".to_owned(), |half, _| format!("({half} + {half})"));
    let answers: String = (0..6000).map(|number| format!("({number}): ")).collect();
    let text = format!(
        "process P; dcl N Integer := 0; start; task N := {broad}{}; decision N; {answers} else: enddecision; stop; endprocess;",
        ", N := 1".repeat(6000)
    );
    assert_eq!(capped("check", "m.sdl", &text), (0, String::new()));
}

#[test]
fn a_syntax_error_deep_inside_takes_no_longer_to_find() {
    for (name, text) in nested(200) {
        let (outer, inner) = text.split_at(text.len() / 2);
        assert_eq!(capped("check", name, &format!("{outer} ) $ {inner}")).0, 1);
    }
}

#[test]
fn sizes_past_their_limits_are_refused() {
    assert_refused(
        "m.sdl",
        &" ".repeat((16 << 20) + 1),
        "file size limit of 16 MiB",
    );
    assert_refused(
        "m.sdl",
        &format!("synonym N Integer = {};", "9".repeat(100_000)),
        "limit of 64 bits",
    );
    let arrays =
        "syntype I = Integer constants 1:100000 endsyntype; newtype A Array(I, Real) endnewtype;";
    assert_refused(
        "m.sdl",
        &format!("{arrays} newtype B Array(I, A) endnewtype; newtype C Array(I, B) endnewtype;"),
        "size limit of 16 MiB",
    );
    assert_refused(
        "m.sdl",
        &format!("{arrays} process P (1000000000000, ); dcl V A; start; stop; endprocess;"),
        "size limit of 16 MiB",
    );
    let doubling = |link: fn(usize) -> String| (0..60).map(link).collect::<String>();
    assert_refused(
        "m.sdl",
        &("synonym S0 = 'ab';".to_owned()
            + &doubling(|n| format!("synonym S{} = S{n} // S{n};", n + 1))),
        "size limit of 16 MiB",
    );
    let blocks = doubling(|n| {
        format!(
            "block type T{}; block A : T{n}; block B : T{n}; endblock type;",
            n + 1
        )
    });
    assert_refused(
        "m.sdl",
        &format!("block type T0; endblock type; {blocks} block Top : T60;"),
        "expands past the limit",
    );
}

#[test]
#[ignore = "long: `.ci/run` runs it"]
fn a_fan_of_calls_ends_in_a_fault() {
    let calls: String = (0..60)
        .map(|n| {
            format!(
                "procedure F{}; start; call F{n}; call F{n}; return; endprocedure;",
                n + 1
            )
        })
        .collect();
    let (code, errors) = capped(
        "explore",
        "m.sdl",
        &format!(
            "procedure F0; start; return; endprocedure; {calls} process P; start; call F60; stop; endprocess;"
        ),
    );
    assert!(code == 1 && errors.contains("the fault `loop`"), "{errors}");
}
