//! Procedures and their calls.
//!
//! A procedure is lowered once, with two exceptions. One outside any process that needs a process is
//! lowered for each that calls it. And where copying an `in/out` value in and back would differ from
//! passing it by reference, it is lowered again with the parameter bound to the variable.

use super::{Body, mode, parameter_names};
use crate::check::scope::{DeclarationId, Entity, Space};
use crate::check::{Checker, plural, unknown};
use crate::model::{self, *};
use crate::source::Span;
use crate::syntax::{Rule, Tree};
use std::collections::{HashMap, HashSet, VecDeque};
use std::sync::Arc;

/// A parameter's position, and the place that it is bound to.
type Binding = (usize, Expr);

#[derive(Default)]
pub(in crate::check) struct Calls {
    instances: HashMap<(DeclarationId, Option<ProcessId>, String), ProcedureId>,
    pending: VecDeque<Pending>,
    mentions: HashMap<DeclarationId, Arc<HashSet<String>>>,
    needs_process: HashMap<DeclarationId, bool>,
    /// Other names that lead to a variable.
    aliases: HashMap<VariableId, Vec<String>>,
    pub(super) informal: HashMap<String, ExternalId>,
    pub(super) exported_calls: HashMap<SignalId, DeclarationId>,
    pub exported: HashSet<String>,
    /// The names that `String(Item, Name)` gives the empty string.
    pub empty_strings: HashSet<String>,
    pub with_asterisk: HashSet<ProcessId>,
}

struct Pending {
    procedure: ProcedureId,
    declaration: DeclarationId,
    bound: Vec<(Named, Expr)>,
    lineage: Vec<DeclarationId>,
}

/// Stands among a procedure's mentions if it uses its process.
const PROCESS: &str = "<process>";

fn shape(place: &Expr) -> String {
    format!("{:?}{}", place.op, place.args.first().map(shape).unwrap_or_default())
}

impl<'a> Checker<'a> {
    pub(in crate::check) fn declare_procedure(&mut self, tree: &'a Tree) {
        if tree.has(Rule::EXPORTED) {
            self.calls.exported.insert(tree.key());
        }
        if let Some(tree) = self.definition_of(tree).filter(|_| !self.is_remote(tree)) {
            let signature = |tree: &Tree| {
                parameter_names(tree)
                    .iter()
                    .map(|(_, group)| group.get(Rule::sort).map(|sort| sort.text.to_lowercase()))
                    .collect::<Vec<_>>()
            };
            let same_scope = self
                .candidates(self.scope, Space::Procedure, tree.key())
                .map(|id| &self.declarations[id])
                .filter(|other| other.scope == self.scope);
            let twin = same_scope
                .filter_map(|other| other.tree)
                .take(64)
                .find(|other| signature(other) == signature(tree));
            if let Some(twin) = twin {
                self.error(tree.name().span, format!("`{}` is declared twice", tree.name().text))
                    .related(twin.name().span, "first here");
            }
            let entity = if tree.has(Rule::EXTERNAL) { Entity::Pending } else { Entity::Template };
            self.declare(Space::Procedure, self.named(tree.name(), tree), Some(tree), entity);
        }
    }

    pub(super) fn signature(&mut self, tree: &Tree) -> (Vec<Parameter>, Option<SortId>) {
        let parameter = |(name, group): (&Tree, &Tree)| Parameter {
            name: self.named(name, group),
            sort: self.sort_in(group),
            mode: mode(group),
        };
        (
            parameter_names(tree).into_iter().map(parameter).collect(),
            tree.get(Rule::returns).map(|returns| self.sort_in(returns)),
        )
    }

    /// A procedure's signature, with its sorts looked up where it is declared.
    pub(super) fn declared_signature(
        &mut self,
        id: DeclarationId,
    ) -> Option<(Vec<Parameter>, Option<SortId>)> {
        let (tree, scope) = (self.declarations[id].tree?, self.declarations[id].scope);
        Some(self.within(scope, |checker| checker.signature(tree)))
    }

