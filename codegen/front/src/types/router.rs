//! Routes a signal along the declared channels or, where there are none, to the process that inputs it.

use crate::data::{ProcessId, SignalId};
use crate::ids::HashMap;
use crate::resolve::AgentId;
use crate::symbol::Symbol;
use std::collections::BTreeSet;

/// One direction of a channel. An end is an agent, or `None` for the outside.
pub(super) struct Path {
    pub from: Option<AgentId>,
    pub to: Option<AgentId>,
    /// The channel's name, then the gates at its ends.
    pub names: Vec<Symbol>,
    /// `None` for any signal.
    pub signals: Option<Vec<SignalId>>,
}

#[derive(Default)]
pub(super) struct Wiring {
    pub parent: Option<AgentId>,
    pub children: Vec<AgentId>,
    pub process: Option<ProcessId>,
    pub paths: Vec<Path>,
    /// Channels outside, and the ones inside that they continue as.
    pub connections: Vec<(Vec<Symbol>, Vec<Symbol>)>,
    /// Each gate's name and the signals that leave by it.
    pub exits: Vec<(Symbol, Vec<SignalId>)>,
    /// Only the first two of its children that take a signal matter, so the search may end there.
    pub needs_two_takers: bool,
    /// For each signal, the children that name it or hold a process that does.
    pub takers: HashMap<SignalId, BTreeSet<AgentId>>,
    /// The children that hold channels, which may lead any signal to a process.
    pub with_channels: BTreeSet<AgentId>,
}

/// Indexes, for each agent and signal, the children that could receive it.
pub(super) fn index_takers(agents: &mut [Wiring], named: &[BTreeSet<SignalId>]) {
    // A child comes after its parent.
    for child in (0..agents.len()).rev() {
        let wiring = &agents[child];
        let Some(parent) = wiring.parent else {
            continue;
        };
        let of_process = wiring.process.iter().flat_map(|process| &named[process.0]);
        let signals: Vec<SignalId> = of_process.chain(wiring.takers.keys()).copied().collect();
        let has_channels = !wiring.paths.is_empty() || !wiring.with_channels.is_empty();
        let around = &mut agents[parent.0];
        around
            .with_channels
            .extend(has_channels.then_some(AgentId(child)));
        for signal in signals {
            around
                .takers
                .entry(signal)
                .or_default()
                .insert(AgentId(child));
        }
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Way {
    /// `None` is the environment.
    pub to: Option<ProcessId>,
    /// The channels and gates on the way.
    pub by: Vec<Symbol>,
}

pub(super) struct Router<'r> {
    pub agents: &'r [Wiring],
    /// For each process, the signals that its states name.
    pub named: &'r [BTreeSet<SignalId>],
    pub signal: SignalId,
}

impl Router<'_> {
    /// The children that the signal may find a way into without a channel, in their order.
    fn takers(&self, agent: AgentId) -> impl Iterator<Item = &AgentId> {
        let wiring = &self.agents[agent.0];
        let takers = wiring.takers.get(&self.signal);
        takers
            .unwrap_or(&wiring.with_channels)
            .union(&wiring.with_channels)
    }

    fn paths(&self, agent: AgentId, from: Option<AgentId>) -> impl Iterator<Item = &Path> {
        let carries = |path: &Path| {
            path.signals
                .as_ref()
                .is_none_or(|all| all.binary_search(&self.signal).is_ok())
        };
        self.agents[agent.0]
            .paths
            .iter()
            .filter(move |path| path.from == from && carries(path))
    }

    fn connects(&self, agent: AgentId, outer: &[Symbol], inner: &[Symbol]) -> bool {
        let meets = |a: &[Symbol], b: &[Symbol]| a.iter().any(|name| b.contains(name));
        let connections = self.agents[agent.0].connections.iter();
        let mut listed = connections
            .filter(|(_, inside)| meets(inside, inner))
            .peekable();
        outer.is_empty()
            || listed.peek().is_none()
            || listed.any(|(outside, _)| meets(outside, outer))
    }

    pub fn leave(&self, agent: AgentId, by: &[Symbol]) -> Vec<Way> {
        let Some(parent) = self.agents[agent.0].parent else {
            return vec![Way {
                to: None,
                by: Vec::new(),
            }];
        };
        let around = &self.agents[parent.0];
        if around.paths.is_empty() {
            let siblings = self.takers(parent).filter(|sibling| **sibling != agent);
            let most = if around.needs_two_takers {
                2
            } else {
                usize::MAX
            };
            let inside: Vec<Way> = siblings
                .flat_map(|sibling| self.enter(*sibling, &[], false))
                .take(most)
                .collect();
            return if inside.is_empty() {
                self.leave(parent, &[])
            } else {
                inside
            };
        }
        let paths = self.paths(parent, Some(agent));
        let connected = paths.filter(|path| self.connects(agent, &path.names, by));
        connected
            .flat_map(|path| self.follow(parent, path))
            .collect()
    }

    pub fn enter(&self, agent: AgentId, by: &[Symbol], is_declared: bool) -> Vec<Way> {
        let wiring = &self.agents[agent.0];
        if let Some(process) = wiring.process
            && (is_declared || self.named[process.0].contains(&self.signal))
        {
            return vec![Way {
                to: Some(process),
                by: Vec::new(),
            }];
        }
        if wiring.paths.is_empty() {
            return match wiring.children[..] {
                [only] => self.enter(only, &[], is_declared),
                _ => self
                    .takers(agent)
                    .flat_map(|child| self.enter(*child, &[], false))
                    .collect(),
            };
        }
        let paths = self.paths(agent, None).filter(|path| path.to.is_some());
        let connected = paths.filter(|path| self.connects(agent, by, &path.names));
        connected
            .flat_map(|path| self.follow(agent, path))
            .collect()
    }

    fn follow(&self, agent: AgentId, path: &Path) -> Vec<Way> {
        let mut ways = match path.to {
            Some(to) => self.enter(to, &path.names, true),
            None => self.leave(agent, &path.names),
        };
        // Parallel channels must not multiply from block to block.
        ways.sort();
        ways.dedup_by(|later, first| {
            if first.to == later.to {
                first.by.append(&mut later.by);
            }
            first.to == later.to
        });
        for way in &mut ways {
            way.by.extend(&path.names);
            way.by.sort();
            way.by.dedup();
        }
        ways
    }
}
