//! What `record` adds to each machine: signals that print as scenario lines, entrances that tell
//! the host, and a host that writes all of it down.

mod host;
mod notation;

use super::signals::{Signal, signal_values};
use crate::ir::template::{Recorder, Template};
use crate::ir::*;
use crate::plan::{Plan, system};
use host::{arguments, escaped};
use notation::{Notations, parts, written};
use sdlgen_front::model::{ExternalId, ProcessId, SignalId, written_name};

const HOOK: &str = "_record";

/// A system, or one process.
struct Scope {
    machine: Name,
    /// For each variant of `Input`: its name, its signal, and what follows the values.
    inputs: Vec<(Name, SignalId, String)>,
    outputs: Vec<SignalId>,
    parameters: Vec<(ProcessId, usize)>,
    externals: Vec<ExternalId>,
    is_shared: bool,
    is_system: bool,
}

fn entry(variant: &'static str) -> Path {
    Path::from("rt::support::record::Entry").join(variant)
}

/// How a machine tells its host of its start, its inputs, the time and its fault.
pub fn hook() -> Item {
    let entry = Type::generic("rt::support::record::Entry", [Type::Elided]);
    Item::from(Function::method(HOOK, Receiver::Mutable).taking("_entry", entry))
        .with(Attribute::Hidden)
}

pub fn text_observer_name(plan: &Plan<'_>) -> Name {
    let is_taken = plan
        .names
        .externals
        .iter()
        .any(|name| &**name == "observe_text");
    if is_taken {
        "_observe_text"
    } else {
        "observe_text"
    }
    .into()
}

pub fn text_observer(plan: &Plan<'_>) -> Item {
    let method = Function::method(text_observer_name(plan), Receiver::Mutable)
        .taking("_from", Type::Given("&'static str".into()))
        .taking("_to", Type::Given("&'static str".into()))
        .taking("_signal", Type::Given("&dyn core::fmt::Display".into()));
    Item::from(method).doc("As `observe_signal`, with a signal that prints as a scenario has it. `{:#}` leaves out its `>`.")
}

impl Scope {
    fn of_process(plan: &Plan<'_>, id: ProcessId) -> Self {
        let model = plan.model;
        let process = &model[id];
        let host = &plan.machines[id.0].host;
        let input =
            |signal: &SignalId| (plan.names.signals[signal.0].clone(), *signal, String::new());
        Self {
            machine: plan.names.processes[id.0].machine.clone(),
            inputs: process.inputs.iter().map(input).collect(),
            outputs: match model.is_single() {
                true => system::outputs(model).into_iter().collect(),
                false => process.outputs.keys().copied().collect(),
            },
            parameters: (0..process.parameters.len())
                .map(|position| (id, position))
                .collect(),
            externals: host.asks.externals.iter().copied().collect(),
            is_shared: host.is_shared,
            is_system: false,
        }
    }

    fn of_system(plan: &Plan<'_>, system: &system::System) -> Self {
        let model = plan.model;
        let input = |entrance: &system::Entrance| {
            let name = &model[entrance.signal].name.text;
            let namesakes = system
                .entrances
                .iter()
                .filter(|entrance| model[entrance.signal].name.is(name));
            let receiver = match namesakes.count() {
                1 => String::new(),
                _ => format!(" to {}", model.process_names[entrance.process.0].written()),
            };
            (entrance.variant.clone(), entrance.signal, receiver)
        };
        Self {
            machine: plan.names.system.clone(),
            inputs: system.entrances.iter().map(input).collect(),
            outputs: system::ways_out(model)
                .into_iter()
                .map(|(signal, _)| signal)
                .collect(),
            parameters: system::start_parameters(model),
            externals: system.host.asks.externals.iter().copied().collect(),
            is_shared: system.host.is_shared,
            is_system: true,
        }
    }
}

struct Recording<'p> {
    plan: &'p Plan<'p>,
    recorder: &'p Name,
    notations: Notations<'p>,
    /// The methods of `SharedHost`.
    shared_methods: Vec<Function>,
}

