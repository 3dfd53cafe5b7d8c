//! Where two sheets say different things on the way to a difference.
//!
//! Both runs are read side by side, turn by turn. Statements that differ after the same branches are
//! causes; branches that differ are only effects.

use crate::witness::{Item, Statements, Witness, statements};
use sdlgen_front::ids::HashSet;
use sdlgen_front::program::*;
use sdlgen_front::source::Span;

pub struct Sheets<'p> {
    pub programs: [&'p Program; 2],
    pub statements: [Statements<'p>; 2],
    /// The words that both have. Any other may be a name that was changed.
    shared_words: HashSet<String>,
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn words(program: &Program) -> HashSet<String> {
    let texts = program.sources.0.iter().map(|source| &source.text);
    let words = texts.flat_map(|text| text.split(|character| !is_in_word(character)));
    words.map(str::to_lowercase).collect()
}

impl<'p> Sheets<'p> {
    pub fn new(programs: [&'p Program; 2]) -> Self {
        let [first, second] = programs.map(words);
        Self {
            programs,
            statements: programs.map(statements),
            shared_words: &first & &second,
        }
    }

    /// Without layout, letter case, and the names that only one model has.
    fn masked(&self, text: &str) -> String {
        let mut masked = String::new();
        for piece in text.split_inclusive(|character| !is_in_word(character)) {
            let word = piece.trim_end_matches(|character| !is_in_word(character));
            let lower = word.to_lowercase();
            let is_kept = !word.starts_with(char::is_alphabetic) || self.shared_words.contains(&lower);
            masked += if is_kept { &lower } else { "_" };
            masked += piece[word.len()..].trim();
        }
        masked
    }

    /// Its text, and the values that its synonyms and timers stand for.
    fn shape(&self, side: usize, span: Span) -> Vec<String> {
        let program = self.programs[side];
        let text = |span: Span| self.masked(program.sources.text(span));
        let Some(statement) = self.statements[side].get(&span) else {
            return Vec::new();
        };
        let mut shape = match &statement.action {
            Action::Decision(decision) => {
                let answers = decision.answers.iter();
                let mut headings = Vec::from_iter(answers.map(|it| text(it.transition.span)));
                headings.sort();
                headings.push(text(decision.question.span));
                headings
            }
            Action::Loop(_) => Vec::new(),
            _ => vec![text(span)],
        };
        statement.visit_own_expressions(&mut |expr| {
            expr.visit(&mut |part| {
                let value = program.constant(part);
                shape.extend(value.map(|value| self.masked(&program.show(value, part.sort))));
            });
        });
        shape
    }

    fn heading(&self, side: usize, mark: MarkId, state: &str) -> [String; 2] {
        let program = self.programs[side];
        [program.sources.text(program[mark].span), state].map(|text| self.masked(text))
    }

    fn cause_in(&self, [first, second]: [&[Item]; 2]) -> Option<[Span; 2]> {
        let is_read = |item: &&Item| matches!(item, Item::Heading(..) | Item::Statement(_));
        for pair in first.iter().filter(is_read).zip(second.iter().filter(is_read)) {
            match pair {
                (Item::Statement(one), Item::Statement(other)) => {
                    if self.shape(0, *one) != self.shape(1, *other) {
                        return Some([*one, *other]);
                    }
                }
                (Item::Heading(one, state), Item::Heading(other, other_state))
                    if self.heading(0, *one, state) == self.heading(1, *other, other_state) => {}
                _ => break,
            }
        }
        None
    }

    /// Each once, in the order of the dialogue.
    pub fn causes(&self, [first, second]: &[Witness; 2]) -> Vec<[Span; 2]> {
        let mut causes = Vec::new();
        for (one, other) in first.turns.iter().zip(&second.turns) {
            let cause = self.cause_in([one, other]);
            causes.extend(cause.filter(|cause| !causes.contains(cause)));
        }
        causes
    }

    /// The text of a statement. That of a decision is its question.
    pub fn heading_of(&self, side: usize, span: Span) -> Span {
        match self.statements[side].get(&span).map(|it| &it.action) {
            Some(Action::Decision(decision)) => decision.question.span,
            _ => span,
        }
    }
}
