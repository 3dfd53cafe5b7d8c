//! Error recovery: parses a file to its end, and reports the syntax errors that do not just follow from an
//! earlier one.

use super::build::Builder;
use super::errors::{expectation, is_word, token_at};
use super::scan::Scanned;
use super::{Node, Rule, Tree, nesting};
use crate::Diagnostic;
use crate::source::Span;

/// How many syntax errors of one file are reported.
pub(super) const MAX_ERRORS: usize = 20;
/// After an error, the scanner's count of nesting can be wrong. This many more open brackets still fit the
/// stack.
const MAX_OPENINGS: usize = 2000;

/// These stand only inside something else.
const INNER_KEYWORDS: [&str; 16] = [
    "input",
    "priority",
    "save",
    "provided",
    "else",
    "task",
    "output",
    "call",
    "create",
    "set",
    "reset",
    "decision",
    "nextstate",
    "join",
    "return",
    "stop",
];

pub(super) fn parse(
    text: &str,
    scanned: &Scanned,
    first_error: &Diagnostic,
    mut builder: Builder<'_>,
) -> Option<Tree> {
    let end = safe_end(&scanned.blanked, first_error.span.end as usize);
    let pair = scanned.pair(text, Rule::broken_file, 0..end).ok()?;
    builder.add_part(pair, 0).ok()?;
    if end < text.len() {
        builder.add_unread(Span::new(scanned.file, end..text.len()));
    }
    builder.close_parts(Rule::file, text.len());
    Some(builder.finish(text, scanned))
}

fn safe_end(blanked: &str, from: usize) -> usize {
    let words = blanked[from..].split(|character| !is_word(character));
    let mut openings = words.filter(|word| nesting::opens(word));
    match openings.nth(MAX_OPENINGS) {
        Some(word) => word.as_ptr().addr() - blanked.as_ptr().addr(),
        None => blanked.len(),
    }
}

/// The first error is the one that the grammar gave without recovery.
pub(super) fn errors(tree: &Tree, first: Diagnostic) -> Vec<Diagnostic> {
    let mut errors = vec![first];
    let mut damages = Vec::new();
    find_error_nodes(tree.root(), &mut damages);
    let is_cut_short = tree.root().has(Rule::skipped);
    let mut last_damage = None;
    for (parent, damage) in damages.into_iter().take(50 * MAX_ERRORS) {
        let is_only_damage = last_damage.is_none_or(|start| start < parent.span().start);
        last_damage = Some(damage.span().start);
        let error = match (damage.rule(), closer(parent, damage)) {
            (Rule::misplaced, _) => None,
            (_, Some(closer)) => (is_only_damage && !is_cut_short).then(|| lacking(closer, damage)),
            (_, None) => explain(parent, damage),
        };
        let last_end = errors.last().map_or(0, |last| last.span.start as usize);
        let is_apart = |error: &Diagnostic| {
            let between = tree
                .scanned
                .blanked
                .get(last_end..error.span.start as usize);
            between.is_some_and(|between| between.contains(';'))
        };
        errors.extend(error.filter(is_apart));
        if errors.len() == MAX_ERRORS {
            break;
        }
    }
    errors
}

/// Each node that recovery made, with its parent, in the order of the text.
fn find_error_nodes<'t>(parent: Node<'t>, damages: &mut Vec<(Node<'t>, Node<'t>)>) {
    use Rule::*;
    for child in parent.children() {
        if matches!(child.rule(), broken | broken_sort | missing | misplaced) {
            damages.push((parent, child));
        }
        find_error_nodes(child, damages);
    }
}

/// The keyword that ends the parent, if that is what is missing.
fn closer(parent: Node<'_>, damage: Node<'_>) -> Option<Rule> {
    let closer = match parent.rule() {
        Rule::decision if parent.has(Rule::ENDALTERNATIVE) => return None,
        Rule::decision => Rule::ENDDECISION,
        Rule::for_loop => Rule::ENDFOR,
        Rule::procedure => Rule::ENDPROCEDURE,
        Rule::composite => Rule::ENDSUBSTRUCTURE,
        Rule::process => Rule::ENDPROCESS,
        Rule::block => Rule::ENDBLOCK,
        Rule::system => Rule::ENDSYSTEM,
        Rule::package => Rule::ENDPACKAGE,
        _ => return None,
    };
    let is_last = parent.last_child().key() == damage.key();
    let is_lacking = damage.rule() == Rule::missing && is_last && !parent.has(closer);
    is_lacking.then_some(closer)
}

fn lacking(closer: Rule, damage: Node<'_>) -> Diagnostic {
    let tree = damage.tree();
    let token = token_at(&tree.scanned.blanked, damage.span().start as usize);
    let message = expectation(&[closer], &tree.text[token.clone()]);
    Diagnostic::error(Span::new(tree.file(), token), message)
}

/// Parses the damaged statement again without recovery, to learn what the grammar expected.
fn explain(parent: Node<'_>, damage: Node<'_>) -> Option<Diagnostic> {
    use Rule::*;
    let tree = damage.tree();
    let is_in_heading = || {
        let earlier = parent.children();
        let mut earlier = earlier.take_while(|child| child.key() != damage.key());
        !earlier.any(|child| matches!(child.rule(), SEMICOLON | broken | missing))
    };
    let (rule, statement) = match parent.rule() {
        transition => (action, damage),
        loop_body => (loop_task, damage),
        file => (definition, damage),
        state if !is_in_heading() => (trigger, damage),
        package | system | block | process | procedure | composite if !is_in_heading() => {
            (definition, damage)
        }
        other => (other, parent),
    };
    let from = statement.span().start as usize;
    let rest = from..tree.text.len();
    let error = tree.scanned.pair(&tree.text, rule, rest).err()?;
    // After a misspelt `decision` or `state`, all that belongs to it is out of place.
    let first_word = tree.scanned.blanked[token_at(&tree.scanned.blanked, from)].to_lowercase();
    let is_structure = first_word.starts_with("end")
        || !first_word.starts_with(is_word)
        || INNER_KEYWORDS.contains(&&*first_word);
    let is_consequence = error.span.start as usize == from && is_structure;
    (!is_consequence).then_some(error)
}
