//! The runtime's type for an ASN.1 type, and the tags that it can begin with.

use crate::ir::encoding::Item as Description;
use crate::ir::*;
use crate::plan::Plan;
use sdlgen_front::ids::HashSet;
use sdlgen_front::model::encoding::{
    Carrier, Component, Contents, Encoding, Extent, Form, Presence, Tag,
};
use sdlgen_front::model::{Bounds, Model, SortId, ranges};

/// PER looks at the alphabet of no other: NumericString, PrintableString, IA5String, VisibleString and BMPString.
const WITH_ALPHABETS: [u32; 5] = [18, 19, 22, 26, 30];

pub struct Asn1Types<'p> {
    pub plan: &'p Plan<'p>,
    alphabets: Vec<Vec<Bounds>>,
}

pub fn runtime(name: &str, arguments: impl IntoIterator<Item = Type>) -> Type {
    Path::from("asn1").join(name).with(arguments).into()
}

/// It begins with `_`, as the name of no sort does.
fn alphabet_name(position: usize) -> Name {
    format!("_Alphabet{position}").into()
}

fn extent(visible: Extent) -> Type {
    let root = match (visible.min.map(Type::Number), visible.max.map(Type::Number)) {
        (Some(min), Some(max)) => runtime("Between", [min, max]),
        (Some(min), None) => runtime("AtLeast", [min]),
        (None, Some(max)) => runtime("AtMost", [max]),
        (None, None) => runtime("Unbounded", []),
    };
    match visible.is_extensible {
        true => runtime("Extensible", [root]),
        false => root,
    }
}

fn size(model: &Model, visible: Extent, sort: SortId) -> Type {
    let fewest = model.list(sort).map_or(0, |list| list.min);
    let implied = visible.min.filter(|_| !visible.is_extensible).unwrap_or(0);
    match implied.max(0) == fewest as i128 {
        true => extent(visible),
        false => runtime("NoFewer", [extent(visible), Type::count(fewest)]),
    }
}

fn truth(is_true: bool) -> Option<Type> {
    is_true.then(|| "true".into())
}

/// A struct, or one of its groups, which has these components.
pub fn sequence<'c>(
    whole: Type,
    components: impl Iterator<Item = &'c Component>,
    group: usize,
) -> Type {
    let mut optional = 0;
    let mut additions = 0;
    for component in components {
        match component.addition.filter(|_| group == 0) {
            Some(number) => additions = number + 1,
            None => optional += usize::from(component.presence != Presence::Mandatory),
        }
    }
    let counts = [optional + 2, additions]
        .into_iter()
        .chain((group > 0).then_some(group));
    runtime(
        "Sequence",
        [whole].into_iter().chain(counts.map(Type::count)),
    )
}

impl<'p> Asn1Types<'p> {
    pub fn new(plan: &'p Plan<'p>) -> Self {
        Self {
            plan,
            alphabets: Vec::new(),
        }
    }

    pub fn alphabets(self) -> impl Iterator<Item = Description> {
        self.alphabets
            .into_iter()
            .enumerate()
            .map(|(position, ranges)| {
                let ranges = ranges
                    .into_iter()
                    .map(|(first, last)| (first as u32, last as u32));
                Description::Alphabet(alphabet_name(position), ranges.collect())
            })
    }

    pub fn of_field(&mut self, whole: SortId, position: usize) -> Type {
        let model = self.plan.model;
        let sort = model.fields(whole)[position].sort;
        let layout = &model.layouts[&whole];
        let mut encoding = layout.components[position].encoding.clone();
        // The table of a record or a choice has the outermost tag, and so fields of one type share their code.
        if matches!(encoding.tags[..], [(_, false), ..])
            && !matches!(layout.form, Form::Nested { .. })
        {
            encoding.tags.remove(0);
        }
        let mut ty = self.of(&encoding, sort);
        let has_records = || model.any_part(sort, |part| !model.fields(part).is_empty());
        if model[whole].is_recursive && !model[sort].is_recursive && has_records() {
            ty = runtime("Outermost", [ty]);
        }
        match model.is_boxed(whole, position) {
            true => runtime("Boxed", [ty]),
            false => ty,
        }
    }

    /// The same, where the field is an encoding of its own.
    pub fn of_nested_field(&mut self, whole: SortId, position: usize) -> Type {
        let model = self.plan.model;
        let ty = self.of_field(whole, position);
        match model[whole].is_recursive && model[model.fields(whole)[position].sort].is_recursive {
            true => runtime("Deeper", [ty]),
            false => ty,
        }
    }

    pub fn of(&mut self, encoding: &Encoding, sort: SortId) -> Type {
        let model = self.plan.model;
        let mut ty = self.untagged(&encoding.form, model.plain(sort));
        for (tag, is_explicit) in encoding.tags.iter().rev() {
            let tag = runtime(
                &format!("{:?}", tag.class),
                [Type::Number(tag.number.into())],
            );
            ty = runtime(
                if *is_explicit { "Explicit" } else { "Implicit" },
                [tag, ty],
            );
        }
        match model.has_rule(sort) {
            true => runtime("Constrained", [ty]),
            false => ty,
        }
    }

