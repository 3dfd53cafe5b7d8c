//! Expands macro calls. Each token keeps the span where it was written.

use super::outline::{Outline, Piece, PieceKind, mentions};
use super::passage::{Passage, Token};
use super::select::Selected;
use crate::Diagnostic;
use crate::ids::{HashMap, HashSet};
use crate::log::{Log, plural};
use crate::source::{Source, Span};
use std::ops::Range;
use std::rc::Rc;

const MAX_DEPTH: usize = 16;
/// Of all that a model's macros expand to.
const MAX_BYTES: usize = 1 << 22;

struct Macro {
    name: String,
    name_span: Span,
    /// Each as [`parameter_key`] gives it.
    parameters: Vec<String>,
    body: Vec<Token>,
    is_selected: bool,
}

/// A call that could not be expanded. It is not an error if a `select` leaves it out.
pub(super) struct FailedCall {
    /// Where it stands in the expanded file.
    pub place: Span,
    /// For the files as written.
    pub error: Diagnostic,
}

#[derive(Default)]
struct Expander {
    /// By their names in lower case.
    macros: HashMap<String, Vec<Rc<Macro>>>,
    /// How often each has been called.
    counts: HashMap<String, usize>,
    bytes: usize,
    is_strict: bool,
}

/// A file with macros or their calls.
struct File<'s> {
    number: usize,
    outline: Outline<'s>,
    /// Its definitions and the calls outside them, in order. A definition has no piece.
    parts: Vec<(Range<usize>, Option<Piece>)>,
}

/// The files with all macros expanded and their definitions hidden. What is logged is about the files as written.
pub(super) fn expand(
    written: &[Source],
    selected: &Selected,
    log: &mut Log,
) -> (Vec<Source>, Vec<FailedCall>) {
    let mut sources = written.to_vec();
    let mut failures = Vec::new();
    if !written.iter().any(|source| mentions(source, "endmacro")) {
        return (sources, failures);
    }
    let mut expander = Expander {
        is_strict: log.is_strict,
        ..Expander::default()
    };
    let mut files = Vec::new();
    for (number, source) in written.iter().enumerate() {
        // Parsing says why a file has no outline.
        if mentions(source, "macro")
            && let Ok(outline) = Outline::new(&source.text, number as u32, log.is_strict)
        {
            let parts = expander.define_all(source, &outline, selected, log);
            files.push(File {
                number,
                outline,
                parts,
            });
        }
    }
    for file in &files {
        sources[file.number] = expander.expand_file(&written[file.number], file, &mut failures);
    }
    (sources, failures)
}

impl Expander {
    /// Gives the parts of a [`File`].
    fn define_all(
        &mut self,
        source: &Source,
        outline: &Outline<'_>,
        selected: &Selected,
        log: &mut Log,
    ) -> Vec<(Range<usize>, Option<Piece>)> {
        let passage = Passage::of_file(&source.text, outline.span(0..0).file);
        let is_end = |piece: &&Piece| piece.kind == PieceKind::MacroEnd;
        let last_end = outline
            .pieces
            .iter()
            .rfind(is_end)
            .map_or(0, |end| end.bytes.start);
        let mut parts = Vec::new();
        let mut pieces = outline.pieces.iter();
        let mut nesting = selected.nesting();
        while let Some(piece) = pieces.next() {
            nesting.follow(piece, source, outline);
            if piece.kind == PieceKind::MacroCall {
                parts.push((piece.bytes.clone(), Some(piece.clone())));
            } else if piece.kind == PieceKind::MacroStart
                && piece.bytes.start < last_end
                && let Some(end) = pieces.find(is_end)
            {
                check_definition(outline, piece, end, log);
                let definition = Macro::new(&passage, outline, [piece, end], nesting.is_selected());
                self.define(definition, log);
                parts.push((piece.bytes.start..end.bytes.end, None));
            }
        }
        parts
    }

    fn define(&mut self, definition: Macro, log: &mut Log) {
        let namesakes = self
            .macros
            .entry(definition.name.to_lowercase())
            .or_default();
        if definition.is_selected {
            if let Some(first) = namesakes.first().filter(|first| first.is_selected) {
                log.declared_twice(&definition.name, definition.name_span, first.name_span);
            }
            namesakes.clear();
        }
        namesakes.push(Rc::new(definition));
    }

