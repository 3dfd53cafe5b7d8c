//! What each `Host` trait asks of the program around the generated code.

use sdlgen_front::model::*;
use std::collections::BTreeSet;

#[derive(Clone, Default)]
pub struct HostNeeds {
    pub externals: BTreeSet<ExternalId>,
    pub writes: bool,
}

impl HostNeeds {
    /// For the procedures outside any process.
    pub fn of_functions(model: &Model) -> Self {
        let mut asks = Self::default();
        for node in model.reachable(model.functions.iter().map(|id| model[*id].start)) {
            asks.writes |= matches!(model[node].action, Action::Write { .. });
            for operand in &model[node].args {
                operand.visit(&mut |part| {
                    if let Op::External(external) = part.op {
                        asks.externals.insert(external);
                    }
                });
            }
        }
        asks
    }

    pub fn is_empty(&self) -> bool {
        self.externals.is_empty() && !self.writes
    }

    pub fn add(&mut self, other: &Self) {
        self.externals.extend(&other.externals);
        self.writes |= other.writes;
    }
}

/// The trait of a machine.
pub struct HostTrait {
    /// Its own methods.
    pub asks: HostNeeds,
    /// Whether it is a `SharedHost` too, which has what the procedures outside any process ask.
    pub is_shared: bool,
}

impl HostTrait {
    pub fn of(model: &Model, processes: &[Process], shared: &HostNeeds) -> Self {
        let mut asks = HostNeeds::default();
        for process in processes {
            asks.externals.extend(&process.uses.externals);
            asks.writes |= process.uses.writes;
        }
        if model.is_single() {
            asks.add(shared);
            let is_shared = false;
            return Self { asks, is_shared };
        }
        let is_shared =
            asks.writes && shared.writes || !asks.externals.is_disjoint(&shared.externals);
        asks.externals
            .retain(|external| !shared.externals.contains(external));
        asks.writes &= !shared.writes;
        Self { asks, is_shared }
    }
}

/// The trait that the procedures outside any process take.
pub fn shared_host_name(model: &Model) -> &'static str {
    match model.is_single() || model.processes.is_empty() {
        true => "Host",
        false => "SharedHost",
    }
}
