//! What the doc comments have in common.

use sdlgen_front::model::Named;

/// A longer list is cut short.
pub const MAX_NAMES: usize = 6;

/// A definition's comment, or else what can be told of it.
pub fn comment_or(name: &Named, told: impl FnOnce() -> String) -> String {
    if name.doc.is_empty() {
        told()
    } else {
        name.doc.clone()
    }
}

/// "A", "A and B", "A, B and C", and for many "A, B, … and others".
pub fn listed<'n>(names: impl IntoIterator<Item = &'n str>) -> String {
    let mut names: Vec<&str> = names.into_iter().take(MAX_NAMES + 1).collect();
    if let Some(beyond) = names.get_mut(MAX_NAMES) {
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
