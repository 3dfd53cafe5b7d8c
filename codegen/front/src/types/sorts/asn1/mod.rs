//! ASN.1's types and values, into the same sorts as SDL's own data.

mod builtin;
mod classes;
mod constraints;
mod distinct;
mod identifiers;
mod objects;
mod open_types;
mod parameters;
mod records;
mod recursion;
mod visible;

pub(in crate::types) use identifiers::object_identifier;
pub(in crate::types) use objects::{derived_value, is_object};
pub(in crate::types) use parameters::parameter_entity;
pub(in crate::types) use recursion::{may_contain_itself, recursion_help};

use super::{Unnumbered, add_enumeration, add_unbounded, give_name, numbered};
use crate::data::encoding::{Encoding, Extent, Form, Layout, Tag, TagClass};
use crate::data::*;
use crate::ids::{HashMap, HashSet};
use crate::limits;
use crate::resolve::{self, DefinitionId, Space, Unit};
use crate::source::Span;
use crate::syntax::ast::asn1::{self, Assignment, Module, Reference, TagDefault, Type, TypeForm};
use crate::syntax::ast::{Name, View};
use crate::syntax::{Node, NodeKey};
use crate::types::context::{self, Context, Entity, named};
use crate::types::declarations::add_synonym;
use crate::types::expression::{constant, field, value};

/// Where in ASN.1 the text stands that is being typed.
#[derive(Clone, Copy, Default)]
pub(crate) struct Here {
    /// What the parameters visible stand for.
    bindings: parameters::BindingsId,
    /// How many of the last of [`Tables::enclosing`] are around it in its own text.
    depth: usize,
}

#[derive(Default)]
pub(in crate::types) struct Tables {
    parameters: parameters::Tables,
    objects: objects::Tables,
    recursion: recursion::Tables,
    /// The records that are being typed, each with the field that is.
    enclosing: Vec<(NodeKey, String)>,
    open_types: HashSet<SortId>,
    /// For each type that is assigned `CLASS.&id`, that field.
    class_fields: HashMap<SortId, String>,
}

/// A piece of text with what its names stand for, to be typed later.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Closure {
    node: NodeKey,
    unit: Unit,
    bindings: parameters::BindingsId,
}

impl Closure {
    fn of<'t>(cx: &Context<'_, '_>, view: impl View<'t>) -> Self {
        Self {
            node: view.node().key(),
            unit: cx.here.unit,
            bindings: cx.here.asn1.bindings,
        }
    }

    /// Works on the text, where it stands. `None` past the nesting limit, which is reported.
    fn enter<'r, 't, V: View<'t>, T>(
        self,
        cx: &mut Context<'r, 't>,
        work: impl FnOnce(&mut Context<'r, 't>, V) -> Option<T>,
    ) -> Option<T> {
        let view: V = view_of(cx, self.node)?;
        let here = context::Here {
            unit: self.unit,
            asn1: Here {
                bindings: self.bindings,
                depth: 0,
            },
            ..context::Here::default()
        };
        expanded(cx, view.span(), |cx| cx.at(here, |cx| work(cx, view)))
    }
}

/// For work that may lead back to itself. `None` past a limit, which is reported.
fn expanded<'r, 't, T>(
    cx: &mut Context<'r, 't>,
    span: Span,
    work: impl FnOnce(&mut Context<'r, 't>) -> Option<T>,
) -> Option<T> {
    cx.log.may_expand(2, span).then_some(())?;
    cx.deeper(work).unwrap_or_else(|| {
        cx.error(
            span,
            format!("this is past the nesting limit of {}", limits::NESTING),
        );
        None
    })
}

fn view_of<'t, V: View<'t>>(cx: &Context<'_, 't>, key: NodeKey) -> Option<V> {
    V::cast(cx.names.trees.iter().find_map(|tree| tree.node_of(key))?)
}

