//! `lose Signal from A to B`, and the other lines that say what a link does.

use super::Step;
use super::lines::choose_named;
use super::processes;
use crate::program::*;
use crate::syntax::ast::Name;
use crate::syntax::ast::scenario::Instance;
use crate::types::Context;

/// What a link does with a signal that is sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    Pass,
    Lose,
    Hold,
}

impl Fate {
    /// The word that its line begins with.
    pub fn verb(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::Lose => "lose",
            Self::Hold => "hold",
        }
    }
}

pub(super) fn step(
    cx: &mut Context<'_, '_>,
    program: &Program,
    [verb, signal]: [Name<'_>; 2],
    [from, to]: [Instance<'_>; 2],
) -> Option<Step> {
    let fates = [Fate::Pass, Fate::Lose, Fate::Hold].map(|own| (own.verb(), Some(own)));
    let verbs = fates.into_iter().chain([("release", None)]);
    let fate = choose_named(cx, "link that can", verb, verbs)?[0];
    let noun = format!("signal from {} to {} named", from.process(), to.process());
    let senders = processes::whole(cx, program, from)?;
    let receivers = processes::whole(cx, program, to)?;
    let hops = program.hops(&senders, &receivers).into_iter();
    let named = hops.map(|hop| (&program[hop.signal].name, hop));
    let hops = choose_named(cx, &noun, signal, named)?;
    Some(match fate {
        Some(fate) => Step::Link(fate, hops),
        None => Step::Release(hops),
    })
}
