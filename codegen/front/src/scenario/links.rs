//! `lose Signal from A to B`, and the other lines that say what a link does.

use super::Step;
use super::lines::{choose_named, fail};
use super::processes;
use crate::program::*;
use crate::syntax::Node;
use crate::syntax::ast::Name;
use crate::syntax::ast::scenario::Instance;
use crate::types::Context;

/// What a link does with a signal that is sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    Pass,
    Lose,
    Hold,
    /// It is sent twice, and each copy has a fate of its own.
    Duplicate,
}

impl Fate {
    /// The word that its line begins with.
    pub fn verb(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::Lose => "lose",
            Self::Hold => "hold",
            Self::Duplicate => "duplicate",
        }
    }
}

/// A signal that a link holds arrives.
#[derive(Clone, Debug, PartialEq)]
pub struct Release {
    /// It is one of these. Blocks may have processes of one name.
    pub hops: Vec<Hop>,
    /// The serial numbers of its sender and its receiver, or 0 for any.
    pub serials: [u64; 2],
    /// How many older ones that fit stay behind.
    pub overtaken: usize,
}

impl Release {
    pub fn fits(&self, signal: SignalId, from: Pid, to: Pid) -> bool {
        let [sender, receiver] = self.serials;
        self.hops.iter().any(|hop| {
            hop.signal == signal
                && Pid::new(hop.from, sender).covers(from)
                && Pid::new(hop.to, receiver).covers(to)
        })
    }
}

/// The ways on which a signal of this name goes between these processes.
fn hops(
    cx: &mut Context<'_, '_>,
    program: &Program,
    signal: Name<'_>,
    [from, to]: [Instance<'_>; 2],
    [senders, receivers]: [Vec<ProcessId>; 2],
) -> Option<Vec<Hop>> {
    let noun = format!("signal from {} to {} named", from.process(), to.process());
    let hops = program.hops(&senders, &receivers).into_iter();
    let named = hops.map(|hop| (&program[hop.signal].name, hop));
    choose_named(cx, &noun, signal, named)
}

fn release(
    cx: &mut Context<'_, '_>,
    program: &Program,
    signal: Name<'_>,
    ends: [Instance<'_>; 2],
    overtaken: Option<Node<'_>>,
) -> Option<Release> {
    let senders = processes::instances(cx, program, ends[0])?;
    let receivers = processes::instances(cx, program, ends[1])?;
    let pids = [&senders, &receivers];
    let meant = pids.map(|all| all.iter().filter_map(|pid| pid.process()).collect());
    let hops = hops(cx, program, signal, ends, meant)?;
    // A signal to a process as a whole is for its only instance too.
    let serials = pids.map(|all| {
        let has_several = |pid: &&Pid| pid.process().is_some_and(|id| program.has_several(id));
        all.iter().find(has_several).map_or(0, |pid| pid.serial())
    });
    let overtaken = match overtaken {
        None => 0,
        Some(number) if let Ok(count) = number.text().parse() => count,
        Some(number) => return fail(cx, number.span(), "expected a number of signals"),
    };
    Some(Release {
        hops,
        serials,
        overtaken,
    })
}

pub(super) fn step(
    cx: &mut Context<'_, '_>,
    program: &Program,
    [verb, signal]: [Name<'_>; 2],
    ends: [Instance<'_>; 2],
    overtaken: Option<Node<'_>>,
) -> Option<Step> {
    let fates = [Fate::Pass, Fate::Lose, Fate::Hold, Fate::Duplicate];
    let verbs = fates.map(|fate| (fate.verb(), Some(fate)));
    let verbs = verbs.into_iter().chain([("release", None)]);
    let Some(fate) = choose_named(cx, "link that can", verb, verbs)?[0] else {
        return release(cx, program, signal, ends, overtaken).map(Step::Release);
    };
    if let Some(number) = overtaken {
        return fail(cx, number.span(), "only a `release` overtakes");
    }
    let senders = processes::whole(cx, program, ends[0])?;
    let receivers = processes::whole(cx, program, ends[1])?;
    let hops = hops(cx, program, signal, ends, [senders, receivers])?;
    Some(Step::Link(fate, hops))
}
