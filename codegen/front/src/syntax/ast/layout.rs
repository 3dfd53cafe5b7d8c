//! A tree as its tokens, each with what the house style puts before it.

use crate::source::Span;
use crate::syntax::{Node, Rule, Tree};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Keyword,
    Name,
    Number,
    /// A string of characters or of bits.
    Text,
    Punctuation,
    /// Text that the grammar skips.
    Unread,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gap {
    Tight,
    Space,
    /// A space, where a long line may be broken.
    Wrap,
    Line,
    /// A line that ends what the lines above it are inside of.
    ClosingLine,
    /// A space, if all from here to this offset fits the line.
    LineUnlessShort(u32),
    /// A space, if all from this offset to here is on one line.
    LineIfBroken(u32),
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub span: Span,
    pub kind: TokenKind,
    pub gap: Gap,
    /// How far it is indented, if it begins a line.
    pub depth: usize,
}

impl Tree {
    pub fn layout(&self) -> Vec<Token> {
        let mut walk = Walk::default();
        walk.children(self.root(), 0);
        walk.tokens
    }
}

#[derive(Default)]
struct Walk<'t> {
    tokens: Vec<Token>,
    /// For the next token, if it begins a statement.
    opening: Option<(Gap, usize)>,
    /// How far the further lines of this statement are indented.
    hanging: usize,
    /// The last token and its parent.
    last: Option<(Node<'t>, Node<'t>)>,
}

fn is_definition(rule: Rule) -> bool {
    use Rule::*;
    matches!(
        rule,
        signals
            | variables
            | composite
            | state
            | start
            | procedure
            | process
            | newtype
            | syntype
            | synonyms
            | timers
            | signal_list
            | connection
            | channel
            | connect
            | gate
            | block
            | system
            | package
            | use_clause
            | signal_set
            | parameters
            | returns
            | points
            | specialisation
            | macro_definition
            | macro_parameters
            | macro_call
            | select_start
            | select_end
    )
}

/// Whether a transition is one action with nothing inside it.
fn is_simple(actions: &[Node<'_>]) -> bool {
    let is_compound = |node: &Node<'_>| {
        matches!(node.rule(), Rule::decision | Rule::label) || node.has(Rule::for_loop)
    };
    matches!(actions, [only] if !is_compound(only))
}

fn short_or_line(is_short: bool, node: Node<'_>) -> Gap {
    match is_short {
        true => Gap::LineUnlessShort(node.span().end),
        false => Gap::Line,
    }
}

/// Where a child begins a statement: its gap, and how much deeper than its parent it lies.
fn placing(parent: Node<'_>, before: Option<Node<'_>>, child: Node<'_>) -> Option<(Gap, usize)> {
    use Rule::*;
    let is_only = || parent.all(child.rule()).nth(1).is_none();
    let follows_signature = before.is_some_and(|node| matches!(node.rule(), parameters | returns));
    Some(match (parent.rule(), child.rule()) {
        (_, returns) if child.has(ARROW) => return None,
        (_, specialisation) if before.is_some_and(|previous| previous.rule() != SEMICOLON) => {
            return None;
        }
        (_, ENDNEWTYPE | ENDSYNTYPE | ENDCHANNEL) => (Gap::LineIfBroken(parent.span().start), 0),
        (
            _,
            ENDPACKAGE | ENDSYSTEM | ENDBLOCK | ENDPROCESS | ENDPROCEDURE | ENDOPERATOR
            | ENDSUBSTRUCTURE | ENDCONNECTION | ENDSTATE | ENDDECISION | ENDALTERNATIVE | ENDFOR
            | ENDMACRO,
        ) => (Gap::ClosingLine, 0),
        (file, rule) if is_definition(rule) => (Gap::Line, 0),
        (_, rule) if is_definition(rule) => (Gap::Line, 1),
        (_, input | save | continuous | exit_connect | answer | macro_text) => (Gap::Line, 1),
        (procedure, EXTERNAL | REFERENCED) if follows_signature => (Gap::Line, 1),
        (_, path | gate_side | field) => (short_or_line(is_only(), child), 1),
        (composite, SUBSTRUCTURE) => (Gap::Line, 0),
        (newtype, OPERATORS) => (Gap::Line, 1),
        (newtype, signature) => (Gap::Line, 2),
        _ => return None,
    })
}

impl<'t> Walk<'t> {
    fn children(&mut self, parent: Node<'t>, depth: usize) {
        let mut before = None;
        // What a `select` holds stands beside it in the tree.
        let mut selects = 0_usize;
        for child in parent.children() {
            selects = selects.saturating_sub(usize::from(child.rule() == Rule::select_end));
            match placing(parent, before, child) {
                Some((gap, deeper)) => self.statement(parent, child, gap, depth + deeper + selects),
                None => self.node(parent, child, depth),
            }
            selects += usize::from(child.rule() == Rule::select_start);
            before = Some(child);
        }
    }

    fn statement(&mut self, parent: Node<'t>, node: Node<'t>, gap: Gap, depth: usize) {
        use Rule::*;
        // A heading's own lines must not be taken for what lies below it.
        let is_heading = matches!(node.rule(), decision | answer | input | continuous | state);
        self.opening = Some((gap, depth));
        self.hanging = depth + 1 + usize::from(is_heading);
        self.node(parent, node, depth);
        self.opening = None;
    }

