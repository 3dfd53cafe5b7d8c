//! Settles where each output goes, and what each process can be sent.

use super::context::Context;
use super::declarations::listed_signals;
use super::router::{Path, Router, Way, Wiring, index_takers};
use crate::ids::{HashMap, HashSet};
use crate::program::*;
use crate::resolve::{self, AgentId, Space};
use crate::source::Span;
use crate::symbol::Symbol;
use crate::syntax::ast::{self, Definition, Name, View};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Default)]
pub(super) struct Tables {
    /// By [`RouteId`].
    sites: Vec<Site>,
    /// The processes that have `input *` or `save *`.
    pub with_asterisk: HashSet<ProcessId>,
}

/// One `output`, to be routed once all inputs are known.
struct Site {
    process: ProcessId,
    signal: SignalId,
    span: Span,
    address: Address,
    via: Vec<(Symbol, Named)>,
}

/// `None` is the environment.
type Receiver = Option<ProcessId>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Address {
    Nothing,
    Own,
    Constant(Receiver),
    Computed,
}

pub(super) fn add_site<'t>(
    cx: &mut Context<'_, '_>,
    signal: SignalId,
    span: Span,
    to: Option<&Expr>,
    via: impl Iterator<Item = Name<'t>>,
) -> Option<RouteId> {
    let address = match to.map(|to| &to.op) {
        None => Address::Nothing,
        Some(Op::Identity(Identity::Own)) => Address::Own,
        Some(Op::Const(pid)) => Address::Constant(Pid(pid.int() as u64).process()),
        Some(_) => Address::Computed,
    };
    let process = cx.here.process?;
    let via = via
        .map(|name| (name.symbol(), Named::new(name.text(), name.span())))
        .collect();
    cx.routing.sites.push(Site {
        process,
        signal,
        span,
        address,
        via,
    });
    cx.routes.push(Route::default());
    Some(RouteId(cx.routes.len() - 1))
}

fn wire(cx: &mut Context<'_, '_>, id: AgentId) -> Wiring {
    let agent = &cx.names.agents[id.0];
    let is_real = agent.parent.is_some();
    let mut wiring = Wiring {
        parent: agent.parent,
        children: agent.children.clone(),
        process: cx.processes.get(&id).copied().filter(|_| is_real),
        ..Wiring::default()
    };
    let mut inputs = Vec::new();
    for member in &agent.members {
        match member.definition() {
            Definition::Channel(channel) => {
                wiring
                    .paths
                    .extend(channel.paths().map(|file| path(cx, channel, file)));
            }
            Definition::Connect(connect) => {
                let outer = connect.outer().map(Name::symbol).collect();
                let inner = connect.inner().map(Name::symbol).collect();
                wiring.connections.push((outer, inner));
            }
            Definition::Gate(gate) => {
                for side in gate.sides() {
                    let signals = side
                        .signals()
                        .map(|list| listed_signals(cx, list))
                        .unwrap_or_default();
                    match side.is_out() {
                        true => wiring.exits.push((gate.name().symbol(), signals)),
                        false => inputs.extend(signals),
                    }
                }
            }
            Definition::SignalSet(list) => inputs.extend(listed_signals(cx, list)),
            _ => {}
        }
    }
    if let Some(process) = wiring.process {
        cx[process].inputs.extend(inputs);
    }
    wiring
}

fn path(cx: &mut Context<'_, '_>, channel: ast::Channel<'_>, path: ast::Path<'_>) -> Path {
    let agent_at = |end: ast::Endpoint<'_>| match cx.names[cx.find(end.name(), Space::Agent)?].kind
    {
        resolve::Kind::Agent(agent) => Some(agent),
        _ => None,
    };
    let names = [channel.name(), path.from().gate(), path.to().gate()];
    Path {
        from: agent_at(path.from()),
        to: agent_at(path.to()),
        names: names.into_iter().flatten().map(Name::symbol).collect(),
        signals: path.signals().map(|list| listed_signals(cx, list)),
    }
}

struct Network {
    agents: Vec<Wiring>,
    /// For each process, the signals that its states name.
    named: Vec<BTreeSet<SignalId>>,
    links: BTreeMap<(Receiver, Receiver), BTreeSet<SignalId>>,
    /// The channels and gates that each link passes.
    passed: BTreeMap<(Receiver, Receiver), BTreeSet<Symbol>>,
}

impl Network {
    fn router(&self, signal: SignalId) -> Router<'_> {
        Router {
            agents: &self.agents,
            named: &self.named,
            signal,
        }
    }

    fn link(&mut self, program: &mut Program, from: Receiver, to: Receiver, signal: SignalId) {
        self.links.entry((from, to)).or_default().insert(signal);
        if let Some(to) = to {
            program[to].inputs.insert(signal);
        }
    }
}

