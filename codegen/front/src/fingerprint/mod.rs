//! The number that ties a stored machine to its model, as release 0.1.0 computed it.
//!
//! That release hashed its own syntax trees, rule names included. So this file keeps that release's
//! scan, grammar and shape of tree, and nothing in it may follow the compiler as that changes.

use crate::ids::HashMap;
use crate::source::{Source, Sources};
use crate::{Options, limits, syntax};
use grammar::{Grammar, Rule};
use pest::Parser;
use pest::iterators::Pair;
use pest::pratt_parser::{Assoc, Op, PrattParser};

#[cfg(not(feature = "live-grammar"))]
#[allow(dead_code)]
mod grammar {
    pub struct Grammar;
    include!("generated/parser.rs");
}

#[cfg(feature = "live-grammar")]
mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "fingerprint/released.pest"]
    pub struct Grammar;
}

/// Changes with the model's tokens and bounds, not with its comments, layout or letter case.
pub fn fingerprint(sources: &Sources, options: &Options) -> u64 {
    let mut files: Vec<&Source> = sources.0.iter().collect();
    files.sort_by_key(|file| file.file_name());
    let mut hash = Hash::default();
    limits::with_deep_stack(|| files.iter().for_each(|file| hash.add_file(file)));
    let bounds = format!(
        "{} {} {}",
        options.string_capacity, options.queue_capacity, options.max_instances
    );
    hash.add(bounds.bytes());
    // 53 bits pass unharmed through any JSON reader.
    hash.state >> 11
}

/// FNV-1a.
struct Hash {
    state: u64,
    openings: HashMap<Rule, String>,
}

impl Default for Hash {
    fn default() -> Self {
        Self {
            state: 0xcbf2_9ce4_8422_2325,
            openings: HashMap::default(),
        }
    }
}

impl Hash {
    fn add(&mut self, bytes: impl IntoIterator<Item = u8>) {
        self.state = mixed(self.state, bytes);
    }

    fn add_file(&mut self, file: &Source) {
        let is_asn1 = file.is_asn1();
        let tree = if is_asn1 {
            parse_asn1(&file.text)
        } else {
            parse(&file.text, Dialect::Sdl)
        };
        if let Some(tree) = tree {
            return self.add_tree(&tree);
        }
        // That release refused this text, so it stored no machine of it.
        let dialect = if is_asn1 { Dialect::Asn1 } else { Dialect::Sdl };
        let blanked = blank(&file.text, dialect).unwrap_or_else(|| file.text.clone());
        let written = file.text.bytes().zip(blanked.bytes());
        let kept = written.filter(|(_, blank)| !blank.is_ascii_whitespace());
        self.add(kept.map(|(byte, _)| byte.to_ascii_lowercase()));
    }

    fn add_tree(&mut self, tree: &Tree) {
        let opening = self.openings.entry(tree.rule);
        let opening = opening.or_insert_with(|| format!("{:?}(", tree.rule));
        self.state = mixed(self.state, opening.bytes());
        if tree.rule == Rule::string {
            self.add(tree.text.bytes());
        } else {
            self.add(tree.text.bytes().map(|byte| byte.to_ascii_lowercase()));
        }
        for kid in &tree.child_trees {
            if !matches!(kid.rule, Rule::remark | Rule::closing) {
                self.add_tree(kid);
            }
        }
        self.add(*b")");
    }
}

