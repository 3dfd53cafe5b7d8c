//! Gives each `if` the form that a person would: a short branch that leaves comes first and has no
//! `else`, and a test of presence is for the branch that has the value.

use super::conditions::{conjuncts, presence, tests_presence};
use crate::ir::*;

/// A longer branch that leaves keeps its `else`.
const MAX_EXIT_LENGTH: usize = 3;
/// A loop's last `if` with a longer branch turns into a `continue`.
const MAX_NESTED_LENGTH: usize = 2;

pub fn run(function: &mut Function) {
    shape(&mut function.body, &function.locals);
}

fn shape(block: &mut Block, locals: &Locals) {
    for stmt in block.iter_mut() {
        stmt.blocks_mut(&mut |inner| shape(inner, locals));
        stmt.exprs_mut(&mut |expr| expr.visit_mut(&mut put_presence_first));
        if let Stmt::For(label, _, _, body) = stmt {
            skip_early(*label, body, locals);
        }
    }
    let has_else = |stmt: &Stmt| matches!(stmt, Stmt::If(_, _, no) if !no.is_empty());
    if !block.iter().any(has_else) {
        return;
    }
    for stmt in std::mem::take(block) {
        match stmt {
            Stmt::If(condition, yes, no) if !no.is_empty() => {
                block.extend(two_way(condition, yes, no, locals));
            }
            other => block.push(other),
        }
    }
}

/// For an `if` that gives a value.
fn put_presence_first(expr: &mut Expr) {
    if let Expr::Block(block) = expr
        && let [Stmt::If(condition, yes, no)] = &mut block[..]
        && binding_parts(condition, false).is_some()
        && binding_parts(condition, true).is_none()
    {
        *condition = std::mem::take(condition).negated();
        std::mem::swap(yes, no);
    }
}

/// The number of actions of the sheet, more or less.
fn length(block: &[Stmt], locals: &Locals) -> usize {
    let is_pinned = |stmt: &&Stmt| matches!(stmt, Stmt::Let(Pattern::Local(local), _) if locals[*local].role == Role::Pinned);
    block.len() - block.iter().filter(is_pinned).count()
}

/// How many parts a condition has, if a pattern could bind a value for one of them.
fn binding_parts(condition: &Expr, truth: bool) -> Option<usize> {
    if !tests_presence(condition) {
        return None;
    }
    let parts = conjuncts(condition.clone().negated_unless(truth));
    let binds = parts.iter().any(|part| presence(part).is_some());
    binds.then_some(parts.len())
}

/// Whether the code that needs this truth can follow a jump for the other, and keep its bindings.
fn can_follow(condition: &Expr, truth: bool) -> bool {
    binding_parts(condition, truth).is_none_or(|count| count == 1)
}

fn two_way(condition: Expr, yes: Block, no: Block, locals: &Locals) -> Block {
    let is_flat = |stmt: &Stmt| {
        let mut has_blocks = false;
        stmt.blocks(&mut |_| has_blocks = true);
        !has_blocks
    };
    let is_short = |branch: &Block| {
        leaves(branch) && length(branch, locals) <= MAX_EXIT_LENGTH && branch.iter().all(is_flat)
    };
    let guard = |condition: Expr, leaving: Block, rest: Block| {
        let test = Stmt::when(condition, leaving);
        [test].into_iter().chain(rest).collect()
    };
    let gives_up = matches!(no[..], [Stmt::Break(_) | Stmt::Fail(_)]);
    if yes.is_empty() || gives_up && can_follow(&condition, true) {
        guard(condition.negated(), no, yes)
    } else if is_short(&yes) && can_follow(&condition, false) {
        guard(condition, yes, no)
    } else if is_short(&no) && can_follow(&condition, true) {
        guard(condition.negated(), no, yes)
    } else if binding_parts(&condition, false).is_some() {
        vec![Stmt::If(condition.negated(), no, yes)]
    } else {
        vec![Stmt::If(condition, yes, no)]
    }
}

fn skip_early(label: Label, body: &mut Block, locals: &Locals) {
    let is_long = |last: &mut Stmt| match last {
        Stmt::If(condition, yes, no) => {
            no.is_empty() && length(yes, locals) > MAX_NESTED_LENGTH && can_follow(condition, true)
        }
        _ => false,
    };
    if let Some(Stmt::If(condition, yes, _)) = body.pop_if(is_long) {
        body.push(Stmt::when(condition.negated(), vec![Stmt::Continue(label)]));
        body.extend(yes);
    }
}

#[cfg(test)]
mod tests {
    use crate::passes::Pass::{Copies, EarlyExits, LiveRanges};
    use crate::testing::dump;

    #[test]
    fn a_short_branch_that_returns_goes_first() {
        let body = "start; decision A; (true): task N := 1, N := 2, N := 3; return true;
            (false): return false; enddecision;";
        let heading = "fpar A Boolean, in/out N Integer; returns Boolean;";
        insta::assert_snapshot!(dump(&[EarlyExits, LiveRanges, Copies], heading, body), @r"
        pub fn p(a: bool, n: &mut i64) -> bool {
            if !a {
                return false;
            }
            *n = 1;
            *n = 2;
            *n = 3;
            true
        }
        ");
    }

    #[test]
    fn a_loop_skips_a_round_that_has_nothing_to_do() {
        let body = "start; task for I in range(9):
            decision I > N; (true): task N := 1, N := 2, N := I; (false): enddecision; endfor; return;";
        insta::assert_snapshot!(dump(&[EarlyExits, LiveRanges, Copies], "fpar in/out N Integer;", body), @r"
        pub fn p(n: &mut i64) {
            for i in 0..9_i64 {
                if i <= *n {
                    continue;
                }
                *n = 1;
                *n = 2;
                *n = i;
            }
        }
        ");
    }
}
