//! The public methods that run a machine: `handle`, `advance` and `next_deadline`.

use crate::build::context::{Callee, Context, fresh_fuel};
use crate::build::entrances::*;
use crate::build::hosts::observe;
use crate::ir::*;
use crate::plan::machine::Machine;
use sdlgen_front::model::Identity;

pub struct Entrances<'e> {
    pub cx: &'e Context<'e>,
    pub machine: &'e Machine<'e>,
    pub can_fault: bool,
}

impl Entrances<'_> {
    fn refusal(&self) -> Option<Stmt> {
        self.can_fault
            .then(|| refusal(self.cx, self.machine.process.name.span))
    }

    /// A timer that is given as an input fires early. One that does not run is discarded.
    fn stale_timer(&self) -> Option<Stmt> {
        let is_idle = closure(
            ["timer".into()],
            this("timers").change("cancel", [path("timer")]).negated(),
        );
        let is_stale =
            call("Timer::of", [path("input").borrowed()]).method("is_some_and", [is_idle]);
        let step = call("rt::Step::Discarded", [path("input").borrowed()]);
        let discarding = vec![observe(step), Stmt::Return(path("rt::Outcome::Discarded"))];
        self.machine
            .has_timers()
            .then(|| Stmt::when(is_stale, discarding))
    }

    fn handle(&self, entry: Option<&Callee>) -> Vec<Item> {
        let doc = "Gives the machine a signal, and runs it until it waits again.\n\n# Errors\nA fault in the sheet. After one, the machine refuses all input.";
        let Some(entry) = entry else {
            return vec![Item::from(handle_nothing()).public().doc(doc)];
        };
        let keeps_senders = self.machine.uses(Identity::Sender);
        let input = path("input").borrowed_if(self.machine.borrows_input);
        let arguments = keeps_senders
            .then(|| path("sender"))
            .into_iter()
            .chain([input]);
        let mut body = Vec::from_iter(self.refusal());
        body.extend(self.stale_timer());
        body.extend(fresh_fuel(entry.effects.fuel));
        body.push(Stmt::Return(halting(entry.call(arguments))));
        if !keeps_senders {
            let handle = Item::from(handle_method("handle", false).doing(body));
            return vec![
                handle
                    .public()
                    .doc(doc)
                    .with(Attribute::Inline(Inline::Hint)),
            ];
        }
        let from_outside = machine().method(
            "handle_from",
            [path("rt::Pid::ENV"), path("input"), Expr::Host],
        );
        let handle = handle_method("handle", false).returning(from_outside.tried());
        let handle_from = Item::from(handle_method("handle_from", true).doing(body));
        vec![
            Item::from(handle).public().doc(doc),
            handle_from
                .public()
                .doc("As `handle`, for a signal that this instance has sent."),
        ]
    }

    fn timing(&self, run_timers: Option<&Callee>) -> [Item; 2] {
        let mut next = path("None");
        let mut firing = Vec::new();
        if let Some(run_timers) = run_timers {
            let is_running = closure([Pattern::Wild], this("halted").negated());
            let due = this("timers")
                .method("next", [])
                .method("filter", [is_running]);
            next = due.method(
                "map",
                [closure(["due".into()], path("due").field("deadline"))],
            );
            firing.extend(self.refusal());
            let mut running = Vec::from_iter(fresh_fuel(run_timers.effects.fuel));
            running.push(halting(run_timers.call([path("now")])).statement());
            let may_be_due = this("timers").method("may_be_due", [path("now")]);
            firing.push(Stmt::when(may_be_due, running));
        }
        firing.push(this("clock").change("reach", [path("now")]).statement());
        let doc = "When `advance` next has a timer to fire. A machine that has halted or stopped has none.";
        [
            next_deadline(next).doc(doc),
            advance(firing, run_timers.is_some()),
        ]
    }
}

pub fn public_methods(
    entrances: &Entrances<'_>,
    entry: Option<&Callee>,
    run_timers: Option<&Callee>,
) -> Vec<Item> {
    let mut methods = entrances.handle(entry);
    if entrances.machine.process.uses.clock {
        methods.extend(entrances.timing(run_timers));
    }
    methods
}
