//! The links between processes: one for each sender, receiver and route.

use super::layout::Layout;
use super::liveness::Liveness;
use crate::plan::Plan;
use crate::routes::{Delay, Effect, RouteEnds};
use hashbrown::HashMap;
use sdlgen_front::model::*;
use sdlgen_front::program::Way;
use std::collections::BTreeSet;
use std::ops::Index;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct LinkId(pub u32);

/// Each pair of instances of its processes has one of its own.
#[derive(Clone, Debug)]
pub(crate) struct Link {
    pub course: RouteEnds,
    pub can_lose: bool,
    pub can_duplicate: bool,
    pub can_reorder: bool,
    pub delay: Option<Delay>,
    /// Some `output` can address its receiver.
    pub is_used: bool,
}

impl Link {
    fn new(course: RouteEnds, plan: &Plan) -> Self {
        let mut link = Self {
            course,
            can_lose: false,
            can_duplicate: false,
            can_reorder: false,
            delay: None,
            is_used: false,
        };
        for impairment in &plan.impairments {
            match impairment.effect {
                _ if !impairment.applies_to(&link.course) => {}
                Effect::Lose => link.can_lose = true,
                Effect::Duplicate => link.can_duplicate = true,
                Effect::Reorder => link.can_reorder = true,
                Effect::Delay(delay) => link.delay = Some(delay),
            }
        }
        // A generated system delivers in order whatever is not held back.
        if link.can_reorder && !plan.runs_concurrently() {
            link.delay.get_or_insert(Delay::ANY);
        }
        link
    }

    /// It delivers as the generated system does.
    fn is_plain(&self) -> bool {
        !self.can_lose && !self.can_duplicate && self.delay.is_none()
    }
}

/// The links that one `output` can take to one receiver.
struct Exit {
    from: ProcessId,
    to: ProcessId,
    is_loop: bool,
    links: Vec<LinkId>,
}

/// An `output` that a process can run.
struct Site {
    process: ProcessId,
    node: NodeId,
    signal: SignalId,
    /// Those that take its signal, and that its routes lead to.
    takers: Vec<ProcessId>,
}

#[derive(Default)]
pub(crate) struct Links {
    all: Vec<Link>,
    /// By node.
    exits: Vec<Vec<Exit>>,
    /// By signal, whether some link can lose, hold or duplicate it.
    is_impaired: Vec<bool>,
}

fn sites(layout: &Layout<'_>) -> Vec<Site> {
    let model = layout.model;
    let mut sites = Vec::new();
    for process in model.process_ids().filter(|_| !layout.is_single) {
        for node in layout.nodes_of(process) {
            let Action::Output {
                signal,
                is_addressed,
                ref barred,
            } = model[node].action
            else {
                continue;
            };
            let usual = model[process].outputs.get(&signal).copied().flatten();
            let can_take = |taker: &ProcessId| {
                (is_addressed || usual == Some(*taker))
                    && model[*taker].inputs.contains(&signal)
                    && !barred.contains(&Some(*taker))
            };
            sites.push(Site {
                process,
                node,
                signal,
                takers: model.process_ids().filter(can_take).collect(),
            });
        }
    }
    sites
}

impl Site {
    fn address<'m>(&self, model: &'m Model) -> Option<&'m Expr> {
        let node = &model[self.node];
        let is_addressed = matches!(
            node.action,
            Action::Output {
                is_addressed: true,
                ..
            }
        );
        node.args.last().filter(|_| is_addressed)
    }

    /// `senders` are those that `sender` can be in its process.
    fn can_address(&self, model: &Model, taker: ProcessId, senders: &BTreeSet<ProcessId>) -> bool {
        let Some(address) = self.address(model) else {
            return true;
        };
        match (&address.op, model.constant(address)) {
            (_, Some(pid)) => Pid(pid.int() as u64).process() == Some(taker),
            (Op::Identity(Identity::Own), _) => taker == self.process,
            (Op::Identity(Identity::Sender), _) => senders.contains(&taker),
            (Op::Identity(Identity::Parent), _) => {
                model[taker].uses.creates.contains(&self.process)
            }
            (Op::Identity(Identity::Offspring), _) => {
                model[self.process].uses.creates.contains(&taker)
            }
            _ => true,
        }
    }
}

/// For each process, those whose instances its `sender` can be where it is read.
fn possible_senders(
    model: &Model,
    sites: &[Site],
    liveness: &[Liveness],
) -> Vec<BTreeSet<ProcessId>> {
    let is_own_sender = |id: ProcessId| {
        let is_inner = |signal: &SignalId| {
            matches!(
                model[*signal].kind,
                SignalKind::Timer | SignalKind::Spontaneous
            ) && liveness[id.0].reads_sender_of(*signal)
        };
        let is_continuous = |rule: &Rule| matches!(rule.trigger, Trigger::Continuous { .. });
        model[id].inputs.iter().any(is_inner) || model[id].rules.iter().any(is_continuous)
    };
    let itself = |id: ProcessId| BTreeSet::from_iter(is_own_sender(id).then_some(id));
    let mut senders: Vec<_> = model.process_ids().map(itself).collect();
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for site in sites {
            for &taker in &site.takers {
                if liveness[taker.0].reads_sender_of(site.signal)
                    && site.can_address(model, taker, &senders[site.process.0])
                {
                    has_grown |= senders[taker.0].insert(site.process);
                }
            }
        }
    }
    senders
}

