//! Packages, systems, blocks and processes: the tree of agents.

use super::Checker;
use super::scope::{Entity, ScopeId, Space};
use crate::limits;
use crate::load::Parsed;
use crate::model::*;
use crate::syntax::{Rule, Tree};
use std::collections::{HashMap, HashSet};

/// The scope around all that the model declares. Outside it lie ASN.1's names, then the built-ins.
pub(super) const ROOT: ScopeId = 2;

#[derive(Default)]
pub(super) struct Structure<'a> {
    /// The first is the model itself.
    pub agents: Vec<Agent<'a>>,
    packages: HashMap<String, ScopeId>,
    /// Definitions at the top of a file, which a `referenced` one stands for.
    remote: HashMap<(Rule, String), &'a Tree>,
    referenced: HashSet<(Rule, String)>,
}

#[derive(Default)]
pub(super) struct Agent<'a> {
    pub name: String,
    pub parent: Option<usize>,
    pub children: Vec<usize>,
    pub scope: ScopeId,
    pub definitions: Vec<&'a Tree>,
    pub process: Option<(ProcessId, &'a Tree)>,
}

impl<'a> Checker<'a> {
    pub(super) fn declare_structure(&mut self, files: &'a [Parsed]) {
        let tops: Vec<&'a Tree> =
            files.iter().filter(|file| file.tree.rule == Rule::file).map(|file| &file.tree).collect();

        self.model.system = Named::new("System", Default::default());
        for top in &tops {
            top.visit(&mut |tree| {
                self.check_closing(tree);
                if tree.has(Rule::REFERENCED) {
                    self.structure.referenced.insert((tree.rule, tree.key()));
                }
            });
            let whole = top.kids.iter().filter(|tree| {
                matches!(tree.rule, Rule::block | Rule::process | Rule::procedure)
                    && !tree.has(Rule::REFERENCED)
            });
            for tree in whole {
                let first = self.structure.remote.insert((tree.rule, tree.key()), tree);
                if let Some(first) = first.filter(|_| tree.rule != Rule::procedure) {
                    self.error(tree.name().span, format!("`{}` is declared twice", tree.name().text))
                        .related(first.name().span, "first here");
                }
            }
        }
        let first = self.declarations.len();
        let packages: Vec<_> = tops
            .iter()
            .flat_map(|top| top.all(Rule::package))
            .map(|package| (package, self.new_scope(Some(ROOT))))
            .collect();
        for (package, scope) in &packages {
            if self.structure.packages.insert(package.key(), *scope).is_some() {
                self.error(
                    package.name().span,
                    format!("package `{}` is declared twice", package.name().text),
                );
            }
        }
        self.structure.agents.push(Agent { scope: ROOT, ..Agent::default() });
        for (package, scope) in packages {
            self.within(scope, |checker| checker.declare_members(package, "a package"));
        }
        tops.iter().for_each(|top| self.declare_members(top, "a file"));
        for (position, system) in tops
            .iter()
            .flat_map(|top| top.all(Rule::system))
            .filter(|system| !system.has(Rule::agent_type))
            .enumerate()
        {
            self.model.system = self.named(system.name(), system);
            if position > 0 {
                self.error(system.name().span, "a model has one system, and this is a second");
            }
        }
        let lone = tops.iter().flat_map(|top| &top.kids).filter(|tree| !self.is_remote(tree)).collect();
        self.add_agents(0, lone, &mut Vec::new());
        self.resolve_from(first);
    }

    pub(super) fn is_remote(&self, tree: &Tree) -> bool {
        let key = (tree.rule, tree.key());
        self.structure.referenced.contains(&key)
            && self.structure.remote.get(&key).is_some_and(|remote| std::ptr::eq(*remote, tree))
    }

