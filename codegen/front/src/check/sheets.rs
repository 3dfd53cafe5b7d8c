//! Records processes and procedures as they were written, for drawing.

use super::Checker;
use super::body::{answer_heading, heading};
use crate::load::Parsed;
use crate::model::{Flow, Shape, Sheet, Symbol};
use crate::source::Span;
use crate::syntax::{Rule, Tree, unquote};

impl Checker<'_> {
    pub(super) fn record_sheets(&mut self, files: &[Parsed]) {
        if self.model.options.with_sheets {
            files
                .iter()
                .filter(|file| file.tree.rule == Rule::file)
                .for_each(|file| self.record(&file.tree, None));
        }
    }

    fn record(&mut self, tree: &Tree, mut parent: Option<usize>) {
        let kind = match tree.rule {
            _ if tree.has(Rule::REFERENCED) || tree.has(Rule::EXTERNAL) || tree.has(Rule::typed) => return,
            Rule::process if tree.has(Rule::agent_type) => "process type",
            Rule::process => "process",
            Rule::procedure => "procedure",
            Rule::composite => "state",
            Rule::file | Rule::package | Rule::system | Rule::block => "",
            _ => return,
        };
        if !kind.is_empty() {
            use Rule::*;
            let is_declaration = |kid: &&Tree| {
                matches!(
                    kid.rule,
                    parameter
                        | parameters
                        | returns
                        | variables
                        | timers
                        | synonyms
                        | newtype
                        | syntype
                        | signals
                        | points
                        | gate
                ) || kid.has(EXTERNAL)
            };
            let declarations = tree
                .kids
                .iter()
                .filter(is_declaration)
                .map(|declaration| self.written(declaration.span))
                .collect();
            let flows = tree.kids.iter().filter_map(|kid| self.flow(kid, tree.rule == procedure)).collect();
            self.model.sheets.push(Sheet {
                kind,
                name: self.named(tree.name(), tree),
                parent,
                span: tree.span,
                declarations,
                flows,
            });
            parent = Some(self.model.sheets.len() - 1);
        }
        tree.kids.iter().for_each(|kid| self.record(kid, parent));
    }

    /// Source text on one line, without comments.
    fn written(&self, span: Span) -> String {
        let range = span.start as usize..span.end as usize;
        let (blanked, text) = (&self.files[&span.file].scanned.blanked[range], self.model.sources.text(span));
        let kept: String = text
            .char_indices()
            .map(|(at, character)| if blanked.as_bytes()[at] == b' ' { ' ' } else { character })
            .collect();
        kept.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    /// The text of these parts, without a closing remark.
    fn text_of(&self, parts: &[Tree]) -> String {
        let parts: Vec<_> =
            parts.iter().filter(|part| !matches!(part.rule, Rule::remark | Rule::guard)).collect();
        let (Some(first), Some(last)) = (parts.first(), parts.last()) else { return String::new() };
        let text = self.written(first.span.to(last.span));
        match (first.kids.first().filter(|_| first.rule == Rule::expression).unwrap_or(first), parts.len()) {
            (string, 1) if string.rule == Rule::string => unquote(&self.written(string.span)),
            // The tree holds no brackets, so those at the ends of a list come back here.
            _ if text.matches('(').count() > text.matches(')').count() => text + ")",
            _ if text.matches('(').count() < text.matches(')').count() => format!("({text}"),
            _ => text,
        }
    }

    fn symbol(&self, shape: Shape, text: String, tree: &Tree) -> Symbol {
        Symbol {
            shape,
            text,
            comment: self.comment(tree),
            span: tree.span,
            target: tree.key(),
            branches: Vec::new(),
        }
    }

    fn flow(&self, tree: &Tree, in_procedure: bool) -> Option<Flow> {
        if !matches!(
            tree.rule,
            Rule::start
                | Rule::state
                | Rule::connection
                | Rule::input
                | Rule::save
                | Rule::continuous
                | Rule::exit_connect
        ) {
            return None;
        }
        let opening = heading(tree);
        let text = self.text_of(
            opening
                .kids
                .get(1 + usize::from(tree.rule == Rule::input && tree.has(Rule::PRIORITY))..)
                .unwrap_or_default(),
        );
        let shape = match tree.rule {
            Rule::start if in_procedure => Some(Shape::ProcedureStart),
            Rule::start => Some(Shape::Start),
            Rule::state => Some(Shape::State),
            Rule::input if tree.has(Rule::PRIORITY) => Some(Shape::PriorityInput),
            Rule::input => Some(Shape::Input),
            Rule::save => Some(Shape::Save),
            Rule::exit_connect => Some(Shape::Answer),
            _ => None,
        };
        let mut flow: Flow =
            shape.map(|shape| self.symbol(shape, text.clone(), &opening)).into_iter().collect();
        if tree.rule == Rule::state {
            flow[0].branches = tree.kids.iter().filter_map(|trigger| self.flow(trigger, false)).collect();
        }
        for guard in tree.all(Rule::guard) {
            let priority = tree
                .get(Rule::number)
                .map(|number| format!("; priority {}", number.text))
                .unwrap_or_default();
            flow.push(self.symbol(
                Shape::Condition,
                self.text_of(&guard.kids[1..]) + &priority,
                if flow.is_empty() { &opening } else { guard },
            ));
        }
        tree.get(Rule::transition).inspect(|transition| self.add_actions(&transition.kids, &mut flow));
        Some(flow).filter(|flow| !flow.is_empty())
    }

    fn add_actions(&self, actions: &[Tree], flow: &mut Flow) {
        for tree in actions {
            let rest = || self.text_of(tree.kids.get(1..).unwrap_or_default());
            let (shape, text) = match tree.rule {
                Rule::task if tree.has(Rule::for_loop) => {
                    self.add_actions(&tree.kids, flow);
                    continue;
                }
                Rule::task => (
                    Shape::Task,
                    tree.kids
                        .iter()
                        .filter(|step| !matches!(step.rule, Rule::TASK | Rule::remark))
                        .map(|step| self.text_of(std::slice::from_ref(step)))
                        .collect::<Vec<_>>()
                        .join(",\n"),
                ),
                Rule::assignment | Rule::string => (Shape::Task, self.text_of(std::slice::from_ref(tree))),
                Rule::set | Rule::reset => {
                    (Shape::Task, self.written(tree.span).trim_end_matches([';', ' ']).to_owned())
                }
                Rule::for_loop => (Shape::Loop, self.text_of(&tree.kids[..4])),
                Rule::output => (Shape::Output, rest()),
                Rule::call => (Shape::Call, rest()),
                Rule::create => (Shape::Create, rest()),
                Rule::nextstate => (Shape::NextState, rest()),
                Rule::join => (Shape::Join, rest()),
                Rule::return_action => (Shape::Return, rest()),
                Rule::stop => (Shape::Stop, String::new()),
                Rule::label => (Shape::Label, tree.name().text.to_string()),
                Rule::decision => (Shape::Decision, self.text_of(&tree.kids[1..2])),
                _ => continue,
            };
            let mut symbol = self.symbol(shape, text, tree);
            tree.visit(&mut |part| {
                if symbol.target.is_empty()
                    && !matches!(shape, Shape::Loop)
                    && part.span.start < tree.get(Rule::answer).map_or(u32::MAX, |answer| answer.span.start)
                {
                    symbol.target = if part.rule == Rule::call_name
                        || part.rule == Rule::invocation && shape == Shape::Call
                    {
                        part.key()
                    } else {
                        String::new()
                    };
                }
            });
            for answer in tree.all(Rule::answer) {
                let texts: Vec<_> =
                    answer.all(Rule::condition).map(|condition| self.text_of(&condition.kids)).collect();
                let text = if answer.has(Rule::ELSE) { "else".into() } else { texts.join(", ") };
                symbol.branches.push(vec![self.symbol(
                    Shape::Answer,
                    text,
                    &Tree::leaf(Rule::answer, "", answer_heading(answer)),
                )]);
            }
            symbol.branches.extend(tree.get(Rule::loop_body).map(|_| Vec::new()));
            let bodies = tree
                .all(Rule::answer)
                .filter_map(|answer| answer.get(Rule::transition))
                .chain(tree.get(Rule::loop_body));
            symbol
                .branches
                .iter_mut()
                .zip(bodies)
                .for_each(|(branch, body)| self.add_actions(&body.kids, branch));
            flow.push(symbol);
        }
    }
}
