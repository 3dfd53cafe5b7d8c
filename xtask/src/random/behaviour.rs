//! Random procedures, states and transitions.

use super::Generator;

/// The ways that a transition can end here.
type Endings<'e> = &'e [String];

/// The procedures with states. Each can call those before it.
const WAITING: [&str; 3] = ["Wait", "Hold", "Stay"];

impl Generator {
    fn actions(&mut self, depth: u32, endings: Endings<'_>) -> String {
        (0..self.random.0.u32(..4))
            .map(|_| self.action(depth, endings) + "\n")
            .collect()
    }

    fn ending(&mut self, endings: Endings<'_>) -> String {
        let ending = self.pick(endings);
        if ending == "return" {
            format!("return {};", self.expression("Integer", 1))
        } else {
            ending + ";"
        }
    }

    fn transition(&mut self, endings: Endings<'_>) -> String {
        let sort = self.any_sort();
        let report = self
            .variable(sort)
            .filter(|_| self.in_process)
            .map(|variable| format!("output Out_{sort}({variable});"))
            .unwrap_or_default();
        let wait = self.waiting_call();
        format!(
            "{wait}{}{report} {}\n",
            self.actions(if self.is_small { 1 } else { 2 }, endings),
            self.ending(endings)
        )
    }

    /// Now and then, a call of a procedure with states, and a use of what must outlast it.
    fn waiting_call(&mut self) -> String {
        let callees: Vec<_> = self
            .procedures
            .iter()
            .map(|(name, _)| name.clone())
            .filter(|name| WAITING.contains(&name.as_str()))
            .collect();
        if callees.is_empty() || self.is_quiet || !self.one_in(3) {
            return String::new();
        }
        let callee = self.pick(&callees);
        let given = self.expression("Integer", 0);
        let passed = self.variable("Integer").unwrap_or_default();
        let (kept, sort) = self.scope[self.scope.len() - self.random.0.usize(1..=3)].clone();
        let report = self
            .sorts
            .contains(&sort)
            .then(|| format!("output Out_{sort}({kept});"));
        format!(
            "call {callee}({given}, {passed}); {}\n",
            report.unwrap_or_default()
        )
    }

    fn action(&mut self, depth: u32, endings: Endings<'_>) -> String {
        let sort = self.any_sort();
        match self.random.0.u32(..20) {
            0..5 if self.in_process => format!("output Out_{sort}({});", self.expression(sort, 2)),
            5..8 if depth > 0 => self.decision(depth - 1, endings),
            8 if depth > 0 => self.for_loop(depth - 1),
            9 if depth > 0 => {
                self.labels += 1;
                let label = self.labels;
                let counter = self.variable("Small").unwrap_or_default();
                let body = self.actions(depth - 1, endings);
                format!(
                    "L{label}: {body} task {counter} := {counter} + 5; decision {counter} < 7; (true): join L{label}; (false): enddecision;"
                )
            }
            10 if self.in_process => {
                let duration = self.expression("Small", 0);
                self.pick(&[
                    "set(T);",
                    "set(now + @, T);",
                    "reset(T);",
                    "set(now + 1, Each(@ mod 3 + 1));",
                    "reset(Each(1));",
                ])
                .replace('@', &duration)
            }
            11 if self.in_process => {
                let value = self.expression("Small", 1);
                let choices = [
                    "output Hop(@) to self;",
                    "output Skip(@);",
                    "output Back(@);",
                    "create Worker(@);",
                    "output Skip(@) to offspring;",
                ];
                self.pick(&choices[..[1, 3, 5][self.peers]])
                    .replace('@', &value)
            }
            12 if !self.is_quiet => match (self.random.0.u32(..4), self.variable(sort)) {
                (0, _) => "task 'Take note';".into(),
                (1, _) => format!(
                    "call assert({} or {}, 'hope');",
                    self.expression("Boolean", 1),
                    self.expression("Boolean", 1)
                ),
                (_, variable) => format!("call writeln('{{', {});", variable.unwrap_or("1".into())),
            },
            13 if let Some(call) = self.call(1) => format!("call {call};"),
            _ => {
                let (place, sort) = self.place();
                format!("task {place} := {};", self.expression(sort, 2))
            }
        }
    }