fn module_of(node: Node<'_>) -> Option<Module<'_>> {
    asn1::modules(node.tree()).find(|module| module.span().holds(node.span()))
}

/// A type in one place where it is used.
#[derive(Clone, Default)]
struct Typed {
    sort: SortId,
    encoding: Encoding,
    /// A parameter is always tagged explicitly (X.680, 31.2.7).
    is_parameter: bool,
    /// The `id` of `CLASS.&id`.
    class_field: Option<String>,
    /// Those of the open types in it that fields outside it select.
    relations: Vec<open_types::Unbound>,
}

impl Typed {
    fn new(sort: SortId, encoding: impl Into<Encoding>) -> Self {
        let encoding = encoding.into();
        Self {
            sort,
            encoding,
            ..Self::default()
        }
    }

    fn refused(cx: &mut Context<'_, '_>, span: Span, message: impl Into<String>) -> Self {
        cx.error(span, message);
        Self::default()
    }

    fn add_tag(&mut self, tag: Tag, is_explicit: bool) {
        let is_explicit = std::mem::take(&mut self.is_parameter) || is_explicit;
        self.encoding = std::mem::take(&mut self.encoding).tagged(tag, is_explicit);
    }
}

pub(in crate::types) fn define<'t>(
    cx: &mut Context<'_, 't>,
    id: DefinitionId,
    assignment: Assignment<'t>,
    used_at: Span,
) -> Entity {
    let name = cx.names[id].name.clone();
    if let Some(reason) = why_no_data(cx, id, assignment) {
        cx.error(used_at, format!("`{name}` {reason}"))
            .related(name.span, "defined here");
        return Entity::Broken;
    }
    let Some(ty) = assignment.ty() else {
        cx.log.diagnostics.extend(assignment.syntax_error());
        return Entity::Broken;
    };
    if !assignment.formals().is_empty() {
        return parameters::without_actuals(cx, id, assignment, used_at);
    }
    match assignment.value().and_then(|setting| setting.as_value()) {
        Some(written) if !asn1::names_type(assignment.name()) => {
            let sort = sort_of(cx, ty, &Named::new(format!("{name}_type"), name.span)).sort;
            let value = value(cx, written, sort);
            add_synonym(cx, name, sort, &value)
        }
        _ => {
            let first = cx.program.sorts.len();
            recursion::note_opened(cx, id);
            let mut typed = assigned_type(cx, assignment, &name);
            distinct::widen_bare_integer(cx, &mut typed, ty);
            match cx.known(id) {
                // It contains itself, and was finished in there.
                Some(Entity::Sort(sort)) => Entity::Sort(*sort),
                _ => Entity::Sort(with_name(cx, typed, name, first).sort),
            }
        }
    }
}

/// Why a definition is neither a type nor a value.
fn why_no_data(
    cx: &Context<'_, '_>,
    id: DefinitionId,
    assignment: Assignment<'_>,
) -> Option<&'static str> {
    let is_macro_use = || {
        let word = assignment.first_word()?;
        module_of(assignment.node())?
            .may_have_macro(word)
            .then_some(())
    };
    if assignment.is_macro() {
        Some("is a macro, which sdlgen does not expand")
    } else if is_macro_use().is_some() {
        Some("is defined with a macro, which sdlgen does not expand")
    } else if classes::is_class(cx, id) {
        Some("is an information object class, not a type")
    } else if !is_object(cx, id) {
        None
    } else if asn1::names_type(assignment.name()) {
        Some("is an object set, not a type")
    } else {
        Some("is an information object, not a value")
    }
}

/// What a type assignment or a value set assignment defines.
fn assigned_type(cx: &mut Context<'_, '_>, assignment: Assignment<'_>, name: &Named) -> Typed {
    let Some(ty) = assignment.ty() else {
        return Typed::default();
    };
    let typed = sort_of(cx, ty, name);
    let values = assignment
        .value()
        .and_then(|value| value.as_braces()?.as_set());
    match values {
        Some(values) => constraints::constrained(cx, typed, values),
        None => typed,
    }
}

/// Makes a type a sort of this name. Those from `first` on are new.
fn with_name(cx: &mut Context<'_, '_>, mut typed: Typed, name: Named, first: usize) -> Typed {
    let parent = typed.sort;
    if cx.options.has_encodings && parent != SortId::UNKNOWN {
        typed.sort = distinct::with_own_type(cx, &typed, &name, first);
    }
    typed.sort = give_name(cx, typed.sort, name, first, Origin::Asn1);
    note_subtype(cx, typed.sort, parent);
    if typed.sort != SortId::UNKNOWN {
        cx.encodings.insert(typed.sort, typed.encoding.clone());
        cx.asn1
            .class_fields
            .extend(typed.class_field.clone().map(|field| (typed.sort, field)));
    }
    typed
}

