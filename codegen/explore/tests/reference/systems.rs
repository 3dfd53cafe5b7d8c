//! Random systems of a few small processes, and random flags to search them with.

use fastrand::Rng;
use sdlgen_explore::Plan;
use sdlgen_front::program::Program;

/// The first creates the last.
pub const PROCESSES: [&str; 4] = ["P", "Q", "R", "W"];
const WORKER: usize = 3;
const STATES: usize = 3;

/// What the links from one process to another do.
#[derive(Clone, Copy, Debug, Default)]
pub struct Link {
    pub can_lose: bool,
    pub can_duplicate: bool,
    pub can_reorder: bool,
    pub is_delayed: bool,
    /// In seconds.
    pub bounds: Option<(i64, i64)>,
}

#[derive(Clone, Debug, Default)]
pub struct Flags {
    pub is_concurrent: bool,
    /// For all links, and then for those from one process to another.
    pub all: Link,
    pub special: Option<(usize, usize, Link)>,
    pub most_held: usize,
    pub loses_when_full: bool,
    pub most_lost: Option<u32>,
    pub clients: u32,
    pub is_offered: bool,
}

fn chance(random: &mut Rng, percent: u8) -> bool {
    random.u8(..100) < percent
}

fn pick<'a>(random: &mut Rng, texts: &[&'a str]) -> &'a str {
    texts[random.usize(..texts.len())]
}

impl Link {
    fn random(random: &mut Rng, is_timed: bool) -> Self {
        let is_delayed = chance(random, 55);
        let min = random.i64(0..2);
        let bounds = (min, min + random.i64(0..2));
        Self {
            can_lose: chance(random, 25),
            can_duplicate: chance(random, 10),
            can_reorder: chance(random, 15),
            is_delayed,
            bounds: (is_delayed && is_timed && chance(random, 35)).then_some(bounds),
        }
    }

    fn add_to(self, plan: &mut Plan, program: &Program, route: &str) -> Result<(), String> {
        if self.can_lose {
            plan.lose(program, route)?;
        }
        if self.can_duplicate {
            plan.duplicate(program, route)?;
        }
        if self.can_reorder {
            plan.reorder(program, route)?;
        }
        match self.bounds {
            Some((min, max)) => plan.delay(program, &format!("{route}={min}..{max}")),
            None if self.is_delayed => plan.delay(program, route),
            None => Ok(()),
        }
    }
}

impl Flags {
    fn random(random: &mut Rng, is_timed: bool) -> Self {
        let special = (
            random.usize(..2),
            random.usize(..4),
            Link::random(random, is_timed),
        );
        let mut all = Link::default();
        match random.u8(..10) {
            0..3 => all = Link::random(random, is_timed),
            3..6 => all.is_delayed = true,
            6..8 => all.can_lose = true,
            _ => {}
        }
        Self {
            is_concurrent: chance(random, 40),
            all,
            special: chance(random, 30).then_some(special),
            most_held: random.usize(1..4),
            loses_when_full: chance(random, 20),
            most_lost: chance(random, 15).then_some(1),
            clients: 1 + u32::from(chance(random, 20)),
            is_offered: chance(random, 50),
        }
    }

    /// `all` leaves alone what an instance sends itself.
    pub fn link(&self, from: &str, to: &str, is_to_itself: bool) -> Link {
        let all = if is_to_itself {
            Link::default()
        } else {
            self.all
        };
        let special = self
            .special
            .filter(|special| (PROCESSES[special.0], PROCESSES[special.1]) == (from, to));
        let special = special.map_or(Link::default(), |special| special.2);
        let can_reorder = all.can_reorder || special.can_reorder;
        Link {
            can_lose: all.can_lose || special.can_lose,
            can_duplicate: all.can_duplicate || special.can_duplicate,
            can_reorder,
            is_delayed: all.is_delayed || special.is_delayed || can_reorder && !self.is_concurrent,
            bounds: if special.is_delayed {
                special.bounds
            } else {
                all.bounds
            },
        }
    }

    pub fn plan(&self, program: &Program) -> Result<Plan, String> {
        let mut plan = Plan::default();
        plan.is_concurrent = self.is_concurrent;
        plan.most_held = self.most_held;
        plan.loses_when_full = self.loses_when_full;
        plan.most_lost = self.most_lost;
        plan.clients = self.clients;
        plan.is_offered = self.is_offered;
        if let Some((from, to, link)) = self.special {
            link.add_to(
                &mut plan,
                program,
                &format!("{}:{}", PROCESSES[from], PROCESSES[to]),
            )?;
        }
        self.all.add_to(&mut plan, program, "all")?;
        Ok(plan)
    }
}

