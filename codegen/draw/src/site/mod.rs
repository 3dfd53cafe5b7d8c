//! The drawings as files that link to each other, and the page that holds them all.

mod highlights;
mod links;
mod page;

use crate::figures::{Figure, figures};
use crate::geometry::Symbol;
use crate::svg::{Decoration, Highlight, svg};
use highlights::Highlights;
use links::{Destination, Links};
use sdlgen_front::Model;
use sdlgen_front::source::Span;
use sdlgen_sim::Coverage;
use std::collections::HashSet;

/// A finding that the page lists, and marks in the sheets.
pub struct Annotation {
    pub summary: String,
    /// Shown as it is, below the summary.
    pub details: String,
    pub spans: Vec<Span>,
}

/// What the drawings show beside the model.
#[derive(Default)]
#[non_exhaustive]
pub struct SiteOptions<'o> {
    pub coverage: Option<&'o Coverage>,
    /// `None` if nothing was looked for.
    pub annotations: Option<Vec<Annotation>>,
    /// What the searches for them came to, a line for each.
    pub verdicts: Vec<String>,
    /// With one, an open page reloads itself when [`reload_script`] names another.
    pub version: Option<u64>,
}

struct Site<'s> {
    model: &'s Model,
    options: &'s SiteOptions<'s>,
    figures: &'s [Figure],
    links: Links<'s>,
    highlights: Highlights<'s>,
}

fn anchor(span: Span) -> String {
    format!("at-{}-{}", span.file, span.start)
}

impl Site<'_> {
    fn link_in_page(&self, destination: Destination) -> String {
        let figure = &self.figures[destination.figure].name;
        format!("#{}", destination.span.map_or(figure.clone(), anchor))
    }

    fn link_to_file(&self, destination: Destination) -> String {
        let mut link = format!("{}.svg", self.figures[destination.figure].name);
        link.extend(destination.span.map(|span| format!("#{}", anchor(span))));
        link
    }

    /// `anchors` are those that the document has already.
    fn svg(
        &self,
        figure: &Figure,
        link: fn(&Self, Destination) -> String,
        anchors: &mut HashSet<Span>,
    ) -> String {
        let decorate = |symbol: &Symbol| {
            let (highlight, notes) = self.highlights.of(symbol);
            let is_finding = highlight == Some(Highlight::Finding) && figure.page_of().is_some();
            let needs_anchor = is_finding || links::is_destination(symbol);
            let anchored = symbol
                .span
                .filter(|span| needs_anchor && anchors.insert(*span));
            let destination = self.links.destination(figure, symbol);
            Decoration {
                link: destination.map(|destination| link(self, destination)),
                id: anchored.map(anchor),
                highlight,
                notes,
                line: None,
            }
        };
        svg(&figure.drawing, &figure.title, decorate)
    }
}

/// Each file's name and content, `index.html` last.
pub fn site(model: &Model, coverage: Option<&Coverage>) -> Vec<(String, String)> {
    let options = SiteOptions {
        coverage,
        ..SiteOptions::default()
    };
    site_with(model, &options)
}

/// The same, with all that can be marked.
pub fn site_with(model: &Model, options: &SiteOptions<'_>) -> Vec<(String, String)> {
    sdlgen_front::limits::with_deep_stack(|| {
        let figures = &figures(model);
        let links = Links::new(&model.program.sheets, figures);
        let site = Site {
            model,
            options,
            figures,
            highlights: Highlights::new(model, figures, &links, options),
            links,
        };
        let file = |figure: &Figure| {
            let svg = site.svg(figure, Site::link_to_file, &mut HashSet::new());
            (format!("{}.svg", figure.name), svg)
        };
        let page = ("index.html".into(), site.page());
        figures.iter().map(file).chain([page]).collect()
    })
}

/// The name and the content of the file that an open page polls: the newest version, and whether the
/// text has had errors since. A script, because a page under `file:` can load nothing else.
pub fn reload_script(version: u64, is_stale: bool) -> (&'static str, String) {
    (
        "sdlgen-reload.js",
        format!("drawn({version}, {is_stale});\n"),
    )
}
