//! Running timers without their numbers: all the remaining times that they can have together.
//!
//! A zone is a matrix of bounds on differences, as timed-automata checkers keep it. Variable 0 is
//! always 0, and variable `n` is the time that the `n`th timer to fire has left.

use super::schedule::History;

/// `< n` or `<= n`, as twice `n` and one more for `<=`. So the smaller is the tighter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Bound(pub i64);

/// In microseconds, some 9,000 years. Sums of a few bounds do not overflow.
pub const LONGEST: i64 = 1 << 58;

impl Bound {
    const ZERO: Self = Self::at_most(0);

    const fn at_most(limit: i64) -> Self {
        Self(limit * 2 + 1)
    }

    const fn below(limit: i64) -> Self {
        Self(limit * 2)
    }

    pub fn limit(self) -> i64 {
        self.0 >> 1
    }

    pub fn is_strict(self) -> bool {
        self.0 & 1 == 0
    }

    /// The sum is strict if either is.
    fn plus(self, other: Self) -> Self {
        Self(self.0 + other.0 - ((self.0 | other.0) & 1))
    }
}

fn bounds_in(bytes: &[u8]) -> impl Iterator<Item = Bound> {
    let words = bytes.as_chunks().0.iter();
    words.map(|word| Bound(i64::from_le_bytes(*word)))
}

/// Whether the first of two written zones of the same timers holds all of the second.
pub fn includes(whole: &[u8], part: &[u8]) -> bool {
    let mut pairs = bounds_in(whole).zip(bounds_in(part));
    pairs.all(|(outer, inner)| outer >= inner)
}

/// Each bound is as tight as the others imply, so zones compare bound by bound.
#[derive(Clone, Debug)]
pub struct Zone {
    size: usize,
    /// Row by row: of the row's variable less the column's.
    pub bounds: Vec<Bound>,
    /// It is kept only while a trace is written.
    pub history: Option<Box<History>>,
}

impl Default for Zone {
    fn default() -> Self {
        Self {
            size: 1,
            bounds: vec![Bound::ZERO],
            history: None,
        }
    }
}

impl Zone {
    /// How many bytes the bounds between different variables take.
    pub fn length(&self) -> usize {
        self.size * (self.size - 1) * size_of::<Bound>()
    }

    pub fn write(&self, bytes: &mut Vec<u8>) {
        let start = bytes.len();
        bytes.resize(start + self.length(), 0);
        let mut words = bytes[start..].as_chunks_mut().0.iter_mut();
        for up_to_diagonal in self.bounds[1..].chunks(self.size + 1) {
            for (bound, word) in up_to_diagonal[..self.size].iter().zip(&mut words) {
                *word = bound.0.to_le_bytes();
            }
        }
    }

    /// Of a zone of this many timers.
    pub fn read(&mut self, timers: usize, bytes: &[u8]) {
        self.size = timers + 1;
        self.bounds.clear();
        self.bounds.resize(self.size * self.size, Bound::ZERO);
        let mut written = bounds_in(bytes);
        for up_to_diagonal in self.bounds[1..].chunks_mut(self.size + 1) {
            for (bound, given) in up_to_diagonal[..self.size].iter_mut().zip(&mut written) {
                *bound = given;
            }
        }
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.size = other.size;
        self.bounds.clone_from(&other.bounds);
    }

    fn get(&self, row: usize, column: usize) -> Bound {
        self.bounds[row * self.size + column]
    }

    fn constrain(&mut self, row: usize, column: usize, bound: Bound) {
        if let Some(history) = &mut self.history {
            history.constrain(row, column, bound.limit(), bound.is_strict());
        }
        if self.get(row, column) <= bound {
            return;
        }
        // The column's own row cannot get tighter, unless the zone is empty.
        let (before, rest) = self.bounds.split_at_mut(column * self.size);
        let (onward, after) = rest.split_at_mut(self.size);
        let tighten = |bounds: &mut [Bound]| {
            let to_column = bounds[row].plus(bound);
            if to_column < bounds[column] {
                for (known, onward) in bounds.iter_mut().zip(&*onward) {
                    *known = to_column.plus(*onward).min(*known);
                }
            }
        };
        before.chunks_mut(self.size).for_each(tighten);
        after.chunks_mut(self.size).for_each(tighten);
    }

    /// Any time passes, up to the first deadline with `Bound::ZERO` and short of it with a strict one.
    fn pass_time(&mut self, left: Bound) {
        for column in 1..self.size {
            let by_each = (1..self.size).map(|row| self.get(row, column).plus(left));
            self.bounds[column] = by_each.min().unwrap_or(left);
        }
    }