    fn decision(&mut self, depth: u32, endings: Endings<'_>) -> String {
        let of = |generator: &mut Self, sort: &str| {
            generator.variable(sort).map_or("Knob".into(), |variable| {
                if sort == "Either" {
                    format!("present({variable})")
                } else {
                    variable
                }
            })
        };
        let (question, answers) = match self.random.0.u32(..9) {
            0 if !self.is_quiet => (
                "'Shall we?'".into(),
                vec!["('Yes')".into(), "('No', 'Perhaps')".into()],
            ),
            1 if !self.is_quiet => ("any".into(), vec!["()".to_owned(); 3]),
            2 if self.variable("Hue").is_some() => (
                of(self, "Hue"),
                vec!["(red)".into(), "(green : blue)".into()],
            ),
            2 if self.variable("Either").is_some() => {
                (of(self, "Either"), vec!["(pair)".into(), "(num)".into()])
            }
            3 if self.variable("Word").is_some() => {
                (of(self, "Word"), vec!["('a', '')".into(), "else".into()])
            }
            3 | 4 => (
                self.expression("Integer", 1),
                ["(< 0)", "(0, 2 : 4)", "(1)", "else"][..3 + usize::from(!self.one_in(5))]
                    .iter()
                    .map(|answer| (*answer).into())
                    .collect(),
            ),
            5 => (
                of(self, "Small"),
                vec![
                    format!("(> {})", self.expression("Integer", 1)),
                    "else".into(),
                ],
            ),
            _ => (
                self.expression("Boolean", 2),
                vec!["(true)".into(), "(false)".into()],
            ),
        };
        let branch = |(position, answer): (usize, &String)| {
            let ending = if position > 0 && !endings.is_empty() && self.one_in(3) {
                self.ending(endings)
            } else {
                Default::default()
            };
            format!("{answer}: {}{ending}\n", self.actions(depth, endings))
        };
        format!(
            "decision {question};\n{}enddecision;",
            answers.iter().enumerate().map(branch).collect::<String>()
        )
    }

    fn for_loop(&mut self, depth: u32) -> String {
        let (collection, element) = self.pick(&[
            ("Line", "Small"),
            ("Hues", "Hue"),
            ("Row", "Pair"),
            ("Word", "Character"),
            ("Bag", "Integer"),
        ]);
        let range = self
            .pick(&["range(3)", "range(1, @)", "range(@, 0, -4)"])
            .replace('@', &self.variable("Small").unwrap_or_default());
        let (source, sort) = self
            .variable(collection)
            .map_or((range, "Integer"), |variable| (variable, element));
        let name = format!("each{}", self.scope.len());
        self.scope.push((name.clone(), sort));
        let body = self.actions(depth, &[]);
        self.scope.pop();
        format!("task for {name} in {source}:\n{body}endfor;")
    }

    fn declare(&mut self, prefix: &str, sorts: &[&'static str]) -> String {
        let declaration = |sort: &&'static str| {
            let name = format!("{prefix}_{sort}");
            let value = if self.one_in(2) {
                format!(" := {}", self.literal(sort))
            } else {
                Default::default()
            };
            self.scope.push((name.clone(), sort));
            format!("dcl {name} {sort}{value};\n")
        };
        sorts.iter().map(declaration).collect()
    }

