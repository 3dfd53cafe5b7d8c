//! How traces and scenarios name a process. Several blocks may each have a process of one name.

use super::{Data, ProcessId, written_name};
use crate::naming::is_same_text;
use crate::syntax::ast::{ContainerKind, Name};
use std::collections::HashMap;

#[derive(Clone, Debug, Default)]
pub struct ProcessName {
    pub text: String,
    /// The system's name, then those of the blocks around it.
    pub(crate) places: Vec<String>,
    /// `<<block Left>> `, or empty if no other process has its name.
    pub qualifier: String,
}

impl ProcessName {
    /// As a scenario has it.
    pub fn written(&self) -> String {
        format!("{}{}", self.qualifier, written_name(&self.text))
    }

    /// How many enclosing blocks the qualifier omits, or `None` if it does not match this process.
    fn left_out_of(&self, qualifier: &[(ContainerKind, Name<'_>)]) -> Option<usize> {
        let kinds = [ContainerKind::System]
            .into_iter()
            .chain(std::iter::repeat(ContainerKind::Block));
        let places: Vec<_> = kinds.zip(&self.places).collect();
        let mut outward = places.iter().rev();
        let is_place = |(kind, name): &(ContainerKind, Name<'_>),
                        place: &(ContainerKind, &String)| {
            *kind == place.0 && is_same_text(&name.text(), place.1)
        };
        let (innermost, others) = qualifier.split_last()?;
        let fits = is_place(innermost, outward.next()?)
            && others
                .iter()
                .rev()
                .all(|wanted| outward.any(|place| is_place(wanted, place)));
        fits.then(|| places.len() - qualifier.len())
    }
}

impl Data {
    pub(crate) fn qualify_namesakes(&mut self) {
        let mut counts = HashMap::<String, usize>::new();
        for name in &self.process_names {
            *counts.entry(name.text.to_lowercase()).or_default() += 1;
        }
        for name in &mut self.process_names {
            let path = match &name.places[..] {
                _ if counts[&name.text.to_lowercase()] == 1 => continue,
                [] => continue,
                [system] => vec![format!("system {}", written_name(system))],
                [_, blocks @ ..] => blocks
                    .iter()
                    .map(|place| format!("block {}", written_name(place)))
                    .collect(),
            };
            name.qualifier = format!("<<{}>> ", path.join("/"));
        }
    }

    /// Those of these processes that the name's qualifier fits best. Without one, all.
    pub(crate) fn qualified_among(
        &self,
        name: Name<'_>,
        processes: Vec<ProcessId>,
    ) -> Vec<ProcessId> {
        let Some(qualifier) = name.qualifier() else {
            return processes;
        };
        let left_out = |process: &ProcessId| self.process_names[process.0].left_out_of(&qualifier);
        let fewest = processes.iter().filter_map(left_out).min();
        let is_best = |process: &ProcessId| fewest.is_some() && left_out(process) == fewest;
        processes.into_iter().filter(is_best).collect()
    }
}
