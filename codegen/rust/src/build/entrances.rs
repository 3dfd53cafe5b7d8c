//! What the public methods of a process and of a system have in common.

use super::context::Context;
use crate::ir::*;
use sdlgen_front::source::Span;

/// After a fault, a machine refuses all input.
pub fn refusal(cx: &Context<'_>, span: Span) -> Stmt {
    Stmt::when(
        this("halted"),
        vec![Stmt::Fail(cx.caused(Cause::Halted, span))],
    )
}

/// A call whose fault, if it can have one, halts the machine.
pub fn halting(invocation: Expr) -> Expr {
    let Expr::Try(result) = invocation else {
        return invocation;
    };
    let halt = path("fault").method("halting", [this("halted").borrowed_mutably()]);
    result
        .method("map_err", [closure(["fault".into()], halt)])
        .tried()
}

pub fn handle_method(name: impl Into<Name>, takes_sender: bool) -> Function {
    let sender = takes_sender.then(|| ("sender".into(), "rt::Pid".into()));
    let method = Function::method(name, Receiver::Mutable).taking_all(sender);
    method
        .taking("input", "Input")
        .taking_host()
        .giving("rt::Outcome")
        .fallible()
}

/// `handle` for an `Input` without variants.
pub fn handle_nothing() -> Function {
    let method = Function::method("handle", Receiver::Mutable).taking("input", "Input");
    let method = method
        .taking("_host", Type::host("Host"))
        .giving("rt::Outcome");
    method
        .fallible()
        .doing([Stmt::Match(path("input"), Vec::new())])
}

pub fn next_deadline(deadline: Expr) -> Item {
    let method = Function::method("next_deadline", Receiver::Shared);
    Item::from(
        method
            .giving(Type::from("rt::Time").optional())
            .returning(deadline),
    )
    .public()
}

pub fn advance(body: Block, needs_host: bool) -> Item {
    let host = if needs_host { "host" } else { "_host" };
    let method = Function::method("advance", Receiver::Mutable).taking("now", "rt::Time");
    let method = method
        .taking(host, Type::host("Host"))
        .fallible()
        .doing(body);
    let doc = "Moves the time on to `now`, and fires the timers on the way. Time never goes back.";
    let method = Item::from(method)
        .public()
        .with(Attribute::Inline(Inline::Hint));
    method.doc(format!("{doc}\n\n# Errors\nAs for `handle`."))
}

/// Declares a system's queue, which is empty between its inputs.
pub fn new_queue(name: &str) -> [Stmt; 2] {
    let room = format!("{name}_backlog");
    let queue = call("_Queue::new", [path(&*room).borrowed_mutably()]);
    let backlog = Stmt::bind(
        Pattern::Mutable(room.into()),
        call("rt::support::Backlog::empty", []),
    );
    [backlog, Stmt::bind(name, queue.borrowed_mutably())]
}
