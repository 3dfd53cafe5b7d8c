//! Random sheets whose Rust borrows: loops over a string's indexes, replies that may be absent, and
//! records that a caller keeps while it waits. rustc refuses a wrong borrow, and a stale one shows.

use super::Random;

const DATA: &str = "newtype Row String(Integer, Empty) constants size(0:6) endnewtype;
newtype Pair struct low, high Integer; endnewtype;
newtype Pairs String(Pair, Empty) constants size(0:4) endnewtype;
newtype Box struct row Row; pairs Pairs; endnewtype;
newtype Reply struct row Row optional; endnewtype;
signal Poke(Pair, Row), Prod(Pair, Row), Given(Row), Cancel, Is(Integer), Shows(Box);
procedure Sum_Of; fpar in row Row; returns Integer; dcl sum Integer := 0;
  start; task for each in row: sum := sum + each mod 7 endfor; return sum;
endprocedure;
";

const HELPERS: &str =
    "dcl held Box := (. { 1, 2 }, { (. 1, 2 .), (. 3, 4 .) } .), count Integer := 0;
dcl pair Pair, row Row;
procedure Count_Up; start; task count := (count + 1) mod 9; endprocedure;
procedure Look; returns Integer; start; return count + length(held!row); endprocedure;
";

const STIMULI: [&str; 8] = [
    "Poke((. 1, 2 .), { 3 })",
    "Poke((. 4, 0 .), {})",
    "Prod((. 5, 6 .), { 1, 2, 3 })",
    "Given({ 3 })",
    "Given({ 1, 2 })",
    "Given({ 4, 5, 6 })",
    "Given({})",
    "Cancel",
];

/// The places that can be named in one body, by their sorts.
#[derive(Clone, Default)]
struct Scope {
    numbers: Vec<String>,
    pairs: Vec<String>,
    rows: Vec<String>,
    boxes: Vec<String>,
    in_process: bool,
}

impl Scope {
    fn with_pair(mut self, name: &str) -> Self {
        self.numbers.push(format!("{name}!low"));
        self.numbers.push(format!("{name}!high"));
        self.pairs.push(name.into());
        self
    }

    fn with_row(mut self, name: &str) -> Self {
        self.rows.push(name.into());
        self
    }

    fn with_box(mut self, name: &str) -> Self {
        self.boxes.push(name.into());
        self.with_row(&format!("{name}!row"))
    }
}

struct Writer<'d> {
    random: &'d mut Random,
    count: usize,
}

/// The model, and what can be sent to it.
pub fn model(random: &mut Random) -> (String, Vec<String>) {
    let mut writer = Writer { random, count: 0 };
    let locals = Scope::default().with_pair("own").with_row("copy");
    let scope = locals.clone().with_box("lent").with_row("other");
    let mut text = format!(
        "{DATA}procedure Change; fpar in/out lent Box, in/out other Row; returns Integer;
dcl own Pair, copy Row;\nstart; {}return {};\nendprocedure;\nprocess Main;\n{HELPERS}",
        writer.actions(&scope, 4),
        writer.number(&scope),
    );
    let mut scope = locals.with_box("held");
    scope.in_process = true;
    text += &writer.asker();
    text += &writer.caller("Inner", "Ask(1)", &scope);
    for name in ["First", "Second"] {
        let call = writer.random.pick(&["Ask(2)", "Inner(own, copy)"]);
        text += &writer.caller(name, call, &scope);
    }
    text += "start; nextstate Idle;\nstate Idle;
input Poke(pair, row); call First(pair, row); output Shows(held); nextstate Idle;
input Prod(pair, row); call Second(pair, row); output Shows(held), Is(count); nextstate Idle;
endprocess;\n";
    (text, STIMULI.map(String::from).to_vec())
}