    fn actions(&mut self, parent: Node<'t>, transition: Node<'t>, depth: usize) {
        let actions: Vec<Node<'t>> = transition.children().collect();
        let is_connection = parent.rule() == Rule::connection;
        let can_be_short = !matches!(parent.rule(), Rule::for_loop | Rule::macro_definition);
        for (position, action) in actions.iter().enumerate() {
            let is_labelled = position > 0 && actions[position - 1].rule() == Rule::label;
            let is_short = match position {
                0 => can_be_short && is_simple(&actions),
                1 if is_connection => is_simple(&actions[1..]),
                _ => is_labelled && is_simple(&[*action]),
            };
            match action.rule() {
                Rule::SEMICOLON => self.node(transition, *action, depth),
                Rule::label if is_connection && position == 0 => {
                    self.node(transition, *action, depth)
                }
                _ => self.statement(transition, *action, short_or_line(is_short, *action), depth),
            }
        }
    }

    fn node(&mut self, parent: Node<'t>, node: Node<'t>, depth: usize) {
        if matches!(node.rule(), Rule::transition | Rule::loop_body) {
            return self.actions(parent, node, depth + 1);
        }
        // A qualifier lies below its name.
        self.children(node, depth);
        let is_token = node.children().next().is_none() || node.rule() == Rule::name;
        if is_token && !node.text().is_empty() {
            self.token(parent, node);
        }
    }

    fn token(&mut self, parent: Node<'t>, node: Node<'t>) {
        let inside = || match self.last {
            Some(last) => (gap_between(last, (node, parent)), self.hanging),
            None => (Gap::Line, 0),
        };
        let (mut gap, mut depth) = self.opening.unwrap_or_else(inside);
        self.opening = None;
        self.last = Some((node, parent));
        let kind = kind_of(node);
        for span in words_of(node, kind) {
            self.tokens.push(Token {
                span,
                kind,
                gap,
                depth,
            });
            gap = if node.rule() == Rule::IN_OUT {
                Gap::Tight
            } else {
                Gap::Space
            };
            depth = self.hanging;
        }
    }
}

/// A comment can stand between the words of `and then`.
fn words_of(node: Node<'_>, kind: TokenKind) -> Vec<Span> {
    let span = node.span();
    let blanked = &node.tree().scanned.blanked[span.range()];
    let place = |word: &str| {
        let start = span.start as usize + word.as_ptr().addr() - blanked.as_ptr().addr();
        Span::new(span.file, start..start + word.len())
    };
    match kind {
        TokenKind::Keyword => blanked.split_whitespace().map(place).collect(),
        _ => vec![place(blanked.trim_start())],
    }
}

fn kind_of(token: Node<'_>) -> TokenKind {
    use Rule::*;
    match token.rule() {
        name => TokenKind::Name,
        number => TokenKind::Number,
        string | bits => TokenKind::Text,
        skipped | asn_skipped | macro_text | macro_values => TokenKind::Unread,
        _ if token.text().starts_with(char::is_alphabetic) => TokenKind::Keyword,
        _ => TokenKind::Punctuation,
    }
}

/// `0:9` and `'a':'z'`, but `0 : Most - 1`.
fn is_plain_range(condition: Node<'_>) -> bool {
    let is_literal = |value: Node<'_>| {
        let inner = value.child(0);
        let magnitude = if inner.rule() == Rule::negation {
            inner.last_child()
        } else {
            inner
        };
        matches!(magnitude.rule(), Rule::number | Rule::string | Rule::bits)
    };
    condition.all(Rule::expression).all(is_literal)
}

/// Each side is a token and its parent.
fn gap_between(left: (Node<'_>, Node<'_>), right: (Node<'_>, Node<'_>)) -> Gap {
    use Rule::*;
    let rules = |(token, parent): (Node<'_>, Node<'_>)| (token.rule(), parent.rule());
    match (rules(left), rules(right)) {
        (_, (SEMICOLON | COMMA, _)) if left.0.rule() == OPEN => Gap::Tight,
        ((COMMA | OPEN_RECORD, _), (COMMA | CLOSE | CLOSE_RECORD, _)) => Gap::Space,
        (_, (SEMICOLON | COMMA | CLOSE | QUALIFIER_CLOSE | DOT | macro_values, _)) => Gap::Tight,
        ((OPEN | QUALIFIER_OPEN | DOT, _), _) | ((OPEN_BRACE, _), (CLOSE_BRACE, _)) => Gap::Tight,
        ((COMMA, _), _) | (_, (AND | OR | XOR | AND_THEN | OR_ELSE, operator)) => Gap::Wrap,
        // Two minus signs that meet would begin a comment.
        ((MINUS, _), (MINUS, _)) => Gap::Space,
        ((MINUS, negation), _) | ((MINUS, nextstate), (STAR, _)) => Gap::Tight,
        ((SLASH, qualifier | use_clause), _) | (_, (SLASH, qualifier | use_clause)) => Gap::Tight,
        (_, (COLON, answer | label | for_loop)) => Gap::Tight,
        ((COLON | DOTS, condition), _) if is_plain_range(left.1) => Gap::Tight,
        (_, (COLON | DOTS, condition)) if is_plain_range(right.1) => Gap::Tight,
        ((name, _), (OPEN, stimulus)) => Gap::Tight,
        (
            _,
            (OPEN, arguments | signal | generator | size | setting | reset | procedure | state),
        ) => Gap::Tight,
        _ => Gap::Space,
    }
}
