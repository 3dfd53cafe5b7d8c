//! Where each signal goes: along declared channels, and where there are none, to who inputs it.

use super::Checker;
use super::scope::{Entity, Space};
use crate::model::*;
use crate::source::Span;
use crate::syntax::{Rule, Tree};
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// One `output`, to be routed once all inputs are known.
pub(super) struct Site<'a> {
    pub node: NodeId,
    pub process: ProcessId,
    pub signal: SignalId,
    pub span: Span,
    pub via: Option<&'a Tree>,
}

/// One direction of a channel. An end is an agent, or `None` for the outside.
struct Path {
    from: Option<usize>,
    to: Option<usize>,
    /// The channel's name, then the gates at its ends.
    names: Vec<String>,
    signals: Option<BTreeSet<SignalId>>,
}

#[derive(Default)]
struct Wiring {
    parent: Option<usize>,
    children: Vec<usize>,
    process: Option<ProcessId>,
    paths: Vec<Path>,
    /// Channels outside, and the ones inside that they continue as.
    connections: Vec<(Vec<String>, Vec<String>)>,
    /// Each gate's name and the signals that leave by it.
    exits: Vec<(String, BTreeSet<SignalId>)>,
}

struct Router<'r> {
    agents: &'r [Wiring],
    named: &'r [BTreeSet<SignalId>],
    signal: SignalId,
}

/// A receiver (`None` is the environment), with the channels and gates on the way.
type Route = (Option<ProcessId>, Vec<String>);

impl Router<'_> {
    fn paths(&self, agent: usize, from: Option<usize>) -> impl Iterator<Item = &Path> {
        self.agents[agent].paths.iter().filter(move |path| {
            path.from == from && path.signals.as_ref().is_none_or(|all| all.contains(&self.signal))
        })
    }

    fn connects(&self, agent: usize, outer: &[String], inner: &[String]) -> bool {
        let meets = |a: &[String], b: &[String]| a.iter().any(|name| b.contains(name));
        let mut listed =
            self.agents[agent].connections.iter().filter(|(_, inside)| meets(inside, inner)).peekable();
        outer.is_empty() || listed.peek().is_none() || listed.any(|(outside, _)| meets(outside, outer))
    }

    fn leave(&self, agent: usize, by: &[String]) -> Vec<Route> {
        let Some(parent) = self.agents[agent].parent else { return vec![(None, Vec::new())] };
        if self.agents[parent].paths.is_empty() {
            let siblings = self.agents[parent].children.iter().filter(|sibling| **sibling != agent);
            let inside: Vec<_> = siblings.flat_map(|sibling| self.enter(*sibling, &[], false)).collect();
            return if inside.is_empty() { self.leave(parent, &[]) } else { inside };
        }
        let paths = self.paths(parent, Some(agent)).filter(|path| self.connects(agent, &path.names, by));
        paths.flat_map(|path| self.follow(parent, path)).collect()
    }

    fn enter(&self, agent: usize, by: &[String], is_declared: bool) -> Vec<Route> {
        match &self.agents[agent] {
            Wiring { process: Some(process), .. }
                if is_declared || self.named[process.0].contains(&self.signal) =>
            {
                vec![(Some(*process), Vec::new())]
            }
            Wiring { paths, children, .. } if paths.is_empty() => children
                .iter()
                .flat_map(|child| self.enter(*child, &[], is_declared && children.len() == 1))
                .collect(),
            _ => self
                .paths(agent, None)
                .filter(|path| path.to.is_some() && self.connects(agent, by, &path.names))
                .flat_map(|path| self.follow(agent, path))
                .collect(),
        }
    }

    fn follow(&self, agent: usize, path: &Path) -> Vec<Route> {
        let mut routes =
            path.to.map_or_else(|| self.leave(agent, &path.names), |to| self.enter(to, &path.names, true));
        // Parallel channels must not multiply from block to block.
        routes.sort();
        routes.dedup_by(|later, first| {
            first.0 == later.0 && {
                first.1.append(&mut later.1);
                true
            }
        });
        for (_, names) in &mut routes {
            names.extend(path.names.iter().cloned());
            names.sort();
            names.dedup();
        }
        routes
    }
}

