//! Random trees of states: composite ones and aggregations, with entry and exit points, history,
//! `connect`, `state *`, and procedures that wait.

use super::Random;

const SIGNALS: [&str; 4] = ["Poke", "Prod", "Nudge", "Tap"];

const OPENING: &str = "signal Poke, Prod, Nudge, Tap, Is(Integer);
process Main;
dcl n Integer := 0;
procedure Pause; start; nextstate Paused; state Paused; save Prod; input Poke; return; endprocedure;
exported procedure Peek; start; output Is(n); endprocedure;
";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Basic,
    Composite,
    Aggregation,
}

/// Where a transition stands.
#[derive(Clone, Default)]
struct Level {
    /// What a `nextstate` can name, of this level and of those around it.
    declared: Vec<String>,
    outer: Vec<String>,
    /// The ways out of the composite state.
    returns: Vec<&'static str>,
}

struct Writer<'d> {
    random: &'d mut Random,
    count: usize,
}

/// The model, and what can be sent to it.
pub fn model(random: &mut Random) -> (String, Vec<String>) {
    let mut writer = Writer { random, count: 0 };
    let body = writer.level(Level::default(), 2);
    let stimuli = SIGNALS.into_iter().chain(SIGNALS).chain(["Peek"]);
    (
        format!("{OPENING}{body}endprocess;\n"),
        stimuli.map(String::from).collect(),
    )
}

impl Writer<'_> {
    fn number(&mut self) -> usize {
        self.count += 1;
        self.count
    }

    fn trace(&mut self) -> String {
        format!("output Is({});", self.number())
    }

    /// The starts, states and triggers of a body or a composite state.
    fn level(&mut self, mut level: Level, depth: u32) -> String {
        let kinds = [
            Kind::Basic,
            Kind::Basic,
            Kind::Composite,
            Kind::Composite,
            Kind::Aggregation,
        ];
        let mut states = vec![(format!("S{}", self.number()), Kind::Basic)];
        for _ in 0..=self.random.below(2) {
            let kind = if depth == 0 {
                Kind::Basic
            } else {
                self.random.pick(&kinds)
            };
            states.push((format!("S{}", self.number()), kind));
        }
        for (name, kind) in &states {
            level.declared.push(name.clone());
            level
                .declared
                .extend((*kind == Kind::Composite).then(|| format!("{name} via Side")));
        }
        let mut text = String::new();
        for (name, kind) in states.iter().filter(|(_, kind)| *kind != Kind::Basic) {
            let inner = Level {
                outer: [&level.declared[..], &level.outer].concat(),
                returns: vec!["return", "return Early"],
                ..Level::default()
            };
            text += &self.composite(name, *kind, inner, depth - 1);
        }
        text += &format!(
            "start; {} nextstate {};\n",
            self.trace(),
            self.random.pick(&level.declared)
        );
        if level.returns.len() > 1 {
            let ending = if self.random.one_in(4) {
                "return Early".into()
            } else {
                format!("nextstate {}", states[0].0)
            };
            text += &format!("start Side; {} {ending};\n", self.trace());
        }
        for (name, kind) in &states {
            text += &format!("state {name};\n{}", self.triggers(&level));
            text += &self.connects(*kind, &level);
        }
        if self.random.one_in(3) {
            let excepted = if self.random.one_in(2) {
                format!("({})", states[0].0)
            } else {
                String::new()
            };
            text += &format!("state *{excepted};\n{}", self.triggers(&level));
        }
        text
    }

    fn composite(&mut self, name: &str, kind: Kind, level: Level, depth: u32) -> String {
        let keyword = if kind == Kind::Aggregation {
            "aggregation "
        } else {
            ""
        };
        let mut text = format!("state {keyword}{name}; substructure\n");
        for hook in ["entry", "exit"] {
            if !self.random.one_in(3) {
                text += &format!("procedure {hook}; start; {} endprocedure;\n", self.trace());
            }
        }
        if kind == Kind::Composite {
            return text + &self.level(level, depth) + "endsubstructure;\n";
        }
        for _ in 0..2 {
            let name = format!("S{}", self.number());
            let kind = if depth > 0 && self.random.one_in(4) {
                Kind::Aggregation
            } else {
                Kind::Composite
            };
            let part = Level {
                returns: vec!["return"],
                ..Level::default()
            };
            text += &self.composite(
                &name,
                kind,
                part,
                depth.saturating_sub(u32::from(kind == Kind::Aggregation)),
            );
        }
        text + "endsubstructure;\n"
    }

    fn connects(&mut self, kind: Kind, level: &Level) -> String {
        let points: &[&str] = match (kind, self.random.below(4)) {
            (Kind::Basic, _) | (Kind::Aggregation, 0) => &[],
            (Kind::Aggregation, _) => &[""],
            (Kind::Composite, 0) => &["*"],
            (Kind::Composite, 1) => &["Early"],
            (Kind::Composite, _) => &["", "Early"],
        };
        let connect = |point: &&str| format!("connect {point}; {}", self.transition(level));
        points.iter().map(connect).collect()
    }

    fn triggers(&mut self, level: &Level) -> String {
        let mut text = String::new();
        for signal in SIGNALS {
            text += &match self.random.below(12) {
                0 => format!("save {signal};\n"),
                1 => format!("priority input {signal}; {}", self.transition(level)),
                2 => format!(
                    "input {signal}; provided n mod 2 = 0; {}",
                    self.transition(level)
                ),
                3..7 => format!("input {signal}; {}", self.transition(level)),
                _ => String::new(),
            };
        }
        match self.random.below(12) {
            0 => text + "input *; " + &self.transition(level),
            1 => text + "provided n mod 4 = 3; task n := n + 1; " + &self.transition(level),
            _ => text,
        }
    }

    fn transition(&mut self, level: &Level) -> String {
        let pause = if self.random.one_in(10) {
            "call Pause;"
        } else {
            ""
        };
        let ending = match self.random.below(10) {
            0 | 1 => "nextstate -".into(),
            2 => "nextstate -*".into(),
            3..6 if !level.returns.is_empty() => self.random.pick(&level.returns).into(),
            6 if !level.outer.is_empty() => format!("nextstate {}", self.random.pick(&level.outer)),
            _ => format!("nextstate {}", self.random.pick(&level.declared)),
        };
        format!("{} task n := n + 1; {pause} {ending};\n", self.trace())
    }
}
