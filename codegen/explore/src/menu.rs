//! What a search tries. It does not change while the search runs.

use crate::codec::Codec;
use crate::domains::Domains;
use crate::plan::Plan;
use crate::stepper::Stepper;
use crate::timing::sampled_waits;
use sdlgen_front::model::*;
use sdlgen_front::scenario::InputPattern;
use sdlgen_sim::{Message, Settings};
use std::collections::BTreeSet;
use std::ops::Range;

/// One signal from the environment to one process, with each row of values.
pub(crate) struct Sends {
    pub process: ProcessId,
    pub signal: SignalId,
    /// Where they stand in [`Menu::inputs`].
    pub inputs: Range<usize>,
}

pub(crate) struct Menu<'m> {
    pub model: &'m Model,
    pub plan: &'m Plan,
    pub codec: Codec<'m>,
    pub settings: Vec<Settings>,
    pub sends: Vec<Sends>,
    pub inputs: Vec<(ProcessId, Message)>,
    /// By external.
    pub replies: Vec<Vec<Vec<Value>>>,
    /// `None` if zones have the time.
    pub waits: Option<Vec<i64>>,
    pub sampled: BTreeSet<String>,
}

fn messages(
    model: &Model,
    plan: &Plan,
    domains: &mut Domains<'_>,
    process: ProcessId,
    signal: SignalId,
) -> impl Iterator<Item = Message> + use<> {
    let name = &model[signal].name.text;
    let sorts = || model[signal].parameters.iter().copied();
    let mut rows = match plan.inputs.is_empty() {
        true => domains.rows(name, sorts()),
        false => Vec::new(),
    };
    let is_meant = |own: &&InputPattern| own.signal == signal && own.to == process;
    for input in plan.inputs.iter().filter(is_meant) {
        rows.extend(domains.fitting_rows(name, input.values.iter().zip(sorts())));
    }
    rows.into_iter().map(move |values| Message {
        signal,
        values,
        sender: Pid::ENV,
    })
}

impl<'m> Menu<'m> {
    pub fn new(model: &'m Model, plan: &'m Plan, is_exact: bool) -> Self {
        let mut domains = Domains::new(model);
        let mut sends = Vec::new();
        let mut inputs = Vec::new();
        for process in model.process_ids() {
            for &signal in &model[process].from_environment {
                let first = inputs.len();
                let messages = messages(model, plan, &mut domains, process, signal);
                inputs.extend(messages.map(|own| (process, own)));
                sends.push(Sends {
                    process,
                    signal,
                    inputs: first..inputs.len(),
                });
            }
        }
        let used: BTreeSet<_> = model
            .processes
            .iter()
            .flat_map(|process| &process.uses.externals)
            .copied()
            .collect();
        let replies = (0..model.externals.len())
            .map(ExternalId)
            .map(|id| {
                domains.rows(
                    &model[id].name.text,
                    model[id].returned().filter(|_| used.contains(&id)),
                )
            })
            .collect();
        let synonyms: Vec<_> = used
            .into_iter()
            .filter(|id| model[*id].kind == ExternalKind::Setting)
            .collect();
        let first = model.process_ids().filter(|id| model[*id].initial > 0);
        let positions =
            |id: ProcessId| (0..model[id].parameters.len()).map(move |position| (id, position));
        let parameters: Vec<(ProcessId, usize)> = first.flat_map(positions).collect();
        let sort_of =
            |(id, position): &(ProcessId, usize)| model[model[*id].parameters[*position]].sort;
        let sorts = synonyms
            .iter()
            .flat_map(|id| model[*id].result)
            .chain(parameters.iter().map(sort_of));
        let rows = match plan.from {
            Some(_) => Vec::new(),
            None => domains.rows("the settings", sorts),
        };
        let given = plan.from.iter().map(|own| own.script.settings.clone());
        let settings = rows.into_iter().map(|row| {
            let mut row = row.into_iter();
            Settings {
                synonyms: synonyms.iter().copied().zip(&mut row).collect(),
                parameters: parameters.iter().copied().zip(row).collect(),
                is_concurrent: false,
            }
        });
        Self {
            model,
            plan,
            codec: Codec::new(model, plan, is_exact),
            settings: given.chain(settings).collect(),
            sends,
            inputs,
            replies,
            waits: (!is_exact).then(|| sampled_waits(model)),
            sampled: domains.sampled,
        }
    }

    pub fn stepper(&self) -> Stepper<'_> {
        Stepper::new(&self.codec, self.plan, &self.settings, &self.inputs)
    }
}
