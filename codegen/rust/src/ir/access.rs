//! What expressions and statements read, change and risk.

use super::tree::*;
use super::types::Name;
use super::visit::each_stmt;

/// The variable that a place is a part of.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Root {
    Local(LocalId),
    Field(Name),
    /// All fields at once.
    Machine,
}

impl Root {
    pub fn overlaps(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Machine, Self::Field(_)) | (Self::Field(_), Self::Machine) => true,
            _ => self == other,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Access {
    Read,
    /// The whole gets a new value.
    Write,
    WritePart,
    /// It is borrowed mutably.
    Lend,
}

impl Expr {
    /// What this place is a part of.
    pub fn whole(&self) -> Option<&Self> {
        match self {
            Self::Place(Place::Field(whole, _)) => Some(whole),
            Self::Place(Place::Payload(optional, _)) => Some(&optional.holder),
            Self::Place(Place::Element(element)) => Some(&element.whole),
            _ => None,
        }
    }

    /// This place, and each that it is a part of.
    pub fn wholes(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |part| part.whole())
    }

    /// The variable that this is as a whole.
    pub fn as_root(&self) -> Option<Root> {
        match self {
            Self::Place(Place::Local(local)) => Some(Root::Local(*local)),
            Self::Place(Place::Machine) => Some(Root::Machine),
            Self::Place(Place::Field(whole, name)) if **whole == Self::Place(Place::Machine) => {
                Some(Root::Field(name.clone()))
            }
            _ => None,
        }
    }

    pub fn root(&self) -> Option<Root> {
        self.wholes().find_map(Self::as_root)
    }

    /// Whether a reference to this place leads into its variable, and not into a copy.
    pub fn is_borrowable(&self) -> bool {
        let is_copied_out = |part: &Self| match part {
            Self::Place(Place::Element(element)) => !matches!(
                element.lookup,
                Lookup::Checked(_) | Lookup::Array { is_borrowed: true }
            ),
            Self::Place(Place::Payload(optional, _)) => !optional.is_large,
            _ => false,
        };
        self.root().is_some() && !self.wholes().any(is_copied_out)
    }

    pub fn accesses(&self, visitor: &mut impl FnMut(Root, Access)) {
        self.accessed(Access::Read, visitor);
    }

    fn accessed(&self, access: Access, visitor: &mut impl FnMut(Root, Access)) {
        if let Some(root) = self.as_root() {
            return visitor(root, access);
        }
        match self {
            Self::Unary(Unary::BorrowMut, place) => place.accessed(Access::Lend, visitor),
            Self::Block(block) => {
                each_stmt(block, &mut |stmt| stmt.accessed(Access::WritePart, visitor));
            }
            _ => {
                let mut of_whole = self.whole().map(|_| match access {
                    Access::Write => Access::WritePart,
                    other => other,
                });
                // The whole comes first, and all after it is only read.
                let mut next = || of_whole.take().unwrap_or(Access::Read);
                self.children(&mut |child| child.accessed(next(), visitor));
            }
        }
    }

    pub fn mentions(&self, root: &Root) -> bool {
        let mut found = false;
        self.accesses(&mut |other, _| found |= other.overlaps(root));
        found
    }

    /// Whether this node itself has a `?`, and if so whether that can ever return.
    fn fault(&self) -> Option<bool> {
        match self {
            Self::Try(_) | Self::Place(Place::Payload(_, Absent::Faults(_))) => Some(true),
            Self::Place(Place::Payload(_, Absent::Unreachable(_))) => Some(false),
            Self::Place(Place::Element(element)) => match element.lookup {
                Lookup::Array { .. } | Lookup::Inside => None,
                Lookup::Checked(_) | Lookup::Padded { .. } => Some(true),
                Lookup::Unreachable { .. } => Some(false),
            },
            Self::String(operation) => match &operation.form {
                StringForm::Short { .. } | StringForm::Of(..) => None,
                StringForm::Join { full, .. } => full.as_ref().map(|_| true),
                StringForm::Slice { .. } => Some(true),
                StringForm::Convert { resize, .. } => (*resize != Resize::Widen).then_some(true),
            },
            _ => None,
        }
    }

    /// The same for all in it, but for what returns only from a closure.
    fn worst_fault(&self) -> Option<bool> {
        let mut worst = self.fault();
        if !matches!(self, Self::Closure(..) | Self::Holds(_)) {
            self.children(&mut |child| worst = worst.max(child.worst_fault()));
        }
        worst
    }

    pub fn can_fault(&self) -> bool {
        self.worst_fault() == Some(true)
    }

    /// Whether it can stand only in a function that returns a `Result`.
    pub fn needs_result(&self) -> bool {
        self.worst_fault().is_some()
    }

    pub fn has_invocation(&self) -> bool {
        self.contains(&|part| matches!(part, Self::Invoke(..)))
    }

    /// Whether it may be evaluated earlier, later or not at all.
    pub fn is_harmless(&self) -> bool {
        !self.can_fault() && !self.has_invocation()
    }

    pub fn is_constant(&self) -> bool {
        self.is_harmless() && !self.contains(&|part| part.as_root().is_some())
    }

    /// Whether two expressions are surely one place or one value, wherever in the sheet they stand.
    pub fn is_same_as(&self, other: &Self) -> bool {
        let bare = |expr: &Self| {
            let mut copy = expr.clone().uncloned();
            copy.visit_mut(&mut |part| match part {
                Self::Fault(_) => *part = Self::default(),
                Self::Place(Place::Payload(_, absent)) => *absent = Absent::Filled(Box::default()),
                Self::Place(Place::Element(element)) => element.lookup = Lookup::Inside,
                _ => {}
            });
            copy
        };
        !self.has_invocation() && bare(self) == bare(other)
    }
}

impl Stmt {
    /// Those of its own expressions.
    pub fn accesses(&self, visitor: &mut impl FnMut(Root, Access)) {
        self.accessed(Access::Write, visitor);
    }

    fn accessed(&self, assignment: Access, visitor: &mut impl FnMut(Root, Access)) {
        match self {
            Self::Assign(place, value) => {
                value.accesses(visitor);
                place.accessed(assignment, visitor);
            }
            Self::Update(place, _, value) => {
                value.accesses(visitor);
                place.accessed(Access::WritePart, visitor);
            }
            _ => self.exprs(&mut |expr| expr.accesses(visitor)),
        }
    }
}
