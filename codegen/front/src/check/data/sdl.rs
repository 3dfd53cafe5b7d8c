//! SDL's own definitions of data and signals.

use crate::check::scope::{Entity, Space};
use crate::check::{Checker, unknown};
use crate::model::*;
use crate::syntax::{Rule, Tree};

/// A sort with at most this many values makes a set of bits.
const SMALL_SORT: u64 = 256;

impl<'a> Checker<'a> {
    pub(in crate::check) fn define_sort(&mut self, name: Named, tree: &Tree) -> SortId {
        let first = self.model.sorts.len();
        let mut sort = match tree.get(Rule::sort) {
            Some(parent) => self.sort(parent),
            None => self.newtype(&name, tree),
        };
        for conditions in tree.kids.iter().filter(|kid| matches!(kid.rule, Rule::constants | Rule::size)) {
            let constraint = if conditions.rule == Rule::size {
                self.size_condition(conditions, sort)
            } else {
                self.conditions(conditions, sort)
            };
            sort = self.restrict(sort, constraint, conditions.span, Origin::Sdl);
        }
        let sort = self.christen(sort, name, first, Origin::Sdl);
        let default =
            tree.get(Rule::default_value).and_then(Tree::value).and_then(|value| self.constant(value, sort));
        if let Some(default) = default.filter(|_| sort != SortId::UNKNOWN) {
            (self.model[sort].initial, self.model[sort].has_default) = (default, true);
        }
        sort
    }

    fn newtype(&mut self, name: &Named, tree: &Tree) -> SortId {
        let kind = if let Some(literals) = tree.get(Rule::literals) {
            let literal = |literal: &Tree| {
                let number = literal.value().and_then(|number| self.constant(number, SortId::INTEGER));
                (self.named(literal.name(), literal), number.map(|number| number.int() as i64))
            };
            let literals = literals.all(Rule::literal).map(literal).collect();
            Some(self.enumeration(literals))
        } else if let Some(generator) = tree.get(Rule::generator) {
            self.generator(generator)
        } else if let Some(fields) = tree.get(Rule::record).or(tree.get(Rule::choice)) {
            let all: Vec<_> = fields
                .all(Rule::field)
                .flat_map(|field| self.fields(field, fields.rule == Rule::choice))
                .collect();
            self.check_distinct(all.iter().map(|field| &field.name));
            Some(if fields.rule == Rule::choice { Kind::Choice(all) } else { Kind::Struct(all) })
        } else {
            self.error(name.span, format!("`{name}` has no values"))
                .help("give it `literals`, `struct`, `choice`, `Array`, `String` or `Powerset`");
            None
        };
        let is_list = matches!(kind, Some(Kind::List(_)));
        let own_name =
            if matches!(kind, Some(Kind::Enum(_) | Kind::Struct(_) | Kind::Choice(_) | Kind::Array { .. })) {
                &name.text
            } else {
                ""
            };
        let sort = kind.map_or(SortId::UNKNOWN, |kind| {
            self.add_sort(Named::new(own_name, name.span), kind, Origin::Sdl)
        });
        if is_list {
            self.data.unbounded.insert(sort);
        }
        sort
    }

    fn fields(&mut self, tree: &Tree, is_choice: bool) -> Vec<Field> {
        let sort = self.sort_in(tree);
        let default = tree.value().and_then(|value| self.constant(value, sort));
        if is_choice && (tree.has(Rule::OPTIONAL) || default.is_some()) {
            self.error(tree.span, "an alternative of a choice cannot be optional or have a default");
        }
        tree.all(Rule::name)
            .map(|name| Field {
                name: self.named(name, tree),
                sort,
                is_optional: tree.has(Rule::OPTIONAL),
                default: default.clone(),
            })
            .collect()
    }

    pub fn sort_in(&mut self, tree: &Tree) -> SortId {
        tree.get(Rule::sort).map_or(SortId::UNKNOWN, |sort| self.sort(sort))
    }

    fn generator(&mut self, tree: &Tree) -> Option<Kind> {
        let (sorts, capacity) =
            (tree.all(Rule::sort).collect::<Vec<_>>(), self.model.options.string_capacity);
        match (tree.key().as_str(), &sorts[..]) {
            ("array", [index_name, element]) => {
                let (index, element) = (self.sort(index_name), self.sort(element));
                if self.model.bounds(index).is_some() {
                    return Some(Kind::Array { index: self.model.plain(index), element });
                } else if index != SortId::UNKNOWN {
                    self.error(index_name.span, format!("`{}` cannot index an array", index_name.text))
                        .help("use a range of integers, literals or Boolean");
                }
            }
            ("string", [element, rest @ ..]) => {
                let element = self.sort(element);
                self.calls.empty_strings.extend(rest.first().map(|name| name.text.to_lowercase()));
                return Some(Kind::List(List {
                    element,
                    min: 0,
                    capacity,
                    is_buffer: false,
                    flavour: Flavour::Items,
                }));
            }
            ("powerset", [element]) => {
                let element = self.sort(element);
                let is_small = self.model.count(element).is_some_and(|count| count <= SMALL_SORT);
                return Some(Kind::Set { element, capacity: (!is_small).then_some(capacity) });
            }
            ("array", _) => _ = self.error(tree.span, "`Array` takes an index sort and an item sort"),
            ("powerset", _) => _ = self.error(tree.span, "`Powerset` takes one sort"),
            _ => self.report_unknown(
                "generator",
                tree.name(),
                &[],
                ["Array", "String", "Powerset"].map(String::from).into(),
            ),
        }
        None
    }

