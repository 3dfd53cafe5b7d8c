use super::*;

fn formatted(text: &str) -> String {
    let once = format_text("a.sdl", text, false)
        .unwrap_or_else(|report| panic!("{}", report.render(false)));
    assert_eq!(format_text("a.sdl", &once, false).unwrap(), once);
    once
}

#[test]
fn each_action_has_its_line_unless_it_is_the_only_one() {
    let text = "PROCESS P;DCL N Integer:=-1;START;NEXTSTATE Idle;STATE Idle;INPUT Go ( N );
        DECISION N;(0 : 3,> 7):ELSE:Again:TASK N:=N- -1,S ! F( 1 ):=(.1,.);JOIN Again;ENDDECISION;
        NEXTSTATE - ;ENDSTATE;ENDPROCESS;";
    let wanted = "\
process P;
  dcl N Integer := -1;
  start; nextstate Idle;
  state Idle;
    input Go(N);
      decision N;
        (0:3, > 7):
        else:
          Again: task N := N - -1, S!F(1) := (. 1, .);
          join Again;
      enddecision;
      nextstate -;
  endstate;
endprocess;
";
    assert_eq!(formatted(text), wanted);
}

#[test]
fn a_name_that_is_spelt_as_a_keyword_keeps_its_letters() {
    let text = "PROCEDURE Task; FPAR IN / OUT State Input; START; RETURN State AND /* so */ THEN TRUE; ENDPROCEDURE;";
    let wanted = "procedure Task;\n  fpar in/out State Input;\n  start;\n    return State and /* so */ then TRUE;\nendprocedure;\n";
    assert_eq!(formatted(text), wanted);
}

#[test]
fn comments_stay_beside_or_above_what_they_were() {
    let text =
        "/* CIF A\n   b */ signal A, -- first  \n B; /* both */ signal C;\n\n\n\n      -- last\n";
    let wanted = "/* CIF A\n   b */ signal A, -- first\n  B; /* both */\nsignal C;\n\n-- last\n";
    assert_eq!(formatted(text), wanted);
}

#[test]
fn a_long_list_is_broken_and_a_broken_one_stays_so() {
    let names: Vec<String> = (0..40).map(|number| format!("Name_{number}")).collect();
    let long = formatted(&format!(
        "newtype N literals {}; endnewtype;",
        names.join(",")
    ));
    assert!(
        long.lines().all(|line| line.len() <= 120) && long.ends_with(";\nendnewtype;\n"),
        "{long}"
    );
    assert_eq!(formatted("signal A,\nB;"), "signal A,\n  B;\n");
}

#[test]
fn macros_and_select_are_laid_out_as_written() {
    let text = "MACRODEFINITION M; FPAR A; TASK X%A:=1; ENDMACRO;macrodefinition Half; (1): stop;  ENDMACRO;
        SELECT IF (true);process P;start;MACRO M(a);stop;endprocess;ENDSELECT;";
    let wanted = "\
macrodefinition M;
  fpar A;
  task X%A := 1;
endmacro;
macrodefinition Half;
  (1): stop;
endmacro;
select if (true);
  process P;
    start;
      macro M(a);
      stop;
  endprocess;
endselect;
";
    assert_eq!(formatted(text), wanted);
}

#[test]
fn line_ends_and_the_insides_of_strings_stay() {
    let text = "\u{feff}SYNONYM S = 'a\u{a0}\r\n b' // ‘c’;SIGNAL A;\r\n\u{1a}";
    let wanted = "\u{feff}synonym S = 'a\u{a0}\r\n b' // ‘c’;\r\nsignal A;\r\n\u{1a}";
    assert_eq!(formatted(text), wanted);
}

#[test]
fn each_encoding_stays() {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    type Encoding<'e> = &'e dyn Fn(&str) -> Vec<u8>;
    let encodings: [Encoding<'_>; 4] = [
        &|text| text.chars().map(|character| character as u8).collect(),
        &|text| format!("\u{feff}{text}").into_bytes(),
        &|text| utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
        &|text| utf16(text, u16::to_be_bytes),
    ];
    for encoded in encodings {
        let formatted = format_bytes("a.sdl", &encoded("SIGNAL  Tür;"), false).unwrap();
        assert_eq!(formatted, encoded("signal Tür;\n"));
    }
}

#[test]
fn bytes_that_would_be_lost_are_refused() {
    let report = format_bytes("a.sdl", b"\xef\xbb\xbfSIGNAL A; -- \xff", false).unwrap_err();
    assert!(report.render(false).contains("would be lost"));
}
