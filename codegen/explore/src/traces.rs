//! Paths through the states that were found, as scenarios.

use crate::expander::Expander;
use crate::moves::{Chooser, Goal, Move};
use crate::stepper::Push;
use crate::store::START;
use crate::world::World;
use crate::{Search, Witness};
use hashbrown::HashSet;
use sdlgen_front::program::Pid;
use sdlgen_front::scenario::Fate;
use sdlgen_sim::trace::{setting_lines, stimulus_line};
use sdlgen_sim::{Halt, Stimulus};

/// A `pass` line is needed only where a like signal is lost or held later in its step.
fn without_needless_passes(lines: Vec<String>) -> Vec<String> {
    let hop_after = |fate: Fate, line: &str| line.strip_prefix(fate.verb()).map(String::from);
    let mut troubled = HashSet::new();
    let mut kept = Vec::new();
    for line in lines.into_iter().rev() {
        troubled.extend(hop_after(Fate::Lose, &line).or(hop_after(Fate::Hold, &line)));
        if hop_after(Fate::Pass, &line).is_none_or(|hop| troubled.contains(&hop)) {
            kept.push(line);
        }
    }
    kept.reverse();
    kept
}

impl Search<'_> {
    /// The steps to a state. Only parents are stored, so each step is found by trying them again.
    pub(super) fn path(&self, expander: &mut Expander<'_>, mut id: u32) -> Vec<Move> {
        let store = &self.states;
        let mut path = Vec::new();
        let mut chooser = Chooser::new(self.menu);
        chooser.known = Some(&self.found);
        while id != START {
            let parent = store.parent(id);
            let mut step = None;
            let from = (parent != START).then(|| store.state(parent));
            expander.expand(&mut chooser, from, |tried| {
                if step.is_none() && tried.result.is_ok_and(|own| own == store.state(id)) {
                    step = Some(tried.to_move());
                }
            });
            path.extend(step);
            id = parent;
        }
        path.reverse();
        path
    }

    /// The lines of these steps, and the goals that they reach. `None` if no waits fit them.
    pub(super) fn lines(&self, path: &[Move]) -> Option<(Vec<String>, Vec<Goal>)> {
        let program = &self.menu.model.program;
        let mut stepper = self.menu.stepper();
        let mut chooser = Chooser::new(self.menu);
        let mut world = World::default();
        let mut goals = Vec::new();
        let mut steps = Vec::new();
        for step in path {
            chooser.answers = step.answers.clone();
            chooser.lines = Some(match (&step.push, &self.menu.plan.from) {
                (Some(Push::Outside(stimulus)), _) => vec![stimulus_line(program, stimulus)],
                (Some(Push::Listed(position)), _) => {
                    let (process, message) = self.menu.inputs[*position].clone();
                    vec![stimulus_line(
                        program,
                        &Stimulus::Send(Pid::new(process, 0), message),
                    )]
                }
                (Some(Push::Release(hop)), _) => {
                    vec![stimulus_line(
                        program,
                        &Stimulus::Release(sdlgen_front::scenario::Release {
                            hops: vec![*hop],
                            serials: [0, 0],
                            overtaken: 0,
                        }),
                    )]
                }
                (None, None) => setting_lines(program, &self.menu.settings[step.settings]),
                _ => Vec::new(),
            });
            let result = chooser.step(&mut stepper, &mut world, step.settings, step.push.as_ref());
            let lines = steps.push_mut(without_needless_passes(chooser.lines.take()?));
            if let Err(Halt::Fault(fault)) = result {
                lines.push(format!("fault {}", fault.kind.name()));
            }
            goals.extend(&chooser.goals);
        }
        if let Some(history) = world.zone.and_then(|zone| zone.history) {
            let waits = steps.iter_mut().skip(1).zip(history.waits()?);
            for (lines, micros) in waits.filter(|(_, micros)| *micros > 0) {
                lines.insert(0, stimulus_line(program, &Stimulus::Wait(micros)));
            }
        }
        Some((steps.concat(), goals))
    }

    /// The scenario that ends with this step, and the goals that it reaches.
    pub(super) fn scenario(
        &self,
        expander: &mut Expander<'_>,
        (from, last): &Witness,
    ) -> Option<(String, Vec<Goal>)> {
        let mut path = self.path(expander, *from);
        path.push(last.clone());
        let (lines, goals) = self.lines(&path)?;
        let before = self.menu.plan.from.iter().flat_map(|own| &own.lines);
        let text = before
            .chain(&lines)
            .map(|line| format!("{line}\n"))
            .collect();
        Some((text, goals))
    }

    /// Scenarios that together reach every goal that the search did.
    pub(super) fn cover(&self, expander: &mut Expander<'_>) -> Vec<String> {
        let mut cover = Vec::new();
        let mut reached = HashSet::new();
        // The deepest first, since their paths reach many of the others.
        let mut witnesses: Vec<_> = self.found.goals.iter().collect();
        witnesses
            .sort_by_key(|(goal, (from, _))| (std::cmp::Reverse(from.wrapping_add(1)), **goal));
        for (goal, witness) in witnesses {
            if !reached.contains(goal)
                && let Some((scenario, goals)) = self.scenario(expander, witness)
            {
                reached.extend(goals);
                cover.push(scenario);
            }
        }
        cover
    }
}
