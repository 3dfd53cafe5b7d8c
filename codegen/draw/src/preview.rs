//! The page that an editor shows beside the text.

use crate::figures::page_title;
use crate::flow::section_at;
use crate::geometry::Symbol;
use crate::pages::{Page, pages};
use crate::svg::{Decoration, Highlight, svg};
use sdlgen_front::model::Sheet;
use sdlgen_front::source::{Source, Span};

pub struct Preview {
    pub title: String,
    /// Each symbol has its line as `data-line`, and the one at the cursor has the class `current`.
    pub svg: String,
}

/// Orders spans by how well they match the cursor: the nearest in lines, then in bytes, then the smallest.
fn remoteness(source: &Source, span: Span, cursor: u32) -> [u32; 3] {
    let nearest = cursor.clamp(span.start, span.end.max(span.start));
    let lines = source.line(nearest).abs_diff(source.line(cursor));
    [lines, nearest.abs_diff(cursor), span.range().len() as u32]
}

/// The page at an offset of a file, or else the nearest one. `None` if the file has no sheet.
pub fn preview(sheets: &[Sheet], source: &Source, file: u32, cursor: u32) -> Option<Preview> {
    // In a line's indentation, the cursor means the statement of that line.
    let line_start = source.line_start(cursor);
    let rest = &source.text[line_start..];
    let indented = source.text.len() - rest.trim_start_matches([' ', '\t']).len();
    let cursor = cursor.max(indented as u32);
    let in_file = sheets.iter().filter(|sheet| sheet.span.file == file);
    let whole = |sheet: &Sheet| match sheet.titles.first() {
        Some(title) if title.span.start < sheet.span.start => title.span.to(sheet.span),
        _ => sheet.span,
    };
    let sheet = in_file.min_by_key(|sheet| remoteness(source, whole(sheet), cursor))?;
    let section = section_at(sheet, cursor + 1);
    let symbol_remoteness = |symbol: &Symbol| Some(remoteness(source, symbol.span?, cursor));
    let best_of = |page: &Page| {
        let symbols = page.drawing.symbols.iter();
        symbols.filter_map(symbol_remoteness).min()
    };
    let numbered = pages(sheet).into_iter().zip(1..);
    let (page, number) = numbered.min_by_key(|(page, _)| {
        let best = best_of(page).unwrap_or([u32::MAX; 3]);
        (page.section.abs_diff(section), best)
    })?;
    let current = best_of(&page).filter(|[lines, ..]| *lines == 0);
    let decorate = |symbol: &Symbol| {
        let is_current = current.is_some() && symbol_remoteness(symbol) == current;
        Decoration {
            highlight: is_current.then_some(Highlight::Current),
            line: symbol.span.map(|span| source.line(span.start)),
            ..Decoration::default()
        }
    };
    let title = page_title(sheet, &page, number);
    let svg = svg(&page.drawing, &title, decorate);
    Some(Preview { title, svg })
}
