//! Splits each local into lives: the assignments and the reads that belong together. Each life is one
//! `let`, in the innermost block that holds it.

use super::mentions::Mention;
use super::points::{ENTRY, Points};
use sdlgen_front::ids::HashMap;
use sdlgen_front::model::VariableId;
use std::collections::BTreeMap;

/// The steps that the search may take, for each point and beyond that. What it leaves has one life.
const STEPS: (usize, usize) = (64, 1 << 16);

#[derive(Clone, Default)]
pub(super) struct Life {
    pub variable: VariableId,
    /// It may be read before any step has assigned it.
    pub needs_first_value: bool,
    pub assignments: Vec<usize>,
    /// The steps that need its value.
    pub uses: Vec<usize>,
    pub reads: usize,
    pub is_changed_in_place: bool,
    /// The step that its declaration is, or stands before.
    pub declared_at: usize,
    pub last: usize,
}

impl Life {
    /// Whether it keeps one value throughout.
    pub fn is_steady(&self) -> bool {
        !self.is_changed_in_place
            && self.assignments.len() + usize::from(self.needs_first_value) == 1
    }

    pub fn is_assigned_where_declared(&self) -> bool {
        !self.needs_first_value && self.assignments.first() == Some(&self.declared_at)
    }

    pub fn is_mutable(&self, points: &Points) -> bool {
        if self.is_changed_in_place {
            return true;
        } else if self.needs_first_value || self.is_assigned_where_declared() {
            return !self.is_steady();
        }
        let is_assignment = |point: usize| self.assignments.binary_search(&point).is_ok();
        // A loop that follows the declaration leads back to its own head; one around it does not count.
        let start = self.declared_at - usize::from(points.all[self.declared_at].is_loop);
        let in_scope =
            |point: usize| is_assignment(point) && point <= points.all[self.declared_at].block_end;
        self.assignments
            .iter()
            .any(|own| points.is_between(start, *own, in_scope))
    }
}

#[derive(Default)]
pub(super) struct Lives {
    pub all: Vec<Life>,
    /// The life that a step uses, and the one that it assigns.
    pub used: HashMap<(usize, VariableId), usize>,
    pub assigned: HashMap<(usize, VariableId), usize>,
    /// The life of the value that each variable has at the entry, if that is needed.
    pub first: HashMap<VariableId, usize>,
    /// The sheet changes a local in a way that nothing reads, and that cannot be left out.
    pub has_idle_change: bool,
}

/// The search for one variable. A mention's use is member `2 * i + 1` of the sets, its assignment
/// `2 * i + 2`, and the entry 0.
struct Search<'s> {
    points: &'s Points,
    mentions: &'s [Mention],
    leaders: Vec<usize>,
    /// The use from which each point was first reached.
    reached: HashMap<usize, usize>,
    is_followed: Vec<bool>,
}

impl Search<'_> {
    fn leader(&mut self, mut member: usize) -> usize {
        while self.leaders[member] != member {
            self.leaders[member] = self.leaders[self.leaders[member]];
            member = self.leaders[member];
        }
        member
    }

    fn unite(&mut self, one: usize, other: usize) {
        let one = self.leader(one);
        let other = self.leader(other);
        self.leaders[one.max(other)] = one.min(other);
    }

    /// Goes back from a use to all that it can see, and so on from each change on the way.
    fn follow(&mut self, first: usize, steps_left: &mut usize) -> Option<()> {
        let mut uses = vec![first];
        while let Some(position) = uses.pop() {
            if std::mem::replace(&mut self.is_followed[position], true) {
                continue;
            }
            let member = 2 * position + 1;
            let mut pending = self.points.all[self.mentions[position].at].before.clone();
            while let Some(point) = pending.pop() {
                *steps_left = steps_left.checked_sub(1)?;
                let found = self
                    .mentions
                    .binary_search_by_key(&point, |own| own.at)
                    .ok();
                uses.extend(found.filter(|own| self.mentions[*own].needs_value()));
                if point == ENTRY {
                    self.unite(member, 0);
                } else if let Some(found) = found.filter(|own| self.mentions[*own].assigns) {
                    self.unite(member, 2 * found + 2);
                } else if let Some(&other) = self.reached.get(&point) {
                    self.unite(member, other);
                } else {
                    self.reached.insert(point, member);
                    found.inspect(|own| self.unite(member, 2 * own + 1));
                    pending.extend(&self.points.all[point].before);
                }
            }
        }
        Some(())
    }

    /// Tells whether some change is never read.
    fn run(&mut self, steps_left: &mut usize) -> Option<bool> {
        let mentions = self.mentions;
        let uses = || (0..mentions.len()).filter(|own| mentions[*own].needs_value());
        let only_reads = |own: &usize| !mentions[*own].assigns && !mentions[*own].assigns_part;
        uses()
            .filter(only_reads)
            .try_for_each(|own| self.follow(own, steps_left))?;
        let has_idle_change = uses().any(|own| !self.is_followed[own]);
        uses().try_for_each(|own| self.follow(own, steps_left))?;
        Some(has_idle_change)
    }
}

