//! The webs of a variable: the assignments and the reads that belong together.

use super::cfg::{Cfg, ENTRY};
use super::uses::Mention;
use sdlgen_front::ids::HashMap;

/// The steps that all searches in a function may take, for each statement and beyond that.
const STEPS_PER_STATEMENT: usize = 64;
const SPARE_STEPS: usize = 1 << 16;

pub fn budget(cfg: &Cfg) -> usize {
    STEPS_PER_STATEMENT * cfg.nodes.len() + SPARE_STEPS
}

/// The web of the value that a variable starts with.
pub const INITIAL: usize = 0;

/// For each mention, the web that it reads and the one that it assigns.
pub struct Webs {
    pub read: Vec<usize>,
    pub assigned: Vec<usize>,
    /// Some change is never read, or the search has given up.
    pub has_dead_store: bool,
}

/// A union-find over the entry, and the read and the assignment of each mention.
struct Search<'s> {
    cfg: &'s Cfg,
    mentions: &'s [Mention],
    leaders: Vec<usize>,
    /// The read from which each statement was first reached.
    reached: HashMap<usize, usize>,
    is_followed: Vec<bool>,
}

fn read_of(mention: usize) -> usize {
    2 * mention + 1
}

fn assignment_of(mention: usize) -> usize {
    2 * mention + 2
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

    /// Goes back from a read to all that it can see, and so on from each change on the way.
    fn follow(&mut self, first: usize, steps_left: &mut usize) -> Option<()> {
        let mentions = self.mentions;
        let mut reads = vec![first];
        while let Some(index) = reads.pop() {
            if std::mem::replace(&mut self.is_followed[index], true) {
                continue;
            }
            let read = read_of(index);
            let mut pending = self.cfg.nodes[mentions[index].at].predecessors.clone();
            while let Some(at) = pending.pop() {
                *steps_left = steps_left.checked_sub(1)?;
                let found = mentions.binary_search_by_key(&at, |other| other.at).ok();
                reads.extend(found.filter(|other| mentions[*other].needs_value()));
                if at == ENTRY {
                    self.unite(read, INITIAL);
                } else if let Some(other) = found.filter(|other| mentions[*other].assigns) {
                    self.unite(read, assignment_of(other));
                } else if let Some(&earlier) = self.reached.get(&at) {
                    self.unite(read, earlier);
                } else {
                    self.reached.insert(at, read);
                    found.inspect(|other| self.unite(read, read_of(*other)));
                    pending.extend(&self.cfg.nodes[at].predecessors);
                }
            }
        }
        Some(())
    }

    /// Returns whether some change is never read.
    fn run(&mut self, steps_left: &mut usize) -> Option<bool> {
        let mentions = self.mentions;
        let reads = || (0..mentions.len()).filter(|index| mentions[*index].needs_value());
        let only_reads =
            |index: &usize| !mentions[*index].assigns && !mentions[*index].assigns_part;
        for index in reads().filter(only_reads) {
            self.follow(index, steps_left)?;
        }
        let has_dead_store = reads().any(|index| !self.is_followed[index]);
        for index in reads() {
            self.follow(index, steps_left)?;
        }
        Some(has_dead_store)
    }
}

impl Webs {
    /// When the steps run out, all mentions are of one web.
    pub fn find(cfg: &Cfg, mentions: &[Mention], steps_left: &mut usize) -> Self {
        let count = mentions.len();
        let mut search = Search {
            cfg,
            mentions,
            leaders: (0..=2 * count).collect(),
            reached: HashMap::default(),
            is_followed: vec![false; count],
        };
        let is_assigned = |mention: &Mention| mention.assigns || mention.assigns_part;
        let is_split = mentions.iter().any(is_assigned);
        let result = is_split.then(|| search.run(steps_left)).flatten();
        let mut web = |member: usize| result.map_or(INITIAL, |_| search.leader(member));
        Self {
            read: (0..count).map(read_of).map(&mut web).collect(),
            assigned: (0..count).map(assignment_of).map(&mut web).collect(),
            has_dead_store: is_split && result != Some(false),
        }
    }
}
