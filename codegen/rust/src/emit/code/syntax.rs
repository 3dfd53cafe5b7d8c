//! Expressions that know when they need brackets.

use super::render::path;
use crate::emit::names::ident;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::emit) enum Binding {
    /// The `let` of an `if let`, which joins with nothing.
    Pattern,
    /// `if`, `match`, a block or a struct literal.
    Loosest,
    Or,
    And,
    Comparison,
    BitOr,
    BitXor,
    BitAnd,
    Sum,
    Product,
    Prefix,
    Atom,
}

/// The commonest expressions are kept apart, since syn's tree for them needs no parsing.
#[derive(Clone)]
pub(in crate::emit) enum Form {
    Tokens(TokenStream),
    Local(Ident),
    /// A field of the machine.
    Field(Ident),
    /// An enum and its variant.
    Literal([Ident; 2]),
}

impl ToTokens for Form {
    fn to_tokens(&self, stream: &mut TokenStream) {
        match self {
            Self::Tokens(tokens) => tokens.to_tokens(stream),
            Self::Local(name) => name.to_tokens(stream),
            Self::Field(name) => stream.extend(quote!(self.#name)),
            Self::Literal([sort, name]) => stream.extend(quote!(#sort::#name)),
        }
    }
}

#[derive(Clone)]
pub(in crate::emit) struct Code {
    form: Form,
    pub binding: Binding,
    /// The tokens give a reference to the value.
    is_reference: bool,
    /// That reference is `&mut`.
    is_exclusive: bool,
    /// The tokens give a `Result`, which still needs its `?`.
    is_tried: bool,
    /// The tokens give a place whose value is not `Copy`, and must stay there.
    is_cloned: bool,
    /// The opposite, if it can be said without `!`.
    opposite: Option<Box<Code>>,
}

impl Code {
    pub fn new(tokens: TokenStream, binding: Binding) -> Self {
        Self {
            binding,
            ..Self::simple(Form::Tokens(tokens))
        }
    }

    pub fn simple(form: Form) -> Self {
        Self {
            form,
            binding: Binding::Atom,
            is_reference: false,
            is_exclusive: false,
            is_tried: false,
            is_cloned: false,
            opposite: None,
        }
    }

    pub fn into_tree(self) -> syn::Result<syn::Expr> {
        Ok(match self.form {
            _ if self.is_reference || self.is_tried || self.is_cloned => {
                syn::parse2(self.to_token_stream())?
            }
            Form::Tokens(tokens) => syn::parse2(tokens)?,
            Form::Local(name) => syn::Expr::Path(path([name])),
            Form::Literal(names) => syn::Expr::Path(path(names)),
            Form::Field(name) => syn::Expr::Field(syn::ExprField {
                attrs: Vec::new(),
                base: Box::new(syn::Expr::Path(path([ident("self")]))),
                dot_token: Default::default(),
                member: name.into(),
            }),
        })
    }

    pub fn atom(tokens: TokenStream) -> Self {
        Self::new(tokens, Binding::Atom)
    }

    pub fn reference(tokens: TokenStream) -> Self {
        Self {
            is_reference: true,
            ..Self::atom(tokens)
        }
    }

    pub fn exclusive(tokens: TokenStream) -> Self {
        Self {
            is_exclusive: true,
            ..Self::reference(tokens)
        }
    }

    pub fn tried(tokens: TokenStream) -> Self {
        Self {
            is_tried: true,
            ..Self::atom(tokens)
        }
    }

    /// The same tokens, taken as a reference to the value.
    pub fn dereferenced(self) -> Self {
        Self::reference(self.receiver())
    }

    /// A place, which is cloned where its value is needed.
    pub fn cloned_if(mut self, is_needed: bool) -> Self {
        self.is_cloned |= is_needed && !self.is_tried;
        self
    }

    /// For a use that only looks at the value.
    pub fn in_place(mut self) -> Self {
        self.is_cloned = false;
        self
    }

    pub fn is_reference(&self) -> bool {
        self.is_reference
    }

    pub fn opposed_by(self, opposite: Self) -> Self {
        Self {
            opposite: Some(Box::new(opposite)),
            ..self
        }
    }

    pub fn infix(left: &Self, operator: &TokenStream, right: &Self, binding: Binding) -> Self {
        // Clippy wants brackets wherever bit operators mix with others.
        let is_bitwise = matches!(binding, Binding::BitOr | Binding::BitXor | Binding::BitAnd);
        let tighter = |code: &Self| {
            code.bracketed_if(
                code.binding <= binding || is_bitwise && code.binding < Binding::Prefix,
            )
        };
        let chains = left.binding == binding && binding != Binding::Comparison;
        let left = if chains {
            left.to_token_stream()
        } else {
            tighter(left)
        };
        let right = tighter(right);
        Self::new(quote!(#left #operator #right), binding)
    }

    pub fn and(&self, other: &Self) -> Self {
        let opposite = Self::infix(
            &self.clone().negated(),
            &quote!(||),
            &other.clone().negated(),
            Binding::Or,
        );
        Self::infix(self, &quote!(&&), other, Binding::And).opposed_by(opposite)
    }

    pub fn or(&self, other: &Self) -> Self {
        self.clone()
            .negated()
            .and(&other.clone().negated())
            .negated()
    }

    pub fn bracketed_if(&self, is_needed: bool) -> TokenStream {
        if is_needed {
            quote!((#self))
        } else {
            quote!(#self)
        }
    }

    pub fn prefixed(&self, operator: &TokenStream) -> Self {
        let operand = self.bracketed_if(self.binding <= Binding::Prefix);
        Self::new(quote!(#operator #operand), Binding::Prefix)
    }

    pub fn negated(mut self) -> Self {
        let opposite = self
            .opposite
            .take()
            .map_or_else(|| self.prefixed(&quote!(!)), |opposite| *opposite);
        opposite.opposed_by(self)
    }

    /// Fit to stand before a dot.
    pub fn receiver(&self) -> TokenStream {
        if self.is_reference {
            self.form.to_token_stream()
        } else if self.is_cloned {
            self.clone().in_place().receiver()
        } else {
            self.bracketed_if(self.binding < Binding::Atom)
        }
    }

    pub fn then(&self, suffix: &TokenStream) -> Self {
        let receiver = self.receiver();
        Self::atom(quote!(#receiver.#suffix))
    }

    /// Borrowed as a function's argument, where rustc turns a `&mut` into a `&` by itself.
    pub fn passed(&self) -> TokenStream {
        if self.is_reference {
            self.form.to_token_stream()
        } else {
            self.borrowed()
        }
    }

    pub fn borrowed(&self) -> TokenStream {
        if self.is_exclusive {
            let form = &self.form;
            quote!(&*#form)
        } else if self.is_reference {
            self.form.to_token_stream()
        } else if self.is_cloned {
            self.clone().in_place().borrowed()
        } else {
            self.prefixed(&quote!(&)).into_token_stream()
        }
    }

    pub fn borrowed_mutably(&self) -> TokenStream {
        if self.is_reference {
            self.form.to_token_stream()
        } else {
            self.prefixed(&quote!(&mut)).into_token_stream()
        }
    }

    /// As a `Result`.
    pub fn wrapped(&self) -> TokenStream {
        if self.is_tried {
            self.form.to_token_stream()
        } else {
            quote!(Ok(#self))
        }
    }
}

impl ToTokens for Code {
    fn to_tokens(&self, stream: &mut TokenStream) {
        if self.is_cloned {
            let place = self.receiver();
            return stream.extend(quote!(#place.clone()));
        }
        stream.extend(self.is_reference.then(|| quote!(*)));
        self.form.to_tokens(stream);
        stream.extend(self.is_tried.then(|| quote!(?)));
    }
}
