//! `index.html`: the contents, the findings, and each figure beside its source.

use super::{Annotation, Destination, Site};
use crate::figures::Figure;
use crate::geometry::Symbol;
use crate::text::escape;
use sdlgen_front::source::Span;
use std::collections::{BTreeSet, HashSet};

/// Hides what does not hold each word that is typed. An attribute, so that the page has no script element.
const SEARCH: &str = "const words = value.toLowerCase().split(/\\s+/); \
    for (const item of document.querySelectorAll('nav li')) item.hidden = !words.every(word => item.dataset.words.includes(word))";

/// Polls [`super::reload_script`].
fn reloader(version: u64) -> String {
    let (file, _) = super::reload_script(version, false);
    format!(
        "<p id=\"stale\" hidden>The text has errors. This is its last good drawing.</p>
<script>
function drawn(version, isStale) {{
  document.getElementById('stale').hidden = !isStale;
  if (version !== {version}) location.reload();
}}
setInterval(() => {{
  const poll = document.createElement('script');
  poll.src = '{file}?' + Date.now();
  poll.onload = poll.onerror = () => poll.remove();
  document.head.append(poll);
}}, 400);
</script>
"
    )
}

impl Site<'_> {
    /// The part of the text that a page of a sheet shows.
    fn span_of(&self, position: usize) -> Option<Span> {
        let figure = &self.figures[position];
        let sheet = &self.model.program.sheets[figure.page_of()?];
        let section = figure.section?;
        let title_start = |title: usize| Some(sheet.titles.get(title)?.span.start);
        let is_in_section = |other: Option<usize>| {
            let other = other.and_then(|other| self.figures.get(other));
            other
                .is_some_and(|other| (other.sheet, other.section) == (figure.sheet, figure.section))
        };
        let is_first = self.links.first_page(figure.sheet?) == Some(position);
        let mut start = section
            .checked_sub(1)
            .and_then(title_start)
            .unwrap_or(sheet.span.start);
        if is_first {
            start = start.min(sheet.span.start);
        }
        let source = self.model.sources.of(sheet.span).as_written();
        let before_title = |start: u32| (source.line_start(start) as u32).saturating_sub(1);
        let mut end = title_start(section).map_or(sheet.span.end, before_title);
        let spans = figure
            .drawing
            .symbols
            .iter()
            .filter_map(|symbol| symbol.span);
        if is_in_section(position.checked_sub(1)) {
            start = start.max(spans.clone().map(|span| span.start).min().unwrap_or(start));
        }
        if is_in_section(Some(position + 1)) {
            end = end.min(spans.map(|span| span.end).max().unwrap_or(end));
        }
        Some(Span {
            start,
            end,
            ..sheet.span
        })
    }

    /// The lines that a page shows, with their numbers. `marked` are those with a finding, by file.
    fn source(&self, position: usize, marked: &HashSet<(u32, u32)>) -> String {
        let Some(span) = self.span_of(position) else {
            return String::new();
        };
        let source = self.model.sources.of(span).as_written();
        let lines = source.text[source.line_start(span.start)..].lines();
        let mut html = format!("<pre><b>{}</b>\n", escape(source.file_name()));
        for (line, number) in lines.zip(source.line(span.start)..=source.line(span.end)) {
            let class = match marked.contains(&(span.file, number)) {
                true => " class=\"finding\"",
                false => "",
            };
            if !line.trim_start().starts_with("/* CIF ") {
                html += &format!(
                    "<span data-line=\"{number}\"{class}>{}</span>\n",
                    escape(line)
                );
            }
        }
        html + "</pre>"
    }

    /// The file that a figure's sheet is in, from the folder that all files share.
    fn heading_of(&self, figure: &Figure) -> &str {
        let Some(sheet) = figure.page_of() else {
            return "Overviews";
        };
        let sources = &self.model.sources;
        let path = &sources.of(self.model.program.sheets[sheet].span).path;
        let mut folders = path.rmatch_indices(['/', '\\']).map(|(at, _)| &path[..=at]);
        let shared = folders.find(|folder| {
            sources
                .0
                .iter()
                .all(|source| source.path.starts_with(folder))
        });
        let rest = &path[shared.map_or(0, str::len)..];
        // Files from far apart would show where on the machine they lie.
        let is_far = rest.starts_with(['/', '.']) || rest.matches(['/', '\\']).count() > 2;
        match is_far {
            true => rest.rsplit(['/', '\\']).next().unwrap_or(rest),
            false => rest,
        }
    }

    /// The search box finds it by its title, its file, and the names in it.
    fn contents_item(&self, figure: &Figure) -> String {
        let mut texts = Vec::from_iter(figure.drawing.symbols.iter().map(Symbol::text));
        texts.extend([figure.title.clone(), self.heading_of(figure).into()]);
        let is_separator =
            |character: char| !character.is_alphanumeric() && !"_-./".contains(character);
        let words = texts.iter().flat_map(|text| text.split(is_separator));
        let words = BTreeSet::from_iter(words.map(str::to_lowercase));
        let words = escape(&Vec::from_iter(words).join(" "));
        let name = &figure.name;
        let title = escape(&figure.title);
        format!("<li data-words=\"{words}\"><a href=\"#{name}\">{title}</a></li>\n")
    }

    /// The figures by file.
    fn contents(&self) -> String {
        let share_file =
            |one: &Figure, other: &Figure| self.heading_of(one) == self.heading_of(other);
        let group = |figures: &[Figure]| {
            let heading = escape(self.heading_of(&figures[0]));
            let items = String::from_iter(figures.iter().map(|figure| self.contents_item(figure)));
            format!("<div><h3>{heading}</h3><ul>\n{items}</ul></div>\n")
        };
        self.figures.chunk_by(share_file).map(group).collect()
    }

    fn finding(&self, annotation: &Annotation, destinations: &[Option<Destination>]) -> String {
        let mut html = format!("<li>{}", escape(&annotation.summary));
        let mut named = HashSet::new();
        for (span, destination) in annotation.spans.iter().zip(destinations) {
            let sources = &self.model.sources;
            let place = format!(
                "{}:{}",
                sources.locate(*span).0.file_name(),
                sources.line(*span)
            );
            if !named.insert(place.clone()) {
                continue;
            }
            html += &match destination.map(|destination| self.link_in_page(destination)) {
                Some(link) => format!(" <a href=\"{link}\">{}</a>", escape(&place)),
                None => format!(" <i>{}</i>", escape(&place)),
            };
        }
        if !annotation.details.is_empty() {
            let lines = Vec::from_iter(annotation.details.lines().map(escape));
            html += &format!("<pre>{}</pre>", lines.join("\n"));
        }
        html + "</li>\n"
    }

    fn findings(&self) -> String {
        let Some(annotations) = &self.options.annotations else {
            return String::new();
        };
        let mut html = "<article id=\"findings\"><h2>Findings</h2>\n".to_owned();
        for verdict in &self.options.verdicts {
            html += &format!("<p>{}</p>\n", escape(verdict));
        }
        html += "<ul>\n";
        for (annotation, destinations) in annotations.iter().zip(&self.highlights.destinations) {
            html += &self.finding(annotation, destinations);
        }
        html + "</ul></article>\n"
    }

    fn legend(&self) -> String {
        let mut html = String::new();
        if let Some((taken, missed)) = self.highlights.counts() {
            html += &format!(
                "<p>The scenarios take <mark>{taken}</mark> transitions and branches, and miss \
                 <mark class=\"missed\">{missed}</mark>. A symbol that several inputs or states share \
                 can be <mark class=\"partly\">partly taken</mark>.</p>"
            );
        }
        if let Some(annotations) = &self.options.annotations {
            let count = annotations.len();
            html += &format!(
                "<p><a href=\"#findings\">Findings</a>: <mark class=\"finding\">{count}</mark></p>"
            );
        }
        html
    }

    fn sections(&self) -> String {
        let sources = &self.model.sources;
        let annotations = self.options.annotations.iter().flatten();
        let spans = annotations.flat_map(|annotation| &annotation.spans);
        let marked = spans.map(|span| (sources.written(*span).file, sources.line(*span)));
        let marked = HashSet::from_iter(marked);
        let mut anchors = HashSet::new();
        let mut html = String::new();
        for (position, figure) in self.figures.iter().enumerate() {
            let name = &figure.name;
            let title = escape(&figure.title);
            let svg = self.svg(figure, Self::link_in_page, &mut anchors);
            let source = self.source(position, &marked);
            html += &format!(
                "<section id=\"{name}\"><h2>{title} <a href=\"{name}.svg\">SVG</a></h2><div>{svg}{source}</div></section>\n"
            );
        }
        html
    }

    pub(super) fn page(&self) -> String {
        let only_process = self
            .model
            .processes
            .first()
            .filter(|_| self.model.is_single());
        let name = only_process.map_or(&self.model.program.system, |only| &only.name);
        let title = escape(&name.text);
        let style = include_str!("page.css");
        let legend = self.legend();
        let search = escape(SEARCH);
        let contents = self.contents();
        let findings = self.findings();
        let sections = self.sections();
        let reloader = self.options.version.map(reloader).unwrap_or_default();
        format!(
            "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width\">\n<title>{title}</title>\n<style>{style}</style>\n\
             <nav><h1>{title}</h1>{legend}<label><input type=\"checkbox\" id=\"invert\"> Swap light and dark</label>\n\
             <input type=\"search\" placeholder=\"Find a sheet, a signal, a name\" aria-label=\"Search\" oninput=\"{search}\">\n\
             {contents}</nav>\n<main>\n{findings}{sections}</main>\n{reloader}</html>\n"
        )
    }
}
