//! Turns a path through zones into waits that a scenario can have.

use crate::zone::Bound;

/// In microseconds: how far a trace stays from a deadline that it must not reach, the roundest first.
const MARGINS: [i128; 7] = [1_000_000, 100_000, 10_000, 1000, 100, 10, 1];

/// The moment of one step is at most this much after that of another.
#[derive(Clone, Debug)]
struct Constraint {
    step: usize,
    other: usize,
    limit: i128,
    is_strict: bool,
}

/// What a path has demanded of the moments of its steps.
#[derive(Clone, Debug, Default)]
pub struct History {
    step: usize,
    /// For each running timer, the step that set it and its duration.
    origins: Vec<(usize, i64)>,
    constraints: Vec<Constraint>,
}

impl History {
    pub fn begin_step(&mut self) {
        self.constraints.push(Constraint {
            step: self.step,
            other: self.step + 1,
            limit: 0,
            is_strict: false,
        });
        self.step += 1;
    }

    pub fn insert(&mut self, position: usize, duration: i64) {
        self.origins.insert(position, (self.step, duration));
    }

    pub fn remove(&mut self, position: usize) {
        self.origins.remove(position);
    }

    /// Notes a bound on the difference of two of a zone's variables.
    pub fn constrain(&mut self, row: usize, column: usize, bound: Bound) {
        let origin = |own: usize| {
            own.checked_sub(1)
                .map_or((self.step, 0), |at| self.origins[at])
        };
        let (step, more) = origin(row);
        let (other, less) = origin(column);
        self.constraints.push(Constraint {
            step,
            other,
            limit: (bound.limit() - more + less).into(),
            is_strict: bound.is_strict(),
        });
    }

    /// The wait before each step but the first. `None` if whole microseconds are too coarse for the path.
    pub fn waits(&self) -> Option<Vec<i64>> {
        let moments = MARGINS
            .into_iter()
            .find_map(|own| self.earliest_moments(own))?;
        moments
            .windows(2)
            .map(|two| (two[1] - two[0]).try_into().ok())
            .collect()
    }

    /// Bellman and Ford's method: what has not settled after a round for each step never will.
    fn earliest_moments(&self, margin: i128) -> Option<Vec<i128>> {
        let mut moments = vec![0; self.step + 1];
        for _ in 0..=moments.len() {
            let mut is_settled = true;
            for own in &self.constraints {
                let earliest = moments[own.step] - own.limit + i128::from(own.is_strict) * margin;
                if moments[own.other] < earliest {
                    moments[own.other] = earliest;
                    is_settled = false;
                }
            }
            if is_settled {
                return Some(moments);
            }
        }
        None
    }
}
