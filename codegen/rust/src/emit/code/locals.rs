//! The variables of one function: their names, and how each is declared.

use super::flow::Flow;
use super::lives::Lives;
use super::mentions::Mentions;
use super::outline::{Kind, Step};
use super::points::{ENTRY, Points};
use super::procedures::is_large;
use super::syntax::Form;
use super::walks::Walk;
use super::{Code, Function, Statement, structure};
use crate::emit::machine::is_long_string;
use crate::emit::names::{Case, cased, ident};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use sdlgen_front::ids::HashMap;
use sdlgen_front::model::{self, NodeId, Owner, Role, SortId, VariableId};

/// What stands for one life of a variable.
#[derive(Clone)]
pub(super) struct Local {
    pub code: Code,
    pub name: Option<Ident>,
    /// The variables that it borrows from.
    pub lenders: Vec<VariableId>,
    /// Whether its name was made for this life, and not for another.
    pub has_own_name: bool,
}

/// All that is known of the body that is being written.
#[derive(Default)]
pub(super) struct Body {
    pub points: Points,
    pub mentions: Mentions,
    pub lives: Lives,
    /// By the number of each life.
    pub locals: HashMap<usize, Local>,
    /// The lives that are declared at each step.
    pub declared: HashMap<usize, Vec<usize>>,
    /// The walk that the next step is, and those around the current one with their items.
    pub planned_walk: Option<Walk>,
    pub walks: Vec<(Walk, Code)>,
    /// The last step that needs each name. After it, another `let` may take the name.
    names: HashMap<String, usize>,
    /// The step that is being written.
    pub at: usize,
}

/// How a function, an arm or a loop is given a value.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::emit) enum Given {
    Value,
    Shared,
    Mutable,
}

