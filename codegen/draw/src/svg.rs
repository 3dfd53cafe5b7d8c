//! Writes a drawing as SVG, in Z.100's symbols.

use crate::geometry::{Cell, Drawing, Line, Outline, Point, Stroke, Symbol};
use crate::text::{self, LINE, escape};
use sdlgen_front::model::Shape;

/// A page that holds the drawing can set the colours.
const STYLE: &str = ".sdl{font:12px Helvetica,Arial,'Liberation Sans',sans-serif;font-kerning:none}\
.sdl path{fill:none;stroke:var(--ink,#000);stroke-linejoin:round}.sdl text,.sdl .head{fill:var(--ink,#000)}.sdl rect{fill:var(--paper,#fff)}\
.sdl .taken path{fill:var(--taken,#d8f0d8)}.sdl .missed path,.sdl .fault path{fill:var(--missed,#fbdada);stroke-width:2}\
.sdl .heading path{fill:var(--panel,#f3f4f6)}.sdl .save path{fill:var(--saved,#fdf3d0)}.sdl .discard text{opacity:.45}\
.sdl .name text{font-style:italic}.sdl .title{font-weight:bold}.sdl .frame{opacity:.5}.sdl .solid path{fill:var(--ink,#000)}\
.sdl .answer path{stroke:none}.sdl .missed text{font-style:italic}";
const BORDER: f64 = 8.0;

/// What a page adds to a symbol.
#[derive(Default)]
pub(crate) struct Trimming {
    pub link: Option<String>,
    pub id: Option<String>,
    pub is_taken: Option<bool>,
}

fn n(number: f64) -> f64 {
    (number * 10.0).round() / 10.0 + 0.0
}

fn polyline(points: &[Point]) -> String {
    points
        .iter()
        .enumerate()
        .map(|(position, (x, y))| {
            format!(
                "{}{} {}",
                if position == 0 { 'M' } else { 'L' },
                n(*x),
                n(*y)
            )
        })
        .collect()
}

