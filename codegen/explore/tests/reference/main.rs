//! The search against a plain one, on random systems with random flags.
//!
//! `SEEDS=1000..9000` tries others than the usual.

mod judgement;
mod plain;
mod steps;
mod systems;

use judgement::Happening;
use plain::Graph;
use sdlgen_explore::{Bounds, End, Findings, Plan, Properties, explore_by_plan};
use sdlgen_front::scenario::{Condition, Event, Reader, Scenario};
use sdlgen_front::source::Source;
use sdlgen_front::{Model, Options};
use sdlgen_sim::Coverage;
use std::collections::BTreeMap;
use systems::Flags;

const RANDOM_CONDITIONS: usize = 2;

struct Case {
    seed: u64,
    text: String,
    model: Model,
    flags: Flags,
    plan: Plan,
    /// How often each thing was compared, with which result.
    tally: BTreeMap<String, usize>,
}

impl Case {
    fn new(seed: u64) -> Option<Self> {
        let (text, flags) = systems::system(seed);
        let options = Options {
            queue_capacity: 3,
            ..Options::default()
        };
        let model = sdlgen_front::load_texts(&[("m.sdl", &text)], &options).unwrap();
        Some(Self {
            seed,
            plan: flags.plan(&model.program).ok()?,
            text,
            model,
            flags,
            tally: BTreeMap::new(),
        })
    }

    fn check(&self, is_right: bool, what: &str) {
        let Self {
            seed, text, flags, ..
        } = self;
        assert!(is_right, "seed {seed}: {what}\n{flags:?}\n{text}");
    }

    fn replay(&self, trace: &str) -> Scenario {
        let program = &self.model.program;
        let scenario = Reader::new(program).read(Source::new("t.scn", trace));
        self.check(scenario.is_ok(), &format!("unreadable:\n{trace}"));
        let scenario = scenario.unwrap();
        let mismatch = sdlgen_sim::check(program, &scenario).mismatch;
        self.check(mismatch.is_none(), &format!("{mismatch:?}\n{trace}"));
        scenario
    }

    /// Each trace that it gives has replayed.
    fn search(&self, ask: impl FnOnce(&mut Properties)) -> Findings {
        let mut plan = self.plan.clone();
        ask(&mut plan.properties);
        let bounds = Bounds {
            states: 20_000,
            ..Bounds::default()
        };
        let findings = explore_by_plan(&self.model, &plan, &bounds, &false.into(), |_, _| {});
        let traces = findings.fault.iter().map(|(_, trace)| trace);
        let reached = findings.reached.iter().map(|(_, trace)| trace);
        for trace in traces.chain(reached).chain(&findings.cover) {
            self.replay(trace);
        }
        findings
    }

    fn count(&mut self, what: &str) {
        *self.tally.entry(what.into()).or_default() += 1;
    }

    fn is_timed(&self) -> bool {
        let links = [
            Some(self.flags.all),
            self.flags.special.map(|special| special.2),
        ];
        self.text.contains("set(") || links.iter().flatten().any(|link| link.bounds.is_some())
    }

    /// Zones have moments between two ticks, which can lead to more.
    fn agree(&mut self, what: &str, plain: bool, findings: &Findings, found: bool) {
        if plain != found && self.is_timed() && (found || findings.end == End::Undecided) {
            self.count("only between ticks");
            return;
        }
        let trace = findings.fault.as_ref().map_or("", |(_, trace)| trace);
        let summary = findings.summary();
        self.check(
            plain == found,
            &format!("{what}: the plain search says {plain}\n{summary}\n{trace}"),
        );
        self.count(&format!("{} {found}", what.split(' ').next().unwrap()));
    }

    fn compare_faults(&mut self, graph: &Graph) -> bool {
        let findings = self.search(|_| {});
        let is_fault = findings.end == End::Fault;
        if graph.is_partial {
            self.check(
                graph.fault.is_none() || !findings.is_proof(),
                "a false proof",
            );
            return false;
        }
        self.agree("fault", graph.fault.is_some(), &findings, is_fault);
        if let Some((_, trace)) = findings
            .fault
            .as_ref()
            .filter(|_| findings.is_shortest && !self.is_timed())
        {
            let lines = self.replay(trace).lines;
            let steps = lines
                .iter()
                .filter(|line| line.step.is_stimulus() && line.text != "concurrent");
            self.check(
                Some(steps.count()) == graph.fault,
                &format!("no shortest:\n{trace}"),
            );
        }
        if !is_fault {
            let mut coverage = Coverage::default();
            coverage.marks.extend(&graph.marks);
            let places = coverage.by_place(&self.model);
            let is_lacking = places
                .iter()
                .any(|(mark, is_taken)| *is_taken && findings.missed.contains(&mark.span));
            let has_more = places
                .iter()
                .any(|(mark, is_taken)| !is_taken && !findings.missed.contains(&mark.span));
            self.check(!is_lacking, "a branch is missed");
            self.agree("more-branches", false, &findings, has_more);
        }
        !is_fault && findings.is_proof()
    }

