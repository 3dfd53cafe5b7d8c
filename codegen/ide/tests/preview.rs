//! The request `sdlgen/draw`.

mod client;

use client::{Project, cursor, uri};
use serde_json::json;

const DOOR: &str = "signal Push, Opened;
process Door;
  procedure Unlock; start; task 'Turn the key'; return; endprocedure;
  start; nextstate Shut;
  /* Figure 2 */
  state Shut;
    input Push;
      call Unlock;
      output Opened;
      nextstate -;
endprocess;
";

/// The title, and the line of the symbol at the cursor.
fn picture(project: &mut Project, piece: &str) -> Option<(String, Option<u32>)> {
    let (position, _) = cursor(&DOOR.replacen(&piece.replace('|', ""), piece, 1));
    let document = json!({ "uri": uri(&project.path("door.sdl")) });
    let place = json!({ "textDocument": document, "position": position });
    let picture = project.client.request("sdlgen/draw", place).unwrap();
    let current = picture["svg"]
        .as_str()?
        .split_once("class=\"current\" data-line=\"");
    let line = current.map(|(_, rest)| rest.split('"').next().unwrap().parse().unwrap());
    Some((picture["title"].as_str()?.to_owned(), line))
}

#[test]
fn it_is_the_sheet_at_the_cursor_or_the_nearest() {
    let mut project = Project::new(&[("door.sdl", DOOR)]);
    for (piece, title, line) in [
        ("output Op|ened", "process Door, Figure 2", Some(9)),
        ("|      output", "process Door, Figure 2", Some(9)),
        ("output Opened;|", "process Door, Figure 2", Some(9)),
        ("/* Fig|ure", "process Door, Figure 2", None),
        ("Turn |the", "procedure Unlock", Some(3)),
        ("nextstate Sh|ut", "process Door", Some(4)),
        ("sig|nal", "process Door", None),
    ] {
        assert_eq!(
            picture(&mut project, piece),
            Some((title.into(), line)),
            "{piece}"
        );
    }
}

#[test]
fn only_a_syntax_error_in_the_file_itself_leaves_no_picture() {
    let mut project = Project::new(&[("door.sdl", DOOR), ("other.sdl", "signal Other;")]);
    project.open("other.sdl", "signal signal (");
    project.open("door.sdl", &DOOR.replace("call Unlock", "call Undeclared"));
    assert_eq!(picture(&mut project, "call Un|lock").unwrap().1, Some(8));
    project.open("door.sdl", &DOOR.replace("call Unlock", "call ("));
    assert_eq!(picture(&mut project, "out|put"), None);
    project.open("door.sdl", "signal Push;");
    assert_eq!(picture(&mut project, "Pu|sh"), None);
}
