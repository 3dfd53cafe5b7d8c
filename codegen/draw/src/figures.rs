//! All drawings of a model, each with its name.

use crate::geometry::Drawing;
use crate::svg::{Trimming, svg};
use crate::{blocks, pages, states};
use sdlgen_front::model::Model;
use std::collections::HashMap;

/// One SVG file.
pub struct Figure {
    /// Its file's name without the extension, and its anchor on the page.
    pub name: String,
    pub title: String,
    pub drawing: Drawing,
    /// The sheet that it shows, or whose states it shows.
    pub(crate) sheet: Option<usize>,
    pub(crate) is_overview: bool,
}

impl Figure {
    /// By itself, without links to others.
    pub fn svg(&self) -> String {
        svg(&self.drawing, &self.title, |_| Trimming::default())
    }
}

/// Gives each a name that suits a file, and that no earlier figure has.
fn make_distinct(figures: &mut [Figure]) {
    let mut counts = HashMap::<String, usize>::new();
    let safe = |own: char| {
        if own.is_ascii_alphanumeric() || own == '_' {
            own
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
            is_overview: true,
        });
    }
    for id in model.process_ids() {
        let name = &model[id].name;
        let start = model.sources.written(model[model[id].start].span);
        let sheet = program
            .sheets
            .iter()
            .position(|sheet| sheet.name.span == start);
        let kinds = [("states", "states"), ("table", "state table")];
        for ((prefix, noun), drawing) in kinds.into_iter().zip(states::drawings(program, id)) {
            figures.extend(drawing.map(|drawing| Figure {
                name: format!("{prefix}-{name}"),
                title: format!("{noun} of {name}"),
                drawing,
                sheet,
                is_overview: true,
            }));
        }
    }
    let mut sheets: Vec<_> = program.sheets.iter().enumerate().collect();
    sheets.sort_by_key(|(_, sheet)| (&model.sources.of(sheet.span).path, sheet.span.start));
    for (position, sheet) in sheets {
        for (drawing, number) in pages::pages(sheet).into_iter().zip(1..) {
            let title = match number {
                1 => format!("{} {}", sheet.kind, sheet.name),
                _ => format!("{} {}, sheet {number}", sheet.kind, sheet.name),
            };
            figures.push(Figure {
                name: title.replace(", sheet ", " sheet "),
                title,
                drawing,
                sheet: Some(position),
                is_overview: false,
            });
        }
    }
    make_distinct(&mut figures);
    figures
}
