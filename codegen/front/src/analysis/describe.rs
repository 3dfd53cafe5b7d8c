//! Declarations in short, with the ranges and sizes that the checker has worked out.

use crate::program::*;

const MAX_LISTED: usize = 24;
const LONGEST_VALUE: usize = 200;

fn listed(parts: impl ExactSizeIterator<Item = String>, joint: &str) -> String {
    let more = (parts.len() > MAX_LISTED).then(|| "...".to_owned());
    let shown: Vec<String> = parts.take(MAX_LISTED).chain(more).collect();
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
    let fields = || {
        listed(
            data.fields(id).iter().map(|member| field(data, member)),
            ";\n  ",
        )
    };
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
            let names = literals.iter().map(|literal| literal.name.text.clone());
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
    let result = result.map(|id| format!(" -> {}", sort(data, id)));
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
    for (id, sort) in program.sorts.iter().enumerate() {
        if sort.origin == Origin::Internal || sort.name.text.is_empty() {
            continue;
        }
        all.push((&sort.name, definition(program, SortId(id))));
        match &sort.kind {
            Kind::Struct(fields) | Kind::Choice(fields) => {
                all.extend(
                    fields
                        .iter()
                        .map(|member| (&member.name, field(program, member))),
                );
            }
            Kind::Enum(literals) => all.extend(literals.iter().map(|literal| {
                (
                    &literal.name,
                    format!(
                        "{} = {} /* of {} */",
                        literal.name, literal.number, sort.name
                    ),
                )
            })),
            _ => {}
        }
    }
    for synonym in &program.synonyms {
        let is_small = program[synonym.sort].bytes < 4096;
        let shown = is_small.then(|| program.show(&synonym.value, synonym.sort));
        let value = shown
            .filter(|text| text.len() <= LONGEST_VALUE)
            .unwrap_or("...".into());
        all.push((
            &synonym.name,
            format!(
                "synonym {} {} = {value}",
                synonym.name,
                sort(program, synonym.sort)
            ),
        ));
    }
    for variable in &program.variables {
        let detail = match variable.role {
            Role::Parameter(mode) => parameter(program, &variable.name, mode, variable.sort),
            _ => format!("dcl {} {}", variable.name, sort(program, variable.sort)),
        };
        all.push((&variable.name, detail));
    }
    for declared in &program.procedures {
        let described = |id: &VariableId| {
            parameter(
                program,
                &program[*id].name,
                program.mode(*id),
                program[*id].sort,
            )
        };
        let parameters: Vec<String> = declared.parameters.iter().map(described).collect();
        all.push((
            &declared.name,
            procedure(program, &declared.name, &parameters, declared.result),
        ));
    }
    for external in &program.externals {
        let described =
            |formal: &Parameter| parameter(program, &formal.name, formal.mode, formal.sort);
        let parameters: Vec<String> = external.parameters.iter().map(described).collect();
        let detail = match (external.kind, external.result) {
            (ExternalKind::Setting, Some(id)) => {
                format!("synonym {} {} = external", external.name, sort(program, id))
            }
            _ => procedure(program, &external.name, &parameters, external.result) + " external",
        };
        all.push((&external.name, detail));
    }
    all.into_iter()
}
