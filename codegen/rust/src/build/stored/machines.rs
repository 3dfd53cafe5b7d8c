//! How each field of a stored form is written from a machine, and read into it.

use super::places::{place, place_method};
use super::soundness::Soundness;
use crate::build::constants::constant;
use crate::ir::template::{Stored, Template};
use crate::ir::*;
use crate::plan::Plan;
use crate::plan::machine::{Machine, Member};
use crate::plan::stored::{Content, Parts, Shapes, StoredForm, place_of_system};
use crate::plan::system::System;
use sdlgen_front::model::Identity;

/// What the processes of a file share.
pub struct Storing<'p> {
    plan: &'p Plan<'p>,
    shapes: Shapes<'p>,
    soundness: Soundness<'p>,
}

fn put(function: &str, value: Expr) -> Expr {
    call(
        Path::from("rt::stored").join(function),
        [value.borrowed(), path("to")],
    )
}

fn take(function: &str, place: Expr) -> Expr {
    call(
        Path::from("rt::stored").join(function),
        [place.borrowed_mutably(), path("from")],
    )
}

/// A machine that stores nothing yet.
fn outline(name: &Name, gate: &Gate, parts: Parts, blank: Expr) -> Stored {
    Stored {
        machine: name.clone(),
        feature: gate.0.clone(),
        is_system: false,
        identity: parts.identity(),
        parts: parts.always.into_iter().collect(),
        signals: parts.signals.into_iter().collect(),
        fields: Vec::new(),
        unheld: Vec::new(),
        fingerprint: None,
        fields_of_format_1: Vec::new(),
        puts: Vec::new(),
        takes: Vec::new(),
        blank,
        checks: Vec::new(),
        place: None,
    }
}

impl<'p> Storing<'p> {
    pub fn new(plan: &'p Plan<'p>) -> Self {
        Self {
            plan,
            shapes: Shapes::new(plan),
            soundness: Soundness::new(plan),
        }
    }

    /// The functions that the machines' checks have needed.
    pub fn size_tests(self) -> Vec<Item> {
        self.soundness.functions
    }

    pub fn process(
        &mut self,
        machine: &Machine<'_>,
        can_fault: bool,
        blank: impl FnOnce() -> Expr,
    ) -> Option<Item> {
        let plan = self.plan;
        let gate = plan.serde.as_ref()?;
        let form = StoredForm::new(plan.model, machine, can_fault, &mut self.shapes);
        let mut puts = Vec::new();
        let mut takes = Vec::new();
        for (key, content) in &form.contents {
            let (writing, reading) = accesses(plan, machine, *content);
            puts.extend(writing.map(|writing| (key.clone(), writing)));
            takes.push((key.clone(), reading));
        }
        let name = &plan.names.processes[machine.id.0].machine;
        let stored = Stored {
            checks: self.soundness.checks(machine, &form),
            place: place(plan, machine),
            fingerprint: plan
                .model
                .fingerprint()
                .map(|whole| whole ^ machine.id.0 as u64),
            fields: form.fields,
            unheld: form.unheld,
            fields_of_format_1: form.fields_of_format_1,
            puts,
            takes,
            ..outline(name, gate, form.parts, blank())
        };
        Some(Template::Stored(stored.into()).into())
    }
}

/// What writes a field, unless it is only read, and what reads it.
fn accesses(plan: &Plan<'_>, machine: &Machine<'_>, content: Content) -> (Option<Expr>, Expr) {
    let member = match content {
        Content::Member(member) => member,
        Content::BareQueue => return (None, take("take", this(machine.field(Member::Queue)))),
        Content::Unheld(id) => {
            let variable = &plan.model[id];
            let ty = plan.types.ty(variable.sort);
            let initial = constant(plan, &variable.initial, variable.sort);
            let typed = call(
                Path::from("core::convert::identity").with([ty.clone()]),
                [initial],
            );
            let skip = Path::from("rt::stored::skip").with([ty, "S".into()]);
            return (Some(put("put", typed)), call(skip, [path("from")]));
        }
    };
    let [writer, reader] = match member {
        Member::Queue if !machine.uses(Identity::Sender) => ["put_waiting", "take_waiting"],
        Member::Identity(Identity::Own) => ["put", "take_own"],
        _ => ["put", "take"],
    };
    let field = this(machine.field(member));
    (Some(put(writer, field.clone())), take(reader, field))
}

/// `empty` is a system without instances.
pub fn system(plan: &Plan<'_>, system: &System, empty: Expr) -> Option<Item> {
    let gate = plan.serde.as_ref()?;
    let mut fields = system.fields.clone();
    fields.extend(["census", "clock", "tickets", "halted"].map(Name::from));
    let for_each_field = |access: fn(&str, Expr) -> Expr, function: &str| {
        let accessed = |key: &Name| (key.clone(), access(function, this(key.clone())));
        fields.iter().map(accessed).collect()
    };
    let stored = Stored {
        is_system: true,
        fingerprint: plan.model.fingerprint(),
        puts: for_each_field(put, "put"),
        takes: for_each_field(take, "take"),
        place: place_of_system(plan.model).map(|hash| place_method().returning(number(hash))),
        fields_of_format_1: fields.clone(),
        fields,
        ..outline(
            &plan.names.system,
            gate,
            Parts::of_system(&system.fields),
            empty,
        )
    };
    Some(Template::Stored(stored.into()).into())
}
