//! Makes a dialogue as short and as plain as it can be while it still shows something.

use crate::dialogue::{Dialogue, SECOND, Turn, size};
use sdlgen_explore::Alphabet;
use sdlgen_front::program::Value;
use sdlgen_sim::{Choices, Settings, Stimulus};

/// Up to this length, any two turns are left out together too: one can undo the other.
const SHORT: usize = 14;
/// This many of the smallest settings are tried.
const PLAIN_SETTINGS: usize = 12;

struct Shrinker<Shows> {
    best: Dialogue,
    shows: Shows,
    /// How many more turns may be played.
    budget: usize,
}

impl<Shows: FnMut(&Dialogue) -> Option<Dialogue>> Shrinker<Shows> {
    /// Returns whether the dialogue still shows it after this change.
    fn attempt(&mut self, change: impl FnOnce(&mut Dialogue)) -> bool {
        let Some(left) = self.budget.checked_sub(self.len()) else {
            return false;
        };
        self.budget = left;
        let mut changed = self.best.clone();
        change(&mut changed);
        let played = (self.shows)(&changed);
        played.map(|played| self.best = played).is_some()
    }

    fn len(&self) -> usize {
        self.best.turns.len()
    }

    /// Delta debugging: long runs first, then ever shorter ones.
    fn drop_runs(&mut self) {
        let mut length = self.len().div_ceil(2);
        while length > 0 {
            let mut first = 1;
            while first < self.len() {
                let end = self.len().min(first + length);
                if !self.attempt(|dialogue| _ = dialogue.turns.drain(first..end)) {
                    first = end;
                }
            }
            length /= 2;
        }
    }

    fn drop_pair(&mut self) {
        let count = if self.len() <= SHORT { self.len() } else { 0 };
        let mut pairs =
            (1..count).flat_map(|later| (1..later).map(move |earlier| [later, earlier]));
        pairs.any(|pair| self.attempt(|dialogue| _ = pair.map(|at| dialogue.turns.remove(at))));
    }

    fn merge_waits(&mut self) {
        for later in (2..self.len()).rev() {
            if let Some([first, second]) = self.best.turns.get(later - 1..=later)
                && let Some((one, other)) = first.wait().zip(second.wait())
                && first.events.is_empty()
            {
                self.attempt(|dialogue| {
                    dialogue.turns[later].stimulus =
                        Turn::waiting(one.saturating_add(other)).stimulus;
                    dialogue.turns.remove(later - 1);
                });
            }
        }
    }

    /// A wait in which many timers fire may end sooner.
    fn halve_waits(&mut self) {
        for turn in (1..self.len()).rev() {
            while let Some(known) = self
                .best
                .turns
                .get(turn)
                .filter(|turn| turn.events.len() > 2)
                && let Some(half) = known.wait().map(|micros| micros / 2 / SECOND * SECOND)
                && half > 0
                && self
                    .attempt(|dialogue| dialogue.turns[turn].stimulus = Some(Stimulus::Wait(half)))
            {
            }
        }
    }

    fn simplify_settings(&mut self, all: &[Settings]) {
        let sizes = Vec::from_iter(all.iter().map(size));
        let mut smaller = Vec::from_iter(
            (0..all.len()).filter(|setting| sizes[*setting] < sizes[self.best.settings]),
        );
        smaller.sort_by(|one, other| sizes[*one].total_cmp(&sizes[*other]));
        let mut smallest = smaller.into_iter().take(PLAIN_SETTINGS);
        smallest.any(|settings| self.attempt(|dialogue| dialogue.settings = settings));
    }

    /// The values of an input that are not those of its first row, each with its position and that row's value.
    fn plainer_values(&self, turn: usize, alphabet: &Alphabet) -> Option<Vec<(usize, Value)>> {
        let Some(Stimulus::Send(_, message)) = &self.best.turns.get(turn)?.stimulus else {
            return None;
        };
        let mut entrances = alphabet.entrances.iter();
        let entrance = entrances.find(|entrance| entrance.signal == message.signal)?;
        let plainest = alphabet.inputs[entrance.inputs.clone()].first()?;
        let values = plainest.values.iter().cloned().enumerate();
        let is_other = |(position, value): &(usize, Value)| message.values[*position] != *value;
        Some(values.filter(is_other).collect())
    }

