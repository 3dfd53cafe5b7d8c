//! Holds one model to another.

mod causes;
mod report;

pub use report::Comparison;

use crate::mutants::Mutant;
use crate::product::{Extent, Product, Side, Symptom};
use crate::shrink::shrink;
use crate::{WORK_A_SECOND, cover, parallel};
use report::{Origin, Report};
use sdlgen_explore::search::Limits;
use sdlgen_explore::{Alphabet, Bounds, End, Plan};
use sdlgen_front::Model;
use sdlgen_front::ids::HashMap;
use sdlgen_front::limits::with_deep_stack;
use std::collections::BTreeSet;

/// Without a limit from the user: for the first difference, and then for the others.
const WORK_FOR_FIRST: u64 = 30 * WORK_A_SECOND;
const WORK_FOR_OTHERS: u64 = 6 * WORK_A_SECOND;
/// In turns.
const SHRINKING_BUDGET: usize = 20_000;

fn plain(line: &str) -> String {
    line.to_lowercase().replace(char::is_whitespace, "")
}

/// How often each line stands in a model's files.
fn line_counts(model: &Model) -> HashMap<String, usize> {
    let mut counts = HashMap::default();
    for source in &model.sources.0 {
        for line in source.as_written().text.lines() {
            *counts.entry(plain(line)).or_default() += 1;
        }
    }
    counts
}

/// Plays each model's covering dialogues to both, with those that notice a change in a line that the other lacks.
fn add_walks(
    product: &Product<'_>,
    report: &mut Report<'_>,
    known: &mut BTreeSet<Symptom>,
    limits: Limits<'_>,
) {
    let counts = product.sides.map(|side| line_counts(side.model));
    let mut follower = product.follower();
    for side in [0, 1] {
        let Side {
            model,
            plan,
            alphabet,
        } = product.sides[side];
        let is_changed = |mutant: &Mutant| {
            let (source, _) = model.sources.locate(mutant.span);
            let line = source
                .text
                .lines()
                .nth(model.sources.line(mutant.span) as usize - 1);
            let line = plain(line.unwrap_or_default());
            counts[0].get(&line) != counts[1].get(&line)
        };
        for script in cover::scripts(model, plan, is_changed, limits.is_interrupted) {
            let dialogue = follower.dialogue(side, &script);
            let Some(found) = dialogue.and_then(|dialogue| follower.follow(side, &dialogue)) else {
                continue;
            };
            let new = Vec::from_iter(found.symptoms.difference(known).copied());
            known.extend(&new);
            if new.is_empty() || !report.is_new(&found) {
                continue;
            }
            let settings = product.machines[side].settings();
            let shortest = shrink(
                found.dialogues[side].clone(),
                alphabet,
                settings,
                SHRINKING_BUDGET,
                |planned| {
                    let again = follower
                        .follow(side, planned)
                        .filter(|divergence| divergence.symptoms.contains(&new[0]))?;
                    again.dialogues.into_iter().nth(side)
                },
            );
            report.add(
                &follower.follow(side, &shortest).unwrap_or(found),
                Origin::Walk,
            );
        }
    }
}

/// Each plan is the same, as its model reads it. Unless `is_limited`, the search keeps to about a minute,
/// and walks go on where it is partial.
pub fn compare(
    models: [&Model; 2],
    plans: [&Plan; 2],
    limits: Limits<'_>,
    is_limited: bool,
) -> Comparison {
    with_deep_stack(|| {
        let alphabets = [0, 1].map(|side| Alphabet::new(models[side], plans[side]));
        let side = |side: usize| Side {
            model: models[side],
            plan: plans[side],
            alphabet: &alphabets[side],
        };
        let product = Product::new([0, 1].map(side));
        let search = |extent: Extent, work: u64| {
            let bounds = &Bounds {
                work,
                ..limits.bounds.clone()
            };
            product.search(extent, parallel::cores(), Limits { bounds, ..limits })
        };
        let mut outcome = match is_limited {
            true => search(Extent::All, u64::MAX),
            false => search(Extent::First, WORK_FOR_FIRST),
        };
        if outcome.end == End::Reached {
            outcome = search(Extent::All, 2 * outcome.work + WORK_FOR_OTHERS);
        }
        let mut report = Report::new(&product);
        for divergence in &outcome.divergences {
            report.add(divergence, Origin::Search);
        }
        let symptoms = outcome
            .divergences
            .iter()
            .flat_map(|divergence| &divergence.symptoms);
        let mut known = BTreeSet::from_iter(symptoms.copied());
        let is_sampled = !product.interface.sampled.is_empty() || outcome.samples_waits;
        if !is_limited && (outcome.end != End::Complete || is_sampled) {
            add_walks(&product, &mut report, &mut known, limits);
        }
        if !report.is_empty() {
            let work = outcome
                .work
                .saturating_mul(8)
                .clamp(WORK_FOR_OTHERS / 64, WORK_FOR_OTHERS / 2);
            for divergence in &search(Extent::Beyond, work).divergences {
                if !divergence.symptoms.is_subset(&known) {
                    report.add(divergence, Origin::Beyond);
                }
            }
        }
        report.comparison(&outcome)
    })
}
