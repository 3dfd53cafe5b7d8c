//! A test for each scenario, with its lines and what each stimulus does.

use super::expectations::{is_meant, matcher};
use super::player::{asked_methods, case_name, output_methods, setting_name};
use crate::build::constants::{constant, pid};
use crate::build::context::full_fuel;
use crate::build::entrances::new_queue;
use crate::build::signals::Signal;
use crate::ir::template::{self, Scenarios, Template};
use crate::ir::*;
use crate::plan::hosts::HostNeeds;
use crate::plan::namespace::Namespace;
use crate::plan::{Plan, system};
use sdlgen_front::model::{ExternalId, ExternalKind, Identity, Pid, SignalId, Value};
use sdlgen_front::naming::Case;
use sdlgen_front::scenario::{Line, STOPPED, Setting, Step};
use std::collections::BTreeSet;

/// In bytes. With a larger value, a test runs on a thread of its own.
const MAX_ON_TEST_STACK_SIZE: u64 = 1 << 17;
/// A debug build keeps many copies of a value at once.
const COPIES_ON_STACK: u64 = 32;

/// One dialogue of a scenario.
pub struct Test {
    pub path: String,
    pub lines: Vec<Line>,
    pub printed: Option<String>,
}

/// What all tests of a model share.
struct Suite<'p> {
    plan: &'p Plan<'p>,
    outputs: BTreeSet<SignalId>,
    asks: HostNeeds,
    settings: Vec<ExternalId>,
}

pub fn scenarios(plan: &Plan<'_>, tests: &[Test]) -> Option<Item> {
    tests.first()?;
    let model = plan.model;
    let (machine, host) = match &plan.system {
        Some(system) => (&plan.names.system, &system.host),
        None => (&plan.names.processes[0].machine, &plan.machines[0].host),
    };
    let mut asks = host.asks.clone();
    if host.is_shared {
        asks.add(&plan.shared);
    }
    let is_setting = |id: &ExternalId| model[*id].kind == ExternalKind::Setting;
    let (settings, calls): (Vec<_>, Vec<_>) = asks.externals.iter().copied().partition(is_setting);
    let call = |id: ExternalId| {
        let given = model[id].given().map(|sort| plan.types.ty(sort));
        let returned = model[id].returned().map(|sort| plan.types.ty(sort));
        (case_name(id), given.collect(), returned.collect())
    };
    let field = |id: &ExternalId| {
        (
            setting_name(*id),
            plan.types.ty(model[*id].result.unwrap_or_default()),
        )
    };
    let suite = Suite {
        plan,
        outputs: system::outputs(model),
        asks,
        settings,
    };
    let mut names = Namespace::default();
    let module = Scenarios {
        machine: machine.clone(),
        calls: calls.into_iter().map(call).collect(),
        settings: suite.settings.iter().map(field).collect(),
        host: [output_methods(plan), asked_methods(plan, &host.asks)].concat(),
        shared_host: host.is_shared.then(|| asked_methods(plan, &plan.shared)),
        tests: tests
            .iter()
            .map(|test| suite.test(test, &mut names))
            .collect(),
    };
    Some(Template::Scenarios(module.into()).into())
}

fn tested() -> Expr {
    path("machine")
}

/// The value that the last `set` line for something gives it.
fn given(test: &Test, is_meant: impl Fn(&Setting) -> bool) -> Option<&Value> {
    test.lines.iter().rev().find_map(|line| match &line.step {
        Step::Set(setting, value) if is_meant(setting) => Some(value),
        _ => None,
    })
}

