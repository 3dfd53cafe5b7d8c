//! Which steps can change what others do, as far as the sheets tell: the ground for partial-order reduction.
//!
//! The step of one instance is independent of another's, unless it can run that one too, create it, or
//! give it a signal that it could take next.

use super::layout::Layout;
use super::links::{Link, LinkId, Links};
use crate::plan::Plan;
use crate::routes::Delay;
use sdlgen_front::graph::components;
use sdlgen_front::model::*;

/// A link into a process.
pub(crate) struct IncomingLink {
    pub link: LinkId,
    pub from: ProcessId,
    /// For each state of the sender, whether it can ever use the link again.
    pub is_open: Vec<bool>,
}

pub(crate) struct Party {
    /// The processes whose instances count as one with its own share this number.
    pub group: usize,
    /// Its instances are independent of each other too.
    pub is_apart: bool,
    /// A step of its group can change a condition.
    pub is_visible: bool,
    /// A step of its group can set a timer, or keep time from passing.
    pub is_timed: bool,
    pub inlets: Vec<IncomingLink>,
}

pub(crate) struct Independence {
    /// A generated system holds each signal that it could also pass on at once.
    pub always_holds: bool,
    /// By process. Empty if nothing can be left out.
    pub parties: Vec<Party>,
    pub has_timers: bool,
}

fn is_set_ahead(model: &Model, deadline: &Expr) -> bool {
    let is_positive = |duration: &Expr| {
        model
            .constant(duration)
            .is_some_and(|value| value.int() > 0)
    };
    matches!((&deadline.op, &deadline.args[..]), (Op::Add, [now, duration]) if now.op == Op::Now && is_positive(duration))
}

/// Whether holding some signals and releasing them at once has the same effect as passing them on.
///
/// It has, unless a process can tell that one is in flight, or something else is that it could overtake.
fn is_passing_needless(model: &Model, links: &Links, plan: &Plan) -> bool {
    let sees_queue =
        |rule: &Rule| rule.is_priority() || matches!(rule.trigger, Trigger::Continuous { .. });
    let is_plain = |process: &Process| !process.is_created && !process.rules.iter().any(sees_queue);
    let is_late = |node: &Node| {
        !matches!(node.action, Action::SetTimer(_)) || is_set_ahead(model, &node.args[0])
    };
    !plan.runs_concurrently()
        && !plan.loses_when_full
        && links
            .used()
            .all(|(_, link)| link.delay.is_some_and(|delay| delay.min == 0))
        && model.processes.iter().all(is_plain)
        && model.nodes.iter().all(is_late)
}

/// For each state of a process, the links that it can use from there on.
fn links_ahead(layout: &Layout<'_>, links: &Links, id: ProcessId) -> Vec<Vec<LinkId>> {
    let count = layout.state_count(id);
    let mut used = vec![Vec::new(); count];
    let mut successors = vec![Vec::new(); count];
    for rule in &layout.model[id].rules {
        let nodes = layout.nodes_from(rule.entry());
        let entered = layout.states_entered(id, &nodes);
        for state in rule.states.iter() {
            used[state].extend(nodes.iter().flat_map(|node| links.of_output(*node, id)));
            successors[state].extend(&entered);
        }
    }
    for component in components(count, |state| successors[state].clone()) {
        let later = component.iter().flat_map(|state| &successors[*state]);
        let reached = component.iter().chain(later);
        let mut all: Vec<LinkId> = reached.flat_map(|state| &used[*state]).copied().collect();
        all.sort();
        all.dedup();
        for state in component {
            used[state].clone_from(&all);
        }
    }
    used
}

impl Independence {
    /// Without `may_reduce`, nothing is left out.
    pub fn new(layout: &Layout<'_>, links: &Links, plan: &Plan, may_reduce: bool) -> Self {
        let model = layout.model;
        let may_reduce = may_reduce && !links.is_empty();
        let is_bounded = |link: &Link| link.delay.is_some_and(|delay| delay != Delay::ANY);
        let shares_count = plan.loses_when_full || plan.most_lost.is_some();
        let mut found = Self {
            always_holds: may_reduce && is_passing_needless(model, links, plan),
            parties: Vec::new(),
            has_timers: model
                .processes
                .iter()
                .any(|process| !process.timers.is_empty()),
        };
        let has_bounds = links.used().any(|(_, link)| is_bounded(link));
        // Fairness depends on the order of all steps.
        if may_reduce && !shares_count && !has_bounds && plan.properties.leads_to.is_empty() {
            found.parties = found.find_parties(layout, links, plan);
        }
        found
    }

    fn find_parties(&self, layout: &Layout<'_>, links: &Links, plan: &Plan) -> Vec<Party> {
        let model = layout.model;
        let is_concurrent = plan.runs_concurrently();
        // Which instance is the oldest can change.
        let has_turnover = |id: ProcessId| {
            model[id].is_created || model.program.has_several(id) && model[id].stopped.is_some()
        };
        let mut bound_to = vec![Vec::new(); model.processes.len()];
        let mut bind = |first: ProcessId, second: ProcessId| {
            bound_to[first.0].push(second.0);
            bound_to[second.0].push(first.0);
        };
        for (_, link) in links.used() {
            let can_pass = !is_concurrent && !self.always_holds;
            if can_pass || has_turnover(link.course.to) {
                bind(link.course.from, link.course.to);
            }
        }
        for id in model.process_ids() {
            model[id]
                .uses
                .creates
                .iter()
                .for_each(|created| bind(id, *created));
        }
        let groups = components(bound_to.len(), |process| bound_to[process].clone());
        let mut group_of = vec![0; bound_to.len()];
        for (number, group) in groups.iter().enumerate() {
            group.iter().for_each(|process| group_of[*process] = number);
        }
        let probes = plan
            .properties
            .conditions()
            .flat_map(|condition| &condition.probes);
        let watched = probes.filter_map(|probe| probe.instance().process());
        let visible: Vec<usize> = watched.map(|process| group_of[process.0]).collect();
        let party = |id: ProcessId| Party {
            group: group_of[id.0],
            is_apart: bound_to[id.0].is_empty() && !has_turnover(id),
            is_visible: visible.contains(&group_of[id.0]),
            is_timed: groups[group_of[id.0]]
                .iter()
                .any(|member| !model.processes[*member].timers.is_empty()),
            inlets: Vec::new(),
        };
        let mut parties: Vec<Party> = model.process_ids().map(party).collect();
        let ahead: Vec<_> = model
            .process_ids()
            .map(|id| links_ahead(layout, links, id))
            .collect();
        for (id, link) in links.used() {
            let from = link.course.from;
            let is_open = ahead[from.0].iter().map(|links| links.contains(&id));
            parties[link.course.to.0].inlets.push(IncomingLink {
                link: id,
                from,
                is_open: is_open.collect(),
            });
            if is_concurrent && link.delay.is_none() {
                // What it sends keeps time from passing.
                let group = group_of[from.0];
                groups[group]
                    .iter()
                    .for_each(|member| parties[*member].is_timed = true);
            }
        }
        if groups.len() == 1 && !parties[0].is_apart {
            parties.clear();
        }
        parties
    }
}
