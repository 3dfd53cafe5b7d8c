//! The `Host` traits: what generated code asks of the program around it.

use super::signals::values;
use super::{docs, lints, record};
use crate::ir::template::Template;
use crate::ir::*;
use crate::plan::Plan;
use crate::plan::hosts::{HostNeeds, HostTrait, shared_host_name};
use crate::plan::namespace::Namespace;
use sdlgen_front::model::{ExternalId, ExternalKind, Mode};
use sdlgen_front::naming::Case;

/// The method for something external without its body, and the names of its parameters.
pub fn signature(plan: &Plan<'_>, id: ExternalId) -> (Function, Vec<Name>) {
    let external = &plan.model[id];
    let receiver = match external.kind {
        ExternalKind::Setting => Receiver::Shared,
        _ => Receiver::Mutable,
    };
    let mut method = Function::method(plan.names.externals[id.0].clone(), receiver);
    let mut namespace = Namespace::without("reply");
    let mut names = Vec::new();
    for parameter in &external.parameters {
        let name = namespace.add(&parameter.name.text, Case::Snake);
        let ty = plan.types.ty(parameter.sort);
        method = method.taking(
            &name,
            if parameter.mode == Mode::In {
                ty
            } else {
                ty.mutable()
            },
        );
        names.push(name);
    }
    method.result = external.result.map(|sort| plan.types.ty(sort));
    (method, names)
}

pub fn observe(step: Expr) -> Stmt {
    Expr::Host.method("observe", [step]).statement()
}

pub fn write_method(parameter: &str) -> Function {
    let arguments = Type::generic("core::fmt::Arguments", [Type::Elided]);
    Function::method("write", Receiver::Mutable).taking(parameter, arguments)
}

pub fn output_method(output: impl Into<Type>) -> Function {
    Function::method("output", Receiver::Mutable).taking("output", output)
}

fn required(mut method: Function) -> Item {
    method.is_required = true;
    method.into()
}

fn asked_methods(plan: &Plan<'_>, asks: &HostNeeds) -> Vec<Item> {
    let method = |id: &ExternalId| {
        let (method, _) = signature(plan, *id);
        required(method).told(docs::of_external(plan.model, &plan.model[*id]))
    };
    let mut methods: Vec<Item> = asks.externals.iter().map(method).collect();
    let write = asks.writes.then(|| Item::from(write_method("_text")));
    methods.extend(write.map(|method| method.doc("Takes what `write` and `writeln` print.")));
    methods
}

/// The methods of a trait, passed on to `self.host`.
pub fn forwarded(plan: &Plan<'_>, asks: &HostNeeds) -> Vec<Item> {
    let mut methods = Vec::new();
    for id in &asks.externals {
        let (method, parameters) = signature(plan, *id);
        let call = this("host").method(method.name.clone(), values(&parameters));
        methods.push(method.returning(call).into());
    }
    let write = this("host").method("write", [path("text")]).statement();
    methods.extend(
        asks.writes
            .then(|| write_method("text").doing([write]).into()),
    );
    methods
}

/// With several processes, or none, the procedures outside them have a trait of their own.
pub fn shared_host(plan: &Plan<'_>) -> Option<Item> {
    if plan.model.is_single() || plan.shared.is_empty() {
        return None;
    }
    let name = shared_host_name(plan.model).into();
    let definition = ItemKind::Trait(name, Vec::new(), asked_methods(plan, &plan.shared));
    let doc = "What the procedures outside any process ask of the program around them.";
    Some(
        Item::from(definition)
            .public()
            .doc(doc)
            .allowing(lints::METHODS),
    )
}

/// A `Host` trait with `output`, what is asked, and these methods that have a default.
pub fn host_trait(
    plan: &Plan<'_>,
    host: &HostTrait,
    supertrait: Option<&str>,
    provided: Vec<Item>,
) -> Vec<Item> {
    let mut methods =
        vec![required(output_method("Output")).doc("Takes a signal that the machine sends.")];
    methods.extend(asked_methods(plan, &host.asks));
    methods.extend(provided);
    methods.extend(plan.recorder.is_some().then(record::hook));
    let bounds = host
        .is_shared
        .then_some("SharedHost")
        .into_iter()
        .chain(supertrait);
    let definition = ItemKind::Trait("Host".into(), bounds.map(Path::from).collect(), methods);
    let has_questions = !host.asks.externals.is_empty();
    let definition = Item::from(definition).public();
    let definition = definition.with_all(has_questions.then_some(Attribute::Allow(lints::METHODS)));
    if has_questions || host.is_shared {
        return vec![definition.doc("Receives the machine's outputs, and answers its questions.")];
    }
    let definition =
        definition.doc("Receives the machine's outputs. A closure or a `Vec` can be used as one.");
    vec![definition, Template::Sink.into()]
}
