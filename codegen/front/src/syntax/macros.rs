//! Puts each macro's text in the place of its call, on the call's line. So all lines keep their numbers.

use super::words::{self, Token, after_statement, begins, span_of};
use crate::Diagnostic;
use crate::ids::HashMap;
use crate::log::{Log, plural};
use crate::source::{Source, Span};
use std::rc::Rc;

const MOST_DEPTH: usize = 16;
/// Of all that a model's macros expand to.
const MOST_BYTES: usize = 1 << 22;

struct Macro {
    name: Token,
    parameters: Vec<Token>,
    body: Vec<Token>,
}

/// A call in a file, and what it stands for.
struct Call {
    span: Span,
    text: String,
    /// Where that stands after the expansion.
    start: usize,
    /// Where each token starts in the text, and where it was written.
    origins: Vec<(usize, Span)>,
}

/// The calls of a model, file by file and in order.
#[derive(Default)]
pub(crate) struct Expansions {
    calls: Vec<Call>,
    /// The files as they were. None, if the model has no macro.
    pub written: Vec<Source>,
}

#[derive(Default)]
struct Expander {
    macros: HashMap<String, Rc<Macro>>,
    /// How often each has been called.
    counts: HashMap<String, usize>,
    bytes: usize,
}

/// Expands all macros, and hides their definitions. After an error the files are as they were.
pub(crate) fn expand(sources: &mut [Source], log: &mut Log) -> Expansions {
    if !sources.iter().any(|own| words::mentions(own, "endmacro")) {
        return Expansions::default();
    }
    let mut expander = Expander::default();
    let mut definitions = Vec::new();
    let mut others = Vec::new();
    for (file, source) in sources.iter().enumerate().filter(|(_, own)| !own.is_asn1()) {
        let tokens = words::tokens(source, file, !log.is_strict);
        others.push(expander.define_all(&tokens, &mut definitions, log));
    }
    let mut expansions = Expansions::default();
    for tokens in &others {
        if let Err(error) = expander.add_calls(tokens, sources, &mut expansions) {
            log.diagnostics.push(*error);
        }
    }
    if log.has_errors() {
        return Expansions::default();
    }
    expansions.written = sources.to_vec();
    for (file, source) in sources.iter_mut().enumerate() {
        *source = Source::new(&source.path, &expansions.applied(file as u32, &source.text));
    }
    for span in definitions {
        sources[span.file as usize].hide(expansions.moved(span));
    }
    expansions
}

impl Expander {
    /// Takes the definitions out of a file, and gives its other tokens.
    fn define_all(&mut self, tokens: &[Token], spans: &mut Vec<Span>, log: &mut Log) -> Vec<Token> {
        let ends: Vec<usize> = (0..tokens.len())
            .filter(|at| begins(tokens, *at, "endmacro"))
            .collect();
        let mut others = Vec::new();
        let mut at = 0;
        while at < tokens.len() {
            let has_name = tokens.get(at + 1).is_some_and(Token::is_name);
            let end = ends.get(ends.partition_point(|own| *own < at + 2));
            match end.filter(|_| has_name && begins(tokens, at, "macrodefinition")) {
                Some(&end) => {
                    self.define(&tokens[at + 1..end], log);
                    let next = after_statement(tokens, end);
                    spans.push(span_of(&tokens[at..next]));
                    at = next;
                }
                None => {
                    others.push(tokens[at].clone());
                    at += 1;
                }
            }
        }
        others
    }

    /// The tokens reach from its name to the end of its body.
    fn define(&mut self, tokens: &[Token], log: &mut Log) {
        let name = tokens[0].clone();
        let mut body = after_statement(tokens, 0);
        if tokens.get(body).is_some_and(|own| own.is("fpar")) {
            body = after_statement(tokens, body);
        }
        let heading = tokens[1..body]
            .iter()
            .skip_while(|own| !own.is("fpar"))
            .skip(1);
        let parameters = heading
            .take_while(|own| !own.is("comment"))
            .filter(|own| own.is_name());
        let own = Macro {
            name: name.clone(),
            parameters: parameters.cloned().collect(),
            body: tokens[body..].to_vec(),
        };
        if let Some(first) = self.macros.insert(name.text.to_lowercase(), Rc::new(own)) {
            log.declared_twice(&name.text, name.span, first.name.span);
        }
    }

