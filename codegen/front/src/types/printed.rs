//! Checks quoted names: each must give a distinct Rust name, and must not look like a misspelling.

use super::Context;
use crate::Diagnostic;
use crate::ids::{HashMap, HashSet};
use crate::naming::{Case, cased, is_plain, is_state_number};
use crate::program::{Body, Named, SignalKind, SortId};

/// With more, each undeclared signal is compared with only this many others.
const MAX_COMPARED: usize = 500;

/// These would be taken for markup in Rust's docs.
const MARKUP: [char; 9] = ['`', '<', '>', '[', ']', '\\', '|', '{', '}'];

fn states_of(body: &Body) -> Vec<Named> {
    body.states
        .iter()
        .skip(1)
        .map(|state| state.name.clone())
        .collect()
}

pub(super) fn check(cx: &mut Context<'_, '_>) {
    let is_named = |kind: SignalKind| matches!(kind, SignalKind::Declared | SignalKind::Timer);
    let signals = cx.signals.iter().filter(|signal| is_named(signal.kind));
    let signals: Vec<Named> = signals.map(|signal| signal.name.clone()).collect();
    let program = &cx.program;
    let has_printed = |body: &&Body| {
        body.states
            .iter()
            .skip(1)
            .any(|state| !is_plain(&state.name.text))
    };
    let of_processes = program.processes.iter().map(|process| &process.body);
    let bodies = of_processes.chain(program.procedures.iter().map(|procedure| &procedure.body));
    let mut groups: Vec<Vec<Named>> = bodies.filter(has_printed).map(states_of).collect();
    groups.push(
        program
            .processes
            .iter()
            .map(|process| process.name.clone())
            .collect(),
    );
    for names in groups.iter().chain([&signals]) {
        check_rust_names(cx, names);
    }
    check_characters(cx);
    warn_of_slips(cx, &signals);
}

fn check_characters(cx: &mut Context<'_, '_>) {
    let names = cx.names;
    let declared = names.scopes.definitions().map(|id| &names[id]);
    let declared = declared
        .filter(|definition| definition.is_quoted)
        .map(|definition| &definition.name);
    let sorts = (0..cx.program.sorts.len()).map(SortId);
    let fields = sorts
        .flat_map(|sort| cx.fields(sort))
        .map(|field| &field.name);
    let values = cx.signals.iter().flat_map(|signal| &signal.value_names);
    let mut errors = Vec::new();
    for name in declared
        .chain(fields)
        .chain(values)
        .filter(|name| !is_plain(&name.text))
    {
        if let Some(character) = name
            .text
            .chars()
            .find(|character| MARKUP.contains(character))
        {
            errors.push(Diagnostic::error(
                name.span,
                format!("a name cannot hold `{character}`"),
            ));
        } else if !name.text.contains(char::is_alphanumeric) {
            errors.push(Diagnostic::error(
                name.span,
                "a name needs a letter or a digit",
            ));
        }
    }
    cx.log.diagnostics.extend(errors);
}

fn check_rust_names(cx: &mut Context<'_, '_>, names: &[Named]) {
    if names.iter().all(|name| is_plain(&name.text)) {
        return;
    }
    let mut firsts = HashMap::<String, &Named>::default();
    for name in names {
        let rust_name = cased(&name.text, Case::Camel);
        let first = *firsts.entry(rust_name.clone()).or_insert(name);
        let are_plain = is_plain(&first.text) && is_plain(&name.text);
        // `5.1` and `51` are meant as they stand, so the later gets a number in Rust.
        let are_numbers = [first, name].iter().all(|name| is_state_number(&name.text));
        if !are_numbers && !first.is(&name.text) && !are_plain {
            cx.error(
                name.span,
                format!("'{first}' and '{name}' are both `{rust_name}` in Rust"),
            )
            .related(first.span, "the other")
            .help("spell them alike if they are the same thing, and otherwise rename one");
        }
    }
}

fn warn_of_slips(cx: &mut Context<'_, '_>, signals: &[Named]) {
    let undeclared: HashSet<_> = cx.names.undeclared_signals.iter().collect();
    // Short names, and those that differ in a number, are often meant so.
    let letters = |name: &Named| {
        let lower = name.text.to_lowercase();
        Vec::from_iter(
            lower
                .chars()
                .filter(|character| !character.is_ascii_digit()),
        )
    };
    let is_slip = |a: &[char], b: &[char]| {
        a.len().min(b.len()) > 4 && a.len().abs_diff(b.len()) < 2 && differ_by_one_edit(a, b)
    };
    let compared = signals.iter().take(if undeclared.is_empty() {
        0
    } else {
        MAX_COMPARED
    });
    let spelt: Vec<(&Named, Vec<char>)> =
        compared.map(|signal| (signal, letters(signal))).collect();
    for (name, characters) in spelt
        .iter()
        .filter(|(name, _)| undeclared.contains(&name.span))
    {
        let is_earlier =
            |other: &Named| other.span < name.span || !undeclared.contains(&other.span);
        if let Some((other, _)) = spelt
            .iter()
            .find(|(other, text)| is_slip(characters, text) && is_earlier(other))
        {
            cx.warn(
                name.span,
                format!("'{name}' looks like a misspelling of '{other}'"),
            )
            .related(other.span, "the other")
            .help("if it is another signal, declare it");
        }
    }
}

/// Edit distance takes quadratic time, so the common prefix and suffix are removed first.
fn differ_by_one_edit(one: &[char], other: &[char]) -> bool {
    let start = one.iter().zip(other).take_while(|(a, b)| a == b).count();
    let [one, other] = [one, other].map(|text| &text[start..]);
    let end = one
        .iter()
        .rev()
        .zip(other.iter().rev())
        .take_while(|(a, b)| a == b)
        .count();
    let [one, other] = [one, other].map(|text| &text[..text.len() - end]);
    let is_short = (1..=2).contains(&one.len().max(other.len()));
    is_short && strsim::osa_distance(&String::from_iter(one), &String::from_iter(other)) == 1
}
