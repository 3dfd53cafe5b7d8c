//! Decides a change that no dialogue has noticed yet: by a walk, by a proof, or by a search of both.

use crate::WORK_A_SECOND;
use crate::dialogue::{Dialogue, Turn, advance};
use crate::harmless::is_harmless;
use crate::mutants::{Mutant, Site};
use crate::product::{Extent, Product, Side};
use crate::shrink::shrink;
use crate::walk::{Generator, GuidedWalk, Survey, hash, survey};
use sdlgen_explore::search::Limits;
use sdlgen_explore::{Alphabet, Bounds, End, Machine, Reaction, Simulator};
use sdlgen_front::ids::{HashMap, HashSet};
use sdlgen_front::lower_changed;
use sdlgen_front::model::*;
use std::sync::atomic::AtomicBool;

/// In turns.
const SHRINKING_BUDGET: usize = 10_000;

/// How much is spent on one change. Each is left out where it is 0.
#[derive(Clone, Copy, Default)]
pub struct Effort {
    pub turns: usize,
    pub proof: usize,
    pub search: u64,
}

pub enum Decision {
    /// A scenario that is to notice it.
    Noticed(String),
    Harmless,
}

pub struct MutantSearch<'h> {
    machine: &'h Machine<'h>,
    alphabet: &'h Alphabet,
    survey: Survey<'h>,
    by_depth: Vec<usize>,
    predecessors: HashMap<NodeId, Vec<NodeId>>,
}

/// Work for the searches of this many changes, if the model's own has taken this many states.
pub fn search_work(states: usize, changes: usize) -> u64 {
    let share = 10 * WORK_A_SECOND / changes.max(1) as u64;
    let is_hopeless = states as u64 > share / 200;
    if is_hopeless {
        0
    } else {
        share.min(WORK_A_SECOND)
    }
}

impl<'h> MutantSearch<'h> {
    /// It first walks this many turns through the sheet, from these dialogues too.
    pub fn new(
        machine: &'h Machine<'h>,
        alphabet: &'h Alphabet,
        known: &[Dialogue],
        turns: usize,
    ) -> Self {
        let model = machine.model();
        let generator = Generator::new(model, machine.plan(), alphabet, 0);
        let survey = survey(Simulator::new(machine), generator, known, turns);
        let nodes = Vec::from_iter((0..model.nodes.len()).map(NodeId));
        Self {
            machine,
            alphabet,
            by_depth: survey.archive.by_depth(),
            survey,
            predecessors: model.predecessors(&nodes),
        }
    }

    /// The shortest part of a dialogue that ends in a turn which `shows` something.
    fn shortened(&self, dialogue: Dialogue, shows: impl Fn(&Reaction) -> bool) -> String {
        let mut simulator = Simulator::new(self.machine);
        let shortest = shrink(
            dialogue,
            self.alphabet,
            self.machine.settings(),
            SHRINKING_BUDGET,
            |planned| {
                let settings = planned.settings;
                let mut turns = Vec::new();
                for turn in &planned.turns {
                    let reaction = turn.repeat(&mut simulator, settings, self.alphabet);
                    turns.push(Turn::of(turn.stimulus.clone(), &reaction));
                    if shows(&reaction) {
                        return Some(Dialogue { settings, turns });
                    }
                    advance(&mut simulator, &reaction)?;
                }
                None
            },
        );
        shortest.text(self.machine)
    }

    /// A scenario that ends in a fault, if a walk has met one.
    pub fn fault(&self) -> Option<String> {
        let faulty = self.survey.faulty.clone()?;
        let kind = faulty.turns.last()?.fault;
        Some(self.shortened(faulty, |reaction| {
            crate::dialogue::fault_of(reaction) == kind
        }))
    }

