//! `fmt`, `lsp` and `sdlgen.toml` on the command line.

mod sandbox;

use sandbox::Sandbox;

#[test]
fn fmt_takes_each_file_by_itself_and_leaves_a_broken_one() {
    let files = [
        ("a.sdl", "SIGNAL A;"),
        ("b.pr", "SIGNAL A B;"),
        ("c.sdl", "SIGNAL A;"),
        ("d.asn", "no  module"),
    ];
    let sandbox = Sandbox::with(&files);
    let (code, listed, _) = sandbox.run("fmt --check a.sdl c.sdl d.asn");
    assert_eq!(
        (code, &*listed, &*sandbox.read("a.sdl")),
        (1, "a.sdl\nc.sdl\n", "SIGNAL A;")
    );
    let (code, _, said) = sandbox.run("fmt .");
    assert!(code == 1 && said.contains("b.pr:1:10"), "{said}");
    assert_eq!(
        files.map(|(name, _)| sandbox.read(name)),
        ["signal A;\n", "SIGNAL A B;", "signal A;\n", "no  module"]
    );
    assert_eq!(sandbox.run("fmt --check a.sdl c.sdl").0, 0);
    assert_eq!(sandbox.run("fmt none.sdl").0, 2);
}

const PROJECT: &str = "
[[model]]
name = 'short'
paths = ['signals.sdl', 'p.sdl']
string-capacity = 2
[[model]]
name = 'other'
paths = ['signals.sdl', 'q.sdl']
strict = true
";

fn project() -> Sandbox {
    Sandbox::with(&[
        ("sdlgen.toml", PROJECT),
        ("signals.sdl", "signal Say(Charstring);"),
        (
            "p.sdl",
            "process P; start; output Say('long'); stop; endprocess;",
        ),
        (
            "q.sdl",
            "process P; start; output Say(‘curl’); stop; endprocess;",
        ),
    ])
}

#[test]
fn a_project_file_gives_the_options_and_flags_override_them() {
    let sandbox = project();
    for (line, wanted) in [
        ("check p.sdl", 1),
        ("check p.sdl --string-capacity 4", 0),
        ("check q.sdl", 1),
        ("check q.sdl --no-strict", 0),
        ("check . --string-capacity 4", 1),
        ("check sdlgen.toml --string-capacity 4 --no-strict", 0),
        ("build . --no-strict", 2),
        ("build . --no-strict --model other", 0),
        ("build signals.sdl p.sdl", 1),
        ("check . --model none", 2),
    ] {
        let (code, _, said) = sandbox.run(line);
        assert_eq!(code, wanted, "{line}: {said}");
    }
}

#[test]
fn a_mistake_in_the_project_file_has_its_place() {
    let sandbox = project();
    sandbox.write(
        "sdlgen.toml",
        PROJECT.replace("strict", "strikt").as_bytes(),
    );
    let (code, _, said) = sandbox.run("check p.sdl");
    assert!(code == 1 && said.contains("sdlgen.toml:9:1"), "{said}");
}

#[test]
fn lsp_exits_with_0_only_after_shutdown() {
    let framed = |body: &str| format!("Content-Length: {}\r\n\r\n{body}", body.len());
    let begin = framed(r#"{"id":1,"method":"initialize","params":{}}"#);
    let shutdown = framed(r#"{"id":2,"method":"shutdown"}"#);
    let exit = framed(r#"{"method":"exit"}"#);
    let sandbox = Sandbox::with(&[]);
    let (code, answers, _) = sandbox.typing("lsp", &format!("{begin}{shutdown}{exit}"));
    assert!(code == 0 && answers.contains("renameProvider"), "{answers}");
    assert_eq!(
        sandbox.typing("lsp --stdio", &format!("{begin}{exit}")).0,
        1
    );
}

#[test]
fn text_pasted_from_a_standard_runs_with_a_warning_for_each_character() {
    let sheet = "signal Go(Integer), Is(Boolean, Charstring, Octet);
process P; dcl N Integer; start; nextstate ‘0 Idle’; state ‘0 Idle’;
input Go(N); output Is(N – 1 ≤ 3 and N ≥ –2 and N ≠ 0, “the user’s”, ‘0A’H); nextstate –; endprocess;";
    let sandbox = Sandbox::with(&[
        ("a.sdl", sheet),
        ("a.scn", "> Go(–1)\n< Is(true, ‘the user’s’, 10)\n"),
    ]);
    let (code, _, said) = sandbox.run("run a.sdl --scenario a.scn --message-format short");
    assert_eq!(
        (code, said.matches("warning: typographic").count()),
        (0, 12),
        "{said}"
    );
    assert_eq!(sandbox.run("check a.sdl --strict").0, 1);
}

#[test]
fn each_option_of_embedding_has_its_flag() {
    let common = "package Common; newtype Hue literals red, green; endnewtype; endpackage;";
    let sheet = "use Common; newtype Parcel endnewtype; newtype Pin struct N Integer; endnewtype;
signal Put(Parcel, Hue, Pin, Charstring); process P; start; nextstate I; state I; input Put; task 'N + 1'; stop; endprocess;";
    let sandbox = Sandbox::with(&[("common.sdl", common), ("a.sdl", sheet)]);
    let mut command = sandbox.command("build . --heap --secret Pin --extern-sort Parcel=my::Parcel --extern-package Common=my::common");
    let output = command
        .args([
            "--type-attribute",
            "Pin=#[derive(Hash)]",
            "--rename",
            "N + 1=next_one",
        ])
        .output()
        .unwrap();
    let code = String::from_utf8(output.stdout).unwrap();
    for part in [
        "rt::HeapText",
        "SECRET",
        "my::Parcel",
        "my::common",
        "#[derive(Hash)]",
        "fn next_one",
    ] {
        assert!(
            code.contains(part),
            "{part}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
    }
}