/// `name` is what the type is called if it needs a name of its own.
fn sort_of(cx: &mut Context<'_, '_>, ty: Type<'_>, name: &Named) -> Typed {
    let mut typed = unconstrained(cx, ty, name);
    // The string's other constraints go first, as it then stands for what it contains.
    let (contents, others): (Vec<_>, Vec<_>) = ty
        .constraints()
        .partition(|written| open_types::is_contents(*written));
    for written in others {
        typed = match open_types::looked_into(cx, ty, written, &typed, name) {
            Some(opened) => opened,
            None => constraints::constrained(cx, typed, written),
        };
    }
    if let Some(written) = contents.first() {
        typed = open_types::containing(cx, typed, *written, name);
    }
    if cx.options.has_encodings {
        add_tags(cx, ty, &mut typed);
    }
    typed
}

fn add_tags(cx: &mut Context<'_, '_>, ty: Type<'_>, typed: &mut Typed) {
    let module = module_of(ty.node());
    for (span, encoding) in ty.instructions() {
        let is_for_per = encoding
            .map_or(module.is_some_and(Module::has_per_instructions), |name| {
                name == "PER"
            });
        if is_for_per {
            cx.error(span, "sdlgen does not support PER encoding instructions");
        }
    }
    for written in ty.tags().rev() {
        let Some(number) = written
            .number()
            .and_then(|number| constant(cx, number, SortId::INTEGER))
        else {
            continue;
        };
        let Ok(number) = u32::try_from(number.int()) else {
            cx.error(
                written.span(),
                format!("a tag's number must lie between 0 and {}", u32::MAX),
            );
            continue;
        };
        let class = match written.class() {
            Some("UNIVERSAL") => TagClass::Universal,
            Some("APPLICATION") => TagClass::Application,
            Some(_) => TagClass::Private,
            None => TagClass::Context,
        };
        let by_default = module.is_none_or(|module| module.tag_default() == TagDefault::Explicit);
        typed.add_tag(
            Tag { class, number },
            written.is_explicit().unwrap_or(by_default),
        );
    }
}

/// For overload resolution, a type that is derived from another counts as a syntype of it.
fn note_subtype(cx: &mut Context<'_, '_>, sort: SortId, parent: SortId) {
    if sort > parent && cx[parent].origin == Origin::Asn1 {
        cx.overloads.add_base(sort, parent, true);
    }
}

fn unconstrained(cx: &mut Context<'_, '_>, ty: Type<'_>, name: &Named) -> Typed {
    let span = ty.bare_span();
    match ty.form() {
        TypeForm::List { item, is_set } => {
            let item = sort_of(cx, item, &Named::new(format!("{name}_elem"), item.span()));
            let sort = list(cx, item.sort, Flavour::Items, span);
            let form = Form::List {
                item: item.encoding.into(),
                size: Extent::default(),
                is_set,
            };
            let relations = open_types::below(encoding::PathStep::EachItem, item.relations);
            Typed {
                relations,
                ..Typed::new(sort, form)
            }
        }
        TypeForm::Record(record) => records::record(cx, record, name),
        TypeForm::Enumerated { root, additions } => enumerated(cx, ty, root, additions, name),
        TypeForm::Reference(reference) => referenced(cx, reference, name),
        TypeForm::Selection(alternative, choice) => selected(cx, alternative, choice, name),
        TypeForm::Instance => builtin::instance_of(cx, ty, name),
        TypeForm::Open => open_types::octets(cx, span),
    }
}

fn list(cx: &mut Context<'_, '_>, element: SortId, flavour: Flavour, span: Span) -> SortId {
    let room = (limits::MACHINE_BYTES - 4) / cx[element].bytes;
    let capacity = match cx.options.has_heap() {
        true => limits::HEAP_ITEMS,
        false => cx.options.string_capacity.min(room.max(1) as usize),
    };
    add_unbounded(
        cx,
        List::buffer(element, capacity, flavour),
        span,
        Origin::Asn1,
    )
}

