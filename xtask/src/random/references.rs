//! Random procedures that share variables: nested, referenced and exported ones, with `in/out` and
//! `out` parameters that alias each other, and variables of narrower sorts than their parameters.

use super::Random;

const DATA: &str = "syntype Small = Integer constants -3:12 endsyntype;
syntype Odd = Integer constants 1, 3, 5:9 endsyntype;
syntype Slot = Integer constants 1:3 endsyntype;
newtype Pair struct n Small; i Integer; o Integer optional; endnewtype;
newtype Either choice num Integer; pair Pair; endnewtype;
newtype Row Array(Slot, Integer) endnewtype;
signal Poke, Prod, Give(Integer), Both(Integer, Integer), Is(Integer);
";

pub const ASN1: &str = "Data DEFINITIONS ::= BEGIN
Load ::= SEQUENCE (SIZE (0..3)) OF INTEGER
Range ::= SEQUENCE { low INTEGER, high INTEGER } (WITH COMPONENTS { ..., low (MIN..5) })
END
";

const VARIABLES: &str = "dcl x, y Integer := 1, s Small := 2, odd Odd := 3, at Slot := 1;
dcl pair Pair := (. 1, 2, 3 .), either Either, row Row, load Load := { 4 }, span Range;
dcl again Integer renames pair!i;
";

/// Places of the sort Integer whose wholes ask nothing of them.
const PLAIN: [&str; 8] = [
    "x",
    "x",
    "y",
    "pair!i",
    "again",
    "row(at)",
    "row(2)",
    "either!num",
];
const CHECKED: [&str; 8] = [
    "s", "s", "odd", "pair!n", "pair!o", "load(1)", "span!low", "at",
];

#[derive(Clone)]
struct Signature {
    name: String,
    /// Each parameter's mode and sort.
    parameters: Vec<(&'static str, &'static str)>,
    waits: bool,
}

/// What can be named in one body.
#[derive(Clone, Default)]
struct Scope {
    plain: Vec<String>,
    checked: Vec<String>,
    callable: Vec<Signature>,
    may_wait: bool,
}

struct Writer<'d> {
    random: &'d mut Random,
    /// The definitions that are referenced.
    remote: String,
    count: usize,
}

/// The model, and what can be sent to it.
pub fn model(random: &mut Random) -> (String, Vec<String>) {
    let mut writer = Writer {
        random,
        remote: String::new(),
        count: 0,
    };
    let mut scope = Scope::default();
    let mut text = DATA.to_owned() + &writer.procedure(&mut scope, 1);
    scope.plain.extend(PLAIN.map(String::from));
    scope.checked.extend(CHECKED.map(String::from));
    scope.may_wait = true;
    text += &format!("process Main;\n{VARIABLES}");
    for _ in 0..writer.random.below(3) + 2 {
        text += &writer.procedure(&mut scope, 2);
    }
    let mut stimuli = [
        "Poke",
        "Prod",
        "Give(0)",
        "Give(3)",
        "Give(7)",
        "Both(2, 5)",
    ]
    .map(String::from)
    .to_vec();
    if writer.random.one_in(2) {
        scope.may_wait = false;
        let body = writer.actions(&scope);
        scope.may_wait = true;
        text += &format!(
            "exported procedure Peek; start; {body} output Is(x), Is(again); endprocedure;\n"
        );
        stimuli.push("Peek".into());
    }
    text += "start; nextstate Idle;\nstate Idle;\n";
    let targets = [(); 3].map(|()| writer.place(&scope));
    let both = format!("Both({}, {})", targets[1], targets[2]);
    for stimulus in ["Poke", "Prod", &format!("Give({})", targets[0]), &both] {
        let body = writer.call(&scope) + &writer.actions(&scope);
        text += &format!(
            "input {stimulus}; {body}\noutput Is(x), Is(y), Is(s), Is(again), Is(row(2)), Is(length(load)); nextstate -;\n"
        );
    }
    (format!("{text}endprocess;\n{}", writer.remote), stimuli)
}

