//! Settles which `select`s hold.
//!
//! What one selects can change what the condition of another sees. So none is taken to hold at first,
//! and the model is read again until each condition, in the scopes that it then has, agrees.

use crate::data::Data;
use crate::ids::HashMap;
use crate::log::Log;
use crate::resolve::Resolution;
use crate::source::{Sources, Span};
use crate::syntax::{SelectKey, Selected};
use crate::{limits, types};

/// Of all readings together, unless that leaves fewer than [`FEWEST_READINGS`].
const MAX_BYTES: usize = 1 << 25;
const FEWEST_READINGS: usize = 10;

pub(crate) struct Selection {
    pub selected: Selected,
    /// What the earlier readings have taken to hold.
    tried: Vec<Selected>,
    most_readings: usize,
}

impl Selection {
    pub fn new(sources: &Sources) -> Self {
        let bytes: usize = sources.0.iter().map(|source| source.text.len()).sum();
        Self {
            selected: Selected::default(),
            tried: Vec::new(),
            most_readings: (MAX_BYTES / bytes.max(1)).clamp(FEWEST_READINGS, limits::NESTING),
        }
    }

    /// `None` if the model is to be read again. Otherwise, what there is to say of the conditions.
    pub fn revise(
        &mut self,
        keys: &HashMap<Span, SelectKey>,
        names: &Resolution<'_>,
        data: &Data,
    ) -> Option<Log> {
        let mut apart = data.clone();
        apart.log.diagnostics.clear();
        let (truths, mut log) = types::selects::decide(names, apart);
        let mut next = self.selected.clone();
        let mut changed = Vec::new();
        for (heading, truth) in truths {
            let Some(key) = keys.get(&heading) else {
                continue;
            };
            let is_new = if truth {
                next.0.insert(*key)
            } else {
                next.0.remove(key)
            };
            changed.extend(is_new.then_some(heading));
        }
        let Some(first) = changed.into_iter().min() else {
            return Some(log);
        };
        let limit = self.most_readings;
        let message = if self.tried.contains(&next) {
            "the condition of this `select` depends on its own result".to_owned()
        } else if self.tried.len() >= limit {
            format!("this `select` is past the limit of {limit} that depend on one another")
        } else {
            self.tried.push(std::mem::replace(&mut self.selected, next));
            return None;
        };
        log.diagnostics.clear();
        log.error(first, message);
        Some(log)
    }
}
