//! `offer`, which gives an input back where `handle` would overfill the queue.

use super::driver::Driver;
use crate::build::context::{Context, fresh_fuel};
use crate::ir::*;
use crate::plan::machine::Machine;

pub fn offer_method(name: &Name, is_refused: Option<Expr>) -> Item {
    let refusal = Stmt::Return(call("rt::Offer::Refused", [path("input")]));
    let handled = machine().method("handle", [path("input"), Expr::Host]);
    let method = Function::method(name.clone(), Receiver::Mutable)
        .taking("input", "Input")
        .taking_host()
        .giving(Type::generic("rt::Offer", ["Input".into()]))
        .fallible()
        .doing(is_refused.map(|test| Stmt::when(test, vec![refusal])))
        .returning(handled.method("map", [path("rt::Offer::Taken")]).tried());
    let doc =
        "As `handle`, but an input that would have to wait, and finds no room, is given back.";
    Item::from(method)
        .public()
        .doc(format!("{doc}\n\n# Errors\nA fault in the sheet."))
}

pub fn offer(cx: &Context<'_>, layout: &Machine<'_>, driver: &Driver) -> Vec<Item> {
    let Some(waits) = &driver.waits else {
        return vec![offer_method(&layout.offer, None)];
    };
    let input = path("input").borrowed_if(layout.borrows_input);
    let arguments = [input]
        .into_iter()
        .chain(waits.effects.host.then_some(Expr::Host));
    let is_refused = machine()
        .method("_is_crowded", [])
        .and(machine().method("_must_wait", arguments));
    let has_no_room =
        this("queue").method("is_crowded", [number(cx.model.spare_places(layout.id))]);
    let is_crowded = Function::method("_is_crowded", Receiver::Shared).giving("bool");
    let is_crowded = is_crowded.returning(this("halted").negated().and(has_no_room));
    let mut must_wait = Function::method("_must_wait", Receiver::Mutable).giving("bool");
    must_wait = must_wait.taking(
        "input",
        Type::from("Input").reference_if(layout.borrows_input),
    );
    if waits.effects.host {
        must_wait = must_wait.taking_host();
    }
    let answer = match waits.call([path("input")]) {
        // `handle` then meets the same fault, and halts the machine.
        Expr::Try(result) => result.method("unwrap_or", [false.into()]),
        answer => answer,
    };
    let must_wait = must_wait
        .doing(fresh_fuel(waits.effects.fuel))
        .returning(answer);
    let visibility = layout.visibility_in_system(cx.model);
    let helpers = [is_crowded, must_wait].map(|method| Item::from(method).visible(visibility));
    [offer_method(&layout.offer, Some(is_refused))]
        .into_iter()
        .chain(helpers)
        .collect()
}