impl Writer<'_> {
    fn name(&mut self, stem: &str) -> String {
        self.count += 1;
        format!("{stem}{}", self.count)
    }

    fn number(&mut self, scope: &Scope) -> String {
        let number = self.random.pick(&scope.numbers);
        match self.random.below(8) {
            0 => format!("Sum_Of({})", self.random.pick(&scope.rows)),
            1 => format!("length({})", self.random.pick(&scope.rows)),
            2 if scope.in_process => "(call Look)".into(),
            3 | 4 => format!("({number} + {}) mod 10", self.random.pick(&scope.numbers)),
            _ => number,
        }
    }

    fn actions(&mut self, scope: &Scope, most: usize) -> String {
        let count = self.random.below(most + 1);
        (0..count).map(|_| self.action(scope, most / 2)).collect()
    }

    fn action(&mut self, scope: &Scope, inner: usize) -> String {
        let value = self.number(scope);
        let [row, other_row] = [(); 2].map(|()| self.random.pick(&scope.rows));
        let [pair, other_pair] = [(); 2].map(|()| self.random.pick(&scope.pairs));
        match self.random.below(12) {
            0 if row != other_row => format!("task {row} := {other_row};\n"),
            1 if pair != other_pair => format!("task {pair} := {other_pair};\n"),
            2 | 3 if inner > 0 => self.indexed_loop(scope, inner),
            4 if inner > 0 => format!(
                "decision {value} in {{ 1, 2, 4 }}; (true): {} (false): {} enddecision;\n",
                self.actions(scope, inner),
                self.actions(scope, inner),
            ),
            5 if scope.in_process => "call Count_Up;\n".into(),
            6 if scope.in_process => "output Is(call Change(held, copy));\n".into(),
            7.. if scope.in_process => format!("output Is({value});\n"),
            _ => format!("task {} := {value};\n", self.random.pick(&scope.numbers)),
        }
    }

    fn indexed_loop(&mut self, scope: &Scope, most: usize) -> String {
        let at = self.name("at");
        let over_pairs = self.random.one_in(2);
        let string = match over_pairs {
            true => format!("{}!pairs", self.random.pick(&scope.boxes)),
            false => self.random.pick(&scope.rows),
        };
        let mut inner = scope.clone();
        // The item is often all that the body changes.
        if self.random.one_in(2) {
            inner.numbers.truncate(1);
        }
        let item = format!("{string}({at})");
        if over_pairs {
            inner = inner.with_pair(&item);
        } else {
            inner.numbers.extend([item.clone(), item]);
        }
        let target = self.random.pick(&inner.numbers);
        let value = self.random.pick(&inner.numbers);
        let rest = self.actions(&inner, most);
        format!(
            "task for {at} in range(1, length({string}) + 1):
task {target} := ({value} + 1) mod 10;\n{rest}endfor;\n"
        )
    }

    fn asker(&mut self) -> String {
        let change = self
            .random
            .pick(&["", "", "", "task heard := heard // Empty;"]);
        format!(
            "procedure Ask; fpar in prompt Integer; returns Reply; dcl heard Row;
start; output Is(prompt); nextstate Waiting;
state Waiting; input Given(heard); {change} return (. heard .); input Cancel; return {{}};
endprocedure;\n"
        )
    }

    /// A procedure that keeps its parameters across a call, which it may make again.
    fn caller(&mut self, name: &str, call: &str, scope: &Scope) -> String {
        let label = self.name("Again");
        let lead = self.actions(scope, 1);
        let first = self.actions(scope, 2);
        let present = self.actions(scope, 2);
        let retry = self.actions(scope, 1);
        let rest = self.actions(scope, 3);
        let row = self.random.pick(&scope.rows);
        let taken = self.random.pick(&["", "", "task copy := reply!row;"]);
        let is_refused = format!("length(reply!row) = 3 or reply!row = {row}");
        let result = self.random.pick(&["reply", "reply", "{}"]);
        format!(
            "procedure {name}; fpar in own Pair, in copy Row; returns Reply; dcl reply Reply;
start; {lead}{label}: task reply := call {call};\n{first}
decision rowPresent(reply);
(true): {present}{taken}
decision {is_refused}; (true): {retry}join {label}; (false): enddecision;
(false): enddecision;
{rest}output Is(own!low);\nreturn {result};\nendprocedure;\n"
        )
    }
}