    fn untagged(&mut self, form: &Form, sort: SortId) -> Type {
        let Plan { model, types, .. } = self.plan;
        let sized = |visible: &Extent| size(model, *visible, sort);
        match form {
            Form::Unknown | Form::Null => runtime("Null", []),
            Form::Boolean => runtime("Boolean", []),
            Form::Real => runtime("Real", []),
            Form::Date => runtime("Date", []),
            Form::ObjectIdentifier => runtime("ObjectIdentifier", []),
            Form::RelativeOid => runtime("RelativeOid", []),
            Form::Enumerated => runtime("Enumerated", []),
            Form::Integer(visible) => runtime("Integer", [extent(*visible)]),
            Form::Octets(size) => runtime("Octets", [sized(size)]),
            Form::Bits { size, has_names } => {
                runtime("Bits", [sized(size)].into_iter().chain(truth(*has_names)))
            }
            Form::Text {
                kind,
                size,
                alphabet,
            } => {
                let alphabet = alphabet
                    .as_deref()
                    .filter(|_| WITH_ALPHABETS.contains(kind));
                let alphabet = alphabet.map(|ranges| self.alphabet(ranges));
                runtime(
                    "Text",
                    [Type::Number((*kind).into()), sized(size)]
                        .into_iter()
                        .chain(alphabet),
                )
            }
            Form::List { item, size, is_set } => {
                let item = self.of(item, model.element(sort).unwrap_or_default());
                runtime(
                    "SequenceOf",
                    [item, sized(size)].into_iter().chain(truth(*is_set)),
                )
            }
            Form::Sequence | Form::Set => {
                sequence(types.ty(sort), model.layouts[&sort].components.iter(), 0)
            }
            Form::Choice => runtime(
                "Choice",
                [types.ty(sort), Type::count(model.fields(sort).len())],
            ),
            Form::Nested {
                carrier,
                contents,
                rules,
            } => {
                let carrier = match carrier {
                    Carrier::OpenType => runtime("InOpenType", []),
                    Carrier::Octets(size) => runtime("InOctets", [extent(*size)]),
                    Carrier::Bits(size) => runtime("InBits", [extent(*size)]),
                };
                let inner = match contents {
                    Contents::Octets => return runtime("Undecoded", [carrier]),
                    Contents::ObjectSet => return runtime("Selected", [carrier]),
                    Contents::Value(inner) if model[sort].is_recursive => {
                        runtime("Deeper", [self.of(inner, sort)])
                    }
                    Contents::Value(inner) => self.of(inner, sort),
                };
                let rules = rules.map(|rules| runtime(&format!("{rules:?}"), []));
                runtime("Containing", [carrier, inner].into_iter().chain(rules))
            }
        }
    }

    fn alphabet(&mut self, characters: &[Bounds]) -> Type {
        let characters = ranges::intersection(characters, &[(0, u16::MAX.into())]);
        let known = self.alphabets.iter().position(|other| *other == characters);
        let position = known.unwrap_or_else(|| {
            self.alphabets.push(characters);
            self.alphabets.len() - 1
        });
        Type::from(&alphabet_name(position))
    }
}

/// The tags that a field can begin with, each with whether only an addition does. An open type has any.
fn leading_tags(model: &Model, whole: SortId, position: usize) -> Vec<(Tag, bool)> {
    let mut tags = Vec::new();
    let mut seen = HashSet::default();
    let mut pending = vec![(whole, position, false)];
    while let Some((whole, position, is_added)) = pending.pop() {
        let encoding = &model.layouts[&whole].components[position].encoding;
        let sort = model.plain(model.fields(whole)[position].sort);
        match encoding.outermost_tag() {
            Some(tag) => tags.push((tag, is_added)),
            None if encoding.form != Form::Choice => return Vec::new(),
            None if seen.insert(sort) => {
                let alternatives = model.layouts[&sort].components.iter().enumerate();
                pending.extend(alternatives.map(|(position, component)| {
                    (sort, position, is_added || component.addition.is_some())
                }));
            }
            None => {}
        }
    }
    tags.sort();
    tags
}

pub fn tags_of(model: &Model, whole: SortId, position: usize) -> Vec<Tag> {
    leading_tags(model, whole, position)
        .into_iter()
        .map(|(tag, _)| tag)
        .collect()
}

/// What a field is put in order by (X.691, 21.1).
pub fn least_tag(model: &Model, whole: SortId, position: usize) -> Option<Tag> {
    let mut tags = leading_tags(model, whole, position).into_iter();
    tags.find(|(_, is_added)| !is_added).map(|(tag, _)| tag)
}

pub fn tag_tree(tags: &[Tag]) -> Expr {
    let leaf = |tag: &Tag| {
        let class = format!("{:?}", tag.class).to_lowercase();
        call(Path::from("asn1").join(class), [number(tag.number)])
    };
    match tags {
        [only] => leaf(only),
        _ => call(
            "asn1::TagTree::Choice",
            [Expr::Array(tags.iter().map(leaf).collect()).borrowed()],
        ),
    }
}
