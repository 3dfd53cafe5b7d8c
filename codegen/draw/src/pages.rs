//! Puts a sheet's parts on pages, each in a frame with its heading.

use crate::flow::{Layout, PAGE, section_at};
use crate::geometry::{Drawing, Outline, Point, Stroke, Symbol};
use crate::text;
use sdlgen_front::model::{Shape, Sheet};
use std::collections::HashMap;

pub(crate) const MARGIN: f64 = 20.0;
const SPACING: f64 = 28.0;
const TEXT_BOX_WIDTH: f64 = 300.0;
const TEXT_BOX_LINES: usize = 80;
/// A titled page stands for one figure of a standard, so it grows by these factors before it is split.
const ENLARGEMENTS: [f64; 4] = [1.0, 1.25, 1.5, 2.0];
const REFERENCE_WIDTH: f64 = 112.0;
const MAX_REFERENCE_LENGTH: usize = 40;

pub(crate) struct Page {
    pub drawing: Drawing,
    /// From a comment in the text.
    pub title: Option<String>,
    /// How many of the sheet's titles stand before it in the text.
    pub section: usize,
    /// From 1, among the pages of its section.
    part: usize,
}

pub(crate) fn pages(sheet: &Sheet) -> Vec<Page> {
    let mut pages = unframed_pages(sheet, None);
    if pages.len() > 1 {
        pages = unframed_pages(sheet, Some(&room_for_references(sheet)));
        write_references(sheet, &mut pages);
    }
    let heading = format!("{} {}", sheet.kind, sheet.name);
    let count = pages.len();
    for (page, number) in pages.iter_mut().zip(1..) {
        let content = std::mem::take(&mut page.drawing);
        page.drawing = framed(content, &heading, &format!("sheet {number} of {count}"));
        if let Some(title) = &page.title {
            add_caption(&mut page.drawing, title);
        }
    }
    pages
}

/// The sheet's comment and declarations, in text symbols.
fn text_boxes(sheet: &Sheet) -> Vec<Drawing> {
    let comment = text::reflowed(&sheet.name.doc);
    let comment = (!comment.is_empty()).then(|| format!("/* {comment} */"));
    let paragraphs = Vec::from_iter(comment.into_iter().chain(sheet.declarations.clone()));
    let lines = text::wrap(&paragraphs.join("\n"), TEXT_BOX_WIDTH);
    let text_box = |lines: &[String]| {
        let mut drawing = Drawing::default();
        drawing.add(Symbol::of_lines(Outline::TextBox, lines.to_vec()));
        drawing
    };
    lines.chunks(TEXT_BOX_LINES).map(text_box).collect()
}

fn unframed_pages(sheet: &Sheet, reference: Option<&Symbol>) -> Vec<Page> {
    let boxes = text_boxes(sheet);
    let boxes_height: f64 = boxes.iter().map(Drawing::height).sum();
    let taken = (boxes_height + 2.0 * SPACING).min(PAGE.1 / 3.0);
    let parts = Layout::parts(sheet, taken, reference);
    let mut sections = vec![Vec::new(); sheet.titles.len() + 1];
    // The declarations lie under the title of the heading, or else on the first page.
    let of_heading = section_at(sheet, sheet.span.start);
    let first = parts.first().filter(|_| of_heading == 0);
    sections[first.map_or(of_heading, |part| part.section)] = boxes;
    for part in parts {
        sections[part.section].push(part.drawing);
    }
    let mut pages = Vec::new();
    for (section, drawings) in sections.iter().enumerate() {
        let title = title_of(sheet, section);
        let enlarged = ENLARGEMENTS.iter().filter(|_| title.is_some());
        let mut enlarged =
            enlarged.map(|factor| pack(drawings, (PAGE.0 * factor, PAGE.1 * factor)));
        let whole = enlarged.find(|packed| packed.len() == 1);
        for (drawing, part) in whole
            .unwrap_or_else(|| pack(drawings, PAGE))
            .into_iter()
            .zip(1..)
        {
            pages.push(Page {
                drawing,
                title: title.map(|title| with_part(title, part)),
                section,
                part,
            });
        }
    }
    if pages.is_empty() {
        pages.push(Page {
            drawing: Drawing::default(),
            title: title_of(sheet, of_heading).map(String::from),
            section: of_heading,
            part: 1,
        });
    }
    pages
}

