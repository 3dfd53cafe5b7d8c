//! Puts a sheet's parts on pages, each in a frame with its heading.

use crate::flow::{Layout, PAGE, reflowed};
use crate::geometry::{Drawing, Outline, Stroke, Symbol};
use crate::text;
use sdlgen_front::model::Sheet;

pub(crate) const MARGIN: f64 = 20.0;
const SPACING: f64 = 28.0;
const TEXT_BOX: (f64, usize) = (300.0, 80);

pub(crate) fn pages(sheet: &Sheet) -> Vec<Drawing> {
    let comment = Some(reflowed(&sheet.name.doc))
        .filter(|doc| !doc.is_empty())
        .map(|doc| format!("/* {doc} */"));
    let lines = text::wrap(
        &comment
            .into_iter()
            .chain(sheet.declarations.iter().cloned())
            .collect::<Vec<_>>()
            .join("\n"),
        TEXT_BOX.0,
    );
    let boxes = lines.chunks(TEXT_BOX.1).map(|lines| {
        let mut drawing = Drawing::default();
        drawing.add(Symbol::new(
            Outline::TextBox,
            &lines.join("\n"),
            TEXT_BOX.0 + 1.0,
        ));
        drawing
    });
    let mut pages = vec![Drawing::default()];
    let mut x = 0.0;
    let mut y = 0.0;
    for part in boxes.chain(Layout::parts(
        &sheet.flows,
        (text::extent(&lines).1 + 2.0 * SPACING).min(PAGE.1 / 3.0),
    )) {
        let filled = pages.last().map_or(0.0, |page| page.height);
        if x > 0.0 && (x + part.width() > PAGE.0 || y > 0.0 && y + part.height > PAGE.1) {
            x = 0.0;
            y = filled + SPACING;
        }
        if y > 0.0 && y + part.height > PAGE.1 {
            pages.push(Drawing::default());
            x = 0.0;
            y = 0.0;
        }
        let origin = (x - part.left, y);
        let last = pages.len() - 1;
        x += part.width() + SPACING;
        pages[last].place(part, origin);
    }
    let heading = format!("{} {}", sheet.kind, sheet.name);
    let count = pages.len();
    pages
        .into_iter()
        .zip(1..)
        .map(|(page, number)| framed(page, &heading, &format!("sheet {number} of {count}")))
        .collect()
}

pub(crate) fn framed(content: Drawing, heading: &str, corner: &str) -> Drawing {
    frame(content, heading, corner, true)
}

/// The same, with the content one margin from the frame's left side.
pub(crate) fn framed_from_left(content: Drawing, heading: &str, corner: &str) -> Drawing {
    frame(content, heading, corner, false)
}

fn frame(content: Drawing, heading: &str, corner: &str, is_centred: bool) -> Drawing {
    let heading = Symbol::new(Outline::None, heading, 600.0).at(10.0, 8.0);
    let corner = Symbol::new(Outline::None, corner, 200.0);
    let right = (content.width() + 2.0 * MARGIN).max(heading.right() + corner.width + 60.0);
    let mut page = Drawing::default();
    let top = heading.bottom() + MARGIN;
    let margin = if is_centred {
        (right - content.width()) / 2.0
    } else {
        MARGIN
    };
    let left = margin - content.left;
    let x = right - 10.0 - corner.width;
    let bottom = top + content.height + MARGIN;
    page.add(heading);
    page.add(corner.at(x, 8.0));
    page.place(content, (left, top));
    page.line(
        Stroke::Plain,
        [
            (0.0, 0.0),
            (right, 0.0),
            (right, bottom),
            (0.0, bottom),
            (0.0, 0.0),
        ],
    );
    page
}
