//! Sorts dialogues into a few files, each named for the part of the model that its dialogues are about.

use sdlgen_front::ids::HashMap;
use sdlgen_front::naming::{Case, cased};
use sdlgen_front::program::*;
use sdlgen_front::source::Span;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// The first line of each file, by which a later run knows that it may replace it.
pub const HEADING: &str = "# Written by `sdlgen explore --cover`, which will replace it.";
const MAX_FILES: usize = 12;
/// A model with sheets in this many files is sorted by those.
const SEVERAL_FILES: usize = 4;

pub struct Entry {
    /// The place that it is there for.
    pub span: Span,
    pub comment: String,
    pub text: String,
}

/// For each statement, transition and variable: the state, process or procedure that it stands in.
pub struct Outline(HashMap<Span, (Owner, String)>);

impl Outline {
    pub fn new(program: &Program) -> Self {
        let mut homes = HashMap::default();
        for owner in crate::mutants::runnable_bodies(program) {
            let body = program.body(owner);
            let name = |state: &str| match owner {
                Owner::Process(_) if program.processes.len() == 1 => state.to_owned(),
                Owner::Process(id) => program[id].name.text.clone(),
                Owner::Procedure(id) => program[id].name.text.clone(),
            };
            let mut add = |spans: Vec<Span>, state: &str| {
                homes.extend(spans.into_iter().map(|span| (span, (owner, name(state)))));
            };
            for level in &body.states {
                add(
                    level
                        .variables
                        .iter()
                        .map(|id| program[*id].name.span)
                        .collect(),
                    "start",
                );
                for start in &level.starts {
                    add(spans_of(&start.transition), "start");
                }
                for (span, statements) in &level.connections {
                    add(spans_in(*span, statements), "connections");
                }
                for clause in &level.clauses {
                    let first = clause
                        .states
                        .iter()
                        .next()
                        .map(|state| &body[StateId(state)].name.text);
                    let state = first
                        .filter(|_| clause.excepted.is_none())
                        .map_or("any state", String::as_str);
                    for trigger in &clause.triggers {
                        add(
                            body.transition_of(trigger)
                                .map(spans_of)
                                .unwrap_or_default(),
                            state,
                        );
                    }
                }
            }
        }
        Self(homes)
    }

    /// From the finest to the coarsest.
    fn names(&self, program: &Program, span: Span, is_by_file: bool) -> [String; 3] {
        let path = Path::new(&program.sources.locate(span).0.path);
        let named = |part: Option<&std::ffi::OsStr>| {
            part.unwrap_or_default().to_string_lossy().into_owned()
        };
        let [fine, coarse] = match self.0.get(&span) {
            Some((Owner::Process(_), name)) if !is_by_file => [name.clone(), name.clone()],
            Some((_, name)) if !is_by_file => [name.clone(), "procedures".into()],
            _ => [path.file_stem(), path.parent().and_then(Path::file_name)].map(named),
        };
        [fine, coarse, "model".into()].map(|name| file_name(&name))
    }
}

fn spans_in(heading: Span, statements: &[Statement]) -> Vec<Span> {
    let mut spans = vec![heading];
    for outer in statements {
        outer.visit(&mut |statement| {
            spans.push(statement.span);
            if let Action::Decision(decision) = &statement.action {
                spans.extend(decision.answers.iter().map(|answer| answer.transition.span));
            }
        });
    }
    spans
}

fn spans_of(transition: &Transition) -> Vec<Span> {
    spans_in(transition.span, &transition.statements)
}

fn file_name(name: &str) -> String {
    let plain =
        cased(name, Case::Snake).replace(|character: char| !character.is_alphanumeric(), "-");
    let short = String::from_iter(plain.trim_matches('-').chars().take(40));
    format!(
        "cover-{}.scn",
        if short.is_empty() { "model" } else { &short }
    )
}

/// Each file's name and text. Its dialogues are in the order of the sheets.
pub fn files(program: &Program, mut entries: Vec<Entry>) -> BTreeMap<String, String> {
    let outline = Outline::new(program);
    entries.sort_by_key(|entry| program.sources.written(entry.span));
    let is_by_file =
        BTreeSet::from_iter(entries.iter().map(|entry| entry.span.file)).len() >= SEVERAL_FILES;
    let names = Vec::from_iter(
        entries
            .iter()
            .map(|entry| outline.names(program, entry.span, is_by_file)),
    );
    let is_few = |level: &usize| {
        BTreeSet::from_iter(names.iter().map(|name| &name[*level])).len() <= MAX_FILES
    };
    let level = (0..2).find(is_few).unwrap_or(2);
    let mut files = BTreeMap::<String, String>::new();
    for (entry, names) in entries.iter().zip(&names) {
        let file = files.entry(names[level].clone()).or_default();
        *file += if file.is_empty() { HEADING } else { "restart" };
        *file += &format!("\n\n# {}\n{}", entry.comment, entry.text);
    }
    files
}
