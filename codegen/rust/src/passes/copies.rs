//! Removes each variable that is only another's second name, or hands a value to the next statement.

use super::uses::Uses;
use crate::ir::*;
use sdlgen_front::ids::HashMap;

struct Propagation<'f> {
    locals: &'f mut Locals,
    uses: Uses,
    replacements: HashMap<LocalId, Expr>,
    at: usize,
}

pub fn run(function: &mut Function) {
    let mut propagation = Propagation {
        uses: Uses::new(function),
        locals: &mut function.locals,
        replacements: HashMap::default(),
        at: 0,
    };
    propagation.block(&mut function.body);
}

/// Puts what stands for each of these locals in its place.
pub fn replace(stmt: &mut Stmt, replacements: &HashMap<LocalId, Expr>) {
    let mut replace_part = |part: &mut Expr| match part {
        Expr::Place(Place::Local(local)) if let Some(value) = replacements.get(local) => {
            *part = value.clone();
        }
        Expr::Clone(value) => *part = std::mem::take(&mut **value).cloned_if(true),
        _ => {}
    };
    if !replacements.is_empty() {
        stmt.exprs_mut(&mut |expr| expr.visit_mut(&mut replace_part));
    }
}

impl Propagation<'_> {
    fn block(&mut self, block: &mut Block) {
        let mut stmts = std::mem::replace(block, Vec::with_capacity(block.len())).into_iter();
        while let Some(mut stmt) = stmts.next() {
            self.at += 1;
            replace(&mut stmt, &self.replacements);
            if let Stmt::Let(Pattern::Local(local), Some(value)) = &stmt
                && let Some(replacement) = self.replacement(*local, value, stmts.as_slice())
            {
                self.replacements.insert(*local, replacement);
                continue;
            }
            stmt.blocks_mut(&mut |inner| self.block(inner));
            block.push(stmt);
        }
    }

    fn replacement(&mut self, local: LocalId, value: &Expr, rest: &[Stmt]) -> Option<Expr> {
        if self.locals[local].role == Role::Pinned {
            return None;
        }
        if let Some(source) = value.as_local()
            && self.coalesce(local, source)
        {
            return Some(source.into());
        }
        // A loop that leaves in its first round never counts.
        let counter = &self.locals[local];
        if counter.role == Role::Temporary
            && !counter.is_mutable
            && counter.annotation == Some("i64".into())
            && let Some(first) = value.as_integer()
        {
            return Some(Expr::Literal(Literal::Typed(first, "i64")));
        }
        let is_read_once = !self.locals[local].is_mutable && self.uses.reads(local) == 1;
        (is_read_once && self.is_handed_to(first_action(rest)?, local, value))
            .then(|| value.clone())
    }

    /// Makes one variable of two, if it can and no name of the sheet's is lost.
    fn coalesce(&mut self, copy: LocalId, source: LocalId) -> bool {
        let [new, old] = [copy, source].map(|local| &self.locals[local]);
        let is_first_use = self
            .uses
            .of(source)
            .first()
            .is_some_and(|first| first.at == self.at);
        let takes_name = is_first_use && matches!(old.role, Role::Parameter | Role::Bound);
        let can_share = match new.is_mutable {
            true => takes_name && old.role == Role::Parameter && old.binding == Binding::Value,
            false => !old.is_mutable && self.uses.outlast(&old.lenders, copy, self.at),
        };
        let says_more = new.role != Role::Temporary && new.names.first() != old.names.first();
        if !can_share
            || old.binding == Binding::Exclusive
            || says_more && !takes_name && old.role != Role::Bound
        {
            return false;
        }
        if takes_name {
            let other_names = old.names.iter().filter(|name| !new.names.contains(name));
            self.locals[source] = Local {
                names: new.names.iter().chain(other_names).cloned().collect(),
                binding: old.binding,
                lenders: old.lenders.clone(),
                ..new.clone()
            };
        }
        true
    }

    /// Whether the next statement does nothing before it reads a local, so that the value can stand there.
    fn is_handed_to(&self, next: &Stmt, local: LocalId, value: &Expr) -> bool {
        let is_it = |expr: &Expr| expr.as_local() == Some(local);
        let is_temporary = self.locals[local].role == Role::Temporary;
        let is_result = is_temporary && is_call(value);
        let is_small = self.locals[local].size < Size::Large;
        match next {
            Stmt::Return(result) => is_it(result),
            Stmt::If(Expr::Unary(Unary::Not, condition), ..) => is_result && is_it(condition),
            Stmt::If(condition, ..) => is_result && is_it(condition),
            Stmt::Let(_, Some(given)) => is_result && is_small && is_it(given),
            Stmt::Assign(place, given) => {
                is_result && is_small && is_it(given) && place.as_root().is_some()
            }
            Stmt::For(_, _, Expr::Binary(Binary::Range, start, end), _) => {
                is_temporary && is_it(end) && start.is_constant()
            }
            _ => false,
        }
    }
}

fn is_call(value: &Expr) -> bool {
    match value {
        Expr::Try(result) => is_call(result),
        _ => matches!(value, Expr::Invoke(..)),
    }
}

#[cfg(test)]
mod tests {
    use crate::passes::Pass::{Copies, LiveRanges};
    use crate::testing::dump;

    #[test]
    fn a_parameter_that_changes_needs_no_second_variable() {
        let body = "start; decision B; (true): task A := not A; (false): enddecision; return A;";
        insta::assert_snapshot!(dump(&[LiveRanges, Copies], "fpar A, B Boolean; returns Boolean;", body), @r"
        pub fn p(mut a: bool, b: bool) -> bool {
            if b {
                a = !a;
            }
            a
        }
        ");
    }

    #[test]
    fn a_name_of_the_sheet_stays_unless_it_only_holds_the_result() {
        let body = "dcl Old, New Boolean; start; task Old := A, New := not Old; return New;";
        insta::assert_snapshot!(dump(&[LiveRanges, Copies], "fpar A Boolean; returns Boolean;", body), @r"
        pub fn p(a: bool) -> bool {
            let old = a;
            !old
        }
        ");
    }
}
