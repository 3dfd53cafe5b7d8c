//! ASN.1 modules, into the same sorts as SDL's own data.

use crate::check::Checker;
use crate::check::scope::{Entity, ScopeId, Space};
use crate::limits;
use crate::load::Parsed;
use crate::model::*;
use crate::source::Span;
use crate::syntax::{Rule, Tree};

/// Words that show a definition to be beyond us, rather than mistyped.
const BEYOND: [&str; 11] = [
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
const UNSUPPORTED_TYPES: [&str; 6] =
    ["OBJECT", "ANY", "EXTERNAL", "RELATIVE_OID", "TYPE_IDENTIFIER", "ABSTRACT_SYNTAX"];
const TEXT_TYPES: [&str; 13] = [
    "UTF8String",
    "BMPString",
    "UniversalString",
    "GeneralString",
    "GraphicString",
    "TeletexString",
    "T61String",
    "VideotexString",
    "UTCTime",
    "GeneralizedTime",
    "ObjectDescriptor",
    "DATE",
    "DATE_TIME",
];

fn space_of(name: &Tree) -> Space {
    if name.text.starts_with(char::is_uppercase) { Space::Sort } else { Space::Value }
}

impl<'a> Checker<'a> {
    /// Declares every module's names in one scope that all of the model sees.
    pub(in crate::check) fn declare_asn1(&mut self, files: &'a [Parsed]) {
        let shared = self.new_scope(Some(self.scope));
        // The model's own scope comes right after.
        self.scope = self.new_scope(Some(shared));
        let root = self.scope;
        for module in files.iter().flat_map(|file| file.tree.all(Rule::asn_module)) {
            self.scope = self.new_scope(Some(shared));
            let exports = module.get(Rule::asn_exports).filter(|exports| !exports.name().is("ALL"));
            self.data.modules.insert(
                module.key(),
                (self.scope, exports.map(|exports| exports.all(Rule::name).map(Tree::key).collect())),
            );
            for import in module.all(Rule::asn_imports).flat_map(|imports| imports.all(Rule::asn_import)) {
                for name in import.all(Rule::name) {
                    let is_new = !self.scopes[self.scope].names.contains_key(&(space_of(name), name.key()));
                    if is_new
                        && !module
                            .kids
                            .iter()
                            .any(|own| own.rule == Rule::asn_assignment && own.name().text == name.text)
                    {
                        self.declare(
                            space_of(name),
                            Named::new(&*name.text, name.span),
                            Some(import),
                            Entity::Pending,
                        );
                    }
                }
            }
            for tree in
                module.kids.iter().filter(|tree| matches!(tree.rule, Rule::asn_assignment | Rule::asn_opaque))
            {
                let space = space_of(tree.name());
                let id = self.declare(space, self.named(tree.name(), tree), Some(tree), Entity::Pending);
                self.add_name(shared, space, tree.key(), id);
                tree.visit(&mut |part| {
                    if part.rule == Rule::asn_number && !tree.has(Rule::asn_formals) {
                        self.add_name(shared, Space::Literal, part.key(), id);
                    }
                });
                if tree.rule == Rule::asn_opaque && self.refuse_mistyped(tree) {
                    self.declarations[id].entity = Entity::Broken;
                }
            }
        }
        self.scope = root;
    }

    fn refuse_mistyped(&mut self, tree: &Tree) -> bool {
        let (scanned, part) =
            (&self.files[&tree.span.file].scanned, tree.span.start as usize..tree.span.end as usize);
        let text = &scanned.blanked[part.clone()];
        let is_plain_type = space_of(tree.name()) == Space::Sort
            && text[tree.name().text.len()..].trim_start().starts_with("::=");
        let is_mistyped = is_plain_type && !BEYOND.iter().any(|word| text.contains(word));
        if is_mistyped {
            self.diagnostics
                .extend(scanned.parse(self.model.sources.of(tree.span), Rule::asn_alone, part).err());
        }
        is_mistyped
    }

    pub(in crate::check) fn define_asn1(&mut self, name: Named, tree: &'a Tree, used_at: Span) -> Entity {
        let first = self.model.sorts.len();
        match (tree.rule, tree.get(Rule::asn_type), tree.value()) {
            (Rule::asn_import, ..) => return self.import(&name, tree),
            (_, Some(_), _) if tree.has(Rule::asn_formals) => {
                _ = self.error(used_at, format!("`{name}` is a parameterised type and needs its parameters"))
            }
            (_, Some(sort), None) => {
                let sort = self.asn1_type(sort, &name);
                return Entity::Sort(self.christen(sort, name, first, Origin::Asn1));
            }
            (_, Some(sort), Some(value)) => {
                let sort = self.asn1_type(sort, &Named::new(format!("{name}_type"), name.span));
                let value = self.value(value, sort);
                return self.add_synonym(name, sort, &value);
            }
            _ => {
                let message = format!(
                    "sdlgen cannot use `{name}`: it supports neither information objects, macros nor this notation"
                );
                self.error(used_at, message).related(name.span, "defined here");
            }
        }
        Entity::Broken
    }

    fn import(&mut self, name: &Named, import: &Tree) -> Entity {
        let (source, symbol) = (
            import.get(Rule::asn_source).unwrap_or(import).name(),
            Tree::leaf(Rule::name, &name.text, name.span),
        );
        let Some((scope, exports)) = self.data.modules.get(&source.key()).cloned() else {
            self.report_unknown("module", source, &[], self.data.modules.keys().cloned().collect());
            return Entity::Broken;
        };
        if !self.scopes[scope].names.contains_key(&(space_of(&symbol), symbol.key()))
            || exports.is_some_and(|exports| !exports.contains(&symbol.key()))
        {
            self.error(name.span, format!("module `{}` does not export `{name}`", source.text));
            return Entity::Broken;
        }
        self.within(scope, |checker| checker.lookup(space_of(&symbol), &symbol)).unwrap_or(Entity::Broken)
    }

    /// `name` is what the type is called if it needs a name of its own.
    pub(super) fn asn1_type(&mut self, tree: &Tree, name: &Named) -> SortId {
        let Some(form) = tree.kids.iter().find(|kid| kid.rule != Rule::asn_tagging) else {
            return SortId::UNKNOWN;
        };
        let own_name = Named::new(&name.text, name.span);
        let mut sort = match form.rule {
            Rule::asn_list => {
                let element = form.get(Rule::asn_type).map_or(SortId::UNKNOWN, |element| {
                    self.asn1_type(element, &Named::new(format!("{name}_elem"), element.span))
                });
                self.asn1_list(element, Flavour::Items, form.span)
            }
            Rule::asn_record => {
                let fields: Vec<_> =
                    form.kids.iter().flat_map(|member| self.asn1_fields(member, name)).collect();
                self.check_distinct(fields.iter().map(|field| &field.name));
                match form.has(Rule::asn_choice) {
                    true if fields.is_empty() => self.refuse(form.span, "a CHOICE needs an alternative").sort,
                    true => self.add_sort(own_name, Kind::Choice(fields), Origin::Asn1),
                    false => self.add_sort(own_name, Kind::Struct(fields), Origin::Asn1),
                }
            }
            Rule::asn_enumerated => match self.asn1_numbers(form) {
                none if none.is_empty() => self.refuse(form.span, "an ENUMERATED type needs a literal").sort,
                literals => {
                    let kind = self.enumeration(literals);
                    self.add_sort(own_name, kind, Origin::Asn1)
                }
            },
            _ => self.asn1_reference(form, name),
        };
        // In `SEQUENCE (SIZE (2)) OF`, the constraint stands inside the form.
        for constraint in form
            .kids
            .iter()
            .chain(&tree.kids)
            .filter(|kid| matches!(kid.rule, Rule::asn_constraint | Rule::asn_size))
        {
            // We make types and no encoders, so a string that contains a type stands for its value.
            if let Some(contained) = std::iter::successors(Some(constraint), |part| part.kids.first())
                .find(|part| part.rule == Rule::asn_containing)
            {
                return self.asn1_type(&contained.kids[0], name);
            }
            let allowed = self.asn1_constraint(constraint, sort, false);
            sort = self.restrict(sort, allowed, constraint.span, Origin::Asn1);
        }
        sort
    }

    fn asn1_list(&mut self, element: SortId, flavour: Flavour, span: Span) -> SortId {
        let room = (limits::MACHINE_BYTES - 4) / self.model[element].bytes;
        let list = List {
            element,
            min: 0,
            capacity: self.model.options.string_capacity.min(room.max(1) as usize),
            is_buffer: true,
            flavour,
        };
        let sort = self.add_sort(Named::new("", span), Kind::List(list), Origin::Asn1);
        self.data.unbounded.insert(sort);
        sort
    }

    fn asn1_fields(&mut self, member: &Tree, outer: &Named) -> Vec<Field> {
        let Some(tree) = member.get(Rule::asn_type) else { return Vec::new() };
        let sort =
            self.asn1_type(tree, &Named::new(format!("{outer}_{}", member.name().text), member.name().span));
        if member.rule == Rule::asn_included {
            if !matches!(self.model.kind(sort), Kind::Struct(_) | Kind::Unknown) {
                self.error(tree.span, "COMPONENTS OF needs a SEQUENCE or a SET");
            }
            return self.model.fields(sort).to_vec();
        }
        let default = member.value().and_then(|value| self.constant(value, sort));
        vec![Field {
            name: self.named(member.name(), member),
            sort,
            is_optional: member.has(Rule::asn_optional),
            default,
        }]
    }

    fn asn1_numbers(&mut self, form: &Tree) -> Vec<(Named, Option<i64>)> {
        let number = |tree: &Tree| {
            (
                self.named(tree.name(), tree),
                tree.value()
                    .and_then(|value| self.constant(value, SortId::INTEGER))
                    .map(|number| number.int() as i64),
            )
        };
        form.all(Rule::asn_numbers).flat_map(|numbers| numbers.all(Rule::asn_number)).map(number).collect()
    }

    fn asn1_reference(&mut self, form: &Tree, name: &Named) -> SortId {
        let reference = form.all(Rule::name).next_back().unwrap_or(&form.kids[0]);
        let sort = match reference.text.split_whitespace().next().unwrap_or("") {
            "BOOLEAN" => SortId::BOOLEAN,
            "NULL" => SortId::NULL,
            "INTEGER" => SortId::INTEGER,
            "REAL" => self.add_sort(Named::new("", form.span), Kind::Real, Origin::Asn1),
            "BIT" => self.asn1_list(SortId::BOOLEAN, Flavour::Bits, form.span),
            "OCTET" => self.asn1_list(SortId::OCTET, Flavour::Octets, form.span),
            word if UNSUPPORTED_TYPES.contains(&word) => {
                self.refuse(form.span, format!("sdlgen does not support the type {}", reference.text)).sort
            }
            word if TEXT_TYPES.contains(&word) => {
                self.asn1_list(SortId::CHARACTER, Flavour::Items, form.span)
            }
            word @ ("IA5String" | "NumericString" | "PrintableString" | "VisibleString" | "ISO646String") => {
                let text = self.asn1_list(SortId::CHARACTER, Flavour::Items, form.span);
                self.with_alphabet(text, word, form.span)
            }
            _ => match form.get(Rule::asn_actuals) {
                Some(actuals) => self.instantiate(reference, actuals, name),
                None => self.sort(reference),
            },
        };
        let numbers = self.asn1_numbers(form);
        if numbers.is_empty() || sort == SortId::UNKNOWN {
            return sort;
        }
        let sort = self.add_sort(Named::new("", form.span), Kind::Alias(sort), Origin::Asn1);
        for (name, number) in numbers {
            let Some(number) = number else {
                return self.refuse(name.span, format!("`{name}` needs a number")).sort;
            };
            self.data.literals.entry(name.text.to_lowercase()).or_default().push(sort);
            self.model[sort].numbers.push((name.text.to_lowercase(), number.into()));
        }
        sort
    }

    /// A parameterised type, with its parameters given.
    fn instantiate(&mut self, reference: &Tree, actuals: &Tree, name: &Named) -> SortId {
        let is_template =
            |id: &usize| self.declarations[*id].tree.is_some_and(|tree| tree.has(Rule::asn_formals));
        let found = self
            .candidates(self.scope, Space::Sort, reference.key())
            .find(is_template)
            .and_then(|id| Some((self.declarations[id].tree?, self.declarations[id].scope)));
        let Some((template, outer)) = found.filter(|(template, _)| {
            template
                .all(Rule::asn_formals)
                .any(|formals| formals.all(Rule::asn_formal).count() == actuals.kids.len())
        }) else {
            return self
                .refuse(
                    reference.span,
                    format!("no type `{}` that sdlgen supports takes these parameters", reference.text),
                )
                .sort;
        };
        if self.resolving >= limits::NESTING || !self.may_expand(20, reference.span) {
            return self
                .refuse(
                    reference.span,
                    format!("`{}` is past the nesting limit of {}", reference.text, limits::NESTING),
                )
                .sort;
        }
        let scope = self.new_scope(Some(outer));
        for (formal, actual) in template
            .all(Rule::asn_formals)
            .flat_map(|formals| formals.all(Rule::asn_formal))
            .zip(&actuals.kids)
        {
            let own_name = Named::new(format!("{name}_{}", formal.name().text), actual.span);
            let entity = match (space_of(formal.name()), actual.rule) {
                (Space::Sort, Rule::asn_type) => Entity::Sort(self.asn1_type(actual, &own_name)),
                (Space::Value, Rule::expression) => {
                    let governor = formal.get(Rule::asn_type);
                    Entity::Value(match governor.map(|tree| self.template_type(tree, scope, &own_name)) {
                        Some(sort) => self.value(&actual.kids[0], sort),
                        None => self.expr(&actual.kids[0], None),
                    })
                }
                (space, _) => {
                    let (parameter, template) = (&formal.name().text, &reference.text);
                    let message = match space {
                        Space::Sort if formal.has(Rule::asn_type) => {
                            format!("sdlgen does not support a set as a parameter, as `{parameter}` is")
                        }
                        Space::Sort => {
                            format!("`{template}` takes a type for `{parameter}`, and this is a value")
                        }
                        _ => format!("`{template}` takes a value for `{parameter}`, and this is a type"),
                    };
                    self.error(actual.span, message).related(formal.span, "the parameter");
                    Entity::Broken
                }
            };
            self.within(scope, |checker| {
                checker.declare(space_of(formal.name()), checker.named(formal.name(), formal), None, entity)
            });
        }
        template.get(Rule::asn_type).map_or(SortId::UNKNOWN, |body| self.template_type(body, scope, name))
    }

    /// A type written inside a parameterised one, which it may name again.
    fn template_type(&mut self, tree: &Tree, scope: ScopeId, name: &Named) -> SortId {
        self.resolving += 1;
        let sort = self.within(scope, |checker| checker.asn1_type(tree, name));
        self.resolving -= 1;
        sort
    }
}
