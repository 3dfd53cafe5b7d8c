//! What is known of two waiting instances: which values are constants, and which are equal.

use super::execute::Instance;
use super::terms::{Term, Terms};
use sdlgen_front::model::*;

#[derive(Clone, Debug, PartialEq)]
enum Fact {
    Is(Value),
    /// All with this number are equal.
    Class(usize),
}

/// For each side its variables, then its timers.
#[derive(Clone, Debug, PartialEq)]
pub struct Knowledge(Vec<Fact>);

/// The facts that are kept apart and never merged.
pub type Key = Vec<Option<i128>>;

fn kept<'m>(instance: &Instance<'m>) -> impl Iterator<Item = VariableId> + use<'m> {
    let model = instance.model;
    let variables = instance.process.variables.iter().copied();
    variables.filter(|id| model[*id].role != Role::Temporary)
}

/// The position of something among those that were met, which gives equal things one class.
fn class_of<T: PartialEq>(met: &mut Vec<T>, item: T) -> Fact {
    let known = met.iter().position(|other| *other == item);
    Fact::Class(known.unwrap_or_else(|| {
        met.push(item);
        met.len() - 1
    }))
}

impl Knowledge {
    /// The key has the states and the running timers, and with `splits_flags` each truth value.
    pub fn of(
        instances: &[Instance<'_>; 2],
        terms: &mut Terms<'_>,
        splits_flags: bool,
    ) -> (Key, Self) {
        let mut key = Vec::new();
        let mut facts = Vec::new();
        let mut met = Vec::<Term>::new();
        for instance in instances {
            let model = instance.model;
            for id in kept(instance) {
                let term = instance.read(id, terms);
                let value = terms.assumed_value(term);
                let is_in_key = match model.kind(model[id].sort) {
                    Kind::Enum(_) => model[id].role == Role::Hidden || id == instance.process.state,
                    Kind::Boolean => splits_flags,
                    _ => false,
                };
                key.extend(is_in_key.then(|| value.as_ref().map(Value::int)));
                facts.push(value.map_or_else(|| class_of(&mut met, term), Fact::Is));
            }
            for timer in &instance.process.timers {
                let deadline = instance.deadline(*timer);
                key.push(deadline.map(|_| 0));
                facts.push(
                    deadline.map_or(Fact::Is(Value::Absent), |term| class_of(&mut met, term)),
                );
            }
        }
        (key, Self(facts))
    }

    /// What holds in both.
    pub fn join(&self, other: &Self) -> Self {
        let mut met = Vec::new();
        let joined = |pair: (_, _)| match pair {
            (fact @ &Fact::Is(_), other) if fact == other => fact.clone(),
            _ => class_of(&mut met, pair),
        };
        Self(self.0.iter().zip(&other.0).map(joined).collect())
    }

    pub fn assume(&self, instances: &mut [Instance<'_>; 2], terms: &mut Terms<'_>) {
        let mut facts = self.0.iter();
        let mut term = |fact: &Fact| match fact {
            Fact::Is(value) => terms.constant(value.clone()),
            Fact::Class(class) => terms.given("class", *class),
        };
        for instance in instances {
            for (id, fact) in kept(instance).zip(&mut facts) {
                instance.variables.insert(id, term(fact));
            }
            for (timer, fact) in instance.process.timers.iter().zip(&mut facts) {
                if let (Some(timers), Fact::Class(_)) = (&mut instance.timers, fact) {
                    timers.push((*timer, term(fact)));
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_join_keeps_just_the_constants_and_equalities_of_both() {
        let is = |number| Fact::Is(Value::Int(number));
        let one = Knowledge(vec![is(1), is(2), is(2), Fact::Class(0), Fact::Class(0)]);
        let other = Knowledge(vec![is(1), is(3), is(3), Fact::Class(0), Fact::Class(1)]);
        let classes = [0, 0, 1, 2].map(Fact::Class);
        assert_eq!(one.join(&other).0, [&[is(1)], &classes[..]].concat());
    }
}
