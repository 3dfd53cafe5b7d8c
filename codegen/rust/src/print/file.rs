//! The text of a file, with what `prettyplease` cannot write: comments, blank lines and macros.

use super::bodies::COMMENT;
use super::comments::visible;
use super::items::{Deferred, MACRO, items};
use super::leaves::DOLLAR;
use crate::ir::Item;

const ITEM_OPENINGS: [&str; 8] = [
    "///", "#[", "pub", "fn ", "impl", "struct ", "enum ", "mod ",
];

/// `heading` has the lines of the comment at its top.
pub fn file(heading: &[String], content: &[Item]) -> Result<String, String> {
    let mut deferred = Deferred::default();
    let tree = syn::File {
        shebang: None,
        frontmatter: None,
        attrs: Vec::new(),
        items: items(content, &mut deferred).map_err(|error| error.to_string())?,
    };
    let mut text = String::new();
    for line in heading {
        text.extend(["// ", &visible(line), "\n"]);
    }
    text.push('\n');
    add_lines(&prettyplease::unparse(&tree), &deferred, &mut text);
    Ok(text)
}

/// The entry whose position stands between two texts, if a line is just that.
fn marked<'e, T>(line: &str, before: &[&str], after: &str, entries: &'e [T]) -> Option<&'e T> {
    let rest = before
        .iter()
        .try_fold(line, |rest, part| rest.strip_prefix(part))?;
    entries.get(rest.strip_suffix(after)?.parse::<usize>().ok()?)
}

fn add_lines(code: &str, deferred: &Deferred, text: &mut String) {
    let mut item_ended = None;
    let mut is_in_macro = false;
    let mut lines = code.lines();
    while let Some(line) = lines.next() {
        let content = line.trim_ascii_start();
        let indent = &line[..line.len() - content.len()];
        let opens_item = || ITEM_OPENINGS.iter().any(|start| content.starts_with(start));
        if item_ended == Some(indent.len()) && opens_item() {
            text.push('\n');
        }
        let is_doc = content.starts_with("///");
        let ends_item = content == "}" || content.ends_with([';', '}']) && indent.len() <= 4;
        item_ended = (ends_item && !is_doc).then_some(indent.len());
        is_in_macro &= !indent.is_empty();
        if let Some(comment) = marked(content, &[COMMENT, "("], ");", &deferred.comments) {
            text.push_str(format!("{indent}// {}", visible(comment)).trim_end());
        } else if let Some(heading) = marked(line, &["mod ", MACRO], " {", &deferred.macros) {
            text.push_str(&heading.join("\n"));
            lines.next();
            is_in_macro = true;
        } else if is_in_macro && !is_doc {
            text.push_str(&line.replace(DOLLAR, "$"));
        } else {
            text.push_str(line);
        }
        text.push('\n');
    }
}