impl Lives {
    /// A variable that `is_whole` belongs to a caller, and so has one life.
    pub fn new(
        points: &Points,
        all: &BTreeMap<VariableId, Vec<Mention>>,
        is_whole: impl Fn(VariableId) -> bool,
    ) -> Self {
        let mut lives = Self::default();
        let mut steps_left = STEPS.0 * points.all.len() + STEPS.1;
        for (variable, mentions) in all {
            let is_changed = mentions.iter().any(|own| own.assigns || own.assigns_part);
            if is_whole(*variable) || !is_changed {
                lives.add(*variable, mentions, |_| 0);
                continue;
            }
            let mut search = Search {
                points,
                mentions,
                leaders: (0..=2 * mentions.len()).collect(),
                reached: HashMap::default(),
                is_followed: vec![false; mentions.len()],
            };
            let result = search.run(&mut steps_left);
            lives.has_idle_change |= result != Some(false);
            lives.add(*variable, mentions, |member| {
                result.map_or(0, |_| search.leader(member))
            });
        }
        lives.all.iter_mut().for_each(|life| place(life, points));
        lives
    }

    fn add(
        &mut self,
        variable: VariableId,
        mentions: &[Mention],
        mut leader: impl FnMut(usize) -> usize,
    ) {
        let mut numbers = BTreeMap::new();
        for (position, mention) in mentions.iter().enumerate() {
            let at = mention.at;
            let mut life_of = |member: usize| {
                let leader = leader(member);
                let number = *numbers.entry(leader).or_insert(self.all.len());
                if number == self.all.len() {
                    let needs_first_value = leader == 0;
                    self.all.push(Life {
                        variable,
                        needs_first_value,
                        declared_at: at,
                        ..Life::default()
                    });
                    self.first
                        .extend(needs_first_value.then_some((variable, number)));
                }
                self.all[number].last = at;
                number
            };
            let used = mention.needs_value().then(|| life_of(2 * position + 1));
            let assigned = mention.assigns.then(|| life_of(2 * position + 2));
            if let Some(number) = used {
                let life = &mut self.all[number];
                life.uses.push(at);
                life.reads += mention.reads;
                life.is_changed_in_place |= mention.assigns_part || mention.lends;
                self.used.insert((at, variable), number);
            }
            if let Some(number) = assigned {
                self.all[number].assignments.push(at);
                self.assigned.insert((at, variable), number);
            }
        }
    }
}

/// Moves a declaration from the first mention out to a block that has them all.
fn place(life: &mut Life, points: &Points) {
    let first = life.declared_at;
    let holds_all = |point: &usize| points.all[*point].block_end >= life.last;
    let innermost = points.outward(first).find(holds_all).unwrap_or(first);
    // A first value is given once, and a change must outlast the round that makes it.
    let is_carried = life.needs_first_value && !life.is_steady();
    let loops = points
        .outward(innermost)
        .filter(|point| is_carried && points.all[*point].is_loop);
    life.declared_at = loops.last().unwrap_or(innermost);
}
