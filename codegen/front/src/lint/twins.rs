//! Warns of informal texts that get one name in Rust. The later gets a number, so swapping them in
//! the sheet would swap their meaning.

use crate::Diagnostic;
use crate::model::{ExternalId, ExternalKind, Model, Named};
use crate::naming::{Case, cased, is_same_text};
use std::collections::HashMap;

struct Candidate<'m> {
    text: &'m Named,
    rust_name: String,
    is_informal: bool,
}

pub(super) fn warnings(model: &Model) -> Vec<Diagnostic> {
    let mut methods = Vec::new();
    let mut warnings = Vec::new();
    for (position, external) in model.externals.iter().enumerate() {
        let name = model.given_name(ExternalId(position));
        methods.extend((external.kind != ExternalKind::Any).then(|| Candidate {
            text: &external.name,
            rust_name: cased(name.unwrap_or(&external.name.text), Case::Snake),
            is_informal: matches!(external.kind, ExternalKind::Task | ExternalKind::Question),
        }));
        let answers = external
            .result
            .filter(|_| external.kind == ExternalKind::Question);
        let answers = answers.into_iter().flat_map(|sort| model.literals(sort));
        let variants = answers.map(|answer| {
            let name = model.options.renamed(&answer.name.text);
            Candidate {
                text: &answer.name,
                rust_name: cased(name.unwrap_or(&answer.name.text), Case::Camel),
                is_informal: true,
            }
        });
        warnings.extend(twins(&variants.collect::<Vec<_>>()));
    }
    warnings.extend(twins(&methods));
    warnings
}

fn twins(candidates: &[Candidate<'_>]) -> Vec<Diagnostic> {
    let mut firsts = HashMap::new();
    let mut warnings = Vec::new();
    for candidate in candidates {
        let first: &Candidate<'_> = firsts.entry(&candidate.rust_name).or_insert(candidate);
        // The same text with different answers gets a different signature, so rustc would catch a swap.
        if is_same_text(&first.text.text, &candidate.text.text)
            || !candidate.is_informal && !first.is_informal
        {
            continue;
        }
        let message = format!(
            "'{}' and '{}' are both `{}` in Rust, so they are numbered in the order written",
            first.text, candidate.text, candidate.rust_name
        );
        let mut warning = Diagnostic::warning(candidate.text.span, message);
        warning
            .related(first.text.span, "the other")
            .help("reword one, or name it with `Config::rename` or `--rename`");
        warnings.push(warning);
    }
    warnings
}

#[cfg(test)]
mod tests {
    use crate::{Options, load_texts};

    fn count(actions: &str, renamed: &str) -> usize {
        let options = Options {
            renames: vec![(renamed.into(), "other".into())],
            ..Options::default()
        };
        let text = format!("process P; start; {actions} stop; endprocess;");
        let model = load_texts(&[("a.sdl", &text)], &options).unwrap();
        model.warnings.len()
    }

    #[test]
    fn twins_are_warned_of_until_one_has_a_name() {
        let tasks = "task 'N(R) + 1'; task 'N(R) - 1';";
        assert_eq!(count(tasks, ""), 1);
        assert_eq!(count(tasks, "n(r)  - 1"), 0);
        let answers = "decision 'Sign?'; ('< 0'): ('> 0'): enddecision;";
        assert_eq!(count(answers, ""), 1);
        assert_eq!(count(answers, "< 0"), 0);
    }
}
