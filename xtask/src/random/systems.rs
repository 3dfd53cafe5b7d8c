//! Random systems: routes, addresses, created instances, priority with `save`, and timers set to now.

use super::Random;

/// Each carries the number of hops that are left, so that no exchange goes on for ever.
const SIGNALS: [&str; 3] = ["Red", "Green", "Blue"];
const TIMERS: [&str; 2] = ["Short", "Long"];

struct Route {
    from: usize,
    /// `None` is the environment.
    to: Option<usize>,
    signal: &'static str,
}

struct Writer<'d> {
    random: &'d mut Random,
    processes: usize,
    /// With none, signals go to those who input them.
    routes: Vec<Route>,
    /// Whether the last process is there only when it is created.
    has_worker: bool,
    count: usize,
}

/// The model, and what can be sent to it.
pub fn model(random: &mut Random) -> (String, Vec<String>) {
    let processes = random.pick(&[1, 2, 3, 3]);
    let has_worker = processes > 1 && random.one_in(3);
    let mut writer = Writer {
        random,
        processes,
        routes: Vec::new(),
        has_worker,
        count: 0,
    };
    let mut text = "system Net;\nsignal Poke, Prod, Red(Integer), Green(Integer), Blue(Integer), Is(Integer);\nblock All;\n".to_owned();
    if processes > 1 && writer.random.one_in(2) {
        text += &writer.routes();
    }
    text.extend((0..processes).map(|process| writer.process(process)));
    let stimuli = ["Poke", "Prod", "Poke", "Prod", "wait 1", "wait 0", "wait 3"];
    (
        text + "endblock;\nendsystem;\n",
        stimuli.map(String::from).into(),
    )
}

impl Writer<'_> {
    fn routes(&mut self) -> String {
        let mut text = "signalroute Entry from env to P0 with Poke, Prod;\n".to_owned();
        for from in 0..self.processes {
            text += &format!("signalroute Report{from} from P{from} to env with Is;\n");
            for to in (0..self.processes)
                .filter(|to| *to != from)
                .map(Some)
                .chain([None])
            {
                let carried = SIGNALS.into_iter().filter(|_| self.random.one_in(2));
                self.routes
                    .extend(carried.map(|signal| Route { from, to, signal }));
            }
        }
        for (number, Route { from, to, signal }) in self.routes.iter().enumerate() {
            let to = to.map_or("env".into(), |to| format!("P{to}"));
            text += &format!("signalroute R{number} from P{from} to {to} with {signal};\n");
        }
        text
    }

    fn process(&mut self, process: usize) -> String {
        let is_worker = self.has_worker && process + 1 == self.processes;
        let instances = if is_worker { "(0, 2)" } else { "" };
        let mut text = format!(
            "process P{process} {instances};\ndcl hops Integer := 0, owed Integer := 0; timer Short, Long;\n"
        );
        text += &format!("start; {} nextstate One;\n", self.trace());
        for state in ["One", "Two"] {
            text += &format!("state {state};\n");
            for signal in SIGNALS {
                text += &self.trigger(process, signal, &format!("{signal}(hops)"), "");
            }
            for timer in TIMERS {
                text += &self.trigger(process, timer, timer, "task hops := hops - 1;");
            }
            for signal in ["Poke", "Prod"].into_iter().filter(|_| process == 0) {
                text += &format!(
                    "input {signal}; task hops := 2; {}",
                    self.transition(process)
                );
            }
            if self.random.one_in(3) {
                text += &format!(
                    "provided owed > 0; task owed := owed - 1; {} nextstate {};\n",
                    self.trace(),
                    self.state()
                );
            }
        }
        // Each process names each signal, so that any output has somewhere to go.
        text + "state Never; save Red, Green, Blue;\nendprocess;\n"
    }

    fn trigger(&mut self, process: usize, signal: &str, stimulus: &str, first: &str) -> String {
        let heading = match self.random.below(10) {
            0 => return String::new(),
            1 | 2 => return format!("save {signal};\n"),
            3 | 4 => format!("priority input {stimulus};"),
            5 => format!("input {stimulus}; provided owed = 0;"),
            _ => format!("input {stimulus};"),
        };
        format!("{heading} {first} {}", self.transition(process))
    }

    fn trace(&mut self) -> String {
        self.count += 1;
        format!("output Is({});", self.count)
    }

    fn state(&mut self) -> &'static str {
        self.random.pick(&["One", "Two"])
    }

    fn transition(&mut self, process: usize) -> String {
        let actions: String = (0..=self.random.below(4))
            .map(|_| self.action(process) + " ")
            .collect();
        let stops = self.has_worker && process + 1 == self.processes && self.random.one_in(4);
        let ending = if stops {
            "stop".into()
        } else {
            format!("nextstate {}", self.state())
        };
        format!(
            "{} decision hops > 0; (true): {actions} else: enddecision; {ending};\n",
            self.trace()
        )
    }

    fn action(&mut self, process: usize) -> String {
        let timer = self.random.pick(&TIMERS);
        match self.random.below(12) {
            0 | 1 => format!("set(now, {timer});"),
            2 => format!(
                "set(now + {}, {timer});",
                self.random.pick(&["1", "1", "hops - 1"])
            ),
            3 => format!("reset({timer});"),
            4 => format!("output Is(num(active({timer})));"),
            5 => "task owed := 1;".into(),
            6 if self.has_worker => format!("create P{};", self.processes - 1),
            _ => self.output(process),
        }
    }

    fn output(&mut self, process: usize) -> String {
        let signal = self.random.pick(&SIGNALS);
        let to = self.random.pick(&[
            "",
            "",
            "to self",
            "to sender",
            "to sender",
            "to offspring",
            "to parent",
        ]);
        let routes = self.routes.iter().enumerate();
        let matching = routes.filter(|(_, route)| route.from == process && route.signal == signal);
        let numbers: Vec<usize> = matching.map(|(number, _)| number).collect();
        let via = match !numbers.is_empty() && self.random.one_in(2) {
            true => format!("via R{}", self.random.pick(&numbers)),
            false => String::new(),
        };
        format!("output {signal}(hops - 1) {to} {via};")
    }
}
