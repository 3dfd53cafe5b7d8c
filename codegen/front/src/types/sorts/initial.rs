//! Values to try as the initial one of a sort with a rule.

use crate::data::*;

/// How many of a rule's constants are tried.
const MAX_CONSTANTS: usize = 64;

/// The nearest to zero first.
pub(super) fn candidates(data: &Data, sort: SortId, rule: &Expr) -> Vec<Value> {
    let mut constants = Vec::new();
    rule.visit(&mut |part| {
        if let Some(value) = data
            .constant(part)
            .filter(|_| constants.len() < MAX_CONSTANTS)
        {
            constants.push((value.clone(), part.sort));
        }
    });
    let search = Search { data, constants };
    let mut found = search.of(sort);
    match data.kind(sort) {
        Kind::List(list) => found.extend(search.strings(*list)),
        Kind::Choice(fields) => {
            for (which, field) in fields.iter().enumerate() {
                let values = search.of(field.sort).into_iter();
                found.extend(values.map(|value| Value::Choice(which, value.into())));
            }
        }
        Kind::Struct(_) => found.push(search.repaired_struct(sort, rule)),
        _ => {}
    }
    found
}

struct Search<'d> {
    data: &'d Data,
    constants: Vec<(Value, SortId)>,
}

/// A constant and its neighbours.
pub(super) fn near(value: &Value) -> Vec<Value> {
    match *value {
        Value::Int(number) => [0, 1, -1]
            .map(|step| Value::Int(number.saturating_add(step)))
            .into(),
        Value::Real(number) => [number, number.next_up(), number.next_down()]
            .map(Value::Real)
            .into(),
        _ => vec![value.clone()],
    }
}

impl Search<'_> {
    /// The sort's own initial value, then those at and beside the rule's constants.
    fn of(&self, sort: SortId) -> Vec<Value> {
        let data = self.data;
        let mut values = Vec::new();
        for (constant, id) in self.constants.iter().filter(|(_, id)| data.fits(*id, sort)) {
            let neighbours = near(constant).into_iter();
            values.extend(neighbours.filter_map(|value| data.convert(&value, *id, sort).ok()));
        }
        if let Some((min, max)) = data.bounds(sort) {
            values.retain(|value| (min..=max).contains(&value.int()));
        }
        values.sort_by(|a, b| a.real().abs().total_cmp(&b.real().abs()));
        values.insert(0, data[sort].initial.clone());
        values
    }

    fn strings(&self, list: List) -> Vec<Value> {
        let mut items = self.of(list.element);
        items.truncate(MAX_CONSTANTS);
        let greatest = self
            .data
            .bounds(list.element)
            .filter(|(_, max)| *max <= u8::MAX.into());
        // This order determines each sort's initial value, which stored machines depend on.
        let mut later = items.split_off(items.len().min(4));
        later.extend(greatest.map(|(_, max)| Value::Int(max)));
        [self.repeated(list, &items), self.repeated(list, &later)].concat()
    }

    /// Strings of one item throughout, in the sizes that the rule suggests.
    fn repeated(&self, list: List, items: &[Value]) -> Vec<Value> {
        let mut strings = Vec::new();
        for size in self.of(SortId::NATURAL).into_iter().take(4) {
            let size = (size.int() as usize).clamp(list.min, list.capacity);
            for item in items {
                strings.push(std::iter::repeat_n(item.clone(), size).collect());
            }
        }
        strings
    }

    /// `WITH COMPONENTS` constrains each field alone, so each can be fixed alone.
    fn repaired_struct(&self, sort: SortId, rule: &Expr) -> Value {
        let clauses = clauses(rule);
        let mut parts = self.data[sort].initial.items().to_vec();
        for (position, field) in self.data.fields(sort).iter().enumerate() {
            let broken_clauses = |value: &Value| {
                let mut changed = parts.clone();
                changed[position] = value.clone();
                let whole = changed.into_iter().collect();
                clauses
                    .iter()
                    .filter(|clause| !self.data.holds(clause, &whole))
                    .count()
            };
            let mut choices = vec![parts[position].clone()];
            choices.extend(self.of(field.sort));
            choices.extend(field.is_optional.then_some(Value::Absent));
            parts[position] = choices
                .into_iter()
                .min_by_key(broken_clauses)
                .unwrap_or(Value::Absent);
        }
        parts.into_iter().collect()
    }
}

/// The conditions that `and then` joins.
fn clauses(rule: &Expr) -> Vec<&Expr> {
    let mut clauses = Vec::new();
    let mut pending = vec![rule];
    while let Some(clause) = pending.pop() {
        if clause.op == Op::If && clause.args[2].op == Op::Const(false.into()) {
            pending.extend(&clause.args[..2]);
        } else {
            clauses.push(clause);
        }
    }
    clauses
}