    fn procedure(&mut self, name: &str, is_pure: bool, has_states: bool) -> String {
        let outer = (self.scope.clone(), self.is_quiet, self.in_process);
        if is_pure {
            self.scope.clear();
            self.is_quiet = true;
            self.in_process = false;
        }
        let a = format!("{name}_a");
        let b = format!("{name}_b");
        self.scope.extend(
            [a.clone(), b.clone()]
                .into_iter()
                .take(2 - usize::from(is_pure))
                .map(|parameter| (parameter, "Integer")),
        );
        let sort = self.any_sort();
        let locals = self.declare(name, &["Small", sort][..2 - usize::from(sort == "Small")]);
        let callable = self.procedures.len();
        let inner = if name.len() < 8 && !is_pure && self.one_in(if has_states { 5 } else { 3 }) {
            self.procedure(&format!("{name}_inner"), false, false)
        } else {
            Default::default()
        };
        let passed = if is_pure {
            String::new()
        } else {
            format!(", {b}")
        };
        let recursion = if self.one_in(if has_states { 6 } else { 3 }) {
            format!(
                "decision {a}; (1 : 3, 100): task {a} := {name}({a} + 1 - num({a} = 100){passed}) + {a}; else: enddecision;\n"
            )
        } else {
            Default::default()
        };
        let mut endings = vec!["return".to_owned()];
        endings.extend(has_states.then(|| format!("nextstate {name}_waits")));
        let mut body = format!("start; {recursion}{}", self.transition(&endings));
        if has_states {
            endings.push("nextstate -".into());
            let save = self.pick(&["", "save Prod;", "save T, In_Small;"]);
            body += &format!(
                "state {name}_waits; {save}\ninput Poke; {}input In_Integer({a}); {}endstate;\n",
                self.transition(&endings[..1]),
                self.transition(&endings)
            );
        }
        (self.scope, self.is_quiet, self.in_process) = outer;
        self.procedures.truncate(callable);
        self.procedures.push((name.into(), is_pure));
        let second = if is_pure {
            String::new()
        } else {
            format!(", in/out {b} Integer")
        };
        format!(
            "procedure {name}; fpar in {a} Integer{second}; returns Integer;\n{locals}{inner}{body}endprocedure;\n"
        )
    }

    fn guard(&mut self) -> String {
        self.is_quiet = true;
        let guard = format!("provided {};", self.expression("Boolean", 1));
        self.is_quiet = false;
        guard
    }

    fn state(&mut self, name: &str, signals: &[String], endings: Endings<'_>) -> String {
        let mut text = format!("state {name};\n");
        let outer = self.scope.len();
        for signal in signals {
            let carried = signal
                .strip_prefix("In_")
                .or((signal == "Hop" || signal == "Back").then_some("Integer"));
            let sort = self
                .sorts
                .iter()
                .copied()
                .find(|sort| Some(*sort) == carried);
            self.scope.truncate(outer);
            // A variable that only the input's own transition sees.
            if let Some(sort) = sort.filter(|_| self.one_in(2)) {
                self.scope.push((format!("got_{sort}"), sort));
            }
            let target = self
                .scope
                .get(outer)
                .map(|(name, _)| name.clone())
                .or_else(|| self.variable(sort?));
            let stimulus = target.map_or(signal.clone(), |target| format!("{signal}({target})"));
            text += &match self.random.0.u32(..12) {
                0..4 => continue,
                _ if self.is_small && !self.one_in(3) => continue,
                4 if signal != "none" => format!("save {signal};\n"),
                5 => format!("priority input {stimulus}; {}", self.transition(endings)),
                6 => format!(
                    "input {stimulus}; {} {}",
                    self.guard(),
                    self.transition(endings)
                ),
                _ => format!("input {stimulus}; {}", self.transition(endings)),
            };
        }
        self.scope.truncate(outer);
        match self.random.0.u32(..8) {
            0 => {
                text += &format!(
                    "provided v_Small > 4; task v_Small := v_Small - 3; {}",
                    self.transition(endings)
                )
            }
            1 => text += &format!("input *; {}", self.transition(endings)),
            _ => {}
        }
        text + "endstate;\n"
    }

