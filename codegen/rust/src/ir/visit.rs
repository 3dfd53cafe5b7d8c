//! The parts of each node, in the order of the text.

use super::tree::*;

/// Each method comes twice: to look, and to change.
macro_rules! traversal {
    ($children:ident, $visit:ident, $exprs:ident, $blocks:ident, $each_stmt:ident, $($mutable:tt)?) => {
        impl Expr {
            /// The expressions directly in this one, or in the statements of its block.
            pub fn $children(&$($mutable)? self, visitor: &mut impl FnMut(&$($mutable)? Expr)) {
                match self {
                    Self::Literal(_) | Self::Path(_) | Self::Host | Self::Fuel | Self::Fault(_) => {}
                    Self::Place(Place::Local(_) | Place::Machine) => {}
                    Self::Place(Place::Field(inner, _) | Place::Deref(inner))
                    | Self::Clone(inner)
                    | Self::Unary(_, inner)
                    | Self::Cast(inner, _)
                    | Self::Invoke(inner, _)
                    | Self::Closure(_, inner)
                    | Self::Matches(inner, _)
                    | Self::Let(_, inner)
                    | Self::Try(inner)
                    | Self::Some(inner)
                    | Self::Ok(inner)
                    | Self::Length(inner)
                    | Self::Holds(inner) => visitor(inner),
                    Self::Binary(_, left, right) => {
                        visitor(left);
                        visitor(right);
                    }
                    Self::Call(_, parts) | Self::Tuple(parts) | Self::Array(parts) | Self::Macro(_, parts) => {
                        parts.into_iter().for_each(visitor);
                    }
                    Self::Method(receiver, _, arguments) => {
                        visitor(receiver);
                        arguments.into_iter().for_each(visitor);
                    }
                    Self::Struct(_, fields) => fields.into_iter().for_each(|(_, value)| visitor(value)),
                    Self::Block(block) => $each_stmt(block, &mut |stmt| stmt.$exprs(visitor)),
                    Self::IsPresent(optional) => visitor(&$($mutable)? optional.holder),
                    Self::Place(Place::Payload(optional, absent)) => {
                        let (Absent::Faults(other) | Absent::Filled(other) | Absent::Unreachable(other)) = absent;
                        visitor(&$($mutable)? optional.holder);
                        visitor(other);
                    }
                    Self::Place(Place::Element(element)) => {
                        visitor(&$($mutable)? element.whole);
                        visitor(&$($mutable)? element.index);
                        match &$($mutable)? element.lookup {
                            Lookup::Array { .. } | Lookup::Inside => {}
                            Lookup::Checked(fault) | Lookup::Unreachable { fault, .. } => visitor(fault),
                            Lookup::Padded { filler, fault } => [filler, fault].into_iter().for_each(visitor),
                        }
                    }
                    Self::String(operation) => match &$($mutable)? operation.form {
                        StringForm::Short { code, item } => [code].into_iter().chain(item).for_each(visitor),
                        StringForm::Of(_, items) => items.into_iter().for_each(visitor),
                        StringForm::Join { parts, full, .. } => parts.into_iter().chain(full).for_each(visitor),
                        StringForm::Slice { whole, offset, count, filler, fault } => {
                            [whole, offset, count, fault].into_iter().chain(filler).for_each(visitor);
                        }
                        StringForm::Convert { items, resize, .. } => {
                            visitor(items);
                            match resize {
                                Resize::Widen => {}
                                Resize::Narrow { full, .. } => visitor(full),
                                Resize::Each { full, function, .. } => [full, function].into_iter().for_each(visitor),
                            }
                        }
                    },
                }
            }

            /// All in this expression, and then itself.
            pub fn $visit(&$($mutable)? self, visitor: &mut impl FnMut(&$($mutable)? Expr)) {
                self.$children(&mut |child| child.$visit(visitor));
                visitor(self);
            }
        }

        impl Stmt {
            /// The expressions that it evaluates itself, without those of its blocks.
            pub fn $exprs(&$($mutable)? self, visitor: &mut impl FnMut(&$($mutable)? Expr)) {
                match self {
                    Self::Comment(_) | Self::Let(_, None) | Self::Loop(..) | Self::Labelled(..) => {}
                    Self::Break(_) | Self::Continue(_) | Self::Exit => {}
                    Self::Let(_, Some(expr))
                    | Self::LetElse(_, expr, _)
                    | Self::Expr(expr)
                    | Self::Value(expr)
                    | Self::If(expr, ..)
                    | Self::For(_, _, expr, _)
                    | Self::Return(expr)
                    | Self::Fail(expr) => visitor(expr),
                    Self::Assign(place, value) | Self::Update(place, _, value) => {
                        visitor(value);
                        visitor(place);
                    }
                    Self::Match(subject, arms) => {
                        visitor(subject);
                        arms.into_iter().flat_map(|arm| &$($mutable)? arm.guard).for_each(visitor);
                    }
                }
            }

            /// Its own blocks, without those in its expressions.
            pub fn $blocks(&$($mutable)? self, visitor: &mut impl FnMut(&$($mutable)? Block)) {
                match self {
                    Self::If(_, yes, no) => [yes, no].into_iter().for_each(visitor),
                    Self::Match(_, arms) => arms.into_iter().for_each(|arm| visitor(&$($mutable)? arm.body)),
                    Self::LetElse(.., body) | Self::Loop(_, body) | Self::For(.., body) | Self::Labelled(_, body) => {
                        visitor(body);
                    }
                    _ => {}
                }
            }
        }

        /// Each statement, and after it those of its own blocks.
        pub fn $each_stmt(block: &$($mutable)? [Stmt], visitor: &mut impl FnMut(&$($mutable)? Stmt)) {
            for stmt in block {
                visitor(stmt);
                stmt.$blocks(&mut |inner| $each_stmt(inner, visitor));
            }
        }
    };
}

traversal!(children, visit, exprs, blocks, each_stmt,);
traversal!(
    children_mut,
    visit_mut,
    exprs_mut,
    blocks_mut,
    each_stmt_mut,
    mut
);

impl Expr {
    pub fn contains(&self, test: &impl Fn(&Self) -> bool) -> bool {
        let mut found = test(self);
        self.children(&mut |child| found = found || child.contains(test));
        found
    }
}

impl Pattern {
    /// All in this pattern, and then itself.
    pub fn visit_mut(&mut self, visitor: &mut impl FnMut(&mut Self)) {
        match self {
            Self::Tuple(parts) | Self::Variant(_, parts) | Self::Or(parts) => {
                parts.iter_mut().for_each(|part| part.visit_mut(visitor));
            }
            Self::Struct(_, fields, _) => {
                let parts = fields.iter_mut().map(|(_, part)| part);
                parts.for_each(|part| part.visit_mut(visitor));
            }
            Self::Alternative(_, inner) | Self::Reference(inner) => inner.visit_mut(visitor),
            _ => {}
        }
        visitor(self);
    }
}
