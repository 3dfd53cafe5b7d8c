//! Records processes and procedures as they were written, for drawing.

use super::context::named;
use super::sheet_titles::add_titles;
use crate::program::{Data, Flow, Shape, Sheet, Symbol};
use crate::source::Span;
use crate::syntax::ast::*;
use crate::syntax::{Tree, parse_as_written};

pub(super) fn record(trees: &[Tree], data: &Data) -> Vec<Sheet> {
    let mut sheets = Vec::new();
    for tree in trees {
        let source = &data.sources.0[tree.file() as usize];
        // A macro is drawn once, and each call as a call.
        let written = source.has_macros().then(|| source.as_written());
        let parse = |source| parse_as_written(source, tree.file(), data.options.is_strict).ok();
        let written = written.and_then(parse);
        let first = sheets.len();
        let drawn = written.as_ref().unwrap_or(tree);
        if let Some(file) = drawn.sdl_file() {
            add_sheets(file, None, &mut sheets);
            add_titles(drawn, &mut sheets[first..]);
        }
        for sheet in sheets[first..].iter_mut().filter(|_| written.is_none()) {
            sheet.move_spans(&|span| data.sources.in_own_file(span));
        }
    }
    sheets
}

fn add_sheets(container: Container<'_>, mut parent: Option<usize>, sheets: &mut Vec<Sheet>) {
    if container.is_referenced() || container.is_external() || container.type_name().is_some() {
        return;
    }
    let kind = match container.kind() {
        ContainerKind::Process if container.is_type() => Some("process type"),
        ContainerKind::Process => Some("process"),
        ContainerKind::Procedure => Some("procedure"),
        ContainerKind::Composite => Some("state"),
        _ => None,
    };
    if let Some(kind) = kind {
        let flows = container
            .members()
            .filter_map(|member| flow(member, container.kind()))
            .chain(container.macro_calls().map(|call| vec![macro_symbol(call)]));
        sheets.push(Sheet {
            kind,
            name: named(container.name(), container),
            parent,
            span: container.span(),
            declarations: declarations(container),
            flows: flows.filter(|flow| !flow.is_empty()).collect(),
            titles: Vec::new(),
        });
        parent = Some(sheets.len() - 1);
    }
    for definition in container.macros() {
        sheets.push(macro_sheet(definition, parent));
    }
    for inner in container.containers().chain(container.operators()) {
        add_sheets(inner, parent, sheets);
    }
}

fn macro_sheet(definition: MacroDefinition<'_>, parent: Option<usize>) -> Sheet {
    let tree = definition.node().tree();
    let inlet = symbol(
        Shape::Inlet,
        String::new(),
        String::new(),
        definition.keyword(),
    );
    let opening = definition
        .transition()
        .map(|transition| followed_by(vec![inlet.clone()], transition));
    let mut flows = Vec::from_iter(opening.filter(|flow| flow.len() > 1));
    let branches: Vec<Flow> = definition.triggers().map(triggered).collect();
    if !branches.is_empty() {
        flows.push(vec![Symbol { branches, ..inlet }]);
    }
    let members = definition.members();
    flows.extend(members.filter_map(|member| flow(member, ContainerKind::Process)));
    let texts = definition.other_parts().into_iter();
    Sheet {
        kind: "macro",
        name: named(definition.name(), definition),
        parent,
        span: definition.span(),
        declarations: texts.map(|span| tree.written(span)).collect(),
        flows,
        titles: Vec::new(),
    }
}

fn macro_symbol(call: MacroCall<'_>) -> Symbol {
    Symbol {
        target: target(Some(call.name())),
        ..symbol(Shape::Macro, call.caption(), call.comment(), call.span())
    }
}

fn declarations(container: Container<'_>) -> Vec<String> {
    use Definition::*;
    let is_declaration = |member: &Member<'_>| match member.definition() {
        Container(inner) => inner.is_external(),
        Parameters | Returns | Variables(_) | Timers(_) | Synonyms(_) => true,
        Sort(_) | Signals(_) | Points | Gate(_) | Specialisation => true,
        _ => false,
    };
    let in_brackets = container.parameters_in_brackets().map(View::span);
    let spans = in_brackets.chain(container.members().filter(is_declaration).map(View::span));
    spans
        .map(|span| container.node().tree().written(span))
        .collect()
}

fn symbol(shape: Shape, text: String, comment: String, span: Span) -> Symbol {
    Symbol {
        shape,
        text,
        comment,
        span,
        target: String::new(),
        branches: Vec::new(),
    }
}

fn opening(shape: Shape, heading: Heading<'_>) -> Symbol {
    symbol(shape, heading.caption(), heading.comment(), heading.span)
}

fn target(name: Option<Name<'_>>) -> String {
    name.map(|name| name.text().to_lowercase())
        .unwrap_or_default()
}