    /// The definition itself, or the one that it refers to.
    pub(super) fn definition_of(&mut self, tree: &'a Tree) -> Option<&'a Tree> {
        let found = if tree.has(Rule::REFERENCED) {
            self.structure.remote.get(&(tree.rule, tree.key())).copied()
        } else {
            Some(tree)
        };
        if found.is_none() && !tree.has(Rule::EXPORTED) {
            self.error(
                tree.name().span,
                format!("`{}` is referenced, but no file of the model defines it", tree.name().text),
            );
        }
        found
    }

    fn check_closing(&mut self, tree: &Tree) {
        if let (Some(closing), Some(name)) = (tree.get(Rule::closing), tree.get(Rule::name))
            && closing.text.to_lowercase() != name.key()
            && tree.rule != Rule::state
        {
            self.warn(closing.span, format!("this closes `{}`, not `{}`", name.text, closing.text));
        }
    }

    /// Declares what a definition holds, and refuses what it cannot hold.
    pub(super) fn declare_members(&mut self, tree: &'a Tree, container: &str) {
        use Rule::*;
        self.declare_definitions(&tree.kids);
        let holds_agents = matches!(tree.rule, file | system | block);
        for member in &tree.kids {
            let fits = match member.rule {
                package | system => tree.rule == file || member.has(agent_type) && tree.rule == package,
                block | process => holds_agents || tree.rule == package && member.has(agent_type),
                channel | connect => holds_agents,
                gate => matches!(tree.rule, block | process),
                variables | start | state | composite | connection => {
                    matches!(tree.rule, process | procedure | composite)
                }
                timers => {
                    matches!(tree.rule, process | composite)
                        && matches!(self.scopes[self.scope].owner, Some(Owner::Process(_)))
                }
                signal_set => tree.rule == process,
                parameters => matches!(tree.rule, process | procedure),
                returns => tree.rule == procedure,
                points => tree.rule == composite,
                _ => true,
            };
            let keyword = member.kids.first().unwrap_or(member).span;
            if !fits {
                self.error(
                    keyword,
                    format!(
                        "`{}` cannot stand directly in {container}",
                        self.model.sources.text(keyword).to_lowercase()
                    ),
                );
            } else if member.rule == use_clause {
                self.use_package(member);
            } else if member.rule == timers {
                member.all(signal).for_each(|timer| self.declare_timer(timer));
            } else if member.has(agent_type) && !self.is_remote(member) {
                let body = self.definition_of(member);
                self.declare(Space::Type, self.named(member.name(), member), body, Entity::Template);
            }
        }
    }

    fn use_package(&mut self, clause: &Tree) {
        match self.structure.packages.get(&clause.key()) {
            Some(package) => self.scopes[self.scope].packages.push(*package),
            // With ASN.1 the name after `use` is free.
            None if self.files.values().any(|file| file.tree.rule == Rule::asn_file) => {}
            None => self.report_unknown(
                "package",
                clause.name(),
                &[],
                self.structure.packages.keys().cloned().collect(),
            ),
        }
    }

    fn add_agents(&mut self, parent: usize, definitions: Vec<&'a Tree>, open: &mut Vec<&'a Tree>) {
        let mut names = HashMap::new();
        for tree in definitions.iter().filter(|tree| {
            matches!(tree.rule, Rule::system | Rule::block | Rule::process) && !tree.has(Rule::agent_type)
        }) {
            match names.insert((tree.rule, tree.key()), tree.name().span) {
                Some(first) => {
                    _ = self
                        .error(tree.name().span, format!("`{}` is declared twice", tree.name().text))
                        .related(first, "first here")
                }
                None => _ = self.add_agent(parent, tree, open),
            }
        }
        self.structure.agents[parent].definitions = definitions;
    }

    fn add_agent(&mut self, parent: usize, reference: &'a Tree, open: &mut Vec<&'a Tree>) -> Option<()> {
        let heading = self.definition_of(reference)?;
        let (body, outer) = match heading.get(Rule::typed).map(Tree::name) {
            None => (heading, self.scope),
            Some(name) => {
                let found = self
                    .find(Space::Type, &name.text)
                    .filter(|id| self.declarations[*id].tree.is_none_or(|tree| tree.rule == heading.rule));
                let Some(id) = found else {
                    self.report_unknown(
                        &format!("{:?} type", heading.rule),
                        name,
                        &[Space::Type],
                        Vec::new(),
                    );
                    return None;
                };
                self.declarations[id].is_used = true;
                // A type in a file of its own sees what the system around its instance declares.
                (
                    self.declarations[id].tree?,
                    Some(self.declarations[id].scope).filter(|scope| *scope != ROOT).unwrap_or(self.scope),
                )
            }
        };
        if open.iter().any(|outer| std::ptr::eq(*outer, body))
            || open.len() > limits::NESTING
            || body.has(Rule::typed)
        {
            self.error(
                reference.name().span,
                format!(
                    "`{}` contains itself, or is past the nesting limit of {}",
                    reference.name().text,
                    limits::NESTING
                ),
            );
            return None;
        }
        // The weight keeps processes within the 16 bits that a PId has for them.
        self.may_expand(100, reference.name().span).then_some(())?;
        let (scope, agent) = (self.new_scope(Some(outer)), self.structure.agents.len());
        self.structure.agents[parent].children.push(agent);
        self.structure.agents.push(Agent {
            name: heading.key(),
            parent: Some(parent),
            scope,
            ..Agent::default()
        });
        if body.rule == Rule::process {
            let mut process = self.process_heading(heading, reference);
            process.name.doc =
                if process.name.doc.is_empty() { self.comment(body) } else { process.name.doc };
            process.blocks = self.structure.block_names(parent, open);
            self.structure.agents[agent].definitions = body.kids.iter().collect();
            self.structure.agents[agent].process = Some((self.add_process(process, scope), body));
            return Some(());
        }
        open.push(body);
        self.within(scope, |checker| {
            checker.declare_members(body, if body.rule == Rule::block { "a block" } else { "a system" });
            checker.add_agents(agent, body.kids.iter().collect(), open);
        });
        open.pop();
        Some(())
    }

    fn process_heading(&mut self, heading: &Tree, reference: &Tree) -> Process {
        let numbers = heading.get(Rule::instances).or(reference.get(Rule::instances));
        let mut number = |position: usize| {
            let value = numbers?.kids.get(position)?.value()?;
            self.constant(value, SortId::NATURAL).map(|number| number.int() as usize)
        };
        let (initial, maximum) = (number(0).unwrap_or(1), number(1));
        if let Some(numbers) = numbers.filter(|_| maximum.is_some_and(|maximum| maximum < initial.max(1))) {
            self.error(
                numbers.span,
                "the maximum number of instances must be at least 1, and at least the initial number",
            );
        }
        // 0 stands for no maximum, until it is known whether anything creates the process.
        Process {
            name: self.named(heading.name(), heading),
            initial,
            maximum: maximum.unwrap_or(0),
            ..Process::default()
        }
    }

    pub(super) fn add_process(&mut self, process: Process, scope: ScopeId) -> ProcessId {
        let (id, span) = (ProcessId(self.model.processes.len()), process.name.span);
        self.model.processes.push(process);
        (self.scopes[scope].process, self.scopes[scope].owner) = (Some(id), Some(Owner::Process(id)));
        self.model[id].state = self.state_variable(Named::new("state", span), Owner::Process(id));
        id
    }

    /// The process of this name that is nearest to the one being checked.
    pub(super) fn find_process(&self, name: &str) -> Option<ProcessId> {
        let own = self.body.process.map_or(&[][..], |process| &self.model[process].blocks);
        let shared_blocks = |process: &ProcessId| {
            own.iter().zip(&self.model[*process].blocks).take_while(|(a, b)| a == b).count()
        };
        self.model
            .process_ids()
            .filter(|process| self.model[*process].name.is(name))
            .min_by_key(|process| std::cmp::Reverse(shared_blocks(process)))
    }
}

impl Structure<'_> {
    fn block_names(&self, parent: usize, open: &[&Tree]) -> Vec<String> {
        let outward =
            std::iter::successors(Some(parent), |agent| self.agents[*agent].parent).zip(open.iter().rev());
        let written = |(agent, body): (usize, &&Tree)| {
            if body.key() == self.agents[agent].name {
                body.name().text.to_string()
            } else {
                self.agents[agent].name.clone()
            }
        };
        let mut names: Vec<_> = outward.filter(|(_, body)| body.rule == Rule::block).map(written).collect();
        names.reverse();
        names
    }
}
