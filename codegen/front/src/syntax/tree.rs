//! The syntax tree: nodes tagged with their grammar rule, without punctuation.

use super::{Rule, scan::too_deep};
use crate::source::Span;
use crate::{Diagnostic, limits};
use pest::iterators::Pair;
use pest::pratt_parser::{Assoc, Op, PrattParser};
use std::sync::LazyLock;

/// In an expression, an operator's rule tags the node that holds its operands. `arguments` and
/// `selection` hold what they are applied to first.
#[derive(Clone, Debug)]
pub(crate) struct Tree {
    pub rule: Rule,
    depth: u16,
    pub span: Span,
    /// Of a name, number or string.
    pub text: Box<str>,
    pub kids: Vec<Tree>,
}

impl Tree {
    pub fn leaf(rule: Rule, text: &str, span: Span) -> Self {
        Self { rule, depth: 0, span, text: text.into(), kids: Vec::new() }
    }

    pub fn node(rule: Rule, span: Span, kids: Vec<Tree>) -> Self {
        let depth = kids.iter().map(|kid| kid.depth.saturating_add(1)).max().unwrap_or(0);
        Self { rule, depth, span, text: "".into(), kids }
    }

    pub fn all(&self, rule: Rule) -> impl DoubleEndedIterator<Item = &Tree> + Clone {
        self.kids.iter().filter(move |kid| kid.rule == rule)
    }

    pub fn get(&self, rule: Rule) -> Option<&Tree> {
        self.all(rule).next()
    }

    pub fn has(&self, rule: Rule) -> bool {
        self.get(rule).is_some()
    }

    /// The first name among the children, or the node itself.
    pub fn name(&self) -> &Tree {
        self.get(Rule::name).unwrap_or(self)
    }

    /// The expressions among the children.
    pub fn values(&self) -> impl DoubleEndedIterator<Item = &Tree> + Clone {
        self.all(Rule::expression).filter_map(|expression| expression.kids.first())
    }

    pub fn value(&self) -> Option<&Tree> {
        self.values().next()
    }

    /// The name as it is looked up.
    pub fn key(&self) -> String {
        self.name().text.to_lowercase()
    }

    pub fn is(&self, word: &str) -> bool {
        self.rule == Rule::name && self.text.eq_ignore_ascii_case(word)
    }

    /// Visits this node and all below it.
    pub fn visit<'a>(&'a self, visitor: &mut impl FnMut(&'a Tree)) {
        visitor(self);
        self.kids.iter().for_each(|kid| kid.visit(visitor));
    }
}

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
        .op(Op::prefix(NOT) | Op::prefix(negation))
        .op(Op::postfix(arguments) | Op::postfix(selection))
});

pub(super) struct Builder<'a> {
    pub text: &'a str,
    pub file: u32,
    pub offset: usize,
}

