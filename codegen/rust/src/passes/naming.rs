//! Gives each local the best of its names that hides nothing which is still needed.

use crate::ir::*;
use sdlgen_front::ids::HashMap;

/// Beyond this number, a search for a free one would make each of many namesakes slow.
const MAX_TRIED: usize = 9;

/// Where each local is bound and last mentioned, counted along the text.
struct Extents<'f> {
    locals: &'f Locals,
    bindings: Vec<(LocalId, usize)>,
    last_mentions: Vec<Option<usize>>,
    at: usize,
}

impl Extents<'_> {
    fn bind(&mut self, pattern: &mut Pattern) {
        pattern.visit_mut(&mut |part| {
            if let Pattern::Local(local) = part {
                self.bindings.push((*local, self.at + 1));
            }
        });
        self.at += 2;
    }

    fn expr(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Place(Place::Local(local)) => self.last_mentions[local.0] = Some(self.at),
            Expr::Block(block) => self.block(block),
            Expr::Closure(parameters, body) => {
                parameters
                    .iter_mut()
                    .for_each(|parameter| self.bind(parameter));
                self.expr(body);
            }
            Expr::Let(pattern, value) => {
                self.expr(value);
                self.bind(pattern);
            }
            _ => expr.children_mut(&mut |child| self.expr(child)),
        }
    }

    fn block(&mut self, block: &mut Block) {
        block.iter_mut().for_each(|stmt| self.stmt(stmt));
    }

    fn stmt(&mut self, stmt: &mut Stmt) {
        match stmt {
            // `let x = x` would say nothing.
            Stmt::Let(pattern, Some(Expr::Place(Place::Local(source))))
                if self.locals[*source].binding == Binding::Value =>
            {
                self.bind(pattern);
                self.last_mentions[source.0] = Some(self.at);
            }
            Stmt::Let(pattern, value) => {
                value.iter_mut().for_each(|value| self.expr(value));
                self.bind(pattern);
            }
            Stmt::LetElse(pattern, value, leaving) => {
                self.expr(value);
                self.block(leaving);
                self.bind(pattern);
            }
            Stmt::For(_, pattern, items, body) => {
                self.expr(items);
                self.bind(pattern);
                self.block(body);
            }
            Stmt::Match(subject, arms) => {
                self.expr(subject);
                for arm in arms {
                    self.bind(&mut arm.pattern);
                    arm.guard.iter_mut().for_each(|guard| self.expr(guard));
                    self.block(&mut arm.body);
                }
            }
            _ => {
                stmt.exprs_mut(&mut |expr| self.expr(expr));
                stmt.blocks_mut(&mut |inner| self.block(inner));
            }
        }
    }
}

pub fn run(function: &mut Function, is_reserved: &dyn Fn(&str) -> bool) {
    if function.locals.0.is_empty() {
        return;
    }
    let mut extents = Extents {
        locals: &function.locals,
        bindings: Vec::new(),
        last_mentions: vec![None; function.locals.0.len()],
        at: 0,
    };
    // All parameters are in scope at once.
    let parameters = function
        .parameters
        .iter()
        .map(|(pattern, _)| pattern.clone());
    extents.bind(&mut Pattern::Tuple(parameters.collect()));
    extents.block(&mut function.body);
    let Extents {
        bindings,
        last_mentions,
        ..
    } = extents;
    let mut needed_until = HashMap::<Name, usize>::default();
    for (id, bound_at) in bindings {
        let local = &mut function.locals[id];
        let last = last_mentions[id.0];
        let is_free = |name: &Name| {
            !is_reserved(name) && needed_until.get(name).is_none_or(|until| *until < bound_at)
        };
        let name = choose(&local.names, last.is_some(), needed_until.len(), is_free);
        needed_until.insert(name.clone(), last.unwrap_or(bound_at));
        local.names = vec![name];
        local.is_mutable &= last.is_some();
    }
}

fn choose(wanted: &[Name], is_used: bool, taken: usize, is_free: impl Fn(&Name) -> bool) -> Name {
    let wanted = match (wanted, is_used) {
        ([], false) => return "_".into(),
        ([], true) => &["given".into()],
        ([first, ..], false) => &[format!("_{}", first.trim_end_matches('_')).into()],
        (all, true) => all,
    };
    let base = wanted[wanted.len() - 1].trim_end_matches('_');
    let numbers = (2..MAX_TRIED).chain(taken + MAX_TRIED..);
    let numbered = numbers.map(|number| Name::from(format!("{base}_{number}")));
    let mut candidates = wanted.iter().cloned().chain(numbered);
    candidates.find(is_free).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use crate::passes::Pass::{Copies, LiveRanges};
    use crate::testing::dump;

    #[test]
    fn no_local_hides_what_generated_code_needs() {
        let heading = "fpar Host, Unused Boolean; returns Boolean;";
        insta::assert_snapshot!(dump(&[LiveRanges, Copies], heading, "start; return Host;"), @r"
        pub fn p(host_2: bool, _unused: bool) -> bool {
            host_2
        }
        ");
    }
}
