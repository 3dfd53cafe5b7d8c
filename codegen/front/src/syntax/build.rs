//! From pest's pairs to a tree, with each expression nested by precedence.
//!
//! An infix operator gives an `operator` node of its left operand, its token and its right operand.
//! A prefix takes its operand as its last child, and `arguments` and `selection` as their first.

use super::Rule;
use super::nesting::too_deep;
use super::scan::{Language, Scanned, is_double_quote, unquoted_name};
use super::tree::{Stored, Tree};
use crate::source::{Aside, Span};
use crate::symbol::{Symbol, Symbols};
use crate::{Diagnostic, limits};
use pest::iterators::Pair;
use pest::pratt_parser::{Assoc, Op, PrattParser};
use std::cell::RefCell;
use std::sync::LazyLock;

static PRECEDENCE: LazyLock<PrattParser<Rule>> = LazyLock::new(|| {
    use Rule::*;
    let left = |rule| Op::infix(rule, Assoc::Left);
    PrattParser::new()
        .op(left(IMPLIES))
        .op(left(OR) | left(XOR) | left(OR_ELSE))
        .op(left(AND) | left(AND_THEN))
        .op(left(EQ) | left(NE) | left(LT) | left(LE) | left(GT) | left(GE) | left(IN))
        .op(Op::prefix(picker))
        .op(left(PLUS) | left(MINUS) | left(CONCAT))
        .op(left(STAR) | left(SLASH) | left(MOD) | left(REM))
        .op(Op::prefix(inversion) | Op::prefix(negation))
        .op(Op::postfix(arguments) | Op::postfix(selection))
});

pub(super) struct Builder<'a> {
    file: u32,
    /// Where the parsed part begins in its file.
    offset: usize,
    symbols: &'a mut Symbols,
    nodes: Vec<Stored>,
    children: Vec<u32>,
    /// How deep each node nests, as its writer sees it.
    depths: Vec<u16>,
    /// The children of the nodes that are being built.
    open: Vec<u32>,
    quoted_names: Vec<u32>,
    strings: Vec<u32>,
    /// Each `select`: its heading's node, and all that it spans.
    selects: Vec<(u32, Span)>,
    /// How many nodes are those of asides, which come first.
    aside_nodes: usize,
}

type Built = Result<u32, Diagnostic>;

impl<'a> Builder<'a> {
    pub fn new(file: u32, symbols: &'a mut Symbols) -> Self {
        Self {
            file,
            offset: 0,
            symbols,
            nodes: Vec::new(),
            children: Vec::new(),
            depths: Vec::new(),
            open: Vec::new(),
            quoted_names: Vec::new(),
            strings: Vec::new(),
            selects: Vec::new(),
            aside_nodes: 0,
        }
    }

    /// Adds what is hidden from the file's own parse, before that.
    pub fn add_aside(&mut self, pair: Pair<'_, Rule>, aside: Aside) -> Result<(), Diagnostic> {
        let (Aside::Select { heading: span, .. } | Aside::Reference(span)) = aside;
        self.offset = span.start as usize;
        let node = self.build(pair)?;
        if let Aside::Select { whole, .. } = aside {
            self.selects.push((node, whole));
        }
        self.offset = 0;
        self.aside_nodes = self.nodes.len();
        Ok(())
    }

    /// Adds a part of the file that was parsed by itself.
    pub fn add_part(&mut self, pair: Pair<'_, Rule>, offset: usize) -> Result<(), Diagnostic> {
        let first = self.open.len();
        self.offset = offset;
        let added = self.open_children(pair);
        if added.is_err() {
            self.open.truncate(first);
        }
        added
    }

    /// Adds a stretch of text that was not parsed.
    pub fn add_unread(&mut self, span: Span) {
        let unread = self.close(Rule::skipped, span, self.open.len());
        self.open.push(unread);
    }

    /// Makes the root, of all the parts.
    pub fn close_parts(&mut self, rule: Rule, length: usize) {
        self.close(rule, Span::new(self.file, 0..length), 0);
    }

    pub fn finish(mut self, text: &str, scanned: &Scanned) -> Tree {
        // The grammar has not seen what stands between quotes.
        let may_be_names = self
            .strings
            .iter()
            .filter(|_| scanned.reading.language != Language::Asn1);
        for node in self.quoted_names.iter().chain(may_be_names) {
            let stored = &mut self.nodes[*node as usize];
            let quoted = &text[stored.start as usize..stored.end as usize];
            if stored.rule == Rule::name || !quoted.starts_with(is_double_quote) {
                stored.symbol = self.symbols.intern(&unquoted_name(quoted));
            }
        }
        let mut tree = Tree {
            text: text.to_owned(),
            scanned: scanned.clone(),
            nodes: self.nodes,
            children: self.children,
            selects: Vec::new(),
            aside_nodes: self.aside_nodes as u32,
        };
        tree.attach_selects(&self.selects);
        tree
    }

    fn span(&self, pair: &Pair<'_, Rule>) -> Span {
        let whole = pair.as_span();
        let start = self.offset + whole.start();
        let length = whole.as_str().trim_ascii_end().len();
        Span::new(self.file, start..start + length)
    }

