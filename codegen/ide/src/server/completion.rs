//! What can be written at the cursor.
//!
//! The word there is replaced by a marker, and the statement is finished in the first way that parses.
//! The compiler then says what it expected in the marker's place.

use super::positions;
use super::workspace::Workspace;
use lsp_types::*;
use sdlgen_front::analysis::{self, Choice, EntryKind, MARKER};
use sdlgen_front::data::quoted;
use sdlgen_front::log::Log;
use sdlgen_front::naming::is_plain;
use sdlgen_front::source::Source;
use sdlgen_front::symbol::Symbols;
use sdlgen_front::syntax::ast::Usage;
use sdlgen_front::{files, syntax};
use std::collections::HashSet;

/// Endings to try after the cursor marker and its closing brackets, so that an unfinished line parses.
const ENDINGS: [&str; 6] = ["", ";", " := 0;", ":", " then 0 else 0 fi;", " else 0 fi;"];
const SCENARIO_ENDINGS: [&str; 4] = ["", " = 0", " : 0", " from a to a"];
const KEYWORDS: &str = "task output nextstate decision else enddecision call set reset create join return stop input save \
    provided priority state endstate start dcl timer signal signallist synonym syntype endsyntype newtype endnewtype fpar returns \
    procedure endprocedure process endprocess block endblock system endsystem channel endchannel signalroute connect package \
    endpackage use";
const SCENARIO_KEYWORDS: &str = "wait set allow fault state lose hold pass release";

fn is_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The text around the name that is being typed.
struct CursorContext<'t> {
    path: &'t str,
    before: &'t str,
    after: &'t str,
    is_scenario: bool,
}

impl<'t> CursorContext<'t> {
    fn at(source: &'t Source, offset: usize) -> Self {
        let (before, after) = source.text.split_at(offset);
        let line = &before[source.line_start(offset as u32)..];
        let quote = before
            .rfind('\'')
            .filter(|_| line.matches('\'').count() % 2 == 1);
        let heads_name = |at: &usize| {
            let head = before[..*at].trim_end().to_lowercase();
            ["input", "output", "save", "state", ">", "<"]
                .iter()
                .any(|ending| head.ends_with(ending))
        };
        let (before, after) = match quote.filter(heads_name) {
            Some(at) => (&before[..at], after.strip_prefix('\'').unwrap_or(after)),
            None => (
                before.trim_end_matches(is_word),
                after.trim_start_matches(is_word),
            ),
        };
        let is_scenario = files::has_extension(source.path.as_ref(), &["scn"]);
        Self {
            path: &source.path,
            before,
            after,
            is_scenario,
        }
    }

    fn statement(&self) -> &'t str {
        let end = if self.is_scenario { '\n' } else { ';' };
        self.before.rsplit(end).next().unwrap_or_default()
    }

    /// The closing brackets for those that are open in the statement.
    fn closers(&self) -> String {
        let statement = self.statement();
        let mut open = Vec::new();
        for (at, character) in statement.char_indices() {
            match character {
                '(' if statement[at..].starts_with("(.") => open.push(" .)"),
                '(' => open.push(")"),
                '{' => open.push(" }"),
                ')' | '}' => _ = open.pop(),
                _ => {}
            }
        }
        open.into_iter().rev().collect()
    }

    /// The texts to try: the file with the marker at the cursor, first unchanged and then with each ending.
    fn attempts(&self) -> impl Iterator<Item = String> {
        let later_lines = self.after.find('\n').map_or("", |at| &self.after[at..]);
        let endings = if self.is_scenario {
            &SCENARIO_ENDINGS[..]
        } else {
            &ENDINGS
        };
        let closers = self.closers();
        // A field in braces needs a value.
        let tails = ["", " 0"].into_iter().flat_map(move |value| {
            let closers = closers.clone();
            endings
                .iter()
                .map(move |ending| format!("{value}{closers}{ending}"))
        });
        let finished =
            tails.flat_map(move |tail| [self.after, later_lines].map(|rest| tail.clone() + rest));
        [self.after.to_owned()]
            .into_iter()
            .chain(finished)
            .map(|rest| format!("{}{MARKER}{rest}", self.before))
    }

    /// How the marker is used in a text, if the grammar reads it as a name.
    fn usage_in(&self, text: &str) -> Option<Usage> {
        let source = Source::new(self.path, text);
        let parse = match self.is_scenario {
            true => syntax::parse_scenario,
            false => |source: &Source, symbols: &mut Symbols, log: &mut Log| {
                syntax::parse(source, 0, symbols, log)
            },
        };
        let tree = parse(&source, &mut Symbols::default(), &mut Log::default())?;
        let mut names = tree.occurrences().into_iter();
        names
            .find(|occurrence| occurrence.name.text() == MARKER)
            .map(|occurrence| occurrence.usage)
    }

    fn begins_statement(&self) -> bool {
        let line = self.before.rsplit('\n').next().unwrap_or_default().trim();
        let is_in_comment =
            line.contains("--") || self.before.rfind("/*") > self.before.rfind("*/");
        !is_in_comment && (line.is_empty() || !self.is_scenario && line.ends_with([';', ':']))
    }
}