fn outline(symbol: &Symbol) -> String {
    let l = symbol.x;
    let t = symbol.y;
    let r = symbol.right();
    let b = symbol.bottom();
    let c = (l + r) / 2.0;
    let m = (t + b) / 2.0;
    let half = symbol.height / 2.0;
    let closed = |points: &[Point]| polyline(points) + "Z";
    let rectangle = closed(&[(l, t), (r, t), (r, b), (l, b)]);
    let bars = |inset: f64| {
        polyline(&[(l + inset, t), (l + inset, b)]) + &polyline(&[(r - inset, t), (r - inset, b)])
    };
    let rounded = |rx: f64| {
        format!(
            "M{0} {1}H{2}A{4} {5} 0 0 1 {2} {3}H{0}A{4} {5} 0 0 1 {0} {1}Z",
            n(l + rx),
            n(t),
            n(r - rx),
            n(b),
            n(rx),
            n(half)
        )
    };
    let cross = |reach: f64| {
        polyline(&[(c - reach, m - reach), (c + reach, m + reach)])
            + &polyline(&[(c + reach, m - reach), (c - reach, m + reach)])
    };
    let notched = closed(&[(l, t), (r, t), (r - 12.0, m), (r, b), (l, b)]);
    match symbol.outline {
        Outline::Sdl(Shape::Start) => rounded(half),
        Outline::Sdl(Shape::ProcedureStart) => rounded(half) + &bars(half),
        Outline::Sdl(Shape::State | Shape::NextState) => rounded(9.0),
        Outline::Sdl(Shape::Input) => notched,
        Outline::Sdl(Shape::PriorityInput) => {
            notched + &polyline(&[(r - 6.0, t), (r - 18.0, m), (r - 6.0, b)])
        }
        Outline::Sdl(Shape::Output) => {
            closed(&[(l, t), (r - 12.0, t), (r, m), (r - 12.0, b), (l, b)])
        }
        Outline::Sdl(Shape::Save) => closed(&[(l + 12.0, t), (r, t), (r - 12.0, b), (l, b)]),
        Outline::Sdl(Shape::Condition) => {
            polyline(&[(l + 12.0, t), (l, m), (l + 12.0, b)])
                + &polyline(&[(r - 12.0, t), (r, m), (r - 12.0, b)])
        }
        Outline::Sdl(Shape::Call) => rectangle + &bars(7.0),
        Outline::Sdl(Shape::Macro) => rectangle + &bars(4.0) + &bars(8.0),
        Outline::Sdl(Shape::Inlet) => rounded(half) + &polyline(&[(c, t), (c, b)]),
        Outline::Sdl(Shape::Create) => {
            rectangle
                + &polyline(&[(l, t + 4.0), (r, t + 4.0)])
                + &polyline(&[(l, b - 4.0), (r, b - 4.0)])
        }
        Outline::Sdl(Shape::Decision) => closed(&[(c, t), (r, m), (c, b), (l, m)]),
        Outline::Sdl(Shape::Label | Shape::Join) => rounded(symbol.width / 2.0),
        Outline::Sdl(Shape::Return) => {
            rounded(half) + &cross(half * std::f64::consts::FRAC_1_SQRT_2)
        }
        Outline::Sdl(Shape::Stop) => cross(half) + &polyline(&[(c, t), (c, m)]),
        Outline::Sdl(Shape::Loop) => closed(&[
            (l + 10.0, t),
            (r - 10.0, t),
            (r, t + 10.0),
            (r, b),
            (l, b),
            (l, t + 10.0),
        ]),
        Outline::LoopEnd => closed(&[
            (l, t),
            (r, t),
            (r, b - 10.0),
            (r - 10.0, b),
            (l + 10.0, b),
            (l, b - 10.0),
        ]),
        Outline::Process => closed(&[
            (l + 8.0, t),
            (r - 8.0, t),
            (r, t + 8.0),
            (r, b - 8.0),
            (r - 8.0, b),
            (l + 8.0, b),
            (l, b - 8.0),
            (l, t + 8.0),
        ]),
        Outline::Hexagon => closed(&[
            (l + 9.0, t),
            (r - 9.0, t),
            (r, m),
            (r - 9.0, b),
            (l + 9.0, b),
            (l, m),
        ]),
        Outline::Comment => polyline(&[(l + 14.0, t), (l, t), (l, b), (l + 14.0, b)]),
        Outline::TextBox => {
            closed(&[(l, t), (r - 12.0, t), (r, t + 12.0), (r, b), (l, b)])
                + &polyline(&[(r - 12.0, t), (r - 12.0, t + 12.0), (r, t + 12.0)])
        }
        Outline::Headed(name_lines) => {
            let rule = t + 12.0 + name_lines as f64 * LINE;
            let has_more = symbol.lines.len() > name_lines;
            let [across, down] = [symbol.width, symbol.height].map(|own| n(own - 18.0));
            let arc = "a9 9 0 0 1";
            let around = format!(
                "M{} {}h{across}{arc} 9 9v{down}{arc} -9 9h-{across}{arc} -9 -9v-{down}{arc} 9 -9Z",
                n(l + 9.0),
                n(t)
            );
            around
                + &if has_more {
                    polyline(&[(l, rule), (r, rule)])
                } else {
                    String::new()
                }
        }
        Outline::Dot => rounded(half),
        Outline::None | Outline::Name => String::new(),
        Outline::Sdl(Shape::Task | Shape::Answer) | Outline::Fault => rectangle,
        Outline::Cell(_) | Outline::Bar => rectangle,
    }
}

