//! The formatter and the server on every case, and on those under `MORE_CASES`.

mod client;

use client::Client;
use sdlgen_front::source::Source;
use sdlgen_front::{Options, files, load_texts};
use sdlgen_ide::format::format_text;
use serde_json::json;
use std::path::{Path, PathBuf};

fn all_files(extensions: &[&str]) -> Vec<PathBuf> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let mut folders = vec![root.join("cases")];
    folders.extend(std::env::var_os("MORE_CASES").map(|name| root.join(name)));
    let paths = files::find(&folders, extensions).unwrap();
    paths
        .iter()
        .map(|path| path.canonicalize().unwrap())
        .collect()
}

/// Words, strings, comments and other characters, split without the compiler's help.
fn pieces(text: &str) -> Vec<String> {
    let is_word = |character: char| character.is_alphanumeric() || character == '_';
    let mut pieces = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let end = |from: usize, mark: &str| {
            rest[from..]
                .find(mark)
                .map_or(rest.len(), |at| from + at + mark.len())
        };
        let length = match first {
            '/' if rest.starts_with("/*") => end(2, "*/"),
            '-' if rest.starts_with("--") => end(2, "\n"),
            '\\' if rest[1..].starts_with(['\'', '"']) => 2,
            '\'' | '"' => {
                let mut quotes = rest.match_indices(first).skip(1);
                let closing = quotes.find(|(at, _)| !rest[..*at].ends_with('\\'));
                closing.map_or(rest.len(), |(at, _)| at + 1)
            }
            _ if is_word(first) => rest
                .find(|character| !is_word(character))
                .unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        let piece = rest[..length].trim_end();
        pieces.push(if is_word(first) {
            piece.to_lowercase()
        } else {
            piece.into()
        });
        rest = rest[length..].trim_start();
    }
    pieces
}

#[test]
#[ignore = "long: `.ci/run` runs it"]
fn formatting_keeps_all_tokens_and_comments_and_then_changes_nothing() {
    let mut count = 0;
    for path in all_files(&["sdl", "pr"]) {
        let Source { path, text, .. } = files::read(&path).unwrap();
        let formatted = format_text(&path, &text, false);
        if formatted
            .as_ref()
            .is_err_and(|report| report.render(false).contains("cannot be laid out"))
        {
            assert!(path.contains("macros"), "{path} is refused");
            continue;
        }
        let Ok(once) = formatted else {
            let report = load_texts(&[(&path, &text)], &Options::default()).err();
            let said = report
                .map(|report| report.render(false))
                .unwrap_or_default();
            let is_syntax = [
                "expected",
                "does not support",
                "unknown keyword",
                "never closed",
                "limit",
                "not expect",
            ];
            assert!(
                is_syntax.iter().any(|words| said.contains(words)),
                "{path} is refused"
            );
            continue;
        };
        assert!(pieces(&once) == pieces(&text), "{path} has changed");
        assert!(
            format_text(&path, &once, false).unwrap() == once,
            "{path} changes again"
        );
        count += 1;
    }
    assert!(count > 100, "{count}");
}

/// Each text is cut short, or loses a stretch, at places that its length chooses.
#[test]
#[ignore = "long: `.ci/run` runs it"]
fn no_broken_text_gets_an_internal_error() {
    let rounds: usize = std::env::var("ROUNDS").map_or(1, |count| count.parse().unwrap());
    for path in all_files(&["sdl", "pr", "asn", "scn"]) {
        let text = files::read(&path).unwrap().text;
        if text.len() > 2500 || text.is_empty() {
            continue;
        }
        let mut client = Client::new();
        for round in 0..rounds {
            let seed = (text.len() + round).wrapping_mul(2_654_435_761) >> 7;
            let start = text.floor_char_boundary(seed % text.len());
            let end = text.floor_char_boundary(start + [1, 9, 60, 9000][seed / 7 % 4]);
            let line = text[..start].matches('\n').count();
            let character = text[..start]
                .rsplit('\n')
                .next()
                .unwrap()
                .encode_utf16()
                .count();
            client.open(&path, &format!("{}{}", &text[..start], &text[end..]));
            let place = json!({ "line": line, "character": character });
            for method in [
                "completion",
                "hover",
                "semanticTokens/full",
                "documentSymbol",
                "formatting",
            ] {
                let more =
                    json!({ "position": place, "options": { "tabSize": 2, "insertSpaces": true } });
                let answer = client.try_ask(method, &path, more);
                assert!(
                    answer.is_ok(),
                    "{method} in {} at {start}: {answer:?}",
                    path.display()
                );
            }
        }
    }
}
