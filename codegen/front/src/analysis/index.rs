//! An index from each name in a model to its declaration.

use super::describe;
use crate::data::{Named, SignalKind};
use crate::ids::HashMap;
use crate::load::Stages;
use crate::log::Note;
use crate::resolve::{Definition, DefinitionId, Kind, Resolution, Space};
use crate::source::{Source, Sources, Span};
use crate::syntax::ast::{Occurrence, Role, Usage, View};
use crate::syntax::{NodeKey, Tree};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EntryKind {
    Sort,
    Literal,
    Field,
    Synonym,
    Variable,
    Parameter,
    Signal,
    Timer,
    SignalList,
    Procedure,
    Process,
    /// A system, a block, a package or an ASN.1 module.
    Namespace,
    Route,
    State,
    /// A label, or an entry point.
    Label,
}

/// Something that is declared.
#[derive(Clone, Debug)]
pub struct Entry {
    pub name: Named,
    pub kind: EntryKind,
    /// Its declaration in short, as the checker understands it.
    pub detail: String,
}

/// A name in a file. A declaration refers to itself.
#[derive(Clone, Copy, Debug)]
pub struct Reference {
    pub span: Span,
    /// Where it is declared.
    pub target: Span,
    pub usage: Usage,
    pub extent: Span,
}

#[derive(Default)]
pub struct Index {
    /// By where each is declared.
    entries: HashMap<Span, Entry>,
    /// In order.
    pub references: Vec<Reference>,
}

pub(super) fn kind_of(names: &Resolution<'_>, definition: &Definition<'_>) -> EntryKind {
    match (&definition.kind, definition.space) {
        (Kind::Variable(_) | Kind::Result | Kind::LoopVariable, _) => EntryKind::Variable,
        (Kind::Parameter(_), _) => EntryKind::Parameter,
        (Kind::Timer(_), _) => EntryKind::Timer,
        (Kind::Call(_) | Kind::BodylessCall(_), _) | (_, Space::Procedure) => EntryKind::Procedure,
        (Kind::Agent(agent), _) if names.agents[agent.0].process.is_some() => EntryKind::Process,
        (_, Space::Type) => EntryKind::Process,
        (_, Space::Agent | Space::Package) => EntryKind::Namespace,
        (_, Space::Sort) => EntryKind::Sort,
        (_, Space::Literal) => EntryKind::Literal,
        (_, Space::Value) => EntryKind::Synonym,
        (_, Space::Signal) => EntryKind::Signal,
        (_, Space::SignalList) => EntryKind::SignalList,
        (_, Space::Route) => EntryKind::Route,
        (_, Space::State) => EntryKind::State,
        (_, Space::EntryPoint | Space::Label) => EntryKind::Label,
    }
}

/// What the stages have recorded about names, from which each one's declaration is chosen.
struct Meanings<'s, 't> {
    names: &'s Resolution<'t>,
    candidates: HashMap<NodeKey, &'s [DefinitionId]>,
    /// Keyed by where a name starts: the part of it that refers to something, and that thing's declaration.
    noted: HashMap<(u32, u32), (Span, Span)>,
    by_symbol: HashMap<crate::symbol::Symbol, Vec<DefinitionId>>,
    /// The procedure that each signal of the kind `Call` calls.
    called: HashMap<Span, Span>,
}

impl<'s, 't> Meanings<'s, 't> {
    fn new(stages: &Stages<'s, 't>) -> Self {
        let names = stages.names;
        let found = names
            .all_uses()
            .filter(|(_, _, definitions)| !definitions.is_empty());
        let mut meanings = Self {
            names,
            candidates: found
                .map(|(node, _, definitions)| (node, definitions))
                .collect(),
            noted: HashMap::default(),
            by_symbol: HashMap::default(),
            called: HashMap::default(),
        };
        for note in stages.program.log.notes.iter().flatten() {
            if let Note::Meaning(name, declared) = note {
                meanings
                    .noted
                    .insert((name.file, name.start), (*name, *declared));
            }
        }
        for id in names.scopes.definitions() {
            let definition = &names[id];
            match definition.kind {
                Kind::Call(procedure) => {
                    _ = meanings
                        .called
                        .insert(definition.name.span, names[procedure].name.span)
                }
                Kind::BodylessCall(heading) => {
                    _ = meanings
                        .called
                        .insert(definition.name.span, heading.name().span())
                }
                _ => meanings
                    .by_symbol
                    .entry(definition.symbol)
                    .or_default()
                    .push(id),
            }
        }
        meanings
    }

    /// The part of a name that refers to something, and where that is declared.
    fn of(&self, occurrence: &Occurrence<'_>) -> Option<(Span, Span)> {
        let name = occurrence.name;
        let span = name.span();
        let declared = |id: &DefinitionId| self.names[*id].name.span;
        let resolved = || {
            self.candidates
                .get(&name.node().key())?
                .first()
                .map(declared)
        };
        let namesake = || {
            let mut namesakes = self.by_symbol.get(&name.symbol())?.iter().map(declared);
            namesakes
                .clone()
                .find(|namesake| namesake.file == span.file)
                .or(namesakes.next())
        };
        let noted = self.noted.get(&(span.file, span.start)).copied();
        let (part, target) = noted.or(match occurrence.usage {
            Usage::FieldDeclaration => Some(span),
            Usage::Field => None,
            _ if name.may_be_string() => None,
            Usage::Closing(opening) => Some(opening),
            Usage::Repeated => resolved().or_else(namesake),
            _ => resolved(),
        }
        .map(|target| (span, target)))?;
        let target = self.called.get(&target).copied().unwrap_or(target);
        (target != Span::default()).then_some((part, target))
    }
}