/// One line of a symbol's text. Its length is stated, so that it fits in whatever font the reader has.
fn write_text(symbol: &Symbol, position: usize) -> String {
    let line = &symbol.lines[position];
    let width = text::width(line);
    let centred = (symbol.width - width) / 2.0;
    let middle = (symbol.height - symbol.lines.len() as f64 * LINE) / 2.0;
    let (indent, top, class) = match symbol.outline {
        Outline::None | Outline::Name | Outline::Sdl(Shape::Answer) => (0.0, middle, ""),
        Outline::Comment => (6.0, middle, ""),
        Outline::TextBox | Outline::Cell(_) => (8.0, middle, ""),
        Outline::Headed(name) if position < name => (centred, 8.0, r#" class="title""#),
        Outline::Headed(_) => (12.0, 17.0, ""),
        _ => (centred, middle, ""),
    };
    let x = n(symbol.x + indent);
    let y = n(symbol.y + top + position as f64 * LINE + 11.0);
    let length = n(width);
    let line = escape(line);
    format!(
        r#"<text x="{x}" y="{y}" textLength="{length}" lengthAdjust="spacingAndGlyphs"{class}>{line}</text>"#
    )
}

fn class_of(outline: Outline) -> Option<&'static str> {
    Some(match outline {
        Outline::Sdl(Shape::Answer) => "answer",
        Outline::Fault => "fault",
        Outline::Name => "name",
        Outline::Bar | Outline::Dot => "solid",
        Outline::Cell(Cell::Heading) => "heading",
        Outline::Cell(Cell::Save) => "save",
        Outline::Cell(Cell::Discard) => "discard",
        _ => return None,
    })
}

fn write_symbol(symbol: &Symbol, trimming: Trimming) -> String {
    let coverage = trimming
        .is_taken
        .map(|own| if own { "taken" } else { "missed" });
    let classes: Vec<&str> = class_of(symbol.outline)
        .into_iter()
        .chain(coverage)
        .collect();
    let mut svg = "<g".to_owned();
    if !classes.is_empty() {
        svg += &format!(r#" class="{}""#, classes.join(" "));
    }
    svg.extend(trimming.id.map(|id| format!(r#" id="{}""#, escape(&id))));
    svg += ">";
    if !symbol.tooltip.is_empty() {
        svg += &format!("<title>{}</title>", escape(&symbol.tooltip));
    }
    let path = outline(symbol);
    if !path.is_empty() {
        svg += &format!(r#"<path d="{path}"/>"#);
    }
    let written = (0..symbol.lines.len()).filter(|own| !symbol.lines[*own].is_empty());
    svg.extend(written.map(|position| write_text(symbol, position)));
    match trimming.link {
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
    Some(format!(
        r#"<path class="head" d="{}Z"/>"#,
        polyline(&[wing(2.5), tip, wing(-2.5)])
    ))
}

fn write_line(line: &Line) -> String {
    let path = polyline(&line.points);
    let style = match line.stroke {
        Stroke::Dashed | Stroke::DashedArrow => r#" stroke-dasharray="4 3""#,
        Stroke::Frame => r#" class="frame""#,
        Stroke::Plain | Stroke::Arrow | Stroke::BothWays => "",
    };
    let mut svg = format!(r#"<path d="{path}"{style}/>"#);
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
    mut trim: impl FnMut(&Symbol) -> Trimming,
) -> String {
    let x = n(drawing.left - BORDER);
    let y = -BORDER;
    let width = (drawing.width() + 2.0 * BORDER).ceil();
    let height = (drawing.height + 2.0 * BORDER).ceil();
    let lines: String = drawing.lines.iter().map(write_line).collect();
    let symbols: String = drawing
        .symbols
        .iter()
        .map(|symbol| write_symbol(symbol, trim(symbol)))
        .collect();
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"sdl\" width=\"{width}\" height=\"{height}\" viewBox=\"{x} {y} {width} {height}\">\n<title>{}</title>\n\
         <style>{STYLE}</style>\n<rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\"/>\n{lines}{symbols}</svg>\n",
        escape(title)
    )
}