    fn simplify_values(&mut self, alphabet: &Alphabet) {
        for turn in (1..self.len()).rev() {
            for (position, value) in self.plainer_values(turn, alphabet).unwrap_or_default() {
                self.attempt(|dialogue| {
                    let stimulus = dialogue.turns.get_mut(turn).map(|turn| &mut turn.stimulus);
                    if let Some(Some(Stimulus::Send(_, message))) = stimulus {
                        message.values[position] = value;
                    }
                });
            }
        }
    }
}

/// `shows` plays a dialogue, and gives it as it went up to where it has shown what is meant. It is given
/// `budget` turns at most.
pub fn shrink(
    dialogue: Dialogue,
    alphabet: &Alphabet,
    settings: &[Settings],
    budget: usize,
    shows: impl FnMut(&Dialogue) -> Option<Dialogue>,
) -> Dialogue {
    let mut shrinker = Shrinker {
        best: dialogue,
        shows,
        budget,
    };
    loop {
        let length = shrinker.len();
        shrinker.simplify_settings(settings);
        shrinker.drop_runs();
        shrinker.merge_waits();
        shrinker.halve_waits();
        shrinker.simplify_values(alphabet);
        shrinker.drop_pair();
        if shrinker.len() >= length {
            return shrinker.best;
        }
    }
}

/// A shorter way can have the same turns in another order, or one of them more often. So each shorter run of them
/// is tried before the last, within the budget.
pub fn recombine(
    dialogue: &Dialogue,
    budget: usize,
    mut shows: impl FnMut(&Dialogue) -> Option<Dialogue>,
) -> Option<Dialogue> {
    let [start, .., last] = &dialogue.turns[..] else {
        return None;
    };
    let mut distinct = Vec::<&Turn>::new();
    for turn in &dialogue.turns[1..] {
        if distinct.iter().all(|known| known.stimulus != turn.stimulus) {
            distinct.push(turn);
        }
    }
    let mut left = budget;
    for length in 0..dialogue.turns.len() - 2 {
        let mut choices = Choices::default();
        loop {
            let between = (0..length).map(|_| distinct[choices.choose(distinct.len())]);
            let turns = [start].into_iter().chain(between).chain([last]);
            let planned = Dialogue {
                settings: dialogue.settings,
                turns: turns.cloned().collect(),
            };
            left = left.checked_sub(planned.turns.len())?;
            if let Some(shorter) = shows(&planned) {
                return Some(shorter);
            }
            if !choices.next_combination() {
                break;
            }
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_turn_may_be_taken_more_often_to_need_fewer() {
        let waits = [1, 1, 1, 5, 1, 1, 2].map(Turn::waiting);
        let turns = [Turn::default()].into_iter().chain(waits).collect();
        let lasts_twelve = |dialogue: &Dialogue| {
            let waits = dialogue.turns.iter().filter_map(Turn::wait);
            (waits.sum::<i64>() == 12).then(|| dialogue.clone())
        };
        let dialogue = Dialogue { settings: 0, turns };
        let shorter = recombine(&dialogue, 1000, lasts_twelve).unwrap();
        let waits = shorter.turns.iter().filter_map(Turn::wait);
        assert_eq!(Vec::from_iter(waits), [5, 5, 2]);
    }

    #[test]
    fn all_that_is_needless_goes_and_silent_waits_become_one() {
        let waits = [7, 1, 9, 2, 9, 9, 4, 7].map(Turn::waiting);
        let turns = [Turn::default()].into_iter().chain(waits).collect();
        let lasts_three = |dialogue: &Dialogue| {
            let waits = dialogue.turns.iter().filter_map(Turn::wait);
            (waits.filter(|wait| *wait < 4).sum::<i64>() == 3).then(|| dialogue.clone())
        };
        let dialogue = Dialogue { settings: 0, turns };
        let shrunk = shrink(dialogue, &Alphabet::default(), &[], 1000, lasts_three);
        assert_eq!(
            Vec::from_iter(shrunk.turns.iter().map(Turn::wait)),
            [None, Some(3)]
        );
    }
}
