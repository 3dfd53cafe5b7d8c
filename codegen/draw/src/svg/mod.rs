//! Writes a drawing as plain SVG.
//!
//! Each element states its colours as attributes, since image viewers and office programs read little or
//! no CSS. The classes let a page restyle it.

mod outlines;

use crate::geometry::{Cell, Drawing, Line, Outline, Point, Stroke, Symbol};
use crate::text::{self, LINE, SIZE, escape};
use outlines::{outline, polyline, rounded_off};
use sdlgen_front::model::Shape;

/// resvg draws no text unless one of the named fonts is installed.
const FONTS: &str = "Helvetica, Arial, 'Liberation Sans', 'DejaVu Sans', sans-serif";
const INK: &str = "#000";
const BORDER: f64 = 8.0;

/// Why a symbol stands out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Highlight {
    Taken,
    /// For some of its inputs or states, and not for others.
    PartlyTaken,
    Missed,
    /// A difference between models, or a change that no scenario notices.
    Finding,
    /// An editor's cursor is in it.
    Current,
}

/// What a page or an editor adds to a symbol.
#[derive(Default)]
pub(crate) struct Decoration {
    pub link: Option<String>,
    pub id: Option<String>,
    pub highlight: Option<Highlight>,
    /// Further lines of its tooltip.
    pub notes: Vec<String>,
    /// Its line in the source, from 1.
    pub line: Option<u32>,
}

struct Style {
    class: Option<&'static str>,
    fill: &'static str,
    /// So that a highlight shows in black and white too.
    is_bold: bool,
}

fn style_of(outline: Outline, highlight: Option<Highlight>) -> Style {
    let (class, fill, is_bold) = match (highlight, outline) {
        (Some(Highlight::Taken), _) => (Some("taken"), "#d8f0d8", false),
        (Some(Highlight::PartlyTaken), _) => (Some("partly"), "#ffe3b8", true),
        (Some(Highlight::Missed), _) => (Some("missed"), "#fbdada", true),
        (Some(Highlight::Finding), _) => (Some("finding"), "#e6d9ff", true),
        (Some(Highlight::Current), _) => (Some("current"), "#d9e8ff", true),
        (None, Outline::Fault) => (Some("fault"), "#fbdada", true),
        (None, Outline::Bar | Outline::Dot) => (Some("solid"), INK, false),
        (None, Outline::Cell(Cell::Heading)) => (Some("heading"), "#f3f4f6", false),
        (None, Outline::Cell(Cell::Save)) => (Some("save"), "#fdf3d0", false),
        (None, _) => (None, "none", false),
    };
    Style {
        class,
        fill,
        is_bold,
    }
}