    fn expand_file(
        &mut self,
        source: &Source,
        file: &File<'_>,
        failures: &mut Vec<FailedCall>,
    ) -> Source {
        let written = Passage::of_file(&source.text, file.number as u32);
        let mut expanded = Passage::default();
        let mut hidden = Vec::new();
        let mut copied = 0;
        for (bytes, call) in &file.parts {
            expanded.copy(&written, copied..bytes.start);
            copied = bytes.end;
            let start = expanded.text.len();
            let place = Span::new(file.number as u32, start..start + bytes.len());
            let call = call.as_ref();
            match call.map(|call| self.expand_call(&written, &file.outline, call, 0)) {
                Some(Ok(Some(text))) => {
                    expanded.copy(&text, 0..text.text.len());
                    continue;
                }
                Some(Ok(None)) => {}
                Some(Err(mut error)) => {
                    let call = file.outline.span(bytes.clone());
                    if error.span.file != call.file
                        || !(call.start..=call.end).contains(&error.span.start)
                    {
                        error.related(call, "in this call");
                    }
                    failures.push(FailedCall {
                        place,
                        error: *error,
                    });
                    hidden.push(place);
                }
                None => hidden.push(place),
            }
            expanded.copy(&written, bytes.clone());
        }
        expanded.copy(&written, copied..source.text.len());
        let mut source = source.expanded(&expanded.text, expanded.origins);
        hidden.into_iter().for_each(|span| source.hide(span));
        source
    }

    /// `None` if it names no macro. The text is then left for the grammar.
    fn expand_call(
        &mut self,
        passage: &Passage,
        outline: &Outline<'_>,
        call: &Piece,
        depth: usize,
    ) -> Result<Option<Passage>, Box<Diagnostic>> {
        let name = outline.name(call.names[0].clone());
        let name_span = passage.origin(call.names[0].clone()).written;
        let refuse = |message: String| Box::new(Diagnostic::error(name_span, message));
        let placed = |mut error: Diagnostic, passage: &Passage| {
            error.span = passage.origin(error.span.range()).written;
            Box::new(error)
        };
        // As in Z.100, a `select` does not hide a macro. It only picks among those of one name.
        let called = match self.macros.get(&name.to_lowercase()).map(Vec::as_slice) {
            None => return Ok(None),
            Some([first, rivals @ ..]) if first.is_selected || rivals.is_empty() => first.clone(),
            Some(_) => {
                return Err(refuse(format!(
                    "no definition of macro `{name}` is selected"
                )));
            }
        };
        if let Some(error) = outline.error(call) {
            return Err(placed(error, passage));
        } else if depth == MAX_DEPTH {
            return Err(refuse(format!(
                "macro `{name}` calls itself, or is past the limit of {MAX_DEPTH} nested calls"
            )));
        }
        let whole = passage.origin(call.bytes.clone());
        let values = call
            .values
            .clone()
            .map(|bytes| passage.tokens(outline, bytes));
        let values = values.as_deref().map(split_values).unwrap_or_default();
        let mut tokens = self.instance(&called, &values).map_err(refuse)?;
        for token in &mut tokens {
            token.origin.call = whole.call.or(Some(whole.written));
        }
        let body = Passage::of_tokens(&tokens);
        if !tokens.iter().any(|token| token.is("macro")) {
            return Ok(Some(body));
        }
        let inner =
            Outline::new(&body.text, 0, self.is_strict).map_err(|error| placed(error, &body))?;
        let mut expanded = Passage::default();
        let mut copied = 0;
        for call in inner
            .pieces
            .iter()
            .filter(|piece| piece.kind == PieceKind::MacroCall)
        {
            if let Some(text) = self.expand_call(&body, &inner, call, depth + 1)? {
                expanded.copy(&body, copied..call.bytes.start);
                expanded.copy(&text, 0..text.text.len());
                copied = call.bytes.end;
            }
        }
        expanded.copy(&body, copied..body.text.len());
        Ok(Some(expanded))
    }

