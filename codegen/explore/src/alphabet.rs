//! All that the environment is tried with.

use crate::analysis::domains::Domains;
use crate::analysis::liveness::Liveness;
use crate::analysis::timing::sampled_waits;
use crate::plan::Plan;
use crate::state::instance_codec::InstanceCodec;
use sdlgen_front::model::*;
use sdlgen_front::scenario::InputPattern;
use sdlgen_sim::{Message, Settings};
use std::collections::BTreeSet;
use std::ops::Range;

/// One signal from the environment to a process, with each row of values and each sender.
pub struct Entrance {
    pub to: ProcessId,
    pub signal: SignalId,
    /// Where they stand in [`Alphabet::inputs`], the smallest values first.
    pub inputs: Range<usize>,
}

#[derive(Default)]
pub struct Alphabet {
    pub settings: Vec<Settings>,
    pub entrances: Vec<Entrance>,
    pub inputs: Vec<Message>,
    /// By external.
    pub replies: Vec<Vec<Vec<Value>>>,
    /// For where zones cannot have the time.
    pub waits: Vec<i64>,
    /// The sorts and signals of which only some values are tried.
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

impl Alphabet {
    pub fn new(model: &Model, plan: &Plan) -> Self {
        let instances = InstanceCodec::new(model, &plan.properties);
        Self::with_liveness(model, plan, &instances.liveness)
    }

    pub(crate) fn with_liveness(model: &Model, plan: &Plan, liveness: &[Liveness]) -> Self {
        let mut domains = Domains::new(model, plan.client_pids().collect());
        let mut entrances = Vec::new();
        let mut inputs = Vec::new();
        for to in model.process_ids() {
            for &signal in &model[to].from_environment {
                let is_signed = model[signal].kind != SignalKind::Spontaneous
                    && liveness[to.0].reads_sender_of(signal);
                let senders = if is_signed { plan.clients as usize } else { 1 };
                let first = inputs.len();
                for values in rows_of_input(model, plan, &mut domains, to, signal) {
                    inputs.extend(plan.client_pids().take(senders).map(|sender| Message {
                        signal,
                        values: values.clone(),
                        sender,
                    }));
                }
                let inputs = first..inputs.len();
                entrances.push(Entrance { to, signal, inputs });
            }
        }
        let uses = model.processes.iter().map(|process| &process.uses);
        let used: BTreeSet<_> = uses.flat_map(|uses| &uses.externals).copied().collect();
        let replies = |id: ExternalId| {
            let sorts = model[id].returned().filter(|_| used.contains(&id));
            domains.rows(&model[id].name.text, sorts)
        };
        let externals = (0..model.externals.len()).map(ExternalId);
        Self {
            replies: externals.map(replies).collect(),
            settings: settings(model, plan, &mut domains, &used),
            entrances,
            inputs,
            waits: sampled_waits(model),
            sampled: domains.sampled,
        }
    }

    /// Those among the values of its inputs.
    pub(crate) fn pids(&self, model: &Model) -> Vec<Pid> {
        let mut pids = Vec::new();
        for message in &self.inputs {
            for (value, sort) in message.values.iter().zip(&model[message.signal].parameters) {
                model.visit_pids(value, *sort, &mut |pid| pids.push(pid));
            }
        }
        pids
    }
}
