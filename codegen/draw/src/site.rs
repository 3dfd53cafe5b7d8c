//! All drawings of a model, and the page that holds them.

use crate::geometry::{Drawing, Outline, Symbol};
use crate::svg::{Trimming, svg};
use crate::text::escape;
use crate::{overview, pages};
use sdlgen_front::model::{Model, Shape};
use sdlgen_front::source::Span;
use sdlgen_sim::Coverage;
use std::collections::{HashMap, HashSet};

/// One SVG file.
pub struct Figure {
    /// Its file's name without the extension, and its anchor on the page.
    pub name: String,
    pub title: String,
    pub drawing: Drawing,
    /// The sheet that it shows, or whose states it shows.
    sheet: Option<usize>,
    is_overview: bool,
}

/// The block diagram, the state overviews and the pages of each sheet.
pub fn figures(model: &Model) -> Vec<Figure> {
    let (mut figures, mut taken) = (Vec::new(), HashSet::new());
    let mut add = |name: String, title: String, drawing: Drawing, sheet: Option<usize>, is_overview: bool| {
        let base: String = name
            .to_lowercase()
            .chars()
            .take(100)
            .map(|c| if c.is_ascii_alphanumeric() || c == '_' { c } else { '-' })
            .collect();
        let name = (1..)
            .map(|count| if count == 1 { base.clone() } else { format!("{base}-{count}") })
            .find(|name| taken.insert(name.clone()))
            .unwrap_or(base);
        figures.push(Figure { name, title, drawing, sheet, is_overview });
    };
    if !model.processes.is_empty() && !model.is_single() {
        add("system".into(), format!("system {}", model.system), overview::blocks(model), None, true);
    }
    for id in model.process_ids() {
        let (name, start) = (&model[id].name, model[model[id].start].span);
        add(
            format!("states-{name}"),
            format!("states of {name}"),
            overview::states(model, id),
            model.sheets.iter().position(|sheet| sheet.name.span == start),
            true,
        );
    }
    for (position, sheet) in model.sheets.iter().enumerate() {
        for (page, number) in pages::pages(sheet).into_iter().zip(1..) {
            let (title, suffix) = (
                format!("{} {}", sheet.kind, sheet.name),
                if number == 1 { String::new() } else { format!(", sheet {number}") },
            );
            add(format!("{title}{}", suffix.replace(',', "")), title + &suffix, page, Some(position), false);
        }
    }
    figures
}

struct Site<'s> {
    model: &'s Model,
    figures: &'s [Figure],
    /// For each sheet, its first figure.
    firsts: HashMap<usize, usize>,
    /// For a sheet and a state's name, the figure and the symbol that first show its inputs.
    states: HashMap<(usize, String), (usize, Span)>,
    taken: HashMap<(u32, u32), bool>,
}

fn anchor(span: Span) -> String {
    format!("at-{}-{}", span.file, span.start)
}

impl<'s> Site<'s> {
    fn new(model: &'s Model, figures: &'s [Figure], coverage: Option<&Coverage>) -> Self {
        let (mut firsts, mut states) = (HashMap::new(), HashMap::new());
        for (position, figure, sheet) in figures.iter().enumerate().filter_map(|(position, figure)| {
            Some((position, figure, figure.sheet.filter(|_| !figure.is_overview)?))
        }) {
            firsts.entry(sheet).or_insert(position);
            for (symbol, span) in figure
                .drawing
                .symbols
                .iter()
                .filter(|symbol| symbol.outline == Outline::Sdl(Shape::State))
                .filter_map(|symbol| Some((symbol, symbol.span?)))
            {
                let text = symbol.lines.concat().to_lowercase();
                text.split(',').filter(|_| !text.starts_with('*')).for_each(|name| {
                    _ = states.entry((sheet, name.trim().to_owned())).or_insert((position, span))
                });
            }
        }
        let taken = coverage
            .iter()
            .flat_map(|coverage| coverage.by_place(model))
            .map(|(mark, is_taken)| ((mark.span.file, mark.span.start), is_taken))
            .collect();
        Self { model, figures, firsts, states, taken }
    }

    /// The figure that a symbol leads to, and the place in it.
    fn destination(&self, figure: &Figure, symbol: &Symbol) -> Option<(usize, Option<Span>)> {
        let sheets = &self.model.sheets;
        let outward =
            || std::iter::successors(figure.sheet, |sheet| sheets[*sheet].parent).map(Some).chain([None]);
        let named = |kind: &str| {
            outward().find_map(|around| {
                sheets.iter().position(|sheet| {
                    sheet.parent == around && sheet.kind == kind && sheet.name.is(&symbol.target)
                })
            })
        };
        let state = |sheet: usize| {
            self.states.get(&(sheet, symbol.target.clone())).map(|(figure, span)| (*figure, Some(*span)))
        };
        let sheet = match symbol.outline {
            _ if symbol.target.is_empty() => None,
            Outline::Sdl(Shape::NextState) => {
                return outward().flatten().find_map(state).or_else(|| (0..sheets.len()).find_map(state));
            }
            Outline::Sdl(Shape::State) => named("state"),
            Outline::Process => named("process"),
            Outline::Sdl(Shape::Call | Shape::Task | Shape::Decision | Shape::Output | Shape::Return) => {
                named("procedure")
            }
            _ => None,
        };
        Some((*self.firsts.get(&sheet?)?, None))
    }

