//! A loop with a counter as a `for` over a range.

use super::builder::Body;
use crate::ir::*;
use crate::plan::flow::Counted;
use sdlgen_front::model::Expr as Source;

pub fn for_loop(body: &mut Body<'_>, label: Label, counted: &Counted, round: Block) -> Stmt {
    let range = range(body, counted);
    let mut statements = Vec::new();
    let counter = body.receive_unnamed(counted.counter, &mut statements);
    statements.extend(round);
    Stmt::For(label, counter, range, statements)
}

fn range(body: &mut Body<'_>, counted: &Counted) -> Expr {
    let model = body.model;
    let start = body.working(&model[counted.first].args[1]);
    let stop = &model[counted.head].args[0].args[1];
    let range = if counted.step > 0 {
        start.binary(Binary::Range, body.typed(stop))
    } else if let Some(value) = model.constant(stop) {
        let last = body.typed(&Source::integer(value.int() + 1, stop.span));
        last.binary(Binary::RangeInclusive, start).method("rev", [])
    } else {
        let below = body
            .typed(stop)
            .binary(Binary::Range, start)
            .method("rev", []);
        below.method(
            "map",
            [closure(
                ["at".into()],
                path("at").binary(Binary::Add, number(1)),
            )],
        )
    };
    match counted.step.abs() {
        1 => range,
        size => range.method("step_by", [number(size)]),
    }
}
