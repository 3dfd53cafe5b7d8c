//! Measuring, wrapping and escaping text.

pub(crate) const SIZE: f64 = 11.0;
pub(crate) const LINE: f64 = 14.0;

/// The advance of each printable ASCII character, in hundredths of the size. It is the larger of Helvetica's
/// and that of DejaVu Sans, which a Linux without Helvetica's kin falls back on, so text fits in either.
const ADVANCES: [u8; 95] = [
    32, 40, 46, 84, 64, 95, 78, 27, 39, 39, 50, 84, 32, 36, 32, 34, 64, 64, 64, 64, 64, 64, 64, 64,
    64, 64, 34, 34, 84, 84, 84, 56, 102, 68, 69, 72, 77, 67, 61, 78, 75, 29, 50, 67, 56, 86, 75,
    79, 67, 79, 72, 67, 61, 73, 68, 99, 69, 67, 69, 39, 34, 39, 84, 56, 50, 61, 63, 55, 63, 62, 35,
    63, 63, 28, 28, 58, 28, 97, 63, 61, 63, 63, 41, 52, 39, 63, 59, 82, 59, 59, 52, 64, 34, 64, 84,
];

pub(crate) fn width(text: &str) -> f64 {
    let advance = |character: char| {
        ADVANCES
            .get((character as usize).wrapping_sub(32))
            .copied()
            .unwrap_or(if character < '\u{2000}' { 72 } else { 100 })
    };
    text.chars()
        .map(|character| f64::from(advance(character)))
        .sum::<f64>()
        * SIZE
        / 100.0
}

/// Lines no wider than `room`. It breaks at spaces, else inside a word after punctuation, else anywhere.
pub(crate) fn wrap(text: &str, room: f64) -> Vec<String> {
    let mut lines = Vec::new();
    for paragraph in text.lines() {
        let mut line = String::new();
        for word in paragraph.split_whitespace() {
            let pieces: Vec<&str> = if width(word) <= room {
                vec![word]
            } else {
                word.split_inclusive(['(', '!', '.', ',', '_']).collect()
            };
            let pieces = pieces.into_iter().flat_map(|piece| {
                if width(piece) <= room {
                    vec![piece]
                } else {
                    piece.split_inclusive(|_| true).collect()
                }
            });
            for (position, piece) in pieces.enumerate() {
                let space = if position == 0 && !line.is_empty() {
                    " "
                } else {
                    ""
                };
                if !line.is_empty() && width(&line) + width(space) + width(piece) > room {
                    lines.push(std::mem::take(&mut line));
                } else {
                    line += space;
                }
                line += piece;
            }
        }
        lines.push(line);
    }
    lines
}

/// Joins the lines of each paragraph of a comment, so that it can be wrapped anew.
pub(crate) fn reflowed(comment: &str) -> String {
    let paragraphs = comment.split("\n\n");
    let paragraphs = paragraphs.map(|paragraph| paragraph.replace('\n', " "));
    Vec::from_iter(paragraphs).join("\n")
}

/// The width and height of wrapped text.
pub(crate) fn extent(lines: &[String]) -> (f64, f64) {
    (
        lines.iter().map(|line| width(line)).fold(0.0, f64::max),
        lines.len() as f64 * LINE,
    )
}

/// For XML and HTML, in text and in attributes.
pub(crate) fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' | '<' | '>' | '"' | '\'' => escaped += &format!("&#{};", character as u32),
            _ if character.is_control() && character != '\t'
                || matches!(character, '\u{fffe}' | '\u{ffff}') =>
            {
                escaped.push(' ')
            }
            _ => escaped.push(character),
        }
    }
    escaped
}

/// With `...` for all after this many characters, or after the last whole word among them.
pub(crate) fn shortened(text: &str, length: usize) -> String {
    match text.char_indices().nth(length) {
        Some((cut, _)) => {
            let space = text[..cut].rfind(' ').filter(|at| *at > cut / 2);
            format!("{} ...", &text[..space.unwrap_or(cut)])
        }
        None => text.into(),
    }
}