    /// A macro's body with its parameters and `macroid` substituted, and the parts around each `%` joined.
    fn instance(&mut self, called: &Macro, values: &[&[Token]]) -> Result<Vec<Token>, String> {
        let name = &called.name;
        if values.len() != called.parameters.len() {
            let expected = plural(called.parameters.len(), "parameter");
            let given = values.len();
            return Err(format!(
                "macro `{name}` has {expected}, but is given {given}"
            ));
        }
        let count = self.counts.entry(name.clone()).or_default();
        *count += 1;
        let plain_name = name.replace(|character| !super::errors::is_word(character), "_");
        let id = format!("_{plain_name}_{count}");
        let mut body = Vec::<Token>::new();
        for token in &called.body {
            let mut parts = match called.parameter_at(token) {
                Some(position) => values[position].to_vec(),
                None => vec![token.clone()],
            };
            if let Some(first) = parts.first_mut() {
                first.is_spaced = token.is_spaced;
                if token.is("macroid") && first.is("macroid") {
                    first.text.clone_from(&id);
                    first.origin.is_made_up = true;
                }
            }
            self.bytes += parts.iter().map(|part| part.text.len() + 1).sum::<usize>() + 1;
            if self.bytes > MAX_BYTES {
                return Err("the macros are past the limit of 4 MiB of expanded text".into());
            }
            let is_joined = body.len() > 1 && body.pop_if(|last| last.is("%")).is_some();
            if let Some(left) = body.last_mut().filter(|_| is_joined && !parts.is_empty()) {
                left.text = joined(&left.text, &parts.remove(0).text);
                left.origin.is_made_up = true;
            }
            body.append(&mut parts);
        }
        Ok(body)
    }
}

impl Macro {
    fn new(
        file: &Passage,
        outline: &Outline<'_>,
        [start, end]: [&Piece; 2],
        is_selected: bool,
    ) -> Self {
        let name = start.names[0].clone();
        let parameters = start.names[1..].iter();
        Self {
            name: outline.name(name.clone()),
            name_span: outline.span(name),
            parameters: parameters
                .map(|bytes| parameter_key(&file.text[bytes.clone()]))
                .collect(),
            body: file.tokens(outline, start.bytes.end..end.bytes.start),
            is_selected,
        }
    }

    fn parameter_at(&self, token: &Token) -> Option<usize> {
        let key = parameter_key(&token.text);
        self.parameters
            .iter()
            .position(|parameter| *parameter == key)
    }
}

/// A quoted string is replaced only if the parameter's own name is quoted.
fn parameter_key(token: &str) -> String {
    super::on_one_line(token).to_lowercase()
}

/// If either part is in quotes, the whole is.
fn joined(left: &str, right: &str) -> String {
    let is_quoted = |part: &str| part.starts_with('\'') && part.ends_with('\'');
    let inside = |part: &str| match is_quoted(part) {
        true => part[1..part.len() - 1].to_owned(),
        false => part.to_owned(),
    };
    let is_radix = ["b", "h"]
        .iter()
        .any(|radix| right.eq_ignore_ascii_case(radix));
    if is_quoted(right) || is_quoted(left) && !is_radix {
        format!("'{}{}'", inside(left), inside(right))
    } else {
        [left, right].concat()
    }
}

fn check_definition(outline: &Outline<'_>, start: &Piece, end: &Piece, log: &mut Log) {
    if let Some(broken) = [start, end].into_iter().find(|piece| piece.is_broken) {
        return log.diagnostics.extend(outline.error(broken));
    }
    let name = outline.name(start.names[0].clone());
    let mut parameters = HashSet::default();
    for bytes in &start.names[1..] {
        let parameter = outline.name(bytes.clone());
        if !parameters.insert(parameter.to_lowercase()) {
            let message = format!(
                "`{name}` has a parameter `{parameter}` already, so this one is never used"
            );
            log.warn(outline.span(bytes.clone()), message);
        }
    }
    let first_inside = outline
        .pieces
        .partition_point(|piece| piece.bytes.start < start.bytes.end);
    let inside = outline.pieces[first_inside..].iter();
    let mut inside = inside.take_while(|piece| piece.bytes.start < end.bytes.start);
    if let Some(second) = inside.find(|piece| piece.kind == PieceKind::MacroStart) {
        let message = format!("expected the `endmacro` of `{name}`, found `macrodefinition`");
        log.error(outline.span(second.bytes.clone()), message);
    } else if let Some(bytes) = end.names.first() {
        let closing = outline.name(bytes.clone());
        if closing.to_lowercase() != name.to_lowercase() {
            log.warn(
                outline.span(bytes.clone()),
                format!("this closes `{name}`, not `{closing}`"),
            );
        }
    }
}

/// The values of a call, from the tokens between its brackets.
fn split_values(tokens: &[Token]) -> Vec<&[Token]> {
    let mut depth = 0;
    let is_separator = |token: &Token| {
        depth += i32::from(token.is("(") || token.is("{"));
        depth -= i32::from(token.is(")") || token.is("}"));
        depth == 0 && token.is(",")
    };
    tokens.split(is_separator).collect()
}
