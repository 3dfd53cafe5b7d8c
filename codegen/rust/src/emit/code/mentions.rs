//! What each step does with variables.

use super::Function;
use super::outline::{Kind, Step};
use sdlgen_front::ids::HashMap;
use sdlgen_front::model::{Action, Expr, Mode, NodeId, Op, VariableId};
use std::collections::BTreeMap;

/// How one step uses one variable.
#[derive(Clone, Copy, Default)]
pub(super) struct Mention {
    pub at: usize,
    pub reads: usize,
    /// It gives the whole a new value.
    pub assigns: bool,
    pub assigns_part: bool,
    /// It lends the variable to a call that may change it.
    pub lends: bool,
}

impl Mention {
    pub fn needs_value(self) -> bool {
        self.reads > 0 || self.assigns_part
    }
}

/// All lists are in the order of the steps.
#[derive(Default)]
pub(super) struct Mentions {
    pub of_locals: BTreeMap<VariableId, Vec<Mention>>,
    /// The steps that change each variable by name.
    pub changes: HashMap<VariableId, Vec<usize>>,
    /// The steps that call a method which may change the machine.
    pub calls: Vec<usize>,
}

struct Noter<'n, 'e, 'm> {
    function: &'n Function<'e, 'm>,
    found: &'n mut Mentions,
    at: usize,
}

impl Mentions {
    pub fn note(&mut self, function: &Function<'_, '_>, step: &Step) {
        let mut noter = Noter {
            function,
            found: self,
            at: step.at,
        };
        if let Some(node) = step.node() {
            return noter.node(node);
        }
        match &step.kind {
            Kind::For(_, counted, _) => {
                noter.read(&function.model[counted.first].args[1]);
                noter.read(&function.model[counted.head].args[0].args[1]);
            }
            Kind::Bind(variables) => {
                variables
                    .iter()
                    .for_each(|own| noter.change(*own, |mention| mention.assigns = true));
            }
            Kind::GoOn(node) => {
                function
                    .passed_to(*node)
                    .for_each(|own| noter.read_variable(own));
                let segment = function.scope.segments.get(node);
                if segment.is_some_and(|segment| segment.callee.needs.writes) {
                    self.calls.push(step.at);
                }
            }
            _ => {}
        }
    }
}

impl Noter<'_, '_, '_> {
    fn mention(&mut self, variable: VariableId) -> Option<&mut Mention> {
        if self.function.is_field(variable) {
            return None;
        }
        let at = self.at;
        let all = self.found.of_locals.entry(variable).or_default();
        let mention = all.pop_if(|last| last.at == at).unwrap_or_default();
        Some(all.push_mut(Mention { at, ..mention }))
    }

    fn read_variable(&mut self, variable: VariableId) {
        if let Some(mention) = self.mention(variable) {
            mention.reads += 1;
        }
    }

    fn change(&mut self, variable: VariableId, how: fn(&mut Mention)) {
        self.found
            .changes
            .entry(variable)
            .or_default()
            .push(self.at);
        if let Some(mention) = self.mention(variable) {
            how(mention);
        }
    }

    fn node(&mut self, id: NodeId) {
        let function = self.function;
        let node = &function.model[id];
        match (&node.action, &node.args[..]) {
            (Action::Assign, [place, value]) => {
                self.read(value);
                self.assign(place);
            }
            (_, args) => args.iter().for_each(|arg| self.read(arg)),
        }
        let carried = function.scope.storage.packed.get(&id);
        carried
            .into_iter()
            .flatten()
            .for_each(|own| self.read_variable(*own));
    }

    fn assign(&mut self, place: &Expr) {
        let Some(root) = place.root() else { return };
        if place.args.is_empty() {
            return self.change(root, |mention| mention.assigns = true);
        }
        self.change(root, |mention| mention.assigns_part = true);
        let parts = [place].into_iter().chain(place.wholes());
        parts
            .filter_map(|part| part.args.get(1))
            .for_each(|index| self.read(index));
    }

    fn read(&mut self, expr: &Expr) {
        expr.visit(&mut |part| match part.op {
            Op::Variable(variable) => self.read_variable(variable),
            Op::Call(_) | Op::External(_) => self.call(part),
            _ => {}
        });
    }

    fn call(&mut self, call: &Expr) {
        let function = self.function;
        for (arg, mode) in call.args.iter().zip(function.model.modes(call)) {
            if let Some(root) = arg.root().filter(|_| mode != Mode::In) {
                self.change(root, |mention| mention.lends = true);
            }
        }
        let Op::Call(id) = call.op else { return };
        let needs = &function.emitter.procedures[&id].needs;
        if needs.writes {
            self.found.calls.push(self.at);
        }
        for variable in &function.model[id].captures {
            self.read_variable(*variable);
            if needs.assigns.contains(variable) {
                self.change(*variable, |mention| mention.lends = true);
            }
        }
    }
}
