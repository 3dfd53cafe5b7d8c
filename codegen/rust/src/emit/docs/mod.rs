//! Doc comments for what a model has not commented. None names a line, so that a line added to a
//! sheet leaves them as they are.

mod behaviour;
mod data;

pub(super) use behaviour::{Handling, of_external, of_procedure, of_process, of_variable, senders};
pub(super) use data::{of_field, of_literal, of_sort, of_synonym};

use sdlgen_front::model::Named;

/// A longer list is cut short.
const MOST_NAMES: usize = 6;

/// A definition's comment, or else what can be told of it.
pub(super) fn comment_or(name: &Named, told: impl FnOnce() -> String) -> String {
    if name.doc.is_empty() {
        told()
    } else {
        name.doc.clone()
    }
}

/// "A", "A and B", "A, B and C", and for many "A, B, … and others".
fn listed<'n>(names: impl IntoIterator<Item = &'n str>) -> String {
    let mut names: Vec<&str> = names.into_iter().take(MOST_NAMES + 1).collect();
    if let Some(beyond) = names.get_mut(MOST_NAMES) {
        *beyond = "others";
    }
    match names.split_last() {
        Some((last, first @ [_, ..])) => format!("{} and {last}", first.join(", ")),
        _ => names.concat(),
    }
}

#[cfg(test)]
mod tests {
    use super::listed;

    #[test]
    fn a_list_reads_as_a_sentence() {
        let first = |count: usize| listed("a b c d e f g h".split(' ').take(count));
        assert_eq!([first(0), first(1), first(2)], ["", "a", "a and b"]);
        assert_eq!(first(6), "a, b, c, d, e and f");
        assert_eq!(first(8), "a, b, c, d, e, f and others");
    }
}