fn enumerated(
    cx: &mut Context<'_, '_>,
    ty: Type<'_>,
    root: Vec<asn1::Number<'_>>,
    additions: Option<Vec<asn1::Number<'_>>>,
    name: &Named,
) -> Typed {
    let layout = Layout {
        form: Form::Enumerated,
        is_extensible: additions.is_some()
            || module_of(ty.node()).is_some_and(Module::implies_extensibility),
        root_literals: root.len(),
        ..Layout::default()
    };
    let root = numbers(cx, root);
    let additions = numbers(cx, additions.unwrap_or_default());
    if root.is_empty() && (additions.is_empty() || cx.options.has_encodings) {
        return Typed::refused(cx, ty.bare_span(), "an ENUMERATED type needs a literal");
    }
    let literals = numbered(cx, root, additions);
    let sort = add_enumeration(
        cx,
        Named::new(&name.text, name.span),
        literals,
        Origin::Asn1,
    );
    cx.layouts.insert(sort, layout);
    Typed::new(sort, Form::Enumerated)
}

fn numbers(cx: &mut Context<'_, '_>, written: Vec<asn1::Number<'_>>) -> Vec<Unnumbered> {
    let number = |written: asn1::Number<'_>| {
        let number = written
            .value()
            .and_then(|value| constant(cx, value, SortId::INTEGER));
        Unnumbered {
            name: named(written.name(), written),
            symbol: written.name().symbol(),
            number: number.map(|number| number.int() as i64),
        }
    };
    written.into_iter().map(number).collect()
}

fn selected(cx: &mut Context<'_, '_>, alternative: Name<'_>, ty: Type<'_>, name: &Named) -> Typed {
    let choice = sort_of(cx, ty, &Named::new(format!("{name}_choice"), ty.span())).sort;
    let Some(layout) = records::layout_of(cx, choice, ty.span()) else {
        return Typed::default();
    };
    if layout.form != Form::Choice {
        return Typed::refused(cx, ty.span(), "only a CHOICE has an alternative to select");
    }
    let Some(position) = field(cx, choice, alternative) else {
        return Typed::default();
    };
    Typed::new(
        cx.fields(choice)[position].sort,
        layout.components[position].encoding.clone(),
    )
}

fn referenced(cx: &mut Context<'_, '_>, reference: Reference<'_>, name: &Named) -> Typed {
    if !reference.path().is_empty() {
        return objects::type_from_field(cx, reference, name);
    } else if let Some(typed) = builtin::simple_type(cx, reference, name) {
        return with_numbers(cx, typed, reference);
    }
    let Some(defined) = reference.name() else {
        return Typed::default();
    };
    if reference.actuals().is_some() {
        return parameters::instantiate_type(cx, reference, name);
    }
    let found = cx.find(defined, Space::Sort);
    let sort = super::sort(cx, defined);
    if let Some(typed) = found.and_then(|id| parameters::bound_type(cx, id)) {
        return typed;
    }
    let is_of_sdl =
        found.is_some_and(|id| matches!(cx.names[id].kind, resolve::Kind::PredefinedSort(_)));
    if is_of_sdl && cx.options.has_encodings {
        return Typed::refused(
            cx,
            defined.span(),
            format!("`{defined}` is a sort of SDL, and has no encoding"),
        );
    }
    Typed {
        class_field: cx.asn1.class_fields.get(&sort).cloned(),
        ..Typed::new(sort, cx.encodings.get(&sort).cloned().unwrap_or_default())
    }
}

/// The type with the reference's named numbers or named bits.
fn with_numbers(cx: &mut Context<'_, '_>, mut typed: Typed, reference: Reference<'_>) -> Typed {
    let numbers = numbers(cx, reference.numbers());
    if numbers.is_empty() || typed.sort == SortId::UNKNOWN {
        return typed;
    }
    let alias = Kind::Alias(typed.sort);
    let sort = cx.add_sort(Named::new("", reference.span()), alias, Origin::Asn1);
    for Unnumbered {
        name,
        symbol,
        number,
    } in numbers
    {
        let Some(number) = number else {
            return Typed::refused(cx, name.span, format!("`{name}` needs a number"));
        };
        cx.sorts.literals.entry(symbol).or_default().push(sort);
        cx[sort].numbers.push((symbol, number.into()));
    }
    if let Form::Bits { has_names, .. } = &mut typed.encoding.form {
        *has_names = true;
    }
    Typed { sort, ..typed }
}
