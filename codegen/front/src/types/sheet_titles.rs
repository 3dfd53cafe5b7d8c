//! Finds the comments that begin a drawn page and give its title.

use crate::program::{Sheet, Title};
use crate::source::Span;
use crate::syntax::Tree;
use std::collections::HashSet;

/// Gives each title of a file to its sheet. `sheets` are that file's.
pub(super) fn add_titles(tree: &Tree, sheets: &mut [Sheet]) {
    let mut headlines = HashSet::new();
    for (span, headline) in tree.comment_headlines() {
        let Some(text) = title_in(&headline) else {
            continue;
        };
        let Some(sheet) = sheet_of(tree, span, sheets) else {
            continue;
        };
        let text = text.to_owned();
        sheet.titles.push(Title { text, span });
        headlines.insert(headline);
    }
    // A title is not drawn a second time as a comment.
    let remove_titles = |comment: &mut String| {
        let kept = comment.lines().filter(|line| !headlines.contains(*line));
        *comment = Vec::from_iter(kept).join("\n").trim().to_owned();
    };
    for sheet in sheets.iter_mut().filter(|sheet| !sheet.titles.is_empty()) {
        remove_titles(&mut sheet.name.doc);
        sheet.visit_symbols(|symbol| remove_titles(&mut symbol.comment));
    }
}

/// The sheet that directly follows a comment, or else the innermost one around it.
fn sheet_of<'s>(tree: &Tree, comment: Span, sheets: &'s mut [Sheet]) -> Option<&'s mut Sheet> {
    let next_token = tree.next_token_after(comment);
    let is_around = |sheet: &&mut Sheet| sheet.span.range().contains(&next_token);
    let around = sheets.iter_mut().filter(is_around);
    around.max_by_key(|sheet| sheet.span.start)
}

/// What follows `Sheet:`, or the whole of a figure's caption.
fn title_in(line: &str) -> Option<&str> {
    if let Some(title) = after_word(line, "sheet:") {
        return Some(title).filter(|title| !title.is_empty());
    }
    let rest = after_word(line, "figure ").or_else(|| after_word(line, "fig."))?;
    let (number, after_number) = rest.split_once(' ').unwrap_or((rest, ""));
    let is_number = number.contains(|character: char| character.is_ascii_digit());
    // "Figure 3 shows that ..." is a sentence, and no caption.
    let is_caption = number.ends_with(':')
        || after_number.is_empty()
        || after_number.starts_with(['(', ':', '-', '–', '—', '/'])
        || after_word(after_number, "sheet ").is_some();
    (is_number && is_caption).then_some(line)
}

fn after_word<'t>(text: &'t str, word: &str) -> Option<&'t str> {
    let (start, rest) = text.split_at_checked(word.len())?;
    start.eq_ignore_ascii_case(word).then(|| rest.trim())
}

#[cfg(test)]
mod tests {
    use super::title_in;

    #[test]
    fn a_caption_is_a_title_and_a_sentence_is_none() {
        for caption in [
            "Figure B.7 (2 of 10)",
            "FIGURE B-7/Q.921 (sheet 2 of 10)",
            "Figure 3.2: PW2; Check of password input",
            "Figure C4.1 – Disconnected state",
            "Figure 2.1 sheet 3",
            "Fig. 5",
        ] {
            assert_eq!(title_in(caption), Some(caption));
        }
        assert_eq!(title_in("sheet: Error handling"), Some("Error handling"));
        for remark in [
            "Figure 3 shows no such branch",
            "Figure 3, note 2",
            "Figure out the route",
            "Figure",
            "Sheet:",
            "Füße",
        ] {
            assert_eq!(title_in(remark), None, "{remark}");
        }
    }
}
