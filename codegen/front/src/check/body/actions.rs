//! The actions of a transition.

use super::Label;
use crate::check::routes::Site;
use crate::check::scope::{Entity, Space};
use crate::check::{Checker, plural};
use crate::model::*;
use crate::source::Span;
use crate::syntax::{Rule, Tree, unquote};

impl<'a> Checker<'a> {
    /// Lowers a transition that must not run off its end. `opening` is what begins it.
    pub(super) fn whole_transition(&mut self, tree: &'a Tree, opening: Span) {
        let transition = tree.get(Rule::transition);
        transition.inspect(|transition| self.transition(transition));
        let last = transition
            .and_then(|transition| transition.kids.last())
            .map_or(opening, |last| last.kids.first().unwrap_or(last).span);
        match self.body.owner {
            _ if self.body.cursor.is_none() => {}
            Some(Owner::Procedure(procedure))
                if self.model[procedure].result.is_none() || self.body.result.is_some() =>
            {
                self.return_from(procedure, None, last)
            }
            Some(Owner::Procedure(_)) => {
                _ = self
                    .error(last, "the procedure runs off its end after this")
                    .help("end each path with `return` and a value")
            }
            _ => {
                _ = self
                    .error(last, "the transition runs off its end after this")
                    .help("end each path with `nextstate`, `join` or `stop`")
            }
        }
    }

    pub(super) fn transition(&mut self, tree: &'a Tree) {
        let mut is_dead = false;
        for action in &tree.kids {
            if self.body.cursor.is_none()
                && action.rule != Rule::label
                && !std::mem::replace(&mut is_dead, true)
            {
                self.warn(action.kids.first().unwrap_or(action).span, "this action can never be reached");
            }
            let comment = self.comment(action);
            if !comment.is_empty() && self.body.cursor.is_some() {
                let node = self.emit(Action::Skip, Vec::new(), action.span);
                self.model[node].comment = comment;
            }
            let was_dead = self.body.cursor.is_none() && action.rule != Rule::label;
            self.action(action);
            self.body.cursor = self.body.cursor.filter(|_| !was_dead);
        }
    }

    fn action(&mut self, tree: &'a Tree) {
        let span = tree.span;
        match tree.rule {
            Rule::task => tree.kids.iter().for_each(|step| self.action(step)),
            Rule::string => self.informal_task(tree),
            Rule::assignment => self.assignment(tree),
            Rule::for_loop => self.for_loop(tree),
            Rule::decision => self.decision(tree),
            Rule::output => tree.all(Rule::invocation).for_each(|signal| self.output(signal, tree)),
            Rule::call => self.call_action(tree),
            Rule::create => self.create(&tree.kids[1]),
            Rule::set => tree.all(Rule::setting).for_each(|setting| self.set_timer(setting)),
            Rule::reset => tree.values().for_each(|timer| self.reset_timer(timer)),
            Rule::nextstate => self.nextstate(tree),
            Rule::stop => _ = self.emit(Action::Stop, Vec::new(), span),
            Rule::return_action => match self.body.owner {
                Some(Owner::Procedure(procedure)) if self.body.states.level == 0 => {
                    self.return_from(procedure, tree.value(), span)
                }
                _ => self.leave_composite(tree),
            },
            Rule::label | Rule::join => {
                let (node, level) = (self.emit(Action::Skip, Vec::new(), span), self.body.states.level);
                let label = Label {
                    name: Named::new(&*tree.name().text, tree.name().span),
                    level,
                    node,
                    loops: self.body.loops.clone(),
                };
                if tree.rule == Rule::join {
                    self.body.joins.push(label);
                    self.body.cursor = None;
                } else if let Some(first) = self.body.labels.insert((level, tree.key()), label) {
                    self.error(tree.name().span, format!("label `{}` is declared twice", first.name))
                        .related(first.name.span, "first here");
                } else {
                    self.model.labels.insert(node, tree.name().text.to_string());
                }
            }
            _ => {}
        }
    }