fn methods_of(items: &[Item], of_trait: &str) -> Vec<Function> {
    let methods = items.iter().flat_map(|item| match &item.kind {
        ItemKind::Trait(name, _, methods) if &**name == of_trait => &methods[..],
        _ => &[],
    });
    let functions = methods.filter_map(|method| match &method.kind {
        ItemKind::Function(function) if &*function.name != HOOK => Some(function.clone()),
        _ => None,
    });
    functions.collect()
}

fn telling(entry: Expr) -> Stmt {
    path("host").method(HOOK, [entry]).statement()
}

impl Recording<'_> {
    /// `{:#}` leaves the sign out.
    fn display(&mut self, name: &str, sign: &str, variants: &[(Name, SignalId, String)]) -> Item {
        let plan = self.plan;
        let arm = |(variant, signal, receiver): &(Name, SignalId, String)| {
            let pattern = Signal::renamed(plan, Path::from("Self").join(variant.clone()), *signal)
                .taken_apart();
            let name = written_name(&plan.model[*signal].name.text);
            let sorts = &plan.model[*signal].parameters;
            if sorts.is_empty() {
                return (pattern, written(&format!("{name}{receiver}")));
            }
            let mut line = parts(&format!("{name}("));
            for (value, sort) in signal_values(plan.model, *signal).iter().zip(sorts) {
                line = line.method(
                    "with",
                    [text(""), path(value), path(self.notations.of(*sort))],
                );
            }
            (pattern, line.method("end", [text(&format!("){receiver}"))]))
        };
        let arms = Vec::from_iter(variants.iter().map(arm));
        let body = match arms.is_empty() {
            true => Expr::after(
                vec![Stmt::bind(Pattern::Wild, path("f"))],
                path("self").dereferenced().matching(arms),
            ),
            false => {
                let is_signed = path("f").method("alternate", []).negated();
                let signing = Stmt::when(is_signed, vec![written(sign).tried().statement()]);
                Expr::after(vec![signing], path("self").matching(arms))
            }
        };
        Template::Display(name.into(), body).into()
    }

    fn starting(&mut self, scope: &Scope, names: &[Expr]) -> Block {
        let model = self.plan.model;
        let mut block = vec![telling(path(entry("Start")))];
        for ((process, position), value) in scope.parameters.iter().zip(names) {
            let parameter = &model[model[*process].parameters[*position]];
            let name = written_name(&parameter.name.text);
            let name = match scope.is_system {
                true => format!("{}.{name}", model.process_names[process.0].written()),
                false => name,
            };
            let shown = self
                .notations
                .shown(value.clone().borrowed(), parameter.sort);
            let line = arguments(&format!("{} = {{}}", escaped(&name)), [shown]);
            block.push(telling(call(entry("Setting"), [line])));
        }
        block
    }

    /// Has a public method tell the host, and returns what it was as a private one.
    fn wrap(&mut self, scope: &Scope, method: &mut Function) -> Option<Item> {
        let names = method
            .parameters
            .iter()
            .filter_map(|(pattern, _)| match pattern {
                Pattern::Name(name) => Some(if &**name == "_host" {
                    path("host")
                } else {
                    path(name)
                }),
                _ => None,
            });
        let names = Vec::from_iter(names);
        let input = |sender: Expr| {
            vec![telling(call(
                entry("Input"),
                [sender, path("input").borrowed()],
            ))]
        };
        let handle_from = self
            .plan
            .system
            .as_ref()
            .filter(|_| scope.is_system)
            .and_then(|system| system.handle_from.as_deref());
        let mut passes_on = false;
        method.visit(&mut |part| {
            passes_on |= matches!(part, Expr::Method(_, name, _) if &**name == "handle_from")
        });
        let before = match &*method.name {
            "start" => self.starting(scope, &names),
            "advance" => vec![telling(call(entry("Time"), [path("now")]))],
            _ if scope.inputs.is_empty() || passes_on => return None,
            "handle" => input(path("rt::Pid::ENV")),
            name if name == handle_from.unwrap_or("handle_from") => input(path("sender")),
            _ => return None,
        };
        let mut inner = method.clone();
        inner.name = format!("_{}", method.name).into();
        let result = match method.receiver {
            Some(_) => machine().method(inner.name.clone(), names),
            None => call(Path::from("Self").join(inner.name.clone()), names),
        };
        let tell = closure(
            ["fault".into()],
            path("host").method(HOOK, [call(entry("Fault"), [path("fault")])]),
        );
        let result = result.method("inspect_err", [tell]).tried();
        if let Some((host, _)) = method.parameters.last_mut() {
            *host = "host".into();
        }
        method.body = before;
        method.exit = None;
        method.body.push(if method.result.is_some() {
            Stmt::Return(result)
        } else {
            result.statement()
        });
        Some(Item::from(inner).with(Attribute::Inline(Inline::Hint)))
    }

    fn add(&mut self, scope: &Scope, items: &mut Vec<Item>) {
        let plan = self.plan;
        for item in items.iter_mut() {
            if let ItemKind::Impl(Impl {
                of_trait: None,
                ty,
                items,
                ..
            }) = &mut item.kind
                && *ty == Type::from(&scope.machine)
            {
                let public = items
                    .iter_mut()
                    .filter(|item| item.visibility == Visibility::Public);
                let inner = public.filter_map(|method| match &mut method.kind {
                    ItemKind::Function(function) if function.can_fault => {
                        self.wrap(scope, function)
                    }
                    _ => None,
                });
                let inner = Vec::from_iter(inner);
                items.extend(inner);
            }
        }
        let output =
            |signal: &SignalId| (plan.names.signals[signal.0].clone(), *signal, String::new());
        items.push(self.display("Input", "> ", &scope.inputs));
        items.push(self.display(
            "Output",
            "< ",
            &Vec::from_iter(scope.outputs.iter().map(output)),
        ));
        let shared = plan.shared.externals.iter().filter(|_| scope.is_shared);
        let externals = Vec::from_iter(scope.externals.iter().chain(shared).copied());
        let settings = externals
            .iter()
            .filter_map(|id| host::setting(plan, &mut self.notations, *id));
        let settings = settings.collect();
        let mut recording = |declared: &[Function]| {
            let method = |declared| host::method(plan, &mut self.notations, &externals, declared);
            Vec::from_iter(declared.iter().map(method))
        };
        let recorder = Recorder {
            name: self.recorder.clone(),
            settings,
            host: recording(&methods_of(items, "Host")),
            shared_host: scope.is_shared.then(|| recording(&self.shared_methods)),
            is_for_system: scope.is_system,
        };
        items.push(Template::Recorder(recorder.into()).into());
    }
}

/// `behaviour` has the items of a lone process, or those of a system with a module for each process from `first_module` on.
pub fn add_to(plan: &Plan<'_>, behaviour: &mut Vec<Item>, first_module: usize) {
    let Some(recorder) = plan.recorder.as_ref().filter(|_| !plan.machines.is_empty()) else {
        return;
    };
    let mut recording = Recording {
        plan,
        recorder,
        notations: Notations::new(plan),
        shared_methods: methods_of(super::hosts::shared_host(plan).as_slice(), "SharedHost"),
    };
    match &plan.system {
        None => recording.add(&Scope::of_process(plan, ProcessId(0)), behaviour),
        Some(system) => {
            for (id, module) in plan.model.process_ids().zip(&mut behaviour[first_module..]) {
                if let ItemKind::Module(_, items) = &mut module.kind {
                    recording.add(&Scope::of_process(plan, id), items);
                }
            }
            recording.add(&Scope::of_system(plan, system), behaviour);
        }
    }
    behaviour.extend(recording.notations.module());
}
