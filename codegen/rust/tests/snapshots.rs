//! The generated code for each construct, and for the GSM sheets.

use sdlgen::Config;
use std::path::{Path, PathBuf};

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

#[test]
fn each_construct() {
    for kind in ["core", "system"] {
        for case in std::fs::read_dir(root().join("cases").join(kind))
            .unwrap()
            .map(|entry| entry.unwrap())
        {
            insta::assert_snapshot!(
                case.file_name().to_string_lossy().into_owned(),
                Config::new().generate([case.path()]).unwrap().code
            );
        }
    }
}

#[test]
fn gsm_functions() {
    let code = Config::new()
        .generate([root().join("sdl/sheets")])
        .unwrap()
        .code;
    let function = |name: &str| {
        let start = code[..code.find(&format!("fn {name}(")).unwrap()]
            .rfind('\n')
            .unwrap();
        let indent: String = code[start + 1..]
            .chars()
            .take_while(|character| *character == ' ')
            .collect();
        format!(
            "{}\n{indent}}}\n",
            code[start..]
                .split(&format!("\n{indent}}}\n"))
                .next()
                .unwrap()
        )
    };
    let sheets: [(&str, &[&str]); 8] = [
        ("pw1", &["pw1"]),
        (
            "pw2",
            &["pw2", "pw2_again", "pw2_after_ask_password", "pw2_return"],
        ),
        ("pw3", &["pw3"]),
        ("pw4", &["pw4"]),
        ("protected-change", &["change"]),
        ("maf14", &["maf14"]),
        ("maf15", &["maf15"]),
        (
            "groups",
            &["general_checks", "split", "ignore_groups", "change_groups"],
        ),
    ];
    for (sheet, functions) in sheets {
        insta::assert_snapshot!(
            sheet,
            functions
                .iter()
                .map(|name| function(name))
                .collect::<String>()
        );
    }
}

#[test]
fn the_order_and_place_of_files_make_no_difference() {
    let mut files = sdlgen_front::files::find(&[root().join("sdl/sheets")], &["sdl"]).unwrap();
    let code = Config::new().generate(&files).unwrap().code;
    files.reverse();
    assert!(code == Config::new().generate(&files).unwrap().code);
    assert!(!code.contains(env!("CARGO_MANIFEST_DIR")));
}

#[test]
fn only_a_change_of_meaning_changes_the_fingerprint() {
    let fingerprint = |text: &str| {
        sdlgen_front::load_texts(&[("m.sdl", text)], &Default::default())
            .unwrap()
            .fingerprint()
    };
    let plain = fingerprint("process P; dcl N Integer := 1; start; stop; endprocess;");
    assert_eq!(
        plain,
        fingerprint(
            "/* a */ PROCESS p;\n  DCL n integer:=1 comment 'b'; -- c\n start; stop; endprocess P;"
        )
    );
    assert_ne!(
        plain,
        fingerprint("process P; dcl N Integer := 2; start; stop; endprocess;")
    );
}
