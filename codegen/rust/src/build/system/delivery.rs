//! The methods of a system that hand a signal to its process.

use super::parts::{Parts, letter_type, post};
use crate::build::context::Callee;
use crate::build::signals::{bindings, owned, value_names, values};
use crate::ir::*;
use crate::plan::machine::{Machine, Member};
use sdlgen_front::model::{FaultKind, Identity};

fn letter(field: &str) -> Expr {
    path("letter").field(field)
}

/// A method that takes a letter, after these parameters.
fn delivering(parts: &Parts<'_>, name: &str, first: Vec<(Pattern, Type)>) -> Function {
    let method = Function::method(name, Receiver::Mutable).taking_all(first);
    let method = method
        .taking("letter", letter_type().reference())
        .taking("post", parts.post_type().mutable());
    method
        .taking_host()
        .taking_fuel()
        .giving("rt::Outcome")
        .fallible()
}

fn arm(pattern: Pattern, method: &Function, first: Vec<Expr>) -> Arm {
    let arguments = first
        .into_iter()
        .chain([path("letter"), post(), Expr::Host, Expr::Fuel]);
    Arm::new(
        pattern,
        vec![Stmt::Return(
            machine().method(method.name.clone(), arguments).tried(),
        )],
    )
}

pub fn methods(parts: &Parts<'_>) -> Vec<Item> {
    let model = parts.model;
    let mut arms = Vec::new();
    let mut methods = Vec::new();
    for (machine, built) in parts.plan.machines.iter().zip(parts.machines) {
        let sorts = Vec::from_iter(
            machine
                .process
                .parameters
                .iter()
                .map(|parameter| model[*parameter].sort),
        );
        let names = value_names(sorts.len());
        let starter = starter(parts, machine, &built.begin, &names);
        let pattern = Pattern::Variant(parts.start_content(machine.id), bindings(&names));
        arms.push(arm(pattern, &starter, owned(model, &names, &sorts)));
        methods.push(starter.into());
        if let Some(receive) = &built.receive {
            let deliverer = deliverer(parts, machine, receive);
            let pattern = Pattern::Variant(parts.content(machine.id), vec!["input".into()]);
            arms.push(arm(pattern, &deliverer, vec![path("input")]));
            methods.push(deliverer.into());
        }
    }
    let deliver = delivering(parts, "deliver", Vec::new())
        .doing([Stmt::Match(letter("content").borrowed(), arms)]);
    methods.insert(
        0,
        Item::from(deliver).doc(
            "Hands a letter to the method for its process, so that only that one takes stack.",
        ),
    );
    methods
}

fn opening(parts: &Parts<'_>, machine: &Machine<'_>) -> [Stmt; 2] {
    [
        parts.cx.burn(1, machine.process.name.span),
        Stmt::bind("link", parts.link(letter("to"), post())),
    ]
}

fn ending(parts: &Parts<'_>, machine: &Machine<'_>, outcome: Expr) -> Stmt {
    let full = parts.cx.fault(FaultKind::Full, machine.process.name.span);
    let has_overflowed = path("link").field("post").field("has_overflowed");
    Stmt::If(
        has_overflowed,
        vec![Stmt::Fail(full)],
        vec![Stmt::Return(outcome)],
    )
}

fn has_stopped(parts: &Parts<'_>, machine: &Machine<'_>) -> Option<Expr> {
    let states = parts
        .plan
        .types
        .members(parts.model[machine.process.state].sort);
    let stopped = parts
        .item_of(machine.id, "State")
        .join(states[machine.process.stopped?].clone());
    Some(path("machine").method("state", []).equals(path(stopped)))
}

fn count_out(machine: &Machine<'_>) -> Stmt {
    path("link")
        .field("census")
        .method("remove", [number(machine.id.0)])
        .statement()
}

fn starter(parts: &Parts<'_>, machine: &Machine<'_>, begin: &Callee, names: &[Name]) -> Function {
    let given = machine
        .given_by_system(parts.model)
        .into_iter()
        .map(|member| match member {
            Member::Identity(Identity::Own) => letter("to"),
            Member::Identity(_) => letter("from"),
            _ => this("clock"),
        });
    let arguments = given
        .chain(values(names))
        .chain([path("link")])
        .chain(begin.effects.fuel.then_some(Expr::Fuel));
    let begun = call(
        parts.machine_type(machine.id).join(begin.name.clone()),
        arguments,
    )
    .tried();
    let add = parts
        .instances(machine.id)
        .method("add", [letter("to"), path("machine")])
        .statement();
    let add = match has_stopped(parts, machine) {
        Some(has_stopped) => Stmt::If(has_stopped, vec![count_out(machine)], vec![add]),
        None => add,
    };
    let parameters = bindings(names)
        .into_iter()
        .zip(parts.parameter_types(machine.id));
    // No getter begins with an underscore.
    let name = format!("_start_{}", parts.system.fields[machine.id.0]);
    let method = delivering(parts, &name, parameters.collect()).doing(opening(parts, machine));
    method.doing([
        Stmt::bind("machine", begun),
        add,
        ending(parts, machine, path("rt::Outcome::Consumed")),
    ])
}

fn deliverer(parts: &Parts<'_>, machine: &Machine<'_>, receive: &Callee) -> Function {
    let instances = || parts.instances(machine.id);
    let reached = instances().method("reach", [letter("to")]);
    let nobody = vec![Stmt::Return(path("rt::Outcome::Discarded"))];
    let mut body = Vec::from(opening(parts, machine));
    body.push(Stmt::LetElse(
        Pattern::some(Pattern::pair("pid", "machine")),
        reached,
        nobody,
    ));
    body.push(Stmt::Assign(path("link").field("own"), path("pid")));
    if machine.process.uses.clock {
        body.push(Stmt::Assign(path("machine").field("clock"), this("clock")));
    }
    let sender = machine.uses(Identity::Sender).then(|| letter("from"));
    let input = path("input").dereferenced_if(!machine.borrows_input);
    body.push(Stmt::bind(
        "outcome",
        receive.call_on(
            path("machine"),
            sender.into_iter().chain([input]),
            path("link"),
        ),
    ));
    if let Some(has_stopped) = has_stopped(parts, machine) {
        let remove = instances().method("remove", [path("pid")]).statement();
        body.push(Stmt::when(has_stopped, vec![remove, count_out(machine)]));
    }
    body.push(ending(parts, machine, path("outcome")));
    let name = format!("_deliver_to_{}", parts.system.fields[machine.id.0]);
    let input = Type::from(parts.item_of(machine.id, "Input")).reference();
    delivering(parts, &name, vec![("input".into(), input)]).doing(body)
}