    pub(in crate::check) fn define_synonym(&mut self, name: Named, tree: &Tree) -> Entity {
        let declared = tree.get(Rule::sort).map(|sort| self.sort(sort));
        let value = match (tree.value(), declared) {
            (Some(value), Some(sort)) => self.value(value, sort),
            (Some(value), None) => self.expr(value, None),
            (None, Some(sort)) => {
                let (span, id) = (name.span, ExternalId(self.model.externals.len()));
                self.model.externals.push(External {
                    name,
                    kind: ExternalKind::Setting,
                    parameters: Vec::new(),
                    result: Some(sort),
                });
                return Entity::Value(Expr::new(Op::External(id), Vec::new(), sort, span));
            }
            (None, None) => self.refuse(name.span, "an external synonym needs a sort"),
        };
        // A synonym that is computed from a setting is computed where it is used.
        let is_setting =
            |part: &Expr| matches!(part.op, Op::External(id) if self.model[id].kind == ExternalKind::Setting);
        let varies = |part: &Expr| part.op.is_outside() && !is_setting(part);
        let mut size = 0;
        value.visit(&mut |_| size += 1);
        if value.any(&is_setting) && !value.any(&varies) && size < 64 {
            return Entity::Value(value);
        }
        self.add_synonym(name, declared.unwrap_or(value.sort), &value)
    }

    pub(super) fn add_synonym(&mut self, name: Named, sort: SortId, value: &Expr) -> Entity {
        let (span, id) = (name.span, SynonymId(self.model.synonyms.len()));
        let Some(value) = self.require_constant(value) else { return Entity::Broken };
        self.model.synonyms.push(Synonym { name, sort, value });
        Entity::Value(Expr::new(Op::Synonym(id), Vec::new(), sort, span))
    }

    pub(in crate::check) fn define_variable(&mut self, name: Named, tree: &Tree) -> Entity {
        let (sort, span) = (self.sort_in(tree), name.span);
        let Some(owner) = self.scopes[self.scope].owner else { return Entity::Broken };
        if let Some(path) = tree.value().filter(|_| tree.has(Rule::RENAMES)) {
            let place = self.expr(path, Some(sort));
            if !self.fits(place.sort, sort) {
                return Entity::Value(self.coerce(place, sort));
            }
            self.note_alias(&place, &name.text);
            return Entity::Value(place);
        }
        let variable = self.add_variable(name, sort, owner, Role::Declared);
        match tree.value().map(|value| self.value(value, sort)) {
            None if self.model[sort].has_default || self.model.element(sort).is_some() => {}
            None => _ = self.unset.insert(variable),
            Some(value) => match self.model.constant(&value) {
                Some(constant) => {
                    self.model[variable].initial = constant.clone();
                    self.model[variable].has_value = true;
                }
                None => self.body.initialisers.push((variable, value)),
            },
        }
        Entity::Value(if sort == SortId::UNKNOWN {
            unknown(span)
        } else {
            self.model.variable(variable, span)
        })
    }

    pub fn add_variable(&mut self, name: Named, sort: SortId, owner: Owner, role: Role) -> VariableId {
        let id = VariableId(self.model.variables.len());
        self.model.variables.push(Variable {
            name,
            sort,
            initial: self.model[sort].initial.clone(),
            owner,
            role,
            known_range: None,
            has_value: false,
            frame: None,
        });
        match (owner, role) {
            (Owner::Process(process), _) => self.model[process].variables.push(id),
            (Owner::Procedure(procedure), Role::Parameter(_)) => self.model[procedure].parameters.push(id),
            (Owner::Procedure(procedure), _) => self.model[procedure].locals.push(id),
        }
        id
    }

    pub(in crate::check) fn define_signal(&mut self, name: Named, tree: &Tree, kind: SignalKind) -> SignalId {
        let parameters = tree.all(Rule::sort).map(|sort| self.sort(sort)).collect();
        if let Some(value) = tree.value().filter(|_| kind != SignalKind::Timer) {
            self.error(value.span, "only a timer has a default duration");
        }
        self.model.signals.push(Signal { name, parameters, kind });
        SignalId(self.model.signals.len() - 1)
    }

    pub(in crate::check) fn declare_timer(&mut self, tree: &'a Tree) {
        let Some(process) = self.scopes[self.scope].process else { return };
        let name = self.named(tree.name(), tree);
        let timer = self.define_signal(name.clone(), tree, SignalKind::Timer);
        self.declare(Space::Signal, name, Some(tree), Entity::Signal(timer));
        if let Some(duration) = tree.value().map(|duration| self.value(duration, SortId::DURATION)) {
            self.data.timer_durations.insert(timer, duration);
        }
        let instances = self.model.timer_instances(timer);
        self.model[process].timer_slots +=
            if instances <= SMALL_SORT { instances as usize } else { self.model.options.queue_capacity };
        self.model[process].timers.push(timer);
        self.model[process].inputs.insert(timer);
    }
}