    pub(in crate::check) fn define_external(&mut self, name: Named, tree: &Tree) -> Entity {
        let (parameters, result) = self.signature(tree);
        // Each instance of a process type declares it anew.
        let known = self.model.externals.iter().position(|other| {
            other.name.span == name.span
                && other
                    .given()
                    .chain(other.result)
                    .all(|sort| parameters.iter().map(|own| own.sort).chain(result).any(|own| own == sort))
        });
        Entity::External(ExternalId(known.unwrap_or_else(|| {
            self.model.externals.push(External { name, kind: ExternalKind::Procedure, parameters, result });
            self.model.externals.len() - 1
        })))
    }

    pub(in crate::check) fn note_alias(&mut self, place: &Expr, name: &str) {
        if let Some(root) = place.root() {
            self.calls.aliases.entry(root).or_default().push(name.to_lowercase());
        }
    }

    fn mentions(&mut self, declaration: DeclarationId) -> Arc<HashSet<String>> {
        let tree = self.declarations[declaration].tree;
        let collect = || {
            let mut names = HashSet::new();
            tree.inspect(|tree| {
                tree.visit(&mut |part| match part.rule {
                    Rule::name | Rule::call_name => _ = names.insert(part.text.to_lowercase()),
                    Rule::output | Rule::state | Rule::composite | Rule::create | Rule::stop => {
                        _ = names.insert(PROCESS.to_owned())
                    }
                    _ => {}
                });
            });
            Arc::new(names)
        };
        self.calls.mentions.entry(declaration).or_insert_with(collect).clone()
    }

    /// The procedures that one may call, itself included, unless one of them passes the test.
    fn search(
        &mut self,
        start: DeclarationId,
        test: impl Fn(&Self, DeclarationId, &HashSet<String>) -> Option<bool>,
    ) -> Option<HashSet<DeclarationId>> {
        let (mut seen, mut pending) = (HashSet::from([start]), vec![start]);
        while let Some(declaration) = pending.pop() {
            let (names, scope) = (self.mentions(declaration), self.declarations[declaration].scope);
            match test(self, declaration, &names) {
                Some(true) => return None,
                Some(false) => {}
                None => pending.extend(
                    names
                        .iter()
                        .flat_map(|name| self.candidates(scope, Space::Procedure, name.clone()))
                        .filter(|callee| seen.insert(*callee)),
                ),
            }
        }
        Some(seen)
    }

    pub(super) fn needs_process(&mut self, declaration: DeclarationId) -> bool {
        let free = self.search(declaration, |checker, declaration, names| {
            let is_builtin = |name: &str| {
                names.contains(name)
                    && checker
                        .candidates(checker.declarations[declaration].scope, Space::Value, name.into())
                        .next()
                        .is_none()
            };
            checker.calls.needs_process.get(&declaration).copied().or([
                PROCESS,
                "now",
                "self",
                "sender",
                "parent",
                "offspring",
            ]
            .into_iter()
            .any(is_builtin)
            .then_some(true))
        });
        self.calls.needs_process.insert(declaration, free.is_none());
        self.calls.needs_process.extend(free.iter().flatten().map(|callee| (*callee, false)));
        free.is_none()
    }

    pub(super) fn may_be_public(&self, declaration: DeclarationId) -> bool {
        self.scopes[self.declarations[declaration].scope].owner.is_none()
            && self.calls.needs_process.get(&declaration) == Some(&false)
    }

    /// Whether the procedure may reach the variable without being passed it.
    fn can_reach(&mut self, declaration: DeclarationId, variable: VariableId) -> bool {
        let mut names = self.calls.aliases.get(&variable).cloned().unwrap_or_default();
        names.push(self.model[variable].name.text.to_lowercase());
        names.retain(|name| {
            self.candidates(self.declarations[declaration].scope, Space::Value, name.clone()).next().is_some()
        });
        let uses = |checker: &Self, declaration: DeclarationId, mentions: &HashSet<String>, name: &String| {
            mentions.contains(name)
                && checker.declarations[declaration]
                    .tree
                    .is_some_and(|tree| parameter_names(tree).iter().all(|(own, _)| own.key() != *name))
        };
        !names.is_empty()
            && self
                .search(declaration, |checker, declaration, mentions| {
                    names.iter().any(|name| uses(checker, declaration, mentions, name)).then_some(true)
                })
                .is_none()
    }