    pub(super) fn return_from(&mut self, procedure: ProcedureId, value: Option<&Tree>, span: Span) {
        let result = match (self.model[procedure].result, value, self.body.result) {
            (Some(sort), Some(value), _) => Some(self.value(value, sort)),
            (Some(_), None, Some(variable)) => Some(self.model.variable(variable, span)),
            (Some(sort), None, None) => {
                Some(self.refuse(span, format!("`return` needs a value of {}", self.model.describe(sort))))
            }
            (None, Some(value), _) => {
                Some(self.refuse(value.span, format!("`{}` returns nothing", self.model[procedure].name)))
            }
            (None, None, _) => None,
        };
        self.emit(Action::Return, result.into_iter().collect(), span);
    }

    /// The host's method for an informal text. The same text asks the same method.
    pub(super) fn informal(
        &mut self,
        key: String,
        external: impl FnOnce(&mut Self) -> External,
    ) -> ExternalId {
        self.calls.informal.get(&key).copied().unwrap_or_else(|| {
            let (external, id) = (external(self), ExternalId(self.model.externals.len()));
            self.model.externals.push(external);
            self.calls.informal.insert(key, id);
            id
        })
    }

    fn informal_task(&mut self, text: &Tree) {
        let name = Named::new(informal_text(text), text.span);
        let task = self.informal(format!("!{}", name.text.to_lowercase()), |_| External {
            name,
            kind: ExternalKind::Task,
            parameters: Vec::new(),
            result: None,
        });
        self.emit(
            Action::Evaluate,
            vec![Expr::new(Op::External(task), Vec::new(), SortId::NULL, text.span)],
            text.span,
        );
    }

    fn assignment(&mut self, tree: &Tree) {
        let parts: Vec<_> = tree.values().collect();
        let place = self.expr(parts[0], None);
        let value = self.expr(parts[1], Some(place.sort));
        self.assign(place, value, tree.span);
    }

    /// Stores a value in a place, with the checks of each sort on the way.
    pub fn assign(&mut self, place: Expr, value: Expr, span: Span) {
        let value = self.coerce(value, place.sort);
        if place.sort == SortId::UNKNOWN || self.is_same_place(&place, &value) {
            return;
        } else if place.op == Op::Slice {
            return self.assign_slice(place, value, span);
        } else if place.root().is_none() {
            self.error(place.span, "only a variable, or a part of one, can be assigned");
            return;
        }
        if let (Op::Field(which), Some(Kind::Choice(_))) =
            (&place.op, place.args.first().map(|whole| self.model.kind(whole.sort)))
        {
            let chosen = self.make(Op::Pick(*which), vec![value], self.model.plain(place.args[0].sort), span);
            return self.assign(place.args[0].clone(), chosen, span);
        }
        let wholes = || std::iter::successors(place.args.first(), |part| part.args.first());
        let Some(depth) = wholes().position(|whole| self.model.has_rule(whole.sort)) else {
            self.emit(Action::Assign, vec![place, value], span);
            return;
        };
        // A value with a rule is changed in a copy, and checked as it goes back.
        let value = self.pin("value", value);
        let mut place = self.pin_indexes(place);
        let whole = (0..=depth).fold(&mut place, |part, _| &mut part.args[0]);
        let copy = self.temporary("changed", self.model.plain(whole.sort), span);
        let original = std::mem::replace(whole, copy.clone());
        self.assign(copy.clone(), original.clone(), span);
        self.assign(place, value, span);
        self.assign(original, copy, span);
    }

    /// Whether both are one variable, or one field of it that is always there.
    fn is_same_place(&self, a: &Expr, b: &Expr) -> bool {
        a.op == b.op
            && match (&a.op, a.args.first().map(|whole| self.model.kind(whole.sort))) {
                (Op::Field(field), Some(Kind::Struct(fields))) => {
                    !fields[*field].is_optional && self.is_same_place(&a.args[0], &b.args[0])
                }
                (op, _) => matches!(op, Op::Variable(_)),
            }
    }

    pub fn pin_indexes(&mut self, mut place: Expr) -> Expr {
        let mut args = std::mem::take(&mut place.args).into_iter();
        place.args.extend(args.next().map(|whole| self.pin_indexes(whole)));
        place.args.extend(args.map(|index| self.pin("index", index)));
        place
    }

