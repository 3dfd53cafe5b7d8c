//! Records the choices of a run, so that it can be repeated with every other combination of them.

/// A depth-first enumeration: each run repeats the last one's choices, up to the one that
/// [`next_combination`](Self::next_combination) has changed.
#[derive(Clone, Debug, Default)]
pub struct Choices {
    /// For each choice, the option taken and the number of options.
    made: Vec<(usize, usize)>,
    asked: usize,
    ways: usize,
}

impl Choices {
    /// A number below `count`.
    pub fn choose(&mut self, count: usize) -> usize {
        if count < 2 {
            return 0;
        } else if self.asked == self.made.len() {
            self.made.push((0, count));
        }
        self.asked += 1;
        self.made[self.asked - 1].0
    }

    /// How many choices this run has made.
    pub fn asked(&self) -> usize {
        self.asked
    }

    /// How many combinations were tried before this one.
    pub fn ways(&self) -> usize {
        self.ways
    }

    /// Whether this run has reached the choice in which it differs from the previous one.
    pub fn is_new_combination(&self) -> bool {
        self.asked == self.made.len()
    }

    /// Moves to the next combination. Returns `false` if there is none.
    pub fn next_combination(&mut self) -> bool {
        self.ways += 1;
        self.made.truncate(std::mem::take(&mut self.asked));
        let is_last = |(taken, count): &mut (usize, usize)| *taken + 1 == *count;
        while self.made.pop_if(is_last).is_some() {}
        let last = self.made.last_mut();
        last.map(|(taken, _)| *taken += 1).is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_way_comes_once_though_a_choice_depends_on_an_earlier() {
        let mut choices = Choices::default();
        let mut ways = Vec::new();
        loop {
            let first = choices.choose(3);
            ways.push((first, choices.choose(first + 1)));
            if !choices.next_combination() {
                break;
            }
        }
        assert_eq!(ways, [(0, 0), (1, 0), (1, 1), (2, 0), (2, 1), (2, 2)]);
    }
}
