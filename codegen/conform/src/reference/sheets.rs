//! Small random models, with few values and whole seconds.

use fastrand::Rng;

const STATES: [&str; 3] = ["Idle", "Busy", "Done"];

fn pick(rng: &mut Rng, all: &[&'static str]) -> &'static str {
    all[rng.usize(..all.len())]
}

fn action(rng: &mut Rng, depth: usize) -> String {
    if depth < 2 && rng.usize(..4) == 0 {
        let question = pick(
            rng,
            &["Flag", "N < M", "N = 1", "active(T)", "Flag and N > 0"],
        );
        let [yes, no] = [0, 1].map(|_| actions(rng, depth + 1));
        return format!("decision {question}; (true): {yes} (false): {no} enddecision;");
    }
    let all = [
        "task N := (N + 1) mod 3;",
        "task N := 0;",
        "task M := N;",
        "task Flag := true;",
        "task Flag := false;",
        "set(T);",
        "set(now + 1, U);",
        "set(now + 2, U);",
        "set(now, U);",
        "reset(T);",
        "reset(U);",
        "output Left;",
        "output Right(N);",
        "output Inner;",
        "call Clear;",
    ];
    pick(rng, &all).into()
}

fn actions(rng: &mut Rng, depth: usize) -> String {
    (0..rng.usize(..4)).map(|_| action(rng, depth)).collect()
}

fn transition(rng: &mut Rng) -> String {
    let next = pick(rng, &["-", "Idle", "Busy", "Done"]);
    format!("{} nextstate {next};\n", actions(rng, 0))
}

pub fn sheet(seed: u64) -> String {
    let rng = &mut Rng::with_seed(seed);
    let mut text = String::from(
        "syntype Small = Integer constants 0:2 endsyntype;
        signal Go, Put(Small), Left, Right(Small), Inner, Echo;
        process Front; dcl N, M Small := 0, Flag Boolean := false; timer T := 2, U;
        procedure Clear; start; task M := 0; reset(U); return; endprocedure;
        start; nextstate Idle;\n",
    );
    for state in STATES {
        text += &format!("state {state};\n");
        for stimulus in ["Go", "Put(M)", "T", "U"] {
            text += &match rng.usize(..10) {
                0..3 => continue,
                3 if stimulus.len() == 1 => format!("save {stimulus};\n"),
                4 if stimulus.len() == 1 => {
                    format!("input {stimulus}; provided N > 0; {}", transition(rng))
                }
                _ => format!("input {stimulus}; {}", transition(rng)),
            };
        }
        if rng.usize(..4) == 0 {
            text += "provided Flag; task Flag := false; output Left; nextstate -;\n";
        }
    }
    text += "endprocess;\n";
    if rng.bool() {
        text += "process Back; timer V := 1; start; nextstate Ready;
            state Ready; input Inner; set(V); nextstate -; input V; output Echo; nextstate -; endprocess;";
    }
    text
}