    /// `s(i, j) := value` changes one item after another.
    fn assign_slice(&mut self, place: Expr, value: Expr, span: Span) {
        let (value, place) = (self.pin("items", value), self.pin_indexes(place));
        let (Some(element), [whole, from, count]) = (self.model.element(place.sort), &place.args[..]) else {
            return;
        };
        let length = self.make(Op::Length, vec![value.clone()], SortId::INTEGER, span);
        let fits = self.make(
            Op::Compare(Comparison::Eq),
            vec![length.clone(), count.clone()],
            SortId::BOOLEAN,
            span,
        );
        self.check(fits, FaultKind::Index, span);
        self.count(Expr::integer(0, span), length, 1, |checker, at| {
            let offset = checker.make(Op::Step, vec![from.clone(), at.clone()], SortId::INTEGER, span);
            checker.assign(
                Expr::new(Op::Index, vec![whole.clone(), offset], element, span),
                Expr::new(Op::Item, vec![value, at], element, span),
                span,
            );
        });
    }

    /// The values of a signal, a timer or a new process. One left out is its sort's initial value.
    pub fn actuals(
        &mut self,
        name: &Tree,
        sorts: &[SortId],
        slots: &[Tree],
        span: Span,
    ) -> Option<Vec<Expr>> {
        if sorts.len() != slots.len() {
            let expected =
                if sorts.is_empty() { "no parameter".into() } else { plural(sorts.len(), "parameter") };
            self.error(span, format!("`{}` has {expected}, but is given {}", name.text, slots.len()));
            return None;
        }
        let actual = |(sort, slot): (&SortId, &Tree)| match slot.value() {
            Some(value) => self.value(value, *sort),
            None => Expr::constant(self.model[*sort].initial.clone(), *sort, span),
        };
        Some(sorts.iter().zip(slots).map(actual).collect())
    }

    fn output(&mut self, invocation: &Tree, tree: &'a Tree) {
        let (name, span) = (invocation.name(), invocation.span);
        let signal = match self.signal(name)[..] {
            [signal]
                if self.model[signal].kind == SignalKind::Declared
                    && self.find(Space::Signal, &name.text).is_some() =>
            {
                signal
            }
            [] => return,
            _ => {
                self.error(name.span, format!("`{}` is not a signal that can be sent", name.text));
                return;
            }
        };
        let Some((mut args, process)) = self
            .actuals(name, &self.model[signal].parameters.clone(), slots(invocation), span)
            .zip(self.body.process)
        else {
            return;
        };
        let address =
            tree.get(Rule::addressee).and_then(Tree::value).map(|address| self.value(address, SortId::PID));
        let action = Action::Output { signal, is_addressed: address.is_some() };
        args.extend(address);
        let node = self.emit(action, args, span);
        self.sites.push(Site { node, process, signal, span: name.span, via: tree.get(Rule::via) });
    }

    fn create(&mut self, invocation: &Tree) {
        let (name, span) = (invocation.name(), invocation.span);
        let Some(process) = self.find_process(&name.text).or(self.body.process.filter(|_| name.is("this")))
        else {
            return self.report_unknown(
                "process",
                name,
                &[],
                self.model.processes.iter().map(|process| process.name.text.clone()).collect(),
            );
        };
        let sorts: Vec<_> =
            self.model[process].parameters.iter().map(|parameter| self.model[*parameter].sort).collect();
        if let Some(args) = self.actuals(name, &sorts, slots(invocation), span) {
            self.emit(Action::Create(process), args, span);
        }
    }

