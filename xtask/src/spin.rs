//! Has Spin judge the search: both are asked the same of each classic, sound and faulty.

use crate::classics::alternating_bit::{FAIR_LINKS, Fault};
use crate::classics::commit::Coordinator;
use crate::classics::{
    Classic, alternating_bit, commit, election, pan, philosophers, ricart_agrawala, token_ring,
};
use crate::scratch::output;
use anyhow::{Result, bail, ensure};
use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

/// Each pair is ours, and then Spin's.
#[derive(Clone, Copy)]
enum Question {
    Assertions,
    Deadlock,
    Always([&'static str; 2]),
    LeadsTo {
        first: [&'static str; 2],
        second: [&'static str; 2],
        /// What Spin must assume beside weak fairness.
        fairness: &'static str,
    },
}

impl Question {
    fn flags(self) -> Vec<&'static str> {
        match self {
            Self::Assertions => Vec::new(),
            Self::Deadlock => vec!["--deadlock"],
            Self::Always([condition, _]) => vec!["--always", condition],
            Self::LeadsTo { first, second, .. } => vec!["--leads-to", first[0], second[0]],
        }
    }

    fn claim(self) -> String {
        match self {
            Self::Assertions | Self::Deadlock => String::new(),
            Self::Always([_, condition]) => format!("ltl {{ [] ({condition}) }}"),
            Self::LeadsTo {
                first,
                second,
                fairness,
            } => {
                format!(
                    "ltl {{ ({fairness}) -> [] (({}) -> <> ({})) }}",
                    first[1], second[1]
                )
            }
        }
    }

    fn pan_flags(self) -> &'static [&'static str] {
        match self {
            Self::Assertions | Self::Always(_) => &["-E"],
            Self::Deadlock => &[],
            Self::LeadsTo { .. } => &["-a", "-f"],
        }
    }

    /// What the search and Spin say of a fault of this kind.
    fn words(self) -> [&'static str; 2] {
        match self {
            Self::Assertions => ["the fault `assert`", "pan:1: assertion violated"],
            Self::Deadlock => ["deadlock:", "pan:1: invalid end state"],
            Self::Always(_) => ["can be false", "pan:1: assertion violated"],
            Self::LeadsTo { .. } => ["may never be followed", "pan:1: acceptance cycle"],
        }
    }
}

fn leads_to(first: [&'static str; 2], second: [&'static str; 2]) -> Question {
    Question::LeadsTo {
        first,
        second,
        fairness: "true",
    }
}

fn trials() -> Vec<(Classic, Vec<Question>)> {
    use Question::{Always, Assertions, Deadlock};
    let neighbours = Always([
        "not (P0 = Eating and P1 = Eating)",
        "!(at[0] == 4 && at[1] == 4)",
    ]);
    let opposites = Always([
        "not (P0 = Eating and P2 = Eating)",
        "!(at[0] == 4 && at[2] == 4)",
    ]);
    let elects = leads_to(
        ["N1 = Awake", "Node[2]@end_awake"],
        ["N0 = Stopped", "Node[1]@end_leader"],
    );
    let decides = leads_to(
        ["P0 = Prepared", "P[1]@prepared"],
        ["P0 = Stopped", "P[1]@end"],
    );
    let serves = leads_to(["S1 = Waiting", "S1@waiting"], ["S1 = Idle", "!S1@waiting"]);
    let excludes = Always([
        "not (N0 = Inside and N1 = Inside)",
        "!(N0:at == INSIDE && N1:at == INSIDE)",
    ]);
    let delivers = Question::LeadsTo {
        first: ["Tx = Waiting", "waiting"],
        second: ["Tx = Idle", "!waiting"],
        fairness: FAIR_LINKS,
    };
    vec![
        (
            philosophers::new(4, false),
            vec![Deadlock, neighbours, opposites],
        ),
        (philosophers::new(4, true), vec![Deadlock]),
        (election::new(4, false), vec![Assertions, elects]),
        (election::new(4, true), vec![Assertions]),
        (
            commit::new(3, Coordinator::Sound),
            vec![Assertions, Deadlock, decides],
        ),
        (
            commit::new(3, Coordinator::Crashing),
            vec![Assertions, Deadlock, decides],
        ),
        (commit::new(3, Coordinator::Careless), vec![Assertions]),
        (token_ring::new(4, false), vec![serves]),
        (token_ring::new(4, true), vec![serves]),
        (ricart_agrawala::new(3, false), vec![excludes]),
        (ricart_agrawala::new(3, true), vec![excludes]),
        (alternating_bit::new(None), vec![Assertions, delivers]),
        (
            alternating_bit::new(Some(Fault::TakesAnyAck)),
            vec![Assertions],
        ),
        (
            alternating_bit::new(Some(Fault::IgnoresDuplicates)),
            vec![Assertions, delivers],
        ),
    ]
}

/// Without its reduction, which a claim about a process's own state would spoil.
fn spin_finds_fault(folder: &Path, question: Question) -> Result<bool> {
    pan::build(folder, &["-o2"], &["-DNOREDUCE", "-DXUSAFE", "-DNFAIR=4"])?;
    let mut verifier = Command::new(folder.join("pan"));
    verifier.arg("-m1000000").args(question.pan_flags());
    let report = output(verifier.current_dir(folder))?;
    let is_fault = report.contains(question.words()[1]);
    ensure!(
        is_fault || pan::is_proof(&report),
        "Spin gives no verdict:\n{report}"
    );
    Ok(is_fault)
}

/// The trace of a fault must replay.
fn search_finds_fault(
    sdlgen: &Path,
    folder: &Path,
    classic: &Classic,
    question: Question,
) -> Result<bool> {
    let mut search = Command::new(sdlgen);
    search.args(classic.arguments()).args(question.flags());
    let result = search
        .args(["--trace", "trace.scn"])
        .current_dir(folder)
        .output()?;
    let report = String::from_utf8([result.stdout, result.stderr].concat())?;
    if result.status.success() && report.contains("all reachable states") {
        return Ok(false);
    } else if !report.contains(question.words()[0]) {
        bail!("the search gives no verdict on {}:\n{report}", classic.name);
    }
    let replay = ["run", Classic::SHEET, "--scenario", "trace.scn"];
    output(Command::new(sdlgen).args(replay).current_dir(folder))?;
    Ok(true)
}

pub fn run(sdlgen: &Path) -> Result<bool> {
    let sdlgen = &std::path::absolute(sdlgen)?;
    let scratch = tempfile::tempdir()?;
    let folder = scratch.path();
    let word = |is_fault: bool| if is_fault { "a fault" } else { "a proof" };
    let mut verdicts = BTreeSet::new();
    let mut do_agree = true;
    for (classic, questions) in trials() {
        for question in questions {
            classic.write(folder, &question.claim())?;
            let spin = spin_finds_fault(folder, question)?;
            let ours = search_finds_fault(sdlgen, folder, &classic, question)?;
            println!(
                "{} {:?}: {}, and from Spin {}",
                classic.name,
                question.flags(),
                word(ours),
                word(spin)
            );
            do_agree &= ours == spin;
            verdicts.insert((question.words(), spin));
        }
    }
    let has_both = |(kind, is_fault): &([&str; 2], bool)| verdicts.contains(&(*kind, !is_fault));
    ensure!(
        verdicts.iter().all(has_both),
        "some kind of question has only one verdict"
    );
    Ok(do_agree)
}
