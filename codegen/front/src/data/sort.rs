use super::{Data, Expr, Named, SortId, Value};
use crate::symbol::Symbol;
use std::mem::discriminant;

#[derive(Clone, Debug)]
pub struct Sort {
    /// The text is empty for a sort that has no name of its own.
    pub name: Named,
    pub kind: Kind,
    /// What an unset variable starts at.
    pub initial: Value,
    /// Whether the initial value is declared, here or in a part.
    pub has_default: bool,
    /// A bound on the size of a value.
    pub bytes: u64,
    pub depth: usize,
    pub origin: Origin,
    /// ASN.1's named numbers or named bits.
    pub numbers: Vec<(Symbol, i128)>,
    /// Whether it is a string whose capacity is only the default.
    pub is_unbounded: bool,
    /// Whether its literals name the alternatives of a choice. It is made only where it is used.
    pub is_selection: bool,
    /// Whether it has an initial value. An opaque sort has none, nor does a sort that must contain one.
    pub has_initial: bool,
    pub holds_opaque: bool,
    /// Whether it has no part that is opaque or on the heap.
    pub is_copy: bool,
    /// Whether it is a number or a string that gets a Rust type of its own, to carry its encoding.
    pub is_distinct: bool,
    /// Whether it contains itself. Only then can one of its parts have a higher id than it has.
    pub is_recursive: bool,
    /// Whether it contains a sort that is still being defined. It then has no initial value yet.
    pub(crate) is_incomplete: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Sdl,
    Asn1,
    /// The struct that a sparse array is kept in.
    Sparse,
    /// The compiler made it, for a machine's own use.
    Internal,
}

#[derive(Clone, Debug)]
pub enum Kind {
    /// Stands in after an error, and fits everything.
    Unknown,
    Boolean,
    Integer(Bounds),
    Real,
    Character,
    Duration,
    Time,
    Pid,
    Null,
    /// An opaque Rust type of the embedding program. In the compiler its values are numbered tokens.
    Opaque,
    Enum(Vec<Literal>),
    Struct(Vec<Field>),
    Choice(Vec<Field>),
    Array {
        index: SortId,
        element: SortId,
    },
    List(List),
    /// Without a capacity, there is room for every value of the element sort.
    Set {
        element: SortId,
        capacity: Option<usize>,
    },
    Alias(SortId),
    /// The values of `base` for which `rule` holds, as its subject.
    Subset {
        base: SortId,
        rule: Expr,
        is_secret: bool,
    },
}

impl Kind {
    /// The sorts that it is made of.
    pub fn parts(&self) -> Vec<SortId> {
        match self {
            Self::Struct(fields) | Self::Choice(fields) => {
                fields.iter().map(|field| field.sort).collect()
            }
            Self::Array { element, .. } | Self::Set { element, .. } => vec![*element],
            Self::List(list) => vec![list.element],
            Self::Alias(base) | Self::Subset { base, .. } => vec![*base],
            _ => Vec::new(),
        }
    }

    /// Whether it is a string or a set that has no bound but that of the heap.
    pub fn grows(&self) -> bool {
        match self {
            Self::List(list) => list.grows(),
            Self::Set { capacity, .. } => *capacity >= Some(crate::limits::HEAP_ITEMS),
            _ => false,
        }
    }
}

/// Both ends included.
pub type Bounds = (i128, i128);
pub const INTEGER_BOUNDS: Bounds = (i64::MIN as i128, i64::MAX as i128);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct List {
    pub element: SortId,
    pub min: usize,
    pub capacity: usize,
    /// The behaviour of ASN.1 strings: indexes start at 0, and items between the length and the capacity read
    /// as initial values.
    pub is_buffer: bool,
    pub flavour: Flavour,
}

impl List {
    /// With no least size, counting from 1.
    pub fn plain(element: SortId, capacity: usize) -> Self {
        Self {
            element,
            min: 0,
            capacity,
            is_buffer: false,
            flavour: Flavour::Items,
        }
    }

    /// With no least size, counting from 0.
    pub fn buffer(element: SortId, capacity: usize, flavour: Flavour) -> Self {
        Self {
            is_buffer: true,
            flavour,
            ..Self::plain(element, capacity)
        }
    }

    pub fn grows(&self) -> bool {
        self.capacity >= crate::limits::HEAP_ITEMS
    }

