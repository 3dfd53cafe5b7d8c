//! Finds each small change that a program has room for.

use super::{Change, MILLISECOND, Mutant, Site};
use crate::words::{self, quote};
use sdlgen_front::ids::HashMap;
use sdlgen_front::program::*;
use sdlgen_front::source::Span;

const BY_ONE: [i128; 2] = [1, -1];

struct Finder<'p> {
    program: &'p Program,
    owner: Owner,
    found: Vec<Mutant>,
    positions: HashMap<(Site, Span, Change), usize>,
}

/// Where a statement stands.
#[derive(Clone, Copy)]
struct Surroundings<'p> {
    body: &'p Body,
    level: StateId,
    /// The states that its transition leaves, if a signal or a condition begins that.
    sources: Option<&'p StateSet>,
}

/// The processes, and the procedures that they can call.
pub fn runnable_bodies(program: &Program) -> Vec<Owner> {
    let mut owners = Vec::from_iter(program.process_ids().map(Owner::Process));
    let mut next = 0;
    while let Some(&owner) = owners.get(next) {
        let mut note_calls = |expr: &Expr| {
            expr.visit(&mut |part| match part.op {
                Op::Call(callee) if !owners.contains(&Owner::Procedure(callee)) => {
                    owners.push(Owner::Procedure(callee));
                }
                _ => {}
            });
        };
        program.body(owner).visit_expressions(&mut note_calls);
        if let Owner::Process(process) = owner {
            let exported = program[process].exported.values();
            exported.for_each(|exported| note_calls(&exported.call));
        }
        next += 1;
    }
    owners
}

/// In the order of the sheets.
pub fn mutants(program: &Program) -> Vec<Mutant> {
    let mut finder = Finder {
        program,
        owner: Owner::Process(ProcessId(0)),
        found: Vec::new(),
        positions: HashMap::default(),
    };
    for owner in runnable_bodies(program) {
        finder.owner = owner;
        finder.body(program.body(owner));
    }
    let mut found = finder.found;
    found.sort_by_key(|mutant| (program.sources.written(mutant.span), mutant.span));
    found
}

impl<'p> Finder<'p> {
    fn add(&mut self, site: Site, span: Span, change: Change, words: String) {
        let next = self.found.len();
        let position = *self.positions.entry((site, span, change)).or_insert(next);
        if position == next {
            self.found.push(Mutant {
                span,
                words,
                site,
                owners: Vec::new(),
                change,
            });
        }
        let owners = &mut self.found[position].owners;
        owners.extend((!owners.contains(&self.owner)).then_some(self.owner));
    }