    /// The procedure as lowered for the current process and these bindings.
    pub(super) fn instance(&mut self, declaration: DeclarationId, bindings: Vec<Binding>) -> ProcedureId {
        let (name, scope) =
            (self.declarations[declaration].name.clone(), self.declarations[declaration].scope);
        let needs_process =
            self.scopes[scope].process.is_none() && (self.needs_process(declaration) || !bindings.is_empty());
        let process = self.scopes[scope].process.or(self.body.process.filter(|_| needs_process));
        let key = (
            declaration,
            process,
            bindings.iter().map(|(position, place)| format!("{position}{}", shape(place))).collect(),
        );
        let id = ProcedureId(self.model.procedures.len());
        let (known, Some(tree)) =
            (*self.calls.instances.entry(key).or_insert(id), self.declarations[declaration].tree)
        else {
            return id;
        };
        if known != id {
            return known;
        }
        let (parameters, result) = self.within(scope, |checker| checker.signature(tree));
        let is_public = self.scopes[scope].owner.is_none() && !needs_process
            || tree.has(Rule::EXPORTED) && bindings.is_empty();
        self.model.procedures.push(Procedure { name, process, is_public, result, ..Procedure::default() });
        let mut bound = Vec::new();
        for (position, Parameter { name, sort, mode }) in parameters.into_iter().enumerate() {
            let place = match bindings.iter().find(|(at, _)| *at == position) {
                Some((_, place)) => self.with_index_parameters(place, id),
                None => {
                    let variable =
                        self.add_variable(name.clone(), sort, Owner::Procedure(id), Role::Parameter(mode));
                    self.model.variable(variable, name.span)
                }
            };
            bound.push((name, place));
        }
        let lineage =
            if bindings.is_empty() { Vec::new() } else { [&self.body.lineage[..], &[declaration]].concat() };
        self.calls.pending.push_back(Pending { procedure: id, declaration, bound, lineage });
        id
    }

    /// A bound place's indexes are fixed at the call, so they are passed by value.
    fn with_index_parameters(&mut self, place: &Expr, procedure: ProcedureId) -> Expr {
        let mut args: Vec<_> = place
            .args
            .first()
            .map(|whole| self.with_index_parameters(whole, procedure))
            .into_iter()
            .collect();
        if let Some(index) = place.args.get(1) {
            let sort = if self.model.is_integer(index.sort) {
                SortId::INTEGER
            } else {
                self.model.plain(index.sort)
            };
            let variable = self.add_variable(
                Named::new("index", index.span),
                sort,
                Owner::Procedure(procedure),
                Role::Parameter(Mode::In),
            );
            args.push(self.model.variable(variable, index.span));
        }
        Expr::new(place.op.clone(), args, place.sort, place.span)
    }

    pub(super) fn lower_pending(&mut self) {
        while let Some(Pending { procedure, declaration, bound, lineage }) = self.calls.pending.pop_front() {
            let Some(tree) = self.declarations[declaration].tree.filter(|_| self.expansion != usize::MAX)
            else {
                continue;
            };
            let (process, owner) = (self.model[procedure].process, Owner::Procedure(procedure));
            self.body = Body { process, owner: Some(owner), lineage, ..Body::default() };
            self.scope = self.new_scope(Some(self.declarations[declaration].scope));
            (self.scopes[self.scope].process, self.scopes[self.scope].owner) = (process, Some(owner));
            self.model[procedure].start = self.begin(tree.name().span);
            for ((name, place), (_, group)) in bound.into_iter().zip(parameter_names(tree)) {
                if mode(group) == Mode::Out {
                    self.assign(
                        place.clone(),
                        Expr::constant(self.model[place.sort].initial.clone(), place.sort, name.span),
                        name.span,
                    );
                }
                self.note_alias(&place, &name.text);
                self.declare(Space::Value, name, None, Entity::Value(place));
            }
            if let (Some(name), Some(sort)) = (
                tree.get(Rule::returns).and_then(|returns| returns.get(Rule::name)),
                self.model[procedure].result,
            ) {
                let result = self.add_variable(self.named(name, name), sort, owner, Role::Declared);
                self.declare_variable(result);
                self.body.result = Some(result);
            }
            let first = self.declarations.len();
            self.declare_members(tree, "a procedure");
            self.resolve_from(first);
            self.lower_graph(tree);
            self.model[procedure].rules = std::mem::take(&mut self.body.rules);
            self.may_expand(10, tree.name().span);
        }
    }

