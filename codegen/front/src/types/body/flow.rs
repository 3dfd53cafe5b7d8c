//! Whether control reaches the place that is being typed, and the labels that can bring it there.

use crate::data::Named;
use crate::ids::HashMap;
use crate::program::{Body, LabelId};
use crate::resolve::{DefinitionId, Space};
use crate::source::Span;
use crate::syntax::ast::{Name, View};
use crate::types::context::Context;

#[derive(Default)]
pub(super) struct Flow {
    /// Whether the action before goes on to the next.
    pub is_open: bool,
    /// The `for` loops around, by where they are written.
    pub loops: Vec<Span>,
    /// How often those run in all, at most.
    pub rounds: u128,
    /// By the first of the labels that share a name.
    labels: HashMap<DefinitionId, LabelId>,
    /// Where each label stands that is part of the model.
    placed: HashMap<LabelId, Site>,
    joins: Vec<(Option<LabelId>, Site)>,
}

struct Site {
    name: Named,
    loops: Vec<Span>,
}

impl Flow {
    fn id(&mut self, cx: &Context<'_, '_>, body: &mut Body, name: Name<'_>) -> Option<LabelId> {
        let definition = cx.find(name, Space::Label)?;
        let added = || {
            body.labels.push(cx.names[definition].name.clone());
            LabelId(body.labels.len() - 1)
        };
        Some(*self.labels.entry(definition).or_insert_with(added))
    }

    fn site(&self, name: Name<'_>) -> Site {
        Site {
            name: Named::new(name.text(), name.span()),
            loops: self.loops.clone(),
        }
    }

    pub fn label(
        &mut self,
        cx: &mut Context<'_, '_>,
        body: &mut Body,
        name: Name<'_>,
    ) -> Option<LabelId> {
        self.is_open = true;
        let label = self.id(cx, body, name)?;
        let site = self.site(name);
        body[label] = site.name.clone();
        if let Some(first) = self.placed.insert(label, site) {
            cx.error(
                name.span(),
                format!("label `{}` is declared twice", first.name),
            )
            .related(first.name.span, "first here");
        }
        Some(label)
    }

    pub fn join(
        &mut self,
        cx: &Context<'_, '_>,
        body: &mut Body,
        name: Name<'_>,
    ) -> Option<LabelId> {
        self.is_open = false;
        let label = self.id(cx, body, name);
        self.joins.push((label, self.site(name)));
        label
    }

    pub fn check_joins(&self, cx: &mut Context<'_, '_>) {
        for (label, Site { name, loops }) in &self.joins {
            match label.and_then(|label| self.placed.get(&label)) {
                Some(label) if loops.starts_with(&label.loops) => {}
                Some(_) => _ = cx.error(name.span, "a `join` cannot lead into a `for` loop"),
                None => {
                    let most = if cx.log.wants_suggestions() {
                        usize::MAX
                    } else {
                        0
                    };
                    let known = self.placed.values().take(most);
                    cx.error(name.span, format!("unknown label `{name}`"))
                        .suggest(&name.text, known.map(|site| site.name.text.as_str()));
                }
            }
        }
    }
}
