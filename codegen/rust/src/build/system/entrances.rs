//! The public methods that make and run a system.

use super::parts::{Parts, post};
use crate::build::constants::pid;
use crate::build::entrances::*;
use crate::build::machine::offer_method;
use crate::build::parameters::start_method;
use crate::build::signals::{Signal, owned, value_names};
use crate::ir::*;
use crate::plan::sizes::are_copy;
use crate::plan::system::Entrance;
use sdlgen_front::model::Pid;

fn new_post() -> Stmt {
    Stmt::bind(
        Pattern::Mutable("post".into()),
        path("rt::support::Post::EMPTY"),
    )
}

fn run(system: Expr, until: Expr, post: Expr) -> Expr {
    system.method("run", [until, post, Expr::Host]).tried()
}

fn first_instances(parts: &Parts<'_>) -> Block {
    let model = parts.model;
    let mut parameters = parts.system.parameters.iter();
    let mut creations = Vec::new();
    for id in model.process_ids().filter(|id| model[*id].initial > 0) {
        let count = model[id].initial;
        let own = parameters.by_ref().take(model[id].parameters.len());
        let values = own
            .map(|(name, id)| path(name).cloned_if(count > 1 && !model[model[*id].sort].is_copy));
        let mut creation = parts.creation(id, |name| path(name), pid(Pid::NULL), values.collect());
        if parts.system.traffic.starts_singly {
            let create = closure(["post".into(), "census".into()], creation);
            creation = path("system")
                .method(
                    "_start_alone",
                    [post().borrowed_mutably(), Expr::Host, create],
                )
                .tried();
        }
        creations.push(match count {
            1 => creation.statement(),
            _ => Stmt::For(
                0,
                Pattern::Wild,
                number(0).binary(Binary::Range, number(count)),
                vec![creation.statement()],
            ),
        });
    }
    creations
}

fn start_alone(parts: &Parts<'_>) -> Item {
    let create = Type::FnOnce(
        vec![parts.post_type().mutable(), parts.census_type().mutable()],
        Box::new("rt::Pid".into()),
    );
    let method = Function::method("_start_alone", Receiver::Mutable)
        .taking("post", parts.post_type().mutable())
        .taking_host()
        .taking("create", create)
        .giving("rt::Outcome")
        .fallible()
        .doing([call("create", [post(), this("census").borrowed_mutably()]).statement()])
        .returning(run(machine(), path("rt::Time::ZERO"), post()));
    Item::from(method)
        .doc("No start sends anything, so the post needs room for only one at a time.")
}

/// `empty` is a system without instances.
pub fn start(parts: &Parts<'_>, empty: Expr) -> Vec<Item> {
    let creations = first_instances(parts);
    let starts_singly = parts.system.traffic.starts_singly && !creations.is_empty();
    let mut body = vec![
        Stmt::bind(Pattern::Mutable("system".into()), empty),
        new_post(),
    ];
    if !creations.is_empty() && !starts_singly {
        body.push(Stmt::bind(
            "census",
            path("system").field("census").borrowed_mutably(),
        ));
    }
    body.extend(creations);
    if !starts_singly {
        body.push(
            run(
                path("system"),
                path("rt::Time::ZERO"),
                post().borrowed_mutably(),
            )
            .statement(),
        );
    }
    let start = start_method(parts.plan, &parts.system.parameters).taking_host();
    let doc = "Makes the system, and runs the start transitions in the order declared.\n\n# Errors\nA fault in one of them, or in what they set off.";
    let start = Item::from(start.doing(body).returning(path("system")))
        .public()
        .doc(doc);
    [start]
        .into_iter()
        .chain(starts_singly.then(|| start_alone(parts)))
        .collect()
}

fn system_input<'p>(parts: &Parts<'p>, entrance: &Entrance) -> Signal<'p> {
    Signal::renamed(
        parts.plan,
        Path::from("Input").join(entrance.variant.clone()),
        entrance.signal,
    )
}

fn post_input(parts: &Parts<'_>, is_copy: bool) -> Item {
    let arm = |entrance: &Entrance| {
        let input = parts
            .input_of(entrance.process, entrance.signal)
            .passed_on();
        let addressed = vec![
            pid(Pid::new(entrance.process, 0)),
            call(parts.content(entrance.process), [input]),
        ];
        (
            system_input(parts, entrance).taken_apart(),
            Expr::Tuple(addressed),
        )
    };
    let addressed = path("input")
        .dereferenced_if(is_copy)
        .matching(parts.system.entrances.iter().map(arm));
    let method = Function::new("_post_input")
        .taking("sender", "rt::Pid")
        .taking("input", Type::from("Input").reference_if(is_copy))
        .taking("post", parts.post_type().mutable())
        .doing([
            Stmt::bind(Pattern::pair("to", "content"), addressed),
            post()
                .method("send", [path("sender"), path("to"), path("content")])
                .statement(),
        ]);
    Item::from(method)
        .doc("Apart from `handle`, so that its copies have left the stack when the system runs.")
}

