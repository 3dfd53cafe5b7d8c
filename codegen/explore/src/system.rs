//! What a search tries. It does not change while the search runs.

use crate::analysis::domains::Domains;
use crate::analysis::independence::Independence;
use crate::analysis::layout::Layout;
use crate::analysis::links::Links;
use crate::analysis::serials::kept_serials;
use crate::analysis::timing::sampled_waits;
use crate::analysis::watch::Watch;
use crate::plan::Plan;
use crate::state::instance_codec::InstanceCodec;
use crate::state::world_codec::WorldCodec;
use sdlgen_front::model::*;
use sdlgen_front::scenario::InputPattern;
use sdlgen_sim::{Message, Settings};
use std::collections::BTreeSet;
use std::ops::Range;

/// How a search follows time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Timing {
    Zones,
    /// Waits are sampled, since this place depends on what time it is.
    ReadsClock(sdlgen_front::source::Span),
    /// The same, since a timer runs so long that its deadline can overflow.
    NearsEnd,
    /// The same, since zones have found a path that no clock can bring about.
    TooFine,
}

/// One signal from the environment to a process, with each row of values and each sender.
pub(crate) struct Entrance {
    pub signal: SignalId,
    /// Where they stand in [`System::inputs`].
    pub inputs: Range<usize>,
}

pub(crate) struct System<'m> {
    pub model: &'m Model,
    pub plan: &'m Plan,
    pub timing: Timing,
    pub instances: InstanceCodec<'m>,
    pub worlds: WorldCodec,
    pub links: Links,
    pub independence: Independence,
    pub watch: Watch<'m>,
    /// For each process, the highest serial number that a state holds as it is. Empty for all.
    pub kept_serials: Vec<u64>,
    pub settings: Vec<Settings>,
    /// By process.
    pub entrances: Vec<Vec<Entrance>>,
    pub inputs: Vec<Message>,
    /// By external.
    pub replies: Vec<Vec<Vec<Value>>>,
    /// Empty if zones have the time.
    pub waits: Vec<i64>,
    pub sampled: BTreeSet<String>,
}

fn rows_of_input(
    model: &Model,
    plan: &Plan,
    domains: &mut Domains<'_>,
    to: ProcessId,
    signal: SignalId,
) -> Vec<Vec<Value>> {
    let name = &model[signal].name.text;
    let sorts = || model[signal].parameters.iter().copied();
    if plan.inputs.is_empty() {
        return domains.rows(name, sorts());
    }
    let is_meant = |pattern: &&InputPattern| pattern.signal == signal && pattern.to == to;
    let patterns = plan.inputs.iter().filter(is_meant);
    patterns
        .flat_map(|pattern| domains.fitting_rows(name, pattern.values.iter().zip(sorts())))
        .collect()
}

fn settings(
    model: &Model,
    plan: &Plan,
    domains: &mut Domains<'_>,
    used: &BTreeSet<ExternalId>,
) -> Vec<Settings> {
    if let Some(prelude) = &plan.from {
        return vec![prelude.script.settings.clone()];
    }
    let is_setting = |id: &ExternalId| model[*id].kind == ExternalKind::Setting;
    let synonyms: Vec<_> = used.iter().copied().filter(is_setting).collect();
    let first = model.process_ids().filter(|id| model[*id].initial > 0);
    let positions =
        |id: ProcessId| (0..model[id].parameters.len()).map(move |position| (id, position));
    let parameters: Vec<(ProcessId, usize)> = first.flat_map(positions).collect();
    let sort_of =
        |(id, position): &(ProcessId, usize)| model[model[*id].parameters[*position]].sort;
    let of_synonyms = synonyms.iter().flat_map(|id| model[*id].result);
    let sorts = of_synonyms.chain(parameters.iter().map(sort_of));
    let settings = |row: Vec<Value>| {
        let mut row = row.into_iter();
        Settings {
            synonyms: synonyms.iter().copied().zip(&mut row).collect(),
            parameters: parameters.iter().copied().zip(row).collect(),
            is_concurrent: plan.is_concurrent,
        }
    };
    domains
        .rows("the settings", sorts)
        .into_iter()
        .map(settings)
        .collect()
}

fn pids_among(model: &Model, messages: &[Message]) -> Vec<Pid> {
    let mut pids = Vec::new();
    for message in messages {
        for (value, sort) in message.values.iter().zip(&model[message.signal].parameters) {
            model.visit_pids(value, *sort, &mut |pid| pids.push(pid));
        }
    }
    pids
}

impl<'m> System<'m> {
    /// Without `may_reduce` it has every step, so that the first path to a state is a shortest.
    pub fn new(model: &'m Model, plan: &'m Plan, timing: Timing, may_reduce: bool) -> Self {
        let instances = InstanceCodec::new(model, &plan.properties);
        let layout = &instances.layout;
        let mut domains = Domains::new(model, plan.client_pids().collect());
        let mut entrances = Vec::new();
        let mut inputs = Vec::new();
        for process in model.process_ids() {
            let of_process: &mut Vec<_> = entrances.push_mut(Vec::new());
            for &signal in &model[process].from_environment {
                let is_signed = model[signal].kind != SignalKind::Spontaneous
                    && instances.liveness[process.0].reads_sender_of(signal);
                let senders = if is_signed { plan.clients as usize } else { 1 };
                let first = inputs.len();
                for values in rows_of_input(model, plan, &mut domains, process, signal) {
                    inputs.extend(plan.client_pids().take(senders).map(|sender| Message {
                        signal,
                        values: values.clone(),
                        sender,
                    }));
                }
                of_process.push(Entrance {
                    signal,
                    inputs: first..inputs.len(),
                });
            }
        }
        let uses = model.processes.iter().map(|process| &process.uses);
        let used: BTreeSet<_> = uses.flat_map(|uses| &uses.externals).copied().collect();
        let replies = |id: ExternalId| {
            let sorts = model[id].returned().filter(|_| used.contains(&id));
            domains.rows(&model[id].name.text, sorts)
        };
        let replies = (0..model.externals.len())
            .map(ExternalId)
            .map(replies)
            .collect();
        let links = Links::new(layout, &instances.liveness, plan);
        let mut kept_serials = kept_serials(model, plan, pids_among(model, &inputs));
        let numbered = model.process_ids().zip(kept_serials.clone());
        let numbered = numbered.filter(|(id, highest)| model[*id].is_created && *highest > 0);
        if kept_serials.iter().all(|highest| *highest == u64::MAX) {
            kept_serials.clear();
        }
        Self {
            model,
            plan,
            timing,
            worlds: WorldCodec {
                has_zones: timing == Timing::Zones,
                keeps_time: matches!(timing, Timing::ReadsClock(_) | Timing::NearsEnd),
                has_links: !links.is_empty(),
                counts_losses: plan.most_lost.is_some(),
                is_concurrent: plan.runs_concurrently(),
                numbered: numbered.collect(),
            },
            independence: Independence::new(layout, &links, plan, may_reduce),
            watch: Watch::new(layout, &plan.properties),
            links,
            kept_serials,
            settings: settings(model, plan, &mut domains, &used),
            entrances,
            inputs,
            replies,
            waits: match timing {
                Timing::Zones => Vec::new(),
                _ => sampled_waits(model),
            },
            sampled: domains.sampled,
            instances,
        }
    }

    #[inline]
    pub fn layout(&self) -> &Layout<'m> {
        &self.instances.layout
    }
}
