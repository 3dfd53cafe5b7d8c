//! Short forms of values for charts: with field names, and without parts that have their default.

use super::{Data, Field, Kind, Named, Origin, SignalId, SortId, Value, written_name};
use std::collections::BTreeMap;

impl Data {
    /// Records that an integer sort holds the numbers of these literals, if those are explicit codes and not
    /// just positions.
    pub(crate) fn note_code(&mut self, numbers: SortId, literals: SortId) {
        let are_codes = (0..)
            .zip(self.literals(literals))
            .any(|(position, literal)| literal.number != position);
        if are_codes && self[numbers].origin != Origin::Internal {
            self.codes.entry(numbers).or_insert(literals);
        }
    }

    /// What the model calls a number, in a sort whose numbers have names.
    pub fn name_of_number(&self, number: i128, sort: SortId) -> Option<String> {
        let named = self[sort]
            .numbers
            .iter()
            .find(|(_, named_number)| *named_number == number);
        if let Some((symbol, _)) = named {
            return Some(self.symbols.text(*symbol).into());
        }
        let mut literals = self.literals(*self.codes.get(&sort)?).iter();
        let literal = literals.find(|literal| i128::from(literal.number) == number);
        let synonym = || {
            self.synonyms
                .iter()
                .find(|synonym| synonym.sort == sort && synonym.value.int() == number)
        };
        Some(
            literal
                .map(|literal| &literal.name)
                .or_else(|| Some(&synonym()?.name))?
                .text
                .clone(),
        )
    }

    /// The numbers of a sort of codes that a scenario can write by name, each with that name.
    pub fn named_numbers(&self, sort: SortId) -> Vec<(i128, String)> {
        let is_ranged = self.is_integer(sort) && !self.has_rule(sort) && self.count(sort).is_some();
        let Some(codes) = self.codes.get(&sort).filter(|_| is_ranged) else {
            return Vec::new();
        };
        let is_unique = |name: &Named| {
            let sorts = (0..self.sorts.len())
                .map(SortId)
                .filter(|id| self.plain(*id) == *id);
            let literals = sorts
                .flat_map(|id| self.literals(id))
                .map(|literal| &literal.name);
            let all = literals.chain(self.synonyms.iter().map(|synonym| &synonym.name));
            !self.is_in_body(name.span) && all.filter(|other| other.is(&name.text)).count() == 1
        };
        let synonyms = self
            .synonyms
            .iter()
            .filter(|synonym| synonym.sort == sort && is_unique(&synonym.name));
        let literals = self
            .literals(*codes)
            .iter()
            .filter(|literal| is_unique(&literal.name));
        let mut named = BTreeMap::from_iter(
            synonyms.map(|synonym| (synonym.value.int(), written_name(&synonym.name.text))),
        );
        named.extend(literals.map(|literal| {
            (
                literal.number.into(),
                format!("num({})", written_name(&literal.name.text)),
            )
        }));
        let is_value = |number: i128| self.convert(&Value::Int(number), sort, sort).is_ok();
        named
            .into_iter()
            .filter(|(number, _)| is_value(*number))
            .collect()
    }

    fn brief_field(&self, field: &Field, value: &Value) -> Option<String> {
        let is_empty = matches!(value, Value::Items(_)) && *value == self[field.sort].initial;
        let is_usual = match &field.default {
            Some(default) => value == default,
            None if field.is_optional => *value == Value::Absent,
            None => is_empty || matches!(self.kind(field.sort), Kind::Boolean) && !value.is_true(),
        };
        (!is_usual).then(|| format!("{} {}", field.name, self.brief(value, field.sort)))
    }

    /// Those of an array that are not at their initial value, each after its index.
    fn brief_items(&self, items: &[Value], index: SortId, element: SortId) -> Vec<String> {
        let first = self.bounds(index).map_or(0, |(min, _)| min);
        let set = (first..)
            .zip(items)
            .filter(|(_, item)| **item != self[element].initial);
        set.map(|(at, item)| {
            format!(
                "{}: {}",
                self.brief(&Value::Int(at), index),
                self.brief(item, element)
            )
        })
        .collect()
    }

