//! Each leniency: accepted with a warning, and turned off by `--strict`.

use std::process::Command;

const IDLE: &str = "process P; start; stop; endprocess;";

/// The exit code and standard error of a command, given a folder with this model and scenario.
fn sdlgen(arguments: &[&str], asn1: &str, sdl: &str, scenario: &str) -> (i32, String) {
    let folder = tempfile::tempdir().unwrap();
    let data = format!("M DEFINITIONS ::= BEGIN\n{asn1}\nEND");
    for (name, text) in [("m.asn", &*data), ("m.sdl", sdl), ("m.scn", scenario)] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let mut command = Command::new(env!("CARGO_BIN_EXE_sdlgen"));
    command.args(arguments).current_dir(folder.path());
    let output = command.output().unwrap();
    let said = String::from_utf8(output.stderr).unwrap();
    (output.status.code().unwrap(), said)
}

fn warns(asn1: &str, sdl: &str, warning: &str) {
    let (code, said) = sdlgen(&["check", "."], asn1, sdl, "");
    assert_eq!(code, 0, "{said}");
    assert!(said.contains(warning), "{said}");
}

fn is_refused_only_if_strict(asn1: &str, sdl: &str, warning: &str) {
    warns(asn1, sdl, warning);
    let (code, said) = sdlgen(&["check", ".", "--strict"], asn1, sdl, "");
    assert_eq!(code, 1, "{said}");
}

fn runs_either_way(asn1: &str, sdl: &str, lenient: &str, strict: &str) {
    let run = ["run", ".", "--scenario", "m.scn", "--strict"];
    for (arguments, scenario) in [(&run[..4], lenient), (&run[..], strict)] {
        let (code, said) = sdlgen(arguments, asn1, sdl, scenario);
        assert_eq!(code, 0, "{said}");
    }
}

#[test]
fn equality_of_asn1_reals_is_approximate() {
    let sdl = "signal Is(Boolean);
        process P; dcl X T := 1.0; start; output Is(X = 1.000001); stop; endprocess;";
    warns("T ::= REAL", sdl, "100,000");
    runs_either_way("T ::= REAL", sdl, "< Is(true)", "< Is(false)");
}

#[test]
fn an_asn1_string_reads_past_its_length() {
    let asn1 = "T ::= SEQUENCE (SIZE (0..4)) OF INTEGER  one T ::= { 7 }";
    let sdl = "signal Is(Integer);
        process P; dcl S T := one; start; output Is(S(2)); stop; endprocess;";
    runs_either_way(asn1, sdl, "< Is(0)", "fault index");
    is_refused_only_if_strict(asn1, &sdl.replace("S(2)", "one(2)"), "past the end");
}

#[test]
fn a_misspelt_endpoint_is_the_only_agent() {
    let sdl = "system S; signal Go; channel C from env to B with Go; endchannel;
        block B; signalroute R from env to Pp with Go; connect C and R;
        process P; start; nextstate I; state I; input Go; stop; endprocess;
        endblock; endsystem;";
    is_refused_only_if_strict("", sdl, "`P` is taken for it");
}

#[test]
fn a_package_may_be_missing() {
    let sdl = format!("use Lost; system S; block B; {IDLE} endblock; endsystem;");
    is_refused_only_if_strict("", &sdl, "no package or ASN.1 module is named `Lost`");
}

#[test]
fn an_exported_procedure_may_have_no_body() {
    let sdl = IDLE.replace("start", "exported procedure Peek referenced; start");
    is_refused_only_if_strict("", &sdl, "has no body");
}

#[test]
fn a_backslash_escapes_a_quote() {
    let sdl = r"process P; start; call writeln('it\'s'); stop; endprocess;";
    is_refused_only_if_strict("", sdl, "backslash");
}

#[test]
fn an_asn1_comment_may_run_past_its_end() {
    let sdl = IDLE.replace("start", "dcl X T; start");
    is_refused_only_if_strict("-- was -- (never) used\nT ::= BOOLEAN", &sdl, "comment");
}

#[test]
fn an_asn1_name_may_be_used_without_an_import() {
    let asn1 = "U ::= BOOLEAN END N DEFINITIONS ::= BEGIN T ::= SEQUENCE { on U }";
    let sdl = IDLE.replace("start", "dcl X T; start");
    is_refused_only_if_strict(asn1, &sdl, "import");
}

#[test]
fn an_asn1_module_may_be_defined_twice() {
    is_refused_only_if_strict("END M DEFINITIONS ::= BEGIN", IDLE, "defined twice");
}