pub(super) fn route(cx: &mut Context<'_, '_>) {
    let named: Vec<_> = cx
        .program
        .processes
        .iter()
        .map(|process| process.inputs.clone())
        .collect();
    let errors = cx.log.error_count();
    let mut agents = Vec::new();
    for (id, agent) in cx.names.agents.iter().enumerate() {
        agents.push(cx.at(cx.place_of(agent.scope), |cx| {
            cx.here.process = cx.processes.get(&AgentId(id)).copied();
            wire(cx, AgentId(id))
        }));
    }
    if cx.log.error_count() > errors {
        return;
    }
    // Without channels nothing is barred, and only a drawing shows all that an output may reach.
    if !cx.options.with_sheets && agents.iter().all(|wiring| wiring.paths.is_empty()) {
        for id in 0..agents.len() {
            let processes = || {
                agents[id]
                    .children
                    .iter()
                    .map(|child| agents[child.0].process)
            };
            agents[id].needs_two_takers =
                processes().all(|process| process.is_some()) && processes().is_sorted();
        }
    }
    index_takers(&mut agents, &named);
    let processes = agents
        .iter()
        .zip(0..)
        .filter_map(|(wiring, id)| Some((wiring.process?, AgentId(id))));
    let agent_of: HashMap<ProcessId, AgentId> = processes.collect();
    let mut network = Network {
        agents,
        named,
        links: BTreeMap::new(),
        passed: BTreeMap::new(),
    };
    let mut confined = Vec::new();
    let sites = std::mem::take(&mut cx.routing.sites);
    for (site, id) in sites.iter().zip((0..).map(RouteId)) {
        let Some(ways) = agent_of
            .get(&site.process)
            .and_then(|agent| ways_from(cx, &network, site, *agent))
        else {
            continue;
        };
        let receivers = settle(cx, &network, site, &ways);
        cx[id].receiver = receivers.first().copied().flatten();
        for to in &receivers {
            network.link(cx, Some(site.process), *to, site.signal);
        }
        for way in ways.iter().filter(|way| receivers.contains(&way.to)) {
            network
                .passed
                .entry((Some(site.process), way.to))
                .or_default()
                .extend(&way.by);
            let Some(to) = way.to else { continue };
            let hop = Hop {
                from: site.process,
                to,
                signal: site.signal,
            };
            cx.program.ways.push(crate::program::Way {
                span: site.span,
                hop,
                by: way.by.clone(),
            });
        }
        if site.address == Address::Computed && !are_implicit(&ways) {
            confined.push((id, site, receivers));
        }
    }
    open_to_environment(cx, &mut network);
    for (id, site, receivers) in confined {
        let takers = cx
            .process_ids()
            .filter(|process| cx[*process].inputs.contains(&site.signal));
        // The outputs of a lone process all reach its host.
        let environment = (cx.program.processes.len() > 1).then_some(None);
        let others = takers
            .filter(|process| *process != site.process)
            .map(Some)
            .chain(environment);
        cx[id].barred = others.filter(|other| !receivers.contains(other)).collect();
    }
    cx.links = links(cx, network);
}

fn links(cx: &Context<'_, '_>, network: Network) -> Vec<Link> {
    let mut spellings = HashMap::default();
    let members = cx.names.agents.iter().flat_map(|agent| &agent.members);
    for member in members.filter(|_| cx.options.with_sheets) {
        if let Definition::Channel(channel) = member.definition() {
            spellings.extend(channel.name().map(|name| (name.symbol(), name.to_string())));
        }
    }
    let link = |((from, to), signals): (_, BTreeSet<SignalId>)| {
        let passed = network.passed.get(&(from, to)).into_iter().flatten();
        Link {
            from,
            to,
            signals: signals.into_iter().collect(),
            channels: passed
                .filter_map(|symbol| spellings.get(symbol).cloned())
                .collect(),
        }
    };
    network.links.into_iter().map(link).collect()
}

/// Whether the signal goes somewhere with no channel being declared for it.
fn are_implicit(ways: &[Way]) -> bool {
    !ways.is_empty() && ways.iter().all(|way| way.by.is_empty())
}

/// Where these ways end: first at those who name the signal, in declaration order.
fn ends_of(network: &Network, ways: &[Way], signal: SignalId) -> Vec<Receiver> {
    let names_it =
        |to: Receiver| to.is_some_and(|process| network.named[process.0].contains(&signal));
    let mut ends: Vec<Receiver> = ways.iter().map(|way| way.to).collect();
    ends.sort_by_key(|to| (!names_it(*to), *to));
    ends.dedup();
    ends
}

