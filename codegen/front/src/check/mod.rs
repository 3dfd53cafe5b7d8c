//! Syntax trees to model: resolves names, types values and lowers transitions to graphs.
//!
//! Definitions are resolved when first needed. An error leaves `SortId::UNKNOWN`, which fits
//! everything, so that one mistake gives one message.

mod body;
mod comments;
pub(crate) mod data;
mod expr;
mod routes;
pub(crate) mod scope;
mod sheets;
mod structure;

use crate::ids::{HashMap, HashSet};
use crate::load::Parsed;
use crate::model::*;
use crate::source::{Sources, Span};
use crate::syntax::{Rule, Tree};
use crate::{Diagnostic, Options, Report, limits, passes};
use scope::{Declaration, Scope, ScopeId};

#[derive(Default)]
pub(crate) struct Checker<'a> {
    pub model: Model,
    pub diagnostics: Vec<Diagnostic>,
    files: HashMap<u32, &'a Parsed>,
    scopes: Vec<Scope>,
    declarations: Vec<Declaration<'a>>,
    /// Where names are looked up now.
    scope: ScopeId,
    /// How many definitions are being resolved, each for the one before.
    resolving: usize,
    data: data::Tables,
    structure: structure::Structure<'a>,
    calls: body::Calls,
    pub body: body::Body,
    sites: Vec<routes::Site<'a>>,
    /// Variables declared without a value.
    pub unset: HashSet<VariableId>,
    /// The steps of loops that are short enough not to be counted.
    pub short_loops: HashSet<NodeId>,
    /// Whether `Worker(2)` is a `PId`, as it is in a scenario.
    pub names_instances: bool,
    /// Rules and instances made so far. Nodes and sorts count too.
    expansion: usize,
}

pub(crate) fn check(files: &[Parsed], sources: Sources, options: &Options) -> Result<Model, Report> {
    let model = Model {
        sources,
        options: options.clone(),
        fingerprint: fingerprint(files, options),
        ..Model::default()
    };
    let mut checker = Checker {
        model,
        files: files.iter().map(|file| (file.scanned.file, file)).collect(),
        ..Checker::default()
    };
    checker.run(files);
    let has_errors = checker.has_errors();
    let Checker { mut model, diagnostics, .. } = checker;
    let report = Report::new(std::mem::take(&mut model.sources), diagnostics);
    if has_errors {
        Err(report)
    } else {
        Ok(Model { sources: report.sources, warnings: report.diagnostics, ..model })
    }
}

/// FNV-1a over the syntax trees, without remarks and letter case.
fn fingerprint(files: &[Parsed], options: &Options) -> u64 {
    fn add(hash: &mut u64, bytes: impl IntoIterator<Item = u8>) {
        bytes.into_iter().for_each(|byte| *hash = (*hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
    }
    fn tree(hash: &mut u64, node: &Tree, names: &mut HashMap<Rule, String>) {
        add(hash, names.entry(node.rule).or_insert_with(|| format!("{:?}(", node.rule)).bytes());
        add(
            hash,
            node.text
                .bytes()
                .map(|byte| if node.rule == Rule::string { byte } else { byte.to_ascii_lowercase() }),
        );
        node.kids
            .iter()
            .filter(|kid| !matches!(kid.rule, Rule::remark | Rule::closing))
            .for_each(|kid| tree(hash, kid, names));
        add(hash, *b")");
    }
    let (mut hash, mut names) = (0xcbf2_9ce4_8422_2325, HashMap::default());
    files.iter().for_each(|file| tree(&mut hash, &file.tree, &mut names));
    add(
        &mut hash,
        format!("{} {} {}", options.string_capacity, options.queue_capacity, options.max_instances).bytes(),
    );
    // 53 bits pass unharmed through any JSON reader.
    hash >> 11
}

impl<'a> Checker<'a> {
    fn run(&mut self, files: &'a [Parsed]) {
        self.check_options();
        self.declare_builtins();
        self.declare_asn1(files);
        self.declare_structure(files);
        self.lower_all();
        self.route();
        self.warn_of_unused();
        if !self.has_errors() {
            passes::run(self);
            self.record_sheets(files);
        }
    }

    fn check_options(&mut self) {
        let options = self.model.options.clone();
        let most = limits::MACHINE_BYTES as usize;
        for (name, value, most) in [
            ("string capacity", options.string_capacity, most / 8),
            ("queue capacity", options.queue_capacity, most),
            ("default maximum of instances", options.max_instances, most),
            ("recursion depth", options.recursion_depth as usize, limits::RECURSION as usize),
        ] {
            if !(1..=most).contains(&value) {
                self.error(
                    Span::default(),
                    format!("the {name} is set to {value}, outside its limits of 1 to {most}"),
                );
                self.model.options = Options::default();
            }
        }
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(|diagnostic| !diagnostic.is_warning)
    }

    pub fn error(&mut self, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        self.diagnostics.push_mut(Diagnostic::error(span, message))
    }

    pub fn warn(&mut self, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        self.diagnostics.push_mut(Diagnostic::warning(span, message))
    }

    /// Reports an error, and gives the expression that stands in for the faulty one.
    pub fn refuse(&mut self, span: Span, message: impl Into<String>) -> Expr {
        self.error(span, message);
        unknown(span)
    }

    /// Counts `amount` toward the limit on expansion, and tells whether there is still room.
    pub fn may_expand(&mut self, amount: usize, span: Span) -> bool {
        if self.expansion == usize::MAX {
            return false;
        }
        self.expansion += amount;
        if self.expansion + self.model.nodes.len() + self.model.sorts.len() > limits::EXPANSION {
            self.expansion = usize::MAX;
            self.error(
                span,
                format!("the model expands past the limit of {} actions, rules and sorts", limits::EXPANSION),
            );
        }
        self.expansion != usize::MAX
    }
}

pub(crate) fn unknown(span: Span) -> Expr {
    Expr::new(Op::Subject, Vec::new(), SortId::UNKNOWN, span)
}

pub(crate) fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
