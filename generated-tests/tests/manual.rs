//! The examples in the manual. Its Rust runs as doctests of this crate.

use sdlgen_front::{Options, files, scenario::Reader, source::Source};
use std::path::{Path, PathBuf};

fn pages() -> (PathBuf, Vec<Source>) {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let pages = files::find(&[root.join("README.md"), root.join("docs")], &["md"])
        .unwrap()
        .iter()
        .map(|page| files::read(page).unwrap())
        .collect();
    (root, pages)
}

/// Each sheet is checked, and each scenario run on the sheet before it. A comment before a block names
/// the file that it shows.
#[test]
fn sheets_are_accepted_and_scenarios_pass() {
    let (root, pages) = pages();
    let mut scenarios = 0;
    for page in pages {
        let parts = page.text.split("```").collect::<Vec<_>>();
        let mut data = Vec::new();
        let mut model = None;
        let mut options = Options::default();
        if page.text.contains(".heap_above(256).object_sets(true)") {
            options.heap_above = Some(256);
            options.has_object_sets = true;
        }
        for (before, block) in parts
            .chunks_exact(2)
            .map(|pair| (pair[0].lines().last().unwrap_or(""), pair[1]))
        {
            let (language, text) = block.split_once('\n').unwrap();
            if let Some(file) = before
                .strip_prefix("<!-- file: ")
                .and_then(|rest| rest.strip_suffix(" -->"))
            {
                assert_eq!(
                    files::read(&root.join(file)).unwrap().text,
                    text,
                    "{} does not show {file} as it is",
                    page.path
                );
            }
            match language {
                "toml" => assert!(
                    files::read(&root.join("sdlgen.toml"))
                        .unwrap()
                        .text
                        .contains(text)
                ),
                "asn1" => data.push(("data.asn", text)),
                "sdl" => {
                    model = Some(
                        sdlgen_front::load_texts(
                            &[&data[..], &[("model.sdl", text)]].concat(),
                            &options,
                        )
                        .unwrap(),
                    )
                }
                "scn" => {
                    let program = &model.as_ref().unwrap().program;
                    assert_eq!(
                        sdlgen_sim::check(
                            program,
                            &Reader::new(program)
                                .read(Source::new(&page.path, text))
                                .unwrap()
                        )
                        .mismatch,
                        None
                    );
                    scenarios += 1;
                }
                _ => {}
            }
        }
    }
    assert!(scenarios >= 6);
}

/// The anchor that GitHub gives each heading of a page.
fn anchors(page: &str) -> Vec<String> {
    let anchor = |heading: &str| {
        let mut words = heading.trim_start_matches('#').trim().to_lowercase();
        words.retain(|character| character.is_alphanumeric() || " -_".contains(character));
        words.replace(' ', "-")
    };
    page.lines()
        .filter(|line| line.starts_with('#'))
        .map(anchor)
        .collect()
}

#[test]
fn links_lead_somewhere() {
    for page in pages().1 {
        let links = page.text.split("](").skip(1);
        let links = links.filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.starts_with("https:")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let path = match file {
                "" => PathBuf::from(&page.path),
                _ => Path::new(&page.path).with_file_name(file),
            };
            assert!(path.exists(), "{}: {link}", page.path);
            if !anchor.is_empty() {
                let known = anchors(&files::read(&path).unwrap().text);
                assert!(known.contains(&anchor.to_owned()), "{}: {link}", page.path);
            }
        }
    }
}