    fn called_at(&self, tokens: &[Token], at: usize) -> Option<Rc<Macro>> {
        let name = tokens.get(at + 1).filter(|_| begins(tokens, at, "macro"))?;
        self.macros.get(&name.text.to_lowercase()).cloned()
    }

    fn add_calls(
        &mut self,
        tokens: &[Token],
        sources: &[Source],
        all: &mut Expansions,
    ) -> Result<(), Box<Diagnostic>> {
        for at in 0..tokens.len() {
            let is_inside_last = all
                .calls
                .last()
                .is_some_and(|own| own.span.holds(tokens[at].span));
            if is_inside_last || self.called_at(tokens, at).is_none() {
                continue;
            }
            let written = &tokens[at..after_statement(tokens, at)];
            let span = span_of(written);
            let mut expanded = Vec::new();
            self.expand_all(written, 0, &mut expanded)
                .map_err(|mut error| {
                    if !span.holds(error.span) {
                        error.related(span, "in this call");
                    }
                    error
                })?;
            let breaks = sources[span.file as usize].text[span.range()]
                .matches('\n')
                .count();
            let mut call = Call::new(span, &expanded, breaks);
            call.start = all.offset_after(span.file, span.start);
            all.calls.push(call);
        }
        Ok(())
    }

    fn expand_all(
        &mut self,
        tokens: &[Token],
        depth: usize,
        expanded: &mut Vec<Token>,
    ) -> Result<(), Box<Diagnostic>> {
        let mut at = 0;
        while at < tokens.len() {
            let Some(called) = self.called_at(tokens, at) else {
                expanded.push(tokens[at].clone());
                at += 1;
                continue;
            };
            let name = &tokens[at + 1];
            let refuse = |message: String| Box::new(Diagnostic::error(name.span, message));
            if depth == MOST_DEPTH {
                let text = &name.text;
                return Err(refuse(format!(
                    "macro `{text}` calls itself, or is past the limit of {MOST_DEPTH} calls in each other"
                )));
            }
            let end = after_statement(tokens, at);
            let arguments = arguments(&tokens[at + 2..end]);
            let arguments = arguments.ok_or_else(|| {
                refuse("expected this macro's values in brackets, and then `;`".into())
            })?;
            let body = self.instance(&called, &arguments).map_err(refuse)?;
            self.expand_all(&body, depth + 1, expanded)?;
            at = end;
        }
        Ok(())
    }

    /// The body with its parameters and `macroid` replaced, and what `%` joins joined.
    fn instance(&mut self, called: &Macro, arguments: &[&[Token]]) -> Result<Vec<Token>, String> {
        let name = &called.name.text;
        if arguments.len() != called.parameters.len() {
            let expected = plural(called.parameters.len(), "parameter");
            return Err(format!(
                "macro `{name}` has {expected}, but is given {}",
                arguments.len()
            ));
        }
        let count = self.counts.entry(name.clone()).or_default();
        *count += 1;
        let id = format!("_{name}_{count}");
        let mut body = Vec::<Token>::new();
        for token in &called.body {
            let position = called.parameters.iter().position(|own| token.is(&own.text));
            let mut parts = match position {
                Some(position) => arguments[position].to_vec(),
                None if token.is("macroid") => vec![Token {
                    text: id.clone(),
                    ..token.clone()
                }],
                None => vec![token.clone()],
            };
            self.bytes += parts.iter().map(|own| own.text.len() + 1).sum::<usize>() + 1;
            if self.bytes > MOST_BYTES {
                return Err("the macros are past the limit of 4 MiB of expanded text".into());
            }
            if let Some(first) = parts.first_mut() {
                first.is_spaced = token.is_spaced;
            }
            let is_joined = body.len() > 1 && body.pop_if(|own| own.is("%")).is_some();
            if let Some(left) = body.last_mut().filter(|_| is_joined && !parts.is_empty()) {
                left.text += &parts.remove(0).text;
            }
            body.append(&mut parts);
        }
        if let Some(first) = body.first_mut() {
            first.is_spaced = true;
        }
        Ok(body)
    }
}