impl Index {
    pub(super) fn of(stages: &Stages<'_, '_>) -> Self {
        let mut index = Self::default();
        let names = stages.names;
        for definition in names.scopes.definitions().map(|id| &names[id]) {
            index.declare(definition.name.clone(), kind_of(names, definition));
        }
        let meanings = Meanings::new(stages);
        for occurrence in stages.trees.iter().flat_map(Tree::occurrences) {
            index.add(&meanings, &occurrence);
        }
        let program = stages.program;
        let signals = program
            .signals
            .iter()
            .filter(|signal| signal.kind != SignalKind::Call);
        let details = describe::all(program)
            .chain(signals.map(|declared| describe::signal(program, declared)));
        for (name, detail) in details {
            if let Some(entry) = index
                .entries
                .get_mut(&name.span)
                .filter(|entry| entry.detail.is_empty() && entry.name.is(&name.text))
            {
                entry.detail = detail;
                if entry.name.doc.is_empty() {
                    entry.name.doc.clone_from(&name.doc);
                }
            }
        }
        index
    }

    fn declare(&mut self, name: Named, kind: EntryKind) {
        let detail = String::new();
        self.entries
            .entry(name.span)
            .or_insert(Entry { name, kind, detail });
    }

    fn add(&mut self, meanings: &Meanings<'_, '_>, occurrence: &Occurrence<'_>) {
        let Some((span, mut target)) = meanings.of(occurrence) else {
            return;
        };
        match occurrence.usage {
            Usage::FieldDeclaration => {
                self.declare(Named::new(occurrence.name.text(), span), EntryKind::Field);
            }
            // A closing name repeats the opening one, which may itself refer to a declaration elsewhere.
            Usage::Closing(opening) => {
                let opened = self
                    .references
                    .iter()
                    .rfind(|reference| reference.span == opening);
                target = opened.map_or(target, |reference| reference.target);
            }
            _ => {}
        }
        self.references.push(Reference {
            span,
            target,
            usage: occurrence.usage,
            extent: occurrence.extent,
        });
    }

    pub(super) fn add_scenario(&mut self, file: u32, source: &Source, notes: &[Note]) {
        let sure = notes
            .iter()
            .filter(|note| matches!(note, Note::Meaning(..)));
        let guessed = notes.iter().filter(|note| matches!(note, Note::Guess(..)));
        let mut seen = crate::ids::HashSet::default();
        // A later note is more precise, as when a literal hides a synonym.
        for note in sure.rev().chain(guessed) {
            let (Note::Meaning(name, target) | Note::Guess(name, target)) = *note else {
                continue;
            };
            let before = source.text[source.line_start(name.start)..name.start as usize].trim();
            let usage = match before.trim_start_matches(char::is_alphabetic).trim_start() {
                ">" => Usage::Input,
                "<" => Usage::Output,
                _ => Usage::Mention(Role::Value),
            };
            let span = Span { file, ..name };
            if self.entries.contains_key(&target) && seen.insert(name.start) {
                self.references.push(Reference {
                    span,
                    target,
                    usage,
                    extent: span,
                });
            }
        }
    }

    /// Maps spans back to the files as written. A name that a macro has joined from parts is written nowhere,
    /// so it is dropped.
    pub(super) fn undo_expansion(&mut self, sources: &Sources) {
        let written = |span: Span| {
            let origin = sources.origin(span);
            (!origin.is_made_up).then_some(origin.written)
        };
        let entry = |(span, mut entry): (Span, Entry)| {
            entry.name.span = written(span)?;
            Some((entry.name.span, entry))
        };
        self.entries = self.entries.drain().filter_map(entry).collect();
        let reference = |reference: Reference| {
            let span = written(reference.span)?;
            let extent = Some(sources.written(reference.extent)).filter(|whole| whole.holds(span));
            Some(Reference {
                span,
                target: written(reference.target)?,
                usage: reference.usage,
                extent: extent.unwrap_or(span),
            })
        };
        self.references = self.references.drain(..).filter_map(reference).collect();
    }

    pub(super) fn sort(&mut self) {
        self.references
            .sort_by_key(|reference| (reference.span, reference.target));
        self.references
            .dedup_by_key(|reference| (reference.span, reference.target));
    }

    pub(super) fn bindings(&self) -> Vec<usize> {
        let all = &self.references;
        let declaration =
            |reference: &Reference| all.partition_point(|other| other.span < reference.target);
        all.iter().map(declaration).collect()
    }

    pub fn entry(&self, declared: Span) -> Option<&Entry> {
        self.entries.get(&declared)
    }

    pub fn in_file(&self, file: u32) -> &[Reference] {
        let first = self
            .references
            .partition_point(|reference| reference.span.file < file);
        let end = self
            .references
            .partition_point(|reference| reference.span.file <= file);
        &self.references[first..end]
    }

    /// The name that a cursor is in or just after.
    pub fn at(&self, file: u32, offset: u32) -> Option<&Reference> {
        let all = self.in_file(file);
        let earlier = all.partition_point(|reference| reference.span.start <= offset);
        all[..earlier]
            .last()
            .filter(|reference| offset <= reference.span.end)
    }

    pub fn to(&self, target: Span) -> impl Iterator<Item = &Reference> {
        self.references
            .iter()
            .filter(move |reference| reference.target == target)
    }
}