fn title_of(sheet: &Sheet, section: usize) -> Option<&str> {
    Some(&sheet.titles[section.checked_sub(1)?].text)
}

fn with_part(title: &str, part: usize) -> String {
    match part {
        1 => title.to_owned(),
        _ => format!("{title}, part {part}"),
    }
}

/// Places drawings in rows, from left to right, on as many pages as they need.
fn pack(drawings: &[Drawing], (width, height): Point) -> Vec<Drawing> {
    let mut pages = Vec::new();
    let mut page = Drawing::default();
    let mut x = 0.0;
    let mut y = 0.0;
    for drawing in drawings {
        if x > 0.0 && (x + drawing.width() > width || y > 0.0 && y + drawing.height > height) {
            x = 0.0;
            y = page.height + SPACING;
        }
        if y > 0.0 && y + drawing.height > height {
            pages.push(std::mem::take(&mut page));
            y = 0.0;
        }
        page.place(drawing.clone(), (x - drawing.left, y));
        x += drawing.width() + SPACING;
    }
    pages.extend((!drawings.is_empty()).then_some(page));
    pages
}

/// What a connector calls a page: by its title up to any colon, or else by its number.
fn reference_to(title: Option<&str>, part: usize, number: usize) -> Symbol {
    let name = match title {
        Some(title) => {
            let short = title.split_once(": ").map_or(title, |(short, _)| short);
            with_part(&text::shortened(short, MAX_REFERENCE_LENGTH), part)
        }
        None => format!("sheet {number}"),
    };
    Symbol::new(Outline::Reference, &name, REFERENCE_WIDTH)
}

/// A blank that any reference fits in. Where each connector leads is known only once all has its place.
fn room_for_references(sheet: &Sheet) -> Symbol {
    const LARGE: usize = 8888;
    let titles = (0..=sheet.titles.len()).map(|section| title_of(sheet, section));
    let mut room = Symbol::of_lines(Outline::Reference, Vec::new());
    for title in titles {
        for part in [1, LARGE] {
            let reference = reference_to(title, part, LARGE);
            room.width = room.width.max(reference.width);
            room.height = room.height.max(reference.height);
        }
    }
    room.x = -room.width / 2.0;
    room
}

/// Names the page below each connector that leads to another.
fn write_references(sheet: &Sheet, pages: &mut [Page]) {
    let mut references = Vec::new();
    let mut page_of_label = HashMap::new();
    for (position, page) in pages.iter().enumerate() {
        references.push(reference_to(
            title_of(sheet, page.section),
            page.part,
            position + 1,
        ));
        let symbols = page.drawing.symbols.iter();
        let labels = symbols.filter(|symbol| symbol.outline == Outline::Sdl(Shape::Label));
        page_of_label.extend(labels.map(|label| (label.target.clone(), position)));
    }
    for (position, page) in pages.iter_mut().enumerate() {
        page.drawing.symbols.retain_mut(|symbol| {
            if symbol.outline != Outline::Reference {
                return true;
            }
            let destination = page_of_label.get(&symbol.target);
            let Some(other) = destination.filter(|other| **other != position) else {
                return false;
            };
            symbol.lines.clone_from(&references[*other].lines);
            true
        });
    }
}

/// Below the frame, where standards have it.
fn add_caption(page: &mut Drawing, title: &str) {
    // Bold text is wider than it is measured.
    let room = page.width() * 0.85;
    let caption = Symbol::new(Outline::Caption, title, room);
    let x = (page.width() - caption.width) / 2.0;
    let y = page.height + 10.0;
    page.add(caption.at(x, y));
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