/// What one system makes use of.
struct SystemFeatures {
    random: Rng,
    /// How many of the first processes have an instance from the start.
    running: usize,
    is_timed: bool,
    creates: bool,
    has_sets: bool,
    /// It has priority inputs, continuous signals and signals to `self`.
    sees_queue: bool,
    /// A signal can be answered for ever. A generated system would never end such a step.
    may_echo: bool,
    /// Its processes take an input from outside again and again.
    is_restless: bool,
}

impl SystemFeatures {
    fn address(&mut self, process: usize, trigger: &str) -> &'static str {
        let others = PROCESSES[..self.running]
            .iter()
            .filter(|name| **name != PROCESSES[process]);
        let mut addresses: Vec<&str> = others.copied().collect();
        if trigger != "B" {
            addresses.extend(self.sees_queue.then_some("self"));
            addresses.extend(
                ["sender"; 2]
                    .iter()
                    .filter(|_| trigger.starts_with(['A', 'G'])),
            );
            addresses.extend(
                ["offspring"; 2]
                    .iter()
                    .filter(|_| self.creates && process == 0),
            );
            addresses.extend((process == WORKER).then_some("parent"));
            addresses.extend(self.has_sets.then_some("Peer"));
        }
        pick(&mut self.random, &addresses)
    }

    /// What `A` causes is `B`, so that a step comes to an end.
    fn output(&mut self, process: usize, trigger: &str) -> String {
        let signal = match trigger {
            "B" if !self.may_echo => return "output Out;".into(),
            "A(N)" => "B",
            _ => pick(&mut self.random, &["A(N)", "A(1)", "B"]),
        };
        format!("output {signal} to {};", self.address(process, trigger))
    }

    fn creation(&self) -> String {
        let keep = match self.has_sets {
            true => "task Known := incl(offspring, incl(self, Empty));",
            false => "",
        };
        format!(
            "decision Made < 3; (true): task Made := Made + 1; create W; {keep} (false): enddecision;"
        )
    }

    fn action(&mut self, process: usize, trigger: &str) -> String {
        let timed = [
            "set(now + 1, T);",
            "set(now + 2, T);",
            "reset(T);",
            "set(now, T);",
        ];
        let with_sets = [
            "decision Known = incl(offspring, incl(self, Empty)); (true): task N := 1; (false): enddecision;",
            "task Known := incl(sender, Known);",
            "task Known := incl(offspring, incl(self, Known));",
            "task Known := del(sender, Known), Peer := sender;",
            "task Peer := offspring, Seen(sender) := true;",
            "decision sender in Known or Seen(Peer); (true): task N := 0; (false): enddecision;",
            "decision Known = incl(self, incl(sender, Empty)); (true): output Out; (false): enddecision;",
            "task for Each in Known: Peer := Each endfor;",
        ];
        let random = &mut self.random;
        match random.u8(..12) {
            ..6 if trigger == "T" => format!("{} set(now + 1, T);", self.output(process, trigger)),
            0 => "task N := 1 - N;".into(),
            1 => "output Out;".into(),
            2 | 3 if self.is_timed && process < 2 => {
                let may_be_now = trigger == "Go" && self.sees_queue;
                pick(random, &timed[..3 + usize::from(may_be_now)]).into()
            }
            4 | 5 if self.creates && process == 0 => self.creation(),
            6 if self.has_sets && process == 0 => with_sets[0].into(),
            6 | 7 if self.has_sets => pick(random, &with_sets).into(),
            8 if chance(random, 8) => "call assert(N = 0);".into(),
            9 => format!(
                "decision N; (0): {} else: enddecision;",
                self.output(process, trigger)
            ),
            10 if chance(random, 40) => {
                "decision any; (): task N := 0; (): task N := 1; enddecision;".into()
            }
            _ => self.output(process, trigger),
        }
    }

    fn transition(&mut self, process: usize, state: usize, trigger: &str) -> String {
        let mut actions: Vec<String> = (0..self.random.usize(..3))
            .map(|_| self.action(process, trigger))
            .collect();
        actions.extend((self.creates && trigger == "Go" && state == 0).then(|| self.creation()));
        let is_from_outside = matches!(trigger, "Go" | "none");
        let next = match is_from_outside && !self.is_restless {
            true => self.random.usize(state + 1..STATES),
            false => self.random.usize(..STATES),
        };
        let end = match chance(&mut self.random, if process == WORKER { 35 } else { 4 }) {
            true => "stop;".into(),
            false => format!("nextstate S{next};"),
        };
        format!("{}\n      {end}", actions.join("\n      "))
    }

    fn state(&mut self, process: usize, state: usize) -> String {
        let mut text = format!("  state S{state};\n");
        let outside = if process == 0 { "Go" } else { "none" };
        let is_awake = state == 0 && process == 0 || chance(&mut self.random, 35);
        let mut triggers = vec!["A(N)", "B"];
        triggers.extend((is_awake && (self.is_restless || state + 1 < STATES)).then_some(outside));
        triggers.extend((self.is_timed && process < 2).then_some("T"));
        for trigger in triggers {
            let kind = match self.random.u8(..12) {
                0 if trigger != outside => continue,
                1 if trigger != "none" => {
                    text += &format!("    save {};\n", trigger.trim_end_matches("(N)"));
                    continue;
                }
                2 | 3 if self.sees_queue && trigger != "none" => "priority input",
                _ => "input",
            };
            text += &format!(
                "    {kind} {trigger}; {}\n",
                self.transition(process, state, trigger)
            );
        }
        if self.sees_queue && chance(&mut self.random, 25) {
            let next = self.random.usize(..STATES);
            text += &format!("    provided N = 1; task N := 0; output Out; nextstate S{next};\n");
        }
        text
    }

    fn process(&mut self, process: usize) -> String {
        let instances = match process {
            WORKER => "(0, 2)",
            _ if process >= self.running => "(0, 1)",
            1 if chance(&mut self.random, 15) => "(2, 2)",
            _ => "",
        };
        let first = match chance(&mut self.random, if process == WORKER { 60 } else { 30 }) {
            true if self.is_timed && process == 0 => "set(now + 1, T);".into(),
            true => self.action(process, "start"),
            false => String::new(),
        };
        let states: String = (0..STATES)
            .map(|state| self.state(process, state))
            .collect();
        let timer = if self.is_timed && process < 2 {
            "timer T;"
        } else {
            ""
        };
        format!(
            "process {} {instances};
  dcl N Bit := 0, Made Integer := 0, Known Pids, Seen Marks, Peer PId; {timer}
  start; {first} nextstate S0;
{states}  state Unused; input A, B; output Out; nextstate -;
endprocess;\n",
            PROCESSES[process]
        )
    }
}

