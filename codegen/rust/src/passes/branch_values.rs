//! Makes an `if` or a `match` whose branches all end by assigning one variable the value of its `let`.

use crate::ir::*;

pub fn run(function: &mut Function) {
    convert(&mut function.body, &function.locals);
}

fn convert(block: &mut Block, locals: &Locals) {
    for mut stmt in std::mem::replace(block, Vec::with_capacity(block.len())) {
        let unassigned = block
            .iter()
            .rev()
            .take_while(|earlier| earlier.is_declaration());
        let first = block.len() - unassigned.count();
        let valued = (first..block.len()).find_map(|position| match block[position] {
            Stmt::Let(Pattern::Local(local), None) if is_value_of(&stmt, local) => {
                Some((position, local))
            }
            _ => None,
        });
        if valued.is_some() {
            each_end(&mut stmt, &mut |last| {
                if let Stmt::Assign(_, value) = last {
                    *last = Stmt::Value(std::mem::take(value));
                }
            });
        }
        stmt.blocks_mut(&mut |inner| convert(inner, locals));
        if let Some((position, local)) = valued {
            block.remove(position);
            stmt = Stmt::bind(local, Expr::Block(vec![stmt]));
        }
        let returning = returned_branches(block, &stmt, locals);
        block.push(returning.unwrap_or(stmt));
    }
}

/// Whether a statement has nothing to do with a local but to end each of its branches by assigning it.
fn is_value_of(stmt: &Stmt, local: LocalId) -> bool {
    let whole = std::slice::from_ref(stmt);
    let Some(assignments @ 1..) = last_assignments(whole, local) else {
        return false;
    };
    let mut mentions = 0;
    each_stmt(whole, &mut |inner| {
        inner.accesses(&mut |root, _| mentions += usize::from(root == Root::Local(local)));
    });
    mentions == assignments && !matches!(stmt, Stmt::Assign(..))
}

/// How many branches end by assigning a local. `None` if one neither does that nor leaves.
fn last_assignments(block: &[Stmt], local: LocalId) -> Option<usize> {
    let count = |branch: &Block| last_assignments(branch, local);
    match block.last()? {
        Stmt::Assign(place, _) => (place.as_local() == Some(local)).then_some(1),
        Stmt::If(_, yes, no) => Some(count(yes)? + count(no)?),
        Stmt::Match(_, arms) if arms.len() > 1 => arms.iter().map(|arm| count(&arm.body)).sum(),
        last => last.is_jump().then_some(0),
    }
}

/// The last statement of each branch.
fn each_end(stmt: &mut Stmt, visitor: &mut impl FnMut(&mut Stmt)) {
    if !matches!(stmt, Stmt::If(..) | Stmt::Match(..)) {
        return visitor(stmt);
    }
    stmt.blocks_mut(&mut |branch| {
        if let Some(last) = branch.last_mut() {
            each_end(last, visitor);
        }
    });
}

/// `let x = if …; return x` returns from each branch.
fn returned_branches(earlier: &mut Block, stmt: &Stmt, locals: &Locals) -> Option<Stmt> {
    let Stmt::Return(result) = stmt else {
        return None;
    };
    let local = result
        .as_local()
        .filter(|local| !locals[*local].is_mutable)?;
    let is_its_value = |last: &mut Stmt| match last {
        Stmt::Let(pattern, Some(Expr::Block(value))) => {
            *pattern == local.into() && value.len() == 1
        }
        _ => false,
    };
    let Stmt::Let(_, Some(Expr::Block(mut value))) = earlier.pop_if(is_its_value)? else {
        return None;
    };
    let mut branches = value.pop()?;
    each_end(&mut branches, &mut |last| {
        if let Stmt::Value(value) = last {
            *last = Stmt::Return(std::mem::take(value));
        }
    });
    Some(branches)
}

#[cfg(test)]
mod tests {
    use crate::passes::Pass::{BranchValues, Copies, LiveRanges};
    use crate::testing::dump;

    const PASSES: &[crate::passes::Pass] = &[LiveRanges, Copies, BranchValues];
    const CHOICE: &str =
        "dcl X Integer; start; decision A; (true): task X := 1; (false): task X := 2; enddecision;";

    #[test]
    fn branches_that_assign_one_variable_are_its_value() {
        let body = format!("{CHOICE} task N := X; return;");
        insta::assert_snapshot!(dump(PASSES, "fpar A Boolean, in/out N Integer;", &body), @r"
        pub fn p(a: bool, n: &mut i64) {
            let x: i64 = if a { 1 } else { 2 };
            *n = x;
        }
        ");
    }

    #[test]
    fn a_value_that_is_only_returned_needs_no_variable() {
        let body = format!("{CHOICE} return X;");
        insta::assert_snapshot!(dump(PASSES, "fpar A Boolean; returns Integer;", &body), @r"
        pub fn p(a: bool) -> i64 {
            if a { 1 } else { 2 }
        }
        ");
    }
}
