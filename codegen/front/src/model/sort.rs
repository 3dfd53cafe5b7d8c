use super::{Expr, Model, Named, SortId, Value};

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
    pub numbers: Vec<(String, i128)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Sdl,
    Asn1,
    /// The checker made it, for a machine's own use.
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

/// Both ends included.
pub type Bounds = (i128, i128);
pub const INTEGER_BOUNDS: Bounds = (i64::MIN as i128, i64::MAX as i128);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct List {
    pub element: SortId,
    pub min: usize,
    pub capacity: usize,
    /// As in ASN.1 models: it counts from 0, and items between its length and its capacity are initial.
    pub is_buffer: bool,
    pub flavour: Flavour,
}

impl List {
    pub fn first_index(&self) -> i128 {
        i128::from(!self.is_buffer)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Flavour {
    Items,
    Octets,
    Bits,
}

#[derive(Clone, Debug)]
pub struct Literal {
    pub name: Named,
    pub number: i64,
}

#[derive(Clone, Debug)]
pub struct Field {
    pub name: Named,
    pub sort: SortId,
    pub is_optional: bool,
    pub default: Option<Value>,
}

impl SortId {
    pub const UNKNOWN: Self = Self(0);
    pub const BOOLEAN: Self = Self(1);
    pub const INTEGER: Self = Self(2);
    /// What expressions on unsigned 64-bit values are computed at.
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

impl Model {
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

    pub fn has_rule(&self, sort: SortId) -> bool {
        self.unaliased(sort) != self.plain(sort)
    }

    pub fn list(&self, sort: SortId) -> Option<List> {
        if let Kind::List(list) = self.kind(sort) { Some(*list) } else { None }
    }

    pub fn fields(&self, sort: SortId) -> &[Field] {
        if let Kind::Struct(fields) | Kind::Choice(fields) = self.kind(sort) { fields } else { &[] }
    }

    pub fn literals(&self, sort: SortId) -> &[Literal] {
        if let Kind::Enum(literals) = self.kind(sort) { literals } else { &[] }
    }

    pub fn element(&self, sort: SortId) -> Option<SortId> {
        match self.kind(sort) {
            Kind::List(List { element, .. }) | Kind::Array { element, .. } | Kind::Set { element, .. } => {
                Some(*element)
            }
            _ => None,
        }
    }

    pub fn is_text(&self, sort: SortId) -> bool {
        self.list(sort).is_some_and(|list| matches!(self.kind(list.element), Kind::Character))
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
        self.bounds(sort).and_then(|(min, max)| u64::try_from(max.checked_sub(min)?.checked_add(1)?).ok())
    }

    /// Whether the two sorts have the same values, held the same way.
    pub fn same(&self, a: SortId, b: SortId) -> bool {
        let (a, b) = (self.unaliased(a), self.unaliased(b));
        a == b
            || match (&self[a].kind, &self[b].kind) {
                (Kind::Integer(a), Kind::Integer(b)) => a == b,
                (Kind::List(a), Kind::List(b)) => a.capacity == b.capacity && self.same(a.element, b.element),
                (Kind::Array { index: i, element: a }, Kind::Array { index: j, element: b }) => {
                    self.same(*i, *j) && self.same(*a, *b)
                }
                (Kind::Set { element: a, capacity: m }, Kind::Set { element: b, capacity: n }) => {
                    m == n && self.same(*a, *b)
                }
                _ => false,
            }
    }

    /// The sort's name, or what it is made of.
    pub fn describe(&self, sort: SortId) -> String {
        match &self[sort].kind {
            _ if !self[sort].name.text.is_empty() => self[sort].name.text.clone(),
            Kind::Alias(base) | Kind::Subset { base, .. } => self.describe(*base),
            Kind::Integer((min, max)) => format!("Integer ({min}:{max})"),
            Kind::List(_) if self.is_text(sort) => "Charstring".into(),
            Kind::List(list) => format!("String({})", self.describe(list.element)),
            _ => "value".into(),
        }
    }
}