pub fn system(seed: u64) -> (String, Flags) {
    let mut random = Rng::with_seed(seed);
    let is_timed = chance(&mut random, 40);
    let flags = Flags::random(&mut random, is_timed);
    let creates = chance(&mut random, 35);
    let mut author = SystemFeatures {
        running: 2 + usize::from(!creates && chance(&mut random, 50)),
        is_timed,
        creates,
        has_sets: chance(&mut random, if creates { 70 } else { 10 }),
        sees_queue: chance(&mut random, 30),
        may_echo: flags.is_concurrent && chance(&mut random, 50),
        is_restless: chance(&mut random, 30),
        random,
    };
    let head = "syntype Bit = Integer constants 0:1 endsyntype;
newtype Pids Powerset(PId) endnewtype;
newtype Marks Array(PId, Boolean) endnewtype;
signal Go, A(Bit), B, Out;\n";
    // A new rank can then change the order of a worker's `PId` and another's.
    let processes = [WORKER, 0, 1, 2]
        .map(|process| author.process(process))
        .concat();
    (format!("{head}{processes}"), flags)
}

/// Each pair of states of two processes.
pub fn state_pairs() -> impl Iterator<Item = String> {
    (0..STATES * STATES).map(|pair| format!("P = S{} and Q = S{}", pair / STATES, pair % STATES))
}

/// A condition on one process, or on two.
pub fn condition(random: &mut Rng) -> String {
    let part = |random: &mut Rng| {
        let process = pick(random, &["P", "P", "Q", "Q", "R", "W", "W(2)"]);
        let facts = [
            "= S0",
            "= S0",
            "= S1",
            "= S2",
            "/= S1",
            "!N = 1",
            "= Stopped",
        ];
        format!("{process} {}", pick(random, &facts))
    };
    match random.u8(..3) {
        0 => format!("{} and {}", part(random), part(random)),
        _ => part(random),
    }
}

pub fn event(random: &mut Rng) -> String {
    match random.bool() {
        true => pick(random, &["> Go", "> A", "> B", "< Out"]).into(),
        false => condition(random),
    }
}
