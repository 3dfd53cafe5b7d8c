//! The drawings as files that link to each other, and the page that holds them all.

use crate::figures::{Figure, figures};
use crate::geometry::{Cell, Outline, Symbol};
use crate::svg::{Trimming, svg};
use crate::text::escape;
use sdlgen_front::model::{Model, Shape, Sheet};
use sdlgen_front::source::Span;
use sdlgen_sim::Coverage;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

/// Hides what does not hold each word that is typed. An attribute, so that the page has no script element.
const SEARCH: &str = "const words = value.toLowerCase().split(/\\s+/); \
    for (const item of document.querySelectorAll('nav li')) item.hidden = !words.every(word => item.dataset.words.includes(word))";

struct Site<'s> {
    model: &'s Model,
    figures: &'s [Figure],
    /// For each sheet, its first figure.
    firsts: HashMap<usize, usize>,
    /// For a sheet and a state's name, the figure and the symbol that first show its inputs.
    states: HashMap<(usize, String), (usize, Span)>,
    /// The figure of each symbol that a transition begins with.
    triggers: BTreeMap<Span, usize>,
    taken: HashMap<(u32, u32), bool>,
}

fn is_trigger(symbol: &Symbol) -> bool {
    use Shape::{Condition, Input, Macro, PriorityInput, Save};
    matches!(
        symbol.outline,
        Outline::Sdl(Input | PriorityInput | Save | Condition | Macro)
    )
}

fn anchor(span: Span) -> String {
    format!("at-{}-{}", span.file, span.start)
}

impl<'s> Site<'s> {
    fn new(model: &'s Model, figures: &'s [Figure], coverage: Option<&Coverage>) -> Self {
        let mut firsts = HashMap::new();
        let mut states = HashMap::new();
        let mut triggers = BTreeMap::new();
        for (position, figure, sheet) in
            figures.iter().enumerate().filter_map(|(position, figure)| {
                Some((
                    position,
                    figure,
                    figure.sheet.filter(|_| !figure.is_overview)?,
                ))
            })
        {
            firsts.entry(sheet).or_insert(position);
            let own = figure
                .drawing
                .symbols
                .iter()
                .filter(|symbol| is_trigger(symbol));
            triggers.extend(own.filter_map(|symbol| Some((symbol.span?, position))));
            for (symbol, span) in figure
                .drawing
                .symbols
                .iter()
                .filter(|symbol| symbol.outline == Outline::Sdl(Shape::State))
                .filter_map(|symbol| Some((symbol, symbol.span?)))
            {
                let text = symbol.lines.join(" ").to_lowercase().replace("_ ", "_");
                text.split(',')
                    .filter(|_| !text.starts_with('*'))
                    .for_each(|name| {
                        _ = states
                            .entry((sheet, name.trim().trim_matches('\'').to_owned()))
                            .or_insert((position, span))
                    });
            }
        }
        let mut taken = HashMap::new();
        for (mark, is_taken) in coverage.iter().flat_map(|covered| covered.by_place(model)) {
            // A macro's symbol counts as taken if it is in each call.
            let span = model.sources.written(mark.span);
            *taken.entry((span.file, span.start)).or_insert(true) &= is_taken;
        }
        Self {
            model,
            figures,
            firsts,
            states,
            triggers,
            taken,
        }
    }