    pub fn first_index(&self) -> i128 {
        i128::from(!self.is_buffer)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Flavour {
    Items,
    Octets,
    Bits,
    /// The numbers of an object identifier.
    Arcs,
}

#[derive(Clone, Debug)]
pub struct Literal {
    pub name: Named,
    pub symbol: Symbol,
    pub number: i64,
}

#[derive(Clone, Debug)]
pub struct Field {
    pub name: Named,
    pub symbol: Symbol,
    pub sort: SortId,
    pub is_optional: bool,
    pub default: Option<Value>,
}

impl SortId {
    pub const UNKNOWN: Self = Self(0);
    pub const BOOLEAN: Self = Self(1);
    pub const INTEGER: Self = Self(2);
    /// The 128-bit sort in which expressions on unsigned 64-bit values are computed.
    pub const WIDE: Self = Self(3);
    pub const REAL: Self = Self(4);
    pub const CHARACTER: Self = Self(5);
    pub const DURATION: Self = Self(6);
    pub const TIME: Self = Self(7);
    pub const PID: Self = Self(8);
    pub const NULL: Self = Self(9);
    pub const NATURAL: Self = Self(10);
    pub const OCTET: Self = Self(11);
    pub const CHARSTRING: Self = Self(12);
}

impl Data {
    /// The sort behind any aliases.
    pub fn unaliased(&self, mut sort: SortId) -> SortId {
        while let Kind::Alias(base) = self[sort].kind {
            sort = base;
        }
        sort
    }

    /// The sort behind any aliases and rules.
    pub fn plain(&self, mut sort: SortId) -> SortId {
        while let Kind::Alias(base) | Kind::Subset { base, .. } = self[sort].kind {
            sort = base;
        }
        sort
    }

    /// Never `Alias` or `Subset`.
    pub fn kind(&self, sort: SortId) -> &Kind {
        &self[self.plain(sort)].kind
    }

    pub fn is_distinct(&self, sort: SortId) -> bool {
        self[self.plain(sort)].is_distinct
    }

    pub fn has_rule(&self, sort: SortId) -> bool {
        self.unaliased(sort) != self.plain(sort)
    }

    pub fn list(&self, sort: SortId) -> Option<List> {
        if let Kind::List(list) = self.kind(sort) {
            Some(*list)
        } else {
            None
        }
    }

    pub fn fields(&self, sort: SortId) -> &[Field] {
        if let Kind::Struct(fields) | Kind::Choice(fields) = self.kind(sort) {
            fields
        } else {
            &[]
        }
    }

    pub fn literals(&self, sort: SortId) -> &[Literal] {
        if let Kind::Enum(literals) = self.kind(sort) {
            literals
        } else {
            &[]
        }
    }

    pub fn element(&self, sort: SortId) -> Option<SortId> {
        match self.kind(sort) {
            Kind::List(List { element, .. })
            | Kind::Array { element, .. }
            | Kind::Set { element, .. } => Some(*element),
            _ => None,
        }
    }

    /// The sort inside a slot. A variable or an array item is in a slot if its sort has no initial value. A
    /// slot is a struct with one optional field, and is invisible to the sheet.
    pub fn held(&self, slot: SortId) -> Option<SortId> {
        match &self[slot].kind {
            Kind::Struct(fields) if self[slot].origin == Origin::Internal => Some(fields[0].sort),
            _ => None,
        }
    }

    /// The sort as the sheet sees it.
    pub fn unslotted(&self, sort: SortId) -> SortId {
        self.held(sort).unwrap_or(sort)
    }

    pub fn is_text(&self, sort: SortId) -> bool {
        self.list(sort)
            .is_some_and(|list| matches!(self.kind(list.element), Kind::Character))
    }

    pub fn is_integer(&self, sort: SortId) -> bool {
        matches!(self.kind(sort), Kind::Integer(_))
    }

    pub fn is_wide(&self, sort: SortId) -> bool {
        matches!(self.kind(sort), Kind::Integer((_, max)) if *max > INTEGER_BOUNDS.1)
    }

    /// The least and greatest value of a sort that can be counted.
    pub fn bounds(&self, sort: SortId) -> Option<Bounds> {
        match self.kind(sort) {
            Kind::Boolean => Some((0, 1)),
            Kind::Integer(bounds) => Some(*bounds),
            Kind::Character => Some((0, char::MAX as i128)),
            Kind::Enum(literals) => Some((0, literals.len() as i128 - 1)),
            _ => None,
        }
    }

    /// How many values lie within those bounds.
    pub fn count(&self, sort: SortId) -> Option<u64> {
        self.bounds(sort)
            .and_then(|(min, max)| u64::try_from(max.checked_sub(min)?.checked_add(1)?).ok())
    }

    /// Whether the two sorts have the same values and the same representation.
    pub fn same(&self, a: SortId, b: SortId) -> bool {
        let a = self.unaliased(a);
        let b = self.unaliased(b);
        a == b
            || match (&self[a].kind, &self[b].kind) {
                _ if self[a].is_distinct || self[b].is_distinct => false,
                (Kind::Integer(a), Kind::Integer(b)) => a == b,
                (Kind::List(a), Kind::List(b)) => {
                    a.capacity == b.capacity && self.same(a.element, b.element)
                }
                (
                    Kind::Array {
                        index: i,
                        element: a,
                    },
                    Kind::Array {
                        index: j,
                        element: b,
                    },
                ) => self.same(*i, *j) && self.same(*a, *b),
                (
                    Kind::Set {
                        element: a,
                        capacity: m,
                    },
                    Kind::Set {
                        element: b,
                        capacity: n,
                    },
                ) => m == n && self.same(*a, *b),
                _ => false,
            }
    }

    /// Whether a value of one sort may be stored in the other, range permitting.
    pub fn fits(&self, from: SortId, to: SortId) -> bool {
        match (self.kind(from), self.kind(to)) {
            (Kind::Unknown, _) | (_, Kind::Unknown) => true,
            (Kind::Integer(_), Kind::Integer(_)) | (Kind::Real, Kind::Real) => true,
            (Kind::List(from), Kind::List(to)) => self.fits(from.element, to.element),
            _ => self.same(self.plain(from), self.plain(to)),
        }
    }

    /// Whether one sort has `inherits … adding` from the other, and so begins with all its members.
    pub fn extends(&self, subtype: SortId, base: SortId) -> bool {
        let declared = |sort: SortId, position: usize| match self.kind(sort) {
            Kind::Enum(literals) => Some(literals.get(position)?.name.span),
            _ => Some(self.fields(sort).get(position)?.name.span),
        };
        let count = self.literals(base).len() + self.fields(base).len();
        let is_of_kind = discriminant(self.kind(subtype)) == discriminant(self.kind(base));
        let is_declared = self[self.plain(subtype)].origin == Origin::Sdl;
        is_of_kind
            && is_declared
            && count > 0
            && declared(subtype, count).is_some()
            && declared(subtype, count - 1) == declared(base, count - 1)
    }

    /// Whether `inherits … adding` lets a value of one sort be converted to the other.
    pub fn is_convertible(&self, from: SortId, to: SortId) -> bool {
        let lacks_fields = matches!(self.kind(from), Kind::Struct(_));
        self.extends(from, to) || self.extends(to, from) && !lacks_fields
    }

    /// Whether every value of one sort belongs to the other, with the same representation.
    pub fn needs_no_check(&self, from: SortId, to: SortId) -> bool {
        let least_size = |sort: SortId| self.list(sort).map_or(0, |list| list.min);
        self.same(from, to) && least_size(from) >= least_size(to)
    }

    /// The condition that a sort puts on its values, if it is more than a range or a size.
    pub fn rule(&self, sort: SortId) -> Option<&Expr> {
        match &self[self.unaliased(sort)].kind {
            Kind::Subset { rule, .. } => Some(rule),
            _ => None,
        }
    }

    /// The sort's name, or what it is made of.
    pub fn describe(&self, sort: SortId) -> String {
        match &self[sort].kind {
            _ if !self[sort].name.text.is_empty() => self[sort].name.text.clone(),
            Kind::Alias(base) | Kind::Subset { base, .. } => self.describe(*base),
            Kind::Struct(_) if let Some(held) = self.held(sort) => self.describe(held),
            Kind::Integer((min, max)) => format!("Integer ({min}:{max})"),
            Kind::List(_) if self.is_text(sort) => "Charstring".into(),
            Kind::List(list) => format!("String({})", self.describe(list.element)),
            _ => "value".into(),
        }
    }
}
