//! Six shapes that large systems have, at any size.

use super::models::each;

pub type Shape = fn(usize) -> String;

/// Each with the smaller of the two sizes that it is measured at.
pub const SHAPES: [(&str, Shape, usize); 6] = [
    ("processes that reply", replies, 30),
    ("timed processes", timed, 30),
    ("composite states", composites, 100),
    ("states with `save *`", saves, 100),
    ("joins", joins, 100),
    ("alternatives", alternatives, 100),
];

/// Processes that pass a signal along.
fn chain(count: usize, action: impl Fn(usize) -> &'static str, other_input: &str) -> String {
    let process = |n: usize| {
        format!(
            "process P{n}; timer T; start; nextstate I; state I; input M{n}; {} output M{}; nextstate -; \
             input {other_input}; nextstate -; endprocess;",
            action(n),
            n + 1
        )
    };
    let signals: String = (0..=count).map(|n| format!(", M{n}")).collect();
    format!("signal Ack{signals};\n{}", each(count, process))
}

fn replies(count: usize) -> String {
    chain(
        count,
        |n| if n > 0 { "output Ack to sender;" } else { "" },
        "Ack",
    )
}

pub fn timed(count: usize) -> String {
    chain(count, |_| "set(now + 1, T);", "T")
}

fn composites(count: usize) -> String {
    let states = each(count, |n| {
        format!(
            "state C{n}; substructure procedure exit; start; output Left; return; endprocedure; \
             start; nextstate A; state A; input Go; return; endsubstructure; \
             state C{n}; connect; nextstate C{}; input Again; nextstate -;",
            (n + 1) % count
        )
    });
    format!(
        "signal Go, Left, Again, Any;\nprocess P; start; nextstate C0;\n{states}state *; input Any; nextstate -; endprocess;\n"
    )
}

fn saves(count: usize) -> String {
    let signals = each(count, |n| format!("signal A{n};"));
    let states = each(count, |n| {
        format!(
            "state S{n}; input A{n}; nextstate S{}; save *;",
            (n + 1) % count
        )
    });
    format!("{signals}process P; start; nextstate S0;\n{states}endprocess;\n")
}

pub fn joins(count: usize) -> String {
    let steps = each(count, |n| {
        let target = count.min(n + 2 + n % 5);
        format!("L{n}: task X := X - 1; decision X; (< 0): join L{target}; else: enddecision;")
    });
    format!(
        "signal A(Integer), B(Integer);\nprocess P; dcl X Integer; start; nextstate I; state I; input A(X);\n\
         {steps}L{count}: output B(X); nextstate I; endprocess;\n"
    )
}

fn alternatives(count: usize) -> String {
    let sorts = each(count, |n| {
        format!("newtype T{n} struct A Integer; B Boolean optional; endnewtype;")
    });
    let members = each(count, |n| format!("m{n} T{n};"));
    let answers = each(count, |n| format!("(m{n}): output B(X!m{n}!A);"));
    format!(
        "{sorts}newtype Top choice\n{members}endnewtype;\nsignal A(Top), B(Integer);\n\
         process P; dcl X Top; start; nextstate I; state I; input A(X); decision X!present;\n\
         {answers}enddecision; nextstate -; endprocess;\n"
    )
}