    /// The system is quiet, and the next input can come at any moment before a timer fires.
    pub fn rest(&mut self) {
        self.pass_time(Bound::below(0));
    }

    /// Time passes until the first timer is due.
    pub fn reach_deadline(&mut self) {
        self.pass_time(Bound::ZERO);
        self.decide_due(0, true);
    }

    /// Whether each timer has just one time left.
    pub fn is_point(&self) -> bool {
        (1..self.size).all(|timer| self.get(timer, 0).plus(self.get(0, timer)) == Bound::ZERO)
    }

    /// Whether the timer at this position can be due now, and whether it can still be running.
    pub fn may_be_due(&self, position: usize) -> [bool; 2] {
        [
            self.get(0, position + 1) >= Bound::ZERO,
            self.get(position + 1, 0) > Bound::ZERO,
        ]
    }

    pub fn decide_due(&mut self, position: usize, is_due: bool) {
        if is_due {
            self.constrain(position + 1, 0, Bound::ZERO);
        }
        let least = if is_due { Bound::ZERO } else { Bound::below(0) };
        self.constrain(0, position + 1, least);
    }

    /// Whether a timer that is set now can fire after just this many of the others.
    pub fn may_follow(&self, earlier: usize, duration: i64) -> bool {
        let later = earlier + 1;
        let can_be_after = self.get(0, earlier).plus(Bound::at_most(duration)) >= Bound::ZERO;
        let can_be_before = || {
            self.get(later, 0) > Bound::at_most(duration) && self.get(later, earlier) > Bound::ZERO
        };
        can_be_after && (later == self.size || can_be_before())
    }

    /// Adds a timer that fires after this many. Of two with one deadline, the one set first fires first.
    pub fn insert(&mut self, earlier: usize, duration: i64) {
        let new = earlier + 1;
        self.constrain(earlier, 0, Bound::at_most(duration));
        if new < self.size {
            self.constrain(0, new, Bound::below(-duration));
        }
        // The new variable is variable 0 with an offset. Bounds move up, so the last moves first.
        let size = self.size;
        let origin = |variable: usize| match variable == new {
            true => (0, duration),
            false => (variable - usize::from(variable > new), 0),
        };
        self.bounds.resize((size + 1) * (size + 1), Bound::ZERO);
        let bounds = &mut self.bounds[..];
        for row in (0..size + 1).rev() {
            let (old_row, gain) = origin(row);
            for column in (0..size + 1).rev() {
                let (old_column, loss) = origin(column);
                let old = bounds[old_row * size + old_column];
                bounds[row * (size + 1) + column] = old.plus(Bound::at_most(gain - loss));
            }
        }
        self.size += 1;
        if let Some(history) = &mut self.history {
            history.insert(earlier, duration);
        }
    }

    pub fn remove(&mut self, position: usize) {
        let gone = position + 1;
        let size = self.size;
        let origin = |variable: usize| variable + usize::from(variable >= gone);
        let bounds = &mut self.bounds[..];
        self.size -= 1;
        for row in 0..self.size {
            let old_row = origin(row) * size;
            for column in 0..self.size {
                bounds[row * self.size + column] = bounds[old_row + origin(column)];
            }
        }
        self.bounds.truncate(self.size * self.size);
        if let Some(history) = &mut self.history {
            history.remove(position);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn places(zone: &Zone, duration: i64) -> Vec<usize> {
        (0..zone.size)
            .filter(|earlier| zone.may_follow(*earlier, duration))
            .collect()
    }

    #[test]
    fn a_shorter_timer_can_fire_on_either_side_once_time_has_passed() {
        let mut zone = Zone::default();
        zone.insert(0, 4);
        assert_eq!(places(&zone, 3), [0]);
        zone.rest();
        assert_eq!(places(&zone, 3), [0, 1]);
        assert_eq!(places(&zone, 4), [1]);
    }

    #[test]
    fn timers_that_are_set_together_keep_their_distance() {
        let mut zone = Zone::default();
        zone.insert(0, 2);
        zone.insert(1, 5);
        zone.rest();
        zone.reach_deadline();
        assert_eq!(zone.may_be_due(1), [false, true]);
        zone.remove(0);
        assert_eq!(places(&zone, 2), [0]);
        assert_eq!(places(&zone, 3), [1]);
    }
}
