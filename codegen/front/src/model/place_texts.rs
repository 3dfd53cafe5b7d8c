//! Finds the source text around each waiting place that has no name, so that it can be identified by a hash.

use super::Model;
use crate::ids::HashMap;
use crate::source::Span;
use crate::syntax::ast::Surroundings;
use crate::syntax::{self, Tree};

/// It parses the files again as it needs them, since most models have no such place.
pub struct PlaceTexts<'m> {
    model: &'m Model,
    /// By file, and whether as written.
    trees: HashMap<(u32, bool), Option<Tree>>,
}

impl<'m> PlaceTexts<'m> {
    pub fn new(model: &'m Model) -> Self {
        let trees = HashMap::default();
        Self { model, trees }
    }

    /// Of an action. In a macro's text, that has the surroundings of the call too.
    pub fn of_action(&mut self, place: Span) -> Surroundings {
        let mut found = self.surroundings(place, false);
        if let Some(around_call) = self.around_call(place) {
            found.text += &around_call;
        }
        found
    }

    /// For a name with a number in it that a macro has made, which may well be its `macroid`.
    pub fn of_numbered_name(&mut self, name: Span) -> Option<String> {
        let sources = &self.model.sources;
        let has_number = sources
            .text(name)
            .contains(|character: char| character.is_ascii_digit());
        (sources.origin(name).is_made_up && has_number).then(|| self.around_call(name))?
    }

    /// The transition that the outermost call stands in, and all that the call gives.
    fn around_call(&mut self, place: Span) -> Option<String> {
        let source = self.model.sources.of(place);
        let call = source.origin(place).call?;
        let around = self.surroundings(call, true);
        let given = source.given_by_call_at(place).to_lowercase();
        Some(around.containers + &around.text + &given.replace(char::is_whitespace, ""))
    }

    fn surroundings(&mut self, place: Span, is_as_written: bool) -> Surroundings {
        let expanded = self.model.sources.of(place);
        let source = if is_as_written {
            expanded.as_written()
        } else {
            expanded
        };
        let parse =
            || syntax::parse_as_written(source, place.file, self.model.options.is_strict).ok();
        match self
            .trees
            .entry((place.file, is_as_written))
            .or_insert_with(parse)
        {
            Some(tree) => tree.surroundings(place),
            // If a macro is not a complete construct, the file as written may have no tree.
            None => Surroundings {
                text: syntax::on_one_line(&source.text),
                ..Surroundings::default()
            },
        }
    }
}
