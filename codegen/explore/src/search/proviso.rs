//! The cycle proviso of partial-order reduction: no step is put off for ever.
//!
//! A state that is reduced has one key step. Following those must lead to a state that is expanded in
//! full, so one state on each cycle of them is.

#[derive(Default)]
pub(super) struct Proviso {
    /// The states before this one are known to lead to a full expansion.
    first: usize,
    /// For each state from there on, where its key step leads.
    successors: Vec<Option<u32>>,
}

impl Proviso {
    /// For each state in its turn.
    pub fn add(&mut self, successor: Option<u32>) {
        if self.successors.is_empty() && successor.is_none() {
            self.first += 1;
        } else {
            self.successors.push(successor);
        }
    }

    /// The states that the caller must expand in full.
    pub fn one_of_each_cycle(&mut self) -> Vec<u32> {
        let successors = std::mem::take(&mut self.successors);
        let mut walk_through = vec![None; successors.len()];
        let mut found = Vec::new();
        for walk in 0..successors.len() {
            let mut next = Some(walk);
            while let Some(position) = next {
                match walk_through[position] {
                    Some(earlier) if earlier == walk => found.push((self.first + position) as u32),
                    Some(_) => {}
                    None => {
                        walk_through[position] = Some(walk);
                        let successor = successors[position];
                        next = successor.and_then(|id| (id as usize).checked_sub(self.first));
                        continue;
                    }
                }
                break;
            }
        }
        self.first += successors.len();
        found
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_cycles_that_no_full_expansion_ends_are_reopened() {
        let mut proviso = Proviso::default();
        for successor in [None, Some(0), Some(3), Some(4), Some(3), Some(4), Some(6)] {
            proviso.add(successor);
        }
        assert_eq!(proviso.one_of_each_cycle(), [3, 6]);
        proviso.add(Some(4));
        assert_eq!(proviso.one_of_each_cycle(), []);
    }
}