    fn compare_conditions(&mut self, graph: &Graph, conditions: &[Condition]) {
        for (position, condition) in conditions.iter().enumerate().take(RANDOM_CONDITIONS) {
            let text = &condition.text;
            let truths = || graph.states.iter().map(|state| state.truths[position]);
            let findings = self.search(|properties| properties.reach.push(condition.clone()));
            self.agree(
                &format!("reach {text}"),
                truths().any(|truth| truth),
                &findings,
                findings.fault.is_none(),
            );
            let findings = self.search(|properties| properties.always.push(condition.clone()));
            self.agree(
                &format!("not-always {text}"),
                truths().any(|truth| !truth),
                &findings,
                findings.fault.is_some(),
            );
            let findings = self.search(|properties| properties.home.push(condition.clone()));
            self.agree(
                &format!("no-home {text}"),
                !judgement::is_home(graph, position),
                &findings,
                findings.fault.is_some(),
            );
        }
        let findings = self.search(|properties| properties.forbids_deadlock = true);
        self.agree(
            "deadlock",
            !judgement::is_free_of_deadlock(graph),
            &findings,
            findings.fault.is_some(),
        );
    }

    /// A reduction that leaves an order of two watched processes out loses some of these.
    fn compare_state_pairs(&mut self, graph: &Graph, conditions: &[Condition]) {
        let pairs = &conditions[RANDOM_CONDITIONS..][..systems::state_pairs().count()];
        let findings = self.search(|properties| properties.reach = pairs.to_vec());
        for (position, pair) in (RANDOM_CONDITIONS..).zip(pairs) {
            let plain = graph.states.iter().any(|state| state.truths[position]);
            let found = findings.reached.iter().any(|(text, _)| *text == pair.text);
            self.agree(&format!("pair {}", pair.text), plain, &findings, found);
        }
    }

    fn compare(&mut self) {
        let program = &self.model.program;
        let mut reader = Reader::new(program);
        let random = &mut fastrand::Rng::with_seed(self.seed);
        let texts = std::iter::repeat_with(|| systems::condition(random));
        let conditions = texts.filter_map(|text| reader.condition(&Source::new("c", &text)).ok());
        let mut conditions: Vec<Condition> = conditions.take(RANDOM_CONDITIONS).collect();
        let pair = |text: String| reader.condition(&Source::new("c", &text)).unwrap();
        conditions.extend(systems::state_pairs().map(pair));
        let texts = std::iter::repeat_with(|| systems::event(random));
        let events = texts.filter_map(|text| reader.event(&Source::new("e", &text)).ok());
        let events: Vec<Event> = events.take(16).collect();
        let mut happening = |event: &Event| match event {
            Event::Holds(condition) => {
                conditions.push(condition.clone());
                Happening::Holds(conditions.len() - 1)
            }
            Event::Consumed(_, signals) => Happening::Consumed(program[signals[0]].name.span),
            Event::Sent(_, signals) => Happening::Sent(signals[0]),
        };
        let pairs = events.as_chunks::<2>().0;
        let happenings: Vec<_> = pairs
            .iter()
            .map(|pair| pair.each_ref().map(&mut happening))
            .collect();
        let graph = plain::search(&self.model, &self.flags, &conditions);
        if !self.compare_faults(&graph) {
            return;
        }
        self.compare_conditions(&graph, &conditions);
        self.compare_state_pairs(&graph, &conditions);
        for (pair, happenings) in pairs.iter().zip(&happenings) {
            let findings = self.search(|properties| properties.leads_to.push(pair.clone()));
            let what = format!("starves `{}` `{}`", pair[0].text(), pair[1].text());
            self.agree(
                &what,
                !judgement::leads_to(&graph, &self.flags, happenings),
                &findings,
                findings.fault.is_some(),
            );
        }
    }
}

#[test]
#[ignore = "long: `.ci/run` runs it"]
fn the_search_agrees_with_a_plain_one() {
    let seeds = std::env::var("SEEDS").unwrap_or("0..400".into());
    let (first, end) = seeds.split_once("..").unwrap();
    let mut tally = BTreeMap::<String, usize>::new();
    for mut case in (first.parse().unwrap()..end.parse().unwrap()).filter_map(Case::new) {
        sdlgen_front::limits::with_deep_stack(|| case.compare());
        for (what, count) in case.tally {
            *tally.entry(what).or_default() += count;
        }
    }
    println!("{tally:#?}");
    let between_ticks = tally.remove("only between ticks").unwrap_or(0);
    assert!(
        between_ticks * 100 < tally.values().sum(),
        "{between_ticks}"
    );
    for what in [
        "fault",
        "reach",
        "not-always",
        "no-home",
        "deadlock",
        "starves",
    ] {
        for result in [true, false] {
            let key = format!("{what} {result}");
            assert!(tally.get(&key) >= Some(&10), "too few of {key}");
        }
    }
}