impl Local {
    pub fn named(name: Ident, is_reference: bool) -> Self {
        let code = match is_reference {
            true => Code::reference(quote!(#name)),
            false => Code::simple(Form::Local(name.clone())),
        };
        Self {
            code,
            name: Some(name),
            lenders: Vec::new(),
            has_own_name: true,
        }
    }

    /// Code that stands where the life is read.
    pub fn unnamed(code: Code, lenders: Vec<VariableId>) -> Self {
        Self {
            code,
            name: None,
            lenders,
            has_own_name: false,
        }
    }
}

impl Function<'_, '_> {
    /// Begins a body with the nodes under some roots.
    pub fn plan(&mut self, flow: &Flow, roots: &[usize]) -> Vec<Step> {
        let steps = structure::outline(self.model, flow, &self.scope.storage, roots);
        self.analysed(steps)
    }

    /// Begins a body that only goes on at a shared node.
    pub fn plan_call(&mut self, node: NodeId) -> Vec<Step> {
        self.analysed(vec![Kind::GoOn(node).into()])
    }

    fn analysed(&mut self, mut steps: Vec<Step>) -> Vec<Step> {
        let mut mentions = Mentions::default();
        let points = Points::new(&mut steps, &mut |step| {
            self.size += self.size_of_step(step);
            mentions.note(self, step);
        });
        let lives = Lives::new(&points, &mentions.of_locals, |variable| {
            self.is_lent(variable)
        });
        let mut declared = HashMap::<usize, Vec<usize>>::default();
        for (number, life) in lives.all.iter().enumerate() {
            declared.entry(life.declared_at).or_default().push(number);
        }
        self.has_idle_change |= lives.has_idle_change;
        self.body = Body {
            points,
            mentions,
            lives,
            declared,
            ..Body::default()
        };
        steps
    }

    /// Whether a caller sees what the function does to the variable.
    pub(super) fn is_lent(&self, variable: VariableId) -> bool {
        use model::Mode::{InOut, Out};
        let own = &self.model[variable];
        self.procedure.is_some_and(|procedure| {
            own.owner != Owner::Procedure(procedure)
                || matches!(own.role, Role::Parameter(InOut | Out))
        })
    }

    /// The first of these texts that hides no name which is needed from one step on, or else the
    /// last with a number. It is kept until another step.
    pub(super) fn reserve(&mut self, texts: &[&str], from: usize, until: usize) -> Ident {
        let reserved = &self.emitter.names.not_for_locals;
        let names = &mut self.body.names;
        let is_free =
            |name: &String| !reserved.has(name) && names.get(name).is_none_or(|last| *last < from);
        let plain = texts.iter().map(|text| cased(text, Case::Snake));
        let numbered = (2..).map(|number| {
            let base = cased(texts[texts.len() - 1], Case::Snake);
            // A long search would make each of many namesakes slow.
            let number = if number < 9 {
                number
            } else {
                names.len() + number
            };
            format!("{}_{number}", base.trim_end_matches('_'))
        });
        let name = plain.chain(numbered).find(is_free).unwrap_or_default();
        let identifier = ident(&name);
        names.insert(name, until);
        identifier
    }

    /// Changes the last step that needs a name.
    pub(super) fn keep_until(&mut self, name: &Ident, until: impl FnOnce(usize) -> usize) {
        if let Some(last) = self.body.names.get_mut(&name.to_string()) {
            *last = until(*last);
        }
    }

    /// A name for use within the current step.
    pub fn fresh(&mut self, text: &str) -> Ident {
        self.reserve(&[text], self.body.at, self.body.at)
    }

    /// Names a life whose name is seen from a step on.
    pub(super) fn name_life(&mut self, number: usize, from: usize, is_reference: bool) -> Ident {
        let model = self.model;
        let life = &self.body.lives.all[number];
        let own = &model[life.variable];
        let last = life.last;
        let name = match own.frame {
            None => self.reserve(&[&own.name.text], from, last),
            Some(_) => {
                let full = model.full_name(life.variable);
                let skipped = usize::from(model.results.contains(&life.variable));
                self.reserve(&[own.name.text.as_str(), &full][skipped..], from, last)
            }
        };
        self.body
            .locals
            .insert(number, Local::named(name.clone(), is_reference));
        name
    }

    /// The pattern for a value that the body is given. What else that takes is added to `opening`.
    pub fn receive(
        &mut self,
        variable: VariableId,
        given: Given,
        opening: &mut Vec<Statement>,
    ) -> TokenStream {
        let Some(&number) = self.body.lives.first.get(&variable) else {
            let name = self.reserve(&[&self.model[variable].name.text], ENTRY, ENTRY);
            let name = format_ident!("_{}", name.to_string().trim_end_matches('_'));
            return quote!(#name);
        };
        let is_changed = !self.body.lives.all[number].is_steady();
        let is_reference = given == Given::Mutable || given == Given::Shared && !is_changed;
        let name = self.name_life(number, ENTRY, is_reference);
        match given {
            Given::Value if is_changed => return quote!(mut #name),
            Given::Mutable => {
                let local = Local {
                    code: Code::exclusive(quote!(#name)),
                    ..Local::named(name.clone(), true)
                };
                self.body.locals.insert(number, local);
            }
            Given::Shared if is_changed => {
                let is_copy = self.model[self.model[variable].sort].is_copy;
                let value = Code::reference(quote!(#name)).cloned_if(!is_copy);
                opening.push(Statement::Plain(quote!(let mut #name = #value;)));
            }
            _ => {}
        }
        quote!(#name)
    }

    /// The same for a value that goes straight into the machine.
    pub fn receive_field(
        &mut self,
        variable: VariableId,
        given: Given,
        opening: &mut Vec<Statement>,
    ) -> TokenStream {
        let name = self.reserve(&[&self.model[variable].name.text], ENTRY, ENTRY);
        let value = Local::named(name.clone(), given == Given::Shared).code;
        let value = value.cloned_if(!self.model[self.model[variable].sort].is_copy);
        let field = self.assigned(variable);
        opening.push(if is_long_string(self.model, self.model[variable].sort) {
            let value = value.borrowed();
            Statement::Plain(quote!(#field.overwrite(#value);))
        } else {
            Statement::Assign(field, value)
        });
        quote!(#name)
    }

    /// The pattern for a value that a `Bind` step gives to a variable.
    pub(super) fn bind_at(
        &mut self,
        at: usize,
        variable: VariableId,
        opening: &mut Vec<Statement>,
    ) -> TokenStream {
        self.body.at = at;
        if let Some(number) = self.life_declared_here(variable) {
            let life = &self.body.lives.all[number];
            if life.uses.is_empty() {
                return quote!(_);
            }
            let mutable = (!life.is_steady()).then(|| quote!(mut));
            let name = self.name_life(number, at, false);
            return quote!(#mutable #name);
        }
        let name = self.fresh("given");
        opening.push(Statement::Assign(
            self.assigned(variable),
            Code::atom(quote!(#name)),
        ));
        quote!(#name)
    }

    /// The life that the current step both declares and assigns.
    pub(super) fn life_declared_here(&self, variable: VariableId) -> Option<usize> {
        let number = *self.body.lives.assigned.get(&(self.body.at, variable))?;
        let life = &self.body.lives.all[number];
        (life.is_assigned_where_declared() && life.declared_at == self.body.at).then_some(number)
    }

    /// The locals whose values the function at a shared node needs.
    pub(super) fn passed_to(&self, node: NodeId) -> impl Iterator<Item = VariableId> {
        let live = self.scope.storage.live.get(&node).into_iter().flatten();
        live.copied().filter(|variable| !self.is_field(*variable))
    }

    /// What the current step knows a local by.
    pub(super) fn local(&self, variable: VariableId) -> Option<&Local> {
        let number = self.body.lives.used.get(&(self.body.at, variable))?;
        self.body.locals.get(number)
    }

    /// Whether the current step may take a local's value away: it has the only read, and runs once.
    pub(super) fn can_move(&self, variable: VariableId) -> bool {
        let Body {
            lives, points, at, ..
        } = &self.body;
        let Some((local, number)) = self.local(variable).zip(lives.used.get(&(*at, variable)))
        else {
            return false;
        };
        let life = &lives.all[*number];
        let is_only_read = life.reads == 1 && life.is_steady() && !life.needs_first_value;
        let is_owner = local.has_own_name && !local.code.is_reference();
        local.name.is_none()
            || is_owner && is_only_read && points.reach(life.declared_at, *at) == *at
    }

    /// A variable to read, or to change in part.
    pub fn variable(&mut self, variable: VariableId, is_written: bool) -> Code {
        let number = self.body.lives.used.get(&(self.body.at, variable));
        self.mentioned(variable, number.copied(), is_written)
    }

    /// A variable to give a new value.
    pub fn assigned(&mut self, variable: VariableId) -> Code {
        let number = self.body.lives.assigned.get(&(self.body.at, variable));
        self.mentioned(variable, number.copied(), true)
    }

    fn mentioned(&mut self, variable: VariableId, life: Option<usize>, is_written: bool) -> Code {
        if let Some(name) = self.scope.fields.get(&variable) {
            self.needs.reads = true;
            self.needs.writes |= is_written;
            return Code::simple(Form::Field(name.clone()));
        }
        let is_captured =
            |procedure: model::ProcedureId| self.model[procedure].captures.contains(&variable);
        if is_written && self.procedure.is_some_and(is_captured) {
            self.needs.assigns.insert(variable);
        }
        let local = life.and_then(|number| self.body.locals.get(&number));
        // Text that does not parse is reported as a fault of ours.
        local.map_or_else(|| Code::atom(quote!(@)), |local| local.code.clone())
    }

    /// `: Type`, where rustc could take a number for another kind, or has only `None` to go by.
    pub(super) fn annotation(&mut self, sort: SortId) -> Option<TokenStream> {
        let is_number = matches!(
            self.model.kind(sort),
            model::Kind::Integer(_) | model::Kind::Real
        );
        let is_bare = is_number && !self.emitter.is_ranged(sort) && !self.model.has_rule(sort);
        (is_bare || self.model.held(sort).is_some())
            .then(|| self.local_type(sort))
            .map(|ty| quote!(: #ty))
    }

    pub fn local_type(&mut self, sort: SortId) -> TokenStream {
        self.emitter.ty(sort)
    }

    /// Whether a local of the sort is better passed on by reference.
    pub fn is_borrowed(&self, sort: SortId) -> bool {
        is_large(self.model, sort)
    }

    /// The steps that may change a variable: by its name, and through the machine.
    fn changes_of(&self, variable: VariableId) -> [&[usize]; 2] {
        let mentions = &self.body.mentions;
        let direct = mentions
            .changes
            .get(&variable)
            .map_or(&[][..], Vec::as_slice);
        let calls = if self.is_field(variable) {
            &mentions.calls[..]
        } else {
            &[]
        };
        [direct, calls]
    }

    /// Whether a step after `start`, up to and with `end`, may change the variable.
    pub(super) fn is_changed_within(&self, variable: VariableId, start: usize, end: usize) -> bool {
        self.changes_of(variable).iter().any(|steps| {
            let next = steps.get(steps.partition_point(|step| *step <= start));
            next.is_some_and(|step| *step <= end)
        })
    }

    /// Whether the variable may have changed on the way from a step to the current one.
    pub(super) fn is_changed_since(&self, variable: VariableId, start: usize) -> bool {
        let Body { points, at, .. } = &self.body;
        let changes = self.changes_of(variable);
        let is_change = |step: usize| {
            changes
                .iter()
                .any(|steps| steps.binary_search(&step).is_ok())
        };
        *at > start
            && self.is_changed_within(variable, start, points.reach(start, *at))
            && points.is_between(start, *at, is_change)
    }

    /// The variables that a reference to a place would borrow from, if none of them changes after
    /// the current step, up to and with another.
    pub(super) fn lenders(&self, place: &model::Expr, end: usize) -> Option<Vec<VariableId>> {
        use model::Op::{Field, Index, KnownField, Last, Variable};
        let root = match place.op {
            Variable(root) => root,
            Index if self.model.padding(place.args[0].sort).is_some() => return None,
            Field(_) | KnownField(_) | Index | Last => return self.lenders(&place.args[0], end),
            _ => return None,
        };
        let mut lenders = vec![root];
        lenders.extend(self.local(root).iter().flat_map(|local| &local.lenders));
        let is_changed = |lender: &VariableId| self.is_changed_within(*lender, self.body.at, end);
        (!lenders.iter().any(is_changed)).then_some(lenders)
    }
}
