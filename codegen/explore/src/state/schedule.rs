//! Turns a path through zones into waits that a scenario can have.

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
    /// With `is_urgent`, no time passes before it.
    pub fn begin_step(&mut self, is_urgent: bool) {
        let not_after = |step: usize, other: usize| Constraint {
            step,
            other,
            limit: 0,
            is_strict: false,
        };
        self.constraints.push(not_after(self.step, self.step + 1));
        if is_urgent {
            self.constraints.push(not_after(self.step + 1, self.step));
        }
        self.step += 1;
    }

    pub fn insert(&mut self, position: usize, duration: i64) {
        self.origins.insert(position, (self.step, duration));
    }

    pub fn remove(&mut self, position: usize) {
        self.origins.remove(position);
    }

    /// Notes a bound on the difference of two of a zone's variables.
    pub fn constrain(&mut self, row: usize, column: usize, limit: i64, is_strict: bool) {
        let origin = |variable: usize| {
            variable
                .checked_sub(1)
                .map_or((self.step, 0), |at| self.origins[at])
        };
        let (step, more) = origin(row);
        let (other, less) = origin(column);
        self.constraints.push(Constraint {
            step,
            other,
            limit: (limit - more + less).into(),
            is_strict,
        });
    }

    /// The wait before each step but the first. `None` if whole microseconds are too coarse for the path.
    pub fn waits(&self) -> Option<Vec<i64>> {
        let moments = MARGINS
            .into_iter()
            .find_map(|margin| self.earliest_moments(margin))?;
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
            for bound in &self.constraints {
                let earliest =
                    moments[bound.step] - bound.limit + i128::from(bound.is_strict) * margin;
                if moments[bound.other] < earliest {
                    moments[bound.other] = earliest;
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
