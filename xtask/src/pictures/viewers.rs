//! Renders an SVG file as image viewers do, and looks for each of its parts among the pixels.

use super::attributes;
use crate::scratch::output;
use anyhow::{Context, Result};
use std::collections::BTreeSet;
use std::ops::Range;
use std::path::Path;
use std::process::Command;

/// Each program, and the arguments between its input and its output.
const VIEWERS: [(&str, &[&str]); 3] = [
    ("rsvg-convert", &["--output"]),
    ("resvg", &[]),
    ("cairosvg", &["--output"]),
];

struct Picture {
    width: usize,
    pixels: Vec<[u8; 4]>,
    /// The drawing's coordinates at the top left corner.
    origin: [f64; 2],
}

fn is_ink([red, green, blue, _]: [u8; 4]) -> bool {
    red.max(green).max(blue) < 200
}

impl Picture {
    fn read(path: &Path, origin: [f64; 2]) -> Result<Self> {
        let file = std::io::BufReader::new(std::fs::File::open(path)?);
        let mut decoder = png::Decoder::new(file);
        decoder.set_transformations(png::Transformations::ALPHA);
        let mut reader = decoder.read_info()?;
        let mut bytes = vec![0; reader.output_buffer_size().context("too large")?];
        let frame = reader.next_frame(&mut bytes)?;
        Ok(Self {
            width: frame.width as usize,
            pixels: bytes.as_chunks().0.to_vec(),
            origin,
        })
    }

    /// Within these distances of a point of the drawing.
    fn has_ink(&self, [x, y]: [f64; 2], across: Range<i32>, down: Range<i32>) -> bool {
        let is_ink_at = |dx: i32, dy: i32| {
            let column = (x - self.origin[0] + f64::from(dx)) as usize;
            let row = (y - self.origin[1] + f64::from(dy)) as usize;
            let pixel = self.pixels.get(row * self.width + column);
            pixel.is_some_and(|pixel| is_ink(*pixel))
        };
        across
            .into_iter()
            .any(|dx| down.clone().any(|dy| is_ink_at(dx, dy)))
    }
}

/// The first two numbers in a text.
fn point(text: &str) -> Option<[f64; 2]> {
    let is_separator = |character: char| !character.is_ascii_digit() && !"-.".contains(character);
    let mut numbers = text
        .split(is_separator)
        .filter_map(|part| part.parse().ok());
    Some([numbers.next()?, numbers.next()?])
}

/// The attributes of each element of a name.
fn elements<'s>(svg: &'s str, name: &str) -> impl Iterator<Item = &'s str> {
    let tags = svg.split('<').filter_map(|rest| rest.split('>').next());
    tags.filter_map(move |tag| tag.strip_prefix(name))
}

fn flaws_in(svg: &str, picture: &Picture) -> Vec<String> {
    let mut flaws = Vec::new();
    let inked = picture
        .pixels
        .iter()
        .filter(|pixel| is_ink(**pixel))
        .count();
    if inked * 4 > picture.pixels.len() {
        flaws.push("more than a quarter of it is dark".to_owned());
    }
    if picture.pixels[0] != [255; 4] {
        flaws.push("its paper is not white".to_owned());
    }
    for text in elements(svg, "text") {
        if !point(text).is_some_and(|anchor| picture.has_ink(anchor, -8..12, -8..0)) {
            flaws.push(format!("the text at{text} is missing"));
        }
    }
    for path in elements(svg, "path").filter(|path| path.contains(" stroke=")) {
        if !point(path).is_some_and(|start| picture.has_ink(start, -2..3, -2..3)) {
            flaws.push(format!("the path{path} is missing"));
        }
    }
    let colour = |pixel: &[u8; 4]| format!("#{:02x}{:02x}{:02x}", pixel[0], pixel[1], pixel[2]);
    let shown = BTreeSet::from_iter(&picture.pixels);
    let shown = BTreeSet::from_iter(shown.into_iter().map(colour));
    for fill in BTreeSet::from_iter(attributes(svg, "fill")) {
        if fill.len() == "#rrggbb".len() && !shown.contains(fill) {
            flaws.push(format!("the colour {fill} is missing"));
        }
    }
    flaws
}

pub fn flaws(path: &Path) -> Result<Vec<String>> {
    let svg = std::fs::read_to_string(path).with_context(|| path.display().to_string())?;
    let origin = attributes(&svg, "viewBox").into_iter().find_map(point);
    let origin = origin.context("it has no viewBox")?;
    let mut flaws = Vec::new();
    for (viewer, arguments) in VIEWERS {
        let rendered = path.with_extension(format!("{viewer}.png"));
        output(
            Command::new(viewer)
                .arg(path)
                .args(arguments)
                .arg(&rendered),
        )?;
        let found = flaws_in(&svg, &Picture::read(&rendered, origin)?);
        flaws.extend(
            found
                .iter()
                .map(|flaw| format!("{}: {flaw}", rendered.display())),
        );
    }
    Ok(flaws)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_black_picture_and_an_empty_one_have_flaws() {
        let svg =
            r##"<path d="M2 2L9 9" fill="#d8f0d8" stroke="#000"/><text x="9" y="9">a</text>"##;
        let filled = |pixel| Picture {
            width: 20,
            pixels: vec![pixel; 400],
            origin: [0.0; 2],
        };
        assert!(flaws_in(svg, &filled([0, 0, 0, 255]))[0].contains("dark"));
        assert_eq!(flaws_in(svg, &filled([255; 4])).len(), 3);
    }
}
