//! Writes a drawing as SVG, in Z.100's symbols.

use crate::geometry::{Drawing, Line, Outline, Point, Stroke, Symbol};
use crate::text::{self, LINE, escape};
use sdlgen_front::model::Shape;

/// A page that holds the drawing can set the colours.
const STYLE: &str = ".sdl{font:12px Helvetica,Arial,'Liberation Sans',sans-serif;font-kerning:none}\
.sdl path{fill:none;stroke:var(--ink,#000);stroke-linejoin:round}.sdl text,.sdl .head{fill:var(--ink,#000)}.sdl rect{fill:var(--paper,#fff)}\
.sdl .taken path{fill:var(--taken,#d8f0d8)}.sdl .missed path,.sdl .fault path{fill:var(--missed,#fbdada);stroke-width:2}\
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
        .map(|(position, (x, y))| format!("{}{} {}", if position == 0 { 'M' } else { 'L' }, n(*x), n(*y)))
        .collect()
}

fn outline(symbol: &Symbol) -> String {
    let (l, t, r, b) = (symbol.x, symbol.y, symbol.right(), symbol.bottom());
    let (c, m, half) = ((l + r) / 2.0, (t + b) / 2.0, symbol.height / 2.0);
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
        Outline::Sdl(Shape::Output) => closed(&[(l, t), (r - 12.0, t), (r, m), (r - 12.0, b), (l, b)]),
        Outline::Sdl(Shape::Save) => closed(&[(l + 12.0, t), (r, t), (r - 12.0, b), (l, b)]),
        Outline::Sdl(Shape::Condition) => {
            polyline(&[(l + 12.0, t), (l, m), (l + 12.0, b)])
                + &polyline(&[(r - 12.0, t), (r, m), (r - 12.0, b)])
        }
        Outline::Sdl(Shape::Call) => rectangle + &bars(7.0),
        Outline::Sdl(Shape::Create) => {
            rectangle + &polyline(&[(l, t + 4.0), (r, t + 4.0)]) + &polyline(&[(l, b - 4.0), (r, b - 4.0)])
        }
        Outline::Sdl(Shape::Decision) => closed(&[(c, t), (r, m), (c, b), (l, m)]),
        Outline::Sdl(Shape::Label | Shape::Join) => rounded(symbol.width / 2.0),
        Outline::Sdl(Shape::Return) => rounded(half) + &cross(half * std::f64::consts::FRAC_1_SQRT_2),
        Outline::Sdl(Shape::Stop) => cross(half) + &polyline(&[(c, t), (c, m)]),
        Outline::Sdl(Shape::Loop) => {
            closed(&[(l + 10.0, t), (r - 10.0, t), (r, t + 10.0), (r, b), (l, b), (l, t + 10.0)])
        }
        Outline::LoopEnd => {
            closed(&[(l, t), (r, t), (r, b - 10.0), (r - 10.0, b), (l + 10.0, b), (l, b - 10.0)])
        }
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
        Outline::Hexagon => closed(&[(l + 9.0, t), (r - 9.0, t), (r, m), (r - 9.0, b), (l + 9.0, b), (l, m)]),
        Outline::Comment => polyline(&[(l + 14.0, t), (l, t), (l, b), (l + 14.0, b)]),
        Outline::TextBox => {
            closed(&[(l, t), (r - 12.0, t), (r, t + 12.0), (r, b), (l, b)])
                + &polyline(&[(r - 12.0, t), (r - 12.0, t + 12.0), (r, t + 12.0)])
        }
        Outline::None => String::new(),
        Outline::Sdl(Shape::Task | Shape::Answer) | Outline::Fault => rectangle,
    }
}

fn write_symbol(symbol: &Symbol, trimming: Trimming) -> String {
    let indent = match symbol.outline {
        Outline::None | Outline::Sdl(Shape::Answer) => Some(0.0),
        Outline::Comment => Some(6.0),
        Outline::TextBox => Some(8.0),
        _ => None,
    };
    let top = symbol.y + (symbol.height - symbol.lines.len() as f64 * LINE) / 2.0;
    // The length is stated, so that the text fits in whatever font the reader has.
    let text = |(line, position): (&String, u32)| {
        let (width, y) = (text::width(line), top + f64::from(position) * LINE + 11.0);
        let x = symbol.x + indent.unwrap_or((symbol.width - width) / 2.0);
        format!(
            r#"<text x="{}" y="{}" textLength="{}" lengthAdjust="spacingAndGlyphs">{}</text>"#,
            n(x),
            n(y),
            n(width),
            escape(line)
        )
    };
    let texts: String = symbol.lines.iter().zip(0..).filter(|(line, _)| !line.is_empty()).map(text).collect();
    let own = [
        (symbol.outline == Outline::Sdl(Shape::Answer), "answer"),
        (symbol.outline == Outline::Fault, "fault"),
        (trimming.is_taken == Some(true), "taken"),
        (trimming.is_taken == Some(false), "missed"),
    ];
    let classes = Some(
        own.iter().filter(|(applies, _)| *applies).map(|(_, class)| *class).collect::<Vec<_>>().join(" "),
    )
    .filter(|classes| !classes.is_empty());
    let attributes = [("class", classes), ("id", trimming.id)];
    let attributes: String = attributes
        .iter()
        .filter_map(|(name, value)| Some(format!(r#" {name}="{}""#, escape(value.as_ref()?))))
        .collect();
    let path = Some(outline(symbol))
        .filter(|path| !path.is_empty())
        .map(|path| format!(r#"<path d="{path}"/>"#))
        .unwrap_or_default();
    let group = format!("<g{attributes}>{path}{texts}</g>");
    trimming.link.map_or(group.clone(), |link| format!(r#"<a href="{}">{group}</a>"#, escape(&link))) + "\n"
}

fn write_line(line: &Line) -> String {
    let path = polyline(&line.points);
    let dashes = if matches!(line.stroke, Stroke::Dashed | Stroke::DashedArrow) {
        r#" stroke-dasharray="4 3""#
    } else {
        ""
    };
    let mut svg = format!(r#"<path d="{path}"{dashes}/>"#);
    let tip = line.points.last().copied().unwrap_or_default();
    if let (Some(before), Stroke::Arrow | Stroke::DashedArrow) =
        (line.points.iter().rfind(|point| **point != tip), line.stroke)
    {
        let length = (tip.0 - before.0).hypot(tip.1 - before.1);
        let (dx, dy) = ((tip.0 - before.0) / length, (tip.1 - before.1) / length);
        let wing = |side: f64| (tip.0 - 7.0 * dx + side * dy, tip.1 - 7.0 * dy - side * dx);
        svg += &format!(r#"<path class="head" d="{}Z"/>"#, polyline(&[wing(2.5), tip, wing(-2.5)]));
    }
    svg + "\n"
}

pub(crate) fn svg(drawing: &Drawing, title: &str, mut trim: impl FnMut(&Symbol) -> Trimming) -> String {
    let (x, y, width, height) = (
        n(drawing.left - BORDER),
        -BORDER,
        (drawing.width() + 2.0 * BORDER).ceil(),
        (drawing.height + 2.0 * BORDER).ceil(),
    );
    let lines: String = drawing.lines.iter().map(write_line).collect();
    let symbols: String = drawing.symbols.iter().map(|symbol| write_symbol(symbol, trim(symbol))).collect();
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"sdl\" width=\"{width}\" height=\"{height}\" viewBox=\"{x} {y} {width} {height}\">\n<title>{}</title>\n\
         <style>{STYLE}</style>\n<rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\"/>\n{lines}{symbols}</svg>\n",
        escape(title)
    )
}