impl Writer<'_> {
    fn place(&mut self, scope: &Scope) -> String {
        if scope.checked.is_empty() || !self.random.one_in(3) && !scope.plain.is_empty() {
            self.random.pick(&scope.plain)
        } else {
            self.random.pick(&scope.checked)
        }
    }

    fn value(&mut self, scope: &Scope) -> String {
        let place = self.place(scope);
        match self.random.below(6) {
            0 => self.random.pick(&["1", "3"]).into(),
            1 => format!("{place} mod 3 + 1"),
            2 => format!("({place} + {}) mod 10", self.place(scope)),
            3 => format!("{place} + 2"),
            _ => place,
        }
    }

    fn actions(&mut self, scope: &Scope) -> String {
        let action = |_| match self.random.below(5) {
            0 => format!("output Is({});\n", self.place(scope)),
            1 | 2 => self.call(scope),
            _ => format!("task {} := {};\n", self.place(scope), self.value(scope)),
        };
        (0..3).map(action).collect()
    }

    fn call(&mut self, scope: &Scope) -> String {
        let callable = scope
            .callable
            .iter()
            .filter(|signature| scope.may_wait || !signature.waits);
        let callable: Vec<&Signature> = callable.collect();
        if callable.is_empty() {
            return String::new();
        }
        let callee = self.random.pick(&callable);
        let operand = |(mode, _): &(&str, &str)| match *mode {
            "in" => self.value(scope),
            // A copy that several calls share is checked only on its way back.
            _ if callee.waits => self.random.pick(&["x", "y", "again", "row(at)"]).into(),
            _ => self.place(scope),
        };
        let operands: Vec<String> = callee.parameters.iter().map(operand).collect();
        let call = format!("{}({})", callee.name, operands.join(", "));
        match self.random.below(3) {
            0 => format!(
                "task {} := {} + {call};\n",
                self.place(scope),
                self.place(scope)
            ),
            1 => format!("output Is({call});\n"),
            _ => format!("call {call};\n"),
        }
    }

    /// Declares a procedure in a scope, with others in it down to this depth.
    fn procedure(&mut self, scope: &mut Scope, depth: u32) -> String {
        self.count += 1;
        let name = format!("Do{}", self.count);
        let mut inner = scope.clone();
        inner.may_wait &= self.random.one_in(3);
        let sorts: &[&str] = if inner.may_wait {
            &["Integer"]
        } else {
            &["Integer", "Integer", "Small"]
        };
        let mut parameters = Vec::new();
        let mut heading = Vec::new();
        for position in 0..=self.random.below(3) {
            let mode = self.random.pick(&["in", "in/out", "in/out", "out"]);
            let sort = self.random.pick(sorts);
            let parameter = format!("{name}_{position}");
            heading.push(format!("{mode} {parameter} {sort}"));
            parameters.push((mode, sort));
            let list = if sort == "Integer" {
                &mut inner.plain
            } else {
                &mut inner.checked
            };
            list.extend([parameter.clone(), parameter.clone(), parameter]);
        }
        inner.plain.push(format!("{name}_own"));
        let mut text = format!(
            "procedure {name}; fpar {}; returns Integer;\n",
            heading.join(", ")
        );
        text += &format!("dcl {name}_own Integer := 2;\n");
        if depth > 0 && self.random.one_in(2) {
            text += &self.procedure(&mut inner, depth - 1);
        }
        text += &format!("start; {}", self.actions(&inner));
        if inner.may_wait {
            text += &format!(
                "nextstate {name}_waits;\nstate {name}_waits; input Poke; {}",
                self.actions(&inner)
            );
        }
        text += &format!("return {};\nendprocedure;\n", self.value(&inner));
        let waits = inner.may_wait;
        scope.callable.push(Signature {
            name: name.clone(),
            parameters,
            waits,
        });
        if scope.plain.is_empty() || !self.random.one_in(3) {
            return text;
        }
        self.remote += &text;
        format!("procedure {name} referenced;\n")
    }
}
