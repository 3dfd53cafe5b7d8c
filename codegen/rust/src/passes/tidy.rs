//! Small changes to single statements, into what a person would write and rustc has nothing against.

use crate::ir::*;

pub fn run(function: &mut Function) {
    tidy_block(&mut function.body);
}

fn tidy_block(block: &mut Block) {
    for stmt in block {
        stmt.blocks_mut(&mut tidy_block);
        if let Stmt::Let(_, Some(Expr::Block(value))) = stmt {
            tidy_block(value);
        }
        *stmt = match std::mem::replace(stmt, Stmt::Exit) {
            Stmt::If(condition, yes, no) => conditional(condition, yes, no),
            Stmt::Match(subject, arms) => matching(subject, arms),
            Stmt::Assign(place, value) => assignment(place, value),
            other => other,
        };
    }
}

/// An `if` without an empty first branch, and with one condition for two that nest.
fn conditional(condition: Expr, mut yes: Block, no: Block) -> Stmt {
    match (&mut yes[..], &no[..]) {
        _ if matches!(condition, Expr::Let(..)) => Stmt::If(condition, yes, no),
        ([], []) => Stmt::discard(condition),
        ([], _) => conditional(condition.negated(), no, yes),
        ([Stmt::If(inner, body, none)], [])
            if none.is_empty() && !matches!(inner, Expr::Let(..)) =>
        {
            Stmt::when(condition.and(std::mem::take(inner)), std::mem::take(body))
        }
        _ => Stmt::If(condition, yes, no),
    }
}

fn is_alternative(pattern: &Pattern) -> bool {
    match pattern {
        Pattern::Or(cases) => cases.first().is_some_and(is_alternative),
        _ => matches!(pattern, Pattern::Alternative(..)),
    }
}

fn binds(pattern: &Pattern) -> bool {
    matches!(pattern, Pattern::Alternative(_, value) if **value != Pattern::Wild)
}

/// A `match` on a choice ends in `_`, and is an `if` where it has only one arm before that.
fn matching(subject: Expr, mut arms: Vec<Arm>) -> Stmt {
    let Some(last) = arms.last_mut() else {
        return Stmt::Match(subject, arms);
    };
    if !is_alternative(&last.pattern) || binds(&last.pattern) {
        return Stmt::Match(subject, arms);
    }
    last.pattern = Pattern::Wild;
    match <[Arm; 2]>::try_from(arms) {
        Ok([first, second]) if first.guard.is_none() => {
            let test = match binds(&first.pattern) {
                true => subject.fits(first.pattern),
                false => subject.matches(first.pattern),
            };
            conditional(test, first.body, second.body)
        }
        Ok(both) => Stmt::Match(subject, both.into()),
        Err(all) => Stmt::Match(subject, all),
    }
}

fn assignment(place: Expr, value: Expr) -> Stmt {
    match value {
        Expr::Binary(operator @ (Binary::Add | Binary::Subtract), start, step)
            if *start == place && place.as_root().is_some() =>
        {
            Stmt::Update(place, operator, *step)
        }
        // What is left of `x := x and then true` is an assignment that rustc calls useless.
        value if value == place => Stmt::Assign(place, call("core::convert::identity", [value])),
        value => Stmt::Assign(place, value),
    }
}

#[cfg(test)]
mod tests {
    use crate::passes::Pass::{Copies, LiveRanges, Tidy};
    use crate::testing::dump;

    #[test]
    fn nested_tests_with_empty_branches_are_one() {
        let body = "start; decision A; (true): (false):
            decision B; (true): task N := 1; (false): enddecision; enddecision; return;";
        insta::assert_snapshot!(dump(&[LiveRanges, Copies, Tidy], "fpar A, B Boolean, in/out N Integer;", body), @r"
        pub fn p(a: bool, b: bool, n: &mut i64) {
            if !a && b {
                *n = 1;
            }
        }
        ");
    }
}
