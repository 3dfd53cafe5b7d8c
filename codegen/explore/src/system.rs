//! What a search tries. It does not change while the search runs.

use crate::alphabet::Alphabet;
use crate::analysis::independence::Independence;
use crate::analysis::layout::Layout;
use crate::analysis::links::Links;
use crate::analysis::serials::kept_serials;
use crate::analysis::watch::Watch;
use crate::plan::Plan;
use crate::state::instance_codec::InstanceCodec;
use crate::state::world_codec::WorldCodec;
use sdlgen_front::model::*;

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
    /// Each wait is given, and what time it is does not matter.
    Given,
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
    pub alphabet: Alphabet,
}

impl<'m> System<'m> {
    /// Without `may_reduce` it has every step, so that the first path to a state is a shortest.
    pub fn new(model: &'m Model, plan: &'m Plan, timing: Timing, may_reduce: bool) -> Self {
        let instances = InstanceCodec::new(model, &plan.properties);
        let alphabet = Alphabet::with_liveness(model, plan, &instances.liveness);
        let kept_serials = kept_serials(model, plan, alphabet.pids(model));
        Self::of_parts(instances, plan, timing, may_reduce, alphabet, kept_serials)
    }

    pub fn of_parts(
        instances: InstanceCodec<'m>,
        plan: &'m Plan,
        timing: Timing,
        may_reduce: bool,
        alphabet: Alphabet,
        mut kept_serials: Vec<u64>,
    ) -> Self {
        let layout = &instances.layout;
        let model = layout.model;
        let links = Links::new(layout, &instances.liveness, plan);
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
            alphabet,
            instances,
        }
    }

    #[inline]
    pub fn layout(&self) -> &Layout<'m> {
        &self.instances.layout
    }
}