impl Links {
    pub fn new(layout: &Layout<'_>, liveness: &[Liveness], plan: &Plan) -> Self {
        let model = layout.model;
        let mut links = Self::default();
        if plan.impairments.is_empty() && plan.from.is_none() && !plan.runs_concurrently() {
            return links;
        }
        links.is_impaired = vec![false; model.signals.len()];
        links.exits.resize_with(model.nodes.len(), Vec::new);
        let mut ways = HashMap::<_, Vec<&Way>>::new();
        for way in &model.program.ways {
            let key = (way.hop.from, way.hop.to, way.hop.signal);
            ways.entry(key).or_default().push(way);
        }
        let sites = sites(layout);
        let senders = possible_senders(model, &sites, liveness);
        let mut numbers = HashMap::new();
        for site in &sites {
            let from = site.process;
            for &to in &site.takers {
                let is_used = site.can_address(model, to, &senders[from.0]);
                let of_hop = ways.get(&(from, to, site.signal)).into_iter().flatten();
                let of_site = of_hop.filter(|way| model[site.node].span.holds(way.span));
                let mut routes: Vec<_> = of_site.map(|way| way.by.clone()).collect();
                routes.extend(routes.is_empty().then(Vec::new));
                let to_another = (from != to || model.program.has_several(to)).then_some(false);
                for is_loop in to_another.into_iter().chain((from == to).then_some(true)) {
                    let mut exit = Exit {
                        from,
                        to,
                        is_loop,
                        links: Vec::new(),
                    };
                    for by in routes.iter().cloned() {
                        let course = RouteEnds {
                            from,
                            to,
                            by,
                            is_loop,
                        };
                        let id = *numbers.entry(course.clone()).or_insert_with(|| {
                            links.all.push(Link::new(course, plan));
                            LinkId(links.all.len() as u32 - 1)
                        });
                        links.all[id.0 as usize].is_used |= is_used;
                        links.is_impaired[site.signal.0] |= !links[id].is_plain();
                        links.add_to(&mut exit, id, plan);
                    }
                    links.exits[site.node.0].push(exit);
                }
            }
        }
        links
    }

    /// In a generated system, one plain link is as good as another.
    fn add_to(&self, exit: &mut Exit, id: LinkId, plan: &Plan) {
        let is_alike = |known: &LinkId| {
            *known == id
                || self[*known].is_plain() && self[id].is_plain() && !plan.runs_concurrently()
        };
        if !exit.links.iter().any(is_alike) {
            exit.links.push(id);
        }
    }

    /// Without any, each signal arrives as in the generated system.
    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    #[inline]
    pub fn can_impair(&self, signal: SignalId) -> bool {
        self.is_impaired[signal.0]
    }

    pub fn used(&self) -> impl Iterator<Item = (LinkId, &Link)> {
        let all = (0..).map(LinkId).zip(&self.all);
        all.filter(|(_, link)| link.is_used)
    }

    /// Those that an `output` can take from one instance to another.
    #[inline]
    pub fn between(&self, node: NodeId, from: Pid, to: Pid) -> &[LinkId] {
        let fits = |exit: &&Exit| {
            Some(exit.to) == to.process()
                && Some(exit.from) == from.process()
                && exit.is_loop == (from == to)
        };
        let exit = self.exits[node.0].iter().find(fits);
        exit.map_or(&[], |exit| &exit.links)
    }

    /// Those that an `output` of a process can take.
    pub fn of_output(&self, node: NodeId, process: ProcessId) -> impl Iterator<Item = LinkId> {
        let exits = self.exits.get(node.0).into_iter().flatten();
        let of_process = exits.filter(move |exit| exit.from == process);
        of_process.flat_map(|exit| &exit.links).copied()
    }
}

impl Index<LinkId> for Links {
    type Output = Link;

    fn index(&self, id: LinkId) -> &Link {
        &self.all[id.0 as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_answer_to_sender_goes_only_to_those_who_ask() {
        let text = "signal Go, Ask, Answer;
            process Asker; start; nextstate S; state S; input Go; output Ask; nextstate -;
              input Answer; nextstate -; endprocess;
            process Server; start; nextstate S; state S; input Ask; output Answer to sender; nextstate -; endprocess;
            process Idler; start; nextstate S; state S; input Answer; nextstate -; endprocess;";
        let model = sdlgen_front::load_texts(&[("a.sdl", text)], &Default::default()).unwrap();
        let plan = Plan {
            is_concurrent: true,
            ..Plan::default()
        };
        let layout = Layout::new(&model, &plan.properties);
        let liveness: Vec<_> = model
            .process_ids()
            .map(|id| Liveness::new(&layout, id))
            .collect();
        let links = Links::new(&layout, &liveness, &plan);
        let ends = links
            .used()
            .map(|(_, link)| (link.course.from.0, link.course.to.0));
        assert_eq!(ends.collect::<Vec<_>>(), [(0, 1), (1, 0)]);
    }
}
