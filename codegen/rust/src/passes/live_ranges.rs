//! Splits each variable into its live ranges. Each is one `let`, in the innermost block that holds it.

use super::cfg::Cfg;
use super::uses::{Mention, Uses};
use super::webs::{self, Webs};
use crate::ir::*;
use sdlgen_front::ids::HashMap;
use std::collections::BTreeMap;

#[derive(Default)]
struct LiveRange {
    /// It may be read before any statement has assigned it.
    needs_initial_value: bool,
    assignments: Vec<usize>,
    is_read: bool,
    is_changed_in_place: bool,
    /// The statement that its declaration is, or stands before.
    declared_at: usize,
    last: usize,
}

impl LiveRange {
    /// Whether it keeps one value throughout.
    fn keeps_one_value(&self) -> bool {
        let values = self.assignments.len() + usize::from(self.needs_initial_value);
        !self.is_changed_in_place && values == 1
    }

    fn is_assigned_where_declared(&self) -> bool {
        !self.needs_initial_value && self.assignments.first() == Some(&self.declared_at)
    }

    fn is_mutable(&self, cfg: &Cfg) -> bool {
        if self.is_changed_in_place || self.needs_initial_value || self.is_assigned_where_declared()
        {
            return !self.keeps_one_value();
        }
        let declaration = &cfg.nodes[self.declared_at];
        // A loop that follows the declaration leads back to its own head; one around it does not count.
        let start = self.declared_at - usize::from(declaration.is_loop);
        let is_assignment =
            |at: usize| at <= declaration.block_end && self.assignments.binary_search(&at).is_ok();
        let follows_another = |at: &usize| cfg.is_between(start, *at, is_assignment);
        self.assignments.iter().any(follows_another)
    }

    /// Moves the declaration from the first mention out to a block that has them all.
    fn place(&mut self, cfg: &Cfg) {
        let first = self.declared_at;
        let holds_all = |at: &usize| cfg.nodes[*at].block_end >= self.last;
        let innermost = cfg.outward(first).find(holds_all).unwrap_or(first);
        // An initial value is given once, and a change must outlast the round that makes it.
        let is_carried = self.needs_initial_value && !self.keeps_one_value();
        let loops = cfg.outward(innermost).filter(|at| cfg.nodes[*at].is_loop);
        self.declared_at = loops.last().filter(|_| is_carried).unwrap_or(innermost);
    }
}

/// What an assignment of a whole variable becomes.
#[derive(Clone, Copy)]
enum Store {
    Assign(LocalId),
    Declare(LocalId),
    /// Nothing reads the value.
    Dead,
}

/// The changes to make, by the position of each statement.
#[derive(Default)]
struct Edits {
    reads: HashMap<(usize, LocalId), LocalId>,
    stores: HashMap<usize, Store>,
    declarations: HashMap<usize, Block>,
    at: usize,
}

pub fn run(function: &mut Function) {
    let mut variables = BTreeMap::new();
    take_declarations(&mut function.body, &function.locals, &mut variables);
    let uses = Uses::new(function);
    let mut steps_left = webs::budget(&uses.cfg);
    let mut edits = Edits::default();
    for (variable, initial) in variables {
        let mentions = uses.of(variable);
        let webs = Webs::find(&uses.cfg, mentions, &mut steps_left);
        function.has_dead_store |= webs.has_dead_store;
        let mut locals = BTreeMap::new();
        for (web, mut range) in live_ranges(mentions, &webs) {
            range.place(&uses.cfg);
            let local = function.locals.add(Local {
                is_mutable: range.is_mutable(&uses.cfg),
                ..function.locals[variable].clone()
            });
            edits.declare(local, &range, initial.as_ref());
            locals.insert(web, local);
        }
        for (mention, web) in mentions.iter().zip(&webs.read) {
            if mention.needs_value() {
                edits.reads.insert((mention.at, variable), locals[web]);
            }
        }
    }
    edits.apply(&mut function.body, &function.locals);
}