    /// Makes a node of the open children from `first` on.
    fn close(&mut self, rule: Rule, span: Span, first: usize) -> u32 {
        let depths = self.open[first..].iter();
        let deepest = depths.map(|child| self.depths[*child as usize]).max();
        let is_wrapper = matches!(
            rule,
            Rule::expression | Rule::slot | Rule::named | Rule::primary
        );
        let depth = deepest.map_or(0, |depth| depth.saturating_add(u16::from(!is_wrapper)));
        self.depths.push(depth);
        let start = self.children.len() as u32;
        self.children.extend(self.open.drain(first..));
        self.nodes.push(Stored {
            rule,
            start: span.start,
            end: span.end,
            children: start..self.children.len() as u32,
            symbol: Symbol::NONE,
        });
        self.nodes.len() as u32 - 1
    }

    fn open_children(&mut self, pair: Pair<'_, Rule>) -> Result<(), Diagnostic> {
        for inner in pair.into_inner() {
            if inner.as_rule() != Rule::EOI {
                let child = self.build(inner)?;
                self.open.push(child);
            }
        }
        Ok(())
    }

    pub fn build(&mut self, pair: Pair<'_, Rule>) -> Built {
        use Rule::*;
        let rule = pair.as_rule();
        // These rules exist only to give error messages a name for what was expected.
        if matches!(rule, definition | action | trigger | scenario_step)
            && let Some(only) = pair.clone().into_inner().next()
        {
            return self.build(only);
        }
        let span = self.span(&pair);
        let first = self.open.len();
        match rule {
            name | state_number => Ok(self.name(pair.as_str(), span)),
            quoted_name => {
                let node = self.close(name, span, first);
                Ok(*self.quoted_names.push_mut(node))
            }
            string => {
                let node = self.close(rule, span, first);
                self.strings.push(node);
                Ok(node)
            }
            qualified | placed => {
                self.open_children(pair)?;
                Ok(self.qualified_name(first))
            }
            asn_name => Ok(self.name(&pair.as_str().replace('-', "_"), span)),
            expression | bare | place => {
                let whole = self.expression(pair, span)?;
                self.open.push(whole);
                Ok(self.close(expression, span, first))
            }
            _ => {
                self.open_children(pair)?;
                match rule {
                    primary | asn_union | asn_intersection | asn_range | asn_typed
                        if self.open.len() == first + 1 =>
                    {
                        Ok(self.open.remove(first))
                    }
                    asn_typed => Ok(self.close(asn_open_value, span, first)),
                    operator_body => Ok(self.close(procedure, span, first)),
                    written_file => Ok(self.close(file, span, first)),
                    loop_task => Ok(self.close(task, span, first)),
                    _ => Ok(self.close(rule, span, first)),
                }
            }
        }
    }

    fn name(&mut self, text: &str, span: Span) -> u32 {
        let node = self.close(Rule::name, span, self.open.len());
        self.nodes[node as usize].symbol = self.symbols.intern(text);
        node
    }

    /// The last of the open children is a name. It takes those before it, its qualifier, as its own.
    fn qualified_name(&mut self, first: usize) -> u32 {
        let name = self.open.pop().unwrap_or_default();
        let start = self.children.len() as u32;
        self.children.extend(self.open.drain(first..));
        self.nodes[name as usize].children = start..self.children.len() as u32;
        name
    }

    fn expression(&mut self, pair: Pair<'_, Rule>, span: Span) -> Built {
        let mut parts = pair.into_inner();
        let whole = match parts.len() {
            1 => parts.next().map_or(Ok(0), |only| self.build(only))?,
            length if length > 8 * limits::NESTING => return Err(too_deep(span)),
            _ => self.operations(parts)?,
        };
        if usize::from(self.depths[whole as usize]) > limits::NESTING {
            return Err(too_deep(span));
        }
        Ok(whole)
    }

    fn operations<'i>(&mut self, parts: impl Iterator<Item = Pair<'i, Rule>>) -> Built {
        let parts = parts.filter_map(|part| match part.as_rule() {
            Rule::operator => part.into_inner().next(),
            _ => Some(part),
        });
        let builder = RefCell::new(self);
        let operation = |rule: Rule, before: Option<u32>, pair, after: Option<u32>| {
            builder.borrow_mut().operation(rule, before, pair, after)
        };
        PRECEDENCE
            .map_primary(|primary| builder.borrow_mut().build(primary))
            .map_prefix(|prefix, operand| operation(prefix.as_rule(), None, prefix, Some(operand?)))
            .map_postfix(|operand, suffix| {
                operation(suffix.as_rule(), Some(operand?), suffix, None)
            })
            .map_infix(|left, infix, right| {
                operation(Rule::operator, Some(left?), infix, Some(right?))
            })
            .parse(parts)
    }

    fn operation(
        &mut self,
        rule: Rule,
        before: Option<u32>,
        pair: Pair<'_, Rule>,
        after: Option<u32>,
    ) -> Built {
        let mut span = self.span(&pair);
        let first = self.open.len();
        if let Some(before) = before {
            span.start = self.nodes[before as usize].start;
            self.open.push(before);
        }
        if rule == Rule::operator {
            let token = self.build(pair)?;
            self.open.push(token);
        } else {
            self.open_children(pair)?;
        }
        if let Some(after) = after {
            span.end = self.nodes[after as usize].end;
            self.open.push(after);
        }
        Ok(self.close(rule, span, first))
    }
}
