//! A seeded generator of well-typed models, of six kinds. Many are about values: their sorts are
//! fixed, and all that is done with them is random. The others each press on one part of the meaning.

mod behaviour;
mod borrows;
mod nesting;
mod references;
mod systems;
mod types;
mod values;

use values::SORTS;

const ASN1: &str = "Data DEFINITIONS AUTOMATIC TAGS ::= BEGIN
Wide ::= INTEGER (0..18446744073709551615)
Bytes ::= OCTET STRING (SIZE (0..4))
Bits ::= BIT STRING { low(0), high(2) } (SIZE (3))
Digits ::= NumericString (SIZE (1..4))
Gear ::= ENUMERATED { back(-1), idle(0), fast(5) }
Speed ::= REAL (-100.0 .. 100.0)
Packet ::= SEQUENCE { gear Gear DEFAULT idle, load SEQUENCE (SIZE (0..3)) OF INTEGER (0..9), note Bytes OPTIONAL }
END
";

const DATA: &str = "syntype Small = Integer constants -3:12 endsyntype;
syntype Odd = Integer constants 1, 3, 5:9 endsyntype;
syntype Slot = Integer constants 1:3 endsyntype;
syntype Word = Charstring constants size(0:6) endsyntype;
newtype Hue literals red, green, blue; endnewtype;
newtype Hues Powerset(Hue) endnewtype;
newtype Bag Powerset(Integer) endnewtype;
newtype Pair struct n Small; h Hue optional; endnewtype;
newtype Either choice num Integer; pair Pair; endnewtype;
newtype Row Array(Slot, Pair) endnewtype;
newtype Line String(Small, Empty) constants size(0:4) endnewtype;
synonym Knob Small = external;
synonym Limit Integer = 7;
procedure Probe; fpar in a Integer, in/out b Small, out c Boolean; returns Integer; external;
signal Poke, Prod, Hop(Integer), Skip(Small), Back(Integer);
";

pub struct Random(fastrand::Rng);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        self.0.shuffle(items);
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.0.usize(..count)
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }
}

pub struct Generator {
    seed: u64,
    random: Random,
    /// What the model takes, unless it is about values.
    stimuli: Vec<String>,
    /// The sorts of this model's variables, of which each has an input and an output.
    sorts: Vec<&'static str>,
    /// The variables in scope, and their sorts.
    scope: Vec<(String, &'static str)>,
    /// The procedures that can be called here. Each takes an Integer and an `in/out` one, or is pure.
    procedures: Vec<(String, bool)>,
    labels: usize,
    in_process: bool,
    /// While it is set, expressions have no effects.
    is_quiet: bool,
    peers: usize,
    /// Most models are small, since rustc's time is what a long run costs.
    is_small: bool,
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        Self {
            seed,
            random: Random::new(seed),
            stimuli: Vec::new(),
            sorts: Vec::new(),
            scope: Vec::new(),
            procedures: Vec::new(),
            labels: 0,
            in_process: false,
            is_quiet: false,
            peers: 0,
            is_small: !seed.is_multiple_of(8),
        }
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        self.random.pick(items)
    }

    fn one_in(&mut self, count: usize) -> bool {
        self.random.one_in(count)
    }

    fn any_sort(&mut self) -> &'static str {
        self.pick(&self.sorts.clone())
    }

    /// The SDL, and the ASN.1 that it uses.
    pub fn model(&mut self) -> (String, &'static str) {
        let (text, stimuli) = match self.seed % 8 {
            1 => references::model(&mut self.random),
            3 => nesting::model(&mut self.random),
            5 => systems::model(&mut self.random),
            6 => types::model(&mut self.random),
            7 => borrows::model(&mut self.random),
            _ => return (self.about_values(), ASN1),
        };
        self.stimuli = stimuli;
        (text, references::ASN1)
    }

    fn about_values(&mut self) -> String {
        self.sorts = SORTS
            .iter()
            .enumerate()
            .filter(|(position, _)| {
                *position < 3 || self.random.0.u32(..if self.is_small { 7 } else { 3 }) == 0
            })
            .map(|(_, sort)| *sort)
            .collect();
        self.peers = self.pick(if self.is_small {
            &[0, 0, 0, 0, 0, 0, 1, 2]
        } else {
            &[0, 0, 1, 2][..]
        });
        let signals: String = self
            .sorts
            .iter()
            .map(|sort| format!("signal In_{sort}({sort}), Out_{sort}({sort});\n"))
            .collect();
        format!("{DATA}{signals}{}", self.behaviour())
    }

    pub fn setting(&mut self) -> String {
        format!("set Knob = {}", self.literal("Small"))
    }

    pub fn stimulus(&mut self) -> String {
        if !self.stimuli.is_empty() {
            return self.random.pick(&self.stimuli);
        }
        match (self.random.0.u32(..10), self.any_sort()) {
            (0, _) => format!("wait {}", self.pick(&["0", "0.5", "1", "4"])),
            (1..4, _) => self.pick(&["Poke", "Prod", "Poke", "Prod", "none"]).into(),
            (_, sort) => format!("In_{sort}({})", self.literal(sort)),
        }
    }

    /// An answer to the question in a prompt, which ends in its choices.
    pub fn answer(&mut self, prompt: &str) -> String {
        let choices: Vec<_> = prompt
            .rsplit('[')
            .next()
            .unwrap_or("")
            .trim_end_matches("] : ")
            .split(", ")
            .collect();
        if prompt.starts_with("? Probe") {
            choices
                .iter()
                .map(|sort| self.literal(sort))
                .collect::<Vec<_>>()
                .join(", ")
        } else {
            self.pick(&choices).into()
        }
    }
}

pub fn is_about_values(seed: u64) -> bool {
    matches!(seed % 8, 0 | 2 | 4)
}
