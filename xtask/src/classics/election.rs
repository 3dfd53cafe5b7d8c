//! Chang and Roberts's election on a ring with falling identities. With the fault, a lower one is passed on too.

use super::{Classic, joined, title};

fn sheet(node: usize, size: usize, is_faulty: bool) -> String {
    let identity = size - node;
    let next = (node + 1) % size;
    let pass = format!("output Elect(V) to N{next};");
    let if_lower = if is_faulty { &pass } else { "" };
    format!(
        "process N{node};
          dcl V Id;
          start; nextstate Asleep;
          state Asleep;
            input none; output Elect({identity}) to N{next}; nextstate Awake;
            input Elect(V); output Elect(if V > {identity} then V else {identity} fi) to N{next}; nextstate Awake;
          state Awake; input Elect(V);
            decision V - {identity};
              (> 0): {pass} nextstate -;
              (0): call assert(V = {size}, 'the highest wins'); output Leader(V); stop;
              (< 0): {if_lower} nextstate -;
            enddecision;
        endprocess;"
    )
}

pub fn new(size: usize, is_faulty: bool) -> Classic {
    let sheets = joined(0..size, "\n", |node| sheet(node, size, is_faulty));
    let run = |node: usize| {
        format!(
            "run Node(ring[{node}], ring[{}], {})",
            (node + 1) % size,
            size - node
        )
    };
    let runs = joined(0..size, "; ", run);
    let if_lower = if is_faulty { "-> to!v" } else { "" };
    Classic {
        name: title(&format!("an election among {size}"), is_faulty),
        sdl: format!("syntype Id = Integer constants 1:{size} endsyntype;\nsignal Elect(Id), Leader(Id);\n{sheets}"),
        flags: format!("--delay all --max-held {size}"),
        promela: format!(
            "chan ring[{size}] = [{size}] of {{ byte }};
            proctype Node(chan from, to; byte me) {{
              byte v;
              xr from; xs to;
              if
              :: to!me
              :: atomic {{ from?v -> if :: v > me -> to!v :: else -> to!me fi; v = 0 }}
              fi;
            end_awake: do
              :: atomic {{ from?v ->
                if :: v > me -> to!v :: v == me -> assert(me == {size}); v = 0; break :: else {if_lower} fi; v = 0 }}
              od;
            end_leader: false
            }}
            init {{ atomic {{ {runs} }} }}"
        ),
    }
}
