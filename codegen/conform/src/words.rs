//! Parts of a sheet, as messages quote them.

use sdlgen_front::program::*;
use sdlgen_front::source::Span;

const MAX_QUOTE_LENGTH: usize = 60;

/// The text at a place, on one line and in backticks.
pub fn quote(data: &Data, span: Span) -> String {
    let words = Vec::from_iter(data.sources.text(span).split_whitespace());
    let text = words.join(" ");
    let text = text.trim_end_matches([';', ':']);
    match text.char_indices().nth(MAX_QUOTE_LENGTH) {
        Some((end, _)) => format!("`{}...`", &text[..end]),
        None => format!("`{text}`"),
    }
}

/// `file:line`.
pub fn line(data: &Data, span: Span) -> String {
    let (source, _) = data.sources.locate(span);
    format!("{}:{}", source.path, data.sources.line(span))
}

/// A statement's place is without its keyword, which can serve several. That of a decision is all of it.
pub fn statement(program: &Program, statement: &Statement) -> String {
    let is_informal =
        |call: &Expr| matches!(call.op, Op::External(id) if program[id].kind == ExternalKind::Task);
    let text = quote(program, statement.span);
    let text = text.trim_matches('`');
    let keyword = match &statement.action {
        Action::Decision(decision) => {
            return quote(program, decision.question.span).replacen('`', "`decision ", 1);
        }
        Action::SetTimer { .. } if text.starts_with('(') => return format!("`set{text}`"),
        Action::ResetTimer { .. } if !text.to_lowercase().starts_with("call") => {
            return format!("`reset({text})`");
        }
        Action::Assign { .. } => "task ",
        Action::Call(call) if is_informal(call) => "task ",
        Action::Call(_) => "call ",
        Action::Output { .. } => "output ",
        Action::Create { .. } => "create ",
        _ => "",
    };
    let has_keyword = text.to_lowercase().starts_with(keyword);
    format!("`{}{text}`", if has_keyword { "" } else { keyword })
}