impl Checker<'_> {
    /// The signals that a name stands for.
    pub(super) fn signal(&mut self, name: &Tree) -> Vec<SignalId> {
        match self.lookup(Space::Signal, name).or_else(|| self.lookup(Space::SignalList, name)) {
            Some(Entity::Signal(signal)) => return vec![signal],
            Some(Entity::SignalList(signals)) => return signals,
            Some(_) => {}
            None => self.report_unknown("signal", name, &[Space::Signal, Space::SignalList], Vec::new()),
        }
        Vec::new()
    }

    pub(super) fn signals(&mut self, names: &Tree) -> BTreeSet<SignalId> {
        // A channel may carry the calls of an exported procedure.
        let names: Vec<_> = names
            .all(Rule::name)
            .filter(|name| {
                self.find(Space::Signal, &name.text).is_some() || !self.calls.exported.contains(&name.key())
            })
            .collect();
        names.into_iter().flat_map(|name| self.signal(name)).collect()
    }

    fn wire(&mut self, agent: usize) -> Wiring {
        let own = &self.structure.agents[agent];
        let mut wiring = Wiring {
            parent: own.parent,
            children: own.children.clone(),
            process: own.process.map(|(id, _)| id),
            ..Wiring::default()
        };
        for tree in own.definitions.clone() {
            for path in tree.all(Rule::path) {
                let ends: Vec<_> = path.all(Rule::endpoint).collect();
                let gates = ends.iter().filter_map(|end| end.all(Rule::name).nth(1));
                let names = tree.get(Rule::name).into_iter().chain(gates).map(Tree::key).collect();
                let (from, to) =
                    (self.endpoint(ends[0], &wiring.children), self.endpoint(ends[1], &wiring.children));
                wiring.paths.push(Path {
                    from,
                    to,
                    names,
                    signals: path.get(Rule::signal_names).map(|names| self.signals(names)),
                });
            }
            if let [outer, inner] = tree.all(Rule::channel_names).collect::<Vec<_>>()[..] {
                let keys = |names: &Tree| names.all(Rule::name).map(Tree::key).collect();
                wiring.connections.push((keys(outer), keys(inner)));
                self.check_channel_names(outer, wiring.parent);
                self.check_channel_names(inner, Some(agent));
            }
            for side in
                tree.all(Rule::gate_side).chain(Some(tree).filter(|tree| tree.rule == Rule::signal_set))
            {
                let signals =
                    side.get(Rule::signal_names).map(|names| self.signals(names)).unwrap_or_default();
                match wiring.process {
                    _ if side.has(Rule::OUT) => wiring.exits.push((tree.key(), signals)),
                    Some(process) => self.model[process].inputs.extend(signals),
                    None => {}
                }
            }
        }
        wiring
    }

    fn check_channel_names(&mut self, names: &Tree, agent: Option<usize>) {
        let definitions = agent.map_or(&[][..], |agent| &self.structure.agents[agent].definitions);
        let known: Vec<_> = definitions
            .iter()
            .filter(|tree| tree.rule == Rule::channel)
            .map(|tree| tree.name().text.to_string())
            .collect();
        for name in names.all(Rule::name).filter(|name| {
            !known.is_empty() && !known.iter().any(|channel| channel.to_lowercase() == name.key())
        }) {
            self.report_unknown("channel", name, &[], known.clone());
        }
    }

    fn endpoint(&mut self, end: &Tree, children: &[usize]) -> Option<usize> {
        let (name, agents) = (end.name(), &self.structure.agents);
        match (children.iter().find(|child| agents[**child].name == name.key()), children) {
            _ if name.is("env") => None,
            (Some(child), _) => Some(*child),
            (None, [only]) => {
                self.warn(
                    name.span,
                    format!(
                        "nothing here is named `{}`, so `{}` is taken for it",
                        name.text, agents[*only].name
                    ),
                );
                Some(*only)
            }
            // An agent that is missing has been reported.
            (None, _) if self.has_errors() => None,
            (None, _) => {
                self.report_unknown(
                    "block or process",
                    name,
                    &[],
                    children.iter().map(|child| agents[*child].name.clone()).collect(),
                );
                None
            }
        }
    }

    pub(super) fn route(&mut self) {
        let named: Vec<_> = self.model.processes.iter().map(|process| process.inputs.clone()).collect();
        let errors = self.diagnostics.iter().filter(|diagnostic| !diagnostic.is_warning).count();
        let agents: Vec<_> = (0..self.structure.agents.len())
            .map(|agent| self.within(self.structure.agents[agent].scope, |checker| checker.wire(agent)))
            .collect();
        if self.diagnostics.iter().filter(|diagnostic| !diagnostic.is_warning).count() > errors {
            return;
        }
        let agent_of: HashMap<_, _> =
            agents.iter().enumerate().filter_map(|(agent, wiring)| Some((wiring.process?, agent))).collect();
        let mut links: BTreeMap<_, BTreeSet<SignalId>> = BTreeMap::new();
        for site in std::mem::take(&mut self.sites) {
            let Some(agent) = agent_of.get(&site.process) else { continue };
            let routes = Router { agents: &agents, named: &named, signal: site.signal }.leave(*agent, &[]);
            for to in self.route_site(&site, routes, &agents[*agent], &named) {
                links.entry((Some(site.process), to)).or_default().insert(site.signal);
                if let Some(to) = to {
                    self.model[to].inputs.insert(site.signal);
                }
            }
        }
        let sent = |inside: bool| {
            links
                .iter()
                .filter(move |((_, to), _)| to.is_some() || !inside)
                .flat_map(|(_, signals)| signals.clone())
                .collect::<BTreeSet<_>>()
        };
        let (sent_inside, sent) = (sent(true), sent(false));
        let has_channels = agents.iter().any(|wiring| !wiring.paths.is_empty());
        for signal in (0..self.model.signals.len()).map(SignalId) {
            let routes = Router { agents: &agents, named: &named, signal }.enter(0, &[], false);
            let mut receivers: Vec<_> = routes
                .iter()
                .filter(|(_, by)| !by.is_empty() || !sent_inside.contains(&signal))
                .filter_map(|(to, _)| *to)
                .collect();
            match self.model[signal].kind {
                SignalKind::Timer => continue,
                SignalKind::Spontaneous | SignalKind::Call => {
                    receivers = self
                        .model
                        .process_ids()
                        .filter(|process| named[process.0].contains(&signal))
                        .collect()
                }
                SignalKind::Declared if receivers.is_empty() && !has_channels && !sent.contains(&signal) => {
                    let takes_all = |process: &ProcessId| {
                        self.model.processes.len() == 1 || self.calls.with_asterisk.contains(process)
                    };
                    receivers = self.model.process_ids().filter(takes_all).collect();
                }
                SignalKind::Declared => {}
            }
            for process in receivers {
                self.model[process].inputs.insert(signal);
                self.model[process].from_environment.insert(signal);
                links.entry((None, Some(process))).or_default().insert(signal);
            }
        }
        self.model.links = links
            .into_iter()
            .map(|((from, to), signals)| Link { from, to, signals: signals.into_iter().collect() })
            .collect();
    }

    /// Settles one output, and gives all that it may reach.
    fn route_site(
        &mut self,
        site: &Site<'_>,
        mut routes: Vec<Route>,
        wiring: &Wiring,
        named: &[BTreeSet<SignalId>],
    ) -> Vec<Option<ProcessId>> {
        let (name, takes) = (self.model[site.signal].name.clone(), |process: ProcessId| {
            named[process.0].contains(&site.signal)
        });
        let is_addressed = matches!(self.model[site.node].action, Action::Output { is_addressed: true, .. });
        let address =
            self.model[site.node].args.last().filter(|_| is_addressed).map(|address| address.op.clone());
        if !wiring.exits.is_empty() && !wiring.exits.iter().any(|(_, signals)| signals.contains(&site.signal))
        {
            routes.clear();
        }
        let receivers = |routes: &[Route]| {
            let mut receivers: Vec<_> = routes.iter().map(|(to, _)| *to).collect();
            receivers.sort_by_key(|to| (!to.is_some_and(takes), *to));
            receivers.dedup();
            receivers
        };
        let usual =
            receivers(&routes).first().copied().unwrap_or(Some(site.process).filter(|own| takes(*own)));
        self.model[site.process].outputs.insert(site.signal, usual);
        for via in site.via.iter().flat_map(|via| via.all(Rule::name)) {
            let is_gate = wiring
                .exits
                .iter()
                .any(|(gate, signals)| *gate == via.key() && signals.contains(&site.signal));
            routes.retain(|(_, by)| by.contains(&via.key()) || is_gate && by.len() < 2);
            if routes.is_empty() {
                self.error(via.span, format!("no route carries `{name}` from here via `{}`", via.text));
                return Vec::new();
            }
        }
        let mut receivers = receivers(&routes);
        match address {
            Some(Op::Identity(Identity::Own)) => return vec![Some(site.process)],
            Some(Op::Const(pid)) if routes.iter().all(|(_, by)| by.is_empty()) && !routes.is_empty() => {
                return vec![Pid(pid.int() as u64).process()];
            }
            Some(Op::Const(pid)) => {
                let to = Pid(pid.int() as u64).process();
                receivers.retain(|receiver| *receiver == to);
                receivers.extend(to.filter(|to| *to == site.process).map(Some));
            }
            Some(_) if takes(site.process) => receivers.push(Some(site.process)),
            None if receivers.is_empty() && takes(site.process) => receivers.push(Some(site.process)),
            _ => {}
        }
        match (receivers.first().copied(), is_addressed) {
            (None, _) => {
                _ = self
                    .error(
                        site.span,
                        format!("no route carries `{name}` from `{}`", self.model[site.process].name),
                    )
                    .help("add it to the `with` list of each channel on its way")
            }
            (Some(_), true) => {}
            (Some(first), false) => {
                if let (Some(first), Some(Some(second))) =
                    (first, receivers.get(1).filter(|second| second.is_some_and(takes)))
                {
                    let (first, second) = (self.model[first].name.clone(), &self.model[*second].name);
                    self.warn(
                        site.span,
                        format!("both `{first}` and `{second}` input `{name}`; it goes to `{first}`"),
                    )
                    .help("choose with `to` or `via`");
                }
                if first != usual {
                    let pid = first.map_or(Pid::ENV, |process| Pid::new(process, 0));
                    self.model[site.node].action = Action::Output { signal: site.signal, is_addressed: true };
                    self.model[site.node].args.push(Expr::constant(pid.into(), SortId::PID, site.span));
                }
                receivers.truncate(1);
            }
        }
        receivers
    }
}