    fn composite(&mut self, name: &str, signals: &[String]) -> String {
        let endings = [
            format!("nextstate {name}_1"),
            format!("nextstate {name}_2"),
            "nextstate -".into(),
            "return ".into(),
        ];
        let hooks: String = ["entry", "exit"]
            .iter()
            .map(|hook| {
                format!("procedure {hook}; start; task '{hook} {name}'; return; endprocedure;\n")
            })
            .collect();
        let states = self.state(&format!("{name}_1"), signals, &endings)
            + &self.state(&format!("{name}_2"), signals, &endings);
        format!(
            "state {name}; substructure\n{hooks}start; {}{states}endsubstructure;\n",
            self.transition(&endings[..2])
        )
    }

    pub(super) fn behaviour(&mut self) -> String {
        self.scope.clear();
        self.procedures.clear();
        self.in_process = false;
        let mut text = self.procedure("Pure", true, false) + &self.procedure("Free", false, false);
        self.in_process = true;
        text += &format!(
            "process Main;\ntimer T := 2, Each(Slot);\n{}",
            self.declare("v", &self.sorts.clone())
        );
        text.extend(
            self.sorts
                .iter()
                .map(|sort| format!("dcl got_{sort} {sort};\n")),
        );
        text += &self.procedure("Own", false, false);
        for name in WAITING
            .into_iter()
            .take(self.random.0.usize(..=WAITING.len()))
        {
            text += &self.procedure(name, false, true);
        }
        let inputs = self.sorts.iter().map(|sort| format!("In_{sort}"));
        let signals: Vec<_> = ["Poke", "Prod", "T", "Each", "Hop", "none"]
            .map(String::from)
            .into_iter()
            .chain((self.peers > 0).then(|| "Back".into()))
            .chain(inputs)
            .collect();
        let mut endings: Vec<_> = [
            "nextstate A",
            "nextstate B",
            "nextstate A",
            "join Left",
            "join Right",
            "nextstate -",
            "nextstate -",
        ]
        .map(String::from)
        .into();
        let inside = match self.random.0.u32(..5) {
            0 => self.composite("C", &signals[..3]),
            1 => format!(
                "state aggregation C; substructure\n{}{}endsubstructure;\n",
                self.composite("X", &signals[..1]),
                self.composite("Y", &signals[1..3])
            ),
            _ => String::new(),
        };
        if !inside.is_empty() {
            endings.extend(["nextstate C", "nextstate C", "nextstate -*"].map(String::from));
            text += &format!(
                "{inside}{}state C; connect; {}endstate;\n",
                self.state("C", &signals[2..], &endings),
                self.transition(&endings[..2])
            );
        }
        text += &format!(
            "start; nextstate A;\n{}{}",
            self.state("A", &signals, &endings),
            self.state("B", &signals, &endings)
        );
        if self.one_in(3) {
            let name = self.pick(&["*", "*(A)", "*(B)"]);
            text += &self.state(name, &signals[..4], &endings);
        }
        // Two labels that lead to each other make a loop with two ways in.
        for (label, other) in [("Left", "Right"), ("Right", "Left")] {
            let actions = self.actions(1, &endings[..2]);
            text += &format!(
                "connection {label}: {actions} task v_Small := (v_Small + 5) mod 12; decision v_Small < 6; (true): join {other}; else: nextstate B; enddecision; endconnection;\n"
            );
        }
        text + "endprocess;\n" + ["", PEER, WORKER][..=self.peers].concat().as_str()
    }
}

const PEER: &str = "process Peer;
dcl n Small, owed Integer := 0; timer Tick;
start; nextstate Idle;
state Idle;
  input Skip(n); task owed := owed + 1; set(now + n, Tick); output Back(n) to sender; nextstate -;
  input Tick; output Back(owed); nextstate -;
  provided owed > 2; task owed := 0; output Out_Integer(-1); nextstate -;
endprocess;
";

const WORKER: &str = "process Worker (0, 2); fpar badge Integer;
timer Life := 3;
start; set(Life); output Back(badge) to parent; nextstate Working;
state Working;
  priority input Skip; output Out_Integer(badge); stop;
  input Life; output Out_Boolean(sender = self); stop;
endprocess;
";
