//! What a cell of the state table says of a transition: its conditions, outputs, timer actions and next
//! states, as an indented list.

use super::reach::{Ending, Reach, calls_in};
use crate::text::shortened;
use sdlgen_front::program::*;
use sdlgen_front::source::Span;
use sdlgen_front::syntax::on_one_line;
use std::collections::{BTreeSet, HashMap};

/// A longer list sums its calls up, and is then cut short.
const MAX_LINES: usize = 40;
/// How many statements one list may visit. A `join` or a call repeats what it leads to.
const MAX_STEPS: usize = 2000;
/// What a decision that is shown counts for, so that a list ends soon after it has outgrown its cell.
const STEPS_A_DECISION: usize = MAX_STEPS / MAX_LINES;
/// How deep calls are spelt out, in the order tried.
const CALL_DEPTHS: [usize; 4] = [8, 2, 1, 0];
const MAX_TEXT_LENGTH: usize = 60;

#[derive(Clone, PartialEq)]
enum Entry {
    Action(String),
    /// One of these. After a procedure's return, which one depends on its caller.
    Endings(BTreeSet<Ending>),
    Return,
    /// A call or a loop, and what happens in it.
    Block(String, Vec<Entry>),
    /// A question, and what follows each answer.
    Decision(String, Vec<(String, Vec<Entry>)>),
}

/// One line of a cell, and how far it is indented.
pub(super) type Line = (usize, String);

/// The lists of statements that run one after another, the last first.
type Remainder<'p> = Vec<&'p [Statement]>;

/// Where the statements stand that are being listed.
#[derive(Clone, Copy)]
struct Site {
    owner: Owner,
    /// How many further calls may be spelt out inside each other.
    call_depth: usize,
    /// Whether the transition has called it, and goes on when it returns.
    is_called: bool,
}

pub(super) struct Effects<'r, 'p> {
    reach: &'r Reach<'p>,
    /// What follows each label, and the state that it stands in.
    labels: HashMap<(Owner, LabelId), (StateId, Remainder<'p>)>,
    /// For each procedure, the actions that it and its callees have.
    summaries: HashMap<ProcedureId, BTreeSet<String>>,
    /// Many cells can share a transition.
    known: HashMap<*const Transition, Vec<Entry>>,
    /// The labels and the calls on the way to the statement at hand.
    labels_passed: Vec<(Owner, LabelId)>,
    calls: Vec<ProcedureId>,
    steps_left: usize,
    /// Whether the list has a call, without which a lower depth cannot shorten it.
    has_calls: bool,
}

/// An output, a timer action or a `create`, without its values.
fn action_name(program: &Program, action: &Action) -> Option<String> {
    Some(match action {
        Action::Output { signal, .. } => format!("output {}", program[*signal].name),
        Action::SetTimer { timer, .. } => format!("set {}", program[*timer].name),
        Action::ResetTimer { timer, .. } => format!("reset {}", program[*timer].name),
        Action::Create { process, .. } => format!("create {}", program[*process].name),
        _ => return None,
    })
}

fn add_labels<'p>(
    statements: &'p [Statement],
    remainder: &mut Remainder<'p>,
    add: &mut impl FnMut(LabelId, &Remainder<'p>),
) {
    for (position, statement) in statements.iter().enumerate() {
        remainder.push(&statements[position + 1..]);
        if let Action::Label(label) = statement.action {
            add(label, remainder);
        }
        for branch in statement.branches() {
            add_labels(branch, remainder, add);
        }
        remainder.pop();
    }
}

/// Removes each `return` that nothing follows, and the decisions that this leaves empty.
fn drop_last_returns(entries: &mut Vec<Entry>) {
    while let Some(last) = entries.last_mut() {
        if let Entry::Decision(_, answers) = last {
            for (_, branch) in answers.iter_mut() {
                drop_last_returns(branch);
            }
            if answers.iter().any(|(_, branch)| !branch.is_empty()) {
                return;
            }
        } else if *last != Entry::Return {
            return;
        }
        entries.pop();
    }
}

impl<'r, 'p> Effects<'r, 'p> {
    pub fn new(reach: &'r Reach<'p>, process: ProcessId) -> Self {
        let program = reach.program;
        let procedures = (0..program.procedures.len()).map(ProcedureId);
        let procedures = procedures.filter(|id| program[*id].process == Some(process));
        let mut labels = HashMap::new();
        for owner in procedures
            .map(Owner::Procedure)
            .chain([Owner::Process(process)])
        {
            for (level, statements) in program.body(owner).transitions() {
                add_labels(statements, &mut Vec::new(), &mut |label, remainder| {
                    labels.insert((owner, label), (level, remainder.clone()));
                });
            }
        }
        Self {
            reach,
            labels,
            summaries: HashMap::new(),
            known: HashMap::new(),
            labels_passed: Vec::new(),
            calls: Vec::new(),
            steps_left: 0,
            has_calls: false,
        }
    }

