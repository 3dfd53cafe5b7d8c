//! Functions, their locals and their effects.

use super::access::{Access, Root};
use super::tree::{Block, Expr, LocalId, Pattern, Stmt};
use super::types::{Name, Type};
use super::visit::each_stmt;
use std::ops::{Index, IndexMut};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Function {
    pub name: Name,
    pub receiver: Option<Receiver>,
    pub parameters: Vec<(Pattern, Type)>,
    pub result: Option<Type>,
    /// Whether the result goes into a `Result`.
    pub can_fault: bool,
    /// What it gives when its statements run out.
    pub exit: Option<Expr>,
    pub locals: Locals,
    pub body: Block,
    /// A trait's method that has no body.
    pub is_required: bool,
    /// The sheet changes a variable that it never reads again, which rustc would point out.
    pub has_dead_store: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Receiver {
    Value,
    Shared,
    Mutable,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Local {
    /// The names that it would like, the best first. In the end there is one.
    pub names: Vec<Name>,
    pub role: Role,
    pub binding: Binding,
    pub is_mutable: bool,
    pub size: Size,
    /// For its `let`, where rustc could infer another type or none.
    pub annotation: Option<Type>,
    /// The variables that a reference borrows from.
    pub lenders: Vec<Root>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// The sheet has declared it.
    Variable,
    /// Lowering has made it.
    Temporary,
    /// It brings a value into a function, an arm or a loop, whose first statements read it.
    Parameter,
    /// A pass has made a pattern bind it, and any name will do.
    Bound,
    /// It fixes the order of evaluation or ends a borrow, so no pass may remove it.
    Pinned,
}

/// What a copy of a value costs.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Size {
    Scalar,
    /// It has parts, of which a reader may need only some.
    Compound,
    /// It is better passed by reference.
    Large,
    /// It is not `Copy`.
    Owned,
}

/// How a local holds its value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Binding {
    Value,
    Shared,
    Exclusive,
}

impl Local {
    pub fn new(name: impl Into<Name>, role: Role) -> Self {
        Self {
            names: vec![name.into()],
            role,
            binding: Binding::Value,
            is_mutable: false,
            size: Size::Scalar,
            annotation: None,
            lenders: Vec::new(),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Locals(pub Vec<Local>);

impl Locals {
    pub fn add(&mut self, local: Local) -> LocalId {
        self.0.push(local);
        LocalId(self.0.len() - 1)
    }

    /// Evaluates a value in `setup`, and returns what stands for it afterwards.
    pub fn pin(&mut self, name: &str, value: Expr, setup: &mut Block) -> Expr {
        let local = self.add(Local::new(name, Role::Pinned));
        setup.push(Stmt::bind(local, value));
        local.into()
    }

    /// The variables that a reference to a place borrows from. `None` if it is in no variable.
    pub fn lenders(&self, place: &Expr) -> Option<Vec<Root>> {
        let root = place.root()?;
        let mut lenders = match root {
            Root::Local(local) => self[local].lenders.clone(),
            _ => Vec::new(),
        };
        lenders.push(root);
        Some(lenders)
    }
}

impl Index<LocalId> for Locals {
    type Output = Local;

    fn index(&self, local: LocalId) -> &Local {
        &self.0[local.0]
    }
}

impl IndexMut<LocalId> for Locals {
    fn index_mut(&mut self, local: LocalId) -> &mut Local {
        &mut self.0[local.0]
    }
}

impl Function {
    /// The parts of its expressions, with those of the methods that it calls.
    pub fn size(&self) -> usize {
        let mut size = 0_usize;
        let mut count = |part: &Expr| match part {
            Expr::Invoke(_, callee) => size = size.saturating_add(*callee),
            _ => size = size.saturating_add(1),
        };
        each_stmt(&self.body, &mut |stmt| {
            stmt.exprs(&mut |expr| expr.visit(&mut count))
        });
        size
    }

    pub fn new(name: impl Into<Name>) -> Self {
        Self {
            name: name.into(),
            ..Self::default()
        }
    }

    pub fn method(name: impl Into<Name>, receiver: Receiver) -> Self {
        Self {
            receiver: Some(receiver),
            ..Self::new(name)
        }
    }

    pub fn taking(mut self, name: impl Into<Pattern>, ty: impl Into<Type>) -> Self {
        self.parameters.push((name.into(), ty.into()));
        self
    }

    pub fn taking_all(mut self, parameters: impl IntoIterator<Item = (Pattern, Type)>) -> Self {
        self.parameters.extend(parameters);
        self
    }

    pub fn taking_host(self) -> Self {
        self.taking("host", Type::host("Host"))
    }

    pub fn taking_fuel(self) -> Self {
        self.taking("fuel", Type::from("rt::support::Fuel").reference())
    }

    pub fn giving(mut self, result: impl Into<Type>) -> Self {
        self.result = Some(result.into());
        self
    }

    pub fn fallible(mut self) -> Self {
        self.can_fault = true;
        self
    }

    pub fn doing(mut self, body: impl IntoIterator<Item = Stmt>) -> Self {
        self.body.extend(body);
        self
    }

    pub fn returning(self, value: Expr) -> Self {
        self.doing([Stmt::Return(value)])
    }

    /// Each expression in its body, the parts of one before the whole.
    pub fn visit(&self, visitor: &mut impl FnMut(&Expr)) {
        each_stmt(&self.body, &mut |stmt| {
            stmt.exprs(&mut |expr| expr.visit(visitor));
        });
    }
}

/// What a function must be given, and whether it returns a `Result`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Effects {
    pub reads: bool,
    pub writes: bool,
    pub host: bool,
    pub fuel: bool,
    pub faults: bool,
}

impl Effects {
    pub fn of(body: &[Stmt]) -> Self {
        let mut effects = Self::default();
        each_stmt(body, &mut |stmt| {
            effects.faults |= matches!(stmt, Stmt::Fail(_));
            stmt.accesses(&mut |root, access| effects.note_access(&root, access));
            stmt.exprs(&mut |expr| effects.note_expr(expr));
        });
        effects
    }

    fn note_access(&mut self, root: &Root, access: Access) {
        let is_in_machine = !matches!(root, Root::Local(_));
        self.reads |= is_in_machine;
        self.writes |= is_in_machine && access != Access::Read;
    }

    fn note_expr(&mut self, expr: &Expr) {
        self.faults = self.faults || expr.needs_result();
        expr.visit(&mut |part| match part {
            Expr::Host => self.host = true,
            Expr::Fuel => self.fuel = true,
            Expr::Block(block) => {
                each_stmt(block, &mut |stmt| {
                    self.faults |= matches!(stmt, Stmt::Fail(_))
                });
            }
            _ => {}
        });
    }

    pub fn receiver(self) -> Option<Receiver> {
        match self.writes {
            true => Some(Receiver::Mutable),
            false => self.reads.then_some(Receiver::Shared),
        }
    }
}
