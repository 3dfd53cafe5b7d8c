//! Writes tokens and comments with the white space between them.
//!
//! Statements are laid out anew. Inside one, the writer's line breaks stay, and a long line gets more.

use sdlgen_front::source::Span;
use sdlgen_front::syntax::Tree;
use sdlgen_front::syntax::ast::{Gap, Token, TokenKind};

const INDENT: &str = "  ";
/// An action stays on the line of its heading if that line is at most this long.
const SHORT_LINE: usize = 100;
const LONG_LINE: usize = 120;

/// The file's original text. Tokens are copied from it, because the tree's text has normalised line ends and
/// spaces.
struct Original<'t> {
    text: &'t str,
    /// The offset in the original of each offset in the tree's text.
    offsets: Vec<u32>,
    line_end: &'static str,
}

impl<'t> Original<'t> {
    fn new(text: &'t str, plain: &str) -> Self {
        let mut at = text.len() - text.trim_start_matches('\u{feff}').len();
        let mut offsets = Vec::with_capacity(plain.len() + 1);
        for character in plain.chars() {
            offsets.extend(std::iter::repeat_n(at as u32, character.len_utf8()));
            at += match text[at..].starts_with("\r\n") {
                true => 2,
                false => text[at..].chars().next().map_or(0, char::len_utf8),
            };
        }
        offsets.push(at as u32);
        let first_break = text.find(['\r', '\n']).map_or("", |at| &text[at..]);
        let mut line_ends = ["\r\n", "\r"].into_iter();
        let line_end = line_ends
            .find(|end| first_break.starts_with(end))
            .unwrap_or("\n");
        Self {
            text,
            offsets,
            line_end,
        }
    }

    fn of(&self, span: Span) -> &'t str {
        let [start, end] =
            [span.start, span.end].map(|offset| self.offsets[offset as usize] as usize);
        &self.text[start..end]
    }

    /// The byte order mark at the start and the DOS end-of-file mark at the end, if present.
    fn margins(&self) -> [&'t str; 2] {
        let end = self.offsets[self.offsets.len() - 1];
        [
            &self.text[..self.offsets[0] as usize],
            &self.text[end as usize..],
        ]
    }
}

struct Printer<'t> {
    plain: &'t str,
    original: Original<'t>,
    /// The comments that are not written yet.
    comments: &'t [Span],
    out: String,
    /// How far the tree's text has been written.
    done: usize,
    column: usize,
    /// The indentation of the current line.
    depth: usize,
    /// Whether the current line continues a statement from the line above.
    is_wrapped: bool,
    /// Where in the tree's text the last line break fell.
    last_break: usize,
    /// For each open bracket, the depth of its line.
    brackets: Vec<usize>,
}

pub(super) fn print(tree: &Tree, plain: &str, original: &str) -> String {
    let mut printer = Printer {
        plain,
        original: Original::new(original, plain),
        comments: tree.comments(),
        out: String::new(),
        done: 0,
        column: 0,
        depth: 0,
        is_wrapped: false,
        last_break: 0,
        brackets: Vec::new(),
    };
    let tokens = tree.layout();
    for position in 0..tokens.len() {
        printer.token(&tokens[position..]);
    }
    printer.comments_before(plain.len(), 0);
    let [before, after] = printer.original.margins();
    [before, &printer.out, printer.original.line_end, after].concat()
}

