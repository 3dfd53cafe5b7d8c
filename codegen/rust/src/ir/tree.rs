//! Expressions, places, patterns and statements, which all hold one another.

use super::types::{Name, Path, Type};
use sdlgen_front::model::{FaultKind, SortId};

pub type Block = Vec<Stmt>;
pub type Label = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LocalId(pub usize);

#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    Literal(Literal),
    /// A constant, a variant, or one of the variables that generated code has of its own.
    Path(Path),
    Place(Place),
    /// The parameter `host`.
    Host,
    /// The parameter `fuel`, which counts steps toward the `loop` fault.
    Fuel,
    /// The value of a place that is not `Copy`.
    Clone(Box<Expr>),
    Unary(Unary, Box<Expr>),
    Binary(Binary, Box<Expr>, Box<Expr>),
    Cast(Box<Expr>, Type),
    Call(Path, Vec<Expr>),
    /// A receiver that the method changes is under `Unary::BorrowMut`.
    Method(Box<Expr>, Name, Vec<Expr>),
    /// Marks the call in it as one of a generated function or of the host, which may take long.
    /// The number is the size of a method that may be copied here.
    Invoke(Box<Expr>, usize),
    Struct(Path, Vec<(Name, Expr)>),
    Tuple(Vec<Expr>),
    Array(Vec<Expr>),
    Closure(Vec<Pattern>, Box<Expr>),
    /// A call of a macro that takes expressions.
    Macro(&'static str, Vec<Expr>),
    /// `matches!`.
    Matches(Box<Expr>, Box<Pattern>),
    /// The condition of an `if let`.
    Let(Box<Pattern>, Box<Expr>),
    /// Each way through it ends in a `Stmt::Value`, or leaves.
    Block(Block),
    Try(Box<Expr>),
    /// Whether a condition holds. One that faults does not.
    Holds(Box<Expr>),
    Fault(Fault),
    Some(Box<Expr>),
    Ok(Box<Expr>),
    IsPresent(Box<Optional>),
    /// Of a string or a set.
    Length(Box<Expr>),
    String(Box<StringOp>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Bool(bool),
    Integer(i128),
    /// With its type as a suffix.
    Typed(i128, &'static str),
    Bits(u8),
    Real(f64),
    Char(char),
    Text(String),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unary {
    Not,
    Negate,
    /// Of a smart pointer. What a reference leads to is a `Place::Deref`.
    Deref,
    Borrow,
    BorrowMut,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Binary {
    Or,
    And,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    BitOr,
    BitXor,
    BitAnd,
    Add,
    Subtract,
    SaturatingSubtract,
    Multiply,
    Divide,
    Remainder,
    Range,
    RangeInclusive,
}

/// A value of `rt::Fault`.
#[derive(Clone, Debug, PartialEq)]
pub struct Fault {
    /// The constant for its file.
    pub sheet: Name,
    pub line: u32,
    pub cause: Cause,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cause {
    Kind(FaultKind),
    Halted,
    /// The kind is in the variable `kind`.
    Given,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Place {
    /// For a local that is a reference, what it leads to.
    Local(LocalId),
    /// `self`.
    Machine,
    Field(Box<Expr>, Name),
    Deref(Box<Expr>),
    /// The value in an `Option`, or in an alternative of a choice.
    Payload(Box<Optional>, Absent),
    Element(Box<Element>),
}

/// A value that may not be there.
#[derive(Clone, Debug, PartialEq)]
pub struct Optional {
    /// The `Option` or the choice.
    pub holder: Expr,
    /// `None` for an `Option`.
    pub alternative: Option<Alternative>,
    /// What the sheet calls the value.
    pub name: Name,
    /// Whether the value is read through a reference.
    pub is_large: bool,
    /// Whether it is in a `Box`, which a pattern does not see through.
    pub is_boxed: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Alternative {
    pub variant: Path,
    /// Whether the choice has no other.
    pub is_only: bool,
    /// Whether a pattern for the choice binds a reference.
    pub is_borrowed: bool,
    /// Whether the choice is behind a constraint, which a pattern does not see through.
    pub is_checked: bool,
    /// The methods that give it as an `Option` of a reference.
    pub reader: Name,
    pub writer: Name,
}

/// What happens if an optional value is read and is not there.
#[derive(Clone, Debug, PartialEq)]
pub enum Absent {
    Faults(Box<Expr>),
    /// It is known to be there, but rustc wants a value to fall back on.
    Filled(Box<Expr>),
    /// The same, for a sort that has no constant to fall back on.
    Unreachable(Box<Expr>),
}

/// An item of a string, an array or a set.
#[derive(Clone, Debug, PartialEq)]
pub struct Element {
    pub whole: Expr,
    /// Of the whole.
    pub sort: SortId,
    pub index: Expr,
    pub lookup: Lookup,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Lookup {
    /// In an array, by a value of its index sort.
    Array { is_borrowed: bool },
    /// In a string, with the fault for an offset outside it.
    Checked(Expr),
    /// In a string that may be reached past its end.
    Padded { filler: Expr, fault: Expr },
    /// By an offset that is known to be inside.
    Inside,
    /// The same where items are not `Copy`, so that rustc wants a fault all the same.
    Unreachable { method: Name, fault: Expr },
}

/// An operation that gives a string.
#[derive(Clone, Debug, PartialEq)]
pub struct StringOp {
    pub sort: SortId,
    pub form: StringForm,
}

#[derive(Clone, Debug, PartialEq)]
pub enum StringForm {
    /// A constant with at most one item.
    Short {
        code: Expr,
        item: Option<Expr>,
    },
    Of(Type, Vec<Expr>),
    /// Without a fault, the parts always fit.
    Join {
        ty: Type,
        parts: [Expr; 2],
        full: Option<Expr>,
    },
    Slice {
        whole: Expr,
        offset: Expr,
        count: Expr,
        filler: Option<Expr>,
        fault: Expr,
    },
    /// The items of a string of another sort.
    Convert {
        ty: Type,
        from: SortId,
        items: Expr,
        resize: Resize,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub enum Resize {
    Widen,
    Narrow {
        is_copy: bool,
        full: Expr,
    },
    /// Checks the least size too, and passes each item through a function.
    Each {
        min: usize,
        full: Expr,
        function: Expr,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub enum Pattern {
    Wild,
    Rest,
    Local(LocalId),
    /// One of the variables that generated code has of its own.
    Name(Name),
    Mutable(Name),
    Literal(Literal),
    /// Both ends are inside.
    Range(Option<Literal>, Option<Literal>),
    Tuple(Vec<Pattern>),
    /// Without parts, a unit variant or a constant.
    Variant(Path, Vec<Pattern>),
    /// With `..` if the flag is set.
    Struct(Path, Vec<(Name, Pattern)>, bool),
    /// An alternative of a choice, and its value.
    Alternative(Path, Box<Pattern>),
    Or(Vec<Pattern>),
    Reference(Box<Pattern>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Stmt {
    Comment(String),
    Let(Pattern, Option<Expr>),
    LetElse(Pattern, Expr, Block),
    Assign(Expr, Expr),
    /// `place += value` or `place -= value`.
    Update(Expr, Binary, Expr),
    Expr(Expr),
    /// The value of the block that it ends.
    Value(Expr),
    If(Expr, Block, Block),
    Match(Expr, Vec<Arm>),
    Loop(Label, Block),
    For(Label, Pattern, Expr, Block),
    Labelled(Label, Block),
    Break(Label),
    Continue(Label),
    /// Returns what the function gives when its statements run out.
    Exit,
    /// In a function that can fault, the value goes into `Ok`.
    Return(Expr),
    /// Returns this fault.
    Fail(Expr),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Arm {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Block,
}
