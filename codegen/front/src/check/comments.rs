//! Finds the comment that belongs to a definition or an action.

use super::Checker;
use crate::model::Named;
use crate::source::Span;
use crate::syntax::{Rule, Tree, unquote};

impl Checker<'_> {
    /// The definition's name with its comment.
    pub fn named(&self, name: &Tree, definition: &Tree) -> Named {
        Named { text: name.text.to_string(), span: name.span, doc: self.comment(definition) }
    }

    /// The comments right above the tree, one after it on its line, and its `comment '...'`.
    pub fn comment(&self, tree: &Tree) -> String {
        let mut parts = self.comments_around(tree.span);
        parts.extend(
            tree.get(Rule::remark)
                .and_then(|remark| remark.get(Rule::string))
                .map(|string| unquote(&string.text)),
        );
        let text = parts.join("\n");
        text.lines()
            .map(|line| line.trim().replace(char::is_control, " "))
            .collect::<Vec<_>>()
            .join("\n")
            .trim()
            .to_owned()
    }

    fn comments_around(&self, span: Span) -> Vec<String> {
        let Some(file) = self.files.get(&span.file).filter(|file| !file.scanned.comments.is_empty()) else {
            return Vec::new();
        };
        let (comments, source) = (&file.scanned.comments, self.model.sources.of(span));
        let between = |from: u32, to: u32| &source.text[from as usize..to as usize];
        let mut found = Vec::new();
        let mut start = span.start;
        for above in comments[..comments.partition_point(|comment| comment.end <= span.start)].iter().rev() {
            let gap = between(above.end, start);
            if !gap.trim_start().is_empty()
                || gap.matches('\n').count() > 1
                || !between(source.line_start(above.start) as u32, above.start).trim_end().is_empty()
            {
                break;
            }
            found.push(*above);
            start = above.start;
        }
        found.reverse();
        let after = comments.get(comments.partition_point(|comment| comment.start < span.end));
        found.extend(
            after.filter(|after| between(span.end, after.start).chars().all(|c| " \t,;".contains(c))),
        );
        let text = |comment: Span| {
            let text = between(comment.start, comment.end);
            let inner = text
                .strip_prefix("/*")
                .map_or(text.trim_matches('-'), |block| block.trim_end_matches('/').trim_matches('*'));
            inner
                .lines()
                .map(|line| line.trim_start().trim_start_matches("* "))
                .collect::<Vec<_>>()
                .join("\n")
        };
        // CIF comments hold an editor's layout.
        found.into_iter().map(text).filter(|text| !text.starts_with("CIF ")).collect()
    }
}
