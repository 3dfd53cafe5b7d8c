//! Random systems that are put together from types, macros and `select`: types that inherit, operators of
//! one name on sorts of one shape, quoted names, `via all`, `input none` and `decision any`.

use super::Random;

const UNITS: [&str; 3] = ["Metres", "Miles", "'sea miles'"];
const SIGNALS: [&str; 3] = ["Poke", "Prod", "'L-DATA (req)'"];

const OPENING: &str = "signal Poke, Prod, 'L-DATA (req)', Is(Integer), Spread(Integer), Named(Charstring);
signal Loud inherits Is adding (Tone);
newtype Hue literals red, 'dark red'; endnewtype;
newtype Tone inherits Hue adding literals blue; endnewtype;
newtype Pair struct 'N(R)' Integer; endnewtype;
newtype Triple inherits Pair adding struct tone Tone; endnewtype;
syntype Digit = Integer constants 0:9 endsyntype;
newtype Digits String(Digit, Empty) constants size(0:4) endnewtype;
newtype Table Array(Integer, Integer) endnewtype;
procedure Bump; fpar in/out counted Integer; start; task counted := counted + 1; return; endprocedure;
macrodefinition Await; fpar Awaited, Mark;
  nextstate Waiting%macroid;
  state Waiting%macroid; input Awaited; output Is(Mark); join Came%macroid;
  connection Came%macroid:
endmacro;
";

struct Writer<'d> {
    random: &'d mut Random,
    count: usize,
}

/// The model, and what can be sent to it.
pub fn model(random: &mut Random) -> (String, Vec<String>) {
    let mut writer = Writer { random, count: 0 };
    let mut text = OPENING.to_owned();
    text.extend(UNITS.map(|unit| writer.unit(unit)));
    text += &writer.settings();
    text += &writer.state_types();
    text += &writer.process_types();
    text += &writer.system();
    let mut stimuli = vec!["wait 1".to_owned()];
    for block in ["East", "West"] {
        let signals = SIGNALS.into_iter().chain(["none"]);
        stimuli.extend(signals.map(|signal| format!("> {signal} to <<block {block}>> Worker")));
    }
    (text, stimuli)
}

impl Writer<'_> {
    fn number(&mut self) -> usize {
        self.count += 1;
        self.count
    }

    fn unit(&mut self, name: &str) -> String {
        let factor = self.number();
        format!(
            "newtype {name} inherits Integer adding
  operators Scale : {name} -> Integer;
  operator Scale; fpar amount {name}; returns Integer; start; return amount * {factor}; endoperator;
endnewtype;\n"
        )
    }

    /// Each scope that has these hides those of the scopes around it.
    fn settings(&mut self) -> String {
        let truth = self.random.one_in(2);
        let [first, second] = [self.number(), self.number()];
        format!(
            "select if (Is_Rich); synonym Step Integer = {first}; endselect;
select if (not Is_Rich); synonym Step Integer = {second}; endselect;
synonym Is_Rich Boolean = {truth};\n"
        )
    }

    fn state_types(&mut self) -> String {
        let [inner, added] = [self.random.pick(&SIGNALS[..2]), SIGNALS[2]];
        let ending = self
            .random
            .pick(&["return Done", "nextstate -", "nextstate Late"]);
        format!(
            "state type Phase; substructure out (Done); dcl rounds Integer := 0;
  start; output Is(Step); nextstate Early;
  state Early, Late; input {inner}; call Bump(rounds); output Is(rounds), Named(state); {ending};
endsubstructure;
state type Long_Phase inherits Phase adding; substructure
  state Early; input {added}; output Is(rounds + Step); return Done;
endsubstructure;\n"
        )
    }

    fn process_types(&mut self) -> String {
        let variables = "dcl 'V(S)', total Integer := 1, near Metres := 2, far Miles := 3, deep 'sea miles' := 4;
dcl kept Triple := (. 5, blue .), row Digits := { 1, 2, 3 }, table Table; timer 'T 200';";
        let phases = [0, 1].map(|_| self.random.pick(&["Phase", "Long_Phase"]));
        let mut text = format!(
            "process type Base;\n{variables}\nstart; nextstate 1.0;
state First : {}; connect Done; {}state Second : {}; connect Done; {}",
            phases[0],
            self.transition(),
            phases[1],
            self.transition()
        );
        text += &format!("state 1.0, 1.1; input Poke; {}", self.transition());
        text += &format!(
            "state *; input 'T 200'; {}endprocess type;\n",
            self.transition()
        );
        text += &format!(
            "process type Heir inherits Base adding;\n{}",
            self.settings()
        );
        text += &format!(
            "state 1.0; input Prod; {}state 1.0; input none; {}",
            self.transition(),
            self.transition()
        );
        text + &format!(
            "state 1.1; input {}; {}endprocess type;\n",
            SIGNALS[2],
            self.transition()
        )
    }

    fn system(&mut self) -> String {
        let taken = SIGNALS.join(", ");
        let listener = "dcl heard Integer; start; nextstate Open;
state Open; input Spread(heard); output Is(heard + Step); nextstate -; endprocess;";
        format!(
            "system Plant;\n{}block type Shop;\n{}process Worker : Heir;
process Left; {listener}\nprocess Right; {listener}
signalroute Feed from env to Worker with {taken};
signalroute Drain from Worker to env with Is, Loud, Named;
signalroute To_Left from Worker to Left with Spread;
signalroute To_Right from Worker to Right with Spread;
signalroute From_Left from Left to env with Is;
signalroute From_Right from Right to env with Is;
endblock type;\nblock East : Shop;\nblock West : Shop;\nendsystem;\n",
            self.settings(),
            self.settings()
        )
    }

    fn transition(&mut self) -> String {
        let actions: String = (0..=self.random.below(3))
            .map(|_| self.action(true) + " ")
            .collect();
        let next = self.random.pick(&["1.0", "1.0", "1.1", "First", "Second"]);
        format!("{actions}nextstate {next};\n")
    }

    fn action(&mut self, is_outermost: bool) -> String {
        let value = self.value();
        match self.random.below(11) {
            0 => format!("task 'V(S)' := ({value}) mod 8;"),
            1 => format!("output Spread(Step + {}) via all To_Left, To_Right;", self.number()),
            2 if is_outermost => {
                let [first, second] = [self.action(false), self.action(false)];
                format!("decision any; (): {first} (): {second} enddecision;")
            }
            3 if is_outermost => format!("macro Await({}, {value});", self.random.pick(&SIGNALS)),
            4 => format!("output Loud({value}, {});", self.random.pick(&["kept!tone", "'dark red'"])),
            5 => "set(now + 1, 'T 200');".into(),
            6 => format!("call Bump({});", self.random.pick(&["total", "kept!'N(R)'", "table('V(S)')"])),
            // Several parts of these can fault, and the first must be the one that is reported.
            7 => format!("task row := substring(row, 'V(S)', 1) // mkstring(9 / 'V(S)' + {value} mod 2);"),
            8 => "task row := substring(row, 1, 'V(S)') // mkstring(6 / ('V(S)' - 4)) // substring(row, 2, 1);".into(),
            _ => format!("output Is({value});"),
        }
    }

    fn value(&mut self) -> String {
        let amount = self.random.pick(&["near", "far", "deep", "far + 1"]);
        match self.random.below(5) {
            0 | 1 => format!("Scale({amount})"),
            2 => "Step".into(),
            3 => format!("'V(S)' + {}", self.number()),
            _ => self
                .random
                .pick(&["total", "kept!'N(R)'", "table(1)", "length(row)"])
                .into(),
        }
    }
}