impl Suite<'_> {
    fn test(&self, test: &Test, names: &mut Namespace) -> template::Test {
        let plan = self.plan;
        let model = plan.model;
        let stem = std::path::Path::new(&test.path)
            .file_stem()
            .unwrap_or_default();
        let mut now = 0;
        let steps = test
            .lines
            .iter()
            .filter_map(|line| self.stimulus(line, &mut now));
        let setting = |id: &ExternalId| {
            let sort = model[*id].result.unwrap_or_default();
            let value = given(
                test,
                |setting| matches!(setting, Setting::Synonym(other) if other == id),
            );
            (
                setting_name(*id),
                constant(plan, value.unwrap_or(&model[sort].initial), sort),
            )
        };
        let mut parameters = Vec::new();
        for place @ (process, position) in system::start_parameters(model) {
            let variable = &model[model[process].parameters[position]];
            let value = given(
                test,
                |setting| matches!(setting, Setting::Parameters(all) if all.contains(&place)),
            );
            parameters.push(constant(
                plan,
                value.unwrap_or(&variable.initial),
                variable.sort,
            ));
        }
        let largest = model
            .variables
            .iter()
            .map(|variable| model[variable.sort].bytes)
            .max();
        template::Test {
            name: names.add_avoiding(&stem.to_string_lossy(), Case::Snake, &plan.names.values),
            lines: test
                .lines
                .iter()
                .filter_map(|line| self.line(line))
                .collect(),
            steps: steps.collect(),
            is_open: test.lines.iter().any(|line| line.step.is_open()),
            settings: self.settings.iter().map(setting).collect(),
            parameters,
            printed: test
                .printed
                .as_ref()
                .map(|printed| printed.to_lowercase().replace(char::is_whitespace, "")),
            stack: largest
                .filter(|bytes| *bytes > MAX_ON_TEST_STACK_SIZE)
                .map(|bytes| bytes.saturating_mul(COPIES_ON_STACK)),
        }
    }

    fn line(&self, line: &Line) -> Option<Expr> {
        let expect = |variant: &str| Path::from("rt::support::script::Expect").join(variant);
        let is_open = line.step.is_open();
        let matcher = |events| {
            [matcher(
                self.plan,
                events,
                is_open,
                &self.outputs,
                &self.asks,
            )]
        };
        let meaning = match &line.step {
            Step::Expect(events) if is_open => call(expect("OpenEvent"), matcher(events)),
            Step::Allow(events) if is_open => call(expect("OpenAllow"), matcher(events)),
            Step::Expect(events) => call(expect("Event"), matcher(events)),
            Step::Allow(events) => call(expect("Allow"), matcher(events)),
            Step::Fault(kind) => call(
                expect("Fault"),
                [path(Path::from("rt::FaultKind").join(format!("{kind:?}")))],
            ),
            Step::Send { .. } | Step::State(..) | Step::Wait(_) => path(expect("Stimulus")),
            // `Config` has refused all but `set`.
            _ => return None,
        };
        Some(call(
            "rt::support::script::Line",
            [number(line.number), text(&line.text), meaning],
        ))
    }

    /// `now` is in microseconds.
    fn stimulus(&self, line: &Line, now: &mut i64) -> Option<Expr> {
        let model = self.plan.model;
        Some(match &line.step {
            Step::Send {
                signal,
                values,
                to,
                from,
            } => {
                let values = values.iter().zip(&model[*signal].parameters);
                let values = values.map(|(value, sort)| constant(self.plan, value, *sort));
                let outcome = self.sending(*signal, values.collect(), *from, *to);
                outcome.method("map", [path("core::mem::drop")])
            }
            Step::State(address, names) => {
                let is_there = self.is_in_state(*address, names);
                path("player")
                    .field("script")
                    .method("expect_state", [is_there])
            }
            Step::Wait(_) if model.is_single() && !model.processes[0].uses.clock => {
                ok(Expr::default())
            }
            Step::Wait(micros) => {
                *now = now.saturating_add(*micros);
                tested().method(
                    "advance",
                    [
                        call("rt::Time::from_micros", [number(*now)]),
                        path("player"),
                    ],
                )
            }
            _ => return None,
        })
    }

    fn sending(&self, signal: SignalId, values: Vec<Expr>, from: Pid, to: Pid) -> Expr {
        let plan = self.plan;
        let process = to.process().unwrap_or_default();
        // `handle` gives an input to the oldest instance.
        if to.serial() == 0 || plan.system.is_none() {
            let mut entrances = plan.system.iter().flat_map(|system| &system.entrances);
            let entrance =
                entrances.find(|entrance| entrance.signal == signal && entrance.process == process);
            let variant =
                entrance.map_or(&plan.names.signals[signal.0], |entrance| &entrance.variant);
            let input = Signal::renamed(plan, Path::from("Input").join(variant.clone()), signal)
                .with(values);
            let reads_sender = plan.model.processes[0]
                .uses
                .identities
                .contains(&Identity::Sender);
            let handle_from = match &plan.system {
                Some(system) => system.handle_from.clone(),
                None => reads_sender.then(|| "handle_from".into()),
            };
            return match handle_from.filter(|_| from != Pid::ENV) {
                Some(name) => tested().method(name, [pid(plan, from), input, path("player")]),
                None => tested().method("handle", [input, path("player")]),
            };
        }
        let names = &plan.names.processes[process.0];
        let input = Signal::new(plan, Path::from(&names.module).join("Input"), signal).with(values);
        let content = call(Path::from("Content").join(names.machine.clone()), [input]);
        let mut setup = Vec::from(new_queue("queue"));
        setup.push(
            path("queue")
                .method("send", [pid(plan, from), pid(plan, to), content])
                .statement(),
        );
        let arguments = [
            tested().field("clock").field("now"),
            path("queue"),
            path("player"),
            full_fuel(),
        ];
        Expr::after(setup, tested().method("run", arguments))
    }

    fn is_in_state(&self, address: Pid, names: &[String]) -> Expr {
        let model = self.plan.model;
        let id = address.process().unwrap_or_default();
        let all = model.literals(model[model[id].state].sort);
        let is_named = |state: &usize| names.iter().any(|name| all[*state].name.is(name));
        let states = Expr::Array((0..all.len()).filter(is_named).map(number).collect());
        let is_in_one = |machine: Expr| {
            states.method(
                "contains",
                [machine.method("state", []).cast("usize").borrowed()],
            )
        };
        let Some(system) = &self.plan.system else {
            return is_in_one(tested());
        };
        let is_it = closure(
            [Pattern::pair("pid", Pattern::Wild)],
            is_meant(self.plan, path("pid").dereferenced(), address),
        );
        let instance = tested()
            .field(system.fields[id.0].clone())
            .method("iter", [])
            .method("find", [is_it]);
        let may_be_gone = names.iter().any(|name| name == STOPPED);
        let is_there = closure(
            [Pattern::pair(Pattern::Wild, "instance")],
            is_in_one(path("instance")),
        );
        instance.method("map_or", [may_be_gone.into(), is_there])
    }
}
