//! The path of each of Z.100's symbols.

use crate::geometry::{Outline, Point, Symbol};
use crate::text::LINE;
use sdlgen_front::model::Shape;

pub(super) fn rounded_off(number: f64) -> f64 {
    (number * 10.0).round() / 10.0 + 0.0
}

pub(super) fn polyline(points: &[Point]) -> String {
    points
        .iter()
        .enumerate()
        .map(|(position, (x, y))| {
            format!(
                "{}{} {}",
                if position == 0 { 'M' } else { 'L' },
                rounded_off(*x),
                rounded_off(*y)
            )
        })
        .collect()
}

pub(super) fn outline(symbol: &Symbol) -> String {
    let left = symbol.x;
    let top = symbol.y;
    let right = symbol.right();
    let bottom = symbol.bottom();
    let centre = (left + right) / 2.0;
    let middle = (top + bottom) / 2.0;
    let half = symbol.height / 2.0;
    let closed = |points: &[Point]| polyline(points) + "Z";
    let rectangle = closed(&[(left, top), (right, top), (right, bottom), (left, bottom)]);
    let bars = |inset: f64| {
        polyline(&[(left + inset, top), (left + inset, bottom)])
            + &polyline(&[(right - inset, top), (right - inset, bottom)])
    };
    let rounded = |rx: f64| {
        format!(
            "M{0} {1}H{2}A{4} {5} 0 0 1 {2} {3}H{0}A{4} {5} 0 0 1 {0} {1}Z",
            rounded_off(left + rx),
            rounded_off(top),
            rounded_off(right - rx),
            rounded_off(bottom),
            rounded_off(rx),
            rounded_off(half)
        )
    };
    let cross = |reach: f64| {
        polyline(&[
            (centre - reach, middle - reach),
            (centre + reach, middle + reach),
        ]) + &polyline(&[
            (centre + reach, middle - reach),
            (centre - reach, middle + reach),
        ])
    };
    let notched = closed(&[
        (left, top),
        (right, top),
        (right - 12.0, middle),
        (right, bottom),
        (left, bottom),
    ]);
    match symbol.outline {
        Outline::Sdl(Shape::Start) => rounded(half),
        Outline::Sdl(Shape::ProcedureStart) => rounded(half) + &bars(half),
        Outline::Sdl(Shape::State | Shape::NextState) => rounded(9.0),
        Outline::Sdl(Shape::Input) => notched,
        Outline::Sdl(Shape::PriorityInput) => {
            notched
                + &polyline(&[
                    (right - 6.0, top),
                    (right - 18.0, middle),
                    (right - 6.0, bottom),
                ])
        }
        Outline::Sdl(Shape::Output) => closed(&[
            (left, top),
            (right - 12.0, top),
            (right, middle),
            (right - 12.0, bottom),
            (left, bottom),
        ]),
        Outline::Sdl(Shape::Save) => closed(&[
            (left + 12.0, top),
            (right, top),
            (right - 12.0, bottom),
            (left, bottom),
        ]),
        Outline::Sdl(Shape::Condition) => {
            polyline(&[(left + 12.0, top), (left, middle), (left + 12.0, bottom)])
                + &polyline(&[(right - 12.0, top), (right, middle), (right - 12.0, bottom)])
        }
        Outline::Sdl(Shape::Call) => rectangle + &bars(7.0),
        Outline::Sdl(Shape::Macro) => rectangle + &bars(4.0) + &bars(8.0),
        Outline::Sdl(Shape::Inlet) => rounded(half) + &polyline(&[(centre, top), (centre, bottom)]),
        Outline::Sdl(Shape::Create) => {
            rectangle
                + &polyline(&[(left, top + 4.0), (right, top + 4.0)])
                + &polyline(&[(left, bottom - 4.0), (right, bottom - 4.0)])
        }
        Outline::Sdl(Shape::Decision) => closed(&[
            (centre, top),
            (right, middle),
            (centre, bottom),
            (left, middle),
        ]),
        Outline::Sdl(Shape::Label | Shape::Join) => rounded(symbol.width / 2.0),
        Outline::Sdl(Shape::Return) => {
            rounded(half) + &cross(half * std::f64::consts::FRAC_1_SQRT_2)
        }
        Outline::Sdl(Shape::Stop) => cross(half) + &polyline(&[(centre, top), (centre, middle)]),
        Outline::Sdl(Shape::Loop) => closed(&[
            (left + 10.0, top),
            (right - 10.0, top),
            (right, top + 10.0),
            (right, bottom),
            (left, bottom),
            (left, top + 10.0),
        ]),
        Outline::LoopEnd => closed(&[
            (left, top),
            (right, top),
            (right, bottom - 10.0),
            (right - 10.0, bottom),
            (left + 10.0, bottom),
            (left, bottom - 10.0),
        ]),
        Outline::Process => closed(&[
            (left + 8.0, top),
            (right - 8.0, top),
            (right, top + 8.0),
            (right, bottom - 8.0),
            (right - 8.0, bottom),
            (left + 8.0, bottom),
            (left, bottom - 8.0),
            (left, top + 8.0),
        ]),
        Outline::Hexagon => closed(&[
            (left + 9.0, top),
            (right - 9.0, top),
            (right, middle),
            (right - 9.0, bottom),
            (left + 9.0, bottom),
            (left, middle),
        ]),
        Outline::Comment => polyline(&[
            (left + 14.0, top),
            (left, top),
            (left, bottom),
            (left + 14.0, bottom),
        ]),
        Outline::TextBox => {
            closed(&[
                (left, top),
                (right - 12.0, top),
                (right, top + 12.0),
                (right, bottom),
                (left, bottom),
            ]) + &polyline(&[
                (right - 12.0, top),
                (right - 12.0, top + 12.0),
                (right, top + 12.0),
            ])
        }
        Outline::Headed(name_lines) => {
            let rule = top + 12.0 + name_lines as f64 * LINE;
            let has_more = symbol.lines.len() > name_lines;
            let [across, down] = [symbol.width, symbol.height].map(|side| rounded_off(side - 18.0));
            let arc = "a9 9 0 0 1";
            let around = format!(
                "M{} {}h{across}{arc} 9 9v{down}{arc} -9 9h-{across}{arc} -9 -9v-{down}{arc} 9 -9Z",
                rounded_off(left + 9.0),
                rounded_off(top)
            );
            around
                + &if has_more {
                    polyline(&[(left, rule), (right, rule)])
                } else {
                    String::new()
                }
        }
        Outline::Dot => rounded(half),
        Outline::None | Outline::Name | Outline::Caption | Outline::Reference => String::new(),
        Outline::Sdl(Shape::Task | Shape::Answer) | Outline::Fault => rectangle,
        Outline::Cell(_) | Outline::Bar => rectangle,
    }
}
