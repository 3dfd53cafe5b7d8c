//! Proves that a changed expression has the value that it had, by trying all values of its variables.

use crate::mutants::{Mutant, Site};
use sdlgen_front::data::eval::{Fault, evaluate};
use sdlgen_front::program::*;
use sdlgen_sim::Choices;
use std::collections::BTreeMap;

/// Of all its variables together.
const MAX_VALUES: u64 = 100_000;

/// `None` if it reads anything but variables of small sorts.
fn domains(program: &Program, expr: &Expr) -> Option<BTreeMap<VariableId, SortId>> {
    let is_other = |part: &Expr| match part.op {
        // It may stand for a variable of a wider sort.
        Op::Variable(id) => matches!(program[id].role, Role::Parameter(Mode::InOut | Mode::Out)),
        Op::Subject => true,
        _ => part.op.is_outside(),
    };
    let mut sorts = BTreeMap::new();
    expr.visit_variables(&mut |id| _ = sorts.insert(id, program[id].sort));
    let mut counts = sorts.values().map(|sort| program.count(*sort));
    let count = counts.try_fold(1, |all: u64, count| all.checked_mul(count?))?;
    (count <= MAX_VALUES && !expr.any(&is_other)).then_some(sorts)
}

fn are_always_equal(program: &Program, pair: [&Expr; 2]) -> Option<bool> {
    let sorts = domains(program, pair[0])?;
    let mut choices = Choices::default();
    loop {
        let mut values = BTreeMap::new();
        for (id, sort) in &sorts {
            let (least, _) = program.bounds(*sort)?;
            let offset = choices.choose(program.count(*sort)? as usize);
            values.insert(*id, Value::Int(least + offset as i128));
        }
        let mut leaf = |leaf: &Expr| {
            let value = leaf.root().and_then(|id| values.get(&id));
            Ok::<_, Fault>(value.cloned().unwrap_or(Value::Absent))
        };
        let results = pair.map(|expr| evaluate(program, expr, &Value::Absent, &mut leaf));
        let [first, second] = results.map(|result| result.map_err(|fault| fault.kind));
        if first != second || !choices.next_combination() {
            return Some(first == second);
        }
    }
}

/// Whether they are one operation, on operands that are alike in this way.
fn are_alike([one, other]: [&Expr; 2], is_alike: impl Fn([&Expr; 2]) -> bool) -> bool {
    let mut operands = one.args.iter().zip(&other.args);
    one.op == other.op
        && one.args.len() == other.args.len()
        && operands.all(|pair| is_alike(pair.into()))
}

fn are_identical(pair: [&Expr; 2]) -> bool {
    are_alike(pair, are_identical)
}

fn are_equivalent(program: &Program, pair: [&Expr; 2]) -> bool {
    are_alike(pair, |operands| are_equivalent(program, operands))
        || are_always_equal(program, pair) == Some(true)
}

fn expressions_at<'p>(program: &'p Program, mutant: &Mutant) -> Vec<&'p Expr> {
    let mut all = Vec::new();
    for owner in &mutant.owners {
        program.body(*owner).visit_statements(&mut |statement| {
            if mutant.site == Site::Statement(statement.span) {
                statement.visit_own_expressions(&mut |expr| all.push(expr));
            }
        });
    }
    all
}

pub fn keeps_values(program: &Program, changed: &Program, mutant: &Mutant) -> bool {
    if !mutant.is_in_expression() {
        return false;
    }
    let [before, after] = [program, changed].map(|program| expressions_at(program, mutant));
    let pairs = || before.iter().zip(&after).map(|(one, other)| [*one, *other]);
    // If they are identical, the change is in a part that is not looked at here.
    !pairs().all(are_identical) && pairs().all(|pair| are_equivalent(program, pair))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mutants::mutants;

    #[test]
    fn a_bound_can_move_to_where_both_sides_give_the_same() {
        let sheet =
            "syntype Level = Integer constants 0:9 endsyntype; signal Add(Level), Is(Level);
            process P; dcl Held, More Level; start; nextstate S; state S; input Add(More);
            output Is(if Held + More > 8 then 8 else Held + More fi); nextstate -; endprocess;";
        let model = sdlgen_front::load_texts(&[("m.sdl", sheet)], &Default::default()).unwrap();
        let mut all = mutants(&model.program);
        assert!(all.len() > 4);
        all.retain(|mutant| keeps_values(&model.program, &mutant.program(&model.program), mutant));
        let words = Vec::from_iter(all.iter().map(|mutant| &mutant.words[..17]));
        assert_eq!(words, ["one less than `8`"]);
    }
}
