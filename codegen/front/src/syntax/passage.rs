//! Text that is assembled from tokens and stretches of other text, each with its origin.

use super::outline::Outline;
use crate::origins::{Origin, Origins};
use crate::source::Span;
use std::ops::Range;

#[derive(Clone)]
pub(super) struct Token {
    pub text: String,
    pub origin: Origin,
    /// White space or a comment stands before it.
    pub is_spaced: bool,
}

impl Token {
    pub fn is(&self, word: &str) -> bool {
        self.text.eq_ignore_ascii_case(word)
    }

    /// Whether it could run together with a token that it was not written next to.
    fn may_fuse(&self) -> bool {
        !["(", ")", ",", ";"].contains(&&*self.text)
    }
}

#[derive(Default)]
pub(super) struct Passage {
    pub text: String,
    pub origins: Origins,
}

impl Passage {
    pub fn of_file(text: &str, file: u32) -> Self {
        let mut origins = Origins::default();
        origins.push(0, Origin::plain(Span::new(file, 0..text.len())));
        let text = text.to_owned();
        Self { text, origins }
    }

    /// The grammar reads just these tokens from it again.
    pub fn of_tokens(tokens: &[Token]) -> Self {
        let mut passage = Self::default();
        let mut previous: Option<&Token> = None;
        for token in tokens {
            let is_apart = |before: &Token| {
                let is_neighbour = before.origin.written.end == token.origin.written.start;
                token.is_spaced || !is_neighbour && before.may_fuse() && token.may_fuse()
            };
            if previous.is_some_and(is_apart) {
                passage.text.push(' ');
            }
            passage.origins.push(passage.text.len(), token.origin);
            passage.text += &token.text;
            previous = Some(token);
        }
        passage
    }

    pub fn copy(&mut self, from: &Self, stretch: Range<usize>) {
        if stretch.is_empty() {
            return;
        }
        for (start, origin) in from.origins.within(stretch.clone()) {
            self.origins.push(self.text.len() + start, origin);
        }
        self.text += &from.text[stretch];
    }

    pub fn origin(&self, stretch: Range<usize>) -> Origin {
        let origin = self.origins.of(stretch);
        origin.unwrap_or(Origin::plain(Span::default()))
    }

    /// Those of a stretch. The outline is this passage's.
    pub fn tokens(&self, outline: &Outline<'_>, stretch: Range<usize>) -> Vec<Token> {
        let mut end = stretch.start;
        let token = |bytes: Range<usize>| Token {
            text: self.text[bytes.clone()].to_owned(),
            origin: self.origin(bytes.clone()),
            is_spaced: std::mem::replace(&mut end, bytes.end) < bytes.start,
        };
        outline.tokens(stretch).into_iter().map(token).collect()
    }
}
