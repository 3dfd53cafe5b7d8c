//! Measures generated code beside hand-written code and peers.

use super::{counted, row};
use crate::scratch::{output, target};
use anyhow::{Context, Result, ensure};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::Command;

/// Each workload, with its instructions as a multiple of the hand-written form's.
const RECORD: &str = "benches/instructions.tsv";
const MAX_WORSE_THAN_RECORDED: f64 = 1.1;
const MAX_MEAN_RATIO: f64 = 1.15;
const MAX_WORST_RATIO: f64 = 1.4;

fn program(name: &str) -> PathBuf {
    target().join("release").join(name)
}

/// The cost of an event, and a checksum of what the machine did.
struct Cost {
    instructions: f64,
    checksum: String,
}

/// Subtracting a shorter run removes the fixed costs.
fn cost(workload: &str, form: &str, folder: &Path) -> Result<Cost> {
    let has_own_program = crate::root()
        .join("benches/src/bin")
        .join(workload)
        .is_dir();
    if has_own_program {
        return cost_in_rounds(workload, form, folder);
    }
    let name = format!("{workload}/{form}");
    let (short, _) = counted(&program("workloads"), &[&name, "25600"], folder)?;
    let (long, checksum) = counted(&program("workloads"), &[&name, "51200"], folder)?;
    let instructions = (long - short) / 25600.0;
    Ok(Cost {
        instructions,
        checksum,
    })
}

/// For a program that plays rounds, and prints the number of their events last.
fn cost_in_rounds(name: &str, form: &str, folder: &Path) -> Result<Cost> {
    let (short, _) = counted(&program(name), &[form, "15"], folder)?;
    let (long, checksum) = counted(&program(name), &[form, "30"], folder)?;
    let events: f64 = checksum
        .split(' ')
        .next_back()
        .unwrap_or_default()
        .parse()?;
    let instructions = (long - short) / (events / 2.0);
    Ok(Cost {
        instructions,
        checksum,
    })
}

fn recorded() -> Result<Vec<(String, f64)>> {
    let text = std::fs::read_to_string(crate::root().join(RECORD))?;
    let entry = |line: &str| {
        let (workload, ratio) = line.split_once('\t').context("a line has no tab")?;
        Ok((workload.to_owned(), ratio.parse()?))
    };
    text.lines().skip(1).map(entry).collect()
}

/// Fails if a workload has become slower than its record allows.
pub fn instructions(folder: &Path) -> Result<()> {
    let mut ratios = Vec::new();
    let mut slower = Vec::new();
    for (workload, recorded) in recorded()? {
        let ours = cost(&workload, "sdlgen", folder)?;
        let hand = cost(&workload, "hand", folder)?;
        ensure!(
            ours.checksum == hand.checksum,
            "the forms of {workload} differ"
        );
        let ratio = ours.instructions / hand.instructions;
        let most = recorded * MAX_WORSE_THAN_RECORDED;
        let figure = format!(
            "{:.1} instructions an event; by hand {:.1} ({ratio:.2})",
            ours.instructions, hand.instructions
        );
        row(&workload, figure, &format!("{most:.2}"), ratio <= most);
        ratios.push(ratio);
        slower.extend((ratio > most).then_some(workload));
    }
    let product: f64 = ratios.iter().product();
    let mean = product.powf(1.0 / ratios.len() as f64);
    let worst = ratios.into_iter().fold(0.0, f64::max);
    row(
        "Geometric mean",
        format!("{mean:.2}"),
        &MAX_MEAN_RATIO.to_string(),
        mean <= MAX_MEAN_RATIO,
    );
    row(
        "Worst",
        format!("{worst:.2}"),
        &MAX_WORST_RATIO.to_string(),
        worst <= MAX_WORST_RATIO,
    );
    for most in ["64", "4096"] {
        let cost = cost_in_rounds("instances", most, folder)?;
        let figure = format!("{:.1} instructions an event", cost.instructions);
        row(&format!("{most} instances"), figure, "", true);
    }
    ensure!(
        slower.is_empty(),
        "a tenth slower than {RECORD} says: {}",
        slower.join(", ")
    );
    Ok(())
}

fn figures(topic: &str) -> Result<HashMap<String, f64>> {
    let figure = |line: &str| {
        let (name, figure) = line.split_once(' ')?;
        Some((name.to_owned(), figure.parse().ok()?))
    };
    let printed = output(Command::new(program("workloads")).arg(topic))?;
    Ok(printed.lines().filter_map(figure).collect())
}

fn peers(folder: &Path) -> Result<()> {
    let times = figures("times")?;
    for name in output(Command::new(program("workloads")).arg("list"))?.lines() {
        let (workload, form) = name.split_once('/').context("a name has no form")?;
        let count = cost(workload, form, folder)?.instructions;
        let time = times[name] / times[&format!("{workload}/hand")];
        let figure = format!("{count:.1} instructions an event; time {time:.2} of hand");
        row(name, figure, "", true);
    }
    Ok(())
}

/// Peers, times and sizes.
pub fn others(folder: &Path) -> Result<()> {
    peers(folder)?;
    let sizes = figures("sizes")?;
    for workload in ["toggle", "dialogue"] {
        let ours = sizes[&format!("{workload}/sdlgen")];
        let hand = sizes[&format!("{workload}/hand")];
        let figure = format!("{ours} bytes; by hand {hand}");
        row(
            &format!("{workload}, size"),
            figure,
            "hand + 8",
            ours <= hand + 8.0,
        );
    }
    let rates = figures("crowd")?;
    for machines in ["100000", "1000000"] {
        let millions = rates[machines] / 1e6;
        let share = rates[machines] / rates["1"];
        let figure = format!("{millions:.1} million events a second ({share:.2} of one machine)");
        row(&format!("{machines} HLR machines"), figure, "", true);
    }
    let bytes = crate::no_panic::code_size()?;
    let figure = format!("{bytes} bytes of code, no allocator, no panic path");
    row("`no_std` library", figure, "it links", true);
    let [start, run] = crate::no_panic::deepest_stacks()?;
    let figure = format!("{start} bytes to start, {run} to run");
    row("The GSM network's stack", figure, "", true);
    Ok(())
}
