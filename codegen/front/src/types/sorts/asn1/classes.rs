//! Information object classes, and how an object is read by its class's syntax (X.681).

use super::{Closure, parameters};
use crate::ids::HashMap;
use crate::limits;
use crate::resolve::{DefinitionId, Kind, Space, Unit};
use crate::syntax::ast::asn1::{self, Braces, Reference, Setting, SyntaxItem, Type};
use crate::syntax::ast::{Name, View};
use crate::types::context::Context;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Class {
    Defined(Closure),
    TypeIdentifier,
    AbstractSyntax,
}

#[derive(Clone, Copy, Default)]
pub(super) struct ClassField {
    /// A type or a class.
    pub governor: Option<Closure>,
    pub default: Option<Closure>,
}

fn predefined(reference: Reference<'_>) -> Option<Class> {
    match reference.words().as_str() {
        "TYPE_IDENTIFIER" => Some(Class::TypeIdentifier),
        "ABSTRACT_SYNTAX" => Some(Class::AbstractSyntax),
        _ => None,
    }
}

/// Whether a definition is a class, or another name for one.
pub(super) fn is_class(cx: &Context<'_, '_>, mut id: DefinitionId) -> bool {
    for _ in 0..limits::NESTING {
        let assignment = match cx.names[id].kind {
            Kind::Assignment(assignment) if assignment.value().is_none() => assignment,
            _ => {
                return matches!(
                    parameters::bound(cx, id),
                    Some(parameters::Actual::Class(_))
                );
            }
        };
        let alias = assignment.ty().and_then(Type::as_reference);
        let Some(reference) = alias.filter(|reference| reference.path().is_empty()) else {
            return assignment.class().is_some();
        };
        let unit = cx.names.scopes[cx.names[id].scope].unit;
        match reference
            .name()
            .and_then(|name| cx.names.find(unit, name, Space::Sort))
        {
            _ if predefined(reference).is_some() => return true,
            Some(next) => id = next,
            None => return false,
        }
    }
    false
}

/// Whether a reference begins with a class.
pub(super) fn begins_with_class(
    cx: &Context<'_, '_>,
    unit: Unit,
    reference: Reference<'_>,
) -> bool {
    let found = reference
        .name()
        .and_then(|name| cx.names.find(unit, name, Space::Sort));
    let is_named_so = reference.name().is_some_and(asn1::names_type);
    predefined(reference).is_some() || is_named_so && found.is_some_and(|id| is_class(cx, id))
}

/// Whether what stands for a type or a class is a class.
pub(super) fn names_class(cx: &Context<'_, '_>, unit: Unit, ty: Type<'_>) -> bool {
    let reference = ty
        .as_reference()
        .filter(|reference| reference.path().is_empty());
    reference.is_some_and(|reference| begins_with_class(cx, unit, reference))
}

/// `None` if it is a type.
pub(super) fn class_of(cx: &mut Context<'_, '_>, ty: Type<'_>) -> Option<Class> {
    names_class(cx, cx.here.unit, ty).then(|| first_class(cx, ty.as_reference()?))?
}

/// The class that a reference begins with.
pub(super) fn first_class(cx: &mut Context<'_, '_>, reference: Reference<'_>) -> Option<Class> {
    if let Some(class) = predefined(reference) {
        return Some(class);
    }
    match parameters::target(cx, reference, None)? {
        parameters::Target::Actual(parameters::Actual::Class(class)) => Some(class),
        parameters::Target::Actual(_) => None,
        parameters::Target::Assignment(assignment) => assignment.enter(
            cx,
            |cx, assignment: asn1::Assignment<'_>| match assignment.class() {
                Some(class) => Some(Class::Defined(Closure::of(cx, class))),
                None => class_of(cx, assignment.ty()?),
            },
        ),
    }
}

impl Class {
    /// Reports a field that it does not have.
    pub fn field(self, cx: &mut Context<'_, '_>, name: Name<'_>) -> Option<ClassField> {
        let found = self.field_named(cx, &name.text());
        if found.is_none() {
            cx.error(name.span(), format!("this class has no field `&{name}`"));
        }
        found
    }

