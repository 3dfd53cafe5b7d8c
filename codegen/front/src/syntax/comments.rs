//! Finds the comment that belongs to a definition or an action.

use super::Tree;
use crate::source::Span;

impl Tree {
    /// The comments right above the span and one after it on its line, then its `comment '...'`.
    pub(super) fn comment(&self, span: Span, remark: Option<String>) -> String {
        let mut spans = self.comments_above(span);
        spans.extend(self.comment_after(span));
        if spans.is_empty() && remark.is_none() {
            return String::new();
        }
        let texts = spans.into_iter().map(|span| inside(self.text(span)));
        // CIF comments hold an editor's layout.
        let texts = texts.filter(|text| !text.starts_with("CIF "));
        let text = texts.chain(remark).collect::<Vec<_>>().join("\n");
        let lines: Vec<_> = text.lines().map(cleaned).collect();
        lines.join("\n").trim().to_owned()
    }

    /// Each comment that starts a line, with the first line of its text.
    pub(crate) fn comment_headlines(&self) -> impl Iterator<Item = (Span, String)> {
        let comments = self.comments().iter().copied();
        comments.filter(|span| self.starts_line(*span)).map(|span| {
            let text = inside(self.text(span));
            let first_line = text.trim().lines().next().unwrap_or_default();
            (span, cleaned(first_line))
        })
    }

    /// The offset of the first token after a span, or the end of the text.
    pub(crate) fn next_token_after(&self, span: Span) -> usize {
        let blanked = &self.scanned.blanked;
        blanked.len() - blanked[span.end as usize..].trim_start().len()
    }

    fn comments_above(&self, span: Span) -> Vec<Span> {
        let comments = self.comments();
        let earlier = comments.partition_point(|comment| comment.end <= span.start);
        let mut found = Vec::new();
        let mut start = span.start;
        for above in comments[..earlier].iter().rev() {
            let gap = &self.text[above.end as usize..start as usize];
            let is_next_to_it = gap.trim_start().is_empty() && gap.matches('\n').count() <= 1;
            if !is_next_to_it || !self.starts_line(*above) {
                break;
            }
            found.push(*above);
            start = above.start;
        }
        found.reverse();
        found
    }

    pub(super) fn starts_line(&self, span: Span) -> bool {
        let is_space = |character: char| character.is_whitespace() && character != '\n';
        let before = self.text[..span.start as usize].trim_end_matches(is_space);
        before.is_empty() || before.ends_with('\n')
    }

    fn comment_after(&self, span: Span) -> Option<Span> {
        let comments = self.comments();
        let next = comments.partition_point(|comment| comment.start < span.end);
        let after = *comments.get(next)?;
        let mut gap = self.text[span.end as usize..after.start as usize].chars();
        gap.all(|character| " \t,;".contains(character))
            .then_some(after)
    }
}

fn cleaned(line: &str) -> String {
    line.trim().replace(char::is_control, " ")
}

/// A comment without its brackets and margins.
fn inside(comment: &str) -> String {
    let inner = match comment.strip_prefix("/*") {
        Some(block) => block.trim_end_matches('/').trim_matches('*'),
        None => comment.trim_matches('-'),
    };
    let lines = inner.lines();
    let lines = lines.map(|line| line.trim_start().trim_start_matches("* "));
    lines.collect::<Vec<_>>().join("\n")
}