    fn body(&mut self, body: &'p Body) {
        for (level, state) in body.state_ids().zip(&body.states) {
            let around = |sources: Option<&'p StateSet>| Surroundings {
                body,
                level,
                sources,
            };
            state.variables.iter().for_each(|id| self.variable(*id));
            for start in &state.starts {
                self.statements(&start.transition.statements, around(None));
            }
            for (_, statements) in &state.connections {
                self.statements(statements, around(None));
            }
            for clause in &state.clauses {
                for trigger in &clause.triggers {
                    self.trigger(trigger, around(Some(&clause.states)));
                }
            }
        }
    }

    fn trigger(&mut self, trigger: &'p Trigger, mut around: Surroundings<'p>) {
        let Some(transition) = around.body.transition_of(trigger) else {
            return;
        };
        if matches!(trigger, Trigger::Connect(_)) {
            around.sources = None;
        }
        if let Some(guard) = trigger.provided() {
            self.expression(Site::Guard(transition.span), guard.span, guard);
        }
        self.statements(&transition.statements, around);
    }

    fn variable(&mut self, id: VariableId) {
        let variable = &self.program[id];
        let span = variable.name.span;
        if variable.has_value && variable.role == Role::Declared {
            for (change, shown) in self.neighbours(&variable.initial, variable.sort) {
                let words = format!("`{}` starts at {shown}", variable.name);
                self.add(Site::Variable(span), span, change, words);
            }
        }
    }

    /// The values of a sort beside this one, each as a change and in words.
    fn neighbours(&self, value: &Value, sort: SortId) -> Vec<(Change, String)> {
        let program = self.program;
        let steps = match program.kind(sort) {
            Kind::Boolean if value.is_true() => vec![-1],
            Kind::Boolean => vec![1],
            Kind::Integer(_) => BY_ONE.into(),
            Kind::Duration => BY_ONE.map(|sign| sign * MILLISECOND).into(),
            _ => Vec::new(),
        };
        let neighbour = |step: i128| {
            let other = Value::Int(value.int().checked_add(step)?);
            program.convert(&other, sort, sort).ok()?;
            Some((Change::Constant(step), program.show(&other, sort)))
        };
        steps.into_iter().filter_map(neighbour).collect()
    }

    fn statements(&mut self, statements: &'p [Statement], around: Surroundings<'p>) {
        for outer in statements {
            outer.visit(&mut |statement| self.statement(statement, around));
        }
    }

    fn statement(&mut self, statement: &'p Statement, around: Surroundings<'p>) {
        let span = statement.span;
        let site = Site::Statement(span);
        // A scenario sees neither.
        if matches!(
            statement.action,
            Action::Write { .. } | Action::Assert { .. }
        ) {
            return;
        } else if statement.action.is_simple() {
            let words = format!("without {}", words::statement(self.program, statement));
            self.add(site, span, Change::Delete, words);
        }
        match &statement.action {
            Action::NextState(next) => self.next_states(span, *next, around),
            Action::Decision(decision) => self.answers(span, decision),
            Action::SetTimer { timer, .. } => {
                for (sign, when) in BY_ONE.into_iter().zip(["later", "sooner"]) {
                    let words = format!("`{}` fires 1 ms {when}", self.program[*timer].name);
                    self.add(site, span, Change::Deadline(sign * MILLISECOND), words);
                }
            }
            _ => {}
        }
        let is_timer = matches!(statement.action, Action::SetTimer { .. });
        let mut exprs = Vec::new();
        statement.visit_own_expressions(&mut |expr| exprs.push(expr));
        for expr in exprs.into_iter().skip(is_timer.into()) {
            let whole = match statement.action {
                Action::Decision(_) | Action::Loop(_) => expr.span,
                _ => span,
            };
            self.expression(site, whole, expr);
        }
    }

    /// `-` in the place of a name, and the next state in the sheet that it could not have meant.
    fn next_states(&mut self, span: Span, next: Next, around: Surroundings<'p>) {
        let body = around.body;
        let (parent, meant) = match next {
            Next::State(target, _) => (body[target].parent, vec![target]),
            Next::Same | Next::History => {
                let sources = around.sources.iter().flat_map(|states| states.iter());
                (around.level, sources.map(StateId).collect())
            }
        };
        let siblings = &body[parent].children;
        let first = siblings.iter().position(|state| meant.contains(state));
        let others = siblings.iter().cycle().skip(first.unwrap_or(0));
        let can_be_entered =
            |state: &State| state.kind != StateKind::Composite || state.start(None).is_some();
        let mut others = others.take(siblings.len());
        let other = others.find(|state| !meant.contains(state) && can_be_entered(&body[**state]));
        let text = quote(self.program, span);
        let site = Site::Statement(span);
        if let Some(other) = other.map(|state| &body[*state].name) {
            let words = format!("`nextstate {other}` for {text}");
            self.add(site, span, Change::NextState(Some(other.span)), words);
        }
        let leaves = |sources: &StateSet| sources.iter().any(|state| meant != [StateId(state)]);
        if matches!(next, Next::State(..)) && around.sources.is_some_and(leaves) {
            let words = format!("`nextstate -` for {text}");
            self.add(site, span, Change::NextState(None), words);
        }
    }

    /// At each end of an answer's range, one value goes to the answer on the other side.
    fn answers(&mut self, span: Span, decision: &'p Decision) {
        let program = self.program;
        if !program.is_integer(decision.question.sort) {
            return;
        }
        let (least, most) = program.range(&decision.question);
        let taken_by = |value: i128| {
            let fits = |answer: &Answer| match &answer.fit {
                Fit::Values(ranges) => ranges
                    .iter()
                    .any(|(min, max)| (*min..=*max).contains(&value)),
                Fit::Test(_) => false,
                Fit::Else => true,
            };
            decision.answers.iter().position(fits)
        };
        for answer in &decision.answers {
            let Fit::Values(ranges) = &answer.fit else {
                continue;
            };
            let ends = ranges.iter().flat_map(|(min, max)| [(*min, -1), (*max, 1)]);
            let pairs = ends.map(|(end, outward)| [end, end.saturating_add(outward)]);
            let pairs =
                pairs.filter(|pair| pair.iter().all(|value| (least..=most).contains(value)));
            for [value, beside] in pairs.flat_map(|[end, beyond]| [[end, beyond], [beyond, end]]) {
                let Some(other) = taken_by(beside).filter(|other| taken_by(value) != Some(*other))
                else {
                    continue;
                };
                let heading = decision.answers[other].transition.span;
                let question = quote(program, decision.question.span);
                let words = format!("{value} for {question} takes {}", quote(program, heading));
                self.add(
                    Site::Statement(span),
                    heading,
                    Change::Answer(value, other),
                    words,
                );
            }
        }
    }

    /// `whole` is the text that words name it by.
    fn expression(&mut self, site: Site, whole: Span, expr: &'p Expr) {
        let program = self.program;
        let mut compound = Vec::new();
        expr.visit(&mut |part| {
            compound.extend(program.constant(part).is_none().then_some(part.span))
        });
        // The checker gives what it adds the place of something else.
        let is_written = |part: &Expr| !compound.contains(&part.span) && whole.holds(part.span);
        expr.visit(&mut |part| match (&part.op, program.constant(part)) {
            (_, Some(value)) if is_written(part) => {
                for (change, _) in self.neighbours(value, part.sort) {
                    // The value may be an offset where the text is a position, so the words do not name it.
                    let how = match (change, program.kind(part.sort)) {
                        (_, Kind::Boolean) => "the opposite of",
                        (Change::Constant(1), _) => "one more than",
                        (Change::Constant(-1), _) => "one less than",
                        (Change::Constant(2..), _) => "1 ms more than",
                        _ => "1 ms less than",
                    };
                    let old = quote(program, part.span);
                    let words = format!("{how} {old} in {}", quote(program, whole));
                    self.add(site, part.span, change, words);
                }
            }
            (Op::Compare(comparison), _) if part.args.iter().all(|arg| arg.span != part.span) => {
                self.comparison(site, *comparison, part);
            }
            _ => {}
        });
    }

    fn comparison(&mut self, site: Site, comparison: Comparison, expr: &Expr) {
        let program = self.program;
        let text = quote(program, expr.span);
        let has_constant = expr.args.iter().any(|arg| program.constant(arg).is_some());
        let is_order = !matches!(comparison, Comparison::Eq | Comparison::Ne);
        match program.kind(expr.args[1].sort) {
            Kind::Integer(_) if has_constant => {}
            Kind::Integer(_) => {
                for (step, amount) in BY_ONE.into_iter().zip(["more", "less"]) {
                    let words = format!("one {amount} on the right of {text}");
                    self.add(site, expr.span, Change::RightSide(step), words);
                }
            }
            _ if is_order => {
                let words = format!("the other result for equal sides in {text}");
                self.add(site, expr.span, Change::Strictness, words);
            }
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(text: &str) -> Vec<String> {
        let model = sdlgen_front::load_texts(&[("a.sdl", text)], &Default::default()).unwrap();
        let found = mutants(&model.program).into_iter();
        found.map(|mutant| mutant.words).collect()
    }

    #[test]
    fn each_kind_of_change_is_found_once_for_all_processes_of_a_type() {
        let found = words(
            "signal Go(Natural), Done; process type Worker; dcl N, M Natural; timer T := 2;
            start; nextstate Idle;
            state Idle; input Go(N); provided M < N; set(T); nextstate Busy;
            state Busy; input T; decision N; (0): task M := 0; else: output Done; enddecision; nextstate -;
            endprocess type; process A : Worker; process B : Worker;",
        );
        let expected = [
            "`nextstate Busy` for `nextstate Idle`",
            "one more on the right of `M < N`",
            "one less on the right of `M < N`",
            "without `set(T)`",
            "`T` fires 1 ms later",
            "`T` fires 1 ms sooner",
            "`nextstate Idle` for `nextstate Busy`",
            "`nextstate -` for `nextstate Busy`",
            "1 for `N` takes `(0)`",
            "without `task M := 0`",
            "one more than `0` in `M := 0`",
            "0 for `N` takes `else`",
            "without `output Done`",
            "`nextstate Idle` for `nextstate -`",
        ];
        assert_eq!(found, expected);
    }

    #[test]
    fn what_the_checker_adds_and_what_no_scenario_sees_is_left_alone() {
        let found = words(
            "signal Go(Charstring, Integer); process P; dcl S Charstring, N Integer;
            procedure Unused; start; task N := 1; return; endprocedure;
            start; nextstate Idle;
            state Idle; input Go(S, N); call assert(N > 3, 'x'); call writeln(N + 1);
              decision S(N) = S(N) and then S = S; (true): (false): enddecision; nextstate -;
            endprocess;",
        );
        assert_eq!(found, [""; 0]);
    }
}
