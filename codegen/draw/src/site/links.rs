//! Where a click on each symbol leads.

use crate::figures::Figure;
use crate::geometry::{Cell, Outline, Symbol};
use sdlgen_front::model::{Shape, Sheet};
use sdlgen_front::source::Span;
use std::collections::{BTreeMap, HashMap};

/// A figure, and a symbol in it.
#[derive(Clone, Copy)]
pub(super) struct Destination {
    pub figure: usize,
    pub span: Option<Span>,
}

pub(super) struct Links<'s> {
    sheets: &'s [Sheet],
    /// For each sheet, its first figure.
    first_pages: HashMap<usize, usize>,
    /// For a sheet and a state's name, the symbol that first shows its inputs.
    states: HashMap<(usize, String), Destination>,
    /// For a sheet and a label, its in-connector.
    labels: HashMap<(usize, String), Destination>,
    /// The figure of each symbol that a transition begins with.
    triggers: BTreeMap<Span, usize>,
}

fn is_trigger(symbol: &Symbol) -> bool {
    use Shape::{Condition, Input, Macro, PriorityInput, Save};
    matches!(
        symbol.outline,
        Outline::Sdl(Input | PriorityInput | Save | Condition | Macro)
    )
}

/// Whether another symbol can link to it.
pub(super) fn is_destination(symbol: &Symbol) -> bool {
    matches!(symbol.outline, Outline::Sdl(Shape::State | Shape::Label)) || is_trigger(symbol)
}

/// In lower case. `state *` has none.
fn state_names(state: &Symbol) -> Vec<String> {
    let text = state.text().to_lowercase();
    let names = text.split(',').filter(|_| !text.starts_with('*'));
    let names = names.map(|name| name.trim().trim_matches('\''));
    names.map(String::from).collect()
}

impl<'s> Links<'s> {
    pub fn new(sheets: &'s [Sheet], figures: &[Figure]) -> Self {
        let mut links = Self {
            sheets,
            first_pages: HashMap::new(),
            states: HashMap::new(),
            labels: HashMap::new(),
            triggers: BTreeMap::new(),
        };
        for (position, figure) in figures.iter().enumerate() {
            let Some(sheet) = figure.page_of() else {
                continue;
            };
            links.first_pages.entry(sheet).or_insert(position);
            for symbol in &figure.drawing.symbols {
                links.add(sheet, position, symbol);
            }
        }
        links
    }

    fn add(&mut self, sheet: usize, figure: usize, symbol: &Symbol) {
        let span = symbol.span;
        let here = Destination { figure, span };
        if symbol.outline == Outline::Sdl(Shape::State) {
            for name in state_names(symbol) {
                self.states.entry((sheet, name)).or_insert(here);
            }
        } else if symbol.outline == Outline::Sdl(Shape::Label) {
            self.labels.insert((sheet, symbol.target.clone()), here);
        } else if is_trigger(symbol) {
            self.triggers.extend(span.map(|span| (span, figure)));
        }
    }

    pub fn first_page(&self, sheet: usize) -> Option<usize> {
        self.first_pages.get(&sheet).copied()
    }

    fn trigger_around(&self, inside: Span) -> Option<Destination> {
        let last_possible = Span {
            end: u32::MAX,
            ..inside
        };
        let (span, figure) = self.triggers.range(..=last_possible).next_back()?;
        span.holds(inside).then_some(Destination {
            figure: *figure,
            span: Some(*span),
        })
    }

    pub fn destination(&self, figure: &Figure, symbol: &Symbol) -> Option<Destination> {
        use Shape::{Call, Decision, Join, Macro, NextState, Output, Return, State, Task};
        let sheets = self.sheets;
        let outward = || std::iter::successors(figure.sheet, |sheet| sheets[*sheet].parent);
        let is_named =
            |sheet: &Sheet, kind: &str| sheet.kind == kind && sheet.name.is(&symbol.target);
        let visible = |kind: &str| {
            let mut scopes = outward().map(Some).chain([None]);
            let is_it = |sheet: &Sheet, scope| sheet.parent == scope && is_named(sheet, kind);
            scopes.find_map(|scope| sheets.iter().position(|sheet| is_it(sheet, scope)))
        };
        let key = |sheet: usize| (sheet, symbol.target.clone());
        let sheet = match symbol.outline {
            Outline::Cell(Cell::Transition | Cell::Save) => {
                return self.trigger_around(symbol.span?);
            }
            _ if symbol.target.is_empty() => None,
            Outline::Sdl(Join) | Outline::Reference => {
                return self.labels.get(&key(figure.sheet?)).copied();
            }
            Outline::Sdl(NextState) | Outline::Headed(_) | Outline::Cell(_) => {
                let mut candidates = outward().chain(0..sheets.len());
                return candidates.find_map(|sheet| self.states.get(&key(sheet)).copied());
            }
            Outline::Sdl(State) => visible("state"),
            Outline::Process => visible("process"),
            Outline::Sdl(Macro) => sheets.iter().position(|sheet| is_named(sheet, "macro")),
            Outline::Sdl(Call | Task | Decision | Output | Return) => visible("procedure"),
            _ => None,
        };
        Some(Destination {
            figure: self.first_page(sheet?)?,
            span: None,
        })
    }
}
