//! The models that the compiler is measured on.

use std::fmt::Write;

/// Ten transitions a state.
pub fn ring(states: usize) -> String {
    let [inputs, outputs] = ["in", "out"].map(|stem| {
        (0..10)
            .map(|signal| format!("{stem}{signal}"))
            .collect::<Vec<_>>()
    });
    let paths = format!(
        "from env to ring with {}; from ring to env with {};",
        inputs.join(", "),
        outputs.join(", ")
    );
    let signals: String = inputs
        .iter()
        .chain(&outputs)
        .map(|name| format!("  signal {name};\n"))
        .collect();
    let mut text = format!(
        "system ring;\n{signals}  channel c {paths} endchannel;\n  block ring;\n    signalroute r {paths}\n    connect c and r;\n    process ring;\n      start; nextstate s0;\n"
    );
    for state in 0..states {
        let inputs = each(10, |input| {
            format!(
                "        input in{input}; output out{}; nextstate s{};",
                (state + input) % 10,
                (state * 7 + input + 1) % states
            )
        });
        write!(text, "      state s{state};\n{inputs}      endstate;\n").ok();
    }
    text + "    endprocess ring;\n  endblock;\nendsystem;\n"
}

pub fn each(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|number| line(number) + "\n").collect()
}

pub const GROWING: [&str; 9] = [
    "states",
    "variables",
    "sorts",
    "procedures",
    "files",
    "decisions that rejoin",
    "state *",
    "state *(...)",
    "procedures with states",
];

/// The files of a model in which one thing grows.
pub fn grown(what: &str, count: usize) -> Vec<String> {
    let process = |declarations: String, actions: String| {
        format!(
            "signal Go(Integer); process P; dcl N Integer;\n{declarations}start; nextstate S; state S; input Go(N);\n{actions}nextstate -; endprocess;"
        )
    };
    let procedure = |n: usize| {
        format!(
            "procedure F{n}; fpar in/out X Integer; start; task X := X + {n}; return; endprocedure;"
        )
    };
    let calls = each(count, |n| format!("call F{n}(N);"));
    match what {
        "states" => vec![ring(count)],
        "variables" => vec![process(
            each(count, |n| format!("dcl V{n} Integer;")),
            each(count, |n| format!("task V{n} := N, N := V{n} + 1;")),
        )],
        "sorts" => vec![each(count, |n| {
            format!(
                "newtype E{n} literals a{n}, b{n}; endnewtype; newtype S{n} struct F E{n}; G Integer; endnewtype;"
            )
        })],
        "procedures" => vec![process(each(count, procedure), calls)],
        "procedures with states" => vec![process(
            each(count, |n| {
                format!(
                    "procedure F{n}; fpar in/out X Integer; dcl Y Integer; start; nextstate W{n}; state W{n}; input Go(Y); task X := X + Y; return; endprocedure;"
                )
            }),
            calls.repeat(2),
        )],
        "files" => (0..count)
            .map(procedure)
            .chain([process(String::new(), calls)])
            .collect(),
        "decisions that rejoin" => vec![process(
            String::new(),
            each(count, |n| {
                format!("decision N; (> {n}): task N := N - 1; else: task N := 2; enddecision;")
            }),
        )],
        _ => {
            let states = each(count, |n| format!("signal A{n};"))
                + "signal Go; process P; start; nextstate S0;\n"
                + &each(count, |n| {
                    format!("state S{n}; input Go; nextstate S{};", (n + 1) % count)
                });
            let except = |n: usize| {
                if what == "state *" {
                    String::new()
                } else {
                    format!("(S{n})")
                }
            };
            vec![
                states
                    + &each(count, |n| {
                        format!("state *{}; input A{n}; nextstate S{n};", except(n))
                    })
                    + "endprocess;",
            ]
        }
    }
}
