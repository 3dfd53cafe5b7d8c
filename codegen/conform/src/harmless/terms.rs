//! Values that are not known, as what they are computed from. Equal terms have equal values.

use sdlgen_front::ids::HashMap;
use sdlgen_front::model::{Action, Bounds, Comparison, Op, SortId, Value};
use sdlgen_sim::Choices;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Term(usize);

#[derive(Clone, PartialEq)]
pub enum Operator {
    Expr(Op, SortId),
    /// A whole, an index if it takes one, and the part that is to be there.
    Store(Op),
    Within(Vec<Bounds>),
    /// What the rest of the world can see.
    Effect(Action),
    /// Something that the operands name, such as a signal's second value.
    Given(&'static str),
}

#[derive(Clone, PartialEq)]
enum Form {
    Constant(Value),
    Applied(Operator, Vec<Term>),
}

/// The terms of one way through a transition, and what it has assumed of them.
pub struct Terms<'c> {
    forms: Vec<Form>,
    assumed: HashMap<Term, bool>,
    bounds: HashMap<Term, Bounds>,
    pub choices: &'c mut Choices,
}

/// The result, if it is the same for all values within these bounds.
fn settled(comparison: Comparison, left: Bounds, right: Bounds) -> Option<bool> {
    let is_less = |left: Bounds, right: Bounds| match (left.1 < right.0, left.0 >= right.1) {
        (false, false) => None,
        (is_less, _) => Some(is_less),
    };
    let are_apart = left.1 < right.0 || right.1 < left.0;
    match comparison {
        Comparison::Lt => is_less(left, right),
        Comparison::Gt => is_less(right, left),
        Comparison::Ge => is_less(left, right).map(|is_less| !is_less),
        Comparison::Le => is_less(right, left).map(|is_less| !is_less),
        Comparison::Eq | Comparison::Ne => are_apart.then_some(comparison == Comparison::Ne),
    }
}

impl<'c> Terms<'c> {
    pub fn new(choices: &'c mut Choices) -> Self {
        Self {
            forms: Vec::new(),
            assumed: HashMap::default(),
            bounds: HashMap::default(),
            choices,
        }
    }

    pub fn count(&self) -> usize {
        self.forms.len()
    }

    fn intern(&mut self, form: Form) -> Term {
        let known = self.forms.iter().rposition(|known| *known == form);
        Term(known.unwrap_or_else(|| {
            self.forms.push(form);
            self.forms.len() - 1
        }))
    }

    pub fn constant(&mut self, value: Value) -> Term {
        self.intern(Form::Constant(value))
    }

    pub fn number(&mut self, number: usize) -> Term {
        self.constant(Value::Int(number as i128))
    }

    pub fn applied(&mut self, operator: Operator, operands: Vec<Term>) -> Term {
        self.intern(Form::Applied(operator, operands))
    }

    /// Nothing is known of it.
    pub fn given(&mut self, what: &'static str, number: usize) -> Term {
        let number = self.number(number);
        self.applied(Operator::Given(what), vec![number])
    }

    pub fn value(&self, term: Term) -> Option<&Value> {
        match &self.forms[term.0] {
            Form::Constant(value) => Some(value),
            Form::Applied(..) => None,
        }
    }

    /// Its value, if it is a constant or the way has assumed one.
    pub fn assumed_value(&self, term: Term) -> Option<Value> {
        let truth = self.assumed.get(&term).map(|truth| Value::from(*truth));
        self.value(term).cloned().or(truth)
    }

    pub fn note_bounds(&mut self, term: Term, bounds: Bounds) {
        self.bounds.entry(term).or_insert(bounds);
    }

    fn bounds(&self, term: Term) -> Option<Bounds> {
        match self.value(term) {
            Some(Value::Int(number)) => Some((*number, *number)),
            _ => self.bounds.get(&term).copied(),
        }
    }

    fn compared(&self, comparison: Comparison, left: Term, right: Term) -> Option<bool> {
        if left == right {
            return Some(matches!(
                comparison,
                Comparison::Eq | Comparison::Le | Comparison::Ge
            ));
        }
        settled(comparison, self.bounds(left)?, self.bounds(right)?)
    }

    /// Where both are possible, each is assumed on a way of its own.
    pub fn is_true(&mut self, term: Term) -> bool {
        if let Some(value) = self.assumed_value(term) {
            return value.is_true();
        }
        let known = match self.forms[term.0].clone() {
            Form::Applied(Operator::Expr(op, _), operands) => match (op, &operands[..]) {
                (Op::Not, &[only]) => Some(!self.is_true(only)),
                (Op::And, &[left, right]) => Some(self.is_true(left) && self.is_true(right)),
                (Op::Or, &[left, right]) => Some(self.is_true(left) || self.is_true(right)),
                (Op::Compare(comparison), &[left, right]) => self.compared(comparison, left, right),
                _ => None,
            },
            _ => None,
        };
        let truth = known.unwrap_or_else(|| self.choices.choose(2) == 1);
        self.assumed.insert(term, truth);
        truth
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bounds_settle_a_comparison_only_if_all_their_values_agree() {
        let all = [
            (Comparison::Lt, i128::lt as fn(&i128, &i128) -> bool),
            (Comparison::Le, i128::le),
            (Comparison::Gt, i128::gt),
            (Comparison::Ge, i128::ge),
            (Comparison::Eq, i128::eq),
            (Comparison::Ne, i128::ne),
        ];
        let ranges = || (0..4).flat_map(|min| (min..4).map(move |max| (min, max)));
        for (comparison, holds) in all {
            for (left, right) in ranges().flat_map(|left| ranges().map(move |right| (left, right)))
            {
                let mut pairs =
                    (left.0..=left.1).flat_map(|a| (right.0..=right.1).map(move |b| (a, b)));
                let result = settled(comparison, left, right);
                assert!(result.is_none_or(|result| pairs.all(|(a, b)| holds(&a, &b) == result)));
            }
        }
        assert_eq!(settled(Comparison::Lt, (16, 16), (0, 16)), Some(false));
    }
}
