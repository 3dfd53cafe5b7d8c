//! What `draw` marks in the sheets.

mod sandbox;

use sandbox::Sandbox;

const NEW: &str = "signal Dial, Busy, Ring, Tone(Integer);
process Line;
  timer Guard := 20;
  start; nextstate Idle;
  state Idle;
    input Dial;
      output Tone(2);
      set(Guard);
      nextstate Waiting;
  state Waiting;
    input Guard; nextstate Idle;
    input Busy; output Ring; nextstate Idle;
endprocess;";

/// The first line of each symbol that is marked as a finding.
fn marked(svg: &str) -> Vec<&str> {
    let symbols = svg
        .lines()
        .filter(|line| line.contains("class=\"finding\""));
    symbols
        .filter_map(|line| line.split("</text>").next()?.rsplit('>').next())
        .collect()
}

fn assert_findings_link_to_symbols(page: &str) {
    let findings = page.split_once("<article").unwrap().1;
    let findings = findings.split_once("</article>").unwrap().0;
    let links = findings.split("href=\"#").skip(1);
    let links = Vec::from_iter(links.map(|rest| rest.split('"').next().unwrap()));
    assert!(!links.is_empty());
    for link in links {
        assert_eq!(
            page.matches(&format!(" id=\"{link}\"")).count(),
            1,
            "{link}"
        );
    }
}

#[test]
fn what_differs_from_another_release_is_marked_and_listed() {
    let old = NEW.replace("Tone(2)", "Tone(1)");
    let sandbox = Sandbox::with(&[("new.sdl", NEW), ("old.sdl", &old)]);
    assert_eq!(sandbox.run("draw new.sdl --with old.sdl -o drawn").0, 0);
    assert_eq!(marked(&sandbox.read("drawn/process-line.svg")), ["Tone(2)"]);
    let page = sandbox.read("drawn/index.html");
    assert!(page.contains("1 difference found") && page.contains("&#62; Dial\n"));
    assert!(page.contains("<span data-line=\"7\" class=\"finding\">"));
    assert_findings_link_to_symbols(&page);

    assert_eq!(sandbox.run("draw new.sdl --with new.sdl -o drawn").0, 0);
    assert_eq!(marked(&sandbox.read("drawn/process-line.svg")), [""; 0]);
    assert!(sandbox.read("drawn/index.html").contains("no difference"));
    assert_eq!(sandbox.run("draw new.sdl --max-states 5 -o drawn").0, 2);
}

#[test]
fn the_changes_that_scenarios_miss_are_marked_and_listed() {
    let scenario = "> Dial\n< Tone(2)\n> Busy\n< Ring\nstate Line = Idle";
    let sandbox = Sandbox::with(&[("new.sdl", NEW), ("a.scn", scenario)]);
    assert_eq!(
        sandbox
            .run("draw new.sdl --scenario a.scn --mutants -o drawn")
            .0,
        0
    );
    let svg = sandbox.read("drawn/process-line.svg");
    let marked = marked(&svg);
    assert!(
        marked.contains(&"set(Guard)") && !marked.contains(&"Ring"),
        "{marked:?}"
    );
    let (_, listed, _) = sandbox.run("run new.sdl --scenario a.scn --mutants");
    let page = sandbox.read("drawn/index.html");
    assert_eq!(
        page.matches("<li>not noticed").count(),
        listed.matches("not noticed").count()
    );
    assert_findings_link_to_symbols(&page);
}

#[test]
fn watching_ends_at_once_if_there_is_nothing_to_watch() {
    let sandbox = Sandbox::with(&[]);
    assert_eq!(sandbox.run("draw missing.sdl --watch -o drawn").0, 2);
}
