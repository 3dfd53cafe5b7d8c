//! The text of the files read, and places in it.

/// A stretch of one file, in bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub file: u32,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end.max(self.start), ..self }
    }
}

#[derive(Clone, Debug)]
pub struct Source {
    /// As the user gave it.
    pub path: String,
    /// Decoded, with plain line ends and spaces.
    pub text: String,
    line_starts: Vec<u32>,
}

impl Source {
    pub fn new(path: impl Into<String>, text: &str) -> Self {
        let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
        let text = if text.bytes().all(|byte| byte.is_ascii() && byte != b'\r') {
            text.to_owned()
        } else {
            let spaces = ['\u{a0}', '\u{2002}', '\u{2003}', '\u{2007}', '\u{2009}', '\u{202f}'];
            text.replace("\r\n", "\n").replace('\r', "\n").replace(spaces, " ")
        };
        let breaks = text.match_indices('\n').map(|(at, _)| at as u32 + 1);
        Self { path: path.into(), line_starts: [0].into_iter().chain(breaks).collect(), text }
    }

    /// The name without its folder, which is all that generated code shows.
    pub fn file_name(&self) -> &str {
        self.path.rsplit(['/', '\\']).next().unwrap_or(&self.path)
    }

    /// From 1.
    pub fn line(&self, offset: u32) -> u32 {
        self.line_starts.partition_point(|start| *start <= offset) as u32
    }

    /// Where the line that holds `offset` starts.
    pub fn line_start(&self, offset: u32) -> usize {
        self.line_starts[self.line(offset) as usize - 1] as usize
    }

    /// From 1, in characters.
    pub fn column(&self, offset: u32) -> usize {
        self.text.get(self.line_start(offset)..offset as usize).map_or(0, |before| before.chars().count()) + 1
    }
}

#[derive(Clone, Debug, Default)]
pub struct Sources(pub Vec<Source>);

impl Sources {
    pub fn add(&mut self, source: Source) -> u32 {
        self.0.push(source);
        self.0.len() as u32 - 1
    }

    pub fn of(&self, span: Span) -> &Source {
        &self.0[span.file as usize]
    }

    pub fn text(&self, span: Span) -> &str {
        self.of(span).text.get(span.start as usize..span.end as usize).unwrap_or("")
    }

    pub fn line(&self, span: Span) -> u32 {
        self.of(span).line(span.start)
    }

    /// `path:line`.
    pub fn place(&self, span: Span) -> String {
        format!("{}:{}", self.of(span).path, self.line(span))
    }
}