    /// The transition belongs to the body at this position, and begins in `state`.
    pub fn lines(&mut self, body: usize, state: StateId, transition: &'p Transition) -> Vec<Line> {
        let key = std::ptr::from_ref(transition);
        if !self.known.contains_key(&key) {
            let entries = self.shortest_enough(body, transition);
            self.known.insert(key, entries);
        }
        let here = Ending::State(body, state);
        let mut lines = Vec::new();
        self.write(&self.known[&key], here, 0, &mut lines);
        if lines.len() > MAX_LINES {
            lines.truncate(MAX_LINES - 2);
            lines.push((0, "... and more, and in the end:".into()));
            lines.push((1, self.ending_names(&self.reach.endings(transition), here)));
        }
        lines
    }

    /// The most detailed list that fits a cell, or else the least detailed.
    fn shortest_enough(&mut self, body: usize, transition: &'p Transition) -> Vec<Entry> {
        let owner = self.reach.bodies[body];
        let level = self.level_of(owner, transition);
        let mut entries = Vec::new();
        for call_depth in CALL_DEPTHS {
            let site = Site {
                owner,
                call_depth,
                is_called: false,
            };
            entries.clear();
            self.steps_left = MAX_STEPS;
            self.has_calls = false;
            self.add_to_end(site, level, &[&transition.statements], &mut entries);
            let mut lines = Vec::new();
            self.write(&entries, Ending::Same, 0, &mut lines);
            if !self.has_calls || self.steps_left > 0 && lines.len() <= MAX_LINES {
                break;
            }
        }
        entries
    }

    /// The composite state that a transition ends with `return`, if it has one.
    fn level_of(&self, owner: Owner, transition: &Transition) -> StateId {
        let mut endings = self.reach.endings(transition).into_iter();
        let left = endings.find_map(|ending| match ending {
            Ending::Leave(body, state) if self.reach.bodies[body] == owner => Some(state),
            _ => None,
        });
        left.unwrap_or(StateId::BODY)
    }

    fn source(&self, span: Span) -> String {
        let text = on_one_line(self.reach.program.sources.text(span));
        shortened(text.trim_end_matches([';', ':']), MAX_TEXT_LENGTH)
    }

    /// A name with its values, without any `call` before it.
    fn source_after_call(&self, span: Span) -> String {
        let text = self.source(span);
        match text.split_once(' ') {
            Some((keyword, rest)) if keyword.eq_ignore_ascii_case("call") => rest.to_owned(),
            _ => text,
        }
    }