/// The ways that an output can take. `None` if its `via` leaves none.
fn ways_from(
    cx: &mut Context<'_, '_>,
    network: &Network,
    site: &Site,
    agent: AgentId,
) -> Option<Vec<Way>> {
    let Site {
        process, signal, ..
    } = *site;
    let exits = &network.agents[agent.0].exits;
    let gates = || {
        exits
            .iter()
            .filter(|(_, signals)| signals.contains(&signal))
            .map(|(gate, _)| *gate)
    };
    let can_leave = exits.is_empty() || gates().next().is_some();
    let mut ways = if can_leave {
        network.router(signal).leave(agent, &[])
    } else {
        Vec::new()
    };
    let itself = Some(process).filter(|process| network.named[process.0].contains(&signal));
    let usual = ends_of(network, &ways, signal)
        .first()
        .copied()
        .unwrap_or(itself);
    cx[process].outputs.insert(signal, usual);
    for (symbol, via) in &site.via {
        let is_gate = gates().any(|gate| gate == *symbol);
        ways.retain(|way| way.by.contains(symbol) || is_gate && way.by.len() < 2);
        if ways.is_empty() {
            let message = format!(
                "no route carries `{}` from here via `{via}`",
                cx[signal].name
            );
            cx.error(via.span, message);
            return None;
        }
    }
    Some(ways)
}

/// All that an output may reach.
fn settle(cx: &mut Context<'_, '_>, network: &Network, site: &Site, ways: &[Way]) -> Vec<Receiver> {
    let name = cx[site.signal].name.text.clone();
    let names_it = |process: ProcessId| network.named[process.0].contains(&site.signal);
    let itself = Some(site.process);
    let mut receivers = ends_of(network, ways, site.signal);
    match site.address {
        Address::Own => return vec![itself],
        Address::Constant(to) if are_implicit(ways) || to == itself => return vec![to],
        Address::Constant(to) => receivers.retain(|receiver| *receiver == to),
        Address::Computed if names_it(site.process) => receivers.push(itself),
        Address::Nothing if receivers.is_empty() && names_it(site.process) => {
            receivers.push(itself)
        }
        _ => {}
    }
    if receivers.is_empty() {
        let message = format!("no route carries `{name}` from `{}`", cx[site.process].name);
        cx.error(site.span, message)
            .help("add it to the `with` list of each channel on its way");
    }
    if site.address == Address::Nothing {
        if let [Some(first), Some(second), ..] = receivers[..]
            && names_it(second)
        {
            let [first, second] = [first, second].map(|process| &cx[process].name);
            let message =
                format!("both `{first}` and `{second}` input `{name}`; it goes to `{first}`");
            cx.warn(site.span, message)
                .help("choose with `to` or `via`");
        }
        receivers.truncate(1);
    }
    receivers
}

/// Finds who the environment can send each signal to.
fn open_to_environment(cx: &mut Context<'_, '_>, network: &mut Network) {
    let mut sent = HashSet::<SignalId>::default();
    let mut sent_inside = HashSet::<SignalId>::default();
    for ((_, to), signals) in &network.links {
        sent.extend(signals);
        sent_inside.extend(signals.iter().filter(|_| to.is_some()));
    }
    let has_channels = network.agents.iter().any(|wiring| !wiring.paths.is_empty());
    for signal in (0..cx.signals.len()).map(SignalId) {
        let mut receivers: Vec<ProcessId> = match cx[signal].kind {
            SignalKind::Timer => continue,
            SignalKind::Spontaneous | SignalKind::Call => cx
                .process_ids()
                .filter(|process| network.named[process.0].contains(&signal))
                .collect(),
            SignalKind::Declared => {
                let ways = network
                    .router(signal)
                    .enter(AgentId(0), &[], false)
                    .into_iter();
                let open = ways.filter(|way| !way.by.is_empty() || !sent_inside.contains(&signal));
                let open: Vec<Way> = open.collect();
                for way in &open {
                    network
                        .passed
                        .entry((None, way.to))
                        .or_default()
                        .extend(&way.by);
                }
                open.iter().filter_map(|way| way.to).collect()
            }
        };
        let is_free =
            cx[signal].kind == SignalKind::Declared && !has_channels && !sent.contains(&signal);
        if receivers.is_empty() && is_free {
            let is_alone = cx.program.processes.len() == 1;
            receivers.extend(
                cx.process_ids()
                    .filter(|process| is_alone || cx.routing.with_asterisk.contains(process)),
            );
        }
        for process in receivers {
            cx[process].from_environment.insert(signal);
            network.link(cx, None, Some(process), signal);
        }
    }
}
