//! Finds which parts make a sort large, for diagnostics.

use super::{Data, Kind, SortId};
use crate::limits;

/// How many steps into a sort are named.
const MAX_STEPS: usize = 8;

impl Data {
    /// The largest part of a sort, with a description of the step into it.
    fn heaviest_part(&self, kind: &Kind) -> Option<(String, SortId)> {
        match kind {
            Kind::Struct(fields) | Kind::Choice(fields) => {
                let field = fields.iter().max_by_key(|field| self[field.sort].bytes)?;
                Some((format!("`{}`", field.name), field.sort))
            }
            Kind::List(list) => Some((format!("{} items", list.capacity), list.element)),
            Kind::Array { index, element } => {
                Some((format!("{} items", self.count(*index)?), *element))
            }
            _ => None,
        }
    }

    fn heaviest_path(&self, kind: &Kind) -> impl Iterator<Item = (String, SortId)> {
        let inner = |(_, part): &(String, SortId)| self.heaviest_part(self.kind(*part));
        // The depth is limited, because a sort may contain itself.
        std::iter::successors(self.heaviest_part(kind), inner).take(limits::NESTING)
    }

    /// Whether a string with the default capacity lies on the way to its largest part.
    pub(crate) fn has_open_size(&self, sort: SortId) -> bool {
        let parts = self.heaviest_path(self.kind(sort)).map(|(_, part)| part);
        let mut all = parts.chain([sort]);
        all.any(|sort| self[self.plain(sort)].is_unbounded)
    }

    pub(crate) fn why_large(&self, kind: &Kind) -> Option<String> {
        let step = |(words, part): (String, SortId)| match self[part].bytes {
            bytes @ 2048.. => format!("{words} of {} KiB", bytes >> 10),
            1 => format!("{words} of a byte"),
            bytes => format!("{words} of {bytes} bytes"),
        };
        let path = self.heaviest_path(kind);
        let steps: Vec<String> = path.take(MAX_STEPS).map(step).collect();
        let is_open = |(_, part): (String, SortId)| self[self.plain(part)].is_unbounded;
        let cure = match self.heaviest_path(kind).any(is_open) {
            _ if self.options.heap_above.is_some() => "",
            true => "; `--heap-above`, `--heap` or a lower `--string-capacity` makes it smaller",
            false => {
                "; `--heap-above` puts large strings, optional fields and alternatives on the heap"
            }
        };
        steps.first()?;
        Some(format!(
            "its largest part is {}{cure}",
            steps.join(", then ")
        ))
    }
}