    /// A scenario for each branch, and each pair of a state and an input, that the walks have taken.
    /// Those of the dialogues that it has begun with are left out.
    pub fn branch_scenarios(&self, known: &[Dialogue]) -> Vec<String> {
        let mut marks = HashSet::default();
        let mut inputs = HashSet::default();
        let mut simulator = Simulator::new(self.machine);
        for dialogue in known {
            for turn in &dialogue.turns {
                let reaction = turn.repeat(&mut simulator, dialogue.settings, self.alphabet);
                if advance(&mut simulator, &reaction).is_none() {
                    break;
                }
                marks.extend(reaction.marks);
                inputs.extend(reaction.inputs);
            }
        }
        let mut scenarios = Vec::new();
        for &position in &self.by_depth {
            let node = &self.survey.archive[position];
            let new_marks = Vec::from_iter(node.marks.iter().filter(|mark| marks.insert(**mark)));
            let new_inputs =
                Vec::from_iter(node.inputs.iter().filter(|input| inputs.insert(**input)));
            let shows_all = |reaction: &Reaction| {
                reaction.halt.is_none()
                    && new_marks.iter().all(|mark| reaction.marks.contains(mark))
                    && new_inputs
                        .iter()
                        .all(|input| reaction.inputs.contains(input))
            };
            if !new_marks.is_empty() || !new_inputs.is_empty() {
                scenarios.push(self.shortened(self.survey.archive.dialogue(position), shows_all));
            }
        }
        scenarios
    }

    /// The transitions and branches from which a run comes to a statement without passing another.
    fn marks_before(&self, site: Site) -> Vec<MarkId> {
        let model = self.machine.model();
        let nodes = (0..model.nodes.len()).map(NodeId);
        let mut pending = Vec::from_iter(nodes.filter(|id| model[*id].span == site.span()));
        let mut seen = HashSet::default();
        let mut marks = Vec::new();
        while let Some(id) = pending.pop() {
            match model[id].action {
                _ if !seen.insert(id) => {}
                Action::Mark(mark) => marks.push(mark),
                _ => pending.extend(self.predecessors.get(&id).into_iter().flatten()),
            }
        }
        marks
    }

    fn walk(&self, mutant: &Mutant, changed: &Model, turns: usize) -> Option<Decision> {
        let marks = self.marks_before(mutant.site);
        let comes_there = |node: &usize| {
            marks.is_empty()
                || self.survey.archive[*node]
                    .marks
                    .iter()
                    .any(|mark| marks.contains(mark))
        };
        let leads = Vec::from_iter(self.by_depth.iter().copied().filter(comes_there));
        leads.first()?;
        let twin = Machine::new(
            changed,
            self.machine.plan(),
            self.machine.settings().to_vec(),
            false,
        );
        let mut generator = self.survey.generator.clone();
        generator.rng.seed(hash((&mutant.words, turns)));
        let hunt = GuidedWalk {
            simulators: [self.machine, &twin].map(Simulator::new),
            generator,
            survey: &self.survey.archive,
            leads: &leads,
            marks: &marks,
        };
        Some(Decision::Noticed(hunt.run(turns)?.text(self.machine)))
    }

    /// Only the search of all values and all moments proves anything, and not for other links.
    fn search(
        &self,
        changed: &Model,
        work: u64,
        is_whole: bool,
        is_interrupted: &AtomicBool,
    ) -> Option<Decision> {
        let side = |model| Side {
            model,
            plan: self.machine.plan(),
            alphabet: self.alphabet,
        };
        let product = Product::new([self.machine.model(), changed].map(side));
        let limits = Limits {
            bounds: &Bounds {
                work,
                ..Bounds::default()
            },
            is_interrupted,
            progress: &|_, _| {},
        };
        let outcome = product.search(Extent::First, 1, limits);
        let mut dialogues = outcome
            .divergences
            .iter()
            .map(|divergence| &divergence.dialogues[0]);
        let sound =
            dialogues.find(|dialogue| dialogue.turns.iter().all(|turn| turn.fault.is_none()));
        let is_proof = is_whole && outcome.end == End::Complete && !outcome.samples_waits;
        let noticed = sound.map(|dialogue| Decision::Noticed(dialogue.text(&product.machines[0])));
        noticed.or(is_proof.then_some(Decision::Harmless))
    }

    /// `is_whole` tells that its inputs and links are all that the user has asked about.
    pub fn decide(
        &self,
        mutant: &Mutant,
        effort: Effort,
        is_whole: bool,
        is_interrupted: &AtomicBool,
    ) -> Option<Decision> {
        let model = self.machine.model();
        let changed = lower_changed(mutant.program(&model.program))?;
        if effort.proof > 0 && is_harmless(model, &changed, mutant, effort.proof) {
            return Some(Decision::Harmless);
        }
        let searched = (effort.search > 0)
            .then(|| self.search(&changed, effort.search, is_whole, is_interrupted));
        searched
            .flatten()
            .or_else(|| self.walk(mutant, &changed, effort.turns))
    }
}