fn mixed(state: u64, bytes: impl IntoIterator<Item = u8>) -> u64 {
    let step = |state: u64, byte: u8| (state ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    bytes.into_iter().fold(state, step)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Dialect {
    Sdl,
    Asn1,
    /// `--` runs to the end of the line, whatever follows.
    LooseAsn1,
}

/// Of the two readings of `--`, the one that leaves fewer definitions unread.
fn parse_asn1(text: &str) -> Option<Tree> {
    let unread = |file: &Option<Tree>| {
        let Some(file) = file else {
            return usize::MAX;
        };
        let definitions = file
            .child_trees
            .iter()
            .flat_map(|module| &module.child_trees);
        let opaque = definitions.filter(|tree| tree.rule == Rule::asn_opaque);
        opaque.count()
    };
    let strict = parse(text, Dialect::Asn1);
    if unread(&strict) == 0 {
        return strict;
    }
    let loose = parse(text, Dialect::LooseAsn1);
    if unread(&loose) < unread(&strict) {
        loose
    } else {
        strict
    }
}

fn parse(text: &str, dialect: Dialect) -> Option<Tree> {
    let is_asn1 = dialect != Dialect::Sdl;
    let blanked = blank(text, dialect)?;
    if !syntax::is_within_limits(&blanked, is_asn1) {
        return None;
    }
    let rule = if is_asn1 { Rule::asn_file } else { Rule::file };
    let whole = Grammar::parse(rule, &blanked).ok()?.next()?;
    let builder = Builder {
        text,
        precedence: precedence(),
    };
    Some(builder.build(whole))
}

/// The text with spaces for its comments, and `_` for what stands in its strings.
fn blank(text: &str, dialect: Dialect) -> Option<String> {
    let mut blanked = String::with_capacity(text.len());
    while let Some(first) = text[blanked.len()..].chars().next() {
        let rest = &text[blanked.len()..];
        if rest.starts_with("--") || rest.starts_with("/*") {
            blanked += &" ".repeat(comment_length(rest, dialect)?);
        } else if matches!(first, '\'' | '"') {
            let inside = "_".repeat(string_length(rest.as_bytes())? - 2);
            blanked += &format!("{first}{inside}{first}");
        } else if first.is_whitespace() || matches!(first, '\u{feff}' | '\u{200b}') {
            blanked.extend(std::iter::repeat_n(' ', first.len_utf8()));
        } else {
            blanked.push(first);
        }
    }
    Some(blanked)
}

fn comment_length(rest: &str, dialect: Dialect) -> Option<usize> {
    if let Some(inside) = rest.strip_prefix("/*") {
        return inside.find("*/").map(|end| end + 4);
    }
    if dialect != Dialect::Asn1 {
        return Some(rest.find('\n').unwrap_or(rest.len()));
    }
    let body = rest.trim_start_matches('-');
    let mut pairs = body.as_bytes().windows(2);
    let stop = pairs.position(|pair| pair[0] == b'\n' || pair == b"--");
    let after = body[stop.unwrap_or(body.len())..].trim_start_matches('-');
    Some(rest.len() - after.len())
}

fn string_length(bytes: &[u8]) -> Option<usize> {
    let quote = bytes[0];
    let ends_string = |after: &[u8]| {
        let next = after.iter().find(|byte| **byte != b' ');
        next.is_none_or(|next| b";),/\n:".contains(next))
    };
    let mut at = 1;
    loop {
        match bytes.get(at..)? {
            [] => return None,
            [first, second, ..] if *first == quote && *second == quote => at += 2,
            [first, ..] if *first == quote => return Some(at + 1),
            [b'\\', next, after @ ..] if *next == quote && !ends_string(after) => at += 2,
            _ => at += 1,
        }
    }
}

struct Tree {
    rule: Rule,
    text: String,
    child_trees: Vec<Tree>,
}

fn leaf(rule: Rule, text: String) -> Tree {
    let child_trees = Vec::new();
    Tree {
        rule,
        text,
        child_trees,
    }
}

fn node(rule: Rule, child_trees: Vec<Tree>) -> Tree {
    let text = String::new();
    Tree {
        rule,
        text,
        child_trees,
    }
}

fn precedence() -> PrattParser<Rule> {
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
}

struct Builder<'a> {
    text: &'a str,
    precedence: PrattParser<Rule>,
}

impl Builder<'_> {
    fn build(&self, pair: Pair<'_, Rule>) -> Tree {
        use Rule::*;
        let rule = pair.as_rule();
        let from = pair.as_span().start();
        let text = &self.text[from..from + pair.as_str().trim_end().len()];
        match rule {
            name | number | string | bits | sort | closing | call_name | asn_two_words
            | asn_limit => leaf(rule, text.to_owned()),
            asn_name => leaf(name, text.replace('-', "_")),
            expression | bare | place => node(expression, vec![self.expression(pair)]),
            asn_value => asn1_value(self.child_trees(pair)),
            loop_task => node(task, self.child_trees(pair)),
            asn_braces => node(braces, self.child_trees(pair)),
            asn_named => node(named, self.child_trees(pair)),
            _ => node(rule, self.child_trees(pair)),
        }
    }

    fn child_trees(&self, pair: Pair<'_, Rule>) -> Vec<Tree> {
        use Rule::*;
        let unwrapped = pair.into_inner().filter_map(|inner| match inner.as_rule() {
            definition | action | trigger => inner.into_inner().next(),
            _ => Some(inner),
        });
        let dropped = [
            SEMICOLON,
            COMMA,
            OPEN,
            CLOSE,
            OPEN_BRACE,
            CLOSE_BRACE,
            OPEN_RECORD,
            CLOSE_RECORD,
            EOI,
            asn_skipped,
        ];
        let kept = unwrapped.filter(|inner| !dropped.contains(&inner.as_rule()));
        kept.map(|inner| self.build(inner)).collect()
    }

    fn expression(&self, pair: Pair<'_, Rule>) -> Tree {
        let parts = pair.into_inner().filter_map(|part| match part.as_rule() {
            Rule::operator => part.into_inner().next(),
            _ => Some(part),
        });
        let prefixed = |prefix: Pair<'_, Rule>, operand: Tree| {
            let mut tree = self.build(prefix);
            tree.child_trees.retain(|kid| kid.rule == Rule::name);
            tree.child_trees.push(operand);
            tree
        };
        let postfixed = |operand: Tree, postfix: Pair<'_, Rule>| {
            let mut tree = self.build(postfix);
            tree.child_trees.retain(|kid| kid.rule != Rule::DOT);
            tree.child_trees.insert(0, operand);
            tree
        };
        self.precedence
            .map_primary(|primary| self.primary(primary))
            .map_prefix(prefixed)
            .map_postfix(postfixed)
            .map_infix(|left, operator, right| node(operator.as_rule(), vec![left, right]))
            .parse(parts)
    }

    fn primary(&self, pair: Pair<'_, Rule>) -> Tree {
        let mut tree = self.build(pair);
        match tree.child_trees.pop() {
            Some(mut inner) if inner.rule == Rule::expression => {
                inner.child_trees.pop().unwrap_or(inner)
            }
            Some(inner) => inner,
            None => tree,
        }
    }
}

