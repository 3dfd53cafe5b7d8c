//! Measuring, wrapping and escaping text.

pub(crate) const SIZE: f64 = 12.0;
pub(crate) const LINE: f64 = 14.0;

/// The advance of each printable ASCII character in Helvetica and its kin, in hundredths of the size.
const ADVANCES: [u8; 95] = [
    28, 28, 36, 56, 56, 89, 67, 19, 33, 33, 39, 58, 28, 33, 28, 28, 56, 56, 56, 56, 56, 56, 56, 56,
    56, 56, 28, 28, 58, 58, 58, 56, 102, 67, 67, 72, 72, 67, 61, 78, 72, 28, 50, 67, 56, 83, 72,
    78, 67, 78, 72, 67, 61, 72, 67, 94, 67, 67, 61, 28, 28, 28, 47, 56, 33, 56, 56, 50, 56, 56, 28,
    56, 56, 22, 22, 50, 22, 83, 56, 56, 56, 56, 33, 50, 28, 56, 50, 72, 50, 50, 50, 33, 26, 33, 58,
];

pub(crate) fn width(text: &str) -> f64 {
    let advance = |character: char| {
        ADVANCES
            .get((character as usize).wrapping_sub(32))
            .copied()
            .unwrap_or(if character < '\u{2000}' { 64 } else { 100 })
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

/// With `...` for all after so many characters, or after the last whole word among them.
pub(crate) fn shortened(text: &str, length: usize) -> String {
    match text.char_indices().nth(length) {
        Some((cut, _)) => {
            let space = text[..cut].rfind(' ').filter(|at| *at > cut / 2);
            format!("{} ...", &text[..space.unwrap_or(cut)])
        }
        None => text.into(),
    }
}