impl Printer<'_> {
    fn breaks_before(&self, offset: u32) -> usize {
        self.plain[self.done..offset as usize].matches('\n').count()
    }

    fn write(&mut self, span: Span, text: &str) {
        self.out += text;
        self.done = span.end as usize;
        match text.rfind(['\r', '\n']) {
            Some(at) => {
                self.column = text[at + 1..].chars().count();
                self.last_break = self.done;
            }
            None => self.column += text.chars().count(),
        }
    }

    fn space(&mut self) {
        self.out.push(' ');
        self.column += 1;
    }

    /// Starts a new line for the token at an offset, keeping at most one empty line before it.
    fn line(&mut self, offset: u32, depth: usize) {
        if !self.out.is_empty() {
            let count = self.breaks_before(offset).clamp(1, 2);
            self.out += &self.original.line_end.repeat(count);
        }
        self.out += &INDENT.repeat(depth);
        self.column = INDENT.len() * depth;
        self.depth = depth;
        self.last_break = offset as usize;
    }

    /// Writes the comments before an offset. If there are any, returns whether the last one started its line.
    fn comments_before(&mut self, offset: usize, depth: usize) -> Option<bool> {
        let mut leads_line = None;
        while let [comment, later @ ..] = self.comments
            && (comment.start as usize) < offset
        {
            self.comments = later;
            // This comment lay inside text that the grammar skips, and was written with it.
            if (comment.start as usize) < self.done {
                continue;
            }
            let begins_line = self.out.is_empty() || self.breaks_before(comment.start) > 0;
            match begins_line {
                true => self.line(comment.start, depth),
                false => self.space(),
            }
            self.write(*comment, self.original.of(*comment).trim_end());
            leads_line = Some(begins_line || leads_line == Some(true));
        }
        leads_line
    }

    /// Whether the source has a line break between two tokens that the formatter keeps.
    fn is_broken(&self, end: usize, next: &Token) -> bool {
        let is_separator = matches!(&self.plain[next.span.range()], ";" | ",");
        !is_separator && self.plain[end..next.span.start as usize].contains('\n')
    }

    /// Whether these tokens fit after a space on a line of this length, with nothing between them.
    fn fit<'k>(&self, tokens: impl Iterator<Item = &'k Token>, length: usize) -> bool {
        let mut column = self.column;
        let mut tokens = tokens.map(|token| {
            column += usize::from(token.gap != Gap::Tight)
                + self.plain[token.span.range()].chars().count();
            column
        });
        tokens.all(|column| column <= length)
    }

    fn is_short(&self, tokens: &[Token], end: u32) -> bool {
        let whole = || tokens.iter().take_while(move |token| token.span.end <= end);
        let mut pairs = whole().zip(whole().skip(1));
        !self.is_wrapped
            && self.comments.first().is_none_or(|span| span.start >= end)
            && self.fit(whole(), SHORT_LINE)
            && !pairs.any(|(left, right)| self.is_broken(left.span.end as usize, right))
    }

    /// Whether the tokens up to the next possible line break fit on the current line.
    fn has_room(&self, tokens: &[Token]) -> bool {
        let stays = |(left, right): &(&Token, &Token)| {
            matches!(right.gap, Gap::Tight | Gap::Space)
                && !self.is_broken(left.span.end as usize, right)
        };
        let others = tokens.iter().zip(&tokens[1..]).take_while(stays);
        self.fit(
            tokens[..1].iter().chain(others.map(|(_, right)| right)),
            LONG_LINE,
        )
    }

    fn depth_of(&self, token: &Token, text: &str) -> usize {
        match self.brackets.last() {
            Some(around) if is_closer(text) => *around,
            Some(around) => token.depth.max(around + 1),
            None => token.depth,
        }
    }

    /// Writes the first of these tokens.
    fn token(&mut self, tokens: &[Token]) {
        let token = &tokens[0];
        let start = token.span.start;
        let text = self.original.of(token.span);
        let depth = self.depth_of(token, text);
        let is_closing = matches!(token.gap, Gap::ClosingLine | Gap::LineIfBroken(_));
        let comment = self.comments_before(start as usize, depth + usize::from(is_closing));
        let is_inside = matches!(token.gap, Gap::Tight | Gap::Space | Gap::Wrap);
        let begins_line = match (comment, token.gap) {
            (Some(_), _) if self.breaks_before(start) > 0 => true,
            (Some(true), _) => false,
            (_, Gap::Line | Gap::ClosingLine) | (Some(_), Gap::LineUnlessShort(_)) => true,
            (_, Gap::LineUnlessShort(end)) => !self.is_short(tokens, end),
            (_, Gap::LineIfBroken(from)) => {
                self.last_break > from as usize || !self.has_room(tokens)
            }
            (_, Gap::Wrap) => self.is_broken(self.done, token) || !self.has_room(tokens),
            (_, Gap::Tight | Gap::Space) => self.is_broken(self.done, token),
        };
        if begins_line {
            self.line(start, depth);
        } else if token.gap != Gap::Tight || comment.is_some() && !matches!(text, ";" | "," | ")") {
            self.space();
        }
        if begins_line || !is_inside {
            self.is_wrapped = is_inside;
        }
        match token.kind {
            TokenKind::Keyword => self.write(token.span, &text.to_lowercase()),
            _ => self.write(token.span, text),
        }
        match text {
            "(" | "(." | "{" => self.brackets.push(self.depth),
            _ if is_closer(text) => _ = self.brackets.pop(),
            _ => {}
        }
    }
}

fn is_closer(token: &str) -> bool {
    matches!(token, ")" | ".)" | "}")
}
