//! What ASN.1's encoding rules need to know of a type, beyond its sort.

use super::{Bounds, Value};
use std::sync::Arc;

/// In the canonical order of X.680, 8.6.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum TagClass {
    Universal,
    Application,
    Context,
    Private,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Tag {
    pub class: TagClass,
    pub number: u32,
}

impl Tag {
    pub fn universal(number: u32) -> Self {
        let class = TagClass::Universal;
        Self { class, number }
    }

    pub fn context(number: u32) -> Self {
        let class = TagClass::Context;
        Self { class, number }
    }
}

/// The root of a PER-visible constraint on a number or a size.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Extent {
    pub min: Option<i128>,
    pub max: Option<i128>,
    pub is_extensible: bool,
}

/// A type in one place where it is used.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Encoding {
    /// The outermost first, each with whether it is explicit.
    pub tags: Vec<(Tag, bool)>,
    pub form: Form,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum Form {
    /// After an error, or where no encoding is asked for.
    #[default]
    Unknown,
    Boolean,
    Null,
    Real,
    Date,
    Integer(Extent),
    Octets(Extent),
    Bits {
        size: Extent,
        has_names: bool,
    },
    Text {
        /// The number of its universal tag.
        kind: u32,
        size: Extent,
        alphabet: Option<Vec<Bounds>>,
    },
    ObjectIdentifier,
    RelativeOid,
    List {
        item: Arc<Encoding>,
        size: Extent,
        is_set: bool,
    },
    /// This and the next three have a [`Layout`].
    Enumerated,
    Sequence,
    Set,
    Choice,
    /// One encoding inside another.
    Nested {
        carrier: Carrier,
        contents: Contents,
        /// `None` for those of the outer one.
        rules: Option<Rules>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Carrier {
    OpenType,
    Octets(Extent),
    Bits(Extent),
}

/// What the sort of a nested encoding holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Contents {
    Octets,
    Value(Arc<Encoding>),
    /// A choice of `unknown` octets, which come first, and the types of an object set.
    ObjectSet,
}

/// What `ENCODED BY` names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rules {
    Ber,
    Cer,
    Der,
    Aper,
    Uper,
    Oer,
    Coer,
}

/// How an enumeration, a struct or a choice is encoded wherever it is used.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    /// [`Form::Nested`] for the choice of an object set's types.
    pub form: Form,
    pub is_extensible: bool,
    /// How many fields stand before a second extension marker, if there is one.
    pub second_marker: Option<usize>,
    /// How many literals stand before the extension marker.
    pub root_literals: usize,
    /// One for each field.
    pub components: Vec<Component>,
    pub relations: Vec<ComponentRelation>,
}

#[derive(Clone, Debug, Default)]
pub struct Component {
    pub encoding: Encoding,
    pub presence: Presence,
    /// Its number among the extension additions. The members of a group share one.
    pub addition: Option<usize>,
    pub is_grouped: bool,
    /// The `id` of `CLASS.&id`.
    pub class_field: Option<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Presence {
    #[default]
    Mandatory,
    Optional,
    Default,
}

/// Which type an open type has, by the values of other fields of a struct (X.682, 10).
#[derive(Clone, Debug)]
pub struct ComponentRelation {
    /// From the struct to the open type.
    pub path: Vec<PathStep>,
    /// From the struct to each of those fields.
    pub keys: Vec<Vec<PathStep>>,
    /// Their values, and the position of the alternative that they select.
    pub rows: Vec<(Vec<Value>, usize)>,
}

#[derive(Clone, Debug)]
pub enum PathStep {
    /// By its name.
    Field(String),
    EachItem,
}

impl From<Form> for Encoding {
    fn from(form: Form) -> Self {
        let tags = Vec::new();
        Self { tags, form }
    }
}

impl Form {
    pub fn open_type(contents: Contents) -> Self {
        Self::Nested {
            carrier: Carrier::OpenType,
            contents,
            rules: None,
        }
    }

    /// `None` for a choice and an open type.
    pub fn universal_tag(&self) -> Option<Tag> {
        Some(Tag::universal(match self {
            Self::Unknown | Self::Choice => return None,
            Self::Nested { carrier, .. } => match carrier {
                Carrier::OpenType => return None,
                Carrier::Bits(_) => 3,
                Carrier::Octets(_) => 4,
            },
            Self::Boolean => 1,
            Self::Integer(_) => 2,
            Self::Bits { .. } => 3,
            Self::Octets(_) => 4,
            Self::Null => 5,
            Self::ObjectIdentifier => 6,
            Self::Real => 9,
            Self::Enumerated => 10,
            Self::RelativeOid => 13,
            Self::Sequence | Self::List { is_set: false, .. } => 16,
            Self::Set | Self::List { is_set: true, .. } => 17,
            Self::Text { kind, .. } => *kind,
            Self::Date => 31,
        }))
    }
}

impl Encoding {
    pub fn outermost_tag(&self) -> Option<Tag> {
        let given = self.tags.first().map(|(tag, _)| *tag);
        given.or(self.form.universal_tag())
    }

    /// A type that has no tag to replace is always tagged explicitly.
    pub fn tagged(mut self, tag: Tag, is_explicit: bool) -> Self {
        let is_explicit = is_explicit || self.outermost_tag().is_none();
        self.tags.insert(0, (tag, is_explicit));
        self
    }

    pub fn is_open_type(&self) -> bool {
        matches!(
            self.form,
            Form::Nested {
                carrier: Carrier::OpenType,
                ..
            }
        )
    }
}