    fn svg(&self, figure: &Figure, is_inline: bool, anchors: &mut HashSet<Span>) -> String {
        svg(&figure.drawing, &figure.title, |symbol| Trimming {
            link: self
                .destination(figure, symbol)
                .map(|(figure, span)| (&self.figures[figure].name, span.map(anchor)))
                .map(|(name, anchor)| match is_inline {
                    true => format!("#{}", anchor.unwrap_or(name.clone())),
                    false => format!("{name}.svg"),
                }),
            id: symbol
                .span
                .filter(|span| {
                    is_inline && symbol.outline == Outline::Sdl(Shape::State) && anchors.insert(*span)
                })
                .map(anchor),
            is_taken: symbol.span.and_then(|span| self.taken.get(&(span.file, span.start))).copied(),
        })
    }

    /// The lines of the sheet that a page shows, with their numbers.
    fn source(&self, figure: &Figure) -> String {
        let Some(sheet) = figure.sheet.filter(|_| !figure.is_overview) else { return String::new() };
        let (span, is_first) =
            (self.model.sheets[sheet].span, self.figures[self.firsts[&sheet]].name == figure.name);
        let (source, spans) =
            (self.model.sources.of(span), || figure.drawing.symbols.iter().filter_map(|symbol| symbol.span));
        let start = spans().map(|span| span.start).min().filter(|_| !is_first).unwrap_or(span.start);
        let end = spans()
            .map(|span| span.end)
            .max()
            .filter(|_| {
                self.figures.iter().filter(|other| other.sheet == figure.sheet && !other.is_overview).count()
                    > 1
            })
            .unwrap_or(span.end);
        let lines =
            source.text[source.line_start(start)..].lines().zip(source.line(start)..=source.line(end));
        let lines: String = lines
            .filter(|(line, _)| !line.trim_start().starts_with("/* CIF "))
            .map(|(line, number)| format!("<span data-line=\"{number}\">{}</span>\n", escape(line)))
            .collect();
        format!("<pre><b>{}</b>\n{lines}</pre>", escape(source.file_name()))
    }

    fn index(&self) -> String {
        let mut anchors = HashSet::new();
        let list: String = self
            .figures
            .iter()
            .map(|figure| format!("<li><a href=\"#{}\">{}</a></li>\n", figure.name, escape(&figure.title)))
            .collect();
        let section = |figure: &Figure| {
            format!(
                "<section id=\"{0}\"><h2>{1} <a href=\"{0}.svg\">SVG</a></h2><div>{2}{3}</div></section>\n",
                figure.name,
                escape(&figure.title),
                self.svg(figure, true, &mut anchors),
                self.source(figure)
            )
        };
        let sections: String = self.figures.iter().map(section).collect();
        let taken = self.taken.values().filter(|is_taken| **is_taken).count();
        let legend = if self.taken.is_empty() {
            String::new()
        } else {
            format!(
                "<p>The scenarios take <mark>{taken}</mark> transitions and branches, and miss <mark class=\"missed\">{}</mark>.</p>",
                self.taken.len() - taken
            )
        };
        let title = escape(
            &self
                .model
                .processes
                .first()
                .filter(|_| self.model.is_single())
                .map_or(&self.model.system, |only| &only.name)
                .text,
        );
        format!(
            "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width\">\n<title>{title}</title>\n<style>{}</style>\n\
             <nav><h1>{title}</h1>{legend}<label><input type=\"checkbox\" id=\"invert\"> Swap light and dark</label><ul>\n{list}</ul></nav>\n<main>\n{sections}</main>\n</html>\n",
            include_str!("page.css")
        )
    }
}

/// Each file's name and content, `index.html` last.
pub fn site(model: &Model, coverage: Option<&Coverage>) -> Vec<(String, String)> {
    sdlgen_front::limits::with_deep_stack(|| {
        let figures = figures(model);
        let site = Site::new(model, &figures, coverage);
        let files = figures
            .iter()
            .map(|figure| (format!("{}.svg", figure.name), site.svg(figure, false, &mut HashSet::new())));
        files.chain([("index.html".into(), site.index())]).collect()
    })
}
