//! All drawings of a model, each with its name.

use crate::geometry::Drawing;
use crate::pages::Page;
use crate::svg::{Decoration, svg};
use crate::{blocks, pages, states};
use sdlgen_front::model::{Model, Sheet};
use std::collections::HashMap;

/// One SVG file.
pub struct Figure {
    /// Its file's name without the extension, and its anchor on the page.
    pub name: String,
    pub title: String,
    pub drawing: Drawing,
    /// The sheet that it shows, or whose states it shows.
    pub(crate) sheet: Option<usize>,
    /// How many of that sheet's titles stand before it in the text. An overview has none.
    pub(crate) section: Option<usize>,
}

impl Figure {
    /// The sheet that it is a page of.
    pub(crate) fn page_of(&self) -> Option<usize> {
        self.section.and(self.sheet)
    }

    /// By itself, without links to others.
    pub fn svg(&self) -> String {
        svg(&self.drawing, &self.title, |_| Decoration::default())
    }
}

/// Gives each a name that suits a file, and that no earlier figure has.
fn make_distinct(figures: &mut [Figure]) {
    let mut counts = HashMap::<String, usize>::new();
    let safe = |character: char| {
        if character.is_ascii_alphanumeric() || character == '_' {
            character
        } else {
            '-'
        }
    };
    for figure in figures {
        let base: String = figure
            .name
            .to_lowercase()
            .chars()
            .take(100)
            .map(safe)
            .collect();
        figure.name = base.clone();
        while counts.contains_key(&figure.name) {
            let count = counts.entry(base.clone()).or_default();
            *count += 1;
            figure.name = format!("{base}-{count}");
        }
        counts.insert(figure.name.clone(), 1);
    }
}

/// The first page has no number.
fn numbered(name: &str, separator: &str, number: usize) -> String {
    match number {
        1 => name.to_owned(),
        _ => format!("{name}{separator}sheet {number}"),
    }
}

pub(crate) fn page_title(sheet: &Sheet, page: &Page, number: usize) -> String {
    let heading = format!("{} {}", sheet.kind, sheet.name);
    match &page.title {
        Some(title) => format!("{heading}, {title}"),
        None => numbered(&heading, ", ", number),
    }
}

/// The block diagram, each process's states, and then the pages of each sheet, file by file.
pub fn figures(model: &Model) -> Vec<Figure> {
    let program = &model.program;
    let mut figures = Vec::new();
    if !model.processes.is_empty() && !model.is_single() {
        figures.push(Figure {
            name: "system".into(),
            title: format!("system {}", program.system),
            drawing: blocks::diagram(model),
            sheet: None,
            section: None,
        });
    }
    for id in model.process_ids() {
        let name = &model[id].name;
        let start = model.sources.written(model[model[id].start].span);
        let sheet = program
            .sheets
            .iter()
            .position(|sheet| sheet.name.span == start);
        let (overview, tables) = states::drawings(program, id);
        let figure = |prefix: &str, noun: &str, number: usize, drawing: Drawing| Figure {
            name: numbered(&format!("{prefix} {name}"), " ", number),
            title: numbered(&format!("{noun} of {name}"), ", ", number),
            drawing,
            sheet,
            section: None,
        };
        figures.extend(overview.map(|drawing| figure("states", "states", 1, drawing)));
        for (drawing, number) in tables.into_iter().zip(1..) {
            figures.push(figure("table", "state table", number, drawing));
        }
    }
    let mut sheets: Vec<_> = program.sheets.iter().enumerate().collect();
    sheets.sort_by_key(|(_, sheet)| (&model.sources.of(sheet.span).path, sheet.span.start));
    for (position, sheet) in sheets {
        for (page, number) in pages::pages(sheet).into_iter().zip(1..) {
            figures.push(Figure {
                name: numbered(&format!("{} {}", sheet.kind, sheet.name), " ", number),
                title: page_title(sheet, &page, number),
                drawing: page.drawing,
                sheet: Some(position),
                section: Some(page.section),
            });
        }
    }
    make_distinct(&mut figures);
    figures
}
