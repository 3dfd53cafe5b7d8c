//! Sets of discrete values, as sorted, disjoint, non-empty ranges.

use super::{Bounds, Comparison, Data, Expr, INTEGER_BOUNDS, Op, Value};

/// Open ends are the extremes of `i128`.
pub const EVERYTHING: Bounds = (i128::MIN, i128::MAX);

pub fn normalised(mut ranges: Vec<Bounds>) -> Vec<Bounds> {
    ranges.retain(|(min, max)| min <= max);
    ranges.sort_unstable();
    ranges.dedup_by(|later, first| {
        let touches = later.0 <= first.1.saturating_add(1);
        if touches {
            first.1 = first.1.max(later.1);
        }
        touches
    });
    ranges
}

/// The set of just these values.
pub fn of(values: impl IntoIterator<Item = i128>) -> Vec<Bounds> {
    normalised(values.into_iter().map(|value| (value, value)).collect())
}

pub fn complement(ranges: &[Bounds]) -> Vec<Bounds> {
    let after = ranges.iter().map(|(_, max)| max.checked_add(1));
    let before = ranges.iter().map(|(min, _)| min.checked_sub(1));
    let starts = [Some(i128::MIN)].into_iter().chain(after);
    let ends = before.chain([Some(i128::MAX)]);
    let gaps = starts.zip(ends);
    gaps.filter_map(|(start, end)| start.zip(end)).collect()
}

pub fn intersection(a: &[Bounds], b: &[Bounds]) -> Vec<Bounds> {
    let outside = [complement(a), complement(b)].concat();
    complement(&normalised(outside))
}

/// Joins conditions as a balanced tree, so that many of them do not nest deeply.
pub fn joined(mut tests: Vec<Expr>, join: fn(Expr, Expr) -> Expr, none: Expr) -> Expr {
    if tests.len() <= 8 {
        return tests.into_iter().reduce(join).unwrap_or(none);
    }
    let later = tests.split_off(tests.len() / 2);
    join(joined(tests, join, none.clone()), joined(later, join, none))
}

/// The numbers that meet a condition, if it only compares its subject with constants.
pub fn meeting(condition: &Expr) -> Option<Vec<Bounds>> {
    match (&condition.op, &condition.args[..]) {
        (Op::Const(truth), _) => Some(Vec::from_iter(truth.is_true().then_some(EVERYTHING))),
        (Op::Not, [negated]) => Some(complement(&meeting(negated)?)),
        (Op::If, [question, yes, no]) => {
            let asked = meeting(question)?;
            let if_yes = intersection(&asked, &meeting(yes)?);
            let if_no = intersection(&complement(&asked), &meeting(no)?);
            Some(normalised([if_yes, if_no].concat()))
        }
        (Op::Compare(comparison), [subject, bound]) if subject.op == Op::Subject => {
            match (comparison, &bound.op) {
                (Comparison::Eq, Op::Const(number)) => Some(of([number.int()])),
                (Comparison::Le, Op::Const(number)) => Some(vec![(i128::MIN, number.int())]),
                (Comparison::Ge, Op::Const(number)) => Some(vec![(number.int(), i128::MAX)]),
                _ => None,
            }
        }
        _ => None,
    }
}

/// The condition that an expression has one of these values.
pub fn test(data: &Data, ranges: &[Bounds], measured: &Expr) -> Expr {
    let bounds = data.bounds(measured.sort).unwrap_or(INTEGER_BOUNDS);
    test_within(data, ranges, measured, bounds)
}

/// The same, where it is known to lie between `least` and `most`.
pub fn test_within(data: &Data, ranges: &[Bounds], measured: &Expr, (least, most): Bounds) -> Expr {
    let span = measured.span;
    let sort = data.plain(measured.sort);
    let compare = |comparison: Comparison, number: i128| {
        let bound = if data.is_integer(sort) {
            Expr::integer(number, span)
        } else {
            Expr::constant(Value::Int(number), sort, span)
        };
        Expr::test(Op::Compare(comparison), vec![measured.clone(), bound], span)
    };
    let range = |(min, max): Bounds| match (min == least, max == most) {
        (true, true) => Expr::truth(true, span),
        _ if min == max => compare(Comparison::Eq, min),
        (true, false) => compare(Comparison::Le, max),
        (false, true) => compare(Comparison::Ge, min),
        (false, false) => compare(Comparison::Ge, min).and(compare(Comparison::Le, max)),
    };
    let possible = intersection(ranges, &[(least, most)]);
    let tests = possible.into_iter().map(range).collect();
    joined(tests, Expr::or, Expr::truth(false, span))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bits(set: u32) -> Vec<Bounds> {
        of((0..6).rev().filter(|value| set >> value & 1 == 1))
    }

    #[test]
    fn ranges_agree_with_sets_of_bits() {
        for a in 0..64 {
            assert_eq!(intersection(&complement(&bits(a)), &[(0, 5)]), bits(!a));
            for b in 0..64 {
                assert_eq!(intersection(&bits(a), &bits(b)), bits(a & b));
                assert_eq!(normalised([bits(a), bits(b)].concat()), bits(a | b));
            }
        }
    }

    #[test]
    fn open_ends_do_not_overflow() {
        assert_eq!(complement(&[EVERYTHING]), []);
        assert_eq!(complement(&[]), [EVERYTHING]);
    }
}