/// Takes out the declaration of each variable of the model, with its initial value.
fn take_declarations(
    block: &mut Block,
    locals: &Locals,
    variables: &mut BTreeMap<LocalId, Option<Expr>>,
) {
    block.retain_mut(|stmt| {
        if let Stmt::Let(Pattern::Local(local), initial) = stmt
            && matches!(locals[*local].role, Role::Variable | Role::Temporary)
        {
            variables.insert(*local, initial.take());
            return false;
        }
        stmt.blocks_mut(&mut |inner| take_declarations(inner, locals, variables));
        true
    });
}

fn live_ranges(mentions: &[Mention], webs: &Webs) -> BTreeMap<usize, LiveRange> {
    let mut ranges = BTreeMap::new();
    for (index, mention) in mentions.iter().enumerate() {
        let read = mention.needs_value().then(|| (webs.read[index], true));
        let assigned = mention.assigns.then(|| (webs.assigned[index], false));
        for (web, is_read) in read.into_iter().chain(assigned) {
            let range = ranges.entry(web).or_insert_with(|| LiveRange {
                needs_initial_value: web == webs::INITIAL,
                declared_at: mention.at,
                ..LiveRange::default()
            });
            range.last = mention.at;
            range.is_read |= is_read;
            range.is_changed_in_place |= is_read && (mention.assigns_part || mention.lends);
            range.assignments.extend((!is_read).then_some(mention.at));
        }
    }
    ranges
}

impl Edits {
    fn declare(&mut self, local: LocalId, range: &LiveRange, initial: Option<&Expr>) {
        for at in &range.assignments {
            self.stores.insert(*at, Store::Assign(local));
        }
        if !range.is_assigned_where_declared() {
            let value = initial.filter(|_| range.needs_initial_value).cloned();
            let before = self.declarations.entry(range.declared_at).or_default();
            before.push(Stmt::Let(local.into(), value));
        } else if range.is_read {
            self.stores.insert(range.declared_at, Store::Declare(local));
        } else {
            self.stores.insert(range.declared_at, Store::Dead);
        }
    }

    fn apply(&mut self, block: &mut Block, locals: &Locals) {
        for mut stmt in std::mem::replace(block, Vec::with_capacity(block.len())) {
            self.at += 1;
            let at = self.at;
            block.extend(self.declarations.remove(&at).unwrap_or_default());
            stmt.exprs_mut(&mut |expr| self.rename_reads(expr, at));
            stmt.blocks_mut(&mut |inner| self.apply(inner, locals));
            block.extend(match (self.stores.get(&at), stmt) {
                (Some(store), Stmt::Assign(_, value)) => stored(*store, value, locals),
                (_, other) => Some(other),
            });
        }
    }

    fn rename_reads(&self, expr: &mut Expr, at: usize) {
        expr.visit_mut(&mut |part| {
            if let Expr::Place(Place::Local(local)) = part
                && let Some(range) = self.reads.get(&(at, *local))
            {
                *local = *range;
            }
        });
    }
}

fn stored(store: Store, value: Expr, locals: &Locals) -> Option<Stmt> {
    let is_parameter = |local: LocalId| locals[local].role == Role::Parameter;
    match store {
        Store::Assign(local) => Some(Stmt::Assign(local.into(), value)),
        Store::Declare(local) => Some(Stmt::bind(local, value)),
        Store::Dead if value.is_constant() || value.as_local().is_some_and(is_parameter) => None,
        Store::Dead => Some(Stmt::discard(value)),
    }
}

#[cfg(test)]
mod tests {
    use crate::passes::Pass::LiveRanges;
    use crate::testing::dump;

    #[test]
    fn each_value_of_a_variable_has_its_own_let() {
        let body = "dcl X Boolean; start; task X := A; task X := not X; return X;";
        insta::assert_snapshot!(dump(&[LiveRanges], "fpar A Boolean; returns Boolean;", body), @r"
        pub fn p(a: bool) -> bool {
            let a_2 = a;
            let x = a_2;
            let x = !x;
            x
        }
        ");
    }

    #[test]
    fn a_value_that_a_loop_carries_is_declared_before_it() {
        let body =
            "dcl X Boolean; start; task for I in range(3): task X := not X; endfor; return X;";
        insta::assert_snapshot!(dump(&[LiveRanges], "returns Boolean;", body), @r"
        pub fn p() -> bool {
            let mut x = false;
            for _ in 0..3_i64 {
                x = !x;
            }
            x
        }
        ");
    }
}