    pub fn field_named(self, cx: &mut Context<'_, '_>, name: &str) -> Option<ClassField> {
        let Self::Defined(class) = self else {
            let has_it =
                matches!(name, "id" | "Type") || name == "property" && self == Self::AbstractSyntax;
            return has_it.then(ClassField::default);
        };
        class.enter(cx, |cx, class: asn1::Class<'_>| {
            let field = class.fields().find(|field| field.name().text() == name)?;
            Some(ClassField {
                governor: field.governor().map(|governor| Closure::of(cx, governor)),
                default: field.default().map(|default| Closure::of(cx, default)),
            })
        })
    }

    fn syntax(self, cx: &mut Context<'_, '_>) -> Option<Vec<SyntaxItem>> {
        let word = |text: &str| SyntaxItem::Literal(text.into());
        let field = |name: &str| SyntaxItem::Field(name.into());
        let mut items = vec![field("Type"), word("IDENTIFIED"), word("BY"), field("id")];
        match self {
            Self::Defined(class) => {
                return class.enter(cx, |_, class: asn1::Class<'_>| class.syntax());
            }
            Self::TypeIdentifier => {}
            Self::AbstractSyntax => {
                items.push(SyntaxItem::Optional(vec![
                    word("HAS"),
                    word("PROPERTY"),
                    field("property"),
                ]));
            }
        }
        Some(items)
    }

    /// What an object of this class gives each of its fields.
    pub fn settings(
        self,
        cx: &mut Context<'_, '_>,
        object: Braces<'_>,
    ) -> Option<HashMap<String, Closure>> {
        let mut reader = Reader {
            rest: object.tokens().into_iter().rev().collect(),
            settings: Vec::new(),
        };
        let read = match self.syntax(cx) {
            Some(syntax) => reader.read(&syntax),
            None => reader.read_default_syntax(),
        };
        let is_over = || {
            reader
                .rest
                .is_empty()
                .then_some(())
                .ok_or("the end of the object".to_owned())
        };
        if let Err(expected) = read.and_then(|()| is_over()) {
            let span = reader
                .rest
                .last()
                .map_or(object.span(), |token| token.span());
            cx.error(
                span,
                format!("the syntax of this object's class asks for {expected} here"),
            );
            return None;
        }
        let settings = reader.settings.into_iter();
        Some(
            settings
                .map(|(field, setting)| (field, Closure::of(cx, setting)))
                .collect(),
        )
    }
}

/// Its errors say what was expected.
struct Reader<'t> {
    /// The next token last.
    rest: Vec<Setting<'t>>,
    settings: Vec<(String, Setting<'t>)>,
}

impl Reader<'_> {
    fn take_word(&mut self, word: &str) -> Result<(), String> {
        let left = self.rest.last().and_then(|token| token.after_word(word));
        let left = left.ok_or_else(|| format!("`{word}`"))?;
        self.rest.pop();
        self.rest.extend(left);
        Ok(())
    }

    fn take_setting(&mut self, field: String) -> Result<(), String> {
        let setting = self.rest.pop().ok_or_else(|| format!("`&{field}`"))?;
        self.settings.push((field, setting));
        Ok(())
    }

    /// Whether an optional group is there (X.681, 11.6).
    fn begins(&self, items: &[SyntaxItem]) -> bool {
        match (items, self.rest.last()) {
            ([], _) | (_, None) => false,
            ([SyntaxItem::Literal(word), ..], Some(next)) => next.after_word(word).is_some(),
            ([SyntaxItem::Field(_), ..], _) => true,
            ([SyntaxItem::Optional(inner), rest @ ..], _) => {
                self.begins(inner) || self.begins(rest)
            }
        }
    }

    fn read(&mut self, items: &[SyntaxItem]) -> Result<(), String> {
        for item in items {
            match item {
                SyntaxItem::Literal(word) => self.take_word(word)?,
                SyntaxItem::Field(field) => self.take_setting(field.clone())?,
                SyntaxItem::Optional(inner) if self.begins(inner) => {
                    // Two groups may begin with the same word, as `RETURN RESULT` and `RETURN ERROR` do.
                    let rest = self.rest.clone();
                    let count = self.settings.len();
                    if self.read(inner).is_err() {
                        self.rest = rest;
                        self.settings.truncate(count);
                    }
                }
                SyntaxItem::Optional(_) => {}
            }
        }
        Ok(())
    }

    fn read_default_syntax(&mut self) -> Result<(), String> {
        while let Some(next) = self.rest.last() {
            let field = next.as_field_name().ok_or("a field's name")?.to_string();
            self.rest.pop();
            self.take_setting(field)?;
            if !self.rest.is_empty() {
                self.take_word(",")?;
            }
        }
        Ok(())
    }
}
