//! Where each variable of a function is read and changed.

use super::cfg::Cfg;
use crate::ir::{Access, Function, LocalId, Root, each_stmt};
use sdlgen_front::ids::HashMap;

/// How one statement uses one local.
#[derive(Clone, Copy, Default)]
pub struct Mention {
    pub at: usize,
    pub reads: usize,
    /// It gives the whole a new value.
    pub assigns: bool,
    pub assigns_part: bool,
    pub lends: bool,
}

impl Mention {
    pub fn needs_value(self) -> bool {
        self.reads > 0 || self.assigns_part
    }
}

/// All lists are in the order of the text. A `let` is no mention.
pub struct Uses {
    pub cfg: Cfg,
    mentions: Vec<Vec<Mention>>,
    changes: HashMap<Root, Vec<usize>>,
}

impl Uses {
    pub fn new(function: &Function) -> Self {
        let mut uses = Self {
            cfg: Cfg::new(&function.body),
            mentions: vec![Vec::new(); function.locals.0.len()],
            changes: HashMap::default(),
        };
        let mut at = 0;
        each_stmt(&function.body, &mut |stmt| {
            at += 1;
            stmt.accesses(&mut |root, access| uses.note(at, root, access));
        });
        uses
    }

    fn note(&mut self, at: usize, root: Root, access: Access) {
        if let Root::Local(local) = root {
            let all = &mut self.mentions[local.0];
            let mut mention = all.pop_if(|last| last.at == at).unwrap_or_default();
            mention.at = at;
            mention.reads += usize::from(matches!(access, Access::Read | Access::Lend));
            mention.assigns |= access == Access::Write;
            mention.assigns_part |= access == Access::WritePart;
            mention.lends |= access == Access::Lend;
            all.push(mention);
        }
        if access != Access::Read {
            self.changes.entry(root).or_default().push(at);
        }
    }

    pub fn of(&self, local: LocalId) -> &[Mention] {
        self.mentions.get(local.0).map_or(&[], Vec::as_slice)
    }

    pub fn reads(&self, local: LocalId) -> usize {
        self.of(local).iter().map(|mention| mention.reads).sum()
    }

    /// Whether a statement after `start`, up to and with `end`, may change a variable.
    pub fn is_changed(&self, root: &Root, start: usize, end: usize) -> bool {
        let is_changed_as = |root: &Root| {
            let all = self.changes.get(root).map_or(&[][..], Vec::as_slice);
            let next = all.get(all.partition_point(|at| *at <= start));
            next.is_some_and(|at| *at <= end)
        };
        is_changed_as(root) || matches!(root, Root::Field(_)) && is_changed_as(&Root::Machine)
    }

    /// Whether these variables stay as they are, from a local's `let` for as long as it is needed.
    pub fn outlast(&self, lenders: &[Root], local: LocalId, declared_at: usize) -> bool {
        let last = self.of(local).last().map_or(declared_at, |last| last.at);
        let end = self.cfg.reach(declared_at, last);
        !lenders
            .iter()
            .any(|lender| self.is_changed(lender, declared_at, end))
    }
}
