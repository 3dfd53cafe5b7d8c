//! The Rust type of each sort, and the names of its members.
//!
//! A sort without a name of its own gets one when code first needs it. Released models have their
//! numbers in that order, so this table is the one part of the plan that grows.

use super::names::named_sorts;
use super::namespace::Namespace;
use crate::ir::{Name, Path, Type};
use crate::overrides::Overrides;
use sdlgen_front::ids::HashMap;
use sdlgen_front::model::*;
use sdlgen_front::naming::Case;
use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

/// Each with its range. The first that holds a sort stores it.
const WIDTHS: [(&str, Bounds); 8] = [
    ("u8", (0, u8::MAX as i128)),
    ("i8", (i8::MIN as i128, i8::MAX as i128)),
    ("u16", (0, u16::MAX as i128)),
    ("i16", (i16::MIN as i128, i16::MAX as i128)),
    ("u32", (0, u32::MAX as i128)),
    ("i32", (i32::MIN as i128, i32::MAX as i128)),
    ("i64", INTEGER_BOUNDS),
    ("u64", (0, u64::MAX as i128)),
];
/// An enum of answers is named for this many words of its question.
const MAX_WORDS: usize = 6;

/// The methods that give an alternative of a choice.
#[derive(Clone)]
pub struct Accessors {
    pub reader: Name,
    pub writer: Name,
}

#[derive(Default)]
struct Table {
    taken: Namespace,
    names: HashMap<SortId, Name>,
    members: HashMap<SortId, Rc<[Name]>>,
    accessors: HashMap<SortId, Vec<Accessors>>,
    markers: HashMap<SortId, Name>,
    undefined: VecDeque<SortId>,
}

pub struct Types<'m> {
    model: &'m Model,
    overrides: &'m Overrides,
    table: RefCell<Table>,
}

/// Whether an integer sort is held in another type than it is computed in.
pub fn is_ranged(model: &Model, sort: SortId) -> bool {
    let is_narrow = |bounds: &Bounds| *bounds != INTEGER_BOUNDS && bounds.0 != i128::MIN;
    matches!(model.kind(sort), Kind::Integer(bounds) if is_narrow(bounds) || model.is_distinct(sort))
}

/// Whether a struct notes which of its fields with a DEFAULT were there when it was decoded.
pub fn has_sent_defaults(model: &Model, sort: SortId) -> bool {
    let has_default =
        |component: &encoding::Component| component.presence == encoding::Presence::Default;
    let layout = model
        .layouts
        .get(&model.plain(sort))
        .filter(|_| model.options.has_encodings);
    layout.is_some_and(|layout| layout.components.iter().any(has_default))
}

/// What the name of a sort's type is made of. `None` if it needs none.
fn name_text(model: &Model, id: SortId) -> Option<String> {
    let sort = &model[id];
    let text = &sort.name.text;
    match (&sort.kind, sort.origin) {
        _ if id < SortId::NATURAL => None,
        (Kind::Enum(_), Origin::Internal) => {
            let words = Vec::from_iter(text.split_whitespace().take(MAX_WORDS)).join(" ");
            let question = model.options.renamed(text).unwrap_or(&words);
            Some(format!("{question}_answer"))
        }
        (Kind::Subset { base, .. }, _) if text.is_empty() => {
            let described = model.describe(*base);
            Some(format!("checked_{}", described.split([' ', '(']).next()?))
        }
        _ => (!text.is_empty()).then(|| text.clone()),
    }
}

impl<'m> Types<'m> {
    /// The declared sorts get their names before anything else can take them.
    pub fn new(model: &'m Model, overrides: &'m Overrides, taken: Namespace) -> Self {
        let table = Table {
            taken,
            ..Table::default()
        };
        let types = Self {
            model,
            overrides,
            table: table.into(),
        };
        for sort in named_sorts(model) {
            types.name(sort);
        }
        types
    }

    /// A name for a type that stands for no sort.
    pub fn add_name(&self, text: &str) -> Name {
        self.table.borrow_mut().taken.add(text, Case::Camel)
    }

    /// The unit struct that carries a sort's rule, or its encoding.
    pub fn marker(&self, sort: SortId) -> Name {
        if let Some(known) = self.table.borrow().markers.get(&sort) {
            return known.clone();
        }
        let role = if self.model[sort].is_distinct {
            "asn1"
        } else {
            "rule"
        };
        let name = self.add_name(&format!("{}_{role}", self.name(sort).unwrap_or_default()));
        self.table.borrow_mut().markers.insert(sort, name.clone());
        name
    }

    fn distinction(&self, sort: SortId) -> Option<Type> {
        self.model[sort]
            .is_distinct
            .then(|| Type::from(&self.marker(sort)))
    }

    pub fn is_taken(&self, name: &str) -> bool {
        self.table.borrow().taken.has(name)
    }

    /// Names a sort that its process defines itself.
    pub fn set_name(&self, sort: SortId, name: Name) {
        self.table.borrow_mut().names.insert(sort, name);
    }

    pub fn name(&self, sort: SortId) -> Option<Name> {
        let mut table = self.table.borrow_mut();
        if let Some(known) = table.names.get(&sort) {
            return Some(known.clone());
        }
        let name = table.taken.add(&name_text(self.model, sort)?, Case::Camel);
        table.names.insert(sort, name.clone());
        table.undefined.push_back(sort);
        Some(name)
    }

    /// Gives each sort that has got a name, once.
    pub fn next_to_define(&self) -> Option<(SortId, Name)> {
        let mut table = self.table.borrow_mut();
        let sort = table.undefined.pop_front()?;
        Some((sort, table.names[&sort].clone()))
    }

