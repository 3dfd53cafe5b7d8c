//! Where two sheets say different things on the way to a difference.
//!
//! Both runs are read side by side, turn by turn. Statements that differ after the same branches are
//! causes; branches that differ are only effects.

use crate::witness::{Item, Statements, Witness, statements};
use crate::words;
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

fn vocabulary(program: &Program) -> HashSet<String> {
    let texts = program.sources.0.iter().map(|source| &source.text);
    let words = texts.flat_map(|text| text.split(|character| !is_in_word(character)));
    words.map(str::to_lowercase).collect()
}

fn constants(program: &Program, statement: &Statement) -> Vec<String> {
    let mut shown = Vec::new();
    statement.visit_own_expressions(&mut |expr| {
        expr.visit(&mut |part| {
            shown.extend(
                program
                    .constant(part)
                    .map(|value| program.show(value, part.sort)),
            )
        });
    });
    shown
}

impl<'p> Sheets<'p> {
    pub fn new(programs: [&'p Program; 2]) -> Self {
        let [first, second] = programs.map(vocabulary);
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
            let is_kept =
                !word.starts_with(char::is_alphabetic) || self.shared_words.contains(&lower);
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
                let mut headings =
                    Vec::from_iter(answers.map(|answer| text(answer.transition.span)));
                headings.sort();
                headings.push(text(decision.question.span));
                headings
            }
            Action::Loop(_) => Vec::new(),
            _ => vec![text(span)],
        };
        shape.extend(
            constants(program, statement)
                .iter()
                .map(|constant| self.masked(constant)),
        );
        shape
    }

    fn heading(&self, side: usize, mark: MarkId, state: &str) -> [String; 2] {
        let program = self.programs[side];
        [program.sources.text(program[mark].span), state].map(|text| self.masked(text))
    }

    fn is_alike(&self, pair: (&Item, &Item)) -> bool {
        match pair {
            (Item::Statement(one), Item::Statement(other)) => {
                self.shape(0, *one) == self.shape(1, *other)
            }
            (Item::Heading(one, state), Item::Heading(other, other_state)) => {
                self.heading(0, *one, state) == self.heading(1, *other, other_state)
            }
            _ => false,
        }
    }

    /// Each once, in the order of the dialogue. After a cause, a turn is read on only if the two are in step again.
    pub fn causes(&self, [first, second]: &[Witness; 2]) -> Vec<[Span; 2]> {
        let is_read = |item: &&Item| matches!(item, Item::Heading(..) | Item::Statement(_));
        let mut causes = Vec::new();
        for (ones, others) in first.turns.iter().zip(&second.turns) {
            let mut is_in_step = true;
            for pair in ones
                .iter()
                .filter(is_read)
                .zip(others.iter().filter(is_read))
            {
                match pair {
                    _ if self.is_alike(pair) => is_in_step |= matches!(pair.0, Item::Statement(_)),
                    (Item::Statement(one), Item::Statement(other)) if is_in_step => {
                        is_in_step = false;
                        let cause = [*one, *other];
                        causes.extend((!causes.contains(&cause)).then_some(cause));
                    }
                    _ => break,
                }
            }
        }
        causes
    }

    /// Each statement with its line. Where their texts are alike, with their values too.
    pub fn describe(&self, cause: [Span; 2]) -> [String; 2] {
        let texts = [0, 1]
            .map(|side| words::statement(self.programs[side], self.statements[side][&cause[side]]));
        [0, 1].map(|side| {
            let program = self.programs[side];
            let values = constants(program, self.statements[side][&cause[side]]);
            let describe = format!("{} has {}", words::line(program, cause[side]), texts[side]);
            match texts[0] == texts[1] && !values.is_empty() {
                true => format!("{describe} with {}", values.join(", ")),
                false => describe,
            }
        })
    }
}