    pub(in crate::check) fn call_for_value(&mut self, name: &Tree, slots: &[Tree], span: Span) -> Expr {
        match self.call(name, slots, span) {
            Some((call, true)) => call,
            Some(_) => self.refuse(span, format!("`{}` returns nothing", name.text)),
            None => unknown(span),
        }
    }

    /// The call, and whether it has a result.
    pub(super) fn call(&mut self, name: &Tree, slots: &[Tree], span: Span) -> Option<(Expr, bool)> {
        let candidates: Vec<_> =
            self.candidates(self.scope, Space::Procedure, name.text.to_lowercase()).collect();
        let Some(innermost) = candidates.first().copied() else {
            self.report_unknown(
                "procedure",
                name,
                &[Space::Procedure],
                ["write", "writeln", "assert"].map(String::from).into(),
            );
            return None;
        };
        let declaration = if candidates.len() == 1 {
            innermost
        } else {
            self.overload(&candidates, slots).unwrap_or(innermost)
        };
        let tree = self.declarations[declaration].tree?;
        let (parameters, _) = self.declared_signature(declaration)?;
        self.declarations[declaration].is_used = true;
        if parameters.len() != slots.len() {
            self.error(
                span,
                format!(
                    "`{}` takes {}, not {}",
                    name.text,
                    plural(parameters.len(), "parameter"),
                    slots.len()
                ),
            )
            .related(tree.name().span, "declared here");
            return None;
        }
        let args =
            parameters.iter().zip(slots).map(|(parameter, slot)| self.argument(parameter, slot)).collect();
        self.call_with(declaration, &parameters, args, span)
    }

    pub(super) fn call_with(
        &mut self,
        declaration: DeclarationId,
        parameters: &[Parameter],
        args: Vec<Expr>,
        span: Span,
    ) -> Option<(Expr, bool)> {
        if args.iter().any(|arg| arg.sort == SortId::UNKNOWN) {
            return None;
        }
        let (op, args, result) = match self.resolve(declaration, span) {
            Entity::External(external) => (Op::External(external), args, self.model[external].result),
            _ => {
                let bindings = self.bindings(declaration, parameters, &args);
                let passed = |(position, arg): (usize, Expr)| {
                    if bindings.iter().any(|(at, _)| *at == position) { self.indexes(arg) } else { vec![arg] }
                };
                let args = args.into_iter().enumerate().flat_map(passed).collect();
                let procedure = self.instance(declaration, bindings);
                (Op::Call(procedure), args, self.model[procedure].result)
            }
        };
        Some((Expr::new(op, args, result.unwrap_or(SortId::NULL), span), result.is_some()))
    }

    fn indexes(&mut self, place: Expr) -> Vec<Expr> {
        let mut args = place.args.into_iter();
        let mut indexes = args.next().map(|whole| self.indexes(whole)).unwrap_or_default();
        indexes.extend(args.map(|index| {
            self.coerce(
                index.clone(),
                if self.model.is_integer(index.sort) {
                    SortId::INTEGER
                } else {
                    self.model.plain(index.sort)
                },
            )
        }));
        indexes
    }

    fn bindings(
        &mut self,
        declaration: DeclarationId,
        parameters: &[Parameter],
        args: &[Expr],
    ) -> Vec<Binding> {
        let by_reference =
            || args.iter().enumerate().filter(|(position, _)| parameters[*position].mode != Mode::In);
        let mut bindings = Vec::new();
        for (position, place) in by_reference() {
            // Recursion could otherwise bind a fresh local at each level.
            let Some(root) = place
                .root()
                .filter(|_| self.body.lineage.iter().filter(|outer| **outer == declaration).count() < 4)
            else {
                continue;
            };
            let is_shared = by_reference().any(|(other, arg)| other != position && arg.root() == Some(root));
            if self.model.same(place.sort, parameters[position].sort)
                && (is_shared || self.can_reach(declaration, root))
            {
                bindings.push((position, place.clone()));
            }
        }
        bindings
    }