    fn call_action(&mut self, tree: &Tree) {
        let (name, slots, span) = (tree.kids[1].name(), slots(&tree.kids[1]), tree.span);
        if let Some(addressee) = tree.get(Rule::addressee) {
            self.error(addressee.span, "sdlgen does not support calls of remote procedures");
        }
        let builtin =
            if self.find(Space::Procedure, &name.text).is_none() { name.key() } else { String::new() };
        if !["write", "writeln", "assert", "set_timer", "reset_timer"].contains(&builtin.as_str()) {
            if let Some((call, _)) = self.call(name, slots, span) {
                self.emit(Action::Evaluate, vec![call], span);
            }
            return;
        }
        match (builtin.as_str(), &self.operands(slots).unwrap_or_default()[..]) {
            ("write" | "writeln", values) => {
                let octets = self.list_sort(
                    List {
                        element: SortId::OCTET,
                        min: 0,
                        capacity: 0,
                        is_buffer: true,
                        flavour: Flavour::Octets,
                    },
                    span,
                );
                let args = values
                    .iter()
                    .map(|value| self.expr(value, (value.rule == Rule::bits).then_some(octets)))
                    .collect();
                self.emit(Action::Write { ends_line: builtin == "writeln" }, args, span);
            }
            ("assert", [condition, text @ ..])
                if text.len() <= 1 && text.iter().all(|text| text.rule == Rule::string) =>
            {
                let (condition, note) =
                    (self.value(condition, SortId::BOOLEAN), self.emit(Action::Skip, Vec::new(), span));
                self.model[note].comment = text.first().map(|text| informal_text(text)).unwrap_or_default();
                self.check(condition, FaultKind::Assert, span);
            }
            ("set_timer", [milliseconds, timer]) => {
                let milliseconds = self.expr(milliseconds, None);
                let (milliseconds, thousand) =
                    (self.integer(milliseconds), Expr::constant(Value::Real(1000.0), SortId::REAL, span));
                let milliseconds = self.make(Op::Convert, vec![milliseconds], SortId::REAL, span);
                let seconds = self.make(Op::Divide, vec![milliseconds, thousand], SortId::REAL, span);
                let deadline = self.arithmetic(Op::Add, now(span), seconds, span);
                self.start_timer(timer, deadline, span);
            }
            ("reset_timer", [timer]) => self.reset_timer(timer),
            ("assert", _) => _ = self.error(span, "`assert` takes a condition and a text"),
            ("set_timer", _) => _ = self.error(span, "`set_timer` takes milliseconds and a timer"),
            _ => _ = self.error(span, "`reset_timer` takes a timer"),
        }
    }

    /// `T` or `T(values)`.
    pub fn timer(&mut self, tree: &Tree) -> Option<(SignalId, Vec<Expr>)> {
        let (name, slots) =
            if tree.rule == Rule::arguments { (&tree.kids[0], &tree.kids[1..]) } else { (tree, &[][..]) };
        match self.lookup(Space::Signal, name) {
            Some(Entity::Signal(timer)) if self.model[timer].kind == SignalKind::Timer => {
                return Some((
                    timer,
                    self.actuals(name, &self.model[timer].parameters.clone(), slots, tree.span)?,
                ));
            }
            None if name.rule == Rule::name => {
                self.report_unknown("timer", name, &[Space::Signal], Vec::new())
            }
            _ => _ = self.error(name.span, "expected a timer"),
        }
        None
    }

    fn set_timer(&mut self, setting: &Tree) {
        let (values, span) = (setting.values().collect::<Vec<_>>(), setting.span);
        let deadline = (values.len() == 2).then(|| self.expr(values[0], Some(SortId::TIME)));
        if let Some(number) = deadline
            .as_ref()
            .filter(|deadline| matches!(self.model.kind(deadline.sort), Kind::Integer(_) | Kind::Real))
        {
            self.warn(number.span, "this is a time since the start")
                .help("for a duration, write `now + ...`");
        }
        let deadline = deadline.map(|deadline| self.coerce(deadline, SortId::TIME));
        self.start_timer(values[values.len() - 1], deadline, span);
    }

    fn start_timer(&mut self, tree: &Tree, deadline: Option<Expr>, span: Span) {
        let Some((timer, values)) = self.timer(tree) else { return };
        let default = self.data.timer_durations.get(&timer).cloned();
        match deadline.or_else(|| self.arithmetic(Op::Add, now(span), default?, span)) {
            Some(deadline) => _ = self.emit(Action::SetTimer(timer), [vec![deadline], values].concat(), span),
            None => {
                _ = self
                    .error(span, format!("timer `{}` has no default duration", self.model[timer].name))
                    .help("write `set(now + duration, timer)`")
            }
        }
    }

    fn reset_timer(&mut self, tree: &Tree) {
        if let Some((timer, values)) = self.timer(tree) {
            self.emit(Action::ResetTimer(timer), values, tree.span);
        }
    }
}

fn now(span: Span) -> Expr {
    Expr::new(Op::Now, Vec::new(), SortId::TIME, span)
}

fn slots(invocation: &Tree) -> &[Tree] {
    invocation.get(Rule::arguments).map_or(&[], |arguments| &arguments.kids)
}

/// Informal text may be broken over lines at will.
pub(super) fn informal_text(string: &Tree) -> String {
    unquote(&string.text).replace(char::is_control, " ").split_whitespace().collect::<Vec<_>>().join(" ")
}