fn item_kind(kind: EntryKind) -> CompletionItemKind {
    match kind {
        EntryKind::Sort => CompletionItemKind::STRUCT,
        EntryKind::Literal | EntryKind::State => CompletionItemKind::ENUM_MEMBER,
        EntryKind::Field => CompletionItemKind::FIELD,
        EntryKind::Synonym => CompletionItemKind::CONSTANT,
        EntryKind::Variable | EntryKind::Parameter => CompletionItemKind::VARIABLE,
        EntryKind::Signal | EntryKind::Timer | EntryKind::SignalList => CompletionItemKind::EVENT,
        EntryKind::Procedure => CompletionItemKind::FUNCTION,
        EntryKind::Process => CompletionItemKind::CLASS,
        EntryKind::Namespace => CompletionItemKind::MODULE,
        EntryKind::Route | EntryKind::Label => CompletionItemKind::REFERENCE,
    }
}

fn item(analysis: &analysis::Analysis, choice: &Choice, source: &Source) -> CompletionItem {
    let name = &choice.name;
    let declared = analysis.as_written(name.span);
    let entry = analysis.index.entry(declared).filter(|_| declared.end > 0);
    let is_declared_in_quotes =
        entry.is_some() && analysis.sources.text(declared).starts_with('\'');
    let label = match &name.text {
        text if source.is_asn1() => text.replace('_', "-"),
        text if is_declared_in_quotes || !is_plain(text) && text.parse::<u64>().is_err() => {
            quoted(text)
        }
        text => text.clone(),
    };
    CompletionItem {
        label,
        kind: Some(item_kind(entry.map_or(choice.kind, |entry| entry.kind))),
        detail: entry
            .map(|entry| entry.detail.clone())
            .filter(|text| !text.is_empty()),
        documentation: Some(name.doc.clone())
            .filter(|text| !text.is_empty())
            .map(Documentation::String),
        ..CompletionItem::default()
    }
}

fn keywords(gap: &CursorContext<'_>) -> Vec<CompletionItem> {
    let words = if gap.is_scenario {
        SCENARIO_KEYWORDS
    } else {
        KEYWORDS
    };
    let keyword = |word: &str| CompletionItem {
        label: word.into(),
        kind: Some(CompletionItemKind::KEYWORD),
        ..CompletionItem::default()
    };
    words.split_whitespace().map(keyword).collect()
}

pub(super) fn complete(
    workspace: &mut Workspace,
    asked: CompletionParams,
) -> Option<CompletionResponse> {
    let place = asked.text_document_position;
    let path = positions::path_of(&place.text_document.uri);
    let source = Source::new(path.to_string_lossy(), &workspace.text(&path)?);
    let offset = positions::offset(&source, place.position);
    let gap = CursorContext::at(&source, offset as usize);
    let subject = workspace.subjects(&path).into_iter().next()?;
    let is_telling = |usage: Usage| gap.is_scenario || usage != Usage::Other;
    let marked = gap
        .attempts()
        .find(|text| gap.usage_in(text).is_some_and(is_telling));
    let mut items = Vec::new();
    if let Some(text) = marked {
        let mut unsaved = workspace.unsaved.clone();
        unsaved.insert(path, text);
        let analysis = analysis::analyse(&subject, &unsaved, &mut workspace.trees);
        items.extend(
            analysis
                .choices
                .iter()
                .flatten()
                .map(|choice| item(&analysis, choice, &source)),
        );
    }
    if items.is_empty() && gap.begins_statement() && !source.is_asn1() {
        items = keywords(&gap);
    }
    let mut seen = HashSet::new();
    items.retain(|item| seen.insert(item.label.to_lowercase()));
    let start = positions::position(&source, gap.before.len() as u32);
    let closing_quote = usize::from(source.text[gap.before.len()..].starts_with('\''));
    let end = (offset as usize + closing_quote).min(source.text.len() - gap.after.len());
    let range = Range::new(start, positions::position(&source, end as u32));
    for (rank, item) in items.iter_mut().enumerate() {
        item.sort_text = Some(format!("{rank:05}"));
        item.filter_text = Some(if closing_quote > 0 {
            quoted(item.label.trim_matches('\''))
        } else {
            item.label.trim_matches('\'').into()
        });
        item.text_edit = Some(TextEdit::new(range, item.label.clone()).into());
    }
    Some(items.into())
}
