//! Synonyms, variables, signals and timers.

use super::context::{Context, Entity, named};
use super::expression::{place, require_constant, typed, value};
use super::{procedures, sorts};
use crate::data::*;
use crate::ids::HashMap;
use crate::resolve::{DefinitionId, Kind, Space};
use crate::source::Span;
use crate::symbol::Symbol;
use crate::syntax::ast::{self, Name, SignalNames, View};

/// A timer with at most this many combinations of values has room for each.
const FEW_TIMERS: u64 = 256;
/// A synonym that is computed from a setting is computed where it is used, if it is this small.
const SMALL_EXPRESSION: usize = 64;

#[derive(Default)]
pub(super) struct Tables {
    pub timer_durations: HashMap<SignalId, Expr>,
    /// The name under which the text knows each variable.
    pub symbols: HashMap<VariableId, Symbol>,
    /// The procedure that each signal of the kind `Call` calls.
    pub called: HashMap<SignalId, DefinitionId>,
    /// The host's method for each informal text.
    informal: std::collections::HashMap<String, ExternalId>,
    spontaneous: Option<SignalId>,
}

/// Types a definition that nothing has needed before.
pub(super) fn define(cx: &mut Context<'_, '_>, id: DefinitionId, used_at: Span) -> Entity {
    let definition = &cx.names[id];
    let name = definition.name.clone();
    match &definition.kind {
        Kind::PredefinedSort(sort) => Entity::Sort(*sort),
        Kind::Constant(synonym) => Entity::Value(Expr::leaf(
            Op::Synonym(*synonym),
            cx[*synonym].sort,
            name.span,
        )),
        Kind::Sort(sort) => Entity::Sort(sorts::define(cx, name, *sort)),
        Kind::Assignment(assignment) => sorts::asn1::define(cx, id, *assignment, used_at),
        Kind::Synonym(synonym) => define_synonym(cx, name, *synonym),
        Kind::Variable(variable) => define_variable(cx, id, *variable),
        Kind::Parameter(group) => define_process_parameter(cx, id, *group),
        Kind::Signal(signal) => {
            if let Some(duration) = signal.duration() {
                cx.error(duration.span(), "only a timer has a default duration");
            }
            Entity::Signals(vec![define_signal(cx, name, *signal, SignalKind::Declared)])
        }
        Kind::Timer(timer) => Entity::Signals(vec![define_timer(cx, name, *timer)]),
        Kind::Call(procedure) => Entity::Signals(vec![define_call(cx, name, *procedure)]),
        Kind::BodylessCall(heading) => Entity::Signals(vec![define_bodyless(cx, name, *heading)]),
        Kind::SignalList(list) => Entity::Signals(listed_signals(cx, list.signals())),
        Kind::Procedure(_) => Entity::External(define_external(cx, id)),
        Kind::BrokenImport(error) => {
            cx.log.diagnostics.push((**error).clone());
            Entity::Broken
        }
        _ => Entity::Broken,
    }
}

fn add_external(cx: &mut Context<'_, '_>, external: External) -> ExternalId {
    cx.externals.push(external);
    ExternalId(cx.externals.len() - 1)
}

fn define_synonym(cx: &mut Context<'_, '_>, name: Named, synonym: ast::Synonym<'_>) -> Entity {
    let declared = synonym.sort().map(|sort| sorts::sort(cx, sort));
    let span = name.span;
    let expr = match (synonym.value(), declared) {
        (Some(written), Some(sort)) => value(cx, written, sort),
        (Some(written), None) => typed(cx, written, None),
        (None, Some(sort)) => {
            let setting = External {
                name,
                kind: ExternalKind::Setting,
                parameters: Vec::new(),
                result: Some(sort),
            };
            return Entity::Value(Expr::leaf(
                Op::External(add_external(cx, setting)),
                sort,
                span,
            ));
        }
        (None, None) => cx.refuse(span, "an external synonym needs a sort"),
    };
    let is_setting =
        |part: &Expr| matches!(part.op, Op::External(id) if cx[id].kind == ExternalKind::Setting);
    let varies = |part: &Expr| part.op.is_outside() && !is_setting(part);
    let mut size = 0;
    expr.visit(&mut |_| size += 1);
    if expr.any(&is_setting) && !expr.any(&varies) && size < SMALL_EXPRESSION {
        return Entity::Value(expr);
    }
    add_synonym(cx, name, declared.unwrap_or(expr.sort), &expr)
}

pub(super) fn add_synonym(
    cx: &mut Context<'_, '_>,
    name: Named,
    sort: SortId,
    expr: &Expr,
) -> Entity {
    let span = name.span;
    let Some(value) = require_constant(cx, expr) else {
        return Entity::Broken;
    };
    let id = SynonymId(cx.synonyms.len());
    cx.synonyms.push(Synonym { name, sort, value });
    Entity::Value(Expr::leaf(Op::Synonym(id), sort, span))
}

