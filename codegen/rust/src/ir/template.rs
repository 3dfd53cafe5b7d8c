//! Items whose text is the same in each model but for some names and values, as a derive's is.

use super::function::Function;
use super::tree::Expr;
use super::types::{Name, Type};

#[derive(Clone, Debug, PartialEq)]
pub enum Template {
    /// The import of the runtime, with the features that it must have.
    Prelude(Vec<&'static str>),
    /// What a module of the program has, each with the name that it gets here.
    Import(String, Vec<(Name, Name)>),
    /// A number for each option that a package is compiled with.
    Options(Name, Vec<u64>),
    OptionsCheck(OptionsCheck),
    /// `ALL`, `number` and the conversions of an enum, from its literals and their numbers.
    Literals(Name, Vec<(Name, i64)>),
    /// `rt::Ordinal` for an enum with these variants, none of which has a value.
    Ordinal(Name, Vec<Name>),
    /// The methods that give each alternative of a choice.
    Accessors(Name, Vec<Accessor>),
    SparseArray(SparseArray),
    /// How `write` prints a value, as an expression of `self` and the formatter `f`.
    Print(Name, Expr),
    /// The same for `Debug`, and for `Display`.
    Debug(Name, Expr),
    Display(Name, Expr),
    /// Lets a closure or a `Vec` be a host.
    Sink,
    /// The generic methods of a system's host.
    Observers,
    /// The trait through which those reach a host that is unsized.
    Observer,
    /// The host of a system's processes, for the arguments of its queue and its number of processes.
    Link(Vec<Type>, usize),
    Stored(Box<Stored>),
    Scenarios(Box<Scenarios>),
    Recorder(Box<Recorder>),
    Encoding(Box<super::encoding::Item>),
}

/// The host that writes a scenario, and passes all on to another.
#[derive(Clone, Debug, PartialEq)]
pub struct Recorder {
    pub name: Name,
    /// The `set` line of each setting, as an `rt::support::record::Entry`.
    pub settings: Vec<Expr>,
    pub host: Vec<Function>,
    pub shared_host: Option<Vec<Function>>,
    pub is_for_system: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct OptionsCheck {
    pub constant: Name,
    pub count: usize,
    pub module: String,
    /// An option's position, its number, and what to say if the package has another.
    pub checks: Vec<(usize, u64, String)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Accessor {
    pub variant: Name,
    pub ty: Type,
    pub reader: Name,
    pub writer: Name,
}

#[derive(Clone, Debug, PartialEq)]
pub struct SparseArray {
    pub name: Name,
    pub index: Type,
    pub item: Type,
    pub entry: Type,
    pub list: Type,
}

/// A machine's `rt::stored::Stored`.
#[derive(Clone, Debug, PartialEq)]
pub struct Stored {
    pub machine: Name,
    /// The feature that it is there for, unless it always is.
    pub feature: Option<String>,
    pub is_system: bool,
    pub identity: u64,
    pub parts: Vec<(String, u32)>,
    pub signals: Vec<(String, u32)>,
    pub fields: Vec<Name>,
    pub unheld: Vec<Name>,
    pub fingerprint: Option<u64>,
    pub fields_of_format_1: Vec<Name>,
    /// For a field's key, what writes it to `to`, and what reads it from `from`.
    pub puts: Vec<(Name, Expr)>,
    pub takes: Vec<(Name, Expr)>,
    pub blank: Expr,
    /// Each field whose type allows too much, with the condition that it is sound.
    pub checks: Vec<(Name, Expr)>,
    pub place: Option<Function>,
}

/// The module of tests.
#[derive(Clone, Debug, PartialEq)]
pub struct Scenarios {
    pub machine: Name,
    /// For each method of the host: its variant, what it is given and what it returns.
    pub calls: Vec<(Name, Vec<Type>, Vec<Type>)>,
    pub settings: Vec<(Name, Type)>,
    pub host: Vec<Function>,
    pub shared_host: Option<Vec<Function>>,
    pub tests: Vec<Test>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Test {
    pub name: Name,
    pub lines: Vec<Expr>,
    /// What each stimulus does with `machine` and `player`.
    pub steps: Vec<Expr>,
    /// Some answer is `*`.
    pub is_open: bool,
    pub settings: Vec<(Name, Expr)>,
    pub parameters: Vec<Expr>,
    pub printed: Option<String>,
    /// In bytes, if a test's own stack is too small.
    pub stack: Option<u64>,
}
