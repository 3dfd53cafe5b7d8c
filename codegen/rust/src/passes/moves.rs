//! Moves a variable's value at its only use, in place of a clone.

use super::uses::Uses;
use crate::ir::*;
use sdlgen_front::ids::HashMap;

pub fn run(function: &mut Function) {
    if function
        .locals
        .0
        .iter()
        .all(|local| local.size < Size::Owned)
    {
        return;
    }
    let uses = Uses::new(function);
    let locals = &function.locals;
    let mut declared_at = HashMap::default();
    let mut at = 0;
    each_stmt_mut(&mut function.body, &mut |stmt| {
        at += 1;
        // In a loop that its declaration is not in, the only use runs again.
        let is_last_use = |local: LocalId| {
            let runs_once = |start: &usize| uses.cfg.outermost_loop(*start, at).is_none();
            let is_constant = !locals[local].is_mutable && locals[local].binding == Binding::Value;
            is_constant && uses.reads(local) == 1 && declared_at.get(&local).is_some_and(runs_once)
        };
        stmt.exprs_mut(&mut |expr| move_values(expr, &is_last_use));
        if let Stmt::Let(Pattern::Local(local), _) = stmt {
            declared_at.insert(*local, at);
        }
    });
}

fn move_values(expr: &mut Expr, is_last_use: &impl Fn(LocalId) -> bool) {
    match expr {
        Expr::Closure(..) => {}
        Expr::Clone(place) if place.as_local().is_some_and(is_last_use) => {
            *expr = std::mem::take(place);
        }
        _ => expr.children_mut(&mut |child| move_values(child, is_last_use)),
    }
}

#[cfg(test)]
mod tests {
    use crate::passes::Pass::{Copies, LiveRanges, Moves};
    use crate::testing::dump;

    #[test]
    fn a_value_is_cloned_only_where_it_is_needed_again() {
        let body =
            "dcl Once, Again Charstring; start; task Once := A, Again := A, A := B, B := Once;
            task for I in range(2): task A := Again; endfor; return;";
        insta::assert_snapshot!(dump(&[LiveRanges, Copies, Moves], "fpar in/out A, B Charstring;", body), @r"
        pub fn p(a: &mut Charstring, b: &mut Charstring) {
            let once = a.clone();
            let again = a.clone();
            *a = b.clone();
            *b = once;
            for _ in 0..2_i64 {
                *a = again.clone();
            }
        }
        ");
    }
}