/// Gives a definition a variable of the body that is being typed.
pub(super) fn add_variable(
    cx: &mut Context<'_, '_>,
    id: DefinitionId,
    sort: SortId,
    role: Role,
) -> VariableId {
    let definition = &cx.names[id];
    let owner = cx
        .here
        .owner
        .unwrap_or(Owner::Process(ProcessId::default()));
    let variable = cx.add_variable(definition.name.clone(), sort, owner, role);
    cx.declarations.symbols.insert(variable, definition.symbol);
    variable
}

pub(super) fn variable_entity(cx: &Context<'_, '_>, variable: VariableId) -> Entity {
    let span = cx[variable].name.span;
    Entity::Value(match cx[variable].sort {
        SortId::UNKNOWN => Expr::unknown(span),
        _ => cx.variable(variable, span),
    })
}

fn define_variable(cx: &mut Context<'_, '_>, id: DefinitionId, group: ast::Variable<'_>) -> Entity {
    let sort = sorts::sort(cx, group.sort());
    if let Some(path) = group.value().filter(|_| group.renames()) {
        let place = place(cx, path, Some(sort));
        let is_alike = cx.fits(place.sort, sort);
        return Entity::Value(if is_alike {
            place
        } else {
            cx.coerce(place, sort)
        });
    }
    let sort = cx.slotted(sort);
    let variable = add_variable(cx, id, sort, Role::Declared);
    cx.locals.variables.push(variable);
    match group.value().map(|written| value(cx, written, sort)) {
        None => cx[variable].is_unset = !cx[sort].has_default && !cx.has_items(sort),
        Some(first) => match cx.constant(&first).cloned() {
            Some(constant) => {
                cx[variable].initial = constant;
                cx[variable].has_value = true;
            }
            None => cx.locals.initialisers.push((variable, first)),
        },
    }
    variable_entity(cx, variable)
}

/// A procedure's parameters have their entities before its body is typed.
fn define_process_parameter(
    cx: &mut Context<'_, '_>,
    id: DefinitionId,
    group: ast::ParameterGroup<'_>,
) -> Entity {
    if group.mode() != ast::Mode::In {
        cx.error(group.span(), "a process takes only `in` parameters");
    }
    let sort = sorts::sort(cx, group.sort());
    let variable = add_variable(cx, id, sort, Role::Declared);
    cx.locals.variables.push(variable);
    variable_entity(cx, variable)
}

fn add_signal(
    cx: &mut Context<'_, '_>,
    name: Named,
    parameters: Vec<SortId>,
    kind: SignalKind,
) -> SignalId {
    cx.signals.push(Signal {
        name,
        parameters,
        value_names: Vec::new(),
        kind,
    });
    SignalId(cx.signals.len() - 1)
}

fn define_signal(
    cx: &mut Context<'_, '_>,
    name: Named,
    signal: ast::SignalDefinition<'_>,
    kind: SignalKind,
) -> SignalId {
    let (mut parameters, mut names) = inherited_values(cx, signal);
    parameters.extend(signal.sorts().map(|sort| sorts::sort(cx, sort)));
    let id = add_signal(cx, name, parameters, kind);
    names.extend(signal.value_names().map(|value| named(value, value)));
    let symbols = names
        .iter()
        .map(|value| cx.symbols.find(&value.text).unwrap_or(Symbol::NONE));
    let symbols: Vec<Symbol> = symbols.collect();
    sorts::check_distinct(cx, names.iter().zip(symbols));
    match names.first() {
        Some(first) if names.len() < cx[id].parameters.len() => {
            cx.error(first.span, "a signal names all of its values, or none");
        }
        _ => cx[id].value_names = names,
    }
    id
}

/// The sorts and the names of the values that a signal inherits.
fn inherited_values(
    cx: &mut Context<'_, '_>,
    signal: ast::SignalDefinition<'_>,
) -> (Vec<SortId>, Vec<Named>) {
    let Some(name) = signal.base() else {
        return Default::default();
    };
    if cx.find(name, Space::Signal).is_none() {
        cx.report_unknown("signal", name, &[Space::Signal], &[]);
        return Default::default();
    }
    let base = signals(cx, name).first().map(|base| &cx[*base]);
    base.map(|base| (base.parameters.clone(), base.value_names.clone()))
        .unwrap_or_default()
}

fn define_timer(
    cx: &mut Context<'_, '_>,
    name: Named,
    written: ast::SignalDefinition<'_>,
) -> SignalId {
    let timer = define_signal(cx, name, written, SignalKind::Timer);
    let inherited = cx[timer].parameters.len() - written.sorts().count();
    let names = std::iter::repeat_n(written.name(), inherited).chain(written.sorts());
    for (sort, name) in cx[timer].parameters.clone().into_iter().zip(names) {
        sorts::require_copy(cx, sort, name.span(), "a timer's parameter");
    }
    if let Some(duration) = written.duration() {
        let duration = value(cx, duration, SortId::DURATION);
        cx.declarations.timer_durations.insert(timer, duration);
    }
    let slots = match cx.timer_instances(timer) {
        few @ ..=FEW_TIMERS => few as usize,
        _ => cx.options.queue_capacity,
    };
    if let Some(process) = cx.here.process {
        cx[process].timer_slots += slots;
        cx[process].timers.push(timer);
        cx[process].inputs.insert(timer);
    }
    timer
}