fn flow(member: Member<'_>, within: ContainerKind) -> Option<Flow> {
    Some(match member.definition() {
        Definition::Start(start) => {
            let shape = match within {
                ContainerKind::Procedure => Shape::ProcedureStart,
                _ => Shape::Start,
            };
            let mut first = opening(shape, start.heading());
            first.target = target(start.name());
            followed_by(vec![first], start.transition())
        }
        Definition::Connection(connection) => followed_by(Vec::new(), connection.transition()),
        Definition::State(state) => {
            let mut only = opening(Shape::State, state.heading());
            only.target = target(state.names().next());
            only.branches = state.triggers().map(triggered).collect();
            let calls = state.macro_calls().map(|call| vec![macro_symbol(call)]);
            only.branches.extend(calls);
            vec![only]
        }
        _ => return None,
    })
}

fn triggered(trigger: Trigger<'_>) -> Flow {
    let heading = trigger.heading();
    let shape = match trigger.kind() {
        TriggerKind::Input if trigger.is_priority_input() => Some(Shape::PriorityInput),
        TriggerKind::Input => Some(Shape::Input),
        TriggerKind::Save => Some(Shape::Save),
        TriggerKind::Connect => Some(Shape::Answer),
        TriggerKind::Continuous => None,
    };
    let mut flow = Flow::from_iter(shape.map(|shape| opening(shape, heading)));
    if let Some(guard) = trigger.guard() {
        let priority = trigger
            .priority()
            .map(|number| format!("; priority {number}"));
        let text = guard.caption() + &priority.unwrap_or_default();
        flow.push(match shape {
            Some(_) => symbol(Shape::Condition, text, guard.comment(), guard.span()),
            None => symbol(Shape::Condition, text, heading.comment(), heading.span),
        });
    }
    match trigger.transition() {
        Some(transition) => followed_by(flow, transition),
        None => flow,
    }
}

fn followed_by(mut flow: Flow, transition: Transition<'_>) -> Flow {
    for part in transition.parts() {
        let statement = match part {
            Part::Statement(statement) => statement,
            Part::Macro(call) => {
                flow.push(macro_symbol(call));
                continue;
            }
        };
        let is_loop = |step: &Step<'_>| matches!(step.form(), StepForm::Loop(_));
        match statement.action() {
            Action::Task(steps) if steps.iter().any(is_loop) => {
                flow.extend(steps.into_iter().map(step))
            }
            action => flow.push(action_symbol(statement, action)),
        }
    }
    flow
}

fn step(step: Step<'_>) -> Symbol {
    let mut symbol = symbol(Shape::Task, String::new(), step.comment(), step.span());
    if let StepForm::Loop(repeated) = step.form() {
        symbol.shape = Shape::Loop;
        symbol.text = repeated.caption();
        symbol.target = target(Some(repeated.variable()));
        symbol
            .branches
            .push(followed_by(Vec::new(), repeated.body()));
    } else {
        symbol.text = step.caption();
        symbol.target = target(first_callee(step.node()));
    }
    symbol
}

fn action_symbol(statement: Statement<'_>, action: Action<'_>) -> Symbol {
    let (shape, text) = match &action {
        Action::Task(steps) => {
            let captions: Vec<String> = steps.iter().map(|step| step.caption()).collect();
            (Shape::Task, captions.join(",\n"))
        }
        Action::Set(_) | Action::Reset(_) => (Shape::Task, statement.whole_caption()),
        Action::Output(_) => (Shape::Output, statement.caption()),
        Action::Call(..) => (Shape::Call, statement.caption()),
        Action::Create(_) => (Shape::Create, statement.caption()),
        Action::NextState(_) => (Shape::NextState, statement.caption()),
        Action::Join(name) => (Shape::Join, name.text().into_owned()),
        Action::Return(_) => (Shape::Return, statement.caption()),
        Action::Stop => (Shape::Stop, String::new()),
        Action::Label(name) => (Shape::Label, name.text().into_owned()),
        Action::Decision(_) => (Shape::Decision, statement.caption()),
    };
    let mut symbol = symbol(shape, text, statement.comment(), statement.span());
    symbol.target = target(match action {
        Action::Label(name) | Action::Join(name) | Action::NextState(Next::Named(name, _)) => {
            Some(name)
        }
        _ => first_callee(statement.node()),
    });
    if let Action::Decision(decision) = action {
        symbol.branches = decision.answers().map(answered).collect();
    }
    symbol
}

fn answered(answer: Answer<'_>) -> Flow {
    let captions: Vec<String> = answer.conditions().each().map(Condition::caption).collect();
    let text = if answer.is_else() {
        "else".to_owned()
    } else {
        captions.join(", ")
    };
    let heading = answer.heading();
    let first = symbol(Shape::Answer, text, heading.comment(), heading.span);
    followed_by(vec![first], answer.transition())
}
