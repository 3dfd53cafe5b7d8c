//! Two-phase commit.

use super::{Classic, joined};

#[derive(Clone, Copy, PartialEq)]
pub enum Coordinator {
    Sound,
    /// It can stop while it collects the votes, which blocks those who are prepared.
    Crashing,
    /// It takes each vote for a yes.
    Careless,
}

const OBSERVER: &str = "process Observer;
      dcl Committed, Aborted, Outcome Boolean := false;
      start; nextstate Watching;
      state Watching; input Decided(Outcome);
        task Committed := Committed or Outcome, Aborted := Aborted or not Outcome;
        call assert(not (Committed and Aborted), 'atomicity'); nextstate -;
    endprocess;";

fn voter(number: usize) -> String {
    format!(
        "process P{number};
          start; nextstate Working;
          state Working; input Prepare;
            decision any;
              (): output Vote(true); nextstate Prepared;
              (): output Vote(false); output Decided(false); stop;
            enddecision;
          state Prepared;
            input Commit; output Decided(true); stop;
            input Abort; output Decided(false); stop;
        endprocess;"
    )
}

fn sheets(size: usize, coordinator: Coordinator) -> String {
    let tell = |signal: &str| {
        joined(0..size, " ", |voter| {
            format!("output {signal} to P{voter};")
        })
    };
    let [prepare, commit, abort] = ["Prepare", "Commit", "Abort"].map(tell);
    let (crash, is_yes) = match coordinator {
        Coordinator::Sound => ("", "Yes"),
        Coordinator::Crashing => ("input none; stop;", "Yes"),
        Coordinator::Careless => ("", "Yes or Votes >= 0"),
    };
    let voters = joined(0..size, "\n", voter);
    format!(
        "signal Prepare, Vote(Boolean), Commit, Abort, Decided(Boolean);
        process C;
          dcl Votes Integer := 0, Yes Boolean;
          start; {prepare} nextstate Collecting;
          state Collecting;
            input Vote(Yes);
              decision {is_yes}; (true): task Votes := Votes + 1; (false): {abort} stop; enddecision;
              decision Votes; ({size}): {commit} stop; else: nextstate -; enddecision;
            {crash}
        endprocess;
        {voters}
        {OBSERVER}"
    )
}

fn twin(size: usize, coordinator: Coordinator) -> String {
    let tell = |signal: &str| joined(0..size, "; ", |voter| format!("down[{voter}]!{signal}"));
    let [prepare, commit, abort] = ["Prepare", "Commit", "Abort"].map(tell);
    let (crash, is_yes) = match coordinator {
        Coordinator::Sound => ("", "yes"),
        Coordinator::Crashing => (":: votes = 0; break", "yes"),
        Coordinator::Careless => ("", "true"),
    };
    let runs = joined(0..size, "; ", |voter| {
        format!("run P(down[{voter}], up[{voter}])")
    });
    let votes = joined(0..size, " ", |voter| format!(":: up[{voter}]?yes"));
    format!(
        "mtype = {{ Prepare, Commit, Abort }};
        chan down[{size}] = [2] of {{ mtype }};
        chan up[{size}] = [1] of {{ bit }};
        bool committed, aborted;
        proctype P(chan from, to) {{
          xr from; xs to;
          if
          :: atomic {{ from?Prepare -> to!1 }};
        prepared: if
            :: atomic {{ from?Commit -> committed = true; assert(!aborted) }}
            :: atomic {{ from?Abort -> aborted = true; assert(!committed) }}
            fi
          :: atomic {{ from?Prepare -> to!0; aborted = true; assert(!committed) }}
          fi;
        end: false
        }}
        active proctype C() {{
          byte votes; bit yes;
          atomic {{ {prepare}; {runs} }};
          do
          :: atomic {{ if {votes} fi;
              if :: {is_yes} -> votes++; yes = 0 :: else -> {abort}; votes = 0; break fi;
              if :: votes == {size} -> {commit}; votes = 0; break :: else fi }}
          {crash}
          od;
        end: false
        }}"
    )
}

pub fn new(size: usize, coordinator: Coordinator) -> Classic {
    let kind = match coordinator {
        Coordinator::Sound => "",
        Coordinator::Crashing => ", with a crash",
        Coordinator::Careless => ", faulty",
    };
    Classic {
        name: format!("two-phase commit of {size}{kind}"),
        sdl: sheets(size, coordinator),
        flags: "--delay all".into(),
        promela: twin(size, coordinator),
    }
}