fn asn1_value(mut child_trees: Vec<Tree>) -> Tree {
    let value = match child_trees.first().map(|first| first.rule) {
        Some(Rule::MINUS) => node(Rule::negation, child_trees.split_off(1)),
        Some(_) if child_trees.len() > 1 => {
            let chosen = child_trees
                .pop()
                .and_then(|mut chosen| chosen.child_trees.pop());
            child_trees.truncate(1);
            child_trees.extend(chosen);
            node(Rule::picker, child_trees)
        }
        _ => return node(Rule::expression, child_trees),
    };
    node(Rule::expression, vec![value])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(files: &[(&str, &str)]) -> u64 {
        let sources = files.iter().map(|(name, text)| Source::new(*name, text));
        fingerprint(&Sources(sources.collect()), &Options::default())
    }

    const SHEET: &str = "signal Go(Count); process P; dcl N Count := limit; start; \
        task N := -(N + 1) * 2; nextstate S; state S; input Go(N); call writeln('it''s'); stop; \
        endprocess;";
    const MODULE: &str = "M DEFINITIONS ::= BEGIN Count ::= INTEGER (-9..limit) -- a -- \
        limit INTEGER ::= 9 Way ::= CHOICE { up-hill NULL } way Way ::= up-hill : NULL END";

    #[test]
    fn it_is_the_number_that_the_release_gave() {
        assert_eq!(of(&[("p.sdl", SHEET), ("m.asn", MODULE)]), 1145297742397062);
    }

    #[test]
    fn text_that_the_release_refused_still_tells_models_apart() {
        let first = of(&[("p.sdl", "new syntax 1; /* one */")]);
        assert_eq!(first, of(&[("p.sdl", "NEW  syntax 1;")]));
        assert_ne!(first, of(&[("p.sdl", "new syntax 2;")]));
    }
}