    pub fn brief(&self, value: &Value, sort: SortId) -> String {
        let parts: Vec<String> = match (self.kind(sort), value) {
            (Kind::Integer(_), Value::Int(number))
                if let Some(name) = self.name_of_number(*number, sort) =>
            {
                return name;
            }
            (Kind::Choice(fields), Value::Choice(which, inner)) => {
                let Field { name, sort, .. } = &fields[*which];
                return match self.brief(inner, *sort) {
                    held if held == "{}" || matches!(self.kind(*sort), Kind::Null) => {
                        name.text.clone()
                    }
                    held => format!("{name}: {held}"),
                };
            }
            (Kind::Struct(fields), Value::Items(parts)) if self.held(sort).is_none() => fields
                .iter()
                .zip(parts.iter())
                .filter_map(|(field, part)| self.brief_field(field, part))
                .collect(),
            (Kind::Array { index, element }, Value::Items(items)) => {
                self.brief_items(items, *index, *element)
            }
            (Kind::List(_) | Kind::Set { .. }, Value::Items(items))
                if let Some(element) = self.element(sort)
                    && !self.is_text(sort)
                    && element != SortId::OCTET =>
            {
                items.iter().map(|item| self.brief(item, element)).collect()
            }
            _ => return self.show(value, sort),
        };
        format!("{{{}}}", parts.join(", "))
    }

    /// `Name(values)`, or the name alone. A lone struct's fields stand for the values.
    pub fn brief_signal(&self, signal: SignalId, values: &[Value]) -> String {
        let signal = &self[signal];
        let value = |(position, (value, sort)): (usize, (&Value, &SortId))| match signal
            .value_names
            .get(position)
        {
            Some(name) => format!("{name} {}", self.brief(value, *sort)),
            None => self.brief(value, *sort),
        };
        let shown: Vec<String> = values
            .iter()
            .zip(&signal.parameters)
            .enumerate()
            .map(value)
            .collect();
        let shown = shown.join(", ");
        let is_struct =
            matches!(signal.parameters[..], [only] if matches!(self.kind(only), Kind::Struct(_)));
        let fields = shown
            .strip_prefix('{')
            .and_then(|rest| rest.strip_suffix('}'));
        match fields.filter(|_| is_struct).unwrap_or(&shown) {
            "" => signal.name.text.clone(),
            inside => format!("{}({inside})", signal.name),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::{Options, load_texts};

    fn brief(sort: &str, value: &str) -> String {
        let sheet = format!(
            "newtype Service literals baoc = 146; endnewtype; syntype Code = Octet endsyntype; synonym Baoc_Code Code = num(baoc);
            newtype Hue literals red, green; endnewtype; newtype Lamps Array(Hue, Integer) endnewtype;
            newtype Ask struct Code Code; Hue Hue default green; Note Integer optional; Late Boolean; endnewtype;
            newtype Reply choice Asked Ask; Lit Lamps; endnewtype; synonym It {sort} = {value};"
        );
        let model = load_texts(&[("a.sdl", &sheet)], &Options::default()).unwrap();
        let synonym = model.synonyms.last().unwrap();
        model.brief(&synonym.value, synonym.sort)
    }

    #[test]
    fn fields_and_codes_are_named_and_the_usual_is_left_out() {
        assert_eq!(brief("Ask", "{ Code 146, Late false }"), "{Code baoc}");
        assert_eq!(
            brief("Ask", "(. 7, red, 0, true .)"),
            "{Code 7, Hue red, Note 0, Late true}"
        );
        assert_eq!(brief("Reply", "Lit : { 0, 4 }"), "Lit: {green: 4}");
        assert_eq!(brief("Reply", "Lit : (. 0 .)"), "Lit");
        assert_eq!(brief("Octet", "146"), "146");
    }
}
