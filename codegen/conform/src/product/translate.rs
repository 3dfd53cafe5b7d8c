//! Values of one model as values of another. Literals, fields and alternatives match by name.

use sdlgen_front::program::*;
use std::cmp::Ordering;
use std::mem::discriminant;

/// From the first model to the second.
#[derive(Clone, Copy)]
pub struct Translation<'d>(pub &'d Data, pub &'d Data);

/// The field of this name. One that was renamed has kept its position.
fn twin(position: usize, fields: &[Field], others: &[Field]) -> Option<usize> {
    let namesake = |field: &Field, among: &[Field]| {
        among
            .iter()
            .position(|candidate| candidate.name.is(&field.name.text))
    };
    let is_renamed =
        || fields.len() == others.len() && namesake(&others[position], fields).is_none();
    namesake(&fields[position], others).or_else(|| is_renamed().then_some(position))
}

/// What a field has where it is left out.
fn unstated(field: &Field) -> Option<Value> {
    let absent = field.is_optional.then_some(Value::Absent);
    field.default.clone().or(absent)
}

impl Translation<'_> {
    pub fn row(
        self,
        values: &[Value],
        from: impl Iterator<Item = SortId>,
        mut to: impl Iterator<Item = SortId>,
    ) -> Option<Vec<Value>> {
        let translated = |(value, from): (&Value, SortId)| self.value(value, from, to.next()?);
        let row = values
            .iter()
            .zip(from)
            .map(translated)
            .collect::<Option<_>>()?;
        to.next().is_none().then_some(row)
    }

    pub fn signal(self, values: &[Value], from: SignalId, to: SignalId) -> Option<Vec<Value>> {
        let from = self.0[from].parameters.iter().copied();
        self.row(values, from, self.1[to].parameters.iter().copied())
    }

    /// `None` if the other sort has no such value.
    pub fn value(self, value: &Value, from: SortId, to: SortId) -> Option<Value> {
        let Self(source, target) = self;
        let translated = match (source.kind(from), target.kind(to)) {
            (Kind::Enum(literals), Kind::Enum(others)) => {
                let name = &literals.get(value.int() as usize)?.name.text;
                Value::Int(others.iter().position(|other| other.name.is(name))? as i128)
            }
            (Kind::Pid, Kind::Pid) => self.pid(Pid(value.int() as u64))?.into(),
            (Kind::Struct(fields), Kind::Struct(others)) => self.fields(value, fields, others)?,
            (Kind::Choice(fields), Kind::Choice(others))
                if let Value::Choice(which, held) = value =>
            {
                let other = others
                    .iter()
                    .position(|field| field.name.is(&fields[*which].name.text))?;
                let held = self.value(held, fields[*which].sort, others[other].sort)?;
                Value::Choice(other, held.into())
            }
            (one, other) if discriminant(one) != discriminant(other) => return None,
            _ if source.element(from).is_some() => self.items(value, from, to)?,
            _ => value.clone(),
        };
        // A string that was never set can be shorter than its sort allows.
        let is_unset = translated == target[to].initial;
        let is_valid = is_unset || target.convert(&translated, to, to).is_ok();
        is_valid.then_some(translated)
    }

    /// A process that was renamed has kept its position.
    fn pid(self, pid: Pid) -> Option<Pid> {
        let Some(process) = pid.process() else {
            return Some(pid);
        };
        let name = self.0.process_names.get(process.0)?.written();
        let mut others = self.1.process_names.iter();
        let namesake = others.position(|other| other.written().eq_ignore_ascii_case(&name));
        Some(Pid::new(namesake.map_or(process, ProcessId), pid.serial()))
    }

    fn fields(self, value: &Value, fields: &[Field], others: &[Field]) -> Option<Value> {
        let mut parts = Vec::from_iter(others.iter().map(unstated));
        for (position, part) in value.items().iter().enumerate() {
            let field = &fields[position];
            match twin(position, fields, others) {
                Some(other) if *part != Value::Absent => {
                    parts[other] = Some(self.value(part, field.sort, others[other].sort)?);
                }
                _ if *part == Value::Absent || unstated(field).as_ref() == Some(part) => {}
                _ => return None,
            }
        }
        parts.into_iter().collect()
    }

    fn items(self, value: &Value, from: SortId, to: SortId) -> Option<Value> {
        let Self(source, target) = self;
        let elements = source.element(from).zip(target.element(to))?;
        let item = |item: &Value| self.value(item, elements.0, elements.1);
        let mut items: Vec<Value> = value.items().iter().map(item).collect::<Option<_>>()?;
        match (source.kind(from), target.kind(to)) {
            (Kind::Array { index, .. }, Kind::Array { index: other, .. }) => {
                let (first, _) = source.bounds(*index)?;
                let mut placed = vec![None; target.capacity(to)];
                for (at, item) in (first..).zip(items) {
                    let at = self.value(&Value::Int(at), *index, *other)?;
                    placed[target.offset(to, &at).ok()?] = Some(item);
                }
                return placed.into_iter().collect();
            }
            (Kind::Set { .. }, _) => {
                items.sort_by(|one, other| one.partial_cmp(other).unwrap_or(Ordering::Equal));
            }
            _ => {}
        }
        Some(Value::from_iter(items))
    }
}