    /// The figure that a symbol leads to, and the place in it.
    fn destination(&self, figure: &Figure, symbol: &Symbol) -> Option<(usize, Option<Span>)> {
        let sheets = &self.model.program.sheets;
        let outward = || {
            std::iter::successors(figure.sheet, |sheet| sheets[*sheet].parent)
                .map(Some)
                .chain([None])
        };
        let named = |kind: &str| {
            outward().find_map(|around| {
                sheets.iter().position(|sheet| {
                    sheet.parent == around && sheet.kind == kind && sheet.name.is(&symbol.target)
                })
            })
        };
        let state = |sheet: usize| {
            self.states
                .get(&(sheet, symbol.target.clone()))
                .map(|(figure, span)| (*figure, Some(*span)))
        };
        let sheet = match symbol.outline {
            Outline::Cell(Cell::Transition | Cell::Save) => {
                let inside = symbol.span?;
                let mut earlier = self.triggers.range(
                    ..=Span {
                        end: u32::MAX,
                        ..inside
                    },
                );
                let (span, figure) = earlier.next_back().filter(|(own, _)| own.holds(inside))?;
                return Some((*figure, Some(*span)));
            }
            _ if symbol.target.is_empty() => None,
            Outline::Sdl(Shape::NextState) | Outline::Headed(_) | Outline::Cell(_) => {
                return outward()
                    .flatten()
                    .find_map(state)
                    .or_else(|| (0..sheets.len()).find_map(state));
            }
            Outline::Sdl(Shape::State) => named("state"),
            Outline::Process => named("process"),
            Outline::Sdl(Shape::Macro) => {
                let is_it = |own: &Sheet| own.kind == "macro" && own.name.is(&symbol.target);
                sheets.iter().position(is_it)
            }
            Outline::Sdl(
                Shape::Call | Shape::Task | Shape::Decision | Shape::Output | Shape::Return,
            ) => named("procedure"),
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
                    false => format!(
                        "{name}.svg{}",
                        anchor.map(|own| format!("#{own}")).unwrap_or_default()
                    ),
                }),
            id: symbol
                .span
                .filter(|span| {
                    let is_target =
                        symbol.outline == Outline::Sdl(Shape::State) || is_trigger(symbol);
                    is_target && anchors.insert(*span)
                })
                .map(anchor),
            is_taken: symbol
                .span
                .and_then(|span| self.taken.get(&(span.file, span.start)))
                .copied(),
        })
    }

    /// The lines of the sheet that a page shows, with their numbers.
    fn source(&self, figure: &Figure) -> String {
        let Some(sheet) = figure.sheet.filter(|_| !figure.is_overview) else {
            return String::new();
        };
        let span = self.model.program.sheets[sheet].span;
        let is_first = self.figures[self.firsts[&sheet]].name == figure.name;
        let source = self.model.sources.of(span).as_written();
        let spans = || {
            figure
                .drawing
                .symbols
                .iter()
                .filter_map(|symbol| symbol.span)
        };
        let start = spans()
            .map(|span| span.start)
            .min()
            .filter(|_| !is_first)
            .unwrap_or(span.start);
        let end = spans()
            .map(|span| span.end)
            .max()
            .filter(|_| {
                self.figures
                    .iter()
                    .filter(|other| other.sheet == figure.sheet && !other.is_overview)
                    .count()
                    > 1
            })
            .unwrap_or(span.end);
        let lines = source.text[source.line_start(start)..]
            .lines()
            .zip(source.line(start)..=source.line(end));
        let lines: String = lines
            .filter(|(line, _)| !line.trim_start().starts_with("/* CIF "))
            .map(|(line, number)| format!("<span data-line=\"{number}\">{}</span>\n", escape(line)))
            .collect();
        format!("<pre><b>{}</b>\n{lines}</pre>", escape(source.file_name()))
    }

    /// The file that a figure's sheet is in, from the folder that all files share.
    fn heading_of(&self, figure: &Figure) -> &str {
        let Some(sheet) = figure.sheet.filter(|_| !figure.is_overview) else {
            return "Overviews";
        };
        let path = &self
            .model
            .sources
            .of(self.model.program.sheets[sheet].span)
            .path;
        let all = &self.model.sources.0;
        let folders = path.rmatch_indices(['/', '\\']).map(|(at, _)| &path[..=at]);
        let mut shared =
            folders.filter(|folder| all.iter().all(|own| own.path.starts_with(folder)));
        let rest = &path[shared.next().map_or(0, str::len)..];
        // Files from far apart would show where on the machine they lie.
        let is_far = rest.starts_with(['/', '.']) || rest.matches(['/', '\\']).count() > 2;
        if is_far {
            rest.rsplit(['/', '\\']).next().unwrap_or(rest)
        } else {
            rest
        }
    }

    /// The figures by file. Each can be found by its title, its file, and the names in it.
    fn contents(&self) -> String {
        let item = |figure: &Figure| {
            let texts = figure
                .drawing
                .symbols
                .iter()
                .map(|own| own.lines.join(" ").replace("_ ", "_"));
            let texts: Vec<String> = texts
                .chain([figure.title.clone(), self.heading_of(figure).into()])
                .collect();
            let words = texts.iter().flat_map(|own| {
                own.split(|it: char| !it.is_alphanumeric() && !"_-./".contains(it))
            });
            let words: BTreeSet<String> = words.map(str::to_lowercase).collect();
            let words = escape(&Vec::from_iter(words).join(" "));
            format!(
                "<li data-words=\"{words}\"><a href=\"#{}\">{}</a></li>\n",
                figure.name,
                escape(&figure.title)
            )
        };
        let groups = self
            .figures
            .chunk_by(|one, other| self.heading_of(one) == self.heading_of(other));
        let group = |figures: &[Figure]| {
            let items: String = figures.iter().map(item).collect();
            format!(
                "<div><h3>{}</h3><ul>\n{items}</ul></div>\n",
                escape(self.heading_of(&figures[0]))
            )
        };
        groups.map(group).collect()
    }

    fn index(&self) -> String {
        let mut anchors = HashSet::new();
        let list = self.contents();
        let search = escape(SEARCH);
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
                .map_or(&self.model.program.system, |only| &only.name)
                .text,
        );
        format!(
            "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width\">\n<title>{title}</title>\n<style>{}</style>\n\
             <nav><h1>{title}</h1>{legend}<label><input type=\"checkbox\" id=\"invert\"> Swap light and dark</label>\n\
             <input type=\"search\" placeholder=\"Find a sheet, a signal, a name\" aria-label=\"Search\" oninput=\"{search}\">\n{list}</nav>\n<main>\n{sections}</main>\n</html>\n",
            include_str!("page.css")
        )
    }
}

/// Each file's name and content, `index.html` last.
pub fn site(model: &Model, coverage: Option<&Coverage>) -> Vec<(String, String)> {
    sdlgen_front::limits::with_deep_stack(|| {
        let figures = figures(model);
        let site = Site::new(model, &figures, coverage);
        let files = figures.iter().map(|figure| {
            (
                format!("{}.svg", figure.name),
                site.svg(figure, false, &mut HashSet::new()),
            )
        });
        files.chain([("index.html".into(), site.index())]).collect()
    })
}