/// One line of a symbol's text.
fn write_text(symbol: &Symbol, position: usize) -> String {
    const CENTRED: &str = r#" text-anchor="middle""#;
    const CENTRED_BOLD: &str = r#" text-anchor="middle" font-weight="bold""#;
    const CENTRED_ITALIC: &str = r#" text-anchor="middle" font-style="italic""#;
    let line = symbol.lines[position].trim_start();
    let indent = text::width(&symbol.lines[position]) - text::width(line);
    let centre = symbol.width / 2.0;
    let middle = (symbol.height - symbol.lines.len() as f64 * LINE) / 2.0;
    let (left, top, style) = match symbol.outline {
        Outline::None => (0.0, middle, ""),
        Outline::Sdl(Shape::Answer) => (3.0, middle, ""),
        Outline::Name => (0.0, middle, r#" font-style="italic""#),
        Outline::Reference => (centre, 0.0, CENTRED_ITALIC),
        Outline::Caption => (centre, middle, CENTRED_BOLD),
        Outline::Comment => (6.0, middle, ""),
        Outline::Cell(Cell::Discard) => (8.0, 4.0, r#" fill-opacity=".45""#),
        Outline::Cell(_) => (8.0 + indent, 4.0, ""),
        Outline::TextBox => (8.0, middle, ""),
        Outline::Headed(name_lines) if position < name_lines => (centre, 8.0, CENTRED_BOLD),
        Outline::Headed(_) => (12.0, 17.0, ""),
        _ => (centre, middle, CENTRED),
    };
    let x = rounded_off(symbol.x + left);
    let y = rounded_off(symbol.y + top + position as f64 * LINE + 11.0);
    format!(r#"<text x="{x}" y="{y}"{style}>{}</text>"#, escape(line))
}

fn write_outline(symbol: &Symbol, style: &Style) -> String {
    let path = outline(symbol);
    if path.is_empty() {
        return path;
    }
    let fill = style.fill;
    let stroke = match symbol.outline {
        Outline::Sdl(Shape::Answer) => String::new(),
        _ if style.is_bold => format!(r#" stroke="{INK}" stroke-width="2""#),
        _ => format!(r#" stroke="{INK}""#),
    };
    format!(r#"<path d="{path}" fill="{fill}"{stroke}/>"#)
}

fn write_symbol(symbol: &Symbol, decoration: Decoration) -> String {
    let style = style_of(symbol.outline, decoration.highlight);
    let mut svg = "<g".to_owned();
    svg.extend(style.class.map(|class| format!(r#" class="{class}""#)));
    svg.extend(decoration.id.map(|id| format!(r#" id="{}""#, escape(&id))));
    svg.extend(
        decoration
            .line
            .map(|line| format!(r#" data-line="{line}""#)),
    );
    svg += ">";
    let tooltip = [&symbol.tooltip].into_iter().chain(&decoration.notes);
    let tooltip = tooltip.filter(|line| !line.is_empty());
    let tooltip = Vec::from_iter(tooltip.map(|line| escape(line)));
    if !tooltip.is_empty() {
        svg += &format!("<title>{}</title>", tooltip.join("&#10;"));
    }
    svg += &write_outline(symbol, &style);
    let written = (0..symbol.lines.len()).filter(|line| !symbol.lines[*line].is_empty());
    svg.extend(written.map(|line| write_text(symbol, line)));
    match decoration.link {
        Some(link) => format!("<a href=\"{}\">{svg}</g></a>\n", escape(&link)),
        None => svg + "</g>\n",
    }
}

/// For a line whose points come from its tip backward.
fn arrowhead<'p>(mut points: impl Iterator<Item = &'p Point>) -> Option<String> {
    let tip = *points.next()?;
    let before = points.find(|point| **point != tip)?;
    let length = (tip.0 - before.0).hypot(tip.1 - before.1);
    let dx = (tip.0 - before.0) / length;
    let dy = (tip.1 - before.1) / length;
    let wing = |side: f64| (tip.0 - 7.0 * dx + side * dy, tip.1 - 7.0 * dy - side * dx);
    let path = polyline(&[wing(2.5), tip, wing(-2.5)]);
    Some(format!(
        r#"<path class="head" d="{path}Z" fill="{INK}" stroke="{INK}"/>"#
    ))
}

fn write_line(line: &Line) -> String {
    let path = polyline(&line.points);
    let style = match line.stroke {
        Stroke::Dashed | Stroke::DashedArrow => r#" stroke-dasharray="4 3""#,
        Stroke::Frame => r#" stroke-opacity=".5""#,
        Stroke::Plain | Stroke::Arrow | Stroke::BothWays => "",
    };
    let mut svg = format!(r#"<path d="{path}" fill="none" stroke="{INK}"{style}/>"#);
    if matches!(
        line.stroke,
        Stroke::Arrow | Stroke::DashedArrow | Stroke::BothWays
    ) {
        svg.extend(arrowhead(line.points.iter().rev()));
    }
    if line.stroke == Stroke::BothWays {
        svg.extend(arrowhead(line.points.iter()));
    }
    svg + "\n"
}

pub(crate) fn svg(
    drawing: &Drawing,
    title: &str,
    mut decorate: impl FnMut(&Symbol) -> Decoration,
) -> String {
    let x = rounded_off(drawing.left - BORDER);
    let y = -BORDER;
    let width = (drawing.width() + 2.0 * BORDER).ceil();
    let height = (drawing.height + 2.0 * BORDER).ceil();
    let size = format!(r#"width="{width}" height="{height}""#);
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"sdl\" {size} viewBox=\"{x} {y} {width} {height}\" \
         font-family=\"{FONTS}\" font-size=\"{SIZE}\" fill=\"{INK}\" stroke-linejoin=\"round\" \
         text-rendering=\"geometricPrecision\">\n"
    );
    svg += &format!("<title>{}</title>\n", escape(title));
    svg += &format!("<rect x=\"{x}\" y=\"{y}\" {size} fill=\"#fff\"/>\n");
    svg.extend(drawing.lines.iter().map(write_line));
    for symbol in &drawing.symbols {
        svg += &write_symbol(symbol, decorate(symbol));
    }
    svg + "</svg>\n"
}
