//! Which symbols stand out: by what scenarios take, and by what a command has found.

use super::links::{Destination, Links};
use super::{Annotation, SiteOptions};
use crate::figures::Figure;
use crate::geometry::Symbol;
use crate::svg::Highlight;
use sdlgen_front::Model;
use sdlgen_front::source::Span;
use sdlgen_sim::Coverage;
use std::collections::HashMap;

/// How scenarios cover one symbol, which several inputs, states or calls of a macro may share.
#[derive(Default)]
struct Covered {
    taken: usize,
    /// A line of the tooltip for each that is missed.
    missed: Vec<String>,
}

pub(super) struct Highlights<'s> {
    coverage: Option<&'s Coverage>,
    /// By the file and the offset at which a symbol starts.
    covered: HashMap<(u32, u32), Covered>,
    /// The summaries of the annotations at each symbol.
    summaries: HashMap<Span, Vec<&'s str>>,
    /// For each annotation, where each of its places is drawn.
    pub destinations: Vec<Vec<Option<Destination>>>,
}

/// The smallest symbol around a place, or else the first page of the sheet that declares it.
fn locate(
    model: &Model,
    figures: &[Figure],
    links: &Links<'_>,
    place: Span,
) -> Option<Destination> {
    let sheets = model.program.sheets.iter().enumerate();
    let around = sheets.filter(|(_, sheet)| sheet.span.holds(place.first(1)));
    let (sheet, _) = around.max_by_key(|(_, sheet)| sheet.span.start)?;
    let first_page = links.first_page(sheet)?;
    let pages = figures.iter().enumerate().skip(first_page);
    let pages = pages.take_while(|(_, figure)| figure.page_of() == Some(sheet));
    let spans = pages.flat_map(|(position, figure)| {
        let symbols = figure.drawing.symbols.iter();
        symbols.filter_map(move |symbol| Some((position, symbol.span?)))
    });
    let around = spans.filter(|(_, span)| span.holds(place.first(1)));
    let smallest = around.min_by_key(|(_, span)| span.range().len());
    Some(Destination {
        figure: smallest.map_or(first_page, |(figure, _)| figure),
        span: smallest.map(|(_, span)| span),
    })
}

impl<'s> Highlights<'s> {
    pub fn new(
        model: &Model,
        figures: &[Figure],
        links: &Links<'_>,
        options: &'s SiteOptions<'_>,
    ) -> Self {
        let mut highlights = Self {
            coverage: options.coverage,
            covered: HashMap::new(),
            summaries: HashMap::new(),
            destinations: Vec::new(),
        };
        for goal in options
            .coverage
            .iter()
            .flat_map(|coverage| coverage.goals(model))
        {
            let span = model.sources.written(goal.mark.span);
            let covered = highlights
                .covered
                .entry((span.file, span.start))
                .or_default();
            match goal.case {
                _ if goal.is_taken => covered.taken += 1,
                Some(case) => covered.missed.push(format!("not taken for {case}")),
                None => covered.missed.push("not taken".into()),
            }
        }
        for annotation in options.annotations.iter().flatten() {
            let places = annotation
                .spans
                .iter()
                .map(|span| model.sources.written(*span));
            let destinations = places.map(|place| locate(model, figures, links, place));
            highlights.add_annotation(annotation, destinations.collect());
        }
        highlights
    }

    fn add_annotation(&mut self, annotation: &'s Annotation, places: Vec<Option<Destination>>) {
        for span in places.iter().flatten().filter_map(|place| place.span) {
            let summaries = self.summaries.entry(span).or_default();
            if summaries.last() != Some(&annotation.summary.as_str()) {
                summaries.push(&annotation.summary);
            }
        }
        self.destinations.push(places);
    }

    /// How many transitions and branches are taken, and how many are missed.
    pub fn counts(&self) -> Option<(usize, usize)> {
        let taken = self.covered.values().map(|covered| covered.taken);
        let missed = self.covered.values().map(|covered| covered.missed.len());
        self.coverage.map(|_| (taken.sum(), missed.sum()))
    }

    /// A symbol's highlight, and the lines of its tooltip.
    pub fn of(&self, symbol: &Symbol) -> (Option<Highlight>, Vec<String>) {
        if let Some(pair) = &symbol.pair {
            let highlight = |coverage: &Coverage| match coverage.pairs.contains(pair) {
                true => Highlight::Taken,
                false => Highlight::Missed,
            };
            return (self.coverage.map(highlight), Vec::new());
        }
        let Some(span) = symbol.span else {
            return (None, Vec::new());
        };
        let covered = self.covered.get(&(span.file, span.start));
        let mut notes = covered.map_or(Vec::new(), |covered| covered.missed.clone());
        let mut highlight = covered.map(|covered| match covered.taken {
            0 => Highlight::Missed,
            _ if covered.missed.is_empty() => Highlight::Taken,
            _ => Highlight::PartlyTaken,
        });
        if let Some(summaries) = self.summaries.get(&span) {
            highlight = Some(Highlight::Finding);
            notes.extend(summaries.iter().copied().map(String::from));
        }
        (highlight, notes)
    }
}
