//! ASN.1 modules and their assignments.

mod constraints;
mod objects;
mod types;

pub use constraints::*;
pub use objects::*;
pub use types::*;

use super::{Expression, Name, View};
use crate::Diagnostic;
use crate::ids::HashMap;
use crate::symbol::Word;
use crate::syntax::{Node, Rule, Tree};

views! {
    Module = asn_module;
    /// Names, and the module that they come from.
    Import = asn_import;
    /// Any definition, also one that did not parse.
    Assignment = asn_assignment | asn_opaque;
    /// A parameter of a parameterised definition.
    Formal = asn_formal;
}

/// What a module's heading says of tags that do not say it themselves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TagDefault {
    Explicit,
    Implicit,
    Automatic,
}

/// A released model may contain an unused type that has one of these words and does not parse. That must stay
/// accepted.
const EXCUSED: [&str; 11] = [
    "&",
    "CLASS",
    "MACRO",
    "INSTANCE",
    "DEFINED",
    "PATTERN",
    "CONSTRAINED",
    "ENCODED",
    "EMBEDDED",
    "CHARACTER",
    "({",
];

pub fn modules(tree: &Tree) -> impl Iterator<Item = Module<'_>> {
    tree.root().views()
}

/// Types begin with a capital, and values do not.
pub fn names_type(name: Name<'_>) -> bool {
    name.0.text().starts_with(char::is_uppercase)
}

fn value_in(node: Node<'_>) -> Option<Expression<'_>> {
    let is_value = |part: &Node<'_>| matches!(part.rule(), Rule::asn_value | Rule::asn_open_value);
    node.children().find(is_value).map(Expression::of)
}

impl<'t> Module<'t> {
    pub fn name(self) -> Name<'t> {
        self.0.name()
    }

    /// `None` if it exports everything.
    pub fn exports(self) -> Option<Vec<Name<'t>>> {
        let names: Vec<Name<'t>> = self.0.get(Rule::asn_exports)?.views().collect();
        let is_all = names.first().is_some_and(|first| first.is(Word::All));
        (!is_all).then_some(names)
    }

    pub fn imports(self) -> impl Iterator<Item = Import<'t>> {
        self.0.all(Rule::asn_imports).flat_map(Node::views)
    }

    fn has_in_heading(self, word: &str) -> bool {
        let heading = self.0.children();
        let heading = heading.take_while(|part| part.rule() != Rule::DEFINES);
        heading.skip(1).any(|part| part.text() == word)
    }

    pub fn tag_default(self) -> TagDefault {
        if self.has_in_heading("AUTOMATIC") {
            TagDefault::Automatic
        } else if self.has_in_heading("IMPLICIT") {
            TagDefault::Implicit
        } else {
            TagDefault::Explicit
        }
    }

    /// `EXTENSIBILITY IMPLIED`.
    pub fn implies_extensibility(self) -> bool {
        self.has_in_heading("IMPLIED")
    }

    /// Whether instructions that do not name their encoding are for PER (X.695).
    pub fn has_per_instructions(self) -> bool {
        self.has_in_heading("PER")
    }

    /// Whether a word is, or may be, a macro: one that is defined here, or an imported word in capitals.
    pub fn may_have_macro(self, word: &str) -> bool {
        let is_it = |name: Name<'_>| name.0.text() == word;
        let is_defined =
            |assignment: Assignment<'_>| is_it(assignment.name()) && assignment.is_macro();
        let is_imported = || self.imports().flat_map(Import::names).any(is_it);
        !word.contains(char::is_lowercase) && (is_imported() || self.assignments().any(is_defined))
    }

    /// The syntax errors that count even if nothing uses the definitions that they are in.
    pub fn mistakes(self) -> impl Iterator<Item = Diagnostic> {
        let mut macros = HashMap::default();
        self.assignments().filter_map(move |assignment| {
            let word = assignment.first_word()?;
            let is_macro = *macros
                .entry(word)
                .or_insert_with(|| self.may_have_macro(word));
            (!is_macro).then(|| assignment.mistake())?
        })
    }

    pub fn assignments(self) -> impl Iterator<Item = Assignment<'t>> {
        self.0.views()
    }
}

impl<'t> Import<'t> {
    pub fn names(self) -> impl Iterator<Item = Name<'t>> {
        self.0.views()
    }

    pub fn source(self) -> Name<'t> {
        self.0.name_in(Rule::asn_source).unwrap_or(self.0.name())
    }
}

impl<'t> Assignment<'t> {
    pub fn name(self) -> Name<'t> {
        self.0.name()
    }

    pub fn formals(self) -> Vec<Formal<'t>> {
        self.0
            .all(Rule::asn_formals)
            .flat_map(Node::views)
            .collect()
    }

    /// The type or the class that it gives another name, or that governs its value.
    pub fn ty(self) -> Option<Type<'t>> {
        self.0.view()
    }

    /// A value, a value set, an object or an object set.
    pub fn value(self) -> Option<Setting<'t>> {
        let last = Setting::cast(self.0.last_child())?;
        last.as_value().map(|_| last)
    }

    pub fn class(self) -> Option<Class<'t>> {
        self.0.view()
    }

    fn blanked(self) -> &'t str {
        &self.0.tree().scanned.blanked[self.span().range()]
    }

    fn after_name(self) -> &'t str {
        self.blanked()[self.name().0.text().len()..].trim_start()
    }

    /// Whether it is written `Name ::= ...` and is no class, whether or not the rest parses.
    pub fn is_plain_type(self) -> bool {
        names_type(self.name()) && self.after_name().starts_with("::=") && self.class().is_none()
    }

    pub fn is_macro(self) -> bool {
        self.0.rule() == Rule::asn_opaque && self.after_name().starts_with("MACRO")
    }

    /// Of one that did not parse, the word that would be the name of the macro that it uses.
    pub fn first_word(self) -> Option<&'t str> {
        let rest = self.after_name().trim_start_matches("::=").trim_start();
        let is_letter = |letter: char| letter.is_ascii_alphanumeric() || letter == '-';
        let first = rest.split(|letter| !is_letter(letter)).next();
        first.filter(|_| self.0.rule() == Rule::asn_opaque)
    }

    /// The enumerated values, named numbers and named bits in it, at any depth.
    pub fn numbers(self) -> Vec<Number<'t>> {
        let mut numbers = Vec::new();
        self.0.visit(&mut |part| numbers.extend(Number::cast(part)));
        numbers
    }

    /// Why it did not parse.
    pub fn syntax_error(self) -> Option<Diagnostic> {
        let tree = self.0.tree();
        if self.0.rule() != Rule::asn_opaque {
            return None;
        }
        let alone = tree
            .scanned
            .pair(&tree.text, Rule::asn_alone, self.span().range());
        alone.err()
    }

    /// The syntax error in a plain type.
    fn mistake(self) -> Option<Diagnostic> {
        let is_excused = || EXCUSED.iter().any(|word| self.blanked().contains(word));
        let is_unread = self.0.rule() == Rule::asn_opaque;
        (is_unread && self.is_plain_type() && !is_excused()).then(|| self.syntax_error())?
    }
}

impl<'t> Formal<'t> {
    pub fn name(self) -> Name<'t> {
        self.0.name()
    }

    pub fn governor(self) -> Option<Type<'t>> {
        self.0.view()
    }
}
