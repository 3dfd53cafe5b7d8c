//! Ricart and Agrawala's mutual exclusion, in which each node asks once. With the fault, both give way at a tie.

use super::{Classic, joined, title};

struct Node {
    number: usize,
    others: Vec<usize>,
    is_faulty: bool,
}

impl Node {
    fn for_others(&self, between: &str, text: impl Fn(usize) -> String) -> String {
        joined(self.others.iter().copied(), between, text)
    }

    /// It gives way at a tie to the nodes below this one.
    fn rank(&self) -> usize {
        if self.is_faulty {
            self.others.len() + 1
        } else {
            self.number
        }
    }

    fn sheet(&self) -> String {
        let number = self.number;
        let count = self.others.len();
        let rank = self.rank();
        let ask = self.for_others(" ", |other| {
            format!("output Request(Mine, {number}) to N{other};")
        });
        format!(
            "process N{number};
              dcl Highest, Mine, Theirs, Asker, Replies Small := 0, Deferred Nodes;
              start; nextstate Idle;
              state Idle; input none; task Mine := Highest + 1; {ask} nextstate Asking;
              state Idle, Done; input Request(Theirs);
                task Highest := if Theirs > Highest then Theirs else Highest fi;
                output Reply to sender; nextstate -;
              state Asking;
                input Request(Theirs, Asker);
                  decision Theirs < Mine or Theirs = Mine and Asker < {rank};
                    (true): output Reply to sender;
                    (false): task Deferred := incl(sender, Deferred);
                  enddecision;
                  nextstate -;
                input Reply; task Replies := Replies + 1;
                  decision Replies; ({count}): nextstate Inside; else: nextstate -; enddecision;
              state Inside;
                input Request; task Deferred := incl(sender, Deferred); nextstate -;
                input none; task for Waiter in Deferred: output Reply to Waiter; endfor; nextstate Done;
            endprocess;"
        )
    }

    /// A reply is a request with the stamp 0.
    fn reception(&self, other: usize) -> String {
        let number = self.number;
        let count = self.others.len();
        let yields = other < self.rank();
        format!(
            ":: d_step {{ c{other}_{number}?theirs ->
              if
              :: theirs == 0 -> replies++; if :: replies == {count} -> at = INSIDE; mine = 0 :: else fi
              :: theirs > 0 && (at == IDLE || at == DONE || theirs < mine || theirs == mine && {yields}) ->
                c{number}_{other}!0; if :: at == IDLE && theirs > highest -> highest = theirs :: else fi
              :: else -> deferred[{other}] = true
              fi;
              theirs = 0 }}"
        )
    }

    fn twin(&self) -> String {
        let number = self.number;
        let size = self.others.len() + 1;
        let claims = self.for_others(" ", |other| {
            format!("xr c{other}_{number}; xs c{number}_{other};")
        });
        let ask = self.for_others("; ", |other| format!("c{number}_{other}!mine"));
        let reply = |other: usize| {
            format!(
                "if :: deferred[{other}] -> c{number}_{other}!0; deferred[{other}] = false :: else fi"
            )
        };
        let replies = self.for_others("; ", reply);
        let receptions = self.for_others("\n", |other| self.reception(other));
        format!(
            "active proctype N{number}() {{
              byte at, highest, mine, theirs, replies; bool deferred[{size}];
              {claims}
            end: do
              :: d_step {{ at == IDLE -> mine = highest + 1; highest = 0; at = ASKING; {ask} }}
              :: d_step {{ at == INSIDE -> at = DONE; {replies} }}
              {receptions}
              od
            }}"
        )
    }
}

pub fn new(size: usize, is_faulty: bool) -> Classic {
    let node = |number: usize| Node {
        number,
        others: (0..size).filter(|other| *other != number).collect(),
        is_faulty,
    };
    let channel = |from: usize, to: usize| format!("chan c{from}_{to} = [2] of {{ byte }};");
    let channels = joined(0..size, "\n", |from| {
        node(from).for_others(" ", |to| channel(from, to))
    });
    let sheets = joined(0..size, "\n", |number| node(number).sheet());
    let twins = joined(0..size, "\n", |number| node(number).twin());
    Classic {
        name: title(&format!("Ricart and Agrawala's {size} nodes"), is_faulty),
        sdl: format!(
            "syntype Small = Integer constants 0:{size} endsyntype;
            newtype Nodes Powerset(PId) endnewtype;
            signal Request(Small, Small), Reply;
            {sheets}"
        ),
        flags: "--concurrent".into(),
        promela: format!(
            "#define IDLE 0\n#define ASKING 1\n#define INSIDE 2\n#define DONE 3\n{channels}\n{twins}"
        ),
    }
}
