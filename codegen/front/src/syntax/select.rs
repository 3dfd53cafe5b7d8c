//! `select if (condition); ... endselect;`: hides what is not selected, and keeps each condition for the tree.

use super::outline::{Outline, Piece, PieceKind, mentions};
use crate::ids::HashMap;
use crate::log::Log;
use crate::source::{Aside, Source, Span};
use std::collections::BTreeSet;

/// Tells a `select` from all others, however the macros around it are expanded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SelectKey {
    keyword: Span,
    call: Option<Span>,
    /// One call can give a macro's `select` several times.
    repetition: usize,
}

/// Those whose conditions are taken to hold.
#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) struct Selected(pub BTreeSet<SelectKey>);

/// The `select`s around a place, for one who reads a file from its beginning.
pub(super) struct Nesting<'s> {
    selected: &'s Selected,
    open: Vec<Open>,
    repetitions: HashMap<(Span, Option<Span>), usize>,
}

struct Open {
    key: SelectKey,
    heading: Span,
    /// It holds, and so do all around it.
    is_selected: bool,
}

impl Selected {
    pub(super) fn nesting(&self) -> Nesting<'_> {
        Nesting {
            selected: self,
            open: Vec::new(),
            repetitions: HashMap::default(),
        }
    }
}

impl Nesting<'_> {
    pub fn is_selected(&self) -> bool {
        self.open.last().is_none_or(|select| select.is_selected)
    }

    pub fn follow(&mut self, piece: &Piece, source: &Source, outline: &Outline<'_>) {
        match piece.kind {
            PieceKind::SelectStart => self.enter(outline.span(piece.bytes.clone()), source),
            PieceKind::SelectEnd => _ = self.open.pop(),
            _ => {}
        }
    }

    fn enter(&mut self, heading: Span, source: &Source) {
        let origin = source.origin(heading.first(1));
        let repetitions = self
            .repetitions
            .entry((origin.written, origin.call))
            .or_default();
        *repetitions += 1;
        let key = SelectKey {
            keyword: origin.written,
            call: origin.call,
            repetition: *repetitions,
        };
        let is_selected = self.is_selected() && self.selected.0.contains(&key);
        self.open.push(Open {
            key,
            heading,
            is_selected,
        });
    }
}

/// What [`apply`] has found in a model.
#[derive(Default)]
pub(super) struct Selections {
    /// Each `select` that is not left out itself, by its heading.
    pub keys: HashMap<Span, SelectKey>,
    /// In order.
    pub left_out: Vec<Span>,
}

/// What is logged is about the files as expanded.
pub(super) fn apply(sources: &mut [Source], selected: &Selected, log: &mut Log) -> Selections {
    let mut selections = Selections::default();
    for (file, source) in (0..).zip(sources) {
        if !mentions(source, "endselect") {
            continue;
        }
        let text = source.visible_text().into_owned();
        // Parsing says why a file has no outline.
        if let Ok(outline) = Outline::new(&text, file, log.is_strict) {
            selections.add_file(source, &outline, selected.nesting(), log);
        }
    }
    selections
}

impl Selections {
    fn add_file(
        &mut self,
        source: &mut Source,
        outline: &Outline<'_>,
        mut nesting: Nesting<'_>,
        log: &mut Log,
    ) {
        for piece in &outline.pieces {
            let span = outline.span(piece.bytes.clone());
            let is_end = piece.kind == PieceKind::SelectEnd && !nesting.open.is_empty();
            let is_visible_start = piece.kind == PieceKind::SelectStart && nesting.is_selected();
            if piece.is_broken && (is_end || is_visible_start) {
                return log.diagnostics.extend(outline.error(piece));
            }
            match piece.kind {
                PieceKind::SelectStart => nesting.enter(span, source),
                PieceKind::SelectEnd => {
                    if let Some(select) = nesting.open.pop().filter(|_| nesting.is_selected()) {
                        self.close(source, &select, span);
                    }
                }
                PieceKind::Reference if !nesting.is_selected() => {
                    source.asides.push(Aside::Reference(span));
                }
                _ => {}
            }
        }
        if let Some(select) = nesting.open.first() {
            log.error(select.heading, "this `select` has no `endselect`");
        }
    }

    fn close(&mut self, source: &mut Source, select: &Open, end: Span) {
        let heading = select.heading;
        let whole = heading.to(end);
        self.keys.insert(heading, select.key);
        source.asides.push(Aside::Select { heading, whole });
        if select.is_selected {
            source.hide(heading);
            source.hide(end);
        } else {
            source.hide(whole);
            self.left_out.push(whole);
        }
    }

    pub fn leaves_out(&self, span: Span) -> bool {
        let earlier = self.left_out.partition_point(|select| *select < span);
        self.left_out[..earlier]
            .last()
            .is_some_and(|select| select.holds(span))
    }
}