fn define_call(cx: &mut Context<'_, '_>, name: Named, procedure: DefinitionId) -> SignalId {
    let parameters = procedures::signature(cx, procedure).parameters.into_iter();
    let given = parameters.filter(|parameter| parameter.mode != Mode::Out);
    let signal = add_signal(
        cx,
        name,
        given.map(|parameter| parameter.sort).collect(),
        SignalKind::Call,
    );
    cx.declarations.called.insert(signal, procedure);
    if let Some(process) = cx.here.process {
        cx[process].inputs.insert(signal);
    }
    signal
}

/// With no body to run, a call is only the input that waits for it.
fn define_bodyless(cx: &mut Context<'_, '_>, name: Named, heading: ast::Container<'_>) -> SignalId {
    let groups = heading.parameters().into_iter().map(|(_, group)| group);
    let given = groups.filter(|group| group.mode() != ast::Mode::Out);
    let sorts = given.map(|group| sorts::sort(cx, group.sort())).collect();
    let signal = add_signal(cx, name, sorts, SignalKind::Call);
    if let Some(process) = cx.here.process {
        cx[process].inputs.insert(signal);
    }
    signal
}

/// The signal of `input none`.
pub(super) fn spontaneous(cx: &mut Context<'_, '_>, span: Span) -> SignalId {
    let signal = match cx.declarations.spontaneous {
        Some(signal) => signal,
        None => add_signal(
            cx,
            Named::new("none", span),
            Vec::new(),
            SignalKind::Spontaneous,
        ),
    };
    *cx.declarations.spontaneous.insert(signal)
}

/// The signals that a name stands for.
pub(super) fn signals(cx: &mut Context<'_, '_>, name: Name<'_>) -> Vec<SignalId> {
    let entity = cx.lookup(name, Space::Signal);
    match entity.or_else(|| cx.lookup(name, Space::SignalList)) {
        Some(Entity::Signals(signals)) => return signals,
        Some(_) => {}
        None => cx.report_unknown("signal", name, &[Space::Signal, Space::SignalList], &[]),
    }
    Vec::new()
}

/// In order, and each once.
pub(super) fn listed_signals(cx: &mut Context<'_, '_>, list: SignalNames<'_>) -> Vec<SignalId> {
    let mut all = Vec::new();
    for name in list.names() {
        // A channel may carry the calls of an exported procedure.
        let is_call =
            cx.find(name, Space::Signal).is_none() && cx.names.exported.contains(&name.symbol());
        if !is_call {
            all.extend(signals(cx, name));
        }
    }
    all.sort();
    all.dedup();
    all
}

fn define_external(cx: &mut Context<'_, '_>, id: DefinitionId) -> ExternalId {
    let name = cx.names[id].name.clone();
    let procedures::Signature { parameters, result } = procedures::signature(cx, id);
    let sorts: Vec<SortId> = parameters
        .iter()
        .map(|parameter| parameter.sort)
        .chain(result)
        .collect();
    // Each process of a type declares it anew.
    let is_it = |other: &External| {
        let mut own_sorts = other.given().chain(other.result);
        other.name.span == name.span && own_sorts.all(|sort| sorts.contains(&sort))
    };
    if let Some(known) = cx.externals.iter().position(is_it) {
        return ExternalId(known);
    }
    let kind = ExternalKind::Procedure;
    add_external(
        cx,
        External {
            name,
            kind,
            parameters,
            result,
        },
    )
}

/// The host's method for an informal text. The same key asks the same method.
pub(super) fn informal(
    cx: &mut Context<'_, '_>,
    key: String,
    name: Named,
    kind: ExternalKind,
    answers: Option<Vec<Literal>>,
) -> ExternalId {
    if let Some(known) = cx.declarations.informal.get(&key) {
        return *known;
    }
    let result = answers
        .map(|all| cx.add_sort(name.clone(), crate::data::Kind::Enum(all), Origin::Internal));
    let parameters = Vec::new();
    let id = add_external(
        cx,
        External {
            name,
            kind,
            parameters,
            result,
        },
    );
    cx.declarations.informal.insert(key, id);
    id
}

/// The host's answer to `provided 'text'`.
pub(super) fn informal_condition(cx: &mut Context<'_, '_>, name: Named) -> ExternalId {
    let key = format!("<{}", name.text.to_lowercase());
    let id = informal(cx, key, name, ExternalKind::Question, None);
    cx[id].result = Some(SortId::BOOLEAN);
    id
}