impl Builder<'_> {
    fn span(&self, pair: &Pair<'_, Rule>) -> Span {
        let start = self.offset + pair.as_span().start();
        Span { file: self.file, start: start as u32, end: (start + pair.as_str().trim_end().len()) as u32 }
    }

    pub fn build(&self, pair: Pair<'_, Rule>) -> Result<Tree, Diagnostic> {
        use Rule::*;
        let (rule, span) = (pair.as_rule(), self.span(&pair));
        let text = || &self.text[span.start as usize..span.end as usize];
        match rule {
            name | number | string | bits | sort | closing | call_name | asn_two_words | asn_limit => {
                return Ok(Tree::leaf(rule, text(), span));
            }
            asn_name => return Ok(Tree::leaf(name, &text().replace('-', "_"), span)),
            expression | bare | place => {
                return Ok(Tree::node(expression, span, vec![self.expression(pair)?]));
            }
            _ => {}
        }
        let mut kids = Vec::new();
        for inner in pair.into_inner() {
            let inner = match inner.as_rule() {
                definition | action | trigger | scenario_step => inner.into_inner().next(),
                _ => Some(inner),
            };
            match inner.as_ref().map(Pair::as_rule) {
                Some(
                    SEMICOLON | COMMA | OPEN | CLOSE | OPEN_BRACE | CLOSE_BRACE | OPEN_RECORD | CLOSE_RECORD
                    | EOI | asn_skipped,
                ) => {}
                _ => kids.extend(inner.map(|inner| self.build(inner)).transpose()?),
            }
        }
        kids.shrink_to_fit();
        Ok(match rule {
            asn_value => asn1_value(kids, span),
            loop_task => Tree::node(task, span, kids),
            asn_braces => Tree::node(braces, span, kids),
            asn_named => Tree::node(named, span, kids),
            _ => Tree::node(rule, span, kids),
        })
    }

    fn expression(&self, pair: Pair<'_, Rule>) -> Result<Tree, Diagnostic> {
        let whole = self.span(&pair);
        if pair.clone().into_inner().len() > 8 * limits::NESTING {
            return Err(too_deep(whole));
        }
        let parts = pair.into_inner().filter_map(|part| match part.as_rule() {
            Rule::operator => part.into_inner().next(),
            _ => Some(part),
        });
        let tree = PRECEDENCE
            .map_primary(|primary| self.primary(primary))
            .map_prefix(|prefix, operand| {
                let (prefix, operand): (Tree, Tree) = (self.build(prefix)?, operand?);
                let span = prefix.span.to(operand.span);
                Ok(Tree::node(
                    prefix.rule,
                    span,
                    prefix.get(Rule::name).cloned().into_iter().chain([operand]).collect(),
                ))
            })
            .map_postfix(|operand, postfix| {
                let (operand, postfix) = (operand?, self.build(postfix)?);
                let span = operand.span.to(postfix.span);
                let rest = postfix.kids.into_iter().filter(|kid| kid.rule != Rule::DOT);
                Ok(Tree::node(postfix.rule, span, [operand].into_iter().chain(rest).collect()))
            })
            .map_infix(|left, operator, right| {
                let (left, right) = (left?, right?);
                Ok(Tree::node(operator.as_rule(), left.span.to(right.span), vec![left, right]))
            })
            .parse(parts)?;
        if usize::from(tree.depth) > limits::NESTING && nesting(&tree) > limits::NESTING {
            Err(too_deep(whole))
        } else {
            Ok(tree)
        }
    }

    fn primary(&self, pair: Pair<'_, Rule>) -> Result<Tree, Diagnostic> {
        let mut tree = self.build(pair)?;
        let Some(mut inner) = tree.kids.pop() else { return Ok(tree) };
        if inner.rule == Rule::expression
            && let Some(parenthesised) = inner.kids.pop()
        {
            inner = parenthesised;
        }
        inner.span = tree.span;
        Ok(inner)
    }
}

/// The depth as the user sees it: wrappers that the grammar adds do not count.
fn nesting(tree: &Tree) -> usize {
    let own = usize::from(!matches!(tree.rule, Rule::expression | Rule::slot | Rule::named));
    tree.kids.iter().map(|kid| own + nesting(kid)).max().unwrap_or(0)
}

/// An ASN.1 value, as the expression that SDL has for it.
fn asn1_value(mut kids: Vec<Tree>, span: Span) -> Tree {
    let value = match kids.first().map(|first| (first.rule, kids.len())) {
        Some((Rule::MINUS, _)) => Tree::node(Rule::negation, span, kids.split_off(1)),
        Some((_, 2..)) => {
            let chosen = kids.pop().and_then(|mut chosen| chosen.kids.pop());
            Tree::node(Rule::picker, span, kids.into_iter().take(1).chain(chosen).collect())
        }
        _ => return Tree::node(Rule::expression, span, kids),
    };
    Tree::node(Rule::expression, span, vec![value])
}