    /// Adds all up to the end of a transition or of a procedure.
    fn add_to_end(
        &mut self,
        site: Site,
        level: StateId,
        remainder: &[&'p [Statement]],
        entries: &mut Vec<Entry>,
    ) {
        let passed = self.labels_passed.len();
        let mut lists = remainder.iter().rev();
        if lists.all(|statements| self.add_all(site, level, statements, entries)) {
            match site.owner {
                Owner::Process(_) => entries.push(Entry::Endings([Ending::Same].into())),
                Owner::Procedure(_) => self.add_return(site, None, entries),
            }
        }
        self.labels_passed.truncate(passed);
    }

    /// Returns whether some path runs past the last statement.
    fn add_all(
        &mut self,
        site: Site,
        level: StateId,
        statements: &'p [Statement],
        entries: &mut Vec<Entry>,
    ) -> bool {
        statements.iter().all(|statement| {
            let Some(steps_left) = self.steps_left.checked_sub(1) else {
                entries.push(Entry::Action("...".into()));
                return false;
            };
            self.steps_left = steps_left;
            let mut callees = calls_in(statement).into_iter();
            callees.all(|(callee, span)| self.add_call(site, callee, span, entries))
                && self.add_action(site, level, statement, entries)
        })
    }

    fn add_action(
        &mut self,
        site: Site,
        level: StateId,
        statement: &'p Statement,
        entries: &mut Vec<Entry>,
    ) -> bool {
        let program = self.reach.program;
        let body = self.reach.position_of(site.owner).unwrap_or(0);
        let ending = match &statement.action {
            Action::Decision(decision) => return self.add_decision(site, level, decision, entries),
            Action::Loop(repeated) => {
                let mut inside = Vec::new();
                self.add_all(site, level, &repeated.body, &mut inside);
                let heading = format!("for each {}", program[repeated.variable].name);
                entries.extend((!inside.is_empty()).then_some(Entry::Block(heading, inside)));
                return true;
            }
            Action::Label(label) => {
                self.labels_passed.push((site.owner, *label));
                return true;
            }
            Action::Join(label) => {
                self.add_join(site, *label, entries);
                return false;
            }
            Action::Return(value) => {
                self.add_return(site, value.as_ref(), entries);
                return false;
            }
            Action::NextState(Next::State(state, _)) => Ending::State(body, *state),
            Action::NextState(_) => Ending::Same,
            Action::Leave(_) => Ending::Leave(body, level),
            Action::Stop => Ending::Stop,
            Action::Output { .. } => {
                let output = format!("output {}", self.source_after_call(statement.span));
                entries.push(Entry::Action(output));
                return true;
            }
            action => {
                entries.extend(action_name(program, action).map(Entry::Action));
                return true;
            }
        };
        entries.push(Entry::Endings([ending].into()));
        false
    }

    fn add_decision(
        &mut self,
        site: Site,
        level: StateId,
        decision: &'p Decision,
        entries: &mut Vec<Entry>,
    ) -> bool {
        let passed = self.labels_passed.len();
        let mut goes_on = false;
        let mut answers = Vec::new();
        for answer in &decision.answers {
            let mut branch = Vec::new();
            goes_on |= self.add_all(site, level, &answer.transition.statements, &mut branch);
            self.labels_passed.truncate(passed);
            let heading = self.source(answer.transition.span);
            let bare = heading
                .strip_prefix('(')
                .and_then(|rest| rest.trim_end().strip_suffix(')'));
            answers.push((bare.unwrap_or(&heading).trim().to_owned(), branch));
        }
        if answers.iter().any(|(_, branch)| !branch.is_empty()) {
            self.steps_left = self.steps_left.saturating_sub(STEPS_A_DECISION);
            entries.push(Entry::Decision(self.question(&decision.question), answers));
        }
        goes_on
    }

    fn question(&self, question: &Expr) -> String {
        let program = self.reach.program;
        match question.op {
            Op::External(id) if program[id].kind == ExternalKind::Any => "any".into(),
            Op::External(id) if program[id].kind == ExternalKind::Question => {
                shortened(program[id].name.text.trim_end_matches('?'), MAX_TEXT_LENGTH)
            }
            _ => self.source(question.span),
        }
    }

    fn add_join(&mut self, site: Site, label: LabelId, entries: &mut Vec<Entry>) {
        let key = (site.owner, label);
        match self.labels.get(&key).cloned() {
            Some((level, remainder)) if !self.labels_passed.contains(&key) => {
                self.labels_passed.push(key);
                self.add_to_end(site, level, &remainder, entries);
                self.labels_passed.pop();
            }
            _ => {
                let name = &self.reach.program.body(site.owner)[label];
                entries.push(Entry::Action(format!("again from {name}")));
            }
        }
    }

    fn add_return(&self, site: Site, value: Option<&Expr>, entries: &mut Vec<Entry>) {
        // The caller's next decision may ask for the value.
        entries.push(match value {
            Some(value) => Entry::Action(format!("return {}", self.source(value.span))),
            None => Entry::Return,
        });
        if let Some(body) = self
            .reach
            .position_of(site.owner)
            .filter(|_| !site.is_called)
        {
            entries.push(Entry::Endings(self.reach.endings_after_return(body)));
        }
    }

    /// Returns whether the procedure can return without waiting.
    fn add_call(
        &mut self,
        site: Site,
        callee: ProcedureId,
        span: Span,
        entries: &mut Vec<Entry>,
    ) -> bool {
        let reach = self.reach;
        let procedure = &reach.program[callee];
        let waiting = reach
            .position_of(Owner::Procedure(callee))
            .map(|body| reach.summary(body));
        let actions = self.summary(callee);
        if actions.is_empty() && waiting.is_none() {
            return true;
        }
        self.has_calls = true;
        let mut inside = Vec::new();
        let is_spelt_out = site.call_depth > 0 && !self.calls.contains(&callee);
        match procedure.body[StateId::BODY]
            .start(None)
            .filter(|_| is_spelt_out)
        {
            Some(start) => {
                let site = Site {
                    owner: Owner::Procedure(callee),
                    call_depth: site.call_depth - 1,
                    is_called: true,
                };
                self.calls.push(callee);
                self.add_to_end(site, StateId::BODY, &[&start.statements], &mut inside);
                self.calls.pop();
                drop_last_returns(&mut inside);
            }
            None => {
                let mut possible = Vec::from_iter(actions);
                let endings = waiting.iter().flat_map(|summary| &summary.endings);
                possible.extend(endings.map(|ending| self.ending_name(*ending, Ending::Same)));
                inside.push(Entry::Action(format!("any of: {}", possible.join(", "))));
            }
        }
        let heading = format!("call {}", self.source_after_call(span));
        entries.extend((!inside.is_empty()).then_some(Entry::Block(heading, inside)));
        waiting.is_none_or(|summary| summary.returns)
    }

    fn summary(&mut self, procedure: ProcedureId) -> BTreeSet<String> {
        let program = self.reach.program;
        let summary = self.summaries.entry(procedure).or_insert_with(|| {
            let mut actions = BTreeSet::new();
            for reached in program.with_callees(vec![procedure]) {
                program[reached].body.visit_statements(&mut |statement| {
                    let stops = matches!(statement.action, Action::Stop);
                    actions.extend(stops.then(|| "stop".to_owned()));
                    actions.extend(action_name(program, &statement.action));
                });
            }
            actions
        });
        summary.clone()
    }

    fn ending_names(&self, endings: &BTreeSet<Ending>, here: Ending) -> String {
        let names = endings.iter().map(|ending| self.ending_name(*ending, here));
        Vec::from_iter(BTreeSet::from_iter(names)).join(" or ")
    }

    fn ending_name(&self, ending: Ending, here: Ending) -> String {
        let name = |body: usize, state: StateId| &self.reach.body(body)[state].name;
        match ending {
            Ending::State(body, state) if ending != here => format!("→{}", name(body, state)),
            Ending::Same | Ending::State(..) => "stays".into(),
            Ending::Leave(body, state) => format!("ends {}", name(body, state)),
            Ending::Stop => "stops".into(),
        }
    }

    fn write(&self, entries: &[Entry], here: Ending, depth: usize, lines: &mut Vec<Line>) {
        for entry in entries {
            match entry {
                Entry::Action(text) => lines.push((depth, text.clone())),
                Entry::Endings(endings) => lines.push((depth, self.ending_names(endings, here))),
                Entry::Return => lines.push((depth, "return".into())),
                Entry::Block(heading, inside) => {
                    lines.push((depth, format!("{heading}:")));
                    self.write(inside, here, depth + 1, lines);
                }
                Entry::Decision(question, answers) => {
                    lines.push((depth, format!("{question}?")));
                    for (answer, branch) in answers {
                        let mut inner = Vec::new();
                        self.write(branch, here, depth + 2, &mut inner);
                        match &inner[..] {
                            [] => lines.push((depth + 1, format!("{answer}: go on"))),
                            [(_, only)] => lines.push((depth + 1, format!("{answer}: {only}"))),
                            _ => {
                                lines.push((depth + 1, format!("{answer}:")));
                                lines.append(&mut inner);
                            }
                        }
                    }
                }
            }
        }
    }
}
