//! The processes and instances that a line names: `P`, `<<block Left>> P` and `P(2)`.

use super::lines::{choose_named, fail};
use crate::program::*;
use crate::source::Span;
use crate::syntax::ast::scenario::Instance;
use crate::syntax::ast::{Name, View};
use crate::types::Context;

/// A process or one of its instances, as it was written.
#[derive(Clone, Copy)]
pub(super) struct Address<'t> {
    pub process: Name<'t>,
    /// The digits of its serial number.
    pub serial: Option<&'t str>,
    pub span: Span,
}

impl<'t> From<Instance<'t>> for Address<'t> {
    fn from(instance: Instance<'t>) -> Self {
        Self {
            process: instance.process(),
            serial: instance.serial(),
            span: instance.span(),
        }
    }
}

/// Those of the candidates that it can mean. Serial number 0 stands for the process as a whole.
pub(super) fn among(
    cx: &mut Context<'_, '_>,
    program: &Program,
    written: Address<'_>,
    noun: &str,
    candidates: impl Iterator<Item = ProcessId>,
) -> Option<Vec<Pid>> {
    let name = written.process;
    let named = choose_named(cx, noun, name, candidates.map(|id| (&program[id].name, id)))?;
    let found = program.qualified_among(name, named.clone());
    if found.is_empty() {
        cx.error(
            written.span,
            format!("the model has no {noun} `{name}` in the scope that this qualifier names"),
        )
        .help(choices(program, &named));
        return None;
    }
    let has_instance = |serial: &u64| {
        let can_be_born =
            |id: &ProcessId| program[*id].is_created || *serial <= program[*id].initial as u64;
        *serial <= Pid(u64::MAX).serial() && found.iter().any(can_be_born)
    };
    let digits = written.serial.unwrap_or("0");
    let Some(serial) = digits.parse().ok().filter(has_instance) else {
        return fail(
            cx,
            written.span,
            format!("`{name}` never has an instance {digits}"),
        );
    };
    Some(found.into_iter().map(|id| Pid::new(id, serial)).collect())
}

pub(super) fn instances(
    cx: &mut Context<'_, '_>,
    program: &Program,
    written: Instance<'_>,
) -> Option<Vec<Pid>> {
    among(
        cx,
        program,
        written.into(),
        "process",
        program.process_ids(),
    )
}

/// For a line that is about just one process.
pub(super) fn one(
    cx: &mut Context<'_, '_>,
    program: &Program,
    written: Address<'_>,
) -> Option<Pid> {
    let found = among(cx, program, written, "process", program.process_ids())?;
    if let [only] = found[..] {
        return Some(only);
    }
    let name = written.process;
    let ids: Vec<ProcessId> = found.iter().filter_map(|pid| pid.process()).collect();
    cx.error(name.span(), format!("several processes are named `{name}`"))
        .help(choices(program, &ids));
    None
}

/// For a line that is about all instances alike.
pub(super) fn whole(
    cx: &mut Context<'_, '_>,
    program: &Program,
    written: Instance<'_>,
) -> Option<Vec<ProcessId>> {
    let found = instances(cx, program, written)?;
    let processes: Vec<ProcessId> = found.iter().filter_map(|pid| pid.process()).collect();
    let has_several = |id: &ProcessId| program.has_several(*id);
    if written.serial().is_some() && processes.iter().any(has_several) {
        let message = "this line is about all instances of a process, so it takes no serial number";
        return fail(cx, written.span(), message);
    }
    Some(processes)
}

/// A help that lists them.
pub(super) fn choices(program: &Program, processes: &[ProcessId]) -> String {
    let written = |id: &ProcessId| format!("`{}`", program.process_names[id.0].written());
    let names: Vec<String> = processes.iter().take(8).map(written).collect();
    format!("name one of these: {}", names.join(", "))
}