pub fn handle(parts: &Parts<'_>) -> Vec<Item> {
    let model = parts.model;
    let entrances = &parts.system.entrances;
    let refusal = refusal(parts.cx, model.processes[0].name.span);
    let running = |until: Expr| halting(run(machine(), until, post().borrowed_mutably()));
    let is_copy = are_copy(
        model,
        entrances
            .iter()
            .flat_map(|entrance| &model[entrance.signal].parameters),
    );
    let body = |sender: Expr| {
        let posting = call(
            "Self::_post_input",
            [
                sender,
                path("input").borrowed_if(is_copy),
                post().borrowed_mutably(),
            ],
        );
        [
            refusal.clone(),
            new_post(),
            posting.statement(),
            Stmt::Return(running(this("clock").field("now"))),
        ]
    };
    let handle = match entrances.is_empty() {
        true => handle_nothing(),
        false => handle_method("handle", false).doing(body(pid(Pid::ENV))),
    };
    let doc = "Gives the system a signal, and runs it until it is quiet.\n\n# Errors\nA fault in a sheet. After one, the system refuses all input.";
    let mut methods = vec![Item::from(handle).public().doc(doc)];
    if !entrances.is_empty() {
        if let Some(name) = &parts.system.handle_from {
            let doc = "As `handle`, for a signal from one of `Pid::outside`, which the sheets can answer.\n\n# Errors\nAs for `handle`.";
            methods.push(
                Item::from(handle_method(name.clone(), true).doing(body(path("sender"))))
                    .public()
                    .doc(doc),
            );
        }
        methods.push(post_input(parts, is_copy));
    }
    methods.push(advance(
        vec![
            refusal.clone(),
            new_post(),
            running(path("now")).statement(),
        ],
        true,
    ));
    methods
}

/// Whether the receiver of an input would have to keep it and has no room, if it can ever keep it.
fn is_refused(parts: &Parts<'_>, entrance: &Entrance) -> Option<Expr> {
    let Entrance {
        signal, process, ..
    } = *entrance;
    let layout = &parts.plan.machines[process.0];
    let waits = parts.machines[process.0]
        .waits
        .as_ref()
        .filter(|_| layout.can_keep(signal))?;
    let sorts = &parts.model[signal].parameters;
    let input =
        parts
            .input_of(process, signal)
            .with(owned(parts.model, &value_names(sorts.len()), sorts));
    let no_post = Expr::Block(vec![Stmt::Value(path("rt::support::Post::EMPTY"))]);
    let link = waits
        .effects
        .host
        .then(|| parts.link(path("own"), no_post.borrowed_mutably()));
    let own = if link.is_some() {
        "own".into()
    } else {
        Pattern::Wild
    };
    let must_wait = path("machine").method(
        "_must_wait",
        [input.borrowed_if(layout.borrows_input)]
            .into_iter()
            .chain(link),
    );
    let test = closure(
        [Pattern::pair(own, "machine")],
        path("machine").method("_is_crowded", []).and(must_wait),
    );
    let receiver = parts
        .instances(process)
        .method("reach", [pid(Pid::new(process, 0))]);
    Some(receiver.method("is_some_and", [test]))
}

pub fn offer(parts: &Parts<'_>) -> Vec<Item> {
    let entrances = &parts.system.entrances;
    let mut arms = Vec::new();
    for entrance in entrances {
        arms.extend(
            is_refused(parts, entrance)
                .map(|test| (system_input(parts, entrance).taken_apart(), test)),
        );
    }
    if arms.is_empty() {
        return vec![offer_method(&parts.system.offer, None)];
    }
    arms.extend((arms.len() < entrances.len()).then(|| (Pattern::Wild, false.into())));
    let mut refuses = Function::method("_refuses", Receiver::Mutable)
        .taking("input", Type::from("Input").reference())
        .giving("bool")
        .returning(path("input").matching(arms));
    let mut arguments = vec![path("input").borrowed()];
    if Effects::of(&refuses.body).host {
        refuses = refuses.taking_host();
        arguments.push(Expr::Host);
    }
    let is_refused = this("halted")
        .negated()
        .and(machine().method("_refuses", arguments));
    vec![
        offer_method(&parts.system.offer, Some(is_refused)),
        refuses.into(),
    ]
}
