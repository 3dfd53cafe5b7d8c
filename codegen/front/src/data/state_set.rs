use std::ops::Range;
use std::sync::Arc;

/// Some of a process's states, by their positions among its literals. It is kept as runs, so that
/// `state *` and `state *(...)` cost no more than the names that they list.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct StateSet(Arc<[Range<usize>]>);

impl StateSet {
    /// In order, and apart from each other.
    pub fn runs(&self) -> &[Range<usize>] {
        &self.0
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> {
        self.0.iter().cloned().flatten()
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(Range::len).sum()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn contains(&self, state: usize) -> bool {
        self.0
            .get(self.0.partition_point(|run| run.end <= state))
            .is_some_and(|run| run.contains(&state))
    }

    /// The first `count` states.
    pub fn all(count: usize) -> Self {
        Self((count > 0).then_some(0..count).into_iter().collect())
    }

    pub fn without(&self, others: &Self) -> Self {
        let mut kept = Vec::new();
        for run in self.runs() {
            let mut from = run.start;
            let later = &others.0[others.0.partition_point(|gap| gap.end <= run.start)..];
            for gap in later.iter().take_while(|gap| gap.start < run.end) {
                kept.push(from..gap.start);
                from = gap.end;
            }
            kept.push(from..run.end);
        }
        Self(kept.into_iter().filter(|run| !run.is_empty()).collect())
    }
}

impl FromIterator<usize> for StateSet {
    fn from_iter<I: IntoIterator<Item = usize>>(states: I) -> Self {
        let mut states: Vec<_> = states.into_iter().collect();
        states.sort_unstable();
        Self(
            states
                .chunk_by(|a, b| b - a <= 1)
                .map(|run| run[0]..run[run.len() - 1] + 1)
                .collect(),
        )
    }
}

#[test]
fn it_agrees_with_sets_of_bits() {
    let of = |bits: u32| {
        (0..6)
            .rev()
            .filter(|state| bits >> state & 1 == 1)
            .collect::<StateSet>()
    };
    for (a, b) in (0..64).flat_map(|a| (0..64).map(move |b| (a, b))) {
        assert_eq!(of(a).without(&of(b)), of(a & !b));
        assert_eq!(of(a).len(), a.count_ones() as usize);
        assert!((0..7).all(|state| of(a).contains(state) == (a >> state & 1 == 1)));
    }
}
