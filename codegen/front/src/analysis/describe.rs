//! Declarations in short, with the ranges and sizes that the checker has worked out.

use crate::program::*;

const MOST_LISTED: usize = 24;
const LONGEST_VALUE: usize = 200;

fn listed(parts: impl ExactSizeIterator<Item = String>, joint: &str) -> String {
    let more = (parts.len() > MOST_LISTED).then(|| "...".to_owned());
    let shown: Vec<String> = parts.take(MOST_LISTED).chain(more).collect();
    shown.join(joint)
}

/// `Name`, with its range or size if it has one.
fn sort(data: &Data, id: SortId) -> String {
    let id = data.unslotted(id);
    let name = data.describe(id);
    match data.kind(id) {
        Kind::Integer((min, max)) if (*min, *max) != INTEGER_BOUNDS && !name.contains('(') => {
            format!("{name} ({min}:{max})")
        }
        Kind::List(list) if !list.grows() => {
            format!("{name} (size {}:{})", list.min, list.capacity)
        }
        _ => name,
    }
}

fn field(data: &Data, field: &Field) -> String {
    let optional = if field.is_optional { " optional" } else { "" };
    format!("{} {}{optional}", field.name, sort(data, field.sort))
}

fn definition(data: &Data, id: SortId) -> String {
    let name = &data[id].name;
    let fields = || listed(data.fields(id).iter().map(|own| field(data, own)), ";\n  ");
    let array = |index: SortId, item: SortId| {
        format!(
            "newtype {name} Array({}, {})",
            sort(data, index),
            sort(data, item)
        )
    };
    match data.kind(id) {
        Kind::Integer((min, max)) => format!("syntype {name} = Integer constants {min}:{max}"),
        Kind::Enum(literals) => {
            let names = literals.iter().map(|own| own.name.text.clone());
            format!("newtype {name} literals {}", listed(names, ", "))
        }
        _ if let Some(sparse) = data.sparse(id) => array(sparse.index, sparse.item),
        Kind::Struct(_) => format!("newtype {name} struct\n  {}", fields()),
        Kind::Choice(_) => format!("newtype {name} choice\n  {}", fields()),
        Kind::Array { index, element } => array(*index, *element),
        Kind::Set { element, .. } => format!("newtype {name} Powerset({})", sort(data, *element)),
        Kind::List(list) => {
            let item = sort(data, list.element);
            format!(
                "newtype {name} String({item}) constants size({}:{})",
                list.min, list.capacity
            )
        }
        _ if data.plain(id) != id => format!("syntype {name} = {}", data.describe(data.plain(id))),
        _ => format!("newtype {name}"),
    }
}

fn parameter(data: &Data, name: &Named, mode: Mode, id: SortId) -> String {
    let mode = match mode {
        Mode::In => "in",
        Mode::InOut => "in/out",
        Mode::Out => "out",
    };
    format!("{mode} {name} {}", sort(data, id))
}

fn procedure(data: &Data, name: &Named, parameters: &[String], result: Option<SortId>) -> String {
    let result = result.map(|own| format!(" -> {}", sort(data, own)));
    format!(
        "procedure {name}({}){}",
        parameters.join(", "),
        result.unwrap_or_default()
    )
}

pub(super) fn signal<'s>(data: &Data, signal: &'s Signal) -> (&'s Named, String) {
    let value = |(position, id): (usize, &SortId)| match signal.value_names.get(position) {
        Some(name) => format!("{name} {}", sort(data, *id)),
        None => sort(data, *id),
    };
    let keyword = if signal.kind == SignalKind::Timer {
        "timer"
    } else {
        "signal"
    };
    let detail = match listed(signal.parameters.iter().enumerate().map(value), ", ") {
        none if none.is_empty() => format!("{keyword} {}", signal.name),
        values => format!("{keyword} {}({values})", signal.name),
    };
    (&signal.name, detail)
}

/// All but the signals.
pub(super) fn all(program: &Program) -> impl Iterator<Item = (&Named, String)> {
    let mut all = Vec::new();
    for (id, own) in program.sorts.iter().enumerate() {
        if own.origin == Origin::Internal || own.name.text.is_empty() {
            continue;
        }
        all.push((&own.name, definition(program, SortId(id))));
        match &own.kind {
            Kind::Struct(fields) | Kind::Choice(fields) => {
                all.extend(fields.iter().map(|each| (&each.name, field(program, each))));
            }
            Kind::Enum(literals) => all.extend(literals.iter().map(|each| {
                (
                    &each.name,
                    format!("{} = {} /* of {} */", each.name, each.number, own.name),
                )
            })),
            _ => {}
        }
    }
    for own in &program.synonyms {
        let is_small = program[own.sort].bytes < 4096;
        let shown = is_small.then(|| program.show(&own.value, own.sort));
        let value = shown
            .filter(|text| text.len() <= LONGEST_VALUE)
            .unwrap_or("...".into());
        all.push((
            &own.name,
            format!("synonym {} {} = {value}", own.name, sort(program, own.sort)),
        ));
    }
    for own in &program.variables {
        let detail = match own.role {
            Role::Parameter(mode) => parameter(program, &own.name, mode, own.sort),
            _ => format!("dcl {} {}", own.name, sort(program, own.sort)),
        };
        all.push((&own.name, detail));
    }
    for own in &program.procedures {
        let each = |id: &VariableId| {
            parameter(
                program,
                &program[*id].name,
                program.mode(*id),
                program[*id].sort,
            )
        };
        let parameters: Vec<String> = own.parameters.iter().map(each).collect();
        all.push((
            &own.name,
            procedure(program, &own.name, &parameters, own.result),
        ));
    }
    for own in &program.externals {
        let each = |it: &Parameter| parameter(program, &it.name, it.mode, it.sort);
        let parameters: Vec<String> = own.parameters.iter().map(each).collect();
        let detail = match (own.kind, own.result) {
            (ExternalKind::Setting, Some(id)) => {
                format!("synonym {} {} = external", own.name, sort(program, id))
            }
            _ => procedure(program, &own.name, &parameters, own.result) + " external",
        };
        all.push((&own.name, detail));
    }
    all.into_iter()
}