    pub fn ty(&self, sort: SortId) -> Type {
        match self.name(sort) {
            Some(name) => Type::from(&name),
            None => self.structure(sort),
        }
    }

    /// Of a field or an alternative, without the `Option` around an optional one.
    pub fn held_type(&self, whole: SortId, position: usize) -> Type {
        let ty = self.ty(self.model.fields(whole)[position].sort);
        match self.model.is_boxed(whole, position) {
            true => Type::generic("rt::Box", [ty]),
            false => ty,
        }
    }

    /// What a sort is made of, without its own name.
    pub fn structure(&self, sort: SortId) -> Type {
        let model = self.model;
        match &model[sort].kind {
            Kind::Boolean => "bool".into(),
            Kind::Integer((min, max)) if is_ranged(model, sort) => {
                let holds = |(_, (least, most)): &&(&str, Bounds)| least <= min && max <= most;
                let stored = WIDTHS.iter().find(holds).map_or("i128", |(name, _)| name);
                let arguments = [stored.into(), Type::Number(*min), Type::Number(*max)];
                Type::generic(
                    "rt::Ranged",
                    arguments.into_iter().chain(self.distinction(sort)),
                )
            }
            Kind::Integer(_) if model.is_wide(sort) => "i128".into(),
            Kind::Integer(_) => "i64".into(),
            Kind::Real => "f64".into(),
            Kind::Character => "char".into(),
            Kind::Duration => "rt::Duration".into(),
            Kind::Time => "rt::Time".into(),
            Kind::Pid => "rt::Pid".into(),
            Kind::Opaque => {
                let given = self.overrides.type_of(&model[sort]);
                Type::Given(given.unwrap_or_default().to_owned())
            }
            Kind::Struct(_) if let Some(held) = model.held(sort) => self.ty(held).optional(),
            Kind::Alias(base) => self.ty(*base),
            _ => match model.element(sort) {
                Some(element) => self.collection(sort, element),
                None => Type::UNIT,
            },
        }
    }

    fn collection(&self, sort: SortId, element: SortId) -> Type {
        let model = self.model;
        let kind = &model[sort].kind;
        let item = self.ty(element);
        let capacity = Type::count(model.capacity(sort));
        let is_text = element == SortId::CHARACTER;
        match kind {
            _ if let Some(marker) = self.distinction(sort) => match model[sort].is_copy {
                true => Type::generic("rt::List", [item, capacity, marker]),
                false if kind.grows() => Type::generic("rt::asn1::HeapList", [item, marker]),
                false if model.is_on_heap(kind) => {
                    Type::generic("rt::asn1::BoundedHeapList", [item, capacity, marker])
                }
                false => Type::generic("rt::asn1::CloneList", [item, capacity, marker]),
            },
            Kind::Array { index, .. } => {
                Type::generic("rt::Array", [self.ty(*index), item, capacity])
            }
            Kind::List(_) if kind.grows() && is_text => "rt::HeapText".into(),
            Kind::List(_) if kind.grows() => Type::generic("rt::HeapList", [item]),
            Kind::List(_) if model.is_on_heap(kind) => {
                Type::generic("rt::BoundedHeapList", [item, capacity])
            }
            Kind::List(_) if !model[sort].is_copy => {
                Type::generic("rt::CloneList", [item, capacity])
            }
            Kind::List(_) if is_text => Type::generic("rt::Text", [capacity]),
            Kind::List(_) => Type::generic("rt::List", [item, capacity]),
            Kind::Set { .. } if kind.grows() => Type::generic("rt::HeapSet", [item]),
            Kind::Set { capacity: None, .. } => Type::generic(
                "rt::Set",
                [item, Type::count(model.capacity(sort).div_ceil(8))],
            ),
            Kind::Set { .. } => Type::generic("rt::SortedSet", [item, capacity]),
            _ => Type::UNIT,
        }
    }

    /// The names of an enum's literals, a choice's alternatives or a struct's fields.
    pub fn members(&self, sort: SortId) -> Rc<[Name]> {
        let sort = self.model.plain(sort);
        let mut table = self.table.borrow_mut();
        let known = table.members.entry(sort);
        known
            .or_insert_with(|| member_names(self.model, sort))
            .clone()
    }

    /// `Sort::Member`.
    pub fn member(&self, sort: SortId, position: usize) -> Path {
        let ty = self.ty(self.model.plain(sort));
        ty.member(self.members(sort)[position].clone())
    }

    pub fn accessors(&self, choice: SortId, position: usize) -> Accessors {
        let members = self.members(choice);
        let mut table = self.table.borrow_mut();
        let known = table.accessors.entry(self.model.plain(choice));
        let all = known.or_insert_with(|| {
            let mut methods = Namespace::default();
            let both = |member: &Name| Accessors {
                reader: methods.add(&format!("as_{member}"), Case::Snake),
                writer: methods.add(&format!("as_{member}_mut"), Case::Snake),
            };
            members.iter().map(both).collect()
        });
        all[position].clone()
    }
}

fn member_names(model: &Model, sort: SortId) -> Rc<[Name]> {
    let mut namespace = Namespace::without("ALL INITIAL");
    let case = match model.kind(sort) {
        Kind::Struct(_) => Case::Snake,
        _ => Case::Camel,
    };
    let literals = model.literals(sort).iter().map(|literal| &literal.name);
    let fields = model.fields(sort).iter().map(|field| &field.name);
    let is_result = |external: &External| external.result == Some(sort);
    let are_answers =
        model[sort].origin == Origin::Internal && model.externals.iter().any(is_result);
    let member = |name: &Named| {
        let given = model.options.renamed(&name.text).filter(|_| are_answers);
        namespace.add(given.unwrap_or(&name.text), case)
    };
    literals.chain(fields).map(member).collect()
}
