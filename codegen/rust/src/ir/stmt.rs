//! Making statements, and where control goes from them.

use super::tree::{Arm, Block, Expr, Label, Pattern, Stmt};

impl Arm {
    pub fn new(pattern: Pattern, body: Block) -> Self {
        Self {
            pattern,
            guard: None,
            body,
        }
    }
}

impl Stmt {
    pub fn bind(pattern: impl Into<Pattern>, value: Expr) -> Self {
        Self::Let(pattern.into(), Some(value))
    }

    /// Evaluates an expression only for the fault that it may give.
    pub fn discard(value: Expr) -> Self {
        Self::Let(Pattern::Wild, Some(value))
    }

    pub fn when(condition: Expr, body: Block) -> Self {
        Self::If(condition, body, Vec::new())
    }

    /// `while`, or `while let`.
    pub fn repeat_while(label: Label, condition: Expr, body: Block) -> Self {
        let round = Self::If(condition, body, vec![Self::Break(label)]);
        Self::Loop(label, vec![round])
    }

    pub fn is_jump(&self) -> bool {
        use Stmt::{Break, Continue, Exit, Fail, Return};
        matches!(self, Break(_) | Continue(_) | Exit | Return(_) | Fail(_))
    }

    /// Whether it only declares a local, with a constant or no value.
    pub fn is_declaration(&self) -> bool {
        matches!(self, Self::Let(Pattern::Local(_), value) if value.as_ref().is_none_or(Expr::is_constant))
    }

    pub fn is_loop(&self) -> bool {
        matches!(self, Self::Loop(..) | Self::For(..))
    }
}

/// Whether each way through a block ends in a jump. A loop counts as one that ends.
pub fn leaves(block: &[Stmt]) -> bool {
    block.last().is_some_and(|last| match last {
        Stmt::If(_, yes, no) => leaves(no) && leaves(yes),
        Stmt::Match(_, arms) => arms.iter().all(|arm| leaves(&arm.body)),
        _ => last.is_jump(),
    })
}

/// Whether nothing after a block is reached from it, as rustc sees that.
pub fn diverges(block: &[Stmt]) -> bool {
    block.last().is_some_and(|last| match last {
        Stmt::If(_, yes, no) => diverges(no) && diverges(yes),
        Stmt::Match(_, arms) => arms.iter().all(|arm| diverges(&arm.body)),
        Stmt::Loop(label, body) | Stmt::Labelled(label, body) => !breaks(body, *label),
        _ => last.is_jump(),
    })
}

fn breaks(block: &[Stmt], label: Label) -> bool {
    block.iter().any(|stmt| {
        let mut found = *stmt == Stmt::Break(label);
        stmt.blocks(&mut |inner| found = found || breaks(inner, label));
        if let Stmt::Let(_, Some(Expr::Block(value))) = stmt {
            found = found || breaks(value, label);
        }
        found
    })
}

/// The first statement that does something.
pub fn first_action(block: &[Stmt]) -> Option<&Stmt> {
    block.iter().find(|stmt| !stmt.is_declaration())
}