    fn argument(&mut self, parameter: &Parameter, slot: &Tree) -> Expr {
        match (slot.value(), parameter.mode) {
            (None, Mode::In) => {
                Expr::constant(self.model[parameter.sort].initial.clone(), parameter.sort, slot.span)
            }
            (None, _) => self.refuse(slot.span, format!("`{}` needs a variable", parameter.name)),
            (Some(value), Mode::In) => self.value(value, parameter.sort),
            (Some(value), _) => match self.expr(value, Some(parameter.sort)) {
                place if !self.fits(place.sort, parameter.sort) => self.coerce(place, parameter.sort),
                place if place.root().is_some() || place.sort == SortId::UNKNOWN => place,
                _ => self.refuse(
                    value.span,
                    format!("`{}` is passed by reference, so it needs a variable", parameter.name),
                ),
            },
        }
    }

    /// Gives each exported procedure a signal, by which the environment calls it.
    pub(super) fn declare_exported(&mut self, tree: &Tree, process: ProcessId) {
        for procedure in tree
            .all(Rule::procedure)
            .filter(|procedure| self.calls.exported.contains(&procedure.key()))
            .collect::<Vec<_>>()
        {
            let Some(declaration) = self
                .find(Space::Procedure, &procedure.name().text)
                .filter(|_| self.find(Space::Signal, &procedure.name().text).is_none())
            else {
                continue;
            };
            let Some(definition) = self.declarations[declaration].tree else { continue };
            let (name, signal) =
                (self.named(procedure.name(), procedure), SignalId(self.model.signals.len()));
            let parameters = self
                .signature(definition)
                .0
                .iter()
                .filter(|parameter| parameter.mode != Mode::Out)
                .map(|parameter| parameter.sort)
                .collect();
            self.model.signals.push(Signal { name: name.clone(), parameters, kind: SignalKind::Call });
            self.declare(Space::Signal, name, None, Entity::Signal(signal));
            self.calls.exported_calls.insert(signal, declaration);
            self.model[process].inputs.insert(signal);
        }
    }

    /// Calls an exported procedure with its signal's values, and gives the variables that take them.
    pub(super) fn call_exported(&mut self, signal: SignalId, span: Span) -> Vec<Option<VariableId>> {
        let declaration = self.calls.exported_calls[&signal];
        let parameters =
            self.declarations[declaration].tree.map(|tree| self.signature(tree).0).unwrap_or_default();
        let args: Vec<_> = parameters
            .iter()
            .map(|parameter| self.temporary(&parameter.name.text, parameter.sort, span))
            .collect();
        let targets = args
            .iter()
            .zip(&parameters)
            .filter(|(_, parameter)| parameter.mode != Mode::Out)
            .map(|(arg, _)| arg.root())
            .collect();
        self.declarations[declaration].is_used = true;
        if let Some((call, _)) = self.call_with(declaration, &parameters, args, span) {
            self.emit(Action::Evaluate, vec![call], span);
        }
        targets
    }

    /// A state with no input for an exported procedure still runs it.
    pub(super) fn answer_exported(&mut self, process: ProcessId) {
        let states = StateSet::all(self.model.literals(self.model[self.model[process].state].sort).len());
        for signal in self.model[process]
            .inputs
            .clone()
            .into_iter()
            .filter(|signal| self.model[*signal].kind == SignalKind::Call)
            .collect::<Vec<_>>()
        {
            let span = self.model[signal].name.span;
            let (entry, targets) = (self.begin(span), self.call_exported(signal, span));
            self.emit(Action::End { stays: true }, Vec::new(), span);
            let trigger =
                Trigger::Input { signals: vec![signal], targets, is_priority: false, provided: None, entry };
            self.body.rules.push(model::Rule { states: states.clone(), when: None, trigger, span });
        }
    }
}
