//! The timers of two models in one zone, in the order in which they fire.

use sdlgen_explore::{Reaction, Zone};

#[derive(Clone, Default)]
pub struct Clocks {
    pub zone: Zone,
    /// The side that each belongs to.
    pub owners: Vec<u8>,
}

/// What one step does to the clocks. With it a path can be taken again, in a zone that keeps its history.
#[derive(Clone, Default)]
pub struct Change {
    /// How many are due when it begins.
    due: usize,
    /// By their positions, the last first.
    removed: Vec<usize>,
    /// Each one's position and duration.
    inserted: Vec<(usize, i64)>,
}

/// The clocks after a step.
#[derive(Clone)]
pub struct ClocksAfter {
    zone: Zone,
    /// For each its side, and its position among the timers of that side's reaction.
    timers: Vec<(u8, usize)>,
    pub change: Change,
}

/// An input comes before the next deadline. A time-out comes at the deadline of just this many.
fn begin(zone: &mut Zone, due: usize, count: usize) {
    if due > 0 {
        zone.reach_deadline();
    }
    for position in 0..count.min(due + 1) {
        zone.decide_due(position, position < due);
    }
}

impl Change {
    /// With this many due, and nothing else.
    pub fn at(due: usize) -> Self {
        Self {
            due,
            ..Self::default()
        }
    }

    /// `count` is that of the clocks before it, and then of those after it.
    pub fn apply(&self, zone: &mut Zone, count: &mut usize) {
        begin(zone, self.due, *count);
        self.removed
            .iter()
            .for_each(|position| zone.remove(*position));
        for (position, duration) in &self.inserted {
            zone.insert(*position, *duration);
        }
        *count = *count - self.removed.len() + self.inserted.len();
        zone.rest();
    }
}

impl Clocks {
    /// Each number of clocks that can be due together at the next deadline.
    pub fn ties(&self) -> Vec<usize> {
        let count = self.owners.len();
        let mut found = Vec::from_iter((count > 0).then_some(count));
        let mut zone = self.zone.clone();
        if count > 0 {
            zone.reach_deadline();
        }
        for position in 1..count {
            let [may_be_due, may_run] = zone.may_be_due(position);
            found.extend(may_run.then_some(position));
            if !may_be_due {
                found.remove(0);
                break;
            }
            zone.decide_due(position, true);
        }
        found
    }

    /// How many of the first this many belong to a side.
    pub fn share(&self, due: usize, side: u8) -> usize {
        let owners = self.owners[..due].iter();
        owners.filter(|owner| **owner == side).count()
    }

    /// Each order that the clocks can have after these reactions.
    pub fn placings(&self, due: usize, reactions: [&Reaction; 2]) -> Vec<ClocksAfter> {
        let mut kept = ClocksAfter {
            zone: self.zone.clone(),
            timers: Vec::new(),
            change: Change::at(due),
        };
        begin(&mut kept.zone, due, self.owners.len());
        for (position, &side) in self.owners.iter().enumerate().rev() {
            let origin = Some(self.share(position, side));
            match reactions[usize::from(side)]
                .timers()
                .position(|timer| timer.0 == origin)
            {
                Some(now_at) => kept.timers.insert(0, (side, now_at)),
                None => {
                    kept.zone.remove(position);
                    kept.change.removed.push(position);
                }
            }
        }
        let mut placings = vec![kept];
        for (side, reaction) in (0..).zip(reactions) {
            for (at, (_, duration)) in reaction
                .timers()
                .enumerate()
                .filter(|(_, timer)| timer.0.is_none())
            {
                let with_timer = |placing: &ClocksAfter| placing.with((side, at), duration);
                placings = placings.iter().flat_map(with_timer).collect();
            }
        }
        placings
    }
}

impl ClocksAfter {
    fn with(&self, timer: (u8, usize), duration: i64) -> Vec<Self> {
        let places =
            (0..=self.timers.len()).filter(|earlier| self.zone.may_follow(*earlier, duration));
        let placed = |position: usize| {
            let mut placing = self.clone();
            placing.zone.insert(position, duration);
            placing.timers.insert(position, timer);
            placing.change.inserted.push((position, duration));
            placing
        };
        places.map(placed).collect()
    }

    /// The positions of a side's timers, in the order in which they will fire.
    pub fn order(&self, side: u8) -> impl Iterator<Item = usize> {
        let of_side = self.timers.iter().filter(move |(owner, _)| *owner == side);
        of_side.map(|(_, position)| *position)
    }

    /// Any time can pass until the next step, short of a deadline.
    pub fn at_rest(&self) -> Clocks {
        let mut zone = self.zone.clone();
        zone.rest();
        Clocks {
            zone,
            owners: self.timers.iter().map(|(owner, _)| *owner).collect(),
        }
    }
}