/// The values of a call, from the tokens after its name. `None` if these are no call.
fn arguments(tokens: &[Token]) -> Option<Vec<&[Token]>> {
    let tokens = match tokens {
        [before @ .., word, _, end] if word.is("comment") && end.is(";") => before,
        [before @ .., end] if end.is(";") => before,
        _ => return None,
    };
    let inside = match tokens {
        [] => return Some(Vec::new()),
        [open, inside @ .., close] if open.is("(") && close.is(")") => inside,
        _ => return None,
    };
    let mut depth = 0;
    let is_separator = |own: &Token| {
        depth += i32::from(own.is("(") || own.is("{")) - i32::from(own.is(")") || own.is("}"));
        depth == 0 && own.is(",")
    };
    Some(inside.split(is_separator).collect())
}

impl Call {
    /// `breaks` is how many line ends the call held.
    fn new(span: Span, expanded: &[Token], breaks: usize) -> Self {
        let mut text = String::new();
        let mut origins = Vec::new();
        for token in expanded {
            // Two minus signs that meet would begin a comment.
            if !text.is_empty() && (token.is_spaced || token.is("-")) {
                text.push(' ');
            }
            origins.push((text.len(), token.span));
            text += &token.text.replace('\n', " ");
        }
        text += &"\n".repeat(breaks);
        Self {
            span,
            start: 0,
            text,
            origins,
        }
    }
}

impl Expansions {
    fn of_file(&self, file: u32) -> impl Iterator<Item = &Call> {
        let first = self.calls.partition_point(|own| own.span.file < file);
        self.calls[first..]
            .iter()
            .take_while(move |own| own.span.file == file)
    }

    fn applied(&self, file: u32, text: &str) -> String {
        let mut whole = String::new();
        let mut copied = 0;
        for call in self.of_file(file) {
            whole += &text[copied..call.span.start as usize];
            whole += &call.text;
            copied = call.span.end as usize;
        }
        whole + &text[copied..]
    }

    fn offset_after(&self, file: u32, offset: u32) -> usize {
        let earlier = self
            .calls
            .partition_point(|own| (own.span.file, own.span.end) <= (file, offset));
        match self.calls[..earlier]
            .last()
            .filter(|own| own.span.file == file)
        {
            Some(call) => call.start + call.text.len() + (offset - call.span.end) as usize,
            None => offset as usize,
        }
    }

    /// Where text stands after the expansion, unless it is only a part of a call.
    pub fn moved(&self, span: Span) -> Span {
        let [start, end] = [span.start, span.end].map(|own| self.offset_after(span.file, own));
        Span::new(span.file, start..end)
    }

    /// The last call that begins at or before a place in the expanded text.
    fn call_before(&self, span: Span) -> Option<&Call> {
        let place = (span.file, span.start as usize);
        let earlier = self
            .calls
            .partition_point(|own| (own.span.file, own.start) <= place);
        self.calls[..earlier]
            .last()
            .filter(|own| own.span.file == span.file)
    }

    /// The call that has made the text at a place, and where its token there was written.
    fn origin(&self, span: Span) -> Option<(&Call, Span)> {
        let call = self.call_before(span)?;
        let at = span.start as usize - call.start;
        let earlier = call.origins.partition_point(|(offset, _)| *offset <= at);
        let (_, origin) = call.origins[..earlier]
            .last()
            .filter(|_| at < call.text.len())?;
        Some((call, *origin))
    }

    /// Where a token of the expanded text was written.
    pub fn token_as_written(&self, span: Span) -> Span {
        self.origin(span)
            .map_or_else(|| self.as_written(span), |(_, origin)| origin)
    }

    /// Where some of the expanded text was written, or the call that it comes from.
    pub fn as_written(&self, span: Span) -> Span {
        let offset = |at: u32| {
            let call = self.call_before(Span { start: at, ..span });
            let after = |own: &Call| (at as usize).saturating_sub(own.start + own.text.len());
            call.map_or(at as usize, |own| own.span.end as usize + after(own))
        };
        match self.origin(span) {
            Some((call, origin)) if call.span.holds(origin) => origin,
            Some((call, _)) => call.span,
            None => Span::new(span.file, offset(span.start)..offset(span.end)),
        }
    }

    /// Adds the macro's own line to what is said of a call's.
    pub fn explain(&self, diagnostic: &mut Diagnostic) {
        let origin = self.origin(diagnostic.span);
        if let Some((_, origin)) = origin.filter(|(call, own)| !call.span.holds(*own)) {
            diagnostic.related(self.moved(origin), "it comes from this macro");
        }
    }
}
