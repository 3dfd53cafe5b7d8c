//! `select if (condition); ... endselect;`: finds each, and hides what is not selected.

use super::words::{self, after_statement, begins, span_of};
use crate::source::{Source, Span};

/// One that no other holds, or only those that are decided.
pub(crate) struct Selection {
    /// Up to the `;` after the condition.
    pub heading: Span,
    condition: Span,
    ending: Span,
}

/// The selections that are still to be decided, in order. One without its end is left to the grammar.
pub(crate) fn selections(sources: &[Source], has_escapes: bool) -> Vec<Selection> {
    let mut found = Vec::new();
    let candidates = sources
        .iter()
        .enumerate()
        .filter(|(_, own)| words::mentions(own, "endselect"));
    for (file, source) in candidates {
        let tokens = words::tokens(source, file, has_escapes);
        let mut open = Vec::new();
        for at in 0..tokens.len() {
            let statement = || &tokens[at..after_statement(&tokens, at)];
            if begins(&tokens, at, "select") && tokens.get(at + 1).is_some_and(|own| own.is("if")) {
                open.push(statement());
            } else if begins(&tokens, at, "endselect")
                && let Some(heading @ [_, _, condition @ .., _]) = open.pop()
                && open.is_empty()
            {
                found.push(Selection {
                    heading: span_of(heading),
                    condition: if condition.is_empty() {
                        span_of(heading)
                    } else {
                        span_of(condition)
                    },
                    ending: span_of(statement()),
                });
            }
        }
    }
    found
}

impl Selection {
    /// The name of the synonym that [`as_synonyms`] makes of the selection at this position.
    pub fn synonym(position: usize) -> String {
        format!("select_if_{position}_")
    }

    pub fn decide(&self, sources: &mut [Source], is_selected: bool) {
        let source = &mut sources[self.heading.file as usize];
        if is_selected {
            source.hide(self.heading);
            source.hide(self.ending);
        } else {
            source.hide(self.heading.to(self.ending));
        }
    }
}

/// The files with a synonym of its condition in the place of each selection.
pub(crate) fn as_synonyms(sources: &[Source], selections: &[Selection]) -> Vec<Source> {
    let rewritten = |(file, source): (usize, &Source)| {
        let visible = source.visible_text();
        let mut text = String::new();
        let mut copied = 0;
        for (position, own) in selections
            .iter()
            .enumerate()
            .filter(|(_, own)| own.heading.file as usize == file)
        {
            text += &visible[copied..own.heading.start as usize];
            let name = Selection::synonym(position);
            text += &format!(
                "synonym {name} Boolean = {};",
                &visible[own.condition.range()]
            );
            copied = own.ending.end as usize;
        }
        Source::new(&source.path, &(text + &visible[copied..]))
    };
    sources.iter().enumerate().map(rewritten).collect()
}
